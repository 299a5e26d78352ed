import re

import pytest

import netrecon as nr
from netrecon._support import progress
from netrecon.analysis.truths import synthetic_truth

MARKET = nr.Market([5, 4, 3, 2], [2, 3, 4, 5], capital=[1, 1, 1, 1])
CALLS = {
    "Stress test": lambda **shown: nr.stress(MARKET, method="halaj-kok", draws=3, **shown),
    "Fitting": lambda **shown: nr.fit(synthetic_truth("tiered"), gammas=[], effort=0.1, **shown),
    "Ranges": lambda **shown: nr.statistic_ranges(MARKET, None, "links", effort=0.01, **shown),
}


@pytest.mark.filterwarnings("ignore::netrecon.Notice")
@pytest.mark.parametrize("label", CALLS)
def test_progress_is_shown_with_a_total(label, monkeypatch, capsys):
    monkeypatch.setattr(progress, "LOG_INTERVAL", 0)
    CALLS[label](progress=True)
    assert re.search(rf"{label}: .* [1-9]\d*/\d+ ", capsys.readouterr().err)
