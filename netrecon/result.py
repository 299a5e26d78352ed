"""What :func:`netrecon.reconstruct` returns."""

from dataclasses import dataclass, field
from typing import Any

from netrecon._support.display import html_table
from netrecon.costs import LinkCosts, cost_unit, is_papers
from netrecon.network import Network

#: The layout of :meth:`Result.report`. Later versions may add keys but keep these.
REPORT_FORMAT = 1
#: Costs closer than this are equal, when counted in their :func:`netrecon.costs.cost_unit`.
COST_TOLERANCE = 1e-9
#: Terms and curves can make costs of any size, so then this share of the cost is allowed as well.
SUM_TOLERANCE = 1e-12


def cost_tolerance(costs: LinkCosts, cost: float) -> float:
    """Return how far rounding alone can move a network's ``cost``."""
    if is_papers(costs):
        return COST_TOLERANCE
    return COST_TOLERANCE * cost_unit(costs) + SUM_TOLERANCE * abs(cost)


def checked_bound(bound: float, cost: float, tolerance: float = COST_TOLERANCE) -> float:
    """Return a lower bound, or ``cost`` if only rounding parts them. It may not lie above."""
    if bound > cost + tolerance:
        raise RuntimeError(f"A lower bound of {bound} is above a cost of {cost}. This is a bug.")
    return cost if bound >= cost - tolerance else bound


@dataclass(frozen=True, kw_only=True)
class Result:
    """A rebuilt network, with its cost and how far it can be trusted.

    Attributes
    ----------
    network
        The rebuilt :class:`Network`.
    method
        The name of the method, or of the function that was given as one.
    costs
        The :class:`LinkCosts` that were asked for.
    seed
        The seed that was given.
    cost
        The network's cost under ``costs`` and any terms, whether or not the method minimises it.
    lower_bound
        A cost that no network for this market can beat; ``None`` for methods that do not search.
    totals
        What the method promises of each bank's totals: ``"exact"`` or ``"on average"``.
    total_error
        The largest actual error in any bank's total, as a share of the market's total.
    converged
        False if the method gave up before it met its promise.
    interrupted
        True if Ctrl-C ended the search, so that this is the best network found until then.
    seconds
        Wall-clock time, compilation included.
    trace
        A search's progress, as ``(moves, seconds, best cost)`` triples.
    notices
        Anything else that the user should know.
    terms
        The kinds of term that the network meets, such as ``"limit"``.
    cost_parts
        What ``cost`` is made of: ``links`` under ``costs``, and the terms ``link_cost``,
        ``new_link_cost`` and ``rate``.
    links_at_limit
        How many loans are as large as their limit allows.
    """

    network: Network
    method: str
    costs: LinkCosts
    seed: int
    cost: float
    lower_bound: float | None
    totals: str
    total_error: float
    converged: bool
    interrupted: bool
    seconds: float
    trace: tuple[tuple[int, float, float], ...] = field(repr=False)
    notices: tuple[str, ...]
    terms: tuple[str, ...] = ()
    cost_parts: dict[str, float] = field(default_factory=dict, hash=False)
    links_at_limit: int = 0

    @property
    def gap(self) -> float | None:
        """The most that any network could save, as a share of ``cost``."""
        if self.lower_bound is None:
            return None
        if self.cost > 0:
            return 1 - self.lower_bound / self.cost
        # Negative rates can take the cost to zero or below.
        scale = abs(self.cost) or abs(self.lower_bound) or 1
        return (self.cost - self.lower_bound) / scale

    @property
    def optimal(self) -> bool:
        """Whether the network is proven to be a cheapest one."""
        if self.lower_bound is None:
            return False
        return self.cost - self.lower_bound <= COST_TOLERANCE * cost_unit(self.costs)

    def report(self) -> dict[str, Any]:
        """Gather everything but the links.

        Returns
        -------
        dict
            The attributes, ready for JSON, with :meth:`LinkCosts.columns` in place of ``costs``.
        """
        return {
            "format": REPORT_FORMAT,
            "banks": len(self.network),
            "links": self.network.links,
            **self.costs.columns(),
            "method": self.method,
            "seed": self.seed,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "optimal": self.optimal,
            "totals": self.totals,
            "total_error": self.total_error,
            "converged": self.converged,
            "interrupted": self.interrupted,
            "seconds": self.seconds,
            "terms": list(self.terms),
            "cost_parts": dict(self.cost_parts),
            "links_at_limit": self.links_at_limit,
            "notices": list(self.notices),
        }

    def __str__(self) -> str:
        lines = [
            f"{self.method}: {len(self.network)} banks, {self.network.links} links, "
            f"cost {self.cost:.6g} ({self.seconds:.2f} s)"
        ]
        if not is_papers(self.costs):
            lines.append(f"Cost curve: {self.costs.columns()['curve']}")
        if self.lower_bound is not None:
            verdict = "proven optimal" if self.optimal else "optimality not proven"
            lines.append(f"Lower bound {self.lower_bound:.6g}, gap {self.gap:.2%}: {verdict}")
        promise = "exactly" if self.totals == "exact" else self.totals
        claim = f"Totals hold {promise}" if self.converged else "NOT CONVERGED: totals are off"
        lines.append(f"{claim}; largest error {self.total_error:.2g} of the market")
        if self.terms:
            lines.append(f"Terms met: {', '.join(self.terms)}")
        if {"limit", "max"} & set(self.terms):
            lines[-1] += f"; {self.links_at_limit} links are at their limit"
        parts = {name: x for name, x in self.cost_parts.items() if x}
        if len(parts) > 1:
            lines.append("Cost: " + ", ".join(f"{name} {x:.6g}" for name, x in parts.items()))
        return "\n".join([*lines, *self.notices])

    def _repr_html_(self) -> str:
        rows: list[tuple[str, object]] = [
            ("Links", self.network.links),
            ("Cost", f"{self.cost:.6g}"),
        ]
        if not is_papers(self.costs):
            rows.append(("Cost curve", self.costs.columns()["curve"]))
        if self.lower_bound is not None:
            verdict = "proven optimal" if self.optimal else f"gap {self.gap:.2%}"
            rows.append(("Lower bound", f"{self.lower_bound:.6g} ({verdict})"))
        totals = self.totals if self.converged else "NOT CONVERGED"
        rows.append(("Totals", f"{totals}; largest error {self.total_error:.2g} of the market"))
        if self.terms:
            rows += [
                ("Terms", ", ".join(self.terms)),
                ("Links at their limit", self.links_at_limit),
            ]
        rows += [("Notice", notice) for notice in self.notices]
        return html_table(f"{self.method}: {len(self.network):,} banks", (), rows)
