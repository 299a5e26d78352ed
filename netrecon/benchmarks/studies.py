"""The processor time of each study that the full book runs."""

import os
import time
from collections.abc import Callable, Iterator
from tempfile import TemporaryDirectory
from unittest.mock import patch

from netrecon.benchmarks import Measure
from netrecon.experiments.profiles import BOTH_PAY, MINIMUM_DENSITY, PROFILES
from netrecon.experiments.studies import Studies

#: Each study is timed on this many markets, and its time is scaled to the full number.
SAMPLE = 6
MEDIANS = [{"median": median} for median in (10, 100, 10**3, 10**6, 10**9)]
RANGED = ["hub_links", "links", "rank_correlation", "core_error"]


def _listed(mild: Studies) -> list[tuple[str, Callable[[], object], int]]:
    """Return each study and its full number of markets. One may build on those above it."""
    real, full = mild.calibrated(), PROFILES["paper"]
    every, side, few = full.markets, full.side_markets, full.range_markets
    rivals = ("maxent", "halaj-kok")
    return [
        ("Long searches", mild.regimes, every),
        ("Short searches", mild.main, every),
        ("Four times the moves", mild.lengths, 2 * side),
        ("Sharing", mild.shared, every),
        ("`forest`", lambda: mild.regimes("forest"), every),
        ("Units", lambda: mild.variants(MEDIANS), side),
        ("Calibrated: both searches", lambda: (real.main(), real.main("forest")), every),
        ("Calibrated: bounds", real.bounds, every),
        ("Calibrated: rivals, controls", lambda: (*map(real.main, rivals), real.controls()), every),
        ("Skews", lambda: mild.skews([0.7], [MINIMUM_DENSITY, BOTH_PAY]), side),
        ("Variations", mild.variations, side),
        ("Ranges", lambda: (mild.ranges(RANGED), real.ranges(RANGED)), few),
    ]


def studies() -> Iterator[Measure]:
    with TemporaryDirectory() as folder, patch.dict(os.environ, NETRECON_CACHE=folder):
        for _, study, _ in _listed(Studies("quick", markets=2, workers=1, effort=0.001)):
            study()  # This compiles the kernels.
        for name, study, markets in _listed(Studies("paper", markets=SAMPLE, workers=1)):
            began = time.process_time()
            study()
            yield Measure(name, (time.process_time() - began) * markets / SAMPLE, " s")
