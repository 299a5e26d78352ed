"""Who wrote the book and on what terms, as every page and notebook says it."""

import html
from collections.abc import Mapping
from typing import Any

from netrecon._support.markup import escape

#: The original's. A book whose ``_config.yml`` changes either is someone else's edition.
TITLE, AUTHOR = "Rebuilding banking networks", "The netrecon contributors"
_OWNERS = "the netrecon contributors"
_LICENCE, _LICENCE_URL = "CC BY 4.0", "https://creativecommons.org/licenses/by/4.0/"
_ORIGINAL = (
    f"“{TITLE}”, © 2026 {_OWNERS}. Its text is under {_LICENCE} and its code under the MIT "
    "licence. It is an independent companion to Maringer, Craig and Paterlini (2022). The "
    "paper's authors did not write it and have not endorsed it."
)


def as_text(config: Mapping[str, Any]) -> str:
    """Return the credit of a book with these settings. It is true of any page of an edition."""
    title, author = config.get("title", TITLE), config.get("author", AUTHOR)
    if (title, author) == (TITLE, AUTHOR):
        return _ORIGINAL
    by = "" if author == AUTHOR else f" by {author}"
    sentences = [f"This is “{title}”, an edition{by} with changes and additions of its own."]
    holder = str(config.get("copyright") or "").rstrip(".")
    if holder and _OWNERS not in holder:
        sentences.append(f"Those are © {holder}.")
    return " ".join([*sentences, f"Adapted from {_ORIGINAL}"])


def as_markdown(config: Mapping[str, Any]) -> str:
    """Return the credit for a notebook."""
    return escape(as_text(config)).replace(_LICENCE, f"[{_LICENCE}]({_LICENCE_URL})")


def as_html(config: Mapping[str, Any]) -> str:
    """Return the credit for a page's footer."""
    link = f'<a href="{_LICENCE_URL}">{_LICENCE}</a>'
    return html.escape(as_text(config), quote=False).replace(_LICENCE, link)
