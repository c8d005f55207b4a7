"""Work out each interval. Look at the two honest gains first, and then at the average effect."""

TOLERANCE = 0.006

# The average effect, and the honest gains over the drug for all and usual care for all.
TRIALS = {
    "a": ((3.0, 1.0), (0.4, 0.5), (3.4, 1.1)),
    "b": ((0.2, 1.0), (1.6, 0.6), (1.8, 0.7)),
    "c": ((-1.2, 1.0), (1.7, 0.7), (0.5, 0.4)),
    "d": ((-2.6, 1.0), (4.1, 0.8), (1.5, 0.6)),
}


def _advice(effect, *gains):
    if all(gain - 1.96 * se > 0 for gain, se in gains):
        return "rule"
    if abs(effect[0]) > 1.96 * effect[1]:
        return "drug" if effect[0] > 0 else "usual care"
    return "undecided"


def _upper(gain, se):
    return gain + 1.96 * se


def reference():
    advice = {f"trial_{name}": _advice(*trial) for name, trial in TRIALS.items()}
    return advice | {"limit": _upper(*TRIALS["a"][1])}


def wrong_beats_one_arm():
    """This rule is shown to beat one of the arms. Is that enough?"""
    return {"trial_a": "rule", "trial_c": "rule"}


def wrong_gives_up():
    """The rule is not shown to beat both arms. Does the trial show anything else?"""
    return {"trial_a": "undecided"}


def wrong_needs_an_average_effect():
    """Can a rule be useful when the drug does little on average?"""
    return {"trial_b": "undecided"}


def wrong_sign_alone():
    """You chose an arm from the sign of the average effect. Look at its interval."""
    return {"trial_b": "drug", "trial_c": "usual care"}


def wrong_average_first():
    """That is the better arm on average. Is anything shown to beat it?"""
    return {"trial_d": "usual care"}


def wrong_other_arm():
    """That limit compares the rule with the arm that you did not advise."""
    return {"limit": _upper(*TRIALS["a"][2])}


def wrong_estimate_as_limit():
    """That is the estimate of the gain. How large might the gain be?"""
    return {"limit": TRIALS["a"][1][0]}
