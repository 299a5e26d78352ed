"""Teaching pictures of small markets: the corner rule's table and line, and two-row graphs."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from netrecon.figures.theme import PALETTE
from netrecon.market import Market
from netrecon.network import Network

LENDER_COLOUR, BORROWER_COLOUR, MARK_COLOUR = "#CFE6F5", "#FBE5B8", PALETTE[1]
#: A link's amount is written this far up it, since links tend to cross in the middle.
AMOUNT_HEIGHT = 0.27


def draw_tableau(ax: Axes, market: Market, network: Network, steps: int) -> None:
    """Show the first ``steps`` links of an ``nwcr`` network, and what is left to place."""
    rows, columns = np.flatnonzero(market.assets), np.flatnonzero(market.liabilities)
    placed = Network(
        market.names, network.lenders[:steps], network.borrowers[:steps], network.amounts[:steps]
    )
    table = placed.to_numpy()[np.ix_(rows, columns)]
    cells = list(zip(*np.nonzero(table), strict=True))
    centred: dict = {"ha": "center", "va": "center_baseline", "fontsize": 9.5}
    for i, j in np.ndindex(table.shape):
        latest = bool(cells) and cells[-1] == (i, j)
        colour = LENDER_COLOUR if table[i, j] else "white"
        if latest:
            colour = MARK_COLOUR
        ax.add_patch(Rectangle((j - 0.5, i - 0.5), 1, 1, fc=colour, ec="#BBBBBB", lw=0.5))
        if table[i, j]:
            ax.text(j, i, f"{table[i, j]:g}", color="white" if latest else "black", **centred)
    for i, bank in enumerate(rows):
        ax.text(-1, i, market.names[bank], weight="bold", **centred)
        ax.text(len(columns), i, f"{market.assets[bank] - table[i].sum():g}", **centred)
    for j, bank in enumerate(columns):
        ax.text(j, -1, market.names[bank], weight="bold", **centred)
        ax.text(j, len(rows), f"{market.liabilities[bank] - table[:, j].sum():g}", **centred)
    ax.set(xlim=(-1.5, len(columns) + 0.5), ylim=(len(rows) + 0.5, -1.5), aspect="equal")
    ax.set_axis_off()


def draw_line(ax: Axes, market: Market) -> None:
    """Lay lenders above borrowers along one line, in the market's order."""
    sides = ((market.assets, 0.55, LENDER_COLOUR), (market.liabilities, -0.55, BORROWER_COLOUR))
    for sizes, y, colour in sides:
        for name, size, end in zip(market.names, sizes, np.cumsum(sizes), strict=True):
            if size:
                ax.barh(y, size, 0.6, end - size, color=colour, ec="#555555", lw=0.7)
                ax.text(end - size / 2, y, name, ha="center", va="center_baseline")
    cuts = np.union1d(np.cumsum(market.assets), np.cumsum(market.liabilities))
    cuts = np.union1d(cuts, [0])
    ax.vlines(cuts, -0.25, 0.25, color=MARK_COLOUR, lw=1.2)
    ax.set(xlim=(-0.3, market.total + 0.3), xlabel="Amount")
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

    Links in ``marked`` stand out, and those in ``proposed`` are dashed. Both hold name pairs.
    The banks named in ``ringed`` get a heavy outline.
    """
    place = {}
    for y, size_y, sizes, colour in (
        (1, 1.18, network.assets, LENDER_COLOUR),
        (0, -0.18, network.liabilities, BORROWER_COLOUR),
    ):
        banks = np.flatnonzero(sizes)
        for k, bank in enumerate(banks):
            place[y, network.names[bank]] = x = (k + 0.5) / len(banks)
            edge, width = (MARK_COLOUR, 2.5) if network.names[bank] in ringed else ("#555555", 0.7)
            ax.scatter(x, y, s=330, color=colour, ec=edge, lw=width, zorder=3)
            ax.text(x, y, network.names[bank], ha="center", va="center_baseline")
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
