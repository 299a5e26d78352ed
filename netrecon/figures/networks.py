"""Drawings of one network: its adjacency matrix, and its graph."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke

from netrecon.errors import InputError
from netrecon.figures.layouts import find_hubs, hub_layout, layout, sizes_of
from netrecon.figures.names import name_labels, width
from netrecon.figures.theme import PALETTE
from netrecon.network import Network

CORE_COLOUR, PERIPHERY_COLOUR = PALETTE[1], PALETTE[5]
LINK_COLOUR, FAINT_COLOUR = "#555555", "#A0A0A0"
#: The colours of a drawing of hubs.
ROLES = {"Other bank": "#9AA5AD", "Hub lender": PALETTE[1], "Hub borrower": PALETTE[0]}
#: Banks are named by default up to this many.
LABELLED_BANKS = 20
#: A graph shows the largest links only, once there are more than this.
DRAWN_LINKS = 5_000
#: Links have arrowheads up to this many.
MOST_ARROWS = 600
#: The size of the banks' names, in points.
NAME_SIZE = 9


def draw_graph(
    ax: Axes,
    network: Network,
    *,
    labels: bool | None = None,
    core: Any = None,
    positions: np.ndarray | Network | None = None,
    legend: bool | None = None,
    hubs: bool = False,
) -> None:
    """Draw banks as discs whose area grows with their size, and links from lender to borrower.

    Parameters
    ----------
    ax, network
        Where to draw, and what.
    labels
        Whether to name the banks. By default they are named in small networks.
    core
        One boolean per bank: which to highlight. The default is the fitted core; pass
        ``False`` for none.
    positions
        Shape (N, 2), between -1 and 1, or another network of the same banks, to give each bank
        the place and the size that it has in that network's drawing.
    legend
        Whether to explain the colours. By default it does so if the drawing has the figure to
        itself and ``core`` is not given.
    hubs
        Colour the hubs and their links instead of the core, and put them inside a ring of the
        other banks. A hub has at least six borrowers or lenders, and three times the average.

    Raises
    ------
    InputError
        If ``core`` or ``positions`` does not have one entry for each bank.
    """
    n = len(network)
    sizes = sizes_of(positions if isinstance(positions, Network) else network)
    points = _points(network if positions is None else positions, n, hubs)
    on_ring = _on_ring(points)
    if hubs:
        colours, link_colours = _colour_hubs(network)
    else:
        colours, link_colours = _colour_core(network, core, on_ring)
    named = n <= LABELLED_BANKS if labels is None else labels
    names, font = name_labels(ax, network.names if named else [])
    names_inside = named and n <= LABELLED_BANKS and max(map(width, names)) <= 2
    radii = _radii(sizes, on_ring, names_inside)

    _draw_links(ax, network, points, radii, link_colours, on_ring)
    order = np.argsort(-sizes, kind="stable")
    discs = PatchCollection([Circle((points[i].real, points[i].imag), radii[i]) for i in order])
    discs.set(facecolor=colours[order], edgecolor="white", linewidth=0.5 if n <= 300 else 0.1)
    discs.set(zorder=3)
    ax.add_collection(discs)
    if named:
        for name, point, radius in zip(names, points, radii, strict=True):
            _name_bank(ax, name, point, None if names_inside else radius, font)
    reach = 1.02 + radii.max() + (0.12 if named and not names_inside else 0)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()

    if legend is None:
        legend = core is None and _alone(ax)
    if legend:
        keys = ROLES if hubs else {"Core": CORE_COLOUR, "Periphery": PERIPHERY_COLOUR}
        marks = [Line2D([], [], marker="o", ms=7, ls="", color=x) for x in keys.values()]
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3}
        ax.legend(marks, list(keys), frameon=False, handletextpad=0, **place)


def _on_ring(points: np.ndarray) -> np.ndarray:
    """Return which banks lie on the unit circle, if there are enough of them to form a ring."""
    on_circle = np.isclose(np.abs(points), 1)
    return on_circle if on_circle.sum() > max(len(points) / 2, 8) else np.zeros_like(on_circle)


def _colour_hubs(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Return the colours of the banks and of the links."""
    lends, borrows = find_hubs(network)
    other, lender, borrower = ROLES.values()
    as_hub = np.where(network.out_degrees >= network.in_degrees, lender, borrower)
    from_hub, to_hub = lends[network.lenders], borrows[network.borrowers]
    link_colours = np.select([from_hub, to_hub], [lender, borrower], default=FAINT_COLOUR)
    return np.where(lends | borrows, as_hub, other), link_colours


def _colour_core(network: Network, core: Any, on_ring: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the same. If some banks lie inside the ring, links that avoid them are faint."""
    faint = on_ring[network.lenders] & on_ring[network.borrowers] & (not on_ring.all())
    colours = np.where(_highlighted(network, core), CORE_COLOUR, PERIPHERY_COLOUR)
    return colours, np.where(faint, FAINT_COLOUR, LINK_COLOUR)


def _radii(sizes: np.ndarray, on_ring: np.ndarray, names_inside: bool) -> np.ndarray:
    """Return the discs' radii. Those on a ring must not touch, and those inside it are enlarged."""
    n = len(sizes)
    least = 0.5 if names_inside else 0.05  # The area of the smallest disc, relative to the largest.
    largest = min(0.16, (0.47 if names_inside else 0.42) / n**0.4)
    radii = largest * np.sqrt(least + (1 - least) * sizes / (sizes.max() or 1))
    return np.where(on_ring, np.minimum(radii, 4 / n), 1.3 * radii) if on_ring.any() else radii


def _alone(ax: Axes) -> bool:
    return len(ax.figure.axes) == 1


def _points(positions: np.ndarray | Network, banks: int, hubs: bool) -> np.ndarray:
    """Return each bank's place as a complex number."""
    if isinstance(positions, Network):
        positions = hub_layout(positions) if hubs else layout(positions)
    if np.shape(positions) != (banks, 2):
        raise InputError(f"positions must hold an x and a y for each of the {banks} banks.")
    return np.asarray(positions, dtype=float) @ [1, 1j]


def _highlighted(network: Network, core: Any) -> np.ndarray:
    if core is None:
        from netrecon.core_periphery import fit_core

        core = fit_core(network).members if network.links else False
    if np.shape(core) not in ((), (len(network),)) or np.asarray(core).dtype.kind in "US":
        raise InputError(f"core must hold True or False for each of the {len(network)} banks.")
    return np.broadcast_to(core, len(network))


def _name_bank(ax: Axes, name: str, point: complex, radius: float | None, font: dict) -> None:
    """Write a name beside a disc of this radius, or else inside the disc."""
    x, y, style = point.real, point.imag, {"ha": "center", "zorder": 4, "size": NAME_SIZE, **font}
    if radius is None:
        ax.text(x, y, name, va="center_baseline", **style)
        return
    y, side = (y + radius + 0.01, "bottom") if y >= 0 else (y - radius - 0.02, "top")
    halo = [withStroke(linewidth=2, foreground="white")]
    ax.text(x, y, name, va=side, path_effects=halo, **style)


def _draw_links(
    ax: Axes,
    network: Network,
    points: np.ndarray,
    radii: np.ndarray,
    colours: np.ndarray,
    on_ring: np.ndarray,
) -> None:
    if not network.links:
        return
    shown = np.argsort(network.amounts, kind="stable")[-DRAWN_LINKS:]
    shown = shown[np.argsort(colours[shown] != FAINT_COLOUR, kind="stable")]  # Faint ones below.
    if len(shown) < network.links:
        note = f"The largest {len(shown):,} of {network.links:,} links"
        ax.text(0.5, 0, note, transform=ax.transAxes, ha="center", size=NAME_SIZE)
    i, j, colours = network.lenders[shown], network.borrowers[shown], colours[shown]
    weight = np.sqrt(network.amounts[shown] / network.amounts.max())
    bend, bowed = (points[i] + points[j]) / 2, on_ring[i] & on_ring[j]
    bend[bowed] = _bow(points[i[bowed]], points[j[bowed]], points[~on_ring], radii[~on_ring])
    heading = np.exp(1j * np.angle(points[j] - bend))
    mutual = np.isin(j * len(network) + i, i * len(network) + j)
    # Two banks that lend to each other get a link on either side of the line between them.
    aside = np.where(mutual, 0.3j * heading * np.minimum(radii[i], radii[j]), 0)
    tip = points[j] - heading * radii[j] + aside
    head = heading * (0.025 + 0.55 * np.median(radii)) * (0.7 + 0.4 * weight)
    if len(shown) > MOST_ARROWS:
        head = np.zeros_like(head)
    opacity, widths = _link_style(len(network), colours, weight, radii.max())

    def corners(*columns: np.ndarray) -> list[np.ndarray]:
        stacked = np.column_stack(columns)
        return list(np.stack([stacked.real, stacked.imag], axis=-1))

    curve = _curve(points[i] + aside, bend + aside, tip - head)
    heads = corners(tip, tip - head * (1 + 0.35j), tip - head * (1 - 0.35j))
    shades = mpl.colors.to_rgba_array(list(colours), alpha=opacity)
    ax.add_collection(LineCollection(corners(*curve), colors=shades, linewidths=widths))
    ax.add_collection(PolyCollection(heads, facecolors=shades, linewidths=0))


def _link_style(
    banks: int, colours: np.ndarray, weight: np.ndarray, largest_radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the opacity and the width of links whose ``weight`` runs up to 1."""
    palest = 0.45 * min(3 * banks / len(weight), 1) ** 0.7  # Paler where many links cross.
    opacity = np.where(colours == LINK_COLOUR, palest + (0.9 - palest) * weight, 0.9)
    if FAINT_COLOUR in colours:  # Around hubs, the pattern matters more than the amounts.
        full = np.clip(8 / banks**0.5, 0.5, 1.4)
        return np.maximum(opacity, 0.8), np.where(colours == FAINT_COLOUR, 0.65 * full, full)
    return opacity, (0.35 + 1.4 * weight) * np.clip(9 * largest_radius + 0.3, 0.5, 1.3)


def _curve(start: np.ndarray, bend: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return points along Bézier curves, with one more axis in front."""
    steps = np.linspace(0, 1, 17)
    return np.array([(1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end for t in steps])


def _bow(start: np.ndarray, end: np.ndarray, inner: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Return where to bend links across the ring: inwards, and round the banks inside it."""
    sideways = np.array([0, 0.2, -0.2, 0.4, -0.4, 0.6, -0.6, 0.8, -0.8])[:, None]
    bends = 0.31 * (start + end) + sideways * 0.5j * (end - start)
    curves, clearance = _curve(start, bends, end), np.full(bends.shape, 0.06)
    for point, radius in zip(inner, radii, strict=True):
        clearance = np.minimum(clearance, np.abs(curves - point).min(axis=0) - radius)
    return bends[clearance.argmax(axis=0), np.arange(len(start))]


def draw_adjacency(
    ax: Axes, network: Network, *, labels: bool | None = None, colourbar: bool | None = None
) -> None:
    """Mark each link in the table of lenders (rows) and borrowers (columns).

    Rows are sorted by assets and columns by liabilities, with the largest at the top left.
    A darker cell is a larger amount, on a logarithmic scale.

    Parameters
    ----------
    ax, network, labels
        As for :func:`draw_graph`.
    colourbar
        Whether to add a colour bar. By default it does so if the drawing has the figure to itself.
    """
    n, amounts = len(network), network.amounts
    orders = [np.argsort(-side, kind="stable") for side in (network.assets, network.liabilities)]
    rows = np.argsort(orders[0])[network.lenders] + 1
    columns = np.argsort(orders[1])[network.borrowers] + 1
    low, high = (amounts.min(), amounts.max()) if network.links else (1, 1)
    shades: dict[str, Any] = {
        "cmap": ListedColormap(mpl.colormaps["Blues"](np.linspace(0.35, 1, 256))),
        "norm": LogNorm(min(low, high / 2), high),
    }
    cells: Any
    if network.links > 20 * n:
        image = np.full((n, n), np.nan)
        image[rows - 1, columns - 1] = amounts
        extent = (0.5, n + 0.5, n + 0.5, 0.5)
        cells = ax.imshow(image, extent=extent, interpolation="nearest", **shades)
    else:  # Squares that stay visible however many banks there are.
        square = max(0.5, n / 150) * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
        squares = np.column_stack([columns, rows])[:, None] + square
        cells = PolyCollection(list(squares), array=amounts, linewidths=0, **shades)
        ax.add_collection(cells)
    edge = 0.5 + (0.015 * n if n > 40 else 0)  # The frame must not hide the largest banks.
    ax.set(xlim=(1 - edge, n + edge), ylim=(n + edge, 1 - edge), aspect="equal")
    ax.set(xlabel="Borrowers, largest first", ylabel="Lenders, largest first")
    ax.grid(False)
    ax.spines[:].set_visible(True)
    if labels is None:
        labels = n <= LABELLED_BANKS
    if labels:
        names, font = name_labels(ax, network.names)
        lenders, borrowers = ([names[i] for i in order] for order in orders)
        turn = 90 if max(map(width, borrowers)) > (2 if n <= 12 else 1) else 0
        ax.set_yticks(range(1, n + 1), lenders, size=NAME_SIZE, **font)
        ax.set_xticks(range(1, n + 1), borrowers, rotation=turn, size=NAME_SIZE, **font)
        ax.tick_params(length=0)
    else:
        ticks = sorted({1, (n + 1) // 2, n})
        ax.set(xticks=ticks, yticks=ticks)
    if colourbar is None:
        colourbar = _alone(ax)
    if colourbar:
        ax.figure.colorbar(cells, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label="Amount")


def network_figure(network: Network) -> Figure:
    """Return both drawings side by side, without touching pyplot or its settings."""
    figure = Figure(figsize=(11, 5.4), dpi=160, layout="constrained", facecolor="white")
    left, right = figure.subplots(1, 2)
    draw_adjacency(left, network, labels=len(network) <= 2 * LABELLED_BANKS, colourbar=True)
    draw_graph(right, network, legend=True)
    figure.suptitle(f"{len(network):,} banks, {network.links:,} links")
    return figure
