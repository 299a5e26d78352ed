"""Simulated annealing over the two orders of the corner rule. Read :func:`anneal` first.

A move rearranges one stretch of the lenders' order, or of the borrowers'. The stretch keeps its
length on the line, so only its own banks and the partners that face it can gain or lose links:

    before     |- A -|-- B --|---- C ----|- D -|
    after      |- A -|---- C ----|-- B --|- D -|      B and C are the movers,
    partners   |-- K --|- L -|---- M ----|- N -|      and K, L and M face them.

:func:`walk` prices a move from those banks alone. :mod:`.plain` is the same search without that
short cut, and the chapter *The corner rule and annealing* has it in plain Python.
"""

from typing import Any, NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel
from netrecon.methods.corner.rule import overlaps
from netrecon.methods.engine.nodes import Nodes

#: The share of moves that swap two banks; the others reverse the stretch between them.
SWAP_SHARE = 0.7
#: Most moves span at most NEAR positions, since long ones are dear and rarely accepted.
NEAR = 12
#: The share of moves that may span any distance.
FAR_SHARE = 0.03
#: A smaller saving than this is rounding error.
TOLERANCE = 1e-9
#: Read ``Index(k)`` as k. It tells numba that k is not negative, which saves a quarter of the time.
Index: Any = np.uint32


class Tableau(NamedTuple):
    """An order and what the corner rule makes of it. Arrays are indexed by position."""

    order: np.ndarray  #: the node at each position: lenders, then borrowers
    end: np.ndarray  #: where the position ends on the line
    first: np.ndarray  #: its first partner, as a position on the other side
    last: np.ndarray  #: its last partner; it is linked to all from the first to the last
    best: np.ndarray  #: the cheapest order seen so far


class Move(NamedTuple):
    """Swap two positions of one side, or reverse the stretch from one to the other."""

    low: int
    high: int
    swap: bool


@kernel
def anneal(
    nodes: Nodes,
    tables: np.ndarray,
    tableau: Tableau,
    rng: np.random.Generator,
    cost: float,
    best_cost: float,
    moves: int,
    hot: float,
    cold: float,
) -> tuple[float, float]:
    """Try ``moves`` moves, cooling from ``hot`` to ``cold``. Changes ``tableau`` in place.

    ``tables[side, d]`` is what a lender (side 0) or a borrower (side 1) pays for d links.
    Takes and returns the cost of the current order and of the best one.
    """
    temperature, cooling = hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        move = draw_move(nodes, rng)
        if move.high >= end_of_side(nodes, move.low):
            continue
        rearrange(tableau.order, move)
        if tableau.first[move.low] == tableau.last[move.high]:
            # One partner faces the whole stretch, so no link changes. Hubs make this common.
            update_ends(nodes, tableau, move)
            continue
        change = walk(nodes, tables, tableau, move, keep=False)
        if change <= 0 or rng.random() < np.exp(-change / temperature):
            cost += walk(nodes, tables, tableau, move, keep=True)
        else:
            rearrange(tableau.order, move)  # The same move again undoes it.
        if cost < best_cost - TOLERANCE:
            best_cost = cost
            remember_order(tableau)
    return cost, best_cost


@helper
def draw_move(nodes: Nodes, rng: np.random.Generator) -> Move:
    """Draw a move, most often a short one. It may run past the end of its side."""
    place = rng.random() * len(nodes.size)
    low = int(place)
    swap = place - low < SWAP_SHARE  # The fraction left over serves as a second random number.
    draw = rng.random()
    if draw < FAR_SHARE:
        between = int(draw / FAR_SHARE * (end_of_side(nodes, low) - low))
    else:
        between = int(draw * draw * NEAR)
    return Move(Index(low), Index(low + between + 1), swap)


@helper
def end_of_side(nodes: Nodes, position: int) -> int:
    return nodes.lenders if position < nodes.lenders else len(nodes.size)


@helper
def rearrange(order: np.ndarray, move: Move) -> None:
    low, high, swap = move
    pairs = 1 if swap else (high - low + 1) // 2
    for k in range(pairs):
        i, j = Index(low + k), Index(high - k)
        order[i], order[j] = order[j], order[i]


@helper
def update_ends(nodes: Nodes, tableau: Tableau, move: Move) -> None:
    """Work back from the end of a rearranged stretch, which stays where it was."""
    for position in range(move.high, move.low, -1):
        mover = tableau.order[Index(position)]
        tableau.end[Index(position - 1)] = tableau.end[Index(position)] - nodes.size[mover]


@helper
def remember_order(tableau: Tableau) -> None:
    for position in range(len(tableau.order)):
        tableau.best[position] = tableau.order[position]


@helper
def walk(nodes: Nodes, tables: np.ndarray, tableau: Tableau, move: Move, keep: bool) -> float:
    """Rerun the corner rule along a rearranged stretch, and return the change in cost.

    The change is infinite if a bank would lend to itself. ``keep`` updates the tableau too.
    """
    order, end, first, last, _ = tableau
    side = 0 if move.low < nodes.lenders else 1
    reached = 0 if move.low in (0, nodes.lenders) else end[move.low - 1]  # A point on the line.
    partner = first[move.low]
    since = first[partner]  # The position at which the current partner's links begin.
    change = 0.0
    for mover in range(move.low, move.high + 1):
        reached += nodes.size[order[mover]]
        itself, first_partner = nodes.twin[order[mover]], partner

        # Pass the partners that run out before the mover does.
        while end[partner] < reached and order[partner] != itself:
            change += relink(tables, 1 - side, tableau, partner, since, mover, keep)
            partner, since = Index(partner + 1), mover
        if order[partner] == itself:
            return np.inf

        # This partner finishes the mover. It ends here too, or goes on, perhaps past the stretch.
        both_end = end[partner] == reached
        if both_end:
            change += relink(tables, 1 - side, tableau, partner, since, mover, keep)
        elif mover == move.high:
            change += relink(tables, 1 - side, tableau, partner, since, last[partner], keep)
        change += relink(tables, side, tableau, mover, first_partner, partner, keep)
        if both_end:
            partner, since = Index(partner + 1), mover + 1
        if keep:
            end[mover] = reached
    return change


@helper
def relink(
    tables: np.ndarray, side: int, tableau: Tableau, at: int, first: int, last: int, keep: bool
) -> float:
    """Return the change in cost if position ``at`` has the partners ``first`` to ``last``."""
    links_before, links_after = 1 + tableau.last[at] - tableau.first[at], 1 + last - first
    if keep:
        tableau.first[at], tableau.last[at] = first, last
    return tables[side, Index(links_after)] - tables[side, Index(links_before)]


def lay_out(nodes: Nodes, order: np.ndarray) -> Tableau:
    """Build the tableau of an order that has no self-link."""
    rows, columns, _ = overlaps(nodes, order)
    # List every link from both its ends. That is already sorted by position, then by partner.
    owners, partners = np.concatenate((rows, columns)), np.concatenate((columns, rows))
    positions = np.arange(len(order))
    first = partners[np.searchsorted(owners, positions, side="left")]
    last = partners[np.searchsorted(owners, positions, side="right") - 1]
    end = np.cumsum(nodes.size[order])
    end[nodes.lenders :] -= end[nodes.lenders - 1]  # The borrowers start again from zero.
    own, first, last = (x.astype(Index) for x in (order, first, last))
    return Tableau(own, end, first, last, order.copy())
