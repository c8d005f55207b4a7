"""Putting findings into words, for a terminal, a notebook and a paper."""

from itrlab.report.words import number_format, rule_remarks

__all__ = ["number_format", "rule_remarks"]
