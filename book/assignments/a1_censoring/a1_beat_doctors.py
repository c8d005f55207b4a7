"""Lay out the eight areas, by group and arm. How many patients does each policy send to each?"""

import numpy as np

TOLERANCE = 1e-3
GROUPS = ["early fit", "early frail", "advanced fit", "advanced frail"]


def _rmst(patients):
    """Return the Kaplan-Meier area, by the backward recursion."""
    time, died = patients["months"].to_numpy(), patients["died"].to_numpy()
    q = 24.0
    for t in np.unique(time[(died == 1) & (time < 24)])[::-1]:
        q += (t - q) * died[time == t].sum() / np.sum(time >= t)
    return q


def _tables(registry):
    """Return the areas and the shares of patients, with a row for each group."""
    cells = [cell for _, cell in registry.groupby(["advanced", "frail", "intensive"])]
    mu, counts = np.transpose([(_rmst(cell), len(cell)) for cell in cells]).reshape(2, 4, 2)
    return mu, counts / len(registry)


def reference(registry, ratios):
    mu, shares = _tables(registry)
    effect, size = mu[:, 1] - mu[:, 0], shares.sum(axis=1)
    return {
        "best_value": size @ (mu[:, 0] + np.maximum(effect, 0)),
        "practice_value": size @ mu[:, 0] + shares[:, 1] @ effect,
        "gains_most": GROUPS[effect.argmax()],
    }


def wrong_equal_groups(registry, ratios):
    """You counted the groups equally. Are they the same size?"""
    mu, _ = _tables(registry)
    return {"best_value": mu.max(axis=1).mean(), "practice_value": mu.mean()}


def wrong_followers_mix(registry, ratios):
    """You used the mix of the rule's followers. The rule is for all the registry's patients."""
    mu, shares = _tables(registry)
    followers = shares[np.arange(4), mu.argmax(axis=1)]
    return {"best_value": np.average(mu.max(axis=1), weights=followers)}


def wrong_one_course(registry, ratios):
    """You gave everyone the same course. A rule may choose for each group."""
    mu, shares = _tables(registry)
    return {"best_value": np.max(shares.sum(axis=1) @ mu)}


def wrong_one_curve(registry, ratios):
    """One curve for everybody assumes that all are lost alike. Use your eight areas."""
    return {"practice_value": _rmst(registry)}
