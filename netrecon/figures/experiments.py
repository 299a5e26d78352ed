"""Panels for experiment tables: a statistic against γ, and over the plane of γ_A and γ_L."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from netrecon.errors import InputError
from netrecon.figures.theme import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    PALETTE,
    STATISTIC_LABELS,
    name_panel,
    panels,
)

#: The panels of the paper's Figures 1 and 2.
FIGURE_1 = (
    "cost", "density", "lender_concentration", "borrower_concentration", "rank_correlation",
    "core_size",
)  # fmt: skip
FIGURE_2 = (
    *FIGURE_1[:4], "lender_dependency", "borrower_dependency", "core_size", "assortativity"
)  # fmt: skip
#: Inches. The page enlarges a figure this narrow, so that a phone can show its type.
WIDTH = 5.0
#: The height of a row of heat maps, in inches.
PANEL_HEIGHT = 1.85
GAMMA_LABELS = {"gamma_a": r"$\gamma_A$", "gamma_l": r"$\gamma_L$"}


def summarise(table: pd.DataFrame, by: Sequence[str], statistics: Sequence[str]) -> pd.DataFrame:
    """Return each statistic's mean and its 10th and 90th percentiles over markets."""
    long = table.melt(list(by), list(statistics), var_name="statistic")
    groups = long.groupby(["statistic", *by], sort=False)["value"]
    spread = {"mean": groups.mean(), "p10": groups.quantile(0.1), "p90": groups.quantile(0.9)}
    return pd.DataFrame(spread).reset_index()


def _title(statistic: str) -> str:
    """Return a statistic's label, short enough for half of a narrow figure."""
    return STATISTIC_LABELS.get(statistic, statistic).replace("concentration", "$H^*$")


def curves(table: pd.DataFrame, gamma: str = "gamma_a") -> tuple[Figure, pd.DataFrame]:
    """Draw the six panels of the paper's Figure 1, with a line for each method.

    Parameters
    ----------
    table
        Rows of :meth:`Studies.main` at one α, for one method or several.
    gamma
        The column on the horizontal axis: ``"gamma_a"`` or ``"gamma_l"``.

    Returns
    -------
    matplotlib.figure.Figure
        Lines show the means over markets, and bands the 10th to the 90th percentile.
    DataFrame
        The plotted ``mean``, ``p10`` and ``p90`` for each ``statistic``, ``method`` and γ.

    Raises
    ------
    KeyError
        If a column is missing.
    """
    data = summarise(table, ["method", gamma], FIGURE_1)
    figure, axes = panels(3, 2, height=6.2, width=WIDTH)
    for ax, statistic in zip(axes, FIGURE_1, strict=True):
        spare_colours = cycle(reversed(PALETTE))  # For a reader's own methods.
        for method, rows in data[data.statistic == statistic].groupby("method", sort=False):
            colour = METHOD_COLOURS.get(str(method)) or next(spare_colours)
            marker = METHOD_MARKERS.get(str(method), "x")
            ax.fill_between(rows[gamma], rows.p10, rows.p90, color=colour, alpha=0.18, lw=0)
            ax.plot(rows[gamma], rows["mean"], color=colour, marker=marker, ms=3, label=method)
        if statistic == "rank_correlation":
            ax.axhline(0, color="#555555", lw=0.8)
        ax.set(xlabel=GAMMA_LABELS[gamma], xticks=np.arange(5, 11) / 10)
        ax.locator_params(axis="y", nbins=4)
        name_panel(ax, _title(statistic))
    if table.method.nunique() > 1:
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure, data


def heat_map(ax: Axes, rows: pd.DataFrame, limits: tuple[float, float]) -> ScalarMappable:
    """Colour the plane of γ_A and γ_L by the ``mean`` column of :func:`summarise`."""
    values = rows.pivot(index="gamma_l", columns="gamma_a", values="mean")
    mesh = ax.pcolormesh(values.columns, values.index, values, vmin=limits[0], vmax=limits[1])
    ticks = [0.5, 0.75, 1.0]
    ax.set(xlabel=r"$\gamma_A$", ylabel=r"$\gamma_L$", xticks=ticks, yticks=ticks)
    ax.grid(False)
    return mesh


def surfaces(
    table: pd.DataFrame, statistics: Sequence[str] = FIGURE_2
) -> tuple[Figure, pd.DataFrame]:
    """Draw heat maps of mean statistics over γ_A and γ_L, as in the paper's Figure 2.

    With several methods in the table, each statistic gets a row of panels on one colour scale.

    Parameters
    ----------
    table
        Rows of :meth:`Studies.main`. Only those at α = 0.5 are used.
    statistics
        The columns to draw. Default: the paper's eight.

    Returns
    -------
    matplotlib.figure.Figure
        The heat maps.
    DataFrame
        The ``mean``, ``p10`` and ``p90`` over markets for each ``statistic``, ``method``,
        ``gamma_a`` and ``gamma_l``.

    Raises
    ------
    InputError
        If the table has no rows at α = 0.5, or ``statistics`` is empty.
    KeyError
        If a statistic is not in the table.
    """
    shared = table[table.alpha == 0.5]
    if shared.empty or not statistics:
        raise InputError("surfaces needs a table with rows at alpha = 0.5, and some statistics.")
    data = summarise(shared, ["method", "gamma_a", "gamma_l"], statistics)
    methods = list(data.method.unique())
    count = len(statistics) * len(methods)
    columns = len(methods) if len(methods) > 1 else min(count, 2)
    rows = math.ceil(count / columns)
    figure, axes = panels(rows, columns, height=PANEL_HEIGHT * rows, width=WIDTH * columns / 2)
    for spare in axes[count:]:
        spare.remove()
    for k, statistic in enumerate(statistics):
        chosen = data[data.statistic == statistic]
        limits = chosen["mean"].min(), chosen["mean"].max()
        own = axes[k * len(methods) : (k + 1) * len(methods)]
        for ax, method in zip(own, methods, strict=True):
            mesh = heat_map(ax, chosen[chosen.method == method], limits)
            title = _title(statistic)
            name_panel(ax, f"{title}\n{method}" if len(methods) > 1 else title)
        figure.colorbar(mesh, ax=own[-1], aspect=12).ax.locator_params(nbins=4)
    return figure, data
