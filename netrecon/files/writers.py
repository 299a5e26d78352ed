"""A network as CSV, TSV, xlsx, GraphML or a picture."""

import csv
import io
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import numpy as np

from netrecon._support import saving
from netrecon._support.amounts import EXACT
from netrecon._support.messages import listing, option, quote
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, Notice
from netrecon.files import link_totals, sums
from netrecon.files.numbers import is_ambiguous
from netrecon.files.rows import MAX_CELLS
from netrecon.files.stored import NO_TOTALS
from netrecon.files.text import protect
from netrecon.files.totals import Choices
from netrecon.network import Network

SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": ","}
PICTURES = (".png", ".svg", ".pdf")
SUFFIXES = (*SEPARATORS, ".xlsx", ".graphml", *PICTURES)
MAX_MATRIX_BANKS = 5_000
MAX_SHEET_LINKS = 2**20 - 1
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_network(network: Network, path: FilePath, *, matrix: bool = False) -> None:
    """Write a network in the format that the path's ending names.

    The file is replaced in one step, so a failure leaves an older one as it was. Amounts are
    written in full, and :func:`~netrecon.read_network` reads back all but the pictures.

    Parameters
    ----------
    network
        The network to write, such as ``result.network``.
    path
        Ends in ``.csv``, ``.tsv``, ``.txt``, ``.xlsx`` or ``.graphml``, or for a picture in
        ``.png``, ``.svg`` or ``.pdf``.
    matrix
        Write a table as a square matrix with lenders in rows, instead of one row per link.

    Raises
    ------
    InputError
        If ``network`` is not a :class:`~netrecon.Network`, the path cannot be written or has an
        unknown ending, or the format cannot hold so many banks or links, or one of the names.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> network = Network.from_matrix([[0, 3], [1.5, 0]], names=["Ash", "Elm"])
    >>> with TemporaryDirectory() as folder:
    ...     write_network(network, f"{folder}/links.csv")
    ...     print(Path(folder, "links.csv").read_text(), end="")
    lender,borrower,amount
    Ash,Elm,3
    Elm,Ash,1.5
    """
    if not isinstance(network, Network):
        raise InputError(f"Expected a Network, as in result.network, not {type(network).__name__}.")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not {type(path).__name__}.")
    saving.check_targets([path])
    check_format(path, network.names, matrix)
    saving.save({os.fspath(path): writer(network, path, matrix)})


def suffix(path: FilePath) -> str:
    """Return the ending that decides a path's format. With none, it is CSV."""
    return Path(path).suffix.lower() or ".csv"


def check_format(path: FilePath, names: Sequence[str], matrix: bool) -> None:
    """Refuse a format that is unknown, or that cannot hold these banks."""
    kind = suffix(path)
    if kind not in SUFFIXES:
        raise InputError(f"Cannot write '{path}': its name must end in {', '.join(SUFFIXES)}.")
    if matrix and len(names) > MAX_MATRIX_BANKS and kind in (*SEPARATORS, ".xlsx"):
        raise InputError(
            f"{option('matrix')} takes at most {MAX_MATRIX_BANKS:,} banks, not {len(names):,}."
        )
    if kind in (".xlsx", ".graphml"):
        for name in filter(_NOT_IN_XML.search, names):
            raise InputError(f"{kind} cannot hold the control character in {quote(name)}.")


def writer(content: Network | list[Network], path: FilePath, matrix: bool) -> saving.Writer:
    """Return the function that writes a network, or an ensemble as text, to an open file."""
    kind = suffix(path)
    if kind in SEPARATORS or isinstance(content, list):
        return partial(_write_text_file, content, SEPARATORS[kind], matrix)
    if kind == ".xlsx":
        return partial(_write_xlsx_matrix if matrix else _write_xlsx_list, content)
    if kind == ".graphml":
        return partial(_write_graphml, content)
    return partial(_write_picture, content, kind)


def _spell(amount: Decimal) -> str:
    return f"{amount.normalize(EXACT):f}"


def _unmistakable(amount: Decimal) -> str:
    """Spell 1.234 as 1.2340, which no reader takes for a thousand and more."""
    text = _spell(amount)
    return f"{text}0" if is_ambiguous(text) else text


def _links(network: Network, names: Sequence[str]) -> Iterator[tuple[str, str, Decimal]]:
    ends = zip(network.lenders.tolist(), network.borrowers.tolist(), strict=True)
    for (i, j), amount in zip(ends, network.exact_amounts(), strict=True):
        yield names[i], names[j], amount


def _seems_to_hold_totals(network: Network) -> bool:
    """Whether the reader would take a bank for a total, or ask, unless the file said otherwise."""
    if not 0 < 3 * network.links <= MAX_CELLS:  # A larger file cannot be read at all.
        return False
    printed = sums.as_printed([(amount,) for amount in network.exact_amounts()])
    ends = np.column_stack((network.lenders, network.borrowers))
    decision = link_totals.decide(link_totals.Links(list(network.names), ends, printed), Choices())
    return bool(decision.left_out or decision.doubts)


def _matrix_rows(network: Network, spell: Any, zero: Any) -> Iterator[list[Any]]:
    starts = np.searchsorted(network.lenders, range(len(network) + 1))
    values = network.exact_amounts()
    for start, end in zip(starts, starts[1:], strict=False):
        row = [zero] * len(network)
        for k in range(start, end):
            row[network.borrowers[k]] = spell(values[k])
        yield row


def write_text(
    stream: TextIO,
    content: Network | list[Network],
    separator: str = ",",
    *,
    matrix: bool = False,
    protected: bool = False,
) -> None:
    """Write a network, or an ensemble with a column ``draw``, to a text stream."""
    out = csv.writer(stream, delimiter=separator, lineterminator="\n")
    spell = _spell if separator == "," else _unmistakable
    banks = (content[0] if isinstance(content, list) else content).names
    names = [protect(name) for name in banks] if protected else list(banks)
    if changed := [bank for bank, name in zip(banks, names, strict=True) if bank != name]:
        warnings.warn(
            f"An apostrophe was put before {listing(changed, 3)} in the text file, so that a "
            "spreadsheet does not run it as a formula. netrecon removes it when reading.",
            Notice,
            stacklevel=2,
        )
    if matrix and not isinstance(content, list):
        out.writerow(["lender", *names])
        rows = _matrix_rows(content, spell, "0")
        out.writerows([name, *row] for name, row in zip(names, rows, strict=True))
        return
    networks = content if isinstance(content, list) else [content]
    note, blank = ([NO_TOTALS], [""]) if any(map(_seems_to_hold_totals, networks)) else ([], [])
    if isinstance(content, list):
        out.writerow(["draw", "lender", "borrower", "amount", *note])
        for draw, network in enumerate(content, start=1):
            out.writerows((draw, i, j, spell(x), *blank) for i, j, x in _links(network, names))
    else:
        out.writerow(["lender", "borrower", "amount", *note])
        out.writerows((i, j, spell(x), *blank) for i, j, x in _links(content, names))


def _write_text_file(
    content: Network | list[Network], separator: str, matrix: bool, file: BinaryIO
) -> None:
    stream = io.TextIOWrapper(file, encoding="utf-8", errors="backslashreplace", newline="")
    write_text(stream, content, separator, matrix=matrix, protected=True)
    stream.detach()


def _fits_float(amount: Decimal) -> bool:
    return Decimal(repr(float(amount))) == amount


class _Workbook:
    """A workbook that is written sheet by sheet."""

    def __init__(self, names: Sequence[str], frozen: str) -> None:
        from openpyxl import Workbook

        self.book, self.frozen = Workbook(write_only=True), frozen
        self.width = min(max(16, *map(len, names)) + 2, 50)

    def start(self, title: str, header: Sequence[str]) -> Any:
        sheet = self.book.create_sheet(title)
        sheet.freeze_panes = self.frozen
        for letter in "ABCD":
            sheet.column_dimensions[letter].width = self.width
        sheet.append([self.text(name) for name in header])
        return sheet

    def _cell(self, value: str, kind: str) -> Any:
        from openpyxl.cell import WriteOnlyCell

        cell = WriteOnlyCell(self.book.worksheets[-1], value)
        cell.data_type = kind
        return cell

    def text(self, value: str) -> Any:
        """Return a cell that is never a formula."""
        cell = self._cell(value, "s")
        cell.number_format = "@"
        return cell

    def number(self, amount: Decimal) -> Any:
        """Return a cell that keeps every digit."""
        return self._cell(_spell(amount), "n")


def _write_xlsx_matrix(network: Network, file: BinaryIO) -> None:
    out = _Workbook(network.names, frozen="B2")
    sheet = out.start("matrix", ["lender", *network.names])

    def spell(amount: Decimal) -> Any:
        return out.number(amount) if _fits_float(amount) else out.text(_unmistakable(amount))

    for name, row in zip(network.names, _matrix_rows(network, spell, 0), strict=True):
        sheet.append([out.text(name), *row])
    out.book.save(file)


def _write_xlsx_list(network: Network, file: BinaryIO) -> None:
    if network.links > MAX_SHEET_LINKS:
        raise InputError(f"A sheet holds at most {MAX_SHEET_LINKS:,} links. Write CSV instead.")
    out, header = _Workbook(network.names, frozen="A2"), ["lender", "borrower", "amount"]
    exact = not all(map(_fits_float, network.exact_amounts()))
    sheet = out.start("links", [*header, "exact amount"] if exact else header)
    for lender, borrower, amount in _links(network, network.names):
        cells = [out.text(lender), out.text(borrower), out.number(amount)]
        sheet.append([*cells, out.text(_unmistakable(amount))] if exact else cells)
    sheet = out.start("banks", ["bank", "assets", "liabilities"])
    totals = zip(network.names, network.assets, network.liabilities, strict=True)
    for name, lent, borrowed in totals:
        sheet.append([out.text(name), float(lent), float(borrowed)])
    out.book.save(file)


def _write_graphml(network: Network, file: BinaryIO) -> None:
    import networkx as nx

    graph = network.to_networkx()
    for name in network.names:  # igraph looks for a name and Gephi for a label, not for the id.
        graph.nodes[name].update(name=name, label=name)
    for lender, borrower, amount in _links(network, network.names):
        if not _fits_float(amount):
            graph.edges[lender, borrower]["exact_amount"] = _spell(amount)
    nx.write_graphml(graph, file, named_key_ids=True)


def _write_picture(network: Network, kind: str, file: BinaryIO) -> None:
    from netrecon.figures.networks import network_figure

    save_figure(lambda: network_figure(network), kind, file)


def save_figure(draw: Callable[[], Any], kind: str, file: BinaryIO) -> None:
    """Write the figure that ``draw`` returns, in the format of the ending ``kind``."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        draw().savefig(file, format=kind[1:])
    if any("missing from" in str(warning.message) for warning in caught):
        warnings.warn("The picture's font lacks letters of some names.", Notice, stacklevel=2)
