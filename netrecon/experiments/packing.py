"""Which functions are a reader's own, and how their code reaches a worker."""

import pickle
import sys
from collections.abc import Iterable
from typing import Any

from netrecon.errors import InputError


def is_packaged(function: Any) -> bool:
    """Whether a function is one of this package's, so that the hash of its code covers it."""
    module = getattr(function, "__module__", None) or ""
    found = getattr(sys.modules.get(module), getattr(function, "__name__", ""), None)
    return module.startswith("netrecon.") and found is function


def pack(value: Any, functions: Iterable[Any]) -> bytes:
    """Pickle a value together with the code of some functions or classes that it holds.

    A worker may lack the reader's module, or have imported it before the last edit.
    """
    try:
        import cloudpickle
    except ImportError:  # Older versions of joblib carry their own copy.
        from joblib.externals import cloudpickle  # type: ignore[no-redef]

    names = {getattr(getattr(x, "func", x), "__module__", None) or "" for x in functions}
    names -= cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if _is_readers(name)]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(
            f"A function of the design cannot be sent to a worker: {error}. Pass workers=1."
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _is_readers(module: str) -> bool:
    """Whether a module comes from a file that is not part of Python or of an installed package."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if not file or module.partition(".")[0] in {"netrecon", *sys.stdlib_module_names}:
        return False
    return "site-packages" not in file and "dist-packages" not in file
