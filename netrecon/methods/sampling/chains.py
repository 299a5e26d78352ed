"""Several Markov chains that move in step, and the networks that are drawn from them.

Each chain has a random stream of its own, so the number of workers changes nothing but the time.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from netrecon._support.progress import progress_bar
from netrecon.errors import check_count
from netrecon.methods.engine.search import usable_cores
from netrecon.methods.sampling import moves
from netrecon.methods.sampling.mixing import Mixing, mixing
from netrecon.methods.sampling.space import Space
from netrecon.network import Network

CHAINS = 4
#: Compiled code returns after this many moves, so that Ctrl-C is noticed.
CHUNK = 500_000
#: Fewer moves than this take less time than handing them to a thread.
WORTH_A_THREAD = 2_000
#: Following links seldom finds a cycle of large loans, so this share of moves picks banks by size.
BLIND_SHARE = 0.1
#: They are picked from a table of this length, in which a bank has places in proportion to size.
TABLE_LENGTH = 10_000
#: The moves between two draws are made in this many steps, and the chains are measured after each.
STEPS_PER_DRAW = 4
#: Steps before the first draw.
BURN_IN = 20
#: Further steps to reach a density, and the last of them, over which the price is averaged.
TUNING = 30
AVERAGED = 20
#: The price of a link is adjusted this often in a step.
ADJUSTMENTS = 10
#: Each adjustment is this multiple of the excess of links, in log odds, up to the largest excess.
GAIN = 0.3
LARGEST_EXCESS = 2.0
#: A chain's own excess of links, on the same scale, raises the price by this multiple.
STIFFNESS = 5.0
#: The fewest steps to judge mixing by.
SHORTEST_TRACE = 24
#: A network with fewer links gets as many moves as one with this many.
FEWEST_LINKS = 60
#: Chains have mixed if R-hat is at most this, and at least this share of the draws is effective.
HIGHEST_R_HAT = 1.1
LEAST_EFFECTIVE = 0.1


class Chains:
    """The chains of one space, with the distribution that they draw from.

    Parameters
    ----------
    spacing
        The moves, for each link, between two draws of a chain. Tuning is paced by it too.
    blind
        Pick every cycle's banks evenly, and never follow links. This is the benchmark's baseline.
    """

    distribution: moves.Distribution  #: to be set before the first move; it may be replaced

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        workers: int | None = None,
        spacing: float = 40,
        blind: bool = False,
    ) -> None:
        workers = usable_cores() if workers is None else check_count("workers", workers, 1)
        self.workers = min(workers, CHAINS)
        self.pool = ThreadPoolExecutor(self.workers)  # Its threads end when it is dropped.
        self.space = space
        self.spacing = spacing
        self.rngs = rng.spawn(CHAINS)
        self.states = [moves.new_state(space.start(own), space.most) for own in self.rngs]
        totals = np.array([space.market.assets, space.market.liabilities])
        self.node_table = _node_table(totals > 0 if blind else totals)
        self.blind_share = 1.0 if blind else BLIND_SHARE
        self.trace: list[list[list[float]]] = []  #: by step, chain and statistic

    def advance(self, count: int) -> None:
        """Let each chain try ``count`` moves."""
        for done in range(0, count, CHUNK):
            chunk = min(CHUNK, count - done)
            run_all = self.pool.map if self.workers > 1 and chunk >= WORTH_A_THREAD else map
            list(run_all(self._advance_one, self.states, self.rngs, [chunk] * CHAINS))

    def _advance_one(self, state: moves.State, rng: np.random.Generator, count: int) -> None:
        moves.advance(self.distribution, state, rng, count, self.node_table, self.blind_share)

    def links(self) -> list[np.ndarray]:
        """Return each chain's links, without the known loans. The next move overwrites them."""
        return [state.links[: state.used[0]] for state in self.states]

    def mean_links(self) -> float:
        """Return the chains' mean number of links, known loans included."""
        return float(np.mean([state.used[0] for state in self.states])) + self.space.known.shape[1]

    def moves_per_step(self) -> int:
        return math.ceil(self.spacing / STEPS_PER_DRAW * max(self.mean_links(), FEWEST_LINKS))

    def settle(self, links: float | None, progress: bool) -> None:
        """Forget the start. Given a mean number of links, find the price that gives it."""
        steps = BURN_IN if links is None else BURN_IN + TUNING
        with progress_bar(steps, "Settling", "step", progress) as bar:
            if links is not None:
                self.tune(links, bar.update)
                return
            for _ in range(steps):
                self.advance(self.moves_per_step())
                bar.update()

    def tune(self, links: float, report: Callable[[], object] = lambda: None) -> float:
        """Add to every link's price what brings the chains to this many links, and return it.

        A fixed price is not enough. The links follow it with a lag, so they overshoot and swing.
        And since links make further links cheaper, a network can tip over into a nearly complete
        one. So the price also rises with each chain's own number of links, like a spring.
        """
        free = self.distribution
        self.hold_near(links)
        prices = self.distribution.prices[0]
        original, surcharges = prices.copy(), [0.0]
        for _ in range(BURN_IN + TUNING):
            for _ in range(ADJUSTMENTS):
                self.advance(math.ceil(self.moves_per_step() / ADJUSTMENTS))
                excess = self._log_odds(self.mean_links()) - self._log_odds(links)
                excess = min(max(excess, -LARGEST_EXCESS), LARGEST_EXCESS)
                surcharges.append(surcharges[-1] + GAIN * excess)
                prices[:] = original + surcharges[-1]
            report()
        surcharge = float(np.mean(surcharges[-AVERAGED * ADJUSTMENTS :]))
        prices[:] = original + surcharge
        if free.flat:  # Gandy and Veraart's model cannot tip over, and is left as they define it.
            self.distribution = free
        return surcharge

    def hold_near(self, links: float) -> None:
        """Let the price of a link rise as a chain goes above this many, and fall below it."""
        gradient = self._log_odds(links + 0.5) - self._log_odds(links - 0.5)
        target = float(links - self.space.known.shape[1])
        self.distribution = self.distribution._replace(
            target=target, stiffness=STIFFNESS * gradient
        )

    def _log_odds(self, links: float) -> float:
        """Place a number of links on a scale without ends, between the fewest and the most."""
        fewest, most = self.space.fewest, self.space.most
        links = min(max(links, fewest), most)
        margin = 0.25  # It keeps the two ends finite.
        return math.log((links - (fewest - margin)) / (most + margin - links))

    def draws(self, size: int) -> Iterator[Network]:
        """Yield networks from the chains in turn, and keep the trace that :meth:`judge` needs."""
        count, steps = self.moves_per_step(), _steps_between(size)
        self.trace = []
        for done in range(0, size, CHAINS):
            for _ in range(steps):
                self.advance(count)
                self.trace.append([_watched(links) for links in self.links()])
            for links in self.links()[: size - done]:
                yield self.space.network(links)

    def judge(self, size: int) -> Mixing:
        """Say how well the chains mixed while they made their ``size`` draws."""
        watched = np.array(self.trace).transpose(2, 0, 1)
        verdicts = [mixing(statistic, _steps_between(size)) for statistic in watched]
        r_hat = max(r_hat for r_hat, _ in verdicts)
        effective = size * min(share for _, share in verdicts)
        never_moved = not np.ptp(watched, axis=1).any()
        if never_moved and not self.space.is_rigid():
            effective = min(effective, LEAST_EFFECTIVE * size / 2, 1.0)
        # In a short run R-hat exceeds its usual limit by chance alone.
        limit = max(HIGHEST_R_HAT, math.sqrt(1 + 10 * STEPS_PER_DRAW / len(self.trace)))
        return Mixing(r_hat, effective, r_hat <= limit and effective >= LEAST_EFFECTIVE * size)


def _steps_between(size: int) -> int:
    """Return the steps between two draws of a chain. A small ensemble needs more, to be judged."""
    rounds = math.ceil(size / CHAINS)
    return max(STEPS_PER_DRAW, math.ceil(SHORTEST_TRACE / rounds))


def _node_table(weights: np.ndarray) -> np.ndarray:
    """Return a row of lenders' nodes and one of borrowers', each repeated by its weight."""
    marks = (np.arange(TABLE_LENGTH) + 0.5) / TABLE_LENGTH
    lenders, borrowers = (np.searchsorted(x, marks * x[-1]) for x in np.cumsum(weights, axis=1))
    return np.array([lenders, weights.shape[1] + borrowers])


def _watched(links: np.ndarray) -> list[float]:
    """Return the statistics that show whether chains mix: links, hubs and large loans."""
    hubs = [float(np.square(np.bincount(links[end])).sum()) for end in ("lender", "borrower")]
    return [len(links), *hubs, float(np.square(links["amount"], dtype=float).sum())]
