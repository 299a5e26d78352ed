"""The cells of xlsx and xls workbooks."""

import contextlib
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from netrecon._support.messages import listing
from netrecon.errors import InputError
from netrecon.files.numbers import CURRENCY
from netrecon.files.rows import Row, check_size, to_cell, to_rows

MAX_UNPACKED_BYTES = 500 * 10**6  #: of an xlsx file, which is a zip archive

_CONTENTS = "[Content_Types].xml"
_STYLES, _WORKBOOK = "xl/styles.xml", "xl/workbook.xml"
#: The parts that openpyxl looks for by name.
_USUAL_PARTS = (_CONTENTS, _STYLES, _WORKBOOK, "xl/_rels/workbook.xml.rels")
#: All that the cells' values depend on in the styles and the workbook: elements and attributes.
_NEEDED = {
    "numFmts": (),
    "numFmt": ("numFmtId", "formatCode"),
    "cellXfs": (),
    "xf": ("numFmtId",),
    "workbookPr": ("date1904",),
    "sheets": (),
    "sheet": ("name", "sheetId", "state", "id"),
}
_ROOT = re.compile(rb"<((?:\w+:)?worksheet)\b[^>]*>")
_CELLS = re.compile(rb"<((?:\w+:)?sheetData)\b.*</\1>", re.DOTALL)
_FONT = re.compile(rb"<((?:\w+:)?rPr)>.*?</\1>", re.DOTALL)
#: The sign of a currency in a number format, without the [$-409] that only names a language.
_FORMAT_SIGN = re.compile(r"\[\$([^]-]*)[^]]*\]")

#: Each cell's value and its number format, row by row.
Lines = Iterator[list[tuple[Any, str]]]


def read(data: bytes, sheet: str | int | None) -> list[tuple[str, list[Row]]]:
    """Return the name and the rows of the chosen sheet, or else of every visible one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not used.
            found = _open_xlsx(data) if data.startswith(b"PK") else _open_xls(data)
            visible = [name for name, shown, _ in found if shown]
            wanted = visible if sheet is None else [_choose([n for n, _, _ in found], sheet)]
            return [(name, _as_shown(lines)) for name, _, lines in found if name in wanted]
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


def _open_xlsx(data: bytes) -> list[tuple[str, bool, Lines]]:
    from openpyxl import load_workbook

    def style(cell: Any) -> str:
        if type(cell.value) in (int, float):
            with contextlib.suppress(IndexError):  # A simple export may have no styles at all.
                return str(cell.number_format or "")
        return ""

    def lines(sheet: Any) -> Lines:
        sheet.reset_dimensions()  # Some programs record the wrong size.
        for row in sheet.iter_rows():
            yield [(cell.value, style(cell)) for cell in row]

    book = load_workbook(_bare_copy(data), read_only=True, data_only=True, keep_links=False)
    return [(s.title, s.sheet_state == "visible", lines(s)) for s in book.worksheets]


def _bare_copy(data: bytes) -> io.BytesIO:
    """Copy a workbook with nothing but its cells and their number formats.

    openpyxl rejects a whole file for one attribute that it does not know, or for the case of a
    part's name. Other programs write both, and spreadsheets do not mind.
    """
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(file, "w") as copy:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_size(unpacked, MAX_UNPACKED_BYTES, "bytes once unpacked")
        stored = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        if _CONTENTS.lower() not in stored:
            raise InputError(
                f"The file is an archive of {listing(stored.values(), 3)}, not an xlsx workbook. "
                "Unpack it, or if it is an ods or other spreadsheet, save it as xlsx or CSV."
            )
        contents = archive.read(stored[_CONTENTS.lower()]).decode("utf-8", "replace")
        wanted = {*_USUAL_PARTS, *re.findall(r'PartName="/([^"]+)"', contents)}
        wanted |= {name.replace("\\", "/") for name in stored.values()}
        for name in wanted | {name for name in stored if name.startswith("xl/worksheets/")}:
            if (part := name.lower()) in stored and not part.startswith("docprops/"):
                copy.writestr(name, _bare_part(part, archive.read(stored[part])))
    return file


def _bare_part(name: str, content: bytes) -> bytes:
    if name in (_STYLES, _WORKBOOK):
        return ElementTree.tostring(_pruned(ElementTree.fromstring(content or b"<styleSheet/>")))
    if (root := _ROOT.search(content[:10_000])) and (cells := _CELLS.search(content)):
        content = content[: root.end()] + cells[0] + b"</" + root[1] + b">"
    return _FONT.sub(b"", content)


def _pruned(element: ElementTree.Element) -> ElementTree.Element:
    def plain(name: str) -> str:
        return name.rpartition("}")[2]

    needed = _NEEDED.get(plain(element.tag), ())
    copy = ElementTree.Element(
        element.tag, {k: x for k, x in element.items() if plain(k) in needed}
    )
    copy.extend(_pruned(child) for child in element if plain(child.tag) in _NEEDED)
    return copy


def _open_xls(data: bytes) -> list[tuple[str, bool, Lines]]:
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
        return to_cell(cell.value)

    def style(cell: Any) -> str:
        found = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return (found.format_str or "") if found and cell.ctype == xlrd.XL_CELL_NUMBER else ""

    def lines(sheet: Any) -> Lines:
        return ([(value(cell), style(cell)) for cell in row] for row in sheet.get_rows())

    return [(sheet.name, not sheet.visibility, lines(sheet)) for sheet in book.sheets()]


def _as_shown(lines: Lines) -> list[Row]:
    """Return a sheet's rows. Where formats show several currencies, amounts keep their signs."""
    signs: defaultdict[int, dict[int, str]] = defaultdict(dict)

    def values(number: int, line: list[tuple[Any, str]]) -> Iterator[Any]:
        for column, (value, style) in enumerate(line):
            if value and (sign := CURRENCY.search(_FORMAT_SIGN.sub(r"\1", style))):
                signs[number][column] = sign[0]
            yield _padded(value, style)

    rows = to_rows(values(number, line) for number, line in enumerate(lines, start=1))
    if len({sign for own in signs.values() for sign in own.values()}) > 1:
        for row in rows:
            for column, sign in signs[row.number].items():
                cell = row.cells[column]
                row.cells[column] = f"{sign}{cell:.15g}" if type(cell) is float else f"{sign}{cell}"
    return rows


def _padded(value: Any, style: str) -> Any:
    """Keep the leading zeros of a code that is stored as 7 and shown as 007."""
    if type(value) is int and len(style) > 1 and not style.strip("0"):
        return str(value).zfill(len(style))
    return value
