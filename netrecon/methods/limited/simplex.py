"""Compiled annealing over networks whose links have limits.

Some cheapest network is a forest plus links that sit at their limits. So the search keeps a
list of *arcs*, and a spanning forest among them that can take up any change:

pivot   Push flow round the cycle that one more arc closes, until some arc is empty or full.
        That arc leaves the forest. The new one may come in from zero, or down from its limit.
shift   Give a whole link to another borrower, and push as much back through the forest.
swap    Let two links trade borrowers, and push the difference through the forest.

The forest may hold empty or full arcs. Node i is bank i as a lender, and N + j is borrower j.
"""

from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel
from netrecon.methods.limited.problem import Problem

NONE = -1
ARC = np.dtype(
    [(name, np.int64) for name in ("lender", "borrower", "flow", "capacity")]
    + [("fixed", np.float64), ("rate", np.float64)]
)
NODE = np.dtype(
    [
        ("parent", np.int64),
        ("arc", np.int64),  # the arc to the parent
        ("child", np.int64),  # a node that lately was a child
        ("visit", np.int64),  # the last search for a common ancestor that passed here
        ("degree", np.int64),
        ("side", np.int64),
    ]
)
STEP = np.dtype([("arc", np.int64), ("sign", np.int64)])
COUNTS = np.dtype([(name, np.int64) for name in ("arcs", "best", "visit", "unplanted")])
# The kinds of move that are not guided by pairs' costs, as cumulative shares. The rest pivot on
# any free pair.
SHIFT = 0.15
SWAP = 0.3
NEAR = 0.75  #: pivot on a pair that closes a short cycle
LINK = 0.9  #: pivot on a link that exists
BUSY = 0.95  #: pivot on two banks that are drawn in proportion to their links
#: The share of the short cycles that have four links. The others have six.
FOUR_LINKS_SHARE = 0.6
#: A swap takes the closest in amount of this many links.
SWAP_DRAWS = 5
TOLERANCE = 1e-10
UNLIMITED = np.iinfo(np.int64).max


class Basis(NamedTuple):
    problem: Problem
    tree: np.ndarray  #: one NODE per node
    arcs: np.ndarray  #: the links, and the forest's empty arcs; then spare places
    slot: np.ndarray  #: each pair's place in ``arcs``, or NONE; shape (N, N)
    path: np.ndarray  #: scratch: one STEP for each arc that the move under study changes
    best: np.ndarray  #: the links of the cheapest network seen
    counts: np.ndarray  #: one COUNTS


def plant(problem: Problem, links: np.ndarray) -> Basis:
    """Hold any solution. The first moves then grow the forest from the links that are not full."""
    n, count = len(problem.capacity), len(links)
    tree = np.zeros(2 * n, dtype=NODE)
    tree["parent"] = tree["arc"] = NONE
    tree["side"][n:], tree["degree"] = 1, problem.degrees(links)
    full = links[:, 2] == problem.capacity[problem.cells(links)]
    links = links[np.argsort(full, kind="stable")]
    cells, arcs = problem.cells(links), np.zeros(2 * count + 8 * n, dtype=ARC)
    arcs["lender"][:count], arcs["borrower"][:count], arcs["flow"][:count] = links.T
    for name in ("capacity", "fixed", "rate"):
        arcs[name][:count] = getattr(problem, name)[cells]
    slot = np.full((n, n), NONE, dtype=np.int32)
    slot[cells] = np.arange(count)
    best = np.zeros((len(arcs), 3), dtype=np.int64)
    best[:count] = links
    loose = int((links[:, 2] < problem.capacity[cells]).sum())
    counts = np.array([(count, count, 0, loose)], dtype=COUNTS)
    return Basis(problem, tree, arcs, slot, np.zeros(2 * n + 4, dtype=STEP), best, counts)


def harvest(basis: Basis) -> np.ndarray:
    """Return the links of the cheapest network seen."""
    links = basis.best[: basis.counts["best"][0]]
    return links[links[:, 2] > 0]


@helper
def pick(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@helper
def child_of(basis: Basis, k: int) -> int:
    """Return the node that hangs by arc ``k``, or NONE if the arc is not in the forest."""
    arc = basis.arcs[k]
    if basis.tree[arc.lender].arc == k:
        return arc.lender
    return arc.borrower if basis.tree[arc.borrower].arc == k else NONE


@helper
def open_arc(basis: Basis, lender: int, borrower: int) -> int:
    """Return a pair's place in the list of arcs, adding it if need be."""
    cell, problem = (lender, borrower - len(basis.slot)), basis.problem
    if basis.slot[cell] == NONE:
        basis.slot[cell] = basis.counts[0].arcs
        basis.counts[0].arcs += 1
        arc = basis.arcs[basis.slot[cell]]
        arc.lender, arc.borrower, arc.flow = lender, borrower, 0
        arc.capacity = problem.capacity[cell]
        arc.fixed, arc.rate = problem.fixed[cell], problem.rate[cell]
    return np.int64(basis.slot[cell])  # type: ignore[return-value]


@helper
def close_arc(basis: Basis, k: int) -> None:
    """Drop an arc that is empty and outside the forest. The last arc takes its place."""
    arcs, n = basis.arcs, len(basis.slot)
    if arcs[k].flow == 0 and child_of(basis, k) == NONE:
        basis.counts[0].arcs -= 1
        last = basis.counts[0].arcs
        basis.slot[arcs[last].lender, arcs[last].borrower - n] = k
        basis.slot[arcs[k].lender, arcs[k].borrower - n] = NONE
        child = child_of(basis, last)
        if child != NONE:
            basis.tree[child].arc = k
        arcs[k] = arcs[last]


@helper
def common_ancestor(basis: Basis, a: int, b: int) -> int:
    """Climb from both nodes by turns. Return where they meet, or NONE if they are in two trees."""
    tree = basis.tree
    basis.counts[0].visit += 1
    while a != NONE or b != NONE:
        if a != NONE:
            if tree[a].visit == basis.counts[0].visit:
                return a
            tree[a].visit = basis.counts[0].visit
            a = tree[a].parent
        a, b = b, a
    return NONE


@helper
def add_step(basis: Basis, steps: int, k: int, sign: int) -> int:
    basis.path[steps].arc, basis.path[steps].sign = k, sign
    return steps + 1


@helper
def trace(basis: Basis, v: int, top: int, sign: int, steps: int) -> int:
    """Add the arcs from ``v`` up to ``top`` to the path. They grow and shrink by turns."""
    while v != top:
        steps = add_step(basis, steps, basis.tree[v].arc, sign)
        v, sign = basis.tree[v].parent, -sign
    return steps


@helper
def slack(basis: Basis, step: int) -> int:
    """Return how far an arc of the path can move in its direction."""
    arc = basis.arcs[basis.path[step].arc]
    return arc.capacity - arc.flow if basis.path[step].sign > 0 else arc.flow


@helper
def bump(basis: Basis, v: int, step: int) -> float:
    """Change a node's degree and return the change in cost."""
    node, tables = basis.tree[v], basis.problem.tables
    node.degree += step
    return tables[node.side, node.degree] - tables[node.side, node.degree - step]


@helper
def push(basis: Basis, steps: int, amount: int) -> float:
    """Add ``amount`` times its sign to each arc of the path, and return the change in cost."""
    change = 0.0
    for s in range(steps):
        arc, extra = basis.arcs[basis.path[s].arc], basis.path[s].sign * amount
        was_empty = arc.flow == 0
        arc.flow += extra
        change += arc.rate * extra
        if was_empty != (arc.flow == 0):
            step = 1 if was_empty else -1
            change += step * arc.fixed + bump(basis, arc.lender, step)
            change += bump(basis, arc.borrower, step)
    return change


@helper
def hang(tree: np.ndarray, v: int, parent: int, k: int) -> None:
    """Make ``v`` the root of its tree, and hang that tree from ``parent`` by arc ``k``."""
    while v != NONE:
        above, old = tree[v].parent, tree[v].arc
        tree[v].parent, tree[v].arc, tree[parent].child = parent, k, v
        v, parent, k = above, v, old


# Each move is made only if it raises the cost by at most ``allowed``, and returns the change.


@helper
def pivot(basis: Basis, rng: np.random.Generator, k: int, allowed: float) -> tuple[float, int]:
    """Bring arc ``k`` into the forest. Also return the arc that is left outside it."""
    tree, arc = basis.tree, basis.arcs[k]
    if arc.capacity == 0 or child_of(basis, k) != NONE:
        return 0.0, k
    a, b = arc.lender, arc.borrower
    top = common_ancestor(basis, a, b)
    if top == NONE:
        hang(tree, a, b, k)
        return 0.0, k
    sign = 1 if arc.flow == 0 or (arc.flow < arc.capacity and rng.random() < 0.5) else -1
    steps = add_step(basis, 0, k, sign)
    middle = trace(basis, a, top, -sign, steps)
    steps = trace(basis, b, top, -sign, middle)
    amount, leaving = UNLIMITED, 0
    for s in range(steps):
        most = slack(basis, s)
        if most < amount or (most == amount and rng.random() < 0.5):
            amount, leaving = most, s
    change = push(basis, steps, amount) if amount else 0.0
    if change > allowed:
        push(basis, steps, -amount)
        return 0.0, k
    if leaving > 0:  # Step 0 is arc k itself.
        child = child_of(basis, basis.path[leaving].arc)
        tree[child].parent = tree[child].arc = NONE
        cut_off, other = (a, b) if leaving < middle else (b, a)
        hang(tree, cut_off, other, k)
    return change, basis.path[leaving].arc


@helper
def can_move(basis: Basis, k: int, borrower: int) -> bool:
    """Whether link ``k`` is outside the forest, and could go whole to this borrower."""
    cell = basis.arcs[k].lender, borrower - len(basis.slot)
    fits = basis.slot[cell] == NONE and basis.problem.capacity[cell] >= basis.arcs[k].flow
    return fits and child_of(basis, k) == NONE


@helper
def rewire(basis: Basis, x: int, y: int, new: int, allowed: float) -> float:
    """Give link ``x`` to the borrower ``new``. Link ``y``, if there is one, goes the other way."""
    arcs, path, old = basis.arcs, basis.path, basis.arcs[x].borrower
    if not can_move(basis, x, new) or (y != NONE and not can_move(basis, y, old)):
        return 0.0
    top = common_ancestor(basis, old, new)
    if top == NONE:
        return 0.0
    lost = arcs[x].flow - (0 if y == NONE else arcs[y].flow)  # By the old borrower.
    steps = 0
    if lost:
        steps = trace(basis, old, top, lost, steps)
        steps = trace(basis, new, top, -lost, steps)
    for s in range(steps):
        if slack(basis, s) < abs(lost):
            return 0.0
    first = steps  # Here each sign is a whole amount, and the path is pushed once.
    for k, borrower in ((x, new), (y, old)):
        if k != NONE:
            steps = add_step(basis, steps, k, -arcs[k].flow)
            steps = add_step(basis, steps, open_arc(basis, arcs[k].lender, borrower), arcs[k].flow)
    change = push(basis, steps, 1)
    if change > allowed:
        push(basis, steps, -1)
        change = 0.0
        x = path[first + 1].arc  # It is the new arcs that are empty now, and are closed below.
        if y != NONE:
            y = path[first + 3].arc
    for k in (max(x, y), min(x, y)):  # The later first, since closing one moves the last.
        if k != NONE:
            close_arc(basis, k)
    return change


@helper
def wander(tree: np.ndarray, rng: np.random.Generator, v: int, steps: int) -> int:
    """Return the end of a random walk in the forest that does not turn back, or NONE."""
    came = NONE
    for _ in range(steps):
        up, down = tree[v].parent, tree[v].child
        prefer_down, note_child = divmod(pick(rng, 4), 2)  # Two coin tosses.
        if up != NONE and note_child:
            tree[up].child = v
        can_descend = tree[down].parent == v and down != came
        onward = down if can_descend and (prefer_down or up in (came, NONE)) else up
        if onward == NONE:
            return NONE
        came, v = v, onward
    return v


@helper
def most_alike(basis: Basis, rng: np.random.Generator, x: int) -> int:
    """Return another lender's link whose amount is close to that of link ``x``, or NONE."""
    arcs, found, least = basis.arcs, NONE, UNLIMITED
    for _ in range(SWAP_DRAWS):
        y = pick(rng, basis.counts[0].arcs)
        if arcs[y].lender != arcs[x].lender and abs(arcs[y].flow - arcs[x].flow) < least:
            found, least = y, abs(arcs[y].flow - arcs[x].flow)
    return found


@helper
def ends_of(pair: int, n: int) -> tuple[int, int]:
    """Return the two nodes of the pair i N + j."""
    return pair // n, n + pair % n


@helper
def random_move(
    basis: Basis,
    rng: np.random.Generator,
    choices: np.ndarray,
    reach: int,
    guided: float,
    allowed: float,
) -> float:
    arcs, counts, n = basis.arcs, basis.counts[0], len(basis.slot)
    x = pick(rng, counts.arcs)
    kind = (rng.random() - guided) / (1 - guided)  # Below zero, the move is a guided one.
    if counts.unplanted:
        counts.unplanted -= 1
        x, kind = min(counts.unplanted, counts.arcs - 1), NEAR
    elif counts.arcs + 2 > len(arcs):  # There is no place for a new arc.
        kind = NEAR
    a, b = arcs[x].lender, arcs[x].borrower  # From NEAR up to LINK, they stay as they are.
    if kind < 0:
        a, b = ends_of(choices[int(rng.random() ** 2 * reach)], n)
    elif kind < SWAP:
        y = NONE if kind < SHIFT else most_alike(basis, rng, x)
        b = wander(basis.tree, rng, b, 2) if y == NONE else arcs[y].borrower
        return 0.0 if b == NONE else rewire(basis, x, y, b, allowed)
    elif kind < NEAR:  # A short cycle has more slack, and fewer ends that gain a link.
        v = pick(rng, 2 * n)
        w = wander(basis.tree, rng, v, 3 if rng.random() < FOUR_LINKS_SHARE else 5)
        if w == NONE:
            return 0.0
        a, b = min(v, w), max(v, w)
    elif LINK <= kind < BUSY:
        b = arcs[pick(rng, counts.arcs)].borrower
    elif kind >= BUSY:
        a, b = ends_of(choices[pick(rng, len(choices))], n)
    change, left_out = pivot(basis, rng, open_arc(basis, a, b), allowed)
    close_arc(basis, left_out)
    return change


@kernel
def anneal(
    basis: Basis,
    rng: np.random.Generator,
    choices: np.ndarray,
    reach: int,
    guided: float,
    cost: float,
    best_cost: float,
    moves: int,
    hot: float,
    cold: float,
) -> tuple[float, float]:
    """Try ``moves`` moves, cooling from ``hot`` to ``cold``. Changes ``basis`` in place.

    ``choices`` holds i N + j for each free pair, cheapest first. A share ``guided`` of the moves
    tries one of the first ``reach``. Returns the cost of the current network and of the best one.
    """
    counts, arcs, best = basis.counts[0], basis.arcs, basis.best
    temperature, cooling, next_copy = hot, (cold / hot) ** (1 / moves), 0
    for move in range(moves):
        temperature *= cooling
        allowed = temperature * rng.standard_exponential()  # Metropolis's rule, drawn first.
        cost += random_move(basis, rng, choices, reach, guided, allowed)
        # Copying takes a whole pass, so it waits until enough moves have paid for it.
        better = cost < best_cost - TOLERANCE and move >= next_copy
        if better or (move == moves - 1 and cost < best_cost + TOLERANCE):
            best_cost, next_copy = min(cost, best_cost), move + counts.arcs // 32
            counts.best = counts.arcs
            for k in range(counts.arcs):
                best[k, 0], best[k, 1], best[k, 2] = arcs[k].lender, arcs[k].borrower, arcs[k].flow
    return cost, best_cost
