import os
import subprocess
import sys
import tempfile
import zipfile

import nbformat
import pytest
from hatchling.builders.wheel import WheelBuilder

from netrecon.book.copies import WORKFLOW
from netrecon.book.repository import VENDORED
from netrecon.cli import main
from tests.book.tiny import netrecon, snapshot
from tests.helpers import ROOT


def test_students_get_the_exercises_without_the_solutions(tiny, capsys, monkeypatch):
    long_folder = tiny / ("long" * 40)  # Too long for the name of a kernel's socket.
    long_folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(long_folder))
    monkeypatch.setenv("TMPDIR", str(long_folder))
    assert main(["export", "showcase"]) == 0
    (path,) = (tiny / "students").iterdir()
    cells = nbformat.read(path, as_version=4).cells
    assert "The total is 1.50" in path.read_text("utf-8")
    assert "come from a run at the `quick` size" in path.read_text("utf-8")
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


def wheel_of(project, folder):
    (wheel,) = WheelBuilder(str(project)).build(directory=str(folder), versions=["standard"])
    return wheel


def test_an_edition_holds_a_package_that_installs_and_builds_away_from_the_checkout(tmp_path):
    edition, installed, copy = tmp_path / "edition", tmp_path / "installed", tmp_path / "my book"
    assert main(["init", str(edition)]) == 0
    assert (edition / WORKFLOW).read_bytes() == (ROOT / WORKFLOW).read_bytes()
    wheels = [wheel_of(ROOT, tmp_path / "ours"), wheel_of(edition / VENDORED, tmp_path / "theirs")]
    with zipfile.ZipFile(wheels[0]) as ours, zipfile.ZipFile(wheels[1]) as theirs:
        assert "netrecon/py.typed" in ours.namelist()
        assert sorted(ours.namelist()) == sorted(theirs.namelist())
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*install, "--target", installed, wheels[1]], check=True, capture_output=True)
    environment = {**os.environ, "PYTHONPATH": str(installed)}

    assert netrecon("init", copy, cwd=tmp_path, env=environment).returncode == 0
    ours, theirs = (
        {path.relative_to(root): content for path, content in snapshot(root).items()}
        for root in (copy, edition)
    )
    assert ours == theirs

    mine = "# %% [md]\n# # Mine\n\n# %%\nfrom netrecon.chapter import *\nprint(data_path(''))\n"
    (copy / "notebooks" / "mine.py").write_text(mine)
    toc = (copy / "_toc.yml").read_text("utf-8").partition("  - caption: Reference")[0]
    (copy / "_toc.yml").write_text(f"{toc}      - file: notebooks/mine\n", encoding="utf-8")
    done = netrecon("book", "mine", "--profile", "quick", cwd=copy, env=environment)
    assert done.returncode == 0, done.stderr
    pages = copy / "_build" / "html" / "notebooks"
    assert str(installed / "netrecon" / "_sources") in (pages / "mine.html").read_text("utf-8")
    assert "has not been run" in (pages / "explorer.html").read_text("utf-8")
