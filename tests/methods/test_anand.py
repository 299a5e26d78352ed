import numpy as np
import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.methods.rivals.anand import _draw_pair


def test_pairs_are_drawn_with_the_published_weights():
    lent, borrowed = np.array([8, 1, 3, 0]), np.array([1, 4, 2, 5])
    rng, counts = np.random.default_rng(0), np.zeros((4, 4))
    for _ in range(20_000):
        counts[_draw_pair(lent, borrowed, rng)] += 1
    ratios = lent[:3, None] / borrowed
    weights = np.maximum(ratios, 1 / ratios) * (1 - np.eye(3, 4))
    assert counts[:3] / counts.sum() == pytest.approx(weights / weights.sum(), abs=0.01)
    assert not counts[3].any() and not counts.diagonal().any()


def test_it_needs_about_two_links_a_bank():
    market = nr.read_market(data_path("markets/coarse100.csv"))
    assert all(180 <= r.network.links <= 205 for r in nr.ensemble(market, "anand", 10))
