"""The sources that Jupyter Book reads: chapters and prose pages, in MyST, and their images."""

import ast
import copy
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict

from netrecon.book import notebooks, provenance
from netrecon.book.contents import Book, BuildError, assignment, is_folded, tags
from netrecon.book.prose import NOT_RUN, WebProse, outside_code
from netrecon.book.runs import RESULTS, ChapterRun, record
from netrecon.book.schedule import say

#: Files that a page may use from anywhere in the book's folder.
_ASSETS = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".bib")
#: The opening words that mark exercises and solutions in Jupyter. The site has boxes instead.
_MARK = re.compile(r"\A(?:(\*\*)Exercise: |\*\*(?:Exercise|Solution)\.\*\*\s*)")
#: A figure, a table or a part of the provenance page, alone on a line of a prose page.
_BLOCK = re.compile(r"^\{\{\s*(\w+\.[\w-]+)\s*\}\}[ \t]*$", re.MULTILINE)


def site_sources(book: Book, runs: Mapping[str, ChapterRun]) -> dict[str, bytes]:
    """Return every file that Jupyter Book needs but ``_config.yml``, by its path."""
    files = {path.relative_to(book.root).as_posix(): path.read_bytes() for path in _assets(book)}
    toc = (book.root / "_toc.yml").read_text(encoding="utf-8")
    for name, chapter in book.chapters.items():
        toc = toc.replace(chapter.source.as_posix(), chapter.page)
        if name in runs:
            cells = list(_chapter_cells(runs[name], WebProse(book, runs, name)))
            for key, exhibit in runs[name].exhibits.items():
                if exhibit["png"]:
                    files[f"figures/{name}-{key}.png"] = exhibit["png"]
        else:
            text = f"This chapter has not been run. `netrecon book {name}` runs it."
            cells = [_markdown(f"# {chapter.title}\n\n{_directive('note', '', text)}")]
        files[f"{chapter.page}.ipynb"] = notebooks.to_bytes(notebooks.assemble(cells))
    files |= {path: _prose_page(book, runs, path).encode() for path in book.prose}
    return files | {"_toc.yml": toc.encode()}


def _assets(book: Book) -> Iterator[Path]:
    """Yield the images, and all else that lies in a folder of pages and is not a chapter."""
    chapters = {book.root / chapter.page for chapter in book.chapters.values()}
    pages = [*book.prose, *(chapter.page for chapter in book.chapters.values())]
    folders = {"book", *(page.split("/")[0] for page in pages)}
    for folder, inner, names in os.walk(book.root):
        skipped = (".", "_build", "__", "node_modules")
        inner[:] = [x for x in inner if not x.startswith(skipped) and "pyvenv.cfg" not in names]
        for path in (Path(folder, name) for name in names if not name.startswith(".")):
            beside = path.relative_to(book.root).parts[0] in folders
            is_source = path.with_suffix("") in chapters and path.suffix in (".py", ".md", ".ipynb")
            if path.suffix.lower() in _ASSETS or (beside and not is_source):
                yield path


def _markdown(text: str) -> NotebookNode:
    return from_dict({"cell_type": "markdown", "metadata": {}, "source": text})


def _directive(name: str, argument: str = "", body: str = "", /, **options: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", body))])
    fence = "~" * len(fence) if "`" in argument else fence  # Backticks would end the fence.
    lines = [
        f":{key.rstrip('_')}: {json.dumps(v, ensure_ascii=False)}" for key, v in options.items()
    ]
    return "\n".join(
        [f"{fence}{{{name}}} {argument}", *lines, *(["", body] if body else []), fence]
    )


def _exhibit(chapter: str, exhibit: dict[str, Any], prose: WebProse, page: str) -> str:
    """Return a figure or table with its caption and the link to its data."""
    label, up = f"{chapter}-{exhibit['name']}", "../" * page.count("/")
    caption = prose.render(exhibit["caption"], f"The caption of {exhibit['name']} in {chapter}")
    options = {"name": label} if prose.chapter else {}
    if exhibit["kind"] == "figure":
        image = f"/figures/{label}.png"
        block = _directive("figure", image, caption, alt=exhibit["alt"], width="100%", **options)
    else:
        block = _directive("table", caption, exhibit["body"], **options)
    link = f'href="{up}{RESULTS}/{chapter}/{exhibit["name"]}.csv" download="{label}.csv"'
    text = f"Data of this {exhibit['kind']} (CSV)"
    return f'{block}\n\n<p class="data-link"><a {link}>{text}</a></p>'


def _with_notice(text: str, runs: Iterable[ChapterRun]) -> str:
    """Say under a page's title if its numbers are not those of the full, unchanged study."""
    notice = provenance.notice(list(runs))
    if not notice:
        return text
    box = _directive("admonition", notice[0], notice[1], class_="warning run-notice")
    return _under_title(text, box)


def _under_title(text: str, box: str) -> str:
    return re.sub(r"(?m)^# .*$", lambda title: f"{title[0]}\n\n{box}\n", text, count=1)


def _prose_page(book: Book, runs: Mapping[str, ChapterRun], path: str) -> str:
    prose = WebProse(book, runs, None)

    def block(match: re.Match[str]) -> str:
        owner, _, key = match[1].partition(".")
        if owner == "build" and key in provenance.BLOCKS:
            prose.used.update(runs)
            return provenance.BLOCKS[key](book, runs)
        if owner in runs and key in runs[owner].exhibits:
            prose.used.add(owner)
            return _exhibit(owner, runs[owner].exhibits[key], prose, path)
        return prose.render(match[0], path)

    # Blocks are put in last, so that the results which they hold are not read as markup.
    blocks: list[str] = []

    def hold(match: re.Match[str]) -> str:
        blocks.append(block(match))
        return "\0"

    text = (book.root / path).read_text(encoding="utf-8")
    text = prose.render(outside_code(text, lambda part: _BLOCK.sub(hold, part)), path)
    text = re.sub("\0", lambda _: blocks.pop(0), text)
    if prose.missing:
        names = ", ".join(sorted(prose.missing))
        gaps = f"quotes chapters that were dropped or not run ({names}), so it shows “{NOT_RUN}”."
        say(f"Warning: {path} {gaps}")
        text = _under_title(text, _directive("warning", "", f"This page {gaps}"))
    return _with_notice(text, (runs[name] for name in runs if name in prose.used))


def _chapter_cells(run: ChapterRun, prose: WebProse) -> Iterator[NotebookNode]:
    exercises, titled = 0, False
    numbered = enumerate(copy.deepcopy(run.notebook.cells), 1)
    for solution, group in groupby(numbered, key=lambda pair: "solution" in tags(pair[1])):
        cells = list(group)
        if solution:
            if not exercises:
                raise BuildError(f"Chapter {run.name}, cell {cells[0][0]} solves no exercise.")
            label = f"{run.name}-exercise-{exercises}"
            yield _markdown(_directive("solution-start", label, class_="dropdown"))
        for number, cell in cells:
            if cell.cell_type == "code":
                yield from _code_cells(cell, run, prose)
                continue
            if cell.cell_type != "markdown":
                yield cell
                continue
            text = prose.render(cell.source, f"Chapter {run.name}, cell {number}")
            text = _MARK.sub(r"\1", text) if solution or "exercise" in tags(cell) else text
            if not titled and re.search(r"(?m)^# ", text):
                titled = True
                text = _with_notice(text, [run])
            if "exercise" in tags(cell):
                exercises += 1
                text = _directive("exercise", "", text, label=f"{run.name}-exercise-{exercises}")
            for kind in {"note", "warning"}.intersection(tags(cell)):
                text = _directive(kind, "", text)
            cell.source = text
            yield cell
        if solution:
            yield _markdown(_directive("solution-end"))


def _code_cells(cell: NotebookNode, run: ChapterRun, prose: WebProse) -> Iterator[NotebookNode]:
    """Yield a code cell with its plain outputs, and then its figures and tables."""
    outputs, cell.outputs = cell.outputs, [out for out in cell.outputs if not record(out)]
    if "parameters" in tags(cell):
        cell.source = _with_values(cell.source, run.changes)
    if is_folded(cell) or "parameters" in tags(cell) or _is_bookkeeping(cell.source):
        cell.metadata["tags"] = sorted({*tags(cell), "hide-input"})
    yield cell
    for output in outputs:
        kind = record(output).get("kind")
        if kind in ("figure", "table"):
            exhibit = run.exhibits[record(output)["name"]]
            yield _markdown(_exhibit(run.name, exhibit, prose, prose.book.chapters[run.name].page))
        elif kind == "text":
            yield _markdown(prose.render(output.data["text/markdown"], run.name))
        elif kind == "html":
            yield _markdown(_directive("raw", "html", output.data["text/html"]))


def _with_values(source: str, values: Mapping[str, Any]) -> str:
    """Return a cell of parameters as it would read with the values of this run."""
    lines = source.splitlines()
    for line in reversed(ast.parse(source).body):
        name, value = assignment(line)
        if values.get(name, value) != value:
            given = values[name]
            spelt = json.dumps(given, ensure_ascii=False) if isinstance(given, str) else repr(given)
            lines[line.lineno - 1 : line.end_lineno] = [f"{name} = {spelt}"]
    return "\n".join(lines)


def _is_bookkeeping(source: str) -> bool:
    """Whether a cell sets the page up, or only hands it text and values."""
    try:
        lines = [ast.unparse(line) for line in ast.parse(source).body]
    except SyntaxError:  # An IPython magic.
        return False
    talks = all(line.startswith(("page.glue(", "page.say(")) for line in lines)
    return talks or any(line.startswith("page = Page(") for line in lines)
