"""Experiments with a reader's own curve, method, markets and statistics."""

import importlib.util
import math
import shutil
import sys
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon.examples import six_banks
from netrecon.experiments import Design, networks, run, runner, timing
from netrecon.experiments.controls import sorted_corner_rule
from netrecon.experiments.design import has_setting
from netrecon.experiments.packing import pack
from netrecon.generators import artificial_market

SMALL = {"market": {"banks": 8}, "effort": 0.01}
READERS_MODULE = """
import netrecon as nr
SCALE = {scale}
def curve(d):
    return SCALE * d**0.5
def market(rng):
    sizes = rng.integers(5, 10, 8)
    return nr.Market(sizes, rng.permutation(sizes), names=list("abcdefgh"))
def method(market, costs, rng):
    return nr.reconstruct(market, "nwcr").network
def largest(network):
    return SCALE * network.amounts.max()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NETRECON_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def solved(monkeypatch):
    """The methods of the jobs that were computed rather than loaded."""
    methods, work = [], runner._work
    monkeypatch.setattr(runner, "_work", lambda *a: methods.append(a[1][0].method) or work(*a))
    return methods


@pytest.fixture
def designs(tmp_path, monkeypatch):
    """Write a reader's module, which no worker can import, and return designs that use it."""

    def write(scale):
        (tmp_path / "mine.py").write_text(READERS_MODULE.format(scale=scale))
        spec = importlib.util.spec_from_file_location("mine", tmp_path / "mine.py")
        mine = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "mine", mine)
        spec.loader.exec_module(mine)
        shared = {"market": mine.market, "statistics": {"largest": mine.largest}}
        return [
            Design(x, [nr.LinkCosts(curve=mine.curve)], **shared) for x in ("nwcr", mine.method)
        ]

    return write


def test_all_four_work_on_other_processes_and_after_an_edit(designs, folder):
    alone = run(designs(1), 2, workers=1)
    assert list(alone.method) == ["nwcr", "nwcr", "method", "method"]
    assert (set(alone.curve), set(alone.generator)) == ({"curve"}, {"market"})
    assert alone[["gamma_a", "gamma_l"]].isna().all(axis=None)
    shutil.rmtree(folder)
    pd.testing.assert_frame_equal(alone, run(designs(1), 2, workers=2), check_exact=True)
    edited = run(designs(16), 2, workers=2)
    assert edited[["cost", "largest"]].equals(16 * alone[["cost", "largest"]])


def test_all_four_work_under_dask(designs, folder):
    distributed = pytest.importorskip("distributed")
    alone = run(designs(1), 2, workers=1)
    shutil.rmtree(folder)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        table = run(designs(1), 2, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(alone, table, check_exact=True)


def test_a_subclass_does_not_share_the_papers_entries():
    class Doubled(nr.LinkCosts):
        def tables(self, most):
            return 2 * super().tables(most)

    market = artificial_market(8)
    for cost in (
        lambda costs: run(Design("nwcr", [costs], SMALL["market"]), 1).cost[0],
        lambda costs: timing.growth([8], costs, 0.01, 0).cost[1],
        lambda costs: timing.race(market, costs, [2000], [0]).cost.min(),
    ):
        assert cost(Doubled()) == pytest.approx(2 * cost(nr.LinkCosts()), rel=0.05)


def test_curves_and_markets_are_known_by_their_values(solved):
    state = {"most": 9, "size": 5}

    def curve(d):
        return min(d, state["most"])

    def market(rng):
        return nr.Market([state["size"]] * 6, [state["size"]] * 6)

    design = Design("nwcr", [nr.LinkCosts(curve=curve)], market)
    for change, computed in (({}, 1), ({}, 1), ({"most": 10}, 2), ({"size": 6}, 3)):
        state |= change
        run(design, 1)
        assert len(solved) == computed


def test_only_a_method_of_the_package_is_cached(solved):
    def mine(market, costs, rng):
        return sorted_corner_rule(market, costs, rng)

    for _ in range(2):
        table = run([Design(mine), Design(sorted_corner_rule)], 1, workers=1)
    assert solved == [mine, sorted_corner_rule, mine]
    assert list(table.method) == ["mine", "sorted_corner_rule"]


def test_a_new_statistic_needs_no_new_search(solved):
    design = Design("pnwcr", [nr.LinkCosts(), nr.LinkCosts(1, 1, 1)], **SMALL)
    run(design, 1)
    table = run(replace(design, statistics={"count": lambda network: network.links}), 1)
    assert list(table["count"]) == list(table.links)
    assert len(solved) == 1


@pytest.mark.parametrize("method", ["pnwcr", "forest"])
def test_mixed_settings_keep_their_rows_and_networks(method):
    class Scaled(nr.LinkCosts):
        def __init__(self, scale):
            super().__init__()
            self.scale = scale

        def tables(self, most):
            return self.scale * super().tables(most)

    settings = [nr.LinkCosts(), nr.LinkCosts(curve=math.sqrt), Scaled(1e-9), Scaled(1e9)]
    design = Design(method, settings, bounds=True, **SMALL)
    table, found = run(design, 1), networks(design, 0)
    assert (table.lower_bound / table.cost).between(0.8, 1).all()
    for k, costs in enumerate(settings):
        assert list(table.index[has_setting(table, costs)]) == [k]
        assert costs.of(found[costs]) == table.cost[k]


def test_banks_that_only_borrow_do_not_count_as_lenders():
    (row,) = run(Design("nwcr", market=lambda rng: six_banks()), 1).itertuples()
    assert row.one_link_lenders == 0.5  # A, C and E.
    assert 0 < row.small_to_large < 1


def test_a_function_that_cannot_travel_is_named_as_the_cause():
    lock = threading.Lock()
    with pytest.raises(nr.InputError, match="cannot be sent to a worker"):
        pack(lambda rng: lock, [])


def test_effort_reaches_a_sampler_and_is_noted_where_it_cannot():
    low, high = (Design("gandy-veraart", market={"banks": 8}, effort=x) for x in (0.5, 1))
    first, second = (networks(design, 0)[nr.LinkCosts()].to_numpy() for design in (low, high))
    assert (first != second).any()
    with pytest.warns(nr.Notice, match="nwcr takes no effort"):
        Design("nwcr", effort=2)


def test_sizes_are_drawn_from_or_else_noted():
    market = Design("nwcr", market={"sizes": [1, 100]}).draw_market(0, 0)
    drawn = artificial_market(seed=[0, 0], distribution="bootstrap", sizes=[1, 100])
    assert market.assets.tolist() == drawn.assets.tolist()
    with pytest.warns(nr.Notice, match="pareto does not use sizes"):
        Design("nwcr", market={"distribution": "pareto", "sizes": [1, 100]})


def test_a_skew_that_the_distribution_lacks_is_noted():
    with pytest.warns(nr.Notice, match="pareto sizes take no sigma"):
        Design("nwcr", market={"distribution": "pareto", "sigma": 2})


@pytest.mark.filterwarnings("ignore::netrecon.Notice")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"market": artificial_market(5)}, "lambda rng: market"),
        ({"market": lambda rng: [1, 2]}, "must return a Market"),
        ({"method": lambda market, costs, rng: np.zeros((100, 100))}, "total is off"),
        ({"statistics": [len]}, "must be a dict"),
        ({"statistics": {"links": len}}, "column already"),
        ({"statistics": {"degrees": lambda x: x.out_degrees}}, "must return a number"),
        ({"settings": [nr.LinkCosts(curve=x) for x in (math.sqrt, np.sqrt)]}, "both show as"),
        (
            {"method": "pnwcr", "settings": [nr.LinkCosts(curve=abs)], "anchors": [nr.LinkCosts()]},
            "anchors must include",
        ),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(nr.InputError, match=cause):
        run(Design(**{"method": "nwcr", **arguments}), 1)
