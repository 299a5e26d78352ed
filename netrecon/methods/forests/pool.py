"""The solutions that the settings of one market share.

A network can be priced at any setting from its degrees alone. So the settings of a market
share one pool of solutions, and each search starts from the pool's best for its own setting.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.market import Market
from netrecon.methods.engine.nodes import Nodes, degrees, sides, to_network
from netrecon.methods.engine.search import Found, Search
from netrecon.methods.run import Run
from netrecon.network import Network
from netrecon.result import COST_TOLERANCE


class Pool:
    """Every solution found so far for one market."""

    def __init__(self, nodes: Nodes, rng: np.random.Generator) -> None:
        self.nodes, self.rng = nodes, rng
        self.found: list[Found] = []
        self.origins: list[LinkCosts] = []  #: the setting at which each was found
        self.degrees = np.empty((0, len(nodes.size)), dtype=np.int64)

    def search(self, costs: LinkCosts) -> Search:
        """Start a search that knows the pool's best for ``costs``.

        A tie goes to the setting's own solution. Otherwise minimum density, which has many
        ties, would inherit the hubs of other settings without any reason to have them.
        """
        search = Search(self.nodes, Run(costs, self.rng))
        if self.found:
            prices = search.tables[sides(self.nodes), self.degrees].sum(axis=1)
            tied = np.flatnonzero(prices <= prices.min() + COST_TOLERANCE)
            best = max(tied, key=lambda k: (self.origins[k] == costs, k))
            search.elite = [replace(self.found[best], cost=float(prices[best]))]
        return search

    def add(self, search: Search) -> None:
        """Keep a search's best solution, if it is new."""
        found = search.elite[0]
        if not any(found.links is known.links for known in self.found):
            self.found.append(found)
            self.origins.append(search.run.costs)
            self.degrees = np.vstack((self.degrees, degrees(self.nodes, found.links)))

    def networks(self, market: Market, settings: Sequence[LinkCosts]) -> list[Network]:
        """Return the best network for each setting."""
        best = [self.search(costs).elite[0] for costs in settings]
        return [to_network(market, self.nodes, found.links) for found in best]
