"""What a chapter hands to its page: paragraphs, figures and tables.

Each call shows an ordinary notebook output, and attaches a *record* to that output's metadata.
The build reads the records from the executed notebook, so running a chapter writes no files.
"""

from __future__ import annotations

import inspect
import itertools
import os
import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from netrecon._support.markup import refuse_control_characters, to_csv, to_markdown
from netrecon._support.progress import BUILDING
from netrecon.book import images
from netrecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PROFILES = ("quick", "paper")
#: The key of a record in an output's metadata.
RECORD = "netrecon"
#: The longest text that can be glued.
MAX_GLUED_TEXT = 300
_LOCAL_LINK = re.compile(r"\[([^\[\]]+)\]\(([\w./-]+\.(?:py|md|bib))(?:#[^)]*)?\)")
#: A hyphen that starts a number, or else code or maths, which stay as they are.
_NEGATIVE = re.compile(r"(`[^`]*`|\$[^$]*\$)|(?<![\w/#.)|:-])-(?=\d)")
#: A number for each *drawing*: a figure that the notebook has shown by itself, with no caption.
_drawings: WeakKeyDictionary[Figure, int] = WeakKeyDictionary()
_drawing_numbers = itertools.count(1)


class Page:
    """The page that a chapter is writing. Creating it applies the figure theme.

    Parameters
    ----------
    name
        The chapter's file name, without ``.py``.
    profile
        ``"quick"`` or ``"paper"``.

    Raises
    ------
    InputError
        If the profile is unknown.
    """

    def __init__(self, name: str, profile: str = "quick") -> None:
        from netrecon.figures.theme import use_theme

        if profile not in PROFILES:
            raise InputError(f"profile must be one of {', '.join(PROFILES)}, not {profile!r}.")
        self.name, self.profile = name, profile
        use_theme()
        _watch_drawings()

    def say(self, text: str) -> None:
        """Show a paragraph of Markdown, usually an f-string that states results.

        Indentation is removed, and a hyphen before a number becomes a minus sign.

        Parameters
        ----------
        text
            Markdown. If it has TeX, write it as a raw string.

        Raises
        ------
        InputError
            If the text holds a control character, as TeX does in a string that is not raw.
        """
        refuse_control_characters(text, "The paragraph")
        text = _NEGATIVE.sub(lambda match: match[1] or "−", inspect.cleandoc(text))
        _show({"text/markdown": _linked(text)}, kind="text")

    def glue(self, **values: Any) -> None:
        """Hand numbers and short texts to the Markdown pages, which write ``{{chapter.key}}``.

        Nothing is shown.

        Parameters
        ----------
        values
            Each key's number, or its text of at most 300 characters.

        Raises
        ------
        InputError
            If a value is anything else, even a boolean.
        """
        plain = {key: _plain(key, value) for key, value in values.items()}
        # Values travel as text because JSON has no NaN.
        typed = {key: [type(value).__name__, str(value)] for key, value in plain.items()}
        if BUILDING in os.environ:
            _show({"text/plain": ""}, kind="glue", values=typed)

    def figure(
        self,
        name: str,
        figure: Figure,
        *,
        data: pd.DataFrame | None = None,
        caption: str,
        alt: str,
        timings: bool | list[str] = False,
    ) -> None:
        """Show and close a figure. Its page offers the image as SVG and PDF.

        A figure that an earlier cell has shown gets its caption, and is not shown again.

        Parameters
        ----------
        name
            What links call it, in a-z, 0-9, ``_`` and ``-``.
        figure
            The matplotlib figure.
        data
            The numbers behind it, if any. The page offers them as CSV.
        caption, alt
            The caption in Markdown, and a description in plain text.
        timings
            The columns of ``data`` that depend on the clock, or True if all may.
            ``netrecon check`` skips them.

        Raises
        ------
        InputError
            If the name has other characters, or a text holds a control character.
        """
        import matplotlib.pyplot as plt

        record = _exhibit(name, data, caption, timings)
        refuse_control_characters(alt, f"The alt text of {name}")
        alt = " ".join(alt.split())
        drawing = _drawings.get(figure)
        if BUILDING in os.environ or drawing is None:
            image, size = images.png(figure)
            if BUILDING in os.environ:
                record["vectors"] = images.vectors(figure)
            bundle = {"image/png": image, "text/plain": alt}
            metadata = {"image/png": {**size, "alt": alt}}
            _show(bundle, metadata, kind="figure", alt=alt, drawing=drawing, **record)
        plt.close(figure)
        _show(
            {"text/markdown": f'<a id="{name}"></a>**Figure.** {_linked(record["caption"])}'},
            kind="caption",
        )

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        *,
        caption: str,
        formats: str | Mapping[str, str] | None = None,
        markdown: bool = False,
        timings: bool | list[str] = False,
    ) -> None:
        """Show a table. Its page offers the unrounded values as a CSV file.

        Parameters
        ----------
        name, caption, timings
            As for :meth:`figure`.
        frame
            The table. Its index is shown unless it only numbers the rows.
        formats
            A format such as ``".2f"`` for all floats, or a dict with one for each column named.
        markdown
            Read cells and headers as Markdown, instead of as plain text.

        Raises
        ------
        InputError
            If ``formats`` names a column that the table lacks, and as for :meth:`figure`.
        """
        record = _exhibit(name, frame, caption, timings)
        body = to_markdown(frame, formats, markdown)
        text = f'<a id="{name}"></a>**Table.** {_linked(record["caption"])}\n\n{body}'
        _show({"text/markdown": text}, kind="table", body=body, **record)

    def html(self, fragment: str) -> None:
        """Put an interactive HTML fragment on the page. The PDF leaves it out.

        Parameters
        ----------
        fragment
            HTML, which is not escaped.
        """
        _show({"text/html": fragment}, kind="html")


def _watch_drawings() -> None:
    """Have the notebook tell of each figure that it shows, and mark that output."""
    from IPython import get_ipython
    from matplotlib.figure import Figure

    def mark(figure: Figure) -> tuple[dict[str, Any], dict[str, Any]]:
        if BUILDING in os.environ:  # One image then serves the cell that adds the caption too.
            formats.formatters["image/png"].for_type(Figure, images.png_of_all)
        number = _drawings.setdefault(figure, next(_drawing_numbers))
        return {}, {RECORD: {"kind": "drawing", "drawing": number}}

    if shell := get_ipython():
        formats = shell.display_formatter
        formats.mimebundle_formatter.for_type(Figure, mark)


def _linked(text: str) -> str:
    """Outside a build, drop links to files that are not there, as in a downloaded notebook."""
    if BUILDING in os.environ:
        return text
    return _LOCAL_LINK.sub(lambda link: link[0] if os.path.exists(link[2]) else link[1], text)


def _plain(key: str, value: Any) -> int | float | str:
    if isinstance(value, str) and len(value) <= MAX_GLUED_TEXT:
        return str(value)
    if isinstance(value, Real) and not isinstance(value, bool | np.bool_):
        return int(value) if isinstance(value, Integral) else float(value)
    raise InputError(
        f"{key} cannot be glued: it must be a number, or text of at most {MAX_GLUED_TEXT} "
        f"characters, and is a {type(value).__name__}."
    )


def _exhibit(
    name: str, data: pd.DataFrame | None, caption: str, timings: bool | list[str]
) -> dict[str, Any]:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
        raise InputError(f"{name!r} cannot name a figure or table: use a-z, 0-9, _ and -.")
    refuse_control_characters(caption, f"The caption of {name}")
    csv = None if data is None else to_csv(data)
    return {"name": name, "caption": " ".join(caption.split()), "csv": csv, "timings": timings}


def _show(bundle: dict[str, str], metadata: dict[str, Any] | None = None, **record: Any) -> None:
    from IPython.display import display

    display(bundle, raw=True, metadata={**(metadata or {}), RECORD: record})
