"""The exact solvers and the lower bound, against each other and against brute force."""

from functools import cache
from itertools import product

import numpy as np
import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.generators import artificial_market
from netrecon.methods.engine import bound
from netrecon.methods.engine.nodes import nodes_of, price
from netrecon.methods.proofs import milp, subsets
from tests.helpers import assert_valid, awkward_market, random_costs


@cache
def patterns(n):
    """Every adjacency matrix of n banks, and which borrowers each set of lenders reaches."""
    links = np.zeros((2 ** (n * n - n), n, n), dtype=np.int64)
    links[:, ~np.eye(n, dtype=bool)] = list(product((0, 1), repeat=n * n - n))
    groups = np.array(list(product((0, 1), repeat=n)))
    return links, groups, groups @ links > 0


def brute_force(market, costs):
    """The cheapest pattern, cycles allowed, that can carry the totals by Hall's theorem."""
    links, groups, reached = patterns(len(market))
    links = links[(reached @ market.liability_units >= groups @ market.asset_units).all(axis=1)]
    lender, borrower = costs.tables(len(market))
    return (lender[links.sum(axis=2)] + borrower[links.sum(axis=1)]).sum(axis=1).min()


def optimum_and_bounds(market, costs):
    nodes = nodes_of(market)
    tables = costs.tables(len(nodes.size) + 4)
    optimum = price(nodes, tables, subsets.cheapest_forest(nodes, tables))
    return (
        optimum,
        bound.quick_bound(nodes, tables),
        bound.lower_bound(nodes, tables, 1.1 * optimum),
    )


def test_exact_and_the_bound_against_brute_force():
    for seed in range(200):
        market, costs = awkward_market(seed, most=4), random_costs(seed)
        truth, (optimum, quick, full) = (
            brute_force(market, costs),
            optimum_and_bounds(market, costs),
        )
        assert optimum == pytest.approx(truth)
        assert quick - 1e-9 <= full <= truth + 1e-9
        result = nr.reconstruct(market, "exact", costs)
        assert_valid(result, market)
        assert result.optimal
        assert result.cost == pytest.approx(truth)


def test_the_bound_never_passes_the_optimum():
    for seed in range(300):
        skewed = artificial_market(7, seed=seed, median=3 ** (1 + seed % 5), sigma=1.3)
        market = skewed if seed % 2 else awkward_market(seed // 2, most=7)
        optimum, _, full = optimum_and_bounds(market, random_costs(seed))
        assert full <= optimum + 1e-9


def test_highs_agrees_with_the_dynamic_programme():
    for seed in range(8):
        market, costs, found = artificial_market(4, seed=seed, median=8), random_costs(seed), []
        nodes, tables = nodes_of(market), costs.tables(12)
        optimum, _, _ = optimum_and_bounds(market, costs)
        assert milp.branch_and_bound(nodes, tables, found.append) == pytest.approx(optimum)
        assert price(nodes, tables, found[-1]) == pytest.approx(optimum)


def test_exact_beyond_the_dynamic_programme_says_when_it_has_no_proof():
    market = artificial_market(11, seed=1)
    result = nr.reconstruct(market, "exact", node_limit=1)
    assert_valid(result, market)
    assert not result.optimal
    assert "without a proof" in str(result)


@pytest.mark.parametrize("costs", [(1, 1, 1), (1, 0.7, 1), (0.5, 0.7, 0.7)])
def test_the_gap_is_small_at_100_banks(costs):
    market = nr.read_market(data_path("markets/coarse100.csv"))
    assert 0 <= nr.reconstruct(market, costs=nr.LinkCosts(*costs), effort=0.2).gap < 0.05
