"""Statistics about hubs that the scorecard needs, beyond :func:`netrecon.describe`."""

import numpy as np

from netrecon.network import Network


def hub_statistics(network: Network) -> dict[str, float]:
    """Return four figures for a network. Only banks that are active on a side count on it.

    ``one_link_lenders``   the share of lenders with a single link
    ``hub_links``          the most links that any lender has
    ``hub_size``           the share of lenders smaller than that one (a mean, if several tie)
    ``small_to_large``     of the links of the smaller half of each side, the share that end in
                           the larger half of the other side
    """
    degrees = network.out_degrees
    lender_rank, borrower_rank = (
        np.searchsorted(np.sort(sizes[sizes > 0]), sizes) / np.count_nonzero(sizes)
        for sizes in (network.assets, network.liabilities)
    )
    small_lender = lender_rank[network.lenders] < 0.5
    small_borrower = borrower_rank[network.borrowers] < 0.5
    small_ends = small_lender.sum() + small_borrower.sum()
    return {
        "one_link_lenders": float((degrees[degrees > 0] == 1).mean()),
        "hub_links": int(degrees.max()),
        "hub_size": float(lender_rank[degrees == degrees.max()].mean()),
        "small_to_large": float((small_lender != small_borrower).sum() / small_ends),
    }
