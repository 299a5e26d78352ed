"""Observed networks: a list of links, a labelled square matrix, or GraphML."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netrecon._support import amounts
from netrecon._support.labels import check_names
from netrecon._support.matrices import SIDES
from netrecon._support.messages import listing, option, quote, sentences
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, Notice
from netrecon.files import checks, graphml, loans, repeats, stored
from netrecon.files.directions import find_direction, list_direction
from netrecon.files.fallback import Fallback
from netrecon.files.finding import NoTable, find_table, only_table
from netrecon.files.link_totals import Link, Links, find_totals
from netrecon.files.loans import Loan
from netrecon.files.matrices import find_matrix, why_no_matrix
from netrecon.files.names import is_total, spelling_notices
from netrecon.files.numbers import check_mark
from netrecon.files.options import Options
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
    missing_as_zero: bool = False,
    sum_repeats: bool = False,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a list of links, a square matrix or a GraphML file.

    Whatever is left out is reported as a :class:`~netrecon.Notice`. The network's ``notices``
    also say which way the links were read, where the file leaves that open.

    Parameters
    ----------
    path
        The file, or ``"-"`` for standard input.
    lender, borrower, amount
        The columns of a list, by header or counted from 1.
    rows
        Whether a matrix has ``"lenders"`` or ``"borrowers"`` in its rows.
    labels
        Whether a matrix's first row and column name the banks.
    drop_missing
        Leave out rows that lack their amount, their lender or their borrower.
    missing_as_zero
        Read a missing amount as no link.
    sum_repeats
        Add up the amounts of a link that is given more than once.
    sheet, where, exclude, keep, decimal, separator, encoding
        As for :func:`~netrecon.read_market`.

    Returns
    -------
    Network
        The banks and the links, without any totals among them.

    Raises
    ------
    InputError
        If an option is invalid, or the file cannot be read, is ambiguous, or has no links.

    Examples
    --------
    >>> from netrecon.sources import data_path
    >>> read_network(data_path("inputs/observed_links.csv"))
    <Network of 7 banks and 14 links>
    """
    choices, mark = Choices.of(exclude, keep), check_mark(decimal)
    options = Options(where, choices, mark, drop_missing, missing_as_zero, sum_repeats)
    if rows not in (None, *SIDES):
        raise InputError(f"{option('rows')} must be 'lenders' or 'borrowers', not {rows!r}.")
    data, asked_rows = load(path), None if isinstance(rows, Fallback) else rows
    if graphml.is_graphml(data):
        if where or any(x is not None for x in (sheet, lender, borrower, asked_rows, labels)):
            raise InputError("A GraphML file has no sheets, rows or columns to choose.")
        content = _read_graphml(data, amount, options)
    else:
        columns = {"lender": lender, "borrower": borrower, "amount": amount}
        sheets = read_sheets(data, sheet, separator, encoding)
        table = only_table(sheets, lambda found: _find_layout(found, columns, labels))
        if "amount" not in table.columns:
            content = _read_matrix(table, rows, options)
        elif asked_rows is None and labels is None:
            content = _read_list(table, stored.listed_banks(sheets), columns, options)
        else:
            raise InputError("The options rows and labels are for a matrix, and this is a list.")
    content.notices.extend(spelling_notices(list(dict.fromkeys(content.names))))
    network = _build(content.names, _added_up(content.links) if sum_repeats else content.links)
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


def _added_up(links: list[Link]) -> list[Link]:
    groups = repeats.positions([link[:2] for link in links])
    return [(*ends, amounts.total([links[k][2] for k in x])) for ends, x in groups.items()]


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
            raise NoTable(f"{error} {why_no_matrix(sheet)}") from None
        raise
    if may_be_matrix and (matrix := find_matrix(sheet, True, table.header.number)):
        return matrix  # Its banks have names such as "Target" and "Value".
    if len(set(table.columns.values())) < len(choices):
        raise InputError("lender, borrower and amount must be three different columns.")
    return table


def _totals(table: Table, names: list[str], found: list[Loan], options: Options) -> set[str]:
    """Return the names to leave out."""
    names, links = list(dict.fromkeys(names)), _links(found)
    options.choices.check(names)
    if not names:
        return set()
    links = _added_up(links) if options.sum_repeats else links
    choices = options.choices.keeping(names if stored.has_no_totals(table) else ())
    ours = stored.could_be_ours(table, links)
    try:
        return find_totals(Links.of(names, links), choices, ours, table.sheet.notices)
    except InputError:
        # A missing amount makes a total miss its sum, and is the first thing to mend.
        gaps = [x for x in found if x.amount is None and not any(map(is_total, x[:2]))]
        gaps = [x for x in gaps if not any(map(options.choices.excludes, x[:2]))]
        loans.complete(table, gaps, options)
        raise


def _links(found: Iterable[Loan]) -> list[Link]:
    return [(x.lender, x.borrower, x.amount) for x in found if x.amount is not None]


def _read_graphml(data: bytes, amount: Column, options: Options) -> _Content:
    """Read a graph. Each of its nodes is a bank, whatever its name and its amounts."""
    notices: list[str] = []
    names, links = graphml.read_graphml(data, amount, notices)
    options.choices.check(names)
    if gone := set(filter(options.choices.excludes, names)):
        notices.append(f"Left out as asked: {listing(sorted(gone))}.")
    links = [link for link in links if gone.isdisjoint(link[:2])]
    groups = repeats.positions([link[:2] for link in links])
    if len(groups) < len(links) and not options.sum_repeats:
        twice = (ends for ends, places in groups.items() if len(places) > 1)
        cases = [f"The link from {quote(i)} to {quote(j)} is given twice." for i, j in twice]
        raise InputError(f"{sentences(cases)} Add them up with {option('sum_repeats')}.")
    return _Content([name for name in names if name not in gone], links, notices)


def _read_list(
    table: Table, listed: list[str], columns: Mapping[str, Column], options: Options
) -> _Content:
    """Read a list of links. ``listed`` are the banks that the file names elsewhere."""
    notices, remarks = table.sheet.notices, list[str]()
    options = replace(options, choices=options.choices.keeping(listed))
    found = loans.in_list(table, options)
    names = list(dict.fromkeys(name for loan in found for name in (loan.lender, loan.borrower)))
    totals = _totals(table, listed + names, found, options)
    found = [loan for loan in found if totals.isdisjoint((loan.lender, loan.borrower))]
    names = [name for name in dict.fromkeys(listed + names) if name not in totals]
    if columns["lender"] is None and (direction := list_direction(table)):
        sentence, are_debts = direction
        (notices if are_debts else remarks).append(sentence)
    others = checks.rivals(table, "amount")
    if others and columns["amount"] is None and not listed:
        title = table.title(table.columns["amount"])
        notices.append(f"Read {title}, and not {listing(others)}; see {option('amount')}.")
    links = _links(loans.complete(table, found, options))
    return _Content(names, links, notices, bool(listed), remarks)


def _read_matrix(table: Table, rows: str | None, options: Options) -> _Content:
    notices, remarks = table.sheet.notices, []
    side, direction = find_direction(table, rows)
    if side == "borrowers" and rows is None:
        notices.append(direction)
    else:
        remarks.append(direction)
    axes = loans.find_axes(table, options)
    found = loans.in_matrix(table, axes, options.mark)
    if side == "borrowers":
        found = [Loan(x.borrower, x.lender, x.amount, x.row, x.column) for x in found]
    everyone = [name for _, name in (*axes.down, *axes.across)]
    totals = _totals(table, everyone, found, options)
    axes.check(totals, options.sum_repeats)
    found = [loan for loan in found if totals.isdisjoint((loan.lender, loan.borrower))]
    links = _links(loans.complete(table, found, options))
    names = [name for _, name in axes.down if name not in totals]
    return _Content(names, links, notices, remarks=remarks)
