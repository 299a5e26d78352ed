"""``netrecon stress``: from balance sheets with capital to the losses from each bank's failure."""

import argparse
import sys
import warnings
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from netrecon._support import saving
from netrecon._support.markup import to_csv
from netrecon._support.messages import quote
from netrecon.analysis.stress_tests import MODELS, QUANTILES, check_size, stress
from netrecon.cli import options
from netrecon.errors import InputError, Notice, check_count
from netrecon.files import writers
from netrecon.market import Market
from netrecon.methods import METHODS
from netrecon.network import Network
from netrecon.terms import Terms


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "stress",
        help="give the range of losses from each bank's failure",
        description="Let each bank fail in turn on many networks that fit the balance sheets. The "
        "table gives the median and the 5% to 95% range of all creditors' losses, beside those on "
        "a sparse and a dense network. It goes to standard output as CSV. --previous and --pairs "
        "narrow the range far more than the choice of method does.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    add = parser.add_argument_group("Contagion").add_argument
    add("--contagion", choices=MODELS, default=MODELS[0], help="the model (default: %(default)s)")
    for flag, text in (
        ("--loss-given-default", "the share of its debts that a failing bank does not pay"),
        ("--recovery-outside", "clearing: the share of its outside assets that a default leaves"),
        ("--recovery-interbank", "clearing: the share of its receipts that a default leaves"),
    ):
        add(flag, type=float, default=1.0, metavar="X", help=f"{text} (default: 1)")

    add = parser.add_argument_group("Networks").add_argument
    add("--network", metavar="EDGES", help="use this known network, and rebuild none")
    text = "the same as --where, for --network"
    add("--network-where", action="append", metavar="COLUMN=VALUE", help=text)
    add("--rows", choices=("lenders", "borrowers"), help="who is in the rows of a matrix")
    random = [name for name, method in METHODS.items() if method.random]
    add("--method", choices=random, default="sampler", metavar="M", help="default: %(default)s")
    add("--ensemble", type=int, default=200, metavar="N", help="draws (default: %(default)s)")
    add("--model", metavar="MODEL.json", help="a model from netrecon fit")
    add("--density", type=float, metavar="X", help="the share of pairs to link")
    add("--limit", type=float, metavar="SHARE", help="no loan exceeds this share of capital")
    text = "loans that are known: a table of lender, borrower and amount or max"
    add("--pairs", metavar="FILE", help=text)
    add("--previous", metavar="FILE", help="last period's network")
    text = "the same as --where, for --previous"
    add("--previous-where", action="append", metavar="COLUMN=VALUE", help=text)
    add("--effort", type=float, metavar="X", help="multiply the chains' moves by X")
    add("--workers", type=int, metavar="N", help="cores to share the chains")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same table")

    text = f"write the table (.csv) or a plot ({', '.join(writers.PICTURES)}); may be repeated"
    parser.add_argument("--out", action="append", default=[], metavar="FILE", help=text)
    options.add_market(parser)


def run(args: argparse.Namespace) -> int:
    """Check the request, run the test and write every output."""
    for path in args.out:
        if writers.suffix(path) not in (".csv", *writers.PICTURES):
            raise InputError(
                f"Cannot write '{path}': its name must end in .csv, .png, .svg or .pdf."
            )
    for source in filter(None, (args.file, args.network, args.model, args.pairs, args.previous)):
        saving.check_targets(args.out, source)
    if args.contagion != "clearing" and (args.recovery_outside, args.recovery_interbank) != (1, 1):
        raise InputError("--recovery-outside and --recovery-interbank need --contagion clearing.")
    if args.previous is None and args.previous_where:
        raise InputError("--previous-where needs --previous.")
    if [args.file, args.network, args.pairs, args.previous].count("-") > 1:
        raise InputError("Only one file can come from standard input.")
    check_count("--ensemble", args.ensemble, 2)
    settings = ["model", "density", "effort"]
    if args.network is None:
        settings.append("workers")
    given = {x: vars(args)[x] for x in settings if vars(args)[x] is not None}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        market = options.market(args)
        if market.capital is None:
            found = [notice for notice in market.notices if notice.startswith("No capital")]
            advice = "A stress test needs each bank's capital. Name its column with --capital."
            raise InputError(" ".join([advice, *found]))
        table = stress(
            market,
            args.contagion,
            network=args.network and _read_network(args, "network"),
            method=args.method,
            draws=args.ensemble,
            seed=args.seed,
            loss_given_default=args.loss_given_default,
            alpha=args.recovery_outside,
            beta=args.recovery_interbank,
            terms=_terms(args, market),
            progress=True,
            **given,
        )
    notices = [*market.notices, *table.attrs["notices"], *(str(x.message) for x in caught)]
    summary = [_headline(args, table, market), *_before_shock(table), *dict.fromkeys(notices)]
    summary += _other_densities(table)
    table = table.map(lambda loss: float(f"{loss:.12g}"))  # Further digits are rounding error.
    saving.save({path: partial(_write, table, writers.suffix(path)) for path in args.out})
    print(*summary, sep="\n", file=sys.stderr)
    if ".csv" not in map(writers.suffix, args.out):
        sys.stdout.write(table.to_csv(lineterminator="\n"))
    return 0


def _terms(args: argparse.Namespace, market: Market) -> Terms | None:
    if args.limit is None and args.pairs is None and args.previous is None:
        return None
    check_size(market)  # Before a large file is read.
    previous = args.previous and _read_network(args, "previous")
    reading = {"decimal": args.decimal, "encoding": args.encoding}
    return Terms(args.limit, args.pairs, previous=previous, **reading)


def _read_network(args: argparse.Namespace, flag: str) -> Network:
    """Read the file of ``--network`` or ``--previous``."""
    path, where = vars(args)[flag], options.conditions(vars(args)[f"{flag}_where"])
    try:
        return options.read_aloud(
            path, where=where, rows=args.rows, decimal=args.decimal, encoding=args.encoding
        )
    except InputError as error:
        name = "The network" if flag == "network" else "The previous network"
        raise InputError(f"{name}: {error}".replace("--where", f"--{flag}-where")) from None


def _headline(args: argparse.Namespace, table: Any, market: Market) -> str:
    start = f"{args.contagion}: {len(table)} failures on"
    if args.network:
        return f"{start} the known network"
    per_bank = table.attrs["links_per_bank"]
    return (
        f"{start} {args.ensemble} draws of {args.method}, with {per_bank:.1f} links per bank "
        f"(a density of {per_bank / (len(market) - 1):.3g})"
    )


def _before_shock(table: Any) -> list[str]:
    """State the loss that the banks which have failed already cause, if there is one."""
    losses = {column: _amount(loss) for column, loss in table.attrs["before_shock"].items()}
    if set(losses.values()) == {"0"}:
        return []
    if len(set(losses.values())) == 1:
        text = losses.popitem()[1]
    else:
        text = ", ".join(f"{column} {loss}" for column, loss in losses.items())
    return [f"Loss before any shock: {text}. The table gives what each failure adds to it."]


def _other_densities(table: Any) -> list[str]:
    """Show how the range moves when the guessed density is replaced by other real ones."""
    if not table.attrs.get("other_densities"):
        return []
    used = table.attrs["links_per_bank"]
    ranges = table.attrs["other_densities"] | {used: table}
    lines = [
        "The density is a guess. At other densities of real markets, as far as this one allows "
        "them, the mean loss from a failure is:",
        f"  {'links per bank':<16}" + "".join(f"{column:>16}" for column in QUANTILES),
    ]
    for per_bank in sorted(ranges):
        label = f"{per_bank:.1f} (used)" if per_bank == used else f"{per_bank:.1f}"
        means = (_amount(np.mean(ranges[per_bank][column])) for column in QUANTILES)
        lines.append(f"  {label:<16}" + "".join(f"{mean:>16}" for mean in means))
    highs = np.array([columns["high"] for columns in ranges.values()])
    moved = np.ptp(highs, axis=0).argmax()
    least, most = _amount(highs[:, moved].min()), _amount(highs[:, moved].max())
    if least != most:
        lines.append(f"high moves most for {quote(table.index[moved])}: from {least} to {most}.")
    return lines


def _amount(loss: float) -> str:
    """Write a loss in whole units, or with four digits if it is small."""
    return f"{loss:,.0f}" if loss >= 1000 else f"{loss:.4g}"


def _write(table: Any, kind: str, file: BinaryIO) -> None:
    if kind == ".csv":
        file.write(to_csv(table).encode())
        return
    from netrecon.figures.losses import loss_figure

    writers.save_figure(lambda: loss_figure(table), kind, file)
