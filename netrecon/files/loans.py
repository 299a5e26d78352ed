"""The loans in a list of links or in a matrix, before any totals among them are known."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from netrecon._support.messages import listing, quote
from netrecon.errors import InputError
from netrecon.files import names, tidying
from netrecon.files.numbers import is_missing, is_number, is_zero
from netrecon.files.rows import Row
from netrecon.files.tables import Table
from netrecon.files.tidying import Where
from netrecon.files.totals import Choices

#: In a list, a lender may be named once for all its loans if this share of the cells is blank.
BLANK_LENDERS = 1 / 3


class Loan(NamedTuple):
    """One amount of a network, and the cell that it came from."""

    lender: str
    borrower: str
    amount: Decimal | None
    row: Row
    column: int


def pairs_in_list(
    table: Table, values: Sequence[int], where: Where, choices: Choices
) -> list[tuple[Row, tuple[str, str]]]:
    """Return each row of a list with its lender and its borrower.

    A row such as "Total" that lacks one of them, or has it as both, is no loan at all.
    """
    lender, borrower = table.columns["lender"], table.columns["borrower"]
    tidying.fill_down(table, lender, least=BLANK_LENDERS)
    tidying.tidy(table, values, where)
    found = []
    for row in table.rows:
        ends = table.sheet.text(row.at(lender)), table.sheet.text(row.at(borrower))
        is_pair = all(ends) and (ends[0] != ends[1] or choices.excludes(ends[0]))
        if not is_pair and any(map(names.is_total, ends)) and not choices.keeps(ends[0]):
            table.sheet.notices.append(f"Row {row.number} is a total and was left out.")
        elif not all(ends):
            raise InputError(f"Row {row.number} has no {'borrower' if ends[0] else 'lender'}.")
        else:
            found.append((row, ends))
    return found


def in_list(table: Table, where: Where, mark: str | None, choices: Choices) -> list[Loan]:
    """Return the loans of a list of links."""
    column = table.columns["amount"]
    pairs = pairs_in_list(table, [column], where, choices)
    table.settle_spelling([column], mark)
    loans = [Loan(*ends, table.amount(row, column), row, column) for row, ends in pairs]
    known = [loan for loan in loans if loan.amount is not None]
    tidying.check_unique(table, [x.row for x in known], [x[:2] for x in known], "Links")
    return loans


class Axes(NamedTuple):
    """Each bank's row and each bank's column in a matrix."""

    down: list[tuple[Row, str]]
    across: list[tuple[int, str]]

    def check(self, left_out: set[str]) -> None:
        """Refuse a matrix whose rows and columns are not the same banks."""
        down = [name for _, name in self.down if name not in left_out]
        across = [name for _, name in self.across if name not in left_out]
        for labels, axis in ((down, "row"), (across, "column")):
            if "" in labels:
                raise InputError(f"A {axis} of the matrix has amounts but no name.")
            if repeated := [name for name, count in Counter(labels).items() if count > 1]:
                raise InputError(f"Banks repeat among the matrix's {axis}s: {listing(repeated)}.")
        if unmatched := sorted(set(down) ^ set(across)):
            raise InputError(
                f"The matrix is not square: {listing(unmatched)} must name both a row and a column."
            )


def find_axes(table: Table, where: Where, choices: Choices) -> Axes:
    """Return the axes of a matrix, without its margins and its columns of remarks."""
    corner, text = table.columns["lender"], table.sheet.text
    labels = {text(row.at(corner)) for row in table.rows}
    by_case = {label.casefold(): label for label in labels}
    across = []
    for column in range(corner + 1, len(table.header.cells)):
        name = text(table.header.at(column))
        name = name if name in labels else by_case.get(name.casefold(), name)
        if (name and name in labels) or any(is_number(row.at(column)) for row in table.rows):
            across.append((column, name))
        elif name:
            table.sheet.notices.append(f"Column {quote(name)} has no amounts and was left out.")
    if not across:
        raise InputError("The matrix has no column of amounts.")
    tidying.tidy(table, [column for column, _ in across], where)
    axes = Axes([(row, text(row.at(corner))) for row in table.rows], across)
    _remove_margins(axes, choices, table.sheet.notices)
    return axes


def _remove_margins(axes: Axes, choices: Choices, notices: list[str]) -> None:
    """Leave out a last row or column of totals that the layout shows to be no bank.

    A bank has both a row and a column, and lends nothing to itself. Whatever could be one is left
    to the rule in ``totals``.
    """
    (last_row, row_name), (last_column, column_name) = axes.down[-1], axes.across[-1]
    crossing = last_row.at(last_column)
    lends_to_itself = row_name == column_name and is_number(crossing) and not is_zero(crossing)
    on_both = {name for _, name in axes.down} & {name for _, name in axes.across}
    for axis, name, what in ((axes.down, row_name, "row"), (axes.across, column_name, "column")):
        if choices.keeps(name) or choices.excludes(name):
            continue
        one_axis = name not in on_both and (names.is_total(name) or "total" in name.lower())
        if one_axis or (lends_to_itself and names.is_total(name)):
            axis.pop()
            notices.append(f"The last {what}, {quote(name)}, is a total and was left out.")


def in_matrix(table: Table, axes: Axes, mark: str | None) -> list[Loan]:
    """Return the cells of a matrix that are not zero, as loans from rows to columns."""
    table.settle_spelling([column for column, _ in axes.across], mark)
    loans = []
    for row, lender in axes.down:
        for column, borrower in axes.across:
            cell = row.at(column)
            crossed_out = lender == borrower and (is_missing(cell) or cell in ("x", "X"))
            if cell not in ("0", 0) and not crossed_out:
                loans.append(Loan(lender, borrower, table.amount(row, column), row, column))
    return loans


def complete(table: Table, loans: list[Loan], drop_missing: bool) -> list[Loan]:
    """Return the loans that have an amount. Refuse the others, and any from a bank to itself."""
    for loan in loans:
        if loan.amount and loan.lender == loan.borrower:
            raise InputError(
                f"{table.place(loan.row, loan.column)}: a bank cannot lend to itself. "
                "Set the amount to zero."
            )
    gaps = [loan for loan in loans if loan.amount is None and loan.lender != loan.borrower]
    is_matrix = "amount" not in table.columns
    missing = [x for x in gaps if x.row.at(x.column) != ""] if is_matrix else gaps
    if missing and not drop_missing:
        raise table.missing(missing[0].row, missing[0].column, "links")
    if blanks := len(gaps) - len(missing):
        table.sheet.notices.append(f"Blank cells were read as no link: {blanks:,} of them.")
    if missing:
        table.sheet.notices.append(f"Left out {len(missing):,} of the links for a missing amount.")
    return [loan for loan in loans if loan.amount is not None]
