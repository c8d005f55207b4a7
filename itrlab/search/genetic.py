"""The search for the best linear rule: a genetic algorithm, then exact line searches.

The value depends only on the direction of η, so the search runs on the unit sphere, over
standardised covariates.
"""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd
from deap import algorithms, base, tools

from itrlab._support.arrays import Array, blocks, is_continuous, sorting_order, varies
from itrlab.errors import require_count
from itrlab.nuisance.logistic import Logistic
from itrlab.rules import LinearRule, levels_of
from itrlab.scores import Scores

MOST_ROWS = 20_000  # a larger table is explored on a sample, and only finished on every row
_DEAP_LOCK = threading.RLock()
Step = tuple[str, float, float]  # the stage, the best gain and the mean gain


@dataclass(frozen=True)
class Search:
    """The outcome of a search.

    Attributes
    ----------
    rule : LinearRule
        The best rule found.
    value : float
        Its estimated value, which is optimistic because the rule was chosen to maximise it.
    history : DataFrame
        The best and mean value in each generation, and the value after each polishing step.
    """

    rule: LinearRule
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


class Landscape:
    """What each direction η gains over treating nobody. `z` has a column for each patient."""

    def __init__(self, z: Array, gain: Array) -> None:
        self.z, self.gain = np.ascontiguousarray(z), gain

    def admit(self, etas: Array) -> Array:
        """Bring each row of `etas` back to the set of allowed directions."""
        return etas / np.linalg.norm(etas, axis=1, keepdims=True)

    def height(self, eta: Array) -> float:
        """Return the gain of one direction."""
        return float(self.gain @ (eta @ self.z >= 0))

    def survey(self, etas: Array) -> Array:
        """Return the gains of many directions, in single precision for speed."""
        z, gain = self.z.astype(np.float32), self.gain.astype(np.float32)
        etas, total = etas.astype(np.float32), np.zeros(len(etas))
        for rows in blocks(len(gain), 1024):
            total += (etas @ z[:, rows] >= 0).astype(np.float32) @ gain[rows]
        return total

    def best_on_arc(self, eta: Array, towards: Array, reach: float) -> Array:
        """Return the exact best of the directions eta + t · towards, for |t| < reach.

        Each row changes side once along this arc of a great circle, so sorting those points
        and accumulating the gains gives the value of every rule on it.
        """
        along, across = eta @ self.z, towards @ self.z
        rows = (np.abs(along) < reach * np.abs(across)).nonzero()[0]
        crossing = -along[rows] / across[rows]
        order = sorting_order(crossing)
        rows, edges = rows[order], np.concatenate([[-reach], crossing[order], [reach]])
        values = self._sweep(along >= reach * across, rows, np.sign(across[rows]))
        values[edges[1:] - edges[:-1] < 1e-9] = -np.inf  # no rule can part rows that tie
        best = values.argmax()
        moved = eta + (edges[best] + edges[best + 1]) / 2 * towards
        return moved / np.sqrt(moved @ moved)

    def _sweep(self, treated: Array, rows: Array, signs: Array) -> Array:
        """Return the gain, up to a constant, before and after each row joins or leaves."""
        return np.concatenate([[0], (signs * self.gain[rows]).cumsum()])

    def sample(self, rng: np.random.Generator) -> "Landscape":
        """Thin a large table without bias, keeping the rows that weigh most."""
        if len(self.gain) <= MOST_ROWS:
            return self
        chance = np.minimum(MOST_ROWS * np.abs(self.gain) / np.abs(self.gain).sum(), 1)
        keep = rng.random(len(chance)) < chance
        return Landscape(self.z[:, keep], self.gain[keep] / chance[keep])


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
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.5 / len(land.z) ** 0.5, indpb=0.6)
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
        reach = 2.0 if step % 6 == 0 or len(land.gain) < 1000 else 0.15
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
    etas = rng.standard_normal((size, len(land.z)))
    helps = land.gain > 0
    if helps.any() and (land.gain < 0).any():
        weights = np.abs(land.gain) / np.abs(land.gain).mean()
        smooth = Logistic().fit(land.z[1:].T, helps, weights=weights)
        guess = np.append(smooth.intercept, smooth.coefficients)
        etas[0] = guess if guess.any() else etas[0]
    return etas


def climb(land: Landscape, effort: Effort, rng: np.random.Generator, log: list[Step]) -> Array:
    """Return the best direction that evolution and polishing find."""
    coarse, patience = land.sample(rng), effort.patience * len(land.z)
    starts = first_generation(coarse, effort.population, rng)
    etas, gains = evolve(coarse, starts, effort.generations, rng, log)

    # Small tables are rough and cheap, so they get more starts. Each round polishes every
    # candidate a little, and drops the worse half.
    count = effort.starts * int(np.clip(8000 // len(coarse.gain), 1, 4))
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

    def rule(self, eta: Array) -> LinearRule:
        """Scale as the paper does, with the last continuous covariate's coefficient at ±1."""
        treated = eta @ self.z >= 0
        if treated.all() or not treated.any():
            return self.constant(bool(treated[0]))
        slopes = eta[1:] / self.scale
        raw = np.append(eta[0] - slopes @ self.centre, slopes)
        if self.continuous and abs(eta[1 + self.continuous[-1]]) > 1e-3:
            return self._named(raw / abs(slopes[self.continuous[-1]]))
        return self._named(raw / np.linalg.norm(raw))

    def constant(self, treat: bool) -> LinearRule:
        """Return treat-all or treat-none."""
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
        The rule, its value and the history. Treat-all and treat-none are always candidates.
    """
    space, matters = Coordinates(scores), scores.gain != 0
    candidates = [space.constant(False), space.constant(True)]
    log: list[Step] = []
    if len(space.used) and matters.any():
        land = Landscape(space.z[:, matters], scores.gain[matters])
        eta = climb(land, effort or Effort(), np.random.default_rng(seed), log)
        candidates.append(space.rule(eta))
    return conclude(scores, candidates, log)


def conclude(scores: Scores, candidates: list[LinearRule], log: list[Step]) -> Search:
    """Keep the first of the best candidates, and turn the logged gains into values."""
    values = [scores.value(rule) for rule in candidates]
    nobody = scores.gamma[:, 0].sum()
    rows = [(stage, nobody + best, nobody + mean) for stage, best, mean in log]
    steps = pd.RangeIndex(len(rows), name="step")
    history = pd.DataFrame(rows, steps, ["stage", "best", "mean"])
    return Search(candidates[int(np.argmax(values))], max(values), history)
