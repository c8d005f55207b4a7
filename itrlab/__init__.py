from itrlab.estimands import RMST, Estimand, SurvivalProbability
from itrlab.study import Study
from itrlab.nuisance import Models, Nuisances
from itrlab.estimators import score
from itrlab.rules import LinearRule
from itrlab.search import search_linear
