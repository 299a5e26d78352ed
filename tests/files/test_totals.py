"""Sums are left out, banks are kept, and what is unclear is asked."""

import numpy as np
import pytest

import netrecon as nr
from netrecon._support.sources import data_path
from netrecon.examples import six_banks
from netrecon.generators import artificial_market

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")

HEADER, LINKS = "bank,assets,liabilities\n", "lender,borrower,amount\n"


def word(rng):
    return "".join(rng.choice(list("abcdefghijklmnop"), 9)).title()


def report(seed, above, top, digits):
    """Return the text of a table of nested groups with unhelpful names, and its banks."""
    rng, banks = np.random.default_rng(seed), []

    def block(depth):
        if depth == 0:
            banks.append(word(rng))
            values = rng.lognormal(6, 1.3, 2)
            return [(banks[-1], values)], values
        parts = [block(depth - 1) for _ in range(rng.integers(2, 9 if depth == 1 else 4))]
        rows, total = [row for part, _ in parts for row in part], sum(x for _, x in parts)
        first = top if depth == 3 else above
        return [(word(rng), total), *rows] if first else [*rows, (word(rng), total)], total

    lines = (f"{name},{a:.{digits}f},{b:.{digits}f}\n" for name, (a, b) in block(3)[0])
    return HEADER + "".join(lines), banks


@pytest.mark.parametrize("digits", [0, 2])
@pytest.mark.parametrize("top", [False, True])
@pytest.mark.parametrize("above", [False, True])
def test_nested_and_rounded_subtotals_are_found_by_arithmetic(file, above, top, digits):
    for seed in range(10):
        text, banks = report(seed, above, top, digits)
        assert [x for x in nr.read_market(file(text)).names if x != "Outside"] == banks


def test_the_sample_of_subtotals():
    with pytest.warns(nr.Notice, match="is a total") as caught:
        market = nr.read_market(data_path("inputs/group_subtotals.csv"))
    assert (len(market), market.total, len(caught)) == (6, 115, 3)


SIX = ["Ash,40,22", "Elm,25,31", "Oak,20,28", "Fir,15,20", "Yew,9,6", "Box,6,8"]


@pytest.mark.parametrize(
    "rows",
    [
        [*SIX[:3], "North,85,81", *SIX[3:], "South,30,34", "Ruritania,115,115"],
        ["North,85,81", *SIX[:3], "South,30,34", *SIX[3:]],
        [*SIX, "State banks,85,81", "Private banks,30,34", "Total,115,115"],
        ["State banks,,", *SIX[:3], "Private banks,,", *SIX[3:], "Total,115,115"],
        [*SIX[:5], "Home banks,109,107", SIX[5], "Foreign banks,6,8", "Ruritania,115,115"],
        ["Home banks,109,107", *SIX[:5], "Foreign banks,6,8", SIX[5]],
        [*SIX[:3], "Subtotal,85,", *SIX[3:], "Subtotal,30,"],
    ],
)
def test_tables_of_six_banks(file, rows):
    market = nr.read_market(file(HEADER + "\n".join(rows)))
    assert market.names == tuple(row[:3] for row in SIX)


@pytest.mark.parametrize("small", [1, 2])
def test_a_subtotal_does_not_hide_in_the_rounding_of_a_grand_total(file, small):
    rows = [f"Ash,{small},0", f"State banks,{small},0", f"Elm,77,{small}", "Oak,0,77"]
    rows += [f"Private banks,77,{77 + small}", f"All banks,{77 + small},{77 + small}"]
    assert nr.read_market(file(HEADER + "\n".join(rows))).names == ("Ash", "Elm", "Oak")


def test_a_total_that_is_exceeded_names_the_possible_subtotals(file):
    rows = ["Ash,10,0", "State banks,10,0", "Elm,10,10", "Banks of Ohio,0,10"]
    path = file(HEADER + "\n".join([*rows, "Private banks,10,20", "All banks,20,20"]))
    with pytest.raises(nr.InputError, match="These 3 .*State banks.*Private banks.*All banks"):
        nr.read_market(path)
    market = nr.read_market(path, exclude=["State banks", "Private banks", "All banks"])
    assert market.names == ("Ash", "Elm", "Banks of Ohio")


def test_scattered_banks_that_happen_to_be_half_the_market_are_asked_about(file):
    rows = ["Ash,10,0", "Elm,4,10", "World Savings,10,4", "Oak,2,10", "Banks of Ohio,10,2"]
    path = file(HEADER + "\n".join([*rows, "Total Bank,3,10", "Yew,7,3", "World Trust,0,7"]))
    with pytest.raises(nr.InputError, match="These 4 may not be banks"):
        nr.read_market(path)
    odd = ["World Savings", "Banks of Ohio", "Total Bank", "World Trust"]
    assert len(nr.read_market(path, keep=odd)) == 8


def test_a_bank_that_equals_a_sum_on_one_side_stays(file):
    text = HEADER + "Ash,4000.25,2200\nElm,2500.5,3100\nOak,6500.75,2800\nYew,0,4901.5\n"
    assert nr.read_market(file(text)).notices == ()
    assert len(nr.read_market(file(six_banks().to_frame().to_csv()))) == 12


@pytest.mark.parametrize(
    ("rows", "name"),
    [
        (["Ash,11,6", "Elm,20,15", "Oak,31,21", "Yew,8,27", "Box,9,9"], "Oak"),
        ([*SIX, "Total foreign banks,17,17"], "Total foreign banks"),
        ([*SIX, "of which: online,7,7"], "of which: online"),
    ],
)
def test_what_is_unclear_is_asked(file, rows, name):
    path = file(HEADER + "\n".join(rows))
    with pytest.raises(nr.InputError, match=f"{name}.*--exclude.*--keep"):
        nr.read_market(path)
    assert name in nr.read_market(path, keep=[name]).names
    assert name not in nr.read_market(path, exclude=name.upper()).names


def test_an_excluded_bank_still_counts_in_its_subtotal():
    path = data_path("inputs/group_subtotals.csv")
    market = nr.read_market(path, exclude=["Birch"], unequal="rescale")
    assert market.names == ("Alder", "Cedar", "Damson", "Elder", "Fir")
    with pytest.raises(nr.InputError, match="--exclude.*'nobody'"):
        nr.read_market(path, exclude=["Nobody"])


def test_markets_without_totals_keep_every_bank(file):
    for seed in range(60):
        market = artificial_market(100, seed=seed, median=[10, 100, 1000][seed % 3])
        assert nr.read_market(file(market.to_frame().to_csv())).names == market.names


def test_the_sample_of_links_with_totals():
    with pytest.warns(nr.Notice, match="totals, not banks: 'Total'"):
        network = nr.read_network(data_path("inputs/links_total_rows.csv"))
    assert (len(network), network.links, network.amounts.sum()) == (3, 4, 85)


@pytest.mark.parametrize("layout", ["list", "sorted", "matrix"])
@pytest.mark.parametrize("names", [("All countries", "Euro area"), ("Globe", "Bloc")])
def test_totals_on_both_sides_of_a_network(file, names, layout):
    import pandas as pd

    banks = ["Aland", "Corland", "Dorland", "Moorland", "Norland"]
    values = np.random.default_rng(0).lognormal(6, 1, (5, 5)) * (1 - np.eye(5))
    groups = np.vstack(([1] * 5, np.eye(5)[:3], [1, 1, 1, 0, 0], np.eye(5)[3:]))
    labels = [names[0], *banks[:3], names[1], *banks[3:]]
    frame = pd.DataFrame(groups @ values @ groups.T, labels, labels).round(1)
    if layout == "sorted":
        frame = frame.drop(index=names[1], columns=names[1]).sort_index().sort_index(axis=1)
    text = frame.to_csv() if layout == "matrix" else LINKS + frame.stack().to_csv(header=False)
    network = nr.read_network(file(text))
    assert (sorted(network.names), network.links) == (banks, 20)


def test_a_total_that_holds_more_than_the_list_is_asked_about(file):
    path = file(LINKS + "A,B,40\nA,C,20\nA,All countries,75\nB,A,15\nB,C,10\nB,All countries,31\n")
    with pytest.raises(nr.InputError, match="'All countries'.*--exclude"):
        nr.read_network(path)
    assert nr.read_network(path, exclude=["All countries"]).links == 4
    assert nr.read_network(path, keep=["All countries"]).links == 6


@pytest.mark.parametrize("matrix", [False, True])
def test_a_written_network_opens_whole_although_one_bank_equals_the_rest(tmp_path, matrix):
    network = nr.reconstruct(six_banks(), "maxent").network  # A lends as much as B to F together.
    nr.write_network(network, tmp_path / "links.csv", matrix=matrix)
    assert nr.read_network(tmp_path / "links.csv").links == 36


FIVE = "Alpha,12041,8733\nBeta,23112,19427\nGamma,8775,16301\nDelta,15436,12884\nEps,6558,8577\n"
BY_COUNTRY = "Germany,20816,25034\nFrance,45106,40888\n"
BY_TYPE = "Listed,35153,28160\nMutual,30769,37762\n"
TOTAL = "Total,65922,65922\n"


@pytest.mark.parametrize(
    "rows",
    [
        FIVE + BY_COUNTRY,
        FIVE + BY_COUNTRY + TOTAL,
        TOTAL + BY_COUNTRY + FIVE,
        FIVE + BY_COUNTRY + BY_TYPE,
        FIVE + "Average,13184.4,13184.4\nMedian,12041,12884\n" + TOTAL,
    ],
)
def test_summaries_that_stand_apart_from_their_groups(file, rows):
    market = nr.read_market(file(HEADER + rows))
    assert (len(market), market.total) == (5, 65922)


def test_rows_that_exceed_their_total_are_asked_about(file):
    path = file(HEADER + FIVE + "Top 3,50589,41044\n" + TOTAL)
    with pytest.raises(nr.InputError, match="'Total'.*116,511.*--exclude"):
        nr.read_market(path)
    assert len(nr.read_market(path, exclude=["Top 3"])) == 5
    assert "Top 3" in nr.read_market(path, exclude=["Total"]).names

    rows = "US,DE,1203\nUS,FR,877\nUS,JP,412\nUS,Euro area,2080\nUS,All countries,2492\n"
    rows += "GB,DE,951\nGB,FR,633\nGB,JP,218\nGB,Euro area,1584\nGB,All countries,1802\n"
    with pytest.raises(nr.InputError, match="more than 'All countries'.*--exclude"):
        nr.read_network(file(LINKS + rows))
    assert nr.read_network(file(LINKS + rows), exclude=["Euro area"]).amounts.sum() == 4294


@pytest.mark.parametrize("name", ["Total", "Median", "World", "All Saints Banks", "Valley Banks"])
def test_a_name_alone_leaves_no_bank_out(file, name):
    rows = ["Ash,400,220", f"{name},130,310", "Oak,205,205", "Yew,90,{}"]
    balanced = nr.read_market(file(HEADER + "\n".join(rows).format(90)))
    assert balanced.names == ("Ash", name, "Oak", "Yew")
    unbalanced = file(HEADER + "\n".join(rows).format(77))
    if name != "Valley Banks":
        with pytest.raises(nr.InputError, match=f"'{name}'.*--exclude.*--keep"):
            nr.read_market(unbalanced)
    assert name in nr.read_market(unbalanced, keep=name).names


def test_a_sum_that_the_market_needs_to_balance_is_a_bank(file):
    rows = "Ash,1104,623\nElm,2051,1517\nOak banks,3155,2140\nYew,802,2832\nBox,911,911\n"
    market = nr.read_market(file(HEADER + rows))
    assert (len(market), market.outside) == (5, None)
    assert "balances only with it" in market.notices[0]
    assert "Oak banks" not in nr.read_market(file(HEADER + rows.replace("802", "5"))).names


def test_a_loose_match_beside_a_zero_is_asked_about(file):
    rows = "Ash,5200,9100\nElm,3100,0\nOak,4480,0\nDune System,7601,0\nYew,2750,8800\n"
    with pytest.raises(nr.InputError, match="'Dune System'. is close to the sum of 'Elm', 'Oak'"):
        nr.read_market(file(HEADER + rows))


def test_one_question_names_every_doubtful_row(file):
    rng = np.random.default_rng(0)
    rows, doubtful = [], [f"Group {k} System" for k in range(20)]
    for name in doubtful:
        a, b = rng.integers(10_000, 90_000, 2)
        rows += [f"{word(rng)},{a},0", f"{word(rng)},{b},0", f"{name},{a + b + 9},0"]
        rows.append(f"{word(rng)},{rng.integers(10**6, 10**7)},{rng.integers(10**6, 10**7)}")
    path = file(HEADER + "\n".join(rows))
    with pytest.raises(nr.InputError, match="These 20 may not be banks") as caught:
        nr.read_market(path)
    assert all(f"--keep='{name}'" in str(caught.value) for name in doubtful)
    assert len(nr.read_market(path, keep=doubtful)) == 80 + 1
    assert len(nr.read_market(path, exclude=doubtful)) == 60 + 1
    assert len(nr.read_market(path, keep=doubtful[:7], exclude=doubtful[7:])) == 67 + 1


def test_one_question_names_every_doubtful_name_in_a_network(file):
    rows = "A,B,40\nA,C,20\nA,World,75\nB,A,15\nB,C,10\nB,World,31\n"
    rows += "D,B,7\nD,C,9\nD,All banks,20\nE,A,3\nE,C,8\nE,All banks,14\n"
    with pytest.raises(nr.InputError, match="These 2 .*--keep=World --keep='All banks'"):
        nr.read_network(file(LINKS + rows))


def test_subtotals_are_found_where_one_column_serves_both_sides():
    market = nr.read_market(data_path("inputs/group_subtotals.csv"), liabilities="assets")
    assert (len(market), market.total) == (6, 115)


def test_a_bank_called_total_keeps_the_last_place_in_a_matrix(file):
    network = nr.read_network(file(",A,B,Total\nA,,40,3\nB,25,,7\nTotal,2,9,\n"))
    assert (network.names, network.links) == (("A", "B", "Total"), 6)
    assert nr.read_network(file(",A,B,Total\nA,,40,40\nB,25,,25\nTotal,25,40,\n")).links == 2


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("kind", ["csv", "xlsx", "graphml"])
def test_a_written_bank_that_looks_just_like_a_total_reads_back(tmp_path, kind, matrix):
    sample = nr.read_network(data_path("inputs/links_total_rows.csv"), keep="Total")
    nr.write_network(sample, tmp_path / f"out.{kind}", matrix=matrix)
    assert nr.read_network(tmp_path / f"out.{kind}").links == 6


def test_an_ordinary_network_is_written_with_no_note(tmp_path):
    nr.write_network(nr.read_network(data_path("inputs/links_total_rows.csv")), tmp_path / "x.csv")
    assert (tmp_path / "x.csv").read_text().startswith(LINKS)


@pytest.mark.parametrize("cells", ["NA,NA,", ",,77"])
def test_a_bank_with_missing_amounts_is_no_heading(file, cells):
    text = f"bank,assets,liabilities,capital\nAsh,1,2,5\nValley Banks,{cells}\nOak,2,1,5\n"
    with pytest.raises(nr.InputError, match="'Valley Banks'.*missing"):
        nr.read_market(file(text))


@pytest.mark.parametrize(
    "rows",
    [
        FIVE + "Weighted average,15000,14000\n",
        FIVE + "Weighted average,15000,15000\n" + TOTAL,
        FIVE + "Total,65922,60000\n",
        FIVE + "Total,NA,NA\n",
    ],
)
def test_other_evidence_bears_out_a_name(file, rows):
    assert nr.read_market(file(HEADER + rows)).total == 65922


def test_a_missing_amount_is_named_before_the_total_that_it_spoils(file):
    text = data_path("inputs/links_total_rows.csv").read_text().replace("40", "NA")
    with pytest.raises(nr.InputError, match="Row 2.*missing"):
        nr.read_network(file(text))


def test_a_bank_that_passes_one_loan_on_is_no_total(file):
    assert len(nr.read_market(file(HEADER + "Ash,7125,0\nElm,7125,7125\nOak,0,7125\n"))) == 3


def test_a_group_of_one_bank(file):
    rows = "{},6529,8379\nState banks,6529,8379\nElm,15360,10984\nOak,4455,6981\n"
    rows += "Private banks,19815,17965\nAll banks,26344,26344\n"
    assert nr.read_market(file(HEADER + rows.format("Ash"))).names == ("Ash", "Elm", "Oak")
    with pytest.raises(nr.InputError, match="--keep='Valley Banks' --keep='State banks'"):
        nr.read_market(file(HEADER + rows.format("Valley Banks")))
