"""Bank names in a figure: shown as typed, in whichever installed font has their letters."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import Any
from unicodedata import east_asian_width

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes

#: A longer name is cut short.
LONGEST_NAME = 22
NO_FONT = "#n is the market's nth bank. No installed font has the letters of its name."


def name_labels(
    ax: Axes, names: Sequence[str], longest: int = LONGEST_NAME
) -> tuple[list[str], dict[str, Any]]:
    """Return a label for each bank, and the text properties with which to draw them.

    A name that no installed font can show is replaced by the bank's number, and a note under the
    figure says so. Dollar signs do not start mathematics.
    """
    labels, families = [], list(mpl.rcParams["font.family"])
    usual = font_manager.findfont(font_manager.FontProperties())
    for number, name in enumerate(names, 1):
        label = shorten(name, longest)
        needed = [_family_with(letter) for letter in label if not _has(usual, letter)]
        if None in needed:
            label = f"#{number}"
            ax.figure.supxlabel(NO_FONT, fontsize=8)
        else:
            families += needed
        labels.append(label)
    return labels, {"fontfamily": [*dict.fromkeys(families)], "parse_math": False, "usetex": False}


def width(text: str) -> int:
    """Return the room that a text takes, in Latin letters. A Chinese character takes two."""
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def shorten(name: str, longest: int) -> str:
    """Return a name on one line, cut to a :func:`width` of at most ``longest``."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    if width(name) <= longest:
        return name
    fitting = sum(end < longest for end in accumulate(map(width, name)))
    return name[:fitting] + "…"


def _has(path: str, letter: str) -> bool:
    try:
        return font_manager.get_font(path).get_char_index(ord(letter)) != 0
    except (OSError, RuntimeError):  # The font was removed after matplotlib had listed it.
        return False


@cache
def _family_with(letter: str) -> str | None:
    """Return an installed font that has this letter, and a sans-serif one if possible."""
    fonts = font_manager.fontManager.ttflist
    for font in sorted(fonts, key=lambda font: ("Sans" not in font.name, font.name)):
        is_regular = font.style == "normal" and font.weight in (400, "normal")
        only_boxes = font.name.replace(" ", "").lstrip(".").startswith("LastResort")
        if is_regular and not only_boxes and _has(font.fname, letter):
            return font.name
    return None
