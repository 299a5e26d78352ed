"""Measurements of speed, memory and search quality, run by ``netrecon benchmark``.

A section is a function that yields ``Measure`` rows. Run them on an otherwise idle machine.
"""

from typing import NamedTuple


class Measure(NamedTuple):
    name: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        low, high = self.at_least, self.at_most
        return (low is None or self.value >= low) and (high is None or self.value <= high)

    def cells(self) -> list[str]:
        """Return a row of the report: the name, the result, the target, and whether it is met."""
        limits = (("≤", self.at_most), ("≥", self.at_least))
        target = ", ".join(f"{sign} {x:g}{self.unit}" for sign, x in limits if x is not None)
        value = f"{self.value:.3g}" if abs(self.value) < 100 else f"{self.value:,.0f}"
        verdict = "yes" if self.met else "NO"
        return [self.name, f"{value}{self.unit}", target, verdict if target else ""]


#: ``module.function`` of each section. All but the last run by default.
SECTIONS = {
    "speed": "searches.speed",
    "quality": "searches.quality",
    "small": "searches.small",
    "grid": "searches.grid",
    "studies": "studies.studies",
    "command": "programs.command",
    "others": "programs.others",
    "terms": "terms.terms",
    "sampling": "sampling.sampling",
    "stress": "sampling.stress",
    "fit": "sampling.fit",
    "book": "programs.book",
}
