"""Which filter does the story concern? Does it shut some patients out, or see their outcome?"""


def reference():
    return {
        "dialysis": "overlap",
        "visits": "censoring",
        "volunteers": "alike",
        "survey": "none",
        "frailty": "confounding",
        "visible": "dialysis",
    }


def wrong_positivity():
    """Positivity is about arms and follow-up within the source. Did these patients get that far?"""
    return {"dialysis": "positivity"}


def wrong_alike():
    """That assumption compares like patients in the two places. Has the trial any to compare?"""
    return {"dialysis": "alike"}


def wrong_confounding():
    """Confounding is about who gets which arm. Does this story bear on the choice of arm?"""
    return {"visits": "confounding", "volunteers": "confounding"}


def wrong_could_stay():
    """Every kind of patient may still have a chance of staying. Is leaving blind to the outcome?"""
    return {"visits": "positivity"}


def wrong_overlap():
    """Was any kind of patient shut out altogether? Being less often drawn is not the same."""
    return {"volunteers": "overlap", "survey": "overlap"}


def wrong_design():
    """Must the target sample's chances be equal, or is something less enough?"""
    return {"survey": "design"}


def wrong_never_treated():
    """Among patients with the same records, some get each arm. Are those two groups alike?"""
    return {"frailty": "positivity"}


def wrong_unrecorded():
    """The data can show only what was recorded. Was the cause of this failure recorded?"""
    return {"visible": "visits"}


def wrong_nothing_failed():
    """The data do show the unequal chances. But has any assumption failed there?"""
    return {"visible": "survey"}
