import numpy as np
import pandas as pd
import pytest

from netrecon import InputError
from netrecon.experiments.published import balance_sheets, calibration
from netrecon.experiments.studies import (
    BOTH_PAY,
    FOLLOWED,
    PROFILES,
    REGIMES,
    SHARED_GAMMAS,
    TYPICAL,
    Profile,
    Studies,
    at,
    grid,
)
from netrecon.generators import artificial_market
from tests.helpers import REAL, needs_real_data


def test_the_typical_market_is_the_one_in_the_middle(monkeypatch):
    rows = [
        {"market": number, **vars(costs), **dict.fromkeys(TYPICAL, value)}
        for number, value in enumerate([900, 1, 3, 2, 4])
        for costs in REGIMES.values()
    ]
    monkeypatch.setattr(Studies, "main", lambda self, method: pd.DataFrame(rows))
    assert Studies().typical_market() == 2


@pytest.fixture
def studies(tmp_path, monkeypatch):
    monkeypatch.setenv("NETRECON_CACHE", str(tmp_path))
    monkeypatch.setitem(PROFILES, "tiny", Profile(2, 2, (0.7, 1.0), (0.7, 1.0), 0.02, 1, 3, 1))
    return Studies("tiny", workers=1)


def test_follow_ups_are_consistent_with_the_networks_that_they_start_from(studies):
    pnwcr, forest = studies.main("pnwcr"), studies.main("forest", brief=True)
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


def test_every_setting_that_is_drawn_as_a_curve_or_judged_has_long_runs():
    design = Studies("paper").design("pnwcr")
    one_side = {x for x in design.settings if x.alpha != 0.5}
    assert {*one_side, *REGIMES.values(), *grid((), SHARED_GAMMAS)} == set(design.anchors)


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
    argentine = artificial_market(12, seed=[0, 2], sigma=2.87, correlation=0.39)
    assert calibrated.market(2).assets.tolist() == argentine.assets.tolist()
    assert calibrated.bounds().cost.tolist() == pytest.approx(calibrated.main("forest").cost)


def test_a_variation_reaches_both_searches_and_keeps_its_control(studies):
    table = Studies("tiny", workers=1, banks=12).variations()
    slight = table[table.variation == "Fine unit, γ = 0.99"]
    assert set(zip(slight.method, slight.gamma_a, strict=True)) == {
        (method, gamma) for method in ("pnwcr", "forest") for gamma in (1, 0.99)
    }
    assert (slight.links == 2 * 12 - 1).all()  # No totals match in so fine a unit.
    assert set(table[table.variation == "25 banks"].banks) == {25}


@needs_real_data
@pytest.mark.parametrize("year", [2020, 2023])
def test_the_published_skews_are_those_of_their_source(year):
    logs = np.log(pd.read_csv(REAL / f"fry15_{year}.csv", index_col="bank"))
    row = balance_sheets().loc[f"United States, {year}"]
    stated = row[["sigma_assets", "sigma_liabilities", "correlation"]].tolist()
    assert stated == pytest.approx([*logs.std(), logs.corr().iloc[0, 1]], abs=0.005)


@pytest.mark.parametrize("wrong", [{"banks": 2}, {"sigma": -1}, {"correlation": 2}])
def test_a_market_that_cannot_be_drawn_is_refused_at_once(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Studies(**wrong)
