"""DataFrames mean the same wherever they are given."""

from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netrecon as nr

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

NAMES = ["Ash", "Elm", "Oak"]
LOANS = pd.DataFrame([[0, 5, 0], [0, 0, 3], [2, 0, 0]], NAMES, NAMES)
MARKET = nr.Network.from_matrix(LOANS).to_market()


def links(network):
    return set(network.to_frame().itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("index", "columns", "turned"),
    [
        ("borrower", None, True),
        (None, "lender", True),
        ("Debtor bank", "Creditor bank", True),
        ("borrower_id", None, True),
        ("target", "source", True),
        ("to", "from", True),
        ("to \\ from", None, True),
        ("lender", "borrower", False),
        ("from", "to", False),
        ("bank", "bank", False),
        (None, None, False),
    ],
)
def test_every_way_in_reads_a_labelled_matrix_alike(index, columns, turned):
    frame = (LOANS.T if turned else LOANS).rename_axis(index=index, columns=columns).iloc[::-1]
    known = nr.Terms(amount=frame.where(frame > 0))
    networks = [
        nr.Network.from_matrix(frame),
        nr.Network.from_frame(frame),
        nr.reconstruct(MARKET, "maxent", terms=known).network,
        nr.reconstruct(MARKET, "halaj-kok", probabilities=(frame > 0) * 1.0).network,
    ]
    for network in networks:
        assert links(network) == {("Ash", "Elm", 5), ("Elm", "Oak", 3), ("Oak", "Ash", 2)}
    terms = nr.Terms(previous=frame, new_link_cost=1)
    assert nr.reconstruct(MARKET, "exact", terms=terms).cost_parts["new_link_cost"] == 0


SIDES = {"assets": [3, 1, 2], "liabilities": [1, 3, 2]}


@pytest.mark.parametrize(
    ("index", "names"),
    [
        ([101, 205, 310], ("101", "205", "310")),
        ([1, 2, 3], ("1", "2", "3")),
        ([2, 0, 1], ("B1", "B2", "B3")),
        ([7, 7, 8], ("B1", "B2", "B3")),
    ],
)
def test_an_index_of_ids_names_the_banks(index, names):
    frame = pd.DataFrame(SIDES, index)
    assert nr.Market.from_frame(frame).names == names
    assert nr.Market.from_frame(frame, assets=1, liabilities=2).names == names
    assert nr.Market.from_frame(frame.assign(who=NAMES)).names == tuple(NAMES)


@pytest.mark.parametrize("nodes", [(0, 1, 2), (1, 2, 3), (310, 101, 205), (2, 0, 1)])
def test_the_adjacency_of_a_graph_with_numbered_nodes(nodes):
    a, b, c = nodes
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(a, b, 2.5), (b, c, 1), (a, c, 4)])
    network = nr.Network.from_frame(nx.to_pandas_adjacency(graph))
    assert links(network) == links(nr.Network.from_networkx(graph))


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.longdouble, Decimal, str])
def test_numbers_of_any_kind_in_a_column_of_objects(kind):
    column = pd.Series([kind("0.1"), kind("2.5"), np.int64(2)], dtype=object)
    frame = pd.DataFrame({"bank": NAMES, "assets": column, "liabilities": [2, 0.1, 2.5]})
    market = nr.Market.from_frame(frame)
    assert (market.names, market.assets.tolist()) == (tuple(NAMES), [0.1, 2.5, 2])
    frame = pd.DataFrame({"lender": NAMES, "borrower": NAMES[1:] + NAMES[:1], "amount": column})
    assert nr.Network.from_frame(frame).amounts.tolist() == [0.1, 2.5, 2]
