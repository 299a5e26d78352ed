"""An interactive figure of a market's networks: an HTML fragment that holds all it needs.

Where scripts do not run, as in a notebook that is not trusted, the fragment shows a table instead.
"""

import json
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from netrecon._support.markup import format_number
from netrecon.costs import LinkCosts
from netrecon.figures.layouts import find_hubs, hub_layout
from netrecon.figures.networks import ROLES
from netrecon.figures.theme import METHOD_COLOURS, STATISTIC_LABELS
from netrecon.network import Network
from netrecon.statistics import describe

Networks = Mapping[tuple[str, LinkCosts], Network]
#: The statistics on show, and their formats.
SHOWN = {
    "cost": ".2f",
    "links": "d",
    "busiest_lender": "d",
    "busiest_borrower": "d",
    "lender_concentration": ".3f",
    "borrower_concentration": ".3f",
    "rank_correlation": ".2f",
    "assortativity": ".2f",
    "lender_dependency": ".2f",
    "borrower_dependency": ".2f",
    "core_size": "d",
}
_LABELS = {
    **STATISTIC_LABELS,
    "busiest_lender": "Links of the busiest lender",
    "busiest_borrower": "Links of the busiest borrower",
}
#: The figure opens at the setting nearest to this one.
START = {"alpha": 1, "gamma_a": 0.7, "gamma_l": 1}
#: Positions are whole numbers from minus to plus this.
_SCALE = 200


def explorer_table(networks: Networks) -> pd.DataFrame:
    """Tabulate the explorer's networks.

    Parameters
    ----------
    networks
        A network for each pair of a method's name and a setting, as from
        :meth:`Studies.explorer_networks`.

    Returns
    -------
    DataFrame
        One row per network, in order, with its ``method``, setting, ``cost`` and the statistics of
        :func:`netrecon.describe`. ``busiest_lender`` and ``busiest_borrower`` are the most links on
        each side.
    """
    return pd.DataFrame(
        {"method": method, **costs.columns(), "cost": costs.of(network), **describe(network)}
        | {
            "busiest_lender": network.out_degrees.max(),
            "busiest_borrower": network.in_degrees.max(),
        }
        for (method, costs), network in networks.items()
    )


def explorer_html(
    networks: Networks | Mapping[str, Networks], table: pd.DataFrame | None = None
) -> str:
    """Build the explorer: drawings of a market's networks, with sliders for the costs.

    Parameters
    ----------
    networks
        As for :func:`explorer_table`. They must all be of one market, and cover one grid of γ for
        each method and α, with γ = 1 on a side that does not pay. To let the reader switch between
        markets, pass a dict from each one's label to its networks.
    table
        One market's :func:`explorer_table`, if it is at hand.

    Returns
    -------
    str
        A fragment for :meth:`Page.html`, which asks nothing of a server.
    """
    markup, style, script = (
        files(__package__).joinpath(f"explorer.{kind}").read_text(encoding="utf-8")
        for kind in ("html", "css", "js")
    )
    given: Any = networks
    if all(isinstance(label, str) for label in given):
        markets = [_market(label, given[label], None) for label in given]
    else:
        markets = [_market("", given, table)]
    views = markets[0]["views"]
    data = {
        "markup": markup,
        "labels": [_LABELS[name] for name in SHOWN],
        "colours": {view["method"]: METHOD_COLOURS.get(view["method"], "grey") for view in views},
        "roles": list(ROLES.values()),
        "scale": _SCALE,
        "markets": markets,
    }
    # With no < in it, no bank's name can end the script element.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f'<div class="nr-explorer">\n<style>\n{style}</style>\n'
        f'<div class="nr-waiting">{_still(views)}</div>\n'
        f'<script type="application/json">{text}</script>\n</div>\n<script>\n{script}</script>'
    )


def _market(label: str, networks: Networks, table: pd.DataFrame | None) -> dict[str, Any]:
    first = next(iter(networks.values()))
    rows = (explorer_table(networks) if table is None else table).to_dict("records")
    return {
        "label": label,
        "names": first.names,
        "assets": first.assets.tolist(),
        "liabilities": first.liabilities.tolist(),
        "views": [_view(x, row) for x, row in zip(networks.values(), rows, strict=True)],
    }


def _still(views: list[dict[str, Any]]) -> str:
    """Return the statistics at the opening setting, for the script to replace."""
    opening = min(views, key=lambda view: [abs(view[key] - x) for key, x in START.items()])
    shown = [view for view in views if all(view[key] == opening[key] for key in START)]
    columns = {view["method"]: view["statistics"] for view in shown}
    table = pd.DataFrame(columns, index=[_LABELS[name] for name in SHOWN])
    return (
        "<p>The sliders need JavaScript. In a notebook, run the cell to start them. Until then, "
        f"these are the networks at α = {opening['alpha']:g}, γ<sub>A</sub> = "
        f"{opening['gamma_a']:g} and γ<sub>L</sub> = {opening['gamma_l']:g}.</p>{table.to_html()}"
    )


def _view(network: Network, row: Mapping[Any, Any]) -> dict[str, Any]:
    lends, borrows = find_hubs(network)
    # Links are straight here, so busier banks step in from the ring to keep them in sight.
    inset = np.clip(1.09 - 0.045 * (network.out_degrees + network.in_degrees), 0.76, 1)
    positions = hub_layout(network) * np.where(lends | borrows, 1, inset)[:, None]
    return {
        **{key: row[key] for key in ("method", "alpha", "gamma_a", "gamma_l")},
        "statistics": [format_number(row[k], spec).replace("-", "−") for k, spec in SHOWN.items()],
        "lenders": network.lenders.tolist(),
        "borrowers": network.borrowers.tolist(),
        "amounts": [float(f"{amount:.6g}") for amount in network.amounts],
        "hubs": [np.flatnonzero(side).tolist() for side in (lends, borrows)],
        "positions": np.rint(positions * _SCALE).astype(int).tolist(),
    }
