"""Learn a treatment rule from a trial with censored outcomes, for the patients you will treat."""

from importlib.metadata import version

from itrlab import datasets
from itrlab._support import old_paths
from itrlab.analysis import fit
from itrlab.errors import InputError
from itrlab.estimands import RMST, Estimand, SurvivalProbability
from itrlab.estimators import score
from itrlab.files.read import read_table
from itrlab.nuisance import Models, Nuisances
from itrlab.result import Result
from itrlab.rules import TREAT_ALL, TREAT_NONE, LinearRule, ScoreRule, TreeRule, load_rule
from itrlab.search.genetic import search_linear
from itrlab.study import Study

old_paths.install()

__version__ = version("itrlab")
__all__ = [
    "RMST",
    "TREAT_ALL",
    "TREAT_NONE",
    "Estimand",
    "InputError",
    "LinearRule",
    "Models",
    "Nuisances",
    "Result",
    "ScoreRule",
    "Study",
    "SurvivalProbability",
    "TreeRule",
    "datasets",
    "fit",
    "load_rule",
    "read_table",
    "score",
    "search_linear",
]
