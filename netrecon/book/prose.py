"""Fill in a text's glued values, citations and cross-references.

A chapter links to citations, figures and equations in Markdown that reads well in Jupyter. Any
text may also hold ``{{key:.2f}}`` and ``[@key]``. :class:`WebProse` turns all these into MyST for
the site, and :class:`NotebookProse` into Markdown that needs no book.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

from pybtex.richtext import Text

from netrecon._support.markup import escape, format_number
from netrecon.book.contents import Book, BuildError, Chapter
from netrecon.book.gaps import without_gaps, without_promises
from netrecon.book.passages import outside_code
from netrecon.book.runs import ChapterRun

_GLUE = r"\{\{\s*(?P<key>[A-Za-z_][\w.-]*)(?::(?P<spec>[^{}\n]*?))?\s*\}\}"
_CITATION = r"(?<![\w/.@-])@(\w(?:[\w:./+-]*\w)?)"
#: At each place the first alternative that fits is taken, so code and maths shield what they hold.
_TOKEN = re.compile(
    "|".join(
        [
            r"(?P<escaped>\\.)",
            r"(?P<role>\{(?P<kind>[a-z][\w:-]*)\}`(?P<content>[^`\n]+)`)",
            r"(?P<code>`[^`\n]+`)",
            r"(?P<maths>\$\$[^$]+\$\$|\$[^$]+\$)",
            rf"(?P<glue>{_GLUE})",
            rf"(?P<citations>\[{_CITATION}(?:\s*[;,]\s*{_CITATION})*"
            r"(?P<place>, [^\[\]@]+)?\](?!\())",
            rf"(?P<citation>(?<!\[){_CITATION})",
            r"(?P<link>\[(?P<text>[^\[\]]+)\]\((?P<target>#[\w-]+"
            r"|[\w./-]+\.(?:py|md|ipynb|bib)(?:#[\w:./+-]+)?)\))",
        ]
    )
)
#: The words of a link that say only what kind of thing it leads to, and that its number replaces.
_BARE = re.compile(r"(?i)(?:(?:the|this|that)\s+)?(?:figure|table|equation)")
NOT_RUN = "(not run)"


class Target(NamedTuple):
    """Something with a number, to which a text can refer."""

    chapter: str
    name: str
    kind: str  #: "figure", "table" or "equation"


def quotes_values(chapter: Chapter) -> bool:
    """Whether a chapter's Markdown may hold glued values, which only a run can fill in."""
    texts = (cell.source for cell in chapter.notebook.cells if cell.cell_type == "markdown")
    return any(re.search(_GLUE, text) for text in texts)


class Prose(ABC):
    """The texts of one page.

    Parameters
    ----------
    book, runs
        The sources, and the chapters that have been run.
    chapter
        The chapter that the page shows, or None for a prose page.
    path
        A prose page's file, relative to the book's folder.
    """

    def __init__(
        self, book: Book, runs: Mapping[str, ChapterRun], chapter: str | None, path: str = ""
    ) -> None:
        self.book = book
        self.runs = runs
        self.chapter = chapter
        self.folder = (book.root / (book.chapters[chapter].source if chapter else path)).parent
        #: The chapters whose results have been put into the texts so far.
        self.used: set[str] = set()

    def render(self, text: str, where: str) -> str:
        """Return the finished text. ``where`` names it in the message of a failure."""
        if self.chapter:  # A prose page has done this, and for chapters that were not run too.
            text, _ = without_gaps(text, self.book, self.book.chapters, where)
        text = without_promises(text, self.was_dropped)
        try:
            return outside_code(text, lambda part: _TOKEN.sub(self._token, part))
        except BuildError as error:
            raise BuildError(f"{where}: {error}") from None

    def _token(self, match: re.Match[str]) -> str:
        if match["glue"]:
            return self._glue(match, escape, lambda number: number.replace("-", "−"))
        if match["code"]:
            return re.sub(_GLUE, lambda m: self._glue(m, _in_code, str), match[0])
        if match["maths"]:
            return re.sub(_GLUE, lambda m: self._glue(m, _in_maths, _number_in_maths), match[0])
        if match["role"]:
            return self.role(match["kind"], match["content"])
        if match["citations"] or match["citation"]:
            keys = self.keys(re.findall(_CITATION, match[0]))
            return self.cite(keys, bool(match["citations"]), match["place"] or "")
        if not match["link"]:
            return match[0]
        text, target = _TOKEN.sub(self._token, match["text"]), match["target"]
        if ".bib#" in target:
            return self.cite_as(text, *self.keys([target.partition("#")[2]]))
        path, _, name = target.partition("#")
        owner = self.chapter_at(path) if path else self.chapter
        if not owner or not name:
            return self.link(text, target)
        if kind := self._kind_of(owner, name):
            return self.refer(Target(owner, name, kind), text)
        if owner not in self.runs:
            return self.link(text, path or target)
        if _BARE.fullmatch(text):
            of = f" in {owner}" if path else ""
            what = "equation" if text.endswith("quation") else "figure or table"
            raise BuildError(f"no {what} is named {name}{of}.")
        return self.link(text, target)

    def chapter_at(self, path: str) -> str | None:
        """Return the name of the chapter that a link leads to, even one that was dropped."""
        name, suffix = PurePosixPath(path).stem, PurePosixPath(path).suffix
        if suffix != ".md":
            return name if self.book.has_source(name) else None
        chapter = self.book.chapters.get(name)
        return name if chapter and chapter.source.suffix == ".md" else None

    def was_dropped(self, path: str) -> bool:
        """Whether a link leads to a chapter or a page that is no longer in ``_toc.yml``."""
        if chapter := self.chapter_at(path):
            return chapter not in self.book.chapters
        page = self.book.root / path[1:] if path.startswith("/") else self.folder / path
        return path.endswith(".md") and self.book.was_dropped(page)

    def _kind_of(self, chapter: str, name: str) -> str | None:
        if chapter not in self.runs:
            return None
        if exhibit := self.runs[chapter].exhibits.get(name):
            return exhibit["kind"]
        return "equation" if name in self.book.chapters[chapter].equations else None

    def keys(self, keys: list[str]) -> list[str]:
        """Return citation keys as the bibliography spells them."""
        for key in keys:
            if key.lower() not in self.book.bibliography:
                raise BuildError(f"the bibliography has no entry {key}. For a plain @, write \\@.")
        return [self.book.bibliography[key.lower()].key for key in keys]

    def _glue(
        self, match: re.Match[str], text: Callable[[str], str], number: Callable[[str], str]
    ) -> str:
        run, key = self.find(match["key"])
        if run is None:
            return text(NOT_RUN)
        if key not in run.values:
            raise BuildError(f"{match[0]} is not a value that {run.name} glues.")
        value, spec = run.values[key], match["spec"] or ""
        try:
            if isinstance(value, str):
                return text(format(value, spec))
            return number(format_number(value, spec))
        except ValueError:
            raise BuildError(f"the format in {match[0]} does not suit {value!r}.") from None

    def find(self, reference: str) -> tuple[ChapterRun | None, str]:
        """Split ``chapter.key`` into the chapter's run, if there is one, and the key."""
        owner, _, key = reference.rpartition(".")
        owner = owner or self.chapter or ""
        if self.chapter not in (None, owner):
            raise BuildError(f"a chapter can use only its own values, and not {reference}.")
        if not self.book.has_source(owner):
            raise BuildError(f"{reference} does not start with the name of a chapter.")
        if owner in self.runs:
            self.used.add(owner)
        return self.runs.get(owner), key

    @abstractmethod
    def cite(self, keys: list[str], bracketed: bool, place: str = "") -> str:
        """Return a citation, all in brackets or with only the year. ``place`` is as in ", p. 3"."""

    @abstractmethod
    def cite_as(self, text: str, key: str) -> str:
        """Return a citation that was written as a link."""

    @abstractmethod
    def role(self, kind: str, content: str) -> str:
        """Return a MyST role."""

    @abstractmethod
    def link(self, text: str, target: str) -> str:
        """Return a link to another page."""

    @abstractmethod
    def refer(self, target: Target, text: str) -> str:
        """Return a link to a figure, a table or an equation."""


class WebProse(Prose):
    """Prose for the site and the PDF."""

    def cite(self, keys: list[str], bracketed: bool, place: str = "") -> str:
        if not self.book.prints_bibliography:
            return self._plain().cite(keys, bracketed, place)
        note = f"{{{place[2:]}}}" if place else ""
        return f"{{cite:{'p' if bracketed else 't'}}}`{','.join(keys)}{note}`"

    def cite_as(self, text: str, key: str) -> str:
        if not self.book.prints_bibliography:
            return self._plain().cite_as(text, key)
        if re.search(r"\(\d{4}\w?\)$", text):
            return self.cite([key], bracketed=False)
        if re.search(r", \d{4}\w?$", text):  # The sentence has its own brackets.
            return f"{{cite:alp}}`{key}`"
        return f"{text} {self.cite([key], bracketed=True)}"

    def _plain(self) -> Prose:
        return NotebookProse(self.book, self.runs, self.chapter)

    def role(self, kind: str, content: str) -> str:
        return f"{{{kind}}}`{content}`"

    def link(self, text: str, target: str) -> str:
        path, mark, anchor = target.partition("#")
        if self.chapter_at(path) in self.book.chapters:
            return f"[{text}]({path.rpartition('.')[0]}.ipynb{mark}{anchor})"
        return text if self.was_dropped(path) else f"[{text}]({target})"

    def refer(self, target: Target, text: str) -> str:
        label = f"{target.chapter}-{target.name}"
        is_bare = _BARE.fullmatch(text)
        if target.kind != "equation":
            return f"{{numref}}`{label}`" if is_bare else f"{text} ({{numref}}`{label}`)"
        if is_bare:
            text = "Equation" if text[0].isupper() else "equation"
        return f"{text} {{eq}}`{label}`"


class NotebookProse(Prose):
    """Prose for a notebook that is read away from the book."""

    def cite(self, keys: list[str], bracketed: bool, place: str = "") -> str:
        links = []
        for key in keys:
            entry = self.book.bibliography[key.lower()]
            people = entry.persons.get("author") or entry.persons.get("editor") or []
            names = [" ".join(p.prelast_names + p.last_names) for p in people]
            names = [_from_latex(x) for x in names or [entry.fields.get("title", key)]]
            authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
            year = entry.fields.get("year", "no date")
            links.append(
                self.cite_as(f"{authors}, {year}" if bracketed else f"{authors} ({year})", key)
            )
        return f"({'; '.join(links)}{place})" if bracketed else "; ".join(links)

    def cite_as(self, text: str, key: str) -> str:
        doi = self.book.bibliography[key.lower()].fields.get("doi")
        return f"[{text}](https://doi.org/{doi})" if doi else text

    def role(self, kind: str, content: str) -> str:
        if kind.startswith("cite"):
            keys = re.sub(r"\{.*?\}|\s", "", content).split(",")
            return self.cite(self.keys(keys), bracketed=not kind.startswith("cite:t"))
        return f"${content}$" if kind == "math" else re.sub(r"\s*<[^<>]*>$|%s", "", content)

    def link(self, text: str, target: str) -> str:
        path, _, name = target.partition("#")
        if not path:
            return f"[{text}]({target})"
        chapter = self.book.chapters.get(self.chapter_at(path) or "")
        if chapter and name and _BARE.fullmatch(text):
            return f"{text} in the chapter “{chapter.title}”"
        return text

    def refer(self, target: Target, text: str) -> str:
        if target.chapter == self.chapter:
            return f"[{text}](#{target.name})"
        return self.link(text, f"{target.chapter}.py#{target.name}")


def _from_latex(text: str) -> str:
    return str(Text.from_latex(text))


def _in_code(text: str) -> str:
    return " ".join(text.replace("`", "'").split())


def _in_maths(text: str) -> str:
    return r"\text{" + re.sub(r"[\\{}$%&#_^~]", " ", text) + "}"


def _number_in_maths(number: str) -> str:
    return number.replace(",", "{,}").replace("%", r"\%")
