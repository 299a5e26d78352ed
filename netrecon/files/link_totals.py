"""The evidence that a name in a network is a total. The rule that weighs it is in ``totals``.

"All countries" is a total of borrowers if it is a sum within the rows of each of its lenders, and
likewise the other way round.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from netrecon._support.messages import listing, option, quote
from netrecon.files import sums, totals
from netrecon.files.names import Hint, are_alike, closes, hint
from netrecon.files.totals import Choices, Decision, Doubt, Evidence, Match, Verdict, verdict

Link = tuple[str, str, Decimal]

#: Rows whose ratios agree to this many decimals are in proportion.
RATIO_DECIMALS = 6


class Links(NamedTuple):
    """The links that are not zero."""

    names: list[str]
    ends: np.ndarray  #: the positions of each link's lender and borrower, shape (links, 2)
    printed: sums.Amounts

    @classmethod
    def of(cls, names: Sequence[str], links: Sequence[Link]) -> "Links":
        position = {name: i for i, name in enumerate(dict.fromkeys(names))}
        links = [link for link in links if link[2]]
        ends = np.array([(position[i], position[j]) for i, j, _ in links], dtype=int)
        printed = sums.as_printed([link[2:] for link in links] or [(Decimal(0),)])
        return cls(list(position), ends.reshape(-1, 2), printed.take(np.arange(len(links))))

    def without(self, gone: np.ndarray) -> "Links":
        """Return the links between the names that ``gone`` does not mark."""
        rows = np.flatnonzero(~gone[self.ends].any(axis=1))
        return Links(self.names, self.ends[rows], self.printed.take(rows))


def find_totals(links: Links, choices: Choices, ours: bool, notices: list[str]) -> set[str]:
    """Return the names to leave out, or ask about those in doubt.

    A list that could be ``ours`` holds a total only where the amounts leave no other reading.
    """
    decision = totals.settle(partial(decide, links, ours=ours), choices)
    notices += decision.notices
    return {links.names[k] for k in decision.left_out}


def decide(links: Links, choices: Choices, ours: bool = False) -> Decision:
    """Take out the surest total, and weigh the rest again, until none is left."""
    names = links.names
    excluded = np.array([choices.excludes(name) for name in names])
    kept = np.array([choices.keeps(name) for name in names])
    hints = [_hint(name, choices) for name in names]
    gone = np.zeros(len(names), dtype=bool)
    outside: dict[int, Doubt] = {}
    while True:
        weighed = [x for x in _weigh(links.without(gone), hints, ours) if not kept[x.place]]
        sure = [x for x in weighed if verdict(x.evidence) is Verdict.TOTAL]
        if sure:
            surest = min(sure, key=_strength)
            gone[surest.place] = True
            for k in (k for x in weighed if x.place == surest.place for k in x.beyond):
                reason = f"{quote(names[k])} is not counted by {quote(names[surest.place])}"
                outside[k] = Doubt(k, names[k], reason)
        elif (excluded & ~gone).any():  # An excluded bank stays until now, as totals count it.
            gone |= excluded
        else:
            break
    doubts = {x.place: x.doubt for x in weighed if verdict(x.evidence) is Verdict.ASK}
    doubts |= {k: doubt for k, doubt in outside.items() if not gone[k] and not kept[k]}
    if not doubts and not outside:
        grand = [k for k in np.flatnonzero(gone & ~excluded).tolist() if hints[k] is Hint.TOTAL]
        doubts = {doubt.place: doubt for k in grand for doubt in _counted_twice(links, gone, k)}
    notices = _notices(names, hints, gone & ~excluded, excluded)
    return Decision(set(np.flatnonzero(gone).tolist()), list(doubts.values()), notices)


def _hint(name: str, choices: Choices) -> Hint:
    """A name that the user excludes could be a group's. A network has no row of averages."""
    found = hint(name)
    if choices.keeps(name) or found is Hint.STATISTIC:
        return Hint.BANK
    return Hint.WORD if found is Hint.BANK and choices.excludes(name) else found


class _Weighed(NamedTuple):
    evidence: Evidence
    doubt: Doubt  #: the question to ask, if it comes to that
    beyond: list[int]  #: the names that it does not count, if it is the grand total

    @property
    def place(self) -> int:
        return self.doubt.place


def _strength(weighed: _Weighed) -> tuple[float, int]:
    match = weighed.evidence.match
    chance = np.inf if match is None else totals.weighted_chance(weighed.evidence.hint, match)
    return chance, weighed.place


def _weigh(links: Links, hints: list[Hint], ours: bool) -> Iterator[_Weighed]:
    """Yield the evidence about each name that could be a total, as a borrower and as a lender."""
    if not len(links.ends):
        return
    borrowers, lenders = _Side(links, 1, hints), _Side(links, 0, hints)
    for side, other, partners in ((borrowers, lenders, "lender"), (lenders, borrowers, "borrower")):
        for k in np.flatnonzero(side.suspects()).tolist():
            match = side.match(k)
            if ours and not all(x.is_unlike_a_bank(k) for x in (side, other) if k in x.own):
                continue
            covers = side.covers(k) and other.covers(k) and not ours
            evidence = Evidence(
                hints[k],
                match,
                must_be_bank=match is None and not side.is_largest(k),
                borne_out=hints[k] is Hint.TOTAL and covers,
            )
            holds = "a sum" if match else "the largest amount, though not the sum of the others"
            reason = f"For each {partners}, {quote(links.names[k])} holds {holds}"
            yield _Weighed(evidence, Doubt(k, links.names[k], reason), side.beyond(k))


class _Side:
    """The borrowers, or the lenders, within the rows of each of their partners."""

    def __init__(self, links: Links, end: int, hints: list[Hint]) -> None:
        rows = np.argsort(links.ends[:, 1 - end], kind="stable")
        self.names, self.hints = links.names, hints
        self.own, self.partner = links.ends[rows, end], links.ends[rows, 1 - end]
        self.hinted = np.array([x is not Hint.BANK for x in hints])
        printed, plain = links.printed.take(rows), ~self.hinted[self.own]
        self.value = printed.value[:, 0]
        self.found = sums.find_sums(printed, ~plain, self.partner)
        self.fits = np.isfinite(self.found.chance)
        self.siblings = np.bincount(self.partner)[self.partner]  #: the rows of each one's partner
        #: For each row, the sum and the largest of its partner's amounts with ordinary names.
        self.rest = np.bincount(self.partner, self.value * plain)[self.partner]
        largest = np.zeros(len(self.names))
        np.maximum.at(largest, self.partner, self.value * plain)
        self.largest = largest[self.partner]

    def suspects(self) -> np.ndarray:
        """Mark the names that are sums for all their partners, or are named like totals."""
        count = np.bincount(self.own, minlength=len(self.names))
        always = np.bincount(self.own, self.fits, len(self.names)) == count
        telling = np.array([x in totals.TELLING_HINTS for x in self.hints])
        return ((count > 0) & telling) | (always & (count > np.where(self.hinted, 0, 1)))

    def is_largest(self, k: int) -> bool:
        """Whether a name has others beside it, and none of them is ever larger."""
        rows = self.own == k
        return bool(self.rest[rows].any() and (self.value[rows] >= self.largest[rows]).all())

    def covers(self, k: int) -> bool:
        """Whether a name holds about as much as all the others together, or more."""
        rows = self.own == k
        enough = self.value[rows] * totals.EXCESS >= self.rest[rows]
        return bool(rows.sum() > 1 and self.is_largest(k) and enough.all())

    def is_unlike_a_bank(self, k: int) -> bool:
        """Whether a name is a sure sum, or holds the others' sum or more wherever a total would."""
        rows, match = self.own == k, self.match(k)
        if match is not None and match.chance < totals.SURE:
            return True
        everywhere = np.isin(self.partner[self.siblings > 1], self.partner[rows]).all()
        never_alone = rows.sum() > 1 and (self.siblings[rows] > 2).all()
        ratios = np.unique((self.largest[rows] / self.value[rows]).round(RATIO_DECIMALS))
        in_proportion = len(ratios) <= 2 < rows.sum() and ratios.all()  # As under maximum entropy.
        covers = self.covers(k) and not in_proportion
        return bool((everywhere or never_alone) and (self.fits[rows].all() or covers))

    def beyond(self, k: int) -> list[int]:
        """Return the names that stand on the far side of a grand total, and nowhere within it."""
        if not closes(self.names[k]):
            return []
        within, past = np.zeros((2, len(self.own)), dtype=bool)
        for row in np.flatnonzero((self.own == k) & self.fits).tolist():
            first, stop = self.found.first[row], self.found.stop[row]
            low, high = np.searchsorted(self.partner, self.partner[row] + np.array([0, 1]))
            within[first:stop] = True
            past[slice(stop, high) if first < row else slice(low, first)] = True
        return np.setdiff1d(self.own[past], [k, *self.own[within]]).tolist()

    def match(self, k: int) -> Match | None:
        rows, found = np.flatnonzero(self.own == k), self.found
        if not self.fits[rows].all():
            return None
        several = rows[found.members[rows] > 1]
        if not len(several) and len(rows) < 2:
            return None
        # Rows in proportion, as under maximum entropy, repeat one coincidence.
        neighbours = np.where(found.first[several] == several, several + 1, found.first[several])
        ratios = (self.value[neighbours] / self.value[several]).round(RATIO_DECIMALS)
        distinct = several[np.unique(ratios, return_index=True)[1]]
        coded = all(are_alike(self.names[k], self.names[j]) for j in self.own[neighbours])
        chances, tried = found.chance[distinct], len(self.names)
        if self.hinted[k]:  # Only its own rows were tried, and a group may have a single member.
            twins = np.setdiff1d(rows, several)
            distinct = np.union1d(
                distinct, twins[np.unique(self.value[twins], return_index=True)[1]]
            )
            chances, tried = found.chance[distinct] / self.siblings[distinct], self.hinted.sum()
        if (chances >= 1).all() and self.hints[k] not in totals.TELLING_HINTS:
            return None
        return Match(
            chance=float(tried * np.minimum(1, chances).prod()),
            checks=len(distinct),
            loose=bool(found.loose[rows].any()),
            one_sided=len(rows) < 2 or (len(distinct) < 2 and self.hints[k] is not Hint.TOTAL),
            twin=not len(several),
            coded=coded,
        )


def _counted_twice(links: Links, gone: np.ndarray, k: int) -> Iterator[Doubt]:
    """Doubt a grand total that most of its partners' other rows exceed."""
    banks = links.without(gone)
    for end, others in enumerate(("lenders", "borrowers")):
        rows = np.flatnonzero(links.ends[:, end] == k)
        parts = np.bincount(banks.ends[:, 1 - end], banks.printed.value[:, 0], len(links.names))
        above = parts[links.ends[rows, 1 - end]] > totals.EXCESS * links.printed.value[rows, 0]
        if 2 * above.sum() > len(rows):
            reason = f"The {others} add up to more than {quote(links.names[k])}"
            reason += " (exclude any subtotals among them too), which is named like a total"
            yield Doubt(k, links.names[k], reason)


def _notices(
    names: list[str], hints: list[Hint], found: np.ndarray, excluded: np.ndarray
) -> list[str]:
    notices = []
    if found.any():
        left_out = listing(names[k] for k in np.flatnonzero(found))
        notices.append(f"Left out as totals, not banks: {left_out}.")
    if excluded.any():
        notices.append(f"Left out as asked: {listing(names[k] for k in np.flatnonzero(excluded))}.")
    for k in np.flatnonzero(~found & ~excluded).tolist():
        if hints[k] is Hint.TOTAL:
            name = quote(names[k])
            notices.append(f"{name} is no sum, so it counts as a bank; see {option('exclude')}.")
    return notices
