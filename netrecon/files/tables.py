"""The table within a sheet: its header, the columns wanted, and the rows of data."""

import contextlib
import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate, pairwise

from netrecon._support import amounts
from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import headers, numbers
from netrecon.files.numbers import Cell, is_missing, is_number
from netrecon.files.sheets import Row, Sheet

Column = str | int | None
_NOTE = re.compile(
    r"[#*†‡©¹²³`]|\(?[\da-z]\) |\[\w\]|\d\.? \w+ \w+ \w+|[^:]{1,40}:(\s|$)|\(\d+ rows?\b"
    r"|(sources?|notes?|quelle|footnotes?|generated|exported|printed|downloaded|end of)\b",
    re.IGNORECASE,
)
_DATES = ("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%Y%m%d", "%d-%m-%Y")
_DATES_TOO = ("%d %B %Y", "%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y", "%m/%d/%y")


@dataclass
class Table:
    """The rows under a header. ``columns`` gives the position of each role's column."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[str, int]
    mark: str = "."
    narrowed: list[str] = field(default_factory=list)  #: what ``where`` did, for a later refusal

    def title(self, column: int) -> str:
        """Name a column for a message."""
        cell = self.header.at(column)
        return f"column {column + 1}" if cell == "" else f"column {quote(cell)}"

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

    def prepare(self, values: Sequence[int], where: Mapping[str, object] | None) -> None:
        """Leave out all but the wanted rows of data. ``values`` are the columns of amounts."""
        rows = [row for row in self.rows if row.cells != self.header.cells]
        rows = self._spread_periods(rows)
        notes = {row.number for row in rows if self._is_note(row, values)}
        if rows and self._is_units(rows[0], values):
            notes.add(rows[0].number)
        for k in range(len(rows) - 1, 0, -1):  # Text at the foot, set apart from the data.
            if len(rows[k].filled) > 1 or is_number(rows[k].filled[0]):
                break
            above = rows[k - 1]
            if above.number < rows[k].number - 1 or headers.is_total(str(above.filled[0])):
                notes.update(row.number for row in rows[k:])
        if notes:
            left = listing((row.filled[0] for row in self.rows if row.number in notes), 3)
            self.sheet.notices.append(f"Rows with no amounts were left out: {left}.")
        self.rows = [row for row in rows if row.number not in notes]
        self._check_widths()
        if not isinstance(where, Mapping | None):
            raise InputError("where must map columns to values, as in {'date': '2023-12-31'}.")
        columns = {name: self.find("where", name) or 0 for name in where or {}}
        for column in columns.values():
            self.fill_down(column)
        for name, value in (where or {}).items():
            self._select(columns[name], value)
        if not self.rows:
            raise InputError("The table has a header but no rows of data.")

    def _spread_periods(self, rows: list[Row]) -> list[Row]:
        """Move a period that has a row to itself, in a column of its own, into the next row."""
        result: list[Row] = []
        for row in rows:
            above = result[-1] if result else row
            if above is not row and len(above.filled) == 1 and _is_period(above.filled[0]):
                column = above.cells.index(above.filled[0])
                if row.at(column) == "" and column not in self.columns.values():
                    row = row.with_cell(column, result.pop().filled[0])
            result.append(row)
        return result

    def fill_down(self, column: int, least: float = 0) -> None:
        """Repeat labels that are written once per block, if ``least`` of the cells are blank."""
        labels = _block_labels([row.at(column) for row in self.rows], least)
        if labels is not None:
            pairs = zip(self.rows, labels, strict=True)
            self.rows = [
                row.with_cell(column, x) if len(row.filled) > 1 else row for row, x in pairs
            ]
            notice = f"A label in {self.title(column)} was taken to hold until the next one."
            self.sheet.notices.append(notice)

    def _is_note(self, row: Row, values: Sequence[int]) -> bool:
        first = row.filled[0]
        if not isinstance(first, str) or not _NOTE.match(first):
            return False
        cells = [row.at(column) for column in values]
        if any(cell != "" and is_missing(cell) for cell in cells):
            return False
        return not any(map(is_number, cells)) or (len(row.cells) <= max(values) and ":" in first)

    def _is_units(self, row: Row, values: Sequence[int]) -> bool:
        """Whether a row under the header has no name, and only text such as "EUR m" or "€000"."""
        names = [row.at(column) for column in self.columns.values() if column not in values]
        unnamed = all(name in ("", "-") for name in names or [row.at(0)])
        return unnamed and not any(re.search("[1-9]", str(row.at(column))) for column in values)

    def _check_widths(self) -> None:
        width = len(self.header.cells)
        for row in self.rows if self.sheet.separator and width else ():
            if any(cell != "" for cell in row.cells[width:]):
                raise InputError(
                    f"Row {row.number} has {len(row.cells)} cells but the header has {width}. "
                    f"A name or an amount that contains {self.sheet.separator!r} needs "
                    "quotation marks around it."
                )

    def _select(self, column: int, value: object) -> None:
        present = dict.fromkeys(str(row.at(column)) for row in self.rows)
        wanted = str(value).strip().removesuffix(" 00:00:00")
        same = {cell for cell in present if cell.casefold() == wanted.casefold()}
        if not same and re.fullmatch(r"\d+(\.0)?", wanted):  # pandas writes 2025.0 among blanks.
            same = {x for x in present if x.removesuffix(".0") == wanted.removesuffix(".0")}
        if not same and (day := _date(wanted)):
            same = {cell for cell in present if _date(cell) == day}
        if not same:
            raise InputError(
                f"No row has {quote(wanted)} in {self.title(column)}, "
                f"which holds {listing(present)}."
            )
        rows, self.rows = self.rows, [row for row in self.rows if str(row.at(column)) in same]
        self.narrowed.append(
            f"The option {option('where')} on {self.title(column)} leaves "
            f"{len(self.rows):,} of {len(rows):,} rows."
        )

    def settle_spelling(self, values: Sequence[int], mark: str | None) -> None:
        """Find the decimal mark from the amounts, or failing that from the whole sheet."""
        cells = [(row.number, row.at(column)) for row in self.rows for column in values]
        numbers.check_currency(cell for _, cell in cells)
        try:
            self.mark = mark or numbers.find_mark(cells, self.sheet.separator)
        except InputError as doubt:
            below = (row for row in self.sheet.rows if row.number > self.header.number)
            others = [  # Elsewhere, a lone point may belong to a date such as 12.2023.
                (row.number, cell)
                for row in below
                for column, cell in enumerate(row.cells)
                if column in values or "," in str(cell) or str(cell).count(".") > 1
            ]
            try:
                self.mark = numbers.find_mark(others, self.sheet.separator)
            except InputError:
                raise doubt from None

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

    def check_unique(self, rows: Sequence[Row], keys: Sequence[object], things: str) -> None:
        """Refuse repeated keys, naming a column that would tell their rows apart."""
        first: dict[object, Row] = {}
        pairs = ((first.setdefault(key, row), row) for key, row in zip(keys, rows, strict=True))
        earlier, later = next(((a, b) for a, b in pairs if a is not b), (None, None))
        if earlier is None or later is None:
            return
        ends = [c for role, c in self.columns.items() if role in ("bank", "lender", "borrower")]
        who = " to ".join(quote(later.at(column)) for column in ends)
        cause = f"{who} is in rows {earlier.number} and {later.number}"
        spare = set(range(len(self.header.cells))) - set(self.columns.values())
        cells = {c: [row.at(c) for row in rows] for c in sorted(spare)}
        cells = {c: _block_labels(column) or column for c, column in cells.items()}
        differing = [c for c, x in cells.items() if x[rows.index(earlier)] != x[rows.index(later)]]
        levels = {c: list(dict.fromkeys(cells[c])) for c in differing}
        if grouping := [c for c in differing if len(levels[c]) < len(rows)]:
            c = min(grouping, key=lambda c: len(levels[c]))
            condition = f"{self.header.at(c) or c + 1}={levels[c][-1]}"
            raise InputError(
                f"{things} repeat over {self.title(c)}, which holds {listing(levels[c])}: "
                f"{cause}. Choose one value with {option('where')}, as in "
                f"--where {quote(condition)}."
            )
        raise InputError(
            f"{things} repeat: {cause}. Merge or rename the rows, or choose among them with "
            f"{option('where')}."
        )


def _block_labels(cells: list[Cell], least: float = 0) -> list[Cell] | None:
    """Return the label of each row if blanks stand for the label above, and otherwise None.

    They do if the first row has a label and no label follows itself. Otherwise a blank may mean
    "none", as in a column that marks the foreign banks.
    """
    labels = [cell for cell in cells if cell != ""]
    blanks = len(cells) - len(labels)
    if not blanks or blanks < least * len(cells) or cells[0] == "":
        return None
    if any(a == b for a, b in pairwise(labels)) or not (len(labels) > 1 or _is_period(labels[0])):
        return None
    return [labels[count - 1] for count in accumulate(int(cell != "") for cell in cells)]


def _is_period(cell: Cell) -> bool:
    return len(str(cell)) < 20 and re.search(r"(?<!\d)(19|20)\d\d", str(cell)) is not None


def _date(text: str) -> datetime.date | None:
    """Return the date that a cell spells, if it can be only one."""
    days = set()
    for spelling in _DATES + _DATES_TOO:
        with contextlib.suppress(ValueError):
            day = re.sub(r"[T ]00:00(:00)?(\.0+)?Z?$", "", text)
            days.add(datetime.datetime.strptime(day, spelling).date())
    return days.pop() if len(days) == 1 else None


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
    spellings: tuple[Callable[[Cell], str], ...] = (str, headers.words)
    for spell in spellings if isinstance(choice, str) else ():
        if found := [c for c, cell in enumerate(cells) if spell(cell) == spell(choice) != ""]:
            return found
    inside = str(choice).isdecimal() and 1 <= int(choice) <= len(cells)
    return [int(choice) - 1] if inside else []
