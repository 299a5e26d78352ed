"""The searches and maximum entropy under terms, against brute force and linear programming."""

import itertools

import numpy as np
import pytest
from scipy import optimize

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.generators import artificial_market
from netrecon.terms import Terms
from tests.helpers import REAL, needs_real_data, random_costs


def random_case(seed, banks=4, most=3, priced=True, feasible=True):
    """A market in whole units, and the arguments of terms of every kind."""
    rng = np.random.default_rng(seed)
    shape = (banks, banks)
    truth = rng.integers(0, most + 1, shape) * (rng.random(shape) < 0.7)
    np.fill_diagonal(truth, 0)
    truth[0, 1] += not truth.any()

    def some(values, share):
        return np.where(rng.random(shape) < share * rng.integers(2), values, np.nan)

    slip = 0 if feasible else 1
    capital = 4 * (truth.max(axis=1) + rng.integers(-slip, 2, banks))
    market = nr.Market(truth.sum(axis=1), truth.sum(axis=0), capital=capital)
    given = {"amount": some(truth, 0.2), "limit": 0.25 if rng.random() < 0.7 else None}
    given["max"] = some(np.maximum(truth + rng.integers(-slip, 2, shape), 0), 0.5)
    if priced:
        given |= {"link_cost": some(rng.random(shape) * 2, 0.7)}
        given |= {"rate": some(rng.normal(size=shape) / most, 0.7)}
        if rng.random() < 0.4:
            previous = (rng.random(shape) < 0.5) & ~np.eye(banks, dtype=bool)
            given |= {"previous": previous, "new_link_cost": rng.random()}
    return market, given


def bounds(market, given):
    """The least and the most that each pair may carry."""
    high = np.fmin(given["max"], market.total)
    if given["limit"]:
        high = np.minimum(high, given["limit"] * np.maximum(market.capital.to_numpy(), 0)[:, None])
    np.fill_diagonal(high, 0)
    return np.nan_to_num(given["amount"]), np.fmin(high, given["amount"])


def assert_meets(result, market, low, high):
    matrix, slack = result.network.to_numpy(), 1e-9 * market.total * (result.method == "maxent")
    assert result.converged
    assert (low - slack <= matrix).all()
    assert (matrix <= high + slack).all()
    assert np.abs(matrix.sum(axis=1) - market.assets).max() <= slack
    assert np.abs(matrix.sum(axis=0) - market.liabilities).max() <= slack
    assert result.lower_bound is None or result.lower_bound <= result.cost


def brute_force(market, given, costs):
    """The least cost of any matrix of whole numbers that meets the terms."""
    low, high = (x.astype(int) for x in bounds(market, given))
    rows = [
        [row for row in itertools.product(*map(range, a, b + 1)) if sum(row) == total]
        for a, b, total in zip(low, high, market.assets, strict=True)
    ]
    found = np.zeros((1, 0, len(market)))
    for options in rows:
        options = np.reshape(options, (-1, 1, len(market)))
        old, new = np.divmod(np.arange(len(found) * len(options)), max(len(options), 1))
        found = np.concatenate((found[old], options[new]), axis=1)
        found = found[(found.sum(axis=1) <= market.liabilities).all(axis=1)]
    fixed = np.nan_to_num(given["link_cost"])
    if "previous" in given:
        fixed = fixed + given["new_link_cost"] * ~given["previous"]
    lender, borrower = costs.tables(len(market))
    linked = found > 0
    cost = lender[linked.sum(axis=2)].sum(axis=1) + borrower[linked.sum(axis=1)].sum(axis=1)
    cost += (linked * fixed + found * np.nan_to_num(given["rate"])).sum(axis=(1, 2))
    return cost.min(initial=np.inf)


def test_the_searches_and_their_bounds_agree_with_brute_force():
    refused = 0
    for seed in range(120):
        market, given = random_case(seed, feasible=seed % 3 > 0)
        costs = random_costs(seed)
        optimum = brute_force(market, given, costs)
        if optimum == np.inf:
            refused += 1
            with pytest.raises(nr.InputError, match=r"'B\d'"):
                nr.reconstruct(market, terms=Terms(**given))
            continue
        found = nr.reconstruct(
            market, "forest", costs, terms=Terms(**given), effort=0.03, workers=1
        )
        assert_meets(found, market, *bounds(market, given))
        assert found.lower_bound <= optimum + 1e-9
        assert found.cost == pytest.approx(optimum), seed
        if seed % 4 == 0:
            proven = nr.reconstruct(market, "exact", costs, terms=Terms(**given))
            assert_meets(proven, market, *bounds(market, given))
            assert proven.optimal
            assert proven.cost == pytest.approx(optimum)
    assert 10 < refused < 40


def test_exact_proves_amounts_that_are_too_fine_for_the_solver_to_tell_apart():
    market = nr.Market([10**9, 10**9 + 1, 0, 0], [0, 0, 10**9 - 1, 10**9 + 2], capital=[10**9] * 4)
    result = nr.reconstruct(market, "exact", nr.LinkCosts(0.5, 1, 1), terms=Terms(limit=2))
    assert (result.cost, result.optimal) == (3, True)


def test_larger_markets_meet_their_terms_exactly_and_the_search_keeps_count_of_the_cost():
    for seed in range(12):
        market, given = random_case(seed, banks=25, most=10 ** (1 + seed))
        result = nr.reconstruct(market, costs=random_costs(seed), terms=Terms(**given), effort=0.02)
        assert_meets(result, market, *bounds(market, given))
        assert min(cost for *_, cost in result.trace) == pytest.approx(result.cost)


def test_a_seed_gives_one_network_on_any_number_of_workers():
    market, given = random_case(3, banks=20, most=100)
    one, two = (
        nr.reconstruct(market, terms=Terms(**given), effort=0.05, workers=k).network for k in (1, 2)
    )
    assert np.array_equal(one.to_numpy(), two.to_numpy())


def test_lenders_take_the_fewest_links_that_the_limit_allows():
    market = nr.read_market(data_path("markets/thin100.csv"))
    result = nr.reconstruct(market, costs=nr.LinkCosts(1, 0.5, 1), terms=Terms(limit=0.25))
    assert result.optimal
    assert (result.network.out_degrees == np.ceil(4 * market.assets / market.capital)).all()


def test_a_forbidden_pair_costs_little_of_the_search_without_terms():
    market, forbidden = artificial_market(40, seed=1), np.full((40, 40), np.nan)
    forbidden[0, 1] = 0
    free, held = (nr.reconstruct(market, terms=x, effort=0.3) for x in (None, Terms(max=forbidden)))
    assert held.cost <= 1.02 * free.cost


def test_a_high_cost_for_new_links_keeps_last_period():
    market = artificial_market(30, seed=2)
    previous = nr.reconstruct(market, "nwcr").network
    result = nr.reconstruct(market, terms=Terms(previous=previous, new_link_cost=100), effort=0.1)
    assert np.array_equal(result.network.to_numpy(), previous.to_numpy())


def test_a_start_must_meet_the_terms_and_is_not_made_worse():
    market = nr.read_market(data_path("markets/capital100.csv"))
    terms = Terms(limit=0.25)
    good = nr.reconstruct(market, terms=terms, effort=0.05)
    assert nr.reconstruct(market, terms=terms, effort=1e-4, start=good.network).cost <= good.cost
    with pytest.raises(nr.InputError, match="start must meet the terms.*above its limit"):
        nr.reconstruct(market, terms=terms, start=nr.reconstruct(market, "nwcr").network)


@needs_real_data
def test_a_standard_fixed_charge_problem_is_solved_and_proven():
    market = nr.read_market(REAL / "fixed_charge" / "N104.csv")
    terms = Terms(pairs=REAL / "fixed_charge" / "N104_pairs.csv")
    for method in ("forest", "exact"):
        result = nr.reconstruct(market, method, nr.LinkCosts(0.5, 1, 1), terms=terms)
        assert result.cost == pytest.approx(40_258)
    assert result.optimal


def test_maximum_entropy_meets_awkward_terms():
    for seed in range(150):
        market, given = random_case(seed, 2 + seed % 7, (1, 3, 10**9)[seed % 3], priced=False)
        previous = np.random.default_rng(seed).lognormal(0, 3, given["max"].shape)
        previous *= (previous > 0.1) & ~np.eye(len(market), dtype=bool)
        terms = Terms(**given, previous=previous if seed % 2 else None)
        assert_meets(nr.reconstruct(market, "maxent", terms=terms), market, *bounds(market, given))


def test_no_network_within_the_terms_has_more_entropy():
    for seed in range(15):
        market, given = random_case(seed, banks=6, most=50, priced=False)
        found = nr.reconstruct(market, "maxent", terms=Terms(**given)).network.to_numpy().ravel()
        slope = np.log(np.maximum(found, 1e-300))  # At the optimum, no direction goes downhill.
        sums = np.vstack((np.kron(np.eye(6), np.ones(6)), np.kron(np.ones(6), np.eye(6))))
        limits = np.column_stack([x.ravel() for x in bounds(market, given)])
        totals = np.append(market.assets, market.liabilities)
        best = optimize.linprog(slope, A_eq=sums, b_eq=totals, bounds=limits)
        assert best.fun == pytest.approx(slope @ found)


def test_last_period_is_scaled_where_it_can_carry_the_totals_and_widened_where_not():
    matrix = np.array([[0, 4, 1, 0], [2, 0, 3, 1], [1, 0, 0, 5], [0, 2, 2, 0]])
    scaled = matrix * np.outer([1, 2, 3, 1], [2, 1, 1, 4])
    terms = Terms(previous=nr.Network.from_matrix(matrix))
    result = nr.reconstruct(nr.Network.from_matrix(scaled).to_market(), "maxent", terms=terms)
    assert result.network.to_numpy() == pytest.approx(scaled)
    grown = nr.Market([5, 6, 6, 4, 2], [3, 6, 6, 6, 2])
    result = nr.reconstruct(grown, "maxent", terms=terms)
    assert result.converged
    assert "cannot carry" in result.notices[0]


def test_a_limit_finer_than_the_totals_is_not_rounded():
    shared = nr.Market([1, 1, 0, 0], [0, 0, 1, 1], capital=[2, 2, 1, 1])
    result = nr.reconstruct(shared, terms=Terms(0.25))
    assert (result.network.amounts.tolist(), result.links_at_limit) == ([0.5] * 4, 4)
