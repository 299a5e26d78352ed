"""Everything that a chapter's results depend on, so that it runs again only if that changes.

Its *inputs* are the paths that it used, libraries included, each with the state in which it found
them. A path within the book's folder is relative, so that the folder can be moved.
"""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from netrecon._support.hashing import all_sources, code_digest, digest, package_text
from netrecon.book.contents import WORK, Chapter
from netrecon.book.parameters import spell
from netrecon.book.provenance import versions
from netrecon.book.watcher import DEVICE, FOLDER, LISTED, MISSING, state

_QUOTED = re.compile(r"""["']([^"'\n]{3,200})["']""")
_FILE_NAME = re.compile(r"\S+\.[A-Za-z]\w*")


@cache
def package_version(root: Path) -> str:
    """Hash the package's code and the versions of its main libraries, which workers use too.

    Parsing the code takes a second, so the book keeps the answer for as long as no word changes.
    """
    text = package_text()
    kept = root / WORK / f"package-{digest([text, versions()])[:24]}"
    if kept.is_file() and (version := kept.read_text()):
        return version
    version = digest([code_digest(all_sources()), versions()])
    if package_text() == text:  # Nothing was edited meanwhile.
        with suppress(OSError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(version)
    return version


def fingerprint(chapter: Chapter, settings: Mapping[str, Any], root: Path) -> str:
    """Hash a chapter's code, its parameters and the package."""
    spelt = {name: spell(value) for name, value in settings.items()}
    return digest([chapter.code, spelt, package_version(root)])


def named_files(chapter: Chapter, settings: Mapping[str, Any], root: Path) -> dict[str, str]:
    """Return the state of each file that a chapter's code or parameters name.

    Compiled libraries and other programs open files where the watcher cannot see it.
    """
    files = {}
    for text in _QUOTED.findall("\n".join([*chapter.code, repr(settings)])):
        name = os.path.abspath(chapter.folder(root) / text)
        found = state(name)
        if found not in (FOLDER, DEVICE) and (found != MISSING or _FILE_NAME.fullmatch(text)):
            files[name] = found
    return files


def read_log(log: Path, named: Mapping[str, str], root: Path) -> tuple[dict[str, str], set[str]]:
    """Return a run's inputs, and the paths that the chapter itself has changed.

    ``log`` is the watcher's, and ``named`` is what :func:`named_files` gave before the run.
    """
    inputs: dict[str, str] = {}
    written = set()
    for line in log.read_text(encoding="utf-8").splitlines():
        name, use, found = json.loads(line)
        if use == "read":
            inputs.setdefault(name, found)
        else:
            written.add(name)
    inputs = {name: found for name, found in named.items() if name not in written} | inputs
    written |= {os.path.dirname(name) + LISTED for name in written}
    prefix = os.path.join(root, "")

    def shortened(name: str) -> str:
        if name.removesuffix(LISTED) == str(root):
            return name.replace(str(root), os.curdir)
        return name.removeprefix(prefix)

    return {shortened(name): found for name, found in inputs.items()}, set(map(shortened, written))


def changed(inputs: Mapping[str, str], root: Path) -> list[str]:
    """Return the inputs that are no longer as they were found."""
    return [name for name, found in inputs.items() if state(os.path.join(root, name)) != found]
