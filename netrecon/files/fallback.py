"""Options that one file takes over from another on the same command line."""


class Fallback(str):
    """An option's value that was given for another file.

    It applies only where this file leaves the matter open. So ``--encoding cp1250`` for a market
    does not garble the UTF-8 of a network that netrecon wrote from it.
    """


def fallback(value: str | None) -> Fallback | None:
    """Mark a value, if there is one, as meant for another file."""
    return None if value is None else Fallback(value)
