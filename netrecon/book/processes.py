"""One build at a time in a folder, and no process that outlives its build."""

import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

import psutil

LOCK = ".cache/build.lock"
POLL_SECONDS = 0.25
#: How a build's own Python programs begin. Libraries make very many objects that last, and
#: scanning those for garbage, also on the way out, would take a third of the time to load them.
LESS_COLLECTING = "import atexit, gc; gc.set_threshold(200_000); atexit.register(gc.freeze)"
#: A shell reports a process that a signal ended by this plus the signal's number.
SIGNAL_STATUS = 128


def say(line: str) -> None:
    """Tell the person who is waiting."""
    print(line, file=sys.stderr, flush=True)


@contextmanager
def only_build(root: Path) -> Iterator[None]:
    """Wait until no other build is at work in a folder, and keep others waiting meanwhile.

    The lock is that of an empty database. It works on every system, and ends with its process.
    """
    (root / LOCK).parent.mkdir(exist_ok=True)
    try:
        with closing(sqlite3.connect(root / LOCK, timeout=0)) as lock:
            if not _acquire(lock):
                say(f"Another build is running in {root}. Waiting for it to finish.")
                while not _acquire(lock):
                    time.sleep(POLL_SECONDS)
            yield
    except sqlite3.Error as error:
        raise OSError(f"Cannot lock {root / LOCK}: {error}.") from None


def _acquire(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return False
        raise
    return True


@contextmanager
def tidy_when_terminated() -> Iterator[None]:
    """Let a request to terminate unwind the program, as Ctrl-C does, so that it tidies up."""

    def leave(number: int, _: Any) -> NoReturn:
        signal.signal(number, signal.SIG_IGN)  # A second request must not stop the tidying.
        with suppress(OSError):  # The terminal may be gone.
            say("netrecon: Terminated.")
        raise SystemExit(SIGNAL_STATUS + number)

    numbers = []
    if threading.current_thread() is threading.main_thread():
        known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
        numbers = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def kill_with_descendants(pid: int) -> None:
    """End a process, and all that it has started."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


@contextmanager
def started(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[str]]:
    """Start a program, and end it on leaving if it is still running."""
    with subprocess.Popen(command, encoding="utf-8", errors="replace", **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                kill_with_descendants(process.pid)


def end_with(build: int) -> None:
    """From inside a kernel, end it and its workers once the process ``build`` has gone.

    This covers a build that was killed, and so could not tidy up. It needs process groups.
    """

    def watch() -> None:
        while os.getppid() == build:
            time.sleep(POLL_SECONDS)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
