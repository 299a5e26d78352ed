"""Compare a rebuild with the CSV files of a published site, or with those kept in ``data``."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from typing import Any, BinaryIO
from urllib.request import urlopen

from netrecon.book.runs import FORMAT, INDEX, RESULTS
from netrecon.errors import InputError

#: Numbers agree if they are this close, relatively or absolutely. Processors round differently.
TOLERANCE = 1e-9
MEGABYTE = 2**20
MAX_BYTES = 200 * MEGABYTE
TIMEOUT_SECONDS = 60


class Site:
    """The results of a built site, in a folder or at a web address."""

    def __init__(self, place: str) -> None:
        self.place = re.sub(r"/(book/)?index\.html$|/$", "", place)
        try:
            listing = json.loads(self.read(INDEX))
            if listing["format"] > FORMAT:
                raise InputError(f"{place} was built by a later netrecon. Upgrade to check it.")
            self.chapters: dict[str, dict[str, Any]] = dict(listing["chapters"])
            for chapter, facts in self.chapters.items():
                facts["parameters"] = dict(facts["parameters"])
                facts["release"] = facts.get("versions", {}).get("netrecon")
                facts["tables"] = {name: t["timings"] for name, t in facts["tables"].items()}
                if not re.fullmatch(r"[\w-]+", chapter + "".join(facts["tables"])):
                    raise ValueError(chapter)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{RESULTS}/{INDEX} at {place} is not a list of results.") from None

    def read(self, name: str) -> str:
        """Return a file of the site's results folder."""
        address = f"{self.place}/{RESULTS}/{name}"
        try:
            with _open(address) as file:
                content = file.read(MAX_BYTES + 1)
        except (OSError, HTTPException, ValueError) as error:
            cause = getattr(error, "reason", None) or getattr(error, "strerror", None) or error
            raise InputError(f"Cannot read {address}: {cause}. Is a built site there?") from None
        if len(content) > MAX_BYTES:
            raise InputError(f"{address} is larger than {MAX_BYTES // MEGABYTE} MB.")
        return content.decode("utf-8", errors="replace")

    def rows(self, chapter: str, table: str) -> list[list[str]]:
        """Return a table's header and rows."""
        try:
            return list(csv.reader(io.StringIO(self.read(f"{chapter}/{table}.csv"), newline="")))
        except csv.Error as error:
            raise InputError(f"{chapter}/{table}.csv at {self.place} is not CSV: {error}") from None


def _open(address: str) -> BinaryIO:
    if address.startswith(("http://", "https://")):
        return urlopen(address, timeout=TIMEOUT_SECONDS)
    return Path(address).open("rb")


@dataclass(frozen=True)
class Comparison:
    """The verdict on one table or chapter: ``same``, ``skipped`` or ``DIFFERS``."""

    verdict: str
    subject: str
    detail: str = ""


def compare_sites(published: Site, rebuilt: Site, chapters: list[str]) -> Iterator[Comparison]:
    """Compare the named chapters, or else every published one."""
    if unknown := sorted(set(chapters) - set(published.chapters)):
        raise InputError(f"The published site has no results for {', '.join(unknown)}.")
    for chapter in chapters or published.chapters:
        theirs, ours = published.chapters[chapter], rebuilt.chapters.get(chapter)
        if ours is None:
            yield Comparison("DIFFERS", chapter, "not in the rebuild")
            continue
        changes = "".join(
            f"; {key} is {value!r} there and {ours['parameters'].get(key)!r} here"
            for key, value in theirs["parameters"].items()
            if ours["parameters"].get(key) != value
        )
        if theirs["release"] != ours["release"]:
            changes += f"; netrecon is {theirs['release']} there and {ours['release']} here"
        for table in {**theirs["tables"], **ours["tables"]}:
            subject = f"{chapter}/{table}"
            timings = theirs["tables"].get(table)
            if table not in theirs["tables"] or table not in ours["tables"]:
                yield Comparison("DIFFERS", subject, f"only one of the sites has it{changes}")
            elif timings is True:
                yield Comparison("skipped", subject, "depends on the clock")
            elif fault := first_difference(
                published.rows(chapter, table), rebuilt.rows(chapter, table), timings or []
            ):
                yield Comparison("DIFFERS", subject, fault + changes)
            else:
                yield Comparison("same", subject)


def first_difference(theirs: list[list[str]], ours: list[list[str]], skip: list[str]) -> str:
    """Say where two tables first differ outside the columns ``skip``. Empty if they do not."""
    if theirs[:1] != ours[:1]:
        return "the columns differ"
    if len(theirs) != len(ours):
        return f"{len(theirs) - 1} rows were published and {len(ours) - 1} rebuilt"
    for number, (left, right) in enumerate(zip(theirs, ours, strict=True)):
        if len(left) != len(right):
            return f"row {number} has a different number of cells"
        for column, a, b in zip(theirs[0], left, right, strict=False):
            if a != b and column not in skip and not _close(a, b):
                return f"row {number}, {column!r}: published {a!r}, rebuilt {b!r}"
    return ""


def _close(a: str, b: str) -> bool:
    if a.lstrip("-").isdigit() and b.lstrip("-").isdigit():
        return False  # Whole numbers are exact.
    try:
        return math.isclose(float(a), float(b), rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    except ValueError:
        return False
