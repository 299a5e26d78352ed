"""Each shape of file gives the table that it stands for."""

import datetime
import io
import re
import zipfile

import networkx as nx
import pandas as pd
import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

THREE = [["Alder", 40, 22], ["Birch", 25, 31], ["Cedar", 20, 32]]
ITEMS = {
    "assets": "Loans to credit institutions",
    "liabilities": "Deposits from credit institutions",
}


def sample(name):
    return data_path(f"inputs/{name}.csv")


def table(market):
    return market.to_frame().reset_index().iloc[:, :3].to_numpy().tolist()


def links(network):
    return set(network.to_frame().itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("year_once", {"where": {"Year": 2025}}),
        ("double_bom", {}),
        ("long_format", ITEMS),
        ("banks_in_columns", {}),
    ],
)
def test_the_samples_of_three_banks(name, options):
    assert table(nr.read_market(sample(name), **options)) == THREE


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("long_format", {}, "one row per bank and item.*'Label'.*--assets.*--liabilities"),
        ("long_format", ITEMS | {"assets": "Loans"}, "No row has the item 'Loans'"),
        ("external_columns", {}, "do not look like positions with other banks"),
        ("year_once", {}, "repeat over column 'Year', which holds '2025', '2024'"),
        ("clean", {"where": {"bank": "Elm Trust"}}, "leaves 1 of 7 rows. Only 'Elm Trust'"),
    ],
)
def test_a_refusal_names_the_first_cause(name, options, message):
    with pytest.raises(nr.InputError, match=message):
        nr.read_market(sample(name), **options)


EBA = "LEI_Code,NSA,Period,Item,Label,Country,Amount\n" + "".join(
    f"{bank},XX,{period},{item},{label},0,{value + (period == 202306)}\n"
    for bank, lent, borrowed in THREE
    for period in (202306, 202312)
    for item, label, value in ((2421, "Out", lent), (2422, "In", borrowed), (2401, "Own", -5))
)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (EBA, {"assets": 2421, "liabilities": "2422", "where": {"Period": 202312}}),
        (EBA, {"assets": "out", "liabilities": "in", "where": {"Period": 202312}}),
        (
            "bank,what,x\nAlder,1,40\n,2,22\nBirch,1,25\n,2,31\nCedar,1,20\n,2,32\n",
            {"assets": 1, "liabilities": 2, "item": "what", "amount": "x"},
        ),
        (
            "Positions\n\nCode;Item;Unit;Alder;Birch;Cedar;Total\nAssets\n"
            "A1;Loans to banks;EUR m;40;25;20;85\nL1;Due to banks;EUR m;22;31;32;85\nSource: us\n",
            {},
        ),
        ("Item,Alder,Birch,Cedar,Note\nassets,40,25,20,x\nliabilities,22,31,32,\nz,a,1,1,\n", {}),
        (",Alder,Birch,Cedar\nassets,40,25,20\nliabilities,22,31,32\n", {}),
        (
            "Year,bank,assets,liabilities\n2024,,,\n,Alder,1,1\n,Birch,1,1\n"
            "2025,,,\n,Alder,40,22\n,Birch,25,31\n,Cedar,20,32\n",
            {"where": {"Year": 2025}},
        ),
        (
            "bank,year,assets,liabilities\n"
            + "".join(f"{bank},2024,1,1\n,2025,{a},{b}\n" for bank, a, b in THREE),
            {"where": {"year": 2025}},
        ),
        (sample("year_once").read_text().replace("5,A", "5.0,A"), {"where": {"Year": 2025}}),
        ("BANKNAME,IBASSETS,IBLIABILITIES\nAlder,40,22\nBirch,25,31\nCedar,20,32\n", {}),
        ("ï..Name,ID,assets,liabilities\nAlder,1,40,22\nBirch,2,25,31\nCedar,3,20,32\n", {}),
    ],
)
def test_other_files_of_these_kinds(file, content, options):
    assert table(nr.read_market(file(content), **options)) == THREE


def test_periods_in_a_long_table_need_a_choice(file):
    with pytest.raises(nr.InputError, match="repeat over column 'Period'"):
        nr.read_market(file(EBA), assets="Out", liabilities="In")


def test_one_item_may_serve_both_sides():
    for name, item in (("long_format", ITEMS["assets"]), ("banks_in_columns", "Loans to banks")):
        market = nr.read_market(sample(name), assets=item, liabilities=item)
        assert market.liabilities.tolist() == [40, 25, 20]


def test_a_blank_in_a_column_of_flags_is_not_filled(file):
    text = "kind,bank,assets,liabilities\nx,A,1,2\n,B,5,5\nx,C,2,1\n,D,7,7\n"
    assert nr.read_market(file(text), where={"kind": "x"}).names == ("A", "C")


def test_names_that_were_encoded_twice_are_mended(file):
    text = "\ufeffbank,assets,liabilities\nSociété,1,2\nŁódź,2,1\n".encode().decode("latin-1")
    assert nr.read_market(file(text)).names == ("Société", "Łódź")


def test_capital_is_read_by_name(file):
    assert nr.read_market(sample("banks_in_columns")).capital.to_dict() == {
        "Alder": 60,
        "Birch": 41,
        "Cedar": 35,
    }
    options = {"assets": "Out", "liabilities": "In", "where": {"Period": 202312}}
    assert nr.read_market(file(EBA), capital="Own", **options).capital.tolist() == [-5] * 3


def test_capital_that_was_not_asked_for_never_stops_a_file(file):
    path = file("bank,assets,liabilities,Tier 1 ratio,Equity\nA,1,2,12,x\nB,2,1,14,3\n")
    assert nr.read_market(path).capital is None
    with pytest.raises(nr.InputError, match="'x' is not a number"):
        nr.read_market(path, capital="Equity")


def test_a_matrix_without_labels_keeps_its_first_bank(file):
    with pytest.raises(nr.InputError, match="--no-labels"):
        nr.read_network(sample("symmetric_no_labels"))
    network = nr.read_network(sample("symmetric_no_labels"), labels=False)
    assert (len(network), network.links) == (4, 12)
    assert nr.read_network(file("0,1,2\n1,0,5\n2,3,0\n"), labels=True).names == ("1", "2")
    with pytest.raises(nr.InputError, match="--no-labels"):
        nr.read_network(file(",12,7\n12,,9\n7,9,\n"))


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("0,12.5,7\n3,0,9\n8,0,0\n", ("B1", "B2", "B3")),
        (",12.5,7\n3,,9\n8,0,\n", ("B1", "B2", "B3")),
        (sample("r_matrix").read_text(), ("1", "2", "3")),
        ('"V1" "V2" "V3"\n"1" 0 12.5 7\n"2" 3 0 9\n"3" 8 0 0\n', ("1", "2", "3")),
        ("V1,V2,V3\n0,12.5,7\n3,0,9\n8,0,0\n", ("V1", "V2", "V3")),
        (",A,B,C\n1,0,12.5,7\n2,3,0,9\n3,8,0,0\n", ("A", "B", "C")),
        (",V1,V2,V3\nA,0,12.5,7\nB,3,0,9\nC,8,0,0\n", ("A", "B", "C")),
        (",A.b,X7,C\nA b,0,12.5,7\n7,3,0,9\nC,8,0,0\n", ("A b", "7", "C")),
    ],
)
def test_matrices_with_few_labels(file, content, names):
    network = nr.read_network(file(content))
    assert (network.names, network.assets.tolist()) == (names, [19.5, 12, 8])


@pytest.mark.parametrize(
    ("corner", "rows"),
    [
        *((x, "borrowers") for x in ("borrower \\ lender", "Debtor/Creditor", "to \\ from")),
        *((x, "borrowers") for x in ("Borrower", "Lenders →", "columns: lenders")),
        ("Rows are borrowers\n", "borrowers"),
        *((x, "lenders") for x in ("", "lender", "from/to", "lender → borrower", "Debtors →")),
        ("Lending and borrowing\nbank", "lenders"),
    ],
)
def test_the_corner_says_which_way_a_matrix_runs(file, corner, rows):
    path = file(f"{corner},A,B\nA,0,5\nB,0,0\n")
    network = nr.read_network(path)
    assert links(network) == {("A", "B", 5) if rows == "lenders" else ("B", "A", 5)}
    assert f"with {rows} in rows" in network.notices[0]
    assert links(nr.read_network(path, rows="borrowers")) == {("B", "A", 5)}


def test_the_command_says_which_way_it_read_a_matrix(capsys):
    assert nr.read_network(sample("debtors_in_rows")).liabilities[0] == 80
    assert main(["describe", str(sample("observed_matrix"))]) == 0
    assert "lenders in rows" in capsys.readouterr().err


def test_lists_of_links(file):
    assert nr.read_network(sample("joined_headers")).assets.tolist() == [40, 25, 10]
    text = "LENDERNAME,borrowerid,loanamount\nA,B,1\n,C,2\nB,A,3\n,C,4\n"
    assert nr.read_network(file(text)).assets.tolist() == [3, 7, 0]


def test_graphml_with_numbered_nodes_and_a_default_weight(file):
    path = data_path("inputs/numbered_nodes.graphml")
    assert links(nr.read_network(path)) == {("Alder", "Birch", 40), ("Birch", "Cedar", 5)}
    with pytest.raises(nr.InputError, match="same name: 'Alder'"):
        nr.read_network(file(path.read_text().replace("Cedar", "Alder")))


FRAME = pd.DataFrame({"bank": [2, 0, 3, 1], "assets": [9, 5, 1, 0], "liabilities": [1, 3, 4, 7]})


@pytest.mark.parametrize("frame", [FRAME, FRAME.sort_values("assets"), FRAME.iloc[[1, 0, 3, 2]]])
def test_row_numbers_are_not_labels(frame):
    frame = frame.assign(capital=frame.bank * 10.0)
    expected = frame.set_index(frame.bank.astype(str)).drop(columns="bank")
    markets = [
        nr.Market(frame.assets, frame.liabilities, names=frame.bank, capital=frame.capital),
        nr.Market.from_frame(frame),
        nr.Market.from_frame(frame.set_index("bank")),
    ]
    for market in markets:
        pd.testing.assert_frame_equal(market.to_frame(), expected, check_dtype=False)


def test_names_in_a_list_do_not_reorder_default_rows():
    assert nr.Market(FRAME.assets, FRAME.liabilities, [2, 0, 3, 1]).assets.tolist() == [9, 5, 1, 0]
    assert len(nr.Market(FRAME.set_index(FRAME.bank + 10).assets, FRAME.liabilities)) == 4
    labelled = pd.DataFrame([[0, 5], [0, 0]], index=[7, 8], columns=[7, 8])
    assert links(nr.Network.from_matrix(labelled, names=[8, 7])) == {("7", "8", 5)}


def test_frames_and_graphs_come_back_as_they_went():
    network = nr.read_network(sample("observed_matrix"))
    assert links(nr.Network.from_frame(network.to_frame())) == links(network)
    again = nr.Network.from_networkx(network.to_networkx())
    assert (again.names, links(again)) == (network.names, links(network))
    market = nr.read_market(sample("awkward_names"))
    assert table(nr.Market.from_frame(market.to_frame())) == table(market)


def test_a_first_guess_is_told_the_right_call():
    with pytest.raises(nr.InputError, match="Market.from_frame"):
        nr.Market(FRAME)
    with pytest.raises(nr.InputError, match="Network.from_networkx"):
        nr.Network(nx.DiGraph([(0, 1)]))
    with pytest.raises(nr.InputError, match="Network.from_frame"):
        nr.Network(FRAME)


def test_names_are_escaped_in_a_notebook():
    network = nr.Network(["<b>&", "$x$"], [0], [1], [5])
    for shown in (network._repr_html_(), network.to_market()._repr_html_()):
        assert "&lt;b&gt;&amp;" in shown
        assert "$x$" not in shown


def test_graphml_in_utf16_and_a_matrix_with_trailing_separators(file):
    graph, matrix = data_path("inputs/numbered_nodes.graphml"), sample("r_matrix")
    saved = file(graph.read_text(), "graph.graphml", "utf-16")
    assert nr.read_network(saved).to_frame().equals(nr.read_network(graph).to_frame())
    saved = file(matrix.read_text().replace("\n", ",\n"))
    assert nr.read_network(saved).to_frame().equals(nr.read_network(matrix).to_frame())


@pytest.mark.parametrize(
    "text",
    [
        ",,Lender,,\n,,A,B,C\nBorrower,A,0,5,3\n,B,2,0,7\n,C,1,4,0\n",
        ",Lending bank,,\n,A,B,C\nA,X,5,3\nB,2,X,7\nC,1,4,X\n",
        ",A,B,C,Total borrowing\nA,0,5,3,8\nB,2,0,7,9\nC,1,4,0,5\nTotal lending,3,9,10,22\n",
    ],
)
def test_captions_say_which_way_a_matrix_runs(file, text):
    assert nr.read_network(file(text)).assets.tolist() == [3, 9, 10]
    turned = text.lower().replace("lend", "#").replace("borrow", "lend").replace("#", "borrow")
    assert nr.read_network(file(turned)).assets.tolist() == [8, 9, 5]


def test_so_do_the_names_of_a_frame_s_axes():
    frame = pd.DataFrame([[0, 5], [2, 0]], list("AB"), list("AB")).rename_axis("borrower")
    assert nr.Network.from_matrix(frame).assets.tolist() == [2, 5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bank,assets (EUR m),liabilities (EUR bn)\nA,900,1\nB,1000,0.9\n", "millions.*billions"),
        ("bank,assets,,liabilities,\n,2022,2023,2022,2023\nA,1,2,3,4\nB,3,4,1,2\n", "2022.*2023"),
    ],
)
def test_headers_that_would_mislead_are_refused(file, text, cause):
    with pytest.raises(nr.InputError, match=cause):
        nr.read_market(file(text))


def test_a_pair_s_limit_in_per_cent_is_refused(file):
    with pytest.raises(nr.InputError, match="amounts, not shares"):
        nr.Terms(pairs=file("lender,borrower,Limit (% of capital)\nA,B,15\n"))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Item,Line no,Alder,Birch,Cedar\nassets,9,40,25,20\nliabilities,10,22,31,32\n", {}),
        ("Code,Item,Alder,Birch,Cedar\n110,assets,40,25,20\n120,liabilities,22,31,32\n", {}),
        ("Item,Alder,Birch,Cedar,Year\nassets,40,25,20,2023\nliabilities,22,31,32,2023\n", {}),
        ("Alder,Birch,Cedar,Item\n40,25,20,assets\n22,31,32,liabilities\n", {}),
        ("Item,Fiscal Year,Alder,Birch,Cedar\nassets,19,40,25,20\nliabilities,19,22,31,32", {}),
        ("Item,AsOf,Alder,Birch,Cedar\nassets,201912,40,25,20\nliabilities,201912,22,31,32", {}),
        (
            "Item,Code,Alder,Birch,Cedar\nx,L1,40,25,20\ny,L2,22,31,32\n",
            {"assets": "x", "liabilities": "y"},
        ),
    ],
)
def test_columns_of_codes_and_dates_are_no_banks(file, content, options):
    assert table(nr.read_market(file(content), **options)) == THREE


def test_a_bank_that_is_named_like_a_code_is_asked_about(file):
    path = file("Item,Alder,Index,Cedar\nassets,40,25.5,20\nliabilities,22,31,32\n")
    with pytest.raises(nr.InputError, match="'Index'.*--keep"):
        nr.read_market(path)
    assert "Index" in nr.read_market(path, keep="Index").names


def test_a_second_graph_is_mentioned(file):
    text = data_path("inputs/numbered_nodes.graphml").read_text()
    graph = text[text.index("<graph ") : text.index("</graphml>")]
    with pytest.warns(nr.Notice, match="2 graphs. Only the first was read, which has 2 of the 4"):
        assert nr.read_network(file(text.replace(graph, graph + graph))).links == 2


def repacked(path, rename=str, edit=bytes, without=None):
    changed = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(changed, "w") as target:
        for name in set(source.namelist()) - {without}:
            target.writestr(rename(name), edit(source.read(name)))
    return changed.getvalue()


@pytest.mark.parametrize("part", ["styles.xml", "workbook.xml", "sheet1.xml", "sharedStrings.xml"])
def test_the_case_of_a_workbook_s_parts_does_not_matter(workbook, file, part):
    saved = workbook("xlsx", Data=[["bank", "assets", "liabilities"], *THREE])
    saved = repacked(saved, rename=lambda name: name.replace(part, part.title()))
    assert table(nr.read_market(file(saved))) == THREE


def test_a_workbook_with_no_styles(workbook, file):
    saved = workbook("xlsx", Data=[["bank", "assets", "liabilities"], *THREE])
    assert table(nr.read_market(file(repacked(saved, without="xl/styles.xml")))) == THREE


@pytest.mark.parametrize(
    "tag", ["xf", "font", "cellStyle", "workbookView", "sheetView", "pageMargins", "dc:creator"]
)
def test_attributes_that_openpyxl_rejects_do_not_matter(workbook, file, tag):
    day = datetime.date(2023, 12, 31)
    rows = [["date", "bank", "assets", "liabilities"], *([day, *bank] for bank in THREE)]
    opening = re.compile(rf"<{tag}\b".encode())
    saved = repacked(
        workbook("xlsx", Data=rows), edit=lambda x: opening.sub(rb'\g<0> madeUp="1"', x)
    )
    assert b"madeUp" in saved
    assert table(nr.read_market(file(saved), where={"date": "2023-12-31"})) == THREE
