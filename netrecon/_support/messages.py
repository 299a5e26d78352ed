"""Phrases that errors and notices share."""

from collections.abc import Iterable


def option(name: str) -> str:
    """Name an option as Python and the command line spell it.

    >>> option("drop_missing")
    'drop_missing (--drop-missing)'
    """
    return f"{name} (--{name.replace('_', '-')})"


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
