import re
import shutil
import subprocess

import pytest

from netrecon.book.repository import commit, find_repository, launch_links, requirement
from tests.helpers import ROOT

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is absent")


def git(folder, *arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    return subprocess.check_output(["git", *identity, *arguments], cwd=folder, text=True).strip()


@needs_git
@pytest.mark.parametrize(
    ("remote", "found"),
    [
        ("git@github.com:owner/book.git", "https://github.com/owner/book"),
        ("ssh://git@github.com/owner/book", "https://github.com/owner/book"),
        ("https://user:secret@github.com/owner/book.git/", "https://github.com/owner/book"),
        ("https://git.example.org/owner/book", None),
        ("/srv/git/book.git", None),
    ],
)
def test_only_a_github_remote_is_found_and_it_loses_its_secrets(tmp_path, remote, found):
    git(tmp_path, "init", "-q")
    git(tmp_path, "remote", "add", "origin", remote)
    assert find_repository(tmp_path, None) == found
    (tmp_path / "copy").mkdir()
    assert find_repository(tmp_path / "copy", None) is None


@needs_git
def test_commit_owns_up_to_edits(tmp_path):
    git(tmp_path, "init", "-q")
    (tmp_path / "file").write_text("a")
    git(tmp_path, "add", "file")
    git(tmp_path, "commit", "-qm", "Start")
    head = git(tmp_path, "rev-parse", "HEAD")
    assert commit(tmp_path) == head
    (tmp_path / "file").write_text("bb")
    assert commit(tmp_path) == f"{head} with uncommitted changes"


def test_other_hosts_get_binder_only():
    assert list(launch_links("https://git.example.org/owner/book", "x")) == ["Binder"]


@needs_git
def test_pip_is_sent_only_to_a_commit_and_a_folder_that_hold_the_package(tiny, capsys):
    url = "https://github.com/owner/book"
    git(tiny, "init", "-q")
    git(tiny, "commit", "-qm", "Start", "--allow-empty")
    assert requirement(tiny, url) == f"git+{url}#subdirectory=vendor/netrecon"
    git(tiny, "add", "vendor")
    git(tiny, "commit", "-qm", "Add the package")
    pinned = f"git+{url}@{git(tiny, 'rev-parse', 'HEAD')}#subdirectory=vendor/netrecon"
    assert (requirement(tiny, url), capsys.readouterr().err) == (pinned, "")
    (tiny / "vendor/netrecon/pyproject.toml").write_text('version = "0.0.1"')
    assert requirement(tiny, url) == pinned
    assert "not your version" in capsys.readouterr().err
    shutil.rmtree(tiny / "vendor")
    assert requirement(tiny, url) is None
    assert "holds no copy of netrecon" in capsys.readouterr().err
    assert re.fullmatch(rf"git\+{url}(@\w+)?", requirement(ROOT, url))
