"""Does a lender open new links more readily in the months when it has many?

One network cannot tell a learning curve from lenders that differ in their appetite for links. A
panel might, because an effect for each bank absorbs a steady appetite. Among the pairs that were
not linked last month, the log odds of a new link are

    - b_A γ^(lender's links) - b_L γ^(borrower's links) + c [the pair was linked before]
    + an effect for the month + one for the lender + one for the borrower.

In a short panel the estimate of b_A is biased, so we measure the bias on simulated panels. The
borrowers get the same test, on the panel with every link reversed.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special
from scores import fit_logit, logit_errors
from tqdm import tqdm

import netrecon as nr

GAMMA = 0.7
TRUE_VALUES = (0, 1, 2, 5)
PANELS = 20
#: In the placebo a lender's log odds drift, with each of these standard deviations.
DRIFTS = (0.5, 1.0)
#: The correlation of the drift between one month and the next.
PERSISTENCE = 0.85
#: The place of b_A among the coefficients.
WEIGHT = 0


class Panel(NamedTuple):
    """Which pairs are linked in each month."""

    linked: np.ndarray  #: shape (months, N, N)

    def open_pairs(self, month: int) -> tuple[np.ndarray, np.ndarray, sparse.csr_array]:
        """Return the lenders and borrowers that could open a link, and their regressors."""
        last, ever = self.linked[month - 1], self.linked[:month].any(axis=0)
        n = len(last)
        lent, borrowed = last.sum(axis=1), last.sum(axis=0)
        i, j = np.nonzero(~last & ~np.eye(n, dtype=bool))
        regressors = [-(GAMMA ** lent[i]), -(GAMMA ** borrowed[j]), ever[i, j]]
        effects = [
            _indicators(np.full(len(i), month), len(self.linked)),
            _indicators(i, n),
            _indicators(j, n),
        ]
        return i, j, sparse.hstack([sparse.csr_array(np.column_stack(regressors)), *effects], "csr")

    def regression(self) -> tuple[sparse.csr_array, np.ndarray]:
        """Return the regressors of all months' open pairs, and which of them became links."""
        designs, opened = [], []
        for month in range(1, len(self.linked)):
            i, j, design = self.open_pairs(month)
            designs.append(design)
            opened.append(self.linked[month, i, j])
        return sparse.vstack(designs, "csr"), np.concatenate(opened)

    def estimate(self) -> dict[str, float]:
        """Return b_A, with its usual standard error and with one clustered by lender."""
        design, opened = self.regression()
        values, n = fit_logit(design, opened), self.linked.shape[1]
        usual, clustered = logit_errors(design, opened, values, design[:, -2 * n : -n])
        return {"raw": values[WEIGHT], "error": usual[WEIGHT], "clustered": clustered[WEIGHT]}

    def without_lender(self, bank: int) -> "Panel":
        linked = self.linked.copy()
        linked[:, bank] = False
        return Panel(linked)

    def fit_given(self, weight: float) -> np.ndarray:
        """Return the coefficients that fit best if b_A has this value."""
        design, opened = self.regression()
        offset = weight * design[:, [WEIGHT]].toarray().ravel()
        return np.append(weight, fit_logit(design[:, 1:], opened, offset))

    def simulate(self, values: np.ndarray, rng: np.random.Generator, drift: float = 0) -> "Panel":
        """Start from the first month, open links by these coefficients, and close them by chance.

        A lender's links close as often as they do in the data. ``drift`` is the standard
        deviation of an appetite that wanders from month to month, and is added to its log odds.
        """
        before, after = self.linked[:-1], self.linked[1:]
        survival = (before & after).sum(axis=(0, 2)) / np.maximum(before.sum(axis=(0, 2)), 1)
        panel, appetite = Panel(self.linked.copy()), rng.normal(0, drift, len(survival))
        for month in range(1, len(self.linked)):
            news = rng.normal(0, drift, len(appetite))
            appetite = PERSISTENCE * appetite + np.sqrt(1 - PERSISTENCE**2) * news
            last = panel.linked[month - 1]
            i, j, design = panel.open_pairs(month)
            chances = special.expit(design @ values + appetite[i])
            panel.linked[month] = last & (rng.random(last.shape) < survival[:, None])
            panel.linked[month, i, j] = rng.random(len(i)) < chances
        return panel

    def simulated_estimates(
        self, true: float, rng: np.random.Generator, drift: float = 0
    ) -> np.ndarray:
        """Return the estimates of b_A from panels like this one, in which its value is known."""
        given = self.fit_given(true)
        rounds = tqdm(range(PANELS), "Panels", disable=None, leave=False)
        panels = (self.simulate(given, rng, drift) for _ in rounds)
        return np.array([fit_logit(*x.regression(), start=given)[WEIGHT] for x in panels])

    def bias(self, rng: np.random.Generator) -> "Bias":
        means = [self.simulated_estimates(true, rng).mean() for true in TRUE_VALUES]
        return Bias(*np.polyfit(TRUE_VALUES, means, 1))


class Bias(NamedTuple):
    """The line through the mean estimates, against the true weight."""

    gradient: float
    intercept: float

    def correct(self, raw: Any) -> Any:
        return (raw - self.intercept) / self.gradient


def _indicators(groups: np.ndarray, count: int) -> sparse.csr_array:
    rows = np.arange(len(groups))
    return sparse.csr_array((np.ones(len(groups)), (rows, groups)), (len(groups), count))


def links_by_month(networks: list[nr.Network]) -> tuple[list[str], np.ndarray]:
    """Return the banks of all months, and which pairs of them are linked in each."""
    banks = sorted({name for network in networks for name in network.names})
    linked = np.zeros((len(networks), len(banks), len(banks)), dtype=bool)
    for month, network in enumerate(networks):
        place = np.searchsorted(banks, network.names)
        linked[month, place[network.lenders], place[network.borrowers]] = True
    return banks, linked


def study_new_links(networks: list[nr.Network]) -> dict[str, Any]:
    """Return the estimates, those with each lender left out, and those of the placebo."""
    banks, linked = links_by_month(networks)
    panel, rng = Panel(linked), np.random.default_rng(0)
    values, lenders = fit_logit(*panel.regression()), np.flatnonzero(linked.any(axis=(0, 2)))
    left_out = pd.Series(
        {k: fit_logit(*panel.without_lender(k).regression(), start=values)[WEIGHT] for k in lenders}
    )
    decisive = (left_out - values[WEIGHT]).abs().idxmax()
    panels = {
        "Lenders": panel,
        "Lenders, less one": panel.without_lender(decisive),
        "Borrowers": Panel(linked.transpose(0, 2, 1)),
    }
    biases = {name: x.bias(rng) for name, x in panels.items()}
    within = pd.DataFrame({"side": name} | x.estimate() for name, x in panels.items())
    within["corrected"] = [biases[row.side].correct(row.raw) for row in within.itertuples()]

    placebo = []
    for drift in (0, *DRIFTS):
        found = biases["Lenders"].correct(panel.simulated_estimates(0, rng, drift))
        placebo.append({"drift": drift, "corrected": found.mean(), "spread": found.std(ddof=1)})
    volumes = pd.concat(x.to_frame() for x in networks).groupby("lender")["amount"].sum()
    return {
        "panels": PANELS,
        "persistence": PERSISTENCE,
        "within": within,
        "within_left_out": pd.DataFrame({"raw": np.sort(left_out)}),
        "decisive_volume": volumes[banks[decisive]] / volumes.sum(),
        "placebo": pd.DataFrame(placebo),
    }
