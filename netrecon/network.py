"""A network: who lends how much to whom, stored as a list of links."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon._support.amounts import from_units, to_decimal, to_floats
from netrecon._support.display import SHOWN_ROWS, html_table
from netrecon._support.labels import check_frame, check_names
from netrecon.errors import InputError, check_positive
from netrecon.market import Market

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes


class Network:
    """Directed, weighted links between named banks.

    Link ``k`` says that bank ``lenders[k]`` lends ``amounts[k]`` to bank ``borrowers[k]``. Links
    are sorted by lender and then borrower, and zero amounts are dropped. ``notices`` says how a
    file was read.

    Parameters
    ----------
    names
        The banks' names, which are kept as a tuple of strings.
    lenders, borrowers
        The two ends of each link, as positions in ``names``, counted from 0.
    amounts
        The amount of each link.
    unit
        If given, the amounts passed in are whole numbers of this unit, and are kept exactly in
        ``units``.

    Raises
    ------
    InputError
        If a name repeats, the three lists are missing or differ in length, a position is out of
        range, a link is a self-link or is given twice, or an amount is negative, is not finite or,
        with ``unit``, is not whole.

    Examples
    --------
    >>> network = Network.from_matrix([[0, 3], [1, 0]], names=["Ash", "Elm"])
    >>> network.to_frame()
      lender borrower  amount
    0    Ash      Elm     3.0
    1    Elm      Ash     1.0
    """

    notices: tuple[str, ...] = ()
    #: False if the banks are merely in the order in which a list of links names them.
    ordered: bool = True
    #: The outside counterparty of the market that the network was rebuilt from, if it has one.
    outside: str | None = None

    def __init__(
        self,
        names: Iterable[object],
        lenders: Any = None,
        borrowers: Any = None,
        amounts: Any = None,
        *,
        unit: Decimal | None = None,
    ) -> None:
        if lenders is None or borrowers is None or amounts is None:
            calls = {"edges": "from_networkx(graph)", "columns": "from_frame(frame)"}
            call = next(
                (x for key, x in calls.items() if hasattr(names, key)), "from_matrix(matrix)"
            )
            raise InputError(
                f"Network takes names, lenders, borrowers and amounts. Try Network.{call}."
            )
        self.names: tuple[str, ...] = tuple(check_names(names))
        rows, columns = _whole(lenders, "lenders"), _whole(borrowers, "borrowers")
        if unit is None:
            values = np.asarray(amounts, dtype=float)
        else:
            unit, values = to_decimal(unit, "unit"), _whole(amounts, "With a unit, amounts")
            check_positive("unit", float(unit))
        if not (rows.ndim == 1 and rows.shape == columns.shape == values.shape):
            raise InputError("lenders, borrowers and amounts must be flat and equally long.")
        if any(((ends < 0) | (ends >= len(self))).any() for ends in (rows, columns)):
            raise InputError(f"Banks are numbered from 0 to {len(self) - 1}.")
        keep = np.flatnonzero(values != 0)
        keep = keep[np.argsort(rows[keep] * len(self) + columns[keep], kind="stable")]
        self.lenders, self.borrowers, values = rows[keep], columns[keep], values[keep]
        self._refuse(~np.isfinite(values), "has a missing or infinite amount")
        self._refuse(values < 0, "has a negative amount")
        self._refuse(self.lenders == self.borrowers, "is a self-link")
        self._refuse(np.diff(self.lenders * len(self) + self.borrowers) == 0, "is given twice")
        self.unit = unit
        self.units: np.ndarray | None = None if unit is None else values
        self.amounts: np.ndarray = values if unit is None else to_floats(values, unit)

    def _refuse(self, faulty: np.ndarray, fault: str) -> None:
        if faulty.any():
            k = faulty.argmax()
            lender, borrower = self.names[self.lenders[k]], self.names[self.borrowers[k]]
            raise InputError(f"The link from {lender} to {borrower} {fault}.")

    @classmethod
    def from_matrix(cls, matrix: Any, names: Iterable[object] | None = None) -> Network:
        """Build a network from a table of amounts.

        Parameters
        ----------
        matrix
            A square array or labelled DataFrame, with lenders in rows. A DataFrame is turned if the
            names of its axes say so, as an index named ``borrower`` does.
        names
            The banks' names. The default is the labels, or ``B1``, ``B2``, ...

        Returns
        -------
        Network
            It has a link for each cell above zero.

        Raises
        ------
        InputError
            If the matrix is not square, a cell is negative or not a finite number, the diagonal is
            not zero, or the names or labels do not fit.
        """
        if hasattr(matrix, "columns") and matrix.shape[0] == matrix.shape[1]:
            from netrecon._support.matrices import square

            names, matrix = square(matrix, None if names is None else check_names(names))
        try:
            values = np.asarray(matrix, dtype=float)
        except (TypeError, ValueError):
            raise InputError("The matrix must hold numbers, in rows of equal length.") from None
        if values.ndim != 2 or values.shape[0] != values.shape[1]:
            raise InputError(f"The matrix must be square, but its shape is {values.shape}.")
        banks = [f"B{i + 1}" for i in range(len(values))] if names is None else list(names)
        if len(banks) != len(values):
            raise InputError(f"There are {len(banks)} names for {len(values)} banks.")
        rows, columns = np.nonzero(values)
        return cls(banks, rows, columns, values[rows, columns])

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, **options: Any) -> Network:
        """Build a network from a DataFrame of links, as :func:`read_network` does from a file.

        Parameters
        ----------
        frame
            One row per link, with its lender, borrower and amount.
        options
            Those of :func:`read_network`, such as the names of the columns.

        Returns
        -------
        Network
            The banks and the links, without any totals among them.

        Raises
        ------
        InputError
            If ``frame`` is not a DataFrame, and as for :func:`read_network`.
        """
        from netrecon.files import read_network

        return read_network(check_frame(frame), **options)

    @classmethod
    def from_networkx(cls, graph: nx.DiGraph, amount: str | None = None) -> Network:
        """Build a network from a directed graph.

        Parameters
        ----------
        graph
            A networkx graph, whose edges run from lender to borrower.
        amount
            The edges' attribute that holds the amount. By default it is ``amount``, or else
            ``weight``.

        Returns
        -------
        Network
            It has a bank for each node, linked or not.

        Raises
        ------
        InputError
            If the graph is undirected or has no links, a link is a self-link or is given twice, or
            an amount is missing, negative or not a number.
        """
        from netrecon.files.networks import from_graph

        return from_graph(graph, amount)

    @property
    def links(self) -> int:
        """The number of links."""
        return len(self.amounts)

    @property
    def out_degrees(self) -> np.ndarray:
        """How many banks each bank lends to, shape (N,)."""
        return np.bincount(self.lenders, minlength=len(self))

    @property
    def in_degrees(self) -> np.ndarray:
        """How many banks each bank borrows from, shape (N,)."""
        return np.bincount(self.borrowers, minlength=len(self))

    @property
    def assets(self) -> np.ndarray:
        """Each bank's total lending, shape (N,)."""
        return self._totals(self.lenders)

    @property
    def liabilities(self) -> np.ndarray:
        """Each bank's total borrowing, shape (N,)."""
        return self._totals(self.borrowers)

    def _totals(self, ends: np.ndarray) -> np.ndarray:
        if self.units is None or self.unit is None:
            return np.bincount(ends, self.amounts, minlength=len(self))
        return to_floats(self._sum(self.units, ends), self.unit)

    def _sum(self, units: np.ndarray, ends: np.ndarray) -> np.ndarray:
        sums = np.zeros(len(self), dtype=np.int64)
        np.add.at(sums, ends, units)
        return sums

    def exact_amounts(self) -> list[Decimal]:
        """Give the amounts with no binary rounding, for writing to a file.

        Returns
        -------
        list of Decimal
            One for each link, in the order of ``amounts``.
        """
        if self.units is None or self.unit is None:
            return [Decimal(repr(amount)) for amount in self.amounts.tolist()]
        return [from_units(units, self.unit) for units in self.units.tolist()]

    def to_market(self) -> Market:
        """Forget the links and keep each bank's totals.

        Returns
        -------
        Market
            The same banks in the same order, with no capital.

        Raises
        ------
        InputError
            If the network has no links.
        """
        if self.units is None or self.unit is None:
            return Market(self.assets, self.liabilities, self.names)
        lent, borrowed = (
            [from_units(units, self.unit) for units in self._sum(self.units, ends)]
            for ends in (self.lenders, self.borrowers)
        )
        return Market(lent, borrowed, self.names)

    def to_numpy(self) -> np.ndarray:
        """Lay the amounts out as a matrix.

        Returns
        -------
        numpy.ndarray
            Floats of shape (N, N), with lenders in rows and zero for no link.
        """
        matrix = np.zeros((len(self), len(self)))
        matrix[self.lenders, self.borrowers] = self.amounts
        return matrix

    def to_frame(self) -> pd.DataFrame:
        """List the links.

        Returns
        -------
        DataFrame
            One row per link, with the columns ``lender``, ``borrower`` and ``amount``.
        """
        import pandas as pd

        names = np.array(self.names, dtype=object)
        lender, borrower = names[self.lenders], names[self.borrowers]
        return pd.DataFrame({"lender": lender, "borrower": borrower, "amount": self.amounts})

    def to_networkx(self) -> nx.DiGraph:
        """Convert to a directed graph.

        Returns
        -------
        networkx.DiGraph
            Its nodes are the names of all the banks. Each edge has its amount as ``amount``, and as
            ``weight`` too.
        """
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self.names)
        for i, j, amount in zip(self.lenders, self.borrowers, self.amounts.tolist(), strict=True):
            graph.add_edge(self.names[i], self.names[j], amount=amount, weight=amount)
        return graph

    def plot(self, ax: Axes | None = None, *, matrix: bool = False, **options: Any) -> Axes:
        """Draw the network as a graph, or as a table of links.

        Parameters
        ----------
        ax
            Where to draw. Default: a new figure.
        matrix
            Draw the table, with lenders in rows.
        options
            For a graph, ``hubs=True`` colours the hubs and draws them inside a ring of the other
            banks. ``core`` is one boolean per bank to highlight, by default the fitted core.
            ``positions`` is an (N, 2) array, or another network of the same banks. ``labels`` and
            ``legend`` are booleans. A matrix takes ``labels`` and ``colourbar``.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            If ``core`` or ``positions`` does not have an entry for each bank.
        """
        from netrecon.figures.networks import draw_adjacency, draw_graph

        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(figsize=(5, 5), layout="constrained")[1]
        draw: Any = draw_adjacency if matrix else draw_graph
        draw(ax, self, **options)
        return ax

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Network of {len(self)} banks and {self.links} links>"

    def _repr_html_(self) -> str:
        largest = np.argsort(-self.amounts, kind="stable")[:SHOWN_ROWS]
        rows = (
            (self.names[self.lenders[k]], self.names[self.borrowers[k]], self.amounts[k])
            for k in largest
        )
        caption, more = f"{repr(self)[1:-1]}, the largest first", self.links - len(largest)
        return html_table(caption, ("lender", "borrower", "amount"), rows, more)


def _whole(values: Any, what: str) -> np.ndarray:
    """Return whole numbers as int64, refusing any that this would change."""
    given = np.asarray(values)
    try:
        with np.errstate(invalid="ignore"):
            whole = given.astype(np.int64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be whole numbers of at most 18 digits.") from None
    if given.dtype.kind in "fOu" and (changed := whole != given).any():
        raise InputError(f"{what} must be whole numbers, but one is {given[changed].flat[0]}.")
    return whole
