"""A market as the searches see it: a bipartite graph of nodes with whole-number sizes.

A bank that both lends and borrows is two nodes, called twins, which may not be linked.
A side on which a bank has nothing gives no node. Lenders come first. A solution is an
int64 array with one row ``(lender node, borrower node, units)`` per link.
"""

from typing import NamedTuple

import numpy as np

from netrecon._support.amounts import to_units
from netrecon.errors import InputError
from netrecon.market import Market
from netrecon.network import Network

NO_NODE = -1


class Nodes(NamedTuple):
    lenders: int  #: nodes below this number lend, and the others borrow
    size: np.ndarray  #: each node's total in units
    twin: np.ndarray  #: the same bank's node on the other side, or NO_NODE
    bank: np.ndarray  #: each node's position in the market


def nodes_of(market: Market) -> Nodes:
    return nodes_with(market.asset_units, market.liability_units)


def nodes_with(lent: np.ndarray, borrowed: np.ndarray) -> Nodes:
    lending, borrowing = np.flatnonzero(lent), np.flatnonzero(borrowed)
    node = np.full((2, len(lent)), NO_NODE)
    node[0, lending] = np.arange(len(lending))
    node[1, borrowing] = len(lending) + np.arange(len(borrowing))
    return Nodes(
        lenders=len(lending),
        size=np.concatenate((lent[lending], borrowed[borrowing])),
        twin=np.concatenate((node[1, lending], node[0, borrowing])),
        bank=np.concatenate((lending, borrowing)),
    )


def sides(nodes: Nodes) -> np.ndarray:
    """Return 0 for each lender and 1 for each borrower: its row in a table of costs."""
    return (np.arange(len(nodes.size)) >= nodes.lenders).astype(np.int64)


def signed_sizes(nodes: Nodes) -> np.ndarray:
    """Return the sizes, negative for borrowers, so that a balanced group's add up to zero."""
    return np.where(sides(nodes) == 0, nodes.size, -nodes.size)


def degrees(nodes: Nodes, links: np.ndarray) -> np.ndarray:
    return np.bincount(links[:, :2].ravel(), minlength=len(nodes.size))


def price(nodes: Nodes, tables: np.ndarray, links: np.ndarray) -> float:
    """Return the cost of ``links``, given :meth:`netrecon.LinkCosts.tables`."""
    return float(tables[sides(nodes), degrees(nodes, links)].sum())


def to_network(market: Market, nodes: Nodes, links: np.ndarray) -> Network:
    lenders, borrowers = nodes.bank[links[:, 0]], nodes.bank[links[:, 1]]
    return Network(market.names, lenders, borrowers, links[:, 2], unit=market.unit)


def from_network(market: Market, network: Network) -> np.ndarray:
    """Return the links of a network that has exactly the market's banks and totals."""
    if not isinstance(network, Network) or network.names != market.names:
        raise InputError("start must be a Network of the same banks, in the same order.")
    units = np.array(to_units(network.exact_amounts(), market.unit), dtype=np.int64)
    nodes = nodes_of(market)
    node = np.full((2, len(market)), len(nodes.size))  # One more, for sides that should be empty.
    node[sides(nodes), nodes.bank] = np.arange(len(nodes.size))
    links = np.column_stack((node[0, network.lenders], node[1, network.borrowers], units))
    totals = np.zeros(len(nodes.size) + 1, dtype=np.int64)
    np.add.at(totals, links[:, :2], links[:, 2:])
    if totals[-1] or (totals[:-1] != nodes.size).any():
        raise InputError("start must match the market's totals exactly, in whole units.")
    return links[units > 0]
