"""Read "Is the rule any good?" again. Which gains can be trusted, and what must they show?"""

import pandas as pd


def _table(over_all, over_none):
    rows = [[(low + high) / 2, low, high] for low, high in (over_all, over_none)]
    return pd.DataFrame(rows, ["all", "none"], ["estimate", "low", "high"], dtype=float)


def cases(rng):
    clear, unclear, harm = (0.25, 0.75), (-0.25, 0.5), (-0.75, -0.25)
    hopeful = _table((0.5, 1), (0.5, 1))
    for honest in (
        (unclear, clear),
        (clear, clear),
        (clear, unclear),
        (unclear, unclear),
        (harm, clear),
        (clear, harm),
        (harm, harm),
        ((0, 0.5), clear),  # an interval that touches zero
        (clear, (0, 0.5)),
        ((0.001, 0.5), (0.002, 0.25)),
        ((0.125, 0.25), (-0.125, 1)),  # the larger gain is the less certain
        ((-0.125, 1), (0.125, 0.25)),
    ):
        yield hopeful, _table(*honest)
    yield _table(unclear, unclear), _table(clear, clear)  # rare, but both are only estimates
    yield _table(unclear, (0.5, 1)), _table(unclear, clear)
    yield _table((0.5, 1), unclear), _table(clear, unclear)
    yield _table((30, 90), (20, 70)), _table((4, 60), (-9, 50))  # in days


def reference(in_sample, honest):
    return bool((honest["low"] > 0).all())


def right_by_objection(in_sample, honest):
    objections = [policy for policy in ("all", "none") if honest.loc[policy, "low"] <= 0]
    return not objections


def wrong_starter(in_sample, honest):
    """This is still your colleague's answer. Could a rule found in pure noise pass this test?"""
    return in_sample.loc["none", "low"] > 0


def wrong_in_sample(in_sample, honest):
    """You now make both comparisons. But were these gains measured on patients new to the rule?"""
    return (in_sample["low"] > 0).all()


def wrong_only_none(in_sample, honest):
    """Those are the gains to trust. But is treating nobody the only simple policy?"""
    return honest.loc["none", "low"] > 0


def wrong_only_all(in_sample, honest):
    """Your rule beats treating everyone. What if treating nobody would do as well as the rule?"""
    return honest.loc["all", "low"] > 0


def wrong_either(in_sample, honest):
    """You accept a rule that beats one simple policy. What if the other is as good as the rule?"""
    return (honest["low"] > 0).any()


def wrong_estimates(in_sample, honest):
    """An estimate can be above zero by chance. Which column allows for that?"""
    return (honest["estimate"] > 0).all()


def wrong_smaller_gain(in_sample, honest):
    """You tested only the smaller gain. Could the larger one be the less certain?"""
    return honest.loc[honest["estimate"].idxmin(), "low"] > 0


def wrong_touching(in_sample, honest):
    """Nearly there. Does an interval that starts at exactly zero lie above zero?"""
    return (honest["low"] >= 0).all()


def wrong_both_tables(in_sample, honest):
    """You ask the in-sample gains to pass as well. On which gains does the advice rest?"""
    return (honest["low"] > 0).all() and (in_sample["low"] > 0).all()
