"""The certificate that every method with exact totals must pass, and markets to try it on."""

import os
from pathlib import Path

import numpy as np
import pytest

import netrecon as nr

ROOT = Path(__file__).parent.parent
REAL = Path(os.environ.get("NETRECON_DATA", "")).expanduser().resolve()
needs_real_data = pytest.mark.skipif(
    not os.environ.get("NETRECON_DATA"), reason="NETRECON_DATA names no folder of public data"
)


def assert_valid(result, market):
    """Totals hold, amounts are positive, nobody lends to itself, and the cost is right."""
    network, costs = result.network, result.costs
    matrix = network.to_numpy()
    assert result.converged
    assert (network.amounts > 0).all()
    assert not matrix.diagonal().any()
    assert np.abs(matrix.sum(axis=1) - market.assets).max() <= 1e-9 * market.total
    assert np.abs(matrix.sum(axis=0) - market.liabilities).max() <= 1e-9 * market.total
    if network.units is not None and network.unit == market.unit:
        units = np.zeros(matrix.shape, dtype=np.int64)
        units[network.lenders, network.borrowers] = network.units
        assert (units.sum(axis=1) == market.asset_units).all()
        assert (units.sum(axis=0) == market.liability_units).all()
    lenders = sum(costs.gamma_a**k for d in (matrix > 0).sum(axis=1) for k in range(d))
    borrowers = sum(costs.gamma_l**k for d in (matrix > 0).sum(axis=0) for k in range(d))
    assert result.cost == pytest.approx(costs.alpha * lenders + (1 - costs.alpha) * borrowers)
    if result.lower_bound is not None:
        assert result.lower_bound <= result.cost


def awkward_market(seed, most=8):
    """A small feasible market: with ties, zeros or fine amounts, and often tight or nearly so."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, most + 1))
    matrix = rng.integers(1, rng.choice([2, 4, 30, 10**9]) + 1, (n, n))
    matrix *= rng.random((n, n)) < rng.choice([0.3, 0.6, 1])
    if seed % 3 == 0:  # Every link touches one hub, or all but one unit does.
        matrix[1:, 1:] = 0
        matrix[-1, 1] += seed % 2
    np.fill_diagonal(matrix, 0)
    matrix[0, 1] += not matrix.any()
    order = rng.permutation(n)
    return nr.Market(matrix.sum(axis=1)[order], matrix.sum(axis=0)[order])


def random_costs(seed):
    rng = np.random.default_rng([seed, 1])
    return nr.LinkCosts(rng.choice([0, 0.2, 0.5, 1]), *rng.choice([0, 0.3, 0.7, 0.95, 1], 2))
