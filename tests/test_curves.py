"""A reader's own cost curve."""

import itertools
import json
import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest

import netrecon as nr
from netrecon.generators import artificial_market

STAR = nr.Network(["Hub", "A", "B", "C"], [0, 0, 0], [1, 2, 3], [5, 5, 5])


def set_up(d):
    return 4 + d


def capped(d):
    return min(d, 2)


def scaled(curve, scale):
    return lambda d: scale * curve(d)


@dataclass(frozen=True)
class Power(nr.LinkCosts):
    power: float = 0.5

    def tables(self, most):
        return np.outer([self.alpha, 1 - self.alpha], np.arange(most + 1.0) ** self.power)


def every_matrix(lent, borrowed, row=0):
    """Yield every table of whole amounts with these totals and an empty diagonal."""
    if row == len(lent):
        yield []
        return
    choices = [range(1 if j == row else min(lent[row], x) + 1) for j, x in enumerate(borrowed)]
    for amounts in itertools.product(*choices):
        if sum(amounts) == lent[row]:
            for rest in every_matrix(lent, borrowed - amounts, row + 1):
                yield [amounts, *rest]


@pytest.mark.parametrize("seed", range(6))
def test_searches_and_bounds_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    truth = rng.integers(0, 3, (4, 4)) * (1 - np.eye(4, dtype=int))
    market = nr.Market(truth.sum(axis=1), truth.sum(axis=0))
    linked = np.array(list(every_matrix(truth.sum(axis=1), truth.sum(axis=0)))) > 0
    pair_costs = rng.random((4, 4)) * (1 - np.eye(4))
    pairs = [(math.sqrt, math.sqrt), (set_up, capped), (math.log, lambda d: 1e6 + d)]
    for pair, scale in itertools.product(pairs, (1e-9, 1, 1e9)):
        curves = [scaled(curve, scale) for curve in pair]
        costs = nr.LinkCosts(0.3, curve=curves)
        lender, borrower = (np.array([0, *map(curve, (1, 2, 3))]) for curve in curves)
        prices = 0.3 * lender[linked.sum(2)].sum(1) + 0.7 * borrower[linked.sum(1)].sum(1)
        least = pytest.approx(prices.min(), rel=1e-11, abs=0)
        proof = nr.reconstruct(market, "exact", costs)
        assert proof.optimal
        assert proof.cost == least
        assert nr.reconstruct(market, "forest", costs, effort=0.01, workers=1).cost == least
        corner = nr.reconstruct(market, "pnwcr", costs, effort=0.01, workers=1)
        assert corner.lower_bound <= prices.min() * (1 + 1e-11)
        assert not corner.optimal or corner.cost == least
        if pair is pairs[0]:
            terms = nr.Terms(link_cost=pair_costs * scale)
            prices += (linked * pair_costs * scale).sum(axis=(1, 2))
            proof = nr.reconstruct(market, "exact", costs, terms=terms)
            assert proof.optimal
            assert proof.cost == pytest.approx(prices.min(), rel=1e-11, abs=0)


@pytest.mark.parametrize("method", ["pnwcr", "forest"])
def test_the_scale_of_a_curve_changes_nothing_else(method):
    market = artificial_market(30)
    usual, *others = (
        nr.reconstruct(market, method, nr.LinkCosts(curve=scaled(math.sqrt, x)), effort=0.02)
        for x in (1, 2.0**-30, 2.0**30)
    )
    for result, scale in zip(others, (2.0**-30, 2.0**30), strict=True):
        assert (result.network.to_numpy() == usual.network.to_numpy()).all()
        assert result.lower_bound == usual.lower_bound * scale
        assert result.trace[-1][2] == pytest.approx(result.cost, rel=1e-9, abs=0)
        assert not result.optimal


def test_ranges_keep_to_their_tolerance_at_any_scale():
    market = artificial_market(12)
    usual, tiny = (
        nr.statistic_ranges(market, nr.LinkCosts(curve=scaled(math.sqrt, x)), "links", effort=0.02)
        for x in (1, 2.0**-40)
    )
    assert usual.table.equals(tiny.table)


def test_a_pair_gives_each_side_its_own_curve():
    assert nr.LinkCosts(0.25, curve=(set_up, capped)).of(STAR) == 0.25 * 7 + 0.75 * 3
    mixed = nr.LinkCosts(0.5, gamma_a=0.5, curve=(None, set_up))
    assert mixed.of(STAR) == 0.5 * 1.75 + 0.5 * 15
    assert replace(mixed, alpha=1).of(STAR) == 1.75
    assert mixed.columns() == {
        "alpha": 0.5, "gamma_a": 0.5, "gamma_l": None, "curve": "geometric / set_up"
    }  # fmt: skip


def test_a_report_names_the_curve_and_no_gamma():
    result = nr.reconstruct(STAR.to_market(), "nwcr", nr.LinkCosts(curve=set_up))
    report = json.loads(json.dumps(result.report(), allow_nan=False))
    assert (report["curve"], report["gamma_a"], report["gamma_l"]) == ("set_up", None, None)
    assert "set_up" in str(result)
    assert "set_up" in result._repr_html_()
    assert repr(result.costs) == "LinkCosts(alpha=0.5, curve=set_up)"


def test_the_papers_costs_show_no_curve():
    assert vars(nr.LinkCosts()) == {"alpha": 0.5, "gamma_a": 0.7, "gamma_l": 0.7}
    assert repr(nr.LinkCosts()) == "LinkCosts(alpha=0.5, gamma_a=0.7, gamma_l=0.7)"
    assert "curve" not in nr.reconstruct(STAR.to_market(), "nwcr").report()


def test_curves_without_names_are_told_apart():
    def power(d, p):
        return d**p

    curves = [lambda d: d**0.5, lambda d: d**0.6, scaled(set_up, 1), scaled(set_up, 2)]
    curves += [partial(power, p=0.5), partial(power, p=0.6)]
    names = [nr.LinkCosts(curve=curve).columns()["curve"] for curve in curves]
    assert len(set(names)) == len(curves)
    assert names[-1] == "power(p=0.6)"


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (lambda d: 0.7**d, "falls from 0.7 at d = 1"),
        (lambda d: d**2, "not concave: link 3"),
        (lambda d: d + (d > 9), "not concave: link 10"),
        (lambda d: d - 5, "fails at d = 1.*at least 0"),
        (lambda d: math.nan, "fails at d = 1"),
        (lambda d: None, "not None"),
        (lambda d: [1, 2, 3][d - 1], "fails at d = 4"),
        (lambda d, gamma: d, "one argument"),
        ([1, 2, 3], "must be a function"),
        ("sqrt", "must be a function"),
    ],
)
def test_a_bad_curve_is_refused(curve, message):
    with pytest.raises(nr.InputError, match=message):
        nr.reconstruct(artificial_market(8), costs=nr.LinkCosts(curve=curve), effort=0.01)


def test_a_gamma_beside_a_curve_is_refused():
    with pytest.raises(nr.InputError, match="gamma_l would not be used"):
        nr.LinkCosts(gamma_l=0.7, curve=set_up)


def test_a_subclass_works_and_is_checked():
    market = artificial_market(6)
    ours = nr.reconstruct(market, "exact", Power(0.5, 0.7, 0.7, 0.5))
    assert ours.cost == pytest.approx(
        nr.reconstruct(market, "exact", nr.LinkCosts(curve=math.sqrt)).cost
    )
    assert {"curve": "Power", "power": 0.5}.items() <= ours.report().items()
    with pytest.raises(nr.InputError, match="Power is not concave"):
        nr.reconstruct(market, costs=Power(power=2))
