"""How far a statistic can move among the networks that cost about as little as the best.

Each end of a range is a network that the search has found, so the true range is at least as
wide. A wide range proves that the cost leaves a statistic open. A narrow one is only evidence
that it does not.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netrecon._support.progress import progress_bar
from netrecon.costs import LinkCosts, cost_unit, search_tables
from netrecon.errors import InputError, check_count, check_number, check_positive
from netrecon.market import Market
from netrecon.network import Network
from netrecon.reconstruction import reconstruct
from netrecon.result import COST_TOLERANCE
from netrecon.statistics import describe

if TYPE_CHECKING:
    import pandas as pd

#: Moves for one end of one range, for 100 banks at effort 1.
TYPICAL_MOVES = 200_000
#: The most moves between looks at Ctrl-C.
CHUNK = 50_000
#: The first and the last temperature, as shares of the change that a typical move makes.
HOT, COLD = 1.0, 0.03
#: Paying for one more second link counts as this many temperatures.
COST_WEIGHT = 7.0
#: For that purpose a second link costs at least this much, though at γ = 0 it is free.
LEAST_SECOND_LINK = 0.1
#: A search minimises a statistic times one of these signs.
LOW, HIGH = 1, -1
#: The search holds tables with a cell for every pair of banks.
MOST_BANKS = 2_000


@dataclass(frozen=True)
class Ranges:
    """The lowest and highest values found for some statistics, and the networks that have them."""

    #: Columns ``low`` and ``high``, indexed by ``tolerance`` and ``statistic``.
    table: pd.DataFrame
    #: For each ``(tolerance, statistic)``, the networks at the low and the high end.
    networks: dict[tuple[float, str], tuple[Network, Network]]
    cheapest: Network  #: the cheapest network given or met
    cost: float  #: its cost, from which the tolerances are measured

    def __repr__(self) -> str:
        return f"Ranges among networks near a cost of {self.cost:.6g}\n{self.table}"


class _Candidate(NamedTuple):
    cost: float
    values: dict[str, float]  #: its statistics
    network: Network


def statistic_ranges(
    market: Market,
    costs: LinkCosts | None = None,
    statistics: str | Sequence[str] | None = None,
    tolerances: float | Sequence[float] = (0.001, 0.01),
    *,
    start: Network | Sequence[Network] | None = None,
    seed: int = 0,
    effort: float = 1.0,
    progress: bool = False,
) -> Ranges:
    """Minimise and maximise statistics among the networks of nearly the least cost found.

    Every network in the market's whole units is allowed, whether or not it is a forest.

    Parameters
    ----------
    market, costs, seed
        As for :func:`reconstruct`.
    statistics
        Any of ``links``, ``hub_links`` and ``borrower_hub_links`` (the most links of a lender
        and of a borrower), ``lender_concentration``, ``borrower_concentration``,
        ``lender_dependency``, ``borrower_dependency``, ``rank_correlation``, ``assortativity``,
        ``core_error`` and ``core_size``. Default: all. No search steers by ``core_size``: its
        range is over the networks at which the others end.
    tolerances
        How much more than the best a network may cost, as shares: 0.01 is 1%, and 0 means ties.
    start
        One or more cheap networks of this market. Default: the result of ``forest``. If the
        search ends at a cheaper one, the tolerances are measured from that.
    effort
        Multiplies the moves.
    progress
        Show a progress bar on standard error once the searches have run for a few seconds.

    Returns
    -------
    Ranges
        Its ``table`` has the ``low`` and ``high`` end for each tolerance and statistic, and its
        ``networks`` have those values. ``cheapest`` is the best network met, at ``cost``.

    Raises
    ------
    InputError
        If a statistic is unknown, a number is out of range, a start does not have the market's
        totals, or the market has more than 2,000 banks.

    Examples
    --------
    >>> from netrecon.examples import six_banks
    >>> ranges = statistic_ranges(six_banks(), LinkCosts(1, 0.7, 1), "links", [0, 0.05])
    >>> ranges.table.loc[0.05, "links"].tolist()
    [9.0, 11.0]
    """
    import pandas as pd

    from netrecon.analysis.extremes import STEERED

    costs = LinkCosts() if costs is None else costs
    _check(market, costs, effort)
    known = [*STEERED, "core_size"]
    names = known if statistics is None else _listed("statistics", statistics)
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"There is no range for {unknown[0]!r}. Choose from: {', '.join(known)}.")
    shares = sorted({check_number("tolerance", x, 0, 1) for x in _listed("tolerances", tolerances)})
    rng = np.random.default_rng(check_count("seed", seed))
    if start is None:
        start = reconstruct(market, "forest", costs, seed, effort=effort, progress=progress).network
    pool = _Candidates(market, costs, _listed("start", start))

    steered = [name for name in STEERED if name in names] or STEERED
    waiting = list(product(shares, steered, (LOW, HIGH)))
    reached: dict[tuple[float, str, int], float] = {}  # The cost at which each search ended.
    with progress_bar(len(waiting), "Ranges", "search", progress) as bar:
        while waiting:
            for share, name, sign in waiting:
                pool.search(share, name, sign, effort, rng)
                reached[share, name, sign] = pool.extreme(share, name, sign).cost
                bar.update()
            # A cheaper network lowers the ceiling, and an end that is now above it is sought again.
            waiting = [key for key, cost in reached.items() if cost > pool.ceiling(key[0])]
            bar.total += len(waiting)

    values, networks = {}, {}
    for share, name in product(shares, names):
        low, high = pool.extreme(share, name, LOW), pool.extreme(share, name, HIGH)
        values[share, name] = [float(low.values[name]), float(high.values[name])]
        networks[share, name] = low.network, high.network
    index = pd.MultiIndex.from_tuples(list(values), names=["tolerance", "statistic"])
    table = pd.DataFrame(list(values.values()), index, ["low", "high"])
    cheapest = pool.cheapest()
    return Ranges(table.sort_index(), networks, cheapest.network, cheapest.cost)


class _Candidates:
    """The networks given and found so far."""

    def __init__(self, market: Market, costs: LinkCosts, starts: Iterable[Network]) -> None:
        from netrecon.methods.engine.nodes import from_network, nodes_of

        self.market, self.costs, self.unit = market, costs, cost_unit(costs)
        self.all: list[_Candidate] = []
        bank = nodes_of(market).bank
        for network in starts:
            links = from_network(market, network)
            self.add(np.column_stack((bank[links[:, :2]], links[:, 2])))

    def add(self, links: np.ndarray) -> None:
        network = Network(self.market.names, *links.T, unit=self.market.unit)
        values = describe(network)
        values["hub_links"] = network.out_degrees.max()
        values["borrower_hub_links"] = network.in_degrees.max()
        self.all.append(_Candidate(self.costs.of(network), values, network))

    def cheapest(self) -> _Candidate:
        return min(self.all, key=lambda x: x.cost)

    def ceiling(self, share: float) -> float:
        return self.cheapest().cost * (1 + share) + COST_TOLERANCE * self.unit

    def extreme(self, share: float, name: str, sign: int) -> _Candidate:
        """Return the network under the ceiling with the least ``sign`` times a statistic."""
        ceiling = self.ceiling(share)
        allowed = [x for x in self.all if x.cost <= ceiling]
        values = np.nan_to_num([sign * x.values[name] for x in allowed], nan=math.inf)
        costs = np.array([x.cost for x in allowed])
        return allowed[np.lexsort((costs, values))[0]]  # A tie goes to the cheaper.

    def search(
        self, share: float, name: str, sign: int, effort: float, rng: np.random.Generator
    ) -> None:
        """Anneal from the most extreme network so far, and keep the best of each stretch."""
        from netrecon.analysis import extremes
        from netrecon.methods.engine.search import second_link

        market, n = self.market, len(self.market)
        origin = self.extreme(share, name, sign).network
        size = np.array([market.asset_units, market.liability_units], np.int64)
        prices = search_tables(self.costs, n + 3)
        links = np.array([origin.lenders, origin.borrowers, origin.units]).T
        ledger = extremes.lay_out(size, prices, links)

        statistic = extremes.STEERED.index(name)
        # The running cost has rounding error.
        ceiling = self.ceiling(share) / self.unit - COST_TOLERANCE / 2
        weight = COST_WEIGHT / max(second_link(prices), LEAST_SECOND_LINK)
        moves = math.ceil(effort * TYPICAL_MOVES * math.sqrt(n / 100))
        stretches = math.ceil(moves / CHUNK)
        best = np.empty((n * n, 3), np.int64)
        for hot, cold in pairwise(np.geomspace(HOT, COLD, stretches + 1)):
            count = extremes.anneal(
                ledger, statistic, sign, ceiling, weight, moves // stretches, hot, cold, best, rng
            )
            if count:
                self.add(best[:count])


def _check(market: Any, costs: Any, effort: float) -> None:
    if not isinstance(market, Market):
        raise InputError(
            f"market must be a Market, not {type(market).__name__}. A network goes in start."
        )
    if not isinstance(costs, LinkCosts):
        raise InputError(f"costs must be a LinkCosts, not {type(costs).__name__}.")
    if len(market) > MOST_BANKS:
        raise InputError(f"Ranges take up to {MOST_BANKS:,} banks, not {len(market):,}.")
    check_positive("effort", effort, 1e6)


def _listed(name: str, value: Any) -> list[Any]:
    """Return one thing, or several, as a list."""
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not items:
        raise InputError(f"{name} must not be empty.")
    return items
