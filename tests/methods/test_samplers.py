import itertools
import math

import numpy as np
import pytest
from scipy.sparse import csgraph

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.generators import artificial_market
from netrecon.methods.sampling import moves
from netrecon.methods.sampling.features import Features
from netrecon.methods.sampling.space import Space
from tests.helpers import assert_valid, awkward_market

SAMPLERS = ["sampler", "gandy-veraart"]
MARKET = artificial_market(20, seed=1, median=10_000, correlation=0.5)


def test_link_probabilities_are_those_of_systemicrisk():
    market = nr.Market([7.31, 5.07, 3.53, 1.19, 2.97], [4.13, 5.41, 6.02, 2.29, 2.22])
    expected = [
        [0, 0.906, 0.879, 0.492, 0.529],
        [0.750, 0, 0.750, 0.478, 0.511],
        [0.645, 0.617, 0, 0.437, 0.468],
        [0.398, 0.381, 0.393, 0, 0.329],
        [0.524, 0.540, 0.536, 0.381, 0],
    ]
    options = {"link_probability": 0.4, "mean_amount": 2, "effort": 0.25}
    results = nr.ensemble(market, "gandy-veraart", 10_000, **options)
    found = np.mean([result.network.to_numpy() > 0 for result in results], axis=0)
    assert np.abs(found - expected).max() < 0.02  # Four standard errors
    assert found.sum() == pytest.approx(10.95, abs=0.06)
    assert results.mixed


def exact_draws(rng, count, beta_a, beta_l, price, gamma=0.6, n=4):
    """Draw connected networks with costs and log-normal amounts, from a list of all patterns."""
    patterns = np.zeros((2 ** (n * n - n), n, n), dtype=bool)
    patterns[:, ~np.eye(n, dtype=bool)] = list(itertools.product((0, 1), repeat=n * n - n))
    graphs = np.pad(patterns, ((0, 0), (0, n), (n, 0)))
    patterns = patterns[[csgraph.connected_components(x, directed=False)[0] == 1 for x in graphs]]
    lent, borrowed = (((1 - gamma ** patterns.sum(k)) / (1 - gamma)).sum(1) for k in (2, 1))
    weights = np.exp(price * patterns.sum((1, 2)) - beta_a * lent - beta_l * borrowed)
    chosen = rng.choice(patterns, count, p=weights / weights.sum())
    return chosen * np.rint(1e9 * rng.lognormal(0, 1, chosen.shape)).astype(np.int64)


def summary(matrix):
    linked = matrix > 0
    logs = np.log(matrix[linked] / 1e9)
    hubs = [np.square(linked.sum(k)).sum() - linked.sum() ** 2 / 4 for k in (0, 1)]
    return [linked.sum(), *hubs, logs.mean(), np.square(logs).mean()]


@pytest.mark.parametrize(("beta_a", "limit"), [(5, None), (5, 2), (4, None)])
def test_networks_drawn_from_the_model_keep_their_distribution(beta_a, limit):
    """The last case gives the chain a slightly wrong cost, which the test must notice."""
    rng, changes, moved = np.random.default_rng(0), [], 0
    for matrix in exact_draws(rng, 1500 * (5 if limit else 1), beta_a=5, beta_l=1, price=2):
        if limit and matrix.max() >= limit * 1e9:
            continue
        market = nr.Market(matrix.sum(axis=1), matrix.sum(axis=0))
        terms = limit and nr.Terms(max=np.full((4, 4), limit * 1e9)).resolve(market)
        space, shift = Space(market, terms), math.log(market.total / 1e9)
        finer = int(1 / space.unit)
        h = {"link": 2 - math.log(2 * math.pi) / 2 - shift**2 / 2, "y": -shift, "y*y": -0.5}
        distribution = Features(space).distribution(h | {"beta_a": beta_a, "beta_l": 1}, 0.6)
        state = moves.new_state(matrix * finer, space.most)
        moves.advance(
            distribution, state, rng, 500, np.array([[0, 0, 1, 2, 3], [4, 5, 6, 7, 7]]), 0.3
        )
        after = space.network(state.links[: state.used[0]]).to_numpy()
        changes.append(np.subtract(summary(after), summary(matrix)))
        moved += ((after > 0) != (matrix > 0)).any()
    scores = np.mean(changes, axis=0) / np.std(changes, axis=0) * math.sqrt(len(changes))
    assert moved > len(changes) / 2 > 250
    assert (np.abs(scores).max() < 3.5) == (beta_a == 5)


@pytest.mark.filterwarnings("ignore::netrecon.Notice")
@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("seed", range(30))
def test_every_draw_meets_the_totals(method, seed):
    market = awkward_market(seed)
    for result in nr.ensemble(market, method, 4, seed=seed, effort=0.1):
        assert_valid(result, market)


@pytest.mark.parametrize("method", SAMPLERS)
def test_every_draw_meets_the_terms(method):
    most, known = np.full((2, 20, 20), np.nan)
    most[:, 3], most[2, :10], known[0, 1] = MARKET.liabilities[3] / 4, 0, 17
    terms = nr.Terms(max=most, amount=known)
    draws = [x.network.to_numpy() for x in nr.ensemble(MARKET, method, 20, terms=terms)]
    assert all(x[0, 1] == 17 and not (x > most).any() for x in draws)
    assert len({x.tobytes() for x in draws}) == 20


def test_longer_cycles_reach_networks_that_forbidden_pairs_keep_apart():
    ring = np.where(np.eye(6, k=3) + np.eye(6, k=4) + np.eye(6, k=3)[[2, 0, 1, 3, 4, 5]], np.nan, 0)
    ring[0, 5] = ring[1, 3] = ring[2, 4] = 0
    ring[2, 3] = np.nan
    market = nr.Market([5, 6, 7, 0, 0, 0], [0, 0, 0, 6.3, 5.9, 5.8])
    options = {"link_probability": 0.5, "mean_amount": 5, "terms": nr.Terms(max=ring)}
    results = nr.ensemble(market, "gandy-veraart", 200, **options)
    assert len({(x.network.to_numpy() > 0).tobytes() for x in results}) == 3


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_seed_gives_the_same_draws_on_any_number_of_workers(method):
    def drawn(**options):
        results = nr.ensemble(MARKET, method, 6, density=0.3, effort=4, **options)
        return [result.network.to_numpy().tolist() for result in results]

    assert drawn(workers=1) == drawn(workers=2) == drawn(workers=3) != drawn(seed=1)


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("density", [0.15, 0.5])
def test_a_target_density_is_met(method, density):
    results = nr.ensemble(MARKET, method, 60, density=density)
    assert np.mean([x.network.links for x in results]) == pytest.approx(380 * density, rel=0.06)


@pytest.mark.parametrize(("banks", "sigma"), [(30, 0.5), (30, 3), (200, 0.5), (200, 3)])
def test_the_default_density_is_that_of_real_markets(banks, sigma):
    market = artificial_market(banks, median=10_000, sigma=sigma, correlation=0.6)
    result = nr.reconstruct(market, "sampler")
    assert 5 < result.network.links / banks < 7
    assert "6 links per bank" in " ".join(result.notices)


def test_a_long_run_does_not_tip_over_into_a_complete_network():
    market = artificial_market(20, sigma=0.5, median=10_000)
    results = nr.ensemble(market, "sampler", 40, effort=8)
    assert all(90 < result.network.links < 150 for result in results)


def test_last_period_gives_the_density():
    last = nr.reconstruct(MARKET, "sampler", density=0.2).network
    results = nr.ensemble(MARKET, "sampler", 12, terms=nr.Terms(previous=last))
    assert np.mean([x.network.links for x in results]) == pytest.approx(last.links, rel=0.08)
    assert "last period" in " ".join(results[0].notices)


def test_tuning_settles_in_a_large_market():
    """The price of a link used to swing, and ended a third off."""
    market = artificial_market(1000, median=10_000, correlation=0.6)
    result = nr.reconstruct(market, "sampler", density=5 / 999, effort=0.5)
    assert result.network.links == pytest.approx(5000, rel=0.06)


@pytest.mark.filterwarnings("ignore::netrecon.Notice")
@pytest.mark.parametrize("proper", [True, False])
def test_the_last_digit_of_the_totals_changes_nothing(proper):
    """One more unit in two totals used to let in a swarm of tiny loans."""
    model = nr.Model.default()
    if not proper:  # As in models that earlier releases stored.
        h = {"link": 3, "y": 1.1, "y*y": 0.03}
        model = nr.Model(beta_a=5, coefficients=h)
    links = []
    for extra in (0, 1):
        one_more = extra * np.eye(20, dtype=int)
        sides = (1000 * MARKET.assets + one_more[0], 1000 * MARKET.liabilities + one_more[1])
        results = nr.ensemble(nr.Market(*sides), "sampler", 80, model=model)
        links.append(np.mean([result.network.links for result in results]))
    assert links[1] == pytest.approx(links[0], rel=0.06)
    assert any("not log-normal" in notice for notice in results[0].notices) != proper


@pytest.mark.parametrize("previous", [False, True])
def test_the_default_amounts_are_log_normal(previous):
    assert nr.Model.default(previous).coefficients["y*y"] < 0


def test_the_default_coefficients_say_where_they_come_from():
    assert "Argentina" in " ".join(nr.reconstruct(MARKET, "sampler").notices)
    assert not nr.reconstruct(MARKET, "sampler", model=nr.Model.default()).notices


def test_last_period_makes_its_links_likelier():
    last = nr.reconstruct(MARKET, "sampler", seed=5).network
    kept = []
    for terms in (None, nr.Terms(previous=last)):
        results = nr.ensemble(MARKET, "sampler", 20, terms=terms)
        kept.append(np.mean([x.network.to_numpy()[last.to_numpy() > 0] > 0 for x in results]))
    assert kept[1] > kept[0] + 0.2


@pytest.mark.filterwarnings("ignore::netrecon.Notice")
def test_totals_that_happen_to_balance_do_not_trap_the_chains():
    market = nr.read_market(data_path("inputs/own_market.csv"))  # Rowan lends what Oak borrows.
    short, long = (nr.ensemble(market, "sampler", 100, effort=effort) for effort in (1, 8))
    assert short.mixed and long.mixed
    links = [np.mean([result.network.links for result in x]) for x in (short, long)]
    assert links[0] == pytest.approx(links[1], abs=1.5)


def test_chains_that_have_not_mixed_say_so():
    with pytest.warns(nr.Notice, match="not mixed"):
        results = nr.ensemble(MARKET, "sampler", 100, effort=0.002)
    assert results.mixed is False
    assert results.r_hat > 1.1
    assert results.effective_draws < 20


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("gandy-veraart", {"link_probability": 0.4}, "together"),
        ("gandy-veraart", {"link_probability": 1, "mean_amount": 1}, "below 1"),
        ("gandy-veraart", {"link_probability": 0.4, "mean_amount": 1, "density": 0.2}, "either"),
        ("gandy-veraart", {"terms": nr.Terms(rate=np.ones((20, 20)))}, "forest"),
        ("sampler", {"model": nr.Model(converged=False)}, "did not converge"),
        ("sampler", {"model": nr.Model.default(previous=True)}, "needs previous"),
        ("sampler", {"density": 2}, "density"),
    ],
)
def test_a_bad_request_names_its_cause(method, options, cause):
    with pytest.raises(nr.InputError, match=cause):
        nr.ensemble(MARKET, method, 2, **options)
