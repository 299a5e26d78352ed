"""The corner rule, applied once."""

import numpy as np

from netrecon.market import Market
from netrecon.methods.corner import rule
from netrecon.methods.engine.nodes import nodes_of, to_network
from netrecon.methods.run import Outcome, Run


def nwcr(market: Market, run: Run) -> Outcome:
    """Apply the corner rule to the banks in the order given."""
    nodes = nodes_of(market)
    links, notices = rule.corner_rule(nodes, np.arange(len(nodes.size))), []
    if rule.has_self_link(nodes, links):
        links = rule.corner_rule(nodes, rule.safe_order(nodes, np.arange(len(market))))
        notices = ["The order given makes a bank lend to itself, so both lists were rotated."]
    return Outcome(to_network(market, nodes, links), notices=notices)
