"""Fitness models: larger banks are likelier to be linked, at a density that the user chooses.

A pair whose *fitness* is f is linked with probability p = z f / (1 + z f). The one constant z
is set so that the expected number of links is density × N (N - 1).
"""

import numpy as np
from scipy import optimize, special

from netrecon.errors import check_positive

#: The default density gives this many links per bank: about the median of five national
#: interbank markets in Anand et al. (2018). It is capped at half of the possible links.
LINKS_PER_BANK = 6


def target_links(density: float | None, pairs: np.ndarray) -> tuple[float, list[str]]:
    """Return the expected number of links, and what the user should know about it."""
    n, most = len(pairs), int(pairs.sum())
    cells = n * (n - 1)
    if density is None:
        links = min(LINKS_PER_BANK * n, most / 2)
        reason = "is typical of real markets" if links < most / 2 else "is half of those possible"
        return links, [
            f"No density was given, so {links / cells:.3g} was assumed. That makes "
            f"{links / n:.2g} links per bank, which {reason}."
        ]
    check_positive("density", density, 1)
    if density > most / cells:
        return most, [f"These totals allow a density of at most {most / cells:.3g}; that was used."]
    return density * cells, []


def link_chances(log_fitness: np.ndarray, directions: np.ndarray | int, links: float) -> np.ndarray:
    """Return each pair's p, where a pair that is drawn makes ``directions`` links."""
    most = np.broadcast_to(directions, log_fitness.shape).sum()
    if links >= most * (1 - 1e-9):
        return np.ones(len(log_fitness))

    def excess(log_z: float) -> float:
        return (directions * special.expit(log_z + log_fitness)).sum() - links

    even = np.log(links) - np.log(most - links)  # The log odds if all pairs were alike.
    log_z = optimize.brentq(excess, even - log_fitness.max() - 1, even - log_fitness.min() + 1)
    return special.expit(log_z + log_fitness)
