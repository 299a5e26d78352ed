"""Maximum likelihood by simulation, conditional on the totals.

For a given γ the model is an exponential family. The gradient of the log-likelihood is the observed
statistics less their simulated mean, and its curvature is their covariance. Distances are
measured in that covariance, so a distance of 1 is about one standard error.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from netrecon.costs import cost_table
from netrecon.methods.sampling.chains import CHAINS, Chains
from netrecon.methods.sampling.features import COSTS, Features
from netrecon.methods.sampling.mixing import mixing
from netrecon.methods.sampling.moves import Distribution
from netrecon.network import Network

#: Moves for each link between two simulated networks, and before the first.
SPACING = 15
BURN_IN = 75
#: A network with fewer links gets as many moves as one with this many.
FEWEST_LINKS = 50
#: Networks to simulate for a step: far from the maximum, near it, and at it.
FAR, NEAR, FINAL = 100, 400, 1200
#: Newton's method gives up after this many steps, and sooner at a γ that is only compared.
STEPS = 40
ROUGH_STEPS = 13
#: No step goes further than this distance, in a network of up to this many links. In a larger one
#: standard errors are smaller, so the same change of the coefficients is a longer distance.
LONGEST = 4.0
TYPICAL_LINKS = 400
#: Beyond this many links, their number drifts too slowly for Newton's method to follow. The chains
#: are then held near the observed number, which at the maximum is their mean in any case.
MANY_LINKS = 1_000
#: The pairs that are sampled to find which terms are implied by others.
TRIAL_PAIRS = 200
#: A cost whose standard error is above this is not identified.
LARGEST_ERROR = 10.0
#: Chains with an R-hat above this have settled in different places.
APART = 1.2


class Diverged(Exception):
    """The likelihood has no maximum that simulation can find. The message says what happened."""


@dataclass
class Estimate:
    """Coefficients, costs first, with networks simulated at or very near them."""

    gamma: float
    values: np.ndarray
    free: np.ndarray  #: which of them are estimated; the others are zero
    simulated_at: np.ndarray
    sample: np.ndarray  #: one row of :meth:`Likelihood.measure` for each network


class Likelihood:
    """The likelihood of one observed network, at any of ``gammas``.

    The coefficients in ``held`` are not estimated. ``report`` is told of every Newton step that
    is taken or found needless.
    """

    def __init__(
        self,
        network: Network,
        features: Features,
        gammas: Sequence[float],
        new_chains: Callable[[], Chains],
        effort: float,
        report: Callable[[int], object],
        held: Mapping[str, float],
    ) -> None:
        self.held = dict(held)
        self.network, self.features, self.gammas = network, features, list(gammas)
        self.new_chains, self.effort, self.report = new_chains, effort, report
        self.chains, self.names = new_chains(), [*COSTS, *features.names]
        self.tables = np.array([cost_table(gamma, len(network)) for gamma in gammas])
        self.links = max(network.links, FEWEST_LINKS) * (1 if features.previous is None else 2)
        least = math.log(features.space.floor) - features.space.log_total
        self.y = np.log(network.amounts / features.space.market.total).clip(least)
        self.observed = self.measure(network.lenders, network.borrowers, self.y)

    def measure(self, i: np.ndarray, j: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return minus the lenders' and the borrowers' cost at each γ, and then the other sums."""
        costs = [-self.tables[:, np.bincount(ends)].sum(axis=1) for ends in (i, j)]
        return np.concatenate((np.column_stack(costs).ravel(), self.features.sums(i, j, y)))

    def gaps(self, sample: np.ndarray, gamma: float) -> np.ndarray:
        """Return the statistics of the model at this γ, less their observed values."""
        first, gaps = 2 * self.gammas.index(gamma), sample - self.observed
        return np.hstack((gaps[:, first : first + 2], gaps[:, 2 * len(self.gammas) :]))

    def use(self, values: np.ndarray, gamma: float) -> Distribution:
        """Let the chains draw from the distribution with these coefficients, and return it."""
        named = dict(zip(self.names, values, strict=True))
        self.chains.distribution = self.features.distribution(named | self.held, gamma)
        if self.network.links > MANY_LINKS:
            self.chains.hold_near(self.network.links)
        return self.chains.distribution

    def simulate(self, values: np.ndarray, gamma: float, size: int) -> np.ndarray:
        """Return the measures of about ``size`` networks, taken from the chains in turn."""
        distribution = self.use(values, gamma)
        links, rows = self.links, []
        self.chains.advance(BURN_IN * links)
        for _ in range(math.ceil(max(FAR, size * self.effort) / CHAINS)):
            self.chains.advance(SPACING * links)
            for own in self.chains.links():
                y = np.log(own["amount"].clip(distribution.floor)) - distribution.log_total
                rows.append(self.measure(own["lender"], own["borrower"], y))
        return np.array(rows)

    def estimate(self) -> Estimate:
        """Return the estimate at the first γ. This takes three runs of Newton's method."""
        return self.confirm(self.with_costs(self.without_costs(), self.gammas[0], NEAR))

    def without_costs(self) -> Estimate:
        """Return the estimate at β = 0. It starts from log-normal amounts around a regression."""
        i, j = self.network.lenders, self.network.borrowers
        if len(i) <= len(self.names):
            raise Diverged(f"{len(i)} links are too few for {len(self.names)} coefficients")
        terms = self.features.at(i, j)
        sizes = np.column_stack((np.ones(len(i)), terms["a"][0], terms["l"][0]))
        line = sizes @ np.linalg.lstsq(sizes, self.y, rcond=1e-9)[0]
        spread = max(float(np.std(self.y - line)), 0.5)
        y = line + spread * self.chains.rngs[0].standard_normal(len(i))
        design = np.array([self.features.sums(i[[k]], j[[k]], y[[k]]) for k in range(len(i))])
        # A term is held at zero if others imply it for every pair, as when all banks are equal.
        pairs = np.argwhere(self.features.space.limit > 0)
        pairs = pairs[self.chains.rngs[0].integers(len(pairs), size=TRIAL_PAIRS)]
        more = [
            self.features.sums(p[:1], p[1:], y[[k % len(y)]] + k / TRIAL_PAIRS)
            for k, p in enumerate(pairs)
        ]
        free = np.append([False, False], _independent(np.vstack((design, more))))
        values, wanted = np.zeros(len(free)), -(((y - line) / spread) ** 2) / 2
        for name, value in self.held.items():
            free[self.names.index(name)] = False
            wanted -= value * design[:, self.features.names.index(name)]
        values[free] = np.linalg.lstsq(design[:, free[2:]], wanted, rcond=1e-9)[0]
        gamma = self.gammas[0]
        self.use(values, gamma)
        values[self.names.index("link")] -= self.chains.tune(len(i))
        return self.maximise(values, free, gamma, FAR)

    def with_costs(self, start: Estimate, gamma: float, size: int, steps: int = STEPS) -> Estimate:
        """Return the estimate at this γ, from one without costs or at another γ."""
        old, new = self.gaps(start.sample, start.gamma), self.gaps(start.sample, gamma)
        free = start.free.copy()
        free[:2] = False
        for side in (0, 1):
            free[side] = np.std(_unexplained(new[:, side], new[:, free])) > 1 / LARGEST_ERROR
        # Begin with the coefficients that weigh the last networks most nearly as before.
        values, weights = np.zeros(len(free)), old @ start.values
        centred = new[:, free] - new[:, free].mean(axis=0)
        values[free] = np.linalg.lstsq(centred, weights - weights.mean(), rcond=None)[0]
        return self.maximise(values, free, gamma, size, steps=steps)

    def maximise(
        self,
        values: np.ndarray,
        free: np.ndarray,
        gamma: float,
        last: int,
        size: int = FAR,
        steps: int = STEPS,
    ) -> Estimate:
        """Take damped Newton steps, with more networks as the maximum nears, up to ``last``."""
        safe_values, safe_distance = values, math.inf  # Where the last good step began.
        longest = allowed = LONGEST * math.sqrt(max(self.network.links / TYPICAL_LINKS, 1))
        for done in range(1, steps + 1):
            sample = self.simulate(values, gamma, size)
            self.report(1)
            gaps = self.gaps(sample, gamma)[:, free]
            centred, distance = gaps - gaps.mean(axis=0), math.inf
            if _independent(centred).all():
                step = -np.linalg.solve(centred.T @ centred / len(gaps), gaps.mean(axis=0))
                distance = float(np.std(centred @ step))
            if distance > 2 * safe_distance + allowed:  # The last step overshot.
                values = (values + safe_values) / 2
                longest, size = max(longest / 2, 1), FAR
                self.chains = self.new_chains()
                continue
            if distance == math.inf:
                raise Diverged("the simulated networks hardly vary")
            safe_values, safe_distance = values, distance
            values = values.copy()
            values[free] += step * min(1, longest / distance)
            noise = math.sqrt(free.sum() / len(gaps))  # The distance that chance alone gives.
            if distance < max(0.75, 4 * noise) and size >= last:
                self.report(steps - done)
                return Estimate(gamma, values, free, safe_values, sample)
            if distance < max(1.0, 6 * noise):
                size = min(NEAR if size == FAR else FINAL, last)
        raise Diverged(f"after {steps} steps the simulated networks were still unlike the real one")

    def confirm(self, estimate: Estimate) -> Estimate:
        """Refine an estimate with new chains. Refuse one that they leave, or that is not finite."""
        self.chains = self.new_chains()
        self.simulate(estimate.values, estimate.gamma, 0)
        estimate = self.maximise(estimate.values, estimate.free, estimate.gamma, FINAL, FINAL)
        gaps = self.gaps(estimate.sample, estimate.gamma)[:, estimate.free]
        if max(mixing(column.reshape(-1, CHAINS))[0] for column in gaps.T) > APART:
            raise Diverged("the chains settled on different kinds of network")
        # An estimate is finite only if the observed statistics lie strictly inside those possible.
        beyond = np.linalg.qr(gaps + gaps.mean(axis=0) / 20)[0]
        mixture = np.vstack((beyond.T, np.ones(len(gaps))))
        if optimize.nnls(mixture, np.eye(len(mixture))[-1], maxiter=10 * len(gaps))[1] > 1e-9:
            raise Diverged("the network is as extreme as its totals allow")
        return estimate

    def profile(self, estimate: Estimate, gammas: Sequence[float]) -> list[dict[str, Any]]:
        """Fit at each other γ, working outwards from an estimate, and compare the likelihoods."""
        rows = [_row(estimate.gamma, estimate, 0.0)]
        below = sorted((x for x in gammas if x < estimate.gamma), reverse=True)
        for side in (below, sorted(x for x in gammas if x > estimate.gamma)):
            last, log_likelihood = estimate, 0.0
            for gamma in side:
                try:
                    found = self.with_costs(last, gamma, NEAR, ROUGH_STEPS)
                except Diverged:
                    rows.append(_row(gamma, None, None))
                    self.chains = self.new_chains()
                else:
                    last, log_likelihood = found, log_likelihood + self.gain(last, found)
                    rows.append(_row(gamma, last, log_likelihood))
        return sorted(rows, key=lambda row: row["gamma"])

    def covariance(self, estimate: Estimate) -> np.ndarray:
        """Return the covariance of the estimates, with NaN for those that are not free."""
        gaps = self.gaps(estimate.sample, estimate.gamma)[:, estimate.free]
        result = np.full((len(estimate.free),) * 2, np.nan)
        result[np.ix_(estimate.free, estimate.free)] = np.linalg.inv(np.atleast_2d(np.cov(gaps.T)))
        return result

    def gain(self, old: Estimate, new: Estimate) -> float:
        """Return how much higher the log-likelihood is at the new estimate, by bridge sampling."""

        def log_weights(estimate: Estimate, sample: np.ndarray, values: np.ndarray) -> np.ndarray:
            return self.gaps(sample, estimate.gamma) @ values

        def last_step(estimate: Estimate) -> float:
            change = log_weights(estimate, estimate.sample, estimate.values - estimate.simulated_at)
            return math.log(len(change)) - special.logsumexp(change)

        ours, theirs = (
            log_weights(new, x, new.simulated_at) - log_weights(old, x, old.simulated_at)
            for x in (old.sample, new.sample)
        )
        bridge = optimize.brentq(
            lambda x: special.expit(ours + x).mean() - special.expit(-theirs - x).mean(), -1e4, 1e4
        )
        return float(bridge + last_step(new) - last_step(old))


def _row(gamma: float, estimate: Estimate | None, log_likelihood: float | None) -> dict[str, Any]:
    costs = {
        x: float(estimate.values[k]) if estimate and estimate.free[k] else None
        for k, x in enumerate(COSTS)
    }
    return {
        "gamma": gamma,
        "converged": estimate is not None,
        **costs,
        "log_likelihood": log_likelihood,
    }


def _unexplained(column: np.ndarray, others: np.ndarray) -> np.ndarray:
    others = np.column_stack((np.ones(len(column)), others))
    return column - others @ np.linalg.lstsq(others, column, rcond=None)[0]


def _independent(columns: np.ndarray) -> np.ndarray:
    """Return which columns are not combinations of those before them."""
    basis, kept = np.zeros((len(columns), 0)), []
    for column in columns.T:
        rest = column - basis @ (basis.T @ column)
        kept.append(np.linalg.norm(rest) > 1e-6 * max(float(np.linalg.norm(column)), 1e-3))
        if kept[-1]:
            basis = np.linalg.qr(np.column_stack((basis, rest)))[0]
    return np.array(kept)
