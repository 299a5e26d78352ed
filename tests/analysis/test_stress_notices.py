import re
import warnings

import numpy as np
import pytest

import netrecon as nr
from netrecon.cli import main
from netrecon.figures.losses import loss_figure
from tests.helpers import REAL, needs_real_data

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

LARGE, NONE, RUNAWAY = "Loans that reach", "no failure spreads", "even a small shock"
#: A lends 10 to B, B to C and C to A. A also lends 0.01 to D.
RING = nr.Network(list("ABCD"), [0, 1, 2, 0], [1, 2, 0, 3], [10, 10, 10, 0.01])
#: The first bank lends three times its capital, so a limit of 1 binds.
STRETCHED = nr.Market([30, 9, 8, 7, 6], [9, 25, 10, 8, 8], capital=[10, 50, 50, 50, 50])


def on(network, capital, contagion="cascade", **options):
    market = nr.Market(network.assets, network.liabilities, network.names, capital=capital)
    return nr.stress(market, contagion, network=network, **options)


def said(table):
    return {x for x in (LARGE, NONE, RUNAWAY) if x in " ".join(table.attrs["notices"])}


@pytest.mark.parametrize(
    ("contagion", "capital", "share", "expected"),
    [
        ("cascade", [5, 20, 20, 1], 1, {LARGE}),
        ("cascade", [5, 20, 20, 1], 0.4, {NONE}),
        ("cascade", [10, 20, 20, 1], 1, {LARGE}),
        ("cascade", [10.005, 20, 20, -1], 1, set()),  # A falls, but to two loans together.
        ("cascade", [-1, 20, 20, 1], 1, {NONE}),
        ("clearing", [5, 20, 20, 1], 1, {LARGE}),
        ("clearing", [10, 20, 20, 1], 1, {NONE}),  # A can just pay in full.
        ("debtrank", [11, 11, 11, 1], 1, set()),
        ("debtrank", [5, 20, 20, 1], 1, {LARGE}),
        ("debtrank", [9, 9, 9, 1], 1, {LARGE, RUNAWAY}),
        ("debtrank", [9, 9, 9, -1], 1, {LARGE, RUNAWAY}),
        ("debtrank", [9, 9, 9, 1], 0.4, {RUNAWAY}),
        ("debtrank", [9, 9, 9, 1], 0, set()),
    ],
)
def test_each_notice_is_given_only_where_it_is_true(contagion, capital, share, expected):
    with warnings.catch_warnings(record=True, action="always") as caught:
        table = on(RING, capital, contagion, loss_given_default=share)
    assert said(table) == expected
    assert set(table.attrs["notices"]) <= {str(x.message) for x in caught}


def test_large_loans_are_counted_with_what_they_do():
    (notice,) = on(RING, [5, 20, 20, 1]).attrs["notices"]
    assert "whole capital: 1 of 4." in notice
    assert "25% of all losses" in notice  # A's 10, beside the four banks' own debts of 30.01
    assert "--limit" not in notice  # A known network takes none.
    table = on(RING, [4, 20, 20, 1], loss_given_default=0.5)
    assert "2 times their lender's capital: 1 of 4." in table.attrs["notices"][0]
    assert table["own_debts"].tolist() == [5, 5, 5, 0.005]


def test_loans_to_and_from_the_outside_topple_nobody():
    network = nr.Network(["A", "B", "Outside"], [0, 2], [2, 1], [9, 9])
    assert said(on(network, [1, 1, None])) == {NONE}


@pytest.mark.parametrize(
    ("terms", "share", "method"),
    [
        ({"limit": 1}, 1, "sampler"),
        ({"limit": 1.25}, 0.8, "forest"),
        ({"max": np.full((5, 5), 10)}, 1, "gandy-veraart"),
    ],
)
def test_a_loan_at_its_limit_topples_nobody_on_any_network(terms, share, method):
    options = {"terms": nr.Terms(**terms), "loss_given_default": share, "effort": 0.1}
    table = nr.stress(STRETCHED, method=method, draws=4, **options)
    assert not table.pop("further_defaults").any()
    assert np.allclose(table.T, share * STRETCHED.liabilities)
    assert said(table) == {NONE}


def test_large_loans_of_the_sparse_network_alone_are_named():
    market = nr.Market([10] * 8, [10] * 8, capital=[9] * 8)
    table = nr.stress(market, method="drehmann-tarashev", draws=4)
    assert said(table) == {NONE}
    assert table.attrs["notices"][-1].endswith("On the sparse network, 8 can topple a lender.")


def test_the_summary_and_the_plot_are_sorted_and_the_table_is_not(tmp_path, capsys):
    STRETCHED.to_frame().to_csv(tmp_path / "banks.csv")
    command = ["stress", str(tmp_path / "banks.csv"), "--ensemble", "8"]
    assert main(command) == 0
    err = capsys.readouterr().err
    assert err.count(LARGE) == 1
    assert err.index("--limit 1") < err.index("The failures with the largest losses")

    assert main([*command, "--limit", "1"]) == 0
    out, err = capsys.readouterr()
    assert "every range has zero width" in err and "(used)" not in err
    assert [line[:2] for line in out.splitlines()[1:]] == list(STRETCHED.names)
    assert re.findall(r"'(B\d)'\n", err) == ["B2", "B3", "B1", "B4", "B5"]
    (ax,) = loss_figure(on(RING, [20, 5, 20, 1])).axes
    assert [label.get_text() for label in ax.get_yticklabels()][::3] == ["C", "D"]


@needs_real_data
def test_european_banks():
    market = nr.read_market(REAL / "eba2020.csv", liabilities="assets")
    table = nr.stress(market, "debtrank", draws=4, density=0.05)
    assert said(table) == {LARGE, RUNAWAY}
    assert table.attrs["large_loans"] == pytest.approx(55, abs=10)
