"""Which rows of a table are totals and not banks, by their names and their arithmetic."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import product
from typing import NamedTuple

import numpy as np

from netrecon._support.messages import listing, option, quote
from netrecon.errors import InputError
from netrecon.files import headers
from netrecon.files.sums import NAMED_SLACK, Amounts, Matches, as_printed, find_summary, find_sums

#: A sum with a lower chance than SURE is a total. Up to UNCLEAR, the user is asked.
SURE, UNCLEAR = 1e-3, 0.05
#: Sums vouch for each other, so up to this chance a table's further sums are totals too.
VOUCHED = 0.2
#: How much less a sum counts if its name is a code like its members', as B17 is like B16.
CODED = 1e4
#: Banks that add up to this many times their table's total are probably counted twice.
EXCESS = 1.03

Link = tuple[str, str, Decimal]


class Choices(NamedTuple):
    """The names that the user has settled, in lower case."""

    exclude: frozenset[str]
    keep: frozenset[str]

    @classmethod
    def of(cls, exclude: Iterable[object], keep: Iterable[object]) -> "Choices":
        lists = ([x] if isinstance(x, str | int) else x or () for x in (exclude, keep))
        choices = cls(*(frozenset(str(name).strip().casefold() for name in x) for x in lists))
        if both := choices.exclude & choices.keep:
            raise InputError(f"{listing(sorted(both))} cannot be both excluded and kept.")
        return choices

    def mark(self, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """Return which names are excluded and which kept, refusing a choice that names nothing."""
        folded = [name.casefold() for name in names]
        for what, chosen in zip(self._fields, self, strict=True):
            if unknown := chosen.difference(folded):
                raise InputError(
                    f"{option(what)} names {listing(sorted(unknown))}, which is not among "
                    f"{listing(names)}."
                )
        excluded, kept = (np.array([name in chosen for name in folded]) for chosen in self)
        return excluded, kept


def _ask(doubt: str) -> InputError:
    return InputError(
        f"{doubt}, so it may be a total and not a bank. Leave it out with {option('exclude')}, "
        f"or count it as a bank with {option('keep')}."
    )


def _counted_twice(doubt: str) -> InputError:
    return InputError(
        f"{doubt}. Some of them may be subtotals. Leave those out with {option('exclude')}, or "
        "exclude the total if they are all banks."
    )


def _is_coded(name: str, others: Iterable[str]) -> bool:
    shape = re.sub(r"\d+", "0", name)
    return all(re.sub(r"\d+", "0", other) == shape for other in others)


def total_rows(
    names: Sequence[str],
    labels: Sequence[str],
    sides: Sequence[Sequence[Decimal | None]],
    choices: Choices,
    notices: list[str],
) -> set[int]:
    """Return the positions of the rows to leave out. ``labels`` name the rows in messages."""
    sheet = _Rows(names, labels, as_printed(sides), *choices.mark(names))
    for k in np.flatnonzero(~sheet.settled).tolist():
        if headers.is_statistic(names[k]):
            sheet.remove(k, "is a statistic, not a bank, and was left out")
    while sheet.remove_sums() or sheet.remove_summary() or sheet.remove_by_name():
        pass
    sheet.question()
    notices += [sheet.notices[k] for k in sorted(sheet.notices)]
    if sheet.excluded.any():
        notices.append(f"Left out as asked: {listing(np.array(names)[sheet.excluded])}.")
    return set(np.flatnonzero(sheet.gone | sheet.excluded).tolist())


class _Rows:
    """A balance sheet from which totals are removed, the innermost first.

    An excluded bank stays until the end, because its group's subtotal still counts it.
    """

    def __init__(
        self,
        names: Sequence[str],
        labels: Sequence[str],
        amounts: Amounts,
        excluded: np.ndarray,
        kept: np.ndarray,
    ) -> None:
        self.names, self.labels, self.amounts, self.excluded = names, labels, amounts, excluded
        self.named = np.array([not x or headers.names_group(x) for x in names]) & ~kept
        self.totals = np.array([x and headers.is_total(names[k]) for k, x in enumerate(self.named)])
        self.kept = kept
        self.settled = kept.copy()  #: known to be banks: kept, or needed by a total
        self.gone = np.zeros(len(names), dtype=bool)
        self.summed: set[int] = set()  #: the rows that some total adds up
        self.unmatched: list[int] = []  #: the totals that no rows add up to
        self.doubts: list[tuple[float, int, str]] = []
        self.notices: dict[int, str] = {}

    def remove(self, k: int, notice: str = "is a total, not a bank, and was left out") -> None:
        self.gone[k] = True
        if not self.excluded[k]:
            self.notices[k] = f"{self.labels[k]} {notice}."

    def remove_sums(self) -> bool:
        """Remove the rows that are sums beyond doubt, and note the doubtful ones."""
        rows, self.doubts = np.flatnonzero(~self.gone), []
        if len(rows) < 2:
            return False
        hinted = (self.named | self.excluded)[rows]
        found = find_sums(self.amounts.take(rows), hinted)
        groups, chances = {}, {}
        for at in np.flatnonzero(np.isfinite(found.chance) & ~self.settled[rows]).tolist():
            group = rows[found.first[at] : found.stop[at]]
            k = int(rows[at])
            groups[k] = group[group != k]
            chances[k] = 0.0 if hinted[at] else self._chance(k, groups[k], found, at)
        likely = [k for k in chances if chances[k] < VOUCHED and len(groups[k]) > 1]
        jointly = len(likely) > 1 and np.prod([chances[k] for k in likely]) < SURE
        backed = self.summed or jointly
        removed = False
        for k in sorted(chances, key=lambda k: (chances[k], -len(groups[k]))):
            if chances[k] >= SURE and not (backed and k in likely):
                others = listing((self.names[member] for member in groups[k]), 3)
                self.doubts.append((chances[k], k, f"{self.labels[k]} equals the sum of {others}"))
            elif not (self.gone[groups[k]].any() or self.settled[k]):
                group = groups[k]
                if not self.gone[group[0] : group[-1]].any():  # An outer total is too coarse.
                    self.settled[group] |= ~self.named[group]
                self.summed.update(group.tolist())
                self.remove(k)
                removed = True
        return removed

    def _chance(self, k: int, group: np.ndarray, found: Matches, at: int) -> float:
        if len(group) == 1:  # Two equal rows are two banks, unless the table has subtotals.
            return UNCLEAR / 2 if self.summed and found.exact[at] else np.inf
        chance = found.chance[at]
        if _is_coded(self.names[k], (self.names[member] for member in group)):
            chance *= CODED
        if found.columns[at] < self.amounts.value.shape[1] and not self.summed:
            return np.inf  # It equals a sum on one side only.
        return float(chance if found.columns[at] > 1 else max(chance, SURE))

    def remove_summary(self) -> bool:
        """Remove a block of subtotals that stands apart from its groups."""
        rows = np.flatnonzero(~self.gone & ~self.totals)
        chance, found = find_summary(self.amounts.take(rows))
        block, banks = np.sort(rows[found]), np.delete(rows, found)
        needed = self.settled[block].any() and self.settled[banks].any()
        if chance >= SURE or needed or self.kept[block].any():
            return False
        if _is_coded(self.names[int(block[0])], (self.names[k] for k in banks.tolist())):
            chance *= CODED
        if chance >= SURE**2 and not (self.named | self.excluded)[block].any():
            if chance < SURE:
                rest = listing(self.names[k] for k in block[1:])
                doubt = f"{self.labels[block[0]]}, with {rest}, adds up to all the other rows"
                self.doubts.append((chance, block[0], doubt))
            return False
        self.summed.update(banks.tolist())
        for k in block.tolist():
            self.remove(k)
        return True

    def remove_by_name(self) -> bool:
        """Remove rows that no neighbours add up to: "Total", headings, and a block of summaries."""
        left, value = np.flatnonzero(self.named & ~self.gone).tolist(), self.amounts.value
        whole = np.nansum(value[~self.gone & ~self.named], axis=0)
        for k in left:
            if self.totals[k]:
                self.gone[k] = True
                self.unmatched += [k] * (not self.excluded[k])
            elif np.isnan(value[k]).all() and headers.is_plural(self.names[k]):
                self.remove(k, "is a heading and was left out")
        summary = np.allclose(np.nansum(value[left], axis=0), whole, NAMED_SLACK, 0)
        if len(left) > 1 and summary and not self.gone[left].any():
            for k in left:
                self.remove(k)
        return bool(self.gone[left].any())

    def question(self) -> None:
        """Ask about the most doubtful row, and mention those that are merely odd."""
        for chance, k, doubt in self.doubts:
            # Among subtotals, a sum that no other total accounts for is in doubt much sooner.
            if chance < (UNCLEAR if not self.summed or k in self.summed else CODED):
                raise _ask(doubt)
            if chance < 1:
                self.notices[k] = f"{doubt}. It counts as a bank; see {option('exclude')}."
        whole = np.nansum(self.amounts.value[~(self.gone | self.excluded)], axis=0)
        for k in self.unmatched:
            sums = "the banks add up to " + " and ".join(f"{x:,.12g}" for x in whole)
            if self.totals.sum() == 1 and (whole > EXCESS * self.amounts.value[k]).all():
                raise _counted_twice(f"{self.labels[k]} is a total, but {sums}")
            self.notices[k] = f"{self.labels[k]} was left out as a total, although {sums}."
        for k in np.flatnonzero(self.named & ~(self.gone | self.excluded)).tolist():
            name, doubt = self.names[k], f"{self.labels[k]} is not the sum of the rows beside it"
            stray = self.summed and k not in self.summed
            if headers.is_subtotal(name) or (stray and headers.is_plural(name)):
                raise _ask(f"{doubt}, but is named like one")
            if "total" in name.lower() or headers.is_plural(name):
                self.notices[k] = f"{doubt}, so it counts as a bank; see {option('exclude')}."


def total_names(
    names: Sequence[str], links: Sequence[Link], choices: Choices, notices: list[str]
) -> set[str]:
    """Return the names in a list of links that stand for sums, or that the user excludes.

    "All countries" is a total of borrowers if it is a sum within the rows of each of its lenders.
    """
    names = list(dict.fromkeys(names))
    excluded, kept = choices.mark(names)
    links = [link for link in links if link[2]]
    position = {name: i for i, name in enumerate(names)}
    ends = np.array([(position[i], position[j]) for i, j, _ in links], dtype=int).reshape(-1, 2)
    named = np.array([headers.names_group(name) for name in names]) | excluded
    amounts, gone = as_printed([link[2:] for link in links] or [(Decimal(0),)]), np.zeros_like(kept)
    doubts: list[str] = []
    while live := np.flatnonzero(~gone[ends].any(axis=1)).tolist():
        found, doubts = [], []
        for side in (1, 0):
            rows = np.array(live)[np.argsort(ends[live, 1 - side], kind="stable")]
            own, partner = ends[rows, side], ends[rows, 1 - side]
            for chance, k in _sums_for_all(names, named, own, partner, amounts.take(rows)):
                if chance < SURE and not kept[k]:
                    found.append((chance, k))
                elif chance < UNCLEAR and not kept[k] and not excluded[k]:
                    role = "lender" if side else "borrower"
                    doubts.append(f"For each {role}, {quote(names[k])} holds a sum or more")
        if not found:
            break
        gone[min(found)[1]] = True
    if doubts:
        raise _ask(doubts[0])
    counted = ~(gone | excluded)[ends].any(axis=1) * amounts.value[: len(ends), 0]
    grand = [k for k in np.flatnonzero(gone & ~excluded).tolist() if headers.is_total(names[k])]
    for k, side in product(grand, (0, 1)):
        rows = np.flatnonzero(ends[:, side] == k)
        parts = np.bincount(ends[:, 1 - side], counted, len(names))[ends[rows, 1 - side]]
        if 2 * (parts > EXCESS * amounts.value[rows, 0]).sum() > len(rows):
            others = ("lenders", "borrowers")[side]
            raise _counted_twice(f"The {others} add up to more than {quote(names[k])}")
    for marked, notice in (
        (gone & ~excluded, "Left out as totals, not banks: {}."),
        (excluded, "Left out as asked: {}."),
    ):
        if marked.any():
            notices.append(notice.format(listing(np.array(names)[marked])))
    for name in filter(headers.is_total, np.array(names)[~(gone | excluded | kept) & named]):
        notices.append(f"{quote(name)} is no sum, so it counts as a bank; see {option('exclude')}.")
    return set(np.array(names)[gone | excluded].tolist())


def _sums_for_all(
    names: list[str], named: np.ndarray, own: np.ndarray, partner: np.ndarray, amounts: Amounts
) -> Iterable[tuple[float, int]]:
    """Yield the chance and the position of each name that is a sum for all of its partners."""
    found, value = find_sums(amounts, named[own], partner), amounts.value[:, 0]
    fits, count = np.isfinite(found.chance), np.bincount(own, minlength=len(names))
    rest = np.bincount(partner, value * ~named[own])[partner]
    covers = named[own] & (value >= rest) & (rest > 0)
    always = np.bincount(own, fits | covers, len(names)) == count
    for k in np.flatnonzero(always & (count > 0)).tolist():
        if count[k] < 2 and not named[k]:
            continue
        rows = np.flatnonzero(own == k)
        several = rows[fits[rows] & (found.members[rows] > 1)]
        if not fits[rows].all():  # Such a total may hold amounts that the list does not show.
            if len(rows) > 1 and headers.is_total(names[k]):
                yield UNCLEAR / 2, k
        elif named[k]:
            if len(several) or (len(rows) > 1 and headers.is_total(names[k])):
                yield 0.0, k
        elif len(several):
            # Rows in proportion, as under maximum entropy, repeat one coincidence.
            neighbour = np.where(found.first[several] == several, several + 1, found.first[several])
            _, distinct = np.unique((value[neighbour] / value[several]).round(6), return_index=True)
            chance = len(names) * np.minimum(1, found.chance[several[distinct]]).prod()
            coded = _is_coded(names[k], (names[j] for j in own[neighbour]))
            if len(distinct) > 1:
                yield max(chance * (CODED if coded else 1), 1e-300), k
