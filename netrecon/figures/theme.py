"""The look that every figure shares.

Colours come from the palettes of Okabe and Ito and of Paul Tol, which stay apart for readers
with a colour-vision deficiency. No palette does that for so many colours at once, so a figure
with many methods also names them on an axis or uses :data:`METHOD_MARKERS`. Figures have an
opaque white ground, which keeps them legible on a dark page.
"""

from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

#: The width of the text column, in inches.
PAGE_WIDTH = 7.5

#: Blue, vermilion, green, orange, purple, sky blue, grey and black, for series other than methods.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#777777", "#000000")

_METHODS = {
    "forest": ("forest", "#009E73", "o"),
    "pnwcr": ("pnwcr", "#0072B2", "s"),
    "nwcr": ("nwcr", "#56B4E9", "D"),
    "exact": ("exact", "#999933", "*"),
    "maxent": ("maxent", "#D55E00", "^"),
    "drehmann-tarashev": ("drehmann-tarashev", "#E69F00", "v"),
    "halaj-kok": ("halaj-kok", "#CC79A7", "P"),
    "anand": ("anand", "#882255", "X"),
    "cimini": ("cimini", "#DDCC77", "<"),
    "musmeci": ("musmeci", "#664400", ">"),
    "sampler": ("sampler", "#332288", "d"),
    "gandy-veraart": ("gandy-veraart", "#44AA99", "H"),
    "plain": ("plain baseline", "#999999", "d"),
    "milp": ("mixed-integer solver", "#AA4499", "p"),
    "bound": ("lower bound", "#555555", "_"),
    "observed": ("observed", "#000000", "X"),
}
METHOD_LABELS = {name: label for name, (label, _, _) in _METHODS.items()}
METHOD_COLOURS = {name: colour for name, (_, colour, _) in _METHODS.items()}
METHOD_MARKERS = {name: marker for name, (_, _, marker) in _METHODS.items()}

#: Plain text, so that it serves for axes, tables and the interactive page alike.
STATISTIC_LABELS = {
    "cost": "Cost",
    "banks": "Banks",
    "links": "Links",
    "density": "Density",
    "lender_concentration": "Lender concentration",
    "borrower_concentration": "Borrower concentration",
    "rank_correlation": "Rank correlation",
    "assortativity": "Assortativity",
    "lender_dependency": "Lender dependency",
    "borrower_dependency": "Borrower dependency",
    "core_size": "Core size",
    "core_error": "Core error score",
}

_STYLE: Any = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#555555",
    "axes.facecolor": "white",
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "figure.figsize": (PAGE_WIDTH, 3.2),
    "font.size": 9.5,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "image.cmap": "viridis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # TrueType. Many publishers refuse the default, Type 3.
    "savefig.dpi": 160,
    "savefig.facecolor": "white",
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
}


def use_theme() -> None:
    """Apply the book's style to every figure made from now on."""
    mpl.rcParams.update(_STYLE)


def panels(
    rows: int = 1,
    columns: int = 1,
    height: float | None = None,
    *,
    width: float = PAGE_WIDTH,
    **subplots_kw: Any,
) -> tuple[Figure, list[Axes]]:
    """Start a figure in the book's theme. Two or more panels are lettered.

    Parameters
    ----------
    rows, columns
        The size of the grid of panels.
    height
        That of the whole figure, in inches. By default it suits the rows.
    width
        Likewise; by default that of the page. A narrower figure is enlarged to fill the page, so
        that its type can be read on a phone.
    subplots_kw
        Passed to ``matplotlib.pyplot.subplots``, such as ``sharey=True``.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.
    list of matplotlib.axes.Axes
        Its panels, row by row. It is a list even if there is only one.
    """
    use_theme()
    size = (width, height or 0.6 + 2.3 * rows)
    figure, grid = plt.subplots(rows, columns, figsize=size, squeeze=False, **subplots_kw)
    axes = list(grid.flat)
    if len(axes) > 1:
        for letter, ax in zip(ascii_lowercase, axes, strict=False):
            ax.set_title(f"({letter})", loc="left")
    return figure, axes


def name_panel(ax: Axes, title: str) -> None:
    """Put a title after the panel's letter.

    Parameters
    ----------
    ax
        One of the axes from :func:`panels`.
    title
        The words to add.
    """
    ax.set_title(f"{ax.get_title(loc='left')} {title}".strip(), loc="left")
