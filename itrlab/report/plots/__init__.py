"""The figures. Users reach them as `itrlab.plots`."""

from itrlab.report.plots.diagnostics import balance, overlap, weights
from itrlab.report.plots.effects import headline, subgroups, thirds
from itrlab.report.plots.over_time import (
    curves,
    differences,
    kaplan_meier,
    observed_curves,
    survival_curves,
)
from itrlab.report.plots.results import (
    budget_curve,
    estimators,
    recommendations,
    search_history,
    sensitivity,
    stability,
    values,
)
from itrlab.report.plots.simulations import box_plots, by_size
from itrlab.report.plots.style import COLOURS, mark_synthetic, use_style
from itrlab.report.plots.trees import flow_chart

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
