"""Terms of single pairs: a table with a lender, a borrower and any of four columns."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from netrecon._support.matrices import words
from netrecon._support.messages import all_at_once, listing, option, quote, sentences
from netrecon.errors import InputError
from netrecon.files import checks, headers, loans, repeats
from netrecon.files.finding import NoTable, describe_columns, only_table
from netrecon.files.headings import possible_headers
from netrecon.files.numbers import Cell, check_mark, parse
from netrecon.files.options import Options, Where
from netrecon.files.rows import Row
from netrecon.files.sheets import Sheet, load, read_sheets
from netrecon.files.tables import Table, candidates

COLUMNS = ("amount", "max", "link_cost", "rate")
#: Tried in this order, so that "Maximum amount" is a limit and not a known loan.
_HEADERS = {
    "rate": re.compile(r"\b(rates?|interest|(unit|variable) ?costs?|costs? per unit)\b"),
    "link_cost": re.compile(r"\b((link|fixed) ?(cost|charge)s?|costs? (of|per) (a )?link)\b"),
    "max": re.compile(r"\b(max(imum)?(amount|loan|exposure)?|limits?|cap|ceiling|upper)\b"),
}
_SHARE = re.compile(r"%|\b(per ?cent|pct|share|of capital)")
_NO_LIMIT = frozenset({"inf", "+inf", "infinity", "∞", "unlimited", "no limit"})


class Pairs(NamedTuple):
    ends: list[tuple[str, str]]  #: each row's lender and borrower
    columns: dict[str, list[Decimal | None]]  #: each row's terms, None where it has none
    notices: list[str]


def read_pairs(
    source: Any,
    *,
    sheet: str | int | None = None,
    where: Where = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Pairs:
    """Read a file or a DataFrame, with the options of :func:`~netrecon.read_market`."""
    options = Options(where, mark=check_mark(decimal))
    table = only_table(read_sheets(load(source), sheet, separator, encoding), _find_layout)
    terms = {role: column for role, column in table.columns.items() if role in COLUMNS}
    pairs = loans.pairs_in_list(table, list(terms.values()), options)
    rows, ends = [row for row, _ in pairs], [pair for _, pair in pairs]
    if cases := [
        f"The pair from {quote(lender)} to {quote(borrower)} is repeated, in rows "
        f"{' and '.join(str(rows[k].number) for k in places)}."
        for (lender, borrower), places in repeats.positions(ends).items()
        if len(places) > 1
    ]:
        raise InputError(f"{sentences(cases)} Give each pair one row.")
    checks.check_one_unit(table, rows, list(terms.values()))
    table.rows = [_plain(row, terms) for row in rows]
    table.settle_spelling(list(terms.values()), options.mark)
    columns = {role: _read_column(table, role, rows) for role in terms}
    return Pairs(ends, columns, table.sheet.notices)


def _read_column(table: Table, role: str, as_written: list[Row]) -> list[Decimal | None]:
    column = table.columns[role]
    cells = [row.at(column) for row in as_written]
    values = all_at_once(lambda row: table.money(row, column, signed=role == "rate"), table.rows)
    if role in ("amount", "max") and any(map(_is_dash, cells)):
        table.sheet.notices.append(f"A dash under {role} was read as 0, which rules out the loan.")
    if role != "rate":
        return values
    pairs = zip(values, cells, strict=True)
    return [rate / 100 if rate and str(cell).endswith("%") else rate for rate, cell in pairs]


def _is_dash(cell: Cell) -> bool:
    return not any(map(str.isdigit, str(cell))) and parse(cell, ".") == 0


def _plain(row: Row, columns: dict[str, int]) -> Row:
    """Blank a limit of infinity, and take the per cent sign off a rate."""
    if "max" in columns and str(row.at(columns["max"])).lower() in _NO_LIMIT:
        row = row.with_cell(columns["max"], "")
    if "rate" in columns and (rate := str(row.at(columns["rate"]))).endswith("%"):
        row = row.with_cell(columns["rate"], rate[:-1].strip())
    return row


def term_in(cell: Cell) -> str | None:
    """Return the term that a header names, if any."""
    text = words(cell)
    known = headers.rank(re.sub(r"\b(known|fixed|observed)\b", "", text), "amount") >= headers.PLAIN
    role = next((role for role, pattern in _HEADERS.items() if pattern.search(text)), None)
    return role or ("amount" if known or text == "known" else None)


def _find_layout(sheet: Sheet) -> Table:
    """Find the first row that names a lender, a borrower and a term."""
    for header, stop in possible_headers(sheet.rows):
        found = {role: candidates(header, role, None) for role in ("lender", "borrower")}
        for column, cell in enumerate(header.cells):
            if role := term_in(cell):
                found.setdefault(role, []).append(column)
        if len(found) > 2 and all(found.values()):
            _check_header(header, found, sheet.notices)
            return Table(sheet, header, sheet.rows[stop:], {x: y[0] for x, y in found.items()})
    raise NoTable(
        f"It needs the columns lender and borrower, and at least one of {', '.join(COLUMNS)}. "
        f"{describe_columns(sheet)}"
    )


def _check_header(header: Row, found: dict[str, list[int]], notices: list[str]) -> None:
    """Refuse columns that are ambiguous or hold shares, and mention those that are not read."""
    for role, columns in found.items():
        titles = [str(header.at(column)) for column in columns]
        if len(titles) > 1:
            raise InputError(f"More than one column could be {role}: {listing(titles)}. Keep one.")
        if role in ("amount", "max") and _SHARE.search(titles[0].lower()):
            raise InputError(
                f"Column {quote(titles[0])} must hold amounts, not shares. A share of capital for "
                f"all loans is set with {option('limit')}."
            )
        if role == "rate" and re.search(r"%|\bbps?\b", titles[0]):
            notices.append("The rates were read as they stand, as costs per unit lent.")
    used = {columns[0] for columns in found.values()}
    if rest := [cell for c, cell in enumerate(header.cells) if cell != "" and c not in used]:
        notices.append(f"These columns are not terms and were not read: {listing(rest)}.")
