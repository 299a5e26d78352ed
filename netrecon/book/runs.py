"""An executed chapter, and the records that :class:`netrecon.book.Page` left in it."""

from __future__ import annotations

import ast
import base64
import copy
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from netrecon.book.contents import BuildError, Chapter, code_cells, tags
from netrecon.book.page import RECORD

#: The layout of a kept run and of the list of results. Later versions may only add keys.
FORMAT = 1
#: The folder of a site that holds the CSV files, and their list within it.
RESULTS, INDEX = "results", "index.json"
#: The key, in a kept notebook's metadata, of what its results depend on. It is not published.
DEPENDS = "netrecon_depends"
_TYPES = {"int": int, "float": float, "str": str}


def record(output: NotebookNode) -> dict[str, Any]:
    """Return an output's record, which is empty if the output did not come from a ``Page``."""
    return output.get("metadata", {}).get(RECORD, {})


def drop_captioned_drawings(notebook: NotebookNode) -> None:
    """Keep one image of a figure that one cell drew and another captioned: the later one."""
    records = [record(output) for cell in code_cells(notebook) for output in cell.outputs]
    captioned = {found.get("drawing") for found in records if found.get("kind") == "figure"}
    for cell in code_cells(notebook):
        for output in list(cell.outputs):
            if record(output).get("kind") != "drawing":
                continue
            if record(output)["drawing"] in captioned:
                cell.outputs.remove(output)
            else:
                del output.metadata[RECORD]


class ChapterRun:
    """What one run of a chapter produced.

    Attributes
    ----------
    facts : dict
        How it was run: parameters, seconds, commit, versions and hardware.
    values : dict
        The glued values.
    exhibits : dict
        The record of each figure and table, by name. Its ``images`` are files, by suffix.
    """

    def __init__(self, name: str, notebook: NotebookNode) -> None:
        self.name, self.notebook = name, notebook
        self.facts: dict[str, Any] = notebook.metadata[RECORD]
        depends = notebook.metadata.get(DEPENDS, {})
        self.inputs: dict[str, str] = depends.get("states", {})
        self.fingerprint: str | None = depends.get("fingerprint")
        self.values: dict[str, Any] = {}
        self.exhibits: dict[str, dict[str, Any]] = {}
        for number, cell in enumerate(notebook.cells, 1):
            for output in cell.get("outputs", []):
                self._take(output, f"Chapter {name}, cell {number}")

    def _take(self, output: NotebookNode, where: str) -> None:
        found = record(output)
        if found.get("kind") == "glue":
            for key, (kind, text) in found["values"].items():
                if key in self.values and str(self.values[key]) != text:
                    raise BuildError(f"{where}: {key} is glued twice, with different values.")
                self.values[key] = _TYPES[kind](text)
        elif found.get("kind") in ("figure", "table"):
            if found["name"] in self.exhibits:
                raise BuildError(f"{where}: two figures or tables are named {found['name']}.")
            encoded = dict(found.get("vectors", {}))
            if found["kind"] == "figure":
                encoded["png"] = output.data["image/png"]
            images = {suffix: base64.b64decode(text) for suffix, text in encoded.items()}
            self.exhibits[found["name"]] = {**found, "images": images}

    @classmethod
    def load(cls, path: Path, name: str) -> ChapterRun | None:
        """Read a run that an earlier build kept. Return None if it is missing or damaged."""
        try:
            return cls(name, nbformat.v4.reads(path.read_text(encoding="utf-8")))
        except (OSError, ValueError, KeyError, AttributeError, TypeError):
            return None

    def with_text(self, chapter: Chapter) -> ChapterRun:
        """Return the chapter as it now reads, with these outputs. Its code must be the same."""
        notebook = copy.deepcopy(chapter.notebook)
        notebook.metadata = self.notebook.metadata
        for cell, done in zip(code_cells(notebook), code_cells(self.notebook), strict=True):
            cell.outputs = done.outputs
            cell.execution_count = done.execution_count
        return ChapterRun(self.name, notebook)

    @property
    def profile(self) -> str | None:
        """The profile, or None for a chapter that has only one size.

        Such a chapter may still declare a profile, and do nothing but hand it to its ``Page``.
        """
        code = (x.source for x in code_cells(self.notebook) if "parameters" not in tags(x))
        if any(re.search(r"\bprofile\b", re.sub(r"\bPage\(.*?\)", "", text)) for text in code):
            return self.facts["parameters"].get("profile")
        return None

    @property
    def changes(self) -> dict[str, Any]:
        """The values that it was given: the profile, and the parameters that were changed."""
        changes = {key: ast.literal_eval(self._spelt(key)) for key in self.facts["overridden"]}
        if "profile" in self.facts["parameters"]:
            changes["profile"] = self.facts["parameters"]["profile"]
        return changes

    @property
    def overrides(self) -> list[str]:
        """The parameters that were changed, as ``name = value``."""
        return [f"{key} = {self._spelt(key)}" for key in self.facts["overridden"]]

    def _spelt(self, key: str) -> str:
        """Return a changed value as code, since JSON has no tuples. Earlier runs have only JSON."""
        return self.facts.get("spelt", {}).get(key) or repr(self.facts["parameters"][key])


def write_results(runs: Iterable[ChapterRun], site: Path) -> None:
    """Write a site's CSV files and vector images, and the list that ``netrecon check`` reads."""
    chapters = {}
    for run in runs:
        folder = site / RESULTS / run.name
        folder.mkdir(parents=True)
        tables = {}
        for name, exhibit in run.exhibits.items():
            if exhibit["csv"] is not None:
                (folder / f"{name}.csv").write_bytes(exhibit["csv"].encode())
                tables[name] = {"timings": exhibit["timings"]}
            for suffix in exhibit.get("vectors", ()):
                (folder / f"{name}.{suffix}").write_bytes(exhibit["images"][suffix])
        chapters[run.name] = {**run.facts, "tables": tables}
    (site / RESULTS).mkdir(exist_ok=True)
    listing = json.dumps({"format": FORMAT, "chapters": chapters}, indent=1)
    (site / RESULTS / INDEX).write_text(listing, encoding="utf-8")
