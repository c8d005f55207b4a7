"""List every choice that the procedure makes. Which patients have a say in each?"""

import numpy as np


def cases(rng):
    answers = np.array([[1, 1], [0, 1], [1, 0], [0, 0], [1, 0], [0, 1]])
    yield answers, np.array([5.0, -3, 1, -2, -4, 6]), np.array([0, 0, 0, 1, 1, 1])
    sizes = (30, 1, 2), (41, 3, 3), (50, 6, 5), (64, 12, 4), (90, 20, 5), (45, 4, 7), (70, 2, 3)
    for (n, questions, folds), effect in zip(sizes * 2, [0] * 7 + [0.5, -0.5] * 4, strict=False):
        answers = (rng.random((n, questions)) < rng.uniform(0.3, 0.7, questions)).astype(int)
        fold = rng.permutation(np.append(np.arange(n - 6) % folds, np.zeros(6, int)))
        yield answers, rng.normal(effect, 2, n) / 10, fold
    yield answers, rng.uniform(0.1, 1, n), fold  # everyone gains
    yield answers, -rng.uniform(0.1, 1, n), fold  # everyone loses
    # Outside the last fold, the gains of the "yes" patients add up to exactly zero.
    answers, gains = np.array([[1], [1], [0], [0], [1], [0]]), np.array([2.0, -2, 3, -1, 5, 4])
    yield answers, gains, np.array([0, 1, 0, 1, 2, 2])


def _totals(answers, gains):
    """Return the total gain of each answer (row) to each question (column)."""
    return np.array([gains @ (1 - answers), gains @ answers])


def _best(totals):
    return totals.clip(0).sum(axis=0).argmax()


def _scored(answers, gains, fold, chooses=np.not_equal, decides=np.not_equal):
    """Return each fold's gain, given who chooses the question and who decides on treatment."""
    found = []
    for k in np.unique(fold):
        j = _best(_totals(answers, gains * chooses(fold, k)))
        treat = _totals(answers, gains * decides(fold, k))[:, j] > 0
        found.append(gains @ (treat[answers[:, j]] & (fold == k)))
    return np.array(found)


def _everyone(fold, k):
    return True


def reference(answers, gains, fold):
    return _scored(answers, gains, fold).sum()


def right_by_listing_rules(answers, gains, fold):
    rules = [np.zeros_like(gains), *answers.T, *(1 - answers.T), np.ones_like(gains)]
    total = 0
    for k in set(fold):
        best = np.argmax([rule[fold != k] @ gains[fold != k] for rule in rules])
        total += rules[best][fold == k] @ gains[fold == k]
    return total


def wrong_question_from_everyone(answers, gains, fold):
    """The held-out patients do not decide who is treated. Did they have a say in anything else?"""
    return _scored(answers, gains, fold, chooses=_everyone).sum()


def wrong_treatment_from_everyone(answers, gains, fold):
    """Each fold now has its own question. Whose outcomes decide which answers get the drug?"""
    return _scored(answers, gains, fold, decides=_everyone).sum()


def wrong_in_sample(answers, gains, fold):
    """That is the in-sample gain: the same patients chose the rule and scored it."""
    return _scored(answers, gains, fold, _everyone, _everyone).sum()


def wrong_question_from_the_fold(answers, gains, fold):
    """Each fold chooses its own question, and then scores it. Who should choose?"""
    return _scored(answers, gains, fold, chooses=np.equal).sum()


def wrong_mean_of_folds(answers, gains, fold):
    """You averaged over the folds. Is one fold's total a whole gain, or only a part of it?"""
    return _scored(answers, gains, fold).mean()


def wrong_best_held_out(answers, gains, fold):
    """You reported the question with the best held-out gain. That is a search too."""
    return max(reference(column[:, None], gains, fold) for column in answers.T)
