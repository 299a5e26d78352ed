"""The one rule that decides whether something is a total, a bank, or a question for the user.

``row_totals`` gathers the :class:`Evidence` for each row of a balance sheet, and ``link_totals``
for each name in a network. Both leave the decision to :func:`verdict`.
"""

import shlex
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from netrecon._support.messages import listing, option
from netrecon.errors import InputError
from netrecon.files.fallback import Fallback
from netrecon.files.names import Hint

#: A sum is a total if the chance that it is a coincidence is below this,
SURE = 1e-3
#: or below this in a table that has other totals.
LIKELY = 0.2
#: Otherwise the user is asked, up to this chance.
UNCLEAR = 0.05
#: What a name such as "State banks" multiplies the chance by.
GROUP_NAME_WEIGHT = 0.02
#: The same for a name that is a code like those of the rows it sums, as B17 is like B16.
CODE_NAME_WEIGHT = 1e4
#: Banks that add up to more than this many times a total are not what it is the total of.
EXCESS = 1.03
#: An answer can lay bare an outer total. The reader looks this many answers ahead.
LOOK_AHEAD = 3

#: Names that could be a bank's or a group's.
GROUP_HINTS = frozenset({Hint.WORD, Hint.PLURAL})
#: Names that could hardly be a bank's.
TELLING_HINTS = frozenset({Hint.SUBTOTAL, Hint.TOTAL, Hint.STATISTIC, Hint.LABEL})


class Match(NamedTuple):
    """How well some amounts equal the sum of others."""

    chance: float  #: how many matches as close a table with no totals would hold
    checks: int  #: the separate amounts that agree: a bank's two sides, or a name's partners
    loose: bool = False  #: it misses by more than rounding explains
    one_sided: bool = False  #: there is nothing but zero beside the one amount that agrees
    twin: bool = False  #: nothing is added up: on each side it equals a single amount
    rival: bool = False  #: a row that it equals or adds up is named like a group too
    coded: bool = False  #: its name differs only in digits from those that it sums


class Evidence(NamedTuple):
    """All that is known about a row, or about a name in a network."""

    hint: Hint
    match: Match | None = None
    #: The amounts show that it is no total: the market balances only with it, say.
    must_be_bank: bool = False
    #: The amounts bear out its name with no sum: "Average" is the average, say.
    borne_out: bool = False
    among_totals: bool = False  #: the table has other totals, which leave room for this one
    stray: bool = False  #: the reader found other totals, and none of them counts this row


class Verdict(Enum):
    BANK = auto()
    ASK = auto()
    TOTAL = auto()


def verdict(evidence: Evidence) -> Verdict:
    """Decide what a row or a name is.

    >>> verdict(Evidence(Hint.TOTAL)).name
    'ASK'
    >>> verdict(Evidence(Hint.TOTAL, Match(chance=0.01, checks=2))).name
    'TOTAL'
    >>> verdict(Evidence(Hint.PLURAL, Match(0.01, checks=1, loose=True, one_sided=True))).name
    'ASK'
    """
    if evidence.must_be_bank:
        return Verdict.BANK
    if evidence.borne_out and evidence.hint is not Hint.BANK:
        return Verdict.TOTAL
    match = evidence.match
    if match is None or is_commonplace(evidence):
        unexplained = evidence.stray and evidence.hint is Hint.PLURAL
        return Verdict.ASK if evidence.hint in TELLING_HINTS or unexplained else Verdict.BANK
    chance = weighted_chance(evidence.hint, match)
    if chance < (LIKELY if evidence.among_totals else SURE) and not _is_thin(evidence, match):
        return Verdict.TOTAL
    return Verdict.ASK if chance < UNCLEAR or evidence.stray else Verdict.BANK


def weighted_chance(hint: Hint, match: Match) -> float:
    """Return the chance that a match is a coincidence, given the name."""
    if hint in TELLING_HINTS:
        return 0.0
    if hint in GROUP_HINTS:
        return match.chance * GROUP_NAME_WEIGHT
    return match.chance * CODE_NAME_WEIGHT if match.coded else match.chance


def is_commonplace(evidence: Evidence) -> bool:
    """Whether a match is of a kind that banks often have, so that it counts for nothing."""
    match = evidence.match
    if match is None or evidence.among_totals or evidence.hint in TELLING_HINTS:
        return False
    if evidence.hint in GROUP_HINTS:
        return match.twin and match.one_sided
    return match.twin or match.one_sided


def _is_thin(evidence: Evidence, match: Match) -> bool:
    """Whether a match is too little to leave a row out, however close it is."""
    if match.loose and match.one_sided:
        return True
    if evidence.hint in TELLING_HINTS:
        return False
    if match.loose and match.checks < 2:
        return True
    if match.twin:
        return evidence.hint is Hint.BANK or match.rival or not evidence.among_totals
    return match.checks < 2 and not evidence.among_totals


class Choices(NamedTuple):
    """The names that the user has settled, in lower case."""

    exclude: frozenset[str] = frozenset()
    keep: frozenset[str] = frozenset()
    optional: frozenset[str] = frozenset()  #: those given for another file, which this may lack

    @classmethod
    def of(cls, exclude: Iterable[object], keep: Iterable[object]) -> "Choices":
        exclude, keep = _as_list(exclude), _as_list(keep)
        optional = [name for name in exclude + keep if isinstance(name, Fallback)]
        choices = cls(_folded(exclude), _folded(keep), _folded(optional))
        if both := choices.exclude & choices.keep:
            raise InputError(f"{listing(sorted(both))} cannot be both excluded and kept.")
        return choices

    def excludes(self, name: str) -> bool:
        return name.casefold() in self.exclude

    def keeps(self, name: str) -> bool:
        return name.casefold() in self.keep

    def settles(self, name: str) -> bool:
        return self.excludes(name) or self.keeps(name)

    def excluding(self, names: Iterable[str]) -> "Choices":
        return self._replace(exclude=self.exclude | (_folded(names) - self.keep))

    def keeping(self, names: Iterable[str]) -> "Choices":
        return self._replace(keep=self.keep | (_folded(names) - self.exclude))

    def check(self, names: Sequence[str]) -> None:
        """Refuse a choice that names nothing."""
        present = {name.casefold() for name in names}
        for what, chosen in (("exclude", self.exclude), ("keep", self.keep)):
            if unknown := chosen - present - self.optional:
                raise InputError(
                    f"{option(what)} names {listing(sorted(unknown))}, which is not among "
                    f"{listing(names)}."
                )


def _as_list(names: Iterable[object] | None) -> list[object]:
    if isinstance(names, str | int):
        return [names]
    return [] if names is None else list(names)


def _folded(names: Iterable[object]) -> frozenset[str]:
    return frozenset(str(name).strip().casefold() for name in names)


class Doubt(NamedTuple):
    """A question for the user."""

    place: int  #: the position of the row or the name
    name: str
    reason: str


class Decision(NamedTuple):
    """What became of the rows of a balance sheet, or of the names in a network."""

    left_out: set[int]
    doubts: list[Doubt]
    notices: list[str]


def settle(decide: Callable[[Choices], Decision], choices: Choices) -> Decision:
    """Return a decision that leaves no doubt, or else ask about every doubt at once."""
    decision = decide(choices)
    doubts = {doubt.place: doubt for doubt in decision.doubts}
    if not doubts:
        return decision
    for _ in range(LOOK_AHEAD):
        further = decide(choices.excluding(doubt.name for doubt in doubts.values())).doubts
        if not further:
            break
        doubts = {doubt.place: doubt for doubt in further} | doubts
    raise _question(sorted(doubts.values()))


def _question(doubts: list[Doubt]) -> InputError:
    if len(doubts) == 1:
        return InputError(
            f"{doubts[0].reason}, so it may not be a bank. Leave it out with {option('exclude')}, "
            f"or count it as a bank with {option('keep')}."
        )
    reasons = " ".join(f"{doubt.reason}." for doubt in doubts)
    names = dict.fromkeys(doubt.name for doubt in doubts)
    flags = " ".join(f"--keep={shlex.quote(name)}" for name in names)
    return InputError(
        f"These {len(doubts):,} may not be banks. {reasons} Leave each out with "
        f"{option('exclude')}, or count it as a bank with {option('keep')}. "
        f"If all are banks, add: {flags}"
    )
