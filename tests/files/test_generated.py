"""Generated markets come back whole from every layout, and damaged files raise nothing strange.

``pytest -s`` prints how often the reader asked.
"""

import contextlib
import csv
import io
from collections import Counter
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import netrecon as nr
from netrecon._support.sources import data_path

pytestmark = pytest.mark.filterwarnings("ignore::netrecon.Notice")


def examples(count):
    """The same examples on every run, whatever the machine's speed."""
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


PLACES = ["Alder", "Érable", "Dünen", "First National", "O'Hare", "Fir, Pine &", "Valley", "N.E."]
PLACES += ["Harbor", "Summit", "St. Anne's", "River 2", "Union", "Capital", "Code", "Łąka"]
KINDS = ["Bank", "Savings", "Trust Co.", "Credit Union", "Sparkasse", "AG", "Bancorp"]
KINDS += ["Banks of Ohio", "Health System Credit Union", "Total Bank", "World Savings"]
NAME = st.builds("{} {}".format, st.sampled_from(PLACES), st.sampled_from(KINDS))


@st.composite
def networks(draw):
    """Banks on a ring with further loans, so that the market is feasible."""
    names = draw(st.lists(NAME, min_size=3, max_size=12, unique=True))
    n, digits = len(names), draw(st.sampled_from([1, 2, 3, 4, 6, 9]))
    # Hypothesis favours equal and round amounts, as real files seldom do, so it gives only a seed.
    rng = draw(st.randoms(use_true_random=True))
    pairs = [rng.sample(range(n), 2) for _ in range(draw(st.integers(0, 3 * n)))]
    pairs = sorted({*map(tuple, pairs), *((i, i + 1) for i in range(n - 1))})
    units = [rng.randint(1, 10**digits) for _ in pairs]
    unit = Decimal(draw(st.sampled_from(["1", "0.1", "0.01"])))
    return nr.Network(names, *zip(*pairs, strict=True), units, unit=unit)


def sides(market):
    exact = zip(market.asset_units.tolist(), market.liability_units.tolist(), strict=True)
    pairs = zip(market.names, exact, strict=True)
    return [(name, a * market.unit, b * market.unit) for name, (a, b) in pairs]


def added(name, banks):
    return (name, sum(bank[1] for bank in banks), sum(bank[2] for bank in banks))


def lay_out(banks, layout):
    """Return the rows of a table, and the options that its layout needs."""
    header = ("Institution", "Due from banks", "Due to banks")
    half = len(banks) // 2
    if layout == "plain":
        return [("bank", "assets", "liabilities"), *banks], {}
    if layout == "report":
        return [("Table 4",), (), header, *banks, added("Total", banks), ("Source: us",)], {}
    if layout == "groups":
        first, second = banks[:half], banks[half:]
        rows = [*first, added("State banks", first), *second, added("Private banks", second)]
        return [header, *rows, added("All banks", banks)], {}
    if layout == "merged":
        top = [("Bank", "Assets", "", "Liabilities", ""), ("", *("Total", "Interbank") * 2)]
        return [*top, *((name, 9 * a + 1, a, 9 * b + 1, b) for name, a, b in banks)], {}
    if layout == "counts":
        top = [("", "Sent", "", "Received", ""), ("Bank", *("Number", "Amount") * 2), range(1, 6)]
        rows = [(name, k, a, k + 1, b) for k, (name, a, b) in enumerate(banks)]
        return [*top, *rows], {"assets": "Sent Amount", "liabilities": 5}
    if layout == "codes":
        return [header, ("", "EUR m", "EUR m"), ("Code", "0010", "0020"), *banks], {}
    if layout == "memo":
        _, lent, borrowed = total = added("Total", banks)
        memos = [("Previous year", lent + 7, borrowed + 7), added("Top 2", banks[::2][:2])]
        return [header, *banks, total, *memos[: 1 + half % 2]], {}
    if layout == "columns":
        codes = [("ITEM_CODE", 41010, 41020), ("DATE", 20231231, 20231231)]
        return list(zip(("Item", *header[1:]), *codes, *banks, strict=True)), {}
    if layout == "long":
        rows = [(x[0], item, x[k]) for x in banks for k, item in ((1, "Lent"), (2, "Owed"))]
        return [("Bank", "Item", "Amount"), *rows], {"assets": "Lent", "liabilities": "Owed"}
    rows = [(year, *bank) for year in (2022, 2023) for bank in banks]
    return [("Year", *header), *rows], {"where": {"Year": 2023}}


LAYOUTS = ["plain", "report", "groups", "columns", "long", "panel"]
LAYOUTS += ["merged", "counts", "codes", "memo"]
#: The separator, the decimal mark and the encoding. None is a workbook.
SAVINGS = [(",", ".", "utf-8"), (";", ",", "utf-8-sig"), ("\t", ".", "utf-16"), None]


def save(rows, saving, path):
    if saving is None:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
        return
    separator, mark, encoding = saving
    stream = io.StringIO()
    out = csv.writer(stream, delimiter=separator)
    for row in rows:
        out.writerow(f"{x:f}".replace(".", mark) if isinstance(x, Decimal) else x for x in row)
    path.write_bytes(stream.getvalue().encode(encoding))


def is_question(error):
    return "(--exclude)" in str(error) and "(--keep)" in str(error)


def test_a_market_comes_back_whole_or_is_asked_about(tmp_path):
    counts = Counter()

    @examples(500)
    @given(networks(), st.sampled_from(LAYOUTS), st.sampled_from(SAVINGS))
    def check(network, layout, saving):
        banks = sides(network.to_market())
        rows, options = lay_out(banks, layout)
        save(rows, saving, tmp_path / "table")
        counts["files"] += layout != "memo"  # A memo row has to be asked about.
        try:
            market = nr.read_market(tmp_path / "table", **options)
        except nr.InputError as error:
            assert is_question(error), error
            counts["asked"] += layout != "memo"
            named = [row[0] for row in rows if row and f"'{row[0]}'" in str(error)]
            exclude = [name for name in named if name not in network.names]
            keep = [name for name in network.names if f"('{name}')" in str(error)]
            market = nr.read_market(tmp_path / "table", keep=keep, exclude=exclude, **options)
        assert sides(market) == banks

    check()
    print(f"Asked about {counts['asked']} of {counts['files']} markets.")
    assert counts["asked"] < 0.05 * counts["files"]


def links(network):
    ends = zip(network.lenders, network.borrowers, network.exact_amounts(), strict=True)
    return {(network.names[i], network.names[j], amount) for i, j, amount in ends}


def test_a_list_of_links_comes_back_whole_or_is_asked_about(tmp_path):
    counts = Counter()

    @examples(200)
    @given(networks(), st.booleans(), st.sampled_from(SAVINGS))
    def check(network, with_totals, saving):
        rows = sorted(links(network))
        if with_totals:
            rows += [(name, "Total", lent) for name, lent, _ in sides(network.to_market()) if lent]
        save([("Creditor", "Debtor", "Exposure"), *rows], saving, tmp_path / "table")
        counts["files"] += 1
        try:
            assert links(nr.read_network(tmp_path / "table")) == links(network)
        except nr.InputError as error:
            assert is_question(error), error
            counts["asked"] += 1

    check()
    print(f"Asked about {counts['asked']} of {counts['files']} lists of links.")
    assert counts["asked"] < 0.05 * counts["files"]


ODD_NAMES = ["Total", "All banks", "State banks", "Sum", "World", "Median", "Ash", "7", "0", "NA"]
ODD_NAMES += ["lender", "amount", "Note: x", "=1+1", "2023", "a;b", "-"]


@examples(200)
@given(
    st.lists(st.sampled_from(ODD_NAMES), min_size=2, max_size=5, unique=True),
    st.randoms(use_true_random=True),
    st.sampled_from(["csv", "tsv", "xlsx", "graphml"]),
    st.booleans(),
)
def test_whatever_netrecon_writes_reads_back(tmp_path, names, rng, kind, matrix):
    n, units = len(names), rng.choices([0, 1000, 1234, 2234, 3234], k=25)
    pairs = [(i, j) for i in range(n) for j in range(n) if i != j]
    amounts = [units[0] or 1, *units[1 : len(pairs)]]
    network = nr.Network(names, *zip(*pairs, strict=True), amounts, unit=Decimal("0.001"))
    nr.write_network(network, tmp_path / f"out.{kind}", matrix=matrix)
    assert links(nr.read_network(tmp_path / f"out.{kind}")) == links(network)


STORED = Path(__file__).parent / "stored"
SAMPLES = [path for path in sorted(data_path("inputs").iterdir()) if path.suffix != ".md"]
SAMPLES += sorted(STORED.glob("*.xlsx")) + sorted(STORED.glob("*.graphml"))
SCRAPS = [
    b",",
    b"\n",
    b'"',
    b"0",
    b"-",
    b"1e400",
    b"9" * 30,
    b"Total",
    b"\x00",
    b"\xff",
    b";",
    b".",
]
#: Where to damage a file, as a share of its length; how many bytes to cut; what to put there.
DAMAGE = st.tuples(
    st.floats(0, 1), st.sampled_from([0, 0, 1, 5, 40, 10**6]), st.sampled_from(SCRAPS) | st.binary()
)


@examples(600)
@given(st.sampled_from(SAMPLES), st.lists(DAMAGE, min_size=1, max_size=4), st.booleans())
def test_damaged_bytes_give_a_result_or_an_input_error(tmp_path, sample, damages, drop_missing):
    data = sample.read_bytes()
    for share, cut, scrap in damages:
        at = int(share * len(data))
        data = data[:at] + scrap + data[at + cut :]
    path = tmp_path / "damaged"
    path.write_bytes(data)
    with contextlib.suppress(nr.InputError):
        market = nr.read_market(path, drop_missing=drop_missing)
        assert market.asset_units.sum() == market.liability_units.sum() > 0
    with contextlib.suppress(nr.InputError):
        assert nr.read_network(path, drop_missing=drop_missing).links > 0
    with contextlib.suppress(nr.InputError):
        assert repr(nr.Terms(pairs=path)).startswith("<Terms")


CELLS = [
    "",
    "",
    "0",
    "1",
    "2",
    "3",
    "1,5",
    "NA",
    "A",
    "B",
    "Total",
    "Average",
    "State banks",
    "2020",
]
CELLS += [
    "bank",
    "assets",
    "liabilities",
    "capital",
    "lender",
    "borrower",
    "amount",
    "item",
    "date",
]


@examples(600)
@given(st.randoms(use_true_random=True))
def test_any_jumble_of_cells_gives_a_result_or_an_input_error(tmp_path, rng):
    headers = [["bank", "assets", "liabilities"], ["lender", "borrower", "amount"], ["", "A", "B"]]
    rows = rng.sample(headers, rng.choice([0, 1, 1, 1]))
    rows += [rng.choices(CELLS, k=rng.randint(1, 5)) for _ in range(rng.randint(0, 6))]
    options = {rng.choice(["drop_missing", "missing_as_zero"]): True}
    options["sum_repeats"] = rng.choice([False, True])
    path = tmp_path / "jumble"
    path.write_text("\n".join(";".join(row) for row in rows))
    for read in (nr.read_market, nr.read_network):
        with contextlib.suppress(nr.InputError):
            assert len(read(path, **options)) > 1
