"""Slides from a chapter's notebook."""

import nbconvert
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from netrecon.book import slides
from netrecon.book.notebooks import assemble
from tests.browser import open_tab

TEXT = """# Title

Opening words.

**What you will learn**

- one thing

## Costs $C$
Words on costs.

<a id="cost"></a>
$$
C = d \\tag{paper: 5}
$$

**Bold words.**

More words.

```text
a

b
```

## Only prose

Last words."""


def chapter():
    folded = {"tags": ["hide-input"]}
    return [
        new_markdown_cell(TEXT),
        new_markdown_cell("## Code"),
        new_code_cell("def short(): ..."),
        new_code_cell("working = 1"),
        new_code_cell("ax.plot()\nplt.show()"),
        new_code_cell("page.figure()", metadata=folded),
        new_code_cell("page.say()", metadata=folded),
        new_code_cell("page.table()", metadata=folded),
        new_code_cell("chosen = 1", metadata={"slideshow": {"slide_type": "slide"}}),
        new_markdown_cell("Try it.", metadata={"tags": ["exercise"]}),
        new_code_cell("def starter(): ...", metadata={"tags": ["starter"]}),
        new_markdown_cell("- The secret.", metadata={"tags": ["solution"]}),
    ]


def test_each_slide_has_a_title_and_one_exhibit_and_needs_no_outputs():
    cells = slides.as_slides(chapter())
    shown, notes = [], []
    for cell in cells:
        show, start = cell.metadata.slideshow, cell.source.splitlines()[0]
        if show["slide_type"] == "slide":
            shown.append([show["data"]["title"], start] if "data" in show else [start])
        elif show["slide_type"] == "-":
            shown[-1].append(start)
        elif show["slide_type"] == "notes":
            notes.append(start)
    assert shown == [
        ["# Title", "**What you will learn**"],
        ["## Costs $C$", '<a id="cost"></a>'],
        ["Costs C", "```text"],
        ["## Code", "def short(): ..."],
        ["Code", "ax.plot()", "page.figure()"],
        ["Code", "page.table()"],
        ["Code", "chosen = 1"],
        ["Code", "Try it."],
    ]
    assert notes == [
        *("Opening words.", "Words on costs.", "**Bold words.**"),
        *("## Only prose", "Last words.", "page.say()"),
    ]
    words = " ".join(cell.source for cell in cells).replace(slides.STYLE, "").split()
    assert words == " ".join(cell.source for cell in chapter()).split()


def test_in_a_browser_prose_is_in_the_notes_and_a_long_table_fits(browser, tmp_path):
    cells = chapter()
    for position, text in {6: "A result.", 7: "A caption.\n\n|A|\n|-|\n" + "|1|\n" * 25}.items():
        cells[position].outputs = [new_output("display_data", {"text/markdown": text})]
    html, _ = nbconvert.SlidesExporter().from_notebook_node(assemble(slides.as_slides(cells)))
    (tmp_path / "deck.html").write_text(html, encoding="utf-8")
    tab = open_tab(browser, viewport={"width": 960, "height": 700})  # It fetches no reveal.js.
    tab.goto((tmp_path / "deck.html").as_uri())
    deck = tab.locator("section section")
    notes = " ".join(deck.locator("aside").all_text_contents())
    assert deck.locator("aside").count() == deck.count()
    assert all(words in notes for words in ("More words", "Last words", "A result", "A caption"))
    assert not any(
        words in " ".join(deck.all_inner_texts()) for words in ("secret", "page.", "tag")
    )
    tab.wait_for_function(
        "document.querySelector('section section:has(table)').offsetHeight <= 700"
    )
