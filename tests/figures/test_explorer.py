import json

from bs4 import BeautifulSoup

from netrecon import LinkCosts, Network
from netrecon.figures.explorer import explorer_html, explorer_table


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
