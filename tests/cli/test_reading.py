"""Files that were once misread, each file's own options, and advice that can be followed.

All the names and numbers in ``inputs/`` are invented.
"""

import io
import json
import re
import shlex
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import netrecon as nr
from netrecon.cli import main, reading

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

#: Every draw of this method has the same losses in these markets, and it starts at once.
QUICK = "--method halaj-kok --ensemble 4"


@pytest.fixture
def run(run, tmp_path, capsys):
    """As for the other commands, but among more files and with a shell's quoting."""
    shutil.copytree(Path(__file__).parent / "inputs", tmp_path, dirs_exist_ok=True)
    return lambda command: (main(shlex.split(command)), *capsys.readouterr())


def losses(out):
    return pd.read_csv(io.StringIO(out)).iloc[:, 1].tolist()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("capital_scale.csv", "thousands.*millions"),
        ("capital_scale_B.csv --capital 'Capital (€B)'", "millions.*billions"),
        ("capital_ratio.csv --capital 'CET1 ratio (%)'", "holds a ratio"),
        ("capital_scale.csv --capital 4 --network latin2_links.csv", "thousands.*millions"),
    ],
)
def test_capital_that_its_header_disproves_is_refused(run, arguments, cause):
    status, out, err = run(f"stress {arguments}")
    assert (status, out) == (2, "")
    assert re.search(cause, err)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("capital_scale_right.csv", [41_000, 39_000, 25_300, 50_000]),
        ("capital_ratio.csv --capital 'CET1 amount held'", [410, 390, 253, 500]),
        ("share_capital.csv --capital '2. Reserves and Surplus'", [410, 390, 253, 500]),
    ],
)
def test_the_right_capital_gives_the_right_losses(run, arguments, expected):
    status, out, err = run(f"stress {arguments} {QUICK}")
    assert (status, losses(out)) == (0, expected)
    assert "times capital" not in err


def test_paid_up_shares_alone_get_a_warning(run):
    assert "Lending is 22 to 75 times capital" in run(f"stress share_capital.csv {QUICK}")[2]


@pytest.mark.parametrize(
    ("name", "banks", "total"),
    [
        ("plural_bank.csv", 6, 25_031),
        ("plural_bank_twin.csv", 5, 25_645),
        ("code_columns.csv", 4, 155_301_000),
        ("styles_capital_s.xlsx", 3, 128),
        ("odd_style.xlsx", 3, 128),
        ("two_row_header.csv --assets 'Sent Amount (million)' --liabilities 6", 4, 2032.2),
        ("two_row_total.csv", 5, 25_930),
        ("two_row_merged.xlsx", 5, 25_930),
        ("codes.csv", 5, 25_930),
        ("column_numbers.csv", 5, 25_930),
        ("previous_year.csv --exclude 'Previous year'", 5, 25_930),
        ("top2.csv --exclude 'Top 2'", 5, 25_930),
        ("largest.csv --exclude Average --exclude Largest", 5, 25_930),
        ("total_restated.csv --exclude 'Total (in bn)'", 4, 203_220),
        ("net.csv --assets Assets", 5, 25_930),
        ("blank_zero.csv --missing-as-zero", 5, 110),
    ],
)
def test_no_bank_is_lost_or_added(run, name, banks, total):
    assert run(f"reconstruct {name} --method nwcr --out links.csv")[0] == 0
    network = nr.read_network("links.csv")
    assert (len(network), network.amounts.sum()) == (banks, pytest.approx(total))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (
            "reconstruct two_row_header.csv --assets Sent --liabilities Received",
            "'Sent Number of payments'.*'Sent Amount .million.'.*--assets",
        ),
        ("reconstruct previous_year.csv", "'Previous year'.*--exclude"),
        ("reconstruct top2.csv", "'Top 2'.*--exclude"),
        ("reconstruct largest.csv --exclude Average", "'Largest'.*--exclude"),
        ("reconstruct total_restated.csv", "'Total .in bn.'.*--exclude"),
        ("reconstruct mixed_currency.csv", "'Currency' holds 'EUR', 'SEK', 'GBP'"),
        ("reconstruct mixed_units.csv", "'Unit' holds 'millions', 'thousands'"),
        ("describe mixed_currency_links.csv", "'currency' holds 'EUR', 'JPY'"),
        ("reconstruct net.csv", "'Net interbank assets'.*'Assets'.*--assets"),
        ("reconstruct same_name.csv", "'First Bank'.*two banks share a name"),
        ("describe repeat_payments.csv", "'Alder' to 'Birch'.*--sum-repeats"),
        ("reconstruct blank_zero.csv", "'Birch'.*'Cedar'.*--missing-as-zero"),
        ("reconstruct negatives.csv", "'Birch'.*'Dune'.*'Fir'"),
        ("describe sector_matrix.csv", "are 'D01'.*rows' and columns' labels differ"),
        ("reconstruct banks.dta", "Stata.*CSV"),
    ],
)
def test_nothing_is_passed_over_in_silence(run, command, cause):
    status, out, err = run(command)
    assert (status, out) == (2, "")
    assert re.search(cause, err)
    assert "--where" not in err


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("repeat_payments.csv --sum-repeats", (4, 7, 885)),
        ("pivot_links.csv", (4, 5, 22_877)),
        ("stored_world.graphml", (8, 12, 32)),
    ],
)
def test_no_link_is_lost_or_added(run, fitted, arguments, expected):
    run(f"fit {arguments}")
    assert (len(fitted[0]), fitted[0].links, fitted[0].amounts.sum()) == expected


def test_a_list_s_direction_is_said_and_can_be_turned(run, fitted):
    flags = run("fit amount_owed.csv")[2].split("turn the links with ")[1].split(".")[0]
    assert "lenders were read" not in run(f"fit amount_owed.csv {flags}")[2]
    assert fitted[0].to_frame().iloc[0].tolist() == ["Alder", "Birch", 9100]
    assert fitted[2].to_frame().iloc[0].tolist() == ["Birch", "Alder", 9100]
    with pytest.warns(nr.Notice, match="'amount owed'"):
        nr.read_network("amount_owed.csv")


def test_names_that_differ_only_in_case_are_pointed_out(run):
    assert "'Alder', 'ALDER'" in run("reconstruct case_duplicate.csv --method nwcr")[2]


def test_reserves_beside_capital_are_named(run):
    assert "not from '2. Reserves and Surplus'" in run(f"stress paid_up.csv {QUICK}")[2]
    sheet = pd.read_csv("paid_up.csv")
    sheet.iloc[:, :3].assign(capital=sheet.iloc[:, 3:].sum(axis=1)).to_csv("x.csv", index=False)
    _, out, err = run(f"stress x.csv {QUICK}")
    assert (losses(out), "not from" in err) == ([400, 820, 300, 480], False)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("capital_only.csv --network owes_matrix.csv --rows borrowers", [10, 41, 69]),
        ("sheets_unequal.csv --network owes_matrix.csv --network-rows borrowers", [10, 41, 69]),
        ("ring_banks.csv --network ring_no_labels.csv", [7, 7, 7]),
        ("ring_banks.csv --network ring_no_labels.csv --network-no-labels", [7, 7, 7]),
        ("comma3.csv --decimal comma --network comma3_links.csv", [4.104, 3.907, 2.531, 5.013]),
        ("latin2.csv --encoding iso8859_2 --network latin2_links.csv", [41, 39, 25, 50]),
        (
            "sample_sheets.csv --network sample_owes.csv --rows borrowers",
            [67, 344, 210, 1007, 1718, 5449, 3814, 922],
        ),
    ],
)
def test_losses_on_a_known_network(run, arguments, expected):
    status, out, err = run(f"stress {arguments}")
    assert (status, losses(out)) == (0, expected)
    assert "turned round" not in err


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Institution;CET1\nAlder;500\nBirch;500\nCedar;500\nTotal;1500\n", ""),
        ("bank,assets,capital\nAlder,1,500\nBirch,1,500\nCedar,1,500\n", ""),
        ("bank,assets,liabilities,capital\nAlder,,1,500\nBirch,1,-1,500\nCedar,1,1,500\n", ""),
        ("Item,Alder,Birch,Cedar\nStaff,7,8,9\nEquity,500,500,500\n", ""),
        ("bank,item,value\nAlder,K,500\nBirch,K,500\nCedar,K,500\nCedar,J,1\n", "--capital K"),
        (
            "bank,year,own\nAlder,1,5\nAlder,2,500\nBirch,2,500\nCedar,2,500\n",
            "--capital own --where year=2",
        ),
    ],
)
def test_a_known_network_needs_only_capital(run, monkeypatch, content, options):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content.encode())))
    status, out, err = run(f"stress - {options} --network owes_matrix.csv --rows borrowers")
    assert (status, losses(out)) == (0, [10, 41, 69])
    assert "Only capital was read" in err


def test_the_outside_counterparty_of_a_written_network_needs_no_capital(run):
    assert run("reconstruct sheets_unequal.csv --method nwcr --out links.csv")[0] == 0
    alone, whole = (
        run(f"stress {x}.csv --network links.csv") for x in ("capital_only", "sheets_unequal")
    )
    assert losses(alone[1]) == losses(whole[1]) == [10, 60, 150]


@pytest.mark.parametrize(
    "flag",
    ["--method cimini", "--ensemble 200", "--seed 0", "--workers 1", "--effort 2", "--density 0.5"]
    + ["--limit 0.25", "--model x.json", "--pairs own_pairs.csv", "--previous owes_matrix.csv"],
)
def test_a_known_network_refuses_what_it_would_ignore(run, flag):
    status, _, err = run(f"stress sheets_unequal.csv --network owes_matrix.csv {flag}")
    assert status == 2
    assert f"leave out {flag.split()[0]}" in err


@pytest.mark.parametrize(
    "command",
    [
        "stress ring_banks.csv --rows lenders",
        "stress ring_banks.csv --network-sheet 1",
        "stress ring_banks.csv --network ring_no_labels.csv --pairs-sheet 1",
        "reconstruct ring_banks.csv --previous-no-labels",
        "fit observed_links.csv --previous-where a=b",
    ],
)
def test_a_file_s_option_needs_the_file(run, command):
    status, _, err = run(command)
    assert status == 2
    assert " needs --" in err


def test_what_netrecon_wrote_is_read_whatever_the_market_s_options(run):
    flags = "--previous latin2_links.csv --new-link-cost 1 --method exact --report report.json"
    status, _, err = run(f"reconstruct latin2.csv --encoding iso8859_2 {flags}")
    assert (status, "lacks" in err) == (0, False)
    assert json.loads(Path("report.json").read_text("utf-8"))["cost_parts"]["new_link_cost"] == 0


def test_the_market_s_options_settle_what_another_file_leaves_open(run):
    Path("links.csv").write_text("from;to;value\nŁąka;Żuraw;1,250\n", "iso8859_2")
    command = "stress latin2.csv --encoding iso8859_2 --decimal comma --network links.csv"
    assert losses(run(command)[1]) == [0, 1.25, 0, 0]
    assert losses(run(f"{command} --network-decimal point")[1])[1] == 1250


@pytest.fixture
def fitted(monkeypatch):
    """Gather the networks that ``netrecon fit`` is given, and fit nothing."""
    networks = []

    def fit(network, previous, **_):
        networks.extend((network, previous))
        raise KeyboardInterrupt

    monkeypatch.setattr("netrecon.cli.fit.fit", fit)
    return networks


@pytest.mark.parametrize("name", ["old.csv", "old.xlsx", "old.graphml", "matrix.csv", "same.txt"])
def test_fit_reads_an_earlier_network_of_any_layout(run, fitted, name):
    Path("same.txt").write_text("i|j|z\nA|B|1,250\nB|A|2\nX|A|1\n")
    network = nr.Network(["A", "B"], [0, 1], [1, 0], [1.25, 2])
    if name != "same.txt":
        nr.write_network(network, name, matrix=name == "matrix.csv")
    flags = "--lender i --borrower j --amount z --separator '|' --decimal comma --exclude X"
    run(f"fit same.txt {flags} --previous {name}")
    assert [x.to_numpy().tolist() for x in fitted] == [network.to_numpy().tolist()] * 2


def test_fit_turns_an_earlier_matrix_unless_it_says_which_way_it_runs(run, fitted):
    nr.write_network(nr.read_network("owes_matrix.csv", rows="borrowers"), "old.csv", matrix=True)
    for name in ("owes_matrix.csv", "old.csv"):
        run(f"fit owes_matrix.csv --rows borrowers --previous {name}")
    assert [x.assets.tolist() for x in fitted] == [[90, 20, 10]] * 4


LIST = "lender,borrower,amount\nAlder,Birch,35\nAlder,Cedar,55\nBirch,Cedar,14\n"
#: A file that is refused or doubted, an option that its message advises, and the value to give it.
NETWORK_FAULTS = [
    (",Alder,Birch,Cedar\nAlder,0,6,4\nBirch,35,0,6\nCedar,55,14,0\n", "rows", "borrowers"),
    ("owes,Alder,Birch\nAlder,0,6\nBirch,35,0\n", "rows", "borrowers"),
    (LIST.replace("lender", "i"), "lender", "i"),
    (LIST.replace("borrower", "j"), "borrower", "j"),
    (LIST.replace("amount", "z"), "amount", "z"),
    (LIST + "Cedar,Alder,NA\n", "drop-missing", ""),
    (LIST + "Cedar,Alder,NA\n", "missing-as-zero", ""),
    (LIST + "Alder,Birch,1\n", "sum-repeats", ""),
    (LIST.replace(",", ";") + "Cedar;Alder;1,000\n", "decimal", "comma"),
    (
        "day,lender,borrower,amount\n1,Alder,Birch,3\n2,Alder,Birch,4\n2,Alder,Cedar,4\n",
        "where",
        "day=2",
    ),
    (LIST + "Alder,World,99\nBirch,World,20\n", "exclude", "World"),
    ("Note: Ã© \udcfc\n" + LIST, "encoding", "cp1252"),
]
MAXENT = "reconstruct sheets_unequal.csv --method maxent"
#: Each place on a command line where a network is read, and the prefix of its flags there.
PLACES = [
    ("describe x.csv", ""),
    ("compare x.csv --method maxent", ""),
    ("fit x.csv", ""),
    ("fit debtors_in_rows.csv --previous x.csv", "previous-"),
    (f"{MAXENT} --previous x.csv", "previous-"),
    ("stress sheets_unequal.csv --network x.csv", "network-"),
    ("stress sheets_unequal.csv --previous x.csv", "previous-"),
]


@pytest.fixture
def follow(run, monkeypatch, fitted, capsys):
    """Run a command, check that it takes every flag that it names, and follow one of them."""

    def stress(market, *_, terms=None, **__):
        if terms is not None:
            print(*terms.resolve(market).notices, file=sys.stderr)
        raise KeyboardInterrupt

    def follow(command, flag, value):
        err = run(command)[2]
        with pytest.raises(SystemExit):
            run(f"{command.split()[0]} --help")
        advised = set(re.findall(r"(?<![\w-])--[a-z-]+", err))
        assert flag in advised, err
        assert advised <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
        status, _, err = run(f"{command} {flag} {value}")
        assert status in (0, 130), err  # The stand-ins end as Ctrl-C does.
        return err

    monkeypatch.setattr("netrecon.cli.stress.stress", stress)
    return follow


@pytest.mark.parametrize(("command", "prefix"), PLACES)
def test_advice_about_a_network_can_be_followed_wherever_it_is_read(follow, command, prefix):
    for content, name, value in NETWORK_FAULTS:
        Path("x.csv").write_text(content, "utf-8", "surrogateescape")
        err = follow(command, f"--{prefix}{name}", value)
        assert name != "rows" or "with borrowers in rows, as asked" in err
    with pd.ExcelWriter("x.xlsx") as book:
        for sheet in "AB":
            pd.read_csv(io.StringIO(LIST)).to_excel(book, sheet_name=sheet, index=False)
    follow(command.replace("x.csv", "x.xlsx"), f"--{prefix}sheet", "B")


@pytest.mark.parametrize(("command", "prefix"), PLACES)
def test_advice_about_labels_can_be_followed(follow, command, prefix):
    Path("x.csv").write_text("0,12,7\n12,0,9\n7,9,0\n")
    follow(command.replace("sheets_unequal", "ring_banks"), f"--{prefix}no-labels", "")


@pytest.mark.parametrize("command", [MAXENT, "stress sheets_unequal.csv"])
def test_advice_about_pairs_can_be_followed(follow, command):
    Path("x.csv").write_text("lender;borrower;max\nAlder;Birch;55,000\n")
    follow(f"{command} --pairs x.csv", "--pairs-decimal", "comma")


SHEET = "bank,assets,liabilities,capital\nA,40,22,50\nB,25,31,50\nC,20,32,50\n"


@pytest.mark.parametrize("command", ["reconstruct x.csv --method nwcr", "stress x.csv"])
@pytest.mark.parametrize(
    ("content", "flag", "value"),
    [
        (SHEET.replace("assets", "x"), "--assets", "x"),
        (SHEET.replace("liabilities", "External debts"), "--liabilities", "3"),
        (SHEET.replace("\n", ",z\n").replace("capital,z", "capital,name"), "--bank", "bank"),
        (SHEET + "D,,1,1\n", "--drop-missing", ""),
        (SHEET + "Total foreign banks,7,7,9\n", "--keep", "'Total foreign banks'"),
        (SHEET.replace(",", ";") + "D;1,000;1;9\n", "--decimal", "comma"),
    ],
)
def test_advice_about_a_market_can_be_followed(follow, command, content, flag, value):
    Path("x.csv").write_text(content)
    follow(command, flag, value)


def test_a_question_s_own_flags_can_be_pasted(run):
    Path("x.csv").write_text(SHEET + "O'Hare subtotal,7,7,9\nof which: online,3,3,9\n")
    command = "reconstruct x.csv --method nwcr"
    status, out, _ = run(f"{command} {run(command)[2].split('add: ')[1]}")
    assert (status, "O'Hare subtotal" in out, "of which: online" in out) == (0, True, True)


def test_a_matrix_that_runs_the_wrong_way_is_pointed_out(run):
    for command, flag in (
        ("stress sheets_unequal.csv --network owes_matrix.csv", "--network-rows"),
        ("stress sample_sheets.csv --network sample_owes.csv", "--network-rows"),
        (f"{MAXENT} --previous owes_matrix.csv", "--previous-rows"),
    ):
        assert re.search(f"turned round.*{flag}", run(command)[2])
        assert "turned round" not in run(f"{command} {flag} borrowers")[2]


def test_in_python_the_advice_is_to_read_the_network_first(run):
    with pytest.raises(nr.InputError, match="labels=False.*read_network"):
        nr.Terms(previous="symmetric_no_labels.csv")


@pytest.mark.parametrize(
    ("reader", "names"), [(nr.read_market, reading.MARKET), (nr.read_network, reading.NETWORK)]
)
def test_every_option_of_a_reader_has_a_flag(reader, names):
    assert set(reader.__kwdefaults__) == set(names)
