"""Does the discount describe the real market better than the banks' sizes alone?

This plan was committed before any of it was run.

Two contests are held in every month after the fitted one. In each, the model meets rivals that
know the same totals, have about as many links, and have no discount.

- *Sparse.* The paper's cheapest network meets the corner rule in sorted and in random order, the
  same search with no discount, and ``cimini``.
- *Dense.* The sampler, at the month's true density, meets the sampler fitted without its cost, and
  ``musmeci``.

Each network has three errors, which are averaged over the draws.

- *Core.* Of the banks in its core or the true one, the share that are not in both.
- *Hubs.* The mean gap between its five highest degrees on each side and the true five.
- *Assortativity.* The gap between its assortativity and the true one.

The model **wins** on a measure if its mean error is below that of every rival, and it beats each of
them in at least four fifths of the months. The win **stands** if its mean error stays the lowest
with the other solver, at other values of γ, when lenders alone pay, without the tiny loans, under
a second reading of the measure, and with each bank left out in turn. In the second reading, the
core is the best-linked banks, as many as the true core has, and the hubs are the true ones by name.
The months resemble each other, so we count them and claim no significance.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from yardstick import fit_recorded_core

import netrecon as nr
from netrecon.experiments.controls import sorted_corner_rule
from netrecon.methods.corner import rule
from netrecon.methods.engine.nodes import nodes_of, to_network

HUBS = 5
MEASURES = ["core", "hubs", "assortativity"]
SEARCH_EFFORT = 0.25
FIT_EFFORT = 0.25
#: The smallest loans are tiny if together they hold no more than this share of the volume.
TINY_SHARE = 1e-4
SPARSE, DENSE = "Sparse", "Dense"
MODEL = "The model"
#: What replaces the model in the sparse contest: a search, and its costs.
OTHER_SEARCHES = {
    "The other solver": ("forest", nr.LinkCosts()),
    "A lower γ": ("pnwcr", nr.LinkCosts(0.5, 0.5, 0.5)),
    "A higher γ": ("pnwcr", nr.LinkCosts(0.5, 0.9, 0.9)),
    "Lenders alone pay": ("pnwcr", nr.LinkCosts(1, 0.7, 0.7)),
}
#: The γ at which the sampler is fitted again. Fits nearer 1 tend to diverge.
OTHER_GAMMAS = {"A lower γ": 0.5, "A higher γ": 0.8}


class Draws(NamedTuple):
    """How many networks each method makes for a month."""

    searched: int
    random: int


FULL = Draws(searched=8, random=40)
#: With a bank left out, fewer networks are made, and in every fifth month only.
BRIEF, MONTHS_APART = Draws(searched=2, random=12), 5


class Models(NamedTuple):
    """The sampler's coefficients, fitted with its cost and without."""

    with_cost: nr.Model
    without_cost: nr.Model


#: A contest, a method, and its networks.
Entry = tuple[str, str, list[nr.Network]]


def draw(market: nr.Market, method: str, count: int, **options: Any) -> list[nr.Network]:
    return [result.network for result in nr.ensemble(market, method, count, **options)]


def draw_with_links(
    market: nr.Market, method: str, count: int, links: float, **options: Any
) -> list[nr.Network]:
    """Draw networks with this many links on average."""
    pairs = len(market) * (len(market) - 1)
    if method == "musmeci":  # It adds links to carry the totals, so it must be asked for fewer.
        trial = draw(market, method, count, density=links / pairs, seed=1)
        links *= links / np.mean([network.links for network in trial])
    return draw(market, method, count, density=links / pairs, **options)


def random_corner_rule(market: nr.Market, rng: np.random.Generator) -> nr.Network:
    """Apply the corner rule to both sides in random order."""
    nodes = nodes_of(market)
    return to_network(market, nodes, rule.corner_rule(nodes, rule.random_order(nodes, rng)))


def contestants(truth: nr.Network, models: Models, draws: Draws) -> Iterator[Entry]:
    """Yield the networks of the model and of its rivals."""
    market, rng = truth.to_market(), np.random.default_rng(0)
    cheapest = draw(market, "pnwcr", draws.searched, effort=SEARCH_EFFORT)
    yield SPARSE, MODEL, cheapest
    flat = nr.LinkCosts(0.5, 1, 1)
    yield (
        SPARSE,
        "No discount",
        draw(market, "pnwcr", draws.searched, costs=flat, effort=SEARCH_EFFORT),
    )
    repeats = range(draws.random)
    yield SPARSE, "Sorted corner rule", [sorted_corner_rule(market, flat, rng) for _ in repeats]
    yield SPARSE, "Random corner rule", [random_corner_rule(market, rng) for _ in repeats]
    yield SPARSE, "cimini", draw_with_links(market, "cimini", draws.random, cheapest[0].links)
    for name, model in ((MODEL, models.with_cost), ("No cost", models.without_cost)):
        yield (
            DENSE,
            name,
            draw_with_links(market, "sampler", draws.random, truth.links, model=model),
        )
    yield DENSE, "musmeci", draw_with_links(market, "musmeci", draws.random, truth.links)


def other_models(truth: nr.Network, refitted: dict[str, nr.Model]) -> Iterator[Entry]:
    """Yield the model's networks under other choices, each named after its choice."""
    market = truth.to_market()
    for name, (method, costs) in OTHER_SEARCHES.items():
        yield SPARSE, name, draw(market, method, FULL.searched, costs=costs, effort=SEARCH_EFFORT)
    for name, model in refitted.items():
        yield DENSE, name, draw_with_links(market, "sampler", FULL.random, truth.links, model=model)


def highest(values: np.ndarray, count: int, sizes: np.ndarray) -> np.ndarray:
    """Return the banks with the highest values, from the top. The larger bank wins a tie."""
    return np.lexsort((-sizes, -values))[:count]


def mismatch(found: np.ndarray, true: np.ndarray) -> float:
    """Return the share of the banks in either group that are not in both."""
    return len(np.setxor1d(found, true)) / len(np.union1d(found, true))


class Shape:
    """What the measures need to know of one network."""

    def __init__(self, network: nr.Network, unrecorded: set[str]) -> None:
        core = fit_recorded_core(network, unrecorded)
        self.core = np.flatnonzero(core.members)
        self.degrees = np.array([network.out_degrees, network.in_degrees])
        self.hubs = np.sort(self.degrees)[:, -HUBS:]
        self.assortativity = nr.describe(network)["assortativity"]
        self.statistics = {
            "links": network.links,
            "core_size": len(self.core),
            "core_error": core.error,
            "lender_hubs": self.hubs[0].mean(),
            "borrower_hubs": self.hubs[1].mean(),
            "own_assortativity": self.assortativity,
        }

    def errors(self, true: "Shape", sizes: np.ndarray) -> dict[str, float]:
        """Return the three errors, and the second readings of the first two."""
        best_linked = highest(self.degrees.sum(axis=0), len(true.core), sizes)
        true_hubs = np.array([highest(side, HUBS, sizes) for side in true.degrees])
        gaps = np.take_along_axis(self.degrees - true.degrees, true_hubs, axis=1)
        return {
            "core": mismatch(self.core, true.core),
            "hubs": np.abs(self.hubs - true.hubs).mean(),
            "assortativity": abs(self.assortativity - true.assortativity),
            "second_core": mismatch(best_linked, true.core),
            "second_hubs": np.abs(gaps).mean(),
        }


def score(truth: nr.Network, entries: Iterator[Entry], unrecorded: set[str]) -> pd.DataFrame:
    """Return each method's mean statistics and errors in one month."""
    true, sizes, rows = Shape(truth, unrecorded), truth.assets + truth.liabilities, {}
    for contest, method, networks in entries:
        shapes = [Shape(network, unrecorded) for network in networks]
        found = pd.DataFrame(shape.statistics | shape.errors(true, sizes) for shape in shapes)
        rows[contest, method] = found.mean()
    return pd.DataFrame(rows).T.rename_axis(["contest", "method"])


def without_bank(network: nr.Network, bank: str) -> nr.Network:
    loans = network.to_frame()
    return nr.read_network(loans[(loans["lender"] != bank) & (loans["borrower"] != bank)])


def without_tiny_loans(network: nr.Network) -> nr.Network:
    loans = network.to_frame().sort_values("amount", kind="stable")
    return nr.read_network(loans[loans["amount"].cumsum() > TINY_SHARE * loans["amount"].sum()])
