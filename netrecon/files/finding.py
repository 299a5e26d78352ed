"""Where the table is: on which sheet, and under which row."""

import re
from collections.abc import Callable, Mapping, Sequence

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files.numbers import Cell, is_missing, is_number
from netrecon.files.sheets import Row, Sheet
from netrecon.files.tables import Column, Table, candidates, describe_header

#: The header is looked for in this many rows that are not blank.
HEADER_ROWS = 100


class NoTable(InputError):
    """A sheet lacks the columns that were asked for; another sheet may have them."""


def find_table(sheet: Sheet, choices: Mapping[str, Column], values: Sequence[str]) -> Table:
    """Find the header that has a column for each role. ``values`` are the roles of amounts."""
    best, most, numbered = 0, 0, []
    if all(str(choice).isdecimal() for choice in choices.values()):
        numbered = [int(str(choices[role])) - 1 for role in values]
    found: dict[str, list[int]] = {}
    for k, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if most == len(choices) and _has_amounts(row, [found[role][0] for role in values]):
            break
        here = {role: candidates(row, role, choice) for role, choice in choices.items()}
        for role in values:  # A column given by number has text in its header.
            here[role] = [c for c in here[role] if _is_title(row.at(c), choices[role])]
        count = sum(map(bool, here.values()))
        if numbered and count < len(choices) and _has_amounts(row, numbered):
            blank = Row(0, [""] * len(row.cells))  # There is no header at all.
            return _with_columns(Table(sheet, blank, sheet.rows[k:], {}), choices)
        if len(row.filled) > 1 and (count > most or count == len(choices)):
            best, most, found = k, count, here
    if most == len(choices):
        return _with_columns(Table(sheet, sheet.rows[best], sheet.rows[best + 1 :], {}), choices)
    if not most:
        best = max(range(min(len(sheet.rows), 20)), key=lambda k: len(sheet.rows[k].filled))
    absent = [role for role in choices if not found.get(role)]
    named = [role if choices[role] is None else repr(choices[role]) for role in absent]
    raise NoTable(
        f"Found no column for {' or '.join(named)}. {describe_header(sheet.rows[best])} "
        f"Choose with {' and '.join(map(option, absent))}, by header or by number."
    )


def _has_amounts(row: Row, columns: Sequence[int]) -> bool:
    cells = [cell for column in columns if (cell := row.at(column)) != ""]
    return bool(cells) and all(is_number(cell) or is_missing(cell) for cell in cells)


def _is_title(cell: Cell, choice: Column) -> bool:
    year = str(cell) == choice and re.fullmatch(r"\d{4,}", str(cell)) is not None
    return year or not (is_number(cell) or is_missing(cell))


def _with_columns(table: Table, choices: Mapping[str, Column]) -> Table:
    for role, choice in choices.items():
        column = table.find(role, choice)
        assert column is not None
        table.columns[role] = column
    return table


def only_table(sheets: list[Sheet], find: Callable[[Sheet], Table]) -> Table:
    """Return what ``find`` makes of the one sheet that holds a table."""
    if len(sheets) == 1:
        return find(sheets[0])
    found, failures = [], []
    for sheet in sheets:
        try:
            found.append((sheet, find(sheet)))
        except NoTable as error:
            failures.append(f"Sheet {quote(sheet.name)}: {error}")
    if len(found) == 1:
        return found[0][1]
    names = listing((sheet.name for sheet in [sheet for sheet, _ in found] or sheets), 30)
    if found:
        raise InputError(f"Several sheets fit: {names}. Choose one with {option('sheet')}.")
    raise InputError(f"No sheet fits, of {names}; see {option('sheet')}. {failures[0]}")
