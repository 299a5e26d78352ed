"""From all the rows under a header to the rows of data that are wanted."""

import contextlib
import datetime
import re
from collections.abc import Sequence
from itertools import accumulate, pairwise, takewhile

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import names
from netrecon.files.numbers import Cell, is_missing, is_number, is_period
from netrecon.files.options import Where
from netrecon.files.rows import Row
from netrecon.files.tables import Table

_NOTE = re.compile(
    r"[#*†‡©¹²³`]|\(?[\da-z]\) |\[\w\]|\d\.? \w+ \w+ \w+|[^:]{1,40}:(\s|$)|\(\d+ rows?\b"
    r"|(sources?|notes?|quelle|footnotes?|generated|exported|printed|downloaded|end of)\b",
    re.IGNORECASE,
)
_DATES = (
    *("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%Y%m%d", "%d-%m-%Y"),
    *("%d %B %Y", "%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y", "%m/%d/%y"),
)


def tidy(table: Table, values: Sequence[int], where: Where) -> None:
    """Leave out all but the wanted rows of data. ``values`` are the columns of amounts."""
    _remove_headers(table)
    _spread_periods(table)
    _remove_notes(table, values)
    _check_widths(table)
    _mention_unheaded(table, values)
    columns = {name: table.find("where", name) or 0 for name in where or {}}
    for column in columns.values():
        fill_down(table, column)
    for name, value in (where or {}).items():
        _select(table, columns[name], value)
    if not table.rows:
        raise InputError("The table has a header but no rows of data.")


def _remove_headers(table: Table) -> None:
    """Leave out the header where it comes again, and say if it has several rows."""
    first, stop = table.header.number, table.rows[0].number if table.rows else 0
    above = takewhile(lambda row: row.number < stop, table.sheet.rows)
    lines = [row for row in above if row.number >= first > 0]
    if len(lines) > 1:
        table.sheet.notices.append(f"Rows {first} to {lines[-1].number} were read as the header.")
    headings = [table.header.cells, *(row.cells for row in lines)]
    table.rows = [row for row in table.rows if row.cells not in headings]


def _spread_periods(table: Table) -> None:
    """Move a period that has a row to itself, in a column of its own, into the next row."""
    result: list[Row] = []
    for row in table.rows:
        if result and len(result[-1].filled) == 1 and is_period(period := result[-1].filled[0]):
            column = result[-1].cells.index(period)
            if row.at(column) == "" and column not in table.columns.values():
                result[-1] = row.with_cell(column, period)
                continue
        result.append(row)
    table.rows = result


def _remove_notes(table: Table, values: Sequence[int]) -> None:
    """Leave out comments, and text at the foot."""
    rows = table.rows
    notes = {row.number for row in rows if _is_note(row, values)} | _text_at_the_foot(rows)
    if notes:
        left = listing((row.filled[0] for row in rows if row.number in notes), 3)
        table.sheet.notices.append(f"Rows with no amounts were left out: {left}.")
    table.rows = [row for row in rows if row.number not in notes]


def _is_note(row: Row, values: Sequence[int]) -> bool:
    first = row.filled[0]
    if not isinstance(first, str) or not _NOTE.match(first):
        return False
    cells = [row.at(column) for column in values]
    if any(cell != "" and is_missing(cell) for cell in cells):
        return False
    return not any(map(is_number, cells)) or (len(row.cells) <= max(values) and ":" in first)


def _text_at_the_foot(rows: list[Row]) -> set[int]:
    """Return the numbers of the last rows, if they are text set apart from the data."""
    start = len(rows)
    for k in range(len(rows) - 1, 0, -1):
        if len(rows[k].filled) > 1 or is_number(rows[k].filled[0]):
            break
        above = rows[k - 1]
        if above.number < rows[k].number - 1 or names.is_total(above.filled[0]):
            start = k
    return {row.number for row in rows[start:]}


def _check_widths(table: Table) -> None:
    width, separator = len(table.header.cells), table.sheet.separator
    if separator is None or not width:
        return
    for row in table.rows:
        if any(cell != "" for cell in row.cells[width:]):
            raise InputError(
                f"Row {row.number} has {len(row.cells)} cells but the header has {width}. "
                f"A name or an amount that contains {separator!r} needs quotation marks around it."
            )


def _mention_unheaded(table: Table, values: Sequence[int]) -> None:
    """Point out amounts that a merged heading may cover, with nothing to tell them apart."""
    for column in dict.fromkeys(values):
        unheaded = table.header.at(column + 1) == "" != table.header.at(column)
        beside = (row.at(column + 1) for row in table.rows)
        if unheaded and column + 1 not in values and any(map(is_number, beside)):
            table.sheet.notices.append(
                f"Column {column + 2} has amounts but no heading, and was not read. If it "
                f"belongs with {table.title(column)}, choose between them by number."
            )


def fill_down(table: Table, column: int, least: float = 0) -> None:
    """Repeat labels that are written once per block, if ``least`` of the cells are blank."""
    labels = block_labels([row.at(column) for row in table.rows], least)
    if labels is not None:
        pairs = zip(table.rows, labels, strict=True)
        table.rows = [row.with_cell(column, x) if len(row.filled) > 1 else row for row, x in pairs]
        notice = f"A label in {table.title(column)} was taken to hold until the next one."
        table.sheet.notices.append(notice)


def block_labels(cells: list[Cell], least: float = 0) -> list[Cell] | None:
    """Return the label of each row if blanks stand for the label above, and otherwise None.

    They do if the first row has a label and no label follows itself. Otherwise a blank may mean
    "none", as in a column that marks the foreign banks.
    """
    labels = [cell for cell in cells if cell != ""]
    blanks = len(cells) - len(labels)
    if not blanks or blanks < least * len(cells) or cells[0] == "":
        return None
    if any(a == b for a, b in pairwise(labels)) or not (len(labels) > 1 or is_period(labels[0])):
        return None
    return [labels[count - 1] for count in accumulate(int(cell != "") for cell in cells)]


def _select(table: Table, column: int, value: object) -> None:
    present = dict.fromkeys(str(row.at(column)) for row in table.rows)
    wanted = str(value).strip().removesuffix(" 00:00:00")
    same = {cell for cell in present if cell.casefold() == wanted.casefold()}
    if not same and re.fullmatch(r"\d+(\.0)?", wanted):  # pandas writes 2025.0 among blanks.
        same = {x for x in present if x.removesuffix(".0") == wanted.removesuffix(".0")}
    if not same and (day := _date(wanted)):
        same = {cell for cell in present if _date(cell) == day}
    if not same:
        raise InputError(
            f"No row has {quote(wanted)} in {table.title(column)}, which holds {listing(present)}."
        )
    before = len(table.rows)
    table.rows = [row for row in table.rows if str(row.at(column)) in same]
    table.narrowed.append(
        f"The option {option('where')} on {table.title(column)} leaves "
        f"{len(table.rows):,} of {before:,} rows."
    )


def _date(text: str) -> datetime.date | None:
    """Return the date that a cell spells, if it can be only one."""
    day, days = re.sub(r"[T ]00:00(:00)?(\.0+)?Z?$", "", text), set()
    for spelling in _DATES:
        with contextlib.suppress(ValueError):
            days.add(datetime.datetime.strptime(day, spelling).date())
    return days.pop() if len(days) == 1 else None
