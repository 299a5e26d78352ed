"""The hosting bound: a Lagrangian relaxation, for settings where both sides pay.

Call a node with one link a *guest* of its partner, and every other node a *host*. (Of two
nodes linked only to each other, the borrower is the host.) Each node has exactly one role.
Pay every node v a prize λ_v ≥ 0, and let each node u decide alone whether hosting pays:

    profit_u = max over degrees d and guest lists of  λ_u + Σ λ_guests - (cost of d links - first)

Then  cost ≥ first links + Σ λ_v - Σ max(0, profit_u)  for any prizes at all. Guests must fit
into their host, which is a knapsack problem; its value is bounded above by charging a *rent*
per unit of size. The prizes are tuned by subgradient ascent.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel
from netrecon.methods.engine.nodes import NO_NODE, Nodes, sides

#: The number of rents tried in each knapsack.
RENTS = 16
#: The ascent takes at most MOST_STEPS steps, and at most WORK / nodes² of them.
MOST_STEPS, FEWEST_STEPS, WORK = 200, 25, 2.5e8
#: The step length falls between these shares of Polyak's.
FIRST_PACE, LAST_PACE = 0.6, 0.006
#: Each step keeps this share of the last direction, and takes the other from the subgradient.
MOMENTUM, NOVELTY = 0.7, 0.3
MOST_TRIPLES = 200_000
#: Listing triples takes time in proportion to nodes², so it stops at this many nodes.
MOST_NODES = 12_000
#: Taken off the bound, per node, to cover floating-point error.
SAFETY = 1e-13


def balanced_triples(nodes: Nodes, most: int) -> np.ndarray | None:
    """List rows (u, v, w) where v and w together match u; None if there are too many."""
    if len(nodes.size) > MOST_NODES:
        return None
    by_size, triples = np.lexsort((nodes.size, sides(nodes))), np.empty((most + 1, 3), np.int64)
    count = _list_triples(nodes.size[by_size], nodes.lenders, triples)
    return None if count > most else by_size[triples[:count]]


@kernel
def _list_triples(size: np.ndarray, lenders: int, triples: np.ndarray) -> int:
    count = 0
    for u in range(len(size)):
        begin, end = (lenders, len(size)) if u < lenders else (0, lenders)
        top = end - 1
        for v in range(begin, end):
            while top > v and size[v] + size[top] > size[u]:
                top -= 1
            w = top
            while w > v and size[v] + size[w] == size[u]:
                triples[count, 0], triples[count, 1], triples[count, 2] = u, v, w
                count, w = count + 1, w - 1
                if count == len(triples):
                    return count
            if top <= v:
                break
    return count


class Offer(NamedTuple):
    """The prizes, and what follows from them for every host alike."""

    prize: np.ndarray
    share: np.ndarray  #: each node's size, relative to the mean
    rents: np.ndarray  #: per unit of ``share``, falling to zero
    net: np.ndarray  #: net[r, v] is v's prize less its rent at rate r
    ranking: np.ndarray  #: ranking[r] sorts each side by falling net[r]


class Parties(NamedTuple):
    """Scratch for one host at a time. Both arrays are indexed by its most guests."""

    takings: np.ndarray  #: a bound on its guests' prizes
    rent: np.ndarray  #: which of the rents gives that bound


def make_offer(nodes: Nodes, prize: np.ndarray, share: np.ndarray) -> Offer:
    """The rents fall from the highest prize per unit of size to nearly the lowest, then to zero."""
    per_unit = np.sort(prize / share)
    dearest = max(per_unit[-1], 1e-100)
    cheapest = max(per_unit[len(per_unit) // 20], dearest / 100)
    rents = np.append(dearest * (cheapest / dearest) ** np.linspace(0, 1, RENTS - 1), 0)
    net = prize - rents[:, None] * share
    lenders = np.argsort(-net[:, : nodes.lenders], kind="stable")
    borrowers = np.argsort(-net[:, nodes.lenders :], kind="stable")
    return Offer(prize, share, rents, net, np.hstack((lenders, nodes.lenders + borrowers)))


def hosting_bound(
    nodes: Nodes, tables: np.ndarray, floors: np.ndarray, known: float, hurry: Callable[[], bool]
) -> float:
    """Return the bound, or 0 for a market that is too large. ``floors`` are least degrees."""
    count = len(nodes.size)
    steps = min(MOST_STEPS, int(WORK / count**2))
    triples = balanced_triples(nodes, MOST_TRIPLES) if steps >= FEWEST_STEPS else None
    if triples is None:
        return 0.0
    triples = triples[np.argsort(triples[:, 0], kind="stable")]
    pairs = triples[:, 1:].copy()  # Those that match node u are pairs[starts[u] : starts[u + 1]].
    starts = np.searchsorted(triples[:, 0], np.arange(count + 1))
    first_links, extra = tables[sides(nodes), 1].sum(), tables - tables[:, 1:2]
    share = nodes.size / nodes.size.mean()
    prize = max(known - first_links, 0) / count * np.minimum(share, 2)
    parties = Parties(np.empty(count + 1), np.empty(count + 1, dtype=np.int64))
    best, direction = 0.0, np.zeros(count)
    for step in range(steps):
        if hurry():
            break
        offer, roles = make_offer(nodes, prize, share), np.zeros(count)
        profit = _profits(nodes, extra, floors, pairs, starts, offer, roles, parties)
        best = max(best, first_links + prize.sum() - profit - SAFETY * count)
        # Raise the prize of a node that got no role, and lower it where it got several.
        direction = MOMENTUM * direction + NOVELTY * (1 - roles)
        direction[(prize == 0) & (direction < 0)] = 0
        pace = FIRST_PACE * (LAST_PACE / FIRST_PACE) ** (step / steps)
        length = pace * max(known - best, 0) / max((direction**2).sum(), count / 10)
        prize = np.maximum(prize + length * direction, 0)
    return float(best)


@helper
def small_party(
    nodes: Nodes, prize: np.ndarray, pairs: np.ndarray, u: int, begin: int, end: int
) -> tuple[float, int, int]:
    """Return the best takings of ``u`` with two links, and its guests (or NO_NODE).

    It can host one smaller node, or one of the ``pairs`` that match it exactly.
    """
    takings, guest, other = 0.0, NO_NODE, NO_NODE
    for v in range(begin, end):
        if nodes.size[v] < nodes.size[u] and prize[v] > takings and v != nodes.twin[u]:
            takings, guest = prize[v], v
    for k in range(len(pairs)):
        v, w = pairs[k, 0], pairs[k, 1]
        if prize[v] + prize[w] > takings:
            takings, guest, other = prize[v] + prize[w], v, w
    return takings, guest, other


@helper
def large_parties(
    nodes: Nodes, offer: Offer, u: int, begin: int, end: int, parties: Parties
) -> None:
    """Bound the takings of ``u`` from at most d guests, for every d, and write them to ``parties``.

    At any rent, they are at most the rent on u's whole size plus the d best net prizes.
    """
    for d in range(end - begin + 1):
        parties.takings[d] = np.inf
    for r in range(len(offer.rents)):
        takings, d = offer.rents[r] * offer.share[u], 0
        for k in range(begin, end):
            v = offer.ranking[r, k]
            if offer.net[r, v] <= 0:
                break
            if nodes.size[v] < nodes.size[u]:
                takings, d = takings + offer.net[r, v], d + 1
                if takings < parties.takings[d]:
                    parties.takings[d], parties.rent[d] = takings, r
        for more in range(d + 1, end - begin + 1):
            if takings < parties.takings[more]:
                parties.takings[more], parties.rent[more] = takings, r


@kernel
def _profits(
    nodes: Nodes,
    extra: np.ndarray,
    floors: np.ndarray,
    pairs: np.ndarray,
    starts: np.ndarray,
    offer: Offer,
    roles: np.ndarray,
    parties: Parties,
) -> float:
    """Return the sum of the hosts' profits, and count in ``roles`` how often each node is used."""
    prize, total = offer.prize, 0.0
    for u in range(len(prize)):
        side = 0 if u < nodes.lenders else 1
        begin, end = (0, nodes.lenders) if side else (nodes.lenders, len(prize))
        matching = pairs[starts[u] : starts[u + 1]]
        takings, guest, other = small_party(nodes, prize, matching, u, begin, end)
        profit, party = takings - extra[side, max(2, floors[u])], 0
        if side == 1:  # A borrower can also have one link, to a lender of its own size.
            for v in range(begin, end):
                if nodes.size[v] == nodes.size[u] and prize[v] > profit and v != nodes.twin[u]:
                    profit, guest, other = prize[v], v, NO_NODE
        large_parties(nodes, offer, u, begin, end, parties)
        for d in range(max(3, floors[u]), end - begin + 1):
            if parties.takings[d] - extra[side, d] > profit:
                profit, party = parties.takings[d] - extra[side, d], d
        if profit + prize[u] <= 0:
            continue
        total += profit + prize[u]
        roles[u] += 1
        if party == 0:
            for v in (guest, other):
                if v != NO_NODE:
                    roles[v] += 1
            continue
        r = parties.rent[party]
        for k in range(begin, end):
            v = offer.ranking[r, k]
            if party > 0 and offer.net[r, v] > 0 and nodes.size[v] < nodes.size[u]:
                roles[v] += 1
                party -= 1
    return total
