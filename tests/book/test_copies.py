import os
import subprocess
import sys
import zipfile

import nbformat
import pytest

from netrecon.cli import main
from tests.book.tiny import netrecon, snapshot
from tests.helpers import ROOT


def test_students_get_the_exercises_without_the_solutions(tiny, capsys):
    assert main(["export", "showcase"]) == 0
    (path,) = (tiny / "students").iterdir()
    cells = nbformat.read(path, as_version=4).cells
    assert "The total is 1.50" in cells[0].source
    assert "come from a run at the `quick` size" in cells[1].source
    assert [cell.source for cell in cells[-2:]] == [
        "**Exercise.** **Twice.** Double the total.",
        "doubled = ...",
    ]
    assert not any(word in path.read_text("utf-8") for word in ("secret", "solved", "twice"))
    assert not any(cell.get("outputs") for cell in cells)

    path.write_text("a student's work")
    assert main(["export"]) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert snapshot(tiny / "students") == {path: b"a student's work"}


@pytest.mark.parametrize("name", ["_toc.yml", "notebooks"])
def test_init_writes_nothing_if_a_file_is_in_the_way(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert name in capsys.readouterr().err
    assert snapshot(tmp_path) == {tmp_path / name: b"mine"}


def test_the_wheel_writes_and_builds_the_book_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "netrecon/py.typed" in archive.namelist()
    installed, copy = tmp_path / "installed", tmp_path / "my book"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target"]
    subprocess.run([*install, installed, wheel], check=True, capture_output=True)
    environment = {**os.environ, "PYTHONPATH": str(installed)}

    assert netrecon("init", copy, cwd=tmp_path, env=environment).returncode == 0
    assert main(["init", str(tmp_path / "from checkout")]) == 0
    ours, theirs = (
        {path.relative_to(root): content for path, content in snapshot(root).items()}
        for root in (copy, tmp_path / "from checkout")
    )
    assert ours == theirs

    with (copy / "notebooks" / "markets.py").open("a", encoding="utf-8") as chapter:
        chapter.write("\n# %%\nfrom netrecon.chapter import data_path\nprint(data_path(''))\n")
    done = netrecon("book", "markets", "--profile", "quick", cwd=copy, env=environment)
    assert done.returncode == 0, done.stderr
    pages = copy / "_build" / "html" / "notebooks"
    assert str(installed / "netrecon" / "_sources") in (pages / "markets.html").read_text("utf-8")
    assert "has not been run" in (pages / "explorer.html").read_text("utf-8")
