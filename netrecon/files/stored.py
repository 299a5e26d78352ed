"""How a table that netrecon wrote is known again, so that none of its banks passes for a total."""

import graphlib
from collections.abc import Sequence
from itertools import pairwise

from netrecon.files.link_totals import Link
from netrecon.files.numbers import is_zero
from netrecon.files.sheets import Sheet
from netrecon.files.tables import Table

#: In a header or a corner cell, this says that every name in the file is a bank.
NO_TOTALS = "no totals"
_COLUMNS = ["lender", "borrower", "amount"]


def listed_banks(sheets: list[Sheet]) -> list[str]:
    """Return the names on a written workbook's second sheet, which keeps banks with no link."""
    if [sheet.name for sheet in sheets] != ["links", "banks"] or sheets[1].rows[0].at(0) != "bank":
        return []
    return [str(row.at(0)) for row in sheets[1].rows[1:] if row.at(0) != ""]


def has_no_totals(table: Table) -> bool:
    """Whether a table says so, or is a matrix just as netrecon writes it.

    Such a matrix has a zero where a row and a column of totals would cross.
    """
    (corner, *banks), rows = table.header.cells, table.sheet.rows[1:]
    if any(NO_TOTALS in str(cell) for cell in table.header.cells):
        return True
    return (
        corner == "lender"
        and banks == [row.at(0) for row in rows]
        and all(is_zero(row.at(k)) for k, row in enumerate(rows, start=1))
    )


def could_be_ours(table: Table, links: Sequence[Link]) -> bool:
    """Whether a list has our header, and its links are sorted by one order of the banks."""
    if table.sheet.rows[0].cells not in (_COLUMNS, ["draw", *_COLUMNS]):
        return False
    if len(links) < len(table.rows) or not all(x and i != j for i, j, x in links):
        return False
    order = graphlib.TopologicalSorter[str]()
    for one, other in pairwise(links):
        end = int(one[0] == other[0])
        order.add(str(other[end]), str(one[end]))
    try:
        order.prepare()
    except graphlib.CycleError:
        return False
    return True
