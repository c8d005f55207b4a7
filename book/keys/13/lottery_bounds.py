"""Take those whom the rule treats, and then the others. How far does the lottery differ on each?"""

TOLERANCE = 0.006
SHARE, CHANCE, GAIN = 0.3, 0.3, 0.63


def reference():
    differ = SHARE * (1 - CHANCE) + (1 - SHARE) * CHANCE
    return {"erased_at": GAIN / differ, "gain_if_weaker": GAIN - 1 * (SHARE - CHANCE)}


def wrong_treated_share():
    """That would suit a comparison with treating nobody. The lottery treats some patients too."""
    return {"erased_at": GAIN / SHARE, "gain_if_weaker": GAIN - SHARE}


def wrong_one_side():
    """The rule treats some whom the lottery does not. The reverse happens too."""
    return {"erased_at": GAIN / (SHARE * (1 - CHANCE))}


def wrong_worst_case():
    """That is the worst case, where the violation changes sign. Here it is the same for all."""
    return {"gain_if_weaker": GAIN - 2 * SHARE * (1 - CHANCE)}
