"""Pieces of MyST that chapters and prose pages share: directives, exhibits and notices."""

import json
import re
from collections.abc import Iterable
from typing import Any

from netrecon.book import provenance
from netrecon.book.prose import WebProse
from netrecon.book.runs import RESULTS, ChapterRun


def directive(name: str, argument: str = "", body: str = "", /, **options: str) -> str:
    """Return a directive, with a fence that nothing in it can close."""
    length = max([3, *(len(run) + 1 for run in re.findall("`+", body))])
    fence = ("~" if "`" in argument else "`") * length
    lines = [f"{fence}{{{name}}} {argument}"]
    for key, value in options.items():
        lines.append(f":{key.rstrip('_')}: {json.dumps(value, ensure_ascii=False)}")
    if body:
        lines += ["", body]
    return "\n".join([*lines, fence])


def exhibit_block(chapter: str, exhibit: dict[str, Any], prose: WebProse, page: str) -> str:
    """Return a figure or table with its caption, and the links to its files.

    Only its own chapter gives it a label. Elsewhere the style sheet hides its number, which would
    read like one of the paper's.
    """
    name = exhibit["name"]
    label = f"{chapter}-{name}"
    caption = prose.render(exhibit["caption"], f"The caption of {name} in {chapter}")
    blocks = []
    options = {}
    if prose.chapter:
        options["name"] = label
    else:
        options["figclass" if exhibit["kind"] == "figure" else "class"] = "quoted"
    if exhibit["kind"] == "figure":
        image = f"/figures/{label}.*"
        options |= {"alt": exhibit["alt"], "width": "100%"}
        blocks.append(directive("figure", image, caption, **options))
    else:
        blocks.append(directive("table", caption, exhibit["body"], **options))

    address = "../" * page.count("/") + f"{RESULTS}/{chapter}/{name}"

    def link(suffix: str, text: str) -> str:
        return f'<a href="{address}.{suffix}" download="{label}.{suffix}">{text}</a>'

    links = []
    if exhibit["csv"] is not None:
        links.append(link("csv", f"Data of this {exhibit['kind']} (CSV)"))
    if vectors := [link(suffix, suffix.upper()) for suffix in sorted(exhibit.get("vectors", ()))]:
        links.append(f"Image ({', '.join(vectors)})")
    blocks.append(f'<p class="data-link">{" · ".join(links)}</p>')
    return "\n\n".join(blocks)


def with_notice(text: str, runs: Iterable[ChapterRun]) -> str:
    """Say under a page's title if its numbers are not those of the full, unchanged study."""
    notice = provenance.notice(list(runs))
    if not notice:
        return text
    title, words = notice
    return under_title(text, directive("admonition", title, words, class_="warning run-notice"))


def under_title(text: str, box: str) -> str:
    """Put a box under a page's title."""
    return re.sub(r"(?m)^# .*$", lambda title: f"{title[0]}\n\n{box}\n", text, count=1)
