"""The claims of the paper's section 4.3, each turned into one number per market.

Every *effect* is signed so that the claim says it is above zero. The verdict follows from
the 95% confidence interval of its mean over markets, and from nothing else.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from netrecon.costs import LinkCosts
from netrecon.experiments.studies import BOTH_PAY, REGIMES, at

HOLDS, REVERSED, UNCLEAR = "holds", "reversed", "unclear"
#: The values of γ that the paper's remarks on peaks name. "Low" is our reading of its word.
LOW, UP_TO_09, FROM_06_TO_09 = (0.5, 0.6), (0.5, 0.9), (0.6, 0.9)

Effect = Callable[[pd.DataFrame], pd.Series]


class Claim(NamedTuple):
    topic: str
    text: str
    measure: str
    effect: Effect
    caveat: str = ""  #: why the claim says less than a verdict suggests


def interval(values: pd.Series) -> tuple[float, float, float]:
    """Estimate a mean, with its 95% Student interval.

    Parameters
    ----------
    values
        A Series, such as a statistic by market. Missing values are left out.

    Returns
    -------
    tuple of float
        The mean, the low end and the high end. With fewer than two values the ends are NaN.
    """
    values = values.dropna()
    if len(values) < 2:
        return float(values.mean()), np.nan, np.nan
    half = special.stdtrit(len(values) - 1, 0.975) * values.sem()
    return float(values.mean()), float(values.mean() - half), float(values.mean() + half)


def verdict(low: float, high: float) -> str:
    return HOLDS if low > 0 else REVERSED if high < 0 else UNCLEAR


def lenders(table: pd.DataFrame, gamma: float) -> pd.DataFrame:
    return at(table, LinkCosts(1, gamma, 1))


def rise(column: str, alpha: float = 1, start: float = 1.0, sign: int = 1) -> Effect:
    """How much a statistic rises as the paying sides' γ goes from ``start`` to 0.5."""

    def effect(table: pd.DataFrame) -> pd.Series:
        low, high = (
            at(table, LinkCosts(alpha, gamma if alpha > 0 else 1, gamma if alpha < 1 else 1))
            for gamma in (0.5, start)
        )
        return sign * (low[column] - high[column])

    return effect


def fall(column: str, alpha: float = 1, start: float = 1.0) -> Effect:
    return rise(column, alpha, start, sign=-1)


def surface(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return a statistic at α = 0.5, with a row per market and a column per (γ_A, γ_L)."""
    both_pay = table[table.alpha == 0.5]
    return both_pay.pivot(index="market", columns=["gamma_a", "gamma_l"], values=column)


def peak(column: str, *, gamma_a: tuple[float, float], gamma_l: tuple[float, float]) -> Effect:
    """A statistic at the best setting inside a region, less that at the best outside it.

    The best of many noisy means is too high, and more so in the larger region. So the settings
    that are chosen on the odd markets are measured on the even ones, and the other way round.
    """

    def effect(table: pd.DataFrame) -> pd.Series:
        values = surface(table, column)
        settings = values.columns.to_frame()
        inside = settings.gamma_a.between(*gamma_a) & settings.gamma_l.between(*gamma_l)
        halves, differences = (values.iloc[0::2], values.iloc[1::2]), []
        for choosing, measured in (halves, halves[::-1]):
            means = choosing.mean()
            differences.append(measured[means[inside].idxmax()] - measured[means[~inside].idxmax()])
        return pd.concat(differences).sort_index()

    return effect


def slope(column: str, gamma: str) -> Effect:
    """How far a line through the whole surface falls as one γ goes from 0.5 to 1."""

    def effect(table: pd.DataFrame) -> pd.Series:
        values = surface(table, column)
        gradient, _ = np.polyfit(values.columns.get_level_values(gamma), values.T, 1)
        return pd.Series(-0.5 * gradient.round(12), values.index)

    return effect


def mirror(table: pd.DataFrame) -> pd.Series:
    lender, borrower = (surface(table, f"{side}_dependency") for side in ("lender", "borrower"))
    flipped = borrower.swaplevel(axis=1).rename_axis(columns=lender.columns.names)
    varies = (lender.nunique(axis=1) > 1) & (flipped.nunique(axis=1) > 1)
    return lender[varies].corrwith(flipped[varies], axis=1)


def clearest_core(table: pd.DataFrame) -> pd.Series:
    errors = pd.DataFrame({name: at(table, costs).core_error for name, costs in REGIMES.items()})
    others = errors.drop(columns="Both pay")
    return others[others.mean().idxmin()] - errors["Both pay"]


def _excess_gone(table: pd.DataFrame) -> pd.Series:
    low, high = (lenders(table, gamma).eval("cost - banks") for gamma in (0.5, 1))
    return (high - low) / high - 0.5


_L, _M, _B = "Lenders pay", "Borrowers pay", "Both pay"
_LC, _BC, _RC = "lender_concentration", "borrower_concentration", "rank_correlation"
_LD, _BD = "lender_dependency", "borrower_dependency"
_BY_CONSTRUCTION, _BY_SYMMETRY = "by construction", "by symmetry"
_PEAK = "Highest there less highest elsewhere"
# fmt: off
CLAIMS = {
    "cost": Claim(
        _L, "A discount lowers the cost", "Fall in cost", fall("cost"), _BY_CONSTRUCTION),
    "cost_floor": Claim(
        _L, "The cost approaches one per bank",
        "By how much more than half the cost above one per bank is saved", _excess_gone,
        _BY_CONSTRUCTION),
    "denser": Claim(_L, "The network gets denser", "Rise in links", rise("links")),
    "single_links": Claim(
        _L, "Poorly connected lenders lose links", "Rise in the share with one link",
        rise("one_link_lenders")),
    "hub_links": Claim(
        _L, "Well connected lenders gain links", "Rise in the busiest lender's links",
        rise("hub_links")),
    "hub_size": Claim(
        _L, "The well connected lenders are large",
        "By how much more than half the lenders are smaller than the busiest, at 0.7",
        lambda t: lenders(t, 0.7).hub_size - 0.5),
    "lenders_uneven": Claim(
        _L, "Lenders' degrees grow more uneven", "Rise in lender concentration", rise(_LC)),
    "borrowers_uneven": Claim(
        _L, "Borrowers' degrees grow more uneven", "Rise in borrower concentration", rise(_BC)),
    "lenders_more": Claim(
        _L, "Lenders are affected more than borrowers", "The first rise less the second",
        lambda t: rise(_LC)(t) - rise(_BC)(t)),
    "softening": Claim(
        _L, "A very strong discount may even out lenders' degrees again",
        "Fall in lender concentration from 0.9", fall(_LC, start=0.9)),
    "opposites": Claim(
        _L, "Large banks deal with small ones", "Minus the rank correlation at 0.7",
        lambda t: -lenders(t, 0.7)[_RC]),
    "opposites_flat": Claim(
        _L, "Large banks deal with small ones even without a discount",
        "Minus the rank correlation at 1", lambda t: -lenders(t, 1)[_RC], "our inference"),
    "opposites_more": Claim(
        _L, "A discount lowers the rank correlation", "Fall in rank correlation", fall(_RC)),
    "core": Claim(_L, "The core grows", "Rise in core size", rise("core_size")),
    "sides_swap": Claim(
        _M, "The two sides trade places", "Rise in borrower less lender concentration",
        lambda t: rise(_BC, 0)(t) - rise(_LC, 0)(t), _BY_SYMMETRY),
    "both_cost": Claim(
        _B, "Discounts lower the cost", "Fall in cost", fall("cost", 0.5), _BY_CONSTRUCTION),
    "both_denser": Claim(_B, "The network gets denser", "Rise in links", rise("links", 0.5)),
    "both_core": Claim(_B, "The core grows", "Rise in core size", rise("core_size", 0.5)),
    "assortativity": Claim(
        _B, "“Pearson symmetry” (assortativity) gets more negative", "Fall in assortativity",
        fall("assortativity", 0.5)),
    "mirror": Claim(
        _B, "The two sides' “depth” (dependency) are mirror images",
        "Correlation of one surface with the other, flipped", mirror, _BY_SYMMETRY),
    "lender_depth_peak": Claim(
        _B, "Lenders' “depth” (dependency) peaks at low $\\gamma_L$ and $\\gamma_A$ up to 0.9",
        _PEAK, peak(_LD, gamma_a=UP_TO_09, gamma_l=LOW)),
    "lender_hub_peak": Claim(
        _B, "Lender concentration peaks there too",
        _PEAK, peak(_LC, gamma_a=UP_TO_09, gamma_l=LOW)),
    "lender_depth_slope": Claim(
        _B, "Lenders' “depth” (dependency) falls as $\\gamma_L$ rises",
        "Fall along a fitted line", slope(_LD, "gamma_l")),
    "borrower_depth_peak": Claim(
        _B, "Borrowers' “depth” (dependency) peaks at low $\\gamma_A$, $\\gamma_L$ of 0.6 to 0.9",
        _PEAK, peak(_BD, gamma_a=LOW, gamma_l=FROM_06_TO_09), _BY_SYMMETRY),
    "borrower_hub_peak": Claim(
        _B, "So does borrower concentration",
        _PEAK, peak(_BC, gamma_a=LOW, gamma_l=FROM_06_TO_09), _BY_SYMMETRY),
    "borrower_depth_slope": Claim(
        _B, "Borrowers' “depth” (dependency) falls as $\\gamma_A$ rises",
        "Fall along a fitted line", slope(_BD, "gamma_a"), _BY_SYMMETRY),
    "small_to_large": Claim(
        _B, "Small banks link mostly to large ones",
        "By how much more than half of small banks' links end at large ones, at 0.7",
        lambda t: at(t, BOTH_PAY).small_to_large - 0.5),
    "clearest_core": Claim(
        _B, "The core is clearest when both pay",
        "Core error of the next best regime less this one's", clearest_core),
}
# fmt: on


def scorecard(table: pd.DataFrame, shared: pd.DataFrame | None = None) -> pd.DataFrame:
    """Judge the direction of every claim in the paper's section 4.3.

    Parameters
    ----------
    table
        One search's table from the main experiment.
    shared
        The same when settings share their networks, from ``Studies.shared``.

    Returns
    -------
    DataFrame
        A numbered row for each claim, with its ``key``, its ``effect`` and interval in ``table``,
        and its ``verdict``. With ``shared``, the two tables' verdicts are ``own`` and ``shared``,
        and ``verdict`` is unclear unless they agree.
    """
    rows = []
    for key, claim in CLAIMS.items():
        mean, low, high = interval(claim.effect(table))
        words = (claim.topic, claim.text, claim.measure)
        rows.append((*words, mean, low, high, verdict(low, high), claim.caveat, key))
    columns = ["topic", "claim", "measure", "effect", "low", "high", "verdict", "caveat", "key"]
    card = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="number"), columns)
    if shared is None:
        return card
    other = scorecard(shared)
    card = card.assign(own=card.verdict, shared=other.verdict, shared_effect=other.effect)
    return card.assign(verdict=card.own.where(card.own == card.shared, UNCLEAR))


def numbers(chosen: pd.Series) -> str:
    """List some claims by number.

    Parameters
    ----------
    chosen
        True or false for each row of a :func:`scorecard`, with its index.

    Returns
    -------
    str
        Those that are true, as ``no. 10, no. 11``, or ``none``.
    """
    return ", ".join(f"no. {k}" for k in chosen.index[chosen]) or "none"


def spell(card: pd.DataFrame) -> pd.Series:
    """Write each effect with its interval.

    Parameters
    ----------
    card
        A table with the columns ``effect``, ``low`` and ``high``.

    Returns
    -------
    Series
        A text for each row, such as ``1.23 (1.10 to 1.36)``.
    """

    def one(row: pd.Series) -> str:
        largest = np.nanmax(np.abs([row.effect, row.low, row.high, 1e-4]))
        places = int(np.clip(2 - np.floor(np.log10(largest)), 0, 4))
        text = f"{row.effect:.{places}f} ({row.low:.{places}f} to {row.high:.{places}f})"
        return text.replace("-", "−")

    return card.apply(one, axis=1)
