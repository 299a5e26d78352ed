import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from tests.helpers import REAL, needs_real_data

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

HEADER = "lender,borrower,amount\n"
BODY = "A,B,1.5\nB,C,2\nC,A,3\n"
LINKS = {("A", "B", 1.5), ("B", "C", 2), ("C", "A", 3)}


def links(network):
    return set(network.to_frame().itertuples(index=False, name=None))


def test_the_two_sample_layouts_agree():
    listed, square = (
        nr.read_network(data_path(f"inputs/observed_{k}.csv")) for k in ("links", "matrix")
    )
    assert links(listed) == links(square)
    assert square.assets.tolist() == [7, 5, 3, 1, 3, 0, 1]


@pytest.mark.parametrize(
    "content",
    [
        "Source,Target,Weight\n" + BODY,
        "from,to,value\n" + BODY,
        "Exposures,,\n\nCreditor bank,Debtor bank,Exposure (EUR m)\n" + BODY + "Total,,6.5\n",
        "Amount;Borrower;Lender\n1,5;B;A\n2;C;B\n3;A;C\n0;A;A\n-;C;A\n",
        "reporter,counterparty,claims\n" + BODY + "Source: a survey\n",
        ",A,B,C\nA,0,1.5,0\nB,0,0,2\nC,3,0,0\n",
        "Who lends,,\n,,\nbank,c,a,b\nA,-,-,1.5\nB,2,-,-\nC,NA,3,-\n",
        ",,A,B,C\n,A,,1.5,\n,B,,,2\n,C,3,,\n",
        '"A" "B" "C"\n"A" 0 1.5 0\n"B" 0 0 2\n"C" 3 0 0\n',
        ",A,B,C,Total\nA,0,1.5,0,1.5\nB,0,0,2,2\nC,3,0,0,3\nTotal,3,1.5,2,6.5\n",
        ",A,B,C,Total assets\nA,x,1.5,0,1.5\nB,0,x,2,2\nC,3,0,x,3\nTotal owed,3,1.5,2,\n",
        "C,B,A,lender\n0,1.5,0,A\n2,0,0,B\n0,0,3,C\n",
        "Debts,,,\nA,B,C,borrower\n0,0,3,A\n1.5,0,0,B\n0,2,0,C\n",
        "A,B,C,Total,\n0,1.5,0,1.5,A\n0,0,2,2,B\n3,0,0,3,C\n3,1.5,2,6.5,Total\n",
        ",A,B,C,Remarks\nA,0,1.5,0,new\nB,0,0,2,\nC,3,0,0,\n",
    ],
)
def test_layouts_give_one_network(file, content):
    network = nr.read_network(file(content))
    assert (links(network), len(network)) == (LINKS, 3)


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_matrix_of_numbered_banks_in_a_workbook(workbook, kind):
    path = workbook(kind, Notes=[["Read me"]], Data=[[None, 1, 2], [1, 0, 5], [2, 1.25, 0]])
    assert links(nr.read_network(path)) == {("1", "2", 5), ("2", "1", 1.25)}


def test_numbered_banks_in_a_list_are_not_taken_for_a_matrix(file):
    assert nr.read_network(file(HEADER + "1,2,3\n2,3,1\n3,1,2\n")).assets.tolist() == [3, 1, 2]


def test_names_that_look_alike_are_one_bank(file):
    network = nr.read_network(file(HEADER + "É B,C,1\nC,E\u0301\xa0B,2\n"))
    assert network.names == ("É B", "C")


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (BODY, "--lender", {"lender": 1, "borrower": 2, "amount": 3}),
        ("i,j,z\n" + BODY, "'i', 'j', 'z'", {"lender": "i", "borrower": "j", "amount": "z"}),
        (HEADER + BODY + "A,C,NA\n", "Row 5 .'A' to 'C'.*--drop-missing", {"drop_missing": True}),
        (",A,B,C\nA,0,1.5,..\nB,0,0,2\nC,3,0,0", "Row 2.*column 'C'", {"drop_missing": True}),
        (
            "lender,borrower,amount,year\nA,B,9,2022\n" + BODY.replace("\n", ",2023\n"),
            "Links repeat over column 'year'",
            {"where": {"year": 2023}},
        ),
    ],
)
def test_a_refusal_names_what_settles_it(file, content, message, options):
    with pytest.raises(nr.InputError, match=message):
        nr.read_network(file(content))
    assert links(nr.read_network(file(content), **options)) == LINKS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + BODY + "A,A,1\n", "Row 5.*itself"),
        (HEADER + BODY + "A,B,1\n", "'A' to 'B' is in rows 2 and 5"),
        (HEADER + BODY + "A,,1\n", "Row 5 has no borrower"),
        (HEADER + "A,B,-1\n", "Row 2.*negative"),
        (HEADER + "A,B,0\n", "no links"),
        (",A,B\nA,1,1\nB,1,0\n", "Row 2.*itself"),
        (",A,B,C\nA,0,1,1\nB,1,0,1\n", "not square.*only the columns have 'C'"),
        (",A,B\nA,0,1\nB,1,0\nB,1,0\n", "repeat"),
        ("0,1\n1,0\n", "could be banks or amounts.*--no-labels"),
        ("1,1\n1,1\n", "A matrix needs the same names"),
        ("bank,assets,liabilities\nA,1,1\nB,1,1\n", "no column for lender"),
        ("<graphml><graph>", "not valid GraphML"),
    ],
)
def test_bad_networks_are_refused_with_the_cause(file, content, message):
    with pytest.raises(nr.InputError, match=message):
        nr.read_network(file(content))


@pytest.mark.parametrize(
    ("content", "notice"),
    [(",A,B\nA,,1\nB,,\n", "Blank cells.*1 of them"), (HEADER + "A,B,1\nb,A,1", "'B', 'b'")],
)
def test_doubts_are_voiced(file, content, notice):
    with pytest.warns(nr.Notice, match=notice):
        nr.read_network(file(content))


@needs_real_data
def test_public_networks():
    assert nr.read_network(REAL / "bis_horse_31.csv").links == 812
    assert len(nr.read_network(REAL / "bis_lbs_2023q4_full.csv").to_market()) == 207
