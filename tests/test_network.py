from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import netrecon as nr

MATRIX = [[0, 3, 1.5], [2, 0, 0], [0, 0, 0]]
NAMES = ["A", "B", "C"]


def test_every_view_shows_the_same_links():
    network = nr.Network(NAMES, [1, 0, 0, 2], [0, 2, 1, 0], [2, 1.5, 3, 0])
    links = [("A", "B", 3), ("A", "C", 1.5), ("B", "A", 2)]
    assert network.to_numpy().tolist() == MATRIX
    assert list(network.to_frame().itertuples(index=False, name=None)) == links
    assert list(network.to_networkx().edges(data="amount")) == links
    assert (network.out_degrees.tolist(), network.in_degrees.tolist()) == ([2, 1, 0], [1, 1, 1])
    assert (network.assets.tolist(), network.liabilities.tolist()) == ([4.5, 2, 0], [2, 3, 1.5])


def test_a_labelled_matrix_is_aligned_by_label():
    frame = pd.DataFrame(MATRIX, NAMES, NAMES)
    assert nr.Network.from_matrix(frame[["C", "A", "B"]]).to_numpy().tolist() == MATRIX
    assert nr.Network.from_matrix(frame, ["C", "B", "A"]).assets.tolist() == [0, 2, 4.5]


def test_exact_amounts_survive_forgetting_the_links():
    network = nr.Network(NAMES, [0, 0], [1, 2], [10**17, 1], unit=Decimal("0.01"))
    assert network.exact_amounts() == [10**15, Decimal("0.01")]
    assert network.to_market().asset_units.tolist() == [10**17 + 1, 0, 0]


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (([0], [0], [1]), "A to A is a self-link"),
        (([0], [1], [-1]), "A to B has a negative"),
        (([0], [1], [np.nan]), "missing"),
        (([0, 0], [1, 1], [1, 1]), "given twice"),
        (([0], [3], [1]), "0 to 2"),
        (([0], [1, 2], [1]), "equally long"),
    ],
)
def test_bad_links_are_refused(links, message):
    with pytest.raises(nr.InputError, match=message):
        nr.Network(NAMES, *links)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0, 1]], "square"),
        ([[0, 1], [1]], "equal length"),
        (pd.DataFrame(MATRIX, NAMES, ["A", "B", "D"]), "same banks"),
    ],
)
def test_bad_matrices_are_refused(matrix, message):
    with pytest.raises(nr.InputError, match=message):
        nr.Network.from_matrix(matrix)


@pytest.mark.parametrize(
    ("links", "unit"),
    [
        (([0, 1], [1, 2], [1.9, 0.4]), 1),
        (([0], [1], [np.nan]), 1),
        (([0], [1], [10**19]), 1),
        (([0], [1], [Decimal("1.5")]), 1),
        (([0.5], [1], [1]), None),
    ],
)
def test_a_fraction_is_never_cut_off(links, unit):
    with pytest.raises(nr.InputError, match="must be whole numbers"):
        nr.Network(NAMES, *links, unit=unit)


def test_whole_floats_and_a_float_unit_are_taken():
    assert nr.Network(NAMES, [0.0], [1], [150.0], unit=0.01).exact_amounts() == [Decimal("1.5")]
