"""Slides from a chapter's notebook."""

import pytest
from nbformat.v4 import new_markdown_cell

from netrecon.book import slides
from tests.book.test_course import download


def test_a_long_text_is_spread_over_slides():
    paragraph = "word " * 130
    source = "\n\n".join(["## One", *[paragraph] * 4, "```\na\n\nb\n```", "## Two", "End."])
    cells = slides.as_slides([new_markdown_cell(source)])
    assert [cell.metadata.slideshow["slide_type"] for cell in cells] == [
        "slide",
        "subslide",
        "slide",
    ]
    assert "\n\n".join(cell.source.removesuffix(f"\n\n{slides.STYLE}") for cell in cells) == source


def test_stock_nbconvert_gives_slides_without_solutions_or_folded_code(first_build):
    nbconvert = pytest.importorskip("nbconvert")
    from bs4 import BeautifulSoup

    html, _ = nbconvert.SlidesExporter().from_notebook_node(download(first_build[0]))
    deck = BeautifulSoup(html, "html.parser").select_one(".slides")
    assert len(deck.select("section section")) >= 3
    (image,) = deck.select("img")
    assert "ax.plot" in image.find_parent("section").get_text()
    assert all(words in deck.get_text() for words in ("ax.plot", "A line to", "Double the total"))
    assert not any(words in deck.get_text() for words in ("secret", "solved", "page.figure"))
