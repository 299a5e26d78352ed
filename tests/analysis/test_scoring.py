import numpy as np
import pytest
from scipy.spatial import distance

import netrecon as nr
from netrecon.analysis.truths import synthetic_truth
from netrecon.examples import seven_banks
from netrecon.methods import METHODS
from tests.helpers import REAL, needs_real_data


@needs_real_data
def test_the_published_scores_of_maximum_entropy():
    row = nr.compare(nr.read_network(REAL / "bis_horse_31.csv"), ["maxent"]).loc["maxent"]
    found = row[["hamming", "jaccard", "cosine"]].tolist()
    assert found == pytest.approx([118, 0.87311828, 0.92366997], abs=5e-9)


def test_scores_agree_with_scipy_whatever_the_order_of_the_banks():
    truth, estimate = (synthetic_truth("tiered", 12, seed=seed) for seed in (0, 1))
    x, y = (network.to_numpy()[~np.eye(12, dtype=bool)] for network in (truth, estimate))
    backwards = nr.Network.from_matrix(estimate.to_numpy()[::-1, ::-1], estimate.names[::-1])
    assert nr.score(truth, backwards) == pytest.approx(
        {
            "hamming": distance.hamming(x > 0, y > 0) * len(x),
            "jaccard": 1 - distance.jaccard(x > 0, y > 0),
            "accuracy": 1 - distance.hamming(x > 0, y > 0),
            "cosine": 1 - distance.cosine(x, y),
            "jensen_shannon": distance.jensenshannon(x, y, base=2) ** 2,
        }
    )


@pytest.mark.filterwarnings("error")
def test_an_empty_estimate_has_no_score_for_amounts():
    scores = nr.score(seven_banks(), nr.Network(list("ABCDEFG"), [], [], []))
    assert (scores["hamming"], scores["jaccard"]) == (14, 0)
    assert np.isnan([scores["cosine"], scores["jensen_shannon"]]).all()


def test_compare_runs_every_method_and_says_who_knew_the_density():
    truth = seven_banks()
    table = nr.compare(truth, draws=3, seed=5, effort=0.1)
    assert list(table.index) == list(METHODS)
    assert list(table.index[table["given_density"]]) == ["cimini", "musmeci", "gandy-veraart"]
    assert table["cosine"].notna().all()
    members = nr.ensemble(truth.to_market(), "cimini", 3, seed=5, density=1 / 3)
    mean = np.mean([nr.score(truth, member.network)["cosine"] for member in members])
    assert table.loc["cimini", ["draws", "cosine"]].tolist() == [3, pytest.approx(mean)]


def test_a_method_that_refuses_the_size_is_reported():
    table = nr.compare(synthetic_truth("uniform"), ["exact", "maxent"])
    assert table["draws"].tolist() == [0, 1]
    assert table["cosine"].isna().tolist() == [True, False]
    assert "at most" in table.loc["exact", "note"]


@pytest.mark.parametrize(
    "options", [{"methods": ["best"]}, {"methods": []}, {"draws": 0}, {"seed": -1}, {"effort": 0}]
)
def test_bad_options_are_errors_and_not_notes(options):
    with pytest.raises(nr.InputError, match=next(iter(options))):
        nr.compare(seven_banks(), **options)


def test_networks_must_have_the_same_banks():
    with pytest.raises(nr.InputError, match="only one network"):
        nr.score(seven_banks(), synthetic_truth("uniform", 7))
