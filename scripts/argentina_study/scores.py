"""A logistic regression, and proper scores for a forecast that is given as draws.

Both scores are corrected for the number of draws, so that they estimate the score of the
distribution itself, and compare fairly with a rival whose probabilities are exact.
"""

import numpy as np
from scipy import sparse, special

#: A slight pull towards zero keeps a coefficient finite if its outcome never occurs.
RIDGE = 1e-4
NEWTON_STEPS = 100
#: The fit ends when a step would raise the log-likelihood by less than this.
TOLERANCE = 1e-4
#: No step changes a coefficient by more, which keeps Newton's method from overshooting.
LONGEST_STEP = 2.0
#: The top of the range of losses that ``nr.stress`` reports.
HIGH = 0.95
#: Losses, as shares of the market, that are closer than this are equal.
NOISE = 1e-9


def fit_logit(
    design: np.ndarray | sparse.csr_array,
    outcomes: np.ndarray,
    offset: np.ndarray | float = 0.0,
    start: np.ndarray | None = None,
) -> np.ndarray:
    """Return the coefficients of a logistic regression."""
    design = sparse.csr_array(design)
    values = np.zeros(design.shape[1]) if start is None else start.copy()
    for _ in range(NEWTON_STEPS):
        chances = special.expit(design @ values + offset)
        gradient = design.T @ (outcomes - chances) - RIDGE * values
        step = np.linalg.solve(_information(design, chances), gradient)
        if gradient @ step < TOLERANCE:
            return values
        values += step * min(1, LONGEST_STEP / np.abs(step).max())
    raise RuntimeError("The logistic regression did not converge.")


def logit_errors(
    design: sparse.csr_array, outcomes: np.ndarray, values: np.ndarray, clusters: sparse.csr_array
) -> tuple[np.ndarray, np.ndarray]:
    """Return the usual standard errors of fitted coefficients, and the clustered ones.

    The second allow the outcomes within a cluster to move together. ``clusters`` has a row for
    each outcome, with a 1 in the column of its cluster.
    """
    chances = special.expit(design @ values)
    covariance = np.linalg.inv(_information(design, chances))
    gradients = clusters.T @ sparse.diags_array(outcomes - chances) @ design
    return np.sqrt(covariance.diagonal()), np.linalg.norm(gradients @ covariance, axis=0)


def _information(design: sparse.csr_array, chances: np.ndarray) -> np.ndarray:
    weighted = sparse.diags_array(chances * (1 - chances)) @ design
    return (design.T @ weighted).toarray() + RIDGE * np.eye(design.shape[1])


def brier(chances: np.ndarray, linked: np.ndarray, draws: int | None = None) -> float:
    """Return the sum of squared errors of probabilities, which may be shares of ``draws``."""
    noise = 0.0 if draws is None else (chances * (1 - chances)).sum() / (draws - 1)
    return float(np.square(chances - linked).sum() - noise)


def crps(drawn: np.ndarray, true: np.ndarray) -> np.ndarray:
    """Return the continuous ranked probability score of each column of draws.

    It is the mean distance from a draw to the truth, less half that between two draws. For a
    single draw it is the absolute error.
    """
    count, error = len(drawn), np.abs(drawn - true).mean(axis=0)
    if count == 1:
        return error
    weights = 2 * np.arange(count) - count + 1
    return error - weights @ np.sort(drawn, axis=0) / (count * (count - 1))


def coverage(drawn: np.ndarray, true: np.ndarray, direct: np.ndarray) -> dict[str, int]:
    """Count the failures, those that spread, and those of them that are not above the range."""
    high = np.quantile(drawn, HIGH, axis=0)
    spread, not_above = true > direct + NOISE, true <= high + NOISE
    return {
        "failures": len(true),
        "spread": int(spread.sum()),
        "not_above": int((spread & not_above).sum()),
    }


def coverage_if_correct(drawn: np.ndarray, direct: np.ndarray) -> dict[str, int]:
    """Count the same for a model that is right: each draw in turn plays the truth."""
    counts = [coverage(np.delete(drawn, k, axis=0), row, direct) for k, row in enumerate(drawn)]
    return {f"own_{key}": sum(count[key] for count in counts) for key in counts[0]}
