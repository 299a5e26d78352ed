"""Where the table is: on which sheet, and under which row."""

import re
from collections.abc import Callable, Mapping, Sequence

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files.numbers import Cell, is_amount
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet
from netrecon.files.tables import Column, Table, candidates, describe_header

#: The header is looked for in this many rows that are not blank.
HEADER_ROWS = 100


class NoTable(InputError):
    """A sheet lacks the columns that were asked for; another sheet may have them."""


def find_table(sheet: Sheet, choices: Mapping[str, Column], values: Sequence[str]) -> Table:
    """Find the header that has a column for each role. ``values`` are the roles of amounts."""
    numbered = []
    if all(str(choice).isdecimal() for choice in choices.values()):
        numbered = [int(str(choices[role])) - 1 for role in values]
    best, found = 0, dict[str, list[int]]()
    for k, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if len(found) == len(choices) and _has_amounts(row, [found[role][0] for role in values]):
            break
        here = _roles_in(row, choices, values)
        if numbered and len(here) < len(choices) and _has_amounts(row, numbered):
            blank = Row(0, [""] * len(row.cells))  # There is no header at all.
            return _with_columns(Table(sheet, blank, sheet.rows[k:], {}), choices)
        if len(row.filled) > 1 and (len(here) > len(found) or len(here) == len(choices)):
            best, found = k, here
    if len(found) == len(choices):
        return _with_columns(Table(sheet, sheet.rows[best], sheet.rows[best + 1 :], {}), choices)
    absent = [role for role in choices if role not in found]
    named = [role if choices[role] is None else repr(choices[role]) for role in absent]
    header = sheet.rows[best] if found else widest_row(sheet)
    raise NoTable(
        f"Found no column for {' or '.join(named)}. {describe_header(header)} "
        f"Choose with {' and '.join(map(option, absent))}, by header or by number."
    )


def widest_row(sheet: Sheet) -> Row:
    """Return the likeliest header, where no row has a word that is known."""
    return max(sheet.rows[:20], key=lambda row: len(row.filled))


def _roles_in(
    row: Row, choices: Mapping[str, Column], values: Sequence[str]
) -> dict[str, list[int]]:
    """Return the columns that fit each role, if this row is the header."""
    found = {role: candidates(row, role, choice) for role, choice in choices.items()}
    for role in values:  # A column given by number has text in its header.
        found[role] = [c for c in found[role] if _is_title(row.at(c), choices[role])]
    return {role: columns for role, columns in found.items() if columns}


def _has_amounts(row: Row, columns: Sequence[int]) -> bool:
    cells = [cell for column in columns if (cell := row.at(column)) != ""]
    return bool(cells) and all(map(is_amount, cells))


def _is_title(cell: Cell, choice: Column) -> bool:
    year = str(cell) == choice and re.fullmatch(r"\d{4,}", str(cell)) is not None
    return year or not is_amount(cell)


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
