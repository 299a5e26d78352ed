"""What the user has said about the rows of a file."""

from collections.abc import Mapping
from dataclasses import dataclass

from netrecon._support.messages import option
from netrecon.errors import InputError
from netrecon.files.totals import Choices

#: The value that each of some columns must have.
Where = Mapping[str, object] | None


@dataclass(frozen=True)
class Options:
    """Which rows are wanted, how their amounts are spelt, and what to do with gaps and repeats."""

    where: Where = None
    choices: Choices = Choices()
    mark: str | None = None
    drop_missing: bool = False
    missing_as_zero: bool = False
    sum_repeats: bool = False
    known: frozenset[str] = frozenset()  #: names that another file shows to be banks

    def __post_init__(self) -> None:
        if not isinstance(self.where, Mapping | None):
            raise InputError("where must map columns to values, as in {'date': '2023-12-31'}.")
        if self.drop_missing and self.missing_as_zero:
            raise InputError(
                f"Give {option('drop_missing')} or {option('missing_as_zero')}, not both."
            )
