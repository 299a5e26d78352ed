"""Compiled annealing over forests.

Each tree of the forest hangs from a root, and every other node stores the link to its parent.
So a node's number also names a link, and memory grows only with the number of banks.
Three moves keep every bank's total:

pivot   Add a link within a tree, push flow round the cycle, and drop the links it empties.
cross   Take links i→j and k→l in different trees, and send the smaller amount i→l and k→j.
swap    Let two nodes trade parents, and push the difference along the path between them.

A link is saved only when two amounts match exactly, which blind moves seldom hit. So some
moves look their partner up in a hash table of the amounts now flowing.
"""

from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel
from netrecon.methods.engine.nodes import NO_NODE, Nodes, sides

NODE = np.dtype(
    [
        ("flow", np.int64),  # on the link to the parent
        ("visit", np.int64),  # the last search for a common ancestor that passed here
        ("parent", np.int64),
        ("degree", np.int64),
        ("twin", np.int64),
        ("side", np.int64),
    ]
)
# The kinds of move in ``random_move``, as cumulative shares. The rest relink any two nodes.
MATCH = 0.2  #: relink two links of one amount
FILL = 0.4  #: swap in a child that fills its parent exactly
SWAP = 0.6  #: swap two nodes of like size
BUSY = 0.7  #: relink a node's parent, which is likely to have many links
#: A blind swap takes one of this many next larger nodes.
SWAP_REACH = 20
TOLERANCE = 1e-10
UNLIMITED = np.iinfo(np.int64).max
#: The hash table has at least this many slots for each node.
SLOTS_PER_NODE = 16
#: An odd multiplier that scatters amounts over the hash table.
SCATTER = 0x2545F4914F6CDD1D


class Forest(NamedTuple):
    tree: np.ndarray  #: one NODE per node
    best: np.ndarray  #: a copy of the cheapest ``tree`` seen
    by_size: np.ndarray  #: the lenders by size, then the borrowers by size
    by_flow: np.ndarray  #: hash table from an amount to a link that lately carried it
    emptied: np.ndarray  #: scratch: the links that the move under study would empty
    visits: np.ndarray  #: one counter


def plant(nodes: Nodes, links: np.ndarray) -> Forest:
    """Build the forest of a solution. Cycles are cancelled, which never adds a link."""
    tree = np.zeros(len(nodes.size), dtype=NODE)
    tree["parent"], tree["twin"], tree["side"] = NO_NODE, nodes.twin, sides(nodes)
    by_size = np.lexsort((nodes.size, tree["side"]))
    by_flow = np.zeros(SLOTS_PER_NODE << len(tree).bit_length(), dtype=np.int64)
    emptied, visits = np.empty_like(by_size), np.zeros(1, np.int64)
    forest = Forest(tree, tree.copy(), by_size, by_flow, emptied, visits)
    add_links(forest, np.ascontiguousarray(links))
    forest.best[:] = tree
    return forest


def harvest(tree: np.ndarray) -> np.ndarray:
    """Return the links of a ``tree`` array."""
    child = np.flatnonzero(tree["parent"] != NO_NODE)
    parent = tree["parent"][child]
    ends = np.minimum(child, parent), np.maximum(child, parent)
    return np.column_stack((*ends, tree["flow"][child]))


@helper
def common_ancestor(forest: Forest, a: int, b: int) -> int:
    """Return the top of the path from ``a`` to ``b``, or NO_NODE if they are in two trees."""
    tree = forest.tree
    forest.visits[0] += 1
    visit = forest.visits[0]
    while a != NO_NODE:
        tree[a].visit = visit
        a = tree[a].parent
    while b != NO_NODE and tree[b].visit != visit:
        b = tree[b].parent
    return b


@helper
def bottleneck(tree: np.ndarray, v: int, top: int, shrinking: bool) -> int:
    """Return the least flow on the shrinking links from ``v`` up to ``top``.

    Along a path, links shrink and grow by turns. ``shrinking`` describes the first.
    """
    least = UNLIMITED
    while v != top:
        if shrinking:
            least = min(least, tree[v].flow)
        v, shrinking = tree[v].parent, not shrinking
    return least


@helper
def list_emptied(forest: Forest, v: int, top: int, amount: int, count: int) -> int:
    """Append to ``forest.emptied`` the links that :func:`push_flow` would empty."""
    while v != top:
        if forest.tree[v].flow == amount:
            forest.emptied[count] = v
            count += 1
        v, amount = forest.tree[v].parent, -amount
    return count


@helper
def push_flow(tree: np.ndarray, v: int, top: int, amount: int) -> None:
    """Take ``amount`` off the link above ``v``, add it to the next, and so on up to ``top``."""
    while v != top:
        tree[v].flow -= amount
        parent = tree[v].parent
        if tree[v].flow == 0:
            tree[v].parent = NO_NODE
        v, amount = parent, -amount


@helper
def hang(tree: np.ndarray, v: int, parent: int, flow: int) -> None:
    """Make ``v`` the root of its tree, and hang that tree from ``parent``."""
    while v != NO_NODE:
        above, old_flow = tree[v].parent, tree[v].flow
        tree[v].parent, tree[v].flow = parent, flow
        v, parent, flow = above, v, old_flow


@helper
def join(tree: np.ndarray, a: int, b: int, flow: int) -> None:
    """Link two trees. The busier end becomes the parent, which keeps paths short."""
    if tree[a].degree > tree[b].degree:
        a, b = b, a
    hang(tree, a, b, flow)


@helper
def bump(tree: np.ndarray, tables: np.ndarray, v: int, step: int) -> float:
    """Change a node's degree and return the change in cost."""
    node = tree[v]
    node.degree += step
    return tables[node.side, node.degree] - tables[node.side, node.degree - step]


@helper
def bump_emptied(forest: Forest, tables: np.ndarray, count: int, step: int) -> float:
    change = 0.0
    for k in range(count):
        v = forest.emptied[k]
        change += bump(forest.tree, tables, v, step)
        change += bump(forest.tree, tables, forest.tree[v].parent, step)
    return change


# Each move is made only if it raises the cost by at most ``allowed``, and returns the change.


@helper
def pivot(forest: Forest, tables: np.ndarray, a: int, b: int, top: int, allowed: float) -> float:
    tree = forest.tree
    if tree[a].parent == b or tree[b].parent == a:
        return 0.0
    amount = min(bottleneck(tree, a, top, True), bottleneck(tree, b, top, True))
    count = list_emptied(forest, a, top, amount, 0)
    count = list_emptied(forest, b, top, amount, count)
    change = bump_emptied(forest, tables, count, -1)
    change += bump(tree, tables, a, 1) + bump(tree, tables, b, 1)
    if change > allowed:
        tree[a].degree -= 1
        tree[b].degree -= 1
        bump_emptied(forest, tables, count, 1)
        return 0.0
    push_flow(tree, a, top, amount)
    push_flow(tree, b, top, amount)
    join(tree, a, b, amount)
    return change


@helper
def cross(forest: Forest, tables: np.ndarray, x: int, y: int, allowed: float) -> float:
    tree = forest.tree
    if tree[x].flow > tree[y].flow:
        x, y = y, x
    amount, change = tree[x].flow, 0.0
    lender_x, borrower_x = min(x, tree[x].parent), max(x, tree[x].parent)
    lender_y, borrower_y = min(y, tree[y].parent), max(y, tree[y].parent)
    if tree[lender_x].twin == borrower_y or tree[lender_y].twin == borrower_x:
        return 0.0
    if tree[y].flow > amount:  # Link y survives, so its ends gain a link each.
        change = bump(tree, tables, lender_y, 1) + bump(tree, tables, borrower_y, 1)
        if change > allowed:
            tree[lender_y].degree -= 1
            tree[borrower_y].degree -= 1
            return 0.0
    push_flow(tree, x, tree[x].parent, amount)
    push_flow(tree, y, tree[y].parent, amount)
    join(tree, lender_x, borrower_y, amount)
    join(tree, borrower_x, lender_y, amount)
    return change


@helper
def relink(forest: Forest, tables: np.ndarray, x: int, y: int, allowed: float) -> float:
    """Link node ``x`` to the opposite end of link ``y``, by a pivot or a cross."""
    tree = forest.tree
    if x == y or tree[x].parent == NO_NODE or tree[y].parent == NO_NODE:
        return 0.0
    partner = y if tree[y].side != tree[x].side else tree[y].parent
    if tree[x].twin == partner:
        return 0.0
    top = common_ancestor(forest, x, partner)
    if top == NO_NODE:
        return cross(forest, tables, x, y, allowed)
    return pivot(forest, tables, x, partner, top, allowed)


@helper
def swap(forest: Forest, tables: np.ndarray, x: int, y: int, allowed: float) -> float:
    tree = forest.tree
    u, w = tree[x].parent, tree[y].parent
    if u == w or NO_NODE in (u, w) or tree[x].side != tree[y].side:
        return 0.0
    if tree[x].twin == w or tree[y].twin == u:
        return 0.0
    top = common_ancestor(forest, x, y)
    if top == NO_NODE:
        return cross(forest, tables, x, y, allowed)
    if top in (x, y):
        return 0.0
    extra = tree[y].flow - tree[x].flow  # What u gains from its new child, and w loses.
    slack = min(bottleneck(tree, u, top, extra > 0), bottleneck(tree, w, top, extra < 0))
    if abs(extra) > slack:
        return 0.0
    change = 0.0
    if abs(extra) == slack:
        count = list_emptied(forest, u, top, extra, 0)
        count = list_emptied(forest, w, top, -extra, count)
        change = bump_emptied(forest, tables, count, -1)
    push_flow(tree, u, top, extra)
    push_flow(tree, w, top, -extra)
    tree[x].parent, tree[y].parent = w, u
    return change


@helper
def slot(forest: Forest, amount: int) -> int:
    return (amount * SCATTER >> 32) & (len(forest.by_flow) - 1)


@helper
def random_move(
    forest: Forest, tables: np.ndarray, rng: np.random.Generator, allowed: float
) -> float:
    tree, count = forest.tree, len(forest.tree)
    draw = rng.random() * count
    rank = int(draw)
    x = forest.by_size[rank]
    kind = draw - rank  # The fraction left over serves as a second random number.
    parent, flow = tree[x].parent, tree[x].flow
    if parent == NO_NODE:
        return 0.0
    y = forest.by_flow[slot(forest, flow)]
    forest.by_flow[slot(forest, flow)] = x
    if kind < MATCH:  # Two links of one amount can trade ends for nothing.
        if tree[y].flow != flow:
            return 0.0
        return relink(forest, tables, x, y, allowed)
    if kind < FILL:  # A child that fills the parent exactly cuts the parent loose.
        if tree[parent].parent == NO_NODE:
            return 0.0
        wanted = flow + tree[parent].flow
        y = forest.by_flow[slot(forest, wanted)]
        if tree[y].flow != wanted:
            return 0.0
        return swap(forest, tables, x, y, allowed)
    if kind < SWAP:  # Nodes of like size are the likeliest to fit each other's place.
        y = forest.by_size[min(rank + 1 + int(rng.random() ** 2 * SWAP_REACH), count - 1)]
        return swap(forest, tables, x, y, allowed)
    if kind < BUSY and tree[parent].parent != NO_NODE:
        x = parent
    return relink(forest, tables, x, int(rng.random() * count), allowed)


@kernel
def anneal(
    forest: Forest,
    tables: np.ndarray,
    rng: np.random.Generator,
    cost: float,
    best_cost: float,
    moves: int,
    hot: float,
    cold: float,
) -> tuple[float, float]:
    """Try ``moves`` moves, cooling from ``hot`` to ``cold``. Changes ``forest`` in place.

    Returns the cost of the current forest and of the best one.
    """
    count = len(forest.tree)
    temperature, cooling, next_copy = hot, (cold / hot) ** (1 / moves), 0
    for move in range(moves):
        temperature *= cooling
        allowed = temperature * rng.standard_exponential()  # Metropolis's rule, drawn first.
        cost += random_move(forest, tables, rng, allowed)
        # Copying takes a whole pass, so it waits until as many moves have paid for it.
        # A tie at the end is copied too, so that the result does not keep the marks of its start.
        better = cost < best_cost - TOLERANCE and move >= next_copy
        if better or (move == moves - 1 and cost < best_cost + TOLERANCE):
            best_cost, next_copy = min(cost, best_cost), move + count // 4
            for v in range(count):
                forest.best[v] = forest.tree[v]
    return cost, best_cost


@kernel
def add_links(forest: Forest, links: np.ndarray) -> None:
    tree = forest.tree
    for k in range(len(links)):
        a, b, flow = links[k, 0], links[k, 1], links[k, 2]
        top = common_ancestor(forest, a, b)
        if top != NO_NODE:
            amount = min(bottleneck(tree, a, top, True), bottleneck(tree, b, top, True))
            push_flow(tree, a, top, amount)
            push_flow(tree, b, top, amount)
            flow += amount
        join(tree, a, b, flow)
        tree[a].degree += 1
        tree[b].degree += 1
    for v in range(len(tree)):  # Count again, since cancelling cycles drops links.
        tree[v].degree = 0 if tree[v].parent == NO_NODE else 1
    for v in range(len(tree)):
        if tree[v].parent != NO_NODE:
            tree[tree[v].parent].degree += 1
