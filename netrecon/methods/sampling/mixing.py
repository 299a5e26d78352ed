"""How well Markov chains have mixed (Gelman et al. 2013, sections 11.4 and 11.5)."""

import math
from typing import NamedTuple

import numpy as np

#: A statistic whose range is under this share of its size does not vary.
CONSTANT = 1e-9


class Mixing(NamedTuple):
    """The verdict on an ensemble. :class:`netrecon.analysis.ensembles.Ensemble` explains it."""

    r_hat: float
    effective_draws: float
    mixed: bool


def mixing(trace: np.ndarray, every: int = 1) -> tuple[float, float]:
    """Return split R-hat and the share of draws that are effective, for one statistic.

    ``trace`` has a row for each time and a column for each chain, and a draw is taken at one time
    in ``every``. Autocorrelations are summed in pairs while the pairs are positive and falling.

    Examples
    --------
    >>> apart = np.random.default_rng(0).normal([0, 0, 0, 5], size=(1000, 4))
    >>> r_hat, share = mixing(apart)
    >>> r_hat > 2, share < 0.01
    (True, True)
    """
    n = len(trace) // 2
    halves = np.hstack((trace[:n], trace[-n:])).astype(float)
    if np.ptp(halves) <= CONSTANT * np.abs(halves).max():
        return 1.0, 1.0
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=0), 2 * n, axis=0)) ** 2
    covariances = np.fft.irfft(spectrum, axis=0)[:n].mean(axis=1) / n
    pooled = covariances[0] + halves.mean(axis=0).var(ddof=1)
    within = max(covariances[0] * n / (n - 1), 1e-12 * pooled)  # Chains may be stuck apart.
    correlations = (1 - (covariances[0] - covariances) / pooled)[::every]
    pairs = correlations[: len(correlations) // 2 * 2].reshape(-1, 2).sum(axis=1)
    correlation_time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return math.sqrt(max(pooled / within, 1)), float(1 / max(correlation_time, 1))
