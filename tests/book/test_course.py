"""What a class gets: notebooks in order, and an edition with parts left out."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from netrecon.book import credit, folding, provenance
from netrecon.book.contents import Book, BuildError, code_cells, tags
from netrecon.book.gaps import without_gaps
from netrecon.book.launch import write_contents
from netrecon.book.notebooks import standalone
from netrecon.book.page import RECORD
from netrecon.book.prose import WebProse
from netrecon.book.runs import ChapterRun
from netrecon.cli import main
from tests.book.test_build import edit
from tests.book.tiny import PACKAGE
from tests.helpers import ROOT


def download(root):
    return nbformat.read(root / "_build/html/_sources/notebooks/showcase.ipynb", 4)


def joined(notebook):
    return "\n".join(cell.source for cell in notebook.cells)


def all_text(book, name):
    return joined(standalone(book, book.chapters[name]))


def test_solutions_start_collapsed_in_a_download(first_build):
    solutions = [cell for cell in download(first_build[0]).cells if "solution" in tags(cell)]
    assert [cell.metadata.jupyter.source_hidden for cell in solutions] == [True, True]
    assert solutions[1].metadata.jupyter.outputs_hidden


def test_a_notebook_says_how_to_install_with_or_without_an_address(first_build, built, capsys):
    assert f'%pip install "{PACKAGE}"' in joined(download(first_build[0]))
    edit(built / "notebooks/plain.py", "print(1 / (seed - 13))", "1 / 0")
    assert main(["export"]) == 0
    assert re.fullmatch(r"Unchanged.* 1 of 1 chapters\n", capsys.readouterr().err)
    assert "The total is 100.50" in joined(nbformat.read(built / "students/showcase.ipynb", 4))
    plain = nbformat.read(built / "students/plain.ipynb", 4)
    assert "%pip install PATH" in joined(plain)
    assert "unrelated project" in joined(plain)
    assert "chapter 2 of 2. It follows `showcase`" in joined(plain)
    assert plain.cells[0].metadata.slideshow.slide_type == "slide"
    assert all("CC BY 4.0" in path.read_text("utf-8") for path in (built / "students").iterdir())
    first = nbformat.read(min((built / "students").iterdir()), 4).cells[0].source
    assert re.findall(r"(\d)\. .*\]\((.*?)\)", first) == [
        ("1", "showcase.ipynb"),
        ("2", "plain.ipynb"),
    ]


def test_jupyterlab_s_first_file_lists_the_chapters_in_order(tiny):
    path = write_contents(Book(tiny))
    assert path == min((tiny / "notebooks").iterdir())
    links = re.findall(r"\d\. .*\]\((.*?)\)", nbformat.read(path, 4).cells[0].source)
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


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("One. [The next](gone.py) tells\nmore. Two.", "One. Two."),
        ("One, as [a later chapter](gone.py#x) shows. *Two.*", "*Two.*"),
        (
            "We use [our search](gone.py). [It](plain.py) is.",
            "We use our search. [It](plain.ipynb) is.",
        ),
        ("- [Gone](gone.py) by Ash et al. (2015).\n- Stays.", "- Stays."),
        ("## Title\n[Gone](../book/gone.md) says so.", "## Title\n"),
        ("| A | [B](gone.py) |\n| [C](gone.py) too | D |", "| C too | D |"),
        ("Stays.\n\nThe last part has more. <!-- needs: gone -->", "Stays.\n\n"),
    ],
)
def test_no_sentence_promises_what_was_dropped(tiny, source, expected):
    (tiny / "notebooks/gone.py").touch()
    (tiny / "book/gone.md").touch()
    assert WebProse(Book(tiny), {}, "showcase").render(source, "here") == expected


def test_with_no_bibliography_at_all_a_citation_is_plain(tiny):
    edit(tiny / "_toc.yml", ", {file: book/bibliography}", "")
    (tiny / "book/bibliography.md").unlink()
    cited = WebProse(Book(tiny), {}, "showcase").render("[@anand2015]", "here")
    assert cited.startswith("([Anand et al., 2015](https://doi.org/")


def test_the_credit_is_the_original_s_until_the_title_or_the_author_changes():
    config = Book(ROOT).config
    assert credit.as_text(config).startswith(f"“{config['title']}”, © ")
    theirs = credit.as_text(config | {"author": "A lecturer", "copyright": "2030, a school"})
    assert re.search("by A lecturer .* Those are © 2030, a school. Adapted from “", theirs)


def test_a_page_beside_the_chapters_is_not_counted_as_one(tiny):
    (tiny / "book/rebuilding.md").write_text("# Data\n\n```{code-cell}\n1\n```")
    book = Book(tiny)
    assert "chapter 2 of 2. It follows `showcase`.*" in all_text(book, "plain")
    assert "This is chapter" not in all_text(book, "rebuilding")


def test_a_lecturer_s_own_cell_after_an_exercise_takes_the_place_of_the_empty_one(tiny):
    exercise, solution = '\n# %% [md] tags=["exercise"]\n# Do.\n', '\n# %% tags=["solution"]\n1\n'
    with (tiny / "notebooks/plain.py").open("a") as chapter:
        chapter.write(f"{exercise}\n# %%\nmine\n{solution}{exercise}{solution}\n# %%\nlater\n")
    book = Book(tiny)
    cells = code_cells(standalone(book, book.chapters["plain"], solutions=False))
    assert [cell.source for cell in cells[-3:]] == ["mine", "# Your answer", "later"]


def test_only_a_chapter_that_has_a_reduced_size_says_so_and_only_a_tag_folds_its_set_up():
    cell = new_code_cell('page = Page("mine", profile)\nsize = 3')
    facts = {RECORD: {"parameters": {"profile": "quick"}, "overridden": []}}
    run = ChapterRun("mine", new_notebook(cells=[cell], metadata=facts))
    assert provenance.notice([run]) is None
    assert not folding.contents_if_folded(cell)
    run.notebook.cells.append(new_code_cell('size = 3 if page.profile == "quick" else 30'))
    assert provenance.notice([run])[0] == "Reduced run"
