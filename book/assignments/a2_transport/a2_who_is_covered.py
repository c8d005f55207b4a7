"""For each figure, ask which rows of the survey belong, and how many people each stands for."""

import numpy as np

TOLERANCE = {"left_out": 3e-5, "target_age": 2e-3, "target_diabetes": 5e-5}


def _describe(survey, design, youngest=50, oldest=79):
    inside = (survey["age"] >= youngest) & (survey["age"] <= oldest)
    return {
        "left_out": np.average(~inside, weights=design),
        "target_age": np.average(survey["age"], weights=design * inside),
        "target_diabetes": np.average(survey["diabetes"], weights=design * inside),
    }


def reference(trial, survey, chance):
    return _describe(survey, 1 / survey["drawn"])


def wrong_unweighted(trial, survey, chance):
    """You described the survey's sample. Did all the region's patients have the same chance?"""
    return _describe(survey, np.ones(len(survey)))


def wrong_chance_as_weight(trial, survey, chance):
    """Should a patient who was easy to draw count for more, or for less?"""
    return _describe(survey, survey["drawn"])


def wrong_only_the_old(trial, survey, chance):
    """The trial had a lower limit of age, as well as an upper one."""
    return _describe(survey, 1 / survey["drawn"], youngest=0)


def wrong_ends_left_out(trial, survey, chance):
    """Patients aged exactly 50 or 79 could enter the trial."""
    return _describe(survey, 1 / survey["drawn"], 51, 78)


def wrong_whole_region(trial, survey, chance):
    """That describes the whole region. The target is narrower."""
    whole = _describe(survey, 1 / survey["drawn"], 0, 200)
    return {name: whole[name] for name in ("target_age", "target_diabetes")}
