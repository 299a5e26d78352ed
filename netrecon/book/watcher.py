"""Log, from inside a chapter's kernel, each path that it uses and the state in which it was found.

The state is taken before the first use, so an edit while the chapter runs cannot go unnoticed.
"""

import functools
import glob
import hashlib
import json
import os
import re
import site
import stat
import sys
import sysconfig
import threading
from collections.abc import Callable
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from netrecon._support.hashing import PACKAGE, digest

MISSING, FOLDER, DEVICE = "missing", "folder", "device"
#: Ends the name of a folder that was listed, and whose state is therefore the names in it.
LISTED = "/"
#: Folders that tools fill as they work. Listing the folder around them does not depend on them.
_WORKING_FOLDERS = {"_build", ".cache", "__pycache__", ".ipynb_checkpoints"}
#: The names of the modules that find and load other modules. They list every folder on the path.
_IMPORTERS = ("importlib", "_frozen_importlib", "zipimport")
#: The ``dir_fd`` of an event whose path is not relative to an open folder.
_NO_FOLDER_HANDLE = -1
#: Cached studies and compiled code, which follow from the package's code wherever they are kept.
_CACHED = re.compile(r"-[0-9a-f]{24}\.json\.gz$|\.nb[ic]$|__pycache__")
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
#: The functions that ask about a path. On Windows those of ``os.path`` bypass ``os.stat`` from
#: Python 3.12, and from 3.13 ``Path.glob`` keeps its own copies.
_ASKING: list[tuple[Any, tuple[str, ...]]] = [
    (os, ("stat", "lstat", "access")),
    (os.path, ("exists", "lexists", "isfile", "isdir", "islink", "isjunction")),
    (getattr(glob, "_StringGlobber", object), ("lstat", "lexists")),
]


def state(name: str) -> str:
    """Describe what lies at a path, so that the description changes when that does."""
    try:
        if name.endswith(LISTED):
            return digest(sorted(set(os.listdir(name)) - _WORKING_FOLDERS))
        status = os.stat(name)
        if not stat.S_ISREG(status.st_mode):
            return FOLDER if stat.S_ISDIR(status.st_mode) else DEVICE
        if _is_installed(name):  # There are thousands, and reading them all would be slow.
            return f"{status.st_size} bytes at {status.st_mtime_ns}"
        with open(name, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return MISSING


def _is_installed(name: str) -> bool:
    return not _LIBRARY_FOLDERS.isdisjoint(name.split(os.sep))


class Watcher:
    """Writes a line of JSON for each path to the file ``log``: its name, its use and its state.

    The uses are ``read``, which includes looking for it, and ``written``. Nothing within the
    folders ``ignored`` is logged.
    """

    def __init__(self, log: str, ignored: list[str]) -> None:
        self._log = open(log, "w", buffering=1, encoding="utf-8")  # noqa: SIM115
        # Python itself is known by its version, and the others describe the machine.
        system = [sysconfig.get_path("stdlib"), "/proc", "/sys"]
        self._system = tuple(os.path.join(folder, "") for folder in system)
        self._ignored = tuple(os.path.join(folder, "") for folder in ignored)
        #: Paths whose state is logged, or does not matter because the chapter has replaced it.
        self._settled: set[str] = set()
        self._made_folders: tuple[str, ...] = ()
        self._thread = threading.local()

    def start(self) -> None:
        """Log the modules that are loaded, and from now on all that is used."""
        for module in list(sys.modules.values()):
            self._handle(self._note_read, getattr(module, "__dict__", {}).get("__file__"))
        sys.addaudithook(self._audit)
        # Asking whether a file exists raises no audit event.
        for owner, names in _ASKING:
            for name in filter(vars(owner).__contains__, names):
                watched = self._watched(getattr(owner, name))
                setattr(owner, name, staticmethod(watched) if isinstance(owner, type) else watched)

    def _watched(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def watched(*arguments: Any, **options: Any) -> Any:
            if options.get("dir_fd") is None:
                self._handle(self._note_read, arguments[0] if arguments else options.get("path"))
            return function(*arguments, **options)

        for able in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
            if function in able:
                able.add(watched)
        return watched

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = arguments
            if flags & (os.O_TRUNC | os.O_EXCL):
                self._handle(self._note_replaced, path)
            elif not flags & os.O_WRONLY:
                self._handle(self._note_read, path)
            if flags & (os.O_WRONLY | os.O_RDWR):
                self._handle(self._note_written, path)
        elif event in ("os.listdir", "os.scandir"):
            if not _caller().startswith(_IMPORTERS):
                self._handle(self._note_listed, arguments[0] or os.curdir)
        elif event == "import":
            module, compiled_file = arguments[:2]
            self._handle(self._note_read, compiled_file)
            if _caller() == "__main__":
                self._note_sought(module.partition(".")[0])
        elif event == "sqlite3.connect":
            self._handle(self._note_read, arguments[0])
        elif event == "os.mkdir" and arguments[-1] == _NO_FOLDER_HANDLE:
            self._handle(self._note_made, arguments[0])
        elif event == "os.remove" and arguments[-1] == _NO_FOLDER_HANDLE:
            self._handle(self._note_replaced, arguments[0])
        elif event == "os.rename" and arguments[-1] == _NO_FOLDER_HANDLE:
            self._handle(self._note_read, arguments[0])
            for path in arguments[:2]:
                self._handle(self._note_replaced, path)

    def _handle(self, note: Callable[[str], None], path: Any) -> None:
        """Pass on a path's full name, unless it is the watcher itself that is using the path."""
        if not isinstance(path, str | bytes | os.PathLike) or getattr(self._thread, "busy", False):
            return
        self._thread.busy = True
        try:
            note(os.path.abspath(os.fsdecode(path)))
        except (OSError, ValueError):
            pass  # No such path can exist. The chapter's own call will fail, and say why.
        finally:
            self._thread.busy = False

    def _note_read(self, name: str) -> None:
        if name.endswith(".pyc") and Path(name).parent.name == "__pycache__":
            name = source_from_cache(name)
        if name in self._settled or self._is_ignored(name):
            return
        self._settled.add(name)
        found = state(name)
        is_own = name.startswith(self._made_folders) and found != MISSING
        if not is_own and found != DEVICE:
            self._write(name, "read", found)

    def _note_listed(self, name: str) -> None:
        self._note_read(name.removesuffix(LISTED) + LISTED)

    def _note_sought(self, module: str) -> None:
        """Note the places where a module that a chapter imports could newly appear."""
        for folder in (os.curdir, *site.getsitepackages()):
            for name in (f"{module}.py", os.path.join(module, "__init__.py")):
                self._handle(self._note_read, os.path.join(folder, name))

    def _note_replaced(self, name: str) -> None:
        self._settled.add(name)
        self._note_written(name)

    def _note_written(self, name: str) -> None:
        if not self._is_ignored(name):
            self._write(name, "written", None)

    def _note_made(self, name: str) -> None:
        if state(name) == MISSING and not self._is_ignored(name):
            self._made_folders += (os.path.join(name, ""),)
            self._note_replaced(name)

    def _is_ignored(self, name: str) -> bool:
        within = os.path.join(name, "")
        if within.startswith(self._ignored) or _CACHED.search(name):
            return True
        if within.startswith(os.path.join(PACKAGE, "")):
            return not within.startswith(os.path.join(PACKAGE, "_sources", ""))
        return within.startswith(self._system) and not _is_installed(name)

    def _write(self, name: str, use: str, found: str | None) -> None:
        self._log.write(json.dumps([name, use, found]) + "\n")


def _caller() -> str:
    """Return the name of the module whose code raised the audit event that is being handled."""
    frame = sys._getframe(1).f_back  # One step back is the hook.
    return frame.f_globals.get("__name__", "") if frame else ""
