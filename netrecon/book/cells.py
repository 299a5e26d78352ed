"""An executed chapter as the cells of its page, in MyST."""

import copy
import re
from collections.abc import Iterator
from functools import partial
from itertools import count

from nbformat import NotebookNode, from_dict

from netrecon.book import equations, folding
from netrecon.book.contents import BuildError, tags
from netrecon.book.myst import directive, exhibit_block, with_notice
from netrecon.book.parameters import with_values
from netrecon.book.passages import outside_code
from netrecon.book.prose import WebProse
from netrecon.book.runs import ChapterRun, record

#: The opening words that mark exercises and solutions in Jupyter. The site has boxes instead.
_MARK = re.compile(r"\A(?:(\*\*)Exercise: |\*\*(?:Exercise|Solution)\.\*\*\s*|# Solution\n+)")


def markdown_cell(text: str) -> NotebookNode:
    """Return a cell of text. This skips nbformat's validation, which takes seconds for a book."""
    return from_dict({"cell_type": "markdown", "metadata": {}, "source": text})


def page_cells(run: ChapterRun, prose: WebProse) -> list[NotebookNode]:
    """Return the cells of a chapter's page."""
    cells = list(folding.with_bars(_cells(run, prose)))
    for cell in cells:
        if cell.cell_type == "markdown" and re.search(r"(?m)^# ", cell.source):
            cell.source = with_notice(cell.source, [run])
            break
    return cells


def _cells(run: ChapterRun, prose: WebProse) -> Iterator[NotebookNode]:
    """Yield the cells, with a box around each exercise and its starter, and each solution."""
    exercises = 0
    equation_names = (f"equation-{number}" for number in count(1))
    for kind, cells in _passages(run):
        if kind == "exercise":
            exercises += 1
        label = f"{run.name}-exercise-{exercises}"
        if kind == "exercise":
            yield markdown_cell(directive("exercise-start", label=label))
        elif kind == "solution":
            if not exercises:
                raise BuildError(f"Chapter {run.name}, cell {min(cells)} solves no exercise.")
            yield markdown_cell(directive("solution-start", label, class_="dropdown"))
        for number, cell in cells.items():
            if kind:
                cell.source = _MARK.sub(r"\1", cell.source)
            if cell.cell_type == "code":
                yield from _code_cells(cell, run, prose)
                continue
            if cell.cell_type == "markdown":
                spare_names = None if kind else equation_names
                number_all = partial(equations.numbered, chapter=run.name, spare_names=spare_names)
                text = outside_code(cell.source, number_all)
                text = prose.render(text, f"Chapter {run.name}, cell {number}")
                for box in {"note", "warning"}.intersection(tags(cell)):
                    text = directive(box, "", text)
                cell.source = text
            yield cell
        if kind:
            yield markdown_cell(directive(f"{kind}-end"))


def _passages(run: ChapterRun) -> list[tuple[str, dict[int, NotebookNode]]]:
    """Group copies of the cells, by number, as an ``"exercise"``, a ``"solution"`` or ``""``."""
    passages: list[tuple[str, dict[int, NotebookNode]]] = [("", {})]
    for number, cell in enumerate(copy.deepcopy(run.notebook.cells), 1):
        current = passages[-1][0]
        if "solution" in tags(cell):
            if current != "solution":
                passages.append(("solution", {}))
        elif "exercise" in tags(cell) and cell.cell_type == "markdown":
            passages.append(("exercise", {}))
        elif not (current == "exercise" and "starter" in tags(cell)):
            passages.append(("", {}))
        passages[-1][1][number] = cell
    return passages


def _code_cells(cell: NotebookNode, run: ChapterRun, prose: WebProse) -> list[NotebookNode]:
    """Return a code cell with its plain outputs, and its figures, tables and paragraphs."""
    if "parameters" in tags(cell):
        cell.source = with_values(cell.source, run.changes)
    if contents := folding.contents_if_folded(cell):
        cell.metadata[folding.HOLDS] = contents
    page = prose.book.chapters[run.name].page
    before: list[str] = []
    after: list[str] = []
    for output in cell.outputs:
        found = record(output)
        if found.get("kind") in ("figure", "table"):
            block = exhibit_block(run.name, run.exhibits[found["name"]], prose, page)
            # A figure that an open cell drew follows that cell, with no bar between them.
            if found.get("drawing") and contents and not after:
                before.append(block)
            else:
                after.append(block)
        elif found.get("kind") == "text":
            after.append(prose.render(output.data["text/markdown"], f"Chapter {run.name}"))
        elif found.get("kind") == "html":
            after.append(directive("raw", "html", output.data["text/html"]))
    cell.outputs = [output for output in cell.outputs if not record(output)]
    return [*map(markdown_cell, before), cell, *map(markdown_cell, after)]
