"""Where the table is: on which sheet, and under which row."""

import re
from collections.abc import Callable, Mapping, Sequence

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files.headings import HEADER_ROWS, possible_headers
from netrecon.files.numbers import Cell, is_amount
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet
from netrecon.files.tables import Column, Table, candidates, is_text, list_columns


class NoTable(InputError):
    """A sheet lacks the columns that were asked for; another sheet may have them."""


def find_table(sheet: Sheet, choices: Mapping[str, Column], values: Sequence[str]) -> Table:
    """Find the header that has a column for each role. ``values`` are the roles of amounts."""
    numbered = []
    if all(str(choice).isdecimal() for choice in choices.values()):
        numbered = [int(str(choices[role])) - 1 for role in values]
    rows, found = sheet.rows, dict[str, list[int]]()
    best, body = rows[0], 0
    for k, (header, stop) in enumerate(possible_headers(rows, joined=not sheet.is_turned)):
        if len(found) == len(choices):
            columns = [found[role][0] for role in values]
            if k < body < len(rows) and all(is_amount(rows[body].at(c)) for c in columns):
                continue  # This row is a line of the header that was found.
            if _has_amounts(rows[k], columns):
                break
        here = _roles_in(header, choices, values)
        if numbered and len(here) < len(choices) and _has_amounts(rows[k], numbered):
            blank = Row(0, [""] * len(header.cells))  # There is no header at all.
            return _with_columns(Table(sheet, blank, rows[k:], {}), choices)
        if len(header.filled) > 1 and (len(here) > len(found) or len(here) == len(choices)):
            best, body, found = header, stop, here
    if len(found) == len(choices):
        return _with_columns(Table(sheet, best, rows[body:], {}), choices)
    absent = [role for role in choices if role not in found]
    named = [role if choices[role] is None else repr(choices[role]) for role in absent]
    columns_found = list_columns(best) if found and is_text(best) else describe_columns(sheet)
    raise NoTable(
        f"Found no column for {' or '.join(named)}. {columns_found} "
        f"Choose with {' and '.join(map(option, absent))}, by header or by number."
    )


def describe_columns(sheet: Sheet) -> str:
    """List the columns of the likeliest header, where no row has a word that is known."""
    early = [header for header, _ in possible_headers(sheet.rows)]
    widest = max(len(row.filled) for row in early)
    headings = [row for row in early if 2 * len(row.filled) > widest and is_text(row)]
    if len(sheet.rows) > HEADER_ROWS and (not headings or widest < len(sheet.rows[-1].filled)):
        return f"The header is looked for in the first {HEADER_ROWS} rows, and they hold none."
    return list_columns(max(headings, key=lambda row: len(row.filled), default=Row(0, [])))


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
