"""Evidence from sums: the rows of a balance sheet that add up others."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrecon.files import sums, totals
from netrecon.files.entries import Entries
from netrecon.files.names import Hint, are_alike
from netrecon.files.totals import Match


class Sum(NamedTuple):
    """A row's match, and the rows that it adds up."""

    match: Match
    members: np.ndarray


#: Rows that together add up to all the others, and how well.
Block = tuple[list[int], Match]


def neighbour_sums(entries: Entries, rows: np.ndarray, certain: np.ndarray) -> dict[int, Sum]:
    """Return those of ``rows`` that add up their neighbours, unless they are ``certain`` banks."""
    if len(rows) < 2:
        return {}
    hinted = (entries.hinted | entries.excluded)[rows]
    found, result = sums.find_sums(entries.printed.take(rows), hinted), {}
    hinted_share = hinted.mean()  # Only the rows with such names are tried for their sake.
    for at in np.flatnonzero(np.isfinite(found.chance) & ~certain[rows]).tolist():
        k, run = int(rows[at]), rows[found.first[at] : found.stop[at]]
        members = _one_way(entries, k, run[run != k])
        one_sided = bool((entries.printed.value[k] == 0).any())
        # To be half of the whole market is a check in itself.
        whole = hinted[at] and len(members) == len(rows) - 1 and not found.loose[at]
        match = Match(
            chance=float(found.chance[at] * (hinted_share if hinted[at] else 1)),
            checks=int(found.checks[at]) + int(whole and not one_sided),
            loose=bool(found.loose[at]),
            one_sided=one_sided,
            twin=bool(((entries.printed.value[members] != 0).sum(axis=0) < 2).all()),
            rival=bool(entries.hinted[members].any()),
            coded=_is_coded(entries, k, members),
        )
        if not match.twin or found.exact[at] or entries.hint(k) in totals.TELLING_HINTS:
            result[k] = Sum(match, members)
    exact = set(rows[found.exact].tolist())
    subtotals = {k: x for k, x in result.items() if k in exact and entries.hint(k) is Hint.PLURAL}
    return {k: x for k, x in result.items() if k in exact or not _counts_twice(x, subtotals)}


def _one_way(entries: Entries, k: int, members: np.ndarray) -> np.ndarray:
    """Return just the rows above a sum, or below it, if it holds without the small ones beyond."""
    for part in (members[members < k], members[members > k]):
        if 1 < len(part) < len(members):
            match = sums.compare(entries.printed.take(np.array([k])), entries.printed.take(part))
            if match and not match.loose:
                return part
    return members


def _counts_twice(total: Sum, subtotals: dict[int, Sum]) -> bool:
    """Whether a sum takes in a subtotal together with some of that subtotal's own rows.

    Where amounts have few digits, rounding can excuse such a sum. It must then yield to the
    subtotal's exact one, or the subtotal would pass for a bank.
    """
    members = set(total.members.tolist())
    return any(
        not members.isdisjoint(subtotals[k].members.tolist()) for k in members & subtotals.keys()
    )


def _is_coded(entries: Entries, k: int, members: np.ndarray) -> bool:
    return all(are_alike(entries[k].name, entries[j].name) for j in members)


def _firm(entries: Entries, found: dict[int, Sum]) -> dict[int, Sum]:
    """Return the sums that can bear each other out."""
    return {
        k: Sum(match, members)
        for k, (match, members) in found.items()
        if not (match.twin or match.loose or entries.excluded[k])
        and (entries.hinted[k] or not match.one_sided)
    }


def agree(entries: Entries, found: dict[int, Sum]) -> bool:
    """Whether several sums together are too much for chance, though each alone is not."""
    chances = (totals.weighted_chance(Hint.BANK, x.match) for x in _firm(entries, found).values())
    likely = [chance for chance in chances if chance < totals.LIKELY]
    return len(likely) > 1 and math.prod(likely) < totals.SURE


def blocks(entries: Entries, rows: np.ndarray, found: dict[int, Sum]) -> Iterator[Block]:
    """Yield each set of ``rows`` that adds up to all the others."""
    yield from _at_an_end(entries, rows)
    yield from _covering(entries, rows, _firm(entries, found))
    yield from _named(entries, rows, found)


def _at_an_end(entries: Entries, rows: np.ndarray) -> Iterator[Block]:
    chance, found = sums.find_summary(entries.printed.take(rows))
    if math.isfinite(chance):
        block = sorted(rows[found].tolist())
        coded = _is_coded(entries, block[0], np.delete(rows, found))
        yield block, Match(chance, checks=2, coded=coded)


def _covering(entries: Entries, rows: np.ndarray, firm: dict[int, Sum]) -> Iterator[Block]:
    """Yield sums of neighbours that together count every other row once."""
    plain = [k for k in rows.tolist() if entries.hint(k) not in totals.TELLING_HINTS]
    block = [k for k in plain if k in firm]
    for groups in (block, [k for k in block if entries.hinted[k]]):
        counted = len(groups) + sum(len(firm[k].members) for k in groups)
        if len(groups) < 2 or counted != len(plain):
            continue
        if sorted([*groups, *(j for k in groups for j in firm[k].members.tolist())]) == plain:
            # Once the other groups are placed, the last has only one place.
            chance = math.prod(firm[k].match.chance for k in groups) / len(rows)
            coded = all(firm[k].match.coded for k in groups)
            yield groups, Match(chance, checks=len(groups), coded=coded)


def _named(entries: Entries, rows: np.ndarray, found: dict[int, Sum]) -> Iterator[Block]:
    """Yield the rows that are named like groups, or those of them at the top or the foot.

    Subtotals stand at an end or beside their groups. Rows that do neither need a closer match.
    """
    hinted = entries.hinted[rows]
    at_top, at_foot = np.minimum.accumulate(hinted), np.minimum.accumulate(hinted[::-1])[::-1]
    for named in (hinted, at_top, at_foot):
        if named.sum() > 1 and (~named).sum() > 1:
            summaries, others = (entries.printed.take(rows[x]) for x in (named, ~named))
            if match := sums.compare(summaries, others):
                scattered = rows[named & ~at_top & ~at_foot].tolist()
                weight = 1 if all(k in found for k in scattered) else sums.BLOCK_WEIGHT
                yield rows[named].tolist(), match._replace(chance=match.chance * weight)
