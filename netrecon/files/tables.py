"""The table within a sheet: its header, the columns wanted, and the rows of data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from netrecon._support import amounts
from netrecon._support.matrices import words
from netrecon._support.messages import listing, option, quote, sentences
from netrecon.errors import InputError
from netrecon.files import headers, names, numbers
from netrecon.files.fallback import Fallback
from netrecon.files.headings import parts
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
    #: What the file says of a column's unit apart from its header, as in a column of units.
    units: dict[int, str] = field(default_factory=dict)
    other_items: list[str] = field(default_factory=list)  #: those of a long table that are not read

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
        if role == "bank" and len(found) > 1:  # "Due to" may stand over "banks".
            found = [c for c in found if c in self.spare_columns()] or found
        if len(found) > 1:
            named = " or ".join(f"{quote(self.header.at(c))} (number {c + 1})" for c in found[:8])
            raise InputError(
                f"More than one column fits: {named}. Choose one with {option(role)}, "
                "by its header or its number."
            )
        if not found and choice is not None:
            raise InputError(f"There is no column {choice!r}. {list_columns(self.header)}")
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
            limit = f"1e-{amounts.MAX_EXPONENT} to 1e{amounts.MAX_EXPONENT}"
            raise InputError(f"{self.place(row, column)}: {quote(cell)} is out of range, {limit}.")
        return value

    def money(self, row: Row, column: int, signed: bool = False) -> Decimal | None:
        """Return a cell's amount without the binary noise of a workbook's sums."""
        value = self.amount(row, column, signed)
        if value and isinstance(row.at(column), float):
            return amounts.to_decimal(abs(float(value)), self.place(row, column)).copy_sign(value)
        return value

    def who(self, row: Row) -> str:
        """Name a row's bank, or its lender and borrower, for a message."""
        roles = [role for role in ("bank", "lender", "borrower") if role in self.columns]
        cells = [row.at(self.columns[role]) for role in roles]
        return " to ".join(quote(cell) for cell in cells if cell != "")

    def place(self, row: Row, column: int) -> str:
        """Name a cell for a message."""
        who = self.who(row)
        return f"Row {row.number}{f' ({who})' if who else ''}, {self.title(column)}"

    def missing(self, gaps: Sequence[tuple[Row, int]], things: str) -> InputError:
        """Return the error for missing amounts, each given by its row and its column."""
        cases = []
        for row, column in gaps:
            shown = f" ({quote(row.at(column))})" if row.at(column) != "" else ""
            cases.append(f"{self.place(row, column)}: the amount is missing{shown}.")
        is_workbook = self.sheet.separator is None and not self.sheet.is_frame
        formula = " A formula that was never calculated is missing too." if is_workbook else ""
        return InputError(
            f"{sentences(cases)}{formula} If that means zero, say so with "
            f"{option('missing_as_zero')}. Otherwise fill it in, or leave out such {things} with "
            f"{option('drop_missing')}."
        )

    def spare_columns(self) -> list[int]:
        """Return the columns that have no role."""
        return sorted(set(range(len(self.header.cells))) - set(self.columns.values()))


def is_text(row: Row) -> bool:
    """Whether a row could be a header: any numbers in it are dates."""
    return bool(row.filled) and all(numbers.is_date(x) for x in row.filled if is_number(x))


def list_columns(header: Row) -> str:
    """List a header's columns for a message."""
    if not is_text(header):
        return "The table has no row of headings above its numbers."
    return f"The columns in row {header.number} are {listing(header.filled, 40)}."


def rank(title: Cell, role: str) -> int:
    """Say how well a column fits a role, by its whole title or by any of its headings."""
    return max(headers.rank(heading, role) for heading in {title, *parts(title)})


def candidates(header: Row, role: str, choice: Column) -> list[int]:
    """Return the columns that fit a choice, or a role if there is no choice, best of all."""
    cells = header.cells
    if choice is None:
        ranks = [rank(cell, role) for cell in cells]
        best = max(ranks, default=headers.NONE)
        return _whole(header, [c for c, x in enumerate(ranks) if x == best != headers.NONE], role)
    spellings: tuple[Callable[[Cell], str], ...] = (str, words)
    for spell in spellings if isinstance(choice, str) else ():
        wanted = spell(choice)
        if found := [c for c, cell in enumerate(cells) if spell(cell) == wanted != ""]:
            return found
        if found := [c for c, x in enumerate(cells) if wanted in map(spell, parts(x)) and wanted]:
            return _whole(header, found, role)
    inside = str(choice).isdecimal() and 1 <= int(choice) <= len(cells)
    return [int(choice) - 1] if inside else []


def _whole(header: Row, columns: list[int], role: str) -> list[int]:
    """Of the columns under one heading, leave out ratios, and the parts of an interbank total."""
    headings = {parts(header.at(c))[0] for c in columns}
    if len(headings) != 1 or len(columns) == 1:
        return columns
    below = {c: " ".join(map(str, parts(header.at(c))[1:])) for c in columns}
    columns = [c for c in columns if not headers.unit(below[c]).is_ratio] or columns
    totals = [c for c in columns if names.hint(below[c]) is names.Hint.TOTAL]
    return totals if totals and headers.rank(headings.pop(), role) == headers.SPECIFIC else columns
