"""Forwards to :mod:`netrecon.analysis.scoring`, for chapters that import from here."""

from netrecon.analysis.scoring import HIGHER_IS_BETTER, compare, score

__all__ = ["HIGHER_IS_BETTER", "compare", "score"]
