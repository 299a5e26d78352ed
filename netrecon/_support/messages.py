"""Phrases that errors and notices share."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from netrecon.errors import InputError, Notice

Item = TypeVar("Item")
Value = TypeVar("Value")

#: A refusal spells out this many cases, and counts the rest.
MOST_CASES = 50

#: What a message calls each file that a command may read beside its main one.
_FILES = {
    "network": "The network",
    "previous": "The previous network",
    "pairs": "The table of pairs",
}
_READING_FLAG = re.compile(
    r"(?<=[( ])--(?=(sheet|lender|borrower|amount|rows|(no-)?labels|where|exclude|keep"
    r"|drop-missing|missing-as-zero|sum-repeats|decimal|separator|encoding)\b)"
)


def option(name: str) -> str:
    """Name an option as Python and the command line spell it.

    >>> option("drop_missing")
    'drop_missing (--drop-missing)'
    """
    return f"{name} (--{name.replace('_', '-')})"


def for_file(message: str, file: str) -> str:
    """Say which file a reader's message is about, and spell its advice with that file's flags.

    >>> for_file("See rows (--rows).", "previous")
    'The previous network: See rows (--previous-rows).'
    """
    if not file:
        return message
    return f"{_FILES[file]}: " + _READING_FLAG.sub(f"--{file}-", message)


@contextmanager
def quietly() -> Iterator[None]:
    """Issue no notices, because the caller will pass them on itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)
        yield


def quote(value: object) -> str:
    """Show a cell on one short line, with no control characters."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[:81])
    return f"'{text}'" if len(text) <= 80 else f"'{text[:77]}...'"


def listing(values: Iterable[object], most: int = 8) -> str:
    """Show the first few values.

    >>> listing("abcd", most=2)
    "'a', 'b' and 2 more"
    """
    items = list(values)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quote, items[:most])) + rest


def sentences(cases: Sequence[str]) -> str:
    """Join the cases of a refusal, each of which is a sentence."""
    rest = f" There are {len(cases) - MOST_CASES:,} more." if len(cases) > MOST_CASES else ""
    return " ".join(cases[:MOST_CASES]) + rest


def all_at_once(
    read: Callable[[Item], Value], items: Iterable[Item], advice: str = ""
) -> list[Value]:
    """Read every item, or refuse all the faulty ones in one message."""
    values, faults = [], []
    for item in items:
        try:
            values.append(read(item))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError(f"{sentences(faults)} {advice}".strip())
    return values
