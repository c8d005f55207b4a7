"""The nuisance models: treatment, sampling, events and censoring."""

from itrlab.nuisance.cox import Cox
from itrlab.nuisance.fitted import Nuisances
from itrlab.nuisance.forest import ProbabilityForest, SurvivalForest
from itrlab.nuisance.logistic import Logistic
from itrlab.nuisance.models import Models
from itrlab.nuisance.protocols import (
    ProbabilityLearner,
    ProbabilityModel,
    SurvivalLearner,
    SurvivalModel,
)

__all__ = [
    "Cox",
    "Logistic",
    "Models",
    "Nuisances",
    "ProbabilityForest",
    "ProbabilityLearner",
    "ProbabilityModel",
    "SurvivalForest",
    "SurvivalLearner",
    "SurvivalModel",
]
