import datetime
from decimal import Decimal

import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.files import banks, rows, sheets, workbooks
from tests.helpers import REAL, needs_real_data

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

HEADER = "bank,assets,liabilities\n"
BODY = "Ash,1500.5,1000\nElm,1000,1250.25\nOak,500,750.25\n"
TREES = [("Ash", 1500.5, 1000), ("Elm", 1000, 1250.25), ("Oak", 500, 750.25)]
ROWS = [["bank", "assets", "liabilities"], *map(list, TREES)]


def sample(name, **options):
    return nr.read_market(data_path(f"inputs/{name}.csv"), **options)


def table(market):
    return list(zip(market.names, market.assets, market.liabilities, strict=True))


def told(market):
    return " ".join(market.notices)


def test_the_clean_sample_needs_no_notice():
    market = sample("clean")
    assert (len(market), market.total, market.notices) == (7, 20770.5, ())


@pytest.mark.parametrize(
    ("name", "options", "notice"),
    [
        ("european_excel", {}, "cp1252"),
        ("report_table", {}, "Row 12 ('Total') is a total"),
        ("from_r", {}, "assets from column 'Interbank_assets'"),
        ("panel", {"where": {"date": "2023-12-31"}}, "bank from column 'bank'"),
    ],
)
def test_samples_that_equal_the_clean_one(name, options, notice):
    market = sample(name, **options)
    assert table(market) == table(sample("clean"))
    assert notice in told(market)


def test_awkward_names_stay_names():
    market = sample("awkward_names")
    assert {"NA", "007", "=Gum+Tree", "Fir, Pine & Sons"} <= set(market.names)
    assert (market.assets == sample("clean").assets).all()


def test_unequal_totals_follow_the_rule_chosen():
    with pytest.warns(nr.Notice, match="borrows the difference of 1,200"):
        assert table(sample("unequal_totals"))[-1] == ("Outside", 0, 1200)
    assert len(sample("unequal_totals", unequal="rescale")) == 7
    with pytest.raises(nr.InputError, match="differ in total by 1,200"):
        sample("unequal_totals", unequal="refuse")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("dominant_bank", "Hub.*lend 50 to itself"),
        ("panel", "repeat over column 'date'.*--where 'date=2023-12-31'"),
        ("missing_value", "Row 4 .'Cedar & Co'., column 'assets'.*--drop-missing"),
        ("negative", "Row 6 .'Elm Trust'., column 'assets'.*negative"),
    ],
)
def test_samples_that_are_refused(name, message):
    with pytest.raises(nr.InputError, match=message):
        sample(name)


def test_dropping_a_bank_names_it():
    market = sample("missing_value", drop_missing=True)
    assert "Cedar & Co" not in market.names
    assert "Cedar & Co" in told(market)


@pytest.mark.parametrize(
    "content",
    [
        (HEADER + BODY).replace(",", "\t"),
        (HEADER + BODY).replace(",", " | "),
        (HEADER + BODY).replace(",", "   "),
        (HEADER + BODY).replace("\n", "\r"),
        (HEADER + BODY).replace("\n", ",,\r\n\r\n"),
        (HEADER + BODY).replace(",", ",,"),
        "sep=;\n" + (HEADER + BODY).replace(",", ";"),
        "Positions, 2023\n" + (HEADER + BODY).replace(",", ";").replace(".", ","),
        "Interbank assets, liabilities and capital\nIn millions, 2023\n\n" + HEADER + BODY,
        "# exported by a script\n" + HEADER + BODY + "# the end\n",
        HEADER + ",EUR m,€000\n" + BODY,
        HEADER + ",-,-\n" + BODY,
        HEADER + BODY.replace("Oak", HEADER + "Oak"),
        HEADER + BODY + "TOTAL:,3000.5,3000.5\nFigures are unaudited\n",
        HEADER + BODY + ",3000.5,3000.5\n",
        HEADER + BODY + "Sector total,3001,3001\n",
        HEADER + "All banks,3000.5,3000.5\n" + BODY,
        HEADER + BODY.replace("Oak", "Total large banks,2500.5,2250.25\nOak") + "Total,,\n",
        HEADER + BODY + "Source: annual reports, 2023\n* provisional\n",
        HEADER + BODY + "\nFigures are unaudited\n",
        "BANK NAME,Lending,Borrowing\n" + BODY,
        "Institution,Loans to banks,Deposits from banks\n" + BODY,
        "entity,interbankAssets,InterbankLiabilities\n" + BODY,
        "Institut,Forderungen an Kreditinstitute,Verbindlichkeiten\n" + BODY,
        ",total_lending,total_borrowing\n" + BODY,
        "who,ib_assets,ib_liabs\n" + BODY,
        "Liabilities,Bank ID,Name,Assets\n1000,1,Ash,1500.5\n1250.25,2,Elm,1000\n750.25,3,Oak,500",
        HEADER + 'Ash,"$1,500.50",$1e3\nElm, "1,000" ,1\'250.25\n="Oak",+500,750.25',
    ],
)
def test_layouts_and_spellings_give_one_market(file, content):
    assert table(nr.read_market(file(content))) == TREES


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((e, ["Érable", "Łódź", "銀行"]) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", ["Société Générale", "Caixa Económica", "Sparebanken Sør"]),
        ("cp1252", ["L’Épargne", "Bank Öst – Süd", "São João"]),
        ("cp1250", ["Bank Śląski", "Spółdzielczy", "Oszczędności"]),
        ("cp1251", ["Сберегательный банк", "Северный кредит", "Торговый дом"]),
        ("cp932", ["さくら銀行", "みなと信用金庫", "東京中央銀行"]),
        ("gbk", ["中国银行", "工商银行"]),
        ("gbk", ["北京", "上海", "广东"]),
        ("gbk", ["招商", "浦发", "民生"]),
        ("big5", ["臺灣銀行", "第一銀行"]),
        ("euc_kr", ["국민은행", "신한은행"]),
        ("euc_kr", ["국민", "신한", "우리", "하나"]),
        ("cp1251", ["Восток", "Уралсиб"]),
        ("cp1253", ["Εθνική", "Πειραιώς"]),
        ("mac_roman", ["Société Générale", "Dünen Kasse", "Banque Érable"]),
    ],
)
def test_encodings(file, encoding, names):
    content = HEADER + "".join(f"{name},1,1\n" for name in names)
    assert list(nr.read_market(file(content, encoding=encoding)).names) == names


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (HEADER + 'A,"1,234",0\nB,0,"1,234"', "'1,234' in row 2.*--decimal", {"decimal": "point"}),
        ("bank;assets;liabilities\nA;1.234;0\nB;0;1.234", "--decimal", {"decimal": ","}),
        (
            "bank,assets 2022,assets 2023,liabilities\nA,1,1234,0\nB,0,0,1234",
            "'assets 2022'.*'assets 2023'.*--assets",
            {"assets": "Assets_2023"},
        ),
        ("bank,assets,assets,liabilities\nA,1,1234,0\nB,0,0,1234", "number 3", {"assets": 3}),
        ("bank,name,assets,liabilities\nA,a,1234,0\nB,b,0,1234", "--bank", {"bank": "name"}),
        ("x,y,assets,liabilities\nA,a,1234,0\nB,b,0,1234", "--bank", {"bank": "2"}),
        ("bank,assets\nA,617\nB,617", "liabilities.*--liabilities", {"liabilities": "assets"}),
        ("A,1234,0\nB,0,1234", "--assets.*--liabilities", {"assets": 2, "liabilities": 3}),
        ("bank,2022,2023\nA,1234,0\nB,0,1234", "'2022'", {"assets": "2022", "liabilities": "2023"}),
        ("n,x,y\nA,1234,0\nB,0,1234", "'x', 'y'", {"assets": 2, "liabilities": 3}),
        (
            "bank,Total assets,Due to banks\nA,1234,0\nB,0,1234",
            "may not hold interbank assets",
            {"assets": "total assets"},
        ),
        (
            "day,bank,assets,liabilities\n30/06/2023,A,1,1\n31/12/2023,A,1234,0\n31/12/2023,B,0,1234",
            "repeat over column 'day'",
            {"where": {"Day": datetime.date(2023, 12, 31)}},
        ),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(file, content, message, options):
    with pytest.raises(nr.InputError, match=message):
        nr.read_market(file(content))
    market = nr.read_market(file(content), **options)
    assert (len(market), market.total) == (2, 1234)


def test_a_date_does_not_settle_the_decimal_mark(file):
    with pytest.raises(nr.InputError, match="ambiguous"):
        nr.read_market(file("month;bank;assets;liabilities\n12.2023;A;1.234;0\n12.2023;B;0;950"))


def test_other_rows_can_settle_the_decimal_mark(file):
    path = file("y;bank;assets;liabilities\n1;A;0,5;1\n2;A;1.234;0\n2;B;0;1.234")
    assert nr.read_market(path, where={"y": 2}).total == 1234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (HEADER + BODY + "Ash,1,1\n", "'Ash' is in rows 2 and 5"),
        (HEADER + BODY + "Yew,,\n", "Row 5 .'Yew'.*missing"),
        (HEADER + BODY + "Yew\n", "Row 5 .'Yew'.*missing"),
        (HEADER + BODY + "Yew: London,NA,NA\n", "Row 5.*missing"),
        (HEADER + BODY + ",1,1\n", "Row 5 has no name"),
        (HEADER + BODY + "Yew,1,500,2\n", "Row 5 has 4 cells"),
        (HEADER + '"Yew,1,1\n' + BODY, "Row 2 opens a quotation mark"),
        (HEADER + BODY + "Yew,5%,1\n", "'5%' is not a number"),
        (HEADER + BODY + "Yew,1e999,1\n", "out of range"),
        (HEADER + BODY + 'Yew,"1,5",1\n', "two decimal marks"),
        (HEADER + "A,$1,0\nB,0,€1\n", "currencies"),
        ("<html><table></table></html>", "HTML"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "binary"),
        (b"PK\x03\x04 cut short", "damaged"),
        ((HEADER + "É,1,0\n").encode() + b"\xfc,0,1", "--encoding"),
    ],
)
def test_bad_files_are_refused_with_the_cause(file, content, message):
    with pytest.raises(nr.InputError, match=message):
        nr.read_market(file(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assets": "nope"}, "no column for 'nope'.*'liabilities'"),
        ({"bank": 9}, "no column 9"),
        ({"where": {"bank": "Yew"}}, "No row has 'Yew'.*'Ash'"),
        ({"where": "bank=Ash"}, "must map"),
        ({"decimal": ";"}, "--decimal"),
        ({"decimal": "comma"}, "not a number with ','"),
        ({"encoding": "nope"}, "--encoding"),
        ({"separator": ";;"}, "--separator"),
        ({"sheet": 1}, "not a workbook"),
    ],
)
def test_bad_options_are_refused(file, options, message):
    with pytest.raises(nr.InputError, match=message):
        nr.read_market(file(HEADER + BODY), **options)


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(nr.InputError, match="Cannot read"):
            nr.read_market(path)


def test_a_bank_with_total_in_its_name_is_kept(file):
    market = nr.read_market(file(HEADER + BODY + "Total Bank,10,10\nALL,1,1\nTotal,3011.5,3011.5"))
    assert market.names == ("Ash", "Elm", "Oak", "Total Bank", "ALL")


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (HEADER + BODY + "Total,9000,9000", "although the banks add up to 3,000.5"),
        (HEADER + BODY + "Ruritania,3000.5,3000.5", "is a total, not a bank"),
        ("bank,total assets,total liabilities\n" + BODY, "may not hold interbank"),
        ("assets,liabilities\n1,0\n0,1", "B1, B2"),
    ],
)
def test_doubts_are_voiced(file, content, notice):
    with pytest.warns(nr.Notice) as caught:
        market = nr.read_market(file(content))
    assert notice in told(market)
    assert any(notice in str(warning.message) for warning in caught)


def test_digits_beyond_a_float_are_kept(file):
    market = nr.read_market(file(HEADER + "A,1234567890123456.78,0\nB,0,1234567890123456.77"))
    assert market.unit == Decimal("0.01")
    assert market.liability_units.tolist() == [0, 123456789012345677, 1]


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
class TestWorkbooks:
    def test_the_one_sheet_with_a_table_is_found(self, workbook, kind):
        lines = [
            ["Positions"],
            [],
            *([None, *row] for row in ROWS),
            [None, "Total", 3000.5, 3000.5],
        ]
        market = nr.read_market(workbook(kind, Cover=[["Read me"]], Data=lines))
        assert table(market) == TREES
        assert "sheet 'Data'" in told(market)

    def test_two_tables_need_a_choice(self, workbook, kind):
        path = workbook(kind, Old=ROWS[:3], New=ROWS)
        with pytest.raises(nr.InputError, match="'Old', 'New'.*--sheet"):
            nr.read_market(path)
        assert table(nr.read_market(path, sheet="new")) == TREES
        assert table(nr.read_market(path, sheet=2)) == TREES
        with pytest.raises(nr.InputError, match="no sheet 3"):
            nr.read_market(path, sheet=3)

    def test_dates_codes_and_float_noise(self, workbook, kind):
        day = datetime.datetime(2023, 12, 31)
        lines = [["date", *ROWS[0]], [day, 17, 0.1 + 0.2, 0], [day, "007", 0, 0.3]]
        lines.append([datetime.datetime(2022, 12, 31), 17, 1, 1])
        market = nr.read_market(workbook(kind, Data=lines), where={"date": "2023-12-31"})
        assert table(market) == [("17", 0.3, 0), ("007", 0, 0.3)]
        assert market.unit == Decimal("0.1")

    def test_a_truth_value_is_no_amount(self, workbook, kind):
        with pytest.raises(nr.InputError, match="'True' is not a number"):
            nr.read_market(workbook(kind, Data=[*ROWS, ["Yew", True, 1]]))


def test_an_uncalculated_formula_is_missing_not_zero(workbook):
    with pytest.raises(nr.InputError, match="Row 5.*never calculated"):
        nr.read_market(workbook("xlsx", Data=[*ROWS, ["Yew", "=1+1", 2]]))


def test_text_named_like_a_workbook_is_read(file):
    assert table(nr.read_market(file(HEADER + BODY, "export.xls"))) == TREES


def test_limits_are_enforced(file, workbook, monkeypatch):
    huge = file("", "huge.csv")
    with huge.open("wb") as stream:
        stream.truncate(sheets.MAX_BYTES + 1)
    with pytest.raises(nr.InputError, match="100,000,000 bytes"):
        nr.read_market(huge)
    text, book = file(HEADER + BODY), workbook("xlsx", Data=ROWS)
    for module, limit, path in [
        (rows, "MAX_CELLS", text),
        (rows, "MAX_CELLS", book),
        (workbooks, "MAX_UNPACKED_BYTES", book),
        (banks, "MAX_BANKS", text),
    ]:
        with monkeypatch.context() as patch, pytest.raises(nr.InputError, match="limit is 2 "):
            patch.setattr(module, limit, 2)
            nr.read_market(path)


def test_fifty_thousand_rows(file):
    lines = (f'Bank {i},"{i:,}.25","{50_001 - i:,}.25"\n' for i in range(1, 50_001))
    market = nr.read_market(file(HEADER + "".join(lines)))
    assert (len(market), market.total) == (50_000, 50_000 * 25_000.75)


@needs_real_data
def test_public_files_run_unedited():
    published = nr.read_market(
        REAL / "fry15_2023_as_published.csv",
        assets="RISKM362",
        liabilities="RISKM370",
        drop_missing=True,
    )
    assert set(table(published)[:-1]) < set(table(nr.read_market(REAL / "fry15_2023.csv")))
    assert len(published) == 26 + 1
    for name, count in (("eba2011_76.csv", 76), ("eba2020.csv", 121)):
        market = nr.read_market(REAL / name, liabilities="assets")
        assert len(market) == count
        assert (market.asset_units == market.liability_units).all()
