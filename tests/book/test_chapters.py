"""A chapter's file is a notebook that is true whenever it is run."""

import ast
import re
import sys

import jupytext
import papermill
import pytest

from netrecon import chapter as toolkit
from netrecon import experiments
from netrecon.book.contents import Book, tags
from tests.helpers import ROOT

CHAPTERS = sorted(ROOT.glob("notebooks/*.py"))
LIBRARIES = {
    "matplotlib",
    "networkx",
    "numba",
    "numpy",
    "pandas",
    "scipy",
    "seaborn",
    *sys.stdlib_module_names,
}
#: A placeholder, a citation key, a role or a directive.
RAW = re.compile(r"\{\{\s*\w+[:.}]|(?<![\w/])@\w|\{[a-z:]+\}`|```\{|:::")


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_the_source_is_ready_for_jupyter(path):
    notebook = jupytext.read(path)
    assert notebook.metadata.kernelspec.name == "python3"
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            assert not RAW.search(cell.source), cell.source
        elif "hide-input" in tags(cell):
            assert cell.metadata.get("jupyter") == {"source_hidden": True}, cell.source
        elif "solution" not in tags(cell):
            assert not re.search(r"page\.(say|figure)\(|= Page\(", cell.source), cell.source


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_imports_only_the_documented_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module == "netrecon.chapter":
            assert {alias.name for alias in node.names} <= set(toolkit.__all__)
        elif isinstance(node, ast.ImportFrom) and node.module == "netrecon.experiments":
            assert {alias.name for alias in node.names} <= set(experiments.__all__)
        elif isinstance(node, ast.ImportFrom):
            assert node.module.split(".")[0] in LIBRARIES
        elif isinstance(node, ast.Import):
            assert all(
                x.name == "netrecon" or x.name.split(".")[0] in LIBRARIES for x in node.names
            )


def test_those_names_are_documented():
    page = (ROOT / "book/reference/api.md").read_text("utf-8").split("## What chapters import")[1]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| (`.+?) \|", page)))
    assert sorted(listed) == sorted(toolkit.__all__)


def test_the_text_follows_the_seed_under_plain_papermill(tmp_path):
    source, paragraphs = jupytext.read(ROOT / "notebooks/lenders_pay.py"), []
    for seed in (0, 1):
        values = {"seed": seed, "markets": 2, "workers": 1}
        done = papermill.execute_notebook(source, None, values, cwd=tmp_path, progress_bar=False)
        shown = [x.get("data", {}) for cell in done.cells for x in cell.get("outputs", [])]
        words = " ".join(data.get("text/markdown", "") for data in shown)
        assert not RAW.search(words)
        assert not any(re.search(r"(?m)^\w+ = ", data.get("text/plain", "")) for data in shown)
        paragraphs.append(words)
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(tmp_path)
            table = toolkit.Studies("quick", seed, 2, 1).main("pnwcr")
        flat = table[(table.alpha == 1) & (table.gamma_a == 1)]
        assert f"| Cost | {flat.cost.mean():.4g} |" in words
    assert paragraphs[0] != paragraphs[1]


def mistaken_titles(text, titles):
    """Return the link texts that look like the title of the chapter they lead to, and are not."""
    mistaken = []
    for words, name in re.findall(r"\[([A-Z][^\[\]]*)\]\((?:[./]+/notebooks/)?(\w+)\.py\)", text):
        words = " ".join(words.replace("\n#", " ").split())
        forms = {titles[name], re.split("[:,]", titles[name])[0]}
        is_phrase = " " in words and not words.startswith(("The ", "A ", "An ", "Our "))
        if is_phrase and words not in forms:
            mistaken.append(words)
    return mistaken


def test_a_link_that_looks_like_a_title_is_one():
    titles = {name: chapter.title for name, chapter in Book(ROOT).chapters.items()}
    assert mistaken_titles("[Why it\n# matters](why.py)", titles) == ["Why it matters"]
    sources = [*CHAPTERS, *ROOT.glob("book/**/*.md")]
    found = {path.name: mistaken_titles(path.read_text("utf-8"), titles) for path in sources}
    assert {name: words for name, words in found.items() if words} == {}


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_solution_starts_collapsed_on_a_line_that_gives_nothing_away(path):
    for cell in jupytext.read(path).cells:
        if "solution" in tags(cell):
            assert cell.metadata.get("jupyter") == {"source_hidden": True}, cell.source
            assert cell.source.splitlines()[0] in ("**Solution.**", "# Solution")
