import numpy as np
import pandas as pd
import pytest

from netrecon import InputError, Market, Network, describe, reconstruct
from netrecon.experiments import Design, run, sorted_corner_rule
from netrecon.experiments.design import solve_market
from netrecon.experiments.profiles import PAPER_GAMMAS, Profile
from netrecon.experiments.published import balance_sheets, calibration
from netrecon.experiments.sharing import share
from netrecon.experiments.studies import (
    BOTH_PAY,
    FOLLOWED,
    PROFILES,
    REGIMES,
    TYPICAL,
    Studies,
    at,
    grid,
)
from netrecon.generators import artificial_market
from netrecon.methods.corner import sweep
from netrecon.methods.engine.search import Trial
from tests.helpers import REAL, assert_valid, awkward_market, needs_real_data


def test_the_typical_market_is_the_one_in_the_middle(monkeypatch):
    rows = [
        {"market": number, **vars(costs), **dict.fromkeys(TYPICAL, value)}
        for number, value in enumerate([900, 1, 3, 2, 4])
        for costs in REGIMES.values()
    ]
    monkeypatch.setattr(Studies, "regimes", lambda self, method: pd.DataFrame(rows))
    assert Studies().typical_market() == 2


@pytest.fixture
def studies(tmp_path, monkeypatch):
    monkeypatch.setenv("NETRECON_CACHE", str(tmp_path))
    monkeypatch.setitem(PROFILES, "tiny", Profile(2, 2, (0.7, 1.0), (0.7, 1.0), 0.02, 1, 3, 1))
    return Studies("tiny", workers=1)


def test_follow_ups_are_consistent_with_the_networks_that_they_start_from(studies):
    pnwcr, forest = studies.regimes("pnwcr"), studies.regimes("forest")
    bounds, ranges, caterpillars = studies.bounds(), studies.ranges(), studies.caterpillars()
    for costs in FOLLOWED:
        bound, found, cheapest = at(bounds, costs), at(forest, costs), at(caterpillars, costs).cost
        assert bound.cost.tolist() == pytest.approx(found.cost.tolist())
        assert (bound.lower_bound <= cheapest).all()
        assert (cheapest <= at(pnwcr, costs).cost + 1e-9).all()
        assert (cheapest <= found.cost + 1e-9)[bound.caterpillar].all()
        links = at(ranges.query("statistic == 'links' and tolerance == 0.01"), costs)
        assert ((bound.lower_bound <= links.cost + 1e-9) & (links.cost <= found.cost + 1e-9)).all()
    assert not at(bounds, FOLLOWED[1]).caterpillar.any()
    more = studies.restarts()
    assert all(at(more, x).cost[0] <= at(pnwcr, x).cost[0] + 1e-9 for x in FOLLOWED[:2])
    pd.testing.assert_frame_equal(ranges, studies.ranges())


@pytest.fixture
def searches(monkeypatch):
    """Each setting that gets long or short runs of its own, and its effort."""
    made, runs = [], sweep._long_runs
    monkeypatch.setattr(sweep, "_polish", None)
    monkeypatch.setattr(
        sweep, "_long_runs", lambda *a: made.append((a[1].costs, a[2])) or runs(*a[:2], 1e-5)
    )
    return made


@pytest.mark.parametrize("effort", [1, 8])
def test_each_of_the_paper_s_problems_has_a_search_of_its_own(studies, searches, effort):
    full = Studies("paper", markets=2, workers=1, banks=6, effort=effort)
    assert len(full.networks("pnwcr")) == 195
    long = {costs for costs, given in searches if given == effort}
    short = {costs for costs, given in searches if given == effort / 8}
    assert long == {*grid(PAPER_GAMMAS, ()), *REGIMES.values()}
    assert short == set(grid((), PAPER_GAMMAS))
    assert full.calibrated().design("pnwcr").effort == effort


def test_the_check_on_length_has_four_times_the_moves(studies, searches):
    assert len(studies.lengths()) == 2 * 16
    assert {given for costs, given in searches if costs.alpha == 0.5} >= {
        studies.profile.effort / 2
    }


def test_tables_and_networks_agree(studies):
    for table, found in (
        (studies.main("pnwcr"), studies.networks("pnwcr", 1)),
        (studies.regimes("pnwcr"), studies.regime_networks("pnwcr", 1)),
    ):
        assert len(table) == 2 * len(found)
        assert all(at(table, x).cost[1] == x.of(network) for x, network in found.items())


def test_sharing_gives_each_setting_the_cheapest_network_of_its_market(studies):
    own, shared, found = studies.main("pnwcr"), studies.shared(), studies.networks("pnwcr", 1)
    assert (shared.cost < own.cost - 1e-6).any()
    for costs, network in found.items():
        cheapest = min([network, *found.values()], key=lambda x: round(costs.of(x), 9))
        row = at(shared, costs).loc[1]
        assert row.cost == pytest.approx(costs.of(cheapest))
        assert row.assortativity == describe(cheapest)["assortativity"]


def test_a_setting_keeps_its_own_network_in_a_tie(studies):
    rows = pd.DataFrame([{**vars(x), "banks": 2, "whose": k} for k, x in enumerate(FOLLOWED)])
    same = Network.from_matrix([[0, 1], [1, 0]])
    assert share(rows, dict.fromkeys(FOLLOWED, same)).whose.tolist() == [0, 1, 2]


def test_the_sorted_corner_rule_pairs_large_lenders_with_small_borrowers():
    market = Market({"A": 2, "B": 8}, {"K": 7, "L": 1, "M": 2})
    loans = sorted_corner_rule(market, BOTH_PAY, np.random.default_rng(0)).to_frame()
    assert set(loans.itertuples(index=False, name=None)) == {
        ("B", "L", 1), ("B", "M", 2), ("B", "K", 5), ("A", "K", 2)
    }  # fmt: skip
    for seed in range(20):
        market = awkward_market(seed)
        assert_valid(reconstruct(market, sorted_corner_rule), market)


def test_the_market_reaches_every_study_and_the_cache(studies):
    small = Studies("tiny", workers=1, banks=12, sigma=2, correlation=0.5)
    drawn = artificial_market(12, seed=[0, 1], sigma=2, correlation=0.5)
    assert small.market(1).assets.tolist() == drawn.assets.tolist()
    for table in (small.main("pnwcr"), small.main("maxent"), small.caterpillars(), small.skews()):
        assert set(table.banks) == {12}
    milder = Studies("tiny", workers=1, banks=12, sigma=0.5, correlation=0.5)
    assert not milder.main("pnwcr").cost.equals(small.main("pnwcr").cost)


def test_calibrated_markets_copy_the_published_balance_sheets_in_turn(studies):
    calibrated = Studies("tiny", markets=4, workers=1, banks=12, sigma=0.1).calibrated()
    sources = [*calibration(), "United States, 2023"]
    assert at(calibrated.main("pnwcr"), BOTH_PAY).source.tolist() == sources
    assert calibrated.controls().source.tolist() == 2 * sources
    argentine = artificial_market(12, seed=[0, 2], sigma=2.87, correlation=0.39)
    assert calibrated.market(2).assets.tolist() == argentine.assets.tolist()
    assert calibrated.bounds().cost.tolist() == pytest.approx(calibrated.main("forest").cost)


def test_each_skew_is_that_of_its_markets(studies):
    table = Studies("tiny", workers=1, banks=12).skews([0.7], [BOTH_PAY])
    for sigma, rows in table.query("method == 'pnwcr'").groupby("sigma"):
        kind = {"banks": 12, "sigma": sigma, "correlation": 0.7}
        direct = run(Design("pnwcr", [BOTH_PAY], kind, studies.profile.effort), 2, workers=1)
        assert rows.cost.tolist() == direct.cost.tolist()


def test_the_two_searches_are_compared_at_equal_moves(studies, monkeypatch):
    moves, cool = [], Trial.cool
    monkeypatch.setattr(Trial, "cool", lambda *a: moves.append(a[3]) or cool(*a))
    made = []
    for method in ("pnwcr", "forest"):
        design = studies.calibrated().design(method)
        moves.clear()
        solve_market(design, 0, 0)
        made.append(sum(moves))
    assert made[1] == pytest.approx(made[0], rel=0.25)


def test_a_variation_reaches_both_searches_and_keeps_its_control(studies):
    table = Studies("tiny", workers=1, banks=12).variations()
    slight = table[table.variation == "Fine unit, γ = 0.99"]
    assert set(zip(slight.method, slight.gamma_a, strict=True)) == {
        *((method, gamma) for method in ("pnwcr", "forest") for gamma in (1, 0.99)),
        ("sorted_corner_rule", 0.7),
        ("musmeci", 0.7),
    }
    slight = slight[slight.method != "musmeci"]
    assert (slight.links == 2 * 12 - 1).all()  # No totals match in so fine a unit.
    assert set(table[table.variation == "25 banks"].banks) == {25}


@needs_real_data
@pytest.mark.parametrize("year", [2020, 2023])
def test_the_published_skews_are_those_of_their_source(year):
    logs = np.log(pd.read_csv(REAL / f"fry15_{year}.csv", index_col="bank"))
    row = balance_sheets().loc[f"United States, {year}"]
    stated = row[["sigma_assets", "sigma_liabilities", "correlation"]].tolist()
    assert stated == pytest.approx([*logs.std(), logs.corr().iloc[0, 1]], abs=0.005)


@pytest.mark.parametrize("wrong", [{"banks": 2}, {"sigma": -1}, {"correlation": 2}, {"effort": 0}])
def test_a_market_that_cannot_be_drawn_is_refused_at_once(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Studies(**wrong)


def test_only_studies_of_the_quick_size_start_no_workers_unasked():
    assert Studies("quick").workers == Studies("quick").calibrated().workers == 1
    assert Studies("quick", workers=3).workers == 3
    larger = [Studies("quick", markets=20), Studies("quick", banks=500), Studies("quick", effort=8)]
    assert [studies.workers for studies in [*larger, Studies("paper")]] == [None] * 4


def test_a_variant_that_stays_log_normal_keeps_the_skew(studies):
    skewed = Studies("tiny", workers=1, banks=12, sigma=2)
    same, unnamed = (skewed.variants([change]) for change in ({}, {"distribution": None}))
    assert unnamed.cost.tolist() == same.cost.tolist()
