"""``netrecon stress``: from balance sheets with capital to the losses from each bank's failure."""

import argparse
import sys
import warnings
from functools import partial
from typing import Any, BinaryIO

from netrecon._support import saving
from netrecon._support.markup import to_csv
from netrecon.analysis.stress_tests import MODELS, stress
from netrecon.cli import options
from netrecon.errors import InputError, Notice, check_count
from netrecon.files import writers
from netrecon.methods import METHODS
from netrecon.terms import Terms


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "stress",
        help="give the range of losses from each bank's failure",
        description="Let each bank fail in turn on many networks that fit the balance sheets. The "
        "table gives the median and the 5% to 95% range of all creditors' losses, beside those on "
        "a sparse and a dense network. It goes to standard output as CSV.",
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
    add("--rows", choices=("lenders", "borrowers"), help="who is in the rows of a known matrix")
    random = [name for name, method in METHODS.items() if method.random]
    add("--method", choices=random, default="sampler", metavar="M", help="default: %(default)s")
    add("--ensemble", type=int, default=200, metavar="N", help="draws (default: %(default)s)")
    add("--model", metavar="MODEL.json", help="a model from netrecon fit")
    add("--density", type=float, metavar="X", help="the share of pairs to link")
    add("--limit", type=float, metavar="SHARE", help="no loan exceeds this share of capital")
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
    for source in filter(None, (args.file, args.network, args.model)):
        saving.check_targets(args.out, source)
    if args.contagion != "clearing" and (args.recovery_outside, args.recovery_interbank) != (1, 1):
        raise InputError("--recovery-outside and --recovery-interbank need --contagion clearing.")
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
            network=args.network and _known(args),
            method=args.method,
            draws=args.ensemble,
            seed=args.seed,
            loss_given_default=args.loss_given_default,
            alpha=args.recovery_outside,
            beta=args.recovery_interbank,
            terms=None if args.limit is None else Terms(limit=args.limit),
            **given,
        )
    notices = [*market.notices, *table.attrs["notices"], *(str(x.message) for x in caught)]
    table = table.map(lambda loss: float(f"{loss:.12g}"))  # Further digits are rounding error.
    saving.save({path: partial(_write, table, writers.suffix(path)) for path in args.out})
    source = "the known network" if args.network else f"{args.ensemble} draws of {args.method}"
    summary = f"{args.contagion}: {len(table)} failures on {source}"
    print(summary, *dict.fromkeys(notices), sep="\n", file=sys.stderr)
    if ".csv" not in map(writers.suffix, args.out):
        sys.stdout.write(table.to_csv(lineterminator="\n"))
    return 0


def _known(args: argparse.Namespace) -> Any:
    where = options.conditions(args.network_where)
    try:
        return options.read_aloud(
            args.network, where=where, rows=args.rows, decimal=args.decimal, encoding=args.encoding
        )
    except InputError as error:
        raise InputError(f"The network: {error}".replace("--where", "--network-where")) from None


def _write(table: Any, kind: str, file: BinaryIO) -> None:
    if kind == ".csv":
        file.write(to_csv(table).encode())
        return
    from netrecon.figures.losses import loss_figure

    writers.save_figure(lambda: loss_figure(table), kind, file)
