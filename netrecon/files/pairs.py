"""Terms of single pairs: a table with a lender, a borrower and any of four columns."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from netrecon._support.amounts import to_decimal
from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import headers
from netrecon.files.finding import HEADER_ROWS, NoTable, only_table
from netrecon.files.numbers import Cell, check_mark, parse
from netrecon.files.sheets import Row, Sheet, load, read_sheets
from netrecon.files.tables import Table, candidates, describe_header

COLUMNS = ("amount", "max", "link_cost", "rate")
#: Tried in this order, so that "Maximum amount" is a limit and not a known loan.
_HEADERS = {
    "rate": re.compile(r"\b(rates?|interest|(unit|variable) ?costs?|costs? per unit)\b"),
    "link_cost": re.compile(r"\b((link|fixed) ?(cost|charge)s?|costs? (of|per) (a )?link)\b"),
    "max": re.compile(r"\b(max(imum)?(amount|loan|exposure)?|limits?|cap|ceiling|upper)\b"),
}
_NO_LIMIT = frozenset({"inf", "+inf", "infinity", "∞", "unlimited", "no limit"})


class Pairs(NamedTuple):
    ends: list[tuple[str, str]]  #: each row's lender and borrower
    columns: dict[str, list[Decimal | None]]  #: each row's terms, None where it has none
    notices: list[str]


def read_pairs(
    source: Any, *, sheet: str | int | None, decimal: str | None, encoding: str | None
) -> Pairs:
    """Read a file or a DataFrame."""
    mark = check_mark(decimal)
    if hasattr(source, "columns"):
        sheets = [_as_sheet(source)]
    else:
        sheets = read_sheets(load(source), sheet, None, encoding)
    table = only_table(sheets, _find_layout)
    lender, borrower, *values = table.columns.values()
    table.fill_down(lender, least=1 / 3)
    table.prepare(values, None)
    rows, ends, notices = [], [], table.sheet.notices
    for row in table.rows:
        pair = table.sheet.text(row.at(lender)), table.sheet.text(row.at(borrower))
        if (not all(pair) or pair[0] == pair[1]) and any(map(headers.is_total, pair)):
            notices.append(f"Row {row.number} is a total and was left out.")
        elif not all(pair):
            raise InputError(f"Row {row.number} has no {'borrower' if pair[0] else 'lender'}.")
        else:
            rows.append(row)
            ends.append(pair)
    first: dict[tuple[str, str], int] = {}
    for row, pair in zip(rows, ends, strict=True):
        if first.setdefault(pair, row.number) != row.number:
            raise InputError(
                f"The pair from {quote(pair[0])} to {quote(pair[1])} is repeated, in rows "
                f"{first[pair]} and {row.number}. Give each pair one row."
            )
    table.rows = [_plain(row, table.columns) for row in rows]
    table.settle_spelling(values, mark)
    columns = {
        role: [table.amount(row, column, signed=role == "rate") for row in table.rows]
        for role, column in table.columns.items()
        if role in COLUMNS
    }
    for k, rate in enumerate(columns.get("rate", ())):
        if rate and str(rows[k].at(table.columns["rate"])).endswith("%"):
            columns["rate"][k] = rate / 100
    for role in ("amount", "max"):
        if role in columns and any(_is_dash(row.at(table.columns[role])) for row in rows):
            notices.append(f"A dash under {role} was read as 0, which rules out the loan.")
    return Pairs(ends, columns, notices)


def _is_dash(cell: Cell) -> bool:
    return not any(map(str.isdigit, str(cell))) and parse(cell, ".") == 0


def _plain(row: Row, columns: dict[str, int]) -> Row:
    """Blank a limit of infinity, and take the per cent sign off a rate."""
    if "max" in columns and str(row.at(columns["max"])).lower() in _NO_LIMIT:
        row = row.with_cell(columns["max"], "")
    if "rate" in columns and (rate := str(row.at(columns["rate"]))).endswith("%"):
        row = row.with_cell(columns["rate"], rate[:-1].strip())
    return row


def _role(cell: Cell) -> str | None:
    text = headers.words(cell)
    known = headers.rank(re.sub(r"\b(known|fixed|observed)\b", "", text), "amount") >= headers.PLAIN
    role = next((role for role, pattern in _HEADERS.items() if pattern.search(text)), None)
    return role or ("amount" if known or text == "known" else None)


def _find_layout(sheet: Sheet) -> Table:
    """Find the first row that names a lender, a borrower and a term."""
    for k, header in enumerate(sheet.rows[:HEADER_ROWS]):
        found = {role: candidates(header, role, None) for role in ("lender", "borrower")}
        for column, cell in enumerate(header.cells):
            if role := _role(cell):
                found.setdefault(role, []).append(column)
        if len(found) < 3 or not all(found.values()):
            continue
        for role, columns in found.items():
            if len(columns) > 1:
                named = listing(header.at(column) for column in columns)
                raise InputError(f"More than one column could be {role}: {named}. Keep one.")
        for title in (header.at(found[x][0]) for x in ("amount", "max") if x in found):
            if re.search(r"%|\b(per ?cent|pct|share|of capital)", str(title).lower()):
                raise InputError(
                    f"Column {quote(title)} must hold amounts, not shares. A share of capital for "
                    f"all loans is set with {option('limit')}."
                )
        table = Table(sheet, header, sheet.rows[k + 1 :], {x: y[0] for x, y in found.items()})
        used = table.columns.values()
        if rest := [x for c, x in enumerate(header.cells) if x != "" and c not in used]:
            sheet.notices.append(f"These columns are not terms and were not read: {listing(rest)}.")
        if "rate" in found and re.search(r"%|\bbps?\b", str(header.at(found["rate"][0]))):
            sheet.notices.append("The rates were read as they stand, as costs per unit lent.")
        return table
    widest = max(sheet.rows[:20], key=lambda row: len(row.filled))
    raise NoTable(
        f"It needs the columns lender and borrower, and at least one of {', '.join(COLUMNS)}. "
        f"{describe_header(widest)}"
    )


def _as_sheet(frame: Any) -> Sheet:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = [[str(name) for name in frame.columns]]
    rows += frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Sheet([Row(k, list(map(_as_cell, row))) for k, row in enumerate(rows) if any(row)])


def _as_cell(value: Any) -> Cell:
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if not is_number or abs(value) == math.inf:
        return str(value).strip()
    if value == int(value):
        return int(value)
    return float(to_decimal(abs(value), "A term")) * (-1 if value < 0 else 1)
