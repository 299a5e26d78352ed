"""``netrecon fit``: from an observed network to a model file."""

import argparse
import contextlib
import sys
import warnings
from typing import Any

from netrecon._support import saving
from netrecon.analysis.fitting import GAMMAS, fit
from netrecon.cli import reading
from netrecon.errors import InputError, Notice
from netrecon.files.fallback import Fallback, fallback
from netrecon.network import Network

_LAYOUT = ("sheet", "lender", "borrower", "amount", "labels", "separator")
_MISSING = ("drop_missing", "missing_as_zero")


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
    add(
        "--previous", metavar="FILE", help="the network of the period before; it may be EDGES again"
    )
    text = "cost of a bank's next link relative to its last (default: %(default)s)"
    add("--gamma", type=float, default=0.7, metavar="X", help=text)
    text = f"values to compare with it; may be empty (default: {' '.join(map(str, GAMMAS))})"
    add("--gammas", type=float, nargs="*", default=GAMMAS, metavar="X", help=text)
    add("--effort", type=float, default=1.0, metavar="X", help="simulate X times as many networks")
    add("--workers", type=int, metavar="N", help="cores to use")
    text = "the same seed gives the same result (default: %(default)s)"
    add("--seed", type=int, default=0, metavar="N", help=text)
    reading.add_network(parser)
    reading.add_flags(parser, reading.NETWORK, "previous")


def run(args: argparse.Namespace) -> int:
    """Fit the model, print it and write its file."""
    for source in {args.file, args.previous} - {None}:
        saving.check_targets([] if args.out is None else [args.out], source)
    reading.check_standard_input(args.file, args.previous)
    own = reading.given(args, reading.NETWORK, "previous")
    network = reading.network(args)
    previous = None if args.previous is None else _read_previous(args, own)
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


def _read_previous(args: argparse.Namespace, own: dict[str, Any]) -> Network:
    """Read the earlier network. It is most likely laid out like the later one, but need not be."""
    later = reading.given(args, reading.NETWORK)
    layout = {name: later[name] for name in _LAYOUT if name in later}
    shared: dict[str, Any] = {"sum_repeats": bool(args.sum_repeats)}
    if not set(_MISSING) & set(own):
        shared |= {name: later[name] for name in _MISSING if name in later}
    shared |= {name: fallback(later.get(name)) for name in ("rows", "decimal", "encoding")}
    if not {"exclude", "keep"} & set(own):
        shared |= {name: [Fallback(x) for x in later.get(name, ())] for name in ("exclude", "keep")}
    try:
        return reading.read_aloud(args.previous, layout | shared | own, "previous")
    except InputError:
        if layout and args.previous != "-":
            with contextlib.suppress(InputError):
                return reading.read_aloud(args.previous, shared | own, "previous")
        raise
