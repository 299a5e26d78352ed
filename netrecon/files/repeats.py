"""Banks or links that have several rows: refused with advice that loses nothing, or added up."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import TypeVar

from netrecon._support.amounts import total
from netrecon._support.messages import listing, option, quote, sentences
from netrecon.errors import InputError
from netrecon.files import headers
from netrecon.files.names import is_total
from netrecon.files.numbers import Cell, is_period
from netrecon.files.rows import Row
from netrecon.files.tables import Table
from netrecon.files.tidying import block_labels

Key = TypeVar("Key", bound=Hashable)


def positions(keys: Sequence[Key]) -> dict[Key, list[int]]:
    """Return the places at which each key stands."""
    found = defaultdict(list)
    for k, key in enumerate(keys):
        found[key].append(k)
    return found


def add_up(values: Sequence[Decimal | None], role: str = "amount") -> Decimal | None:
    """Add the parts of an amount. Capital that is the same in each of a bank's rows counts once."""
    known = [value for value in values if value is not None]
    if role == "capital" and len(set(known)) < 2:
        return known[0] if known else None
    return total(known) if role == "capital" or len(known) == len(values) else None


def check_unique(table: Table, rows: Sequence[Row], keys: Sequence[Hashable], summed: bool) -> None:
    """Refuse repeated keys, or say that their rows are ``summed``."""
    if len(set(keys)) == len(keys):
        return
    groups = [group for group in positions(keys).values() if len(group) > 1]
    things = "Links" if "lender" in table.columns else "Banks"
    split = _splitting_column(table, rows, keys, groups)
    over = f" over {table.title(split[0])}, which holds {listing(split[1])}" if split else ""
    has_total = split is not None and is_total(split[2])  # Adding it would count all twice.
    if summed and not has_total:
        count = sum(map(len, groups))
        table.sheet.notices.append(
            f"{things} repeat{over}. As asked, {count:,} rows were added up into {len(groups):,}."
        )
        return
    adding = f"If the rows are parts of one amount, add them up with {option('sum_repeats')}."
    if split:
        column, sizes, value = split
        condition = f"{table.header.at(column) or column + 1}={value}".replace("'", "'\\''")
        if has_total or (things == "Banks" and all(map(is_period, sizes))):
            adding = ""  # Balance sheets of different dates are no parts of one either.
        elif any(len(x) > 1 for x in headers.units_in(table.header.at(column), sizes)):
            adding = f"{adding} Convert them to one unit first."
        advice = (
            f"Choose one value with {option('where')}, as in --where '{condition}', which has "
            f"{sizes[value]:,} of the {len(rows):,} rows. {adding}"
        )
        raise InputError(f"{things} repeat{over}: {_case(table, rows, groups[0])} {advice}".strip())
    if things == "Banks":
        adding = (
            "If two banks share a name, rename one, or choose a column of codes with "
            f"{option('bank')}. {adding}"
        )
    if any(_are_copies(rows, group) for group in groups):
        adding = f"If a row was copied by mistake, delete it. {adding}"
    cases = sentences([_case(table, rows, group) for group in groups])
    raise InputError(f"{things} repeat: {cases} {adding}")


def _are_copies(rows: Sequence[Row], group: list[int]) -> bool:
    return all(rows[k].cells == rows[group[0]].cells for k in group)


def _case(table: Table, rows: Sequence[Row], group: list[int]) -> str:
    *first, last = [rows[k] for k in group]
    numbers = ", ".join(str(row.number) for row in first[:5]) + (", ..." if first[5:] else "")
    copies = ", which are copies" if _are_copies(rows, group) else ""
    return f"{table.who(last) or quote('')} is in rows {numbers} and {last.number}{copies}."


def _splitting_column(
    table: Table, rows: Sequence[Row], keys: Sequence[Hashable], groups: list[list[int]]
) -> tuple[int, Counter[Cell], Cell] | None:
    """Find a column that parts the table into whole tables, its values, and one to propose.

    It tells most repeats apart, and a value of it keeps at least half of the banks. Unless it
    holds periods or numbers our own draws, most rows must be repeats, so that it is no accident.
    """
    ends = [table.columns[x] for x in ("bank", "lender", "borrower") if x in table.columns]
    everyone = {row.at(end) for row in rows for end in ends}
    mostly_repeats = 2 * sum(map(len, groups)) > len(rows)
    found = []
    for column in table.spare_columns():
        cells = [row.at(column) for row in rows]
        cells = block_labels(cells) or cells
        sizes = Counter(cells)
        dated = all(map(is_period, sizes)) or table.header.at(column) == "draw"
        parted = sum(len({cells[k] for k in group}) > 1 for group in groups)
        names_rows = len(sizes) == len(rows) and len(set(keys)) > 1
        if 2 * parted <= len(groups) or names_rows or not (dated or mostly_repeats):
            continue
        parts = list(reversed(positions(cells).items()))
        if not dated:  # The last period is proposed, but of categories the one that keeps most.
            parts.sort(key=lambda x: (not is_total(x[0]), -len(x[1])))
        for value, part in parts:
            banks = {rows[k].at(end) for k in part for end in ends}
            whole = dated or 2 * len({keys[k] for k in part}) > len(set(keys))
            if whole and len(banks) > 1 and 2 * len(banks) >= len(everyone):
                found.append((not dated, len(sizes), column, sizes, value))
                break
    return min(found, key=lambda x: x[:3])[2:] if found else None
