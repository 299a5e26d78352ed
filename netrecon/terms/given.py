"""What is known or ruled about single loans, beside each bank's totals.

With terms, the cost of a network is

    F + Σ over links (link_cost + new-link cost) + Σ rate × amount.
"""

from __future__ import annotations

import copy
import difflib
import warnings
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from netrecon._support import amounts
from netrecon._support.messages import for_file, listing, option, quote
from netrecon.errors import InputError, Notice, check_number, check_positive
from netrecon.files import checks
from netrecon.files.pairs import COLUMNS
from netrecon.market import Market
from netrecon.methods.engine.pairs import PairTerms
from netrecon.network import Network
from netrecon.terms import reading
from netrecon.terms.layout import Cells, pair_terms
from netrecon.terms.reading import MOST_COST, Given, is_sum

#: Terms are held as N × N arrays, so larger markets are refused. The outside bank is not counted.
MOST_BANKS = 2_000


class Terms:
    """Limits, known loans, costs of single pairs and last period's network.

    Parameters
    ----------
    limit
        No loan may exceed this share of its lender's capital, which the market must have.
        Loans from and to the outside counterparty are exempt.
    pairs
        A file or a DataFrame with the columns ``lender`` and ``borrower``, and any of the next
        four. A blank cell, or a pair that is not listed, has no term.
    amount
        Loans that are known. This and the next three may also be given as (N, N) arrays in the
        market's order, or as DataFrames labelled by bank, with lenders in rows and NaN for none.
        A DataFrame is turned if its axes' names say so, as in :meth:`Network.from_matrix`.
    max
        Upper limits. 0 forbids the pair.
    link_cost
        What a link costs, at least 0, on top of the :class:`LinkCosts`.
    rate
        A cost for each unit lent. It may be negative.
    previous
        Last period's network: a :class:`Network`, a file, a matrix or a DataFrame of links.
    new_link_cost
        What each link that ``previous`` lacks costs on top.
    sheet, decimal, encoding
        How to read ``pairs``, as for :func:`read_market`. The last two also apply to ``previous``
        where that file leaves them open. For other options, pass what :func:`read_network` reads.

    Raises
    ------
    InputError
        If a file cannot be read, a matrix or a number cannot be used, a term is given twice, or
        ``new_link_cost`` comes without ``previous``. Whether a network can meet the terms is
        checked only when they are used with a market.

    Examples
    --------
    >>> from netrecon import reconstruct
    >>> market = Market([6, 0, 0], [0, 3, 3], capital=[12, 5, 5])
    >>> reconstruct(market, "maxent", terms=Terms(limit=0.25)).links_at_limit
    2
    """

    def __init__(
        self,
        limit: float | None = None,
        pairs: Any = None,
        *,
        amount: Any = None,
        max: Any = None,
        link_cost: Any = None,
        rate: Any = None,
        previous: Any = None,
        new_link_cost: float | None = None,
        sheet: str | int | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        if limit is not None:
            check_positive("limit, a share of capital such as 0.25,", limit)
        self._limit = None if limit is None else amounts.to_decimal(limit, "limit")
        self._new_link_cost = _check_new_link_cost(new_link_cost, previous)
        options = {"sheet": sheet, "decimal": decimal, "encoding": encoding}
        self._given, self._named, self._notices = reading.pairs(pairs, options)
        for name, matrix in zip(COLUMNS, (amount, max, link_cost, rate), strict=True):
            if matrix is not None and name in self._given:
                raise InputError(f"{name} is given twice: in pairs, and by itself.")
            if matrix is not None:
                self._given[name] = reading.matrix(name, matrix)
        if previous is not None:
            self._given["previous"] = reading.previous(previous, decimal, encoding, self._notices)
        for notice in self._notices:
            warnings.warn(notice, Notice, stacklevel=2)
        self._last: tuple[Market, PairTerms] | None = None

    def kinds(self) -> frozenset[str]:
        """Return the kinds of term that are set, as keys of ``methods.run.TERM_NAMES``.

        :meta private:
        """
        kinds = {name for name in self._given if not is_sum(name)}
        for name in filter(is_sum, self._given):
            values = self._given[name].cells.values
            if (values != 0).any():
                kinds.add(name)
            if (values == 0).any():
                kinds.add("forbidden")
        if self._limit is not None:
            kinds.add("limit")
        if self._new_link_cost is not None:
            kinds = kinds - {"previous"} | {"new_link_cost"}
        return frozenset(kinds)

    def without(self, *names: str) -> Terms:
        """Return a copy that lacks the terms with these arguments' names, such as ``"rate"``.

        :meta private:
        """
        fewer = copy.copy(self)
        fewer._given = {name: x for name, x in self._given.items() if name not in names}
        if "new_link_cost" in names:
            fewer._new_link_cost = None
        fewer._last = None
        return fewer

    def check_banks(self, market: Market) -> None:
        """Refuse a table of pairs that names a bank which the market lacks.

        :meta private:
        """
        _check_known(self._named, market, "The table of pairs")

    def resolve(self, market: Market) -> PairTerms:
        """Match the terms with a market's banks. Refuse them if no network can meet them.

        :meta private:
        """
        if (last := self._last) is not None and last[0] is market:
            return last[1]
        check_size(market)
        self.check_banks(market)
        notices = list(self._notices)
        cells = {name: _place(name, given, market, notices) for name, given in self._given.items()}
        if "previous" in cells:
            notices += _direction_notices(cells["previous"], market)
        limits = None
        if self._limit is not None:
            limits = _capital_limits(market, self._limit)
            if self._limit > 1:
                notices.append(f"The limit is {self._limit} times capital. For 25%, give 0.25.")
        resolved = pair_terms(market, self.kinds(), cells, limits, self._new_link_cost, notices)
        self._last = market, resolved
        return resolved

    def __repr__(self) -> str:
        parts = []
        if self._limit is not None:
            parts.append(f"limit {self._limit}")
        parts += [f"{name} for {len(x.cells.values):,} pairs" for name, x in self._given.items()]
        if self._new_link_cost is not None:
            parts.append(f"new links cost {self._new_link_cost:g}")
        return f"<Terms: {', '.join(parts) or 'none'}>"


def check_size(market: Market) -> None:
    """Refuse a market that is too large for terms."""
    if (banks := len(market) - (market.outside is not None)) > MOST_BANKS:
        raise InputError(
            f"Terms allow at most {MOST_BANKS:,} banks, and this market has {banks:,}."
        )


def _check_new_link_cost(cost: float | None, previous: Any) -> float | None:
    if cost is None:
        return None
    check_number(option("new_link_cost"), cost, 0)
    if previous is None:
        raise InputError(f"{option('new_link_cost')} needs {option('previous')}.")
    return check_number(option("new_link_cost"), cost, 0, MOST_COST)


def _direction_notices(previous: Cells, market: Market) -> list[str]:
    """Say so if last period's network fits the market far better turned round."""
    loans = previous.lenders != previous.borrowers
    lenders, borrowers, values = (column[loans] for column in previous)
    network = Network(market.names, lenders, borrowers, values.astype(float))
    return [for_file(x, "previous") for x in checks.direction_notices(network, market)]


def _check_known(names: Sequence[str], market: Market, what: str) -> None:
    banks = set(market.names)
    if unknown := [name for name in dict.fromkeys(names) if name not in banks]:
        spellings = {name.casefold(): name for name in market.names}
        close = difflib.get_close_matches(unknown[0].casefold(), spellings, 1, 0.85)
        hint = f" Is {quote(unknown[0])} meant to be {quote(spellings[close[0]])}?" if close else ""
        raise InputError(f"{what} names banks that the market lacks: {listing(unknown)}.{hint}")


def _place(name: str, given: Given, market: Market, notices: list[str]) -> Cells:
    """Renumber a term's cells by the market's banks."""
    lenders, borrowers, values = given.cells
    if given.names is None:
        if given.size not in (len(market), len(market) - (market.outside == market.names[-1])):
            raise InputError(f"{name} has {given.size} rows, but there are {len(market)} banks.")
        return given.cells
    if name != "previous":
        _check_known(given.names, market, name)
    position = {bank: i for i, bank in enumerate(market.names)}
    at = np.array([position.get(bank, -1) for bank in given.names], dtype=np.int64)
    kept = (at[lenders] >= 0) & (at[borrowers] >= 0)
    if gone := [bank for bank in dict.fromkeys(given.names) if bank not in position]:
        if not kept.any():
            raise InputError(
                "No link of the previous network is between banks of this market, "
                f"which lacks {listing(gone)}."
            )
        notices.append(
            f"The market lacks these banks of the previous network: {listing(gone)}. "
            "Their links were left out."
        )
    return Cells(at[lenders[kept]], at[borrowers[kept]], values[kept])


def _capital_limits(market: Market, share: Decimal) -> list[Decimal | None]:
    """Return the largest loan of each bank, or None for one that has no limit."""
    if market.exact_capital is None:
        raise InputError(
            f"{option('limit')} needs each bank's capital. Give the market a column called "
            f"capital, or choose one with {option('capital')}."
        )
    lenders = [market.names[i] for i in np.flatnonzero(market.asset_units)]
    capital = {x: market.exact_capital.get(x) for x in lenders if x != market.outside}
    if missing := [name for name, value in capital.items() if value is None]:
        raise InputError(f"{option('limit')} needs the capital of {listing(missing)}.")
    return [
        None if (x := capital.get(name)) is None else amounts.EXACT.multiply(x.max(0), share)
        for name in market.names
    ]
