"""What creditors lose on one network, when each bank fails in turn."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from netrecon.analysis.contagion import WIPED_OUT, cascade_rule, clearing_rule, debtrank_rule
from netrecon.analysis.propagation import Rule, propagate
from netrecon.methods.engine.pairs import PairTerms
from netrecon.network import Network

#: This many failures are followed at once.
BATCH = 32
#: A failure that adds less than this share of the loss before any shock adds only rounding error.
NOISE = 1e-10
#: A loan at its limit counts as this share of it, which is less than ``WIPED_OUT``.
JUST_BELOW = 1 - 1e-8
#: DebtRank is also tried with a shock of this size, relative to the largest debtor's failure.
SMALL_SHOCK = 0.01


class Losses(NamedTuple):
    """All that a stress test keeps of one network. Arrays have an entry for each failing bank."""

    before: float  #: the loss before any shock
    added: np.ndarray  #: what the failure adds to that loss
    own_debts: np.ndarray  #: the part of ``added`` that is the shock itself
    further_defaults: np.ndarray  #: the other banks that the failure brings down
    large_loans: int  #: the loans that alone topple their lender if the borrower fails
    small_shock: float  #: the loss from ``SMALL_SHOCK`` under DebtRank, and otherwise 0
    links: int


@dataclass(frozen=True)
class Failures:
    """A model of contagion for some banks. :func:`netrecon.stress` explains the fields."""

    contagion: str
    capital: np.ndarray  #: infinite for the outside counterparty
    loss_given_default: float = 1.0
    alpha: float = 1.0
    beta: float = 1.0

    @property
    def can_fail(self) -> np.ndarray:
        return np.isfinite(self.capital)

    def losses(self, network: Network, terms: PairTerms | None = None) -> Losses:
        """Let each bank fail on a network, which was built under ``terms`` if they are given."""
        debts, rule = network.liabilities, self._rule(network)
        if terms is not None:
            network = _below_limits(network, terms)
        banks = np.arange(len(network))
        batches = np.split(banks, banks[BATCH::BATCH])
        no_shock = self.loss_given_default * (self.capital <= 0)[:, None]
        outcomes = propagate(network, rule, chain([no_shock], self._shocks(no_shock, batches)))
        shares_before, _ = next(outcomes)
        standing = ~self._in_default(shares_before)

        added, own_rise = np.zeros((2, len(banks)))
        further_defaults = np.zeros(len(banks), dtype=int)
        for failing, (shares, _) in zip(batches, outcomes, strict=True):
            own_cells = failing, np.arange(len(failing))
            rise, fallen = shares - shares_before, standing & self._in_default(shares)
            fallen[own_cells] = False
            added[failing], own_rise[failing] = debts @ rise, rise[own_cells]
            further_defaults[failing] = fallen.sum(axis=0)

        before = float(debts @ shares_before[:, 0])
        added[added <= NOISE * before] = 0
        own_debts = (debts * own_rise.clip(0, self.loss_given_default)).clip(max=added)
        large_loans = self._large_loans(network, rule)
        small_shock = self._small_shock(network, rule) if self.contagion == "debtrank" else 0.0
        return Losses(
            before, added, own_debts, further_defaults, large_loans, small_shock, network.links
        )

    def _shocks(self, no_shock: np.ndarray, batches: list[np.ndarray]) -> Iterator[np.ndarray]:
        """Yield batches in which each column has one more bank that fails."""
        own_shock = self.loss_given_default * self.can_fail
        for failing in batches:
            shocks = np.repeat(no_shock, len(failing), axis=1)
            shocks[failing, np.arange(len(failing))] = own_shock[failing]
            yield shocks

    def _rule(self, network: Network) -> Rule:
        if self.contagion == "cascade":
            return cascade_rule(self.capital, self.loss_given_default)
        if self.contagion == "debtrank":
            return debtrank_rule(self.capital)
        # Only the balance of a bank's outside assets and debts follows from its capital.
        balance = np.where(self.can_fail, self.capital, 0) + network.liabilities - network.assets
        assets, debts = balance.clip(0), (-balance).clip(0)
        return clearing_rule(network, assets, debts, self.can_fail, self.alpha, self.beta)

    def _in_default(self, shares: np.ndarray) -> np.ndarray:
        """Under DebtRank a bank's debts lose value long before its capital is gone."""
        return shares >= WIPED_OUT if self.contagion == "debtrank" else shares > 0

    def _large_loans(self, network: Network, rule: Rule) -> int:
        """Count the loans that can topple a lender which has not failed already."""
        fatal = self.capital * WIPED_OUT if self.contagion == "debtrank" else rule.threshold
        large = self.loss_given_default * network.amounts >= fatal[network.lenders]
        at_risk = (self.capital > 0)[network.lenders] & self.can_fail[network.borrowers]
        return int((large & at_risk).sum())

    def _small_shock(self, network: Network, rule: Rule) -> float:
        """Return the loss from a small shock, spread over all banks so that it misses none."""
        debts = network.liabilities * self.can_fail
        if not debts.any():
            return 0.0
        stress = SMALL_SHOCK * self.loss_given_default * debts.max() / debts.sum()
        shares, _ = next(propagate(network, rule, [stress * self.can_fail[:, None]]))
        return float(debts @ shares[:, 0])


def _below_limits(network: Network, terms: PairTerms) -> Network:
    """Return the network with each loan that is at its limit made a hair smaller.

    A limit may equal the loss at which a bank defaults. A search and ``maxent`` put loans exactly
    on their limits, and a sampler only near them, so the tie alone would part their losses.
    """
    links = network.lenders, network.borrowers
    most = JUST_BELOW * float(terms.market.unit) * terms.upper[links]
    return Network(network.names, *links, np.minimum(network.amounts, most))
