"""The sources that Jupyter Book reads: chapters and prose pages, in MyST, and their images."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import yaml

from netrecon.book import notebooks, provenance
from netrecon.book.cells import markdown_cell, page_cells
from netrecon.book.contents import Book
from netrecon.book.gaps import without_gaps
from netrecon.book.myst import directive, exhibit_block, under_title, with_notice
from netrecon.book.passages import outside_code
from netrecon.book.processes import say
from netrecon.book.prose import WebProse
from netrecon.book.runs import ChapterRun

#: Files that a page may use from anywhere in the book's folder.
_ASSETS = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".bib")
#: A figure, a table or a part of the provenance page, alone on a line of a prose page.
_BLOCK = re.compile(r"^\{\{\s*(\w+\.[\w-]+)\s*\}\}[ \t]*$", re.MULTILINE)


def site_sources(book: Book, runs: Mapping[str, ChapterRun]) -> dict[str, bytes]:
    """Return every file that Jupyter Book needs but ``_config.yml``, by its path."""
    files = {path.relative_to(book.root).as_posix(): path.read_bytes() for path in _assets(book)}
    toc = yaml.safe_dump(book.toc)
    for name, chapter in book.chapters.items():
        toc = toc.replace(chapter.source.as_posix(), chapter.page)
        if name in runs:
            cells = page_cells(runs[name], WebProse(book, runs, name))
            for key, exhibit in runs[name].exhibits.items():
                for suffix, image in exhibit["images"].items():
                    if suffix != "svg":  # The site takes the PNG, and LaTeX the PDF.
                        files[f"figures/{name}-{key}.{suffix}"] = image
        else:
            text = f"This chapter has not been run. `netrecon book {name}` runs it."
            cells = [markdown_cell(f"# {chapter.title}\n\n{directive('note', '', text)}")]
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
            if path.name == notebooks.CONTENTS:
                continue
            beside = path.relative_to(book.root).parts[0] in folders
            is_source = path.with_suffix("") in chapters and path.suffix in (".py", ".md", ".ipynb")
            if path.suffix.lower() in _ASSETS or (beside and not is_source):
                yield path


def _prose_page(book: Book, runs: Mapping[str, ChapterRun], path: str) -> str:
    prose = WebProse(book, runs, None, path)

    def block(match: re.Match[str]) -> str:
        owner, _, key = match[1].partition(".")
        if owner == "build" and key in provenance.BLOCKS:
            prose.used.update(runs)
            return provenance.BLOCKS[key](book, runs)
        if owner in runs and key in runs[owner].exhibits:
            prose.used.add(owner)
            return exhibit_block(owner, runs[owner].exhibits[key], prose, path)
        return prose.render(match[0], path)

    # Blocks are put in last, so that the results which they hold are not read as markup.
    blocks: list[str] = []

    def hold(match: re.Match[str]) -> str:
        blocks.append(block(match))
        return "\0"

    text, missing = without_gaps((book.root / path).read_text(encoding="utf-8"), book, runs, path)
    text = prose.render(outside_code(text, lambda part: _BLOCK.sub(hold, part)), path)
    text = re.sub("\0", lambda _: blocks.pop(0), text)
    if missing:
        chapters = f"chapters that were dropped or not run ({', '.join(missing)})"
        say(f"Warning: {path} quotes {chapters}. Those passages are left out.")
        box = directive("warning", "", f"This page leaves out passages that rest on {chapters}.")
        text = under_title(text, box)
    return with_notice(text, (runs[name] for name in runs if name in prose.used))
