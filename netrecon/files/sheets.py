"""A file as sheets of cells, whether it is text or a workbook.

The content decides the format, since a name such as ``.xls`` is often given to a text file.
"""

import os
import re
import sys
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from netrecon._support.messages import option
from netrecon._support.saving import FilePath
from netrecon.errors import InputError
from netrecon.files import encodings, formats, rows, text, workbooks
from netrecon.files.numbers import Cell
from netrecon.files.rows import Row, check_size, to_rows

MAX_BYTES = 100 * 10**6


@dataclass
class Sheet:
    """The rows of a text file, which has a separator, or of a workbook's sheet."""

    rows: list[Row]
    name: str = ""
    separator: str | None = None
    notices: list[str] = field(default_factory=list)
    is_frame: bool = False
    is_turned: bool = False  #: its rows are the file's columns
    #: A DataFrame's name for its columns, such as "lender".
    columns_name: str = ""
    #: By row number, a DataFrame's index of whole numbers, if they could be banks' IDs.
    index: dict[int, str] = field(default_factory=dict)

    def text(self, cell: Cell) -> str:
        """Return a cell as a name, with one spelling for letters and spaces that look alike."""
        name = unicodedata.normalize("NFC", str(cell)).replace("\xa0", " ")
        return name if self.separator is None else text.unprotect(name)


class Loaded(NamedTuple):
    """The bytes of a file that is to be read twice, as standard input could not be."""

    data: bytes


def load(path: FilePath | Loaded) -> Any:
    """Return the bytes of a file, or of standard input for ``-``. A DataFrame stays as it is."""
    if isinstance(path, Loaded):
        return path.data
    if hasattr(path, "itertuples"):
        return path
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not {type(path).__name__}.")
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with Path(os.path.expanduser(path)).open("rb") as file:
                check_size(os.fstat(file.fileno()).st_size, MAX_BYTES, "bytes")
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}.") from None
    check_size(len(data), MAX_BYTES, "bytes")
    return data


def read_sheets(
    data: Any, sheet: str | int | None, separator: str | None, encoding: str | None
) -> list[Sheet]:
    """Return the chosen sheet, or else every visible sheet that holds anything."""
    if not isinstance(data, bytes):
        sheets = [_read_frame(data)]
    elif data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets = [Sheet(found, name) for name, found in workbooks.read(data, sheet)]
    elif sheet is not None:
        raise InputError(f"{option('sheet')} was given, but the file is not a workbook.")
    else:
        sheets = [_read_text(data, separator, encoding)]
    if not any(found.rows for found in sheets):
        raise InputError("The file is empty." if sheet is None else f"Sheet {sheet} is empty.")
    return [found for found in sheets if found.rows]


def _read_text(data: bytes, separator: str | None, encoding: str | None) -> Sheet:
    formats.check_format(data)
    notices: list[str] = []
    content = encodings.decode(data, encoding, notices)
    if re.match(r"\s*(<[?!a-zA-Z]\w+[\s>]|%PDF|[\[{]\s*[\[{\"])", content):
        raise InputError("The file holds HTML, XML, JSON or PDF. Save it as CSV or xlsx.")
    check_size(max(map(content.count, ",;\t|")) + content.count("\n"), rows.MAX_CELLS, "cells")
    lines, separator = text.split(content, separator)
    return Sheet(to_rows(lines), separator=separator, notices=notices)


def _read_frame(frame: Any) -> Sheet:
    """Lay a DataFrame out as a sheet. Its index is a column, unless it is just whole numbers."""
    sheet = Sheet([], is_frame=True, columns_name=str(frame.columns.name or ""))
    levels = frame.columns.nlevels
    is_numbers = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    if not is_numbers or set(map(str, frame.index)) == set(map(str, frame.columns)):
        labels = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=labels, allow_duplicates=True)
    elif frame.index.is_unique and set(frame.index) != set(range(len(frame))):
        sheet.index = {number: str(label) for number, label in enumerate(frame.index, levels + 1)}
    cells = frame.astype(object).where(frame.notna(), None)
    header = [frame.columns.get_level_values(level) for level in range(levels)]
    sheet.rows = to_rows([*header, *cells.itertuples(index=False)])
    return sheet
