"""Experiments on artificial markets: their designs, the runner and its cache, and the book's."""

from netrecon.experiments.controls import sorted_corner_rule
from netrecon.experiments.design import Design
from netrecon.experiments.runner import networks, run

__all__ = ["Design", "networks", "run", "sorted_corner_rule"]
