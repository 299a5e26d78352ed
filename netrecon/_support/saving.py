"""Atomic writes: a file is either whole or as it was before."""

import contextlib
import json
import os
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from netrecon.errors import InputError

FilePath = str | os.PathLike[str]
Writer = Callable[[BinaryIO], None]


def _target(path: FilePath) -> Path:
    """Follow links, so that the file they point to is replaced and not the link."""
    given = Path(os.path.expanduser(path))
    return given if _is_stream(given) else Path(os.path.realpath(given))


def _is_stream(path: Path) -> bool:
    """Whether this is a device or a pipe, which can be written to but not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextlib.contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write '{path}': {error.strerror or error}.") from None


def check_targets(paths: Sequence[FilePath], source: FilePath | None = None) -> None:
    """Refuse, before any long work, a path that cannot be written or that is the input."""
    seen = set()
    for path in paths:
        with _explained(path):
            target = _target(path)
            if _is_stream(target):
                continue
            if target.is_dir() or str(path).endswith(("/", os.sep)):
                raise OSError("it is a folder; give a file's name")
            if not target.parent.is_dir():
                raise OSError("its folder does not exist")
            if target in seen:
                raise OSError("it is named for two outputs")
            seen.add(target)
            if target.exists():
                origin = Path(os.path.expanduser(source or ""))
                if origin.is_file() and target.samefile(origin):
                    raise OSError("it is the input file")
                if not os.access(target, os.W_OK):
                    raise OSError("it is read-only")
            probe = _draft(target)
            probe.touch(exist_ok=False)
            probe.unlink()


def _draft(target: Path) -> Path:
    return target.with_name(f".netrecon-{uuid.uuid4().hex}.tmp")


def save(jobs: Mapping[str, Writer]) -> None:
    """Write each file beside its place, and move them there only once all are whole."""
    drafts: dict[str, Path] = {}
    try:
        for path, write in jobs.items():
            with _explained(path):
                target = _target(path)
                if _is_stream(target):
                    with target.open("wb") as stream:
                        write(stream)
                    continue
                drafts[path] = _draft(target)
                with drafts[path].open("xb") as file:
                    if target.exists():
                        shutil.copymode(target, drafts[path])
                    write(file)
                    file.flush()
                    os.fsync(file.fileno())
        for path, draft in drafts.items():
            with _explained(path):
                draft.replace(_target(path))
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def write_json(report: dict[str, Any], file: BinaryIO) -> None:
    """Write a report as JSON."""
    file.write(json.dumps(report, indent=2, allow_nan=False).encode() + b"\n")
