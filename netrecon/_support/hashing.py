"""Hashes of values and of the package's code, by which saved results are known to be current."""

import ast
import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parent.parent
#: The endings of the files that the package's code reads from its own folders.
DATA_SUFFIXES = (".json", ".js", ".css", ".html")
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)


def digest(value: Any) -> str:
    """Hash anything that JSON can spell, an array, or an object with a faithful ``repr``."""

    def spell(other: Any) -> Any:
        return other.tolist() if hasattr(other, "tolist") else repr(other)

    return hashlib.sha256(json.dumps(value, sort_keys=True, default=spell).encode()).hexdigest()


def code_digest(files: Iterable[Path]) -> str:
    """Hash what some of the package's files do.

    Comments, docstrings and layout do not count, and nor does the place of installation.
    """
    parts = {}
    for file in files:
        text = file.read_text(encoding="utf-8")
        parts[file.relative_to(PACKAGE).as_posix()] = _logic(text) if file.suffix == ".py" else text
    return digest(parts)


@cache
def _logic(source: str) -> str:
    return digest(ast.dump(_parsed(source)))


@cache
def _parsed(source: str) -> ast.Module:
    """Return a module's syntax tree, less its docstrings."""
    tree = ast.parse(source)
    for node in list(_statements(tree)):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
            del node.body[0]
    return tree


def _statements(code: ast.AST) -> Iterator[ast.AST]:
    """Yield some code and every statement in it that can run. Expressions are not entered."""
    if isinstance(code, ast.If) and ast.unparse(code.test) == "TYPE_CHECKING":
        return
    yield code
    for part in ast.iter_child_nodes(code):
        if not isinstance(part, ast.expr):
            yield from _statements(part)


def package_text() -> str:
    """Hash every word of the package, for the pages that show its docstrings."""
    return digest([file.read_text(encoding="utf-8") for file in sorted(all_sources())])


def all_sources() -> set[Path]:
    """Return every module of the package, and their data files."""
    modules = {x for x in PACKAGE.rglob("*.py") if "_sources" not in x.relative_to(PACKAGE).parts}
    return modules | _data_beside(modules)


def sources_of(modules: Iterable[str], ignored: tuple[str, ...] = ()) -> set[Path]:
    """Return the files of some modules, of all that they import, and the data beside those.

    Modules whose names begin with one of ``ignored`` are not followed.
    """
    found: set[Path] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        file = _file_of(module)
        if file is None:
            raise ModuleNotFoundError(f"The code of {module} cannot be hashed: it does not exist.")
        if file not in found:
            found.add(file)
            imported = _imports(file.read_text(encoding="utf-8"))
            waiting += [name for name in imported if not name.startswith(ignored)]
    return found | _data_beside(found)


def _file_of(module: str) -> Path | None:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    for file in (path / "__init__.py", path.with_suffix(".py")):
        if file.is_file():
            return file
    return None


def _imports(source: str) -> Iterator[str]:
    """Yield the package's modules that a module imports when it runs."""
    for code in _statements(_parsed(source)):
        if isinstance(code, ast.Import):
            yield from (alias.name for alias in code.names if _is_ours(alias.name))
        elif isinstance(code, ast.ImportFrom) and code.module and _is_ours(code.module):
            for alias in code.names:
                submodule = f"{code.module}.{alias.name}"
                yield submodule if _file_of(submodule) else code.module


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "netrecon"


def _data_beside(modules: set[Path]) -> set[Path]:
    folders = {file.parent for file in modules}
    return {x for folder in folders for x in folder.iterdir() if x.suffix in DATA_SUFFIXES}
