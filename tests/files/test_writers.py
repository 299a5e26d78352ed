import json
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest

import netrecon as nr
from netrecon.files import writers

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

STORED = Path(__file__).parent / "stored"
#: Each of these was written by the commit that it is named after.
WITH_TOTALS = Path(__file__).parent / "stored_totals"
NAMES = ["=Gum+Tree", "007", "NA", "$x$", 'Fir, "Pine"; <Sons>', "'=Érable", "Target", "Value"]
NAMES += ["Source: 銀行", "#N/A", "-", "Idle", "Total"]
LAYOUTS = [(kind, matrix) for kind in ("csv", "tsv", "xlsx") for matrix in (False, True)]
LAYOUTS.append(("graphml", False))


def ring(amounts, unit=None):
    """Every bank but Idle lends to the next."""
    active = [i for i, name in enumerate(NAMES) if name != "Idle"]
    return nr.Network(NAMES, active, np.roll(active, -1), np.resize(amounts, 12), unit=unit)


def links(network):
    ends = zip(network.lenders, network.borrowers, network.exact_amounts(), strict=True)
    return {(network.names[i], network.names[j], amount) for i, j, amount in ends}


@pytest.mark.parametrize(("kind", "matrix"), LAYOUTS)
@pytest.mark.parametrize(
    "network",
    [
        ring([725050, 1, 300], Decimal("0.01")),
        ring([1234, 567891], Decimal("0.001")),
        ring([1234, 1234] * 5 + [1234, 123456789012345678], Decimal("0.001")),
        ring([1 / 3, 1e-20, 2e20 / 3, 0.1 + 0.2]),
    ],
    ids=["cents", "three decimals", "eighteen digits", "floats"],
)
def test_everything_reads_back_unchanged(tmp_path, kind, matrix, network):
    nr.write_network(network, tmp_path / f"out.{kind}", matrix=matrix)
    back = nr.read_network(tmp_path / f"out.{kind}")
    assert links(back) == links(network)
    if matrix or kind in ("xlsx", "graphml"):
        assert back.names == network.names


@pytest.mark.parametrize("name", sorted(p.name for p in STORED.iterdir() if p.suffix != ".json"))
def test_files_of_the_first_release_still_open(name):
    network = nr.read_network(STORED / name)
    assert links(network) == {
        ("=Gum+Tree", "007", Decimal("1234567890123456.78")),
        ("007", "NA", Decimal("0.5")),
        ("NA", "Érable", Decimal(3)),
    }


@pytest.mark.parametrize("path", sorted(WITH_TOTALS.iterdir()), ids=lambda path: path.name)
def test_earlier_releases_files_with_banks_named_like_totals_open_whole(path):
    network = nr.read_network(path)
    sides = zip(network.assets.round(6), network.liabilities.round(6), strict=True)
    assert dict(zip(network.names, sides, strict=True)) == {
        "World": (60, 40),
        "Ash": (15, 30),
        "Total": (20, 5),
        "Elm": (5, 25),
        "Sum": (12, 12),
    }


def test_a_report_keeps_the_keys_of_the_first_release():
    stored = json.loads((STORED / "report.json").read_text())
    report = nr.reconstruct(nr.Market([1, 0], [0, 1]), "nwcr").report()
    del stored["seconds"]
    assert stored.items() <= report.items()


@pytest.mark.parametrize("matrix", [False, True])
def test_a_workbook_holds_names_as_text_and_amounts_as_numbers(tmp_path, matrix):
    nr.write_network(ring([2.5]), tmp_path / "out.xlsx", matrix=matrix)
    cells = [c for s in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in s for c in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {*NAMES, 2.5} <= {cell.value for cell in cells}


def test_a_text_file_holds_no_formula(tmp_path):
    with pytest.warns(nr.Notice, match="apostrophe"):
        nr.write_network(ring([1]), tmp_path / "out.csv")
    assert "'=Gum+Tree,007,1\n007,NA,1\n" in (tmp_path / "out.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_pictures(tmp_path, kind, start):
    network = nr.Network([r"$\nope$", "=Gum+Tree"], [0], [1], [1])
    nr.write_network(network, tmp_path / f"out.{kind}")
    assert (tmp_path / f"out.{kind}").read_bytes().startswith(start)


def test_what_cannot_be_written_is_refused_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "MAX_SHEET_LINKS", 5)
    monkeypatch.setattr(writers, "MAX_MATRIX_BANKS", 5)
    control = nr.Network(["A\x01", "B"], [0], [1], [1])
    for network, name, matrix, message in [
        (ring([1]), "out.doc", False, "must end in .csv"),
        (ring([1]), "absent/out.csv", False, "folder does not exist"),
        (ring([1]), "out.xlsx", False, "at most 5 links"),
        (ring([1]), "out.csv", True, "at most 5 banks"),
        (control, "out.graphml", False, "control character"),
        ("links", "out.csv", False, "Expected a Network"),
    ]:
        with pytest.raises(nr.InputError, match=message):
            nr.write_network(network, tmp_path / name, matrix=matrix)
    assert not list(tmp_path.iterdir())


def test_graphml_names_its_nodes_for_programs_that_renumber_them(tmp_path):
    names, path = ["M&T Bank", "007", "Ash"], tmp_path / "out.graphml"
    network = nr.Network(names, [0, 1], [1, 2], [5, 123456789012345678])
    nr.write_network(network, path)
    graph = nx.convert_node_labels_to_integers(nx.read_graphml(path))
    assert list(graph.nodes.values()) == [{"name": name, "label": name} for name in names]
    graph.edges[0, 1]["exact_amount"] = ""  # As igraph fills an attribute that a link lacks.
    nx.write_graphml(graph, path)
    back = nr.read_network(path)
    assert (back.names, back.exact_amounts()) == (network.names, network.exact_amounts())
