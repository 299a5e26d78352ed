"""The rows of a balance sheet as they are proposed, before any is known to be a bank."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from netrecon._support.amounts import EXACT, total
from netrecon._support.messages import quote
from netrecon.files import sums
from netrecon.files.names import Hint
from netrecon.files.totals import Choices


class Entry(NamedTuple):
    """A row that may be a bank."""

    number: int  #: as a spreadsheet shows it
    name: str
    hint: Hint
    amounts: list[Decimal | None]  #: its two sides, or its capital alone
    is_blank: bool = False  #: it has a name and nothing else, as a heading has
    coded: bool = False  #: near the top, it has a name such as "Code", or leading zeros
    counts: bool = False  #: near the top, its numbers count up

    @property
    def label(self) -> str:
        return f"Row {self.number} ({quote(self.name)})" if self.name else f"Row {self.number}"


class Entries:
    """All the rows, with what the user has said of them. Rows are named by their positions."""

    def __init__(self, rows: Sequence[Entry], choices: Choices) -> None:
        self.rows = rows
        self.printed = sums.as_printed([row.amounts for row in rows])
        self.excluded = np.array([choices.excludes(row.name) for row in rows])
        self.kept = np.array([choices.keeps(row.name) for row in rows])
        #: The rows whose names suggest that they are no banks.
        self.hinted = np.array([row.hint is not Hint.BANK for row in rows]) & ~self.kept

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, k: int) -> Entry:
        return self.rows[k]

    def hint(self, k: int) -> Hint:
        """A row that the user excludes could be a group, whatever its name."""
        hint = self.rows[k].hint
        return Hint.WORD if hint is Hint.BANK and self.excluded[k] else hint

    def named_as(self, *hints: Hint) -> np.ndarray:
        """Mark the rows whose names give one of these hints, unless they are kept."""
        return np.array([row.hint in hints for row in self.rows]) & ~self.kept

    def is_largest(self, k: int) -> bool:
        """Whether no row exceeds this one on either side."""
        return not (self.printed.value > self.printed.value[k]).any()

    def gap(self, rows: Iterable[int]) -> Decimal:
        """Return what some rows lend, less what they borrow. With capital alone it is zero."""
        amounts = [self.rows[k].amounts for k in rows]
        lent, borrowed = (total([x[side] or Decimal(0) for x in amounts]) for side in (0, -1))
        return EXACT.subtract(lent, borrowed)
