"""Notebooks that stand alone: to download, to launch, and for students."""

import copy
import json
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from netrecon._support.markup import escape
from netrecon.book import credit, plain, slides
from netrecon.book.contents import KERNEL, Book, Chapter, code_cells, is_folded, tags
from netrecon.book.page import RECORD
from netrecon.book.prose import NotebookProse
from netrecon.book.runs import ChapterRun, record

#: The list of the chapters, named so that it comes first in a folder.
CONTENTS = "00_contents.ipynb"


def standalone(
    book: Book, run: ChapterRun | Chapter, *, solutions: bool = True, package: str | None = None
) -> NotebookNode:
    """Return a chapter in plain Markdown, with its default parameters, folded code and slides.

    Without ``solutions`` there are no outputs either, and a code cell follows each exercise.
    ``package`` is what pip needs to install netrecon, if that is known. A chapter that
    has not been run will do, unless its text quotes glued values.
    """
    runs = {run.name: run} if isinstance(run, ChapterRun) else {}
    prose = NotebookProse(book, runs, run.name)
    source = copy.deepcopy(run.notebook.cells)
    plain.tag_solutions(source)
    if not solutions:
        source = list(plain.without_solutions(_with_room_to_answer(source)))
    cells = []
    for number, cell in enumerate(source, 1):
        where = f"Chapter {run.name}, cell {number}"
        cells.append(cell)
        if is_folded(cell) or "solution" in tags(cell):  # For JupyterLab and VS Code, and Colab.
            cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
        if cell.cell_type == "code":
            is_caption = any(record(output).get("drawing") for output in cell.outputs)
            if is_caption and "solution" not in tags(cell):
                slides.keep_with_previous(cell)
            _finish_outputs(cell, prose, where)
            if "solution" in tags(cell):
                cell.metadata.jupyter["outputs_hidden"] = cell.metadata["collapsed"] = True
        else:
            _finish_text(cell, prose, where)
    notes = [_place(book, run.name), _installing(package)]
    if runs and (solutions or prose.used):
        notes.append(_origin(runs[run.name], frozen=bool(prose.used)))
    notes.append(credit.as_markdown(book.config))
    cells.insert(1, slides.skip(new_markdown_cell("\n\n".join(filter(None, notes)))))
    notebook = assemble(slides.as_slides(cells))
    if not solutions:
        for cell in code_cells(notebook):
            cell.outputs = []
            cell.execution_count = None
    return notebook


def _with_room_to_answer(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """Add an empty cell after each exercise that is not followed by code for the student."""
    for cell, following in zip_longest(cells, cells[1:]):
        yield cell
        if "exercise" not in tags(cell) and "{exercise" not in cell.source:
            continue
        is_solved = "{solution" in cell.source.rpartition("{exercise")[2]
        if is_solved or following is None or not _is_starter(following):
            yield slides.skip(new_code_cell(plain.ANSWER))


def _is_starter(cell: NotebookNode) -> bool:
    is_open_code = cell.cell_type == "code" and not is_folded(cell)
    return "starter" in tags(cell) or (is_open_code and "solution" not in tags(cell))


def reading_order(book: Book, links: Mapping[str, str]) -> NotebookNode:
    """Return a notebook that lists the chapters in order, with ``links`` to those it names."""
    lines = [f"# {book.config.get('title', 'Contents')}", "", "The chapters, in reading order:", ""]
    for name, chapter in book.chapters.items():
        title = f"[{chapter.title}]({quote(links[name])})" if name in links else chapter.title
        mark = f"{book.numbers[name]}." if name in book.numbers else "-"
        lines.append(f"{mark} {title} (`{name}`)")
    return assemble([new_markdown_cell("\n".join([*lines, "", credit.as_markdown(book.config)]))])


def assemble(cells: list[NotebookNode]) -> NotebookNode:
    """Return a notebook of these cells, numbered so that equal notebooks are equal files."""
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return nbformat.from_dict(
        {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    )


def _finish_text(cell: NotebookNode, prose: NotebookProse, where: str) -> None:
    text = prose.render(plain.without_directives(cell.source), where)
    text = plain.with_images(text, prose.folder, prose.book.root)
    if "note" in tags(cell) or "warning" in tags(cell):
        text = plain.quoted(text)
    if "exercise" in tags(cell) and not text.startswith("**Exercise"):
        text = f"**Exercise.** {text}"
    cell.source = text


def _finish_outputs(cell: NotebookNode, prose: NotebookProse, where: str) -> None:
    cell.outputs = [output for output in cell.outputs if record(output).get("kind") != "glue"]
    for output in cell.outputs:
        if (kind := record(output).get("kind")) in ("caption", "table", "text"):
            text = output.data["text/markdown"]
            words, gap, table = text.partition("\n\n") if kind == "table" else (text, "", "")
            output.data["text/markdown"] = prose.render(words, where) + gap + table
        output.get("metadata", {}).pop(RECORD, None)


def _place(book: Book, name: str) -> str:
    """Say where a chapter comes in the book."""
    if name not in book.numbers:
        return ""
    names = list(book.numbers)
    position = names.index(name)
    sentences = [f"This is chapter {position + 1} of {len(names)}."]
    if position > 0:
        sentences.append(f"It follows `{names[position - 1]}`.")
    if position + 1 < len(names):
        sentences.append(f"The next is `{names[position + 1]}`.")
    return f"*{' '.join(sentences)}*"


def _installing(package: str | None) -> str:
    """Say how to get the package that the notebook imports."""
    if package:
        how = f'Run `%pip install "{package}"` in a cell.'
    else:
        how = (
            "This book has no address from which pip could fetch it. Get its source folder or its "
            "wheel (a `.whl` file) from whoever gave you this notebook, and run "
            "`%pip install PATH` in a cell, with the path of that folder or file."
        )
    return (
        f"**To run this notebook, install netrecon.** {how} Do not install it by its name alone: "
        "on the public package index, that name belongs to an unrelated project."
    )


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
