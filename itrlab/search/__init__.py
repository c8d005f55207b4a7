"""From a table of scores to the best rule of a class."""

from itrlab.genetic import Effort
from itrlab.search.budget import search_within_budget
from itrlab.search.linear import Search, search_linear
from itrlab.search.shrinkage import shrink
from itrlab.search.simplest import simplest_rule
from itrlab.search.trees import search_tree
