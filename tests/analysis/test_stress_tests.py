import io

import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon.analysis import stress_tests
from netrecon.analysis.truths import synthetic_truth
from netrecon.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

KNOWN = synthetic_truth("tiered", 20)
CAPITAL = 0.2 * (KNOWN.assets + KNOWN.liabilities) + 1
MARKET = nr.Market(KNOWN.assets, KNOWN.liabilities, KNOWN.names, capital=CAPITAL)


def one_failure(contagion, k):
    """Return the loss from the function that follows a single shock."""
    bank = KNOWN.names[k]
    if contagion == "cascade":
        return nr.default_cascade(KNOWN, CAPITAL, bank).total_loss
    if contagion == "debtrank":
        return nr.debtrank(KNOWN, CAPITAL, bank).stress @ KNOWN.liabilities
    balance = CAPITAL + KNOWN.liabilities - KNOWN.assets
    debts = (-balance).clip(0) + 1e15 * (np.arange(20) == k)  # So it pays the banks nothing.
    return nr.clearing(KNOWN, balance.clip(0), debts, alpha=0.8, beta=0.9).losses.sum()


@pytest.mark.parametrize("contagion", stress_tests.MODELS)
def test_all_failures_at_once_agree_with_one_at_a_time(contagion, monkeypatch):
    monkeypatch.setattr(stress_tests, "BATCH", 7)
    costs = {"alpha": 0.8, "beta": 0.9} if contagion == "clearing" else {}
    losses = nr.stress(MARKET, contagion, network=KNOWN, **costs)["loss"]
    assert losses.tolist() == pytest.approx(
        [one_failure(contagion, k) for k in range(20)], abs=1e-6
    )
    assert (losses > KNOWN.liabilities + 1).any()


def test_the_range_is_that_of_the_ensemble():
    table = nr.stress(MARKET, method="halaj-kok", draws=21, seed=3)
    bank = table["high"].idxmax()
    draws = nr.ensemble(MARKET, "halaj-kok", 21, seed=3)
    losses = sorted(nr.default_cascade(x.network, MARKET, bank).total_loss for x in draws)
    assert table.loc[bank, ["low", "median", "high"]].tolist() == pytest.approx(losses[1::9])
    dense = nr.default_cascade(nr.reconstruct(MARKET, "maxent").network, MARKET, bank)
    assert table.loc[bank, "dense"] == pytest.approx(dense.total_loss)


@pytest.mark.parametrize("contagion", stress_tests.MODELS)
def test_the_command_writes_a_table_and_a_plot(tmp_path, monkeypatch, capsys, contagion):
    monkeypatch.chdir(tmp_path)
    text = "bank,assets,liabilities,capital\n=A$^$,9,5,2\nB,6,7,3\nC,5,8,-1\nD,2,6,5\n"
    (tmp_path / "banks.csv").write_text(text)
    options = ["--contagion", contagion, "--ensemble", "20", "--out", "a.csv", "--out", "a.png"]
    assert main(["stress", "banks.csv", *options]) == 0
    table = pd.read_csv("a.csv", index_col="bank")
    assert list(table.index) == ["'=A$^$", "B", "C", "D"]
    assert list(table) == ["median", "low", "high", "sparse", "dense"]
    assert table["median"].between(table["low"], table["high"]).all()
    assert table["low"]["B"] >= 7 + 8 - 1e-9
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    printed = capsys.readouterr().err
    assert "already failed: C" in printed
    assert "cannot fail" in printed


def test_a_known_network_is_matched_by_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    MARKET.to_frame().to_csv("banks.csv")
    nr.write_network(KNOWN, "links.csv")
    assert main(["stress", "banks.csv", "--network", "links.csv"]) == 0
    losses = pd.read_csv(io.StringIO(capsys.readouterr().out))["loss"]
    assert losses.tolist() == pytest.approx([one_failure("cascade", k) for k in range(20)])


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        (2, [], "needs each bank's capital"),
        (3, ["--recovery-outside", "0.5"], "need --contagion clearing"),
        (3, ["--loss-given-default", "2"], "between 0 and 1"),
        (3, ["--out", "a.doc"], "must end in"),
        (3, ["--out", "banks.csv"], "input file"),
    ],
)
def test_bad_requests_are_refused(tmp_path, monkeypatch, capsys, columns, options, cause):
    monkeypatch.chdir(tmp_path)
    MARKET.to_frame().iloc[:, :columns].to_csv("banks.csv")
    assert main(["stress", "banks.csv", *options]) == 2
    assert cause in capsys.readouterr().err


def test_a_known_network_is_read_with_its_own_options(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "banks.csv").write_text("bank,assets,liabilities,capital\nA,5,0,1\nB,0,5,1\n")
    (tmp_path / "links.csv").write_text("period,lender,borrower,amount\n1,A,B,3\n2,A,B,5\n")
    command = ["stress", "banks.csv", "--network", "links.csv"]
    assert main(command) == 2
    assert "--network-where" in capsys.readouterr().err
    assert main([*command, "--network-where", "period=2"]) == 0
    assert capsys.readouterr().out == "bank,loss\nA,0.0\nB,5.0\n"
