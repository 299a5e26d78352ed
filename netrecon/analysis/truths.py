"""Sparse artificial networks to test the methods on.

Every method starts from totals and looks for links. Here it is the other way round: links are
drawn first, then their amounts, and the totals are whatever results.
"""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from netrecon.errors import InputError, check_count, check_number
from netrecon.network import Network

KINDS = ("tiered", "preferential", "uniform")
CORE_SHARE = 0.1
#: In a tiered network, the relative chance and median amount of a link with 0, 1 or 2 core ends.
TIER_CHANCES = np.array([1, 30, 100])
TIER_AMOUNTS = np.array([1, 2, 8])
MEDIAN_AMOUNT = 100


def synthetic_truth(
    kind: str, banks: int = 50, *, links_per_bank: float = 4, seed: int | Sequence[int] = 0
) -> Network:
    """Draw a network whose amounts are log-normal whole numbers.

    Parameters
    ----------
    kind
        ``tiered``: a tenth of the banks are a core, whose links are likelier and larger.
        ``preferential``: links are added one at a time, and each end goes to a bank in
        proportion to one plus the links that it has. ``uniform``: all pairs are alike.
    banks
        How many banks, at least 3.
    links_per_bank
        The number of links divided by ``banks``, from 1 to ``banks - 1``.
    seed
        A whole number, or several. The same seed gives the same network.

    Returns
    -------
    Network
        Its banks are ``B1``, ``B2``, and so on.

    Raises
    ------
    InputError
        If the kind is unknown, or a number is out of range.

    Examples
    --------
    >>> synthetic_truth("tiered", 30)
    <Network of 30 banks and 120 links>
    """
    if kind not in KINDS:
        raise InputError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}.")
    n = check_count("banks", banks, 3)
    links = round(n * check_number("links_per_bank", links_per_bank, 1, n - 1))
    parts = seed if isinstance(seed, Sequence) else [seed]
    rng = np.random.default_rng([KINDS.index(kind), *(check_count("seed", x) for x in parts)])
    # The core is scattered through the list, so that the order of the banks gives nothing away.
    core = (rng.permutation(n) < (CORE_SHARE * n if kind == "tiered" else 0)).astype(int)
    tier = np.add.outer(core, core)
    if kind == "preferential":
        lenders, borrowers = _attach(n, links, rng)
    else:
        chances = (TIER_CHANCES[tier] * (1 - np.eye(n))).ravel()
        cells = rng.choice(n * n, links, replace=False, p=chances / chances.sum())
        lenders, borrowers = np.divmod(cells, n)
    amounts = MEDIAN_AMOUNT * TIER_AMOUNTS[tier[lenders, borrowers]] * rng.lognormal(size=links)
    names = [f"B{i + 1}" for i in range(n)]
    return Network(names, lenders, borrowers, np.ceil(amounts), unit=Decimal(1))


def _attach(n: int, links: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    linked = np.zeros((n, n), dtype=bool)
    tickets = list(range(n))  # Each bank has one, and one more for each of its links.
    while len(tickets) < n + 2 * links:
        i, j = (tickets[k] for k in rng.integers(len(tickets), size=2))
        if i != j and not linked[i, j]:
            linked[i, j] = True
            tickets += [i, j]
    lenders, borrowers = np.nonzero(linked)
    return lenders, borrowers
