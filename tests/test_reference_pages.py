"""The reference pages say what the code does, and their examples run."""

import csv
import doctest
import re
import shlex
import shutil

import pytest

import netrecon as nr
from netrecon.cli import main
from netrecon.figures.networks import DRAWN_LINKS
from netrecon.files import banks, finding, headers, numbers, rows, sheets, workbooks, writers
from netrecon.methods import METHODS
from netrecon.methods.corner import pnwcr
from netrecon.methods.engine import search
from netrecon.methods.forests import forest
from netrecon.methods.limited import proof
from netrecon.methods.limited import search as limited
from netrecon.methods.proofs import exact, milp, subsets
from netrecon.methods.rivals import anand, fitness, halaj_kok
from tests.helpers import ROOT


def page(name):
    return (ROOT / "book" / "reference" / f"{name}.md").read_text(encoding="utf-8")


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def quoted(name, pattern):
    """Return the code spans in the part of a page that the pattern's group matches."""
    return re.findall("`(.+?)`", " ".join(re.findall(pattern, page(name), re.MULTILINE)))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data" / "inputs", tmp_path / "data" / "inputs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", ["cli", "formats"])
def test_the_commands_run(name, folder):
    commands = "".join(examples(name, "bash")).replace("\\\n", "").splitlines()
    assert commands
    for command in commands:
        assert main(shlex.split(command)[1:]) == 0, command


def test_the_python_example_runs(folder):
    exec("".join(examples("api", "python")), {})
    assert nr.read_network(folder / "links.xlsx").links == 7


def test_the_sampling_example_runs(folder):
    exec("".join(examples("sampling", "python")), {})
    assert nr.Model.load(folder / "model.json").converged


def test_the_experiment_gives_the_output_shown(folder, monkeypatch):
    monkeypatch.setenv("NETRECON_CACHE", str(folder / "cache"))
    source = "\n".join(examples("experiments", "pycon"))
    example = doctest.DocTestParser().get_doctest(source, {}, "experiments", None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted
    assert not outcome.failed


def test_every_public_name_is_documented():
    documented = re.findall(r"(?m)\.\. auto\w+:: (\w+)(?:\(\))?$", page("api"))
    assert sorted(documented) == sorted(nr.__all__)


def test_the_limits_are_those_of_the_code():
    found = re.findall(r"^\| (.+) \| ([\d,]*\d)(?:, .+)? \|$", page("limits"), re.MULTILINE)
    stated = {name.strip("`"): int(limit.replace(",", "")) for name, limit in found}
    assert {name: stated.pop(name) for name in METHODS} == {
        name: method.max_banks for name, method in METHODS.items()
    }
    assert list(stated.values()) == [
        sheets.MAX_BYTES,
        workbooks.MAX_UNPACKED_BYTES,
        rows.MAX_CELLS,
        csv.field_size_limit(),
        banks.MAX_BANKS,
        finding.HEADER_ROWS,
        writers.MAX_MATRIX_BANKS,
        writers.MAX_SHEET_LINKS,
    ]
    assert f"at most {exact.MOST_PER_SIDE} lend" in page("limits")
    assert f"largest {DRAWN_LINKS:,} links" in page("limits")


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("searches", f"| {search.RESTARTS} | How many independent trials"),
        ("searches", f"{exact.NODE_LIMIT:,}; {proof.SMALL_NODE_LIMIT:,} for a small market"),
        ("searches", f"gets {pnwcr.TYPICAL_MOVES:,} moves from either search"),
        ("searches", f"{forest.TYPICAL_MOVES:,} moves from either search"),
        ("searches", f"{limited.TYPICAL_MOVES:,} under terms"),
        ("searches", f"up to {search.LARGEST_BUDGET} times as many"),
        ("searches", f"Up to {subsets.MOST_NODES} together"),
        ("searches", f"no bank exceeds {milp.MOST_UNITS:,} units"),
        ("methods", f"a remainder under {halaj_kok.LAST_PIECE:.1%}"),
        ("methods", f"{anand.REMOVAL_SHARE:.0%} of the steps remove"),
        ("methods", f"{fitness.LINKS_PER_BANK} links per bank, but"),
    ],
)
def test_the_constants_quoted_are_those_of_the_code(name, phrase):
    assert phrase in " ".join(page(name).split())


@pytest.mark.parametrize("role", ["bank", "assets", "liabilities"])
def test_the_headers_listed_are_recognised(role):
    listed = quoted("formats", rf"^\| `{role}` \|(.+)")
    assert listed
    assert all(headers.rank(header, role) for header in listed)


def test_the_spellings_listed_are_read():
    cells = quoted("formats", r"^(.+)\| 7,250\.5 \|")
    assert {numbers.parse(cell, ".") or numbers.parse(cell, ",") for cell in cells} == {7250.5}


def test_every_key_of_the_report_is_explained():
    section = page("formats").split("### The report")[1]
    keys = re.findall("`(.+?)`", " ".join(re.findall(r"^\| (`.+?) \|", section, re.MULTILINE)))
    assert set(keys) == set(nr.reconstruct(nr.Market([1, 0], [0, 1]), "maxent").report())
