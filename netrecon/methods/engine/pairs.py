"""Terms as the methods see them: N × N arrays for one market, in whole units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrecon._support import amounts
from netrecon._support.messages import quote
from netrecon.market import Market
from netrecon.network import Network

UNLIMITED = np.iinfo(np.int64).max
#: Amounts held as floats meet their terms to within this share of the market's total.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class PairTerms:
    """Feasible terms. Matrices have lenders in rows, and amounts count in ``market.unit``."""

    market: Market  #: the market, in a finer unit if the terms need one
    kinds: frozenset[str]
    known: np.ndarray  #: the known loans, and 0 elsewhere
    left: np.ndarray  #: what each lender, then each borrower, has beside them; shape (2 N,)
    upper: np.ndarray  #: each pair's limit, or UNLIMITED
    capacity: np.ndarray  #: the most that a free pair can carry, and 0 for the others
    flow: np.ndarray  #: one way to place ``left`` within ``capacity``
    link_cost: np.ndarray
    rate: np.ndarray
    previous: Network | None = None  #: on the market's banks
    new_link_cost: float = 0.0
    notices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @cached_property
    def _new(self) -> np.ndarray:
        """Which pairs last period's network lacks."""
        new = np.ones(self.capacity.shape, dtype=bool)
        if self.previous is not None:
            new[self.previous.lenders, self.previous.borrowers] = False
        return new

    @cached_property
    def _loans(self) -> np.ndarray:
        """i N + j for each known loan."""
        return np.flatnonzero(self.known)

    def fixed(self) -> np.ndarray:
        """Return all that a link costs beside the banks' own costs, whatever its amount."""
        return self.link_cost + self.new_link_cost * self._new

    def usable(self) -> np.ndarray:
        """Return the free pairs that carry something in some network."""
        return (self.flow > 0) | movable(self.flow < self.capacity, self.flow > 0)

    def costs_of(self, network: Network) -> dict[str, float]:
        """Return the parts of a network's cost that the terms add."""
        links = network.lenders, network.borrowers
        return {
            "link_cost": float(self.link_cost[links].sum()),
            "new_link_cost": self.new_link_cost * int(self._new[links].sum()),
            "rate": float(self.rate[links] @ network.amounts),
        }

    def at_limit(self, network: Network) -> int:
        """Count the links that could not be any larger."""
        return int((self._compare(network, self.upper, own_size=True) == 0).sum())

    def breach(self, network: Network) -> str | None:
        """Describe a term that the network does not meet, if there is one."""
        links = network.lenders * len(network) + network.borrowers
        wrong = (self.known.flat[links] > 0) & (self._compare(network, self.known) != 0)
        for faulty, fault in (
            (links[self.upper.flat[links] == 0], "is forbidden"),
            (links[self._compare(network, self.upper) > 0], "is above its limit"),
            (links[wrong], "is not the known amount"),
            (np.setdiff1d(self._loans, links, assume_unique=True), "is known but missing"),
        ):
            if len(faulty):
                lender, borrower = divmod(faulty[0], len(network))
                return f"the loan {name_pair(self.market, lender, borrower)} {fault}"
        return None

    def _compare(self, network: Network, matrix: np.ndarray, own_size: bool = False) -> np.ndarray:
        """Return -1, 0 or 1 for each link that is below, at or above its cell of ``matrix``.

        Whole units are compared exactly. Floats have a tolerance, which is a share of the market
        or of their ``own_size``.
        """
        units = matrix[network.lenders, network.borrowers]
        if network.units is not None and network.unit is not None:
            finer = amounts.EXACT.divide(self.market.unit, network.unit)
            if finer == int(finer) < UNLIMITED:
                whole, part = np.divmod(network.units, int(finer))
                return np.where(whole == units, np.sign(part), np.sign(whole - units))
        excess = network.amounts - units * float(self.market.unit)
        tolerance = TOLERANCE * (network.amounts if own_size else self.market.total)
        return np.where(np.abs(excess) > tolerance, np.sign(excess), 0)


def movable(can_grow: np.ndarray, can_shrink: np.ndarray) -> np.ndarray:
    """Return the pairs that lie on a cycle along which links grow and shrink by turns.

    The others carry the same amount in every network. Shapes are (N, N).
    """
    from scipy import sparse

    grow, shrink = sparse.csr_array(can_grow), sparse.csr_array(can_shrink.T)
    moves = sparse.block_array([[None, grow], [shrink, None]], format="csr")
    _, component = sparse.csgraph.connected_components(moves, connection="strong")
    return (can_grow | can_shrink) & np.equal.outer(*np.split(component, 2))


def name_pair(market: Market, lender: int, borrower: int) -> str:
    return f"from {quote(market.names[lender])} to {quote(market.names[borrower])}"
