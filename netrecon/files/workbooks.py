"""The cells of xlsx and xls workbooks."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from netrecon._support.messages import listing
from netrecon.errors import InputError
from netrecon.files.rows import Row, check_size, to_cell, to_rows

MAX_UNPACKED_BYTES = 500 * 10**6  #: of an xlsx file, which is a zip archive

_CONTENTS = "[Content_Types].xml"
#: The parts that openpyxl looks for by name.
_USUAL_PARTS = (_CONTENTS, "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels")


def read(data: bytes, sheet: str | int | None) -> list[tuple[str, list[Row]]]:
    """Return the name and the rows of the chosen sheet, or else of every visible one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not used.
            found = _open_xlsx(data) if data.startswith(b"PK") else _open_xls(data)
            visible = [name for name, shown, _ in found if shown]
            wanted = visible if sheet is None else [_choose([n for n, _, _ in found], sheet)]
            return [(name, to_rows(lines)) for name, _, lines in found if name in wanted]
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

    def value(cell: Any) -> Any:
        if type(cell.value) is int:
            with contextlib.suppress(IndexError):  # A simple export may have no styles at all.
                return _padded(cell.value, cell.number_format)
        return cell.value

    def lines(sheet: Any) -> Iterator[list[Any]]:
        sheet.reset_dimensions()  # Some programs record the wrong size.
        for row in sheet.iter_rows():
            yield [value(cell) for cell in row]

    book = load_workbook(_with_usual_names(data), read_only=True, data_only=True, keep_links=False)
    return [(s.title, s.sheet_state == "visible", lines(s)) for s in book.worksheets]


def _with_usual_names(data: bytes) -> io.BytesIO:
    """Copy parts to the names that openpyxl expects. The format ignores their case; it does not."""
    file = io.BytesIO(data)
    with zipfile.ZipFile(file) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_size(unpacked, MAX_UNPACKED_BYTES, "bytes once unpacked")
        stored = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        contents = archive.read(stored[_CONTENTS.lower()]).decode("utf-8", "replace")
        wanted = {*_USUAL_PARTS, *re.findall(r'PartName="/([^"]+)"', contents)}
        wanted |= {name for name in stored if name.startswith("xl/worksheets/")}
        absent = [name for name in wanted - set(stored.values()) if name.lower() in stored]
        copies = {name: archive.read(stored[name.lower()]) for name in absent}
    if copies:
        with zipfile.ZipFile(file, "a") as archive:
            for name, content in copies.items():
                archive.writestr(name, content)
    return file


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
        return _padded(to_cell(cell.value), style.format_str if style else "")

    def lines(sheet: Any) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return [(sheet.name, not sheet.visibility, lines(sheet)) for sheet in book.sheets()]


def _padded(value: Any, style: str | None) -> Any:
    """Keep the leading zeros of a code that is stored as 7 and shown as 007."""
    if type(value) is int and style and len(style) > 1 and not style.strip("0"):
        return str(value).zfill(len(style))
    return value
