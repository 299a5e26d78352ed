"""Compiled annealing on a statistic, among the networks that cost no more than a ceiling.

A cheapest network is a forest, but a nearly cheapest one need not be: two hubs can share their
borrowers for next to nothing. So this search keeps the whole table of amounts. Its one move
is an *exchange*, which leaves every bank's total as it was:

1. A bank shifts a link, or part of one, from one partner to another. The first partner is now
   *short* and the second is *over*.
2. The other banks at the partner that is over shift amounts to the one that is short, until
   the two are level. A bank with a single link prefers to move it whole, even if that overshoots.

Side 0 is a bank as a lender and side 1 as a borrower. The move is the same on both.
"""

import math
from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel

LENDER, BORROWER = 0, 1
NO_BANK = -1

#: What the search can steer by. The kernel knows a statistic by its position here.
STEERED = (
    "hub_links",
    "borrower_hub_links",
    "lender_concentration",
    "borrower_concentration",
    "lender_dependency",
    "borrower_dependency",
    "links",
    "rank_correlation",
    "assortativity",
    "core_error",
)
HUB_LINKS = STEERED.index("hub_links")
BORROWER_HUB_LINKS = STEERED.index("borrower_hub_links")
LENDER_CONCENTRATION = STEERED.index("lender_concentration")
BORROWER_CONCENTRATION = STEERED.index("borrower_concentration")
LENDER_DEPENDENCY = STEERED.index("lender_dependency")
BORROWER_DEPENDENCY = STEERED.index("borrower_dependency")
LINKS = STEERED.index("links")
RANK_CORRELATION = STEERED.index("rank_correlation")
ASSORTATIVITY = STEERED.index("assortativity")

#: The most shifts in an exchange, and the most exchanges in a move.
SHIFTS, EXCHANGES = 7, 8
#: A bank of like size is at most this many places away.
REACH = 12

# Where the first shift goes, as cumulative shares. The rest go to another of the bank's partners.
TO_ANY_BANK = 0.25
TO_LIKE_SIZED = 0.4  #: a bank of about the size of the old partner
TO_PARTNER_OF_LIKE_SIZED = 0.75  #: a partner of a bank of about this bank's size
TO_PARTNER_OF_ANY_BANK = 0.85

# The chance that a shift takes only part of a link, for a bank with one link and with several.
FIRST_IN_PART_IF_SINGLE, FIRST_IN_PART = 0.05, 0.4
LATER_IN_PART_IF_SINGLE, LATER_IN_PART = 0.1, 0.9

# Where a shift that could end the exchange goes instead, as cumulative shares.
PASS_TO_ANY_BANK = 0.05
PASS_TO_PARTNER = 0.4  #: only if ending the exchange would give the bank a new link

#: After an exchange that is not allowed, the chance of another is RETRY + RETRY_BANKS / N,
#: since small markets need long leaps.
RETRY, RETRY_BANKS = 0.15, 4
#: The typical change in a statistic is a moving mean over about this many changes.
MEMORY = 100
TOLERANCE = 1e-12

#: A bank on this side moves an amount from its old partner to a new one.
SHIFT = np.dtype([(name, np.int64) for name in ("side", "bank", "old", "new", "amount")])


class Ledger(NamedTuple):
    """A network. The first index of each array but the last three is a side."""

    flow: np.ndarray  #: ``[side, a, b]``: the amount between bank a on this side and bank b
    degree: np.ndarray
    partner: np.ndarray  #: ``[side, a, :degree]``: the banks that a is linked to
    place: np.ndarray  #: ``[side, a, b]``: where b is in that list
    prices: np.ndarray  #: what a bank pays for each number of links
    size: np.ndarray
    rank: np.ndarray  #: by size; ties share their mean rank
    by_size: np.ndarray  #: the banks from largest to smallest
    position: np.ndarray  #: each bank's place in ``by_size``
    active: np.ndarray  #: how many banks have a size above zero
    journal: np.ndarray  #: one SHIFT for each step of the move under study
    scratch: np.ndarray
    cost: np.ndarray  #: one number


def lay_out(size: np.ndarray, prices: np.ndarray, links: np.ndarray) -> Ledger:
    """Build the ledger of ``links``, rows of (lender, borrower, units), with totals ``size``."""
    n, by_size = size.shape[1], np.argsort(-size, axis=1, kind="stable")
    ledger = Ledger(
        flow=np.zeros((2, n, n), np.int64),
        degree=np.zeros((2, n), np.int64),
        partner=np.zeros((2, n, n), np.uint16),  # An index with no sign is quicker to use.
        place=np.zeros((2, n, n), np.uint16),
        prices=prices,
        size=size,
        rank=np.array([_mean_ranks(side) for side in size]),
        by_size=by_size.astype(np.uint16),
        position=np.argsort(by_size, axis=1),
        active=np.count_nonzero(size, axis=1),
        journal=np.zeros(SHIFTS * EXCHANGES, SHIFT),
        scratch=np.zeros(2 * n + 1, np.int64),
        cost=np.zeros(1),
    )
    _fill(ledger, np.ascontiguousarray(links))
    return ledger


def _mean_ranks(sizes: np.ndarray) -> np.ndarray:
    rising = np.sort(sizes)
    return (np.searchsorted(rising, sizes, "left") + np.searchsorted(rising, sizes, "right")) / 2


@helper
def add(ledger: Ledger, side: int, a: int, b: int, amount: int) -> None:
    """Add an amount, which may be negative, to the link between a and b."""
    old = ledger.flow[side, a, b]
    for _ in range(2):  # Once as each of its two ends sees it.
        ledger.flow[side, a, b] = old + amount
        degree = ledger.degree[side, a]
        if old == 0:
            ledger.partner[side, a, degree], ledger.place[side, a, b] = b, degree
            ledger.degree[side, a] = degree + 1
            ledger.cost[0] += ledger.prices[side, degree + 1] - ledger.prices[side, degree]
        elif old + amount == 0:
            last, gap = ledger.partner[side, a, degree - 1], ledger.place[side, a, b]
            ledger.partner[side, a, gap], ledger.place[side, a, last] = last, gap
            ledger.degree[side, a] = degree - 1
            ledger.cost[0] += ledger.prices[side, degree - 1] - ledger.prices[side, degree]
        side, a, b = 1 - side, b, a


@helper
def shift(ledger: Ledger, side: int, a: int, old: int, new: int, amount: int, entry: int) -> None:
    """Move some of bank a's business from one partner to another, and note it in the journal."""
    add(ledger, side, a, old, -amount)
    add(ledger, side, a, new, amount)
    note = ledger.journal[entry]
    note.side, note.bank, note.amount = side, a, amount
    note.old, note.new = old, new


@helper
def undo(ledger: Ledger, entries: int) -> None:
    for k in range(entries - 1, -1, -1):
        note = ledger.journal[k]
        add(ledger, note.side, note.bank, note.new, -note.amount)
        add(ledger, note.side, note.bank, note.old, note.amount)


# These turn ``draw``, a uniform number between 0 and 1, into a bank.


@helper
def any_bank(ledger: Ledger, side: int, draw: float) -> int:
    return ledger.by_size[side, int(draw * ledger.active[side])]


@helper
def like_sized(ledger: Ledger, side: int, a: int, draw: float) -> int:
    """Return a bank near bank a in order of size, most often a very near one."""
    step = 1 + int((2 * draw - 1) ** 2 * REACH)
    position = ledger.position[side, a] + (step if draw < 0.5 else -step)
    return ledger.by_size[side, min(max(position, 0), ledger.active[side] - 1)]


@helper
def any_partner(ledger: Ledger, side: int, a: int, draw: float, but: int) -> int:
    """Return a partner of bank a: one other than ``but``, if it has one."""
    degree = ledger.degree[side, a]
    if but == NO_BANK or ledger.flow[side, a, but] == 0 or degree == 1:
        return ledger.partner[side, a, int(draw * degree)]
    k = int(draw * (degree - 1))
    if k >= ledger.place[side, a, but]:
        k += 1
    return ledger.partner[side, a, k]


@helper
def new_partner(ledger: Ledger, side: int, a: int, old: int, rng: np.random.Generator) -> int:
    """Draw the bank to which bank a shifts some of its business with ``old``."""
    kind, draw = rng.random(), rng.random()
    if kind < TO_ANY_BANK:
        return any_bank(ledger, 1 - side, draw)
    if kind < TO_LIKE_SIZED:
        return like_sized(ledger, 1 - side, old, draw)
    guide = a
    if kind < TO_PARTNER_OF_LIKE_SIZED:
        guide = like_sized(ledger, side, a, draw)
    elif kind < TO_PARTNER_OF_ANY_BANK or ledger.degree[side, a] == 1:
        guide = any_bank(ledger, side, draw)
    return any_partner(ledger, side, guide, rng.random(), old)


@helper
def exchange(
    ledger: Ledger, side: int, a: int, entries: int, rng: np.random.Generator
) -> tuple[int, bool]:
    """Start an exchange at bank a. Return the journal's length, and whether totals hold again."""
    short = any_partner(ledger, side, a, rng.random(), NO_BANK)
    over = new_partner(ledger, side, a, short, rng)
    if over == short:
        return entries, False
    excess, single = ledger.flow[side, a, short], ledger.degree[side, a] == 1
    if rng.random() < (FIRST_IN_PART_IF_SINGLE if single else FIRST_IN_PART):
        excess = max(1, int(excess ** rng.random()))  # A part of any order of magnitude.
    shift(ledger, side, a, short, over, excess, entries)

    for entry in range(entries + 1, entries + SHIFTS):
        a = any_partner(ledger, 1 - side, over, rng.random(), a)
        amount, single = ledger.flow[side, a, over], ledger.degree[side, a] == 1
        draw = rng.random()
        if draw <= (LATER_IN_PART_IF_SINGLE if single else LATER_IN_PART):
            amount = min(amount, excess)
        target = short
        if amount == excess:  # Instead of ending here, the excess may pass to a third bank.
            if draw < PASS_TO_ANY_BANK:
                target = any_bank(ledger, 1 - side, rng.random())
            elif draw < PASS_TO_PARTNER and not single and ledger.flow[side, a, short] == 0:
                target = any_partner(ledger, side, a, rng.random(), over)
        shift(ledger, side, a, over, target, amount, entry)
        if target != short:
            over = target
        elif amount == excess:
            return entry + 1, True
        elif amount < excess:
            excess -= amount
        else:  # It overshot, so the two change roles.
            short, over, excess = over, short, amount - excess
    return entries + SHIFTS, False


@helper
def move(ledger: Ledger, ceiling: float, rng: np.random.Generator) -> tuple[int, bool]:
    """Make an exchange. While the result is not allowed, perhaps make another nearby."""
    side = BORROWER if rng.random() < 0.5 else LENDER
    a, entries = any_bank(ledger, side, rng.random()), 0
    for _ in range(EXCHANGES):
        entries, totals_hold = exchange(ledger, side, a, entries, rng)
        if not totals_hold:
            break
        if ledger.cost[0] <= ceiling and not has_self_link(ledger, entries):
            return entries, True
        if rng.random() > RETRY + RETRY_BANKS / ledger.size.shape[1]:
            break
        side, a = bank_involved(ledger, entries, rng)
    return entries, False


@helper
def has_self_link(ledger: Ledger, entries: int) -> bool:
    for k in range(entries):
        bank = ledger.journal[k].bank
        if ledger.flow[LENDER, bank, bank] != 0:
            return True
    return False


@helper
def bank_involved(ledger: Ledger, entries: int, rng: np.random.Generator) -> tuple[int, int]:
    """Draw one of the three banks in one of the journal's shifts. Return its side and the bank."""
    note = ledger.journal[int(rng.random() * entries)]
    which = int(rng.random() * 3)
    if which == 0:
        return note.side, note.bank
    return 1 - note.side, note.old if which == 1 else note.new


# The statistics, as ``netrecon.describe`` defines them.


@helper
def count_links(ledger: Ledger) -> float:
    links = 0
    for degree in ledger.degree[LENDER]:
        links += degree
    return float(links)


@helper
def hub_links(ledger: Ledger, side: int) -> float:
    most = 0
    for degree in ledger.degree[side]:
        most = max(most, degree)
    return float(most)


@helper
def concentration(ledger: Ledger, side: int) -> float:
    n, links, squares = ledger.active[side], 0, 0
    for degree in ledger.degree[side]:
        links += degree
        squares += degree**2
    return (n * squares / links**2 - 1) / (n - 1) if n > 1 else math.nan


@helper
def dependency(ledger: Ledger, side: int) -> float:
    total = 0.0
    for a in range(ledger.size.shape[1]):
        largest = 0
        for k in range(ledger.degree[side, a]):
            largest = max(largest, ledger.flow[side, a, ledger.partner[side, a, k]])
        total += largest / max(ledger.size[side, a], 1)
    return total / ledger.active[side]


@helper
def pearson(n: float, x: float, y: float, xx: float, yy: float, xy: float) -> float:
    """Return a correlation from the count and the sums."""
    spread = (n * xx - x * x) * (n * yy - y * y)
    return (n * xy - x * y) / math.sqrt(spread) if spread > 0 else math.nan


@helper
def rank_correlation(ledger: Ledger) -> float:
    n = x = y = xx = yy = xy = 0.0  # Sums over links; x is the lender's rank, y the borrower's.
    for a in range(ledger.size.shape[1]):
        as_lender, as_borrower = ledger.rank[LENDER, a], ledger.rank[BORROWER, a]
        out_degree, in_degree = ledger.degree[LENDER, a], ledger.degree[BORROWER, a]
        n += out_degree
        x += out_degree * as_lender
        xx += out_degree * as_lender * as_lender
        y += in_degree * as_borrower
        yy += in_degree * as_borrower * as_borrower
        for k in range(out_degree):
            xy += as_lender * ledger.rank[BORROWER, ledger.partner[LENDER, a, k]]
    return pearson(n, x, y, xx, yy, xy)


@helper
def assortativity(ledger: Ledger) -> float:
    """Direction is ignored, so two banks that lend to each other are neighbours once."""
    banks, neighbours = ledger.size.shape[1], ledger.scratch
    n = x = xx = xy = 0  # Sums over both ends of each link; x is that end's count of neighbours.
    for a in range(banks):
        count = ledger.degree[LENDER, a] + ledger.degree[BORROWER, a]
        for k in range(ledger.degree[LENDER, a]):
            if ledger.flow[BORROWER, a, ledger.partner[LENDER, a, k]] > 0:
                count -= 1
        neighbours[a] = count
        n += count
        x += count**2
        xx += count**3
    for a in range(banks):
        for k in range(ledger.degree[LENDER, a]):
            b = ledger.partner[LENDER, a, k]
            ends = 1 if ledger.flow[BORROWER, a, b] else 2  # A mutual link is met twice.
            xy += neighbours[a] * neighbours[b] * ends
    return pearson(float(n), float(x), float(x), float(xx), float(xx), float(xy))


@helper
def core_error(ledger: Ledger) -> float:
    """The error score if no core bank is cut off from the periphery; see ``core_periphery``."""
    banks_with, links, most = ledger.scratch, 0, 0  # The banks with each degree.
    for degree in range(len(banks_with)):
        banks_with[degree] = 0
    for a in range(ledger.size.shape[1]):
        degree = ledger.degree[LENDER, a] + ledger.degree[BORROWER, a]
        banks_with[degree] += 1
        links += ledger.degree[LENDER, a]
        most = max(most, degree)
    errors, core = links, 0
    while most > 2 * core:  # The busiest bank outside joins if that saves errors.
        if banks_with[most]:
            banks_with[most] -= 1
            errors += 2 * core - most
            core += 1
        else:
            most -= 1
    return errors / links


@helper
def measure(ledger: Ledger, statistic: int) -> float:
    """Return the statistic at this position of ``STEERED``."""
    if statistic == HUB_LINKS:
        return hub_links(ledger, LENDER)
    if statistic == BORROWER_HUB_LINKS:
        return hub_links(ledger, BORROWER)
    if statistic == LENDER_CONCENTRATION:
        return concentration(ledger, LENDER)
    if statistic == BORROWER_CONCENTRATION:
        return concentration(ledger, BORROWER)
    if statistic == LENDER_DEPENDENCY:
        return dependency(ledger, LENDER)
    if statistic == BORROWER_DEPENDENCY:
        return dependency(ledger, BORROWER)
    if statistic == LINKS:
        return count_links(ledger)
    if statistic == RANK_CORRELATION:
        return rank_correlation(ledger)
    if statistic == ASSORTATIVITY:
        return assortativity(ledger)
    return core_error(ledger)


@helper
def copy_links(ledger: Ledger, links: np.ndarray) -> int:
    """Write the network to the first rows of ``links``, and return their number."""
    count = 0
    for a in range(ledger.size.shape[1]):
        for k in range(ledger.degree[LENDER, a]):
            b = ledger.partner[LENDER, a, k]
            links[count, 0], links[count, 1], links[count, 2] = a, b, ledger.flow[LENDER, a, b]
            count += 1
    return count


@kernel
def anneal(
    ledger: Ledger,
    statistic: int,
    sign: int,
    ceiling: float,
    cost_weight: float,
    moves: int,
    hot: float,
    cold: float,
    best: np.ndarray,
    rng: np.random.Generator,
) -> int:
    """Minimise ``sign`` times a statistic. Changes ``ledger`` in place.

    Temperatures are shares of the typical change that a move makes. A rise in cost of
    1 / ``cost_weight`` counts as one temperature, so that the slack under the ceiling is spent
    only where it helps. The best network's links are written to ``best``, and their number is
    returned.
    """
    value, least, links = sign * measure(ledger, statistic), math.inf, 0
    temperature, cooling = hot, (cold / hot) ** (1 / moves)
    typical, changes = 0.0, 0
    for _ in range(moves):
        temperature *= cooling
        cost = ledger.cost[0]
        entries, accepted = move(ledger, ceiling, rng)
        if accepted:
            new = sign * measure(ledger, statistic)
            if abs(new - value) > TOLERANCE:
                changes += 1
                typical += (abs(new - value) - typical) / min(changes, MEMORY)
            if new < least - TOLERANCE:
                least, links = new, copy_links(ledger, best)
            rise = (new - value) / (temperature * typical + TOLERANCE)
            rise += cost_weight * (ledger.cost[0] - cost)
            accepted = math.isnan(value) or rise <= rng.standard_exponential()
            if accepted:
                value = new
        if not accepted:
            undo(ledger, entries)
            ledger.cost[0] = cost
    return links


@kernel
def _fill(ledger: Ledger, links: np.ndarray) -> None:
    for k in range(len(links)):
        add(ledger, LENDER, links[k, 0], links[k, 1], links[k, 2])
