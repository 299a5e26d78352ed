"""Which code cells a page folds, and the words on the bar that opens each."""

import ast
from collections.abc import Iterable, Iterator

from nbformat import NotebookNode

from netrecon.book.contents import is_folded, tags
from netrecon.book.runs import record

#: The key, in the metadata of a cell that is to be folded, of a list of what the cell holds.
HOLDS = "netrecon_holds"


def contents_if_folded(cell: NotebookNode) -> list[str]:
    """Return what an executed cell holds, in phrases that follow "Show". Empty if it stays open."""
    statements = _statements(cell.source)
    only_talks = bool(statements) and all(
        line.startswith(("page.glue(", "page.say(")) for line in statements
    )
    if not (is_folded(cell) or "parameters" in tags(cell) or only_talks):
        return []
    if title := cell.metadata.get("title"):
        return [title]
    if "parameters" in tags(cell):
        return ["the parameters"]
    if any(line.startswith("page = Page(") for line in statements):
        return ["the set-up"]
    return _products(cell) or ["the supporting code"]


def _statements(source: str) -> list[str]:
    try:
        return [ast.unparse(line) for line in ast.parse(source).body]
    except SyntaxError:  # An IPython magic.
        return []


def _products(cell: NotebookNode) -> list[str]:
    """Name the code of each kind of output that a cell has."""
    phrases = {
        "figure": "the code for the figure",
        "table": "the code for the table",
        "text": "the code for the text",
        "html": "the code for the controls",
        "glue": "the values that other pages quote",
        None: "the code for the output",
    }
    found = []
    for output in cell.outputs:
        if record(output).get("drawing"):
            found.append("the code for the caption")
        elif phrase := phrases.get(record(output).get("kind")):
            found.append(phrase)
    return [phrase for phrase in found if phrase != phrases["glue"]] or found


def with_bars(cells: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
    """Fold the cells that are marked with ``HOLDS``. Neighbours share one bar."""
    joined: list[NotebookNode] = []
    for cell in cells:
        last = joined[-1] if joined else None
        if last and HOLDS in last.metadata and HOLDS in cell.metadata and not last.outputs:
            cell.source = f"{last.source}\n\n{cell.source}"
            cell.metadata[HOLDS] = joined.pop().metadata[HOLDS] + cell.metadata[HOLDS]
        joined.append(cell)
    for cell in joined:
        if HOLDS in cell.metadata:
            words = _in_one_phrase(cell.metadata.pop(HOLDS))
            cell.metadata["tags"] = sorted({*tags(cell), "hide-input"})
            prompts = {"code_prompt_show": f"Show {words}", "code_prompt_hide": f"Hide {words}"}
            cell.metadata["mystnb"] = prompts | cell.metadata.get("mystnb", {})
        yield cell


def _in_one_phrase(phrases: list[str]) -> str:
    """Join phrases without repeating their opening.

    >>> _in_one_phrase(["the set-up", "the code for the figure", "the code for the text"])
    'the set-up, the code for the figure and the text'
    """
    opening = "the code for "
    words: list[str] = []
    previous = ""
    for phrase in dict.fromkeys(phrases):
        words.append(phrase.removeprefix(opening) if previous.startswith(opening) else phrase)
        previous = phrase
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
