"""Notebooks that stand alone: to download, to launch, and for students."""

import copy
import json
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from netrecon._support.markup import escape
from netrecon.book import plain
from netrecon.book.contents import KERNEL, Book, is_folded, tags
from netrecon.book.page import RECORD
from netrecon.book.prose import NotebookProse
from netrecon.book.runs import ChapterRun, record


def standalone(book: Book, run: ChapterRun, *, solutions: bool = True) -> NotebookNode:
    """Return a chapter in plain Markdown, with its default parameters and folded code.

    Without ``solutions`` there are no outputs either, and an empty cell follows each exercise.
    """
    prose = NotebookProse(book, {run.name: run}, run.name)
    folder = book.root / book.chapters[run.name].source.parent
    source, cells = copy.deepcopy(run.notebook.cells), []
    for number, cell in enumerate(source if solutions else plain.without_solutions(source), 1):
        where, marks = f"Chapter {run.name}, cell {number}", tags(cell)
        cells.append(cell)
        if cell.cell_type == "code":
            if not solutions:
                cell.outputs, cell.execution_count = [], None
            if is_folded(cell):  # For JupyterLab and VS Code, and for Colab.
                cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
            _finish_outputs(cell, prose, where)
            continue
        is_exercise = "exercise" in marks or "{exercise" in cell.source
        text = prose.render(plain.without_directives(cell.source), where)
        cell.source = plain.with_images(text, folder, book.root)
        if "note" in marks or "warning" in marks:
            cell.source = plain.quoted(cell.source)
        if "exercise" in marks and not cell.source.startswith("**Exercise"):
            cell.source = f"**Exercise.** {cell.source}"
        if is_exercise and not solutions:
            cells.append(new_code_cell("# Your answer"))
    if solutions or prose.used:
        cells.insert(1, new_markdown_cell(_origin(run, frozen=bool(prose.used))))
    return assemble(cells)


def assemble(cells: list[NotebookNode]) -> NotebookNode:
    """Return a notebook of these cells, numbered so that equal notebooks are equal files."""
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return nbformat.from_dict(
        {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    )


def _finish_outputs(cell: NotebookNode, prose: NotebookProse, where: str) -> None:
    cell.outputs = [output for output in cell.outputs if record(output).get("kind") != "glue"]
    for output in cell.outputs:
        if (kind := record(output).get("kind")) in ("caption", "table", "text"):
            text = output.data["text/markdown"]
            words, gap, table = text.partition("\n\n") if kind == "table" else (text, "", "")
            output.data["text/markdown"] = prose.render(words, where) + gap + table
        output.get("metadata", {}).pop(RECORD, None)


def _origin(run: ChapterRun, frozen: bool) -> str:
    """Say which run the saved results come from. ``frozen`` ones are written into the text."""
    which = f"a run at the `{run.profile}` size" if run.profile else "a run"
    changes = f" with {escape(', '.join(run.overrides))}" if run.overrides else ""
    what = "The numbers in this text" if frozen else "This notebook's first outputs"
    rerun = (
        "They stay as they are when you run it, so what you compute may differ from them."
        if frozen
        else "Running it replaces every result, in the text too, using the parameters below."
    )
    return (
        f"*{what} come from {which}{changes}, made on {run.facts['date']} "
        f"with netrecon {run.facts['versions']['netrecon']}. {rerun}*"
    )


def to_bytes(notebook: NotebookNode) -> bytes:
    """Spell a notebook. This skips nbformat's validation, which takes seconds for a book."""
    return (json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def save(notebook: NotebookNode, path: Path) -> None:
    """Write a notebook, making its folder if need be."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(to_bytes(notebook))
