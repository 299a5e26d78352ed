"""Everything that a chapter's results depend on, so that it runs again only if that changes."""

import hashlib
import os
import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from netrecon._support.hashing import PACKAGE, all_sources, code_digest, digest
from netrecon.book.contents import Chapter
from netrecon.book.provenance import versions

_SYSTEM = (
    "/proc",
    "/sys",
    "/dev",
    "/etc",
    "/usr",
    "/run",
    "/var/cache",
    sys.prefix,
    sys.base_prefix,
)
#: Code for a kernel, which logs the name of each file that it opens and each folder that it lists.
WATCH = (
    "(lambda os, log: __import__('sys').addaudithook(lambda event, args: "
    "event in ('open', 'os.listdir', 'os.scandir') and isinstance(args[0], (str, os.PathLike)) "
    "and log.write(os.path.abspath(args[0]) + chr(10))))"
    "(__import__('os'), open({log!r}, 'w', 1, 'utf-8', 'replace'));"
)


@cache
def package_version() -> str:
    """Hash the package's code and the versions of its libraries."""
    return digest([code_digest(all_sources()), versions()])


def _content(path: Path) -> str | None:
    try:
        if path.is_dir():
            return digest(sorted(x.name for x in path.iterdir() if x.name[0] not in "._"))
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
    except (OSError, ValueError):
        return None


def inputs_among(opened: Iterable[str], chapter: Chapter, values: Any, root: Path) -> list[str]:
    """Return the files that a chapter read, other than software and caches.

    Compiled libraries open files unseen, so a file that the code or a parameter names counts too.
    """
    quoted = re.findall(r"""["']([^"'\n]{3,200})["']""", "\n".join([*chapter.code, repr(values)]))
    named = [os.path.abspath(chapter.folder(root) / text) for text in quoted]
    found = set()
    for name in {*opened, *filter(os.path.isfile, named)}:
        path = Path(source_from_cache(name) if re.search(r"__pycache__.*\.pyc$", name) else name)
        inside = path.is_relative_to(root)
        short = path.relative_to(root) if inside else path
        software = not inside and (name.startswith(_SYSTEM) or path.is_dir())
        software |= path.is_relative_to(PACKAGE) or "site-packages" in short.parts
        software |= any(part.startswith((".", "_build", "__")) for part in short.parts)
        own = path in (root, chapter.folder(root)) or name.endswith((".json.gz", ".nbi", ".nbc"))
        if (not (software or own) or path.is_relative_to(PACKAGE / "_sources")) and path.exists():
            found.add(short.as_posix())
    return sorted(found)


def fingerprint(chapter: Chapter, settings: Any, inputs: Iterable[str], root: Path) -> str:
    """Hash a chapter's code, its parameters, its input files and the package."""
    files = {name: _content(root / name) for name in inputs}
    return digest([chapter.code, settings, files, package_version()])
