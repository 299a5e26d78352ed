"""Figures, tables and equations have numbers, by which any page can refer to them."""

import json
import re
from itertools import count

import jupytext
import papermill
import pytest

from netrecon.book import equations
from tests.book.test_build import page, text


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("So\n$$a$$\nand", "So\n\n$$\na\n$$ (c-1)\n\nand"),
        (
            '<a id="n"></a>\n$$\na \\tag{paper: 3}\n$$',
            "\n$$\na \\qquad \\text{(paper: 3)}\n$$ (c-n)\n",
        ),
        ("$$\na\n$$ (own)\n\ntext\n\n$$b$$", "$$\na\n$$ (own)\n\ntext\n\n\n$$\nb\n$$ (c-1)\n"),
        ("It costs $a$, or $$b$$ at most.", "It costs $a$, or $$b$$ at most."),
    ],
)
def test_displayed_equations_are_labelled(source, expected):
    assert equations.numbered(source, "c", map(str, count(1))) == expected


def test_a_chapter_refers_to_another_s_figure_and_equation(first_build):
    root, _ = first_build
    assert "Compare Figure 1.1 with equation (1.1)." in text(root, "notebooks/plain")
    label = page(root, "notebooks/showcase").select_one("div.math .eqno").get_text()
    assert label.startswith("(paper: 7 to 8) (1.1)")


def test_a_figure_that_an_open_cell_drew_is_on_the_page_once(first_build):
    article = page(first_build[0], "notebooks/showcase").article
    (image,) = article.select("img")
    assert "ax.plot" in image.find_previous(class_="cell").get_text()


def test_in_jupyter_it_appears_under_the_cell_that_drew_it(tiny):
    source = jupytext.read(tiny / "notebooks/showcase.py")
    done = papermill.execute_notebook(
        source, None, kernel_name="python3", cwd=tiny, progress_bar=False
    )
    shown = [(cell, x.get("data", {})) for cell in done.cells for x in cell.get("outputs", [])]
    (drawer,) = [cell for cell, data in shown if "image/png" in data]
    assert "ax.plot" in drawer.source
    assert any("**Figure.** A line" in data.get("text/markdown", "") for _, data in shown)


def test_a_figure_can_be_downloaded_as_vectors(first_build):
    root, _ = first_build
    links = page(root, "notebooks/showcase").select(".data-link a:not([href$='.csv'])")
    pdf, svg = ((root / "_build/html/notebooks" / link["href"]).read_bytes() for link in links)
    assert b"<svg" in svg
    assert b"<image" not in svg
    assert pdf.startswith(b"%PDF")


@pytest.mark.parametrize("words", ["table 1", "tab. 1", "equation 7", "eq. (7)", "eq 8"])
def test_the_search_index_has_the_paper_s_numbers(first_build, words):
    script = (first_build[0] / "_build/html/searchindex.js").read_text("utf-8")
    index = json.loads(script[script.index("(") + 1 : script.rindex(")")])
    ((document, anchor, is_main),) = index["indexentries"][words]
    assert (index["docnames"][document], is_main) == ("notebooks/showcase", True)
    assert anchor.endswith("banks" if "tab" in words else "double")


def test_outside_the_numbered_parts_no_number_looks_like_the_paper_s(first_build):
    words = text(first_build[0], "book/rebuilding")
    assert re.findall(r"(?:Table |\()([\w.]*\d)", words) == ["R.1"] * 4


def test_a_link_lands_on_a_section_an_anchor_or_a_label_of_another_page(first_build):
    root, _ = first_build
    links = page(root, "book/index").article.select("section > p a[href*='.html#']")
    landings = {}
    for link in links:
        name, anchor = link["href"].split(".html#")
        place = page(root, f"book/{name}").find(id=anchor)
        landings[link.get_text()] = place.find_next(string=re.compile(r"\w"))
    assert landings == {
        "a section": "The rule",
        "a remark": "It doubles.",
        "an anchor": "First",
        "a label": "Second",
    }
