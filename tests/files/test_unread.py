"""No part of a file is passed over in silence: headings, memo rows, units, repeats and faults."""

import bz2
import gzip
import io
import lzma
import re
import shlex

import openpyxl
import pandas as pd
import pytest

import netrecon as nr

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

HEADER, LINKS = "Bank,Assets,Liabilities\n", "lender,borrower,amount\n"
BANKS = [("Ash", 12500, 8300), ("Elm", 3407, 9113), ("Oak", 7819, 2151), ("Yew", 2204, 6366)]
NAMES = tuple(name for name, _, _ in BANKS)
BODY = "".join(f"{name},{a},{b}\n" for name, a, b in BANKS)
TOTAL = "Total,25930,25930\n"
#: Each side has a larger column, and then the one that is wanted.
WIDE = "".join(f"{name},{9 * a},{a},{9 * b},{b}\n" for name, a, b in BANKS)


def is_whole(market):
    return (market.names, market.total) == (NAMES, 25930)


def links(network):
    return set(network.to_frame().itertuples(index=False, name=None))


# Everything between the header and the first bank is header


@pytest.mark.parametrize(
    "header",
    [
        ",Assets,,Liabilities,\nBank,Total,Interbank,Total,Interbank",
        "Bank,Assets,,Liabilities,\n,,of which interbank,,of which interbank",
        "Bank,Loans,,Deposits,\n,to customers,to banks,from customers,from banks",
        "Bank,Assets,Unnamed: 2,Liabilities,Unnamed: 4\n,Total,Interbank,Total,Interbank",
        "Bank,Assets,Assets,Liabilities,Liabilities\nBank,Total,Interbank,Total,Interbank",
        "Bank,Assets,,Liabilities,\nName,Share (%),Amount,Share (%),Amount\n1,2,3,4,5",
        ",Assets,Assets,Liabilities,Liabilities\n,Total,Interbank,Total,Interbank\nbank,,,,",
    ],
)
def test_two_rows_of_headings_are_joined(file, header):
    assert is_whole(nr.read_market(file(f"Table 4, 2023\n{header}\n{WIDE}")))
    first, rest = WIDE.split("\n", 1)
    assert is_whole(nr.read_market(file(f"{header}\n{first}\n{header}\n{rest}")))


@pytest.mark.parametrize(
    "row",
    [",Residents,Non-residents,Residents,Non-residents", "1,2,3,4,5", "Name,2022,2023,2022,2023"],
)
def test_a_heading_over_several_columns_is_asked_about(file, row):
    path = file(f"Bank,Interbank assets,,Interbank liabilities,\n{row}\n{WIDE}")
    for options in ({}, {"assets": "Interbank assets"}):
        with pytest.raises(nr.InputError, match="number 2.*number 3.*--assets"):
            nr.read_market(path, **options)
    assert is_whole(nr.read_market(path, assets="3", liabilities="5"))


@pytest.mark.parametrize("row", ["(1),(2),(3)", ",[1],[2]", "Unit,EUR m,EUR m", "Year,2023,2023"])
def test_a_row_of_codes_is_joined_to_the_header(file, row):
    market = nr.read_market(file(f"{HEADER}{row}\n{BODY}"))
    assert is_whole(market)
    assert "Rows 1 to 2 were read as the header." in market.notices


@pytest.mark.parametrize(
    "row", ["A,1,2", "Item,370,362", "FINREP,0020,0010", "MDRM,362,370", "a,b,c"]
)
def test_a_first_row_that_may_be_codes_is_asked_about(file, row):
    path, name = file(f"{HEADER}{row}\n{BODY}"), row.split(",")[0]
    with pytest.raises(nr.InputError, match=f"Row 2 .'{name}'.*--exclude"):
        nr.read_market(path)
    assert is_whole(nr.read_market(path, exclude=name))


def test_long_codes_that_count_up_are_asked_about_in_an_unbalanced_table(file):
    body = BODY.replace("2204,6366", "904,600")
    with pytest.raises(nr.InputError, match="'MDRM'.*codes"):
        nr.read_market(file(f"{HEADER}MDRM,2421,2422\n{body}"))
    assert "Fir" in nr.read_market(file(f"{HEADER}Fir,2421,2422\n{body}Box,700,699\n")).names


def test_a_heading_that_is_wrapped_over_two_rows(file):
    assert is_whole(nr.read_market(file(f"Name of,Due from,Due to\nbank,banks,banks\n{BODY}")))


def test_codes_above_a_list_of_links_are_asked_about(file):
    path = file(LINKS + "c10,c20,0030\nA,B,5\nB,A,7\n")
    with pytest.raises(nr.InputError, match="codes.*leave out 'c10', 'c20' with"):
        nr.read_network(path)
    assert nr.read_network(path, exclude=["c10", "c20"]).names == ("A", "B")
    assert nr.read_network(path, keep="c10").links == 3


def test_amounts_with_no_heading_of_their_own_are_pointed_out(file):
    with pytest.warns(nr.Notice, match="Column 3 has amounts but no heading.*'Assets'"):
        nr.read_market(file(f"Bank,Assets,,Liabilities,\n{WIDE}"))


def test_a_first_bank_is_never_taken_for_headings(file):
    assert nr.read_market(file(HEADER + "A,1,2\nB,50,40\nC,40,49\n")).notices[1:] == ()
    for row, cause in (("Fir,secret,secret", "not a number"), (",120,75", "no name")):
        with pytest.raises(nr.InputError, match=cause):
            nr.read_market(file(f",assets,liabilities\n{row}\n{BODY}"))


def test_numbered_banks_beside_a_blank_margin_are_no_headings(file):
    text = ",ID,Assets,,Liabilities,\n,,Total,Interbank,Total,Interbank\n,1,9,5,9,3\n,2,9,3,9,5\n"
    assert nr.read_market(file(text)).names == ("1", "2")


def test_other_layouts_have_such_headers_too(file):
    columns = pd.MultiIndex.from_product([["Assets", "Liabilities"], ["Total", "Interbank"]])
    frame = pd.read_csv(io.StringIO(WIDE), header=None, index_col=0).rename_axis(None)
    frame = frame.set_axis(columns, axis=1)
    assert is_whole(nr.Market.from_frame(frame))
    turned = frame.T.to_csv().replace("Assets,Int", ",Int").replace("Liabilities,Int", ",Int")
    assert is_whole(nr.read_market(file("Item" + turned)))
    for text in (LINKS + "1,2,3\nA,B,5\nB,A,7\n", ",A,B\n,1,2\nA,0,5\nB,7,0\n"):
        assert links(nr.read_network(file(text))) == {("A", "B", 5), ("B", "A", 7)}
    with pytest.raises(nr.InputError, match="'amount number'.*'amount value'"):
        nr.read_network(file("lender,borrower,amount,\n,,number,value\nA,B,4,400\n"))


# An exact total closes the list


@pytest.mark.parametrize(
    "rows",
    [
        BODY + TOTAL + "Memo,1,1\n",
        BODY + TOTAL + "Memo,0,0\n",
        BODY + TOTAL + "Memo,300,\n",
        BODY + "Total,25931,25929\nMemo,24110,24110\n",
        BODY + "Toplam,25930,25930\nMemo,24110,24110\n",
        TOTAL + BODY + "Memo,24110,24110\n",
    ],
)
def test_a_row_that_the_total_does_not_count_is_asked_about(file, rows):
    path = file(HEADER + rows)
    with pytest.raises(nr.InputError, match="'Memo'. is not counted"):
        nr.read_market(path)
    assert is_whole(nr.read_market(path, exclude="Memo"))
    assert "Memo" in nr.read_market(path, keep="Memo", missing_as_zero=True).names


def test_neither_balance_nor_leaving_out_the_total_makes_it_a_bank(file):
    text = HEADER + BODY.replace("6366", "6000") + "Total,25930,25564\nDifference,0,366\n"
    for options in ({}, {"exclude": "Total"}):
        with pytest.raises(nr.InputError, match="'Difference'"):
            nr.read_market(file(text), **options)


def test_one_group_s_subtotal_closes_nothing(file):
    rows = BODY.replace("Oak", "Subtotal,15907,17413\nOak") + "Fir,77,5\n"
    assert nr.read_market(file(HEADER + rows)).names[:5] == (*NAMES, "Fir")


def test_only_the_word_subtotal_says_that_more_banks_follow(file):
    rows = HEADER + BODY + "{},25930,25930\nFir,77,5\n"
    assert nr.read_market(file(rows.format("Sub-total"))).names[:5] == (*NAMES, "Fir")
    with pytest.raises(nr.InputError, match="'Fir'. is not counted by 'Total state banks'"):
        nr.read_market(file(rows.format("Total state banks")))


@pytest.mark.parametrize("groups", [("North", "South"), ("Total large", "State banks")])
def test_a_total_that_adds_up_the_subtotals_too_makes_no_banks_of_them(file, groups):
    rows = BODY.replace("Oak", "{},15907,17413\nOak") + "{},10023,8517\nTotal,51860,51860\n"
    path = file(HEADER + rows.format(*groups))
    with pytest.raises(nr.InputError, match="These 2 .*the total counts both"):
        nr.read_market(path)
    assert is_whole(nr.read_market(path, exclude=groups))
    assert len(nr.read_market(path, keep=groups)) == 6


def test_advice_about_a_row_after_the_total_leaves_out_no_bank(file):
    text = LINKS + "A,B,40\nA,C,20\nB,A,15\nTotal,,75\n"
    for row, advice in (("Memo,B,9", "leave out 'Memo' with"), ("C,B,9", "delete it")):
        with pytest.raises(nr.InputError, match=advice):
            nr.read_network(file(text + row))


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C,Total\nA,0,40,20,60\nB,15,0,10,25\nC,0,0,0,0\nTotal,15,40,30,85\nMemo,9,33,31,73\n",
        LINKS + "A,B,40\nA,C,20\nA,Total,60\nA,Memo,55\nB,A,15\nB,C,10\nB,Total,25\nB,Memo,20\n",
        LINKS + "A,B,40\nA,C,20\nB,A,15\nB,C,10\nTotal,,85\nMemo,Intragroup,30\n",
    ],
)
def test_a_total_closes_a_list_of_links_too(file, text):
    with pytest.raises(nr.InputError, match="'Memo'.* is not counted.*--exclude"):
        nr.read_network(file(text))
    assert nr.read_network(file(text), exclude="Memo").amounts.sum() == 85


def test_rows_with_no_borrower_are_subtotals_only_if_they_add_up(file):
    text = LINKS + "A,,607\n,B,400\n,C,207\nB,,151\n,C,151\nGesamtergebnis,,758\n"
    assert nr.read_network(file(text)).amounts.sum() == 758
    path = file(text.replace("607", "500"))
    with pytest.raises(nr.InputError, match="Row 2 .*Row 5 .*Row 7 .*--drop-missing"):
        nr.read_network(path)
    assert nr.read_network(path, drop_missing=True).amounts.sum() == 758


def test_a_large_row_named_like_a_group_gets_a_word_and_a_small_one_none(file):
    for row, told in (("Foreign banks,13000,10000", True), ("Unione di Banche,900,70", False)):
        notices = nr.read_market(file(f"{HEADER}{BODY}{row}\n")).notices
        assert ("named like a total" in " ".join(notices)) == told


# A column that changes the meaning of the amounts is never ignored


def beside(title, values, header=HEADER):
    lines = zip((header + BODY).splitlines(), [title, *values.split("|")], strict=True)
    return "".join(f"{line},{value}\n" for line, value in lines)


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Ccy", "EUR|RON|EUR|EUR"),
        ("Currency", "Euro|US dollar||"),
        ("Currency of denomination", "Euro|Leu|Euro|Euro"),
        ("Loan currency", "RON|BGN|RON|RON"),
        ("CURRENCY_CODE", "978|840|978|978"),
        ("Unit", "KRW|IDR|KRW|KRW"),
        ("Unit", "EUR|EUR m|EUR|EUR"),
        ("UNIT_MULT", "6|6|3|6"),
        ("Reported in", "EUR m|EUR bn|EUR m|EUR m"),
    ],
)
def test_units_that_differ_by_row_are_refused(file, title, values):
    with pytest.raises(nr.InputError, match=f"'{title}' holds '{values.split('|')[0]}'"):
        nr.read_market(file(beside(title, values)))


@pytest.mark.parametrize(
    "text",
    [
        beside("Currency", "EUR|eur|€|Euro"),
        beside("Unit", "Retail|Treasury|Retail|Other"),
        beside("Local currency", "5200|41|977|1304"),
        beside("Valuta", "01.03.2023|02.03.2023|02.03.2023|06.03.2023"),
        beside("Dénomination", "Frêne SA|Orme SA|Chêne SA|If SA"),
        beside("Size", "M|K|M|M"),
        beside("Currency", "EUR|SEK|EUR|GBP", "Bank,Assets (EUR m),Liabilities (EUR m)\n"),
    ],
)
def test_other_columns_change_nothing(file, text):
    assert is_whole(nr.read_market(file(text)))


def test_units_are_checked_in_every_layout_and_before_any_sum(file):
    long = "bank,item,ccy,value\nA,x,EUR,1\nA,y,EUR,2\nB,x,USD,2\nB,y,USD,1\n"
    listed = "lender,borrower,amount,ccy\nA,B,1,EUR\nA,B,2,USD\n"
    for read, text, options in (
        (nr.read_market, long, {"assets": "x", "liabilities": "y"}),
        (nr.read_market, "Item,A,B\nCurrency,EUR,USD\nAssets,4,2\nLiabilities,2,4\n", {}),
        (nr.read_network, listed, {"sum_repeats": True}),
        (nr.read_network, ",A,B,Currency\nA,0,1,EUR\nB,2,0,USD\n", {}),
        (lambda path: nr.Terms(pairs=path), listed.replace("A,B,2", "B,A,2"), {}),
    ):
        with pytest.raises(nr.InputError, match="different units.*'EUR', 'USD'"):
            read(file(text), **options)


def test_sections_in_different_units_are_refused(file):
    text = HEADER + "In EUR million\n" + BODY.replace("Oak", "In USD million\nOak")
    with pytest.raises(nr.InputError, match="different units.*'In EUR million', 'In USD million'"):
        nr.read_market(file(text), drop_missing=True)


@pytest.mark.parametrize(
    ("formats", "mixed"),
    [
        (["[$€-407]#,##0", "[$$-409]#,##0"], True),
        (['#,##0 "EUR"', "[$€-407]#,##0"], False),
        (["[$€-407]#,##0", "[$-409]#,##0"], False),
    ],
)
def test_currencies_that_only_number_formats_show(tmp_path, formats, mixed):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Bank", "Assets", "Liabilities"])
    for k, bank in enumerate(BANKS):
        book.active.append(bank)
        book.active.cell(k + 2, 2).number_format = formats[k % 2]
    book.save(path)
    if mixed:
        with pytest.raises(nr.InputError, match="mix currencies"):
            nr.read_market(path)
    else:
        assert is_whole(nr.read_market(path))


def test_a_rival_column_is_named(file):
    market = nr.read_market(file(beside("Net assets", "1|2|3|4")))
    assert "Passed over 'Net assets'" in market.notices[0]
    with pytest.warns(nr.Notice, match="'Capital' alone, not from 'Undivided profits'"):
        nr.read_market(file(beside("Capital,Undivided profits", "900,5|800,6|700,7|600,8")))
    with pytest.warns(nr.Notice, match="'Amount', and not 'Gross amount'"):
        nr.read_network(file("lender,borrower,Gross amount,Amount\nA,B,4,3\n"))
    long = "bank,item,value\nA,x,1\nB,x,1\nA,Shares,4\nB,Shares,3\nA,Retained earnings,9\n"
    with pytest.warns(nr.Notice, match="'Shares' alone, not from 'Retained earnings'"):
        nr.read_market(file(long), assets="x", liabilities="x", capital="Shares")


# Advice never loses data


def advised_filter(path):
    with pytest.raises(nr.InputError, match="--sum-repeats") as caught:
        nr.read_network(path)
    found = re.search("as in --where (.*), which", str(caught.value))
    return found and shlex.split(found[1])[0]


RING = [(f"B{i}", f"B{(i + 1) % 12}") for i in range(12)]


def test_a_filter_is_advised_only_if_it_splits_the_whole_table(file):
    def listed(rows):
        return file(
            "x," + LINKS + "".join(f"{x},{i},{j},{k + 5}\n" for k, (x, i, j) in enumerate(rows))
        )

    kinds = [(kind, *pair) for kind in ("term", "o'night") for pair in RING]
    assert advised_filter(listed(kinds)) == "x=o'night"
    assert advised_filter(listed(kinds[:-3])) == "x=term"
    years = [(2022, *RING[0]), *((2023, *pair) for pair in RING), (2024, *RING[0])]
    assert advised_filter(listed(years)) == "x=2023"
    days = [(f"2023-01-{k + 1:02}", *pair) for k, pair in enumerate(RING * 2)]
    counts = [(k % 3, *pair) for k, pair in enumerate([*RING, RING[1]])]
    assert [advised_filter(listed(rows)) for rows in (days, counts)] == [None, None]


def test_repeats_are_added_up_in_every_layout(file):
    wide = "bank,assets,liabilities,capital\nA,0.1,2,50\nB,3,0.1,5\nA,0.2,2,50\nB,1,0.2,7\n"
    market = nr.read_market(file(wide), sum_repeats=True)
    assert market.to_frame().to_numpy().tolist() == [[0.3, 4, 50], [4, 0.3, 12]]
    long = "bank;item;value\nA;x;1\nA;x;1,5\nB;x;2,5\n"
    market = nr.read_market(file(long), assets="x", liabilities="x", sum_repeats=True)
    assert market.assets.tolist() == [2.5, 2.5]
    edge = '<edge source="A" target="B"><data key="w">{}</data></edge>'
    graph = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    graph += '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
    graph += f'<graph edgedefault="directed">{edge.format(2)}{edge.format(3)}</graph></graphml>'
    for text in (",A,B\nA,0,2\nB,0,0\nA,0,3\n", graph):
        with pytest.raises(nr.InputError, match="--sum-repeats"):
            nr.read_network(file(text))
        assert links(nr.read_network(file(text), sum_repeats=True)) == {("A", "B", 5)}


def test_parts_are_never_added_to_their_total(file):
    rows = "Total,A,B,30\nRepo,A,B,10\nLoan,A,B,20\nTotal,B,A,5\nLoan,B,A,5\n"
    with pytest.raises(nr.InputError, match="'type=Total', which has 2 of the 5 rows.$"):
        nr.read_network(file("type," + LINKS + rows), sum_repeats=True)


def test_adding_up_periods_is_said_aloud(file):
    text = "year," + LINKS + "2022,A,B,1\n2022,B,A,1\n2023,A,B,2\n2023,B,A,4\n"
    with pytest.warns(nr.Notice, match="over column 'year'.*4 rows were added up into 2"):
        nr.read_network(file(text), sum_repeats=True)


def test_missing_as_zero_leaves_capital_missing_and_excludes_dropping(file):
    path = file("bank,assets,liabilities,capital\nA,5,NA,\nB,,5,9\n")
    market = nr.read_market(path, missing_as_zero=True)
    assert (market.liabilities.tolist(), market.exact_capital) == ([0, 5], {"A": None, "B": 9})
    with pytest.raises(nr.InputError, match="not both"):
        nr.read_market(path, missing_as_zero=True, drop_missing=True)


# A refusal names the cause, and all its cases at once


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<stata_dta><header><release>118", "Stata"),
        (gzip.compress(b"X\n\0\0\0\3rest"), "an R file"),
        (bz2.compress(b"RDX3\nX\n"), "an R file"),
        (lzma.compress(b"RDX2\nX\n", preset=0), "an R file"),
        (b"MATLAB 5.0 MAT-file Platform: posix", "Matlab"),
        (b"PAR1\x15\x04\x15", "Parquet"),
        (b"graph [\n  directed 1\n]", "GML"),
        (b'Creator "igraph"\nVersion 1\ngraph\n[\n]', "GML"),
        (b"\x80\x04\x95\n\0\0", "pickle"),
        (gzip.compress(LINKS.encode()), "compressed"),
        (b"x\n" * 120 + LINKS.encode() + b"A,B,1\n", "first 100 rows"),
        (LINKS + "A,B," + "9" * 200_000, "limit of 131,072 characters"),
        (LINKS + "A,B,1e999\n", "1e-100 to 1e100"),
        ("Lending Club,B,6\nB,C,5\n", "no row of headings"),
        (LINKS + "A,B,-1\nB,C,x\nC,A,-2\n", "Row 2.*Row 3.*Row 4"),
        (LINKS + "A,A,1\nB,B,1\nC,A,2\n", "Row 2.*itself.*Row 3.*itself"),
        (LINKS + "A,B,1\nB,A,2\nA,B,3\nB,A,2\n", "rows 2 and 4.*rows 3 and 5, which are copies"),
        (",A,B\nA,0,-1\nB,-2,0\n", "Row 2.*Row 3"),
        (LINKS + "A,B,\n" * 60, "Row 51 .*There are 10 more"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_cause(file, content, cause):
    with pytest.raises(nr.InputError, match=cause):
        nr.read_network(file(content))
