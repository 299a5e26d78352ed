"""The paper's chapters run, and say what is so, after a reader has changed a visible number."""

import warnings

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest

from netrecon.book.contents import is_folded, tags
from netrecon.book.page import RECORD
from tests.helpers import ROOT

SMALL_STUDY = {"markets": 2, "banks": 12, "workers": 1}
BORROWERS = '"K": 51, "L": 14, "M": 13, "N": 10, "O": 9, "P": 3'


@pytest.fixture
def run(monkeypatch, tmp_path_factory):
    """Return a function that runs a chapter here, and returns its paragraphs and captions.

    Afterwards its attribute ``names`` holds the chapter's variables, and ``html`` its controls.
    """
    shown = []

    def display(bundle, raw, metadata):
        shown.append(f"{bundle.get('text/markdown', '')} {metadata[RECORD].get('alt', '')}")
        if "text/html" in bundle:
            run_chapter.html = bundle["text/html"]

    monkeypatch.setattr("IPython.display.display", display)
    monkeypatch.setattr(plt, "show", lambda: None)
    monkeypatch.setenv("NETRECON_CACHE", str(tmp_path_factory.getbasetemp() / "studies"))

    def run_chapter(name, edits=None, until=None, **parameters):
        """``edits`` maps a text in the visible code to what a reader puts in its place.

        The run stops after the first cell that holds the text ``until``.
        """
        cells = jupytext.read(ROOT / "notebooks" / f"{name}.py").cells
        cells = [cell for cell in cells if cell.cell_type == "code"]
        for old, new in (edits or {}).items():
            (cell,) = [x for x in cells if old in x.source and not is_folded(x)]
            cell.source = cell.source.replace(old, new)
        names = run_chapter.names = {}
        with warnings.catch_warnings(action="error"), np.errstate(), plt.rc_context():
            # The oldest matplotlib allowed calls pyparsing by names that are now deprecated.
            warnings.filterwarnings("ignore", "", DeprecationWarning, "matplotlib|pyparsing")
            for cell in cells:
                exec(cell.source, names)
                if "parameters" in tags(cell):
                    assert set(parameters) <= set(names)
                    names |= parameters
                if until and until in cell.source:
                    break
        return " ".join(" ".join(shown).split())

    return run_chapter


def test_the_example_has_a_hub_and_the_paper_s_numbers(run):
    words = run("six_banks")
    assert "So A becomes a hub" in words
    assert "as in the paper's Table 1" in words
    assert "9 of our 9 numbers agree" in words


@pytest.mark.parametrize("gamma", [0.9, 1.0])
def test_a_weak_discount_saves_nothing_and_makes_no_hub(run, gamma):
    words = run("six_banks", gamma=gamma)
    assert "finds nothing cheaper" in words
    assert "hub" not in words
    assert "as in the paper's Table 1" not in words
    assert "9 of our 9 numbers agree" in words


def test_the_hub_is_a_borrower_when_borrowers_pay(run):
    words = run("six_banks", alpha=0)
    assert "So K becomes a hub" in words
    assert "No other borrower has more links" in words


@pytest.mark.parametrize(
    ("edits", "phrase"),
    [
        ({'"F": 4}': '"F": 5}'}, "Outside"),
        ({'"E": 8, "F": 4}': '"E": 12}'}, "5 lenders and 6 borrowers"),
        ({BORROWERS: '"A": 10, "B": 30, "C": 0, "D": 25, "E": 20, "F": 15'}, "and 5 borrowers"),
    ],
)
def test_another_market_leaves_the_paper_s_example_as_it_is(run, edits, phrase):
    words = run("six_banks", edits)
    assert "This is not the paper's market" in words
    assert phrase in words
    assert "yields B, D, F" in words


def test_names_stay_text_in_prose_and_captions(run):
    edits = {'{"A": 50, "B": 15, "C": 12': '{"<b>三菱</b> $x_$": 50, "みずほ": 15, "ꡀꡁ": 12'}
    words = run("six_banks", edits, until="loser =")
    name = r"\<b\>三菱\</b\> \$x\_\$"
    for phrase in ("bank {} is orange", "So {} becomes a hub", "the bill of bank {} rises"):
        assert phrase.format(name) in words


def test_the_opening_chapter_without_a_cascade_or_a_discount(run):
    words = run("why", capital_ratio=1.0, gamma=1.0)
    assert "no default on this network brings down any other" in words
    assert "no gain in rearranging" in words
    assert "hub" not in words.replace("#hubs", "").replace('"hubs"', "")


def test_the_corner_rule_on_other_banks_with_no_discount(run):
    edits = {
        '("A", 50), ("B", 15), ("C", 12), ("D", 11), ("E", 8), ("F", 4)': '("A", 60), ("B", 40)',
        "artificial_market(100, seed=seed)": "artificial_market(15, seed=seed)",
        "cooling(10_000)": "cooling(500)",
        "test_markets = 100": "test_markets = 2",
    }
    words = run("corner_rule", edits, gamma=1.0)
    assert "no step is diagonal" in words
    assert "The new order costs the same" in words
    assert "one market of 15 banks" in words
    assert "over 2 markets" in words
    assert "annealing beats" not in words


def test_one_market_without_a_discount_and_with_its_controls(run):
    words = run("one_market", gamma=1.0, sigma=0, **SMALL_STUDY)
    assert "No regime has a discount" in words
    assert "market of 12 banks" in words
    assert "| Calibrated | Sorted corner rule |" in words
    assert "| Calibrated | Links by size |" in words


def test_one_market_says_when_minimum_density_is_not_the_sparsest(run):
    search = '"pnwcr", costs, seed, effort=effort'
    edits = {search: '"nwcr" if name == "Minimum density" else "pnwcr", costs, seed'}
    words = run("one_market", edits, until="sparsest =", number=0, **SMALL_STUDY)
    assert "the search stopped short under *Minimum density*" in words


def test_the_search_chapter_on_other_markets(run):
    edits = {
        '{"A": 12, "B": 6, "C": 6, "D": 6}': '{"A": 20, "B": 10}',
        'new_link = ("A", "M")': 'new_link = ("B", "M")',
        '{"A": 6, "B": 3, "C": 3}': '{"A": 4, "B": 8}',
        "artificial_market(25, seed=seed)": "artificial_market(5, seed=seed)",
        'nr.read_market(data_path("markets/coarse100.csv"))': "artificial_market(8)",
        "else [25, 100, 400]": "else [5, 10]",
    }
    words = run("search", edits)
    assert "the corner rule can build an optimum" in words
    assert "The optimum is 5.19" in words
    assert "for the market of 8 banks" in words
