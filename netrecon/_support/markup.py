"""Tables in Markdown and CSV, with text kept as text in each."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from netrecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")
#: The escapes of a Python string that are also how commands of TeX begin.
_ESCAPES = {
    "\a": r"\alpha",
    "\b": r"\beta",
    "\f": r"\frac",
    "\r": r"\rho",
    "\t": r"\theta",
    "\v": r"\varphi",
}


def refuse_control_characters(text: str, what: str) -> None:
    """Raise :class:`InputError` if a text has one, other than a new line and its indentation."""
    text = re.sub(r"\r?\n\t*", "\n", text)
    if found := _CONTROL.search(text):
        before, after = text[: found.start()][-20:], text[found.end() :][:20]
        message = f"{what} holds a control character, in {before + found[0] + after!r}."
        if command := _ESCAPES.get(found[0]):
            message += (
                f" Python makes one of the {command[:2]} in TeX such as {command}, unless the "
                'string is raw. Write r"..." or rf"...".'
            )
        raise InputError(message)


def escape(text: str) -> str:
    """Make a user's text safe in Markdown.

    Parameters
    ----------
    text
        Any text, such as a bank's name.

    Returns
    -------
    str
        Markdown that shows the text as it is, on one line.

    Examples
    --------
    >>> print(escape("<b>A|B</b>"))
    \\<b\\>A\\|B\\</b\\>
    """
    words = _CONTROL.sub(" ", text).split()
    return re.sub(r"([\\`*_\[\]<>|${}&~#@])", r"\\\1", " ".join(words))


def format_number(value: Any, spec: str = "") -> str:
    """Format a number, by default to four significant digits but never rounding its whole part.

    Examples
    --------
    >>> format_number(7.94117), format_number(19500), format_number(-0.001, ".2f")
    ('7.941', '19,500', '0.00')
    """
    if value != value:
        return "n/a"
    if not spec:
        spec = ",.0f" if abs(value) >= 1000 else ".4g"
    text = format(value, spec)
    return text.removeprefix("-") if not re.search(r"[1-9]|inf", text) else text


def markdown_lines(
    header: Sequence[str], rows: Iterable[Sequence[str]], to_the_right: Container[int] = ()
) -> Iterator[str]:
    """Yield the lines of a table whose cells are already Markdown, each as its row arrives.

    ``to_the_right`` holds the positions of the columns that are aligned to the right.

    Examples
    --------
    >>> print(*markdown_lines(["Bank", "Links"], [["A", "3"]], to_the_right=[1]), sep="\\n")
    | Bank | Links |
    | :-- | --: |
    | A | 3 |
    """
    rule = ["--:" if position in to_the_right else ":--" for position in range(len(header))]
    for row in chain([header, rule], rows):
        yield f"| {' | '.join(row)} |"


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with one row of headers, and with an index of labels as columns."""
    import pandas as pd

    frame = pd.DataFrame(frame)
    if frame.columns.nlevels > 1:
        names = [" ".join(map(str, parts)).strip() for parts in frame.columns]
        frame = frame.set_axis(names, axis=1)
    if frame.index.names == [None] and frame.index.dtype.kind in "iu":
        return frame
    labels = [name or "" for name in frame.index.names]
    return frame.reset_index(names=labels, allow_duplicates=True)


def to_markdown(
    frame: pd.DataFrame, formats: str | Mapping[str, str] | None = None, markdown: bool = False
) -> str:
    """Return a pipe table with numbers to the right."""
    import pandas as pd

    frame = _flat(frame)
    if isinstance(formats, Mapping) and (unknown := set(formats) - set(frame.columns)):
        raise InputError(f"formats names no column of the table: {sorted(unknown, key=str)}.")

    def cell(value: Any, column: Any = None) -> str:
        if value is None or value is pd.NA or value != value:
            return "–"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, Real):
            if not markdown:
                return escape(str(value))
            refuse_control_characters(str(value), "A cell of the table")
            return " ".join(str(value).split()).replace("|", r"\|")
        if isinstance(formats, Mapping):
            spec = formats.get(column, "")
        else:
            spec = "" if column is None or isinstance(value, Integral) else formats or ""
        return format_number(value, spec).replace("-", "−")

    header = [cell(name) for name in frame.columns]
    columns = [[cell(value, name) for value in values.tolist()] for name, values in frame.items()]
    numeric = [position for position, dtype in enumerate(frame.dtypes) if dtype.kind in "iuf"]
    return "\n".join(markdown_lines(header, zip(*columns, strict=True), numeric))


def to_csv(frame: pd.DataFrame) -> str:
    """Return CSV in which a spreadsheet will take no text for a formula."""

    def inert(value: Any) -> Any:
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else value

    frame = _flat(frame).rename(columns=inert)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            frame.isetitem(position, frame.iloc[:, position].astype(object).map(inert))
    return frame.to_csv(index=False, lineterminator="\n")
