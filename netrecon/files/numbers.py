"""Amounts as people spell them: ``7,250.50``, ``7.250,50``, ``€ 7 250,5``, ``(3000)``, ``-``.

One file uses one decimal mark. A cell that makes sense with only one mark settles it for the
rest; where no cell does and the mark matters, the file is refused.
"""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files.fallback import Fallback

#: A cell is text, or a number where a workbook stores one.
Cell = str | int | float

MISSING = frozenset(
    {"", ".", "..", "...", "…", ":", "?", "na", "n/a", "n.a.", "n.a", "n.d.", "nan", "<na>"}
    | {"null", "none", "missing", "\\n", "#n/a", "#na", "#nv", "#null!", "#value!", "#ref!"}
    | {"#div/0!", "#num!", "#name?"}
)
#: The years that a balance sheet may be of.
YEARS = range(1990, 2100)
_NIL = frozenset({"-", "--", "nil"})
_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_PUNCTUATION = str.maketrans("−‐‑‒–—―’‘`", "-------'''")
CURRENCY_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|HKD|SGD"
)
CURRENCY = re.compile(rf"(?:US|[ACR])?\$|[€£¥₹₩₽₺]|{CURRENCY_CODES}|kr\.?|zł|Kč|Fr\.")
_SIGNS = {"EUR": "€", "GBP": "£", "USD": "$", "US$": "$", "JPY": "¥", "INR": "₹"}
_PLAIN = {".": re.compile(r"\d+(\.\d+)?"), ",": re.compile(r"\d+")}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])(?:\d{{2,3}}(?P=gap))*\d{{3}}"
    return re.compile(
        rf"(?=[{mark}]?\d)(?P<whole>{grouped}|\d*)(?:[{mark}](?P<part>\d*))?"
        r"(?P<power>[eE][+-]?\d{1,3})?"
    )


_SPELLINGS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(cell: Cell, mark: str) -> Decimal | None:
    """Return the number that a cell spells with this decimal mark, or None.

    >>> parse("7.250,50", ","), parse("(3,000)", "."), parse("-", "."), parse("7.250,50", ".")
    (Decimal('7250.50'), Decimal('-3000'), Decimal('0'), None)
    """
    if not isinstance(cell, str):
        return Decimal(repr(cell))
    if len(cell) > 400:
        return None
    if _PLAIN[mark].fullmatch(cell):
        return Decimal(cell)
    if not cell.isascii():  # A raised digit is a footnote mark, and must not become a digit.
        if any(unicodedata.category(letter) == "No" for letter in cell):
            return None
        cell = unicodedata.normalize("NFKC", cell).translate(_PUNCTUATION)
    text = CURRENCY.sub("", cell.removeprefix("'"), count=1).strip()
    if text.lower() in _NIL:
        return Decimal(0)
    sign, text = _split_sign(text)
    match = _SPELLINGS[mark].fullmatch(text.strip())
    if match is None:
        return None
    whole = match["whole"].replace(match["gap"], "") if match["gap"] else match["whole"]
    return Decimal(f"{sign}{whole or 0}.{match['part'] or ''}{match['power'] or ''}")


def _split_sign(text: str) -> tuple[str, str]:
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1]
    if text.startswith(("-", "+")):
        return text[0], text[1:]
    if text.endswith((",-", ".-")):  # A whole amount, as in 250,-
        return "", text[:-1]
    return ("-", text[:-1]) if text.endswith("-") else ("", text)


@lru_cache(maxsize=4096)
def is_number(cell: Cell) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_missing(cell: Cell) -> bool:
    """Whether a cell is blank, or holds a usual sign for an unknown value."""
    return isinstance(cell, str) and cell.lower() in MISSING


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number, or stands for one that is missing."""
    return is_missing(cell) or is_number(cell)


def is_zero(cell: Cell) -> bool:
    """Whether a cell is zero with either decimal mark."""
    return 0 in (parse(cell, "."), parse(cell, ","))


def is_date(number: object) -> bool:
    """Whether a number could be a date, such as 2019, 201912 or 20191231."""
    spelling = {4: "%Y", 6: "%Y%m", 8: "%Y%m%d"}.get(len(str(number)), "")
    try:
        return datetime.datetime.strptime(str(number), spelling).year in YEARS
    except ValueError:
        return False


def is_period(cell: Cell) -> bool:
    """Whether a short cell holds a year, as "2019Q4" and "31.12.2019" do."""
    return len(str(cell)) < 20 and re.search(r"(?<!\d)(19|20)\d\d", str(cell)) is not None


def is_ambiguous(cell: Cell) -> bool:
    """Whether the decimal mark changes a cell's value, as it does for ``1,234``."""
    point, comma = parse(cell, "."), parse(cell, ",")
    return point is not None and comma is not None and point != comma


def check_mark(decimal: str | None) -> str | None:
    """Return the character that the option ``decimal`` stands for."""
    if decimal is None:
        return None
    if decimal not in _MARKS:
        raise InputError(f"{option('decimal')} must be 'point' or 'comma', not {decimal!r}.")
    return Fallback(_MARKS[decimal]) if isinstance(decimal, Fallback) else _MARKS[decimal]


def find_mark(cells: Iterable[tuple[int, Cell]], separator: str | None) -> str:
    """Return the decimal mark of some amounts, each given with the number of its row."""
    clues: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for row, cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            point, comma = parse(cell, "."), parse(cell, ",")
            if point != comma:
                mark = "." if comma is None else "," if point is None else None
                found, key = (clues, mark) if mark else (doubtful, "," if "," in cell else ".")
                if key not in found:
                    found[key] = f"{quote(cell)} in row {row}"
    advice = f"Set {option('decimal')} to 'point' or 'comma'."
    if len(clues) == 2:
        raise InputError(
            f"The amounts mix two decimal marks: {clues['.']} and {clues[',']}. Correct the file."
        )
    if clues:
        return next(iter(clues))
    if not doubtful or (separator == "," and "," not in doubtful):
        return "."  # Where commas part the cells, a point in an amount is a decimal point.
    raise InputError(
        f"{doubtful.get(',') or doubtful['.']} is ambiguous: nothing in the file shows whether "
        f"its mark parts thousands or decimals. {advice}"
    )


def check_currency(cells: Iterable[Cell]) -> None:
    """Refuse amounts that are marked with different currencies."""
    marks = (CURRENCY.search(cell) for cell in cells if isinstance(cell, str))
    found = {_SIGNS.get(mark[0], mark[0]) for mark in marks if mark}
    if len(found) > 1:
        raise InputError(f"The amounts mix currencies ({listing(sorted(found))}). Convert them.")
