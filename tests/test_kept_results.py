"""The results in data/results are those of this version, and only `check` uses them."""

import json
import runpy
import tomllib

import pytest

from netrecon.book.check import Site, compare_sites
from tests.helpers import ROOT

SCRIPT = runpy.run_path(ROOT / "scripts" / "keep_results.py")


def test_they_are_whole_and_of_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    kept = Site(str(ROOT / "data"))
    assert tuple(kept.chapters) == SCRIPT["CHAPTERS"]
    assert {facts["release"] for facts in kept.chapters.values()} == {version}
    assert {x.verdict for x in compare_sites(kept, kept, [])} == {"same"}
    assert len(kept.rows("both_pay", "both")) == 1 + 13 * 13
    assert f"data/results/{SCRIPT['FIGURE']}" in (ROOT / "README.md").read_text("utf-8")


def test_no_chapter_reads_them():
    for path in [*ROOT.glob("notebooks/*.py"), *ROOT.glob("book/**/*.md")]:
        code = path.read_text("utf-8").replace("`data/results`", "")
        assert "data/results" not in code, path
        assert 'data_path("results' not in code, path


@pytest.mark.parametrize(("profile", "overridden"), [("quick", []), ("paper", ["seed"])])
def test_a_reduced_or_changed_build_is_not_kept(tmp_path, profile, overridden):
    facts = {"parameters": {"profile": profile}, "overridden": overridden}
    (tmp_path / "index.json").write_text(json.dumps({"chapters": {"six_banks": facts}}))
    with pytest.raises(SystemExit, match="unchanged run of six_banks"):
        SCRIPT["keep"](tmp_path, tmp_path / "kept")
