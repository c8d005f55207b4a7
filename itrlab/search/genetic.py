"""The search for the best linear rule: a genetic algorithm, then exact line searches.

The value depends only on the direction of η, so the search runs on the unit sphere, over
standardised covariates. With several arms, η joins the coefficients of all but the reference.
"""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd
from deap import algorithms, base, tools

from itrlab._support.arrays import Array, is_continuous, varies
from itrlab.errors import require_count
from itrlab.rules import LinearRule, ScoreRule, everyone, levels_of
from itrlab.scores import Scores
from itrlab.search.landscape import MOST_ROWS as MOST_ROWS
from itrlab.search.landscape import Landscape as Landscape
from itrlab.search.landscape import landscape

_DEAP_LOCK = threading.RLock()
Step = tuple[str, float, float]  # the stage, the best gain and the mean gain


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


@dataclass(frozen=True)
class Effort:
    """How hard a search works.

    Parameters
    ----------
    population, generations : int
        The size and the length of the genetic search.
    starts : int
        How many of its best directions are polished. A small table gets up to four times as many.
    patience : int
        How many fruitless line searches, for each coefficient, end the polishing.
    """

    population: int = 120
    generations: int = 6
    starts: int = 6
    patience: int = 5

    def __post_init__(self) -> None:
        require_count("population", self.population, 2)
        require_count("generations", self.generations)
        require_count("starts", self.starts, 1)
        require_count("patience", self.patience, 1)


class _Fitness(base.Fitness):
    weights = (1.0,)


class _Individual(list):
    def __init__(self, genes: list[float]) -> None:
        super().__init__(genes)
        self.fitness = _Fitness()


@contextmanager
def _seeded_deap(rng: np.random.Generator) -> Iterator[None]:
    """Lend DEAP a private generator. Any thread can move the global one that it would use."""
    modules = [algorithms, tools.crossover, tools.mutation, tools.selection]
    private = random.Random(int(rng.integers(2**63)))
    with _DEAP_LOCK:
        try:
            for module in modules:
                module.random = private
            yield
        finally:
            for module in modules:
                module.random = random


def evolve(
    land: Landscape, starts: Array, generations: int, rng: np.random.Generator, log: list[Step]
) -> tuple[Array, Array]:
    """Run the genetic algorithm. Return every direction that it met, and their gains."""
    toolbox = base.Toolbox()
    toolbox.register("clone", _Individual)
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.5 / land.size**0.5, indpb=0.6)
    etas, met, gains = starts, [], []
    with _seeded_deap(rng):
        for generation in range(generations + 1):
            etas = land.admit(etas)
            values = land.survey(etas)
            met.append(etas)
            gains.append(values)
            log.append(("evolve", values.max(), values.mean()))
            if generation == generations:
                break
            population = [_Individual(genes) for genes in etas.tolist()]
            for individual, value in zip(population, values.tolist(), strict=True):
                individual.fitness.values = (value,)
            parents = tools.selTournament(population, len(population) - 1, tournsize=2)
            children = algorithms.varAnd(parents, toolbox, cxpb=0.6, mutpb=0.5)
            etas = np.array([population[values.argmax()], *children])
    return np.vstack(met), np.concatenate(gains)


def polish(land: Landscape, eta: Array, patience: int, rng: np.random.Generator) -> Array:
    """Climb along random arcs, until `patience` of them in a row bring nothing."""
    height, idle = land.height(eta), 0
    for step in range(20 * patience):
        towards = rng.standard_normal(len(eta))
        towards -= (towards @ eta) * eta
        # Short arcs cross few rows, and so are cheap. Small tables can afford long ones.
        reach = 2.0 if step % 6 == 0 or land.rows < 1000 else 0.15
        candidate = land.best_on_arc(eta, towards / np.sqrt(towards @ towards), reach)
        reached = land.height(candidate)
        idle = 0 if reached > height else idle + 1
        if reached >= height:  # even a move within a plateau opens other arcs
            eta, height = candidate, reached
        if idle >= patience:
            break
    return eta


def distinct_best(etas: Array, gains: Array, count: int, apart: float) -> list[Array]:
    """Pick the best directions that lie at least `apart` radians from one another."""
    picked: list[Array] = []
    while len(etas) and len(picked) < count:
        picked.append(etas[gains.argmax()])
        far = etas @ picked[-1] < np.cos(apart)
        etas, gains = etas[far], gains[far]
    return picked


def first_generation(land: Landscape, size: int, rng: np.random.Generator) -> Array:
    """Return random directions, with a smooth guess at the answer among them."""
    etas, guess = rng.standard_normal((size, land.size)), land.guess()
    etas[0] = guess if guess.any() else etas[0]
    return etas


def climb(land: Landscape, effort: Effort, rng: np.random.Generator, log: list[Step]) -> Array:
    """Return the best direction that evolution and polishing find."""
    coarse, patience = land.sample(rng), effort.patience * land.size
    starts = first_generation(coarse, effort.population, rng)
    etas, gains = evolve(coarse, starts, effort.generations, rng, log)

    # Small tables are rough and cheap, so they get more starts. Each round polishes every
    # candidate a little, and drops the worse half.
    count = effort.starts * int(np.clip(8000 // coarse.rows, 1, 4))
    peaks = distinct_best(etas, gains, count, apart=0.15)
    while len(peaks) > 1:
        peaks = [polish(coarse, eta, patience // 2, rng) for eta in peaks]
        peaks = sorted(peaks, key=coarse.height, reverse=True)[: len(peaks) // 2]
        log.append(("polish", coarse.height(peaks[0]), np.nan))
    eta = polish(coarse, peaks[0], 2 * patience, rng)
    if coarse is not land:
        eta = polish(land, land.admit(eta[None])[0], 5, rng)
    log.append(("polish", land.height(eta), np.nan))
    return eta


class Coordinates:
    """The map between directions on the sphere and rules in the user's units."""

    def __init__(self, scores: Scores) -> None:
        self.scores = scores
        self.used = np.flatnonzero(scores.usable & varies(scores.x))
        x = np.ascontiguousarray(scores.x.T[self.used])
        self.centre, self.scale = x.mean(axis=1), x.std(axis=1)
        self.continuous = [j for j, column in enumerate(x) if is_continuous(column)]
        self.z = np.vstack([np.ones(x.shape[1]), (x - self.centre[:, None]) / self.scale[:, None]])

    def rule(self, eta: Array) -> LinearRule | ScoreRule:
        """Scale as the paper does, with the last continuous covariate's coefficient at ±1."""
        if self.scores.named_arms:
            return self.score_rule(eta.reshape(-1, len(self.z)), np.arange(len(self.z)))
        treated = eta @ self.z >= 0
        if treated.all() or not treated.any():
            return self.constant(bool(treated[0]))
        slopes = eta[1:] / self.scale
        raw = np.append(eta[0] - slopes @ self.centre, slopes)
        if self.continuous and abs(eta[1 + self.continuous[-1]]) > 1e-3:
            return self._named(raw / abs(slopes[self.continuous[-1]]))
        return self._named(raw / np.linalg.norm(raw))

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
        return self._named(np.append(1.0 if treat else -1.0, np.zeros(len(self.used))))

    def _named(self, raw: Array) -> LinearRule:
        names = [self.scores.columns[j] for j in self.used]
        coefficients = dict(zip(names, raw[1:].tolist(), strict=True))
        return LinearRule(float(raw[0]), coefficients, levels_of(self.scores.covariates))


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
    space, contrasts = Coordinates(scores), scores.contrasts
    candidates, matters = list(map(space.constant, range(len(scores.arms)))), contrasts.any(axis=0)
    log: list[Step] = []
    if len(space.used) and matters.any():
        land = landscape(space.z[:, matters], contrasts[:, matters])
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
