"""The checks on a study and its models. Each gives a table, and any typed warnings."""

from itrlab.diagnostics.checks import Diagnostics, diagnose
