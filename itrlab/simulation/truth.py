"""True values under a design, by quadrature: no outcome is simulated."""

from functools import cached_property

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab._support.parallel import one_thread
from itrlab.errors import require_choice
from itrlab.estimands import RMST, Estimand
from itrlab.genetic import Effort, climb, polish
from itrlab.inputs.covariates import Covariate
from itrlab.rules import LinearRule, Rule, ScoreRule
from itrlab.scores import Scores
from itrlab.search.landscape import landscape
from itrlab.search.linear import Coordinates
from itrlab.simulation.design import Design


class Truth:
    """What every rule is really worth under a design.

    Parameters
    ----------
    design : Design
        The population.
    estimand : Estimand, optional
        The default is RMST to the design's horizon.
    population : {"target", "source"}
        Whose value is meant.

    Attributes
    ----------
    scores : Scores
        The true expected outcomes at 2¹⁸ Sobol points. Any search can read it.
    """

    def __init__(
        self, design: Design, estimand: Estimand | None = None, population: str = "target"
    ) -> None:
        self.design, self.estimand = design, estimand or RMST(design.horizon)
        require_choice("population", population, ("target", "source"))
        x = design.points(18)
        weights = np.ones(len(x))
        if population == "source":
            weights *= np.asarray(design.sampling(x))
        weights /= weights.sum()
        covariates = tuple(Covariate(name) for name in x.columns)
        with one_thread():  # a truth is shared with replicates, which must not depend on `jobs`
            gamma = np.asfortranarray(weights[:, None] * self.mu(x))
        everything = np.ones(len(x)), np.ones(x.shape[1], bool)
        self.scores = Scores(gamma, np.asfortranarray(x, float), covariates, weights, *everything)

    def mu(self, x: pd.DataFrame) -> Array:
        """Return E[y(T(a)) | x], with a column for each arm."""
        # Both causes share one baseline, so which of them comes first does not depend on when.
        log_risk, competes = self.design.log_any_event(x)
        means = [np.interp(log_risk, self._table[0], cause) for cause in self._table[1]]
        return means[0] + competes * (means[-1] - means[0])

    @cached_property
    def _table(self) -> tuple[Array, list[Array]]:
        # Times crowd towards 0, where high-risk patients have their events.
        times = self.estimand.horizon * np.linspace(0, 1, 801) ** 2
        events = (times[1:] + times[:-1]) / 2
        if self.design.whole_days:
            times = np.arange(np.floor(self.estimand.horizon) + 1)
            events = times[1:]
        outcomes = outcomes_by_cause(self.design, self.estimand, np.append(events, np.inf))
        baseline = self.design.baseline(times)
        log_risk = np.linspace(-16, 14, 3001) - np.log(baseline[-1])
        survival = np.exp(-np.outer(np.exp(log_risk), baseline).clip(max=100))
        return log_risk, [-np.diff(survival, axis=1, append=0) @ y for y in outcomes]

    def value(self, rule: Rule) -> float:
        """Return the true value of a rule."""
        return self.scores.value(rule)

    def pcd(self, rule: Rule) -> float:
        """Return the share of patients for whom a rule decides as the best linear rule does."""
        return float(self.scores.weights @ (self.scores.decisions(rule) == self._best_decisions))

    def angle(self, rule: LinearRule | ScoreRule) -> float:
        """Return the angle in radians to the best rule's coefficients, or NaN for several arms."""
        if not (isinstance(rule, LinearRule) and isinstance(self.best_rule, LinearRule)):
            return np.nan
        a, b = (
            np.array([r.intercept, *(r.coefficients.get(c, 0) for c in self.scores.columns)])
            for r in (rule, self.best_rule)
        )
        return float(np.arccos(np.clip(a @ b / np.sqrt((a @ a) * (b @ b)), -1, 1)))

    @cached_property
    def best_rule(self) -> LinearRule | ScoreRule:
        """The best linear rule, η*."""
        space, rng = Coordinates(self.scores), np.random.default_rng(0)
        land = landscape(space.z, self.scores.contrasts)
        candidates = list(map(space.constant, range(self.design.arms)))
        with one_thread():
            if land.gain.any():
                eta = polish(land, climb(land, Effort(), rng, []), 25, rng)
                candidates.append(space.rule(eta))
            return max(candidates, key=self.value)

    @cached_property
    def best_value(self) -> float:
        """The value of the best linear rule."""
        with one_thread():
            return self.value(self.best_rule)

    @property
    def unrestricted_value(self) -> float:
        """The value of giving every patient their best arm."""
        return float(self.scores.gamma.max(axis=1).sum())

    @cached_property
    def _best_decisions(self) -> Array:
        return self.scores.decisions(self.best_rule)


def outcomes_by_cause(design: Design, estimand: Estimand, times: Array) -> list[Array]:
    """Return y at these times, for the event and for any competing one."""
    return [estimand(times), *([estimand(times, cause=2)] if design.log_competing else [])]


_KNOWN: dict[tuple[str, bytes], Truth] = {}


def shared_truth(design: Design, estimand: Estimand) -> Truth:
    """Return the target's truth, computed once in each process however often it is unpickled."""
    times = np.linspace(0, 2 * estimand.horizon, 64)
    key = (
        design.fingerprint(),
        np.array([times, *outcomes_by_cause(design, estimand, times)]).tobytes(),
    )
    if key not in _KNOWN:
        if len(_KNOWN) >= 8:
            del _KNOWN[next(iter(_KNOWN))]
        _KNOWN[key] = Truth(design, estimand)
    return _KNOWN[key]
