import pandas as pd
import pytest

from netrecon.experiments.findings import (
    FINDINGS,
    headlines,
    observed_markets,
    stylised_facts,
    survival,
)
from netrecon.experiments.studies import BOTH_PAY, FOLLOWED, LENDERS_PAY, MINIMUM_DENSITY


@pytest.mark.parametrize(
    ("flat", "discounted", "verdict"),
    [
        ((3, 4), (10, 30), "forced"),
        ((3, 4), (9, 30), "too close"),
        ((3, 5), (9, 30), "undetermined"),
        ((3, 5), (4, 8), "undetermined"),
        ((4, 5), (4, 8), "contradicted"),
    ],
)
def test_a_change_is_judged_by_the_least_and_the_most_favourable_pair(flat, discounted, verdict):
    rows = [
        {"market": 0, **vars(costs), "low": low, "high": high}
        for costs, (low, high) in zip(FOLLOWED, (flat, discounted, flat), strict=True)
    ]
    ranges = pd.DataFrame(rows).assign(tolerance=0.01, statistic="hub_links")
    hubs = survival(ranges, 0.01).loc["hubs"]
    assert (hubs.low, hubs.high) == (discounted[0] - flat[1], discounted[1] - flat[0])
    assert (hubs.verdict, hubs.markets) == (verdict, 1)


def test_a_sure_but_small_effect_fails():
    columns = {finding.statistic: 1.0 for finding in FINDINGS.values()} | {"cost": 100.0}
    table = pd.DataFrame([{"market": k, **vars(x), **columns} for k in range(4) for x in FOLLOWED])
    discounted = (table.alpha == LENDERS_PAY.alpha) & (table.gamma_a < MINIMUM_DENSITY.gamma_a)
    table.loc[discounted, "links"] += [2, 3, 2, 3]
    table.loc[discounted, "hub_links"] += [0, 20, 1, 9]
    table.loc[discounted, "rank_correlation"] = [-0.4, -0.5, -0.4, -0.5]
    card = headlines(table, table.assign(cost=80.0))
    verdicts = card.verdict[["denser", "hubs", "opposites", "optimal"]]
    assert verdicts.tolist() == ["fails", "unclear", "holds", "fails"]
    assert card.effect["optimal"] == 25


#: For each finding: who pays, what is measured, and a value just beyond its threshold and one just
#: short of it. With no discount every statistic is 10.
KNOWN = {
    "density": (LENDERS_PAY, "links", 219, 217),
    "density_both": (BOTH_PAY, "links", 219, 217),
    "tiers": (BOTH_PAY, "core_error", 0.42, 0.43),
    "tiers_lenders": (LENDERS_PAY, "core_error", 0.42, 0.43),
    "optimal": (LENDERS_PAY, "cost", 10.09, 10.11),
    "hubs": (LENDERS_PAY, "hub_links", 15.5, 14.5),
    "hubs_both": (BOTH_PAY, "hub_links", 15.5, 14.5),
    "denser": (LENDERS_PAY, "links", 20.5, 19.5),
    "denser_both": (BOTH_PAY, "links", 20.5, 19.5),
    "opposites": (LENDERS_PAY, "rank_correlation", -0.11, -0.09),
    "opposites_both": (BOTH_PAY, "rank_correlation", -0.11, -0.09),
    "core": (BOTH_PAY, "core_size", 11.1, 10.9),
    "core_lenders": (LENDERS_PAY, "core_size", 11.1, 10.9),
    "deeper": (BOTH_PAY, "assortativity", 9.94, 9.96),
    "uneven": (LENDERS_PAY, "lender_concentration", 10.0021, 10.0019),
    "borrowers": (LENDERS_PAY, "borrower_concentration", 10.0021, 10.0019),
}


@pytest.mark.parametrize("key", FINDINGS)
def test_a_finding_turns_at_its_threshold(key, monkeypatch):
    monkeypatch.setattr("netrecon.experiments.findings.HEADLINES", [key])
    costs, statistic, *values = KNOWN[key]
    rows = [{"market": k, **vars(x), "cost": 10.0} for k in range(2) for x in FOLLOWED]
    flat = pd.DataFrame(rows).assign(**{statistic: 10.0})
    verdicts = []
    for value in values:
        table = flat.copy()
        table.loc[(table.alpha == costs.alpha) & (table.gamma_a < 1), statistic] = value
        verdicts.append(headlines(table, rival=flat).verdict[key])
    assert verdicts == ["holds", "fails"]


def test_thresholds_are_those_of_the_observed_markets():
    observed = observed_markets()
    assert FINDINGS["density"].needed == round(9900 * observed.density[observed.banks < 200].min())
    assert FINDINGS["tiers"].needed == pytest.approx(observed.core_error.max())


def test_the_stylised_facts_are_judged_by_the_observed_range():
    networks = pd.DataFrame(
        {
            "banks": 100,
            "links": [180, 181, 182, 183],
            "core_error": [
                0.417,
                0.418,
                0.419,
                0.418,
            ],  # Worse than five markets, but not Argentina.
            "assortativity": [-0.1, -0.2, -0.1, -0.2],
        }
    )
    facts = stylised_facts(networks)
    assert facts.verdict.tolist() == ["holds", "holds", "fails"]
    assert facts.overshoots.tolist() == [True, False, False]
    assert facts.share.tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("errors", "verdict"),
    [([0.39, 0.41, 0.43, 0.41], "unclear"), ([0.1, 0.12, 0.14, 0.1], "holds")],
)
def test_a_fact_needs_its_whole_interval_beyond_a_yardstick(errors, verdict):
    networks = pd.DataFrame({"banks": 100, "links": 180, "core_error": errors, "assortativity": 0})
    core = stylised_facts(networks).loc["core"]
    assert (core.verdict, core.overshoots) == (verdict, False)


def test_a_threshold_on_links_grows_with_the_market():
    ends = ((100, 100), (107, 107), (100, 100))
    rows = [
        {"market": 0, **vars(costs), "low": low, "high": high}
        for costs, (low, high) in zip(FOLLOWED, ends, strict=True)
    ]
    ranges = pd.DataFrame(rows).assign(tolerance=0.01, statistic="links")
    verdicts = [survival(ranges, 0.01, banks).verdict["denser"] for banks in (50, 100)]
    assert verdicts == ["forced", "contradicted"]


def test_argentina_s_yardsticks_are_its_counts():
    argentina = observed_markets().loc["Argentina"]
    assert round(argentina.links_per_bank * argentina.banks) == 381
    assert round(argentina.core_size) == 10
