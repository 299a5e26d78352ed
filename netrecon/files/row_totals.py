"""Which rows of a balance sheet are totals.

``row_sums`` and ``row_signs`` give the evidence, and the rule in ``totals`` weighs it. Totals are
taken out from the innermost, since an outer one matches its banks only once the subtotals among
them are gone.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from netrecon._support.messages import listing, option
from netrecon.files import row_signs, row_sums, totals
from netrecon.files.entries import Entries, Entry
from netrecon.files.names import Hint, closes, is_subtotal
from netrecon.files.row_sums import Sum
from netrecon.files.totals import Choices, Decision, Doubt, Evidence, Verdict, verdict

_NOTICES = {
    Hint.STATISTIC: "is a statistic, not a bank, and was left out",
    Hint.LABEL: "holds codes or dates, not a bank's amounts, and was left out",
}


def find_totals(rows: Sequence[Entry], choices: Choices) -> Decision:
    """Say which rows to leave out, or ask about those in doubt."""
    return totals.settle(partial(_decide, rows), choices)


def _decide(rows: Sequence[Entry], choices: Choices) -> Decision:
    entries = Entries(rows, choices)
    search = _Search(entries, needed=set())
    decision = search.run()
    if needed := row_signs.needed_for_balance(entries, decision, search.dropped, search.sums):
        decision = _Search(entries, needed).run()
    return decision


class _Search:
    """One pass over a balance sheet. ``needed`` are rows without which it would not balance."""

    def __init__(self, entries: Entries, needed: set[int]) -> None:
        self.entries, self.needed = entries, needed
        self.present = np.ones(len(entries), dtype=bool)  #: the rows still in the table
        self.sums: dict[int, Sum] = {}  #: the matches among them
        self.certain = entries.kept.copy()  #: the rows that are known to be banks
        self.certain[list(needed)] = True
        self.counted = np.zeros(len(entries), dtype=bool)  #: the rows that some total adds up
        self.found: list[int] = []  #: the totals that add them up
        self.has_own_totals = False  #: whether any was found without the user's help
        self.twice: dict[int, str] = {}  #: doubts about sums that a total counts as banks
        self.longest = 0  #: the most rows that any one total adds up
        self.aside: list[int] = []  #: rows that are weighed last, against the banks
        self.dropped: list[int] = []  #: excluded rows that are no totals
        self.doubts: dict[int, str] = {}
        self.notices: dict[int, str] = {}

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
        self._weigh_the_rest()
        self._doubt_outsiders()
        self._weigh_aside()
        return self._decision()

    def _decision(self) -> Decision:
        entries, excluded = self.entries, self.entries.excluded
        notices = [
            f"{entries[k].label} {text}."
            for k, text in sorted(self.notices.items())
            if not excluded[k]
        ]
        if excluded.any():
            asked = (entries[k].name for k in np.flatnonzero(excluded).tolist())
            notices.append(f"Left out as asked: {listing(asked)}.")
        doubts = [
            Doubt(k, entries[k].name, f"{entries[k].label} {reason}")
            for k, reason in self.doubts.items()
            if entries[k].name and not excluded[k]
        ]
        return Decision(set(np.flatnonzero(~self.present | excluded).tolist()), doubts, notices)

    def _evidence(self, k: int, among_totals: bool) -> Evidence:
        found = self.sums.get(k)
        # A total that counts both a row and the rows that it matches takes it for a bank.
        contradicted = found is not None and self.counted[k] and self.counted[found.members].any()
        return Evidence(
            self.entries.hint(k),
            None if found is None else found.match,
            must_be_bank=bool(self.certain[k]),
            among_totals=among_totals and not contradicted,
            stray=self.has_own_totals and not self.counted[k],
        )

    # Each of the next steps says whether it took any row out of the table.

    def _remove_sums(self) -> bool:
        """Take out rows that add up their neighbours, the surest first."""
        rows = np.flatnonzero(self.present)
        self.sums = row_sums.neighbour_sums(self.entries, rows, self.certain)
        among_totals = bool(self.counted.any()) or row_sums.agree(self.entries, self.sums)

        def strength(k: int) -> tuple[float, int]:
            match, members = self.sums[k]
            hint = self.entries.hint(k)
            if hint in totals.TELLING_HINTS and len(members) < len(rows) - 1:
                hint = Hint.BANK  # It waits for any closer match, which may lie among its rows.
            return totals.weighted_chance(hint, match), -len(members)

        for k in sorted(self.sums, key=strength):
            members = self.sums[k].members
            is_total = verdict(self._evidence(k, among_totals)) is Verdict.TOTAL
            if is_total and self.present[members].all():
                self._confirm(self.sums[k], whole=len(members) == len(rows) - 1)
                self._remove_totals([k], members)
        return not self.present[rows].all()

    def _remove_block(self) -> bool:
        """Take out subtotals that together repeat all the other rows."""
        entries, self.doubts = self.entries, {}
        rows = np.flatnonzero(self.present & ~entries.named_as(Hint.TOTAL))
        for block, match in row_sums.blocks(entries, rows, self.sums):
            banks = np.setdiff1d(rows, block)
            known = self.certain[block].any() and self.certain[banks].any()
            chosen = entries.kept[block].any() or not self.needed.isdisjoint(block)
            hint = Hint.PLURAL if (entries.hinted | entries.excluded)[block].any() else Hint.BANK
            decided = verdict(Evidence(hint, match, must_be_bank=bool(known or chosen)))
            if decided is Verdict.TOTAL:
                suspect = entries.hinted if match.loose else entries.named_as(*totals.TELLING_HINTS)
                self.certain[banks] |= ~suspect[banks]
                self._remove_totals(block, banks)
                return True
            if decided is Verdict.ASK:
                reason = f"is one of {len(block)} rows that add up to all the others"
                self.doubts |= dict.fromkeys(block, reason)
        return False

    def _remove_headings(self) -> bool:
        """Take out rows such as "State banks" or "Total" that have no amount at all."""
        rows = np.flatnonzero(self.present & self.entries.hinted)
        for k in rows.tolist():
            entry = self.entries[k]
            borne_out = entry.is_blank and entry.hint is not Hint.WORD
            if entry.name and verdict(Evidence(entry.hint, borne_out=borne_out)) is Verdict.TOTAL:
                self.present[k] = False
                self.notices[k] = "has no amounts, and was left out as a heading"
        return not self.present[rows].all()

    def _drop_excluded(self) -> bool:
        """An excluded bank stays until now, because its group's subtotal still counts it."""
        rows = np.flatnonzero(self.present & self.entries.excluded).tolist()
        self.present[rows] = False
        self.dropped += rows
        return bool(rows)

    def _set_aside(self, *hints: Hint) -> bool:
        """Rows with these names would be in the way of further sums."""
        marked = self.present & self.entries.named_as(*hints) & ~self.certain
        rows = [k for k in np.flatnonzero(marked).tolist() if self.entries[k].name]
        self.present[rows] = False
        self.aside += rows
        return bool(rows)

    def _remove_totals(self, rows: list[int], members: np.ndarray) -> None:
        self.present[rows], self.counted[members] = False, True
        self.found += rows
        self.has_own_totals |= not self.entries.excluded[rows].any()
        self.longest = max(self.longest, len(members))
        self.notices |= dict.fromkeys(rows, "is a total, not a bank, and was left out")

    def _confirm(self, total: Sum, whole: bool) -> None:
        """Note that a total's rows are banks, but for any that could be a subtotal among them.

        A subtotal beside its own rows would be counted twice. That happens when a whole column is
        added up, so a row that would be a total by its own match is asked about.
        """
        (match, members), hinted = total, self.entries.hinted
        within = set(members.tolist())
        for k in within & self.sums.keys():
            own = self.sums[k]
            is_sure = verdict(Evidence(self.entries.hint(k), own.match)) is Verdict.TOTAL
            if is_sure and not own.match.loose and within.issuperset(own.members.tolist()):
                self.twice[k] = f"{self._reason(k)}, and the total counts both"
        if self.present[members[0] : members[-1]].all():  # An outer total is too coarse.
            self.certain[members] |= ~hinted[members]
        if match.loose or (match.chance > totals.UNCLEAR and not whole):
            return
        for k in members[hinted[members]].tolist():
            beside_own = k in self.sums and np.isin(self.sums[k].members, members).any()
            if any(self.entries[k].amounts) and (whole or beside_own):
                self.certain[k] = True

    # What is left

    def _weigh_the_rest(self) -> None:
        """Doubt rows that are still in the table, or mention those that are merely odd."""
        among_totals, remarks = bool(self.counted.any()), defaultdict(list)
        hinted = np.flatnonzero(self.present & self.entries.hinted).tolist()
        self.doubts |= {k: reason for k, reason in self.twice.items() if self.present[k]}
        for k in sorted({*self.sums, *self.needed, *hinted}):
            evidence = self._evidence(k, among_totals)
            if verdict(evidence) is Verdict.ASK:
                self.doubts[k] = self._reason(k)
            elif remark := self._remark(k, evidence):
                remarks[remark].append(k)
        for remark, (k, *others) in remarks.items():
            alike = f", like {listing((self.entries[j].name for j in others), 3)}" if others else ""
            self.notices[k] = f"{remark}. It counts as a bank{alike}; see {option('exclude')}"

    def _doubt_outsiders(self) -> None:
        """Ask about rows that stand outside the list: beyond its totals, or before its first bank.

        Under any other name a total closes the list if it counts most of it, since "State banks"
        may be all there are. Only a lone "Subtotal" says that more is to come.
        """
        entries, found = self.entries, [self.entries[k].name for k in sorted(self.found)]
        outside = self.present & ~self.counted & ~entries.kept
        if not any(map(closes, found)):
            outside &= ~self.certain & np.nan_to_num(entries.printed.value).any(axis=1)
            outside &= outside.sum() < (self.counted.sum() if self.has_own_totals else self.longest)
            outside &= not (len(found) == 1 and is_subtotal(found[0]))
        reason = f"is not counted by {listing(filter(None, found), 3) or 'the total'}"
        for k in np.flatnonzero(outside).tolist():
            self.doubts.setdefault(k, reason)
        banks = np.flatnonzero(self.present)
        if len(banks) and row_signs.may_be_header(entries, banks, self.counted[banks[0]]):
            self.doubts[int(banks[0])] = "could hold the codes or the numbers of the columns"

    def _reason(self, k: int) -> str:
        if k not in self.sums:
            return "is named like a total, but is not the sum of the rows beside it"
        match, members = self.sums[k]
        others = listing((self.entries[j].name for j in members.tolist()), 3)
        verb = "is close to" if match.loose else "equals"
        return f"{verb} {others}" if len(members) == 1 else f"{verb} the sum of {others}"

    def _remark(self, k: int, evidence: Evidence) -> str | None:
        if k in self.needed:
            return "seems to be no bank, but the market balances only with it"
        match = None if totals.is_commonplace(evidence) else evidence.match
        if match is not None and totals.weighted_chance(evidence.hint, match) < 1:
            return self._reason(k)
        named = evidence.hint in totals.TELLING_HINTS or "total" in self.entries[k].name.lower()
        # Many banks have a plural in their names. Only the largest row is then worth a word.
        if named or (evidence.hint is Hint.PLURAL and self.entries.is_largest(k)):
            return "is named like a total, but does not add up the rows beside it"
        return None

    def _weigh_aside(self) -> None:
        """Weigh rows such as "Total" and "Median" against the rows that are surely banks."""
        entries = self.entries
        banks = np.setdiff1d(np.flatnonzero(self.present), list(self.doubts))
        all_counted = bool(len(banks) and self.counted[banks].all())
        whole = " and ".join(f"{x:,.12g}" for x in np.nansum(entries.printed.value[banks], axis=0))
        for k in self.aside:
            hint = entries[k].hint
            borne_out = row_signs.bears_out(entries, k, banks, all_counted)
            if verdict(Evidence(hint, borne_out=borne_out)) is Verdict.TOTAL:
                otherwise = f"was left out as a total, although the banks add up to {whole}"
                self.notices[k] = _NOTICES.get(hint, otherwise)
            elif hint is Hint.TOTAL:
                self.doubts[k] = (
                    f"is named like a total, but the other rows add up to {whole} "
                    "(exclude any subtotals among them too)"
                )
                self._doubt_groups(banks)
            else:
                self.doubts[k] = "is not named like a bank, but has amounts like one"

    def _doubt_groups(self, banks: np.ndarray) -> None:
        """Where the banks exceed their total, even a weak match makes "State banks" a suspect."""
        for k in banks[self.entries.named_as(Hint.PLURAL)[banks]].tolist():
            if k in self.sums or k in self.needed:
                self.doubts[k] = "is named like a group, and may be such a subtotal"
