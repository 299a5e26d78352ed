"""Forwards to :mod:`netrecon.analysis.truths`, for chapters that import from here."""

from netrecon.analysis.truths import KINDS, synthetic_truth

__all__ = ["KINDS", "synthetic_truth"]
