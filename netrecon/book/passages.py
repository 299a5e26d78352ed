"""Change a Markdown text piece by piece: around its code, or by paragraphs, items and rows."""

import re
from collections.abc import Callable

_FENCE = re.compile(r"^( *(`{3,})([^`\n]*)\n)((?s:.*?))(^ *\2 *$)", re.MULTILINE)
#: The start of a table's row or of a list's item.
_ITEM = re.compile(r"(?m)^(?=\||[-*+] |\d+\. )")


def outside_code(text: str, change: Callable[[str], str]) -> str:
    """Change all of a text but its fenced code. A fenced MyST directive counts as text."""
    parts, position = [], 0
    for match in _FENCE.finditer(text):
        opening, _, language, body, closing = match.groups()
        is_text = re.match(r"\{(?!code|raw|eval-rst|math)", language)
        body = outside_code(body, change) if is_text else body
        parts += [change(text[position : match.start()]), opening, body, closing]
        position = match.end()
    return "".join([*parts, change(text[position:])])


def each_passage(text: str, change: Callable[[str], str]) -> str:
    """Change each paragraph, each item of a list and each row of a table."""

    def change_all(part: str) -> str:
        paragraphs = re.split(r"(\n\s*\n)", part)
        return "".join(change(item) for paragraph in paragraphs for item in _ITEM.split(paragraph))

    return outside_code(text, change_all)
