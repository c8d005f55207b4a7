"""Make one difference for each patient in each comparison. Who must beat whom, and by how much?"""

import numpy as np

TOLERANCE = 2e-4
ARMS = ["usual", "tablet", "infusion"]


def _advise(trial, z=1.96, rivals=(0, 1, 2), paired=True):
    """Take every comparison from the covariances of four policies: the arms, and then the rule."""
    readings = trial[ARMS].to_numpy()
    picked = readings[trial["proposed"].to_numpy()[:, None] == np.array(ARMS)]
    policies = np.column_stack([readings, picked])
    value, covariance = policies.mean(axis=0), np.cov(policies.T) / len(trial)
    variance = np.add.outer(covariance.diagonal(), covariance.diagonal()) - 2 * paired * covariance
    lower = np.subtract.outer(value, value) - z * np.sqrt(np.abs(variance))
    leader = value[:3].argmax()
    rule, arm = lower[3, list(rivals)].min(), np.delete(lower[leader, :3], leader).min()
    advice = "use the rule" if rule > 0 else "one arm" if arm > 0 else "undecided"
    return {"rule_limit": rule, "arm_limit": arm, "advice": advice}


def reference(trial, clinic, weight, budget):
    return _advise(trial)


def wrong_control_only(trial, clinic, weight, budget):
    """You compared the rule only with usual care. Beating the control is not enough."""
    return _advise(trial, rivals=[0])


def wrong_unpaired(trial, clinic, weight, budget):
    """You added the variances of two values. They share their patients, so their errors link."""
    return _advise(trial, paired=False)


def wrong_bonferroni(trial, clinic, weight, budget):
    """You widened the intervals. A claim to beat every rival needs no such correction."""
    return _advise(trial, z=2.39398)


def wrong_no_margin(trial, clinic, weight, budget):
    """That is an estimated gain. The question asks for the lower limit of its interval."""
    return _advise(trial, z=0)
