"""Write down one term for every patient of wave 1, in each sample. Do they add up to ACW?"""

import numpy as np

from itrlab import eif

TOLERANCE = {"predicted": 6e-4, "corrected": 6e-4, "standard_error": 3e-5}


def _terms(trial, hospital, chances):
    source, target = (t[t["wave"] == 1] for t in (trial, hospital))
    d, given = (((1 - t["frail"]) * (t["score"] > 3)).to_numpy() for t in (source, target))
    mu = target[["mu0", "mu1"]].to_numpy()[np.arange(len(target)), given]
    follows, q, k = (
        column.to_numpy() for column in (source["drug"] == d, source["q"], source["k"])
    )
    return eif.efficient_influence_function(follows, np.take(chances, d), q, k, mu, 1 / len(mu), 0)


def _se(*samples):
    return np.sqrt(sum(np.sum((t - t.mean()) ** 2) * len(t) / (len(t) - 1) for t in samples))


def _figures(source, target):
    return {
        "predicted": target.sum(),
        "corrected": target.sum() + source.sum(),
        "standard_error": _se(source, target),
    }


def reference(trial, hospital, chance, life_table):
    return _figures(*_terms(trial, hospital, [1 - chance, chance]))


def wrong_chance_of_the_drug(trial, hospital, chance, life_table):
    """You divided every follower by the chance of the drug. Some followed the rule on placebo."""
    return _figures(*_terms(trial, hospital, [chance, chance]))


def wrong_uncalibrated(trial, hospital, chance, life_table):
    """Your correction is for the trial's mix of patients, and not the hospital's."""
    equal = trial.assign(q=1 / np.sum(trial["wave"] == 1))
    return reference(equal, hospital, chance, life_table)


def wrong_hospital_exact(trial, hospital, chance, life_table):
    """The hospital's patients are a sample too, and have an error of their own."""
    return {"standard_error": _se(_terms(trial, hospital, [1 - chance, chance])[0])}


def wrong_one_sample(trial, hospital, chance, life_table):
    """You took one variance over all the terms. The two samples have different means."""
    return {"standard_error": _se(np.concatenate(_terms(trial, hospital, [1 - chance, chance])))}
