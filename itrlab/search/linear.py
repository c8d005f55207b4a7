"""The paper's search on a study's scores, giving a rule that knows its covariates by name.

With several arms, η joins the coefficients of all but the reference.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from itrlab import genetic
from itrlab._support.arrays import Array, varies
from itrlab.genetic import Effort, Sphere, Step, climb
from itrlab.rules import LinearRule, ScoreRule, everyone, levels_of
from itrlab.scores import Scores
from itrlab.search.landscape import SeveralArms


@dataclass(frozen=True)
class Search:
    """The outcome of a search.

    Attributes
    ----------
    rule : LinearRule or ScoreRule
        The best rule found.
    value : float
        Its estimated value, which is optimistic because the rule was chosen to maximise it.
    history : DataFrame
        The best and mean value in each generation, and the value after each polishing step.
    """

    rule: LinearRule | ScoreRule
    value: float
    history: pd.DataFrame


def search_linear(scores: Scores, seed: int = 0, effort: Effort | None = None) -> Search:
    """Find the linear rule with the highest estimated value.

    Parameters
    ----------
    scores : Scores
        An estimator's table.
    seed : int
        The same seed gives the same rule.
    effort : Effort, optional
        How hard to search.

    Returns
    -------
    Search
        The rule, its value and the history. Each arm for everyone is always a candidate.
    """
    if not scores.named_arms:
        used = _used(scores)
        found = genetic.search(scores.gamma, scores.x[:, used], seed, effort)
        return conclude(scores, [_named(scores, used, found.eta)], found.history)
    space, contrasts = Coordinates(scores), scores.contrasts
    candidates, matters = list(map(space.constant, range(len(scores.arms)))), contrasts.any(axis=0)
    log: list[Step] = []
    if len(space.used) and matters.any():
        land = SeveralArms(space.z[:, matters], contrasts[:, matters])
        eta = climb(land, effort or Effort(), np.random.default_rng(seed), log)
        candidates.append(space.rule(eta))
    return conclude(scores, candidates, log)


def conclude(scores: Scores, candidates: list[LinearRule | ScoreRule], log: list[Step]) -> Search:
    """Keep the first of the best candidates, and turn the logged gains into values."""
    values = [scores.value(rule) for rule in candidates]
    nobody = scores.gamma[:, 0].sum()
    rows = [(stage, nobody + best, nobody + mean) for stage, best, mean in log]
    steps = pd.RangeIndex(len(rows), name="step")
    history = pd.DataFrame(rows, steps, ["stage", "best", "mean"])
    return Search(candidates[int(np.argmax(values))], max(values), history)


class Coordinates:
    """The map from directions on the `Sphere` of a table's usable covariates to named rules."""

    def __init__(self, scores: Scores) -> None:
        self.scores, self.used = scores, _used(scores)
        self.sphere = Sphere(scores.x[:, self.used])
        self.z, self.centre, self.scale = self.sphere.z, self.sphere.centre, self.sphere.scale

    def rule(self, eta: Array) -> LinearRule | ScoreRule:
        """Return the rule of a direction."""
        if self.scores.named_arms:
            return self.score_rule(eta.reshape(-1, len(self.z)), np.arange(len(self.z)))
        return _named(self.scores, self.used, self.sphere.coefficients(eta))

    def score_rule(self, etas: Array, terms: Array) -> ScoreRule:
        """Return the rule for a row of slopes on `z[terms]` for each arm but the reference."""
        arms, j = self.scores.arms, terms[1:] - 1
        etas = np.vstack([np.zeros(len(terms)), etas])
        given = np.unique((etas @ self.z[terms]).argmax(axis=0))  # no patient wins the others
        if len(given) == 1:
            return ScoreRule(arms, {arms[given[0]]: 0.0})
        slopes = etas[:, 1:] / self.scale[j]
        raw = np.column_stack([etas[:, 0] - slopes @ self.centre[j], slopes])
        raw /= np.ptp(slopes[given], axis=0).max()
        names = [self.scores.columns[c] for c in self.used[j]]
        rows = {arms[a]: raw[a] for a in given}
        return ScoreRule.from_matrix(arms, rows, names, levels_of(self.scores.covariates))

    def constant(self, treat: int) -> LinearRule | ScoreRule:
        """Return the rule that gives everyone one arm."""
        if self.scores.named_arms:
            return everyone(treat, self.scores.arms)
        return _named(self.scores, self.used, self.sphere.constant(bool(treat)))


def _used(scores: Scores) -> Array:
    return np.flatnonzero(scores.usable & varies(scores.x))


def _named(scores: Scores, used: Array, eta: Array) -> LinearRule:
    coefficients = dict(zip((scores.columns[j] for j in used), eta[1:].tolist(), strict=True))
    return LinearRule(float(eta[0]), coefficients, levels_of(scores.covariates))
