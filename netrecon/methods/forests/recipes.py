"""Recipes for starting forests: the plain ones, random ones, and variations of a good one."""

from dataclasses import dataclass, replace

import numpy as np

from netrecon.methods.engine.search import Search

#: The numbers of hubs that the plain recipes set against bins.
PLAIN_HUBS = (2, 1, 3, 5)
#: With hubs on both sides, a plain recipe has one on each for this many nodes.
NODES_PER_PLAIN_HUB = 20
#: A random recipe has at most about one hub on each side for this many nodes.
NODES_PER_RANDOM_HUB = 8
#: The share of random recipes that pack groups, and of variations that switch this on or off.
GROUPED_SHARE, SWITCH_SHARE = 0.7, 0.1
#: The ranges of a random recipe's ``small``, in which a negative draw means 0, and ``value``.
SMALL_RANGE, VALUE_RANGE = (-0.3, 1.0), (0.2, 0.6)
#: The standard deviation of a variation in the number of hubs: a constant, and so much per hub.
HUB_STEP, STEP_PER_HUB = 0.5, 0.15
#: The same for ``small``, and for the logarithm of ``value``.
STEP = 0.1


@dataclass(frozen=True)
class Recipe:
    """How to build a starting forest."""

    hubs: tuple[int, int]  #: how many of the largest lenders, and borrowers, are hubs
    bins: int | None = None  #: a side on which every node takes several links if need be
    grouped: bool = False  #: whether to pack balanced groups first
    small: float = 0.0  #: nodes below this quantile of size are cheap to hang from a hub
    value: float = 0.5  #: what a larger node costs if left out of the groups, in second links


def plain_recipes(search: Search) -> list[Recipe]:
    """Return a few hubs facing bins, groups alone, and groups with hubs on both sides."""
    bins = cheaper_side(search)
    many = len(search.nodes.size) // NODES_PER_PLAIN_HUB
    return [
        *(Recipe(hubs=(0, few) if bins == 0 else (few, 0), bins=bins) for few in PLAIN_HUBS),
        Recipe(hubs=(0, 0), grouped=True),
        Recipe(hubs=(many, many), grouped=True, small=0.8, value=0.3),
    ]


def cheaper_side(search: Search) -> int:
    """Return the side on which a bank's second and third links cost less."""
    return int(np.argmin(search.tables[:, 3] - search.tables[:, 1]))


def random_recipe(search: Search) -> Recipe:
    rng = search.run.rng
    most_hubs = len(search.nodes.size) / NODES_PER_RANDOM_HUB + 2
    lenders, borrowers = most_hubs ** rng.random(2) - 1  # Any order of magnitude is as likely.
    with_bins = rng.integers(3) == 2  # One recipe in three.
    return Recipe(
        hubs=(int(lenders), int(borrowers)),
        bins=cheaper_side(search) if with_bins else None,
        grouped=rng.random() < GROUPED_SHARE,
        small=max(0.0, rng.uniform(*SMALL_RANGE)),
        value=rng.uniform(*VALUE_RANGE),
    )


def vary(recipe: Recipe, rng: np.random.Generator) -> Recipe:
    lenders, borrowers = (
        max(0, round(hubs + rng.normal() * (HUB_STEP + STEP_PER_HUB * hubs)))
        for hubs in recipe.hubs
    )
    switch = rng.random() < SWITCH_SHARE
    return replace(
        recipe,
        hubs=(lenders, borrowers),
        grouped=not recipe.grouped if switch else recipe.grouped,
        small=min(max(recipe.small + rng.normal(0, STEP), 0.0), 1.0),
        value=recipe.value * rng.lognormal(0, STEP),
    )
