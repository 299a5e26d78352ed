import os
import re
import shutil
import subprocess
from urllib.parse import urlparse

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from netrecon.book import slides
from netrecon.book.contents import code_cells
from netrecon.cli import main
from tests.book.tiny import ODD_NAME, PACKAGE, snapshot


def page(root, name):
    html = (root / "_build" / "html" / f"{name}.html").read_text(encoding="utf-8")
    return BeautifulSoup(html, "html.parser")


def text(root, name):
    return " ".join(page(root, name).article.get_text().split())


def edit(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_page_holds_the_results_of_the_run(first_build):
    root, _ = first_build
    words = text(root, "notebooks/showcase")
    assert r"The total is 100.50, so \(t = 100.5\) (Anand et al., 2015)." in words
    assert "See Figure 1.1 and the other chapter." in words
    assert r"A line to \(t = 100.5\), after Craig and von Peter (2014)." in words
    assert f"workers: 3 cache: {os.path.join('.cache', 'netrecon')}" in words
    assert "Reduced run" not in words
    assert page(root, "notebooks/showcase").select_one(".sentence").text.startswith("workers: 3")
    exercise = page(root, "notebooks/showcase").select_one(".exercise")
    assert "Double the total" in exercise.get_text()
    assert exercise.select_one(".cell_input").get_text().strip() == "doubled = ..."
    solution = page(root, "notebooks/showcase").select_one(".solution.dropdown")
    assert "The secret is 201." in solution.get_text()
    assert solution.select_one(".cell_output").get_text().strip() == "solved"


def test_front_page_takes_a_number_and_a_figure_from_a_chapter(first_build):
    root, _ = first_build
    assert "The total is 100.5." in text(root, "book/index")
    assert page(root, "book/index").figure.img["alt"] == 'A "line": rising'


def test_text_stays_text_and_each_exhibit_links_to_its_data(first_build):
    root, _ = first_build
    article = page(root, "notebooks/showcase").article
    assert f"The bank is {ODD_NAME}." in article.get_text()
    assert article.td.get_text() == ODD_NAME
    folder = root / "_build" / "html" / "notebooks"
    links = article.select(".data-link a[href$='.csv']")
    curve, banks = (pd.read_csv(folder / link["href"]) for link in links)
    assert curve.to_dict("list") == {"total": [100.5]}
    assert banks["bank"][0] == f"'{ODD_NAME}"


def test_progress_reaches_the_terminal_and_not_the_page(first_build):
    root, printed = first_build
    assert "A long study:" in printed
    assert "A long study:" not in text(root, "notebooks/showcase")


def test_provenance(first_build):
    words = text(first_build[0], "book/provenance")
    assert "Showcase showcase paper 0" in words
    assert f"pandas {pd.__version__}" in words
    assert "usable cores" in words


def test_download_is_plain_markdown_at_the_quick_size(first_build):
    path = first_build[0] / "_build/html/_sources/notebooks/showcase.ipynb"
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert "The total is 100.50, so $t = 100.5$ ([Anand et al., 2015](https://doi.org/" in prose
    assert "come from a run at the `paper` size" in prose
    assert "**Exercise.** **Twice.**" in prose
    prose = prose.replace(slides.STYLE, "")
    assert not any(mark in prose for mark in ("{{total", "```{", "}`", ":::"))
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert 'profile = "quick"' in code
    assert 'profile = "paper"' not in code


def test_launch_buttons_point_to_a_notebook_that_installs_the_package(first_build):
    root, _ = first_build
    launch = root / "_build" / "html" / "launch"
    links = page(root, "notebooks/showcase").select(".dropdown-launch-buttons a")
    binder, colab = (urlparse(link["href"]) for link in links)
    assert (binder.path, binder.query) == (
        "/v2/gh/owner/book/launch",
        "urlpath=lab/tree/showcase.ipynb",
    )
    assert colab.path == "/github/owner/book/blob/launch/showcase.ipynb"
    assert PACKAGE in (launch / "showcase.ipynb").read_text("utf-8")
    pins = (launch / "requirements.txt").read_text().splitlines()
    assert pins[0] == PACKAGE
    assert f"pandas=={pd.__version__}" in pins
    installer = code_cells(nbformat.read(launch / "showcase.ipynb", 4))[0].source
    assert '"--no-deps", \'git+' in installer
    assert "numba>=" in installer
    assert not any(name in installer for name in ("ipykernel", "jupyter", "sphinx"))


@pytest.mark.parametrize(
    ("code", "status", "cause"),
    [
        ("1 / 0", 1, "ZeroDivisionError"),
        ("import warnings; warnings.warn('careful')", 1, "UserWarning: careful"),
        ("import os; os._exit(1)", 1, "stopped abruptly"),
        ("import netrecon; netrecon.LinkCosts(alpha=2)", 2, "alpha must be"),
    ],
)
@pytest.mark.usefixtures("without_sphinx")
def test_a_failure_names_the_cell_and_keeps_the_site(built, capsys, code, status, cause):
    before = snapshot(built / "_build" / "html")
    edit(built / "notebooks/plain.py", "print(1 / (seed - 13))", code)
    assert main(["book", "plain"]) == status
    message = capsys.readouterr().err
    assert "Chapter plain failed in cell 3" in message
    assert cause in message
    assert snapshot(built / "_build" / "html") == before


def test_a_faulty_page_fails_the_build_and_keeps_the_site(built, capsys):
    before = snapshot(built / "_build")
    links = "[lost](nowhere.md), [a](rebuilding.md#no-page), [b](../notebooks/plain.py#no-chapter)"
    for addition, causes in [
        (links, ["nowhere.md", "no-page", "no-chapter"]),
        ("{{showcase.totl}}", ["showcase.totl"]),
    ]:
        edit(built / "book/index.md", "# Front", f"# Front\n\nSee {addition}.")
        assert main(["book", "plain", "--set", "seed=1"]) == 1
        message = capsys.readouterr().err
        assert all(words in message for words in ["book/index.md", *causes])
        assert snapshot(built / "_build") == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["shwcase"], "Unknown chapter shwcase"),
        (["--set", "sead=1"], "Unknown parameter 'sead'"),
        (["--set", "seed"], "NAME=VALUE"),
        (["--set", "seed=many"], "like its default"),
        (["--set", "profile=quick"], "--profile"),
        (["plain", "--set", "showcase.seed=1"], "not one of the chapters"),
        (["--workers", "0"], "--workers"),
        (["--repository", "somewhere"], "address"),
    ],
)
@pytest.mark.usefixtures("without_sphinx")
def test_bad_options_are_refused_before_anything_runs(tiny, capsys, arguments, cause):
    assert main(["book", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert not (tiny / "_build").exists()


def test_outside_a_book_it_suggests_init(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["book"]) == 2
    assert "netrecon init" in capsys.readouterr().err


@pytest.mark.usefixtures("without_sphinx")
def test_pdf_without_latex_says_what_to_install(tiny, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tiny))
    assert main(["book", "--pdf"]) == 2
    assert "texlive-xetex" in capsys.readouterr().err


@pytest.mark.skipif(
    not all(map(shutil.which, ["latexmk", "xelatex", "pdftotext"])), reason="LaTeX is absent"
)
def test_pdf(built, capsys):
    assert main(["book", "plain", "--pdf"]) == 0
    words = subprocess.check_output(["pdftotext", "_build/netrecon.pdf", "-"], encoding="utf-8")
    assert "The total is 100.50" in words
    assert "Compare Figure 1.1 with equation (1.1)." in words
    assert "The solution is on page" in words
    before, after = words.rsplit("Solutions to the exercises", 1)
    assert "The secret" not in before
    assert "Solution to Exercise 1.1" in after
    assert "The secret is 201" in after

    published = (built / "_build/netrecon.pdf").read_bytes()
    edit(built / "book/index.md", "# Front", "# Front\n\n$$" + "x + " * 80 + "x$$")
    assert main(["book", "plain", "--pdf"]) == 1
    assert re.search(r"page \d+: \d+ points too wide", capsys.readouterr().err)
    assert (built / "_build/netrecon.pdf").read_bytes() == published


def test_check_needs_no_site_where_the_book_holds_its_results(built, capsys):
    shutil.copytree(built / "_build/html/results", built / "data/results")
    assert main(["check"]) == main(["check", "showcase"]) == 0
    assert capsys.readouterr().out.count("2 the same, 0 different") == 2
    assert main(["check", "nowhere"]) == 2
    assert "Cannot read nowhere" in capsys.readouterr().err
