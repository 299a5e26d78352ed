"""Copies for other people: the book's sources, and notebooks for students. Neither overwrites."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from netrecon._support.sources import SOURCES
from netrecon.errors import InputError

#: What ``netrecon init`` copies. The wheel ships the same list; see pyproject.toml.
BOOK_SOURCES = ("_config.yml", "_toc.yml", "LICENSE", "CITATION.cff", "book", "notebooks", "data")
#: How many of the files that are in the way an error names.
NAMED = 3
_GENERATED = {".ipynb", ".pyc"}
_MAKEFILE = """\
# make book, make book PROFILE=quick, make pdf, make lab; ARGS="..." passes options on.
PYTHON ?= $(shell test -x '{python}' && echo '{python}' || echo python3)
PROFILE ?= paper
.PHONY: book pdf lab clean

book:
\t"$(PYTHON)" -m netrecon book --profile $(PROFILE) $(ARGS)

pdf:
\t"$(PYTHON)" -m netrecon book --profile $(PROFILE) --pdf $(ARGS)

lab:
\t"$(PYTHON)" -c "import jupyterlab" 2>/dev/null || "$(PYTHON)" -m pip install jupyterlab
\t"$(PYTHON)" -m netrecon lab $(ARGS)

clean:
\trm -rf _build .cache/book
"""


def init(folder: Path) -> int:
    """Write an editable copy of the book's sources, and return the number of files."""
    extras = {".gitignore": "_build/\n.cache/\nstudents/\n00_contents.ipynb\n.ipynb_checkpoints/\n"}
    extras["Makefile"] = _MAKEFILE.format(python=sys.executable)
    # A new repository may have these already, and they will do.
    files = {folder / x: text.encode() for x, text in extras.items() if not (folder / x).exists()}
    for name in BOOK_SOURCES:
        for path in [SOURCES / name, *sorted((SOURCES / name).rglob("*"))]:
            relative = path.relative_to(SOURCES)
            hidden = any(part.startswith(".") for part in relative.parts)
            if path.is_file() and path.suffix not in _GENERATED and not hidden:
                files[folder / relative] = path.read_bytes()
    write_new(files)
    return len(files)


def refuse_existing(paths: Iterable[Path]) -> None:
    """Raise :class:`InputError` if a file could not be written without replacing something."""
    obstacles = list(dict.fromkeys(str(found) for found in map(_obstacle, paths) if found))
    if obstacles:
        names = ", ".join(obstacles[:NAMED])
        if len(obstacles) > NAMED:
            names += f" and {len(obstacles) - NAMED} more"
        raise InputError(
            f"Nothing was written, since it would overwrite {names}. Choose another folder."
        )


def _obstacle(path: Path) -> Path | None:
    """Return what lies at a path, or a file that lies where one of its folders must be."""
    if os.path.lexists(path):
        return path
    for folder in path.parents:
        if os.path.lexists(folder) and not folder.is_dir():
            return folder
    return None


def write_new(files: Mapping[Path, bytes]) -> None:
    """Write all of these files or none."""
    refuse_existing(files)
    written: list[Path] = []
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(
            f"Cannot write {error.filename or 'the files'}: {error.strerror}."
        ) from None
