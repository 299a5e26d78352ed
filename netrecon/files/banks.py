"""The banks of a balance sheet, read step by step: layout, names, totals, capital."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import checks, layouts, names, tidying
from netrecon.files.entries import Entry
from netrecon.files.finding import only_table
from netrecon.files.layouts import Request
from netrecon.files.names import Hint
from netrecon.files.numbers import is_missing, is_number
from netrecon.files.row_totals import find_totals
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet
from netrecon.files.tables import Column, Table, candidates
from netrecon.files.tidying import Where
from netrecon.files.totals import Choices

MAX_BANKS = 1_000_000
SIDES = ("assets", "liabilities")


class Options(NamedTuple):
    """Which rows the user wants, and how their amounts are spelt."""

    where: Where
    choices: Choices
    drop_missing: bool
    mark: str | None
    known: frozenset[str] = frozenset()  #: names that another file shows to be banks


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
        if layouts.is_turned(table):
            raise InputError(f"{error} {layouts.TURNED}") from None
        raise
    rows = {bank.entry.name: bank.row for bank in banks}
    constant = checks.constant_notices(table, rows, layouts.is_turned(table))
    table.sheet.notices += constant
    table.narrowed += constant  # A date is often so large that no network fits.
    return Banks(table, rows, amounts, _columns_used(table, len(sheets) > 1) + remarks)


# The layout


def _as_row_per_bank(table: Table, request: Request, options: Options) -> Table:
    """Choose the column of names, the rows and the decimal mark."""
    if "item" in table.columns:
        table = layouts.widen(table, request, options.where, options.mark)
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
    spare = sorted(set(range(len(table.header.cells))) - set(table.columns.values()))
    cells = {c: [row.at(c) for row in table.rows if not is_missing(row.at(c))] for c in spare}
    found = [c for c in spare if not all(map(is_number, cells[c]))]
    if layouts.is_turned(table):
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
    hint = Hint.LABEL if layouts.is_turned(table) and names.is_label(name) else names.hint(name)
    try:
        amounts = [
            table.money(row, table.columns[role], signed=role == "capital")
            for role in request.required
        ]
    except InputError:
        if not options.choices.excludes(name):
            raise
        amounts = [None for _ in request.required]
    return Bank(row, Entry(row.number, name, hint, amounts, _is_blank(table, row, request, hint)))


def _is_blank(table: Table, row: Row, request: Request, hint: Hint) -> bool:
    """Whether a row could be a heading. One with "NA" for an amount, or with capital, is not."""
    if hint is Hint.BANK or any(row.at(table.columns[role]) != "" for role in request.required):
        return False
    return all(row.at(column) == "" for column in candidates(table.header, "capital", None))


def _without_totals(table: Table, request: Request, options: Options) -> list[Bank]:
    """Return the rows that are banks, each of which must have a name of its own."""
    rows = [_propose(table, k, request, options) for k in range(len(table.rows))]
    if not rows:
        return []
    _check_not_years(rows[0].entry)
    # Repeats come first: over several periods, any sum would be a lesser cause.
    plain = [x for x in rows if x.entry.hint is Hint.BANK]
    _check_unique(table, [x for x in plain if not options.choices.excludes(x.entry.name)])
    options.choices.check([x.entry.name for x in rows])
    decision = find_totals([x.entry for x in rows], options.choices.keeping(options.known))
    table.sheet.notices += decision.notices
    if decision.left_out:
        table.narrowed.append(f"Rows left out as totals or as asked: {len(decision.left_out):,}.")
    banks = [bank for k, bank in enumerate(rows) if k not in decision.left_out]
    _check_unique(table, [bank for bank in banks if bank.entry.name])
    return banks


def _check_not_years(first: Entry) -> None:
    """Refuse a second row of the header, which would otherwise pass for a bank."""
    unnamed = first.name.casefold() in ("", "year", "period") and first.hint is not Hint.LABEL
    year = first.amounts[0]
    if unnamed and set(first.amounts) == {year} and year in checks.YEARS:
        raise InputError(
            f"Row {first.number} holds years, so the header seems to have two rows. Join them "
            f"into one, and choose the columns with {option('assets')} and "
            f"{option('liabilities')}."
        )


def _check_unique(table: Table, banks: list[Bank]) -> None:
    tidying.check_unique(table, [x.row for x in banks], [x.entry.name for x in banks], "Banks")


def _without_gaps(
    table: Table, banks: list[Bank], request: Request, options: Options
) -> list[Bank]:
    """Refuse a bank with no name or a missing amount, or leave it out if that was asked for."""
    for _, entry in banks:
        if not entry.name and (any(entry.amounts) or not options.drop_missing):
            raise InputError(f"Row {entry.number} has no name for its bank.")
    gaps = [bank for bank in banks if None in bank.entry.amounts or not bank.entry.name]
    if gaps and not options.drop_missing:
        if request.required != SIDES:  # Capital may be missing.
            return banks
        row, entry = gaps[0]
        raise table.missing(row, table.columns[SIDES[entry.amounts.index(None)]], "banks")
    if len(gaps) == len(banks):
        raise InputError(" ".join([*table.narrowed, "The table has no bank with all its amounts."]))
    if gaps:
        table.narrowed.append(f"The option {option('drop_missing')} leaves out {len(gaps):,}.")
        left = listing((entry.name or f"row {entry.number}" for _, entry in gaps), 5)
        table.sheet.notices.append(f"Left out {len(gaps):,} with a missing amount: {left}.")
    return [bank for bank in banks if None not in bank.entry.amounts and bank.entry.name]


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
        values = [spelt.money(row, column, signed=True) for row in spelt.rows]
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


def _columns_used(table: Table, several_sheets: bool) -> list[str]:
    """Say where the data came from, unless there was nothing to choose."""
    roles = [role for role in ("bank", *SIDES, "capital") if role in table.columns]
    titles = [table.header.at(table.columns[role]) for role in roles]
    if table.header.filled == titles == roles and not several_sheets:
        return []
    used = ", ".join(f"{role} from {table.title(table.columns[role])}" for role in roles)
    return [f"Read {used}{f' of sheet {quote(table.sheet.name)}' if table.sheet.name else ''}."]
