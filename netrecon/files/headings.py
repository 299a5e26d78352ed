"""A header of several rows, joined into one.

Everything between the header and the first bank is header. A row there is told from a bank by
having no name, and by holding words, dates or codes where the banks hold amounts.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from netrecon.files import headers, names
from netrecon.files.numbers import Cell, is_amount, is_date, is_number, is_period, is_zero, parse
from netrecon.files.rows import Row

#: The header is looked for in this many rows that are not blank,
HEADER_ROWS = 100
#: and the columns of names among this many.
NAME_COLUMNS = 12
#: What pandas and R call a column that has no heading.
_PLACEHOLDER = re.compile(r"Unnamed: \d+\w*|\.\.\.\d+|X(\.\d+)?")


class Title(str):
    """A column's headings, joined. ``parts`` holds them from the top down."""

    parts: list[Cell]


def parts(title: Cell) -> list[Cell]:
    """Return the headings that a column's title is made of."""
    return title.parts if isinstance(title, Title) else [title]


def possible_headers(rows: Sequence[Row], joined: bool = True) -> Iterator[tuple[Row, int]]:
    """Yield each early row joined with those that continue it, and the position after them."""
    data = [row for row in rows[: 2 * HEADER_ROWS] if any(map(is_number, row.filled))]
    texts = _text_columns(data)
    column = texts[0] if texts else min((x.cells.index(x.filled[0]) for x in data), default=0)
    last = min(len(rows), HEADER_ROWS)
    for start in range(last):
        stop = start + 1
        while joined and stop < last and _continues(rows[start], rows[stop], column, texts):
            stop += 1
        yield join(rows[start:stop], texts), stop


def join(lines: Sequence[Row], texts: Sequence[int] = ()) -> Row:
    """Join rows of headings. A heading also covers the blanks to its right, but for ``texts``."""
    if len(lines) == 1:
        return lines[0]
    cells: list[Cell] = []
    blank: list[Cell] = [""] * len(lines)
    above = blank
    for column in range(max(len(line.cells) for line in lines)):
        own = [_heading(line, column) for line in lines]
        top = next((k for k, cell in enumerate(own) if cell != ""), None)
        if top is None or column in texts:
            cells.append(title := _title(own))
            del title.parts[1:]  # Lower down, a column of items holds words that are not headings.
            above = blank if column in texts else above
        else:
            above = above[:top] + own[top:]
            cells.append(_title(above))
    return Row(lines[0].number, cells)


def _heading(row: Row, column: int) -> Cell:
    return "" if _PLACEHOLDER.fullmatch(str(row.at(column))) else row.at(column)


def _title(cells: list[Cell]) -> Title:
    """Leave out a column's number, which an option would confuse with its position."""
    kept = [x for x in dict.fromkeys(cells) if not (len(str(x)) < 4 and is_amount(x))]
    title = Title(" ".join(map(str, kept)))
    title.parts = kept or [""]
    return title


def _text_columns(data: Sequence[Row]) -> list[int]:
    """Return the columns that hold text beside the amounts, the most varied first."""
    variety = {}
    for column in range(min(NAME_COLUMNS, max((len(row.cells) for row in data), default=0))):
        cells = [row.at(column) for row in data if row.at(column) != ""]
        text = [cell for cell in cells if not is_amount(cell)]
        if text and 2 * len(text) >= len(cells):
            variety[column] = len(set(text))
    return sorted(variety, key=lambda column: -variety[column])


def _continues(header: Row, row: Row, column: int, texts: list[int]) -> bool:
    """Whether a row is more of the header above it. ``column`` is that of the names."""
    if len(header.filled) < 2 or (len(row.filled) == 1 and is_period(row.filled[0])):
        return False
    name, above = _heading(row, column), _heading(header, column)
    if numbers := [cell for cell in row.filled if is_number(cell) and not is_zero(cell)]:
        if (name == "" or is_heading(name)) and _divides(header, row, texts):
            return True
        unnamed = (_is_no_name(row.at(c), header.at(c), bool(texts)) for c in texts or [column])
        return all(unnamed) and (
            counts(numbers) or is_padded(numbers) or all(map(is_date, numbers))
        )
    heads_names = above == "" or any(headers.rank(above, role) for role in ("bank", "lender"))
    may_be_title = len(header.filled) - (above != "") < 2  # One that holds a comma.
    if name in ("", "-", above):
        return heads_names or not may_be_title or len(row.filled) == 1
    if len(row.filled) == 1:  # pandas gives the heading of the names a row to itself.
        return above == "" and is_heading(name)
    if may_be_title or not heads_names or sum(not is_amount(cell) for cell in row.cells) < 2:
        return False
    return is_heading(name) or _divides(header, row, texts)


def _divides(header: Row, row: Row, texts: list[int]) -> bool:
    """Whether a row has a cell under a blank that follows a heading of amounts."""
    return any(
        _heading(header, c) == "" != row.at(c) and _heading(header, c - 1) != ""
        for c in range(1, len(row.cells))
        if c not in texts and c - 1 not in texts
    )


def _is_no_name(cell: Cell, above: Cell, among_text: bool) -> bool:
    return cell in ("", above) or names.is_label(cell) or (among_text and is_number(cell))


def is_heading(name: Cell) -> bool:
    """Whether a cell is a word such as "Bank" or "Code", which heads names and is none."""
    text = str(name)
    return not re.search(r"\d", text) and (names.is_label(text) or headers.rank(text, "bank") > 0)


def counts(numbers: Sequence[Cell]) -> bool:
    """Whether numbers count up, as 1, 2 or (1), (2), (3) or 10, 20, 30 do."""
    values = [abs(parse(cell, ".") or Decimal(0)) for cell in numbers]
    steps = {b - a for a, b in pairwise(values)}
    return len(steps) == 1 and (steps == {1} or (len(values) > 2 and min(steps) > 1))


def is_padded(numbers: Sequence[Cell]) -> bool:
    """Whether numbers have leading zeros, as the codes 0010 and 0020 do."""
    return bool(numbers) and all(re.fullmatch(r"0\d+", str(cell)) for cell in numbers)
