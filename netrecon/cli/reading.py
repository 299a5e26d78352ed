"""The flags that say how to read a file.

Each has the name of the Python argument that it sets. A command's main file takes them as they
are, as in ``--sheet``. Any other file takes them after its own flag, as in ``--previous-sheet``.
"""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

from netrecon._support.messages import for_file, quietly
from netrecon.errors import InputError
from netrecon.files import read_market, read_network
from netrecon.files.fallback import Fallback
from netrecon.market import UNEQUAL_RULES, Market
from netrecon.network import Network


def _column(content: str) -> dict[str, Any]:
    return {"metavar": "COLUMN", "help": f"header or number of the column of {content}"}


def _repeated(metavar: str, text: str) -> dict[str, Any]:
    return {"action": "append", "metavar": metavar, "help": f"{text}; may be repeated"}


_FLAGS: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME", "help": "the workbook's sheet, by name or counted from 1"},
    "bank": _column("names"),
    "assets": _column("lending; or its item, if there is a row per bank and item"),
    "liabilities": _column("borrowing; or its item"),
    "capital": _column("capital; or its item"),
    "item": _column("items, if there is a row per bank and item"),
    "lender": _column("lenders"),
    "borrower": _column("borrowers"),
    "amount": _column("amounts, in a list of links or of items"),
    "rows": {"choices": ("lenders", "borrowers"), "help": "who is in the rows of a matrix"},
    "labels": {"action": "store_true", "help": "a matrix's first row and column name the banks"},
    "where": _repeated("COLUMN=VALUE", "use only the rows with this value, such as one date"),
    "exclude": _repeated("NAME", "leave out this bank or total"),
    "keep": _repeated("NAME", "count this as a bank although it looks like a total"),
    "drop_missing": {"action": "store_true", "help": "leave out rows with a missing amount"},
    "missing_as_zero": {"action": "store_true", "help": "read a missing amount as zero"},
    "sum_repeats": {"action": "store_true", "help": "add up the rows of a repeated bank or link"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark: point or comma"},
    "separator": {"metavar": "CHARACTER", "help": "what parts the cells; tab for a tab"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp1250"},
    "unequal": {
        "choices": UNEQUAL_RULES,
        "help": "if the two sides' totals differ: add an outside counterparty (the default), "
        "rescale liabilities, or refuse",
    },
    "unit": {"metavar": "X", "help": "round amounts to multiples of X"},
}
_ROWS = ("where", "exclude", "keep", "drop_missing", "missing_as_zero", "sum_repeats")
_TEXT = ("decimal", "separator", "encoding")
#: The options that concern a market's two sides, and not its capital.
SIDES = ("assets", "liabilities", "unequal", "unit")
#: The options of each kind of file.
MARKET = ("sheet", "bank", *SIDES[:2], "capital", "item", "amount", *_ROWS, *_TEXT, *SIDES[2:])
NETWORK = ("sheet", "lender", "borrower", "amount", "rows", "labels", *_ROWS, *_TEXT)
PAIRS = ("sheet", "where", *_TEXT)


def flag(name: str, file: str = "") -> str:
    """Spell an option's flag, for the main file or for the one that ``--file`` names."""
    return "--" + f"{file}-{name}".strip("-").replace("_", "-")


def add_flags(parser: argparse.ArgumentParser, names: Sequence[str], file: str = "") -> None:
    """Add the flags of one file."""
    group = parser.add_argument_group(
        f"Reading the file of --{file}" if file else "Reading the file"
    )
    for name in names:
        group.add_argument(flag(name, file), default=None, **_FLAGS[name])
        if name == "labels":
            group.add_argument(
                flag("no_labels", file),
                action="store_false",
                default=None,
                dest=_attribute(name, file),
                help="they do not",
            )


def _attribute(name: str, file: str) -> str:
    return f"{file}_{name}" if file else name


def given(args: argparse.Namespace, names: Sequence[str], file: str = "") -> dict[str, Any]:
    """Return the arguments for a reader, of those flags that were given."""
    values = {name: vars(args)[_attribute(name, file)] for name in names}
    options = {name: value for name, value in values.items() if value is not None}
    if file and options and vars(args)[file] is None:
        raise InputError(f"{flag(next(iter(options)), file)} needs --{file}.")
    if "where" in options:
        options["where"] = _conditions(options["where"], flag("where", file))
    return options


def _conditions(texts: list[str], spelt: str) -> dict[str, str]:
    """Return the value that each COLUMN=VALUE asks for."""
    where: dict[str, str] = {}
    for condition in texts:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"{spelt} takes COLUMN=VALUE, not '{condition}'.")
        if where.setdefault(column, value) != value:
            raise InputError(f"{spelt} gives two values for '{column}'; choose one.")
    return where


def other_file(args: argparse.Namespace, names: Sequence[str], file: str) -> dict[str, Any]:
    """Return the arguments for a file beside the main one.

    The main file's decimal mark and encoding apply to it only where it leaves them open.
    """
    shared = {name: Fallback(value) for name, value in given(args, ("decimal", "encoding")).items()}
    return shared | given(args, names, file)


def check_standard_input(*paths: str | None) -> None:
    """Refuse a second file from standard input."""
    if paths.count("-") > 1:
        raise InputError("Only one file can come from standard input.")


def _add_main_file(
    parser: argparse.ArgumentParser, name: str, text: str, flags: Sequence[str]
) -> None:
    # A usage line with every flag would put those of other files before the main ones' help.
    parser.usage = f"%(prog)s {name} [options]"
    parser.add_argument("file", metavar=name, help=text)
    add_flags(parser, flags)


def add_market(parser: argparse.ArgumentParser) -> None:
    """Add the file of balance sheets and the flags that say how to read it."""
    text = "a CSV, TSV, xlsx or xls file, or - for standard input"
    _add_main_file(parser, "FILE", text, MARKET)


def market(args: argparse.Namespace) -> Market:
    """Read the market that the flags describe."""
    return read_market(args.file, **given(args, MARKET))


def add_network(parser: argparse.ArgumentParser) -> None:
    """Add the file of an observed network and the flags that say how to read it."""
    text = "a list of links, a square matrix or GraphML; - for standard input"
    _add_main_file(parser, "EDGES", text, NETWORK)


def network(args: argparse.Namespace) -> Network:
    """Read the network that the flags describe, and say on standard error how it was read."""
    return read_aloud(args.file, given(args, NETWORK))


def read_aloud(path: Any, options: dict[str, Any], file: str = "") -> Network:
    """Read a network and print its notices, which include the way that a matrix runs."""
    try:
        with quietly():
            found = read_network(path, **options)
    except InputError as error:
        raise InputError(for_file(str(error), file)) from None
    for notice in found.notices:
        print(for_file(notice, file), file=sys.stderr)
    return found
