"""What a row's name suggests that it is.

This only proposes. No row is left out for its name alone: ``totals`` weighs the name with the
amounts.
"""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto

from netrecon._support.matrices import words
from netrecon._support.messages import listing


class Hint(Enum):
    """What a name suggests."""

    BANK = auto()  #: nothing else
    WORD = auto()  #: it has a word that totals use, as "Total Bank" and "World Savings" do
    PLURAL = auto()  #: it speaks of several banks, as "State banks" and "Valley Banks" do
    SUBTOTAL = auto()  #: "Total foreign banks", "of which: online"
    TOTAL = auto()  #: nothing but a word for a total, or no name at all
    STATISTIC = auto()  #: "Average", "Median"
    LABEL = auto()  #: among banks in columns, a header such as "Item code" or "Date"


_PLURAL = (
    r"banks|institutions|countries|counterparties|lenders|borrowers|reporters|economies|branches"
    r"|subsidiaries|co ?operatives|societies|unions|sectors?|system|\w*(?<!spare)banken"
    r"|\w*kassen|banques|bancos|banche|entidades"
)
_TOTAL = (
    r"(grand |sub ?)?totals?|totale|totaal|totalt|sum|summe|suma|somme|gesamt(summe)?|insgesamt"
    r"|aggregate|overall|razem"
)
_STATISTIC = (
    r"average|mean|median|minimum|maximum|standard deviation|std? dev|durchschnitt|mittelwert"
    r"|moyenne"
)
_ANY_HINT = re.compile(rf"\b({_TOTAL}|all|world|of which|{_PLURAL}|{_STATISTIC})\b", re.IGNORECASE)
#: The first pattern that is found in a name's words gives its hint.
_PATTERNS = {
    Hint.STATISTIC: re.compile(
        rf"^((simple|weighted|sample|sector|peer) )?({_STATISTIC})( (of )?(all )?({_PLURAL}))?$"
    ),
    Hint.TOTAL: re.compile(
        rf"^(({_TOTAL})( (of )?(all )?(\d+ )?(banks|countries))?|world( total)?"
        rf"|all (reporting |counterparty )?({_PLURAL})( total)?)$"
    ),
    Hint.SUBTOTAL: re.compile(
        rf"\bsub ?total\b|^of which\b|^(?=.*\b({_TOTAL}|all)\b)(?=.*\b({_PLURAL})\b)"
    ),
    Hint.PLURAL: re.compile(rf"\b({_PLURAL})\b"),
    Hint.WORD: re.compile(rf"\b({_TOTAL}|all|world|of which)\b"),
}
_LABEL_WORD = (
    r"items?|rows?|lines?|codes?|ids?|keys?|no|nr|num|numbers?|order|sort|index|seq|sequence|level"
    r"|dates?|datum|stichtag|periods?|years?|quarter|month|time|ref|reference|reporting|as ?of"
    r"|units?|mult|multiplier|scale|decimals|template|table|sheet|series|account|position|notes?"
)
#: Nothing but such words, or any words that end in one of the plainest. KEY alone is a bank.
_LABEL = re.compile(
    rf"(?!key$)(({_LABEL_WORD}) ?){{1,4}}(end)?|.* (code|id|date|year|period|quarter)"
)


def hint(name: str) -> Hint:
    """Return what a name suggests.

    >>> [hint(name).name for name in ("Alder Bank", "Valley Banks", "Grand total:", "Median")]
    ['BANK', 'PLURAL', 'TOTAL', 'STATISTIC']
    """
    if not name:
        return Hint.TOTAL
    if not _ANY_HINT.search(name.replace("_", " ")):  # Most names stop here, which is quick.
        return Hint.BANK
    text = words(name)
    return next((found for found, pattern in _PATTERNS.items() if pattern.search(text)), Hint.BANK)


def is_total(name: object) -> bool:
    """Whether a name is nothing but a word for a total."""
    return name != "" and hint(str(name)) is Hint.TOTAL


def is_subtotal(name: str) -> bool:
    """Whether a name says in so many words that it is the total of a part."""
    return "subtotal" in words(name).replace(" ", "")


def closes(name: str) -> bool:
    """Whether a total of this name is of the whole list, and not of a part."""
    return hint(name) is Hint.TOTAL and not is_subtotal(name)


def is_label(header: object) -> bool:
    """Whether a column's header says that it describes the items, as "DATE_CODE" does."""
    return _LABEL.fullmatch(words(header)) is not None


def spelling_notices(banks: Sequence[str]) -> list[str]:
    """Name the banks that differ only in case, spaces or punctuation, as "Alder" and "ALDER" do."""
    plain = [" ".join(re.findall(r"\w+", name.casefold())) or name for name in banks]
    spellings = Counter(plain)
    alike = sorted((x, k) for k, x in enumerate(plain) if spellings[x] > 1)
    shown = listing((banks[k] for _, k in alike), 20)
    return (
        [f"These are spelt almost alike, but count as different banks: {shown}."] if alike else []
    )


def are_alike(name: str, other: str) -> bool:
    """Whether two names differ only in their digits, as B16 and B17 do."""
    return re.sub(r"\d+", "0", name) == re.sub(r"\d+", "0", other)
