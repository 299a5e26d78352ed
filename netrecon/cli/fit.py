"""``netrecon fit``: from an observed network to a model file."""

import argparse
import sys
import warnings
from typing import Any

from netrecon._support import saving
from netrecon.analysis.fitting import GAMMAS, fit
from netrecon.cli import options
from netrecon.errors import InputError, Notice


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "fit",
        help="estimate the costs of links from an observed network",
        description="Estimate the cost model at a temperature from an observed network, for "
        "reconstruct --method sampler. If the fit diverges, the model file says so and holds no "
        "estimate, and the exit status is 1.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("--out", metavar="MODEL.json", help="write the model to this file")
    add("--previous", metavar="FILE", help="the network of the period before")
    text = "the same as --where, for --previous, which may then be the same file as EDGES"
    add("--previous-where", action="append", metavar="COLUMN=VALUE", help=text)
    text = "cost of a bank's next link relative to its last (default: %(default)s)"
    add("--gamma", type=float, default=0.7, metavar="X", help=text)
    text = f"values to compare with it; may be empty (default: {' '.join(map(str, GAMMAS))})"
    add("--gammas", type=float, nargs="*", default=GAMMAS, metavar="X", help=text)
    add("--effort", type=float, default=1.0, metavar="X", help="simulate X times as many networks")
    add("--workers", type=int, metavar="N", help="cores to use")
    text = "the same seed gives the same result (default: %(default)s)"
    add("--seed", type=int, default=0, metavar="N", help=text)
    options.add_network(parser)


def run(args: argparse.Namespace) -> int:
    """Fit the model, print it and write its file."""
    for source in {args.file, args.previous} - {None}:
        saving.check_targets([] if args.out is None else [args.out], source)
    if args.previous is None and args.previous_where:
        raise InputError("--previous-where needs --previous.")
    if args.file == args.previous == "-":
        raise InputError("Only one file can come from standard input.")
    network, previous = options.network(args), None
    if args.previous is not None:
        earlier = vars(args) | {"file": args.previous, "where": args.previous_where}
        try:
            previous = options.network(argparse.Namespace(**earlier))
        except InputError as error:
            raise InputError(
                f"The previous network: {error}".replace("--where", "--previous-where")
            ) from None
    settings = {x: vars(args)[x] for x in ("gamma", "gammas", "seed", "effort", "workers")}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        model = fit(network, previous, progress=True, **settings)
    for text in (str(x.message) for x in caught if str(x.message) not in model.notices):
        print(text, file=sys.stderr)
    if args.out is not None:
        model.save(args.out)
    print(model, file=sys.stdout if model.converged else sys.stderr)
    return 0 if model.converged else 1
