"""MyST as plain Markdown, for a notebook that is read away from the book."""

import base64
import copy
import mimetypes
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from nbformat import NotebookNode

from netrecon.book.contents import tags

#: The cell in which a student answers.
ANSWER = "# Your answer"
#: A directive, up to its closing fence or else to the end of the text.
_DIRECTIVE = re.compile(
    r"^(?P<fence>(?P<indent>[ \t>]*)(?P<marks>`{3,}|~{3,}|:{3,}))[ \t]*\{(?P<name>[\w:-]+)\}"
    r"(?P<argument>.*)\n?(?P<body>(?s:.*?))(?:^[ \t>]*(?P=marks)[`~:]*[ \t]*$|\Z)",
    re.MULTILINE,
)
_SOLUTION = re.compile(_DIRECTIVE.pattern.replace(r"[\w:-]+", "solution(?:-start|-end)?"), re.M)
_OPTIONS = re.compile(r"\A(?:---\n(?s:.*?)\n---\n|(?:[ \t]*:[\w-]+:.*\n?)+)")
_IMAGE = re.compile(r"""(!\[[^\]]*\]\(|<img\b[^>]*?\bsrc=["'])([^)"'\s]+)""")


def without_solutions(cells: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
    """Drop cells tagged ``solution``, and solution directives, which may span cells."""
    hidden = False
    for cell in cells:
        if "solution" in tags(cell):
            continue
        if cell.cell_type != "markdown":
            if not hidden or cell.source == ANSWER:
                yield cell
            continue
        kept = []
        position = 0
        for match in _SOLUTION.finditer(cell.source):
            if not hidden:
                kept.append(cell.source[position : match.start()])
            if match["name"] != "solution":
                hidden = match["name"] == "solution-start"
            position = match.end()
        if not hidden:
            kept.append(cell.source[position:])
        cell.source = "".join(kept)
        if cell.source.strip():
            yield cell


def tag_solutions(cells: list[NotebookNode]) -> None:
    """Give the tag ``solution`` to each cell that holds nothing but a part of a solution."""
    rest = copy.deepcopy(cells)
    kept = {id(cell) for cell in without_solutions(rest)}
    for cell, remainder in zip(cells, rest, strict=True):
        if id(remainder) not in kept and cell.source.strip():
            cell.metadata["tags"] = sorted({*tags(cell), "solution"})


def without_directives(text: str) -> str:
    """Spell directives and labels in plain Markdown. Boxes become quotations."""

    def plain(match: re.Match[str]) -> str:
        name, argument = match["name"].removesuffix("-start"), match["argument"].strip()
        body = _OPTIONS.sub("", match["body"]).strip("\n")
        if name.startswith("code"):
            return f"```{argument}\n{body}\n```"
        if name == "math":
            return f"$$\n{body}\n$$"
        body = without_directives(body)
        if name in ("figure", "image"):
            return f"![]({argument})\n\n{body}"
        if name.endswith("-end"):
            return ""
        if name == "admonition":
            title = f"**{argument}**"
        elif name == "solution":
            title = "**Solution**"
        else:
            title = f"**{name.capitalize()}** {argument}"
        return quoted(f"{title}\n\n{body}")

    return re.sub(r"(?m)^\([\w:-]+\)=\n", "", _DIRECTIVE.sub(plain, text))


def quoted(text: str) -> str:
    """Return the text as a quotation, which is Markdown's nearest thing to a box."""
    return "\n".join(f"> {line}" for line in text.splitlines())


def with_images(text: str, folder: Path, root: Path) -> str:
    """Put the images that lie beside a chapter into its text."""

    def embed(match: re.Match[str]) -> str:
        path = root / match[2][1:] if match[2].startswith("/") else folder / match[2]
        kind = mimetypes.guess_type(path.name)[0] or ""
        if ":" in match[2] or not kind.startswith("image/") or not path.is_file():
            return match[0]
        return f"{match[1]}data:{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"

    return _IMAGE.sub(embed, text)
