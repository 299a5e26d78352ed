import os
import shutil
from contextlib import nullcontext

import pytest

from netrecon.book.processes import only_build
from tests.book.tiny import netrecon, write_tiny_book


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """The tiny book's sources, as the working directory."""
    root = write_tiny_book(tmp_path / "tiny")
    monkeypatch.chdir(root)
    return root


@pytest.fixture(scope="session")
def first_build(tmp_path_factory):
    """The tiny book's folder after a paper build, and what the command printed. Do not change.

    The workers of pytest-xdist share one build.
    """
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    root, log = shared / "first_build", shared / "first_build.log"
    with only_build(shared):
        if not log.exists():
            shutil.rmtree(root, ignore_errors=True)
            options = ["--workers", 3, "--repository", "https://token@github.com/owner/book.git"]
            environment = {k: value for k, value in os.environ.items() if k != "NETRECON_CACHE"}
            done = netrecon("book", *options, cwd=write_tiny_book(root), env=environment)
            assert done.returncode == 0, done.stderr
            log.write_text(done.stderr, encoding="utf-8")
    return root, log.read_text(encoding="utf-8")


@pytest.fixture
def built(first_build, tmp_path, monkeypatch):
    """A copy of the built tiny book, as the working directory, less the theme's many files."""
    ignored = shutil.ignore_patterns(".cache", "mathjax", "vendor", "locales")
    root = shutil.copytree(first_build[0], tmp_path / "built", ignore=ignored)
    monkeypatch.chdir(root)
    return root


@pytest.fixture
def without_sphinx(monkeypatch):
    """Spare a build the seconds of Jupyter Book. Its site is then the pages' sources."""

    def write_sources(sources, work, builder):
        for name, content in sources.items():
            (work / builder / name).parent.mkdir(parents=True, exist_ok=True)
            (work / builder / name).write_bytes(content)
        return work / builder

    monkeypatch.setattr("netrecon.book.typesetting.head_start", nullcontext)
    monkeypatch.setattr("netrecon.book.build.typeset", write_sources)
