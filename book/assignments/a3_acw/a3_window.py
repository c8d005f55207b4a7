"""Build wave 1's table of scores, with rows from both samples. Then value every window by it."""

import numpy as np

TOLERANCE = 1e-4


def _search(trial, hospital, chances, highest=range(1, 11)):
    source, target = (t[t["wave"] == 1] for t in (trial, hospital))
    received = source[["drug"]].to_numpy() == [0, 1]
    corrections = received / chances * (source["q"] * source["k"]).to_numpy()[:, None]
    gamma = np.vstack([corrections, target[["mu0", "mu1"]].to_numpy() / len(target)])
    score = np.append(source["score"], target["score"])
    rules = np.array([(score >= a) & (score <= b) for b in highest for a in range(1, b + 1)])
    values = np.where(rules, gamma[:, 1], gamma[:, 0]).sum(axis=1)
    nobody, everyone = values.max() - gamma.sum(axis=0)
    share = rules[values.argmax(), len(source) :].mean()
    return {"over_nobody": nobody, "over_everyone": everyone, "share_treated": share}


def reference(trial, hospital, chance, life_table):
    return _search(trial, hospital, [1 - chance, chance])


def wrong_predictions_only(trial, hospital, chance, life_table):
    """You searched the hospital's predictions alone. ACW also has a row for each trial patient."""
    return _search(trial.assign(k=0.0), hospital, [1 - chance, chance])


def wrong_corrections_only(trial, hospital, chance, life_table):
    """The trial's rows hold only corrections. Where are the predictions that they correct?"""
    return _search(trial, hospital.assign(mu0=0.0, mu1=0.0), [1 - chance, chance])


def wrong_fair_coin(trial, hospital, chance, life_table):
    """You took each arm's chance to be one half. This trial's coin was not fair."""
    return _search(trial, hospital, [0.5, 0.5])


def wrong_threshold(trial, hospital, chance, life_table):
    """You searched only the lower end of the window. Its upper end is free too."""
    return _search(trial, hospital, [1 - chance, chance], highest=[10])
