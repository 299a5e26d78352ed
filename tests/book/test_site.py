"""Open every page of the real book in headless Chromium.

NETRECON_TEST_SITE names the site, and `make test-site` builds it first. A missing browser is then a
failure.
"""

import re
import shutil
from pathlib import Path
from urllib.parse import quote, unquote, urldefrag

import pandas as pd
import papermill
import pytest
from playwright.sync_api import expect

from tests.book.tiny import served
from tests.browser import GIVEN, LAPTOP, PHONE, open_tab
from tests.helpers import ROOT

pytestmark = pytest.mark.skipif(not GIVEN, reason="NETRECON_TEST_SITE names no site")

#: Opens everything that is folded, waits for the maths, and lists what is wrong with the page.
INSPECT = r"""async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  all("article details").forEach((element) => (element.open = true));
  all(".toggle-hidden").forEach((element) => element.classList.remove("toggle-hidden"));
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const prose = document.querySelector("article")?.cloneNode(true) ?? document.createElement("p");
  prose.querySelectorAll("pre, code, script, style, mjx-container").forEach((e) => e.remove());
  const page = document.documentElement;
  const faults = [
    ...all("img").filter((e) => !e.naturalWidth).map((e) => `broken image ${e.src}`),
    ...all("article img:not([alt])").map((e) => `no alt text for ${e.src}`),
    ...all(".math:not(:has(mjx-container)), mjx-merror, mjx-mtext[style*='red']")
      .map((e) => `unrendered maths ${e.closest(".math")?.textContent}`),
    ...(prose.textContent.match(/\$\S[^$]*\$|\\[a-z]{3,}|\{\{|```/g) ?? []).map((t) => `raw ${t}`),
    ...all(".eqno, caption, .sentence")
      .filter((e) => e.getBoundingClientRect().right > page.clientWidth)
      .map((e) => `cut off: ${e.textContent}`),
    ...(page.scrollWidth > page.clientWidth ? [`${page.scrollWidth} pixels wide`] : []),
  ];
  return { faults, links: all("a[href]").map((e) => e.href), ids: all("[id]").map((e) => e.id) };
}"""


@pytest.fixture(scope="module")
def site():
    return (ROOT / GIVEN).resolve()


@pytest.fixture(scope="module")
def address(site):
    with served(site) as url:
        yield url


@pytest.fixture
def tab(browser, address):
    with open_tab(browser, address) as page:
        yield page


def inspect_pages(tab, site, address, names):
    """Return every fault of the named pages."""
    found = {}
    for name in names:
        tab.goto(address + name)
        found[name] = tab.evaluate(INSPECT)
    faults = list(tab.faults)
    for name, report in found.items():
        faults += [f"{name}: {fault}" for fault in report["faults"]]
        for link in set(report["links"]):
            if not link.startswith(address.rsplit("/", 2)[0]):
                continue
            target, anchor = map(unquote, urldefrag(link.removeprefix(address)))
            lost_anchor = anchor and target in found and anchor not in found[target]["ids"]
            if lost_anchor or not (site / target).is_file():
                faults.append(f"{name}: broken link {link}")
    return faults


def test_every_page(tab, site, address):
    pages = [path.relative_to(site) for path in site.rglob("*.html")]
    names = [path.as_posix() for path in pages if path.parts[0] != "_static"]
    names.remove("index.html")  # It only forwards to the front page.
    assert {f"notebooks/{path.stem}.html" for path in ROOT.glob("notebooks/*.py")} <= set(names)
    assert inspect_pages(tab, site, address, sorted(names)) == []


def test_open_code_fits_a_laptop_screen(browser, site, address):
    too_wide = """() => {
      const all = (selector) => [...document.querySelectorAll(selector)];
      all(".toggle-hidden").forEach((element) => element.classList.remove("toggle-hidden"));
      return all(".cell pre")
        .filter((code) => !code.closest("details.hide") && code.scrollWidth > code.clientWidth)
        .map((code) => code.textContent);
    }"""
    with browser.new_page(viewport=LAPTOP) as page:
        for path in sorted(site.glob("notebooks/*.html")):
            page.goto(f"{address}notebooks/{path.name}")
            assert page.evaluate(too_wide) == [], path.name


@pytest.mark.parametrize(
    ("query", "chapter"),
    [
        ("Table 1", "six_banks"),
        ("Fig. 1", "lenders_pay"),
        ("Figure 3", "one_market"),
        ("equation 6", "six_banks"),
        ("eq. (3)", "six_banks"),
    ],
)
def test_the_search_finds_the_paper_s_exhibits(tab, address, query, chapter):
    tab.goto(f"{address}search.html?q={quote(query)}")
    first = tab.locator("#search-results a").first
    expect(first).to_have_attribute("href", re.compile(rf"{chapter}\.html#."), timeout=30_000)


def test_the_inspection_notices_each_kind_of_fault(browser, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<article><img src="lost.png"><a href="lost.html">a</a><a href="#lost">b</a>'
        '<span class="math">x</span> $y$ <div style="width: 999px">wide</div>'
        '<p class="eqno" style="width: 999px">(1.1)</p></article>'
    )
    with served(tmp_path) as url, browser.new_page(viewport=PHONE) as page:
        page.faults = []
        faults = "\n".join(inspect_pages(page, tmp_path, url, ["bad.html"]))
    for sign in ("broken image", "no alt", "lost.html", "#lost", "unrendered", "raw $y$", "wide"):
        assert sign in faults
    assert "cut off" in faults


def test_front_door_and_search(tab, address):
    tab.goto(address)
    tab.wait_for_url(f"{address}book/index.html")
    tab.goto(f"{address}search.html?q=caterpillar")
    expect(tab.locator("#search-results a[href*='notebooks/']").first).to_be_visible(timeout=30_000)
    assert tab.faults == []


def test_the_explorer_works_by_keyboard_with_no_server(tab, site):
    table = pd.read_csv(site / "results" / "explorer" / "searches.csv")
    gammas = sorted(table["gamma_a"].unique())
    table = table.set_index(["market", "method", "alpha", "gamma_a", "gamma_l"])
    tab.goto((site / "notebooks" / "explorer.html").as_uri())

    def press(*keys):
        for key in keys:
            tab.keyboard.press(key)

    def assert_shows(*setting):
        market, method = (x.input_value() for x in tab.locator(".nr-explorer input:checked").all())
        cost, links = table.loc[(market, method, *setting), ["cost", "links"]]
        expect(tab.locator(".nr-graph line")).to_have_count(int(links))
        expect(tab.locator(".nr-matrix rect:has(title)")).to_have_count(int(links))
        expect(tab.locator(".nr-explorer td.nr-chosen").first).to_have_text(f"{cost:.2f}")
        return market, method

    tab.locator(".nr-explorer input[name=method]:checked").focus()
    press("Tab", "End", "Tab", "Home")
    first = assert_shows(1, gammas[0], 1)
    expect(tab.locator("input[name=gamma_l]")).to_be_disabled()
    press("ArrowRight", "Shift+Tab", "ArrowLeft", "Tab", "Tab", "Home")
    assert_shows(0.5, gammas[1], gammas[0])
    press("Shift+Tab", "Shift+Tab", "Home", "Shift+Tab", "ArrowRight")
    second = assert_shows(0, 1, gammas[0])
    press("Shift+Tab", "ArrowRight")
    third = assert_shows(0, 1, gammas[0])
    assert first[0] == second[0] != third[0]
    assert first[1] != second[1] == third[1]
    assert tab.faults == []


def test_a_downloaded_notebook_runs_in_an_empty_folder(site, tmp_path):
    notebook = Path(shutil.copy(site / "_sources" / "notebooks" / "own_market.ipynb", tmp_path))
    done = papermill.execute_notebook(notebook, tmp_path / "out.ipynb", cwd=tmp_path)
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
