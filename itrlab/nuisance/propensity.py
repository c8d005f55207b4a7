"""The probability of each arm, from any learner that can tell two labels apart."""

from typing import Any

import numpy as np

from itrlab._support.arrays import Array, child_seed
from itrlab.nuisance.logistic import Logistic, multinomial
from itrlab.nuisance.protocols import ProbabilityLearner


def arm_chances(
    learner: ProbabilityLearner, x: Array, arm: Array, new: Array, seed: int
) -> tuple[Array, Any]:
    """Learn from patients `x` and their arms, numbered from 0 with none empty.

    Returns the chances of the `new` patients, with a row for each arm, and a fitted model.
    """
    given = arm[:, None] == np.arange(arm.max() + 1)
    if given.shape[1] == 2:
        model = learner.fit(x, arm, seed)
        treated = model.probability(new)
        return np.array([1 - treated, treated]), model
    if isinstance(learner, Logistic):
        together = multinomial(x, given)
        return together.probabilities(new).T, together
    # Any other learner sets each arm against the rest.
    models = [learner.fit(x, 1 * own, child_seed(seed, a)) for a, own in enumerate(given.T)]
    chances = np.array([model.probability(new) for model in models]) + 1e-12
    return chances / chances.sum(axis=0), models[0]
