"""Balance sheets: one row per bank, with what it lends and what it borrows."""

import contextlib
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from netrecon._support import amounts
from netrecon._support.messages import listing, option, quote
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, Notice
from netrecon.files import headers, layouts
from netrecon.files.finding import NoTable, find_table, only_table
from netrecon.files.numbers import check_mark, is_missing, is_number
from netrecon.files.sheets import Row, Sheet, load, read_sheets
from netrecon.files.tables import Column, Table
from netrecon.files.totals import Choices, total_rows
from netrecon.market import Market

MAX_BANKS = 1_000_000
_SIDES = ("assets", "liabilities")


class _Entry(NamedTuple):
    row: Row
    name: str
    sides: list[Decimal | None]


def read_market(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    bank: str | int | None = None,
    assets: str | int | None = None,
    liabilities: str | int | None = None,
    capital: str | int | None = None,
    item: str | int | None = None,
    amount: str | int | None = None,
    where: Mapping[str, object] | None = None,
    exclude: Iterable[str] = (),
    keep: Iterable[str] = (),
    drop_missing: bool = False,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    unequal: str = "outside",
    unit: float | str | Decimal | None = None,
) -> Market:
    """Read each bank's total lending and borrowing from a CSV, TSV, xlsx or xls file.

    Most files need no option. Where one is ambiguous, the error names the option that settles
    it. The market's ``notices`` list the columns used and whatever was left out.

    Parameters
    ----------
    path
        The file, or ``"-"`` for standard input.
    sheet
        A workbook's sheet, by name or counted from 1.
    bank, assets, liabilities
        The columns of names, lending and borrowing, by header or counted from 1. Give the same
        column twice to set liabilities equal to assets.
    capital
        The column of capital. By default it is read if exactly one header says so.
    item, amount
        In a table with one row per bank and item, the columns of the items and their amounts.
        ``assets``, ``liabilities`` and ``capital`` then name items.
    exclude, keep
        The names of rows to leave out, and of rows that are banks although they look like totals.
    where
        Use only the rows with these values, as in ``{"date": "2023-12-31"}``.
    drop_missing
        Leave out banks with a missing amount, instead of refusing the file.
    decimal
        The decimal mark, ``"point"`` or ``"comma"``.
    separator, encoding
        Those of a text file, such as ``";"`` and ``"cp1250"``.
    unequal, unit
        As for :class:`~netrecon.Market`.

    Examples
    --------
    >>> from netrecon.sources import data_path
    >>> read_market(data_path("inputs/panel.csv"), where={"date": "2023-12-31"})
    <Market of 7 banks, total 20,770.5>
    """
    mark, choices = check_mark(decimal), {"assets": assets, "liabilities": liabilities}
    items, settled = {**choices, "capital": capital}, Choices.of(exclude, keep)
    sheets = read_sheets(load(path), sheet, separator, encoding)
    table = only_table(sheets, lambda found: _find_layout(found, items, item, amount))
    notices, quiet = table.sheet.notices, list[str]()
    try:
        if "item" in table.columns:
            table = layouts.widen(table, items, bank, where, mark)
        else:
            _prepare(table, choices, bank, where, mark)
        if (count := len(table.rows)) > MAX_BANKS:
            raise InputError(f"The limit is {MAX_BANKS:,} banks; the table has {count:,}.")
        entries = _complete(table, _banks(table, settled, drop_missing), drop_missing)
        own_funds = _capital(table, entries, capital, mark, quiet)
    except InputError as error:
        if layouts.TURNED in notices:
            raise InputError(f"{error} {layouts.TURNED}") from None
        raise

    lent, borrowed = zip(*(entry.sides for entry in entries), strict=True)
    names = [entry.name for entry in entries]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)  # They are issued below, from the caller's line.
        try:
            market = Market(lent, borrowed, names, capital=own_funds, unequal=unequal, unit=unit)
        except InputError as error:
            raise _first_cause(table, entries, error) from None
    for notice in (*notices, *market.notices):
        warnings.warn(notice, Notice, stacklevel=2)
    market.notices = (*_columns_used(table, len(sheets) > 1), *quiet, *notices, *market.notices)
    return market


def _find_layout(sheet: Sheet, items: Mapping[str, Column], item: Column, amount: Column) -> Table:
    """Find a row per bank, a row per bank and item, or a column per bank."""
    choices, wide = {side: items[side] for side in _SIDES}, item is None and amount is None
    if wide:
        with contextlib.suppress(NoTable):
            table = find_table(sheet, choices, _SIDES)
            # With one choice for both sides, a row of data that holds it passes for the header.
            if len(set(table.columns.values())) > 1 or not any(map(is_number, table.header.filled)):
                return table
    if long := layouts.find_long(sheet, items, item, amount):
        return long
    if not wide:
        raise NoTable(f"Found no columns that fit {option('item')} and {option('amount')}.")
    if (turned := layouts.turn(sheet)).rows:
        try:
            return find_table(turned, choices, _SIDES)
        except InputError as error:
            if not isinstance(error, NoTable):
                raise InputError(f"{error} {layouts.TURNED}") from None
    return find_table(sheet, choices, _SIDES)


def _prepare(
    table: Table,
    choices: Mapping[str, Column],
    bank: Column,
    where: Mapping[str, object] | None,
    mark: str | None,
) -> None:
    """Choose the column of names, the rows and the decimal mark."""
    values = [table.columns[side] for side in _SIDES]
    _check_sides(table, choices)
    _check_scales(table, *values)
    if (column := table.find("bank", bank)) is not None:
        table.columns["bank"] = column
        if where:  # A bank may be named once for all its periods.
            table.fill_down(column, least=0.5)
    table.prepare(values, where)
    if column is None:
        _find_names(table)
    table.settle_spelling(values, mark)


def _check_sides(table: Table, choices: Mapping[str, Column]) -> None:
    """Question a header such as "Total assets", which may cover more than other banks."""
    titles = {side: table.header.at(table.columns[side]) for side in _SIDES}
    ranks = {side: headers.rank(titles[side], side) for side in _SIDES if choices[side] is None}
    others = [
        x for x in ranks if ranks[x] == headers.WEAK and headers.names_other_parties(titles[x])
    ]
    if others:
        raise InputError(
            "These columns do not look like positions with other banks: "
            f"{listing(titles[side] for side in others)}. If they are, choose them with "
            f"{' and '.join(map(option, others))}."
        )
    for side, rank in ranks.items():
        if rank == headers.WEAK:
            doubt = f"Column {quote(titles[side])} may not hold interbank {side}."
            if max(ranks.values()) == headers.SPECIFIC:
                raise InputError(f"{doubt} If it does, choose it with {option(side)}.")
            table.sheet.notices.append(f"{doubt} Confirm or change it with {option(side)}.")


def _check_scales(table: Table, one: int, other: int) -> None:
    scales = [headers.scale(table.header.at(column)) for column in (one, other)]
    if all(scales) and scales[0] != scales[1]:
        raise InputError(
            f"The {table.title(one)} is in {scales[0]}, but {table.title(other)} is in "
            f"{scales[1]}. Convert one of them."
        )


def _find_names(table: Table) -> None:
    """With no telling header, names are in the one column of text, or in an unnamed one."""
    spare = sorted(set(range(len(table.header.cells))) - set(table.columns.values()))
    cells = {c: [row.at(c) for row in table.rows if not is_missing(row.at(c))] for c in spare}
    found = [c for c in spare if not all(map(is_number, cells[c]))]
    if layouts.TURNED in table.sheet.notices:
        found = found[:1]  # The top row, whatever text a later one holds.
    if len(found) > 1:  # A column with one value throughout, such as a date, names no bank.
        found = [c for c in found if len(set(cells[c])) > 1] or found
    if len(found) > 1:
        raise InputError(
            f"Banks could be named by {' or '.join(map(table.title, found[:8]))}. "
            f"Choose one with {option('bank')}."
        )
    if found := found or [c for c in spare if cells[c] and table.header.at(c) == ""]:
        table.columns["bank"] = found[0]
    else:
        table.sheet.notices.append(
            f"Found no column of names, so banks are called B1, B2, ...; see {option('bank')}."
        )


def _entry(table: Table, k: int, settled: Choices) -> _Entry:
    row, name = table.rows[k], f"B{k + 1}"
    if "bank" in table.columns:
        name = table.sheet.text(row.at(table.columns["bank"]))
    try:
        return _Entry(row, name, [_amount(table, row, table.columns[side]) for side in _SIDES])
    except InputError:
        if name.casefold() not in settled.exclude:
            raise
        return _Entry(row, name, [None, None])


def _amount(table: Table, row: Row, column: int, signed: bool = False) -> Decimal | None:
    value = table.amount(row, column, signed)
    if value and isinstance(row.at(column), float):  # Drop the binary noise of a workbook's sums.
        return amounts.to_decimal(abs(float(value)), table.place(row, column)).copy_sign(value)
    return value


def _check_not_years(first: _Entry) -> None:
    """Refuse a second row of the header, which would otherwise pass for a bank."""
    year, again = first.sides
    unnamed = first.name.casefold() in ("", "year", "period")
    if unnamed and year == again and year in range(1990, 2100):
        raise InputError(
            f"Row {first.row.number} holds years, so the header seems to have two rows. Join them "
            f"into one, and choose the columns with {option('assets')} and "
            f"{option('liabilities')}."
        )


def _banks(table: Table, settled: Choices, drop_missing: bool) -> list[_Entry]:
    """Return the rows that are banks, each of which must have a name of its own."""
    entries = [_entry(table, k, settled) for k in range(len(table.rows))]
    if entries:
        _check_not_years(entries[0])
    banks = [e for e in entries if e.name and not headers.names_group(e.name)]
    banks = [e for e in banks if e.name.casefold() not in settled.exclude]
    # Repeats come first: over several periods, any sum would be a lesser cause.
    table.check_unique([e.row for e in banks], [e.name for e in banks], "Banks")
    labels = [f"Row {e.row.number}" + (f" ({quote(e.name)})" if e.name else "") for e in entries]
    names, sides = [e.name for e in entries], [e.sides for e in entries]
    totals = total_rows(names, labels, sides, settled, table.sheet.notices)
    entries = [entry for k, entry in enumerate(entries) if k not in totals]
    if totals:
        table.narrowed.append(f"Rows left out as totals or as asked: {len(totals):,}.")
    for entry in entries:
        if not entry.name and (any(entry.sides) or not drop_missing):
            raise InputError(f"Row {entry.row.number} has no name for its bank.")
    table.check_unique([e.row for e in entries], [e.name or e.row.number for e in entries], "Banks")
    return entries


def _capital(
    table: Table, entries: list[_Entry], choice: Column, mark: str | None, notices: list[str]
) -> list[Decimal | None] | None:
    """Read the capital. A column that was not asked for never stops the file from being read."""
    try:
        column = table.columns.get("capital") or table.find("capital", choice)
        if column is None:
            return None
        _check_scales(table, table.columns["assets"], column)
        spelt = replace(table, rows=[entry.row for entry in entries])
        spelt.settle_spelling([*(table.columns[side] for side in _SIDES), column], mark)
        values = [_amount(spelt, entry.row, column, signed=True) for entry in entries]
    except InputError as error:
        if choice is not None:
            raise
        notices.append(f"No capital was read. {error}")
        return None
    table.columns["capital"] = column
    return values


def _first_cause(table: Table, entries: list[_Entry], error: InputError) -> InputError:
    """Blame what narrowed the table before the market that is left."""
    if len(entries) == 1:
        error = InputError(f"Only {quote(entries[0].name)} is left, and a market needs two banks.")
    return InputError(" ".join([*table.narrowed, str(error)]))


def _complete(table: Table, entries: list[_Entry], drop_missing: bool) -> list[_Entry]:
    gaps = [entry for entry in entries if None in entry.sides or not entry.name]
    if gaps and not drop_missing:
        side = _SIDES[gaps[0].sides.index(None)]
        raise table.missing(gaps[0].row, table.columns[side], "banks")
    if len(gaps) == len(entries):
        raise _first_cause(table, [], InputError("The table has no bank with both amounts."))
    if gaps:
        table.narrowed.append(f"The option {option('drop_missing')} leaves out {len(gaps):,}.")
        names = listing((entry.name or f"row {entry.row.number}" for entry in gaps), 5)
        table.sheet.notices.append(f"Left out {len(gaps):,} with a missing amount: {names}.")
    return [entry for entry in entries if None not in entry.sides and entry.name]


def _columns_used(table: Table, several_sheets: bool) -> list[str]:
    """Say where the data came from, unless there was nothing to choose."""
    roles = [role for role in ("bank", *_SIDES, "capital") if role in table.columns]
    titles = [table.header.at(table.columns[role]) for role in roles]
    if table.header.filled == titles == roles and not several_sheets:
        return []
    used = ", ".join(f"{role} from {table.title(table.columns[role])}" for role in roles)
    return [f"Read {used}{f' of sheet {quote(table.sheet.name)}' if table.sheet.name else ''}."]
