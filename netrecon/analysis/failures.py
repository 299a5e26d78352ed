"""What creditors lose on one network, when each bank fails in turn."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from netrecon.analysis.contagion import cascade_rule, clearing_rule, debtrank_rule
from netrecon.analysis.propagation import Rule, propagate
from netrecon.network import Network

#: This many failures are followed at once.
BATCH = 32
#: A failure that adds less than this share of the loss before any shock adds only rounding error.
NOISE = 1e-10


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

    def losses(self, network: Network) -> tuple[float, np.ndarray]:
        """Return the loss before any shock, and what each bank's failure adds, shape (N,)."""
        no_shock = self.loss_given_default * (self.capital <= 0)[:, None]
        batches = chain([no_shock], self._shocks(no_shock))
        outcomes = propagate(network, self._rule(network), batches)
        debts = network.liabilities
        shares_before, _ = next(outcomes)
        before = float(debts @ shares_before[:, 0])
        added = np.concatenate([debts @ (shares - shares_before) for shares, _ in outcomes])
        return before, np.where(added > NOISE * before, added, 0.0)

    def _shocks(self, no_shock: np.ndarray) -> Iterator[np.ndarray]:
        """Yield batches in which each column has one more bank that fails."""
        n, own_shock = len(self.capital), self.loss_given_default * self.can_fail
        for start in range(0, n, BATCH):
            failing = np.arange(start, min(start + BATCH, n))
            shocks = np.repeat(no_shock, len(failing), axis=1)
            shocks[failing, failing - start] = own_shock[failing]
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
