import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.analysis import failures, stress_tests
from netrecon.analysis.truths import synthetic_truth
from netrecon.cli import main
from netrecon.generators import artificial_market

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

KNOWN = synthetic_truth("tiered", 20)
CAPITAL = 0.2 * (KNOWN.assets + KNOWN.liabilities) + 1
MARKET = nr.Market(KNOWN.assets, KNOWN.liabilities, KNOWN.names, capital=CAPITAL)
PARTS = ["own_debts", "further_defaults"]


def one_failure(contagion, k):
    """Return the loss and the further defaults from the function that follows a single shock."""
    bank = KNOWN.names[k]
    if contagion == "cascade":
        cascade = nr.default_cascade(KNOWN, CAPITAL, bank)
        return cascade.total_loss, cascade.further_defaults
    if contagion == "debtrank":
        stress = nr.debtrank(KNOWN, CAPITAL, bank).stress
        return stress @ KNOWN.liabilities, (stress == 1).sum() - 1
    balance = CAPITAL + KNOWN.liabilities - KNOWN.assets
    debts = (-balance).clip(0) + 1e15 * (np.arange(20) == k)  # So it pays the banks nothing.
    cleared = nr.clearing(KNOWN, balance.clip(0), debts, alpha=0.8, beta=0.9)
    return cleared.losses.sum(), len(cleared.defaulted) - 1


@pytest.mark.parametrize("contagion", stress_tests.MODELS)
def test_all_failures_at_once_agree_with_one_at_a_time(contagion, monkeypatch):
    monkeypatch.setattr(failures, "BATCH", 7)
    costs = {"alpha": 0.8, "beta": 0.9} if contagion == "clearing" else {}
    table = nr.stress(MARKET, contagion, network=KNOWN, **costs)
    losses, defaults = zip(*(one_failure(contagion, k) for k in range(20)), strict=True)
    assert table["loss"].tolist() == pytest.approx(losses, abs=1e-6)
    assert table["own_debts"].tolist() == pytest.approx(KNOWN.liabilities)
    assert tuple(table["further_defaults"]) == defaults
    assert (table["loss"] > KNOWN.liabilities + 1).any()


def test_the_range_is_that_of_the_ensemble():
    table = nr.stress(MARKET, method="halaj-kok", draws=21, seed=3)
    bank = table["high"].idxmax()
    draws = nr.ensemble(MARKET, "halaj-kok", 21, seed=3)
    cascades = [nr.default_cascade(x.network, MARKET, bank) for x in draws]
    losses = sorted(x.total_loss for x in cascades)
    assert table["further_defaults"][bank] == np.median([x.further_defaults for x in cascades])
    large = [(x.network.amounts >= CAPITAL[x.network.lenders]).sum() for x in draws]
    assert table.attrs["large_loans"] == pytest.approx(np.mean(large))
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
    assert list(table) == ["median", "low", "high", "sparse", "dense", *PARTS]
    assert table["median"].between(table["low"], table["high"]).all()
    assert table["high"]["C"] == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    printed = capsys.readouterr().err
    assert "already failed: C" in printed
    assert "cannot fail" in printed
    assert printed.count("Loss before any shock") == 1


def test_a_known_network_is_matched_by_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    MARKET.to_frame().to_csv("banks.csv")
    nr.write_network(KNOWN, "links.csv")
    assert main(["stress", "banks.csv", "--network", "links.csv"]) == 0
    losses = pd.read_csv(io.StringIO(capsys.readouterr().out))["loss"]
    assert losses.tolist() == pytest.approx([one_failure("cascade", k)[0] for k in range(20)])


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
    assert capsys.readouterr().out == (
        "bank,loss,own_debts,further_defaults\nA,0.0,0.0,0\nB,5.0,5.0,1\n"
    )


def test_a_bank_that_has_failed_already_is_counted_once(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = "Alder,50,40,200\nBirch,30,45,150\nCedar,25,0,90\nDune,10,30,-4\n"
    (tmp_path / "banks.csv").write_text(f"bank,assets,liabilities,capital\n{rows}")
    assert main(["stress", "banks.csv", "--ensemble", "20"]) == 0
    out, err = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out), index_col="bank")
    assert not table.pop("further_defaults").any()
    assert all(table[column].tolist() == [40, 45, 0, 0] for column in table)
    assert "Loss before any shock: 30." in err


def test_the_loss_before_a_shock_includes_what_it_brings_down():
    chain = nr.Network(["A", "B", "C", "D"], [0, 1, 0], [1, 2, 3], [7, 5, 2])
    market = nr.Market(chain.assets, chain.liabilities, chain.names, capital=[99, 1, 0, 1])
    table = nr.stress(market, network=chain)
    assert table.attrs["before_shock"] == {"loss": 5 + 7}
    assert table["loss"].tolist() == table["own_debts"].tolist() == [0, 0, 0, 2]
    assert not table["further_defaults"].any()


@pytest.mark.parametrize("flag", ["--previous", "--pairs"])
def test_information_narrows_the_range(flag, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    MARKET.to_frame().to_csv("banks.csv")
    loans = KNOWN.to_frame().nlargest(40 if flag == "--pairs" else KNOWN.links, "amount")
    loans.to_csv("loans.csv", index=False)
    errors, true = [], nr.stress(MARKET, network=KNOWN)["loss"].to_numpy()
    for options in ([], [flag, "loans.csv"]):
        assert main(["stress", "banks.csv", "--ensemble", "40", *options]) == 0
        table = pd.read_csv(io.StringIO(capsys.readouterr().out))
        errors.append((table["high"] - true).abs().mean() + (table["low"] - true).abs().mean())
    assert errors[1] < 0.7 * errors[0]
    assert main(["stress", "banks.csv", flag, "loans.csv", "--out", "loans.csv"]) == 2


def test_each_single_network_takes_the_terms_that_it_can_use():
    terms = nr.Terms(previous=KNOWN, new_link_cost=1)
    table = nr.stress(MARKET, method="forest", draws=2, terms=terms, effort=0.05)
    assert table["dense"].tolist() == pytest.approx(nr.stress(MARKET, network=KNOWN)["loss"])
    assert terms.kinds() == {"new_link_cost"}


def test_a_guessed_density_is_varied(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sizes = artificial_market(30, median=10_000)
    market = nr.Market(sizes.assets, sizes.liabilities, capital=0.3 * sizes.assets)
    table = nr.stress(market, method="gandy-veraart", draws=40)
    others = table.attrs["other_densities"]
    assert list(others) == pytest.approx([3.5, 19.5], rel=0.06)
    assert table.attrs["links_per_bank"] == pytest.approx(6, rel=0.06)
    direct = nr.stress(market, method="gandy-veraart", draws=20, density=19.5 / 29)
    assert others[max(others)]["high"] == pytest.approx(direct["high"].tolist())
    assert not direct.attrs["other_densities"]

    market.to_frame().to_csv("banks.csv")
    assert main(["stress", "banks.csv", "--ensemble", "8", "--out", "a.svg"]) == 0
    printed = capsys.readouterr().err
    assert "6 links per bank, which is typical of real markets" in printed
    assert "(used)" in printed


def test_the_densities_tried_are_those_of_the_published_markets():
    markets = pd.read_csv(data_path("published/interbank_markets.csv"))
    per_bank = markets["density"] / 100 * (markets["banks"] - 1)
    extremes = (per_bank.min(), per_bank.max())
    assert extremes == pytest.approx(stress_tests.REAL_LINKS_PER_BANK, abs=0.05)


@pytest.mark.parametrize("method", ["forest", "halaj-kok", "sampler"])
def test_a_market_past_the_limit_is_refused_before_any_search(method, monkeypatch):
    monkeypatch.setattr(stress_tests, "map_draws", None)
    monkeypatch.setattr(stress_tests, "reconstruct", None)
    ones = np.ones(stress_tests.MOST_BANKS + 1)
    with pytest.raises(nr.InputError, match="at most 2,000 banks"):
        nr.stress(nr.Market(ones, ones, capital=ones), method=method)


def test_the_networks_are_not_kept():
    sizes = artificial_market(60)
    market, peaks = nr.Market(sizes.assets, sizes.liabilities, capital=sizes.assets), []
    for draws in (2, 2, 100):  # The first run loads the code.
        tracemalloc.start()
        nr.stress(market, method="drehmann-tarashev", draws=draws)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    one_network = 24 * 60 * 59
    assert peaks[2] - peaks[1] < 10 * one_network
