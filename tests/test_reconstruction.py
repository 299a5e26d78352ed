import json

import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.methods import METHODS, Method
from netrecon.methods.run import Outcome
from tests.helpers import assert_valid

MARKET = nr.Market([7, 5, 3, 1, 3, 0, 1], [4, 5, 5, 0, 0, 2, 4])


@pytest.mark.parametrize("method", [name for name, m in METHODS.items() if m.totals == "exact"])
def test_every_exact_method_finds_the_star_of_a_tight_market(method):
    market = nr.read_market(data_path("inputs/tight.csv"))
    result = nr.reconstruct(market, method)
    assert_valid(result, market)
    assert result.network.links == 6


@pytest.mark.filterwarnings("ignore::netrecon.Notice")
@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_one_result_and_a_full_report(method):
    first, second = (nr.reconstruct(MARKET, method, seed=3) for _ in range(2))
    assert (first.network.to_numpy() == second.network.to_numpy()).all()
    report = json.loads(json.dumps(first.report(), allow_nan=False))
    assert {"method": method, "seed": 3, "links": first.network.links}.items() <= report.items()
    assert (report["lower_bound"] is not None) == METHODS[method].bounded


def test_each_member_of_an_ensemble_can_be_rebuilt_alone():
    results = nr.ensemble(MARKET, "halaj-kok", 3)
    assert len({result.seed for result in results}) == 3
    alone = nr.reconstruct(MARKET, "halaj-kok", seed=results[2].seed)
    assert (alone.network.to_numpy() == results[2].network.to_numpy()).all()


def test_wrong_totals_are_never_returned_quietly(monkeypatch):
    wrong = Outcome(nr.Network(MARKET.names, [0], [1], [5]))
    monkeypatch.setattr(Method, "load", lambda self: lambda market, run: wrong)
    with pytest.warns(nr.Notice, match="did not converge"):
        result = nr.reconstruct(MARKET, "maxent")
    assert (result.converged, result.total_error) == (False, 0.25)
    assert "NOT CONVERGED" in str(result)


def test_a_market_past_a_methods_limit_is_refused():
    ones = [1] * (METHODS["maxent"].max_banks + 1)
    with pytest.raises(nr.InputError, match="maxent takes at most.*forest takes"):
        nr.reconstruct(nr.Market(ones, ones), "maxent")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"market": [1, 2]}, "must be a Market"),
        ({"method": "best"}, "Unknown method 'best'.*forest"),
        ({"costs": 0.7}, "must be a LinkCosts"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"method": "nwcr", "effort": 2}, "nwcr has no option effort"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(nr.InputError, match=message):
        nr.reconstruct(**{"market": MARKET, **arguments})
