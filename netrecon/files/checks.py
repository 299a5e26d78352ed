"""Whether what was read makes sense.

A fault that the headers prove is refused. One that only the amounts suggest gets a notice, and the
data stay as they are.
"""

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from netrecon._support.matrices import words
from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import headers
from netrecon.files.headings import parts
from netrecon.files.numbers import Cell, is_date, is_missing, is_number, parse
from netrecon.files.rows import Row
from netrecon.files.tables import Table, rank
from netrecon.market import Market
from netrecon.network import Network

#: Lending to other banks is implausible above this many times capital, for the typical bank
TYPICAL_MULTIPLE = 10
#: and for any one bank.
SINGLE_MULTIPLE = 100
#: Banks' capital ratios lie in this range, in per cent.
RATIO_RANGE = (3, 60)
#: Capital grows with a bank's size. It is suspect if the sizes vary this many times as much.
RATIO_SPREAD = 10
#: A network is taken to be the wrong way round if turning it cuts its misfit to this share,
TURNED_MISFIT = 0.4
#: or if the banks' net positions are opposed by this many standard errors.
OPPOSED = 3


# What the headers prove


def check_one_unit(table: Table, rows: Sequence[Row], values: Sequence[int]) -> None:
    """Refuse a column, or headings of sections, that give the rows different currencies or scales.

    They say nothing about amounts whose own header states that currency or scale.
    """
    stated = [headers.unit(table.header.at(column)) for column in values]
    below = (row for row in table.sheet.rows if row.number > table.header.number)
    lone = [row.filled[0] for row in below if len(row.filled) == 1]
    sections = [x for x in lone if len(str(x)) > 2 and headers.is_unit(x)]  # TH is a country.
    sources: list[tuple[str, Cell, list[Cell]]] = [("the rows between them hold", "", sections)]
    for c in sorted(set(table.spare_columns()) - set(values)):
        sources.append((f"{table.title(c)} holds", table.header.at(c), [x.at(c) for x in rows]))
    for place, header, cells in sources:
        held = Counter(cell for cell in cells if not is_missing(cell) and cell != "-")
        currencies, scales = headers.units_in(header, held)
        if (len(currencies) > 1 and not all(x.currencies for x in stated)) or (
            len(scales) > 1 and not all(x.scale for x in stated)
        ):
            raise InputError(
                f"The amounts are in different units: {place} {listing(held, 20)}. Convert them "
                "to one. If they are converted already, delete those cells, or give their unit in "
                "their header, as in 'amount (EUR m)'."
            )


def check_units(table: Table, one: int, other: int) -> None:
    """Refuse two columns of amounts that are in different scales or currencies."""
    first, second = table.unit(one), table.unit(other)
    if first.scale and second.scale and first.scale != second.scale:
        ours, theirs = first.scale, second.scale
    elif first.currencies and second.currencies and not {*first.currencies} & {*second.currencies}:
        ours, theirs = " or ".join(first.currencies), " or ".join(second.currencies)
    else:
        return
    raise InputError(
        f"The {table.title(one)} is in {ours}, but {table.title(other)} is in {theirs}. "
        "Convert one of them."
    )


def check_side_units(table: Table, amounts: Mapping[str, Sequence[Decimal | None]]) -> None:
    """Refuse sides in different units. A row of units is overruled if the two sides balance."""
    columns = table.columns["assets"], table.columns["liabilities"]
    top = Row(table.header.number, [parts(title)[0] for title in table.header.cells])
    check_units(replace(table, header=top, units={}), *columns)
    try:
        check_units(table, *columns)
    except InputError as error:
        if sum(filter(None, amounts["assets"])) != sum(filter(None, amounts["liabilities"])):
            raise
        table.sheet.notices.append(f"The two sides balance, and were read as they stand. {error}")


def check_not_ratio(table: Table, column: int, values: Sequence[Decimal | None]) -> None:
    """Refuse a ratio as capital. "Capital for the leverage ratio" is told apart by its size."""
    if table.unit(column).is_ratio:
        known = [value for value in values if value is not None]
        if known and statistics.median(known) > 100:
            doubt = "is headed like a ratio, but is too large for a percentage, and was read as"
            table.sheet.notices.append(f"The {table.title(column)} {doubt} amounts of capital.")
            return
        raise InputError(
            f"The {table.title(column)} holds a ratio, but capital must be an amount, in the unit "
            f"of the loans. Choose another column with {option('capital')}."
        )


def check_sides(table: Table, guessed: Sequence[str]) -> None:
    """Question a header such as "Total assets", which may cover more than other banks."""
    titles = {side: table.header.at(table.columns[side]) for side in guessed}
    ranks = {side: headers.rank(title, side) for side, title in titles.items()}
    weak = [side for side in guessed if ranks[side] == headers.WEAK]
    if others := [side for side in weak if headers.names_other_parties(titles[side])]:
        raise InputError(
            "These columns do not look like positions with other banks: "
            f"{listing(titles[side] for side in others)}. If they are, choose them with "
            f"{' and '.join(map(option, others))}."
        )
    net = [side for side in guessed if "net" in words(titles[side]).split()]
    for side in net:
        fitting = rivals(table, side)
        if gross := [x for x in fitting if rank(x, side) > headers.WEAK or "gross" in words(x)]:
            raise InputError(
                f"Column {quote(titles[side])} holds net amounts, and {listing(gross)} may hold "
                f"the gross ones. Choose with {option(side)}."
            )
    for side in dict.fromkeys(weak + net):
        doubt = f"Column {quote(titles[side])} may not hold interbank {side}."
        if side in weak and headers.SPECIFIC in ranks.values():
            raise InputError(f"{doubt} If it does, choose it with {option(side)}.")
        table.sheet.notices.append(f"{doubt} Confirm or change it with {option(side)}.")


def rivals(table: Table, role: str) -> list[Cell]:
    """Return the titles of the unread columns of numbers, or items, that could fill a role too."""
    columns = [c for c in table.spare_columns() if headers.is_rival(table.header.at(c), role)]
    titles = [
        table.header.at(column)
        for column in columns
        if any(is_number(row.at(column)) and not is_date(row.at(column)) for row in table.rows)
    ]
    return titles + [item for item in table.other_items if headers.is_rival(item, role)]


def rival_capital_notices(table: Table, chosen: bool) -> list[str]:
    """Name what else could be capital. Beside a ``chosen`` column, only reserves are news."""
    column = table.columns["capital"]
    others = [x for x in rivals(table, "capital") if not chosen or headers.names_reserves(x)]
    if not others:
        return []
    return [
        f"Capital was read from {table.title(column)} alone, not from {listing(others)}. If it is "
        f"only a part, as paid-up shares are, add the parts up in one column; see "
        f"{option('capital')}."
    ]


# What the amounts suggest


def capital_notices(market: Market, title: str) -> list[str]:
    """Say if the capital, from the column with this title, looks like something else."""
    known = market.exact_capital or {}
    capital = np.array([float(known.get(name) or math.nan) for name in market.names])
    banks = np.flatnonzero((capital > 0) & (market.assets > 0))
    if not len(banks):
        return []
    capital, lending = capital[banks], market.assets[banks]
    multiples, names = lending / capital, [market.names[k] for k in banks]
    typical = bool(np.median(multiples) > TYPICAL_MULTIPLE)
    suspects = multiples > (TYPICAL_MULTIPLE if typical else SINGLE_MULTIPLE)
    notices = []
    if suspects.any():
        worst = np.argsort(-multiples, kind="stable")[: suspects.sum()]
        notices.append(
            f"Lending is {_span(multiples[suspects], ',.0f')} times capital at "
            f"{listing((names[k] for k in worst), 5)}, which is implausible. Check that {title} "
            f"holds all of their capital, in the unit of the loans; see {option('capital')}."
        )
    sizes = np.maximum(lending, market.liabilities[banks])
    unrelated = len(banks) > 3 and _spread(sizes) > RATIO_SPREAD * _spread(capital)
    if _could_be_ratios(capital) and (typical or unrelated):
        notices.append(
            f"The capital in {title} looks like a ratio: it is {_span(capital, '.3g')} whatever "
            f"a bank's size. It must be an amount; see {option('capital')}."
        )
    return notices


def _span(values: np.ndarray, spec: str) -> str:
    low, high = format(values.min(), spec), format(values.max(), spec)
    return low if low == high else f"{low} to {high}"


def _spread(values: np.ndarray) -> float:
    return float(values.max() / values.min())


def _could_be_ratios(capital: np.ndarray) -> bool:
    """Whether nearly all values differ, and are in the range of ratios, as per cent or shares."""
    low, high = RATIO_RANGE
    inside = (((low <= x) & (x <= high)).mean() for x in (capital, 100 * capital))
    return max(inside) >= 0.9 and len(set(capital.tolist())) > 1


def constant_notices(table: Table, banks: Mapping[str, Row]) -> list[str]:
    """Name the supposed banks that have one value for every item, as a date or a code has.

    Two equal sides are common, so they count only among banks in columns, or if they spell a date.
    """
    sides = [table.columns[role] for role in ("assets", "liabilities") if role in table.columns]
    items = {c for role, c in table.columns.items() if role != "bank"}
    if is_turned := table.sheet.is_turned:
        items |= set(range(len(table.header.cells))) - {table.columns.get("bank")}
    if len(set(sides)) < 2:
        return []
    equal = {name: row for name, row in banks.items() if row.at(sides[0]) == row.at(sides[1])}
    constant: dict[str, Decimal] = {}
    for name, row in equal.items():
        values = [x for column in items if (x := parse(row.at(column), table.mark)) is not None]
        if (
            len(set(values)) == 1
            and values[0]
            and (is_turned or len(values) > 2 or is_date(values[0]))
        ):
            constant[name] = values[0]
    if not constant or len(constant) == len(banks):
        return []
    shown = listing(f"{name}: {value}" for name, value in constant.items())
    return [
        f"These have the same value for every item, as a date or a code would: {shown}. They count "
        f"as banks; see {option('exclude')}."
    ]


def fits_better_turned(network: Network, market: Market) -> bool:
    """Whether a network's lending is much more like the market's borrowing than its lending.

    The network may be in another unit, or cover only part of the loans. So shares of the market
    are compared, and also whether the banks that lend more than they borrow are the same.
    """
    position = {name: i for i, name in enumerate(network.names)}
    shared = [i for i, name in enumerate(market.names) if name in position]
    theirs = [position[market.names[i]] for i in shared]
    sheets = np.array([market.assets[shared], market.liabilities[shared]])
    links = np.array([network.assets[theirs], network.liabilities[theirs]])
    if not (sheets.any(axis=1).all() and links.any(axis=1).all()):
        return False
    sheets, links = (x / x.sum(axis=1, keepdims=True) for x in (sheets, links))
    as_read, turned = (np.abs(x - sheets).sum() for x in (links, links[::-1]))
    return bool(turned < TURNED_MISFIT * as_read - 1e-9) or _are_opposed(sheets, links)


def _are_opposed(sheets: np.ndarray, links: np.ndarray) -> bool:
    """Whether lending's part of a bank's business falls in one as it rises in the other."""
    active = sheets.any(axis=0) & links.any(axis=0)
    lending = [x[0, active] / x[:, active].sum(axis=0) for x in (sheets, links)]
    if active.sum() < 4 or min(map(np.ptp, lending)) < 1e-9:
        return False
    r = np.corrcoef(lending)[0, 1]
    return bool(r < 0 and r**2 * (active.sum() - 2) > OPPOSED**2 * (1 - r**2))


def direction_notices(network: Network, market: Market) -> list[str]:
    """Say so if a network fits the balance sheets far better turned round."""
    if not fits_better_turned(network, market):
        return []
    return [
        "It fits the balance sheets far better when turned round, so its lenders and borrowers may "
        f"have changed places. For a matrix, see {option('rows')}; for a list, exchange "
        f"{option('lender')} and {option('borrower')}."
    ]
