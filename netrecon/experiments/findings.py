"""The paper's substantive findings, each with the least that would count, and their judgements.

:func:`stylised_facts` sets networks beside the observed ones. :func:`headlines` asks whether one
search's networks show a finding, and :func:`survival` whether all the nearly cheapest networks do.
The thresholds in ``FINDINGS`` are the book's, for 100 banks.
"""

from typing import NamedTuple

import pandas as pd

from netrecon.costs import LinkCosts
from netrecon.errors import InputError
from netrecon.experiments.example_claims import example_scorecard
from netrecon.experiments.published import balance_sheets, calibration, observed_markets
from netrecon.experiments.scorecard import interval, numbers, scorecard, spell
from netrecon.experiments.studies import BOTH_PAY, LENDERS_PAY, MINIMUM_DENSITY, REGIMES, at

__all__ = [
    "FINDINGS",
    "balance_sheets",
    "calibration",
    "example_scorecard",
    "headlines",
    "numbers",
    "observed_markets",
    "scorecard",
    "spell",
    "stylised_facts",
    "survival",
]

FORCED, UNDETERMINED, CONTRADICTED = "forced", "undetermined", "contradicted"
#: A longer search could carry a range over a threshold that it misses by less than this share.
TOO_CLOSE, MARGIN = "too close", 0.15


class Finding(NamedTuple):
    text: str
    costs: LinkCosts
    statistic: str
    change: bool  #: whether the statistic is measured from its value at minimum density
    sign: int  #: 1 if the finding needs ``needed`` or more, and -1 if that or less
    needed: float
    reason: str


#: The highest core error of an observed network.
WORST_CORE = float(observed_markets().core_error.max())

_LINKS = "Ten links are 0.1% of density, the precision to which real densities are published."
_HUB = "Five links are more than the average bank has in the sparsest observed market."
_CORE = "A core cannot grow by less than one bank."
_WEAK = "Chance alone gives a correlation of about 0.1 over this many links."
_DENSE = "That is a density of 2.2%, the lowest of the observed markets with under 200 banks."
_FIT = "That is the worst fit among the six observed markets."
_UNEVEN = "That is about what one bank gaining five links does to an even network."
# fmt: off
FINDINGS = {
    "density": Finding("Density is realistic", LENDERS_PAY, "links", False, 1, 218, _DENSE),
    "tiers": Finding("There is a core and a periphery", BOTH_PAY, "core_error", False, -1,
                     WORST_CORE, _FIT),
    "optimal": Finding("The search ends near the optimum", LENDERS_PAY, "excess", False, -1, 1,
                       "One per cent is about the price of a whole needless link."),
    "hubs": Finding("Hubs form", LENDERS_PAY, "hub_links", True, 1, 5, _HUB),
    "denser": Finding("The discount adds links", LENDERS_PAY, "links", True, 1, 10, _LINKS),
    "opposites": Finding("Large banks deal with small ones", LENDERS_PAY, "rank_correlation",
                         False, -1, -0.1, _WEAK),
    "core": Finding("The core grows", BOTH_PAY, "core_size", True, 1, 1, _CORE),
    "deeper": Finding("Assortativity falls", BOTH_PAY, "assortativity", True, -1, -0.05,
                      "That is a sixth of the spread among the observed markets."),
    "uneven": Finding("Lenders grow more uneven", LENDERS_PAY, "lender_concentration", True, 1,
                      0.002, _UNEVEN),
    "borrowers": Finding("Borrowers grow more uneven", LENDERS_PAY, "borrower_concentration",
                         True, 1, 0.002, _UNEVEN),
    "tiers_lenders": Finding("There is a core and a periphery", LENDERS_PAY, "core_error", False,
                             -1, WORST_CORE, _FIT),
    "core_lenders": Finding("The core grows", LENDERS_PAY, "core_size", True, 1, 1, _CORE),
    "density_both": Finding("Density is realistic", BOTH_PAY, "links", False, 1, 218, _DENSE),
    "hubs_both": Finding("Hubs form", BOTH_PAY, "hub_links", True, 1, 5, _HUB),
    "denser_both": Finding("The discount adds links", BOTH_PAY, "links", True, 1, 10, _LINKS),
    "opposites_both": Finding("Large banks deal with small ones", BOTH_PAY, "rank_correlation",
                              False, -1, -0.1, _WEAK),
}
# fmt: on
#: The paper's three broad claims, and the five effects that it makes most of.
HEADLINES = ("density", "tiers", "optimal", "hubs", "denser", "opposites", "core", "deeper")
#: The paper's three stylised facts, and the statistic that is lower the more each of them holds.
FACTS = {"sparse": "links_per_bank", "core": "core_error", "disassortative": "assortativity"}


def _verdict(low: float, high: float, sign: int, needed: float) -> str:
    """Judge an interval by whether all, some or none of it reaches a threshold."""
    reached = [sign * (end - needed) >= 0 for end in (low, high)]
    if all(reached):
        return "holds"
    return "unclear" if any(reached) else "fails"


def stylised_facts(networks: pd.DataFrame) -> pd.DataFrame:
    """Set the rows of a study at one setting beside the observed markets.

    A fact *holds* if the whole 95% interval of its mean is no higher than the highest observed
    value, *fails* if all of it is higher, and is otherwise *unclear*.

    Parameters
    ----------
    networks
        One row per market, as from :func:`at`.

    Returns
    -------
    DataFrame
        The rows ``sparse``, ``core`` and ``disassortative`` judge links per bank, core error and
        assortativity. Each has the mean ``effect``, its interval from ``low`` to ``high``,
        ``observed_low``, ``observed_high`` and the ``verdict``. ``overshoots`` is true if the
        interval is even below the lowest observed value. ``share`` is the share of the networks
        that hold the fact one by one.
    """
    observed = observed_markets()
    networks = networks.assign(links_per_bank=networks.links / networks.banks)
    rows = {}
    for fact, statistic in FACTS.items():
        effect, low, high = interval(networks[statistic])
        lowest, highest = observed[statistic].min(), observed[statistic].max()
        rows[fact] = {
            "effect": effect,
            "low": low,
            "high": high,
            "observed_low": lowest,
            "observed_high": highest,
            "verdict": _verdict(low, high, -1, highest),
            "overshoots": high < lowest,
            "share": (networks[statistic] <= highest).mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _labels(key: str) -> dict[str, object]:
    finding = FINDINGS[key]
    regime = next(name for name, costs in REGIMES.items() if costs == finding.costs)
    return {"key": key, "regime": regime, **finding._asdict()}


def headlines(table: pd.DataFrame, rival: pd.DataFrame) -> pd.DataFrame:
    """Judge the headline findings on one search's table, by their 95% intervals.

    A finding *holds* if the whole interval reaches the threshold, *fails* if none of it does, and
    is otherwise *unclear*.

    Parameters
    ----------
    table
        The search's rows at minimum density, with lenders paying and with both paying, as from
        :meth:`Studies.regimes`.
    rival
        Another search's rows on the same markets. The statistic ``excess`` is the percentage by
        which a cost in ``table`` is above the rival's.

    Returns
    -------
    DataFrame
        One row per finding, indexed by its key in ``FINDINGS``: its ``text``, ``regime``,
        ``statistic``, threshold ``needed`` and other fields, the mean ``effect``, its interval from
        ``low`` to ``high``, and the ``verdict``.
    """
    rows = []
    for key in HEADLINES:
        finding = FINDINGS[key]
        found = at(table, finding.costs)
        found = found.assign(excess=100 * (found.cost / at(rival, finding.costs).cost - 1))
        values = found[finding.statistic]
        if finding.change:
            values = values - at(table, MINIMUM_DENSITY)[finding.statistic]
        effect, low, high = interval(values)
        verdict = _verdict(low, high, finding.sign, finding.needed)
        rows.append(_labels(key) | {"effect": effect, "low": low, "high": high, "verdict": verdict})
    return pd.DataFrame(rows).drop(columns="costs").set_index("key")


def survival(ranges: pd.DataFrame, tolerance: float, banks: int = 100) -> pd.DataFrame:
    """Judge whether all the nearly cheapest networks show each finding.

    A finding is *forced* if both ends of its range reach the threshold, *contradicted* if neither
    does, and otherwise *undetermined*. The first two become *too close* if the nearer end is within
    15% of the threshold.

    Parameters
    ----------
    ranges
        The table of :meth:`Studies.ranges`.
    tolerance
        One of its tolerances: 0.001 or 0.01.
    banks
        The size of its markets. Thresholds on the number of links grow with it.

    Returns
    -------
    DataFrame
        One row per finding whose statistic has a range, labelled as by :func:`headlines`, with its
        ``verdict``. ``low`` and ``high`` are the means over markets of the least and the greatest
        effect that a choice of networks can give. ``markets`` counts the markets that, judged
        alone, lie on the same side of the threshold.

    Raises
    ------
    InputError
        If ``ranges`` has no rows at that tolerance.
    """
    if not (ranges.tolerance == tolerance).any():
        raise InputError(f"The ranges have no rows at a tolerance of {tolerance:g}.")
    rows = []
    for key, finding in FINDINGS.items():
        chosen = ranges[(ranges.tolerance == tolerance) & (ranges.statistic == finding.statistic)]
        if chosen.empty:  # Nearness to the optimum belongs to a search, and has no range.
            continue
        needed = finding.needed * banks / 100 if finding.statistic == "links" else finding.needed
        ends = at(chosen, finding.costs)[["low", "high"]]
        if finding.change:
            ends -= at(chosen, MINIMUM_DENSITY).loc[ends.index, ["high", "low"]].to_numpy()
        means = ends.mean()
        overall = _verdict(means.low, means.high, finding.sign, needed)
        each = [_verdict(low, high, finding.sign, needed) for low, high in ends.to_numpy()]
        verdict = {"holds": FORCED, "unclear": UNDETERMINED, "fails": CONTRADICTED}[overall]
        if verdict != UNDETERMINED and (means / needed - 1).abs().min() < MARGIN:
            verdict = TOO_CLOSE
        judged = {"needed": needed, "verdict": verdict, "markets": each.count(overall)}
        rows.append(_labels(key) | dict(means) | judged)
    return pd.DataFrame(rows).drop(columns="costs").set_index("key")
