"""``netrecon reconstruct``: from a file of balance sheets to a file of links."""

import argparse
import csv
import io
import sys
from functools import partial
from statistics import fmean
from typing import Any, BinaryIO

from netrecon._support import saving
from netrecon._support.messages import quietly
from netrecon.analysis.ensembles import CHAINED, Ensemble, Tally, map_draws
from netrecon.cli import options, reading, terms
from netrecon.errors import InputError
from netrecon.files import writers
from netrecon.files.text import protect
from netrecon.market import Market
from netrecon.methods import METHODS
from netrecon.network import Network
from netrecon.reconstruction import reconstruct
from netrecon.result import Result

_METHOD_OPTIONS = ["effort", "restarts", "workers", "density", "model"]
_METHOD_OPTIONS += ["link_probability", "mean_amount"]
#: The draws behind --probabilities, unless --ensemble says how many.
DRAWS = 200


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "reconstruct",
        help="rebuild a network from balance sheets",
        description="Rebuild a network from each bank's total lending and borrowing. The links "
        "go to standard output as CSV, and a summary goes to standard error. Ctrl-C ends a "
        "search early and keeps the best network so far.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    parser.add_argument(
        "--method",
        default="forest",
        choices=list(METHODS),
        help="how to rebuild the network (default: %(default)s)",
    )
    options.add_costs(parser)

    add = parser.add_argument_group("Options of some methods").add_argument
    add("--time-limit", type=float, metavar="SECONDS", help="forest, pnwcr, exact: time to search")
    add("--effort", type=float, metavar="X", help="searches, samplers: multiply the work by X")
    add("--restarts", type=int, metavar="N", help="forest, pnwcr: independent trials per stage")
    add("--workers", type=int, metavar="N", help="searches, samplers: cores to use")
    text = "cimini, musmeci, sampler, gandy-veraart: the share of pairs to link"
    add("--density", type=float, metavar="X", help=text)
    add("--model", metavar="MODEL.json", help="sampler: a model from netrecon fit")
    text = "gandy-veraart: a link's probability before the totals are known"
    add("--link-probability", type=float, metavar="P", help=text)
    add(
        "--mean-amount",
        type=float,
        metavar="X",
        help="gandy-veraart: a link's mean amount, likewise",
    )
    add("--ensemble", type=int, metavar="N", help="random methods: write N draws to one CSV file")

    add = parser.add_argument_group("Output").add_argument
    add(
        "--out",
        action="append",
        metavar="FILE",
        help=f"write to this file ({', '.join(writers.SUFFIXES)}); may be repeated",
    )
    add("--matrix", action="store_true", help="write tables as a square matrix, lenders in rows")
    add("--report", metavar="FILE.json", help="write the cost, bound and notices as JSON")
    text = (
        f"random methods: write each link's probability and mean amount over --ensemble draws "
        f"(default: {DRAWS}); the draws are then kept only for --out"
    )
    add("--probabilities", metavar="FILE.csv", help=text)
    terms.add_terms(parser)
    reading.add_market(parser)
    terms.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    """Check the request, read the market, rebuild it and write every output."""
    outputs = args.out or []
    targets = [*outputs, *(x for x in (args.report, args.probabilities) if x is not None)]
    for source in {args.file, args.pairs, args.previous, args.model} - {None}:
        saving.check_targets(targets, source)
    reading.check_standard_input(args.file, args.pairs, args.previous)
    size = DRAWS if args.ensemble is None and args.probabilities is not None else args.ensemble
    if size is not None:
        _check_ensemble(args, outputs)
    settings = {name: value for name in _METHOD_OPTIONS if (value := vars(args)[name]) is not None}
    settings |= {"costs": options.costs(args), "seed": args.seed, "time_limit": args.time_limit}
    settings["progress"] = sys.stderr.isatty() or args.method in CHAINED

    content: Network | list[Network]
    with quietly():  # The summary lists the notices.
        market = reading.market(args)
        for path in outputs or ["-"]:
            writers.check_format(path, market.names, args.matrix)
        settings["terms"] = terms.terms(args, market)
        if size is None:
            result = reconstruct(market, args.method, **settings)
            content, tally, report, summary = result.network, Tally(), result.report(), str(result)
        else:
            content, tally, report = _draw(args, market, size, settings)
            summary = _summary(report)

    jobs = {path: writers.writer(content, path, args.matrix) for path in outputs}
    if args.report is not None:
        jobs[args.report] = partial(saving.write_json, report)
    if args.probabilities is not None:
        separator = writers.SEPARATORS[writers.suffix(args.probabilities)]
        jobs[args.probabilities] = partial(_write_probabilities, tally, separator)
    saving.save(jobs)
    print(summary, file=sys.stderr)
    if not outputs and args.probabilities is None:
        writers.write_text(sys.stdout, content, matrix=args.matrix)
    return 0


def _draw(
    args: argparse.Namespace, market: Market, size: int, settings: dict[str, Any]
) -> tuple[list[Network], Tally, dict[str, Any]]:
    """Draw an ensemble. Keep its networks only if they are to be written."""
    networks, tally = [], Tally()

    def keep(draw: Result) -> dict[str, Any]:
        if args.out or args.probabilities is None:
            networks.append(draw.network)
        if args.probabilities is not None:
            tally.add(draw.network)
        return draw.report()

    reports = map_draws(keep, market, args.method, size, **settings)
    return networks, tally, _report(reports, args.seed)


def _check_ensemble(args: argparse.Namespace, outputs: list[str]) -> None:
    if not METHODS[args.method].random:
        raise InputError(f"{args.method} is not random, so it has no ensemble.")
    if args.ensemble is not None and args.ensemble < 1:
        raise InputError(f"--ensemble must be at least 1, not {args.ensemble}.")
    if args.matrix or any(writers.suffix(path) not in writers.SEPARATORS for path in outputs):
        raise InputError("An ensemble is written as a list of links, to a .csv or .tsv file.")
    if writers.suffix(args.probabilities or "") not in writers.SEPARATORS:
        raise InputError("--probabilities writes a .csv or .tsv file.")


def _write_probabilities(tally: Tally, separator: str, file: BinaryIO) -> None:
    stream = io.TextIOWrapper(file, encoding="utf-8", errors="backslashreplace", newline="")
    out = csv.writer(stream, delimiter=separator, lineterminator="\n")
    names = {name: protect(name) for name in tally.names}
    out.writerow((table := tally.to_frame()).columns)
    out.writerows((names[i], names[j], *rest) for i, j, *rest in table.itertuples(index=False))
    stream.detach()


def _report(draws: Ensemble[dict[str, Any]], seed: int) -> dict[str, Any]:
    """Return an ensemble's report: the usual keys for the whole, and each draw's own report."""
    first = draws[0]
    shared = ("format", "banks", "alpha", "gamma_a", "gamma_l", "method", "lower_bound", "totals")
    common = [x for x in first["notices"] if all(x in draw["notices"] for draw in draws)]
    return {
        **{key: first[key] for key in (*shared, "terms")},
        "seed": seed,
        **{key: fmean(x[key] for x in draws) for key in ("cost", "links", "links_at_limit")},
        "cost_parts": {k: fmean(x["cost_parts"][k] for x in draws) for k in first["cost_parts"]},
        "seconds": sum(draw["seconds"] for draw in draws),
        **{key: getattr(draws, key) for key in ("r_hat", "effective_draws", "mixed")},
        "notices": [*common, *draws.notices],
        "draws": list(draws),
    }


def _summary(report: dict[str, Any]) -> str:
    draws = report["draws"]
    links, failed = [x["links"] for x in draws], sum(not x["converged"] for x in draws)
    lines = [
        f"{report['method']}: {len(draws)} draws of {report['banks']} banks, {min(links)} to "
        f"{max(links)} links, mean cost {report['cost']:.6g}",
        f"Largest error in a total: {max(x['total_error'] for x in draws):.2g} of the market",
    ]
    if failed:
        lines.append(f"NOT CONVERGED: totals are off in {failed} of the draws")
    if draws[-1]["interrupted"]:
        lines.append("Interrupted: the last draw was cut short.")
    if report["r_hat"] is not None:
        lines.append(
            f"R-hat {report['r_hat']:.2f}; {report['effective_draws']:,.0f} effective draws"
        )
    return "\n".join(lines + report["notices"])
