import numpy as np
import pytest

import netrecon as nr
from netrecon.analysis.truths import KINDS, synthetic_truth


@pytest.mark.parametrize("kind", KINDS)
def test_a_truth_has_the_links_asked_for_and_follows_its_seed(kind):
    first, again, other = (synthetic_truth(kind, 40, links_per_bank=3, seed=s) for s in (1, 1, 2))
    assert first.links == 120
    assert np.array_equal(first.to_numpy(), again.to_numpy())
    assert not np.array_equal(first.to_numpy(), other.to_numpy())


def test_the_kinds_differ_in_the_ways_that_their_names_say():
    tiered, preferential, uniform = (nr.describe(synthetic_truth(kind, 100)) for kind in KINDS)
    assert tiered["core_error"] < preferential["core_error"] < uniform["core_error"]
    assert preferential["lender_concentration"] > uniform["lender_concentration"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"kind": "ring"}, "kind"), ({"banks": 2}, "banks"), ({"links_per_bank": 50}, "links_per")],
)
def test_bad_input(arguments, cause):
    with pytest.raises(nr.InputError, match=cause):
        synthetic_truth(**{"kind": "uniform"} | arguments)
