import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_notebook, new_output

from netrecon import InputError
from netrecon._support.markup import escape, to_csv, to_markdown
from netrecon._support.progress import BUILDING
from netrecon.book import Page, images
from netrecon.book.check import Site
from netrecon.book.contents import Book
from netrecon.book.myst import exhibit_block
from netrecon.book.page import RECORD
from netrecon.book.prose import WebProse
from netrecon.book.runs import ChapterRun, write_results


def test_glue_shows_nothing_and_say_shows_markdown(capsys):
    page = Page("chapter")
    page.glue(n=np.int64(3), x=np.float32(0.5), name=np.str_("Ash"))
    assert capsys.readouterr().out == ""
    page.say("""From -0.5 to $-1$ in 2019-06,
        as in [a lost chapter](lost.py).""")
    assert r"From −0.5 to $-1$ in 2019-06,\nas in a lost chapter." in capsys.readouterr().out


@pytest.mark.parametrize("value", [True, np.True_, None, [1], "x" * 301])
def test_glue_refuses_anything_else(value):
    with pytest.raises(InputError, match="key cannot be glued"):
        Page("chapter").glue(key=value)


def test_profile_and_names_are_checked():
    with pytest.raises(InputError, match="profile"):
        Page("chapter", "huge")
    with pytest.raises(InputError, match="cannot name"):
        Page("chapter").table("../up", pd.DataFrame({"a": [1]}), caption="")


def test_a_table_shows_labels_and_formats_floats_only():
    frame = pd.DataFrame({"n": [1200, 3], "x": [-1.234, np.nan]}, index=["a|b", "c"])
    assert to_markdown(frame, ".1f").splitlines() == [
        "|  | n | x |",
        "| :-- | --: | --: |",
        r"| a\|b | 1,200 | −1.2 |",
        "| c | 3 | – |",
    ]


def test_csv_keeps_every_digit_and_disarms_formulas():
    frame = pd.DataFrame({"@x": [-1 / 3]}, index=pd.Index(["=1+1"], name="bank"))
    assert to_csv(frame) == f"bank,'@x\n'=1+1,{-1 / 3!r}\n"


@pytest.mark.parametrize("tex", ["\alpha", "\beta", "\frac12", "\rho", "\times", "\vec x"])
def test_tex_in_a_string_that_is_not_raw_is_refused(tex):
    page, text, frame = Page("chapter"), f"It is ${tex}$.", pd.DataFrame({"a": [1]})
    for what, show in {
        "paragraph": lambda: page.say(text),
        "caption of x": lambda: page.table("x", frame, caption=text),
        "cell": lambda: page.table("x", frame.assign(a=text), caption="", markdown=True),
        "alt text of x": lambda: page.figure("x", Figure(), caption="", alt=text),
    }.items():
        with pytest.raises(InputError, match=f"{what}.* control character.*string is raw"):
            show()
    page.say(f"Tabs may indent,\n\tand a name is text: {escape(text)}")


def test_a_figure_needs_no_data(tiny, monkeypatch):
    outputs = []

    def display(data, raw, metadata):
        outputs.append(new_output("display_data", data, metadata=metadata))

    monkeypatch.setenv(BUILDING, "1")
    monkeypatch.setattr("IPython.display.display", display)
    Page("plain").figure("bare", Figure((1, 1)), caption="Bare.", alt="Nothing")
    cells = [new_code_cell(outputs=outputs)]
    run = ChapterRun("plain", new_notebook(cells=cells, metadata={RECORD: {"parameters": {}}}))
    write_results([run], tiny)
    assert sorted(x.name for x in tiny.glob("results/plain/*")) == ["bare.pdf", "bare.svg"]
    assert Site(str(tiny)).chapters["plain"]["tables"] == {}
    block = exhibit_block("plain", run.exhibits["bare"], WebProse(Book(tiny), {}, "plain"), "")
    assert re.findall(r"results/plain/bare\.(\w+)", block) == ["pdf", "svg"]


def test_a_figure_is_drawn_again_only_if_it_has_changed_and_nothing_is_cut_off():
    figure = Figure((1, 1))
    label = figure.text(0.2, 0.5, "A")
    first, _ = images.png_of_all(figure)
    assert images.png(figure)[0] is first
    label.set_x(1.5)
    assert len({first, images.png(figure)[0], images.png_of_all(figure)[0]}) == 3
