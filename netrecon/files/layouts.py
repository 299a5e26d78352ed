"""The layouts of a balance sheet, each turned into the usual one of a row for each bank."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from netrecon._support.matrices import words
from netrecon._support.messages import all_at_once, listing, option
from netrecon.errors import InputError
from netrecon.files import checks, headers, headings, names, repeats, tidying
from netrecon.files.finding import NoTable, find_table
from netrecon.files.numbers import is_amount, is_number
from netrecon.files.options import Options
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet
from netrecon.files.tables import Column, Table, candidates

TURNED = "The banks are in columns, so a row here means a column of the file, and the reverse."
_ITEM = re.compile(r"\b(items?|label|variable|indicator|position|series|measure|concept|account)\b")


class Request(NamedTuple):
    """The columns that are wanted, and the user's choice for each."""

    required: tuple[str, ...]  #: assets and liabilities, or capital alone
    items: Mapping[str, Column]  #: the choices for assets, liabilities and capital
    bank: Column = None
    item: Column = None
    amount: Column = None


def find_layout(sheet: Sheet, request: Request) -> Table:
    """Find a row per bank, a row per bank and item, or a column per bank."""
    choices = {role: request.items[role] for role in request.required}
    may_be_wide = request.item is None and request.amount is None
    if may_be_wide and (table := _find_wide(sheet, choices)):
        return table
    if table := _find_long(sheet, request):
        return table
    if not may_be_wide:
        raise NoTable(f"Found no columns that fit {option('item')} and {option('amount')}.")
    try:
        return _find_turned(sheet, choices) or find_table(sheet, choices, request.required)
    except NoTable as error:
        raise NoTable(
            f"{error} If the banks are in columns, choose rows in the same way."
        ) from None


def _find_wide(sheet: Sheet, choices: Mapping[str, Column]) -> Table | None:
    with contextlib.suppress(NoTable):
        table = find_table(sheet, choices, list(choices))
        # Where one column is wanted, a row of data that holds its name passes for the header.
        if len(set(table.columns.values())) > 1 or not any(map(is_number, table.header.filled)):
            return table
    return None


# A column per bank


def _find_turned(sheet: Sheet, choices: Mapping[str, Column]) -> Table | None:
    for turned, units in _turnings(sheet):
        try:
            table = find_table(turned, choices, list(choices))
        except NoTable:
            continue
        except InputError as error:
            raise InputError(f"{error} {TURNED}") from None
        table.units = units
        return table
    return None


def _turnings(sheet: Sheet) -> Iterator[tuple[Sheet, dict[int, str]]]:
    """Exchange rows and columns, once for each column that could name the items.

    Titles and notes, which fill a single cell, are left out. Other columns of text, such as codes
    and units, hold no amounts; any units among them are returned too.
    """
    lines = zip_longest(*(row.cells for row in sheet.rows if len(row.filled) > 1), fillvalue="")
    rows = [Row(number, list(cells)) for number, cells in enumerate(lines, 1)]
    is_bank = (_holds_amounts(row) and not names.is_label(row.cells[0]) for row in rows)
    start = next((k for k, found in enumerate(is_bank) if found), 0)
    codes = [row for row in rows[:start] if _holds_amounts(row)]
    remarks = [row for row in rows[start:] if _holds_only_text(row)]
    banks = [row for row in rows[start:] if row.filled and row not in remarks]
    unit_rows = [row for row in rows[:start] + remarks if headers.gives_units(row.cells[0])]
    cells = enumerate(zip(*(row.cells for row in unit_rows), strict=True))
    units = {column: " ".join(map(str, texts)) for column, texts in cells}
    for header in [*reversed(sorted(rows[:start], key=_distinct_texts)), *remarks]:
        body = [row for row in codes if row is not header] + banks
        notices = [*sheet.notices, TURNED]
        if named := [row.cells[0] for row in remarks if row is not header and row.cells[0] != ""]:
            notices.append(f"Columns with no amounts were left out: {listing(named)}.")
        # An item that is named once for several rows has their own names beside it.
        beside = [
            x for x in rows[:start] if x.number > header.number and x not in unit_rows + codes
        ]
        if any(header.at(c) == "" != x.at(c) for x in beside for c in range(1, len(x.cells))):
            header = headings.join([header, *beside], [0])
        yield replace(sheet, rows=[header, *body], notices=notices, index={}, is_turned=True), units


def _holds_amounts(row: Row) -> bool:
    cells = row.filled[1:]
    return bool(cells) and row.cells[0] != "" and 2 * sum(map(is_number, cells)) >= len(cells)


def _holds_only_text(row: Row) -> bool:
    return not any(map(is_number, row.cells[1:])) and not all(map(is_amount, row.cells[1:]))


def _distinct_texts(row: Row) -> int:
    return len({cell for cell in row.cells if not is_amount(cell)})


# A row per bank and item


def _find_long(sheet: Sheet, request: Request) -> Table | None:
    """Find a table with one row per bank and item, given the items or their column."""
    wanted = {words(choice) for choice in request.items.values() if choice is not None}
    for header, stop in headings.possible_headers(sheet.rows):
        if len(header.filled) < 3 or not candidates(header, "amount", request.amount):
            continue
        table = Table(sheet, header, sheet.rows[stop:], {})
        if (item := _item_column(table, request.item, wanted)) is None:
            continue
        amount = table.find("amount", request.amount)
        if amount is not None and amount != item:
            _check_items(table, item, request)
            table.columns = {"item": item, "amount": amount}
            return table
    return None


def _item_column(table: Table, choice: Column, wanted: set[str]) -> int | None:
    columns: Sequence[int] = range(len(table.header.cells))
    if choice:
        columns = candidates(table.header, "item", choice)
    scores = {column: _item_score(table, column, wanted) for column in columns}
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and (choice or any(scores[best])) else None


def _item_score(table: Table, column: int, wanted: set[str]) -> tuple[int, bool, bool]:
    """Count the wanted items in a column, and say if its cells or its header look like items."""
    cells = set(map(words, {row.at(column) for row in table.rows}))
    titled = bool(_ITEM.search(words(table.header.at(column))))
    sides = all(any(headers.rank(x, side) for x in cells) for side in ("assets", "liabilities"))
    telling = wanted if titled else {x for x in wanted if not x.isdecimal() or len(x) > 2}
    return len(telling & cells), sides, titled


def _check_items(table: Table, column: int, request: Request) -> None:
    """Refuse a table whose items have not been named, or that lacks them."""
    held = {str(row.at(column)) for row in table.rows}
    spelt = set(map(words, held))
    absent = [x for x in request.items.values() if x is not None and words(x) not in spelt]
    if absent or any(request.items[role] is None for role in request.required):
        raise NoTable(
            (f"No row has the item {listing(absent)}. " if absent else "")
            + f"The table has one row per bank and item, and {table.title(column)} holds "
            f"{listing(sorted(held), 20)}. Name the items with "
            f"{' and '.join(map(option, request.required))}."
        )


def widen(table: Table, request: Request, options: Options) -> Table:
    """Return the usual table, with a column for each of the items that is chosen."""
    item, value = table.columns["item"], table.columns["amount"]
    chosen = {role: words(choice) for role, choice in request.items.items() if choice is not None}
    spelt = {cell: words(cell) for cell in {row.at(item) for row in table.rows}}
    name = table.columns["bank"] = _bank_column(table, request.bank)
    tidying.fill_down(table, name)
    tidying.tidy(table, [value], options.where)
    others = dict.fromkeys(
        x.at(item) for x in table.rows if spelt[x.at(item)] not in chosen.values()
    )
    table.rows = [row for row in table.rows if row.at(item) not in others]
    keys = [(table.sheet.text(row.at(name)), spelt[row.at(item)]) for row in table.rows]
    repeats.check_unique(table, table.rows, keys, options.sum_repeats)
    table.settle_spelling([value], options.mark)

    titles = [table.header.at(name), *(str(request.items[role]) for role in chosen)]
    columns = {role: column for column, role in enumerate(("bank", *chosen))}
    wide = Table(table.sheet, Row(table.header.number, titles), [], columns)
    wide.other_items = list(map(str, others))
    unit_columns = [c for c, title in enumerate(table.header.cells) if headers.gives_units(title)]
    excludes = options.choices.excludes
    banks: dict[str, Row] = {}
    for row, (who, _) in zip(table.rows, keys, strict=True):
        banks.setdefault(who, Row(row.number, [row.at(name), *("" for _ in chosen)]))
    for role, choice in chosen.items():
        own = [(who, x) for (who, what), x in zip(keys, table.rows, strict=True) if what == choice]
        rows = [row for _, row in own]
        checks.check_one_unit(table, [x for who, x in own if not excludes(who)], [value])
        values = all_at_once(partial(table.money, column=value, signed=role == "capital"), rows)
        for who, places in repeats.positions([who for who, _ in own]).items():
            amount = repeats.add_up([values[k] for k in places], role)
            banks[who].cells[columns[role]] = "" if amount is None else f"{amount:f}"
        wide.units[columns[role]] = " ".join(str(x.at(c)) for x in rows[:1] for c in unit_columns)
    wide.rows = list(banks.values())
    return wide


def _bank_column(table: Table, bank: Column) -> int:
    """Of the columns that could name banks, take the one with the most distinct values."""
    if bank is not None:
        return table.find("bank", bank) or 0
    spare = [c for c in table.spare_columns() if not _ITEM.search(words(table.header.at(c)))]
    ranks = {c: headers.rank(table.header.at(c), "bank") for c in spare}
    if not any(ranks.values()):
        raise InputError(f"Found no column of banks' names. Choose one with {option('bank')}.")
    return max(spare, key=lambda c: (ranks[c], len({row.at(c) for row in table.rows})))
