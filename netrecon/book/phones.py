"""The part of the Sphinx extension that frees words from what scrolls sideways on a phone."""

import re
from typing import Any

from sphinx.application import Sphinx

_TAGGED = re.compile(
    r'(?s)(?P<opening><span class="eqno">)(?P<maths>(?:(?!</div>).)*?)'
    r"\\qquad \\text\{(?P<tag>\(paper: [^{}]*\))\}"
)
_PRINTED = re.compile(
    r'(?s)(<div class="output stream[^>]*><div[^>]*><pre><span></span>)(.*?</pre>)'
)
#: A line with punctuation, and with no gap that could line it up with the rows of a table.
_SENTENCE = re.compile(r"(?m)^(?!.*(?:  |<))(?=.*[.,:?](?: |$)).+$")


def free_words(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    """Put the paper's number for an equation beside ours, and let printed sentences wrap."""

    def with_sentences(printed: re.Match[str]) -> str:
        return printed[1] + _SENTENCE.sub(r'<span class="sentence">\g<0></span>', printed[2])

    if "body" in context:
        body = _TAGGED.sub(r"\g<opening>\g<tag> \g<maths>", context["body"])
        context["body"] = _PRINTED.sub(with_sentences, body)
