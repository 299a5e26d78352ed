"""A book's sources: the pages that ``_toc.yml`` lists, and each chapter's parameters."""

import ast
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import yaml
from nbformat import NotebookNode
from pybtex.database import Entry, parse_file
from pybtex.exceptions import PybtexError

from netrecon.book import equations
from netrecon.errors import InputError

#: Parameters that say where a chapter runs, and do not change its results.
MACHINE_PARAMETERS = ("workers", "scheduler")
#: The working folder of the build and of Jupyter Book.
WORK = ".cache/book"
#: Where studies are cached, unless the variable NETRECON_CACHE names another folder.
STUDIES = ".cache/netrecon"
#: The page to which citations link. It stays in the book for as long as its file does.
BIBLIOGRAPHY = "book/bibliography.md"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_CODE_CELL = re.compile(r"(?m)^`{3,}\{code-cell\}")


class BuildError(Exception):
    """A chapter or a page could not be built. The message says which, and why."""


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return cell.metadata.get("tags", [])


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """Return the cells of a notebook that hold code."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def is_folded(cell: NotebookNode) -> bool:
    """Whether a cell's code is to be folded, by its tag or because it is collapsed in Jupyter.

    A solution is collapsed in Jupyter too, but a page folds it as a whole.
    """
    collapsed = cell.metadata.get("jupyter", {}).get("source_hidden", False)
    return "hide-input" in tags(cell) or (collapsed and "solution" not in tags(cell))


@dataclass(frozen=True)
class Chapter:
    """A Jupytext script, a notebook or a MyST file with code, as a notebook that has not run."""

    name: str
    title: str
    notebook: NotebookNode
    defaults: dict[str, Any]
    source: Path  #: relative to the book's folder

    @classmethod
    def read(cls, path: Path, root: Path | None = None) -> "Chapter":
        formats = {".py": "py:percent", ".md": "md:myst", ".ipynb": "ipynb"}
        try:
            notebook = jupytext.reads(path.read_text("utf-8-sig"), fmt=formats[path.suffix])
        except Exception as error:  # Each format's parser raises its own kinds.
            raise InputError(f"{path.name} cannot be read as a notebook: {error}") from error
        notebook = nbformat.v4.upgrade(notebook, 4, notebook.nbformat_minor)
        notebook.metadata = {"kernelspec": KERNEL}
        # A notebook that papermill has run holds the values of that run in a cell of their own.
        cells = notebook.cells = [x for x in notebook.cells if "injected-parameters" not in tags(x)]
        for cell in cells:
            if cell.cell_type == "code":
                cell.outputs = []
                cell.execution_count = None
        text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        if not (title := re.search(r"(?m)^# (.+)", text)):
            raise InputError(f"{path.name} must have a Markdown cell that gives its # title.")
        source = "\n".join(cell.source for cell in cells if "parameters" in tags(cell))
        try:
            defaults = dict(assignment(line) for line in ast.parse(source).body)
        except (SyntaxError, ValueError) as error:
            raise InputError(
                f"The parameters cell of {path.name} may hold only lines such as seed = 0."
            ) from error
        place = path.relative_to(root or path.parent)
        return cls(path.stem, title[1].strip(), notebook, defaults, place)

    @property
    def page(self) -> str:
        """The chapter's place in the site, such as ``notebooks/six_banks``."""
        return self.source.with_suffix("").as_posix()

    @property
    def code(self) -> list[str]:
        return [cell.source for cell in code_cells(self.notebook)]

    @cached_property
    def equations(self) -> list[str]:
        """The names that it gives to equations."""
        texts = (cell.source for cell in self.notebook.cells if cell.cell_type == "markdown")
        return [name for text in texts for name in equations.names_in(text)]

    def has_tag(self, tag: str) -> bool:
        return any(tag in tags(cell) for cell in self.notebook.cells)

    def folder(self, root: Path) -> Path:
        """Return where it runs: a script in the book's folder, and any other in its own."""
        return root if self.source.suffix == ".py" else root / self.source.parent

    def settings(self, values: dict[str, Any]) -> dict[str, Any]:
        """Return the parameters on which its results depend, given some values."""
        own = (key for key in self.defaults if key not in MACHINE_PARAMETERS)
        return {key: values.get(key, self.defaults[key]) for key in own}


#: A chapter, and values for its parameters. Those that it does not declare are passed over.
Job = tuple[Chapter, dict[str, Any]]


def assignment(line: ast.stmt) -> tuple[str, Any]:
    """Return the name and the value in a line such as ``seed = 0``."""
    match line:
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value) if value:
            return name, ast.literal_eval(value)
    raise ValueError(ast.unparse(line))


class Book:
    """The sources under ``root``.

    Attributes
    ----------
    chapters : dict of Chapter
        By name, in reading order.
    prose : list of str
        The Markdown pages, relative to the root.
    toc : dict
        The table of contents, less any part whose pages have all been dropped, and with the
        bibliography.
    """

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.config = self._read_yaml("_config.yml")
        self.chapters: dict[str, Chapter] = {}
        self.prose: list[str] = []
        self.toc = _without_empty_parts(self._read_yaml("_toc.yml"))
        for entry in _files(self.toc):
            suffixes = [""] if entry.endswith(".md") else [".py", ".md", ".ipynb"]
            stem = entry.removesuffix(".py").removesuffix(".ipynb")
            options = [self.root / f"{stem}{suffix}" for suffix in suffixes]
            source = next(filter(Path.is_file, options), None)
            if source is None:
                raise InputError(
                    f"_toc.yml lists {entry}, but there is no {stem}.md, .py or .ipynb."
                )
            if source.suffix == ".md" and not _CODE_CELL.search(source.read_text("utf-8")):
                self.prose.append(source.relative_to(self.root).as_posix())
            elif source.stem in self.chapters:
                raise InputError(f"Two chapters are named {source.stem}. Rename one.")
            else:
                self.chapters[source.stem] = Chapter.read(source, self.root)
        if (self.root / BIBLIOGRAPHY).is_file() and not self.prints_bibliography:
            self.prose.append(BIBLIOGRAPHY)
            _append_page(self.toc, BIBLIOGRAPHY)
            del self.prints_bibliography

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The number that the site gives to each chapter or page, by the name of its file.

        If no part is numbered, the chapters that hold code are counted.
        """
        parts = [part for part in self.toc.get("parts", []) if part.get("numbered")]
        files = [entry.get("file") for part in parts for entry in part.get("chapters", [])]
        names = [Path(file).stem for file in files if file] or self.chapters
        return {name: number for number, name in enumerate(names, 1)}

    @property
    def repository(self) -> str | None:
        """The address that ``_config.yml`` gives for the book's repository."""
        return (self.config.get("repository") or {}).get("url")

    @cached_property
    def bibliography(self) -> dict[str, Entry]:
        """The entries of the ``.bib`` files, by their keys in lower case."""
        files = self.config.get("bibtex_bibfiles", [])
        try:
            found = [parse_file(self.root / path).entries for path in files]
        except PybtexError as error:
            raise BuildError(f"The bibliography cannot be read: {error}") from None
        return {key.lower(): entry for entries in found for key, entry in entries.items()}

    def _read_yaml(self, name: str) -> dict[str, Any]:
        require_file(self.root, name)
        try:
            content = yaml.safe_load((self.root / name).read_text(encoding="utf-8"))
        except yaml.YAMLError as error:
            raise InputError(f"{name} is not valid YAML: {error}") from error
        if not isinstance(content, dict):
            raise InputError(f"{name} must hold keys and values.")
        return content

    def has_source(self, chapter: str) -> bool:
        """Whether a chapter's file exists. It may have been dropped from ``_toc.yml``."""
        if chapter in self.chapters:
            return True
        files = [self.root / "notebooks" / f"{chapter}.{x}" for x in ("py", "md", "ipynb")]
        return any(map(Path.is_file, files)) or chapter in self._code_among_pages

    @cached_property
    def _code_among_pages(self) -> set[str]:
        """The names of the chapters that lie in ``book``, among the prose pages."""
        return {
            path.stem
            for path in (self.root / "book").rglob("*.*")
            if path.suffix in (".py", ".ipynb")
            or (path.suffix == ".md" and _CODE_CELL.search(path.read_text("utf-8")))
        }

    def was_dropped(self, page: Path) -> bool:
        """Whether a Markdown page exists, but is not in ``_toc.yml``."""
        return page.is_file() and page.resolve() not in self._listed_pages

    @cached_property
    def _listed_pages(self) -> set[Path]:
        return {(self.root / path).resolve() for path in self.prose}

    @cached_property
    def prints_bibliography(self) -> bool:
        """Whether some page holds the bibliography, to which citations link."""
        texts = [(self.root / path).read_text("utf-8") for path in self.prose]
        texts += [cell.source for x in self.chapters.values() for cell in x.notebook.cells]
        return any("{bibliography}" in text for text in texts)

    def choose(self, names: Iterable[str]) -> list[Chapter]:
        """Return the named chapters in reading order, or all of them if none is named."""
        wanted = {Path(name).stem for name in names}
        if unknown := sorted(wanted - set(self.chapters)):
            raise InputError(
                f"Unknown chapter {', '.join(unknown)}. Choose from: {', '.join(self.chapters)}."
            )
        return [chapter for name, chapter in self.chapters.items() if name in wanted or not wanted]


def require_file(root: Path, name: str) -> None:
    """Refuse a folder that lacks one of the files which make it a book."""
    if not (root / name).is_file():
        raise InputError(
            f"There is no {name} in {root}. Run this in the book's folder, "
            "or make one with: netrecon init DIR"
        )


def _without_empty_parts(toc: dict[str, Any]) -> dict[str, Any]:
    if "parts" not in toc:
        return toc
    parts = [part for part in toc.pop("parts") or [] if not _is_empty(part)]
    return toc | {"parts": parts} if parts else toc


def _append_page(toc: dict[str, Any], page: str) -> None:
    if "parts" in toc:
        toc["parts"].append({"caption": "Reference", "chapters": [{"file": page}]})
    else:
        key = "sections" if toc.get("format") == "jb-article" else "chapters"
        toc[key] = [*(toc.get(key) or []), {"file": page}]


def _is_empty(part: Any) -> bool:
    return isinstance(part, dict) and "file" not in part and not part.get("chapters")


def _files(node: Any) -> Iterator[str]:
    """Yield every page of a table of contents, in order."""
    if isinstance(node, list):
        for child in node:
            yield from _files(child)
    elif isinstance(node, dict):
        yield from (str(node[key]) for key in ("root", "file") if key in node)
        for child in node.values():
            yield from _files(child)
