"""The commands that build, copy, export and check the book."""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netrecon.errors import InputError, check_count

if TYPE_CHECKING:
    from netrecon.book.contents import Book

Command = Callable[[argparse.Namespace], int]


def register(subparsers: Any) -> None:
    """Add ``book``, ``lab``, ``init``, ``export`` and ``check``."""

    def command(name: str, run: Command, summary: str, details: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}. {details}"
        parser = subparsers.add_parser(name, help=summary, description=description)
        parser.set_defaults(run=run)
        return parser

    book = command(
        "book",
        run_book,
        "build the book into _build/html",
        "Run it in the book's folder. A failed build leaves the last good site in place.",
    )
    _add_chapters(
        book, "chapters that get these options (default: all); others keep their last ones"
    )
    book.add_argument(
        "--profile",
        choices=("paper", "quick"),
        default="paper",
        help="the full studies, or small ones (default: paper)",
    )
    book.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter in every chapter that has it, or with CHAPTER.NAME=VALUE in one",
    )
    book.add_argument("--workers", type=int, metavar="N", help="processes (default: one per core)")
    book.add_argument("--scheduler", metavar="ADDRESS", help="run the studies on this Dask cluster")
    book.add_argument(
        "--repository",
        metavar="URL",
        help="add launch buttons for this repository (default: the origin remote, if on GitHub)",
    )
    book.add_argument("--pdf", action="store_true", help="also write _build/netrecon.pdf")
    book.add_argument("--force", action="store_true", help="run chapters that have not changed too")

    lab = command(
        "lab",
        run_lab,
        "open the chapters in JupyterLab",
        "They open as notebooks, and share the build's cache. Other options go to JupyterLab.",
    )
    lab.set_defaults(passes_on=True)

    init = command(
        "init", run_init, "write an editable copy of the book", "It never overwrites a file."
    )
    init.add_argument("folder", type=Path, metavar="DIR", help="where to write it")

    export = command(
        "export",
        run_export,
        "write chapters as student notebooks, without solutions",
        "The chapters come from the book in this folder, or else from the installed package. "
        "Only a chapter whose text quotes its results is run, if the last build is out of date. "
        "It never overwrites a file.",
    )
    _add_chapters(export, "chapters to export (default: all)")
    export.add_argument(
        "--out", type=Path, default="students", metavar="DIR", help="folder (default: students)"
    )

    check = command(
        "check",
        run_check,
        "compare a rebuild with a published site",
        "It compares the CSV file of every figure and table, timings aside, and exits with "
        "status 1 if any differs.",
    )
    check.add_argument(
        "published",
        nargs="?",
        metavar="SITE",
        help="the published site's folder or address (default: the results in data/results)",
    )
    _add_chapters(check, "chapters to compare (default: all)")
    check.add_argument(
        "--rebuilt", default="_build/html", metavar="DIR", help="your site (default: _build/html)"
    )


def _add_chapters(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument("chapters", nargs="*", default=[], metavar="CHAPTER", help=text)


def _book_here() -> "Book":
    """Return the book in this folder, or else the one that the installed package holds."""
    from netrecon._support.sources import SOURCES
    from netrecon.book.contents import Book

    return Book(Path.cwd() if Path("_toc.yml").is_file() else SOURCES)


def _reports_failures(run: Command) -> Command:
    @wraps(run)
    def guarded(args: argparse.Namespace) -> int:
        from netrecon.book.contents import BuildError

        try:
            return run(args)
        except BuildError as error:
            print(f"netrecon: {error}", file=sys.stderr)
            return 1

    return guarded


@_reports_failures
def run_book(args: argparse.Namespace) -> int:
    from netrecon.book.contents import require_file
    from netrecon.book.processes import only_build, tidy_when_terminated
    from netrecon.book.typesetting import head_start

    root = Path.cwd()
    require_file(root, "_toc.yml")
    with tidy_when_terminated(), only_build(root), head_start():
        return _build(args)


def _build(args: argparse.Namespace) -> int:
    from netrecon.book.build import PDF, build
    from netrecon.book.contents import Book
    from netrecon.book.parameters import parse_overrides
    from netrecon.book.repository import find_repository

    book = Book(Path.cwd())
    chapters = book.choose(args.chapters)
    overrides = parse_overrides(args.set, chapters)
    shared = {"profile": args.profile}
    if args.workers is not None:
        shared["workers"] = check_count("--workers", args.workers, 1)
    if args.scheduler is not None:
        shared["scheduler"] = args.scheduler
    jobs = [(chapter, shared | overrides[chapter.name]) for chapter in chapters]
    repository = find_repository(book.root, args.repository or book.repository)
    site = build(book, jobs, repository=repository, pdf=args.pdf, force=args.force)
    print(f"The book is at {site / 'index.html'}")
    if args.pdf:
        print(f"The PDF is at {site.parent / PDF}")
    return 0


def run_lab(args: argparse.Namespace) -> int:
    from netrecon.book.contents import Book
    from netrecon.book.launch import lab

    return lab(Book(Path.cwd()), args.others)


def run_init(args: argparse.Namespace) -> int:
    from netrecon.book.copies import init

    count = init(args.folder)
    print(f"Wrote {count} files to {args.folder}. In there, run: netrecon book --profile quick")
    return 0


@_reports_failures
def run_export(args: argparse.Namespace) -> int:
    from netrecon.book.copies import refuse_existing, write_new
    from netrecon.book.notebooks import CONTENTS, reading_order, standalone, to_bytes
    from netrecon.book.processes import only_build, tidy_when_terminated
    from netrecon.book.prose import quotes_values
    from netrecon.book.repository import find_repository, requirement
    from netrecon.book.schedule import as_last_built, up_to_date

    here = Path.cwd().resolve()
    with tidy_when_terminated(), only_build(here):
        book = _book_here()
        chapters = book.choose(args.chapters)
        package = requirement(book.root, find_repository(book.root, book.repository))
        paths = {chapter.name: args.out / f"{chapter.name}.ipynb" for chapter in chapters}
        refuse_existing(paths.values())
        quoting = filter(quotes_values, chapters)
        runs = up_to_date([(x, as_last_built(x, here) or {}) for x in quoting], here)
    files = {}
    for chapter in chapters:
        source = runs.get(chapter.name, chapter)
        notebook = standalone(book, source, solutions=False, package=package)
        files[paths[chapter.name]] = to_bytes(notebook)
    if len(files) > 1 and not (args.out / CONTENTS).exists():
        links = {name: path.name for name, path in paths.items()}
        files[args.out / CONTENTS] = to_bytes(reading_order(book, links))
    write_new(files)
    print(*files, sep="\n")
    return 0


def run_check(args: argparse.Namespace) -> int:
    from netrecon._support.sources import SOURCES
    from netrecon.book.check import Site, compare_sites

    rebuilt = Site(args.rebuilt)
    place, chapters = args.published, args.chapters
    if place and not Path(place).exists() and place in _book_here().chapters:
        place, chapters = None, [place, *chapters]
    if place is None:
        place = str(Path("data") if Path("data/results").is_dir() else SOURCES / "data")
    comparisons = list(compare_sites(Site(place), rebuilt, chapters))
    counts = Counter(comparison.verdict for comparison in comparisons)
    if not counts["same"] and not counts["DIFFERS"]:
        raise InputError("The published site has no tables to compare.")
    for comparison in comparisons:
        print(f"{comparison.verdict:8} {comparison.subject}  {comparison.detail}".rstrip())
    print(f"{counts['same']} the same, {counts['DIFFERS']} different, {counts['skipped']} skipped.")
    return 1 if counts["DIFFERS"] else 0
