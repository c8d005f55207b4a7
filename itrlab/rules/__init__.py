"""Treatment rules, in the user's own units: they print, predict, save and load."""

from itrlab.rules.base import FORMAT, FORMAT_VERSION, Levels, Rule, levels_of, split_column
from itrlab.rules.evidence import Advice, Evidence
from itrlab.rules.linear import TREAT_ALL, TREAT_NONE, LinearRule, ScoreRule, everyone
from itrlab.rules.splits import Split
from itrlab.rules.stored import load_rule
from itrlab.rules.tree import TreeRule
