"""Mark a notebook's cells as slides, for ``jupyter nbconvert --to slides``."""

import copy
import math
import re
from collections.abc import Iterator

from nbformat import NotebookNode

from netrecon.book.contents import is_folded, tags
from netrecon.book.prose import outside_code

#: What a slide holds: lines of text, and characters on a line.
LINES, LINE_LENGTH = 23, 85
#: The height of an image, and of a displayed equation or a heading, in lines.
IMAGE_LINES, DISPLAY_LINES = 18, 3
#: Fits 100 characters of code and the tallest figure on a slide, and lets a long slide scroll.
#: A notebook does not show it.
STYLE = """<style>
.reveal { --jp-content-font-size1: 19px; --jp-code-font-size: 14px; }
.reveal .jp-InputPrompt, .reveal .jp-OutputPrompt { display: none; }
.reveal .jp-RenderedImage img { max-height: 520px; width: auto; }
.reveal .jp-RenderedHTMLCommon blockquote { width: auto; font-style: normal; }
.reveal .slides section section { max-height: 100%; overflow-y: auto; }
</style>"""
_BREAK = "\0"


def skip(cell: NotebookNode) -> NotebookNode:
    """Leave a cell out of the slides, and return it. It still runs."""
    cell.metadata["slideshow"] = {"slide_type": "skip"}
    return cell


def keep_with_previous(cell: NotebookNode) -> None:
    """Put a cell on the slide of the cell before it, unless it has a type."""
    cell.metadata.setdefault("slideshow", {"slide_type": "-"})


def as_slides(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Return the cells with slide types, and with long texts split into several cells.

    A heading or an exercise starts a slide, and what does not fit goes on a subslide. A cell that
    has a type keeps it. The cells must have their outputs, since those take up room.
    """
    marked = [piece for cell in cells for piece in _pieces(cell)]
    used = 0
    follows_heading = False
    for cell in marked:
        if is_folded(cell) and cell.cell_type == "code":
            cell.metadata["transient"] = {"remove_source": True}
        height = _height(cell)
        if "slideshow" in cell.metadata:
            if cell.metadata["slideshow"].get("slide_type") != "skip":
                used += height
            continue
        if not height or {"solution", "parameters"}.intersection(tags(cell)):
            skip(cell)
            continue
        is_heading = cell.cell_type == "markdown" and cell.source.startswith("#")
        if follows_heading:
            kind = "-"
        elif is_heading or "exercise" in tags(cell):
            kind = "slide"
        else:
            kind = "subslide" if used + height > LINES else "-"
        used = used + height if kind == "-" else height
        follows_heading = is_heading and "\n" not in cell.source.strip()
        cell.metadata["slideshow"] = {"slide_type": kind}
    for cell in marked:
        if cell.cell_type == "markdown" and cell.metadata["slideshow"].get("slide_type") != "skip":
            cell.source += f"\n\n{STYLE}"
            break
    return marked


def _pieces(cell: NotebookNode) -> Iterator[NotebookNode]:
    """Yield a cell of running text in pieces that fit a slide, and any other cell whole."""
    if cell.cell_type != "markdown" or tags(cell) or "slideshow" in cell.metadata:
        yield cell
        return
    text = outside_code(cell.source, lambda part: re.sub(r"\n\n+(?=[^\s$])", _BREAK, part))
    pieces: list[str] = []
    for paragraph in text.split(_BREAK):
        joined = f"{pieces[-1]}\n\n{paragraph}" if pieces else ""
        if joined and not paragraph.startswith("#") and _lines(joined) <= LINES:
            pieces[-1] = joined
        else:
            pieces.append(paragraph)
    for source in pieces:
        piece = copy.deepcopy(cell)
        piece.source = source
        yield piece


def _height(cell: NotebookNode) -> int:
    """Estimate the lines that a cell takes on a slide."""
    if cell.cell_type != "code":
        return _lines(cell.source)
    height = 0 if is_folded(cell) else len(cell.source.splitlines())
    for output in cell.outputs:
        data = output.get("data", {})
        if "image/png" in data:
            height += IMAGE_LINES
        elif "text/markdown" in data:
            height += _lines(data["text/markdown"])
        else:
            text = output.get("text") or data.get("text/plain") or data.get("text/html", "")
            height += len(text.splitlines())
    return height


def _lines(markdown: str) -> int:
    lines = 0
    for paragraph in re.split(r"\n\n+", re.sub(r"\]\([^)]*\)", "]", markdown)):
        if paragraph.startswith("#") or "$$" in paragraph:
            lines += DISPLAY_LINES
            continue
        # A list's items and a table's rows start new lines, and a gap follows the paragraph.
        items = re.split(r"\n(?=[-|*] |\d+\. )", paragraph)
        lines += sum(math.ceil(len(item) / LINE_LENGTH) for item in items) + 1
    return lines
