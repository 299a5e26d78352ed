"""What a column's header says that it holds.

A header is cut into plain words and given a rank for each role. The highest rank wins, so
"Interbank assets" beats "Assets", which beats "Total assets"; a tie is left to the user.
"""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from netrecon._support.matrices import words
from netrecon.files.numbers import CURRENCY, CURRENCY_CODES, Cell, is_number

#: The ranks. A ``WEAK`` header has the right word, beside others that may change its meaning.
NONE, WEAK, PLAIN, SPECIFIC = range(4)

_BANKS = r"(other )?(banks?|(credit|financial) institutions|mfis)"
_INTERBANK = re.compile(
    rf"\b(inter ?bank\w*|interbancaires?|ib|intra financial|(to|from|with|on|by|of) {_BANKS}"
    r"|kreditinstituten?)\b"
)
_NEGATED = re.compile(r"\b(non|excl\w*|without|ratio|share|growth|change|rate|pct|percent)\b")
_SIDES = {
    "assets": r"assets?|lending|lent|lends|claims?|receivables?|placements?|exposures?|due from"
    rf"|(loans|advances) to {_BANKS}|interbank loans|deposits with {_BANKS}"
    r"|aktiva|forderungen|actifs?|creances|activos?|ativos?|attivita",
    "liabilities": r"liabilit(y|ies)|liabs?|borrowings?|borrowed|borrows|payables?|due to|owed to"
    rf"|(deposits|loans) (from|by|of) {_BANKS}|interbank (deposits|funding|debts?)"
    r"|passiva|verbindlichkeiten|passifs?|dettes|pasivos?|passivos?|passivita",
}
_OTHER_PARTIES = re.compile(r"\b(external|outside|customers?|retail|non|excl\w*|without)\b")
_RESERVES = re.compile(
    r"\b(reserv[ea]s?|riserve|\w*rucklagen|surplus|retained|undivided|share premium)\b"
)
_AMOUNT = r"amounts?|weights?|values?|exposures?|claims?|volumes?|loans?|balances?|betrag|montant"
_PATTERNS = {
    "bank": r"banks?|banque|banco|banca|institutions?|institut|entity|firm|company|lender"
    r"|counterparty|name|names|nom|nombre|bankname",
    "lender": r"lenders?|lending|creditors?|sources?|src|from|origin|reporter|reporting",
    "borrower": r"borrowers?|borrowing|debtors?|targets?|dst|to|destination|counterparty",
    "amount": _AMOUNT,
    "capital": r"capital|equity|(core )?tier ?(1|i)|c?e?t ?1|own funds|eigenkapital|fonds propres",
    **_SIDES,
}
_ROLES = {role: re.compile(rf"\b({pattern})\b") for role, pattern in _PATTERNS.items()}
_SCALES = {
    "thousands": r"k|th|ths|thou|thousands?|(1 ?)?000s?|tsd|tausend|milliers|[kt](eur|usd|chf)",
    "millions": r"m|mm|mn|mln|mio|mil|mill?(ions?|ionen|ones)?|m(eur|usd|chf)",
    "billions": r"b(eur|usd|chf)|bn|bln|bil|mrd|mds?|billions?|milliard(s|en)?",
    "trillions": r"tn|trn|trillions?",
    "lakh": r"lakhs?",
    "crore": r"crores?",
}
#: Words that give a unit, and so do not change what a column holds.
_FILLER = re.compile(
    rf"\b(in|of|the|{'|'.join(_SCALES.values())}"
    rf"|{CURRENCY_CODES.lower()}|euros?|rs|amounts?|\d+s?)\b"
)
#: A lone B means billions only beside a currency. Elsewhere it may just label the column.
_BILLIONS = re.compile(
    rf"(?<=[$€£¥]) ?b(?![a-z])|(?<={CURRENCY_CODES})[ _]?b(?![a-z])"
    rf"|\bb ?(?=[$€£¥]|{CURRENCY_CODES})",
    re.IGNORECASE,
)
#: The currencies that a sign may stand for.
_SIGNS = {
    "$": {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "BRL"},
    "€": {"EUR"},
    "£": {"GBP"},
    "¥": {"JPY", "CNY"},
    "₹": {"INR"},
}
#: The headers of a column that gives each row's currency, and of one that gives any unit.
_CURRENCY_COLUMN = re.compile(
    r"((?!foreign)\w+ )?(currency|ccy|wae?hrung|devise|monnaie|moneda|valuta)"
    r"( (code|name|unit|of \w+))?"
)
_UNIT_COLUMN = re.compile(r"(units?|scale|multiplier|einheit)( (of )?\w+)?")
#: Such a column may give a scale as a factor, or as a power of ten.
_FACTOR = re.compile(r"[0369]|1(,?000)*")
_RATIO = re.compile(r"\b(ratio|quote|pct|percent(age)?|per cent|bps|basis points)\b")
_BALANCE_SHEET_SIDE = re.compile(r"asset|liab|aktiva|passi|a[ck]?ti[fv]|pasivo|attivita")
_CODE = re.compile(r"\b(ids?|code|key|lei|bic|rssd|ticker|number|no|node|label|country)\b")
#: Words that are found run together, as in "Sourceid" and "TOTALASSETS".
_PART = (
    "(source|target|lender|borrower|creditor|debtor|from|to|src|dst|interbank|ib|bank|total|assets?"
    "|liabilities|lending|borrowing|loans?|amounts?|weights?|values?|exposures?|edge|capital|equity"
    "|ids?|code|key|name|node|country|eur|usd|gbp)"
)
_JOINED = re.compile(rf"\b{_PART}{_PART}{_PART}?\b")


def _words(header: object) -> str:
    """Return a header's words, with a scale such as that of "€B" or "EURm" as a word of its own."""
    text = re.sub(rf"({CURRENCY.pattern})(?=(k|m|mn|bn|000)\b)", r"\1 ", str(header)[:300])
    return words(_BILLIONS.sub(" bn ", text.replace("T€", " thousand €")))


@lru_cache(maxsize=4096)  # Each layout that is tried asks about the same cells.
def rank(header: object, role: str) -> int:
    """Say how well a header fits a role."""
    if not any(map(str.isalpha, str(header))):
        return NONE
    text = _words(header)
    text = re.sub(r"\b(inter ?bank|total)(?=assets|liab)", r"\1 ", text)
    text = _JOINED.sub(lambda parts: " ".join(filter(None, parts.groups())), text)
    if not _ROLES[role].search(text):
        is_code = text and _is_bare(_CODE.sub("", text))
        return WEAK if role == "bank" and is_code else NONE
    rest = _ROLES[role].sub("", text)
    negated = bool(_NEGATED.search(text)) or "%" in str(header)
    if role in _SIDES:
        return _rank_side(text, rest, negated)
    if role == "capital":
        is_bare = _is_bare(re.sub(r"\b(total|common|bank)\b", "", rest))
        return PLAIN if is_bare and not negated else NONE
    if role == "amount":
        return SPECIFIC if text == "exact amount" else PLAIN if _is_bare(rest) else WEAK
    return _rank_name(rest)


def _rank_side(text: str, rest: str, negated: bool) -> int:
    """Rank a header for assets or liabilities. ``rest`` is what it says besides that."""
    if all(_ROLES[side].search(text) for side in _SIDES):
        return NONE
    if negated:
        return WEAK
    if _INTERBANK.search(text):
        return SPECIFIC
    if not _BALANCE_SHEET_SIDE.search(text):
        rest = rest.replace("total", "")  # Total lending, unlike total assets, is what we want.
    return PLAIN if _is_bare(rest) else WEAK


def _rank_name(rest: str) -> int:
    """Rank a header for banks, lenders or borrowers, by what it says besides that."""
    rest = re.sub(r"\b(banks?|names?|legal|full|reporting|institution)\b", "", rest)
    if _is_bare(rest):
        return PLAIN
    return WEAK if _is_bare(_CODE.sub("", rest)) else NONE


def _is_bare(text: str) -> bool:
    return not _FILLER.sub("", text).strip()


def is_rival(header: object, role: str) -> bool:
    """Whether a column could hold a role's amounts too, or a part of them."""
    text = _words(header)
    if unit(header).is_ratio or _CODE.search(text):
        return False
    if role == "capital":
        return bool(_ROLES[role].search(text)) or names_reserves(header)
    return rank(header, role) > NONE


def names_reserves(header: object) -> bool:
    """Whether a header names the part of capital that is not shares."""
    return _RESERVES.search(words(header)) is not None


def names_other_parties(header: object) -> bool:
    """Whether a header says that its positions are not with banks, as "External assets" does."""
    return _OTHER_PARTIES.search(words(header)) is not None


class Unit(NamedTuple):
    """What a header says that its column is measured in."""

    scale: str | None
    currencies: list[str]  #: those that it could mean; none if it does not say
    is_ratio: bool


def unit(header: object) -> Unit:
    """Return what a header says about its unit.

    >>> unit("Capital (€B)")
    Unit(scale='billions', currencies=['EUR'], is_ratio=False)
    """
    text = _words(header)
    scales = [name for name, pattern in _SCALES.items() if re.search(rf"\b({pattern})\b", text)]
    is_ratio = "%" in str(header) or _RATIO.search(text) is not None
    currencies = set(re.findall(rf"\b[KMBT]?({CURRENCY_CODES})\b", text.upper()))
    currencies = currencies or {x for sign in _SIGNS if sign in str(header) for x in _SIGNS[sign]}
    return Unit(scales[0] if len(scales) == 1 else None, sorted(currencies), is_ratio)


def gives_units(header: object) -> bool:
    """Whether a header says that its column holds currencies or scales."""
    return any(x.fullmatch(words(header)) for x in (_CURRENCY_COLUMN, _UNIT_COLUMN))


def units_in(header: object, cells: Counter[Cell]) -> tuple[set[str], set[object]]:
    """Return a column's currencies and scales, if its header or most of its cells name units."""
    if gives_units(header) and all(_FACTOR.fullmatch(str(cell)) for cell in cells):
        return set(), set(cells)
    lettered = any(re.search(r"[^\d\s.,/:'-]", str(cell)) for cell in cells)
    if not lettered and not all(re.fullmatch(r"\d{3}", str(cell)) for cell in cells):
        return set(), set()  # No ISO numbers, but amounts in "Local currency" or dates of "Valuta".
    common = [(cell, count) for cell, count in cells.most_common(20) if is_unit(cell)]
    if not gives_units(header) and 2 * sum(count for _, count in common) <= cells.total():
        return set(), set()
    of_currencies = _CURRENCY_COLUMN.fullmatch(words(header)) is not None
    currencies, scales = set(), set[object]()
    for cell in cells:
        found = unit(re.sub(r"(?i)\beuros?\b", "EUR", str(cell)))
        codes = found.currencies or re.findall(r"\b[A-Z]{3}\b", "" if found.scale else str(cell))
        if codes or (of_currencies and not found.scale):
            currencies.add("USD" if "USD" in codes else (codes or [words(cell)])[-1])
        scales.add(found.scale)
    return currencies, scales


def is_unit(cell: Cell) -> bool:
    """Whether a cell says nothing but a unit, as "EUR m" does. A lone letter may be a grade."""
    if is_number(cell) or re.fullmatch(r"[A-Za-z]", str(cell)):
        return False
    found = unit(cell)
    return bool(found.scale or found.currencies) and _is_bare(_words(cell))
