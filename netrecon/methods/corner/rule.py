"""The north-west corner rule.

Lay the lenders end to end along a line, each as long as its assets, and the borrowers along
the same line. The corner rule links every lender to the borrowers that it overlaps:

    lenders    |---- 5 ----|-- 3 --|
    borrowers  |- 2 -|----- 6 -----|      links of 2, 3 and 3

An *order* lists the lender nodes and then the borrower nodes.
"""

import numpy as np

from netrecon.methods.engine.nodes import NO_NODE, Nodes


def overlaps(nodes: Nodes, order: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the lender position, borrower position and amount of each link, in rule order."""
    lent, borrowed = (np.cumsum(side) for side in np.split(nodes.size[order], [nodes.lenders]))
    cuts = np.union1d(lent, borrowed)
    rows, columns = np.searchsorted(lent, cuts), np.searchsorted(borrowed, cuts)
    return rows, nodes.lenders + columns, np.diff(cuts, prepend=0)


def corner_rule(nodes: Nodes, order: np.ndarray) -> np.ndarray:
    """Return the links that the corner rule makes of ``order``, self-links included."""
    rows, columns, amounts = overlaps(nodes, order)
    return np.column_stack((order[rows], order[columns], amounts))


def has_self_link(nodes: Nodes, links: np.ndarray) -> bool:
    return bool((nodes.twin[links[:, 0]] == links[:, 1]).any())


def safe_order(nodes: Nodes, banks: np.ndarray) -> np.ndarray:
    """Turn a circle of all the banks into an order without a self-link.

    List the lenders from some bank b round the circle, and the borrowers from the bank after
    b, so that b borrows last. Take the b at which borrowing up to and including b most exceeds
    lending before b. Then each other bank's borrowing ends before its lending begins, and b's
    two sides cannot meet in a feasible market.
    """
    node = np.full((2, banks.max() + 1), NO_NODE)
    node[0, nodes.bank[: nodes.lenders]] = np.arange(nodes.lenders)
    node[1, nodes.bank[nodes.lenders :]] = np.arange(nodes.lenders, len(nodes.size))
    node = node[:, banks]
    lent, borrowed = np.where(node == NO_NODE, 0, nodes.size[node])
    b = int(np.argmax(np.cumsum(borrowed - lent) + lent))
    order = np.concatenate((np.roll(node[0], -b), np.roll(node[1], -b - 1)))
    return order[order != NO_NODE]


def random_order(nodes: Nodes, rng: np.random.Generator) -> np.ndarray:
    return safe_order(nodes, rng.permutation(np.unique(nodes.bank)))
