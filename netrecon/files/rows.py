"""Rows of cells, in one form whatever they were read from."""

import datetime
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from netrecon.errors import InputError
from netrecon.files.numbers import Cell

MAX_CELLS = 10**7

_INVISIBLE = "\u200b\u200e\u200f\u2060"


class Row(NamedTuple):
    """A row that is not blank. ``number`` counts from 1, as a spreadsheet shows it."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def with_cell(self, column: int, cell: Cell) -> "Row":
        return Row(self.number, [*map(self.at, range(column)), cell, *self.cells[column + 1 :]])

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


def check_size(size: int, limit: int, unit: str) -> None:
    """Refuse a file that is past a limit."""
    if size > limit:
        raise InputError(
            f"The file is too large: the limit is {limit:,} {unit}. "
            "Save only the rows and columns that are needed."
        )


def to_rows(lines: Iterable[Iterable[Any]]) -> list[Row]:
    """Return the lines that are not blank."""
    rows, size = [], 0
    for number, line in enumerate(lines, start=1):
        cells = [to_cell(value) for value in line]
        check_size(size := size + len(cells), MAX_CELLS, "cells")
        if cells.count("") < len(cells):
            rows.append(Row(number, cells))
    return rows


def to_cell(value: Any) -> Cell:
    """Return a value as text without spaces around it, or as a plain number."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else value.strip().strip(_INVISIBLE).strip()
    if isinstance(value, np.floating):
        value = float(str(value))  # By way of text, a float32 gains no digits.
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) <= 2**53 else value
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else value if type(value) is int else str(value)
