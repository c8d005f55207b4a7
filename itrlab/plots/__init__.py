"""Figures for analyses and simulations. Each function returns a matplotlib figure."""

from itrlab.report.plots import *  # noqa: F403
from itrlab.report.plots import __all__ as __all__
