import io

import matplotlib.pyplot as plt

from netrecon.figures.theme import METHOD_COLOURS, PAGE_WIDTH, name_panel, panels
from netrecon.methods import METHODS


def test_each_method_has_a_colour_of_its_own():
    assert set(METHOD_COLOURS) >= set(METHODS)
    assert len(set(METHOD_COLOURS.values())) == len(METHOD_COLOURS)


def test_panels_are_lettered_on_an_opaque_ground():
    figure, axes = panels(2, 2, height=4)
    name_panel(axes[1], "Cost")
    assert [ax.get_title(loc="left") for ax in axes] == ["(a)", "(b) Cost", "(c)", "(d)"]
    assert tuple(figure.get_size_inches()) == (PAGE_WIDTH, 4)
    assert figure.get_facecolor() == (1, 1, 1, 1)
    plt.close(figure)


def test_a_pdf_file_has_truetype_fonts():
    figure, _ = panels()
    figure.savefig(file := io.BytesIO(), format="pdf")
    plt.close(figure)
    assert b"/FontFile2" in file.getvalue()
    assert b"/Type3" not in file.getvalue()
