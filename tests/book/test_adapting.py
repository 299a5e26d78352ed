"""What a lecturer does to an edition: edit, add, drop and rebuild."""

import io
import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from netrecon.book import credit, typesetting
from netrecon.book.processes import only_build
from netrecon.book.runs import ChapterRun
from netrecon.cli import main
from tests.book.test_build import edit, page, text
from tests.book.tiny import snapshot, start

MYST = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {name: python3, display_name: Python 3}
---
(lesson)=
# Lesson

As {cite:t}`Eisenberg_2001` show [@Eisenberg_2001].

![A dot](dot.png)

```{code-cell}
print(6 * 7)
```

```{exercise}
:label: first
Add two and two.
```

````{solution} first
The secret is four.
```python
secret = 4
```
````

:::{exercise}
:label: second
Add three and three.
:::

```{solution-start} second
```

```{code-cell}
secret = 6
```

```{solution-end}
```

The end.
"""
ENTRY = """@article{Eisenberg_2001, author = {Eisenberg, Larry and Noe, Thomas H.}, year = {2001},
  title = {Systemic risk in financial systems}, journal = {Management Science}}"""


def ran(capsys):
    return sorted(re.findall(r"\[\d+/\d+\] (\w+)", capsys.readouterr().err))


@pytest.mark.usefixtures("without_sphinx")
def test_a_chapter_runs_only_when_its_results_could_change(built, capsys):
    source, data = built / "notebooks/plain.py", built / "notebooks/7.txt"
    pages = built / "_build/html/notebooks"
    data.write_text("first")
    edit(source, "print(1 / (seed - 13))", "print(open(f'notebooks/{seed + 7}.txt').read())")
    edit(built / "notebooks/showcase.py", "The total is", "The sum is")
    assert main(["book", "showcase"]) == 0
    assert ran(capsys) == ["plain"]  # It was edited, although it is not named.
    assert "The sum is 100.50" in (pages / "showcase.ipynb").read_text("utf-8")

    data.write_text("second")
    assert (main(["book"]), ran(capsys)) == (0, ["plain"])
    assert "second" in (pages / "plain.ipynb").read_text("utf-8")
    assert (main(["book", "plain", "--force"]), ran(capsys)) == (0, ["plain"])


def test_rebuilding_after_a_new_seed_after_new_words_and_after_no_change(
    built, first_build, capsys
):
    kept = ChapterRun.load(built / "_build/runs/plain.ipynb", "plain").facts
    edit(built / "notebooks/showcase.py", '# <a id="double', '# $$t = t$$\n#\n# <a id="double')
    assert main(["book", "showcase", "--profile", "quick", "--set", "seed=2"]) == 0
    assert ChapterRun.load(built / "_build/runs/plain.ipynb", "plain").facts == kept
    for name in ("notebooks/showcase", "book/index"):
        words = text(built, name)
        assert "The total is 3.5" in words
        assert "Reduced run" in words
        assert "changed for this build: seed = 2." in words
    assert "Reduced run" not in text(built, "notebooks/plain")
    assert "with equation (1.2)." in text(built, "notebooks/plain")
    assert not page(built, "notebooks/showcase").select(".dropdown-launch-buttons")
    assert main(["check", str(first_build[0] / "_build" / "html")]) == 1
    assert "seed is 0 there and 2 here" in capsys.readouterr().out

    # A second build waits, and then reads the sources as they are.
    before = snapshot(built / "_build")
    with only_build(built):
        second = start("book", "plain")
        assert "Another build is running" in second.stderr.readline()
        edit(built / "book/index.md", "The total is", "The whole is")
        edit(built / "notebooks/showcase.py", "The total is", "The sum is")
        assert second.poll() is None
        assert snapshot(built / "_build") == before
    _, errors = second.communicate()
    assert second.returncode == 0, errors
    assert "The whole is 3.5" in text(built, "book/index")
    assert "The sum is 3.50" in text(built, "notebooks/showcase")

    assert main(["book", "plain"]) == 0
    assert re.fullmatch(r"Unchanged.*\n", capsys.readouterr().err)


@pytest.mark.parametrize("target", ["## Heading", "$$ (label)", '<a id="anchor"></a>'])
def test_every_page_is_set_again_when_something_to_point_to_changes(tmp_path, monkeypatch, target):
    monkeypatch.setattr(typesetting, "_jupyter_book", lambda *_: None)
    site = typesetting.typeset({"a.md": b"Words."}, tmp_path, "html")
    site.mkdir(parents=True)
    assert typesetting.typeset({"a.md": b"Other words."}, tmp_path, "html").exists()
    assert not typesetting.typeset({"a.md": target.encode()}, tmp_path, "html").exists()


def test_an_edition_with_chapters_added_and_a_chapter_and_a_part_dropped(built, capsys):
    folder, image = built / "notebooks", io.BytesIO()
    Image.new("RGB", (4, 4)).save(image, "png")
    (folder / "dot.png").write_bytes(image.getvalue())
    (folder / "lesson.md").write_text(MYST)
    cells = [new_markdown_cell("# Saved"), new_code_cell("print(len(open('lesson.md').read()))")]
    nbformat.write(new_notebook(cells=cells), folder / "saved.ipynb")
    edit(built / "book/references.bib", "@article{maringer", f"{ENTRY}\n@article{{maringer")
    edit(built / "_toc.yml", "showcase}", "lesson.md}, {file: notebooks/saved}")
    pages = "[{file: book/provenance}, {file: book/rebuilding}, {file: book/bibliography}]"
    edit(built / "_toc.yml", pages, "")
    edit(built / "book/index.md", "# Front", "# Front\n\nSee [how to rebuild](rebuilding.md).")
    edit(built / "_config.yml", credit.TITLE, "Banking <b>101</b>")
    edit(built / "_config.yml", credit.AUTHOR, "The lecturer")
    assert main(["book"]) == 0
    assert "Warning: book/index.md quotes chapters" in capsys.readouterr().err
    assert "dropped or not run (showcase)" in text(built, "book/index")
    assert "The total" not in text(built, "book/index")
    assert "See how to rebuild." in text(built, "book/index")
    assert "Systemic risk in financial systems" in text(built, "book/bibliography")
    assert str(len(MYST)) in text(built, "notebooks/saved")
    words = text(built, "notebooks/lesson")
    assert "As Eisenberg and Noe (2001) show (Eisenberg and Noe, 2001)." in words
    assert "42" in words
    assert "The secret is four" in words
    assert page(built, "notebooks/lesson").select_one("img[alt='A dot']")

    assert main(["export", "lesson"]) == 0
    exported = (built / "students/lesson.ipynb").read_text("utf-8")
    nbformat.validate(nbformat.reads(exported, 4))
    assert not any(x in exported for x in ("secret", "{cite", "{exercise", "@Eis", "(lesson)="))
    assert all(x in exported for x in ("two and two", "three and three", "The end", "data:image"))
    assert exported.count("# Your answer") == 1

    footer = page(built, "notebooks/lesson").select_one(".bd-footer-content").get_text().strip()
    assert footer.startswith("This is “Banking <b>101</b>”, an edition by The lecturer")
    for words in (footer, exported):
        assert "Adapted from “Rebuilding banking networks”, © 2026 the netrecon" in words
        assert "have not endorsed it" in words


def test_set_up_is_folded_and_shows_one_profile(first_build):
    article = page(first_build[0], "notebooks/showcase").article
    assert re.findall(r'profile = "(\w+)"', article.get_text()) == ["paper"]
    folded = " ".join(cell.get_text() for cell in article.select("details.hide"))
    assert "seed = 0" in folded
    assert "import os" in folded
    assert [bar.get_text() for bar in article.select("details.hide summary .collapsed")] == [
        "Show the parameters and the set-up",
        "Show the code for the caption and the table",
    ]


def test_plain_jupyter_book_names_the_right_command(tiny):
    program = "from jupyter_book.cli.main import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "build", "."], capture_output=True)
    assert done.returncode == 1
    assert b"netrecon book" in done.stderr
    assert b"Traceback" not in done.stderr
