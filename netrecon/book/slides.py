"""Mark a notebook's cells as slides, for ``jupyter nbconvert --to slides``.

A slide shows one *exhibit* under the heading of its section: a figure, a table, an equation, a
list, a short function or an exercise. Prose goes to the speaker's notes, and other code is left
out. The rule reads the cells' sources, so a notebook need not have been run.
"""

import copy
import re
from collections.abc import Iterator
from itertools import groupby

from nbformat import NotebookNode

from netrecon.book.contents import is_folded, tags
from netrecon.book.passages import outside_code

#: The longest function that a slide shows, in lines, and the longest list, in words.
MOST_LINES, MOST_WORDS = 28, 90
#: The look of a slide, which nbconvert makes 960 by 700 pixels. Jupyter shows none of this.
#: The script moves captions and computed paragraphs to the notes, joins a slide's notes because
#: reveal.js shows only the first, drops the labels of equations, and shrinks what would overflow.
STYLE = r"""<style>
.reveal { --jp-content-font-size1: 28px; --jp-code-font-size: 20px; --jp-ui-font-size1: 24px; }
.reveal .slides section { top: 0 !important; }
.reveal .slides section section :is(h1, h2, h3), .reveal section section[data-title]::before {
  display: block; margin: 0 !important; font: bold 40px/1.5 sans-serif; color: #222; }
.reveal section section[data-title]::before { content: attr(data-title); padding: 5px 9px 12px; }
.reveal .jp-InputPrompt, .reveal .jp-OutputPrompt, .reveal .jp-Collapser,
.reveal .nr-explorer table,
.reveal section section:has(.jp-RenderedImage) .jp-CodeCell .jp-InputArea { display: none; }
.reveal .jp-RenderedImage img { display: block; margin: auto; width: 100%; max-height: 565px;
  object-fit: contain; }
.reveal .jp-RenderedHTMLCommon li { margin: 0.5em 0; }
.reveal .jp-RenderedHTMLCommon blockquote { width: auto; font-style: normal; }
.reveal .MJXc-display { margin-top: 4em; }
.reveal pre { box-sizing: border-box; white-space: pre !important; }
.reveal .jp-RenderedHTML { font-size: 20px; }
</style>
<script>
document.addEventListener("readystatechange", () => {
  for (const slide of document.querySelectorAll(".reveal section section")) {
    const notes = Object.assign(document.createElement("aside"), { className: "notes" });
    const prose = ".jp-OutputArea .jp-RenderedMarkdown > :not(table)";
    notes.append(...slide.querySelectorAll(`aside .jp-InputArea, ${prose}`));
    slide.querySelectorAll("aside").forEach((aside) => aside.remove());
    for (const text of slide.querySelectorAll(".jp-MarkdownCell p")) {
      text.innerHTML = text.innerHTML.replace(/\\tag\{.*?\}/, "");
    }
    slide.append(notes);
    new ResizeObserver(() => requestAnimationFrame(() => {
      const cells = [...slide.querySelectorAll(".jp-CodeCell, .jp-MarkdownCell:not(:has(h1, h2))")];
      const isWide = (part) => part.scrollWidth > part.clientWidth + 1;
      const overflows = () => slide.offsetHeight > 700
        || [...slide.querySelectorAll("pre, .jp-RenderedHTMLCommon")].some(isWide);
      for (let zoom = cells[0]?.style.zoom || 1; zoom > 0.4 && overflows(); zoom -= 0.03) {
        cells.forEach((cell) => (cell.style.zoom = zoom - 0.03));
      }
    })).observe(slide);
  }
}, { once: true });
</script>"""
_BREAK = "\0"
#: Where a block of text ends: at a blank line, or after a heading. A bold line stays with its list.
_GAP = re.compile(r"(?m)(^#+ .*)\n+|\n\n+(?!\s|(?<=\*\*\n\n)(?:[-*]|\d+\.) )")
_HEADING = re.compile(r"#+ (.*)")
_LIST = re.compile(r"(\*\*.*\*\*\n+)?([-*]|\d+\.) ")
#: An equation, a table, an image, a piece of code or an exercise.
_DISPLAYED = re.compile(r"(<a id=.*\n)?(\$\$|\||!\[|```|(> )?\*\*Exercise)")
_SHOWS = re.compile(r"\bpage\.(figure|table|html)\(|\bplt\.show\(")


def skip(cell: NotebookNode) -> NotebookNode:
    """Leave a cell out of the slides, and return it. It still runs."""
    cell.metadata["slideshow"] = {"slide_type": "skip"}
    return cell


def keep_with_previous(cell: NotebookNode) -> None:
    """Put a cell on the slide of the cell before it, unless it has a type."""
    cell.metadata.setdefault("slideshow", {"slide_type": "-"})


def as_slides(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Give each cell a slide type, unless it has one.

    Parameters
    ----------
    cells
        A notebook's cells, in plain Markdown. They are changed in place.

    Returns
    -------
    list
        The cells, with texts split at their headings and exhibits. A section that has no exhibit
        has no slide, and its text goes to the notes of the slide before.
    """
    marked = [piece for cell in cells for piece in _pieces(cell)]
    title, heading = "", None  # The section's title, and its heading until that has a slide.
    for previous, cell in zip([None, *marked], marked, strict=False):
        if cell.cell_type == "code" and is_folded(cell):
            cell.metadata["transient"] = {"remove_source": True}
        if previous and "plt.show(" in previous.source and "page.figure(" in cell.source:
            keep_with_previous(cell)
        is_free = "slideshow" not in cell.metadata
        show = cell.metadata.setdefault("slideshow", {"slide_type": _type_of(cell)})
        if cell.cell_type == "markdown" and (match := _HEADING.match(cell.source)):
            title, heading = re.sub(r"[`*$\\]", "", match[1]), show if is_free else None
        elif show.get("slide_type") in ("slide", "subslide") and heading:
            heading["slide_type"], show["slide_type"], heading = "slide", "-", None
        elif show.get("slide_type") in ("slide", "subslide"):
            show.setdefault("data", {"title": title})
    for cell in marked:
        if cell.cell_type == "markdown" and cell.metadata.slideshow.get("slide_type") != "skip":
            if cell.metadata.slideshow.get("slide_type") == "notes":
                cell.metadata.slideshow["slide_type"] = "slide"  # The chapter's title.
            cell.source += f"\n\n{STYLE}"
            break
    return marked


def _type_of(cell: NotebookNode) -> str:
    """Return "slide" for an exhibit, "notes" for prose and "skip" for the rest."""
    if {"solution", "starter", "parameters"}.intersection(tags(cell)):
        return "skip"
    if cell.cell_type != "code":
        return "slide" if "exercise" in tags(cell) or _is_exhibit(cell.source) else "notes"
    has_image = any("image/png" in output.get("data", {}) for output in cell.outputs)
    is_short = not is_folded(cell) and len(cell.source.splitlines()) <= MOST_LINES
    if has_image or _SHOWS.search(cell.source) or (is_short and cell.source.startswith("def ")):
        return "slide"
    return "notes" if "page.say(" in cell.source else "skip"


def _is_exhibit(text: str) -> bool:
    return bool(_DISPLAYED.match(text) or (_LIST.match(text) and len(text.split()) <= MOST_WORDS))


def _pieces(cell: NotebookNode) -> Iterator[NotebookNode]:
    """Yield a text as its headings, its exhibits and the prose between, and other cells whole."""
    if cell.cell_type != "markdown" or tags(cell) or "slideshow" in cell.metadata:
        yield cell
        return
    text = outside_code(cell.source, lambda part: _GAP.sub(rf"\1{_BREAK}", part))
    blocks = text.strip(_BREAK).split(_BREAK)
    for stands_alone, group in groupby(blocks, lambda x: bool(_HEADING.match(x)) or _is_exhibit(x)):
        for source in group if stands_alone else ["\n\n".join(group)]:
            piece = copy.deepcopy(cell)
            piece.source = source
            yield piece
