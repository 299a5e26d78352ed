import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon.analysis import extremes
from netrecon.analysis.ranges import statistic_ranges
from netrecon.generators import artificial_market
from tests.helpers import awkward_market, random_costs

LENDERS_PAY = nr.LinkCosts(1, 0.7, 1)
#: The search steers by an approximation to the core's error, so that range may fall short.
EXACT = [name for name in extremes.STEERED if name != "core_error"]


def every_matrix(assets, liabilities):
    """Return every table of whole numbers with these totals and an empty diagonal."""
    tables = np.zeros((1, 0, len(assets)), np.int8)
    for bank, total in enumerate(assets):
        capacity = [0 if k == bank else min(x, total) for k, x in enumerate(liabilities)]
        rows = np.array([x for x in np.ndindex(*np.add(capacity, 1)) if sum(x) == total], np.int8)
        i, j = np.nonzero((tables.sum(axis=1)[:, None] + rows <= liabilities).all(axis=2))
        tables = np.concatenate((tables[i], rows[j, None]), axis=1)
    return tables


def values_of(network):
    hubs = {"hub_links": network.out_degrees.max(), "borrower_hub_links": network.in_degrees.max()}
    return nr.describe(network) | hubs


def small_market(seed):
    """Three to six banks, with from 40 units down to 11."""
    rng = np.random.default_rng(seed)
    n, units = ((3, 40), (4, 26), (5, 16), (6, 11))[seed % 4]
    weights = rng.random((n, n)) ** 3 * (1 - np.eye(n))
    matrix = rng.multinomial(units, weights.ravel() / weights.sum()).reshape(n, n)
    return nr.Market(matrix.sum(axis=1), matrix.sum(axis=0))


def enumerated_ranges(market, costs, tolerances):
    tables = every_matrix(market.assets.astype(int), market.liabilities.astype(int))
    lender, borrower = costs.tables(len(market))
    prices = (lender[(tables > 0).sum(axis=2)] + borrower[(tables > 0).sum(axis=1)]).sum(axis=1)
    near = prices <= prices.min() * (1 + max(tolerances)) + 1e-9
    values = pd.DataFrame([values_of(nr.Network.from_matrix(x)) for x in tables[near]])
    ranges = {
        share: values[prices[near] <= prices.min() * (1 + share) + 1e-9].agg(["min", "max"]).T
        for share in tolerances
    }
    return pd.concat(ranges).sort_index()


@pytest.mark.parametrize("seed", range(12))
def test_ranges_are_those_of_every_network_of_a_small_market(seed):
    market, costs, tolerances = small_market(seed), random_costs(seed), (0.0, 0.01, 0.15)
    found = statistic_ranges(market, costs, None, tolerances, effort=0.25).table
    true = enumerated_ranges(market, costs, tolerances).loc[found.index]
    exact = found.index.isin(EXACT, level="statistic")
    np.testing.assert_allclose(found[exact], true[exact], atol=1e-9)
    assert not (found.low < true["min"] - 1e-9).any()
    assert not (found.high > true["max"] + 1e-9).any()


@pytest.mark.parametrize("seed", range(10))
def test_each_end_is_a_network_of_the_market_under_the_ceiling(seed):
    market, costs = awkward_market(seed), random_costs(seed)
    start = nr.reconstruct(market, "nwcr").network
    ranges = statistic_ranges(market, costs, start=start, effort=0.02)
    assert ranges.cost == costs.of(ranges.cheapest) <= costs.of(start)
    for (share, name), pair in ranges.networks.items():
        for network, value in zip(pair, ranges.table.loc[share, name], strict=True):
            assert (network.assets == market.assets).all()
            assert (network.liabilities == market.liabilities).all()
            assert ranges.cost <= costs.of(network) <= ranges.cost * (1 + share) + 1e-8
            assert values_of(network)[name] == pytest.approx(value, nan_ok=True)


def test_ties_give_the_rank_correlation_either_sign():
    market = artificial_market(seed=[0, 1])
    start = nr.reconstruct(market, "forest", LENDERS_PAY, effort=0.1, workers=1).network
    ranges = statistic_ranges(market, LENDERS_PAY, ["rank_correlation", "links"], 1e-7, start=start)
    low, high = ranges.table.loc[1e-7, "rank_correlation"]
    assert low < -0.26 < 0.13 < high
    assert ranges.table.high[1e-7, "links"] >= 176


def test_a_seed_fixes_the_ranges():
    market = artificial_market(20)
    first, again = (statistic_ranges(market, seed=3, effort=0.01).table for _ in range(2))
    pd.testing.assert_frame_equal(first, again)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"statistics": "beauty"}, "beauty"),
        ({"statistics": []}, "statistics"),
        ({"tolerances": -0.1}, "tolerance"),
        ({"tolerances": "1%"}, "tolerance"),
        ({"effort": 0}, "effort"),
        ({"costs": 0.7}, "costs"),
        ({"market": nr.Network.from_matrix([[0, 1], [1, 0]])}, "start"),
        ({"start": nr.Network.from_matrix([[0, 1], [1, 0]])}, "totals"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(nr.InputError, match=cause):
        statistic_ranges(**{"market": nr.Market([2, 3], [3, 2]), **options})
