"""The one reader of labelled matrices: which way they run, and which banks they name.

Lenders are in the rows, unless a text such as "borrower \\ lender" says otherwise. That text is
the corner cell of a file, or the names of a DataFrame's axes.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from netrecon._support.labels import check_names, is_numbered
from netrecon._support.messages import listing
from netrecon.errors import InputError

SIDES = ("lenders", "borrowers")
#: Words that tell which way a matrix runs.
_CLUES = re.compile(
    r"\b(?:(?P<lenders>lend(?:ers?|ing)|creditors?|source|reporting|glaubiger|preteurs?"
    r"|from(?=.* to\b)|(?<=\bto )from|^from$)"
    r"|(?P<borrowers>borrow(?:ers?|ing)|debtors?|target|schuldner|emprunteurs?"
    r"|to(?= from\b)|(?<=\bfrom )to|^to$)"
    r"|(?P<rows>rows?|down)|(?P<columns>col(?:umn)?s?|across))\b"
)


def words(header: object) -> str:
    """Return a header in lower case, with no accents or punctuation.

    >>> words("InterbankAssets_(€m)")
    'interbank assets m'
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", str(header)[:300])
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


def who_is_in_rows(text: object, axis: str | None) -> str | None:
    """Return "lenders" or "borrowers", if a text says. By default it describes ``axis``.

    >>> who_is_in_rows("Debtor / creditor", "rows"), who_is_in_rows("lenders →", "rows")
    ('borrowers', 'borrowers')
    """
    plain = words(str(text).replace("↓", " down ").replace("→", " across "))
    plain = re.sub(r"\b(lender|borrower|creditor|debtor)(id|name|code|bank)\b", r"\1", plain)
    clues = [match.lastgroup for match in _CLUES.finditer(plain)]
    roles = [clue for clue in clues if clue in SIDES]
    axes = [clue for clue in clues if clue not in SIDES]
    if len(set(roles)) == 2 and axes == ["columns"] and clues[0] in SIDES:
        second = clues[-1] == "columns" or "→" in str(text)  # As in "lender → borrower".
        axes = ["rows"] if second else axes
    axis = axes[0] if axes else axis
    if not roles or axis is None:
        return None
    return roles[0] if axis == "rows" else SIDES[1 - SIDES.index(roles[0])]


def axes_say(rows_name: object, columns_name: object) -> str | None:
    """Return who is in the rows by the names of the two axes, unless these disagree."""
    said = {who_is_in_rows(rows_name, "rows"), who_is_in_rows(columns_name, "columns")} - {None}
    return said.pop() if len(said) == 1 else None


class Labelled(NamedTuple):
    """A DataFrame with its lenders in the rows. It has no names if both axes are just numbered."""

    lenders: list[str] | None
    borrowers: list[str] | None
    frame: Any

    def among(self, banks: Sequence[str], what: str) -> Any:
        """Return the array of these banks, in this order. With no names, it stays as it is."""
        if self.lenders is None or self.borrowers is None:
            return self.frame.to_numpy()
        both = set(self.lenders) & set(self.borrowers)
        if missing := [bank for bank in banks if bank not in both]:
            raise InputError(f"{what} lacks a row or column for {listing(missing)}.")
        named = self.frame.set_axis(self.lenders).set_axis(self.borrowers, axis=1)
        return named.loc[list(banks), list(banks)].to_numpy()


def read_frame(frame: Any) -> Labelled:
    """Read a DataFrame that has a row and a column for each bank."""
    if axes_say(frame.index.name, frame.columns.name) == "borrowers":
        frame = frame.T
    if is_numbered(frame.index) and is_numbered(frame.columns):
        return Labelled(None, None, frame)
    return Labelled(check_names(frame.index), check_names(frame.columns), frame)


def square(frame: Any, names: list[str] | None) -> tuple[list[str], Any]:
    """Return the banks and the values of a square DataFrame.

    ``names`` choose the order if they are the frame's own labels, and otherwise rename them.
    """
    matrix = read_frame(frame)
    labels = matrix.lenders or check_names(frame.index)
    if set(matrix.lenders or ()) != set(matrix.borrowers or ()):
        raise InputError("The rows and columns of the matrix must name the same banks.")
    order = names if names is not None and set(names) == set(labels) else labels
    return labels if names is None else names, matrix.among(order, "The matrix")
