"""A network laid out as a square matrix: where it is, and what labels it has."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from netrecon._support.matrices import words
from netrecon._support.messages import listing
from netrecon.errors import InputError
from netrecon.files.headings import HEADER_ROWS
from netrecon.files.numbers import Cell, is_amount, is_missing, is_number, is_zero
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet
from netrecon.files.tables import Table, is_text

NO_LABELS = "labels=False (--no-labels)"


def find_matrix(sheet: Sheet, labels: bool | None, last_row: float = math.inf) -> Table | None:
    """Find a matrix whose header is in ``last_row`` at the latest."""
    if not labels and (table := _unlabelled(sheet, asked=labels is False)):
        return table
    for k, header in enumerate(sheet.rows[:HEADER_ROWS]):
        if header.number > last_row:
            break
        below = sheet.rows[k + 1 :]
        if table := _half_labelled(sheet, header, below) or _labelled(sheet, header, below):
            return table
        if table := _labelled_on_the_right(sheet, header, below):
            return table
    return None


def why_no_matrix(sheet: Sheet) -> str:
    """Say what keeps a sheet from being a matrix."""
    for header, row in pairwise(sheet.rows[:HEADER_ROWS]):
        across = header.cells[1:] if len(header.cells) >= len(row.cells) else header.cells
        if len(row.filled) > 2 and all(map(is_amount, row.cells[1:])):
            down = [x.at(0) for x in sheet.rows if x.number >= row.number]
            if is_text(header) and not is_amount(row.cells[0]):
                return f"As a matrix, its {labels_differ(down, [x for x in across if x != ''])}"
            break
    return f"A matrix needs the same names along its first row and first column, or {NO_LABELS}."


def labels_differ(down: Sequence[Cell], across: Sequence[Cell]) -> str:
    """Name the labels that only one axis has."""
    lone = [
        f"only the {axis} have {listing(found)}"
        for axis, own, other in (("rows", down, set(across)), ("columns", across, set(down)))
        if (found := [label for label in own if label not in other])
    ]
    return f"rows' and columns' labels differ: {', and '.join(lone)}. Give both the same names."


def _labelled(sheet: Sheet, header: Row, below: list[Row]) -> Table | None:
    """Take a row as the header if it repeats the names that run down below its corner."""
    first = header.cells.index(header.filled[0])
    for corner in range(max(first - 1, 0), first + 1):
        across = {sheet.text(cell).casefold() for cell in header.cells[corner + 1 :]} - {""}
        near = below[: 2 * len(across) + HEADER_ROWS]
        down = {sheet.text(row.at(corner)).casefold() for row in near}
        if len(across) > 1 and 2 * len(across & down) > len(across):
            return Table(sheet, header, below, {"lender": corner})
    return None


def _labelled_on_the_right(sheet: Sheet, header: Row, below: list[Row]) -> Table | None:
    """Read a matrix whose rows end with their names, by moving that column to the front."""
    if not below or is_amount(name := below[0].filled[-1]) or name not in header.cells:
        return None
    last = below[0].cells.index(name)
    header, *below = (
        Row(row.number, [row.at(last), *row.cells[:last], *row.cells[last + 1 :]])
        for row in (header, *below)
    )
    return _labelled(sheet, header, below)


def _is_nil(cell: Cell) -> bool:
    return is_missing(cell) or is_zero(cell)


# No labels


def _unlabelled(sheet: Sheet, asked: bool) -> Table | None:
    """Call the banks B1, B2, ... if the sheet is a square of amounts and nothing else."""
    rows = _square_of_amounts(sheet)
    if rows is None and asked:
        raise InputError(f"With {NO_LABELS}, the file must be a square of amounts alone.")
    if rows is None or not (asked or _lacks_labels([row.cells for row in rows])):
        return None
    names: list[Cell] = [f"B{i + 1}" for i in range(len(rows))]
    body = [Row(row.number, [name, *row.cells]) for name, row in zip(names, rows, strict=True)]
    header = Row(0, ["", *names])
    notices = [*sheet.notices, "The matrix has no labels, so banks are called B1, B2, ..."]
    return Table(replace(sheet, rows=[header, *body], notices=notices), header, body, {"lender": 0})


def _square_of_amounts(sheet: Sheet) -> list[Row] | None:
    """Return the rows without titles or blank margins, if they are a square of amounts."""
    rows = [row for row in sheet.rows if len(row.filled) > 1 or is_number(row.filled[0])]
    n = len(rows)
    if n < 2 or not all(is_amount(cell) for row in rows for cell in row.cells):
        return None
    blank_columns = min(row.cells.index(row.filled[0]) for row in rows)
    margin = min(blank_columns, max(len(row.cells) for row in rows) - n)
    if margin < 0 or any(any(row.cells[margin + n :]) for row in rows):
        return None
    return [Row(row.number, [row.at(margin + c) for c in range(n)]) for row in rows]


def _lacks_labels(cells: list[list[Cell]]) -> bool:
    """Whether the first row and column of a square of numbers are amounts, not banks' numbers."""
    if not all(_is_nil(row[i]) for i, row in enumerate(cells)):
        return False
    if cells[0][0] == "" and cells[1][1] != "":  # The corner is blank, but the diagonal is not.
        return False
    top, side = cells[0][1:], [row[0] for row in cells[1:]]
    if set(top) != set(side) or len(set(top)) < len(top):
        return True
    if not all(_is_nil(row[1 + top.index(row[0])]) for row in cells[1:]):
        return True  # As labels, they would make a bank lend to itself.
    symmetric = cells == [list(column) for column in zip(*cells, strict=True)]
    if cells[0][0] == "" and (_counts(top) or not symmetric):
        return False
    raise InputError(
        f"The first row and column both hold {listing(top)}, which could be banks or "
        f"amounts. Say which, with labels=True (--labels) or {NO_LABELS}."
    )


# Labels on one axis


def _half_labelled(sheet: Sheet, header: Row, below: list[Row]) -> Table | None:
    """Read what R writes: no corner cell, V1, V2, ... for names, or names on one axis only."""
    while header.cells[-1] == "" and all(row.cells[-1] == "" for row in below):
        header, *below = (Row(row.number, row.cells[:-1]) for row in (header, *below))
    n = len(below)
    if not _has_square_body(header, below):
        return None
    across, has_corner = header.cells[-n:], len(header.cells) > n
    if len(below[0].cells) == n:  # The rows have no labels.
        names = None if has_corner or any(map(is_number, across)) else across
    else:
        down = [row.at(0) for row in below]
        names = None if has_corner and set(down) == set(across) else _real_names(down, across)
    if names is None:
        return None
    rows = [
        Row(row.number, [name, *row.cells[-n:]]) for name, row in zip(names, below, strict=True)
    ]
    corner = header.cells[0] if has_corner else ""
    return Table(sheet, Row(header.number, [corner, *names]), rows, {"lender": 0})


def _has_square_body(header: Row, below: list[Row]) -> bool:
    """Whether a header of N names has N rows of N amounts below it, with none on the diagonal."""
    n = len(below)
    if n < 2 or len(header.cells) - n not in (0, 1) or len(set(header.cells[-n:]) - {""}) != n:
        return False
    if {len(row.cells) for row in below} not in ({n}, {n + 1}):
        return False
    body = (row.cells[-n:] for row in below)
    return all(_is_nil(cells[i]) and all(map(is_amount, cells)) for i, cells in enumerate(body))


def _real_names(down: list[Cell], across: list[Cell]) -> list[Cell] | None:
    """Return the axis that names the banks, if the other only numbers them or respells them."""
    if _as_in_r(down) == _as_in_r(across) or (_counts(across) and not _counts(down)):
        return down
    return across if _counts(down) and not any(map(is_number, across)) else None


def _as_in_r(names: Sequence[Cell]) -> list[str]:
    """Return names without their punctuation, or the X or V that R puts before a number."""
    return [re.sub(r"^[xv] ?(?=\d)", "", words(name)) for name in names]


def _counts(names: Sequence[Cell]) -> bool:
    """Whether labels just count, from 0 or from 1."""
    return _as_in_r(names) in ([str(i + first) for i in range(len(names))] for first in (0, 1))
