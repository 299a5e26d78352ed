"""What a class gets: notebooks in order, and an edition with parts left out."""

import re

import nbformat
import pytest

from netrecon.book.contents import Book, BuildError, tags
from netrecon.book.gaps import without_gaps
from netrecon.book.launch import write_contents
from netrecon.cli import main
from tests.book.test_build import edit, text


def download(root):
    return nbformat.read(root / "_build/html/_sources/notebooks/showcase.ipynb", 4)


def test_solutions_start_collapsed_in_a_download(first_build):
    solutions = [cell for cell in download(first_build[0]).cells if "solution" in tags(cell)]
    assert [cell.metadata.jupyter.source_hidden for cell in solutions] == [True, True]
    assert solutions[1].metadata.jupyter.outputs_hidden


def test_a_notebook_says_how_to_install_with_or_without_an_address(first_build, built):
    note = download(first_build[0]).cells[1].source
    assert '%pip install "git+https://github.com/owner/book"' in note
    assert main(["export"]) == 0
    cells = nbformat.read(built / "students/plain.ipynb", 4).cells
    assert "%pip install PATH" in cells[1].source
    assert "unrelated project" in cells[1].source
    assert "chapter 2 of 2. It follows `showcase`" in cells[1].source
    assert cells[0].metadata.slideshow.slide_type == "slide"
    first = nbformat.read(min((built / "students").iterdir()), 4).cells[0].source
    assert re.findall(r"(\d)\. .*\]\((.*?)\)", first) == [
        ("1", "showcase.ipynb"),
        ("2", "plain.ipynb"),
    ]


def test_jupyterlab_s_first_file_lists_the_chapters_in_order(tiny):
    path = write_contents(Book(tiny))
    assert path == min((tiny / "notebooks").iterdir())
    links = re.findall(r"\]\((.*?)\)", nbformat.read(path, 4).cells[0].source)
    assert links == ["showcase.py", "plain.py"]


def test_only_the_passages_that_rest_on_a_missing_chapter_are_left_out(tiny):
    page = (
        "Stays {{plain.x}}.\n\nGoes,\n{{showcase.x}}.\n\nGoes too. <!-- needs: showcase -->\n\n"
        "- Stays.\n- Goes\n  {{showcase.x}}.\n- Stays. <!-- needs: plain -->\n\n"
        "| A |\n|---|\n| {{showcase.x}} |\n| B |\n\n```text\n{{showcase.x}}\n```\n"
    )
    kept, missing = without_gaps(page, Book(tiny), ["plain"], "here")
    assert missing == ["showcase"]
    assert re.sub(r"\n\n+", "\n\n", kept) == (
        "Stays {{plain.x}}.\n\n- Stays.\n- Stays.\n\n"
        "| A |\n|---|\n| B |\n\n```text\n{{showcase.x}}\n```\n"
    )
    with pytest.raises(BuildError, match="here needs shocase"):
        without_gaps("<!-- needs: shocase -->", Book(tiny), [], "here")


def test_a_whole_part_can_be_dropped_with_the_bibliography_in_it(built):
    pages = "[{file: book/provenance}, {file: book/rebuilding}, {file: book/bibliography}]"
    edit(built / "_toc.yml", pages, "")
    edit(built / "book/index.md", "# Front", "# Front\n\nSee [how to rebuild](rebuilding.md).")
    assert main(["book"]) == 0
    assert "See how to rebuild." in text(built, "book/index")
    assert "(Anand et al., 2015)" in text(built, "notebooks/showcase")
