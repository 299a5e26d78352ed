"""All that a chapter imports, besides ``netrecon`` itself. Later releases keep these names."""

from netrecon import examples
from netrecon._support.markup import escape
from netrecon._support.sources import data_path
from netrecon.analysis.truths import synthetic_truth
from netrecon.book.page import Page
from netrecon.experiments import findings, timing
from netrecon.experiments.scorecard import interval
from netrecon.experiments.studies import REGIMES, Studies, at
from netrecon.figures.diagrams import draw_line, draw_tableau, draw_two_rows
from netrecon.figures.experiments import curves, surfaces
from netrecon.figures.explorer import explorer_html, explorer_table
from netrecon.figures.theme import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    PALETTE,
    STATISTIC_LABELS,
    name_panel,
    panels,
)
from netrecon.generators import artificial_market

__all__ = [
    "METHOD_COLOURS",
    "METHOD_MARKERS",
    "PALETTE",
    "REGIMES",
    "STATISTIC_LABELS",
    "Page",
    "Studies",
    "artificial_market",
    "at",
    "curves",
    "data_path",
    "draw_line",
    "draw_tableau",
    "draw_two_rows",
    "escape",
    "examples",
    "explorer_html",
    "explorer_table",
    "findings",
    "interval",
    "name_panel",
    "panels",
    "surfaces",
    "synthetic_truth",
    "timing",
]
