"""The searches through ``reconstruct``: published optima, validity, and the controls."""

import signal

import numpy as np
import pytest

import netrecon as nr
from netrecon import examples
from netrecon.generators import artificial_market
from netrecon.methods.engine import search
from tests.helpers import REAL, assert_valid, awkward_market, needs_real_data, random_costs

SIX, SEVEN = examples.six_banks(), examples.seven_banks().to_market()
LENDERS_PAY = nr.LinkCosts(1, 0.7, 1)
SEARCHES = ["pnwcr", "forest"]


@pytest.mark.parametrize("method", [*SEARCHES, "exact"])
@pytest.mark.parametrize(
    ("market", "costs", "optimum"),
    [
        (SIX, (1, 1, 1), 9),
        (SIX, (1, 0.7, 1), 7.94117),
        (SIX, (0, 1, 0.7), 7.7731),
        (SEVEN, (1, 1, 1), 7),
        (SEVEN, (1, 0.7, 1), 6.7),
        (SEVEN, (0, 1, 0.7), 6.4),
        (SEVEN, (0.5, 0.7, 0.7), 6.55),
    ],
)
def test_known_optima(method, market, costs, optimum):
    for seed in range(3):
        result = nr.reconstruct(market, method, nr.LinkCosts(*costs), seed)
        assert_valid(result, market)
        assert result.cost == pytest.approx(optimum)
        assert result.optimal or method != "exact"


def test_only_forests_reach_the_optimum_that_is_no_caterpillar():
    market = examples.beyond_corner_rule()
    assert nr.reconstruct(market, "pnwcr", LENDERS_PAY).cost == pytest.approx(5.4)
    assert nr.reconstruct(market, "exact", LENDERS_PAY).cost == pytest.approx(5.19)
    for seed in range(10):
        assert nr.reconstruct(market, costs=LENDERS_PAY, seed=seed).cost == pytest.approx(5.19)


def test_corner_rule_in_the_order_given():
    result = nr.reconstruct(SIX, "nwcr", LENDERS_PAY)
    assert result.cost == pytest.approx(8.1)
    assert result.network.out_degrees[:6].tolist() == [1, 2, 1, 2, 1, 2]
    assert not result.notices
    assert "rotated" in nr.reconstruct(SEVEN, "nwcr").notices[0]


@pytest.mark.parametrize("method", ["nwcr", *SEARCHES])
def test_awkward_markets_get_valid_forests(method):
    options = {} if method == "nwcr" else {"effort": 0.01, "workers": 1}
    for seed in range(90):
        market = awkward_market(seed, most=8 if seed < 60 else 40)
        result = nr.reconstruct(market, method, random_costs(seed), seed, **options)
        assert_valid(result, market)
        assert result.network.links < (market.assets > 0).sum() + (market.liabilities > 0).sum()


@pytest.mark.parametrize("method", [*SEARCHES, "exact"])
def test_amounts_near_the_limit_of_64_bits(method):
    big = 10**17
    market = nr.Market([3 * big + 1, 2 * big, big, 7], [big + 3, 2 * big + 5, 3 * big - 9, 9])
    assert_valid(nr.reconstruct(market, method), market)


@pytest.mark.parametrize("method", SEARCHES)
def test_a_seed_gives_one_network_on_any_number_of_workers(method):
    market = artificial_market(40)
    one, three, other = (
        nr.reconstruct(market, method, seed=seed, effort=0.05, workers=workers)
        for seed, workers in ((0, 1), (0, 3), (1, 1))
    )
    assert one.network.to_frame().equals(three.network.to_frame())
    assert one.lower_bound == three.lower_bound
    assert not one.network.to_frame().equals(other.network.to_frame())
    costs = [cost for _, _, cost in one.trace]
    assert costs[-1] == pytest.approx(one.cost)
    assert (np.diff(costs) <= 1e-8).all()


@pytest.mark.parametrize("method", SEARCHES)
def test_a_warm_start_is_never_made_worse(method):
    market = artificial_market(60)
    first = nr.reconstruct(market, method, effort=0.1)
    again = nr.reconstruct(market, method, seed=1, effort=1e-6, start=first.network)
    assert again.cost <= first.cost + 1e-8


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("seconds", [1e-6, 0.1])
def test_a_warm_start_survives_a_short_time_limit(method, seconds):
    """``forest`` spent the time on its own first networks, and never looked at the start."""
    market = artificial_market(1000)
    good = nr.reconstruct(market, method, LENDERS_PAY, effort=0.1)
    again = nr.reconstruct(market, method, LENDERS_PAY, 1, start=good.network, time_limit=seconds)
    assert_valid(again, market)
    assert again.cost <= good.cost + 1e-8


def test_starts_that_do_not_fit_are_refused():
    market = examples.beyond_corner_rule()
    spider = nr.reconstruct(market, costs=LENDERS_PAY).network
    with pytest.raises(nr.InputError, match="corner rule"):
        nr.reconstruct(market, "pnwcr", start=spider)
    with pytest.raises(nr.InputError, match="same banks"):
        nr.reconstruct(SIX, start=spider)
    with pytest.raises(nr.InputError, match="totals"):
        nr.reconstruct(
            nr.Market(2 * market.assets, 2 * market.liabilities, market.names), start=spider
        )


@pytest.mark.parametrize("method", SEARCHES)
def test_ctrl_c_returns_the_best_so_far(method, monkeypatch):
    market, cool = artificial_market(50), search.Trial.cool
    nr.reconstruct(market, method, effort=0.001)
    handler = signal.getsignal(signal.SIGINT)

    def cool_and_press(trial, *args):
        cost = cool(trial, *args)
        signal.raise_signal(signal.SIGINT)
        return cost

    monkeypatch.setattr(search.Trial, "cool", cool_and_press)
    result = nr.reconstruct(market, method, workers=1)
    assert result.interrupted
    assert_valid(result, market)
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize("method", [*SEARCHES, "exact"])
@pytest.mark.parametrize("banks", [9, 15])
def test_no_time_still_gives_a_network_and_no_false_proof(method, banks):
    market = artificial_market(banks, median=1000)
    result = nr.reconstruct(market, method, time_limit=1e-6)
    assert_valid(result, market)
    assert result.lower_bound > 0
    assert not result.optimal


def test_progress_goes_to_standard_error(monkeypatch, capsys):
    monkeypatch.setattr("netrecon._support.progress.LOG_INTERVAL", 0)
    nr.reconstruct(artificial_market(30), effort=0.01, progress=True)
    assert "Searching" in capsys.readouterr().err


@pytest.mark.parametrize("option", [{"effort": 0}, {"restarts": 0}, {"workers": -1}])
def test_options_out_of_range(option):
    with pytest.raises(nr.InputError, match=next(iter(option))):
        nr.reconstruct(SIX, **option)


def test_exact_refuses_a_large_market_and_names_forest():
    with pytest.raises(nr.InputError, match="forest"):
        nr.reconstruct(artificial_market(21), "exact")


@needs_real_data
@pytest.mark.filterwarnings("ignore::netrecon.Notice")
@pytest.mark.parametrize("method", SEARCHES)
def test_real_banks(method):
    market = nr.read_market(REAL / "fry15_2023.csv")
    assert_valid(nr.reconstruct(market, method, effort=0.1), market)
