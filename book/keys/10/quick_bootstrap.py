"""Each resample should give what the analyst would have found with those patients alone."""

import numpy as np


def cases(rng):
    yield (
        np.array([2.0, 6, 8, 12]),
        np.array([1, 1, 0, 0]),
        np.array([1, 1, 0]),
        np.array([[0, 1, 1, 3], [0, 2, 3, 3], [1, 1, 2, 2]]),
        np.array([[0, 1, 1], [0, 2, 2], [0, 1, 2]]),
    )
    for n, m, resamples in ((6, 9, 2), (9, 4, 5), (20, 35, 12), (40, 11, 30), (15, 15, 15)) * 2:
        severe = rng.permutation(np.arange(n) < rng.integers(2, n - 1)).astype(int)
        hospital = rng.permutation(np.arange(m) < rng.integers(1, m)).astype(int)
        months = np.minimum(rng.exponential(12 - 7 * severe), 12).round(1)
        draws = rng.integers(n, size=(20 * resamples, n))
        draws = draws[np.ptp(severe[draws], axis=1) == 1][:resamples]
        yield months, severe, hospital, draws, rng.integers(m, size=(len(draws), m))


def _weights(severe, share):
    return np.where(severe == 1, share / severe.sum(), (1 - share) / (1 - severe).sum())


def _values(months, severe, hospital, trial_draws, hospital_draws):
    pairs = zip(trial_draws, hospital_draws, strict=True)
    return [_weights(severe[i], hospital[j].mean()) @ months[i] for i, j in pairs]


def reference(months, severe, hospital, trial_draws, hospital_draws):
    return np.std(_values(months, severe, hospital, trial_draws, hospital_draws), ddof=1)


def right_by_kind(months, severe, hospital, trial_draws, hospital_draws):
    lived, kinds, values = months[trial_draws], severe[trial_draws], 0
    for kind in (0, 1):
        share = (hospital[hospital_draws] == kind).mean(axis=1)
        values = values + share * lived.mean(axis=1, where=kinds == kind)
    return np.sqrt(np.cov(values))


def wrong_weights_fixed(months, severe, hospital, trial_draws, hospital_draws):
    """Would another study, with other patients, have found the same weights?"""
    q = _weights(severe, hospital.mean())
    return np.std([np.average(months[i], weights=q[i]) for i in trial_draws], ddof=1)


def wrong_weights_fixed_and_unscaled(months, severe, hospital, trial_draws, hospital_draws):
    """Those are still the original study's weights, and in a resample they no longer add to 1."""
    q = _weights(severe, hospital.mean())
    return np.std((q * months)[trial_draws].sum(axis=1), ddof=1)


def wrong_hospital_fixed(months, severe, hospital, trial_draws, hospital_draws):
    """Your weights now follow the trial's luck. Is the trial the only sample?"""
    same = [np.arange(len(hospital))] * len(trial_draws)
    return reference(months, severe, hospital, trial_draws, same)


def wrong_trial_counts_fixed(months, severe, hospital, trial_draws, hospital_draws):
    """Your weights follow the hospital's draw. Do they make the resampled trial match it?"""
    pairs = zip(trial_draws, hospital_draws, strict=True)
    values = [
        np.average(months[i], weights=_weights(severe, hospital[j].mean())[i]) for i, j in pairs
    ]
    return np.std(values, ddof=1)


def wrong_divided_by_resamples(months, severe, hospital, trial_draws, hospital_draws):
    """Your error shrinks as the resamples grow in number. Can computing replace patients?"""
    spread = reference(months, severe, hospital, trial_draws, hospital_draws)
    return spread / np.sqrt(len(trial_draws))


def wrong_ddof(months, severe, hospital, trial_draws, hospital_draws):
    """The resamples' values are right. Look again at `ddof`."""
    return np.std(_values(months, severe, hospital, trial_draws, hospital_draws))
