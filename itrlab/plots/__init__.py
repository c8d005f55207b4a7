"""Figures for analyses and simulations. Each function returns a matplotlib figure."""

from itrlab.plots.diagnostics import balance, overlap, weights
from itrlab.plots.effects import headline, subgroups, thirds
from itrlab.plots.over_time import (
    curves,
    differences,
    kaplan_meier,
    observed_curves,
    survival_curves,
)
from itrlab.plots.results import (
    budget_curve,
    estimators,
    recommendations,
    search_history,
    sensitivity,
    stability,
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
    "curves",
    "differences",
    "estimators",
    "flow_chart",
    "headline",
    "kaplan_meier",
    "mark_synthetic",
    "observed_curves",
    "overlap",
    "recommendations",
    "search_history",
    "sensitivity",
    "stability",
    "subgroups",
    "survival_curves",
    "thirds",
    "use_style",
    "values",
    "weights",
]
