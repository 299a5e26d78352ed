"""The flags that set :class:`netrecon.Terms`."""

import argparse

from netrecon.cli import reading
from netrecon.market import Market
from netrecon.terms import Terms, check_size
from netrecon.terms.reading import File

_FILES = {"pairs": reading.PAIRS, "previous": reading.NETWORK}


def add_terms(parser: argparse.ArgumentParser) -> None:
    """Add the flags of limits, single pairs and last period."""
    add = parser.add_argument_group("Terms").add_argument
    text = "no loan may exceed this share of its lender's capital, such as 0.25"
    add("--limit", type=float, metavar="SHARE", help=text)
    text = "a table of lender, borrower and any of amount, max, link_cost and rate"
    add("--pairs", metavar="FILE", help=text)
    add("--previous", metavar="FILE", help="last period's network")
    text = "forest, exact: the extra cost of each link that last period's network lacks"
    add("--new-link-cost", type=float, metavar="X", help=text)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read the files of the terms."""
    for file, names in _FILES.items():
        reading.add_flags(parser, names, file)


def files(args: argparse.Namespace) -> dict[str, File]:
    """Return the files of the terms, each with its own options."""
    options = {file: reading.other_file(args, names, file) for file, names in _FILES.items()}
    paths = {file: vars(args)[file] for file in _FILES}
    return {file: File(path, options[file]) for file, path in paths.items() if path is not None}


def terms(args: argparse.Namespace, market: Market) -> Terms | None:
    """Read the terms that the flags describe, if there are any."""
    sources, new_link_cost = files(args), vars(args).get("new_link_cost")
    if not sources and args.limit is None and new_link_cost is None:
        return None
    check_size(market)  # Before a large file is read.
    pairs, previous = sources.get("pairs"), sources.get("previous")
    return Terms(args.limit, pairs, previous=previous, new_link_cost=new_link_cost)
