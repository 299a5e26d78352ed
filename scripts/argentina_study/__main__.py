"""Recompute every figure on the book's page about Argentina, and save them.

    python scripts/argentina_study LOANS.csv data/published/argentina_study.json

LOANS.csv is what scripts/argentina.py writes. The summary holds aggregates alone: no loan and no
bank's name. Models are fitted to one month, and every later month is scored. That month's
statistics go to argentina_2019.csv, in the summary's folder.
"""

import argparse
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from forecasts import FITTED, OLDER, score_forecasts
from structure import Models
from verdicts import study_structure
from within_banks import study_new_links
from yardstick import compare_repairs, published_row, unrecorded_lenders

import netrecon as nr

#: Simulation makes further digits meaningless.
DIGITS = 5
YARDSTICK = "argentina_2019.csv"


def read_months(path: Path) -> dict[str, nr.Network]:
    """Return the network of each period, in order."""
    loans = pd.read_csv(path, dtype={"period": str})
    if list(loans) != ["period", "lender", "borrower", "amount"]:
        raise ValueError(f"{path} must have the columns period, lender, borrower and amount.")
    months = {
        str(period): nr.read_network(rows.drop(columns="period"))
        for period, rows in loans.groupby("period")
    }
    if FITTED not in list(months)[OLDER - 1 : -1]:
        raise ValueError(f"{path} needs {FITTED}, {OLDER - 1} periods before it and one after.")
    return months


def describe_data(months: dict[str, nr.Network]) -> dict[str, Any]:
    return {
        "months": len(months),
        "first_month": min(months),
        "last_month": max(months),
        "fewest_links": min(network.links for network in months.values()),
        "most_links": max(network.links for network in months.values()),
        "banks": len(months[FITTED]),
        "links": months[FITTED].links,
    }


def describe_fit(model: nr.Model) -> dict[str, Any]:
    names = ("beta_a", "beta_a_error", "beta_l", "beta_l_error")
    return {
        **{name: getattr(model, name) for name in names},
        "fitted_links": model.links,
        "gammas": pd.DataFrame(model.gammas),
    }


def plain(value: Any) -> Any:
    """Return a table as a list of rows, and any number rounded."""
    if isinstance(value, pd.DataFrame):
        return [{key: plain(x) for key, x in row.items()} for row in value.to_dict("records")]
    if isinstance(value, float):
        return None if pd.isna(value) else float(f"{value:.{DIGITS}g}")
    return value


def main() -> int:
    parser = argparse.ArgumentParser(prog="argentina_study", description=__doc__.splitlines()[0])
    parser.add_argument("loans", type=Path, metavar="LOANS.csv")
    parser.add_argument("out", type=Path, metavar="SUMMARY.json")
    args = parser.parse_args()
    warnings.simplefilter("ignore", nr.Notice)  # The summary counts the chains that did not mix.
    try:
        if not args.out.parent.is_dir():
            raise ValueError(f"There is no folder {args.out.parent}.")
        months = read_months(args.loans)
    except (OSError, ValueError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2
    fitted, unrecorded = months[FITTED], unrecorded_lenders(months.values())
    later = [network for period, network in months.items() if period > FITTED]
    models = Models(
        with_cost=nr.fit(fitted, progress=True),
        without_cost=nr.fit(fitted, gamma=1, gammas=(), progress=True),
    )
    summary = describe_data(months) | describe_fit(models.with_cost)
    summary |= compare_repairs(fitted, unrecorded)
    summary |= study_structure(fitted, later, models, unrecorded)
    summary |= study_new_links(list(months.values()))
    summary |= score_forecasts(months, models)
    row = published_row(fitted, unrecorded)
    row.to_csv(args.out.with_name(YARDSTICK), index=False, lineterminator="\n")
    text = json.dumps({key: plain(value) for key, value in summary.items()}, indent=1)
    args.out.write_text(f"{text}\n", encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
