"""Several Markov chains that move in step, and how well they have mixed.

Each chain has a random stream of its own, so the number of workers changes nothing but the time.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from netrecon.errors import check_count
from netrecon.methods.engine.search import usable_cores
from netrecon.methods.sampling import moves
from netrecon.methods.sampling.space import Space

CHAINS = 4
#: Compiled code returns after this many moves, so that Ctrl-C is noticed.
CHUNK = 500_000
#: Fewer moves than this take less time than handing them to a thread.
WORTH_A_THREAD = 2_000
#: Following links seldom finds a cycle of large loans, so this share of moves picks banks by size,
#: from a list of this many places.
BY_SIZE, URN = 0.1, 10_000


class Chains:
    """``count`` chains in one space. ``blind`` ones pick every cycle's banks evenly."""

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        workers: int | None = None,
        count: int = CHAINS,
        blind: bool = False,
    ) -> None:
        self.space, self.rngs = space, rng.spawn(count)
        workers = usable_cores() if workers is None else check_count("workers", workers, 1)
        self.workers = min(workers, count)
        self.pool = ThreadPoolExecutor(self.workers)  # Its threads end when it is dropped.
        self.states = [moves.new_state(space.start(own), space.most) for own in self.rngs]
        totals = np.array([space.market.assets, space.market.liabilities])
        weights = np.cumsum(totals > 0 if blind else totals, axis=1)
        marks = (np.arange(URN) + 0.5) / URN
        self.urns = np.array([np.searchsorted(x, marks * x[-1]) for x in weights])
        self.urns[1] += len(space.market)
        self.share = 1.0 if blind else BY_SIZE

    def advance(self, law: moves.Law, count: int) -> None:
        """Let each chain try ``count`` moves."""
        for done in range(0, count, CHUNK):
            chunk = min(CHUNK, count - done)
            jobs = [
                (law, *own, chunk, self.urns, self.share)
                for own in zip(self.states, self.rngs, strict=True)
            ]
            spread = self.pool.map if self.workers > 1 and chunk >= WORTH_A_THREAD else map
            list(spread(lambda job: moves.advance(*job), jobs))

    def links(self) -> list[np.ndarray]:
        """Return each chain's links, without the known loans. The next move overwrites them."""
        return [state.links[: state.used[0]] for state in self.states]

    def mean_links(self) -> float:
        """Return the chains' mean number of links, known loans included."""
        return float(np.mean([state.used[0] for state in self.states])) + self.space.known.shape[1]


def mixing(trace: np.ndarray, every: int = 1) -> tuple[float, float]:
    """Return split R-hat and the share of draws that are effective, for one statistic.

    ``trace`` has a row for each time and a column for each chain, and a draw is taken at one time
    in ``every``. Autocorrelations are summed in pairs while the pairs are positive and falling
    (Gelman et al. 2013, sections 11.4 and 11.5).

    Examples
    --------
    >>> apart = np.random.default_rng(0).normal([0, 0, 0, 5], size=(1000, 4))
    >>> r_hat, share = mixing(apart)
    >>> r_hat > 2, share < 0.01
    (True, True)
    """
    n = len(trace) // 2
    halves = np.hstack((trace[:n], trace[-n:])).astype(float)
    if np.ptp(halves) <= 1e-9 * np.abs(halves).max():
        return 1.0, 1.0
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=0), 2 * n, axis=0)) ** 2
    covariances = np.fft.irfft(spectrum, axis=0)[:n].mean(axis=1) / n
    pooled = covariances[0] + halves.mean(axis=0).var(ddof=1)
    within = max(covariances[0] * n / (n - 1), 1e-12 * pooled)
    correlations = (1 - (covariances[0] - covariances) / pooled)[::every]
    pairs = correlations[: len(correlations) // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return math.sqrt(max(pooled / within, 1)), float(1 / max(time, 1))
