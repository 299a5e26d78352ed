"""Text tables: their separator, and names that look like formulas."""

import contextlib
import csv
import io
import re
from itertools import islice

from netrecon._support.messages import option
from netrecon.errors import InputError
from netrecon.files.numbers import is_amount

#: The separator is looked for in this much of a file.
SAMPLE_LETTERS, SAMPLE_ROWS = 100_000, 300

_SEPARATORS = ("\t", ";", "|", ",")
_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_FORMULA = re.compile(r"'*[=+\-@]")
_END = "\x00"


def protect(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run as a formula.

    >>> protect("=Gum+Tree"), unprotect(protect("=Gum+Tree"))
    ("'=Gum+Tree", '=Gum+Tree')
    """
    return f"'{name}" if _FORMULA.match(name) else name


def unprotect(cell: str) -> str:
    """Undo :func:`protect`, and the ``="007"`` with which some programs keep leading zeros."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and len(cell) > 2 else cell


def split(text: str, separator: str | None) -> tuple[list[list[str]], str]:
    """Return the cells of each row, blank rows included, and the separator."""
    if separator is not None:
        separator = _WORDS.get(separator, separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(f"{option('separator')} must be one character, or 'tab'.")
    if declared := re.match(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _find_separator(text[:SAMPLE_LETTERS])
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(f"{text}\n{_END}", separator))
    except csv.Error:
        rows.append([])
    if rows.pop() != [_END]:
        raise InputError(
            f"Row {len(rows) + 1} opens a quotation mark that is never closed, or has a cell "
            f"past the limit of {csv.field_size_limit():,} characters."
        )
    return rows, separator


def _reader(text: str, separator: str) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _find_separator(sample: str) -> str:
    """Return the separator that sets amounts apart in most rows.

    Commas come last, since they also occur within names and numbers.
    """

    def score(separator: str) -> int:
        count = 0
        with contextlib.suppress(csv.Error):  # The fault is named when the file is split.
            for row in islice(_reader(sample, separator), SAMPLE_ROWS):
                cells = [cell.strip() for cell in row if cell.strip()]
                count += len(cells) > 1 and any(map(is_amount, cells))
        return count

    scores = {separator: score(separator) for separator in _SEPARATORS}
    if best := max(scores.values()):
        return next(separator for separator in _SEPARATORS if 2 * scores[separator] > best)
    commonest = max(reversed(_SEPARATORS), key=sample.count)
    return " " if sample.count(commonest) < 2 and score(" ") else commonest
