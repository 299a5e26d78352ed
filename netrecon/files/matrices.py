"""A network laid out as a square matrix: its labels, which way it runs, and its links."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import headers
from netrecon.files.finding import HEADER_ROWS
from netrecon.files.numbers import Cell, is_missing, is_number, parse
from netrecon.files.sheets import Row, Sheet
from netrecon.files.tables import Table
from netrecon.files.totals import Choices, Link, total_names

SIDES = ("lenders", "borrowers")
_NO_LABELS = "labels=False (--no-labels)"
#: Words in a corner cell or a title that tell which way a matrix runs.
_CLUES = re.compile(
    r"\b(?:(?P<lenders>lend(?:ers?|ing)|creditors?|source|reporting|glaubiger|preteurs?"
    r"|from(?=.* to\b)|(?<=\bto )from)"
    r"|(?P<borrowers>borrow(?:ers?|ing)|debtors?|target|schuldner|emprunteurs?"
    r"|to(?= from\b)|(?<=\bfrom )to)"
    r"|(?P<rows>rows?|down)|(?P<columns>col(?:umn)?s?|across))\b"
)


def find_matrix(sheet: Sheet, labels: bool | None, last_row: float = math.inf) -> Table | None:
    """Find the row that repeats the names which run down the column below its corner."""
    if not labels and (labelled := _add_labels(sheet, labels is False)):
        return Table(labelled, labelled.rows[0], labelled.rows[1:], {"lender": 0})
    for k, header in enumerate(sheet.rows[:HEADER_ROWS]):
        if header.number > last_row:
            break
        first = next(c for c, cell in enumerate(header.cells) if cell != "")
        below = sheet.rows[k + 1 :]
        if table := _half_labelled(sheet, header, below):
            return table
        for corner in range(max(first - 1, 0), first + 1):
            across = {sheet.text(cell).casefold() for cell in header.cells[corner + 1 :]} - {""}
            near = below[: 2 * len(across) + HEADER_ROWS]
            down = {sheet.text(row.at(corner)).casefold() for row in near}
            if len(across) > 1 and 2 * len(across & down) > len(across):
                return Table(sheet, header, below, {"lender": corner})
    return None


def _is_amount(cell: Cell) -> bool:
    return is_missing(cell) or is_number(cell)


def _is_nil(cell: Cell) -> bool:
    return is_missing(cell) or 0 in (parse(cell, "."), parse(cell, ","))


def _add_labels(sheet: Sheet, asked: bool) -> Sheet | None:
    """Call the banks B1, B2, ... if the sheet is a square of amounts and nothing else."""
    rows = [row for row in sheet.rows if len(row.filled) > 1 or is_number(row.filled[0])]
    n, amounts = len(rows), all(_is_amount(cell) for row in rows for cell in row.cells)
    margin = 0
    while amounts and rows and all(row.at(margin) == "" for row in rows):
        margin += 1
    margin = min(margin, max((len(row.cells) for row in rows), default=0) - n)
    if not amounts or n < 2 or margin < 0 or any(any(row.cells[margin + n :]) for row in rows):
        if asked:
            raise InputError(f"With {_NO_LABELS}, the file must be a square of amounts alone.")
        return None
    cells = [[row.at(margin + c) for c in range(n)] for row in rows]
    if not asked:
        top, side = cells[0][1:], [row[0] for row in cells[1:]]
        if not all(_is_nil(cells[i][i]) for i in range(n)):
            return None
        if set(top) == set(side) and len(set(top)) == n - 1:  # These could be banks' numbers.
            symmetric = cells == [list(column) for column in zip(*cells, strict=True)]
            counted = [str(x) for x in top] in ([str(i + k) for i in range(n - 1)] for k in (0, 1))
            if cells[0][0] == "" and (cells[1][1] != "" or counted or not symmetric):
                return None
            raise InputError(
                f"The first row and column both hold {listing(top)}, which could be banks or "
                f"amounts. Say which, with labels=True (--labels) or {_NO_LABELS}."
            )
        if cells[0][0] == "" and cells[1][1] != "":
            return None
    names: list[Cell] = [f"B{i + 1}" for i in range(n)]
    body = [Row(row.number, [names[i], *cells[i]]) for i, row in enumerate(rows)]
    notices = [*sheet.notices, "The matrix has no labels, so banks are called B1, B2, ..."]
    return replace(sheet, rows=[Row(0, ["", *names]), *body], notices=notices)


def _half_labelled(sheet: Sheet, header: Row, below: list[Row]) -> Table | None:
    """Read what R writes: no corner cell, V1, V2, ... for names, or names on one axis only."""
    while header.cells[-1] == "" and all(row.cells[-1] == "" for row in below):
        header, *below = (Row(row.number, row.cells[:-1]) for row in (header, *below))
    n = len(below)
    across = header.cells[-n:]
    if n < 2 or len(header.cells) - n not in (0, 1) or len(set(across) - {""}) != n:
        return None
    widths = {len(row.cells) for row in below}
    if widths not in ({n}, {n + 1}):
        return None
    body = [row.cells[-n:] for row in below]
    if not all(_is_nil(body[i][i]) and all(map(_is_amount, body[i])) for i in range(n)):
        return None
    down = [row.at(0) for row in below] if widths == {n + 1} else across
    if widths == {n} and (len(header.cells) > n or any(map(is_number, across))):
        return None

    def spell(names: list[Cell]) -> list[str]:
        return [re.sub(r"^[xv] ?(?=\d)", "", headers.words(name)) for name in names]

    counts = [[str(i + k) for i in range(n)] for k in (0, 1)]
    if set(down) == set(across) and len(header.cells) > n:
        return None
    if spell(down) == spell(across) or (spell(across) in counts and spell(down) not in counts):
        names = down
    elif spell(down) in counts and not any(map(is_number, across)):
        names = across
    else:
        return None
    rows = [Row(row.number, [names[i], *body[i]]) for i, row in enumerate(below)]
    corner = header.cells[0] if len(header.cells) > n else ""
    return Table(sheet, Row(header.number, [corner, *names]), rows, {"lender": 0})


def find_direction(table: Table, rows: str | None) -> tuple[str, str]:
    """Return who is in the rows, and a sentence that says so and why."""
    corner = table.header.at(table.columns["lender"])
    above = [row for row in table.sheet.rows if row.number < table.header.number][-3:]
    titles = " ".join(str(cell) for row in above for cell in row.filled)
    why = "as asked"
    if rows is None and (rows := _says(str(corner), "rows")):
        why = f"as its corner {quote(corner)} says"
    elif rows is None and (rows := _says(titles, None)):
        why = "as its title says"
    elif rows is None and (captions := _captions(table, above[-1:])):
        if len(set(captions.values())) > 1:
            raise InputError(
                f"The captions {listing(captions)} disagree on whether the rows lend or borrow. "
                f"Set {option('rows')} to 'lenders' or 'borrowers'."
            )
        caption, rows = next(iter(captions.items()))
        why = f"as its caption {quote(caption)} says"
    elif rows is None:
        if re.search(r"\b(liabilit|owe[sd]|debts?\b)", headers.words(corner)):
            raise InputError(
                f"The corner {quote(corner)} does not say whether the rows lend or borrow. "
                f"Set {option('rows')} to 'lenders' or 'borrowers'."
            )
        rows, why = "lenders", f"by default; see {option('rows')}"
    return rows, f"The matrix was read with {rows} in rows, {why}."


def _captions(table: Table, above: list[Row]) -> dict[str, str]:
    """Return who is in the rows according to each caption of an axis, or of its totals."""
    corner, found = table.columns["lender"], {}
    beside = {str(cell) for row in table.rows for cell in row.cells[:corner]} - {""}
    over = {str(cell) for row in above for cell in row.cells[corner + 1 :]} - {""}
    over = over if above and above[0].at(corner) == "" else set()  # Not a title.
    for texts, axis in ((beside, "rows"), (over, "columns")):
        if len(texts) == 1 and len(headers.words(text := texts.pop()).split()) <= 3:
            found[text] = _says(text, axis)
    last_row = next((x for x in table.rows[::-1] if len(x.filled) > 2), table.header)
    margins = (str(table.header.filled[-1]), SIDES), (str(last_row.at(corner)), SIDES[::-1])
    for text, sides in margins if margins[0][0] != margins[1][0] else ():
        for role, side in zip(("assets", "liabilities"), sides, strict=True):
            if "total" in text.lower() and headers.rank(text, role):
                found[text] = side
    return {text: side for text, side in found.items() if side}


def _says(text: str, default: str | None) -> str | None:
    """Return who is in the rows according to a text such as "borrower / lender" or "lenders →"."""
    plain = headers.words(text.replace("↓", " down ").replace("→", " across "))
    clues = [match.lastgroup for match in _CLUES.finditer(plain)]
    roles = [clue for clue in clues if clue in SIDES]
    axes = [clue for clue in clues if clue not in SIDES]
    if len(set(roles)) == 2 and axes == ["columns"] and clues[0] in SIDES:
        second = clues[-1] == "columns" or "→" in text  # As in "lender → borrower".
        axes = ["rows"] if second else axes
    axis = axes[0] if axes else default
    if not roles or axis is None:
        return None
    return roles[0] if axis == "rows" else SIDES[1 - SIDES.index(roles[0])]


def check_ends(table: Table, row: Row, column: int, link: Link) -> None:
    """Refuse a loan from a bank to itself."""
    if link[0] == link[1] and link[2]:
        raise InputError(
            f"{table.place(row, column)}: a bank cannot lend to itself. Set the amount to zero."
        )


def read_matrix(
    table: Table,
    where: Mapping[str, object] | None,
    mark: str | None,
    drop_missing: bool,
    settled: Choices,
) -> tuple[list[str], list[Link]]:
    """Return the banks in the order of the rows, and the links from rows to columns."""
    down, across = _axes(table, where, settled)
    table.settle_spelling([column for column, _ in across], mark)
    links, diagonal, gaps = [], [], []
    for row, lender in down:
        for column, borrower in across:
            cell = row.at(column)
            if cell in ("0", 0) or (
                lender == borrower and (is_missing(cell) or cell in ("x", "X"))
            ):
                continue
            if value := table.amount(row, column):
                links.append((lender, borrower, value))
                if lender == borrower:
                    diagonal.append((row, column, links[-1]))
            elif value is None:
                gaps.append((row, column, {lender, borrower}))
    everyone = [name for _, name in [*down, *across]]
    totals = total_names(everyone, links, settled, table.sheet.notices)
    names = [name for _, name in down if name not in totals]
    _check_labels(names, [name for _, name in across if name not in totals])
    for row, column, link in diagonal:
        if link[0] not in totals:
            check_ends(table, row, column, link)
    gaps = [gap for gap in gaps if totals.isdisjoint(gap[2])]
    missing = [(row, column) for row, column, _ in gaps if row.at(column) != ""]
    if missing and not drop_missing:
        raise table.missing(*missing[0], "links")
    if blanks := len(gaps) - len(missing):
        table.sheet.notices.append(f"Blank cells were read as no link: {blanks:,} of them.")
    if missing:
        table.sheet.notices.append(f"Left out {len(missing):,} of the links for a missing amount.")
    return names, [link for link in links if totals.isdisjoint(link[:2])]


def _axes(
    table: Table, where: Mapping[str, object] | None, settled: Choices
) -> tuple[list[tuple[Row, str]], list[tuple[int, str]]]:
    """Return each bank's row and each bank's column, without final totals and remarks."""
    corner, text, notices = table.columns["lender"], table.sheet.text, table.sheet.notices
    labels = {text(row.at(corner)) for row in table.rows}
    by_case = {label.casefold(): label for label in labels}
    across = []
    for column in range(corner + 1, len(table.header.cells)):
        name = text(table.header.at(column))
        name = name if name in labels else by_case.get(name.casefold(), name)
        if (name and name in labels) or any(is_number(row.at(column)) for row in table.rows):
            across.append((column, name))
        elif name:
            notices.append(f"Column {quote(name)} has no amounts and was left out.")
    table.prepare([column for column, _ in across], where)
    down = [(row, text(row.at(corner))) for row in table.rows]

    (last_row, row_name), (last_column, column_name) = down[-1], across[-1]
    crossing = last_row.at(last_column)  # A real bank called "Total" lends nothing to itself.
    real = row_name == column_name and 0 in (parse(crossing, "."), parse(crossing, ","))
    for axis, name, what in ((down, row_name, "row"), (across, column_name, "column")):
        unmatched = row_name != column_name and "total" in name.lower()
        chosen = name.casefold() in settled.keep | settled.exclude
        if not real and not chosen and (headers.is_total(name) or unmatched):
            axis.pop()
            notices.append(f"The last {what}, {quote(name)}, is a total and was left out.")
    return down, across


def _check_labels(down: list[str], across: list[str]) -> None:
    for names, axis in ((down, "row"), (across, "column")):
        if "" in names:
            raise InputError(f"A {axis} of the matrix has amounts but no name.")
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"Banks repeat among the matrix's {axis}s: {listing(repeated)}.")
    if unmatched := sorted(set(down) ^ set(across)):
        raise InputError(
            f"The matrix is not square: {listing(unmatched)} must name both a row and a column."
        )
