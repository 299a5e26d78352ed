"""A reader's own functions: what to call them, and whether they can be called."""

import inspect
import zlib
from functools import partial
from numbers import Real
from typing import Any


def name_of(function: Any) -> str:
    """Name a function for a table, with the numbers that are bound to it.

    A lambda has no name, so it gets a checksum of its code.

    >>> name_of(round), name_of(partial(round, ndigits=2))
    ('round', 'round(ndigits=2)')
    """
    given, bound = [], {}
    if isinstance(function, partial):
        given, bound, function = list(function.args), function.keywords, function.func
    name = getattr(function, "__name__", type(function).__name__)
    if inspect.isfunction(function):
        code = function.__code__
        bound = {**inspect.getclosurevars(function).nonlocals, **bound}
        if name == "<lambda>":
            parameters = inspect.signature(function).parameters.values()
            bound = {x.name: x.default for x in parameters} | bound
            constants = [x for x in code.co_consts if isinstance(x, Real | str)]
            name = f"lambda_{zlib.crc32(repr((code.co_code, code.co_names, constants)).encode()):x}"
    elif not hasattr(function, "__name__"):  # An object that can be called.
        bound = {**getattr(function, "__dict__", {}), **bound}
    shown = [str(x) for x in given if isinstance(x, Real | str)]
    shown += [f"{key}={x}" for key, x in bound.items() if isinstance(x, Real | str)]
    return f"{name}({', '.join(shown)})" if shown else name


def takes(function: Any, arguments: int) -> bool:
    """Whether ``function`` can be called with so many arguments, as far as can be told."""
    try:
        inspect.signature(function).bind(*range(arguments))
    except TypeError:
        return False
    except ValueError:  # Some built-in functions have no signature.
        pass
    return True
