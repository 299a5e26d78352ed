"""Let the settings of one market share their networks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from netrecon.costs import LinkCosts
from netrecon.network import Network
from netrecon.result import COST_TOLERANCE

#: The columns that name a row's setting.
SETTING = ["alpha", "gamma_a", "gamma_l"]


def share(rows: pd.DataFrame, networks: Mapping[LinkCosts, Network]) -> pd.DataFrame:
    """Give each of a market's rows the cheapest of its networks, at that row's prices.

    ``rows`` and ``networks`` are in the same order. A tie goes to a row's own network.
    """
    banks = int(rows.banks.iloc[0])
    # A cost depends only on how many banks of each side have each degree.
    counts = [
        [np.bincount(degrees, minlength=banks + 1) for degrees in (x.out_degrees, x.in_degrees)]
        for x in networks.values()
    ]
    prices = [costs.tables(banks) for costs in networks]
    cost = np.tensordot(prices, counts, axes=([1, 2], [1, 2]))  # Settings in rows.
    own = np.arange(len(rows))
    is_cheapest = cost <= cost.min(axis=1, keepdims=True) + COST_TOLERANCE
    chosen = np.where(is_cheapest[own, own], own, is_cheapest.argmax(axis=1))
    shared = rows.iloc[chosen].set_axis(rows.index)
    return shared.assign(**rows[SETTING], cost=cost[own, chosen])
