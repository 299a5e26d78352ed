"""The table within a sheet: its header, the columns wanted, and the rows of data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from netrecon._support import amounts
from netrecon._support.matrices import words
from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import headers, numbers
from netrecon.files.fallback import Fallback
from netrecon.files.numbers import Cell, is_missing, is_number
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet

Column = str | int | None


@dataclass
class Table:
    """The rows under a header. ``columns`` gives the position of each role's column."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[str, int]
    mark: str = "."
    narrowed: list[str] = field(default_factory=list)  #: what a later refusal may be due to
    #: What the file says of a column's unit apart from its header, as in a row of units.
    units: dict[int, str] = field(default_factory=dict)

    def title(self, column: int) -> str:
        """Name a column for a message."""
        cell = self.header.at(column)
        return f"column {column + 1}" if cell == "" else f"column {quote(cell)}"

    def unit(self, column: int) -> headers.Unit:
        """Return what the file says that a column is measured in."""
        return headers.unit(f"{self.header.at(column)} {self.units.get(column, '')}")

    def find(self, role: str, choice: Column) -> int | None:
        """Return the one column that fits a role, refusing a tie."""
        found = candidates(self.header, role, choice)
        if len(found) > 1:
            named = " or ".join(f"{quote(self.header.at(c))} (number {c + 1})" for c in found[:8])
            raise InputError(
                f"More than one column fits: {named}. Choose one with {option(role)}, "
                "by its header or its number."
            )
        if not found and choice is not None:
            raise InputError(f"There is no column {choice!r}. {describe_header(self.header)}")
        return found[0] if found else None

    def settle_spelling(self, values: Sequence[int], mark: str | None) -> None:
        """Find the decimal mark from the amounts, or failing that from the whole sheet."""
        cells = [(row.number, row.at(column)) for row in self.rows for column in values]
        numbers.check_currency(cell for _, cell in cells)
        if mark is not None and not isinstance(mark, Fallback):
            self.mark = mark
            return
        try:
            self.mark = numbers.find_mark(cells, self.sheet.separator)
        except InputError:
            if (settled := mark or self._mark_elsewhere(values)) is None:
                raise
            self.mark = settled

    def _mark_elsewhere(self, values: Sequence[int]) -> str | None:
        below = (row for row in self.sheet.rows if row.number > self.header.number)
        cells = [  # Outside the amounts, a lone point may belong to a date such as 12.2023.
            (row.number, cell)
            for row in below
            for column, cell in enumerate(row.cells)
            if column in values or "," in str(cell) or str(cell).count(".") > 1
        ]
        try:
            return numbers.find_mark(cells, self.sheet.separator)
        except InputError:
            return None

    def amount(self, row: Row, column: int, signed: bool = False) -> Decimal | None:
        """Return a cell's amount, or None if it is missing."""
        cell = row.at(column)
        if is_missing(cell):
            return None
        value = numbers.parse(cell, self.mark)
        if value is None:
            mark = f" with '{self.mark}' as the decimal mark" if is_number(cell) else ""
            raise InputError(f"{self.place(row, column)}: {quote(cell)} is not a number{mark}.")
        if value < 0 and not signed:
            raise InputError(f"{self.place(row, column)}: the amount {quote(cell)} is negative.")
        if value and abs(value.adjusted()) > amounts.MAX_EXPONENT:
            raise InputError(f"{self.place(row, column)}: {quote(cell)} is out of range.")
        return value

    def money(self, row: Row, column: int, signed: bool = False) -> Decimal | None:
        """Return a cell's amount without the binary noise of a workbook's sums."""
        value = self.amount(row, column, signed)
        if value and isinstance(row.at(column), float):
            return amounts.to_decimal(abs(float(value)), self.place(row, column)).copy_sign(value)
        return value

    def place(self, row: Row, column: int) -> str:
        """Name a cell for a message."""
        roles = [role for role in ("bank", "lender", "borrower") if role in self.columns]
        names = [row.at(self.columns[role]) for role in roles]
        who = " to ".join(quote(name) for name in names if name != "")
        return f"Row {row.number}{f' ({who})' if who else ''}, {self.title(column)}"

    def missing(self, row: Row, column: int, things: str) -> InputError:
        """Return the error for a missing amount."""
        cell = row.at(column)
        shown = f" ({quote(cell)})" if cell != "" else ""
        if cell == "" and self.sheet.separator is None and not self.sheet.is_frame:
            shown = " (a blank, or a formula that was never calculated)"
        return InputError(
            f"{self.place(row, column)}: the amount is missing{shown}. Fill it in, or leave "
            f"out such {things} with {option('drop_missing')}."
        )


def describe_header(header: Row) -> str:
    """List a header's columns for a message."""
    return f"The columns in row {header.number} are {listing(header.filled, 40)}."


def candidates(header: Row, role: str, choice: Column) -> list[int]:
    """Return the columns that fit a choice, or a role if there is no choice, best of all."""
    cells = header.cells
    if choice is None:
        ranks = [headers.rank(cell, role) for cell in cells]
        best = max(ranks, default=headers.NONE)
        return [column for column, rank in enumerate(ranks) if rank == best != headers.NONE]
    spellings: tuple[Callable[[Cell], str], ...] = (str, words)
    for spell in spellings if isinstance(choice, str) else ():
        if found := [c for c, cell in enumerate(cells) if spell(cell) == spell(choice) != ""]:
            return found
    inside = str(choice).isdecimal() and 1 <= int(choice) <= len(cells)
    return [int(choice) - 1] if inside else []
