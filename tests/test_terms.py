"""Giving terms, and what is refused."""

import json
import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest

import netrecon as nr
from netrecon.cli import main
from netrecon.files import pairs
from netrecon.methods import METHODS
from netrecon.methods.run import TERM_NAMES, Outcome, Run
from netrecon.reconstruction import to_result
from netrecon.terms.given import MOST_BANKS, Terms
from tests.helpers import REAL, ROOT, needs_real_data

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

NAMES = ["Ash", "Elm", "Oak", "Yew"]
MARKET = nr.Market([6, 4, 3, 2], [3, 4, 4, 4], NAMES, capital=[12, 8, 8, 8])
PAGE = (ROOT / "book" / "reference" / "terms.md").read_text(encoding="utf-8")


def cell(value, at=(0, 1)):
    matrix = np.full((4, 4), np.nan)
    matrix[at] = value
    return matrix


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "pairs.csv").write_text(text, encoding=encoding)
        return tmp_path / "pairs.csv"

    return write


def test_files_frames_and_arrays_give_the_same_terms(table, tmp_path):
    arrays = {"amount": cell(1.5), "max": cell(0, (1, 2)), "rate": cell(-0.025, (2, 0))}
    frame = pd.DataFrame(
        [("Ash", "Elm", 1.5, np.inf, None), ("Elm", "Oak", None, 0, None)]
        + [("Oak", "Ash", None, None, -0.025)],
        columns=["lender", "borrower", "amount", "max", "rate"],
    )
    frame.to_excel(tmp_path / "pairs.xlsx", startrow=2)
    european = table(
        "Große Kredite\n\nCreditor;Debtor;Known amount (EUR);Maximum amount;Interest rate;Remark\n"
        "Ash;Elm;€ 1,5;n/a;;seen\nElm;Oak;;-;;\nOak;Ash;;;-2,5 %;\nTotal;;1,5;;;\n"
        "Source: none\n",
        "cp1252",
    )
    labelled = {k: pd.DataFrame(x, NAMES, NAMES).iloc[::-1, :3] for k, x in arrays.items()}
    sources = [frame, frame.set_index(["lender", "borrower"]), tmp_path / "pairs.xlsx", european]
    expected = Terms(**arrays).resolve(MARKET)
    for terms in (Terms(**labelled), *(Terms(pairs=source) for source in sources)):
        found = terms.resolve(MARKET)
        assert found.kinds == {"amount", "forbidden", "rate"}
        for name in ("known", "upper", "rate"):
            assert np.array_equal(getattr(found, name), getattr(expected, name))
    assert any("'Remark'" in notice for notice in found.notices)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lender,borrower,max\nAsh,Elmm,1", "lacks: 'Elmm'.*meant to be 'Elm'"),
        ("lender,borrower,max\nAsh,Fir,", "lacks: 'Fir'"),
        ("lender,borrower,max,rate\nAsh,Elm,1,\nAsh,Elm,,2", "'Ash' to 'Elm' is repeated.*2 and 3"),
        (
            "lender,borrower,amount,max\nAsh,Elm,2,1",
            "2 from 'Ash' to 'Elm' is above its limit of 1",
        ),
        ("lender,borrower,amount\nAsh,Elm,3.5", "above its limit of 3"),
        ("lender,borrower,amount\nAsh,Ash,1", "loan to itself"),
        ("lender,borrower,amount\nYew,Ash,2\nYew,Elm,0.5", "'Yew' lends 2 in all.*exceed by 0.5"),
        ("lender,borrower,link_cost\nAsh,Elm,-1", "negative"),
        ("lender,borrower,rate\nAsh,Elm,low", "Row 2.*not a number"),
        ("lender,borrower,max\nAsh,,1", "no borrower"),
        ("lender,borrower,distance\nAsh,Elm,1", "at least one of amount"),
        ("lender,borrower,max,limit\nAsh,Elm,1,1", "More than one column could be max"),
        ("lender,borrower,max\nAsh,Elm,0\nAsh,Oak,1", "'Ash' must lend 6.*at most 4.*2 short"),
    ],
)
def test_a_faulty_table_is_refused(table, text, message):
    with pytest.raises(nr.InputError, match=message):
        nr.reconstruct(MARKET, terms=Terms(0.25, table(text)))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"limit": 0}, "above zero"),
        ({"limit": float("nan")}, "limit, .* must be a number"),
        ({"new_link_cost": 1}, "needs previous"),
        ({"previous": np.zeros((4, 4)), "new_link_cost": -1}, "at least 0"),
        ({"max": np.ones((3, 3))}, "3 rows, but there are 4"),
        ({"max": [1, 2]}, "square"),
        ({"max": np.ones((4, 4), bool)}, "True and False"),
        ({"amount": cell(-1)}, "negative"),
        ({"rate": cell(np.inf)}, "too large"),
        ({"pairs": [("Ash", "Elm", 1)]}, "file or a DataFrame"),
        ({"previous": nr.Network(["P", "Q"], [0], [1], [1]), "new_link_cost": 1}, "lacks 'P', 'Q'"),
    ],
)
def test_faulty_arguments_are_refused(given, message):
    with pytest.raises(nr.InputError, match=message):
        nr.reconstruct(MARKET, terms=Terms(**given))


def test_banks_that_fall_short_only_together_are_named():
    market = nr.Market([3, 3, 2, 0, 0, 0], [0, 0, 0, 4, 2, 2])
    most = np.full((6, 6), np.nan)
    most[:2, 4:] = 0
    with pytest.raises(nr.InputError, match="'B1', 'B2' must together lend 6.*at most 4.*2 short"):
        nr.reconstruct(market, terms=Terms(max=most))


def test_the_limit_needs_the_capital_of_lenders_only():
    with pytest.raises(nr.InputError, match="needs each bank's capital"):
        nr.reconstruct(nr.Market([1, 0], [0, 1]), terms=Terms(0.5))
    with pytest.raises(nr.InputError, match="capital of 'B1'"):
        nr.reconstruct(nr.Market([1, 0], [0, 1], capital=[None, 2]), terms=Terms(0.5))
    with pytest.raises(nr.InputError, match="'B1' must lend 1 but can lend at most 0"):
        nr.reconstruct(nr.Market([1, 0], [0, 1], capital=[-2, 2]), terms=Terms(0.5))
    assert nr.reconstruct(nr.Market([1, 0], [0, 1], capital=[2, None]), terms=Terms(0.5)).optimal


@pytest.mark.parametrize("sides", [([10, 1], [0, 1]), ([0, 1], [10, 1])])
def test_the_outside_counterparty_has_no_limit(sides):
    result = nr.reconstruct(nr.Market(*sides, capital=[4, 4]), terms=Terms(0.25))
    assert result.network.amounts.max() >= 9


def test_a_market_that_is_too_large_is_refused():
    market = nr.Market(*[np.ones(MOST_BANKS + 1)] * 2, capital=np.ones(MOST_BANKS + 1))
    with pytest.raises(nr.InputError, match=f"at most {MOST_BANKS:,} banks"):
        nr.reconstruct(market, terms=Terms(1))
    assert f"More than {MOST_BANKS:,} banks" in PAGE


@pytest.mark.parametrize("share", [0.5, 1])
@pytest.mark.parametrize("method", ["forest", "maxent"])
def test_known_loans_that_are_floats_may_use_up_a_total(method, share):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        truth = rng.lognormal(0, 2, (8, 8)) * (rng.random((8, 8)) < 0.4) * (1 - np.eye(8))
        told = (truth > 0) & (rng.random((8, 8)) < share)
        terms = Terms(amount=np.where(told, truth, np.nan))
        options = {"effort": 0.01} if method == "forest" else {}
        result = nr.reconstruct(
            nr.Network.from_matrix(truth).to_market(), method, terms=terms, **options
        )
        assert result.converged
        assert result.network.to_numpy()[told] == pytest.approx(truth[told], rel=1e-12)
        assert result.lower_bound is None or result.lower_bound <= result.cost


ONE_OF_EACH = {
    "limit": {"limit": 0.25},
    "amount": {"amount": cell(1)},
    "max": {"max": cell(1)},
    "forbidden": {"max": cell(0)},
    "link_cost": {"link_cost": cell(1)},
    "rate": {"rate": cell(1)},
    "previous": {"previous": 1 - np.eye(4)},
    "new_link_cost": {"previous": 1 - np.eye(4), "new_link_cost": 1},
}


@pytest.mark.parametrize("kind", TERM_NAMES)
def test_each_method_honours_a_term_or_names_one_that_does(kind):
    section = PAGE.split("## Which method takes which")[1]
    able = re.findall("`(.+?)`", re.search(rf"^\| `{kind}`.*?\|(.+)", section, re.MULTILINE)[1])
    for method in METHODS:
        assert (kind in getattr(METHODS[method].load(terms=True), "honours", ())) == (
            method in able
        )
        if method not in able:
            with pytest.raises(nr.InputError, match=f"cannot honour.*se .*{able[0]}"):
                nr.reconstruct(MARKET, method, terms=Terms(**ONE_OF_EACH[kind]))
    assert nr.reconstruct(MARKET, able[0], terms=Terms(**ONE_OF_EACH[kind])).terms == (kind,)


def test_empty_terms_change_nothing():
    one, two = (nr.reconstruct(MARKET, "anand", terms=x).network for x in (None, Terms()))
    assert np.array_equal(one.to_numpy(), two.to_numpy())


@pytest.mark.parametrize(
    ("kind", "fault"), [("max", "above"), ("forbidden", "forbidden"), ("amount", "not the known")]
)
def test_a_network_that_breaks_a_term_is_never_returned(kind, fault):
    run = Run(nr.LinkCosts(), np.random.default_rng(0))
    run.terms = Terms(**ONE_OF_EACH[kind]).resolve(MARKET)
    for method in ("nwcr", "maxent"):
        network = nr.reconstruct(MARKET, method).network
        assert network.to_numpy()[0, 1] > 1
        with pytest.raises(RuntimeError, match=f"from 'Ash' to 'Elm' is {fault}"):
            to_result(MARKET, method, 0, run, Outcome(network))


def test_the_report_gives_the_parts_of_the_cost():
    market = nr.Market([5, 0, 0], [0, 3, 2], ["<Ash>", "Elm", "Oak"], capital=[12, 1, 1])
    previous = pd.DataFrame({"lender": ["<Ash>", "<Gone>"], "borrower": "Elm", "amount": 1})
    ones = np.ones((3, 3))
    terms = Terms(0.25, link_cost=2 * ones, rate=-3 * ones, previous=previous, new_link_cost=0.5)
    result = nr.reconstruct(market, costs=nr.LinkCosts(1, 0.5, 1), terms=terms)
    report = json.loads(json.dumps(result.report()))
    assert report["cost_parts"] == {"links": 1.5, "link_cost": 4, "new_link_cost": 0.5, "rate": -15}
    assert (report["cost"], report["links_at_limit"], report["gap"]) == (-9, 1, 0)
    assert "&lt;Gone&gt;" in result._repr_html_()
    assert "<Gone>" in str(result)


def test_the_headers_listed_are_recognised():
    rows = re.findall(r"^\| `(\w+)` \| (`[A-Z].+) \|$", PAGE, re.MULTILINE)
    assert tuple(role for role, _ in rows) == pairs.COLUMNS
    for role, listed in rows:
        assert {pairs.term_in(header) for header in re.findall("`(.+?)`", listed)} == {role}


def test_the_reference_examples_run(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "data" / "inputs", tmp_path / "data" / "inputs")
    monkeypatch.chdir(tmp_path)
    shell, python = (
        re.search(rf"```{x}\n(.*?)```", PAGE, re.DOTALL)[1] for x in ("bash", "python")
    )
    for command in shell.replace("\\\n", "").splitlines():
        assert main([*shlex.split(command)[1:], "--effort", "0.05"]) == 0
    links = nr.read_network("next.csv").to_frame().set_index(["lender", "borrower"]).amount
    assert links["Fir", "Hazel"] == 150
    assert ("Birch", "Elm") not in links
    exec(python, {})
    assert main(["reconstruct", "data/inputs/own_market.csv", "--limit=0.01", "--out=no.csv"]) == 2
    assert "'Fir' must lend 754" in capsys.readouterr().err
    assert not (tmp_path / "no.csv").exists()


@needs_real_data
def test_a_real_bank_with_too_little_capital_is_named():
    market = nr.read_market(REAL / "eba2020.csv", assets="assets", liabilities="assets")
    with pytest.raises(nr.InputError, match="'SFIL' must lend 47,327.* 5,858.* short"):
        nr.reconstruct(market, terms=Terms(0.25))
