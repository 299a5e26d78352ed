import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon.examples import seven_banks
from tests.helpers import assert_valid

TRUTH = seven_banks()
MARKET = TRUTH.to_market()


def test_a_map_forbids_links_and_is_matched_by_name():
    allowed = TRUTH.to_numpy() > 0
    frame = pd.DataFrame(allowed * 0.5, TRUTH.names, TRUTH.names).iloc[::-1]
    results = nr.ensemble(MARKET, "halaj-kok", 50, probabilities=frame)
    for result in results:
        assert_valid(result, MARKET)
        assert not result.network.to_numpy()[~allowed].any()
    assert any("rerouted" in notice for result in results for notice in result.notices)


def test_a_domestic_bias_keeps_lending_at_home():
    market, country = nr.Market([1000] * 20, [1000] * 20), np.arange(20) % 2
    home = np.equal.outer(country, country)
    shares = []
    for abroad in (1, 0.2, 1e-300):
        result = nr.reconstruct(market, "halaj-kok", probabilities=np.where(home, 1, abroad))
        assert_valid(result, market)
        shares.append(result.network.to_numpy()[home].sum() / market.total)
    assert shares[0] < 0.6 < shares[1] < 0.95 < shares[2]


@pytest.mark.parametrize(
    ("probabilities", "cause"),
    [
        (np.triu(np.ones((7, 7))), "No network fits these probabilities"),
        (np.ones((6, 6)), "7 banks"),
        (np.full((7, 7), 2), "A lending to B is 2"),
        (np.full((7, 7), np.nan), "between 0 and 1"),
        ("high", "table of numbers"),
        (pd.DataFrame(np.ones((7, 7)), range(1, 8), range(1, 8)), "lacks a row or column for 'A'"),
    ],
)
def test_bad_maps(probabilities, cause):
    with pytest.raises(nr.InputError, match=cause):
        nr.reconstruct(MARKET, "halaj-kok", probabilities=probabilities)
