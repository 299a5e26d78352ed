"""A market: what each bank lends and borrows in total.

Bank i lends A_i and borrows L_i. A network with these totals and no self-link exists
exactly when sum(A) = sum(L) and no bank has A_i + L_i > sum(A).
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon._support import amounts
from netrecon._support.display import SHOWN_ROWS, html_table
from netrecon._support.labels import align, check_frame, per_bank
from netrecon.errors import InputError, Notice, check_positive

if TYPE_CHECKING:
    import pandas as pd

#: The name of the counterparty that takes up a difference between the two sides.
OUTSIDE = "Outside"
UNEQUAL_RULES = ("outside", "rescale", "refuse")
#: Among computed amounts, a mismatch under one part in this many is floating-point noise.
NOISE = 10**13
#: Rescaled liabilities are rounded to this many digits of the market's total.
RESCALED_DIGITS = 12
#: Rounding that nobody asked for gets a notice only if it moves an amount by more than this share.
NEGLIGIBLE = Decimal("1e-9")


class Market:
    """Total interbank lending and borrowing of each bank, held as exact integers.

    Parameters
    ----------
    assets, liabilities
        One amount per bank, as lists, arrays, dicts or pandas Series. Labelled inputs are
        aligned by label; if they share no label, lenders and borrowers are different banks.
    names
        Bank names. The default is the labels, or ``B1``, ``B2``, ... Default row numbers are
        not labels, so columns of one DataFrame stay in step.
    capital
        Each bank's capital, given like ``assets``. It may be negative, or missing for some.
    unequal
        What to do when the two sides' totals differ: add an ``"outside"`` counterparty,
        ``"rescale"`` liabilities to the total of assets, or ``"refuse"``.
    unit
        Round amounts to multiples of this. By default nothing is lost where the market's
        total fits in 18 digits, and amounts are rounded to that precision where it does not.

    Attributes
    ----------
    names
        The banks, as a tuple of strings.
    assets
        What each bank lends, as floats of shape (N,).
    liabilities
        What each bank borrows, likewise.
    asset_units
        The assets exactly, as int64 multiples of ``unit``.
    liability_units
        The liabilities, likewise.
    exact_capital
        Each bank's capital by name, as a Decimal or None; or None if no capital was given.
    unit
        What one unit is worth, as a Decimal.
    outside
        The name of the outside counterparty, or None if there is none.
    notices
        What was done to the data. A change is also issued as a :class:`Notice` warning.

    Raises
    ------
    InputError
        If an amount is negative or not a finite number, all are zero, the names repeat or do not
        match the amounts, the sides differ under ``"refuse"``, ``unequal`` or ``unit`` cannot be
        used, or a bank would have to lend to itself.

    Examples
    --------
    >>> market = Market([1.5, 2, 0], [0, 1.25, 2.25], names=["Ash", "Elm", "Oak"])
    >>> market.asset_units.tolist(), market.unit
    ([150, 200, 0], Decimal('0.01'))
    """

    def __init__(
        self,
        assets: Any,
        liabilities: Any = None,
        names: Iterable[object] | None = None,
        *,
        capital: Any = None,
        unequal: str = "outside",
        unit: float | str | Decimal | None = None,
    ) -> None:
        if hasattr(assets, "columns"):
            raise InputError("To make a market from a DataFrame, use Market.from_frame(frame).")
        if liabilities is None:
            raise InputError("A market needs assets and liabilities. For a file, use read_market.")
        if unequal not in UNEQUAL_RULES:
            raise InputError(f"unequal must be one of {', '.join(UNEQUAL_RULES)}, not {unequal!r}.")
        banks, raw_assets, raw_liabilities = align(assets, liabilities, names)
        lent = _read_side(raw_assets, banks, "assets")
        borrowed = _read_side(raw_liabilities, banks, "liabilities")
        computed = any(map(amounts.is_computed, raw_assets + raw_liabilities, lent + borrowed))
        self.exact_capital: dict[str, Decimal | None] | None = None
        if capital is not None:
            values = per_bank(capital, banks, "capital", like=assets)
            self.exact_capital = {
                x: _read_capital(y, x) for x, y in zip(banks, values, strict=True)
            }
        ledger = _Ledger(banks, lent, borrowed, unit, computed)
        ledger.balance(unequal)
        ledger.check_feasible()

        self.names: tuple[str, ...] = tuple(ledger.banks)
        self.outside: str | None = ledger.outside
        if self.exact_capital and self.outside is None:
            # A market that was saved and read again has its outside counterparty as a row.
            blank = (x for x, y in self.exact_capital.items() if y is None and is_outside_name(x))
            self.outside = next(blank, None)
        self.unit: Decimal = ledger.unit
        self.asset_units = np.array(ledger.lent, dtype=np.int64)
        self.liability_units = np.array(ledger.borrowed, dtype=np.int64)
        self.assets = amounts.to_floats(self.asset_units, self.unit)
        self.liabilities = amounts.to_floats(self.liability_units, self.unit)
        for array in (self.asset_units, self.liability_units, self.assets, self.liabilities):
            array.flags.writeable = False
        self.notices: tuple[str, ...] = tuple(ledger.notices)
        for notice in self.notices:
            warnings.warn(notice, Notice, stacklevel=2)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, **options: Any) -> Market:
        """Build a market from a DataFrame, as :func:`read_market` does from a file.

        Parameters
        ----------
        frame
            The balance sheets. An index of labels counts as a column, and one of numbers other than
            0 to N - 1 names the banks if no column does.
        options
            Those of :func:`read_market`, such as the names of the columns.

        Returns
        -------
        Market
            The banks in the frame's order, and an outside counterparty if one was added.

        Raises
        ------
        InputError
            If ``frame`` is not a DataFrame, and as for :func:`read_market`.

        Examples
        --------
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"bank": ["Ash", "Elm"], "assets": [3, 1], "liabilities": [1, 3]})
        >>> Market.from_frame(frame).names
        ('Ash', 'Elm')
        """
        from netrecon.files import read_market

        return read_market(check_frame(frame), **options)

    @property
    def total(self) -> float:
        """The sum of all lending, which equals the sum of all borrowing."""
        return float(amounts.from_units(self.asset_units.sum(), self.unit))

    @property
    def capital(self) -> pd.Series | None:
        """Each bank's capital by name, or None. It is NaN where unknown and for ``outside``."""
        import pandas as pd

        if self.exact_capital is None:
            return None
        values = [
            math.nan if (x := self.exact_capital.get(k)) is None else float(x) for k in self.names
        ]
        return pd.Series(values, pd.Index(self.names, name="bank"), name="capital")

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the balance sheets.

        Returns
        -------
        DataFrame
            The columns ``assets``, ``liabilities`` and any ``capital``, indexed by bank.
        """
        import pandas as pd

        columns = {"assets": self.assets, "liabilities": self.liabilities}
        if (capital := self.capital) is not None:
            columns["capital"] = capital.to_numpy()
        return pd.DataFrame(columns, index=pd.Index(self.names, name="bank"))

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Market of {len(self)} banks, total {self.total:,.15g}>"

    def _repr_html_(self) -> str:
        frame = self.to_frame().head(SHOWN_ROWS).reset_index()
        rows = frame.itertuples(index=False)
        return html_table(repr(self)[1:-1], list(frame), rows, len(self) - len(frame))


class _Ledger:
    """The two sides in whole units, while they are being brought to the same total."""

    def __init__(
        self,
        banks: list[str],
        lent: list[Decimal],
        borrowed: list[Decimal],
        unit: object,
        computed: bool,
    ) -> None:
        self.banks = banks
        self.outside: str | None = None
        self.notices: list[str] = []
        self.difference = amounts.EXACT.subtract(amounts.total(lent), amounts.total(borrowed))
        self.unit, lossless = amounts.choose_unit(lent, borrowed)
        self.unit_chosen = unit is not None
        finest = self.unit
        if unit is not None:
            self.unit = amounts.to_decimal(unit, "unit")
            check_positive("unit", float(self.unit))
        self.lent = amounts.to_units(lent, self.unit)
        self.borrowed = amounts.to_units(borrowed, self.unit)
        size = max(sum(self.lent), sum(self.borrowed))
        if size > 2 * 10**amounts.MAX_DIGITS:
            raise InputError(f"unit {unit} is too fine for this market; use {finest} or more.")
        if size == 0:
            cause = f" once rounded to a unit of {unit}" if unit is not None else ""
            raise InputError(f"Every amount is zero{cause}, so there is no network to rebuild.")
        whole = max(amounts.total(lent), amounts.total(borrowed))
        noise = amounts.EXACT.divide(whole, NOISE) if computed or not lossless else 0
        if abs(self.difference) <= noise:
            self.difference = Decimal(0)
        #: Whether a network fits the amounts as given, before any rounding.
        self.fitted = max(map(amounts.EXACT.add, lent, borrowed)) <= amounts.EXACT.add(whole, noise)
        if unit is not None or not lossless:
            self._note_rounding(lent + borrowed)

    def _note_rounding(self, before: list[Decimal]) -> None:
        pairs = list(zip(before, self.lent + self.borrowed, strict=True))
        share = 0 if self.unit_chosen else NEGLIGIBLE
        if any(abs(x - amounts.from_units(units, self.unit)) > share * x for x, units in pairs):
            lost = sum(1 for x, units in pairs if x and not units)
            self.notices.append(
                f"Amounts were rounded to multiples of {amounts.show(self.unit)}."
                + (f" {lost} of them became zero." if lost else "")
            )

    def _show(self, units: int) -> str:
        return amounts.show(amounts.from_units(units, self.unit))

    def balance(self, rule: str) -> None:
        lent, borrowed = sum(self.lent), sum(self.borrowed)
        if lent == borrowed and not (self.difference and rule == "refuse"):
            return
        totals = f"Assets total {self._show(lent)} and liabilities {self._show(borrowed)}"
        if not lent or not borrowed:
            rounded = " after rounding" if self.unit_chosen else ""
            raise InputError(f"{totals}{rounded}: a network needs both lenders and borrowers.")
        if not self.difference:  # Only rounding has parted the two sides.
            self.borrowed = amounts.apportion(self.borrowed, lent)
            if self.unit_chosen:
                self.notices.append(f"{totals} after rounding; liabilities were scaled to match.")
        elif rule == "refuse":
            raise InputError(
                f"Assets and liabilities differ in total by {amounts.show(abs(self.difference))}. "
                "Set unequal (--unequal) to 'outside' to add a counterparty, or to 'rescale'."
            )
        elif rule == "rescale":
            self._rescale(totals)
        else:
            self._add_outside(totals)

    def _rescale(self, totals: str) -> None:
        lent, borrowed, finer = sum(self.lent), sum(self.borrowed), 1
        if not self.unit_chosen and any(x * lent % borrowed for x in self.borrowed):
            finer = 10 ** max(RESCALED_DIGITS - len(str(lent)), 0)
        self.unit = amounts.EXACT.divide(self.unit, finer)
        self.lent = [x * finer for x in self.lent]
        self.borrowed = amounts.apportion(self.borrowed, lent * finer)
        self.fitted = False
        self.notices.append(f"{totals}; liabilities were scaled by {lent / borrowed:.6g}.")

    def _add_outside(self, totals: str) -> None:
        excess, taken = sum(self.lent) - sum(self.borrowed), set(self.banks)
        self.outside = OUTSIDE
        while self.outside in taken:
            self.outside += "*"
        self.banks.append(self.outside)
        self.lent.append(max(-excess, 0))
        self.borrowed.append(max(excess, 0))
        self.notices.append(
            f"{totals}. An outside counterparty, '{self.outside}', was added and "
            f"{'borrows' if excess > 0 else 'lends'} the difference of {self._show(abs(excess))}."
        )

    def check_feasible(self) -> None:
        size = sum(self.lent)
        for i, bank in enumerate(self.banks):
            excess = self.lent[i] + self.borrowed[i] - size
            if excess <= 0:
                continue
            if len(self.banks) - (self.outside is not None) == 1:
                raise InputError(f"{bank} is the only bank, and it cannot lend to itself.")
            if not self.fitted or excess == size:
                rounded = " once it is rounded" if self.fitted else ""
                raise InputError(
                    f"No network fits this market{rounded}: {bank} lends "
                    f"{self._show(self.lent[i])} but the other banks borrow only "
                    f"{self._show(size - self.borrowed[i])}, so it would have to lend "
                    f"{self._show(excess)} to itself."
                )
            self.lent[i] -= excess  # A tight market that noise or rounding has tipped over.
            self.borrowed[i] -= excess
            if self.unit_chosen:
                self.notices.append(
                    f"Both sides of {bank} were cut by {self._show(excess)}, which rounding "
                    "would have made it lend to itself."
                )
            return


def is_outside_name(name: str) -> bool:
    """Whether an outside counterparty could have been given this name."""
    return name.rstrip("*") == OUTSIDE


def _read_side(values: Sequence[object], banks: list[str], side: str) -> list[Decimal]:
    return [
        amounts.to_decimal(value, f"The amount of {side} of {bank}")
        for bank, value in zip(banks, values, strict=True)
    ]


def _read_capital(value: object, bank: str) -> Decimal | None:
    """Read a bank's capital, which may be negative or missing."""
    if value is None or type(value).__name__ == "NAType" or value != value or value == math.inf:
        return None
    negative = str(value).startswith("-")
    size = str(value)[1:] if negative else value
    return amounts.to_decimal(size, f"The capital of {bank}") * (-1 if negative else 1)
