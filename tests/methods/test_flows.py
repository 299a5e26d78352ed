"""Rerouting, and the promise of exact totals that the sampling methods keep with it."""

import networkx as nx
import numpy as np
import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.methods.engine.flows import nothing_placed, reroute
from tests.helpers import assert_valid, awkward_market, random_costs

EXACT = ["maxent", "drehmann-tarashev", "halaj-kok", "anand", "musmeci"]


def test_rerouting_finds_a_maximum_flow():
    for seed in range(150):
        market, rng = awkward_market(seed), np.random.default_rng(seed)
        n, placement = len(market), nothing_placed(market)
        allowed = (rng.random((n, n)) < 0.6) & ~np.eye(n, dtype=bool)
        graph = nx.DiGraph((i, n + j) for i, j in np.argwhere(allowed).tolist())
        for i in range(n):
            graph.add_edge("source", i, capacity=int(market.asset_units[i]))
            graph.add_edge(n + i, "sink", capacity=int(market.liability_units[i]))
        most = nx.maximum_flow_value(graph, "source", "sink")
        assert reroute(placement, allowed, rng) == (most == market.asset_units.sum())
        assert placement.flow.sum() == most
        assert not placement.flow[~allowed].any()
        assert placement.flow.min() == 0 <= placement.left.min()


@pytest.mark.parametrize("method", EXACT)
def test_totals_hold_on_awkward_markets(method):
    for seed in range(200):
        market = awkward_market(seed)
        assert_valid(nr.reconstruct(market, method, random_costs(seed), seed), market)


@pytest.mark.parametrize("method", EXACT)
def test_a_tight_market_gives_the_star(method):
    market = nr.read_market(data_path("inputs/tight.csv"))
    for result in nr.ensemble(market, method, 5):
        assert_valid(result, market)
        assert result.network.links == 6


@pytest.mark.parametrize("method", EXACT)
def test_amounts_of_eighteen_digits_beside_amounts_of_one(method):
    market = nr.Market([4 * 10**17, 4 * 10**17, 1, 2], [4 * 10**17 + 1, 4 * 10**17, 1, 1])
    result = nr.reconstruct(market, method)
    assert_valid(result, market)
    assert result.network.assets == pytest.approx(market.assets)


@pytest.mark.parametrize("method", [*EXACT[1:], "cimini"])
def test_the_seed_decides_the_network(method):
    market = nr.read_market(data_path("markets/coarse100.csv"))
    first, again, other = (nr.reconstruct(market, method, seed=s).network for s in (1, 1, 2))
    assert np.array_equal(first.to_numpy(), again.to_numpy())
    assert not np.array_equal(first.to_numpy(), other.to_numpy())
