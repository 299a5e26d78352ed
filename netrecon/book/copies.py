"""Copies for other people: the book's sources, and notebooks for students. Neither overwrites."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from netrecon._support.hashing import PACKAGE
from netrecon._support.sources import SOURCES
from netrecon.book.repository import VENDORED
from netrecon.errors import InputError

#: What ``netrecon init`` copies. The wheel ships both lists; see pyproject.toml.
BOOK_SOURCES = ("_config.yml", "_toc.yml", "LICENSE", "CITATION.cff", "book", "notebooks", "data")
WORKFLOW = ".github/workflows/pages.yml"
PROJECT_FILES = ("pyproject.toml", "requirements.txt", WORKFLOW)
#: How many of the files that are in the way an error names.
NAMED = 3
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
    """Write an editable copy of the book's sources, and return the number of files.

    The package goes with it, since no index has it for the students and the workflow to install.
    """
    ignored = "_build/\n.cache/\nstudents/\n00_contents.ipynb\n.ipynb_checkpoints/\n"
    extras = {
        ".gitignore": ignored.encode(),
        "Makefile": _MAKEFILE.format(python=sys.executable).encode(),
        WORKFLOW: (SOURCES / WORKFLOW).read_bytes(),
    }
    # A new repository may have these already, and they will do.
    files = {folder / x: content for x, content in extras.items() if not (folder / x).exists()}
    files |= _copies(SOURCES, BOOK_SOURCES, folder)
    files |= _copies(SOURCES, BOOK_SOURCES + PROJECT_FILES, folder / VENDORED)
    code = [path.name for path in PACKAGE.iterdir() if path != SOURCES]
    files |= _copies(PACKAGE, code, folder / VENDORED / "netrecon")
    write_new(files)
    return len(files)


def _copies(source: Path, names: Iterable[str], target: Path) -> dict[Path, bytes]:
    """Return the named files and all in the named folders, but for what tools have left there."""
    files = {}
    for name in names:
        for path in [source / name, *sorted((source / name).rglob("*"))]:
            hidden = any(part.startswith(".") for part in path.relative_to(source / name).parts)
            is_made = path.suffix == ".ipynb" or path.parent.name == "__pycache__"
            if path.is_file() and not hidden and not is_made:
                files[target / path.relative_to(source)] = path.read_bytes()
    return files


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
