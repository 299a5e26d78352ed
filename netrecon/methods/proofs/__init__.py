"""Proven optima of small markets (``exact``), from ``subsets`` or from ``milp``."""
