from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon._support import amounts


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1 + 0.2, "0.3"),
        (np.float32(0.1), "0.1"),
        (np.int64(2**62 + 1), str(2**62 + 1)),
        (float(2**53), str(2**53)),
        (Fraction(1, 4), "0.25"),
        ("1234567890123456.78", "1234567890123456.78"),
    ],
)
def test_amounts_are_read_as_they_were_meant(value, expected):
    assert amounts.to_decimal(value, "x") == Decimal(expected)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((value, "missing") for value in (None, np.nan, pd.NA)),
        *((value, "not a number") for value in (True, "ten", [1])),
        *((value, "outside") for value in (np.inf, 1e200, 1e-200)),
        (-0.01, "negative"),
    ],
)
def test_bad_amounts_are_refused(value, cause):
    with pytest.raises(nr.InputError, match=f"The loan is {cause}"):
        amounts.to_decimal(value, "The loan")


@pytest.mark.parametrize(
    ("values", "unit", "lossless"),
    [
        (["1.50", "2.25"], "0.01", True),
        (["100", "2000"], "1", True),
        (["1e20", "3e19"], "1e3", True),
        (["1e15", "1e-6"], "0.01", False),
    ],
)
def test_the_unit_is_the_coarsest_that_loses_nothing(values, unit, lossless):
    assert amounts.choose_unit(list(map(Decimal, values))) == (Decimal(unit), lossless)


@pytest.mark.parametrize("seed", range(20))
def test_apportioning_hits_the_target_and_stays_within_one_unit(seed):
    rng = np.random.default_rng(seed)
    units, target = [0, 1, *rng.integers(0, 10**12, 6).tolist()], int(rng.integers(1, 10**17))
    shares = amounts.apportion(units, target)
    assert (sum(shares), shares[0]) == (target, 0)
    for share, x in zip(shares, units, strict=True):
        assert abs(share - Fraction(x * target, sum(units))) < 1


def test_the_callers_decimal_precision_does_not_matter():
    with localcontext(prec=3), pytest.warns(nr.Notice, match="difference of 0.01"):
        market = nr.Market([12345.67, 0], [0, 12345.66])
    assert market.liability_units.tolist() == [0, 1234566, 1]


def test_rounding_gets_a_notice_only_if_it_matters():
    assert not nr.Market(["9000000", "30.283372771234567"], ["30.283372771234567", 9e6]).notices
    with pytest.warns(nr.Notice, match="2 of them became zero"):
        nr.Market(["1e15", "1e-6"], ["1e-6", "1e15"])
