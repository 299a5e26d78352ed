"""The evidence that a row of a balance sheet is a total. The rule that weighs it is in ``totals``.

Totals are taken out from the innermost, since an outer one matches its banks only once the
subtotals among them are gone.
"""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from netrecon._support.amounts import EXACT, total
from netrecon._support.messages import listing, option, quote
from netrecon.files import sums, totals
from netrecon.files.names import Hint, are_alike
from netrecon.files.totals import Choices, Decision, Doubt, Evidence, Match, Verdict, verdict

_NOTICES = {
    Hint.STATISTIC: "is a statistic, not a bank, and was left out",
    Hint.LABEL: "holds codes or dates, not a bank's amounts, and was left out",
}


class Entry(NamedTuple):
    """A row that may be a bank."""

    number: int  #: as a spreadsheet shows it
    name: str
    hint: Hint
    amounts: list[Decimal | None]  #: its two sides, or its capital alone

    @property
    def label(self) -> str:
        return f"Row {self.number} ({quote(self.name)})" if self.name else f"Row {self.number}"


def find_totals(entries: Sequence[Entry], choices: Choices) -> Decision:
    """Say which rows to leave out, or ask about those in doubt."""
    printed = sums.as_printed([entry.amounts for entry in entries])
    return totals.settle(partial(_decide, entries, printed), choices)


def _decide(entries: Sequence[Entry], printed: sums.Amounts, choices: Choices) -> Decision:
    search = _Search(entries, printed, choices, needed=set())
    decision = search.run()
    if needed := search.needed_for_balance(decision):
        decision = _Search(entries, printed, choices, needed).run()
    return decision


class _Sum(NamedTuple):
    """A row's match, and the rows that it adds up."""

    match: Match
    members: np.ndarray


#: Rows that together add up to all the others, and how well.
_Block = tuple[list[int], Match]


class _Search:
    """One pass over a balance sheet. ``needed`` are rows without which it would not balance."""

    def __init__(
        self, entries: Sequence[Entry], printed: sums.Amounts, choices: Choices, needed: set[int]
    ) -> None:
        self.entries, self.printed, self.needed = entries, printed, needed
        self.excluded = np.array([choices.excludes(entry.name) for entry in entries])
        self.kept = np.array([choices.keeps(entry.name) for entry in entries])
        self.hinted = np.array([entry.hint is not Hint.BANK for entry in entries]) & ~self.kept
        self.certain = self.kept.copy()  #: known to be banks
        self.certain[list(needed)] = True
        self.present = np.ones(len(entries), dtype=bool)  #: the rows still in the table
        self.aside: list[int] = []  #: rows that are weighed last, against the banks
        self.counted = np.zeros(len(entries), dtype=bool)  #: the rows that some total adds up
        self.has_own_totals = False  #: whether any total was found without the user's help
        self.sums: dict[int, _Sum] = {}  #: the matches among the rows still in the table
        self.block_doubts: list[Doubt] = []
        self.notices: dict[int, str] = {}
        self.dropped: list[int] = []  #: excluded rows that are no totals

    def run(self) -> Decision:
        self._set_aside(Hint.STATISTIC, Hint.LABEL)
        while (
            self._remove_sums()
            or self._remove_block()
            or self._remove_headings()
            or self._drop_excluded()
            or self._set_aside(Hint.TOTAL)
        ):
            pass
        doubts = {doubt.place: doubt for doubt in self.block_doubts} | self._weigh_the_rest()
        doubts |= self._weigh_aside(list(doubts))
        notices = [self.notices[k] for k in sorted(self.notices) if not self.excluded[k]]
        if self.excluded.any():
            asked = (self.entries[k].name for k in np.flatnonzero(self.excluded).tolist())
            notices.append(f"Left out as asked: {listing(asked)}.")
        left_out = set(np.flatnonzero(~self.present | self.excluded).tolist())
        return Decision(left_out, [x for x in doubts.values() if x.name], notices)

    def _remove(self, k: int, notice: str = "is a total, not a bank, and was left out") -> None:
        self.present[k] = False
        self.notices[k] = f"{self.entries[k].label} {notice}."

    def _hint(self, k: int) -> Hint:
        """A row that the user excludes could be a group, whatever its name."""
        hint = self.entries[k].hint
        return Hint.WORD if hint is Hint.BANK and self.excluded[k] else hint

    def _evidence(self, k: int, among_totals: bool) -> Evidence:
        return Evidence(
            self._hint(k),
            self.sums[k].match if k in self.sums else None,
            must_be_bank=bool(self.certain[k]),
            among_totals=among_totals,
            stray=self.has_own_totals and not self.counted[k],
        )

    # Rows that add up their neighbours

    def _find_sums(self) -> dict[int, _Sum]:
        rows = np.flatnonzero(self.present)
        if len(rows) < 2:
            return {}
        hinted = (self.hinted | self.excluded)[rows]
        found, result = sums.find_sums(self.printed.take(rows), hinted), {}
        for at in np.flatnonzero(np.isfinite(found.chance) & ~self.certain[rows]).tolist():
            k, run = int(rows[at]), rows[found.first[at] : found.stop[at]]
            members, name = run[run != k], self.entries[k].name
            one_sided = bool((self.printed.value[k] == 0).any())
            # To be half of the whole market is a check in itself.
            whole = hinted[at] and len(members) == len(rows) - 1 and not found.loose[at]
            match = Match(
                # Only the rows with such names were tried for it.
                chance=float(found.chance[at] * (hinted.mean() if hinted[at] else 1)),
                checks=int(found.checks[at]) + int(whole and not one_sided),
                loose=bool(found.loose[at]),
                one_sided=one_sided,
                twin=len(members) == 1,
                coded=all(are_alike(name, self.entries[j].name) for j in members.tolist()),
            )
            if not match.twin or found.exact[at] or self._hint(k) in totals.TELLING_HINTS:
                result[k] = _Sum(match, members)
        return result

    def _firm_sums(self) -> dict[int, _Sum]:
        """Return the matches that can bear each other out."""
        return {
            k: found
            for k, found in self.sums.items()
            if not (found.match.twin or found.match.loose or self.excluded[k])
            and (self.hinted[k] or not found.match.one_sided)
        }

    def _sums_agree(self) -> bool:
        """Whether several sums together are too much for chance, though each alone is not."""
        chances = (totals.weighted_chance(Hint.BANK, x.match) for x in self._firm_sums().values())
        likely = [chance for chance in chances if chance < totals.LIKELY]
        return len(likely) > 1 and math.prod(likely) < totals.SURE

    def _remove_sums(self) -> bool:
        self.sums = self._find_sums()
        among_totals = bool(self.counted.any()) or self._sums_agree()
        before = self.present.sum()

        def strength(k: int) -> tuple[float, int]:
            match, members = self.sums[k]
            return totals.weighted_chance(self._hint(k), match), -len(members)

        for k in sorted(self.sums, key=strength):
            match, members = self.sums[k]
            is_total = verdict(self._evidence(k, among_totals)) is Verdict.TOTAL
            if is_total and self.present[members].all():
                self._confirm(members, match, whole=len(members) == before - 1)
                self._count([k], members)
        return bool(self.present.sum() < before)

    def _confirm(self, members: np.ndarray, match: Match, whole: bool) -> None:
        """Note that a total's rows are banks, but for any that could be a subtotal among them.

        A subtotal cannot hide there beside its own rows, which would then be counted twice.
        """
        if self.present[members[0] : members[-1]].all():  # An outer total is too coarse.
            self.certain[members] |= ~self.hinted[members]
        if match.loose or (match.chance > totals.UNCLEAR and not whole):
            return
        for k in members[self.hinted[members]].tolist():
            beside_own = k in self.sums and np.isin(self.sums[k].members, members).any()
            if any(self.entries[k].amounts) and (whole or beside_own):
                self.certain[k] = True

    def _count(self, summaries: Sequence[int], members: np.ndarray) -> None:
        """Take out rows that add up ``members``."""
        self.counted[members] = True
        self.has_own_totals |= not self.excluded[summaries].any()
        for k in summaries:
            self._remove(k)

    # Rows that together repeat all the others

    def _remove_block(self) -> bool:
        """Take out a block of subtotals that stands apart from its groups."""
        is_grand = np.array([entry.hint is Hint.TOTAL for entry in self.entries]) & self.hinted
        telling = np.array([entry.hint in totals.TELLING_HINTS for entry in self.entries])
        rows = np.flatnonzero(self.present & ~is_grand)
        self.block_doubts = []
        searches = (self._block_at_an_end, self._sums_that_cover, self._named_blocks)
        for block, match in (found for search in searches for found in search(rows)):
            banks = np.setdiff1d(rows, block)
            known = self.certain[block].any() and self.certain[banks].any()
            hint = Hint.PLURAL if (self.hinted | self.excluded)[block].any() else Hint.BANK
            chosen = self.kept[block].any() or not self.needed.isdisjoint(block)
            decided = verdict(Evidence(hint, match, must_be_bank=bool(known or chosen)))
            if decided is Verdict.TOTAL:
                self.certain[banks] |= ~self.hinted[banks] | (~telling[banks] & (not match.loose))
                self._count(block, banks)
                return True
            if decided is Verdict.ASK:
                reason = f"is one of {len(block)} rows that add up to all the others"
                self.block_doubts += [self._doubt(k, reason) for k in block if not self.excluded[k]]
        return False

    def _block_at_an_end(self, rows: np.ndarray) -> Iterator[_Block]:
        chance, found = sums.find_summary(self.printed.take(rows))
        if math.isfinite(chance):
            block, banks = sorted(rows[found].tolist()), np.delete(rows, found).tolist()
            coded = all(are_alike(self.entries[block[0]].name, self.entries[k].name) for k in banks)
            yield block, Match(chance, checks=2, coded=coded)

    def _sums_that_cover(self, rows: np.ndarray) -> Iterator[_Block]:
        """Yield sums of neighbours that together count every other row once."""
        plain = [k for k in rows.tolist() if self._hint(k) not in totals.TELLING_HINTS]
        firm = self._firm_sums()
        block = [k for k in plain if k in firm]
        for groups in (block, [k for k in block if self.hinted[k]]):
            counted = [*groups, *(j for k in groups for j in firm[k].members.tolist())]
            if len(groups) > 1 and sorted(counted) == plain:
                # Once the other groups are placed, the last has only one place.
                chance = math.prod(firm[k].match.chance for k in groups) / len(rows)
                coded = all(firm[k].match.coded for k in groups)
                yield groups, Match(chance, checks=len(groups), coded=coded)

    def _named_blocks(self, rows: np.ndarray) -> Iterator[_Block]:
        """Yield the rows that are named like groups, or those of them at the top or the foot."""
        hinted = self.hinted[rows]
        at_top, at_foot = np.minimum.accumulate(hinted), np.minimum.accumulate(hinted[::-1])[::-1]
        for named in (hinted, at_top, at_foot):
            if named.sum() > 1 and (~named).sum() > 1:
                summaries, others = (self.printed.take(rows[x]) for x in (named, ~named))
                if match := sums.compare(summaries, others):
                    yield rows[named].tolist(), match

    # Rows that are in the way of further sums

    def _remove_headings(self) -> bool:
        """Take out rows such as "State banks" or "Total" that have no amount at all."""
        blank = np.isnan(self.printed.value).all(axis=1)
        before = self.present.sum()
        for k in np.flatnonzero(self.present & self.hinted & blank).tolist():
            entry = self.entries[k]
            evidence = Evidence(entry.hint, borne_out=entry.hint is not Hint.WORD)
            if entry.name and verdict(evidence) is Verdict.TOTAL:
                self._remove(k, "has no amounts, and was left out as a heading")
        return bool(self.present.sum() < before)

    def _drop_excluded(self) -> bool:
        """An excluded bank stays until now, because its group's subtotal still counts it."""
        rows = np.flatnonzero(self.present & self.excluded).tolist()
        self.present[rows] = False
        self.dropped += rows
        return bool(rows)

    def _set_aside(self, *hints: Hint) -> bool:
        rows = np.flatnonzero(self.present & self.hinted & ~self.certain).tolist()
        rows = [k for k in rows if self.entries[k].hint in hints and self.entries[k].name]
        self.present[rows] = False
        self.aside += rows
        return bool(rows)

    # What is left

    def _doubt(self, k: int, reason: str) -> Doubt:
        return Doubt(k, self.entries[k].name, f"{self.entries[k].label} {reason}")

    def _weigh_the_rest(self) -> dict[int, Doubt]:
        """Return the doubts about rows still in the table, and mention those that are just odd."""
        doubts, remarks = {}, defaultdict(list)
        rows = {*self.sums, *self.needed, *np.flatnonzero(self.present & self.hinted).tolist()}
        for k in sorted(rows):
            evidence = self._evidence(k, bool(self.counted.any()))
            if verdict(evidence) is Verdict.ASK:
                doubts[k] = self._doubt(k, self._reason(k))
            elif remark := self._remark(k, evidence):
                remarks[remark].append(k)
        for remark, (k, *others) in remarks.items():
            notice = f"{self.entries[k].label} {remark}. It counts as a bank"
            if others:
                notice += f", and so do {listing((self.entries[j].name for j in others), 3)}"
            self.notices[k] = f"{notice}; see {option('exclude')}."
        return doubts

    def _reason(self, k: int) -> str:
        if k not in self.sums:
            return "is not the sum of the rows beside it, but is named like one"
        match, members = self.sums[k]
        others = listing((self.entries[j].name for j in members.tolist()), 3)
        verb = "is close to" if match.loose else "equals"
        return f"{verb} {others}" if match.twin else f"{verb} the sum of {others}"

    def _remark(self, k: int, evidence: Evidence) -> str | None:
        if k in self.needed:
            return "looks like a total, but the market balances only with it"
        match = None if totals.is_commonplace(evidence) else evidence.match
        if match is not None and totals.weighted_chance(evidence.hint, match) < 1:
            return self._reason(k)
        if evidence.hint not in (Hint.BANK, Hint.WORD) or "total" in self.entries[k].name.lower():
            return "is named like a total, but is not the sum of the rows beside it"
        return None

    def _weigh_aside(self, doubtful: list[int]) -> dict[int, Doubt]:
        """Weigh rows such as "Total" and "Median" against the rows that are surely banks."""
        banks, doubts = np.setdiff1d(np.flatnonzero(self.present), doubtful), {}
        whole = " and ".join(f"{x:,.12g}" for x in np.nansum(self.printed.value[banks], axis=0))
        for k in self.aside:
            hint = self.entries[k].hint
            evidence = Evidence(hint, borne_out=self._bears_out(k, banks))
            if self.excluded[k] or verdict(evidence) is Verdict.TOTAL:
                otherwise = f"was left out as a total, although the banks add up to {whole}"
                self._remove(k, _NOTICES.get(hint, otherwise))
            elif hint is Hint.TOTAL:
                reason = f"is named like a total, but the other rows add up to {whole}"
                doubts[k] = self._doubt(k, f"{reason} (exclude any subtotals among them too)")
            else:
                doubts[k] = self._doubt(k, "is not named like a bank, but has amounts like one")
        return doubts

    def _bears_out(self, k: int, banks: np.ndarray) -> bool:
        entry, own = self.entries[k], self.printed.take(np.array([k]))
        if not any(entry.amounts):
            return True
        if entry.hint is Hint.LABEL:
            return are_codes(entry.amounts)
        if entry.hint is Hint.STATISTIC:
            with_excluded = np.union1d(banks, self.dropped).astype(int)
            return any(sums.is_statistic(own, self.printed.take(x)) for x in (banks, with_excluded))
        # Among several totals, each answers for the banks up to the next, above it or below it.
        others = [j for j in np.flatnonzero(~self.present).tolist() if j != k]
        others = [j for j in others if self.entries[j].hint is Hint.TOTAL]
        start = max((j for j in others if j < k), default=-1)
        stop = min((j for j in others if j > k), default=len(self.entries))
        runs = [banks[(start < banks) & (banks < k)], banks[(k < banks) & (banks < stop)]]
        groups = [banks, *runs] if others else [banks]
        return any(sums.covers(own, self.printed.take(x), totals.EXCESS) for x in groups)

    # The balance of the market

    def needed_for_balance(self, decision: Decision) -> set[int]:
        """Return the rows that were doubted or left out, but without which no side balances."""
        doubted = {doubt.place for doubt in decision.doubts}
        suspects = doubted | decision.left_out
        if not suspects or len(self.entries[0].amounts) < 2:
            return set()
        banks = set(range(len(self.entries))) - suspects
        gaps = {self._gap(banks), self._gap(banks.union(self.dropped))}
        if 0 in gaps:
            return set()
        for rows in (doubted, {k for k in suspects if not self.excluded[k]}):
            needed = {k for k in rows if self.entries[k].name and self._gap({k})}
            # The subtotals of a balanced market can part by their rounding alone.
            rounding = self.printed.step[list(rows)].sum() / 2 if len(rows) > 1 else 0
            if -self._gap(needed) in gaps and abs(self._gap(needed)) > rounding:
                return needed
        return set()

    def _gap(self, rows: set[int]) -> Decimal:
        """Return what some rows lend, less what they borrow."""
        lent, borrowed = (
            total([self.entries[k].amounts[side] or Decimal(0) for k in rows]) for side in (0, 1)
        )
        return EXACT.subtract(lent, borrowed)


def are_codes(values: Sequence[Decimal | None]) -> bool:
    """Whether a column's values could number or date the items: whole, and close or alike."""
    known = [value for value in values if value is not None]
    if any(value != value.to_integral_value() for value in known):
        return False
    lengths = [len(str(int(value))) for value in known]
    return max(lengths) - min(lengths) <= 1


def is_date(value: Decimal) -> bool:
    """Whether an amount could be a date, such as 2019, 201912 or 20191231."""
    spelling = {4: "%Y", 6: "%Y%m", 8: "%Y%m%d"}.get(len(str(value)), "")
    try:
        return 1980 <= datetime.datetime.strptime(str(value), spelling).year < 2100
    except ValueError:
        return False
