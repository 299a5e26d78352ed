import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon.analysis import propagation
from netrecon.examples import seven_banks, seven_banks_capital

NETWORK, CAPITAL = seven_banks(), seven_banks_capital()


def test_the_cascade_of_each_of_the_seven_banks():
    cascades = [nr.default_cascade(NETWORK, CAPITAL, bank) for bank in "ABCDEFG"]
    assert [c.further_defaults for c in cascades] == [1, 3, 1, 0, 0, 0, 0]
    assert [c.total_loss for c in cascades] == [4, 13, 5, 0, 0, 2, 4]


def test_the_debtrank_of_each_of_the_seven_banks():
    added = [7 * nr.debtrank(NETWORK, CAPITAL, bank).added_stress for bank in "ABCDEFG"]
    assert added == pytest.approx([4.8, 4.8, 5, 0, 0, 6, 4.8])


@pytest.mark.parametrize(
    ("share", "defaulted", "loss"), [(0, (), 0), (0.4, (), 2), (0.5, ("G",), 4.5)]
)
def test_a_bank_defaults_once_its_losses_reach_its_capital(share, defaulted, loss):
    cascade = nr.default_cascade(NETWORK, CAPITAL, "B", share)
    assert (cascade.defaulted, cascade.total_loss) == (defaulted, pytest.approx(loss))


@pytest.mark.parametrize("own", [0, -2])
def test_a_bank_without_capital_has_failed_already(own):
    capital = dict(zip(NETWORK.names, CAPITAL, strict=True)) | {"B": own}
    with pytest.warns(nr.Notice, match="already failed: B"):
        assert nr.default_cascade(NETWORK, capital, "E").defaulted == ("G", "A", "D")
    with pytest.warns(nr.Notice, match="already failed: B"):
        assert 7 * nr.debtrank(NETWORK, capital, []).added_stress == pytest.approx(4.8)


def test_an_impact_is_not_capped():
    network = nr.Network(["Alder", "Birch", "Cedar"], [0, 2], [1, 0], [30, 4])
    assert nr.debtrank(network, [10] * 3, {"Birch": 0.2}).stress == pytest.approx([0.6, 0.2, 0.24])
    added = [7 * nr.debtrank(NETWORK, CAPITAL, {bank: 0.01}).added_stress for bank in "ABCDEFG"]
    assert added == pytest.approx([5.79, 5.79, 5.8, 0, 0, 5.804, 5.79])


NUMBERED = nr.Network([2, 0, 3, 1], [0, 1, 2], [1, 2, 3], [5, 5, 5])


@pytest.mark.parametrize(
    "shock",
    [[0, 0, 0, 1], np.eye(4)[3], [False] * 3 + [True], pd.Series([0, 0, 0, 1]), 1, [1], ["1"]]
    + [{1: 1, 0: 0}, pd.Series({"1": 1.0}), pd.Series(["1"])],
)
def test_shocks_and_names_are_told_apart(shock):
    assert nr.default_cascade(NUMBERED, [9] * 4, shock).losses.tolist() == [0, 0, 5, 0]
    assert nr.debtrank(NUMBERED, [10] * 4, shock).stress.tolist() == [0.125, 0.25, 0.5, 1]


def test_a_shock_that_could_be_either_is_refused():
    with pytest.raises(nr.InputError, match="neither clearly names"):
        nr.debtrank(NUMBERED, [9] * 4, [0, 0, 1])
    with pytest.raises(nr.InputError, match="neither clearly names"):
        nr.debtrank(nr.Network([0, 1], [0], [1], [1]), [9, 9], [0, 1])


def test_row_numbers_of_capital_are_not_names():
    assert nr.default_cascade(NUMBERED, pd.Series([9, 9, 1, 9]), "1").defaulted == ("3",)


def test_capital_travels_by_name_through_a_file(tmp_path):
    market = nr.Market(NETWORK.assets, NETWORK.liabilities, NETWORK.names, capital=CAPITAL)
    nr.write_network(NETWORK, tmp_path / "links.csv")
    network = nr.read_network(tmp_path / "links.csv")
    assert network.names != market.names
    for capital in (market, market.capital):
        assert nr.default_cascade(network, capital, "B").total_loss == 13
    with pytest.warns(nr.Notice, match="capital has no names"):
        nr.default_cascade(network, CAPITAL, "B")


@pytest.mark.filterwarnings("ignore:Assets total")
def test_the_outside_counterparty_cannot_fail(tmp_path):
    market = nr.Market([1, 0], [5, 7], ["Ash", "Elm"], capital=[1, 1])
    network = nr.reconstruct(market, "maxent").network
    nr.write_network(network, tmp_path / "links.csv")
    again = nr.read_network(tmp_path / "links.csv")
    cases = [(network, x) for x in (market, [1, 1], [1, 1, 0])] + [(again, market.capital)]
    for known, capital in cases:
        with pytest.warns(nr.Notice, match="'Outside'.*cannot fail"):
            cascade = nr.default_cascade(known, capital, "Ash")
            stress = nr.debtrank(known, capital, "Ash")
        assert (cascade.defaulted, cascade.total_loss, stress.added_stress) == ((), 5, 0)


def test_a_small_shock_is_the_sum_of_a_geometric_series():
    impact, initial = NETWORK.to_numpy() / 10, np.eye(7)[1] * 0.1
    expected = np.linalg.solve(np.eye(7) - impact, initial)
    result = nr.debtrank(NETWORK, [10] * 7, {"B": 0.1}, weights=NETWORK.assets)
    assert result.stress == pytest.approx(expected)
    assert result.added_stress == pytest.approx((expected - initial) @ NETWORK.assets / 20)


def test_capital_is_matched_by_name():
    capital = pd.Series(CAPITAL, index=NETWORK.names)[::-1]
    assert nr.default_cascade(NETWORK, capital, "B").total_loss == 13


def test_stress_that_is_still_rising_is_reported(monkeypatch):
    monkeypatch.setattr(propagation, "MOST_ROUNDS", 5)
    with pytest.warns(nr.Notice, match="did not converge"):
        assert not nr.debtrank(NETWORK, [10] * 7, "B").converged


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (nr.default_cascade, (CAPITAL, "Z"), "no bank named 'Z'"),
        (nr.default_cascade, (CAPITAL, "A", 1.5), "loss_given_default"),
        (nr.default_cascade, (CAPITAL[:3], "A"), "each of the 7 banks"),
        (nr.default_cascade, (NETWORK.to_market(), "A"), "no capital"),
        (nr.default_cascade, (CAPITAL, {"A": 0.5}), "fails or does not"),
        (nr.default_cascade, ({"A": 1}, "A"), "missing for B"),
        (nr.debtrank, ([None] * 7, "A"), "capital is missing for A"),
        (nr.debtrank, (CAPITAL, {"A": 2}), "shock to A"),
        (nr.debtrank, (CAPITAL, "A", [0] * 7), "all be zero"),
    ],
)
def test_bad_input(function, arguments, cause):
    with pytest.raises(nr.InputError, match=cause):
        function(NETWORK, *arguments)


@pytest.mark.parametrize(
    ("costs", "payments"),
    [({}, [1.47321, 1.41964, 1.5]), ({"alpha": 0.5, "beta": 0.7}, [0.502020, 0.514705, 0.565381])],
)
def test_clearing_agrees_with_systemicrisk(costs, payments):
    network = nr.Network.from_matrix((1 - np.eye(3)) / 2)
    cleared = nr.clearing(network, [0.5, 0.625, 0.75], [1.5, 0.5, 0.5], **costs)
    assert cleared.payments == pytest.approx(payments, abs=5e-6)
    assert len(cleared.defaulted) == (3 if costs else 2)


def test_clearing_takes_the_greatest_payments():
    ring = nr.Network(["A", "B"], [0, 1], [1, 0], [1, 1])  # Paying nothing would clear too.
    assert nr.clearing(ring, [0, 0], alpha=0.5, beta=0.5).payments.tolist() == [1, 1]
