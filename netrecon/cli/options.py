"""The flags of the link costs. Each has the name of the Python argument that it sets."""

import argparse

from netrecon.costs import LinkCosts


def add_costs(parser: argparse.ArgumentParser) -> None:
    """Add the flags of the link costs, and the seed."""
    group, default = parser.add_argument_group("Link costs"), LinkCosts()
    for flag, value, meaning in (
        ("--alpha", default.alpha, "the lenders' share of the cost"),
        ("--gamma-a", default.gamma_a, "cost of a lender's next link relative to its last"),
        ("--gamma-l", default.gamma_l, "cost of a borrower's next link relative to its last"),
    ):
        text = f"{meaning}, from 0 to 1 (default: %(default)s)"
        group.add_argument(flag, type=float, default=value, metavar="X", help=text)
    text = "the same seed gives the same result (default: %(default)s)"
    parser.add_argument("--seed", type=int, default=0, metavar="N", help=text)


def costs(args: argparse.Namespace) -> LinkCosts:
    """Return the link costs that the flags ask for."""
    return LinkCosts(args.alpha, args.gamma_a, args.gamma_l)
