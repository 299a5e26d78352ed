"""A reader's own method."""

import numpy as np
import pytest
from scipy import sparse

import netrecon as nr
from netrecon.examples import seven_banks
from tests.helpers import assert_valid

TRUTH = seven_banks()
MARKET, MATRIX = TRUTH.to_market(), TRUTH.to_numpy()


def matching(market, costs, rng):
    return nr.reconstruct(market, "halaj-kok", seed=int(rng.integers(1000))).network


@pytest.mark.parametrize(
    "returned",
    [
        TRUTH,
        MATRIX,
        MATRIX.tolist(),
        sparse.csr_array(MATRIX),
        nr.Network.from_matrix(MATRIX),
        nr.Network.from_matrix(MATRIX[::-1, ::-1], TRUTH.names[::-1]),
    ],
)
def test_a_network_or_a_matrix_will_do(returned):
    def oracle(market, costs, rng):
        return returned

    result = nr.reconstruct(MARKET, oracle)
    assert_valid(result, MARKET)
    assert (result.network.to_numpy() == MATRIX).all()
    assert (result.report()["method"], result.network.names) == ("oracle", MARKET.names)


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "not NoneType"),
        (nr.reconstruct(MARKET, "nwcr"), "not Result"),
        (MATRIX[:3], r"shape \(3, 7\)"),
        (-MATRIX, "negative"),
        (MATRIX * np.nan, "missing"),
        (MATRIX + np.eye(7), "self-link"),
        (nr.Network.from_matrix(MATRIX, "ABCDEFZ"), "bank G is in only one"),
    ],
)
def test_nonsense_is_refused(returned, message):
    def broken(market, costs, rng):
        return returned

    with pytest.raises(nr.InputError, match=f"broken returned no network.*{message}"):
        nr.reconstruct(MARKET, broken)


def test_its_totals_are_checked():
    with pytest.warns(nr.Notice, match="did not converge"):
        assert not nr.reconstruct(MARKET, lambda market, costs, rng: MATRIX.T).converged


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": lambda market: MATRIX}, "three arguments"),
        ({"time_limit": 1}, "no time_limit"),
        ({"effort": 2}, "functools.partial"),
        ({"terms": nr.Terms(max=np.full((7, 7), 5))}, "matching cannot honour"),
    ],
)
def test_what_it_would_not_see_is_refused(arguments, message):
    with pytest.raises(nr.InputError, match=message):
        nr.reconstruct(MARKET, **{"method": matching, **arguments})


def test_ensembles_and_comparisons_take_it():
    draws = nr.ensemble(MARKET, matching, 3)
    assert len({x.network.to_numpy().tobytes() for x in draws}) == 3
    again = nr.reconstruct(MARKET, matching, seed=draws[2].seed)
    assert (again.network.to_numpy() == draws[2].network.to_numpy()).all()

    def maxent(market, costs, rng):
        return MATRIX

    table = nr.compare(TRUTH, ["maxent", maxent, matching], draws=2)
    assert list(table.index) == ["maxent", "own maxent", "matching"]
    assert list(table.hamming == 0) == [False, True, False]
