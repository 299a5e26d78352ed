"""Does a lender open new links more readily in the months when it has many?

One network cannot tell a learning curve from lenders that differ in their appetite for links. A
panel can help, because an effect for each bank absorbs a steady appetite. Among the pairs that
were not linked last month, the log odds of a new link are

    - b_A γ^(lender's links) - b_L γ^(borrower's links) + c [the pair was linked before]
    + an effect for the month + one for the lender + one for the borrower.

In a short panel the estimate of b_A is biased, so we also measure it on simulated panels.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special
from scores import fit_logit
from tqdm import tqdm

import netrecon as nr

GAMMA = 0.7
TRUE_VALUES = (0, 1, 2, 5)
PANELS = 20
#: Each version of the test: its γ, and whether both banks must have had some link last month.
#: A bank that has left the market has no links and opens none, which would pass for a cost.
VERSIONS = {
    "All banks": (GAMMA, False),
    "Active banks": (GAMMA, True),
    "Active banks, γ = 0.5": (0.5, True),
    "Active banks, γ = 0.85": (0.85, True),
}
#: The places of b_A and b_L among the coefficients.
LENDER, BORROWER = 0, 1


class Panel(NamedTuple):
    """Which pairs are linked in each month, and how the test is made."""

    linked: np.ndarray  #: shape (months, N, N)
    gamma: float
    active_only: bool

    def open_pairs(self, month: int) -> tuple[np.ndarray, np.ndarray, sparse.csr_array]:
        """Return the lenders and borrowers that could open a link, and their regressors."""
        last, ever = self.linked[month - 1], self.linked[:month].any(axis=0)
        n = len(last)
        lent, borrowed = last.sum(axis=1), last.sum(axis=0)
        counted = lent + borrowed > 0 if self.active_only else np.ones(n, dtype=bool)
        i, j = np.nonzero(~last & np.outer(counted, counted) & ~np.eye(n, dtype=bool))
        regressors = [-(self.gamma ** lent[i]), -(self.gamma ** borrowed[j]), ever[i, j]]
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

    def fit_given(self, lender_cost: float) -> np.ndarray:
        """Return the coefficients that fit best if b_A has this value."""
        design, opened = self.regression()
        offset = lender_cost * design[:, [LENDER]].toarray().ravel()
        return np.append(lender_cost, fit_logit(design[:, 1:], opened, offset)[0])

    def simulate(self, values: np.ndarray, rng: np.random.Generator) -> "Panel":
        """Start from the first month, open links by these coefficients, and close them by chance.

        A lender's links close as often as they do in the data.
        """
        before, after = self.linked[:-1], self.linked[1:]
        survival = (before & after).sum(axis=(0, 2)) / np.maximum(before.sum(axis=(0, 2)), 1)
        panel = self._replace(linked=self.linked.copy())
        for month in range(1, len(self.linked)):
            last = panel.linked[month - 1]
            i, j, design = panel.open_pairs(month)
            panel.linked[month] = last & (rng.random(last.shape) < survival[:, None])
            panel.linked[month, i, j] = rng.random(len(i)) < special.expit(design @ values)
        return panel


def _indicators(groups: np.ndarray, count: int) -> sparse.csr_array:
    rows = np.arange(len(groups))
    return sparse.csr_array((np.ones(len(groups)), (rows, groups)), (len(groups), count))


def links_by_month(networks: list[nr.Network]) -> np.ndarray:
    """Return which pairs are linked, among the banks of all months."""
    banks = sorted({name for network in networks for name in network.names})
    linked = np.zeros((len(networks), len(banks), len(banks)), dtype=bool)
    for month, network in enumerate(networks):
        place = np.searchsorted(banks, network.names)
        linked[month, place[network.lenders], place[network.borrowers]] = True
    return linked


def study_new_links(networks: list[nr.Network]) -> dict[str, Any]:
    """Return the estimates, their simulated bias, and the true values that they point to."""
    linked, rng = links_by_month(networks), np.random.default_rng(0)
    estimates, simulations = [], []
    for version, settings in VERSIONS.items():
        panel = Panel(linked, *settings)
        design, opened = panel.regression()
        values, errors = fit_logit(design, opened)
        means, spreads = [], []
        for true in tqdm(TRUE_VALUES, f"Panels: {version}", disable=None, leave=False):
            given = panel.fit_given(true)
            simulated = (panel.simulate(given, rng) for _ in range(PANELS))
            found = [fit_logit(*x.regression(), start=given)[0][LENDER] for x in simulated]
            means.append(np.mean(found))
            spreads.append(np.std(found, ddof=1))
        columns = {"version": version, "true": TRUE_VALUES, "mean": means, "spread": spreads}
        simulations.append(pd.DataFrame(columns))
        gradient, intercept = np.polyfit(TRUE_VALUES, means, 1)
        corrected = (values[LENDER] - intercept) / gradient
        estimates.append(
            {
                "version": version,
                "new_links": int(opened.sum()),
                "lender": values[LENDER],
                "lender_error": errors[LENDER],
                "borrower": values[BORROWER],
                "borrower_error": errors[BORROWER],
                "corrected": corrected,
                "corrected_error": np.interp(corrected, TRUE_VALUES, spreads) / gradient,
            }
        )
    return {"panels": PANELS, "within": pd.DataFrame(estimates), "bias": pd.concat(simulations)}
