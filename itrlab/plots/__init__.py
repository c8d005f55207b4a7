"""Figures for analyses and simulations. Each function returns a matplotlib figure."""

from itrlab.plots.diagnostics import balance, cumulative_incidence, kaplan_meier, overlap, weights
from itrlab.plots.results import (
    budget_curve,
    estimators,
    incidence_curves,
    recommendations,
    search_history,
    sensitivity,
    stability,
    survival_curves,
    values,
)
from itrlab.plots.simulations import box_plots, by_size
from itrlab.plots.style import COLOURS, mark_synthetic, use_style
from itrlab.plots.trees import flow_chart

__all__ = [
    "COLOURS",
    "balance",
    "box_plots",
    "budget_curve",
    "by_size",
    "cumulative_incidence",
    "estimators",
    "flow_chart",
    "incidence_curves",
    "kaplan_meier",
    "mark_synthetic",
    "overlap",
    "recommendations",
    "search_history",
    "sensitivity",
    "stability",
    "survival_curves",
    "use_style",
    "values",
    "weights",
]
