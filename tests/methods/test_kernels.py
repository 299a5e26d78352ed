"""The compiled kernels' running costs against the whole-pass oracle and a fresh count."""

import numpy as np
import pytest

from netrecon.generators import artificial_market
from netrecon.methods.corner import annealing, rule
from netrecon.methods.corner.plain import plain_search, whole_pass
from netrecon.methods.engine.nodes import NO_NODE, nodes_of, price, sides, to_network
from netrecon.methods.forests import pivots
from netrecon.methods.forests.groups import find_groups
from tests.helpers import awkward_market, random_costs


def problem(seed):
    market = awkward_market(seed, most=25)
    nodes, rng = nodes_of(market), np.random.default_rng(seed)
    return market, nodes, random_costs(seed).tables(len(nodes.size) + 4), rng


def test_a_move_priced_locally_costs_what_a_whole_pass_says():
    for seed in range(100):
        _, nodes, tables, rng = problem(seed)
        tableau = annealing.lay_out(nodes, rule.random_order(nodes, rng))
        cost, self_links = whole_pass(nodes, tables, tableau.order)
        assert self_links == 0
        cost, best = annealing.anneal(nodes, tables, tableau, rng, cost, cost, 2000, 1.0, 0.1)
        assert whole_pass(nodes, tables, tableau.order) == (pytest.approx(cost), 0)
        assert price(nodes, tables, rule.corner_rule(nodes, tableau.best)) == pytest.approx(best)
        afresh = annealing.lay_out(nodes, tableau.order.astype(np.int64))
        for field in ("end", "first", "last"):
            assert getattr(tableau, field).tolist() == getattr(afresh, field).tolist()


def test_forest_moves_keep_the_totals_and_the_running_cost():
    for seed in range(100):
        market, nodes, tables, rng = problem(seed)
        links = rule.corner_rule(nodes, rule.random_order(nodes, rng))
        trees, cost = pivots.plant(nodes, links), price(nodes, tables, links)
        costs = pivots.anneal(trees, tables, rng, cost, cost, 5000, 1.0, 0.1)
        for tree, cost in zip((trees.tree, trees.best), costs, strict=True):
            network = to_network(market, nodes, pivots.harvest(tree))
            assert (network.assets == market.assets).all()
            assert (network.liabilities == market.liabilities).all()
            assert random_costs(seed).of(network) == pytest.approx(cost)


def test_groups_are_balanced():
    nodes = nodes_of(artificial_market(60))
    pool, tables = np.arange(5, 120), random_costs(0).tables(120)
    leader = find_groups(nodes, tables, pool, np.ones(120), 20_000, np.random.default_rng(0))
    grouped = leader != NO_NODE
    assert grouped.sum() > 60
    assert not grouped[:5].any()
    assert not np.bincount(leader[grouped], (nodes.size * (1 - 2 * sides(nodes)))[grouped]).any()


def test_the_baseline_finds_the_seven_bank_optimum():
    from netrecon import LinkCosts, examples

    trace = plain_search(examples.seven_banks().to_market(), LinkCosts(1, 1, 1), moves=50_000)
    assert trace[-1][2] == 7
