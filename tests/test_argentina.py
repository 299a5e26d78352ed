"""The scripts behind the Argentine page."""

import csv
import html
import importlib
import json
import re
import subprocess
import sys
import tarfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, special, stats

import netrecon as nr
from netrecon.experiments.published import balance_sheets
from tests.helpers import REAL, ROOT, needs_real_data

SUMMARY = ROOT / "data" / "published" / "argentina_study.json"


def convert(clone, out):
    command = [sys.executable, ROOT / "scripts" / "argentina.py", clone, out]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts" / "argentina_study")
    return importlib.import_module


def test_pages_become_loans(tmp_path):
    def history(lender, amount):
        cells = [f"<td>{x}/2020</td><td>1</td><td>{amount}</td>" for x in ("10", "09")]
        return f'<a href="#">{lender} </a></h5><table>{"".join(cells)}</table>'

    page = "Sistema Financiero</h2></p><p><b>COMPA#IA UNO SOCIEDAD ANONIMA</b>"
    page += history("BANCO DÓS S.A.U.", "1.250") + history("COMPAÑIA UNO S.A.", "7")
    page += history("YPF S.A.", "9") + history("BANCO TRES", "0")
    folder = tmp_path / "data" / "interLoans" / "2019"
    folder.mkdir(parents=True)
    for saved in (page, f'<td class="line-content">{html.escape(page)}</td>'):
        (folder / "1.html").write_text(saved, encoding="latin-1")
        assert convert(tmp_path, tmp_path / "out.csv").returncode == 0
        assert rows(tmp_path / "out.csv") == [["2020-09", "BANCO DOS", "COMPANIA UNO", "1250"]]


def test_a_folder_without_pages_is_refused(tmp_path):
    done = convert(tmp_path, tmp_path / "out.csv")
    assert (done.returncode, (tmp_path / "out.csv").exists()) == (2, False)
    assert "no pages" in done.stderr


@needs_real_data
def test_the_real_pages_give_the_known_file(tmp_path):
    with tarfile.open(REAL / "argentina_pages.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    assert convert(tmp_path, tmp_path / "out.csv").returncode == 0
    found = rows(tmp_path / "out.csv")
    assert [x for x in found if x[0] < "2020"] == sorted(rows(REAL / "argentina_interbank.csv"))
    links = [sum(x[0] == f"2020-{month:02}" for x in found) for month in range(1, 11)]
    assert links == [369, 366, 353, 356, 347, 357, 372, 336, 342, 0]


def test_the_scores_of_few_draws_are_those_of_their_distribution(study):
    scores, rng = study("scores"), np.random.default_rng(0)
    exact = 2 * stats.norm.pdf(0) - 1 / np.sqrt(np.pi)  # Of a standard normal, at its mean
    assert scores.crps(rng.normal(size=(5, 20_000)), 0).mean() == pytest.approx(exact, abs=0.005)
    shares = (rng.random((5, 20_000)) < 0.3).mean(axis=0)
    assert scores.brier(shares, np.zeros(20_000), 5) / 20_000 == pytest.approx(0.09, abs=0.005)


def test_the_logit_recovers_its_coefficients(study):
    rng = np.random.default_rng(0)
    design = np.column_stack((np.ones(5000), rng.normal(size=5000)))
    outcomes = rng.random(5000) < special.expit(design @ [-2, 1])
    scores, design = study("scores"), sparse.csr_array(design)
    values = scores.fit_logit(design, outcomes)
    errors, _ = scores.logit_errors(design, outcomes, values, sparse.eye_array(5000))
    assert (np.abs(values - [-2, 1]) < 3 * errors).all()
    assert errors.max() < 0.1

    # Four copies of each outcome halve the usual errors, but not those clustered by outcome.
    copies = sparse.csr_array(sparse.vstack([sparse.eye_array(5000)] * 4))
    usual, clustered = scores.logit_errors(copies @ design, np.tile(outcomes, 4), values, copies)
    assert usual == pytest.approx(errors / 2, rel=0.01)
    assert clustered == pytest.approx(errors, rel=0.05)


def test_the_test_within_banks_tells_a_cost_from_appetites(study):
    rng, months, banks = np.random.default_rng(0), 40, 30
    first = study("within_banks").Panel(rng.random((months, banks, banks)) < 0.6)
    appetites, found = rng.normal(-2.5, 0.7, banks), []
    for cost in (0, 3):
        values = np.concatenate(([cost, 0, 0], np.zeros(months), appetites, np.zeros(banks)))
        panel = first.simulate(values, rng)
        found.append(panel.estimate()["raw"])
    assert found == pytest.approx([0, 3], abs=0.7)


def test_a_drifting_appetite_passes_for_a_cost(study):
    rng, months, banks = np.random.default_rng(0), 40, 30
    first = study("within_banks").Panel(rng.random((months, banks, banks)) < 0.6)
    no_cost = np.concatenate((np.zeros(3 + months), np.full(banks, -2.5), np.zeros(banks)))
    assert first.simulate(no_cost, rng, drift=1).estimate()["raw"] > 1


def test_the_three_errors_of_a_network(study):
    def star(hub):  # It lends to three banks, and borrows from two.
        others = [bank for bank in range(6) if bank != hub]
        return nr.Network(list("ABCDEF"), [hub] * 3 + others[3:], others[:3] + [hub] * 2, [1] * 5)

    chain = nr.Network(list("ABCDEF"), range(5), range(1, 6), [1] * 5)
    entries = [("", "same", [star(0)]), ("", "other hub", [star(5)]), ("", "chain", [chain])]
    errors = study("structure").score(star(0), entries, set()).droplevel("contest")
    errors = errors[["core", "hubs", "assortativity"]]
    assert errors.loc["same"].tolist() == [0, 0, 0]
    assert errors.loc["other hub"].tolist() == [1, 0, 0]
    assert errors.loc["chain"].tolist() == pytest.approx([1, 0.6, 0.75])


def test_the_model_is_judged_against_its_best_rival_in_each_contest(study):
    errors = {
        ("Sparse", "The model"): [1, 1, 4],
        ("Sparse", "Weak"): [9, 9, 9],
        ("Sparse", "Strong"): [4, 4, 4],
        ("Dense", "The model"): [2, 2, 2],
        ("Dense", "Rival"): [1, 1, 1],
    }
    rows = [(month, *key, x) for key, own in errors.items() for month, x in enumerate(own)]
    keys = ["month", "contest", "method"]
    scores, verdicts = (
        pd.DataFrame(rows, columns=[*keys, "core"]).set_index(keys),
        study("verdicts"),
    )
    assert verdicts.ratios(scores)["core"].to_dict() == {"Sparse": 0.5, "Dense": 2}
    assert verdicts.months_won(scores)["core"].to_dict() == {"Sparse": 2, "Dense": 0}


def test_no_contagion_misses_only_the_loss_that_spreads(study):
    chain = nr.Network(list("ABC"), [0, 1], [1, 2], [10, 10])  # C's failure brings down B.
    scores = study("forecasts").score_losses(chain, {("Totals", "pnwcr"): [chain] * 3})
    first = scores.query("contagion == 'cascade' and ratio == 0.5").set_index("method")
    assert first["score"].to_dict() == {"No contagion": 25, "pnwcr": 0, "pnwcr, one network": 0}
    assert scores.groupby("ratio", dropna=False)["over_capital"].max().tolist() == [1, 1, 0.5, 0]


def test_a_side_that_was_never_recorded_makes_no_error(study):
    yardstick = study("yardstick")
    star = nr.Network(["Hub", "Ash", "Elm", "Oak"], [0, 0, 0, 3], [1, 2, 3, 1], [5, 5, 5, 5])
    assert yardstick.unrecorded_lenders([star]) == {"Hub"}
    core = yardstick.fit_recorded_core(star, {"Hub"})
    assert (np.flatnonzero(core.members).tolist(), core.error) == ([0], 0.25)  # Oak lends to Ash.
    assert yardstick.fit_recorded_core(star, set()).error == 0.5  # With Oak as the core.


@needs_real_data
def test_the_published_statistics_are_those_of_the_loans(study):
    loans, yardstick = pd.read_csv(REAL / "argentina_interbank.csv"), study("yardstick")
    june = nr.read_network(loans, where={"period": "2019-06"})
    found = yardstick.published_row(june, set(loans["lender"]) - set(loans["borrower"]))
    pd.testing.assert_frame_equal(found, pd.read_csv(SUMMARY.with_name("argentina_2019.csv")))


@needs_real_data
def test_the_published_skews_are_those_of_the_balance_sheets():
    june = nr.read_network(REAL / "argentina_interbank.csv", where={"period": "2019-06"})
    sources = {
        "Argentina, 2019": pd.DataFrame({"assets": june.assets, "liabilities": june.liabilities}),
        "Europe, 2011": pd.read_csv(REAL / "eba2011_76.csv")[["assets"]],
        "Europe, 2019": pd.read_csv(REAL / "eba2020.csv")[["assets"]],
    }
    for source, totals in sources.items():
        logs, row = np.log(totals[totals > 0].dropna()), balance_sheets().loc[source]
        assert [len(logs), *logs.std().round(2)] == row.iloc[: 1 + logs.shape[1]].tolist()
        if "liabilities" in logs:
            assert round(logs["assets"].corr(logs["liabilities"]), 2) == row["correlation"]


def test_the_summary_is_of_the_default_model_and_names_no_bank():
    text = SUMMARY.read_text(encoding="utf-8")
    assert json.loads(text)["beta_a"] == pytest.approx(nr.Model.default().beta_a, abs=0.1)
    assert not re.search("[A-Z]{4}", text)  # The register's names are in capitals.
