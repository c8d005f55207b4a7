"""An analysis in words, tables and figures: for a terminal, a notebook and a document."""

from typing import TYPE_CHECKING

from itrlab._support.imports import offer_lazily

if TYPE_CHECKING:
    from itrlab.report.sections import Report

offer_lazily(__name__, {"itrlab.report.sections": ["Report"]})  # only it needs matplotlib
