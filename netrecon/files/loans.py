"""The loans in a list of links or in a matrix, before any totals among them are known."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from netrecon._support.messages import all_at_once, listing, option, quote, sentences
from netrecon.errors import InputError
from netrecon.files import checks, headings, names, repeats, sums, tidying
from netrecon.files.matrices import labels_differ
from netrecon.files.numbers import is_missing, is_number, is_zero, parse
from netrecon.files.options import Options
from netrecon.files.rows import Row
from netrecon.files.tables import Table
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


Pair = tuple[Row, tuple[str, str]]


def pairs_in_list(table: Table, values: Sequence[int], options: Options) -> list[Pair]:
    """Return each row of a list with its lender and its borrower.

    A row such as "Total" that lacks one of them, or has it as both, is no loan at all.
    """
    lender, borrower, choices = table.columns["lender"], table.columns["borrower"], options.choices
    has_subtotals = sum(row.at(borrower) == "" != row.at(values[0]) for row in table.rows) > 1
    tidying.fill_down(table, lender, least=0 if has_subtotals else BLANK_LENDERS)
    tidying.tidy(table, values, options.where)
    found, halves, totals = list[Pair](), list[Pair](), list[Row]()
    for row in table.rows:
        ends = table.sheet.text(row.at(lender)), table.sheet.text(row.at(borrower))
        is_pair = all(ends) and (ends[0] != ends[1] or choices.excludes(ends[0]))
        if not is_pair and any(map(names.is_total, ends)) and not choices.keeps(ends[0]):
            table.sheet.notices.append(f"Row {row.number} is a total and was left out.")
            totals.append(row)
        else:
            (found if all(ends) else halves).append((row, ends))
    if halves:
        _remove_halves(table, halves, found, options)
    if totals:
        _check_closed(table, totals[-1], found, options)
    return found


def _remove_halves(table: Table, halves: list[Pair], pairs: list[Pair], options: Options) -> None:
    """Leave out rows that lack a lender or a borrower, if together they add up all the loans."""
    rows = [row for row, _ in halves]
    shown = listing((table.who(row).strip("'") or f"row {row.number}" for row in rows), 5)
    ends_with_total = _add_up(table, rows[-1:], pairs, options)
    subtotals = rows[:-1] if ends_with_total else rows
    if not subtotals or _add_up(table, subtotals, pairs, options):
        table.sheet.notices.append(f"Left out as subtotals, which add up the other rows: {shown}.")
    elif options.drop_missing:
        table.sheet.notices.append(f"Left out {len(rows):,} with no lender or borrower: {shown}.")
    else:
        cases = [
            f"Row {row.number} has no {'borrower' if ends[0] else 'lender'}"
            + (f", only {table.who(row)}." if any(ends) else ".")
            for row, ends in halves
        ]
        advice = f" If these are subtotals, leave them out with {option('drop_missing')}."
        raise InputError(sentences(cases) + (advice if "amount" in table.columns else ""))


def _check_closed(table: Table, total: Row, pairs: list[Pair], options: Options) -> None:
    """Ask about loans that follow the total of all the loans above it."""
    above = [pair for pair in pairs if pair[0].number < total.number]
    if (below := pairs[len(above) :]) and _add_up(table, [total], above, options):
        _ask(table, below, above, options.choices, "is not counted by the total")


def _ask(table: Table, odd: list[Pair], sure: list[Pair], choices: Choices, reason: str) -> None:
    """Ask about rows that may be no loans. The advice leaves out no bank of the ``sure`` ones."""
    odd = [(row, ends) for row, ends in odd if not any(map(choices.settles, ends))]
    if not odd:
        return
    cases = sentences([f"Row {row.number} ({table.who(row)}) {reason}." for row, _ in odd])
    banks = {name for _, ends in sure for name in ends}
    strangers = dict.fromkeys(name for _, ends in odd for name in ends if name not in banks)
    removal = "delete it"
    if not any(banks.issuperset(ends) for _, ends in odd):
        removal = f"leave out {listing(strangers, 50)} with {option('exclude')}"
    raise InputError(
        f"{cases} If such a row is no loan, {removal}. "
        f"If it is one, name its lender with {option('keep')}."
    )


def _add_up(table: Table, totals: list[Row], pairs: list[Pair], options: Options) -> bool:
    """Whether some rows together equal the sum of several loans, to within rounding."""
    if "amount" not in table.columns or len(pairs) < 2:
        return False
    column = table.columns["amount"]
    table.settle_spelling([column], options.mark)
    ours, theirs = (
        sums.as_printed([[parse(row.at(column), table.mark)] for row in rows])
        for rows in (totals, [row for row, _ in pairs])
    )
    match = sums.compare(ours, theirs)
    return match is not None and not match.loose


def in_list(table: Table, options: Options) -> list[Loan]:
    """Return the loans of a list of links."""
    column = table.columns["amount"]
    pairs = pairs_in_list(table, [column], options)
    padded = [headings.is_padded([row.at(column)]) for row, _ in pairs]
    if any(padded[:1]) and not any(padded[1:]):
        _ask(table, pairs[:1], pairs[1:], options.choices, "could hold the codes of the columns")
    table.settle_spelling([column], options.mark)
    loans = all_at_once(lambda x: Loan(*x[1], table.amount(x[0], column), x[0], column), pairs)
    wanted = [x for x in loans if not any(map(options.choices.excludes, x[:2]))]
    known = [loan for loan in wanted if loan.amount is not None]
    repeats.check_unique(table, [x.row for x in known], [x[:2] for x in known], options.sum_repeats)
    checks.check_one_unit(table, [x.row for x in known], [column])
    return loans


class Axes(NamedTuple):
    """Each bank's row and each bank's column in a matrix."""

    down: list[tuple[Row, str]]
    across: list[tuple[int, str]]

    def check(self, left_out: set[str], summed: bool) -> None:
        """Refuse a matrix whose rows and columns are not the same banks."""
        down = [name for _, name in self.down if name not in left_out]
        across = [name for _, name in self.across if name not in left_out]
        for labels, axis in ((down, "row"), (across, "column")):
            if "" in labels:
                raise InputError(f"A {axis} of the matrix has amounts but no name.")
            repeated = [name for name, count in Counter(labels).items() if count > 1]
            if repeated and not summed:
                raise InputError(
                    f"Banks repeat among the matrix's {axis}s: {listing(repeated)}. Rename them, "
                    f"or if they are parts of one bank, add them up with {option('sum_repeats')}."
                )
        if set(down) != set(across):
            raise InputError(f"The matrix is not square: its {labels_differ(down, across)}")


def find_axes(table: Table, options: Options) -> Axes:
    """Return the axes of a matrix, without its margins and its columns of remarks."""
    corner, text = table.columns["lender"], table.sheet.text
    if table.rows and table.rows[0].at(corner) == "":  # It may be a second row of the header.
        _, stop = next(headings.possible_headers([table.header, *table.rows]))
        table.rows = table.rows[stop - 1 :]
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
    tidying.tidy(table, [column for column, _ in across], options.where)
    checks.check_one_unit(table, table.rows, [column for column, _ in across])
    axes = Axes([(row, text(row.at(corner))) for row in table.rows], across)
    _remove_margins(axes, options.choices, table.sheet.notices)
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
        if choices.settles(name):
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
                loans.append((lender, borrower, row, column))
    return all_at_once(lambda x: Loan(x[0], x[1], table.amount(x[2], x[3]), x[2], x[3]), loans)


def complete(table: Table, loans: list[Loan], options: Options) -> list[Loan]:
    """Return the loans that have an amount. Refuse the others, and any from a bank to itself."""
    if own := [loan for loan in loans if loan.amount and loan.lender == loan.borrower]:
        cases = [f"{table.place(x.row, x.column)}: a bank cannot lend to itself." for x in own]
        raise InputError(f"{sentences(cases)} Set the amount to zero.")
    gaps = [loan for loan in loans if loan.amount is None and loan.lender != loan.borrower]
    is_matrix = "amount" not in table.columns
    missing = [x for x in gaps if x.row.at(x.column) != ""] if is_matrix else gaps
    if missing and not (options.drop_missing or options.missing_as_zero):
        raise table.missing([(x.row, x.column) for x in missing], "links")
    if blanks := len(gaps) - len(missing):
        table.sheet.notices.append(f"Blank cells were read as no link: {blanks:,} of them.")
    if missing:
        table.sheet.notices.append(f"Left out {len(missing):,} of the links for a missing amount.")
    return [loan for loan in loans if loan.amount is not None]
