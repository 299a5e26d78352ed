"""Leave out of a text what rests on missing chapters, and what promises a dropped page.

A passage rests on the chapters whose values it quotes, and on those that it names in a comment
such as ``<!-- needs: limits contagion -->``.
"""

import re
from collections.abc import Callable, Collection

from netrecon.book.contents import Book, BuildError
from netrecon.book.passages import each_passage

_NEEDS = re.compile(r"\n?[ \t]*<!--\s*needs:([\w\s,-]*?)-->(?!`)")
_QUOTED = re.compile(r"\{\{\s*([\w-]+)\.")
_LINK = re.compile(r"\[(?P<words>[^\[\]]+)\]\((?P<path>[\w./-]+)(?:#[^()\s]*)?\)")
#: What comes before a passage's first sentence: a heading, or the mark of an item or a quotation.
_LEAD = re.compile(r"\s*(?:#+ .*\n?)?(?:(?:[-*+>:]|\d+\.) )?")
_SENTENCE = re.compile(r"(?s).+?(?:[.?!][*”\")]*\s+(?=[A-Z\[`*$])|\Z)")


def without_gaps(text: str, book: Book, run: Collection[str], where: str) -> tuple[str, list[str]]:
    """Return the text less such paragraphs, items and rows, and the chapters that they need.

    ``run`` names the chapters that are at hand, and ``where`` the page.
    """
    missing: set[str] = set()

    def keep(passage: str) -> str:
        named = re.findall(r"[\w-]+", " ".join(_NEEDS.findall(passage)))
        for name in named:
            if not book.has_source(name):
                raise BuildError(f"{where} needs {name}, which is not the name of a chapter.")
        quoted = filter(book.has_source, _QUOTED.findall(passage))
        lacking = {*named, *quoted} - set(run)
        missing.update(lacking)
        return "" if lacking else _NEEDS.sub("", passage)

    return each_passage(text, keep), sorted(missing)


def without_promises(text: str, is_dropped: Callable[[str], bool]) -> str:
    """Return the text less what sends the reader to a file that ``is_dropped``.

    That is a sentence which opens with a link to it, or whose link says "chapter", and a row with
    a cell of nothing but such links. Any other link only mentions its page in passing.
    """

    def lost_links(words: str) -> list[re.Match[str]]:
        return [link for link in _LINK.finditer(words) if is_dropped(link["path"])]

    def is_promise(sentence: str) -> bool:
        return any(x.start() == 0 or "chapter" in x["words"] for x in lost_links(sentence))

    def leads_nowhere(cell: str) -> bool:
        rest, links = _LINK.subn("", cell)
        return 0 < links == len(lost_links(cell)) and not rest.strip(", ")

    def keep(passage: str) -> str:
        if not lost_links(passage):
            return passage
        if passage.startswith("|"):
            return "" if any(map(leads_nowhere, passage.split("|"))) else passage
        start = _LEAD.match(passage).end()  # type: ignore[union-attr]
        lead, words = passage[:start], passage[start:].rstrip()
        kept = "".join(x for x in _SENTENCE.findall(words) if not is_promise(x)).rstrip()
        return lead + kept + passage[start + len(words) :] if kept or "#" in lead else ""

    return each_passage(text, keep)
