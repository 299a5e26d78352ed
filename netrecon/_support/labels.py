"""Matching lists, dicts and pandas objects with banks.

A value that has a label goes to the bank of that name, and one that has none goes by position.
The row numbers that pandas gives by default are not labels, even where banks are numbered too.
"""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from netrecon.errors import InputError, Notice


def check_names(names: Iterable[object]) -> list[str]:
    """Return the names as text, refusing repeats."""
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"names must be a sequence with one name per bank, not {names!r}.")
    banks = [str(name) for name in names]
    repeated = [name for name, count in Counter(banks).items() if count > 1]
    if repeated:
        raise InputError(f"Bank names must be unique, but these repeat: {', '.join(repeated[:5])}.")
    return banks


def check_frame(frame: Any) -> Any:
    """Return ``frame`` if it is a DataFrame."""
    if not hasattr(frame, "itertuples"):
        raise InputError(f"from_frame takes a pandas DataFrame, not {type(frame).__name__}.")
    return frame


def is_numbered(index: Any) -> bool:
    """Whether a pandas index is the default: 0, 1, 2, ... with no name."""
    return _may_be_rows(index) and list(index) == list(range(len(index)))


def _may_be_rows(index: Any) -> bool:
    """Whether an index could be row numbers, perhaps after sorting or filtering."""
    return index is not None and index.name is None and index.dtype.kind in "iu"


def _index(values: Any) -> Any:
    return values.index if hasattr(values, "iloc") else None


def split(values: Any, what: str) -> tuple[list[str] | None, list[Any]]:
    """Return the labels, if there are any, and the values."""
    if isinstance(values, Mapping):
        return check_names(values), list(values.values())
    flat = isinstance(values, Iterable) and getattr(values, "ndim", 1) == 1
    if not flat or isinstance(values, str | bytes | set | frozenset):
        raise InputError(f"{what} must be a flat sequence with one amount per bank.")
    if _index(values) is None:
        return None, list(values)
    series: Any = values
    return check_names(series.index), list(series.to_numpy())


def per_bank(
    values: Any, banks: Sequence[str], what: str, like: Any = None, ordered: bool = True
) -> list[Any]:
    """Return one value for each bank, or None where a labelled input lacks it.

    A Series with the index of ``like`` is a column of the same frame. ``ordered`` is false if
    the user never chose the order of ``banks``.
    """
    labels, items = split(values, what)
    index, other = _index(values), _index(like)
    if _may_be_rows(other) and _may_be_rows(index) and set(index) == set(other):
        return list(values.loc[other].to_numpy())
    if index is not None and index.equals(other) and set(labels or ()) != set(banks):
        return items
    if labels is not None and is_numbered(index):
        if ordered or not set(banks) <= set(labels):
            return _by_position(items, banks, what, ordered)
        _warn(f"The row numbers of {what} were taken as banks' names. Index it by name.")
    if labels is None:
        return _by_position(items, banks, what, ordered)
    by_name = dict(zip(labels, items, strict=True))
    if not any(bank in by_name for bank in banks):
        raise InputError(f"{what} is missing for {', '.join(banks[:5])}.")
    return [by_name.get(bank) for bank in banks]


def _by_position(items: list[Any], banks: Sequence[str], what: str, ordered: bool) -> list[Any]:
    if len(items) != len(banks):
        raise InputError(f"{what} must hold one number for each of the {len(banks)} banks.")
    if not ordered:
        _warn(
            f"{what} has no names, so it was matched with the banks as they first appear in the "
            f"list of links: {', '.join(banks[:5])}, ... Give it by name, or pass the market.",
            depth=1,
        )
    return items


def _warn(message: str, depth: int = 0) -> None:
    """Warn from the user's line. ``depth`` counts the helpers of this module in between."""
    warnings.warn(message, Notice, stacklevel=5 + depth)


def align(
    assets: Any, liabilities: Any, names: Iterable[object] | None
) -> tuple[list[str], list[object], list[object]]:
    """Return the banks, and each one's assets and liabilities."""
    lenders, lent = split(assets, "assets")
    borrowers, borrowed = split(liabilities, "liabilities")
    indices = [_index(side) for side, x in ((assets, lenders), (liabilities, borrowers)) if x]
    rows = all(map(_may_be_rows, indices))
    if not rows and len(lent) == len(borrowed):  # One side has real labels.
        lenders = None if is_numbered(_index(assets)) else lenders
        borrowers = None if is_numbered(_index(liabilities)) else borrowers
    labels = lenders or borrowers
    if lenders and borrowers:
        labels, lent, borrowed = _join(lenders, lent, borrowers, borrowed)
    _check_lengths(lent, borrowed)
    if names is None:
        return labels or [f"B{i + 1}" for i in range(len(lent))], lent, borrowed
    banks = check_names(names)
    if len(banks) != len(lent):
        raise InputError(f"There are {len(banks)} names for {len(lent)} banks.")
    numbered = rows and bool(indices) and is_numbered(indices[0])
    order = _order(labels or [], banks, _index(names), numbered)
    if labels is None or order is None:
        return banks, lent, borrowed
    if order is banks and rows and order != labels:
        _warn(
            "The amounts' index holds the same numbers as names, and was taken to name the "
            "banks. If it only numbers the rows, pass the amounts as arrays."
        )
    position = {label: i for i, label in enumerate(labels)}
    return banks, [lent[position[x]] for x in order], [borrowed[position[x]] for x in order]


def _check_lengths(lent: list[Any], borrowed: list[Any]) -> None:
    if len(lent) != len(borrowed):
        raise InputError(
            f"There are {len(lent)} assets but {len(borrowed)} liabilities. If lenders and "
            "borrowers are different banks, pass two dicts keyed by name, or pad with zeros."
        )
    if not lent:
        raise InputError("The market has no banks.")


def _join(
    lenders: list[str], lent: list[Any], borrowers: list[str], borrowed: list[Any]
) -> tuple[list[str], list[Any], list[Any]]:
    """Match two labelled sides. If they share no label, they are different banks."""
    if set(lenders).isdisjoint(borrowers):
        return lenders + borrowers, lent + [0] * len(borrowers), [0] * len(lenders) + borrowed
    if unmatched := sorted(set(lenders) ^ set(borrowers)):
        raise InputError(
            f"These banks have an amount on one side only: {', '.join(unmatched[:5])}. "
            "Give them a zero on the other side if that is what is meant."
        )
    by_label = dict(zip(borrowers, borrowed, strict=True))
    return lenders, lent, [by_label[label] for label in lenders]


def _order(labels: list[str], banks: list[str], index: Any, numbered: bool) -> list[str] | None:
    """Return the label of each bank's amounts, or None if the names just rename them in order."""
    if index is not None and set(map(str, index)) == set(labels):
        return [str(label) for label in index]  # The names are a column of the same frame.
    return banks if set(labels) == set(banks) and not numbered else None
