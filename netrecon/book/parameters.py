"""Changing a chapter's parameters: reading ``--set``, and writing values into the cell."""

import ast
import json
from collections.abc import Iterable, Mapping
from typing import Any

from netrecon.book.contents import MACHINE_PARAMETERS, Chapter, assignment
from netrecon.errors import InputError


def parse_overrides(settings: Iterable[str], chapters: list[Chapter]) -> dict[str, dict[str, Any]]:
    """Turn ``[CHAPTER.]NAME=VALUE`` texts into the values for each chapter."""
    overrides: dict[str, dict[str, Any]] = {chapter.name: {} for chapter in chapters}
    # A value for one chapter beats a value for all, whichever comes first.
    for setting in sorted(settings, key=lambda text: "." in text.partition("=")[0]):
        target, equals, text = setting.partition("=")
        owner, _, name = target.strip().rpartition(".")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, such as seed=1, not {setting!r}.")
        if name in ("profile", *MACHINE_PARAMETERS):
            raise InputError(f"Give {name} with --{name}, not with --set.")
        if owner and owner not in overrides:
            raise InputError(f"{owner} is not one of the chapters to run: {', '.join(overrides)}.")
        scope = [chapter for chapter in chapters if owner in ("", chapter.name)]
        known = {key for chapter in scope for key in chapter.defaults}
        if name not in known:
            choices = ", ".join(sorted(known - {"profile", *MACHINE_PARAMETERS})) or "none"
            raise InputError(f"Unknown parameter {name!r}. The chapters to run take: {choices}.")
        for chapter in scope:
            if name in chapter.defaults:
                overrides[chapter.name][name] = _value(name, text, chapter.defaults[name])
    return overrides


def _value(name: str, text: str, default: Any) -> Any:
    """Read a value as a Python literal, or as text, in keeping with its default."""
    if isinstance(default, str):
        return text
    try:
        value = ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (SyntaxError, ValueError):
        value = text
    kinds: dict[type, tuple[type, ...]] = {int: (int, float), float: (int, float), bool: (bool,)}
    if type(value) not in kinds.get(type(default), (type(value),)):
        raise InputError(f"{name} needs a value like its default, {default!r}, not {text!r}.")
    if isinstance(value, tuple) and not isinstance(default, tuple):
        return list(value)  # As in sizes=25,50.
    return value


def spell(value: Any) -> str:
    """Return a parameter's value as Python code.

    >>> spell("paper"), spell([(1, 2), None])
    ('"paper"', '[(1, 2), None]')
    """
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return ast.unparse(ast.Constant(value))


def with_values(source: str, values: Mapping[str, Any]) -> str:
    """Return a cell of parameters with these values in place of its own."""
    # Positions in a syntax tree count bytes.
    lines = source.encode().splitlines()
    for statement in reversed(ast.parse(source).body):
        name, default = assignment(statement)
        if name in values and spell(values[name]) != spell(default):
            first, last = statement.lineno - 1, (statement.end_lineno or statement.lineno) - 1
            before = lines[first][: statement.col_offset]
            after = lines[last][statement.end_col_offset :]
            lines[first : last + 1] = [before + f"{name} = {spell(values[name])}".encode() + after]
    return b"\n".join(lines).decode()
