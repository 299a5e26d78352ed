import json

import numpy as np
import pytest

import netrecon as nr
from netrecon.examples import seven_banks
from netrecon.generators import artificial_market
from tests.helpers import REAL, ROOT, needs_real_data

H = {"link": 3, "y": -0.5, "y*y": -1 / 4, "y*a": 1 / 4, "y*l": 1 / 4}
H |= {"a*a": -1 / 16, "l*l": -1 / 16, "a*l": -1 / 8}
STORED = ROOT / "tests" / "files" / "stored" / "model.json"


def simulated(beta_a, beta_l, density=0.1):
    market = artificial_market(40, seed=0, median=10_000, sigma=1.5, correlation=0.5)
    model = nr.Model(beta_a=beta_a, beta_l=beta_l, coefficients=H)
    return nr.reconstruct(market, "sampler", model=model, density=density, effort=4).network


@pytest.mark.parametrize(("beta_a", "beta_l"), [(5, 0), (0, 5), (0, 0)])
def test_known_costs_are_recovered(beta_a, beta_l):
    model = nr.fit(simulated(beta_a, beta_l), gammas=[], effort=0.25)
    assert abs(model.beta_a - beta_a) < 3 * model.beta_a_error < 8
    assert abs(model.beta_l - beta_l) < 3 * model.beta_l_error < 8
    if beta_a == beta_l:
        assert model.alpha is None
        assert "No cost was found" in str(model)
    else:
        assert (model.alpha > 0.5) == (beta_a > beta_l)


def test_gammas_are_compared_and_workers_change_nothing():
    one, two = (nr.fit(simulated(4, 1), gammas=[0.5], effort=0.1, workers=k) for k in (1, 2))
    assert one == two
    assert [(row["gamma"], row["converged"]) for row in one.gammas] == [(0.5, True), (0.7, True)]
    assert "5% level" in one.notices[-1]


def test_a_cost_that_cannot_vary_is_not_estimated():
    with pytest.warns(nr.Notice, match="Not identified.*beta_a, beta_l"):
        model = nr.fit(simulated(0, 0), gamma=1, gammas=[], effort=0.1)
    assert model.converged
    assert (model.beta_a, model.beta_l, model.alpha) == (None, None, None)


@pytest.mark.parametrize("kind", ["small", "complete", "forest"])
def test_a_fit_that_diverges_gives_no_estimate(kind, tmp_path):
    method = {"complete": "maxent", "forest": "forest"}.get(kind)
    market = artificial_market(12, median=10**6)
    network = nr.reconstruct(market, method).network if method else seven_banks()
    with pytest.warns(nr.Notice, match="diverged"):
        model = nr.fit(network, gammas=[], effort=0.1)
    model.save(tmp_path / "model.json")
    saved = json.loads((tmp_path / "model.json").read_text())
    assert (saved["converged"], saved["beta_a"], saved["coefficients"]) == (False, None, {})
    with pytest.raises(nr.InputError, match="did not converge"):
        nr.reconstruct(market, "sampler", model=tmp_path / "model.json")


def test_a_stored_model_of_format_1_opens_whole(tmp_path):
    nr.Model.load(STORED).save(tmp_path / "again.json")
    before, after = (json.loads(x.read_text()) for x in (STORED, tmp_path / "again.json"))
    assert {key: after[key] for key in before} == before
    assert nr.reconstruct(seven_banks().to_market(), "sampler", model=STORED).converged


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format 2"),
        ({"beta_a": "high"}, "damaged: beta_a"),
        ({"coefficients": {"z": 1}}, "damaged: coefficients"),
        ({"gamma": np.nan}, "damaged: gamma"),
        ({"alpha": 0.9}, "alpha is 0.9, but"),
        ({"gammas": [0.6, 0.7]}, "damaged: gammas"),
        ({"gammas": [{"gamma": 0.6}]}, "damaged: gammas"),
        ({"gammas": "none"}, "damaged: gammas"),
        ({"links": "many"}, "damaged: links"),
        ({"notices": [1]}, "damaged: notices"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(change, cause, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    with pytest.raises(nr.InputError, match=cause):
        nr.Model.load(tmp_path / "model.json")


def test_an_edited_cost_takes_effect(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(json.loads(STORED.read_text()) | {"beta_l": 0}))
    assert nr.Model.load(tmp_path / "model.json").alpha == 1


def test_a_swarm_of_tiny_loans_is_left_out():
    loans, rng = simulated(4, 0).to_numpy(), np.random.default_rng(0)
    tiny = (loans == 0) & (rng.random(loans.shape) < 0.1) & ~np.eye(len(loans), dtype=bool)
    swarm = np.where(tiny, 10 ** rng.uniform(-3, 0, loans.shape), loans)
    with pytest.warns(nr.Notice, match="Tiny loans were left out"):
        model = nr.fit(nr.Network.from_matrix(swarm), gammas=[], effort=0.25)
    assert model.links == pytest.approx(np.count_nonzero(loans), rel=0.1)
    assert model.coefficients["y*y"] < 0
    assert abs(model.beta_a - 4) < 3 * model.beta_a_error


@needs_real_data
@pytest.mark.filterwarnings("ignore:Tiny loans")
def test_the_default_model_is_the_fit_to_argentina():
    june = nr.read_network(REAL / "argentina_interbank.csv", where={"period": "2019-06"})
    found, default = nr.fit(june, gammas=[], seed=1, effort=0.5), nr.Model.default()
    assert found.beta_a == pytest.approx(default.beta_a, abs=default.beta_a_error)
    assert found.beta_l == pytest.approx(default.beta_l, abs=default.beta_l_error)
