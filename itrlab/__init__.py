"""Learn a treatment rule from a trial with censored outcomes, for the patients you will treat.

The method is in five modules, which work on plain arrays. Read them in this order:
`identification`, `eif`, `calibration`, `acw` and `genetic`. `fit` runs them on a `Study`.
"""

from importlib.metadata import version
from typing import TYPE_CHECKING

from itrlab._support import imports

if TYPE_CHECKING:
    from itrlab import datasets
    from itrlab._support.diagnostic import Diagnostic
    from itrlab.analysis import fit
    from itrlab.errors import InputError
    from itrlab.estimands import RMST, Estimand, SurvivalProbability
    from itrlab.estimators import score
    from itrlab.files.read import read_table
    from itrlab.nuisance import Models, Nuisances
    from itrlab.result import Result
    from itrlab.rules import TREAT_ALL, TREAT_NONE, LinearRule, ScoreRule, TreeRule, load_rule
    from itrlab.search.linear import search_linear
    from itrlab.study import Study

# Each is imported on first use, so that the five modules load without pandas.
_LAZY = {
    "itrlab._support.diagnostic": ["Diagnostic"],
    "itrlab.analysis": ["fit"],
    "itrlab.errors": ["InputError"],
    "itrlab.estimands": ["RMST", "Estimand", "SurvivalProbability"],
    "itrlab.estimators": ["score"],
    "itrlab.files.read": ["read_table"],
    "itrlab.nuisance": ["Models", "Nuisances"],
    "itrlab.result": ["Result"],
    "itrlab.rules": ["TREAT_ALL", "TREAT_NONE", "LinearRule", "ScoreRule", "TreeRule", "load_rule"],
    "itrlab.search.linear": ["search_linear"],
    "itrlab.study": ["Study"],
}
__all__ = ["datasets", *(name for names in _LAZY.values() for name in names)]
__version__ = version("itrlab")

imports.install()
imports.offer_lazily(__name__, _LAZY)
