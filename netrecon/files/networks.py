"""Observed networks: a list of links, a labelled square matrix, or GraphML."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from netrecon._support import amounts
from netrecon._support.labels import check_names
from netrecon._support.messages import listing, option
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, Notice
from netrecon.files import headers, matrices
from netrecon.files.finding import NoTable, find_table, only_table
from netrecon.files.graphml import graph_links, is_graphml, read_graphml
from netrecon.files.matrices import check_ends, find_matrix
from netrecon.files.numbers import check_mark
from netrecon.files.sheets import Sheet, load, read_sheets
from netrecon.files.tables import Column, Table
from netrecon.files.totals import Choices, Link, total_names
from netrecon.network import Network


def read_network(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    lender: str | int | None = None,
    borrower: str | int | None = None,
    amount: str | int | None = None,
    rows: str | None = None,
    labels: bool | None = None,
    where: Mapping[str, object] | None = None,
    exclude: Iterable[str] = (),
    keep: Iterable[str] = (),
    drop_missing: bool = False,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a list of links, a square matrix or a GraphML file.

    ``lender``, ``borrower`` and ``amount`` choose the columns of a list, by header or counted
    from 1. ``rows`` says whether a matrix has ``"lenders"`` or ``"borrowers"`` in its rows, and
    ``labels`` whether its first row and column name the banks. ``drop_missing`` leaves out links
    whose amount is missing. The other options are those of :func:`~netrecon.read_market`.

    Whatever is left out is reported as a :class:`~netrecon.Notice`. The network's ``notices``
    also say which way a matrix was read.

    Examples
    --------
    >>> from netrecon.sources import data_path
    >>> read_network(data_path("inputs/observed_links.csv"))
    <Network of 7 banks and 14 links>
    """
    mark, settled, data = check_mark(decimal), Choices.of(exclude, keep), load(path)
    if rows not in (None, *matrices.SIDES):
        raise InputError(f"{option('rows')} must be 'lenders' or 'borrowers', not {rows!r}.")
    notices, quiet, ordered = list[str](), list[str](), True
    if is_graphml(data):
        if where or any(choice is not None for choice in (sheet, lender, borrower, rows, labels)):
            raise InputError("A GraphML file has no sheets, rows or columns to choose.")
        names, links = read_graphml(data, amount, notices)
        totals = total_names(names, links, settled, notices)
        names = [name for name in names if name not in totals]
        links = [link for link in links if totals.isdisjoint(link[:2])]
    else:
        choices = {"lender": lender, "borrower": borrower, "amount": amount}
        sheets = read_sheets(data, sheet, separator, encoding)
        table = only_table(sheets, lambda found: _find_layout(found, choices, labels))
        notices = table.sheet.notices
        if "amount" in table.columns:
            if rows is not None or labels is not None:
                raise InputError(f"{option('rows')} and labels are for a matrix, not for a list.")
            names, links = _read_list(table, where, mark, drop_missing, settled)
            listed = [x for x in _listed_banks(sheets) if x.casefold() not in settled.exclude]
            names, ordered = listed + names, bool(listed)
        else:
            side, direction = matrices.find_direction(table, rows)
            (notices if side == "borrowers" and rows is None else quiet).append(direction)
            names, links = matrices.read_matrix(table, where, mark, drop_missing, settled)
            links = links if side == "lenders" else [(j, i, value) for i, j, value in links]
    network = _build(names, links)
    network.notices, network.ordered = (*quiet, *notices), ordered
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=2)
    return network


def from_graph(graph: Any, amount: str | None) -> Network:
    """Return the network that a networkx graph holds."""
    if not hasattr(graph, "is_directed"):
        raise InputError(f"from_networkx takes a networkx graph, not {type(graph).__name__}.")
    names = dict(zip(graph, check_names(graph), strict=True))
    return _build(*graph_links(graph, names, amount, graph.graph.get("edge_default", {})))


def _build(names: Iterable[str], links: list[Link]) -> Network:
    """Keep amounts as whole units if they fit, and as floats if not."""
    if not any(value for _, _, value in links):
        raise InputError("The file has no links: every amount is zero or missing.")
    position = {name: i for i, name in enumerate(dict.fromkeys(names))}
    lenders = [position[lender] for lender, _, _ in links]
    borrowers = [position[borrower] for _, borrower, _ in links]
    values = [value for _, _, value in links]
    unit, lossless = amounts.choose_unit(values)
    if lossless:
        return Network(position, lenders, borrowers, amounts.to_units(values, unit), unit=unit)
    return Network(position, lenders, borrowers, [float(value) for value in values])


def _find_layout(sheet: Sheet, choices: Mapping[str, Column], labels: bool | None) -> Table:
    may_be_matrix = all(choice is None for choice in choices.values())
    try:
        table = find_table(sheet, choices, ["amount"])
    except InputError as error:
        if may_be_matrix and (matrix := find_matrix(sheet, labels)):
            return matrix
        if may_be_matrix and isinstance(error, NoTable):
            raise NoTable(
                f"{error} A matrix needs the same names along its first row and first column, "
                "or else labels=False (--no-labels)."
            ) from None
        raise
    if may_be_matrix and (matrix := find_matrix(sheet, True, table.header.number)):
        return matrix  # Its banks have names such as "Target" and "Value".
    if len(set(table.columns.values())) < len(choices):
        raise InputError("lender, borrower and amount must be three different columns.")
    return table


def _read_list(
    table: Table,
    where: Mapping[str, object] | None,
    mark: str | None,
    drop_missing: bool,
    settled: Choices,
) -> tuple[list[str], list[Link]]:
    lender, borrower, column = table.columns.values()
    table.fill_down(lender, least=1 / 3)
    table.prepare([column], where)
    table.settle_spelling([column], mark)
    entries = []
    for row in table.rows:
        ends = table.sheet.text(row.at(lender)), table.sheet.text(row.at(borrower))
        if not all(ends) or (ends[0] == ends[1] and ends[0].casefold() not in settled.exclude):
            if any(map(headers.is_total, ends)) and ends[0].casefold() not in settled.keep:
                table.sheet.notices.append(f"Row {row.number} is a total and was left out.")
                continue
            if not all(ends):
                raise InputError(f"Row {row.number} has no {'borrower' if ends[0] else 'lender'}.")
        entries.append((row, ends, table.amount(row, column)))
    known = [(row, ends, value) for row, ends, value in entries if value is not None]
    table.check_unique([row for row, _, _ in known], [ends for _, ends, _ in known], "Links")
    names = [name for _, ends, _ in entries for name in ends]
    totals = total_names(
        names, [(*x, value) for _, x, value in known], settled, table.sheet.notices
    )
    names, links, gaps = [name for name in names if name not in totals], [], 0
    for row, ends, value in entries:
        if not totals.isdisjoint(ends):
            continue
        if value is not None:
            links.append((*ends, value))
            check_ends(table, row, column, links[-1])
        elif ends[0] != ends[1]:
            if not drop_missing:
                raise table.missing(row, column, "links")
            gaps += 1
    spellings = Counter(name.casefold() for name in set(names))
    if alike := [name for name in dict.fromkeys(names) if spellings[name.casefold()] > 1]:
        table.sheet.notices.append(f"These count as different banks: {listing(alike)}.")
    if gaps:
        table.sheet.notices.append(f"Left out {gaps:,} of the links for a missing amount.")
    return names, links


def _listed_banks(sheets: list[Sheet]) -> list[str]:
    """Return the names on a written workbook's second sheet, which keeps banks with no link."""
    if [sheet.name for sheet in sheets] != ["links", "banks"] or sheets[1].rows[0].at(0) != "bank":
        return []
    return [str(row.at(0)) for row in sheets[1].rows[1:] if row.at(0) != ""]
