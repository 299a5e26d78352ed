"""Rows that equal the sum of other rows, and how easily that could be chance.

A row of 85 and 81 under three rows that add up to 85 and 81 is probably their subtotal. A row of
2 and 2 under two rows of 1 and 1 is probably not. The *chance* of a match estimates how many as
close a table of this size would hold if none of its rows were sums.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from netrecon._support.amounts import EXACT
from netrecon.files.totals import Match

#: A row that is named like a total may miss its sum by this share, whatever its digits.
NAMED_SLACK = 0.005
#: Rounding never excuses a miss of more than this share.
MOST_SLACK = 0.1
#: The share of a sum that may be the noise of floating-point arithmetic.
NOISE = 1e-14
#: The runs that are tried for each row: above it and below it, for each side and for both.
RUNS_TRIED = 6
#: A block of subtotals may split the banks in this many ways, such as by country and by type.
MOST_SPLITS = 3
#: A block's size is free and any rows may pair up in it, so its chance is multiplied by this.
BLOCK_WEIGHT = 50


class Amounts(NamedTuple):
    """Arrays of shape (rows, columns)."""

    value: np.ndarray  #: NaN where it is missing
    step: np.ndarray  #: the worth of the last digit that is printed

    def take(self, rows: np.ndarray) -> "Amounts":
        return Amounts(self.value[rows], self.step[rows])


class Matches(NamedTuple):
    """For each row, the likeliest group that it sums: ``first`` up to ``stop``, itself aside."""

    chance: np.ndarray  #: infinite if there is no such group
    first: np.ndarray
    stop: np.ndarray
    members: np.ndarray  #: the rows in the group
    checks: np.ndarray  #: the columns that give evidence, since they are known and not zero
    exact: np.ndarray
    loose: np.ndarray  #: it misses by more than rounding explains


def as_printed(rows: Sequence[Sequence[Decimal | None]]) -> Amounts:
    """Return the amounts and their precision. A column that repeats another is dropped."""
    columns = list(dict.fromkeys(zip(*rows, strict=True)))
    value = np.array([[np.nan if x is None else float(x) for x in c] for c in columns]).T
    places = np.array(
        [[x.normalize(EXACT).as_tuple().exponent if x else np.inf for x in c] for c in columns]
    ).T
    # Final zeros are rounding only if every amount has them.
    coarsest = max(0.0, places.min()) if np.isfinite(places.min()) else 0.0
    return Amounts(value, np.where(value > 0, 10 ** np.minimum(places, coarsest), 0))


def find_sums(amounts: Amounts, named: np.ndarray, block: np.ndarray | None = None) -> Matches:
    """Match each row with the rows just above it, just below it, or all the others.

    ``named`` marks rows that are named like totals. A group lies within one ``block``, and
    blocks are numbered in rising order.
    """
    value, step = amounts
    n, known = len(value), ~np.isnan(value)
    block = np.zeros(n, dtype=int) if block is None else block
    row, filled = np.arange(n), np.nan_to_num(value)
    low, high = np.searchsorted(block, block), np.searchsorted(block, block, side="right")
    before = [np.vstack((0 * x[:1], np.cumsum(x, axis=0))) for x in (filled, step, ~known)]
    noise = NOISE * before[0][high]
    no, none = np.zeros(n, dtype=bool), np.zeros(n, dtype=int)
    best = Matches(np.full(n, np.inf), none, none, none, none, no, no)
    for first, stop in _groups(filled, before[0], low, high):
        inside = (first <= row) & (row < stop)
        sums, steps, gaps = (x[stop] - x[first] for x in before)
        sums, steps = sums - filled * inside[:, None], steps + step * ~inside[:, None]
        members, miss = stop - first - inside, np.abs(filled - sums)
        rounding = np.minimum(steps / 2, MOST_SLACK * filled) + noise
        slack = np.maximum(rounding, NAMED_SLACK * filled * named[:, None])
        unknown = ~known | ((gaps > 0) & (filled > sums + slack))
        telling = ~unknown & (filled > 0)
        fits = (unknown | (miss <= slack)).all(axis=1) & telling.any(axis=1) & (members > 0)
        window = np.divide(2 * miss + step + noise, filled, np.ones_like(filled), where=telling)
        # Few banks are as large as many others together, so the length of a run is not charged.
        tries = np.where(members == high - low - 1, 2, RUNS_TRIED * (high - low))
        chance = np.where(fits, tries * window.prod(axis=1), np.inf)
        exact, loose = (miss <= noise).all(axis=1), (telling & (miss > rounding)).any(axis=1)
        found = Matches(chance, first, stop, members, telling.sum(axis=1), exact, loose)
        best = Matches(*(np.where(chance < best.chance, *x) for x in zip(found, best, strict=True)))
    return best


def find_summary(amounts: Amounts) -> tuple[float, np.ndarray]:
    """Return the chance and the rows of a block, at either end, that repeats all the other rows."""
    value, step = np.nan_to_num(amounts.value), amounts.step
    n, best = len(value), (np.inf, np.zeros(0, dtype=int))
    if n < 5 or not value.any(axis=0).all():
        return best
    typical, sizes = np.array([np.median(x[x > 0]) for x in value.T]), np.arange(2, (n + 1) // 2)
    for order, ways in product((np.arange(n), np.arange(n)[::-1]), range(1, MOST_SPLITS + 1)):
        block = value[order].cumsum(axis=0)[sizes - 1]
        miss = np.abs(block - ways * (value.sum(axis=0) - block))
        fits = (miss <= ways * step.sum(axis=0) / 2 + NOISE * block).all(axis=1)
        window = ((2 * miss + step.max(axis=0)) / typical).prod(axis=1)
        chance = np.where(fits, BLOCK_WEIGHT * 2 * MOST_SPLITS * window, np.inf)
        if chance.min() < best[0]:
            best = float(chance.min()), order[: sizes[chance.argmin()]]
    return best


def compare(named: Amounts, banks: Amounts) -> Match | None:
    """Return how well some rows that are named like groups add up to all the banks."""
    ours, theirs = np.nansum(named.value, axis=0), np.nansum(banks.value, axis=0)
    miss = np.abs(ours - theirs)
    if not theirs.all() or (miss > NAMED_SLACK * theirs).any():
        return None
    rounding = (named.step.sum(axis=0) + banks.step.sum(axis=0)) / 2 + NOISE * theirs
    loose = bool((miss > rounding).any())
    chance = ((2 * miss + named.step.max(axis=0)) / theirs).prod()
    # To be half of the whole market is a check in itself.
    return Match(float(chance), checks=len(theirs) + int(not loose), loose=loose)


def covers(row: Amounts, banks: Amounts, excess: float) -> bool:
    """Whether a row holds about all that several banks do or more, or their sum on one side."""
    if len(banks.value) < 2 or (row.value == 0).any():
        return False
    whole, rounding = np.nansum(banks.value, axis=0), (banks.step.sum(axis=0) + row.step) / 2
    agrees = np.abs(row.value - whole) <= np.minimum(rounding, NAMED_SLACK * whole) + NOISE * whole
    return bool(agrees.any() or not (row.value * excess < whole).any())


def is_statistic(row: Amounts, banks: Amounts) -> bool:
    """Whether a row is the banks' mean, median, least, greatest or standard deviation."""
    for own, step, column in zip(row.value[0], row.step[0], banks.value.T, strict=True):
        known = column[~np.isnan(column)]
        if len(known) < 2:
            return False
        groups = [x for x in (known, known[known > 0]) if len(x) > 1]
        measures = (np.mean, np.median, np.min, np.max, np.std, partial(np.std, ddof=1))
        found = np.array([measure(x) for x in groups for measure in measures])
        if np.abs(found - own).min() > max(step, NAMED_SLACK * own):
            return False
    return True


def _groups(
    filled: np.ndarray, before: np.ndarray, low: np.ndarray, high: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield for every row its whole block, and the runs that come closest in each column or all."""
    row = np.arange(len(filled))
    yield low, high
    for own, running in [*zip(filled.T, before.T, strict=True), (filled.sum(1), before.sum(1))]:
        above = np.searchsorted(running, running[:-1] - own)
        below = np.searchsorted(running, running[1:] + own)
        for back in (0, 1):
            yield np.clip(above - back, low, row), row
            yield row + 1, np.clip(below - back, row + 1, high)
