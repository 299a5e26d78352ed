"""Builds that are ended."""

import os
import signal
import time

import psutil
import pytest

from netrecon.book.processes import only_build
from tests.book.test_build import edit
from tests.book.tiny import snapshot, start

posix_only = pytest.mark.skipif(os.name != "posix", reason="It needs signals")
#: Starts a worker that never ends, names it and the kernel in a file, and waits.
ENDLESS = """import os, subprocess, sys
worker = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
with open("draft", "w") as file:
    print(os.getpid(), worker.pid, file=file)
os.rename("draft", "pids")
worker.wait()"""


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_an_ended_build_leaves_no_process_and_no_lock(tiny, name):
    edit(tiny / "notebooks/plain.py", "print(1 / (seed - 13))", ENDLESS)
    with start("book", "plain") as build:
        wait_until((tiny / "pids").exists)
        build.send_signal(getattr(signal, name))
        pids = [int(pid) for pid in (tiny / "pids").read_text().split()]
        wait_until(lambda: all(map(has_ended, pids)))
        assert "Traceback" not in build.communicate()[1]
    with only_build(tiny):
        assert build.returncode != 0


@posix_only
def test_no_scratch_folder_outlasts_a_terminated_build_or_the_next_one(built):
    (built / "_build/next-killed").mkdir()
    before = snapshot(built / "_build/html")
    edit(built / "book/index.md", "# Front", "# New front")
    with start("book") as build:
        assert any("Jupyter Book" in line for line in build.stderr)
        children = [child.pid for child in psutil.Process(build.pid).children(recursive=True)]
        build.terminate()
        assert build.wait() == 128 + signal.SIGTERM
    assert all(map(has_ended, children))
    assert not list(built.glob("_build/next-*"))
    assert snapshot(built / "_build/html") == before
