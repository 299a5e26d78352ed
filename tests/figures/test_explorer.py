import json

from bs4 import BeautifulSoup
from playwright.sync_api import expect

from netrecon import LinkCosts, Network
from netrecon.figures.explorer import explorer_html, explorer_table
from tests.browser import open_tab


def test_the_fragment_holds_the_networks_and_keeps_names_as_text():
    names = ["</script><b>", "Ash", "Elm", "Oak"]
    star = Network(names, [0, 0, 0], [1, 2, 3], [5, 6, 7])
    networks = {("forest", LinkCosts(1, 0.7, 1)): star}
    soup = BeautifulSoup(explorer_html(networks, explorer_table(networks)), "html.parser")
    data = json.loads(soup.find("script", type="application/json").string)
    (market,) = data["markets"]
    assert market["names"] == names
    (view,) = market["views"]
    assert (view["borrowers"], view["amounts"]) == ([1, 2, 3], [5, 6, 7])
    assert dict(zip(data["labels"], view["statistics"], strict=True))["Cost"] == "2.19"


def test_without_scripts_the_fragment_shows_the_opening_setting():
    star = Network(range(7), [0] * 6, range(1, 7), [1] * 6)
    networks = {(x, LinkCosts(1, g, 1)): star for x in ("pnwcr", "forest") for g in (0.5, 0.7, 1)}
    soup = BeautifulSoup(explorer_html(networks, explorer_table(networks)), "html.parser")
    heading, costs, *_ = soup.select(".nr-waiting tr")
    assert heading.get_text().split() == ["pnwcr", "forest"]
    assert costs.get_text().split() == ["Cost", "2.94", "2.94"]


def test_after_back_and_a_reload_the_controls_and_the_picture_agree(browser, tmp_path):
    def star(links):
        return Network(range(7), [0] * links, range(1, links + 1), [1] * links)

    links = {"Mild": {"pnwcr": 2, "forest": 3}, "Realistic": {"pnwcr": 4, "forest": 5}}
    markets = {
        label: {(x, LinkCosts(1, g, 1)): star(k) for x, k in counts.items() for g in (0.7, 1)}
        for label, counts in links.items()
    }
    html = f'<meta charset="utf-8">{explorer_html(markets)}<a href="other.html">On</a>'
    (tmp_path / "page.html").write_text(html, encoding="utf-8")
    (tmp_path / "other.html").write_text("Elsewhere")

    def shown(tab):
        market, method = (x.input_value() for x in tab.locator("input:checked").all())
        expect(tab.get_by_role("status")).to_contain_text(f"{market}: {method} finds")
        expect(tab.locator(".nr-graph line")).to_have_count(links[market][method])
        gamma = tab.locator("input[name=gamma_a]")
        assert gamma.get_attribute("aria-valuetext") == ["0.7", "1"][int(gamma.input_value())]
        return market, method

    with open_tab(browser) as tab:
        tab.goto((tmp_path / "page.html").as_uri())
        tab.get_by_label("Realistic").check()
        tab.get_by_label("forest").check()
        tab.locator("input[name=gamma_a]").press("End")
        assert shown(tab) == ("Realistic", "forest")
        tab.get_by_role("link").click()
        for step in (tab.go_back, tab.reload):
            step()
            shown(tab)
        assert tab.faults == []
