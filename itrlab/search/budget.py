"""The best linear rule that treats at most a given share of the target."""

from collections.abc import Sequence

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import require_number, require_two_arms
from itrlab.genetic import MOST_ROWS, Effort, Landscape, Step, climb
from itrlab.rules import LinearRule, ScoreRule
from itrlab.scores import Scores
from itrlab.search.linear import Coordinates, Search, conclude, search_linear


class _Rationed(Landscape):
    """A landscape in which treating a row also spends its share of the population."""

    def __init__(self, z: Array, gain: Array, cost: Array, budget: float) -> None:
        super().__init__(z, gain)
        self.cost, self.budget = cost, budget + 1e-13
        self.turn = False

    def admit(self, etas: Array) -> Array:
        """Lower each intercept until the rule is within the budget."""
        etas, pays = super().admit(etas), self.cost > 0
        z, cost = self.z[:, pays], self.cost[pays]
        for eta in etas:
            index = eta @ z
            if cost @ (index >= 0) > self.budget:
                order = np.argsort(-index)
                first_refused = np.searchsorted(cost[order].cumsum(), self.budget, side="right")
                eta[0] -= index[order[min(int(first_refused), len(order) - 1)]] + 1e-9
        return super().admit(etas)

    def height(self, eta: Array) -> float:
        affordable = self.cost @ (eta @ self.z >= 0) <= self.budget
        return super().height(eta) if affordable else -np.inf

    def best_on_arc(self, eta: Array, towards: Array, reach: float) -> Array:
        # With the budget spent, most arcs are blocked. So every other one pivots about the
        # patients on the boundary, which swaps some for others at about the same cost.
        self.turn = not self.turn
        if self.turn:
            near = self.cost / (0.01 + (eta @ self.z) ** 2) ** 2
            towards = np.append(-towards[1:] @ self.z[1:] @ near / near.sum(), towards[1:])
        return super().best_on_arc(eta, towards, reach)

    def _sweep(self, treated: Array, rows: Array, signs: Array) -> Array:
        spent = self.cost @ treated + np.append(0, (signs * self.cost[rows]).cumsum())
        return np.where(spent <= self.budget, super()._sweep(treated, rows, signs), -np.inf)

    def sample(self, rng: np.random.Generator) -> Landscape:
        if len(self.gain) <= MOST_ROWS:
            return self
        weight = np.abs(self.gain) / np.abs(self.gain).sum() + self.cost
        chance = np.minimum(MOST_ROWS * weight / 2, 1)
        keep = rng.random(len(chance)) < chance
        gain, cost = self.gain[keep] / chance[keep], self.cost[keep] / chance[keep]
        return _Rationed(self.z[:, keep], gain, cost / cost.sum(), self.budget)


def search_within_budget(
    scores: Scores, budget: float, seed: int = 0, effort: Effort | None = None
) -> Search:
    """Find the best linear rule that treats at most a share of the target, by design weight.

    Parameters
    ----------
    scores : Scores
        An estimator's table.
    budget : float
        The share, from 0 to 1.
    seed, effort
        As in `search_linear`.

    Returns
    -------
    Search
        The unconstrained result if that is affordable. The budget always holds on this sample.
    """
    require_number("budget", budget, 0, 1)
    require_two_arms("A budget", scores.arms, "Leave it out")
    free = search_linear(scores, seed, effort)
    if scores.treated_share(free.rule) <= budget:
        return free
    space = Coordinates(scores)
    candidates = [space.constant(False)]
    log: list[Step] = []
    if len(space.used) and budget > 0:
        land = _Rationed(space.z, scores.gain, scores.weights / scores.weights.sum(), budget)
        eta = climb(land, effort or Effort(), np.random.default_rng(seed), log)
        rule = space.rule(eta)
        candidates += [rule] if scores.treated_share(rule) <= budget else []
    return conclude(scores, candidates, log)


def rules_by_budget(
    scores: Scores, budgets: Sequence[float], seed: int = 0
) -> list[LinearRule | ScoreRule]:
    """Return the best rule for each budget, from all those found for any budget."""
    found = [search_within_budget(scores, budget, seed) for budget in budgets]
    shares = [scores.treated_share(search.rule) for search in found]
    # A rule that fits a small budget fits every larger one, so the value never falls.
    return [
        max(
            (search for search, share in zip(found, shares, strict=True) if share <= budget),
            key=lambda search: search.value,
        ).rule
        for budget in budgets
    ]
