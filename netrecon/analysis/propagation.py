"""The one iteration behind every model of contagion.

Let s_j be the share of bank j's debts that its creditors lose. Bank i then loses
x_i = Σ_j z_ij s_j, and a model of contagion is a rule that turns x_i into s_i. All three rules
have one shape: nothing below a threshold, and from there a straight line, up to at most 1.

Every rule rises with x. So from the shock alone, and with the banks updated in any order, the
shares rise to the least solution, which has the greatest payments.
"""

import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrecon._support.compiled import helper, kernel
from netrecon.errors import Notice
from netrecon.network import Network

#: Contagion ends when no bank's share rises by more than this part of itself.
TOLERANCE = 1e-13
MOST_ROUNDS = 100_000
#: Compiled code returns after this many rounds, so that Ctrl-C is noticed.
ROUNDS_PER_CALL = 200


class Rule(NamedTuple):
    """s = intercept + gradient × x, once x reaches the threshold. Shapes are (N,)."""

    threshold: np.ndarray  #: infinite for a bank that passes nothing on
    intercept: np.ndarray
    gradient: np.ndarray
    adds_to_shock: bool  #: otherwise the larger of the two counts


class Loans(NamedTuple):
    """Lender i's loans are those from ``start[i]`` up to ``start[i + 1]``."""

    start: np.ndarray
    borrower: np.ndarray
    amount: np.ndarray


def propagate(
    network: Network, rule: Rule, batches: Iterable[np.ndarray]
) -> Iterator[tuple[np.ndarray, bool]]:
    """For each batch of shocks, yield the final shares and whether they stopped rising.

    A batch has a row for each bank and a column for each scenario, and so have the shares.
    """
    n = len(network)
    matrix = sparse.csr_array((network.amounts, (network.lenders, network.borrowers)), (n, n))
    loans = Loans(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)
    for batch in batches:
        shocks = np.ascontiguousarray(batch, dtype=float)
        shares, losses = shocks.copy(), np.zeros(shocks.shape[1])
        last_rise = np.zeros(n, dtype=np.int64)
        for first in range(0, MOST_ROUNDS, ROUNDS_PER_CALL):
            last = min(first + ROUNDS_PER_CALL, MOST_ROUNDS)
            if converged := _iterate(loans, rule, shocks, shares, losses, last_rise, first, last):
                break
        else:
            text = f"Contagion did not converge: losses were still rising after {last} rounds."
            warnings.warn(text, Notice, stacklevel=3)
        yield shares, converged


@helper
def _borrower_rose(loans: Loans, lender: int, last_rise: np.ndarray, since: int) -> bool:
    for loan in range(loans.start[lender], loans.start[lender + 1]):  # noqa: SIM110
        if last_rise[loans.borrower[loan]] >= since:
            return True
    return False


@helper
def _add_up_losses(loans: Loans, lender: int, shares: np.ndarray, losses: np.ndarray) -> None:
    for scenario in range(len(losses)):
        losses[scenario] = 0
    for loan in range(loans.start[lender], loans.start[lender + 1]):
        amount, borrower = loans.amount[loan], loans.borrower[loan]
        for scenario in range(len(losses)):
            losses[scenario] += amount * shares[borrower, scenario]


@helper
def _apply(
    rule: Rule, bank: int, losses: np.ndarray, shocks: np.ndarray, shares: np.ndarray
) -> bool:
    """Update a bank's share in every scenario. Return whether any of them rose."""
    threshold, intercept, gradient = rule.threshold[bank], rule.intercept[bank], rule.gradient[bank]
    rises = 0
    for scenario in range(len(losses)):
        loss, shock = losses[scenario], shocks[bank, scenario]
        passed_on = intercept + gradient * loss if loss >= threshold else 0.0
        share = shock + passed_on if rule.adds_to_shock else max(shock, passed_on)
        share = min(share, 1.0)
        rises += share - shares[bank, scenario] > TOLERANCE * share
        shares[bank, scenario] = share
    return rises > 0


@kernel
def _iterate(
    loans: Loans,
    rule: Rule,
    shocks: np.ndarray,
    shares: np.ndarray,
    losses: np.ndarray,
    last_rise: np.ndarray,
    first: int,
    last: int,
) -> bool:
    """Run rounds ``first`` up to ``last`` in place. Return True once a round changes nothing.

    ``last_rise`` holds the round in which each bank's share last rose, and ``losses`` is scratch.
    """
    for now in range(first, last):
        settled = True
        for bank in range(len(shares)):
            if now == 0 or _borrower_rose(loans, bank, last_rise, now - 1):
                _add_up_losses(loans, bank, shares, losses)
                if _apply(rule, bank, losses, shocks, shares):
                    last_rise[bank] = now
                    settled = False
        if settled:
            return True
    return False
