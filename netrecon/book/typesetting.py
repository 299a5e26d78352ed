"""Call Jupyter Book in a folder that lasts, so that it sets only the pages that changed."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from netrecon._support.hashing import digest, package_text
from netrecon.book.contents import BuildError
from netrecon.book.processes import say, started
from netrecon.book.provenance import versions

#: A process that loads Jupyter Book and then waits for a folder and its arguments. Collecting
#: garbage and tidying up would take a good part of a short run.
_JUPYTER_BOOK = """
import gc; gc.disable()
import json, os, sys
import myst_nb.sphinx_ext, sphinx.application, sphinx.builders.html, sphinx_book_theme
import netrecon.book.extension
from jupyter_book.cli.main import main
folder, *arguments = json.loads(input())
os.chdir(folder)
main(arguments, standalone_mode=False)
os._exit(0)
"""
_waiting: list[subprocess.Popen[str]] = []
#: What other pages can point to, or that moves a number: headings, labels and citations.
_TARGETS = re.compile(
    r"(?m)^[ >]*(?:#+ |\([\w:-]+\)=|:(?:name|label):).*|\$\$ *\(\S+\)|\{cite[:\w]*\}`[^`]*"
    r"|<a (?:id|name)=[^>]*"
)


def typeset(sources: Mapping[str, bytes], work: Path, builder: str) -> Path:
    """Bring a builder's output up to date, with every warning an error, and return its folder.

    Sphinx does not check an unchanged page again, and forgets a warning. So it starts afresh
    after a failure, and whenever anything changed that another page could point to.
    """
    work, source = work / builder, work / builder / "source"
    outline = {name: _outline(name, content) for name, content in sources.items()}
    stamp, state = work / "built", digest([outline, package_text(), versions(), str(work)])
    if not stamp.is_file() or stamp.read_text() != state:
        shutil.rmtree(work, ignore_errors=True)
    paths = {source / name: content for name, content in sources.items()}
    if changed := [x for x in paths if not x.is_file() or x.read_bytes() != paths[x]]:
        stamp.unlink(missing_ok=True)
        for path in changed:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(paths[path])
        _jupyter_book(source, builder)
        stamp.write_text(state)
    return work / "_build" / builder


def _outline(name: str, content: bytes) -> Any:
    """Return the part of a source whose change may affect other pages."""
    if name.startswith("figures/"):
        return None
    if name.endswith(".md"):
        return _TARGETS.findall(content.decode(errors="replace"))
    if name.endswith(".ipynb"):
        # The texts are JSON strings. A notebook that is only an asset may not be valid JSON.
        texts = content.decode(errors="replace").replace('"source": "', "\n").replace("\\n", "\n")
        return _TARGETS.findall(texts)
    return hashlib.sha256(content).hexdigest()


@contextmanager
def head_start() -> Iterator[None]:
    """Let Jupyter Book load on another core while the pages are prepared."""
    with _start() as process:
        _waiting.append(process)
        try:
            yield
        finally:
            _waiting.clear()


def _start() -> AbstractContextManager[subprocess.Popen[str]]:
    command = [sys.executable, "-P", "-c", _JUPYTER_BOOK]
    return started(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def _jupyter_book(source: Path, builder: str) -> None:
    say(f"Jupyter Book: {builder}")
    options = ["--path-output", str(source.parent), "--builder", builder]
    request = [str(source), "build", str(source), *options, "-W", "-n", "--keep-going", "-q"]
    with nullcontext(_waiting.pop()) if _waiting else _start() as process:
        errors = process.communicate(json.dumps(request))[1]
    if process.returncode:
        report = errors.partition("Traceback (most recent call last)")[0] or errors
        report = re.sub(r"\x1b\[[\d;]*m", "", report).replace(f"{source}/", "")
        raise BuildError(f"Jupyter Book could not build the pages:\n\n{report.strip()}")
