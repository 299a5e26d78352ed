"""Evidence other than sums: amounts that bear out a row's name, and the balance of the market."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from netrecon.files import sums, totals
from netrecon.files.entries import Entries
from netrecon.files.names import Hint
from netrecon.files.totals import Decision

#: The codes of two items differ by at most this share, or by this much.
CODE_SPREAD, CODE_STEP = 0.25, 10
#: The least number that is too long to be followed by the next one by chance.
LONG_CODE = 100


def bears_out(entries: Entries, k: int, banks: np.ndarray, all_counted: bool) -> bool:
    """Whether a row such as "Total", "Median" or "Date" is what its name says.

    ``banks`` are the rows that surely are banks. With ``all_counted``, totals add them all up.
    """
    entry, own = entries[k], entries.printed.take(np.array([k]))
    if not any(entry.amounts):
        return True
    if entry.hint is Hint.TOTAL:
        groups = (entries.printed.take(rows) for rows in _groups_of(entries, k, banks))
        return any(sums.covers(own, group, totals.EXCESS) for group in groups)
    if all_counted or (entries.gap([k]) != 0 and entries.gap(banks) == 0):
        return True  # The table is complete without it.
    if entry.hint is Hint.LABEL:
        return _are_codes(entry.amounts)
    with_excluded = np.union1d(banks, np.flatnonzero(entries.excluded & ~entries.hinted))
    return any(sums.is_statistic(own, entries.printed.take(x)) for x in (banks, with_excluded))


def _groups_of(entries: Entries, k: int, banks: np.ndarray) -> list[np.ndarray]:
    """Return what a total may answer for: all the banks, or those up to another total."""
    others = np.setdiff1d(np.flatnonzero(entries.named_as(Hint.TOTAL)), np.append(banks, k))
    if not len(others):
        return [banks]
    start, stop = others[others < k].max(initial=-1), others[others > k].min(initial=len(entries))
    return [banks, banks[(start < banks) & (banks < k)], banks[(k < banks) & (banks < stop)]]


def _are_codes(values: Sequence[Decimal | None]) -> bool:
    """Whether a column's values could number or date the items: whole, and close together."""
    known = [value for value in values if value is not None]
    whole = all(value == value.to_integral_value() for value in known)
    return whole and max(known) - min(known) <= max(CODE_STEP, float(max(known)) * CODE_SPREAD)


def may_be_header(entries: Entries, banks: np.ndarray, counted: bool) -> bool:
    """Whether the first of the banks could be a row of codes or of column numbers."""
    k, others, value = int(banks[0]), banks[1:], np.nan_to_num(entries.printed.value)
    if len(others) < 2 or entries.kept[k] or (entries.gap([k]) != 0 and entries.gap(banks) == 0):
        return False
    smallest = value[k].max() < value[others].max(axis=1).min()
    # Long numbers seldom follow each other by chance, unless other banks' sides are as close.
    close = np.abs(value[:, -1] - value[:, 0]) <= 1
    unusual = close[k] and value[k].min() >= LONG_CODE and not close[others].any()
    if entries[k].coded or (entries[k].counts and (smallest or unusual) and not counted):
        return True
    rising = 0 < value[k, 0] < value[k, -1] and (value[k] % 1 == 0).all()
    uneven = (value[others, 0] != value[others, -1]).sum() > 2  # So that they balance by design.
    return bool(rising and uneven and entries.gap(others) == 0)


def needed_for_balance(
    entries: Entries, decision: Decision, dropped: Sequence[int], matched: Iterable[int]
) -> set[int]:
    """Return the rows that were doubted or left out, although the market balances only with them.

    It may balance with the banks that the user has ``dropped``, or without them. A full set of
    subtotals balances too, so it proves nothing if rows named like groups, which have ``matched``
    some sum, complete such a set.
    """
    doubted = {doubt.place for doubt in decision.doubts}
    suspects = doubted | decision.left_out
    if not suspects:
        return set()
    gap = entries.gap(set(range(len(entries))) - suspects)
    gaps = {gap, gap + entries.gap(dropped)}
    others = [k for k in matched if entries.hinted[k] and k not in suspects]
    if 0 in gaps or entries.gap(others) in gaps:
        return set()
    found = {k for k in suspects if not entries.excluded[k]}
    grand = [
        k for k in found - doubted if entries[k].hint is Hint.TOTAL and any(entries[k].amounts)
    ]
    # A grand total that balances says which market is meant, and it is not the whole table.
    for rows in [doubted] if any(entries.gap([k]) == 0 for k in grand) else [doubted, found]:
        needed = {k for k in rows if entries[k].name and entries.gap([k])}
        # The subtotals of a balanced market can part by their rounding alone.
        rounding = entries.printed.step[list(rows)].sum() / 2 if len(rows) > 1 else 0
        if -entries.gap(needed) in gaps and abs(entries.gap(needed)) > rounding:
            return needed
    return set()
