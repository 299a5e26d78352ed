"""The picture of a stress test."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from netrecon.figures.theme import METHOD_COLOURS, METHOD_MARKERS, panels

#: A picture shows the failures with the largest losses, and no more than this many.
DRAWN_BANKS = 25
_MARKS = {
    "median": ("sampler", "Median"),
    "sparse": ("forest", "Sparse network"),
    "dense": ("maxent", "Dense network"),
    "loss": ("observed", "Known network"),
}


def loss_figure(table: pd.DataFrame) -> Figure:
    """Draw a table of :func:`netrecon.stress`, with the worst failure at the top."""
    worst = table.sort_values(list(table.columns), ascending=False).head(DRAWN_BANKS)
    figure, (ax,) = panels(height=1.6 + 0.24 * len(worst))
    rows = range(len(worst))
    if "low" in worst:
        ax.hlines(rows, worst["low"], worst["high"], "#BBB5DD", linewidth=6, label="5% to 95%")
    if others := table.attrs.get("other_densities"):
        ranges = [worst, *(pd.DataFrame(x, table.index).loc[worst.index] for x in others.values())]
        low = np.min([x["low"] for x in ranges], axis=0)
        high = np.max([x["high"] for x in ranges], axis=0)
        ax.hlines(rows, low, high, "#777777", linewidth=1, zorder=1, label="At any real density")
    for column, (look, label) in _MARKS.items():
        if column in worst:
            style: Any = {"color": METHOD_COLOURS[look], "marker": METHOD_MARKERS[look]}
            ax.scatter(worst[column], rows, s=24, label=label, zorder=3, clip_on=False, **style)
    if "own_debts" in worst:
        ax.scatter(worst["own_debts"], rows, 110, "black", marker="|", label="Own debts", zorder=2)
    names = [name if len(name) <= 30 else f"{name[:29]}…" for name in worst.index]
    ax.set_yticks(rows, names, parse_math=False)
    shown = f", the worst {len(worst)} of {len(table):,}" if len(worst) < len(table) else ""
    label = "Loss to all creditors"
    if any(table.attrs.get("before_shock", {}).values()):
        label += ", beyond the loss before any shock"
    ax.set(xlabel=label, ylabel=f"Failing bank{shown}", ylim=(len(worst), -1))
    ax.set_xlim(left=0)
    ax.xaxis.set_major_formatter("{x:,.12g}")
    ax.locator_params(axis="x", nbins=4)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
