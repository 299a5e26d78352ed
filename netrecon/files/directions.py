"""Which way a network in a file runs: a matrix by its captions, and a list by its header."""

import re
import shlex

from netrecon._support.matrices import SIDES, axes_say, who_is_in_rows, words
from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import headers
from netrecon.files.fallback import Fallback
from netrecon.files.rows import Row
from netrecon.files.tables import Table

#: The rows above the header that may be its title, and the most words in a caption.
TITLE_ROWS, CAPTION_WORDS = 3, 3
_ADVICE = f"Set {option('rows')} to 'lenders' or 'borrowers'."
_DEBTS = re.compile(r"\b(liabilit|owe[sd]|owing|debts?\b|payable)")
_PARTIES = re.compile(r"lend|credit|borrow|debt")


def list_direction(table: Table) -> tuple[str, bool] | None:
    """Say which way a list with headers such as "from" was read, and if its amounts are debts."""
    lender, borrower, amount = (table.columns[x] for x in ("lender", "borrower", "amount"))
    if _PARTIES.search(words(f"{table.header.at(lender)} {table.header.at(borrower)}")):
        return None
    one, other = (shlex.quote(str(table.header.at(c) or c + 1)) for c in (lender, borrower))
    sentence = (
        f"The lenders were read from {table.title(lender)}, and the borrowers from "
        f"{table.title(borrower)}. If {table.title(amount)} holds what the first owes the second, "
        f"turn the links with --lender {other} --borrower {one}."
    )
    return sentence, _DEBTS.search(words(table.header.at(amount))) is not None


def find_direction(table: Table, rows: str | None) -> tuple[str, str]:
    """Return who is in the rows, and a sentence that says so and why."""
    said = None if rows is not None and not isinstance(rows, Fallback) else _file_says(table, rows)
    side, why = said or ((rows, "as asked") if rows else _by_default(table))
    return side, f"The matrix was read with {side} in rows, {why}."


def _file_says(table: Table, fallback: str | None) -> tuple[str, str] | None:
    corner, columns_name = table.header.at(table.columns["lender"]), table.sheet.columns_name
    above = [row for row in table.sheet.rows if row.number < table.header.number][-TITLE_ROWS:]
    if side := axes_say(corner, columns_name):
        return side, f"as its corner {quote(corner or columns_name)} says"
    if side := who_is_in_rows(" ".join(str(x) for row in above for x in row.filled), None):
        return side, "as its title says"
    captions = _axis_captions(table, above) | _total_captions(table)
    if len(set(captions.values())) == 1:
        caption, side = next(iter(captions.items()))
        return side, f"as its caption {quote(caption)} says"
    if captions and fallback is None:
        raise InputError(
            f"The captions {listing(captions)} disagree on whether the rows lend or borrow. "
            f"{_ADVICE}"
        )
    return None


def _by_default(table: Table) -> tuple[str, str]:
    corner = table.header.at(table.columns["lender"])
    if _DEBTS.search(words(corner)):
        raise InputError(
            f"The corner {quote(corner)} does not say whether the rows lend or borrow. {_ADVICE}"
        )
    return "lenders", f"by default; see {option('rows')}"


def _axis_captions(table: Table, above: list[Row]) -> dict[str, str]:
    """Return who is in the rows according to a caption beside them, or over the columns."""
    corner = table.columns["lender"]
    captions = {"rows": {str(cell) for row in table.rows for cell in row.cells[:corner]} - {""}}
    if above and above[-1].at(corner) == "":  # Otherwise it is a title.
        captions["columns"] = {str(cell) for cell in above[-1].cells[corner + 1 :]} - {""}
    found = {}
    for axis, texts in captions.items():
        if len(texts) == 1 and len(words(text := texts.pop()).split()) <= CAPTION_WORDS:
            found[text] = who_is_in_rows(text, axis)
    return {text: side for text, side in found.items() if side}


def _total_captions(table: Table) -> dict[str, str]:
    """Return who is in the rows according to a last column or row such as "Total lending"."""
    last_row = next((row for row in reversed(table.rows) if len(row.filled) > 2), table.header)
    across, down = str(table.header.filled[-1]), str(last_row.at(table.columns["lender"]))
    if across == down:
        return {}
    return {
        text: side
        for text, sides in ((across, SIDES), (down, SIDES[::-1]))
        for role, side in zip(("assets", "liabilities"), sides, strict=True)
        if "total" in text.lower() and headers.rank(text, role)
    }
