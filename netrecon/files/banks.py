"""The banks of a balance sheet, read step by step: layout, names, totals, capital."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from netrecon._support.messages import all_at_once, listing, option, quote, sentences
from netrecon.errors import InputError
from netrecon.files import checks, headings, layouts, names, repeats, tidying
from netrecon.files.entries import Entry
from netrecon.files.finding import only_table
from netrecon.files.layouts import Request
from netrecon.files.names import Hint
from netrecon.files.numbers import is_missing, is_number
from netrecon.files.options import Options
from netrecon.files.row_totals import find_totals
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet
from netrecon.files.tables import Column, Table, candidates

MAX_BANKS = 1_000_000
SIDES = ("assets", "liabilities")
#: So many of the first rows could still be codes that belong to the header.
CODE_ROWS = 4


class Bank(NamedTuple):
    row: Row
    entry: Entry


class Banks(NamedTuple):
    """What a balance sheet holds. The table's sheet has the notices of what was done to it."""

    table: Table
    rows: dict[str, Row]  #: by name
    amounts: dict[str, list[Decimal | None]]  #: by role: assets, liabilities and capital
    sources: list[str]  #: where they were read from, and why any capital was not


def read_banks(sheets: list[Sheet], request: Request, options: Options) -> Banks:
    """Read the one sheet that holds a balance sheet."""
    table = only_table(sheets, lambda sheet: layouts.find_layout(sheet, request))
    try:
        table = _as_row_per_bank(table, request, options)
        banks = _without_gaps(table, _without_totals(table, request, options), request, options)
        amounts = {
            role: [bank.entry.amounts[k] for bank in banks]
            for k, role in enumerate(request.required)
        }
        if request.required == SIDES:
            checks.check_side_units(table, amounts)
            remarks = _add_capital(table, banks, amounts, request.items["capital"], options.mark)
        else:
            _check_lone_capital(table, amounts["capital"])
            remarks = []
    except InputError as error:
        if table.sheet.is_turned:
            raise InputError(f"{error} {layouts.TURNED}") from None
        raise
    rows = {bank.entry.name: bank.row for bank in banks}
    if len(rows) < len(banks):
        groups = repeats.positions([bank.entry.name for bank in banks]).values()
        for role, values in amounts.items():
            amounts[role] = [repeats.add_up([values[k] for k in x], role) for x in groups]
    table.sheet.notices += names.spelling_notices(list(rows))
    if "capital" in amounts:
        chosen = request.items["capital"] is not None
        table.sheet.notices += checks.rival_capital_notices(table, chosen)
    constant = checks.constant_notices(table, rows)
    table.sheet.notices += constant
    table.narrowed += constant  # A date is often so large that no network fits.
    return Banks(table, rows, amounts, _columns_used(table, request, len(sheets) > 1) + remarks)


# The layout


def _as_row_per_bank(table: Table, request: Request, options: Options) -> Table:
    """Choose the column of names, the rows and the decimal mark."""
    if "item" in table.columns:
        table = layouts.widen(table, request, options)
    else:
        _prepare(table, request, options)
    if (count := len(table.rows)) > MAX_BANKS:
        raise InputError(f"The limit is {MAX_BANKS:,} banks; the table has {count:,}.")
    return table


def _prepare(table: Table, request: Request, options: Options) -> None:
    values = [table.columns[role] for role in request.required]
    checks.check_sides(table, [x for x in SIDES if x in table.columns and request.items[x] is None])
    if (column := table.find("bank", request.bank)) is not None:
        table.columns["bank"] = column
        if options.where:  # A bank may be named once for all its periods.
            tidying.fill_down(table, column, least=0.5)
    tidying.tidy(table, values, options.where)
    if column is None:
        _find_names(table)
    table.settle_spelling(values, options.mark)


def _find_names(table: Table) -> None:
    """With no telling header, names are in the one column of text, or in an unnamed one."""
    spare = table.spare_columns()
    cells = {c: [row.at(c) for row in table.rows if not is_missing(row.at(c))] for c in spare}
    found = [c for c in spare if not all(map(is_number, cells[c]))]
    if table.sheet.is_turned:
        found = found[:1] or spare[:1]  # The top row, whatever text a later one holds.
    if len(found) > 1:  # A column with one value throughout, such as a date, names no bank.
        found = [c for c in found if len(set(cells[c])) > 1] or found
    if len(found) > 1:
        raise InputError(
            f"Banks could be named by {' or '.join(map(table.title, found[:8]))}. "
            f"Choose one with {option('bank')}."
        )
    if found := found or [c for c in spare if cells[c] and table.header.at(c) == ""]:
        table.columns["bank"] = found[0]
    elif not table.sheet.index:
        table.sheet.notices.append(
            f"Found no column of names, so banks are called B1, B2, ...; see {option('bank')}."
        )


# What each row is


def _propose(table: Table, k: int, request: Request, options: Options) -> Bank:
    """Read a row's name and amounts, and say what the name suggests."""
    row = table.rows[k]
    if "bank" in table.columns:
        name = table.sheet.text(row.at(table.columns["bank"]))
    else:
        name = table.sheet.index.get(row.number, f"B{k + 1}")
    hint = Hint.LABEL if table.sheet.is_turned and names.is_label(name) else names.hint(name)
    try:
        amounts = all_at_once(
            lambda role: table.money(row, table.columns[role], signed=role == "capital"),
            request.required,
        )
    except InputError:
        if not options.choices.excludes(name):
            raise
        amounts = [None for _ in request.required]
    entry = Entry(row.number, name, hint, amounts, _is_blank(table, row, request, hint))
    if k < CODE_ROWS and hint is Hint.BANK:
        own, following = ([x for x in y.cells if is_number(x)] for y in (row, table.rows[-1]))
        padded = headings.is_padded(own) and not headings.is_padded(following)
        entry = entry._replace(
            coded=padded or headings.is_heading(name), counts=headings.counts(own)
        )
    return Bank(row, entry)


def _is_blank(table: Table, row: Row, request: Request, hint: Hint) -> bool:
    """Whether a row could be a heading. One with "NA" for an amount, or with capital, is not."""
    if hint is Hint.BANK or any(row.at(table.columns[role]) != "" for role in request.required):
        return False
    return all(row.at(column) == "" for column in candidates(table.header, "capital", None))


def _without_totals(table: Table, request: Request, options: Options) -> list[Bank]:
    """Return the rows that are banks, each of which must have a name of its own."""
    advice = f"Correct the file, or leave out a row with {option('exclude')}."
    rows = all_at_once(
        lambda k: _propose(table, k, request, options), range(len(table.rows)), advice
    )
    if not rows:
        return []
    wanted = [x for x in rows if not options.choices.excludes(x.entry.name)]
    if not options.sum_repeats:  # Over several periods, any sum would be a lesser cause.
        _check_unique(table, [x for x in wanted if x.entry.hint is Hint.BANK], options)
    values = [table.columns[role] for role in request.required]
    checks.check_one_unit(table, [x.row for x in wanted], values)
    options.choices.check([x.entry.name for x in rows])
    decision = find_totals([x.entry for x in rows], options.choices.keeping(options.known))
    table.sheet.notices += decision.notices
    if decision.left_out:
        table.narrowed.append(f"Rows left out as totals or as asked: {len(decision.left_out):,}.")
    banks = [bank for k, bank in enumerate(rows) if k not in decision.left_out]
    _check_unique(table, [bank for bank in banks if bank.entry.name], options)
    return banks


def _check_unique(table: Table, banks: list[Bank], options: Options) -> None:
    rows, keys = [x.row for x in banks], [x.entry.name for x in banks]
    repeats.check_unique(table, rows, keys, options.sum_repeats)


def _without_gaps(
    table: Table, banks: list[Bank], request: Request, options: Options
) -> list[Bank]:
    """Refuse banks with no name or a missing amount, unless an option says what to do."""
    unnamed = [x for _, x in banks if not x.name and (any(x.amounts) or not options.drop_missing)]
    if unnamed:
        raise InputError(
            sentences([f"{entry.label} has no name for its bank." for entry in unnamed])
        )
    gaps = [bank for bank in banks if None in bank.entry.amounts or not bank.entry.name]
    shown = listing((entry.name or f"row {entry.number}" for _, entry in gaps), 5)
    if gaps and not options.drop_missing:
        if request.required != SIDES:  # Capital may be missing.
            return banks
        if not options.missing_as_zero:
            columns = dict.fromkeys(table.columns[side] for side in SIDES)
            cells = [(x.row, c) for x in gaps for c in columns if is_missing(x.row.at(c))]
            raise table.missing(cells, "banks")
        table.sheet.notices.append(f"Missing amounts were read as zero for {shown}.")
        return [Bank(x, y._replace(amounts=[z or Decimal(0) for z in y.amounts])) for x, y in banks]
    dropped = {bank.entry.name for bank in gaps}
    if all(bank.entry.name in dropped for bank in banks):
        raise InputError(" ".join([*table.narrowed, "The table has no bank with all its amounts."]))
    if gaps:
        table.narrowed.append(f"The option {option('drop_missing')} leaves out {len(gaps):,}.")
        table.sheet.notices.append(f"Left out {len(gaps):,} with a missing amount: {shown}.")
    return [bank for bank in banks if bank.entry.name not in dropped]


# Capital


def _add_capital(
    table: Table,
    banks: list[Bank],
    amounts: dict[str, list[Decimal | None]],
    choice: Column,
    mark: str | None,
) -> list[str]:
    """Add capital to ``amounts``, or say why not. Unless it was asked for, it stops no file."""
    try:
        column = table.columns.get("capital") or table.find("capital", choice)
        if column is None:
            return []
        checks.check_units(table, table.columns["assets"], column)
        spelt = replace(table, rows=[bank.row for bank in banks])
        spelt.settle_spelling([*(table.columns[side] for side in SIDES), column], mark)
        values = all_at_once(lambda row: spelt.money(row, column, signed=True), spelt.rows)
        checks.check_not_ratio(table, column, values)
    except InputError as error:
        if choice is not None:
            raise
        return [f"No capital was read. {error}"]
    table.columns["capital"], amounts["capital"] = column, values
    return []


def _check_lone_capital(table: Table, values: list[Decimal | None]) -> None:
    """Check capital that is read by itself. A column of lending still shows the loans' unit."""
    checks.check_not_ratio(table, table.columns["capital"], values)
    for column in candidates(table.header, "assets", None):
        checks.check_units(table, column, table.columns["capital"])


def _columns_used(table: Table, request: Request, several_sheets: bool) -> list[str]:
    """Say where the data came from, unless there was nothing to choose."""
    roles = [role for role in ("bank", *SIDES, "capital") if role in table.columns]
    titles = [table.header.at(table.columns[role]) for role in roles]
    if table.header.filled == titles == roles and not several_sheets:
        return []
    used = ", ".join(f"{role} from {table.title(table.columns[role])}" for role in roles)
    sheet = f" of sheet {quote(table.sheet.name)}" if table.sheet.name else ""
    guessed = [side for side in SIDES if side in roles and request.items[side] is None]
    others = dict.fromkeys(title for side in guessed for title in checks.rivals(table, side))
    return [f"Read {used}{sheet}." + (f" Passed over {listing(others)}." if others else "")]
