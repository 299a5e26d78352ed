"""Each form in which a term may be given, as one list of cells."""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from netrecon._support import amounts
from netrecon._support.matrices import read_frame
from netrecon._support.messages import for_file, quietly
from netrecon.errors import InputError
from netrecon.files import read_network
from netrecon.files.fallback import fallback
from netrecon.files.pairs import read_pairs
from netrecon.network import Network
from netrecon.terms.layout import Cells

#: A link cost or a rate may be no larger, so that sums of them stay finite.
MOST_COST = 1e100
#: Besides NaN, the value of each term that says nothing.
_NO_TERM = {"max": np.inf, "previous": 0}
_NOT_AN_ARGUMENT = " Give that option to read_network, and pass its result as previous."
_LINKS = ["lender", "borrower", "amount"]


class File(NamedTuple):
    """A file with all the options that its reader takes, as a command gives it."""

    path: Any
    options: dict[str, Any]


class Given(NamedTuple):
    """One term as it was given. Its cells count in ``names``, or else in the market's banks."""

    cells: Cells
    names: Sequence[str] | None
    size: int = 0


def is_sum(name: str) -> bool:
    """Whether a term is a sum of money, and so is kept exactly."""
    return name in ("amount", "max")


def pairs(source: Any, options: dict[str, Any]) -> tuple[dict[str, Given], list[str], list[str]]:
    """Return the terms in a table of pairs, the banks that it names, and the reader's notices."""
    if source is None:
        return {}, [], []
    if isinstance(source, File):
        source, options = source
    if not (hasattr(source, "columns") or isinstance(source, str | os.PathLike)):
        raise InputError(f"pairs must be a file or a DataFrame, not {type(source).__name__}.")
    try:
        table = read_pairs(source, **options)
    except InputError as error:
        raise InputError(for_file(str(error), "pairs")) from None
    banks = list(dict.fromkeys(name for pair in table.ends for name in pair))
    position = {name: i for i, name in enumerate(banks)}
    ends = [(position[i], position[j]) for i, j in table.ends]
    at, given = np.array(ends, dtype=np.int64).reshape(-1, 2), {}
    for name, column in table.columns.items():
        if rows := [k for k, value in enumerate(column) if value is not None]:
            values = np.array([column[k] for k in rows], object if is_sum(name) else float)
            given[name] = Given(Cells(at[rows, 0], at[rows, 1], values), banks)
    return given, banks, [for_file(notice, "pairs") for notice in table.notices]


def previous(source: Any, decimal: str | None, encoding: str | None, notices: list[str]) -> Given:
    """Return last period's loans, from a file, a network, a DataFrame of links or a matrix."""
    if isinstance(source, str | os.PathLike):
        options = {"decimal": fallback(decimal), "encoding": fallback(encoding)}
        source = _read_previous(File(source, options), notices, _NOT_AN_ARGUMENT)
    elif isinstance(source, File):
        source = _read_previous(source, notices, "")
    if isinstance(source, Network):
        return Given(Cells(source.lenders, source.borrowers, source.amounts), source.names)
    if not set(_LINKS) <= set(getattr(source, "columns", ())):
        return matrix("previous", source)
    links, _, more = pairs(source[_LINKS], {})
    notices += more
    if "amount" not in links:
        raise InputError("The previous network has no links.")
    return links["amount"]


def _read_previous(file: File, notices: list[str], caveat: str) -> Network:
    """``caveat`` follows any advice to set an option that Terms does not take."""

    def explain(message: str) -> str:
        advises = re.search(r"\(--(?!decimal|encoding)", message)
        return for_file(message + caveat if advises else message, "previous")

    try:
        with quietly():
            network = read_network(file.path, **file.options)
    except InputError as error:
        raise InputError(explain(str(error))) from None
    notices += map(explain, network.notices)
    return network


def matrix(name: str, source: Any) -> Given:
    """Return the cells of an array or a labelled frame that are not NaN."""
    lenders = borrowers = None
    if hasattr(source, "columns"):
        lenders, borrowers, frame = read_frame(source)
        source = frame.astype(object).where(frame.notna(), None).to_numpy()
    exact, values = _as_numbers(name, source, must_be_square=lenders is None)
    rows, columns = np.nonzero(~np.isnan(values) & (values != _NO_TERM.get(name, np.nan)))
    size, values = len(values), values[rows, columns]
    negative = (values < 0) & (name != "rate")
    for faulty, fault in ((negative, "negative"), (np.abs(values) > MOST_COST, "too large")):
        if faulty.any():
            i, j = rows[faulty.argmax()], columns[faulty.argmax()]
            pair = f"row {i} to column {j}"
            if lenders and borrowers:
                pair = f"{lenders[i]} to {borrowers[j]}"
            raise InputError(f"{name} from {pair} is {fault}: {values[faulty.argmax()]:g}.")
    if is_sum(name):
        distinct, which = np.unique(exact[rows, columns], return_inverse=True)
        values = np.array([amounts.to_decimal(x, name) for x in distinct], dtype=object)[which]
    if lenders is None or borrowers is None:
        return Given(Cells(rows, columns, values), None, size)
    return Given(Cells(rows, len(lenders) + columns, values), [*lenders, *borrowers])


def _as_numbers(name: str, source: Any, must_be_square: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return a matrix as it was given, and as floats."""
    try:
        exact = np.asarray(source.toarray() if hasattr(source, "toarray") else source)
        values = exact.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a matrix of numbers, with NaN for none.") from None
    if values.ndim != 2 or (must_be_square and len(values) != len(values.T)):
        raise InputError(f"{name} must be a square matrix, but its shape is {values.shape}.")
    if exact.dtype == bool and name != "previous":
        raise InputError(f"{name} must hold numbers, not True and False.")
    return exact, values
