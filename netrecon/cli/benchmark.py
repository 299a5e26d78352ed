"""The ``benchmark`` command."""

import argparse
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from netrecon._support.markup import markdown_lines
from netrecon.benchmarks import SECTIONS, Measure
from netrecon.errors import InputError


def register(subparsers: Any) -> None:
    summary = "measure speed, memory and search quality against their targets"
    parser = subparsers.add_parser(
        "benchmark", help=summary, description=f"{summary.capitalize()}."
    )
    parser.add_argument(
        "sections",
        nargs="*",
        metavar="SECTION",
        help=f"any of {', '.join(SECTIONS)} (default: all but book)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Print a Markdown table, and fail if a target is missed."""
    if unknown := [name for name in args.sections if name not in SECTIONS]:
        raise InputError(f"There is no section {unknown[0]}. Choose from: {', '.join(SECTIONS)}.")
    measures: list[Measure] = []

    def rows() -> Iterator[list[str]]:
        for name in args.sections or list(SECTIONS)[:-1]:
            module, function = SECTIONS[name].split(".")
            section = getattr(import_module(f"netrecon.benchmarks.{module}"), function)
            for measure in section():
                measures.append(measure)
                yield measure.cells()

    for line in markdown_lines(["Measure", "Result", "Target", "Met"], rows()):
        print(line, flush=True)
    return 0 if all(measure.met for measure in measures) else 1
