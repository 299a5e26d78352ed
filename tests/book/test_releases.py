"""Chapters that were written against a release keep working. Each release has a folder here."""

import re
from pathlib import Path

import pytest

from netrecon.cli import main
from tests.book.test_build import edit, text

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize(("release", "count"), [("d78e9af", 50), ("4282d45", 25), ("8f52ea4", 25)])
def test_every_name_that_a_release_s_chapters_import_is_still_there(release, count):
    names = {}
    exec((STORED / release / "imports.txt").read_text(), names)
    assert len(names) > count


def build_stored(tiny, release, name):
    """Build a stored chapter on two markets in the tiny book, and return the words of its page."""
    source = (STORED / release / f"{name}.txt").read_text("utf-8")
    for linked in re.findall(r"\]\((\w+\.py)[)#]", source):
        (tiny / "notebooks" / linked).touch()
    source = re.sub(r"reference/\w+\.md", "rebuilding.md", source)
    source = re.sub(r"\.py#\w+\)", ".py)", source)
    (tiny / "notebooks" / f"{name}.py").write_text(source, encoding="utf-8")
    edit(tiny / "_toc.yml", "notebooks/plain", f"notebooks/{name}")
    assert main(["book", name, "--profile", "quick", "--set", "markets=2", "--workers", "1"]) == 0
    return text(tiny, f"notebooks/{name}")


def test_a_chapter_of_the_first_release_still_builds(tiny):
    words = build_stored(tiny, "d78e9af", "lenders_pay")
    assert re.search(r"towards a floor \(a\), from \d+\.\d to \d+\.\d\.", words)


def test_a_chapter_of_the_second_release_still_builds(tiny):
    words = build_stored(tiny, "4282d45", "scorecard")
    assert re.search(r"(none|\d) of the three broad claims and \d of the five effects hold", words)
    assert re.search(r"report that \d+ of 28 claims hold", words)


def test_a_chapter_of_the_third_release_builds_on_studies_that_the_book_no_longer_runs(tiny):
    words = build_stored(tiny, "8f52ea4", "survival")
    assert re.search(r"10 restarts close -?\d+% of the gap", words)
    assert re.search(r"charges up to -?\d+\.\d of the cost to the shape", words)
