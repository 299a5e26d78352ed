"""The assignments' checks pass their solutions, and say what is wrong with typical mistakes."""

import ast
import re
import tomllib

import jupytext
import pytest

import netrecon as nr
from netrecon.generators import artificial_market
from tests.helpers import ROOT

#: For each assignment: a piece of its solution, a mistake in its place, and a part of the message.
MISTAKES = {
    "method": [
        ("(1, 1 - alpha, gamma_l)", "(1, 1 - alpha, gamma_a)", "the borrowers' side"),
        ("gamma**k for", "gamma ** (k + 1) for", "first link has no discount"),
        ("gamma**k for", "gamma**k * (1 - gamma) / (1 - gamma) for", "divides by zero"),
        ("for lender in rows:", "for lender in assets:", "do not follow the order"),
        ("amount = min(left, needs)", "amount = left", "add up to"),
        ("left = assets[lender]", "left = assets.pop(lender)", "Work on a copy"),
        ("rng.sample(range(len(order) - length + 1), 2)", "0, rng.randrange(2)", "where it was"),
        ("length + 1), 2)", "length), 2)", "never reaches"),
        ("rng.randint(1, 3)", "random.randint(1, 3)", "Draw only from rng"),
        ("temperature > 0 and ", "", "at a temperature of 0"),
        ("rng.random() < math.exp", "rng.random() > math.exp", "Heat should"),
        ("orders, current = candidate, cost", "current = cost", "above the bound"),
        ("return best, history", "return links, history", "need not be the last"),
        ("history.append(current)", "history.append(cost)", "rises at a temperature of zero"),
    ],
    "experiment": [
        ("return math.sqrt(d)", "return 1 / d", "not of the last"),
        ("return math.sqrt(d)", "return (1 - 0.8**d) / 0.2", "the paper's own curve"),
        ("for k in range(10))", "for k in range(9))", "add up ten links"),
        ("gamma_a=gamma, gamma_l=gamma", "gamma_a=gamma", "on both sides"),
        ("market=kind, ", 'market={"banks": 5}, ', "kind of market"),
        (", bounds=True", "", "lower bounds"),
        ("values[first] - values[second]", "values[second] - values[first]", "first setting less"),
        ("gaps.sem()", "values[first].sem()", "Pair the rows"),
        ("stats.t.ppf(0.975, len(gaps) - 1)", "1.96", "wrong width"),
    ],
}


def cells_of(name):
    return jupytext.read(ROOT / "assignments" / f"{name}.py").cells


def work(name, old="", new="", hidden=True, until=None):
    """Run an assignment's solutions and checks, with ``new`` in place of ``old``."""
    names = {}
    for cell in cells_of(name):
        if cell.cell_type != "code":
            continue
        source = cell.source if hidden else cell.source.partition("### BEGIN HIDDEN TESTS")[0]
        exec(source.replace(old, new) if cell.metadata.nbgrader["solution"] else source, names)
        if cell.metadata.nbgrader["grade_id"] == until:
            break
    return names


@pytest.mark.parametrize("name", MISTAKES)
def test_the_solutions_pass_every_check(name):
    names = work(name, "markets, 12, seed", "markets, 2, seed")
    for cell in cells_of(name):  # nbgrader would read a check's last value as partial credit.
        if cell.cell_type == "code" and cell.metadata.nbgrader["grade"]:
            last = ast.parse(cell.source).body[-1]
            assert not isinstance(last, ast.Expr) or eval(ast.unparse(last), names) is None


@pytest.mark.parametrize(
    ("name", "old", "new", "message"), [(k, *x) for k, rows in MISTAKES.items() for x in rows]
)
def test_a_visible_check_says_what_is_wrong(name, old, new, message):
    with pytest.raises(AssertionError, match=message):
        work(name, old, new, hidden=False)


@pytest.mark.parametrize("name", MISTAKES)
def test_the_marking_uses_the_id_under_which_work_was_handed_in(name, tmp_path, monkeypatch):
    own = work(name, '"example"', '" AB12 "', until="check_id")
    (tmp_path / "ab12" / name).mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "ab12" / name)
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    with pytest.raises(AssertionError, match="handed in by ab12, but uses the ID example"):
        work(name, until="check_id")
    drawn = "assets" if name == "method" else "seed"
    assert work(name, until="market")[drawn] == own[drawn]


def test_each_id_gives_a_possible_market_of_its_own():
    ids = ["0", "三菱", *(f"s{number}" for number in range(200))]
    draw_market = work("method", until="market")["draw_market"]
    markets = [nr.Market(*draw_market(key)) for key in ids]
    assert len({tuple(market.assets) for market in markets if not market.notices}) == len(ids)
    draw_kind = work("experiment", until="market")["draw_kind"]
    markets = [artificial_market(seed=[seed, 0], **kind) for kind, seed in map(draw_kind, ids)]
    assert len({tuple(market.assets) for market in markets}) == len(ids)


@pytest.mark.parametrize("name", MISTAKES)
def test_solutions_stand_only_where_nbgrader_removes_them(name):
    marks = [(cell, cell.metadata.get("nbgrader", {})) for cell in cells_of(name)]
    for cell, mark in marks:
        if cell.cell_type == "code":
            assert bool(re.search("(?s)BEGIN SOL.*END SOL", cell.source)) == mark["solution"]
    assert sum(mark.get("points", 0) for _, mark in marks) == 20


def test_the_wheel_has_no_assignments():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    wheel = build["targets"]["wheel"]
    assert not any("assignments" in x for x in [*wheel["only-include"], *wheel["force-include"]])
