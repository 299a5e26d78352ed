r"""Numbered equations, from a form that reads well in Jupyter.

A chapter names an equation by an anchor above it, and gives the paper's number as its tag::

    <a id="cost"></a>
    $$
    C = \sum_i c(d_i) \tag{paper: 3}
    $$

Both are optional. On the site and in the PDF the equation gets a number of ours as well.
"""

import re
from collections.abc import Iterator

_EQUATION = re.compile(
    r'^(?P<indent>[ \t]*)(?:<a id="(?P<name>[\w-]+)"></a>\s*)?'
    r"\$\$(?P<maths>(?:(?!\n\s*\n)[^$])+)\$\$(?P<myst_label> *\([^()\s]+\))?[ \t]*$",
    re.MULTILINE,
)
_TAG = re.compile(r"\s*\\tag\{([^{}]*)\}")


def names_in(text: str) -> list[str]:
    """Return the names that a text gives to its equations."""
    return [match["name"] for match in _EQUATION.finditer(text) if match["name"]]


def numbered(text: str, chapter: str, spare_names: Iterator[str] | None) -> str:
    """Label a text's equations in MyST, which makes Sphinx number them.

    An equation without a name takes one of ``spare_names``. If that is None it gets no number.
    """

    def labelled(match: re.Match[str]) -> str:
        if match["myst_label"]:
            return match[0]
        if match["name"]:
            name = match["name"]
        elif spare_names is not None:
            name = next(spare_names)
        else:
            return match[0]
        maths = _TAG.sub(r" \\qquad \\text{(\1)}", match["maths"]).strip()
        lines = ["$$", maths, f"$$ ({chapter}-{name})"]
        return "\n" + "".join(f"{match['indent']}{line}\n" for line in lines)

    return _EQUATION.sub(labelled, text)
