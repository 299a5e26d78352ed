"""The claims of the paper's section 4.1, on the six-bank example, checked by computing them."""

from itertools import product

import numpy as np
import pandas as pd

from netrecon.costs import LinkCosts, cost_table
from netrecon.examples import six_banks
from netrecon.network import Network
from netrecon.reconstruction import reconstruct

COSTS = LinkCosts(1, 0.7, 1)


def one_hub_networks() -> list[Network]:
    """List every network in which one lender has all six borrowers and the others one each."""
    market, networks = six_banks(), []
    lent, borrowed = market.assets[:6], market.liabilities[6:]
    for hub, homes in product(range(6), product(range(6), repeat=5)):
        others = [i for i in range(6) if i != hub]
        gaps = borrowed - np.bincount(homes, lent[others], minlength=6)
        if (gaps > 0).all():
            ends = [*others, *[hub] * 6], 6 + np.array([*homes, *range(6)])
            networks.append(Network(market.names, *ends, [*lent[others], *gaps]))
    return networks


def _evenness(network: Network) -> tuple[float, float]:
    shares = network.out_degrees[:6] / network.links
    h = float((shares**2).sum())
    return round(h, 3), round((h - 1 / 6) / (1 - 1 / 6), 2) + 0.0


def example_scorecard() -> pd.DataFrame:
    """Check the claims of the paper's section 4.1, on the six-bank example.

    Returns
    -------
    DataFrame
        One row per claim, in text: the ``Claim``, its value in the ``Paper``, the ``Computed`` one,
        and the ``Verdict``.
    """
    market, c = six_banks(), cost_table(0.7, 6)
    full, corner = (reconstruct(market, method, COSTS).network for method in ("maxent", "nwcr"))
    fewest, cheapest = (reconstruct(market, "exact", x) for x in (LinkCosts(1, 1, 1), COSTS))
    optima = [x for x in one_hub_networks() if abs(COSTS.of(x) - cheapest.cost) < 1e-9]
    ratio = full.to_numpy()[4, 6:] / full.to_numpy()[5, 6:]
    two_links = ", ".join(np.array(market.names)[corner.out_degrees == 2])
    values = [
        ("Maximum entropy uses every link", 36, full.links),
        ("Its rows are proportional: E lends twice what F does", 2, *set(ratio.round(6))),
        ("Without a discount, each lender pays", 36, int(full.out_degrees[0])),
        ("With the discount, each lender pays", 2.94, round(c[full.out_degrees[0]], 2)),
        ("With the discount, that network costs", 17.65, round(COSTS.of(full), 2)),
        ("The fewest links possible", 9, fewest.network.links),
        ("The corner rule's lenders with two links", "B, C, F", two_links),
        ("With the discount, its network costs", 8.1, round(COSTS.of(corner), 2)),
        ("A fourth and a fifth link together cost", 0.58, round(c[5] - c[3], 2)),
        ("The optimum has more links", 11, cheapest.network.links),
        ("The optimum costs less", 7.94, round(cheapest.cost, 2)),
        ("Its hub's mean cost per link", 0.49, round(c[cheapest.network.out_degrees.max()] / 6, 2)),
        ("H and H* of maximum entropy", (0.167, 0.0), _evenness(full)),
        ("H and H* of minimum density", (0.185, 0.02), _evenness(corner)),
        ("H and H* of the optimum", (0.339, 0.21), _evenness(cheapest.network)),
    ]
    rows = [
        (text, _text(paper), _text(ours), "holds" if paper == ours else "slip")
        for text, paper, ours in values
    ]
    for text, holds in (
        ("The hub is the largest lender", [x.out_degrees[0] == 6 for x in optima]),
        ("A borrower is a hub too (4+ links)", [x.in_degrees.max() >= 4 for x in optima]),
    ):
        outcome = "holds" if all(holds) else "some optima" if any(holds) else "fails"
        rows.append((text, "yes", f"in {sum(holds)} of {len(optima)} optima", outcome))
    return pd.DataFrame(rows, columns=["Claim", "Paper", "Computed", "Verdict"])


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " and ".join(map(_text, value))
    return value if isinstance(value, str) else f"{value:g}"
