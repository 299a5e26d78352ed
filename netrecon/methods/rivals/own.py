"""A reader's own method: a function ``(market, costs, rng)`` that returns a network or a matrix."""

from typing import Any

import numpy as np

from netrecon._support.functions import name_of
from netrecon.errors import InputError
from netrecon.market import Market
from netrecon.methods.run import Outcome, OwnMethod, Run
from netrecon.network import Network


def own(function: OwnMethod, market: Market, run: Run) -> Outcome:
    """Call ``function``, and refuse what is not a network of the market's banks."""
    returned = function(market, run.costs, run.rng)
    try:
        return Outcome(_as_network(returned, market))
    except InputError as fault:
        raise InputError(
            f"{name_of(function)} returned no network of this market. {fault}"
        ) from None


def _as_network(returned: Any, market: Market) -> Network:
    n = len(market)
    if not isinstance(returned, Network):
        matrix = returned.toarray() if hasattr(returned, "toarray") else returned  # A sparse one.
        if not isinstance(matrix, list | tuple) and np.shape(matrix) != (n, n):
            shape = f" of shape {np.shape(matrix)}" if np.shape(matrix) else ""
            raise InputError(
                f"It must return a Network, or a matrix of {n} rows and columns with lenders in "
                f"rows, not {type(returned).__name__}{shape}."
            )
        return Network.from_matrix(matrix, market.names)
    position = {name: i for i, name in enumerate(market.names)}
    if set(returned.names) == set(position):
        bank = np.array([position[name] for name in returned.names])
    elif returned.names == tuple(f"B{i + 1}" for i in range(n)):  # It was given no names.
        bank = np.arange(n)
    else:
        stray = min(set(returned.names) ^ set(position))
        raise InputError(f"The bank {stray} is in only one of the two. Use market.names.")
    amounts = returned.amounts if returned.units is None else returned.units
    ends = bank[returned.lenders], bank[returned.borrowers]
    return Network(market.names, *ends, amounts, unit=returned.unit)
