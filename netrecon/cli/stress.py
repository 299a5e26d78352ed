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
from netrecon.analysis.stress_tests import MODELS, QUANTILES, SINGLES, check_size, stress
from netrecon.cli import reading, terms
from netrecon.errors import InputError, Notice, check_count
from netrecon.files import read_market, writers
from netrecon.files.markets import read_capital
from netrecon.files.sheets import Loaded, load
from netrecon.market import Market
from netrecon.methods import METHODS
from netrecon.network import Network

METHOD, DRAWS = "sampler", 200
#: The summary lists this many of the worst failures.
LISTED_BANKS = 5
#: The flags that a method takes as they are, and all that concern rebuilding a network.
_METHOD_OPTIONS = ("model", "density", "effort", "workers")
_REBUILDING = ("method", "ensemble", "seed", "limit", "pairs", "previous", *_METHOD_OPTIONS)


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "stress",
        help="give the range of losses from each bank's failure",
        description="Let each bank fail in turn on many networks that fit the balance sheets. The "
        "table gives the median and the 5% to 95% range of all creditors' losses, beside those on "
        "a sparse and a dense network. It goes to standard output as CSV. Without --limit, a "
        "drawn loan may exceed its lender's whole capital, and such loans start the cascades. "
        "--previous and --pairs add what else you know.",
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
    text = "use this known network, and rebuild none; FILE then needs only capital"
    add("--network", metavar="EDGES", help=text)
    text = "short for --network-rows, or for --previous-rows"
    add("--rows", choices=("lenders", "borrowers"), help=text)
    random = [name for name, method in METHODS.items() if method.random]
    add("--method", choices=random, metavar="M", help=f"default: {METHOD}")
    add("--ensemble", type=int, metavar="N", help=f"draws (default: {DRAWS})")
    add("--model", metavar="MODEL.json", help="a model from netrecon fit")
    add("--density", type=float, metavar="X", help="the share of pairs to link")
    add("--limit", type=float, metavar="SHARE", help="no loan exceeds this share of capital")
    text = "loans that are known: a table of lender, borrower and amount or max"
    add("--pairs", metavar="FILE", help=text)
    add("--previous", metavar="FILE", help="last period's network")
    add("--effort", type=float, metavar="X", help="multiply the chains' moves by X")
    add("--workers", type=int, metavar="N", help="cores to share the chains")
    add("--seed", type=int, metavar="N", help="the same seed gives the same table (default: 0)")

    text = f"write the table (.csv) or a plot ({', '.join(writers.PICTURES)}); may be repeated"
    parser.add_argument("--out", action="append", default=[], metavar="FILE", help=text)
    reading.add_market(parser)
    reading.add_flags(parser, reading.NETWORK, "network")
    terms.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    """Check the request, run the test and write every output."""
    _check_request(args)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        market, settings = _to_rebuild(args) if args.network is None else _known_network(args)
        table = stress(
            market,
            args.contagion,
            loss_given_default=args.loss_given_default,
            alpha=args.recovery_outside,
            beta=args.recovery_interbank,
            **settings,
        )
    notices = [*market.notices, *table.attrs["notices"], *(str(x.message) for x in caught)]
    summary = [
        _headline(args.contagion, settings, table, market),
        *_before_shock(table),
        *dict.fromkeys(notices),
        *_worst_failures(table),
        *_other_densities(table),
    ]
    losses = table.select_dtypes(float)  # Digits beyond the twelfth are rounding error.
    table[losses.columns] = losses.map(lambda loss: float(f"{loss:.12g}"))
    saving.save({path: partial(_write, table, writers.suffix(path)) for path in args.out})
    print(*summary, sep="\n", file=sys.stderr)
    if ".csv" not in map(writers.suffix, args.out):
        sys.stdout.write(table.to_csv(lineterminator="\n"))
    return 0


def _check_request(args: argparse.Namespace) -> None:
    """Refuse, before any file is read, what cannot be written and what would be ignored."""
    for path in args.out:
        if writers.suffix(path) not in (".csv", *writers.PICTURES):
            raise InputError(
                f"Cannot write '{path}': its name must end in .csv, .png, .svg or .pdf."
            )
    for source in filter(None, (args.file, args.network, args.model, args.pairs, args.previous)):
        saving.check_targets(args.out, source)
    reading.check_standard_input(args.file, args.network, args.pairs, args.previous)
    if args.contagion != "clearing" and (args.recovery_outside, args.recovery_interbank) != (1, 1):
        raise InputError("--recovery-outside and --recovery-interbank need --contagion clearing.")
    ignored = [f"--{name}" for name in _REBUILDING if vars(args)[name] is not None]
    if args.network is not None and ignored:
        raise InputError(f"A known network is not rebuilt, so leave out {' and '.join(ignored)}.")
    if args.rows is not None:
        _spell_out_rows(args)
    reading.given(args, reading.NETWORK, "network")
    terms.files(args)


def _spell_out_rows(args: argparse.Namespace) -> None:
    """Pass --rows on to the one network that is read."""
    if args.network is None and args.previous is None:
        raise InputError("--rows needs --network or --previous.")
    name = "previous_rows" if args.network is None else "network_rows"
    if vars(args)[name] not in (None, args.rows):
        raise InputError(f"--rows and {reading.flag(name)} disagree.")
    setattr(args, name, args.rows)


def _to_rebuild(args: argparse.Namespace) -> tuple[Market, dict[str, Any]]:
    """Return the market, and the arguments with which ``stress`` draws its networks."""
    draws = check_count("--ensemble", DRAWS if args.ensemble is None else args.ensemble, 2)
    market = _with_capital(reading.market(args))
    check_size(market)  # Before a large file is read.
    settings = {name: vars(args)[name] for name in _METHOD_OPTIONS if vars(args)[name] is not None}
    settings |= {"method": args.method or METHOD, "draws": draws, "seed": args.seed or 0}
    return market, settings | {"terms": terms.terms(args, market), "progress": True}


def _known_network(args: argparse.Namespace) -> tuple[Market, dict[str, Any]]:
    """Return the market and its network. The balance sheets' totals serve only as a check."""
    options = reading.other_file(args, reading.NETWORK, "network")
    network = reading.read_aloud(args.network, options, "network")
    options = reading.given(args, reading.MARKET)
    source: Any = Loaded(load(args.file))
    try:
        market = read_market(source, **options)
    except InputError:
        if set(options) & set(reading.SIDES):
            raise
        market = _only_capital(source, network, options)
    return _with_capital(market), {"network": network}


def _only_capital(source: Any, network: Network, options: dict[str, Any]) -> Market:
    market = read_capital(source, network, **options)
    market.notices += ("Only capital was read. The banks' totals are those of the network.",)
    return market


def _with_capital(market: Market) -> Market:
    if market.capital is None:
        found = [notice for notice in market.notices if notice.startswith("No capital")]
        advice = "A stress test needs each bank's capital. Name its column with --capital."
        raise InputError(" ".join([advice, *found]))
    return market


def _headline(contagion: str, settings: dict[str, Any], table: Any, market: Market) -> str:
    start = f"{contagion}: {len(table)} failures on"
    if "network" in settings:
        return f"{start} the known network"
    per_bank = table.attrs["links_per_bank"]
    return (
        f"{start} {settings['draws']} draws of {settings['method']}, with {per_bank:.1f} links "
        f"per bank (a density of {per_bank / (len(market) - 1):.3g})"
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


def _worst_failures(table: Any) -> list[str]:
    """List the failures with the largest losses. The table itself keeps the file's order."""
    shown = table.drop(columns=list(SINGLES), errors="ignore")
    worst = shown.sort_values(list(shown), ascending=False).head(LISTED_BANKS)
    rows = [[*worst, "bank"]]
    rows += [[*map(_amount, values), quote(bank)] for bank, *values in worst.itertuples()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths[-1] = 0  # Names are aligned on the left.
    lines = ("  " + "  ".join(map(str.rjust, row, widths)) for row in rows)
    return ["The failures with the largest losses:", *lines]


def _other_densities(table: Any) -> list[str]:
    """Show how the range moves when the guessed density is replaced by other real ones."""
    if not table.attrs.get("other_densities"):
        return []
    used = table.attrs["links_per_bank"]
    ranges = table.attrs["other_densities"] | {used: table}
    highs = np.array([columns["high"] for columns in ranges.values()])
    if np.allclose(highs, table["own_debts"].to_numpy(), rtol=1e-9, atol=0):
        return ["The density is a guess, but other densities of real markets give the same ranges."]
    lines = [
        "The density is a guess. At other densities of real markets, as far as this one allows "
        "them, the mean loss from a failure is:",
        f"  {'links per bank':<16}" + "".join(f"{column:>16}" for column in QUANTILES),
    ]
    for per_bank in sorted(ranges):
        label = f"{per_bank:.1f} (used)" if per_bank == used else f"{per_bank:.1f}"
        means = (_amount(np.mean(ranges[per_bank][column])) for column in QUANTILES)
        lines.append(f"  {label:<16}" + "".join(f"{mean:>16}" for mean in means))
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
