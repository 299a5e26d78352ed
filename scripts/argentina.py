"""Turn the saved pages of Argentina's debtors' register into a list of interbank loans.

    python scripts/argentina.py CLONE OUT.csv

CLONE is a clone of the GitHub repository ecarlevaro/bankFailure. Each page in it is one borrower,
is named by its tax number, and has a table of 24 months for each lender. OUT.csv gets the columns
period, lender, borrower and amount, in thousands of pesos. The loans may not be redistributed.
"""

import argparse
import csv
import html
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

PAGES = Path("data", "interLoans", "2019")
#: The last month's history lacks a large lender.
INCOMPLETE_MONTH = "2020-10"
NOT_BANKS = {
    "AMERICAN EXPRESS ARGENTINA",
    "CGM LEASING ARGENTINA",
    "MAXIHOGAR",
    "SCHEJTER Y SCHEJTER",
    "YPF",
}
#: The borrowers whose page has no name, or not the one under which they lend. These names are
#: model-labelled, from the tax numbers.
NAMES = {
    "30500005862": "BANK OF AMERICA",
    "30500012516": "BANCO DE LA PAMPA SOCIEDAD DE ECONOMIA MIXTA",
    "30517948205": "BANCO DEL TUCUMAN",
    "30535610440": "BANCO ROELA",
    "30540410085": "CAJA DE CREDITO CUENCA",
    "30546741636": "BANCO VOII",
    "30569151763": "BANCO PIANO",
    "30571421352": "BANCO CREDICOOP COOPERATIVO LIMITADO",
    "30584727566": "BNP PARIBAS",
    "30588337843": "BANCO DE LA REPUBLICA ORIENTAL DEL URUGUAY",
    "30657441216": "BANCO JULIO",
    "30663233706": "BANCO PRIVADO DE INVERSIONES",
    "30682419578": "VOLKSWAGEN FINANCIAL SERVICES COMPANIA FINANCIERA",
    "30693792335": "DEUTSCHE BANK",
    "30704936016": "CREDILOGROS",
    "30715899716": "BRUBANK",
    "30716395452": "BANK OF CHINA LIMITED SUCURSAL BUENOS AIRES",
}
#: S.A., S.A.U., S.R.L. or a long form at the end of a name, once punctuation has become spaces.
LEGAL_FORM = re.compile(r"\b(SOCIEDAD ANONIMA( UNIPERSONAL)?|S ?A( ?U)?|S ?R ?L)$")

#: A page names its bank in its title, or else in the first cell of its table of current debts.
TITLE = re.compile(r"Sistema Financiero</h2></p>\s*<p[^>]*><b>([^<]*)</b>")
FIRST_CELL = re.compile(r"</thead>\s*<tr>\s*<td>([^<]*)</td>")
HISTORY = re.compile(r'<a href="[^"]*#">([^<]*)</a>\s*</h5>(.*?)</table>', re.DOTALL)
#: A row of a history: the month, the year, a rating that is passed over, and the amount.
ROW = re.compile(r"<td>(\d\d)/(\d{4})</td>\s*<td>.*?</td>\s*<td>([^<]*)</td>", re.DOTALL)


def markup(path: Path) -> str:
    """Return a page's HTML. One that was saved from "view source" has it inside other markup."""
    text = path.read_text(encoding="latin-1")
    if 'class="line-content"' in text:
        return html.unescape(re.sub(r"<[^>]*>", "", text))
    return text


def plain_name(name: str) -> str:
    """Return a name without its accents, punctuation and legal form, all of which vary."""
    name = html.unescape(name).replace("#", "Ñ")  # The register's spelling of that letter.
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = " ".join(re.findall("[A-Z0-9]+", letters.upper()))
    return LEGAL_FORM.sub("", words).strip()


def own_name(text: str) -> str:
    """Return the name that a page gives its bank, which may be none."""
    names = [*TITLE.findall(text), *FIRST_CELL.findall(text)]
    return next((name for name in names if name.strip()), "")


def debts(path: Path) -> Iterator[tuple[str, str, str, int]]:
    """Yield the period, lender, borrower and amount of each debt on a page."""
    text = markup(path)
    borrower = NAMES.get(path.stem) or plain_name(own_name(text))
    for lender, table in HISTORY.findall(text):
        for month, year, amount in ROW.findall(table):
            digits = amount.strip().replace(".", "")  # Points part the thousands.
            if not digits.isdigit():
                raise ValueError(f"{path.name} has the amount {amount!r}, which is not a number.")
            if int(digits) == 0:
                continue
            if not borrower:
                raise ValueError(f"{path.name} has debts, but does not name its bank.")
            yield f"{year}-{month}", plain_name(lender), borrower, int(digits)


def interbank_loans(clone: Path) -> Counter[tuple[str, str, str]]:
    """Return the amount for each period, lender and borrower."""
    loans: Counter[tuple[str, str, str]] = Counter()
    for path in sorted((clone / PAGES).glob("*.html")):
        for period, lender, borrower, amount in debts(path):
            if period != INCOMPLETE_MONTH and lender != borrower and lender not in NOT_BANKS:
                loans[period, lender, borrower] += amount
    if not loans:
        raise ValueError(f"There are no pages with debts in {clone / PAGES}.")
    return loans


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("clone", type=Path, metavar="CLONE", help="a clone of the repository")
    parser.add_argument("out", type=Path, metavar="OUT.csv", help="the file to write")
    args = parser.parse_args()
    try:
        loans = interbank_loans(args.clone)
        with args.out.open("w", encoding="utf-8", newline="") as file:
            out = csv.writer(file, lineterminator="\n")
            out.writerow(["period", "lender", "borrower", "amount"])
            out.writerows([*key, amount] for key, amount in sorted(loans.items()))
    except (OSError, ValueError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2
    periods = sorted({period for period, _, _ in loans})
    print(f"Wrote {len(loans):,} loans, from {periods[0]} to {periods[-1]}.", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())
