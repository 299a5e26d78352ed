"""A control for the core: a network that is built from the banks' sizes, with no cost in mind."""

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.market import Market
from netrecon.methods.corner import rule
from netrecon.methods.engine.nodes import nodes_of, sides, to_network
from netrecon.network import Network

#: The standard deviations of the noise on log size, in the order in which they are tried.
BLURS = np.linspace(0, 5, 501)


def sorted_corner_rule(market: Market, costs: LinkCosts, rng: np.random.Generator) -> Network:
    """Apply the corner rule once, to the largest lenders and the smallest borrowers first.

    If a bank would lend to itself, the sizes are blurred by ever more noise before sorting.

    Parameters
    ----------
    market
        Each bank's total lending and borrowing.
    costs
        Not used: that is what makes this a control.
    rng
        The source of the noise.

    Returns
    -------
    Network
        It meets the totals. In a market so tight that no blur helps, the order is random.
    """
    nodes = nodes_of(market)
    side = sides(nodes)
    place = np.where(side == 0, -1, 1) * np.log(nodes.size)
    for blur in BLURS:
        order = np.lexsort((place + blur * rng.standard_normal(len(place)), side))
        links = rule.corner_rule(nodes, order)
        if not rule.has_self_link(nodes, links):
            return to_network(market, nodes, links)
    return to_network(market, nodes, rule.corner_rule(nodes, rule.random_order(nodes, rng)))
