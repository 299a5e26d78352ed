"""The teaching pictures, and banks' names in every kind of drawing."""

import io

import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

import netrecon as nr
from netrecon.figures import names
from netrecon.figures.diagrams import draw_line, draw_tableau, draw_two_rows

DRAWINGS = {
    "tableau": draw_tableau,
    "line": lambda ax, market, network: draw_line(ax, market),
    "two rows": lambda ax, market, network: draw_two_rows(ax, network),
    "graph": lambda ax, market, network: network.plot(ax),
    "matrix": lambda ax, market, network: network.plot(ax, matrix=True),
}


def texts(draw, market, **options):
    ax = Figure().subplots()
    draw(ax, market, nr.reconstruct(market, "nwcr").network, **options)
    ax.figure.savefig(io.BytesIO(), dpi=30)
    return [text.get_text() for text in ax.figure.findobj(Text)]


@pytest.fixture
def only_matplotlib_s_fonts(monkeypatch):
    fonts = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", fonts)
    names._family_with.cache_clear()
    yield
    names._family_with.cache_clear()


@pytest.mark.filterwarnings("error:Glyph:UserWarning")
@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_name_is_drawn_as_typed_or_else_as_its_number(kind, only_matplotlib_s_fonts):
    # The usual font lacks the circled letter, but another of matplotlib's has it.
    shown = texts(DRAWINGS[kind], nr.Market({"$x_$": 5, "三菱": 5}, {"Ⓐ": 6, "Банк": 4}))
    assert {"$x_$", "#2", "Ⓐ", "Банк", names.NO_FONT} <= set(shown)


def test_wide_letters_count_twice_in_a_long_name():
    assert names.shorten("三菱UFJ銀行", 8) == "三菱UFJ…"


def test_decimal_amounts_leave_no_crumbs():
    market = nr.Market({"A": 0.1, "B": 0.2, "C": 0.7}, {"K": 0.3, "L": 0.7})
    assert "3 links" in texts(DRAWINGS["line"], market)
    assert set(texts(draw_tableau, market, steps=2)) == {*"ABCKL", "", "0", "0.1", "0.2", "0.7"}
