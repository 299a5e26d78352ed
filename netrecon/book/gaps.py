"""Leave out of a prose page what rests on chapters that were dropped or not run.

A passage rests on the chapters whose values it quotes, and on those that it names in a comment
such as ``<!-- needs: limits contagion -->``.
"""

import re
from collections.abc import Collection

from netrecon.book.contents import Book, BuildError
from netrecon.book.prose import outside_code

_NEEDS = re.compile(r"\n?[ \t]*<!--\s*needs:([\w\s,-]*?)-->")
_QUOTED = re.compile(r"\{\{\s*([\w-]+)\.")
#: The start of a table's row or of a list's item.
_ITEM = re.compile(r"(?m)^(?=\||[-*+] |\d+\. )")


def without_gaps(text: str, book: Book, run: Collection[str], where: str) -> tuple[str, list[str]]:
    """Return the text less such paragraphs, items and rows, and the chapters that they need.

    ``run`` names the chapters that have been run, and ``where`` the page.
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

    def change(part: str) -> str:
        paragraphs = re.split(r"(\n\s*\n)", part)
        return "".join(keep(item) for paragraph in paragraphs for item in _ITEM.split(paragraph))

    return outside_code(text, change), sorted(missing)
