"""The method as the chapter teaches it: in plain Python, and as a figure to play."""

import math
import re
from collections import Counter

import pytest
from playwright.sync_api import expect

import netrecon as nr
from tests.book.test_changed_chapters import run  # noqa: F401


@pytest.fixture
def chapter(run):  # noqa: F811
    return run


@pytest.mark.parametrize(("first", "second"), [(49.9, 15.1), (49.7, 15.3), (65, 0)])
def test_the_plain_code_takes_decimals_and_zeros(chapter, first, second):
    edits = {'("A", 50), ("B", 15)': f'("A", {first}), ("B", {second})'}
    chapter("corner_rule", edits, until="checks = []")
    assert all(chapter.names["checks"])


def test_the_annealer_takes_a_temperature_of_zero_and_rising_costs(chapter):
    chapter("corner_rule", until="def cooling(")
    names = chapter.names
    anneal, cooling, move = names["anneal"], names["cooling"], names["swap_or_reverse"]
    orders = [names["lenders"][::-1], names["borrowers"]]
    _, history = anneal(orders, 0.7, cooling(200, hot=0), move, 0)
    assert all(after < before + 1e-9 for before, after in zip(history, history[1:], strict=False))
    links, _ = anneal(orders, 1.3, cooling(2000), move, 0)
    assert max(Counter(lender for lender, _, _ in links).values()) == 2


@pytest.fixture
def play(chapter, browser, tmp_path):
    """Return a function that opens the playable figure from a file, on a phone."""
    tab = browser.new_page(viewport={"width": 360, "height": 740}, has_touch=True)
    errors = []
    tab.on("pageerror", errors.append)
    tab.clock.install()

    def open_figure(edits=None):
        chapter("corner_rule", edits, until="page.html(")
        path = tmp_path / "figure.html"
        path.write_text(f'<meta charset="utf-8">{chapter.html}', encoding="utf-8")
        tab.goto(path.as_uri())
        return tab

    yield open_figure
    tab.close()
    assert errors == []


def agrees_with_the_package(tab, gamma):
    """Check the links and the cost on show, and return the cost."""
    rows = (tab.locator(f".nr-row.nr-{x} button") for x in ("lenders", "borrowers"))
    sides = [dict(text.split("\n") for text in row.all_text_contents()) for row in rows]
    market = nr.Market(*({name: float(size) for name, size in x.items()} for x in sides))
    result = nr.reconstruct(market, "nwcr", nr.LinkCosts(alpha=1, gamma_a=gamma))
    loans = [f"{a} lends {x:g} to {b}" for a, b, x in result.network.to_frame().values]
    assert tab.locator(".nr-links").get_attribute("aria-label") == ", ".join(loans)
    assert f"{len(loans)} links cost {result.cost:.2f}." in tab.inner_text(".nr-cost")
    return result.cost


def test_a_reader_reaches_the_optimum_by_mouse_touch_and_keyboard(play):
    tab = play()
    assert "cost 8.10. The cheapest network costs 7.94." in tab.inner_text(".nr-cost")
    lenders = tab.locator(".nr-row.nr-lenders button")
    lenders.nth(0).click()
    tab.locator(".nr-bar.nr-lenders span").nth(1).click()
    assert "Swap A and B: Δ = " in tab.inner_text(".nr-report")
    agrees_with_the_package(tab, 0.7)
    lenders.nth(1).tap()
    lenders.nth(2).tap()
    lenders.nth(2).focus()
    for key in ["Enter", "Tab", "Space"] + ["Enter", "Tab", "Enter"] * 2:
        tab.keyboard.press(key)
    assert agrees_with_the_package(tab, 0.7) == pytest.approx(7.94117)
    assert "No network is cheaper" in tab.inner_text(".nr-cost")
    tab.get_by_role("slider").press("End")
    assert agrees_with_the_package(tab, 1) == 11
    assert "The cheapest network costs 9.00" in tab.inner_text(".nr-cost")
    assert tab.evaluate("document.documentElement.scrollWidth") == 360


def test_annealing_moves_are_priced_and_judged_as_the_chapter_says(play):
    tab = play({'("A", 50), ("B", 15)': '("</script><b>三菱", 49.7), ("B", 15.3)'})
    before = agrees_with_the_package(tab, 0.7)
    for _ in range(15):
        tab.get_by_text("One annealing move").click()
        report = tab.inner_text(".nr-report").replace("−", "-")
        change, temperature, chance = map(float, re.findall(r"-?\d+\.\d+", report))
        assert chance == pytest.approx(min(1, math.exp(-change / temperature)), abs=0.03)
        after = agrees_with_the_package(tab, 0.7)
        assert after - before == pytest.approx(change if "is kept" in report else 0, abs=0.006)
        assert change > 0 or "is kept" in report
        before = after
    tab.get_by_text("Run on").click()
    tab.clock.run_for(60_000)
    expect(tab.get_by_text("Run on")).to_be_visible()
    assert int(re.search(r"Move (\d+)", tab.inner_text(".nr-report"))[1]) > 15
    agrees_with_the_package(tab, 0.7)
