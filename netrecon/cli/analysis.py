"""``netrecon describe`` and ``netrecon compare``: questions about a known network."""

import argparse
import json
import math
from typing import Any

from netrecon.analysis.scoring import compare
from netrecon.cli import options, reading
from netrecon.methods import METHODS
from netrecon.statistics import describe


def register(subparsers: Any) -> None:
    """Add both commands."""
    describe_parser = subparsers.add_parser(
        "describe",
        help="print a network's statistics",
        description="Print a network's statistics. Shares are fractions, not percentages. A "
        "statistic that is undefined is shown as n/a, or as null in JSON.",
        allow_abbrev=False,
    )
    describe_parser.set_defaults(run=run_describe)
    compare_parser = subparsers.add_parser(
        "compare",
        help="score each method against a known network",
        description="Hide a known network's links, rebuild it from its totals with each method, "
        "and score the results against the truth.",
        allow_abbrev=False,
    )
    compare_parser.set_defaults(run=run_compare)
    compare_parser.add_argument(
        "--method",
        action="append",
        choices=list(METHODS),
        metavar="M",
        help="compare this method; may be repeated (default: all)",
    )
    compare_parser.add_argument(
        "--draws", type=int, metavar="N", help="draws to average for each sampling method"
    )
    compare_parser.add_argument(
        "--effort", type=float, metavar="X", help="forest, pnwcr: multiply the work by X"
    )
    compare_parser.add_argument(
        "--model", metavar="MODEL.json", help="sampler: a model fitted to some other network"
    )
    options.add_costs(compare_parser)
    for parser in (describe_parser, compare_parser):
        parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
        reading.add_network(parser)


def run_describe(args: argparse.Namespace) -> int:
    """Print the statistics."""
    statistics = _defined(describe(reading.network(args)))
    if args.json:
        print(json.dumps(statistics, indent=2))
        return 0
    for name, value in statistics.items():
        text = "n/a" if value is None else f"{value:.4f}" if isinstance(value, float) else value
        print(f"{name:<24}{text:>10}")
    return 0


def run_compare(args: argparse.Namespace) -> int:
    """Print one row of scores for each method."""
    costs, network = options.costs(args), reading.network(args)
    given = {x: value for x in ("draws", "effort", "model") if (value := vars(args)[x]) is not None}
    table = compare(network, args.method, costs=costs, seed=args.seed, **given).reset_index()
    if args.json:
        print(json.dumps([_defined(row) for row in table.to_dict("records")], indent=2))
        return 0
    scores = table.drop(columns=["given_density", "note"]).set_index("method").rename_axis(None)
    formats = {"links": "{:.1f}", "hamming": "{:.1f}", "total_error": "{:.1e}"}
    formatters = {name: spec.format for name, spec in formats.items()}
    print(scores.to_string(formatters=formatters, float_format="{:.3f}".format, na_rep="n/a"))
    print(f"\nThe true network has {len(network):,} banks and {network.links:,} links.")
    print("Lower is better for hamming and jensen_shannon, and higher for the other scores.")
    print(f"Given the true density: {', '.join(table.method[table.given_density]) or 'none'}.")
    for row in table[table.note != ""].itertuples():
        print(f"{row.method}: {row.note}")
    return 0


def _defined(record: dict[str, Any]) -> dict[str, Any]:
    """Replace NaN, which JSON lacks, by None."""
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in record.items()}
