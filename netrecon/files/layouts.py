"""Other layouts of a balance sheet, turned into the usual one of a row for each bank."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest

from netrecon._support.messages import listing, option
from netrecon.errors import InputError
from netrecon.files import headers
from netrecon.files.finding import HEADER_ROWS, NoTable
from netrecon.files.numbers import Cell, is_missing, is_number
from netrecon.files.sheets import Row, Sheet
from netrecon.files.tables import Column, Table, candidates

TURNED = "The banks are in columns, so a row here means a column of the file, and the reverse."
_ITEM = re.compile(r"\b(items?|label|variable|indicator|position|series|measure|concept|account)\b")


def turn(sheet: Sheet) -> Sheet:
    """Exchange rows and columns, leaving out titles and notes, which fill a single cell."""
    lines = zip_longest(*(row.cells for row in sheet.rows if len(row.filled) > 1), fillvalue="")
    rows = [Row(number, list(cells)) for number, cells in enumerate(lines, 1)]
    start = next((k for k, row in enumerate(rows) if _holds_amounts(row)), 0)
    # Of the columns before the amounts, such as codes, items and units, the items are the header.
    labels = sorted(rows[:start], key=lambda row: len(set(filter(_is_item, row.cells))))[-1:]
    remarks = [x for x in rows[start:] if not any(map(is_number, x.cells[1:]))]
    remarks = [x for x in remarks if any(map(_is_item, x.cells[1:]))]
    rows = [row for row in labels + rows[start:] if row.filled and row not in remarks]
    return replace(sheet, rows=rows if labels else [], notices=[*sheet.notices, TURNED])


def _holds_amounts(row: Row) -> bool:
    cells = row.filled[1:]
    return bool(cells) and row.cells[0] != "" and 2 * sum(map(is_number, cells)) >= len(cells)


def _is_item(cell: Cell) -> bool:
    return not is_number(cell) and not is_missing(cell)


def find_long(
    sheet: Sheet, items: Mapping[str, Column], item: Column, amount: Column
) -> Table | None:
    """Find a table with one row per bank and item, given the items or their column."""
    wanted = {headers.words(choice) for choice in items.values() if choice is not None}
    for k, header in enumerate(sheet.rows[:HEADER_ROWS]):
        if len(header.filled) < 3 or not candidates(header, "amount", amount):
            continue
        table = Table(sheet, header, sheet.rows[k + 1 :], {})
        columns = candidates(header, "item", item) if item else range(len(header.cells))
        held = {c: {str(row.at(c)) for row in table.rows} for c in columns}
        spelt = {c: {headers.words(cell) for cell in cells} for c, cells in held.items()}
        scores = {c: _item_score(header.at(c), spelt[c], wanted) for c in held}
        if not held or not (item or any(max(scores.values()))):
            continue
        column, value = max(scores, key=scores.__getitem__), table.find("amount", amount)
        assert value is not None
        if column == value:
            continue
        if None in (items["assets"], items["liabilities"]) or not wanted <= spelt[column]:
            absent = [x for x in items.values() if x and headers.words(x) not in spelt[column]]
            raise NoTable(
                (f"No row has the item {listing(absent)}. " if absent else "")
                + f"The table has one row per bank and item, and {table.title(column)} holds "
                f"{listing(sorted(held[column]), 20)}. Name the two items with {option('assets')} "
                f"and {option('liabilities')}."
            )
        table.columns = {"item": column, "amount": value}
        return table
    return None


def _item_score(title: Cell, cells: set[str], wanted: set[str]) -> tuple[int, bool, bool]:
    titled = bool(_ITEM.search(headers.words(title)))
    sides = all(any(headers.rank(x, side) for x in cells) for side in ("assets", "liabilities"))
    telling = wanted if titled else {x for x in wanted if not x.isdecimal() or len(x) > 2}
    return len(telling & cells), sides, titled


def widen(
    table: Table,
    items: Mapping[str, Column],
    bank: Column,
    where: Mapping[str, object] | None,
    mark: str | None,
) -> Table:
    """Return the usual table, with a column for each of the ``items`` that is chosen."""
    item, value = table.columns["item"], table.columns["amount"]
    chosen = {role: headers.words(choice) for role, choice in items.items() if choice is not None}
    spelt = {cell: headers.words(cell) for cell in {row.at(item) for row in table.rows}}
    name = table.columns["bank"] = _bank_column(table, bank)
    table.fill_down(name)
    table.prepare([value], where)
    table.rows = [row for row in table.rows if spelt[row.at(item)] in chosen.values()]
    keys = [(table.sheet.text(row.at(name)), spelt[row.at(item)]) for row in table.rows]
    table.check_unique(table.rows, keys, "Banks")
    table.settle_spelling([value], mark)
    banks: dict[Cell, Row] = {}
    for row, (who, what) in zip(table.rows, keys, strict=True):
        wide = banks.setdefault(who, Row(row.number, [row.at(name)] + [""] * len(chosen)))
        for column, (role, choice) in enumerate(chosen.items(), 1):
            if choice == what:
                table.amount(row, value, signed=role == "capital")  # So an error names this row.
                wide.cells[column] = row.at(value)
    header = Row(table.header.number, [table.header.at(name), *(str(items[x]) for x in chosen)])
    columns = {role: column for column, role in enumerate(("bank", *chosen))}
    return Table(table.sheet, header, list(banks.values()), columns, table.mark)


def _bank_column(table: Table, bank: Column) -> int:
    """Of the columns that could name banks, take the one with the most distinct values."""
    if bank is not None:
        return table.find("bank", bank) or 0
    spare = [c for c in range(len(table.header.cells)) if c not in table.columns.values()]
    spare = [c for c in spare if not _ITEM.search(headers.words(table.header.at(c)))]
    ranks = {c: headers.rank(table.header.at(c), "bank") for c in spare}
    if not any(ranks.values()):
        raise InputError(f"Found no column of banks' names. Choose one with {option('bank')}.")
    return max(spare, key=lambda c: (ranks[c], len({row.at(c) for row in table.rows})))
