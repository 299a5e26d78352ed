"""What the package raises and warns, and the checks that several modules share."""

import math
from numbers import Integral, Real


class InputError(ValueError):
    """Data or a parameter that cannot be used. The message names the cause."""


class Notice(UserWarning):
    """Something was done to the data, or left undone, that the user should know of."""


def check_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return ``value`` as a float if it is finite and lies in ``[low, high]``."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high:
            return number
    wanted = f"of at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
    raise InputError(f"{name} must be a number {wanted}, not {value!r}.")


def check_count(name: str, value: object, low: int = 0) -> int:
    """Return ``value`` as an int if it is a whole number of at least ``low``."""
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= low:
        return int(value)
    raise InputError(f"{name} must be a whole number of at least {low}, not {value!r}.")


def check_positive(name: str, value: object, high: float = math.inf) -> float:
    """Return ``value`` as a float if it is finite, above zero and at most ``high``."""
    number = check_number(name, value, 0, high)
    if number == 0:
        raise InputError(f"{name} must be above zero.")
    return number
