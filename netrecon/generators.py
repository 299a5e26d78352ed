"""Artificial markets.

Each bank's assets and liabilities come from two standard normal draws, which may be
correlated, mapped to the chosen distribution. Both sides are then scaled to one total and
rounded to whole units, at least one each.
"""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy import special

from netrecon._support.amounts import apportion
from netrecon.errors import InputError, Notice, check_count, check_number
from netrecon.market import Market

DISTRIBUTIONS = ("lognormal", "pareto", "chi-squared", "uniform", "bootstrap")
MOST_SIGMA = 5
PARETO_SHAPE = 2.0
CHI_SQUARED_DEGREES = 2.0
#: A draw in which one bank outweighs the rest has no network, and is replaced this many times.
ATTEMPTS = 200
#: Sizes become whole numbers of this many parts of a unit before they are apportioned.
PARTS = 2**20


def artificial_market(
    banks: int = 100,
    *,
    seed: int | Sequence[int] = 0,
    distribution: str | None = None,
    median: float = 100,
    sigma: float = 1.0,
    correlation: float = 0.0,
    sizes: Sequence[float] | None = None,
) -> Market:
    """Draw a market in which every bank lends and borrows a whole number of units.

    Parameters
    ----------
    banks
        How many banks, at least 3.
    seed
        A whole number, or several. The same seed gives the same market.
    distribution
        ``lognormal``, ``pareto`` (shape 2), ``chi-squared`` (2 degrees of freedom), ``uniform``
        (from zero), or ``bootstrap``, which resamples ``sizes``. Default: ``lognormal``, or
        ``bootstrap`` if there are ``sizes``.
    median
        The median bank's size in units. The larger it is, the rarer are exact matches.
    sigma
        The standard deviation of log size, for ``lognormal``.
    correlation
        Between the normal draws behind a bank's two sides.
    sizes
        Real sizes for ``bootstrap``. Default: the totals of the countries in the BIS network.

    Returns
    -------
    Market
        Its banks are ``B1``, ``B2``, and so on.

    Raises
    ------
    InputError
        If an argument is out of range, or one bank outweighs all the others in every draw.

    Examples
    --------
    >>> market = artificial_market(25, seed=1)
    >>> len(market), bool(market.assets.sum() == market.liabilities.sum())
    (25, True)
    """
    banks = check_count("banks", banks, 3)
    median = check_number("median", median, 1, 1e12)
    sigma = check_number("sigma", sigma, 0, MOST_SIGMA)
    correlation = check_number("correlation", correlation, -1, 1)
    distribution = check_distribution(distribution, sizes)
    parts = seed if isinstance(seed, Sequence) else [seed]
    rng = np.random.default_rng([check_count("seed", part) for part in parts])
    for _ in range(ATTEMPTS):
        normal = rng.standard_normal((2, banks))
        normal[1] = correlation * normal[0] + np.sqrt(1 - correlation**2) * normal[1]
        drawn = median * _relative_sizes(normal, distribution, sigma, sizes)
        total = max(round(drawn.sum() / 2), banks)
        assets, liabilities = (_whole_units(side, total) for side in drawn)
        if max(a + b for a, b in zip(assets, liabilities, strict=True)) <= total:
            return Market(assets, liabilities)
    raise InputError("In every draw one bank outweighed the rest. Use more banks or less skew.")


def check_distribution(distribution: str | None, sizes: Sequence[float] | None) -> str:
    """Return the distribution to draw from, and warn if it would not use ``sizes``."""
    if distribution is None:
        return "lognormal" if sizes is None else "bootstrap"
    if not isinstance(distribution, str) or distribution not in DISTRIBUTIONS:
        raise InputError(
            f"distribution must be one of {', '.join(DISTRIBUTIONS)}. For any other, give Design a "
            "function as its market."
        )
    if sizes is not None and distribution != "bootstrap":
        message = f"{distribution} does not use sizes. Leave out distribution to draw from them."
        warnings.warn(message, Notice, stacklevel=3)
    return distribution


def _relative_sizes(
    normal: np.ndarray, distribution: str, sigma: float, sizes: Sequence[float] | None
) -> np.ndarray:
    """Map normal draws to the distribution, scaled so that its median is 1."""
    above = special.ndtr(-normal)  # The share of banks that are larger.
    if distribution == "lognormal":
        return np.exp(sigma * normal)
    if distribution == "pareto":
        return (2 * above) ** (-1 / PARETO_SHAPE)
    if distribution == "chi-squared":
        return special.chdtri(CHI_SQUARED_DEGREES, above) / special.chdtri(CHI_SQUARED_DEGREES, 0.5)
    if distribution == "uniform":
        return 2 * (1 - above)
    if sizes is None:
        from netrecon.examples import bis_network

        totals = np.append(bis_network().assets, bis_network().liabilities)
        sizes = totals[totals > 0].tolist()
    real = np.array([check_number("each of sizes", size, 0) for size in sizes])
    if not real.any():
        raise InputError("sizes must hold at least one amount above zero.")
    real = real[real > 0]
    return np.quantile(real, 1 - above, method="inverted_cdf") / np.median(real)


def _whole_units(sizes: np.ndarray, total: int) -> list[int]:
    """Scale to ``total`` and round, lifting any zero to one at the largest banks' expense."""
    units = apportion([int(x * PARTS) + 1 for x in sizes], total)
    for i in [i for i, x in enumerate(units) if x == 0]:
        units[units.index(max(units))] -= 1
        units[i] = 1
    return units
