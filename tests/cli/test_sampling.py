import json
from pathlib import Path

import pandas as pd
import pytest

import netrecon as nr
from netrecon.analysis.truths import synthetic_truth


def test_a_fitted_model_is_drawn_from(run):
    truth = synthetic_truth("preferential")
    nr.write_network(truth, "truth.csv")
    truth.to_market().to_frame().to_csv("banks.csv")
    status, out, _ = run("fit truth.csv --effort 0.1 --out model.json --gammas")
    assert status == 0
    assert "beta_a" in out
    flags = "--model model.json --ensemble 40 --probabilities p.csv --report report.json"
    status, out, err = run(f"reconstruct banks.csv --method sampler {flags}")
    report = json.loads(Path("report.json").read_text())
    assert (status, out) == (0, "")
    assert "R-hat" in err
    assert report["mixed"]
    assert report["links"] == pytest.approx(truth.links, rel=0.1)
    assert pd.read_csv("p.csv").probability.sum() == pytest.approx(report["links"])


def test_a_fit_that_diverges_fails(run):
    status, out, err = run("fit observed_links.csv --out model.json")
    assert (status, out) == (1, "")
    assert "NOT CONVERGED" in err
    assert not nr.Model.load("model.json").converged


@pytest.mark.parametrize("method", ["gandy-veraart", "halaj-kok"])
def test_probabilities_are_those_of_the_draws(method, run):
    flags = "--ensemble 12 --probabilities p.csv --out draws.csv"
    assert run(f"reconstruct clean.csv --method {method} {flags}")[0] == 0
    draws = pd.read_csv("draws.csv").groupby(["lender", "borrower"]).amount.agg(["count", "sum"])
    table = pd.read_csv("p.csv", index_col=["lender", "borrower"]).sort_index()
    assert list(table) == ["probability", "mean"]
    assert table.index.equals(draws.index)
    assert table.to_numpy() == pytest.approx(draws.to_numpy() / 12)
