"""The exact bias of three estimators when their nuisance quantities are wrong by a set amount."""

from collections.abc import Collection

import numpy as np
from scipy.special import expit, logit

from itrlab import eif
from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.estimands import RMST
from itrlab.identification import expected_outcome
from itrlab.rules import LinearRule
from itrlab.simulation.design import Design, OfPatientsAndArm
from itrlab.simulation.scenarios import PARTS

STEPS = 20


def exact_bias(
    design: Design, rule: LinearRule, epsilon: float, wrong: Collection[str] = tuple(PARTS)
) -> dict[str, float]:
    """Return the bias in RMST of ACW, ORt and CW-IPW at infinite sample size.

    Time is cut into 20 steps, so that every history a patient can have is summed with its
    probability. Nothing is simulated, and a bias of 1e-6 can be told from none.

    Parameters
    ----------
    design : Design
        The truth.
    rule : LinearRule
        The rule to value.
    epsilon : float
        Added to the log hazards of events and censoring, to the log odds of the arm that the rule
        gives, and to the log of the source's weights.
    wrong : collection of str
        Which of "outcome", "sampling", "propensity" and "censoring" are perturbed.

    Returns
    -------
    dict
        The bias of "acw", "ort" and "cw-ipw".
    """
    if design.arms > 2 or design.log_competing:
        raise InputError("exact_bias needs two arms and one cause. Use a Simulation instead.")
    x, error = design.points(8), {part: epsilon * (part in wrong) for part in PARTS}
    treat = rule.predict(x).to_numpy() == 1
    times = np.linspace(0, design.horizon, STEPS + 1)
    y = RMST(design.horizon)(np.append(times[1:], np.inf))

    def step_hazards(log_hazard: OfPatientsAndArm | None) -> Array:
        """Return each patient's hazard in each step, under the arm that the rule gives."""
        if log_hazard is None:
            return np.zeros((len(x), STEPS))
        risk = np.exp(np.where(treat, log_hazard(x, 1), log_hazard(x, 0)))
        return np.outer(risk, np.diff(design.baseline(times)))

    event, loss = step_hazards(design.log_hazard), step_hazards(design.log_censoring)
    truth = expected_outcome(event, y)[:, 0].mean()

    # What the analyst believes: Q after each step, 1/S_C after each step, and the weights.
    q_table = expected_outcome(event * np.exp(error["outcome"]), y)
    inverse = np.exp(np.pad(loss * np.exp(error["censoring"]), ((0, 0), (1, 0))).cumsum(axis=1))
    pi = np.where(treat, design.propensity(x), 1 - design.propensity(x))
    weight = np.exp(error["sampling"]) * pi / expit(logit(pi) + error["propensity"])

    mu, mean_k, mean_w, at_risk = q_table[:, 0], np.zeros(len(x)), np.zeros(len(x)), np.ones(len(x))
    for step in range(STEPS):
        dies = at_risk * -np.expm1(-event[:, step])
        lost = (at_risk - dies) * -np.expm1(-loss[:, step])
        at_risk = at_risk - dies - lost
        if step == STEPS - 1:  # whoever is followed to the horizon is complete
            dies, lost = dies + lost + at_risk, 0 * lost
        history = inverse[:, : step + 1], q_table[:, 1 : step + 1]
        mean_k += dies * eif.residual(np.full(len(x), y[step]), mu, *history)
        mean_k += lost * eif.residual(q_table[:, step + 1], mu, *history)
        mean_w += dies * y[step] * inverse[:, step]
    return {
        "acw": float((mu + weight * mean_k).mean() - truth),
        "ort": float(mu.mean() - truth),
        "cw-ipw": float((weight * mean_w).mean() - truth),
    }
