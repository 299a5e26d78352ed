"""The problem as a mixed-integer programme, solved by HiGHS.

For each allowed pair, a binary y says whether it is linked, and x ≤ y is the share that it
carries of the most that it could. For each node, binaries w_1 ≥ w_2 ≥ ... add up to its degree,
and w_k bears the cost of its k-th link.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import highspy
import networkx as nx
import numpy as np
from scipy import sparse

from netrecon.methods.engine.nodes import Nodes, sides, signed_sizes

#: The solver's tolerances tell a match from a near miss only up to this many units a bank.
MOST_UNITS = 100_000


class Arcs(NamedTuple):
    """The pairs that may be linked, and what terms add to the problem."""

    pairs: np.ndarray  #: one row (lender node, borrower node) each
    capacity: np.ndarray  #: the most units that each can carry
    fixed: np.ndarray  #: the extra cost of each as a link
    rate: np.ndarray  #: the cost of a unit on each
    base: np.ndarray  #: the links that each node has already
    fewest: np.ndarray  #: the least number of further links of each node


def well_scaled(nodes: Nodes) -> bool:
    return bool(nodes.size.max() // np.gcd.reduce(nodes.size) <= MOST_UNITS)


def branch_and_bound(
    nodes: Nodes,
    tables: np.ndarray,
    found: Callable[[np.ndarray], object],
    *,
    seconds: float = np.inf,
    node_limit: int | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> float:
    """Pass the links of each improved solution to ``found``; return the solver's lower bound."""
    lender, borrower = np.divmod(np.arange(nodes.lenders * len(nodes.size)), len(nodes.size))
    allowed = (borrower >= nodes.lenders) & (nodes.twin[lender] != borrower)
    pairs = np.column_stack((lender[allowed], borrower[allowed]))
    arcs = Arcs(
        pairs=pairs,
        capacity=nodes.size[pairs].min(axis=1),
        fixed=np.zeros(len(pairs)),
        rate=np.zeros(len(pairs)),
        base=np.zeros(len(nodes.size), dtype=np.int64),
        fewest=np.ones(len(nodes.size), dtype=np.int64),
    )
    return run(model(nodes, tables, arcs), nodes, arcs, found, seconds, node_limit, give_up)


def run(
    solver: highspy.Highs,
    nodes: Nodes,
    arcs: Arcs,
    found: Callable[[np.ndarray], object],
    seconds: float,
    node_limit: int | None,
    give_up: Callable[[], bool],
) -> float:
    """Solve a :func:`model`, as :func:`branch_and_bound` describes."""
    solver.setOptionValue("time_limit", max(seconds, 1e-3))
    if node_limit is not None:
        solver.setOptionValue("mip_max_nodes", node_limit)

    def improved(event: Any) -> None:
        linked = np.asarray(event.data_out.mip_solution)[: len(arcs.pairs)] > 0.5
        if (links := exact_flows(nodes, arcs, linked)) is not None:
            found(links)

    solver.cbMipImprovingSolution.subscribe(improved)
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(give_up()))
    solver.run()
    bound = float(solver.getInfo().mip_dual_bound)
    if np.isfinite(bound):
        return bound
    return -np.inf if arcs.rate.any() else 0.0  # Only a rate can make a cost negative.


def model(nodes: Nodes, tables: np.ndarray, arcs: Arcs) -> highspy.Highs:
    """Return the programme. Its first columns are the y of the arcs."""
    count, links = len(nodes.size), len(arcs.pairs)
    ends, column = arcs.pairs.ravel(), np.repeat(np.arange(links), 2)
    touches = sparse.csr_array((np.ones(2 * links), (ends, column)), shape=(count, links))
    carries = touches * arcs.capacity / np.maximum(nodes.size, 1)[:, None]
    owner = np.sort(ends)  # The node of each w, and then which of its links the w stands for.
    steps = np.arange(len(owner))
    ordinal = steps - np.searchsorted(owner, owner)
    counts = sparse.csr_array((np.ones(len(owner)), (owner, steps)), shape=(count, len(owner)))
    falling = (sparse.eye_array(len(owner)) - sparse.eye_array(len(owner), k=-1)).tocsr()
    same = sparse.eye_array(links)
    later = ordinal > 0
    blocks: list[Any] = [  # The columns are y, x and w.
        [None, carries, None],  # A node's links carry all of its size.
        [touches, None, -counts],  # Its w add up to its degree.
        [-same, same, None],  # x ≤ y.
        [None, None, falling[later]],  # w_k ≤ w_(k-1).
    ]
    matrix = sparse.block_array(blocks, format="csr")
    equal_to = np.append(np.where(nodes.size > 0, 1.0, 0.0), np.zeros(count))
    inequalities = links + int(later.sum())
    low = np.append(equal_to, np.full(inequalities, -np.inf))
    high = np.append(equal_to, np.zeros(inequalities))
    own = np.diff(tables)[sides(nodes)[owner], arcs.base[owner] + ordinal]
    cost = np.concatenate((arcs.fixed, arcs.rate * arcs.capacity, own))
    least = np.append(np.zeros(2 * links), ordinal < arcs.fewest[owner])
    binary = np.append(np.arange(links), 2 * links + steps)

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 0.0)
    solver.addVars(len(cost), least, np.ones(len(cost)))
    solver.changeColsCost(len(cost), np.arange(len(cost)), cost)
    solver.changeColsIntegrality(len(binary), binary, np.ones(len(binary), dtype=np.uint8))
    solver.addRows(len(low), low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    return solver


def exact_flows(nodes: Nodes, arcs: Arcs, linked: np.ndarray) -> np.ndarray | None:
    """Put the cheapest whole amounts on the linked arcs; None if they cannot carry the totals."""
    pairs, capacity = arcs.pairs[linked].tolist(), arcs.capacity[linked].tolist()
    graph = nx.DiGraph(pairs)
    for (i, j), most, rate in zip(pairs, capacity, arcs.rate[linked].tolist(), strict=True):
        graph[i][j]["weight"] = Fraction(rate) if rate else 0
        if most < min(nodes.size[i], nodes.size[j]):
            graph[i][j]["capacity"] = most
    for v, demand in enumerate((-signed_sizes(nodes)).tolist()):
        graph.add_node(v, demand=demand)
    try:
        flow = nx.min_cost_flow(graph)
    except nx.NetworkXUnfeasible:
        return None
    return np.array([(i, j, flow[i][j]) for i, j in pairs if flow[i][j]])
