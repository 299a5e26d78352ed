"""What the headers prove is refused, and what the amounts suggest is said."""

import numpy as np
import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.files import checks, headers
from tests.helpers import REAL, needs_real_data

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

SIDES = [("Alder", 520, 410), ("Birch", 310, 390), ("Cedar", 448, 253), ("Dune", 275, 500)]


def sheet(header, capital=(900, 700, 650, 600)):
    rows = (f"{name},{a},{b},{own}\n" for (name, a, b), own in zip(SIDES, capital, strict=True))
    return f"{header}\n{''.join(rows)}"


def told(market):
    return " ".join(market.notices)


@pytest.mark.parametrize(
    ("scale", "spellings"),
    [
        (
            "thousands",
            [
                "th USD",
                "(€k)",
                "$'000",
                "in thousands",
                "TEUR",
                "kEUR",
                "T€",
                "in 1000",
                "Tsd. EUR",
            ],
        ),
        ("millions", ["m USD", "(€M)", "$MM", "EURm", "Mio. EUR", "MEUR", "USD mil", "mn"]),
        ("billions", ["(€B)", "USD B", "$bn", "Mrd. EUR", "billions", "EURbn", "busd", "eur_b"]),
        (None, ["(B)", "2023", "EUR", "3m tenor", "4th quarter", "2000"]),
    ],
)
def test_the_spellings_of_a_scale(scale, spellings):
    assert [headers.unit(f"Equity {x}").scale for x in spellings] == [scale] * len(spellings)


@pytest.mark.parametrize(
    ("text", "options", "units"),
    [
        (sheet("bank,assets th USD,liabilities th USD,Equity m USD"), {}, "thousands.*millions"),
        (sheet("bank,assets (EUR m),liabilities (EUR m),Equity (USD m)"), {}, "EUR.*USD"),
        (sheet("bank,assets,liabilities,Equity\n,EUR m,EUR m,EUR bn"), {}, "millions.*billions"),
        (
            "Item,Unit,A,B\nassets,EUR m,1,2\nliabilities,EUR m,2,1\nEquity,EUR bn,1,1\n",
            {},
            "millions.*billions",
        ),
        (
            "bank,item,unit,value\nA,x,th,1\nA,y,th,2\nA,Equity,mn,1\nB,x,th,2\nB,y,th,1\n",
            {"assets": "x", "liabilities": "y"},
            "thousands.*millions",
        ),
    ],
)
def test_capital_in_another_unit_is_never_read(file, text, options, units):
    assert nr.read_market(file(text), **options).capital is None
    chosen = next(x for x in text.replace("\n", ",").split(",") if x.startswith("Equity"))
    with pytest.raises(nr.InputError, match=units):
        nr.read_market(file(text), capital=chosen, **options)


def test_a_row_of_units_that_parts_the_sides_is_refused(file):
    with pytest.raises(nr.InputError, match="millions.*billions"):
        nr.read_market(file("bank,assets,liabilities\n,EUR m,EUR bn\nA,900,1\nB,1000,0.9\n"))


@pytest.mark.parametrize("header", ["CET1 ratio", "Tier 1 (%)", "cet1_pct", "Kernkapital-Quote"])
def test_a_ratio_is_refused_as_capital(file, header):
    path = file(sheet(f"bank,assets,liabilities,{header}", (13.1, 14.6, 12.2, 15.8)))
    with pytest.raises(nr.InputError, match="holds a ratio.*--capital"):
        nr.read_market(path, capital=header)


@pytest.mark.parametrize(
    "header",
    [
        "bank,assets (C$ m),liabilities (CAD m),capital (CAD m)",
        "bank,assets ($),liabilities ($),capital (USD)",
        "bank,assets,liabilities,Tier 1 for the leverage ratio",
        "bank,Assets (A),Liabilities (B),Capital (C)",
    ],
)
def test_headers_that_prove_no_fault_are_read(file, header):
    assert nr.read_market(file(sheet(header)), capital=4).capital.sum() == 2850


@pytest.mark.parametrize(
    ("capital", "notice"),
    [
        ((13.1, 14.6, 12.2, 15.8), "column 'CET1' looks like a ratio: it is 12.2 to 15.8"),
        ((0.131, 0.146, 0.122, 0.158), "looks like a ratio"),
        ((0.9, 0.7, 0.65, 2), "Lending is 138 to 689 times capital at 'Cedar', 'Alder'"),
        ((900, 0.7, 650, 600), "Lending is 443 times capital at 'Birch', which"),
    ],
)
def test_implausible_capital_is_read_with_a_warning(file, capital, notice):
    with pytest.warns(nr.Notice) as caught:
        market = nr.read_market(file(sheet("bank,assets,liabilities,CET1", capital)))
    assert market.capital.tolist() == list(capital)
    assert any(notice in str(warning.message) for warning in caught)


def test_a_ratio_is_noticed_beside_small_amounts(file):
    rows = "A,95,15,13.1\nB,1.2,74,17.5\nC,20,24.2,14.0\nD,0.4,1.4,19.2\nE,3,5,12.4\n"
    assert "looks like a ratio" in told(
        nr.read_market(file("bank,assets,liabilities,CET1\n" + rows))
    )


def test_sound_capital_gets_no_warning(file):
    assert nr.read_market(file(sheet("bank,assets,liabilities,capital"))).notices == ()
    for name in ("inputs/own_market", "inputs/from_r", "markets/capital100"):
        assert "(--capital)" not in told(nr.read_market(data_path(f"{name}.csv")))


@needs_real_data
@pytest.mark.parametrize("name", ["eba2011_76", "eba2020"])
def test_real_capital_gets_no_warning(name):
    notices = told(nr.read_market(REAL / f"{name}.csv", liabilities="assets"))
    assert "(--capital)" not in notices
    assert "like a total" not in notices


@pytest.mark.parametrize(
    "text",
    [
        "Item,XQ,A,B\nassets,20191231,4e7,2e7\nliabilities,20191231,2e7,4e7\n",
        "Item,XQ,A,B\nassets,6,40,25\nliabilities,6,25,40\nStaff,6,3,4\n",
        "bank,assets,liabilities\nXQ,201912,201912\nA,301900,1\nB,1,301900\n",
        "bank,assets,liabilities,capital\nXQ,6,6,6\nA,40,25,50\nB,25,40,50\n",
    ],
)
def test_a_bank_with_one_value_throughout_is_named(file, text):
    path = file(text)
    with pytest.warns(nr.Notice, match="same value for every item.*'XQ: "):
        assert "XQ" in nr.read_market(path).names
    assert nr.read_market(path, exclude="XQ").names == ("A", "B")


def test_two_equal_sides_are_no_cause_for_a_warning(file):
    assert nr.read_market(file("bank,assets,liabilities\nA,9,9\nB,7,5\nC,5,7\n")).notices == ()


def test_a_network_fits_better_turned_only_if_it_is_the_wrong_way_round():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        loans = np.outer(*rng.lognormal(0, 1.5, (2, 20))) * (1 - np.eye(20))
        market = nr.Network.from_matrix(loans).to_market()
        earlier = 1000 * loans * rng.lognormal(0, 0.3, loans.shape)
        assert not checks.fits_better_turned(nr.Network.from_matrix(earlier), market)
        assert checks.fits_better_turned(nr.Network.from_matrix(earlier.T), market)
        assert not checks.fits_better_turned(nr.Network.from_matrix(loans + loans.T), market)


@needs_real_data
def test_a_part_of_a_real_network_is_seen_to_be_turned():
    network = nr.read_network(REAL / "bis_lbs_2023q4_reporters.csv")
    earlier, market = nr.read_network(REAL / "bis_lbs_2007q4_reporters.csv"), network.to_market()
    assert not checks.fits_better_turned(earlier, market)
    turned = nr.Network.from_matrix(earlier.to_numpy().T, earlier.names)
    assert checks.fits_better_turned(turned, market)


def test_last_period_s_network_is_checked_too():
    loans = np.array([[0, 35, 55], [6, 0, 14], [4, 6, 0]])
    market = nr.Network.from_matrix(loans).to_market()
    for previous, expected in ((loans, False), (loans.T, True)):
        result = nr.reconstruct(market, "maxent", terms=nr.Terms(previous=previous))
        assert ("turned round" in " ".join(result.notices)) == expected
