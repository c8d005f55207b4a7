"""The report of one analysis as a document: its sections, and their tables and figures as files."""

from itrlab.document.sections import Report

__all__ = ["Report"]
