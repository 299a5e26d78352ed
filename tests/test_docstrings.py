"""Everything public says what it takes, what it returns and what it raises."""

import ast
import inspect
import re
import textwrap

import pytest

import netrecon
from netrecon import chapter, experiments
from tests.helpers import ROOT


def public_names(module):
    if hasattr(module, "__all__"):
        return module.__all__
    own = [k for k, x in vars(module).items() if inspect.getmodule(x) is module]
    return [name for name in own if not name.startswith("_")]


def exported(module, prefix):
    """Yield the full name and the value of all that a module and its public modules offer."""
    for name in public_names(module):
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from exported(value, f"{prefix}.{name}")
        else:
            yield f"{prefix}.{name}", value


def with_methods(values):
    for name, value in values.items():
        if callable(value):
            yield name, value
        for key in vars(value) if inspect.isclass(value) else ():
            method = getattr(value, key, None)
            hidden = key.startswith("_") or ":meta private:" in (method.__doc__ or "")
            if inspect.isroutine(method) and not hidden:
                yield f"{name}.{key}", method


EXPORTED = {k: x for m in (netrecon, experiments, chapter) for k, x in exported(m, m.__name__)}
CALLABLES = dict(with_methods(EXPORTED))


def described(value, section):
    """Return the entries of a numpy-style section that have a description below them."""
    parts = re.split(r"(?m)^(\w+)\n-+\n", inspect.cleandoc(value.__doc__))
    text = dict(zip(parts[1::2], parts[2::2], strict=True)).get(section, "")
    entries = re.findall(r"(?m)^(\S.*?)(?: : .*)?\n +\S", text)
    return {name for entry in entries for name in entry.split(", ")}


def raises(value):
    """Whether a function's own body has a ``raise``, or for a class that of its constructor."""
    (tree,) = ast.parse(textwrap.dedent(inspect.getsource(value))).body
    bodies = [tree]
    if inspect.isclass(value):
        bodies = [x for x in tree.body if getattr(x, "name", "") in ("__init__", "__post_init__")]
    return any(isinstance(node, ast.Raise) for body in bodies for node in ast.walk(body))


@pytest.mark.parametrize("name", CALLABLES)
def test_the_docstring_is_whole(name):
    value = CALLABLES[name]
    assert value.__doc__
    if inspect.isclass(value) and issubclass(value, Exception):
        return
    signature = inspect.signature(value)
    parameters = described(value, "Parameters") or described(value, "Attributes")
    assert parameters == set(signature.parameters) - {"self"}
    if not inspect.isclass(value) and signature.return_annotation not in (None, "None"):
        assert described(value, "Returns")
    if raises(value):
        assert described(value, "Raises")


def test_the_reference_shows_every_name():
    page = (ROOT / "book/reference/api.md").read_text("utf-8")
    shown = re.findall(r"(?m)^\.\. (?:auto\w+|data):: ([\w.:]+)", page)
    assert sorted(re.split(r"\W", x)[-1] for x in shown) == sorted(
        name.rpartition(".")[2] for name in EXPORTED
    )
