"""A file as sheets of cells, whether it is text or a workbook.

The content decides the format, since a name such as ``.xls`` is often given to a text file.
"""

import datetime
import io
import math
import os
import re
import sys
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from netrecon._support.messages import listing, option
from netrecon._support.saving import FilePath
from netrecon.errors import InputError
from netrecon.files import text
from netrecon.files.numbers import Cell

MAX_BYTES = 100 * 10**6
MAX_UNPACKED_BYTES = 500 * 10**6  #: of an xlsx file, which is a zip archive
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


@dataclass
class Sheet:
    """The rows of a text file, which has a separator, or of a workbook's sheet."""

    rows: list[Row]
    name: str = ""
    separator: str | None = None
    notices: list[str] = field(default_factory=list)
    is_frame: bool = False

    def text(self, cell: Cell) -> str:
        """Return a cell as a name, with one spelling for letters and spaces that look alike."""
        name = unicodedata.normalize("NFC", str(cell)).replace("\xa0", " ")
        return name if self.separator is None else text.unprotect(name)


def load(path: FilePath) -> Any:
    """Return the bytes of a file, or of standard input for ``-``. A DataFrame stays as it is."""
    if hasattr(path, "itertuples"):
        return path
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not {type(path).__name__}.")
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with Path(os.path.expanduser(path)).open("rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, MAX_BYTES, "bytes")
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}.") from None
    _check_size(len(data), MAX_BYTES, "bytes")
    return data


def _check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"The file is too large: the limit is {limit:,} {unit}. "
            "Save only the rows and columns that are needed."
        )


def read_sheets(
    data: Any, sheet: str | int | None, separator: str | None, encoding: str | None
) -> list[Sheet]:
    """Return the chosen sheet, or else every visible sheet that holds anything."""
    if not isinstance(data, bytes):
        sheets = [_read_frame(data)]
    elif data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets = _read_workbook(data, sheet)
    elif sheet is not None:
        raise InputError(f"{option('sheet')} was given, but the file is not a workbook.")
    else:
        sheets = [_read_text(data, separator, encoding)]
    if not any(found.rows for found in sheets):
        raise InputError("The file is empty." if sheet is None else f"Sheet {sheet} is empty.")
    return [found for found in sheets if found.rows]


def _read_text(data: bytes, separator: str | None, encoding: str | None) -> Sheet:
    notices: list[str] = []
    content = text.decode(data, encoding, notices)
    if re.match(r"\s*(<[?!a-zA-Z]\w+[\s>]|%PDF|[\[{]\s*[\[{\"])", content):
        raise InputError("The file holds HTML, XML, JSON or PDF. Save it as CSV or xlsx.")
    _check_size(max(map(content.count, ",;\t|")) + content.count("\n"), MAX_CELLS, "cells")
    lines, separator = text.split(content, separator)
    return Sheet(_rows(lines), separator=separator, notices=notices)


def _read_frame(frame: Any) -> Sheet:
    """Lay a DataFrame out as a sheet. Its index is a column unless it only numbers the rows."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        labels = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=labels, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    return Sheet(_rows([frame.columns, *cells.itertuples(index=False)]), is_frame=True)


def _rows(lines: Iterable[Iterable[Any]]) -> list[Row]:
    rows, size = [], 0
    for number, line in enumerate(lines, start=1):
        cells = [_cell(value) for value in line]
        _check_size(size := size + len(cells), MAX_CELLS, "cells")
        if cells.count("") < len(cells):
            rows.append(Row(number, cells))
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip() if value.isascii() else value.strip().strip(_INVISIBLE).strip()
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) <= 2**53 else value
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else value if type(value) is int else str(value)


def _read_workbook(data: bytes, sheet: str | int | None) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not used.
            found = _open_xlsx(data) if data.startswith(b"PK") else _open_xls(data)
            visible = [name for name, shown, _ in found if shown]
            wanted = visible if sheet is None else [_choose([n for n, _, _ in found], sheet)]
            return [Sheet(_rows(lines), name) for name, _, lines in found if name in wanted]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The libraries raise many kinds for a damaged file.
        raise InputError(
            "The file cannot be opened as an xlsx or xls workbook. It may be damaged, have a "
            "password, or be of another format, such as ods. Save it again as xlsx or CSV."
        ) from error


def _choose(names: list[str], sheet: str | int) -> str:
    if isinstance(sheet, str):
        for name in names:
            if name.strip().casefold() == sheet.strip().casefold():
                return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"There is no sheet {sheet!r}. The sheets, from 1, are {listing(names, 30)}.")


def _open_xlsx(data: bytes) -> list[tuple[str, bool, Iterator[list[Any]]]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    _check_size(unpacked, MAX_UNPACKED_BYTES, "bytes once unpacked")

    def value(cell: Any) -> Any:
        return _padded(cell.value, cell.number_format) if type(cell.value) is int else cell.value

    def lines(sheet: Any) -> Iterator[list[Any]]:
        sheet.reset_dimensions()  # Some programs record the wrong size.
        for row in sheet.iter_rows():
            yield [value(cell) for cell in row]

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [(s.title, s.sheet_state == "visible", lines(s)) for s in book.worksheets]


def _open_xls(data: bytes) -> list[tuple[str, bool, Iterator[list[Any]]]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:  # Errors and truth values are stored as numbers.
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _padded(_cell(cell.value), style.format_str if style else "")

    def lines(sheet: Any) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return [(sheet.name, not sheet.visibility, lines(sheet)) for sheet in book.sheets()]


def _padded(value: Any, style: str | None) -> Any:
    """Keep the leading zeros of a code that is stored as 7 and shown as 007."""
    if type(value) is int and style and len(style) > 1 and not style.strip("0"):
        return str(value).zfill(len(style))
    return value
