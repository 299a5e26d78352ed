"""A chapter runs again when something that it used has changed, and only then."""

import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from netrecon.book.contents import Chapter, code_cells
from netrecon.book.inputs import changed, read_log
from netrecon.book.parameters import parse_overrides
from netrecon.book.runs import ChapterRun
from netrecon.book.schedule import up_to_date


def chapter(folder, code, parameters=""):
    path = folder / "lesson.py"
    path.write_text(f'# %% [md]\n# # T\n\n# %% tags=["parameters"]\n{parameters}\n\n# %%\n{code}\n')
    return Chapter.read(path)


def run(folder, code):
    return up_to_date([(chapter(folder, code), {})], folder)["lesson"]


def printed(done):
    return code_cells(done.notebook)[-1].outputs[0].text.strip()


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.fixture
def under_dev(tmp_path):
    """A folder of ordinary files under /dev, where the system has one."""
    has_one = os.access("/dev/shm", os.W_OK)
    with tempfile.TemporaryDirectory(dir="/dev/shm" if has_one else tmp_path) as folder:
        yield Path(folder)


def test_every_kind_of_input_is_noticed(tmp_path, under_dev):
    root, library = tmp_path / "book", tmp_path / "lib/site-packages"
    read = [root / "a.json.gz", root / ".data/b.csv", root / ".cache/c", root / "_build_notes/d"]
    read += [tmp_path / "outside/e.csv", under_dev / "f"]
    modules = [root / "helper.py", library / "unlisted/__init__.py"]
    for path in read + modules:
        put(path, "x = 1")
    (root / "drop").mkdir()
    (root / "shelf").mkdir()
    put(root / "names", "\n".join(map(str, read)))
    # No name is spelt out whole, or the build could find it in the code.
    code = f"""
import glob, os, pathlib, sqlite3, sys
sys.path.append({str(library)!r})
import helper, unlisted
for name in open("na" + "mes").read().splitlines():
    open(name).read()
os.path.exists("m" + "aybe"), pathlib.Path("p" + "erhaps").is_file(), glob.glob("drop/*")
list(pathlib.Path("shelf").glob("l" + "iteral"))
if os.name == "posix":
    open("/dev/urandom", "rb").read(1)
sqlite3.connect("b" + "anks").close()
try:
    open("o" + "ptional")
except OSError:
    pass
try:
    import later
except ImportError:
    pass
"""
    with closing(sqlite3.connect(root / "banks")) as database:
        database.execute("create table banks (name)")
    inputs = run(root, code).inputs
    assert changed(inputs, root) == []
    put(root / "unrelated.csv", "x")
    assert changed(inputs, root) == []
    appearing = [root / name for name in ("maybe", "perhaps", "drop/new", "optional", "later.py")]
    appearing.append(root / "shelf/literal")
    for count, path in enumerate([*read, *modules, *appearing, root / "banks"], 1):
        put(path, "x = 22")
        assert len(changed(inputs, root)) == count, path


def test_a_file_that_appears_in_the_book_s_own_folder_is_noticed(tmp_path):
    done = run(tmp_path, "import glob; print(glob.glob('*.csv'))")
    assert (printed(done), changed(done.inputs, tmp_path)) == ("[]", [])
    put(tmp_path / "new.csv", "")
    assert changed(done.inputs, tmp_path) == ["./"]


def test_a_check_that_bypasses_os_stat_is_noticed_as_on_windows(tmp_path):
    program = f"""import os
from netrecon.book.watcher import Watcher
os.path.exists = os.path.isfile = os.path.isdir = lambda path: False
Watcher({str(tmp_path / "log")!r}, []).start()
os.path.exists("a"), os.path.isfile("b"), os.path.isdir("c")"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert {"a", "b", "c"} <= set(read_log(tmp_path / "log", {}, tmp_path)[0])


def test_an_input_that_is_edited_during_the_run_gives_no_stale_page(tmp_path, capsys):
    put(tmp_path / "data.txt", "first")
    editor = "import pathlib; pathlib.Path('data.txt').write_text('second')"
    code = f"""import subprocess, sys
print(open("data.txt").read())
done = subprocess.run([sys.executable, "-c", {editor!r}])"""
    assert printed(run(tmp_path, code)) == "second"
    assert "'data.txt' changed while lesson ran" in capsys.readouterr().err


def test_a_chapter_that_rewrites_its_input_is_not_called_unchanged(tmp_path):
    put(tmp_path / "data.txt", "first")
    code = "import pathlib; x = pathlib.Path('data.txt'); print(x.read_text()); x.write_text('2');"
    assert [printed(run(tmp_path, code)) for _ in range(2)] == ["first", "2"]


def test_what_a_chapter_writes_does_not_make_it_run_again(tmp_path, capsys):
    code = """import pathlib, tempfile, time
with open("log.txt", "a") as log:
    log.write("ran")
pathlib.Path("out.txt").write_text(str(time.time()))
with tempfile.TemporaryDirectory() as folder:
    pathlib.Path(folder, "x").write_text(pathlib.Path("out.txt").read_text())
    pathlib.Path(folder, "x").read_text()
"""
    run(tmp_path, code)
    run(tmp_path, code)
    assert (tmp_path / "log.txt").read_text() == "ran"
    assert "Unchanged" in capsys.readouterr().err


def test_a_nested_tuple_reaches_the_chapter_and_the_next_build_as_it_is(tmp_path):
    lesson = chapter(tmp_path, "print(pairs, sizes)", "pairs = ((0, 0),); sizes = [1]")
    values = parse_overrides(["pairs=((1, 2), (3, ('a',)))", "sizes=25,50"], [lesson])["lesson"]
    done = up_to_date([(lesson, values)], tmp_path)["lesson"]
    assert printed(done) == "((1, 2), (3, ('a',))) [25, 50]"
    (kept,) = tmp_path.glob(".cache/book/runs/*")
    assert ChapterRun.load(kept, "lesson").changes == values
