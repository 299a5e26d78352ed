import re
from types import SimpleNamespace

import pytest

from netrecon.book.contents import Book, BuildError
from netrecon.book.prose import NotebookProse, WebProse

VALUES = {"x": -0.3749, "n": 19500, "share": 0.256, "name": "a_b*", "gap": float("nan")}
EXHIBITS = {"c": {"name": "c", "kind": "table"}}
RUNS = {"showcase": SimpleNamespace(name="showcase", values=VALUES, exhibits=EXHIBITS)}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("{{x}} {{ x:.1f }} {{n}} {{share:.0%}} {{gap:.2f}}", "−0.3749 −0.4 19,500 26% n/a"),
        ("$a = {{x:.2f}} + {{n}} + {{share:.0%}}$", r"$a = -0.37 + 19{,}500 + 26\%$"),
        (r"$\frac{{{n:d}}}{2}$", r"$\frac{19500}{2}$"),
        ("{{name}} `{{name}}`", r"a\_b\* `a_b*`"),
        ("```text\n{{raw}} @raw2000\n```\n{{n}}", "```text\n{{raw}} @raw2000\n```\n19,500"),
        ("```{note}\n{{n}}\n```", "```{note}\n19,500\n```"),
        ("[@anand2015; @craig2014]", "{cite:p}`anand2015,craig2014`"),
        ("@anand2015, me@host2000, `@x2000`", "{cite:t}`anand2015`, me@host2000, `@x2000`"),
        ("[@ANAND2015, p. 3] [@me](http://a/@me)", "{cite:p}`anand2015{p. 3}` [@me](http://a/@me)"),
        ("[Anand et al. (2015)](../book/references.bib#anand2015)", "{cite:t}`anand2015`"),
        ("([Anand et al., 2015](references.bib#anand2015))", "({cite:alp}`anand2015`)"),
        ("[The table](#c)", "{numref}`showcase-c`"),
        ("[the costs](#c)", "the costs ({numref}`showcase-c`)"),
        ("[this table](showcase.py#c)", "{numref}`showcase-c`"),
        ("[the figure](plain.py#unrun)", "[the figure](plain.ipynb)"),
        ("[a section](showcase.py#part)", "[a section](showcase.ipynb#part)"),
        ("[The equation](#double)", "Equation {eq}`showcase-double`"),
        ("[the rule](#double)", "the rule {eq}`showcase-double`"),
        ("[Table](#c) [$n$ {{n}}](plain.py)", "{numref}`showcase-c` [$n$ 19,500](plain.ipynb)"),
    ],
)
def test_web_prose(tiny, source, expected):
    assert WebProse(Book(tiny), RUNS, "showcase").render(source, "here") == expected


def test_notebook_prose_needs_no_book(tiny):
    source = "@craig2014, [Table](#c), [plain](plain.py), [formats](../book/formats.md)"
    rendered = NotebookProse(Book(tiny), RUNS, "showcase").render(source, "here")
    assert rendered == "Craig and von Peter (2014), [Table](#c), plain, formats"


def test_a_dropped_chapter_breaks_no_page(tiny):
    (tiny / "notebooks" / "dropped.py").touch()
    source = "Now [gone](../notebooks/dropped.py) {{dropped.x}}"
    assert WebProse(Book(tiny), RUNS, None).render(source, "here") == "Now gone (not run)"
    (tiny / "book" / "data.md").write_text("# Data\n\n```{code-cell}\n1\n```")
    assert WebProse(Book(tiny), RUNS, None).render("{{data.x}}", "here") == "(not run)"


def test_a_prose_page_says_when_a_chapter_has_not_been_run(tiny):
    prose = WebProse(Book(tiny), RUNS, None)
    assert prose.render("{{showcase.n}} {{plain.n}}", "here") == "19,500 (not run)"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("{{y}}", "{{y}} is not a value"),
        ("{{name:.2f}}", "does not suit"),
        ("{{plain.x}}", "only its own"),
        ("@nobody2000", "no entry nobody2000"),
        ("[@nosuchkey]", "no entry nosuchkey"),
        ("[Nobody (2000)](references.bib#No_body)", "no entry No_body"),
        ("[Figure](#d)", "no figure or table is named d"),
        ("[the equation](showcase.py#d)", "no equation is named d in showcase"),
    ],
)
def test_faults_name_their_place_and_cause(tiny, source, cause):
    with pytest.raises(BuildError, match=f"^cell 4: .*{re.escape(cause)}"):
        WebProse(Book(tiny), RUNS, "showcase").render(source, "cell 4")
