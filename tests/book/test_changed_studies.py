"""The chapters on the studies say only what is so, on markets far from those of the full run.

Their interpretation is Markdown about the full run. What the code says must follow the parameters.
"""

import re

import jupytext
import pytest

from tests.book.test_changed_chapters import SMALL_STUDY, run  # noqa: F401
from tests.helpers import ROOT

TINY = SMALL_STUDY | {"effort": 0.05}
#: Words that state a direction or a judgement, which a sentence from code could get wrong.
DIRECTIONS = re.compile(r"\b(rises|falls|grows|shrinks|matters less|clearer|fainter|cheaper)\b")


@pytest.fixture
def chapter(run):  # noqa: F811
    return run


def test_equal_banks_leave_a_lenders_discount_nothing_to_do(chapter):
    words = chapter("lenders_pay", until="page.glue(agreeing", sigma=0, **TINY)
    assert "| Cost | 12 | 12 | falls | 0 | 2 | 0 |" in words
    assert "the paper's way for 0 of the 6" in words
    assert "100" not in words


def test_the_caption_follows_the_markets_and_the_list_of_statistics(chapter):
    edits = {'statistics = [\n    "cost",\n': "statistics = [\n", "band = 80": "band = 50"}
    words = chapter("lenders_pay", edits, sigma=2.0, correlation=0.7, **TINY)
    assert "the strongest. Density:" in words
    assert r"12 banks, with $\sigma = 2$ and a correlation of 0.7" in words
    assert "middle 50%" in words


def test_equal_banks_leave_both_discounts_nothing_to_do(chapter):
    words = chapter("both_pay", {'    "cost",\n': ""}, sigma=0, **TINY)
    assert "recomputed from 32 searches" in words
    assert "move that way for 0 of those 4" in words
    assert "no setting stands out" in words


def test_the_scorecard_counts_what_its_tables_show(chapter):
    words = chapter("scorecard", **TINY)
    facts, tested = chapter.names["facts"], chapter.names["tested"]
    assert f"{(facts.verdict == 'holds').sum()} of the paper's 3 stylised facts hold" in words
    both_ways = (tested.own == "holds") & (tested.shared == "holds")
    assert f"{both_ways.sum()} hold both ways" in words
    assert "even without a discount" not in words  # Our inference is not what the paper says.
    papers = chapter.names["gaps"].loc["Both pay", "The paper's"]
    cost, bound, whole, avoidable = papers
    assert [whole, avoidable] == pytest.approx([1 - bound / cost, (cost - bound) / (cost - 12)])
    means, controls = chapter.names["means"], chapter.names["controls"]
    assert (
        means.core_error["Links by size"] == controls.query("method == 'musmeci'").core_error.mean()
    )
    assert means.core_error["The paper's model"] == facts.effect["core"]


@pytest.mark.filterwarnings("ignore::netrecon.Notice")
def test_robustness_labels_its_columns_and_states_no_direction(chapter):
    words = chapter("robustness", until='"chance",', **TINY)
    assert "2 markets of 12 banks" in words
    assert not DIRECTIONS.search(re.sub(r"In the full run [^.]*\.", "", words))
    varied = chapter.names["varied"].query("variation == 'Fine unit'")
    flat = varied.query("method == 'forest' and gamma_a == 1").core_error.mean()
    assert chapter.names["errors"].loc["Fine unit", "Minimum density, our search"] == flat
    market = chapter.names["calibrated"].market(0)
    cut = chapter.names["one_sided"](market, 3, chapter.names["rng"])
    both_sides = (cut.assets > 0) & (cut.liabilities > 0)
    assert both_sides[(market.assets + market.liabilities).argsort()[-3:]].all()
    assert (~both_sides).sum() >= 4


def test_survival_counts_its_own_ties(chapter):
    words = chapter("survival", until='"verdicts",', **TINY)
    tied = chapter.names["tied"]
    assert (tied.low <= tied.high).all()
    assert f"In {(tied.low * tied.high < 0).sum()} of those 2 markets" in words
    assert not DIRECTIONS.search(words)


def test_limits_in_a_smaller_market(chapter):
    edits = {"0.25, 0.15, 0.1]": "0.25]"}
    words = chapter("limits", edits, until='"persistence",', banks=20)
    assert "Cheap networks of 20 banks" in words
    assert not DIRECTIONS.search(words)
    for (_, limit, k), result in chapter.names["results"].items():
        if limit:
            floors = chapter.names["floors"](chapter.names["markets"][k], limit)
            assert (result.network.out_degrees >= floors).all()


@pytest.mark.parametrize("name", ["robustness", "survival", "scorecard", "limits"])
def test_a_bold_finding_is_in_markdown_and_not_in_code(name):
    for cell in jupytext.read(ROOT / "notebooks" / f"{name}.py").cells:
        for paragraph in re.findall(r'(?s)page\.say\(r?f"""(.*?)"""', cell.source):
            assert "**" not in paragraph


def test_the_front_page_is_short():
    text = (ROOT / "book" / "index.md").read_text("utf-8")
    findings = text.split("## What we find")[1].split("## ")[0]
    assert len(re.findall(r"(?m)^\*\*", findings)) <= 4
    assert len(re.findall(r"(?m)^\{\{\w+\.\w+\}\}$", text)) == 1
    assert len(re.findall(r"\w[\w']*", re.sub(r"\]\(.*?\)", "", text))) <= 520  # And a caption.
