"""The searches are as good as the book's figures assume. Seeds are fixed, and so is the work.

The levels of ``pnwcr`` lie between what it reaches and what it would if it never climbed.
"""

import numpy as np
import pytest

import netrecon as nr
from netrecon.generators import artificial_market
from netrecon.methods.corner import annealing, pnwcr, rule
from netrecon.methods.corner.sweep import sweep
from netrecon.methods.engine.nodes import nodes_of, price
from netrecon.methods.engine.search import Search
from netrecon.methods.run import Run

MARKETS = [artificial_market(seed=[0, number]) for number in range(4)]
BOTH_PAY = nr.LinkCosts(0.5, 0.7, 0.7)


@pytest.mark.parametrize(("method", "level"), [("pnwcr", 126), ("forest", 119)])
def test_a_search_reaches_its_level(method, level):
    costs = [nr.reconstruct(x, method, BOTH_PAY, effort=0.1, workers=1).cost for x in MARKETS]
    assert np.mean(costs) < level


def test_the_search_of_the_paper_s_figures_reaches_its_level():
    found = [sweep(x, [BOTH_PAY], np.random.default_rng(0), effort=0.5)[0] for x in MARKETS]
    assert np.mean([BOTH_PAY.of(network) for network in found]) < 125.8


def test_the_annealer_visits_orders_as_often_as_boltzmann_says():
    nodes, tables = nodes_of(nr.Market({"A": 3, "B": 2}, {"K": 3, "L": 2})), BOTH_PAY.tables(8)
    rng, temperature = np.random.default_rng(0), 0.7
    tableau = annealing.lay_out(nodes, np.arange(4))
    cost, visited = price(nodes, tables, rule.corner_rule(nodes, np.arange(4))), []
    for _ in range(4000):
        cost, _ = annealing.anneal(nodes, tables, tableau, rng, cost, 0.0, 20, *[temperature] * 2)
        visited.append(cost)
    # Two orders match the banks exactly and cost 2. The other two need a third link, for 0.7.
    assert np.mean(np.array(visited) > 2.1) == pytest.approx(1 / (1 + np.e), abs=0.03)


@pytest.fixture
def starts(monkeypatch):
    """For each run of ``pnwcr``, the cost of its first order, and that of the best so far."""
    runs, reheat = [], pnwcr.reheat

    def watched(order, moves, trial, **options):
        search = trial.search
        start = None if order is None else search.price(rule.corner_rule(search.nodes, order))
        runs.append((start, search.elite[0].cost if search.elite else None))
        return reheat(order, moves, trial, **options)

    monkeypatch.setattr(pnwcr, "reheat", watched)
    return runs


def test_pnwcr_starts_at_random_and_then_from_its_best(starts):
    search = Search(nodes_of(MARKETS[0]), Run(BOTH_PAY, np.random.default_rng(0)))
    pnwcr.strategy(search, moves=10_000, restarts=1)
    assert starts[0] == (None, None)
    assert [start for start, _ in starts[1:]] == pytest.approx([best for _, best in starts[1:]])
    assert len(starts) == 3


def test_each_setting_of_a_figure_gets_a_fresh_run_and_a_warm_one(starts):
    sweep(MARKETS[0], [BOTH_PAY, nr.LinkCosts(0.5, 0.75, 0.7)], np.random.default_rng(0), 0.01)
    assert starts[0::2] == [(None, None)] * 2
    assert [start for start, _ in starts[1::2]] == pytest.approx([best for _, best in starts[1::2]])


def test_a_run_ends_as_cold_as_it_is_told_to():
    nodes, rng = nodes_of(MARKETS[0]), np.random.default_rng(0)
    order, tables = rule.random_order(nodes, rng), BOTH_PAY.tables(len(nodes.size))
    cost = price(nodes, tables, rule.corner_rule(nodes, order))
    tableau = annealing.lay_out(nodes, order)
    last, best = annealing.anneal(nodes, tables, tableau, rng, cost, cost, 50_000, 5.0, 1e-6)
    assert last == pytest.approx(best)
    assert best < cost - 10


def test_moves_are_swaps_and_reversals_as_in_the_paper(monkeypatch):
    monkeypatch.setattr(annealing, "end_of_side", annealing.end_of_side.py_func)
    nodes = nodes_of(MARKETS[0])
    rng = np.random.default_rng(0)
    moves = [annealing.draw_move.py_func(nodes, rng) for _ in range(2000)]
    assert np.mean([move.swap for move in moves]) == pytest.approx(0.7, abs=0.05)
    for swap, expected in ((True, "aecdbf"), (False, "aedcbf")):
        order = list("abcdef")
        annealing.rearrange.py_func(order, annealing.Move(1, 4, swap))
        assert "".join(order) == expected
