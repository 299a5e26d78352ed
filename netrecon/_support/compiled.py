"""How the inner loops are compiled by numba.

The searches' loops allocate nothing, so reference counting is switched off: it would otherwise run
for every array of a named tuple on every call. numba's cache notices edits only in a kernel's own
file, so a kernel and its helpers share one.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

_NO_ALLOCATION: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
#: Leaving out the entry points for Python and C makes compiling much quicker.
_NO_ENTRY: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that Python calls. It releases the interpreter lock.

    The machine code is kept on disk, unless there is nowhere to write it.
    """
    # numba unpickles an old cache before it checks its age, and fails if a class has moved since.
    # It names the cache after the function, so each version of the code gets a name of its own.
    source = Path(function.__code__.co_filename).read_bytes() + Path(__file__).read_bytes()
    function.__qualname__ += f"_{zlib.crc32(source):08x}"
    try:
        return njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # Both the package and the home folder are read-only.
        return njit(nogil=True, **options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """The same, for a function that allocates no array."""
    return compiled(function, **_NO_ALLOCATION)


#: For a function that only kernels call.
helper: Any = njit(forceinline=True, **_NO_ALLOCATION, **_NO_ENTRY)
