"""The part of the Sphinx extension that keeps the paper's numbers apart from the book's.

Ours have a dot in them, as in Table 5.1. The paper's have none, and the search knows them.
"""

import re
from collections.abc import Iterator
from itertools import count, product

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

#: Stands for a chapter's number on a page that has none, as in Table R.1.
UNNUMBERED = "R"
_EXHIBIT = re.compile(r"\b(Figure|Table) ([A-Z]?\d+)\b(?!\.\d)")
_EQUATIONS = re.compile(r"\(paper: (\d+)(?: to (\d+))?\)")
_SPELLINGS = {
    "Figure": ("Figure ", "Fig. ", "Fig ", "Fig.", "Fig"),
    "Table": ("Table ", "Tab. ", "Tab "),
    "Equation": ("Equation ", "Eq. ", "Eq ", "Eq.", "Eq", "Eqn. ", "Eqn "),
}


def note_page(app: Sphinx, page: nodes.document) -> None:
    """Note which of the paper's exhibits a page has a heading for, and which of ours it quotes."""
    facts = app.env.metadata[app.env.docname]
    headings = (section[0].astext() for section in page.findall(nodes.section) if len(section))
    facts["headings"] = _EXHIBIT.findall("\n".join(headings))
    quoted = (x for x in page.findall(nodes.Element) if "quoted" in x["classes"])
    facts["quoted"] = [anchor for exhibit in quoted for anchor in exhibit["ids"]]


def index_the_paper_s_numbers(app: Sphinx, page: nodes.document, name: str) -> None:
    """Let a search for "Table 1" or "eq. (6)" lead to the counterpart of the paper's.

    The search ignores digits in a page's text, but matches an index entry whole. A page with a
    heading for it comes before those that only mention it.
    """
    if app.builder.format != "html":
        return
    headings = {x for facts in app.env.metadata.values() for x in facts.get("headings", ())}
    elsewhere = headings - set(app.env.metadata[name].get("headings", ()))
    entries = []
    for kind, number, anchor in _counterparts(page):
        rank = "" if (kind, number) in elsewhere else "main"
        numbers = (number, f"({number})") if kind == "Equation" else (number,)
        for spelling in product(_SPELLINGS[kind], numbers):
            entries.append(("single", "".join(spelling), anchor, rank, None))
    page.append(addnodes.index(entries=entries))


def _counterparts(page: nodes.document) -> Iterator[tuple[str, str, str]]:
    """Yield the kind, the paper's number and our anchor, from headings, captions and tags."""
    for heading in page.findall(lambda node: isinstance(node, nodes.title | nodes.caption)):
        if anchors := heading.parent["ids"]:
            for kind, number in _EXHIBIT.findall(heading.astext()):
                yield kind, number, anchors[0]
    for equation in page.findall(nodes.math_block):
        if equation["ids"] and (tag := _EQUATIONS.search(equation.astext())):
            for number in range(int(tag[1]), int(tag[2] or tag[1]) + 1):
                yield "Equation", str(number), equation["ids"][0]


def number_the_rest(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Give a dot to the figures, tables and equations of pages outside the numbered parts.

    What a page quotes from a chapter shows no number there, and so uses up none.
    """
    counters: dict[str, Iterator[int]] = {}
    changed = []
    for page, kinds in env.toc_fignumbers.items():
        for kind, numbers in kinds.items():
            for anchor, number in numbers.items():
                if len(number) == 1 and anchor not in env.metadata[page].get("quoted", ()):
                    following = next(counters.setdefault(kind, count(1)))
                    numbers[anchor] = (UNNUMBERED, following)  # type: ignore[assignment]
                    changed.append(page)
    return changed
