import errno
import os

import pytest

import netrecon as nr
from netrecon._support.saving import check_targets, save

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and file modes")


def write_new(file):
    file.write(b"new")


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(OSError(errno.ENOSPC, "Disk full"), nr.InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_one_failure_leaves_every_file_as_it_was(file, tmp_path, failure, seen):
    def fail(stream):
        stream.write(b"half")
        raise failure

    old = file("old")
    with pytest.raises(seen):
        save({str(old): write_new, str(tmp_path / "report.json"): fail})
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "old"


@posix_only
def test_a_link_and_permissions_survive(file, tmp_path):
    old, link = file("old"), tmp_path / "link.csv"
    old.chmod(0o600)
    link.symlink_to(old)
    save({str(link): write_new})
    assert link.is_symlink()
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("new", 0o600)


@posix_only
def test_a_link_to_the_input_is_no_target(file, tmp_path):
    source, link = file("data"), tmp_path / "link.csv"
    link.symlink_to(source)
    with pytest.raises(nr.InputError, match="input file"):
        check_targets([link], source)
    assert source.read_text() == "data"


def test_targets_are_checked(file, tmp_path):
    source = file("data")
    for paths, message in [
        ([source], "input file"),
        ([tmp_path], "a folder"),
        ([tmp_path / "a.csv", tmp_path / "a.csv"], "two outputs"),
        ([tmp_path / ("a" * 300)], "too long"),
    ]:
        with pytest.raises(nr.InputError, match=message):
            check_targets(paths, source)
    assert list(tmp_path.iterdir()) == [source]
