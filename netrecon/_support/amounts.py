"""Decimal amounts as whole multiples of one unit.

The cheapest networks depend on which sums match exactly, so all flows are integers.
The amounts 1.5 and 2.25 become 150 and 225 units of 0.01.
"""

from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from numbers import Integral, Real

import numpy as np

from netrecon.errors import InputError

#: A side of a market holds fewer than 10**MAX_DIGITS units, so sums fit in 64 bits.
MAX_DIGITS = 18
#: Digits of a binary float that are data; later ones are noise, as in 0.1 + 0.2.
FLOAT_DIGITS = 15
#: Amounts lie between 10**-MAX_EXPONENT and 10**MAX_EXPONENT, so their products are floats.
MAX_EXPONENT = 100
#: Decimal arithmetic that does not depend on the caller's context.
EXACT = Context(prec=60, rounding=ROUND_HALF_EVEN)


def to_decimal(value: object, what: str) -> Decimal:
    """Read one non-negative amount. ``what`` names it in an error."""
    if value is None or type(value).__name__ == "NAType":
        raise InputError(f"{what} is missing.")
    if isinstance(value, bool | np.bool_):
        raise InputError(f"{what} is not a number: {value!r}.")
    text = _as_text(value)
    try:
        amount = Decimal(text)
    except InvalidOperation:
        raise InputError(f"{what} is not a number: {value!r}.") from None
    if amount.is_nan():
        raise InputError(f"{what} is missing.")
    if amount < 0:
        raise InputError(f"{what} is negative: {text}.")
    if amount.is_infinite() or (amount and abs(amount.adjusted()) > MAX_EXPONENT):
        raise InputError(f"{what} is outside 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}: {text}.")
    return amount


def _as_text(value: object) -> str:
    """Spell a number without the digits of a float that are noise."""
    if isinstance(value, Integral):
        return str(int(value))
    if not isinstance(value, Real) or isinstance(value, np.float32 | np.float16):
        return str(value)
    number = float(value)
    whole = number.is_integer() and abs(number) <= 2**53
    return str(int(number)) if whole else f"{number:.{FLOAT_DIGITS}g}"


def is_computed(value: object, amount: Decimal) -> bool:
    """Whether an amount looks like a float's result, such as 1 / 3, rather than a sum of money.

    ``amount`` is what :func:`to_decimal` made of ``value``. Whole cents are always money.
    """
    if isinstance(value, float) and (float(amount) != value or value > 2**53):
        return True
    _, digits, exponent = amount.normalize(EXACT).as_tuple()
    return len(digits) >= FLOAT_DIGITS - 1 and int(exponent) < -2


def total(amounts: Sequence[Decimal]) -> Decimal:
    """Add amounts without rounding."""
    result = Decimal(0)
    for amount in amounts:
        result = EXACT.add(result, amount)
    return result


def choose_unit(*sides: Sequence[Decimal]) -> tuple[Decimal, bool]:
    """Return the power of ten to count in, and whether it holds every amount without loss."""
    exponents = [int(x.normalize(EXACT).as_tuple().exponent) for s in sides for x in s if x]
    needed = min([0, *exponents])
    finest = max(total(side) for side in sides).adjusted() + 1 - MAX_DIGITS
    return Decimal(1).scaleb(max(needed, finest)), min(exponents, default=0) >= finest


def to_units(amounts: Sequence[Decimal], unit: Decimal) -> list[int]:
    """Round each amount to the nearest whole number of units."""
    return [int(EXACT.to_integral_value(EXACT.divide(x, unit))) for x in amounts]


def apportion(units: Sequence[int], target: int) -> list[int]:
    """Scale whole numbers so that they add up to ``target``, by largest remainders."""
    whole = sum(units)
    shares = [divmod(x * target, whole) for x in units]
    result = [share for share, _ in shares]
    by_remainder = sorted(range(len(units)), key=lambda i: -shares[i][1])
    for i in by_remainder[: target - sum(result)]:
        result[i] += 1
    return result


def from_units(units: int, unit: Decimal) -> Decimal:
    """Return the exact amount that ``units`` stands for."""
    return EXACT.multiply(Decimal(int(units)), unit)


def to_floats(units: np.ndarray, unit: Decimal) -> np.ndarray:
    """Return the float nearest to each exact amount."""
    top, bottom = unit.as_integer_ratio()
    return np.array([x * top / bottom for x in units.tolist()], dtype=float)


def show(amount: Decimal) -> str:
    """Spell an amount for a message, such as ``1,200.5``."""
    return f"{amount.normalize(EXACT):,f}"
