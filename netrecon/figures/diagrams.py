"""Teaching pictures of small markets: the corner rule's table and line, and two-row graphs."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from netrecon.figures.names import name_labels, shorten, width
from netrecon.figures.theme import PALETTE
from netrecon.market import Market
from netrecon.network import Network

LENDER_COLOUR, BORROWER_COLOUR, MARK_COLOUR = "#CFE6F5", "#FBE5B8", PALETTE[1]
#: A link's amount is written this far up it, since links tend to cross in the middle.
AMOUNT_HEIGHT = 0.27
#: These pictures have room for names of this many letters, and a whole bar for this many.
SHORT_NAME, LETTERS_IN_BAR = 12, 60
#: The type of a tableau, in points: at most, and times the rows or the digits across it.
LARGEST_TYPE, TYPE_BY_ROWS, TYPE_BY_DIGITS = 9.5, 57, 170


def draw_tableau(ax: Axes, market: Market, network: Network, steps: int | None = None) -> None:
    """Show a network as a table of lenders (rows) by borrowers (columns).

    Parameters
    ----------
    ax
        Where to draw.
    market, network
        The totals, and a network that meets them.
    steps
        For an ``nwcr`` network: show only this many links, with the newest marked and with what
        is left to place in the margins. By default the margins hold the banks' totals.
    """
    rows, columns = np.flatnonzero(market.assets), np.flatnonzero(market.liabilities)

    def table_of(links: slice) -> np.ndarray:
        ends = network.lenders[links], network.borrowers[links]
        part = Network(market.names, *ends, network.amounts[links])
        return part.to_numpy()[np.ix_(rows, columns)]

    table, rest = table_of(slice(steps)), table_of(slice(steps, None))
    newest = tuple(np.argwhere(table)[-1]) if steps else None
    texts = {cell: _rounded(table[cell]) for cell in zip(*table.nonzero(), strict=True)}
    longest = max(map(len, texts.values()), default=1)
    across = max(table.shape)
    size = min(LARGEST_TYPE, TYPE_BY_ROWS / across, TYPE_BY_DIGITS / (across * longest))
    centred: dict = {"ha": "center", "va": "center_baseline", "size": size}
    for i, j in np.ndindex(table.shape):
        ground, ink = LENDER_COLOUR if table[i, j] else "white", "black"
        if (i, j) == newest:
            ground, ink = MARK_COLOUR, "white"
        ax.add_patch(Rectangle((j - 0.5, i - 0.5), 1, 1, fc=ground, ec="#BBBBBB", lw=0.5))
        ax.text(j, i, texts.get((i, j), ""), color=ink, **centred)
    for i, amount in enumerate(rest.sum(axis=1)):
        ax.text(len(columns), i, _rounded(amount), **centred)
    for j, amount in enumerate(rest.sum(axis=0)):
        ax.text(j, len(rows), _rounded(amount), **centred)

    names, font = name_labels(ax, market.names, SHORT_NAME)
    turn = 90 if max(width(names[bank]) for bank in columns) > 2 else 0
    ax.set_yticks(range(len(rows)), [names[bank] for bank in rows], **font)
    ax.set_xticks(range(len(columns)), [names[bank] for bank in columns], rotation=turn, **font)
    ax.tick_params(length=0, labelsize=LARGEST_TYPE, labeltop=True, labelbottom=False)
    ax.set(xlim=(-0.55, len(columns) + 0.5), ylim=(len(rows) + 0.5, -0.55), aspect="equal")
    ax.spines[:].set_visible(False)
    ax.grid(False)


def _rounded(amount: float) -> str:
    """Spell an amount in about three digits, but never round its whole part."""
    if amount >= 100:
        return f"{amount:.0f}"
    return f"{round(amount, 1):g}" if amount >= 0.1 else f"{amount:.1g}"


def draw_line(ax: Axes, market: Market) -> None:
    """Lay lenders above borrowers along one line, in the market's order.

    Parameters
    ----------
    ax
        Where to draw.
    market
        The banks. A long name is cut to the length of its bank's bar.
    """
    sides = ((market.assets, 0.55, LENDER_COLOUR), (market.liabilities, -0.55, BORROWER_COLOUR))
    names, font = name_labels(ax, market.names, SHORT_NAME)
    for sizes, y, colour in sides:
        for name, size, end in zip(names, sizes, np.cumsum(sizes), strict=True):
            if size:
                ax.barh(y, size, 0.6, end - size, color=colour, ec="#555555", lw=0.7)
                label = shorten(name, max(2, int(LETTERS_IN_BAR * size / market.total)))
                ax.text(end - size / 2, y, label, ha="center", va="center_baseline", **font)
    # Whole units add up exactly, so boundaries that meet give one tick.
    units = np.union1d(np.cumsum(market.asset_units), np.cumsum(market.liability_units))
    cuts = np.union1d(units, [0]) * float(market.unit)
    ax.vlines(cuts, -0.25, 0.25, color=MARK_COLOUR, lw=1.2)
    ax.set(xlim=(-0.003 * market.total, 1.003 * market.total), xlabel="Amount")
    ax.set_yticks([0.55, 0, -0.55], ["Lenders", f"{len(cuts) - 1} links", "Borrowers"])
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(False)


def draw_two_rows(
    ax: Axes,
    network: Network,
    marked: Collection[tuple[str, str]] = (),
    proposed: Sequence[tuple[str, str]] = (),
    ringed: Collection[str] = (),
) -> None:
    """Draw lenders above borrowers, with amounts on the links.

    Parameters
    ----------
    ax, network
        Where to draw, and what.
    marked, proposed
        Links that stand out, and links that are dashed, as pairs of names.
    ringed
        The names of the banks that get a heavy outline.
    """
    place = {}
    names, font = name_labels(ax, network.names, SHORT_NAME)
    for y, size_y, sizes, colour in (
        (1, 1.18, network.assets, LENDER_COLOUR),
        (0, -0.18, network.liabilities, BORROWER_COLOUR),
    ):
        banks = np.flatnonzero(sizes)
        for k, bank in enumerate(banks):
            place[y, network.names[bank]] = x = (k + 0.5) / len(banks)
            edge, heavy = (MARK_COLOUR, 2.5) if network.names[bank] in ringed else ("#555555", 0.7)
            ax.scatter(x, y, s=330, color=colour, ec=edge, lw=heavy, zorder=3)
            ax.text(x, y, names[bank], ha="center", va="center_baseline", **font)
            ax.text(x, size_y, f"{sizes[bank]:g}", ha="center", va="center")
    box = {"fc": "white", "ec": "none", "pad": 0.6}
    for lender, borrower, amount in network.to_frame().itertuples(index=False):
        top, bottom = place[1, lender], place[0, borrower]
        colour = MARK_COLOUR if (lender, borrower) in marked else "#555555"
        ax.plot([top, bottom], [1, 0], color=colour, lw=1.2)
        x = bottom + AMOUNT_HEIGHT * (top - bottom)
        ax.text(x, AMOUNT_HEIGHT, f"{amount:g}", ha="center", va="center", color=colour, bbox=box)
    for lender, borrower in proposed:
        ax.plot([place[1, lender], place[0, borrower]], [1, 0], "--", color=MARK_COLOUR, lw=1.2)
    ax.set(xlim=(0, 1), ylim=(-0.3, 1.3))
    ax.set_axis_off()
