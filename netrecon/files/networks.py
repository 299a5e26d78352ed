"""Observed networks: a list of links, a labelled square matrix, or GraphML."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from netrecon._support import amounts
from netrecon._support.labels import check_names
from netrecon._support.matrices import SIDES
from netrecon._support.messages import listing, option
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, Notice
from netrecon.files import graphml, loans
from netrecon.files.banks import Options
from netrecon.files.directions import find_direction
from netrecon.files.fallback import Fallback
from netrecon.files.finding import NoTable, find_table, only_table
from netrecon.files.link_totals import NO_TOTALS, Link, Links, find_totals
from netrecon.files.loans import Loan
from netrecon.files.matrices import NO_LABELS, find_matrix
from netrecon.files.names import is_total
from netrecon.files.numbers import check_mark
from netrecon.files.sheets import Sheet, load, read_sheets
from netrecon.files.tables import Column, Table
from netrecon.files.totals import Choices
from netrecon.network import Network


class _Content(NamedTuple):
    """What a file holds, once its totals are left out."""

    names: list[str]
    links: list[Link]
    notices: list[str]
    ordered: bool = True  #: whether the file sets the order of the banks
    remarks: Sequence[str] = ()  #: notices that are not worth a warning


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
    options = Options(where, Choices.of(exclude, keep), drop_missing, check_mark(decimal))
    if rows not in (None, *SIDES):
        raise InputError(f"{option('rows')} must be 'lenders' or 'borrowers', not {rows!r}.")
    data, asked_rows = load(path), None if isinstance(rows, Fallback) else rows
    if graphml.is_graphml(data):
        if where or any(x is not None for x in (sheet, lender, borrower, asked_rows, labels)):
            raise InputError("A GraphML file has no sheets, rows or columns to choose.")
        content = _read_graphml(data, amount, options.choices)
    else:
        columns = {"lender": lender, "borrower": borrower, "amount": amount}
        sheets = read_sheets(data, sheet, separator, encoding)
        table = only_table(sheets, lambda found: _find_layout(found, columns, labels))
        if "amount" not in table.columns:
            content = _read_matrix(table, rows, options)
        elif asked_rows is None and labels is None:
            content = _read_list(table, _listed_banks(sheets), options)
        else:
            raise InputError("The options rows and labels are for a matrix, and this is a list.")
    network = _build(content.names, content.links)
    network.notices, network.ordered = (*content.remarks, *content.notices), content.ordered
    for notice in content.notices:
        warnings.warn(notice, Notice, stacklevel=2)
    return network


def from_graph(graph: Any, amount: str | None) -> Network:
    """Return the network that a networkx graph holds."""
    if not hasattr(graph, "is_directed"):
        raise InputError(f"from_networkx takes a networkx graph, not {type(graph).__name__}.")
    names = dict(zip(graph, check_names(graph), strict=True))
    return _build(*graphml.graph_links(graph, names, amount, graph.graph.get("edge_default", {})))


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
                f"or else {NO_LABELS}."
            ) from None
        raise
    if may_be_matrix and (matrix := find_matrix(sheet, True, table.header.number)):
        return matrix  # Its banks have names such as "Target" and "Value".
    if len(set(table.columns.values())) < len(choices):
        raise InputError("lender, borrower and amount must be three different columns.")
    return table


def _totals(
    names: list[str], links: list[Link], choices: Choices, all_banks: bool, notices: list[str]
) -> set[str]:
    """Return the names to leave out. With ``all_banks``, the file says that it has no totals."""
    names = list(dict.fromkeys(names))
    choices.check(names)
    if not names:
        return set()
    return find_totals(Links.of(names, links), choices.keeping(names if all_banks else ()), notices)


def _table_totals(table: Table, names: list[str], found: list[Loan], options: Options) -> set[str]:
    all_banks = any(NO_TOTALS in str(cell) for cell in table.header.cells)
    try:
        return _totals(names, _links(found), options.choices, all_banks, table.sheet.notices)
    except InputError:
        # A missing amount makes a total miss its sum, and is the first thing to mend.
        gaps = [x for x in found if x.amount is None and not any(map(is_total, x[:2]))]
        gaps = [x for x in gaps if not any(map(options.choices.excludes, x[:2]))]
        loans.complete(table, gaps, options.drop_missing)
        raise


def _links(found: Iterable[Loan]) -> list[Link]:
    return [(x.lender, x.borrower, x.amount) for x in found if x.amount is not None]


def _read_graphml(data: bytes, amount: Column, choices: Choices) -> _Content:
    notices: list[str] = []
    names, links = graphml.read_graphml(data, amount, notices)
    totals = _totals(names, links, choices, graphml.says_no_totals(data), notices)
    names = [name for name in names if name not in totals]
    return _Content(names, [link for link in links if totals.isdisjoint(link[:2])], notices)


def _read_list(table: Table, listed: list[str], options: Options) -> _Content:
    """Read a list of links. ``listed`` are the banks that the file names elsewhere."""
    notices, choices = table.sheet.notices, options.choices.keeping(listed)
    found = loans.in_list(table, options.where, options.mark, choices)
    names = list(dict.fromkeys(name for loan in found for name in (loan.lender, loan.borrower)))
    totals = _table_totals(table, listed + names, found, options._replace(choices=choices))
    found = [loan for loan in found if totals.isdisjoint((loan.lender, loan.borrower))]
    names = [name for name in dict.fromkeys(listed + names) if name not in totals]
    spellings = Counter(name.casefold() for name in names)
    if alike := [name for name in names if spellings[name.casefold()] > 1]:
        notices.append(f"These count as different banks: {listing(alike)}.")
    links = _links(loans.complete(table, found, options.drop_missing))
    return _Content(names, links, notices, ordered=bool(listed))


def _read_matrix(table: Table, rows: str | None, options: Options) -> _Content:
    notices, remarks = table.sheet.notices, []
    side, direction = find_direction(table, rows)
    if side == "borrowers" and rows is None:
        notices.append(direction)
    else:
        remarks.append(direction)
    axes = loans.find_axes(table, options.where, options.choices)
    found = loans.in_matrix(table, axes, options.mark)
    if side == "borrowers":
        found = [Loan(x.borrower, x.lender, x.amount, x.row, x.column) for x in found]
    everyone = [name for _, name in (*axes.down, *axes.across)]
    totals = _table_totals(table, everyone, found, options)
    axes.check(totals)
    found = [loan for loan in found if totals.isdisjoint((loan.lender, loan.borrower))]
    links = _links(loans.complete(table, found, options.drop_missing))
    names = [name for _, name in axes.down if name not in totals]
    return _Content(names, links, notices, remarks=remarks)


def _listed_banks(sheets: list[Sheet]) -> list[str]:
    """Return the names on a written workbook's second sheet, which keeps banks with no link."""
    if [sheet.name for sheet in sheets] != ["links", "banks"] or sheets[1].rows[0].at(0) != "bank":
        return []
    return [str(row.at(0)) for row in sheets[1].rows[1:] if row.at(0) != ""]
