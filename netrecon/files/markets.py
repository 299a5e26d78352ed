"""Balance sheets: one row per bank, with what it lends and what it borrows."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from netrecon._support.messages import listing, quietly, quote
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, Notice
from netrecon.files import checks
from netrecon.files.banks import SIDES, Banks, read_banks
from netrecon.files.layouts import Request
from netrecon.files.numbers import check_mark
from netrecon.files.options import Options
from netrecon.files.rows import Row
from netrecon.files.sheets import load, read_sheets
from netrecon.files.totals import Choices
from netrecon.market import Market, is_outside_name
from netrecon.network import Network


def read_market(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    bank: str | int | None = None,
    assets: str | int | None = None,
    liabilities: str | int | None = None,
    capital: str | int | None = None,
    item: str | int | None = None,
    amount: str | int | None = None,
    where: Mapping[str, object] | None = None,
    exclude: Iterable[str] = (),
    keep: Iterable[str] = (),
    drop_missing: bool = False,
    missing_as_zero: bool = False,
    sum_repeats: bool = False,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    unequal: str = "outside",
    unit: float | str | Decimal | None = None,
) -> Market:
    """Read each bank's total lending and borrowing from a CSV, TSV, xlsx or xls file.

    Most files need no option. Where one is ambiguous, the error names the option that settles
    it. The market's ``notices`` list the columns used and whatever was left out.

    Parameters
    ----------
    path
        The file, or ``"-"`` for standard input.
    sheet
        A workbook's sheet, by name or counted from 1.
    bank, assets, liabilities
        The columns of names, lending and borrowing, by header or counted from 1. Give the same
        column twice to set liabilities equal to assets.
    capital
        The column of capital. By default it is read if exactly one header says so.
    item, amount
        In a table with one row per bank and item, the columns of the items and their amounts.
        ``assets``, ``liabilities`` and ``capital`` then name items.
    exclude, keep
        The names of rows to leave out, and of rows that are banks although they look like totals.
    where
        Use only the rows with these values, as in ``{"date": "2023-12-31"}``.
    drop_missing
        Leave out banks with a missing amount, instead of refusing the file.
    missing_as_zero
        Read missing assets and liabilities as zero instead. Missing capital stays missing.
    sum_repeats
        Add up the rows of a bank that has several. Capital that is the same in each counts once.
    decimal
        The decimal mark, ``"point"`` or ``"comma"``.
    separator, encoding
        Those of a text file, such as ``";"`` and ``"cp1250"``.
    unequal, unit
        As for :class:`~netrecon.Market`.

    Returns
    -------
    Market
        The banks in the file's order, and an outside counterparty if one was added.

    Raises
    ------
    InputError
        If an option is invalid, or the file cannot be read, is ambiguous, or holds a market that no
        network fits.

    Examples
    --------
    >>> from netrecon.sources import data_path
    >>> read_market(data_path("inputs/panel.csv"), where={"date": "2023-12-31"})
    <Market of 7 banks, total 20,770.5>
    """
    items = {"assets": assets, "liabilities": liabilities, "capital": capital}
    choices, mark = Choices.of(exclude, keep), check_mark(decimal)
    options = Options(where, choices, mark, drop_missing, missing_as_zero, sum_repeats)
    sheets = read_sheets(load(path), sheet, separator, encoding)
    banks = read_banks(sheets, Request(SIDES, items, bank, item, amount), options)
    market = _to_market(banks, banks.amounts["assets"], banks.amounts["liabilities"], unequal, unit)
    _announce(market, banks)
    return market


def read_capital(
    path: FilePath,
    network: Network,
    *,
    sheet: str | int | None = None,
    bank: str | int | None = None,
    capital: str | int | None = None,
    item: str | int | None = None,
    amount: str | int | None = None,
    where: Mapping[str, object] | None = None,
    exclude: Iterable[str] = (),
    keep: Iterable[str] = (),
    drop_missing: bool = False,
    missing_as_zero: bool = False,
    sum_repeats: bool = False,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Market:
    """Return the market of a known network, with only capital taken from a file.

    The options are those of :func:`read_market`.
    """
    choices, mark, known = Choices.of(exclude, keep), check_mark(decimal), frozenset(network.names)
    options = Options(where, choices, mark, drop_missing, missing_as_zero, sum_repeats, known)
    sheets = read_sheets(load(path), sheet, separator, encoding)
    request = Request(("capital",), {"capital": capital}, bank, item, amount)
    banks = read_banks(sheets, request, options)
    absent = [name for name in network.names if name not in banks.rows]
    if strangers := [name for name in absent if not is_outside_name(name)]:
        raise InputError(f"The balance sheets lack the network's {listing(strangers)}.")
    for name in absent:
        banks.rows[name] = Row(0, [])
        banks.amounts["capital"].append(None)
    lent = dict(zip(network.names, network.assets.tolist(), strict=True))
    borrowed = dict(zip(network.names, network.liabilities.tolist(), strict=True))
    assets, liabilities = ([side.get(name, 0) for name in banks.rows] for side in (lent, borrowed))
    market = _to_market(banks, assets, liabilities, "rescale", None)
    market.notices = ()  # Any difference between a network's two sides is floating-point noise.
    _announce(market, banks)
    return market


def _to_market(
    banks: Banks,
    lent: Sequence[object],
    borrowed: Sequence[object],
    unequal: str,
    unit: float | str | Decimal | None,
) -> Market:
    names, capital = list(banks.rows), banks.amounts.get("capital")
    try:
        with quietly():
            return Market(lent, borrowed, names, capital=capital, unequal=unequal, unit=unit)
    except InputError as error:
        cause = str(error)
        if len(names) == 1:
            cause = f"Only {quote(names[0])} is left, and a market needs two banks."
        # What narrowed the table is to blame before the market that is left.
        raise InputError(" ".join([*banks.table.narrowed, cause])) from None


def _announce(market: Market, banks: Banks) -> None:
    """Check the market for sense, and tell the reader's caller all that was done or doubted."""
    table = banks.table
    notices = [*table.sheet.notices, *market.notices]
    if "capital" in table.columns:
        notices += checks.capital_notices(market, table.title(table.columns["capital"]))
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=3)
    market.notices = (*banks.sources, *notices)
