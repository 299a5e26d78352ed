"""The examples on the pages for instructors and contributors do what the pages say."""

import re

import jupytext
import matplotlib
import numpy as np

from netrecon import Market
from netrecon.book.contents import Book, code_cells
from netrecon.book.notebooks import standalone
from netrecon.book.schedule import run_chapters
from tests.helpers import ROOT


def example(page):
    return re.search(r"(?s)```python\n(.*?)```", (ROOT / "book" / page).read_text("utf-8"))[1]


def test_the_example_chapter(tiny):
    (tiny / "notebooks" / "plain.py").write_text(example("instructors.md"), encoding="utf-8")
    book = Book(tiny)
    (run,) = run_chapters([(book.chapters["plain"], {})], tiny)
    said = code_cells(standalone(book, run))[2].outputs[-1].data["text/markdown"]
    assert f"they cost {(1 - 0.7**10) / 0.3:.2f}, less than 5." in said


def test_the_example_method_meets_the_totals_of_separate_sides():
    names = {}
    exec(example("reference/architecture.md"), names)
    market = Market({"A": 6, "B": 4}, {"K": 7, "L": 3})
    network = names["gravity"](market, None).network
    assert np.allclose([network.assets, network.liabilities], [market.assets, market.liabilities])


def test_the_page_on_changing_the_model(tmp_path, monkeypatch):
    monkeypatch.setenv("NETRECON_CACHE", str(tmp_path))
    names, shown = {}, []
    with matplotlib.rc_context():  # The page applies the book's theme.
        for cell in code_cells(jupytext.read(ROOT / "book/changing.md")):
            exec(cell.source, names)
            shown.append(names.get("table"))
    own = next(table for table in shown if table is not None)
    assert own[["method", "curve", "generator"]].drop_duplicates().to_numpy().tolist() == [
        ["best_of_ten", "square_root", "two_tiers"]
    ]
    assert own.largest.between(0, 1, inclusive="neither").all()
    assert shown[-1].curve.nunique() == 3
