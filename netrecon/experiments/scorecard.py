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
from netrecon.experiments.studies import BOTH_PAY, REGIMES, SHARED_GAMMAS, at

HOLDS, REVERSED, UNCLEAR = "holds", "reversed", "unclear"

Effect = Callable[[pd.DataFrame], pd.Series]


class Claim(NamedTuple):
    topic: str
    text: str
    measure: str
    effect: Effect


def interval(values: pd.Series) -> tuple[float, float, float]:
    """Return the mean and its 95% Student interval."""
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
    shared = table[["gamma_a", "gamma_l"]].isin(SHARED_GAMMAS).all(axis=1) & (table.alpha == 0.5)
    return table[shared].pivot(index="market", columns=["gamma_a", "gamma_l"], values=column)


def peak(column: str, gammas_a: tuple[float, ...], gammas_l: tuple[float, ...]) -> Effect:
    """The best setting inside a region less the best outside it, each chosen by its mean."""

    def effect(table: pd.DataFrame) -> pd.Series:
        values = surface(table, column)
        inside = np.array([a in gammas_a and b in gammas_l for a, b in values.columns])
        return values[values.mean()[inside].idxmax()] - values[values.mean()[~inside].idxmax()]

    return effect


def slope(column: str, gamma: str) -> Effect:
    """A statistic at 0.5 less that at 1 on one axis, averaged over the other."""

    def effect(table: pd.DataFrame) -> pd.Series:
        low, high = (surface(table, column).xs(x, axis=1, level=gamma) for x in (0.5, 1.0))
        return (low - high).mean(axis=1)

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
# fmt: off
CLAIMS = (
    Claim(_L, "A discount lowers the cost", "Fall in cost", fall("cost")),
    Claim(_L, "The cost approaches one per bank",
          "By how much more than half the cost above one per bank is saved", _excess_gone),
    Claim(_L, "The network gets denser", "Rise in links", rise("links")),
    Claim(_L, "Poorly connected lenders lose links",
          "Rise in the share with one link", rise("one_link_lenders")),
    Claim(_L, "Well connected lenders gain links",
          "Rise in the busiest lender's links", rise("hub_links")),
    Claim(_L, "The well connected lenders are large",
          "By how much more than half the lenders are smaller than the busiest, at 0.7",
          lambda t: lenders(t, 0.7).hub_size - 0.5),
    Claim(_L, "Lenders' degrees grow more uneven", "Rise in lender concentration", rise(_LC)),
    Claim(_L, "Borrowers' degrees grow more uneven", "Rise in borrower concentration", rise(_BC)),
    Claim(_L, "Lenders are affected more than borrowers", "The first rise less the second",
          lambda t: rise(_LC)(t) - rise(_BC)(t)),
    Claim(_L, "A very strong discount evens out lenders' degrees again",
          "Fall in lender concentration from 0.9", fall(_LC, start=0.9)),
    Claim(_L, "Large banks deal with small ones", "Minus the rank correlation at 0.7",
          lambda t: -lenders(t, 0.7)[_RC]),
    Claim(_L, "Large banks deal with small ones even without a discount",
          "Minus the rank correlation at 1",
          lambda t: -lenders(t, 1)[_RC]),
    Claim(_L, "A discount lowers the rank correlation", "Fall in rank correlation", fall(_RC)),
    Claim(_L, "The core grows", "Rise in core size", rise("core_size")),
    Claim(_M, "The two sides trade places", "Rise in borrower less lender concentration",
          lambda t: rise(_BC, 0)(t) - rise(_LC, 0)(t)),
    Claim(_B, "Discounts lower the cost", "Fall in cost", fall("cost", 0.5)),
    Claim(_B, "The network gets denser", "Rise in links", rise("links", 0.5)),
    Claim(_B, "The core grows", "Rise in core size", rise("core_size", 0.5)),
    Claim(_B, "Assortativity gets more negative", "Fall in assortativity",
          fall("assortativity", 0.5)),
    Claim(_B, "The two dependencies are mirror images",
          "Correlation of one surface with the other, flipped", mirror),
    Claim(_B, "Lender dependency peaks at low $\\gamma_L$ and $\\gamma_A$ up to 0.9",
          "Highest there less highest elsewhere", peak(_LD, (0.5, 0.7, 0.9), (0.5,))),
    Claim(_B, "Lender concentration peaks there too",
          "Highest there less highest elsewhere", peak(_LC, (0.5, 0.7, 0.9), (0.5,))),
    Claim(_B, "Lender dependency falls as $\\gamma_L$ rises", "At $\\gamma_L$ = 0.5 less at 1",
          slope(_LD, "gamma_l")),
    Claim(_B, "Borrower dependency peaks at low $\\gamma_A$ and $\\gamma_L$ of 0.6 to 0.9",
          "Highest there less highest elsewhere", peak(_BD, (0.5,), (0.7, 0.9))),
    Claim(_B, "So does borrower concentration",
          "Highest there less highest elsewhere", peak(_BC, (0.5,), (0.7, 0.9))),
    Claim(_B, "Borrower dependency falls as $\\gamma_A$ rises", "At $\\gamma_A$ = 0.5 less at 1",
          slope(_BD, "gamma_a")),
    Claim(_B, "Small banks link mostly to large ones",
          "By how much more than half of small banks' links end at large ones, at 0.7",
          lambda t: at(t, BOTH_PAY).small_to_large - 0.5),
    Claim(_B, "The core is clearest when both pay",
          "Core error of the next best regime less this one's", clearest_core),
)
# fmt: on
#: Why some claims, by their numbers, say less than a verdict suggests.
CAVEATS = {
    **dict.fromkeys((1, 2, 16), "by construction"),
    **dict.fromkeys((15, 20, 24, 25, 26), "by symmetry"),
    12: "our inference",
    23: "ends only",
}


def scorecard(table: pd.DataFrame) -> pd.DataFrame:
    """Judge every claim on one search's table from the main experiment."""
    rows = []
    for number, claim in enumerate(CLAIMS, 1):
        mean, low, high = interval(claim.effect(table))
        rows.append((*claim[:3], mean, low, high, verdict(low, high), CAVEATS.get(number, "")))
    columns = ["topic", "claim", "measure", "effect", "low", "high", "verdict", "caveat"]
    return pd.DataFrame(rows, columns=columns, index=pd.RangeIndex(1, len(rows) + 1, name="number"))


def numbers(chosen: pd.Series) -> str:
    """List the claims for which ``chosen`` is true, as ``no. 10, no. 11`` or ``none``."""
    return ", ".join(f"no. {k}" for k in chosen.index[chosen]) or "none"


def spell(card: pd.DataFrame) -> pd.Series:
    """Write each effect with its interval, as ``1.23 (1.10 to 1.36)``."""

    def one(row: pd.Series) -> str:
        largest = np.nanmax(np.abs([row.effect, row.low, row.high, 1e-4]))
        places = int(np.clip(2 - np.floor(np.log10(largest)), 0, 4))
        text = f"{row.effect:.{places}f} ({row.low:.{places}f} to {row.high:.{places}f})"
        return text.replace("-", "−")

    return card.apply(one, axis=1)
