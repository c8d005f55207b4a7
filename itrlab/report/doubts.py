"""Reasons to doubt an analysis.

Each warning opens with a sentence that a clinician can read alone. A report's first screen shows
only those.
"""

import re

from itrlab.errors import joined, listing
from itrlab.estimators import DOUBLY_ROBUST, LABELS, judge
from itrlab.inference.agreement import WEIGHTING
from itrlab.inference.answer import impossible, possible_range, unbalanced
from itrlab.inference.findings import Findings
from itrlab.inputs.columns import key
from itrlab.report.causes import bought
from itrlab.report.scale import Scale
from itrlab.study import Study
from itrlab.terms import in_users_terms


def warnings(result: Findings) -> list[str]:
    """Return the reasons for doubt: those of the diagnostics, and those that arise later."""
    found, honest = [*bought(result), *result.diagnostics.warnings], result.honest
    found += _disagreement(result)
    if result.failed_resamples:
        found.append(
            "The result hangs on a few patients, so the intervals may be too short. "
            f"{result.failed_resamples} of {result.resamples} bootstrap resamples could not be "
            "fitted and are left out. Merge rare levels, or calibrate on fewer features."
        )
    if honest and honest.borderline:
        found.append(
            "The verdict is borderline: the analysis splits the patients at random, and other "
            "splits could change the advice. "
            "Raise --honest-repeats before you act. Do not choose among seeds."
        )
    if honest and (names := unbalanced(result)):
        found.append(
            f"The arms could not be made alike in {listing(names)}, so the intervals may mislead. "
            f"The weights leave {listing(names)} out of balance, so the answer leans on the "
            "outcome model, and the honest intervals may be too short. Add what is out of balance "
            "to --calibrate-on and --propensity-model, or leave those options out."
        )
    learned = result.rule.evidence.arms if result.rule.evidence and not result.rule.arms else ()
    if learned and list(map(key, learned)) != list(map(key, result.study.arms)):
        found.append(
            f"The rule was learned for {learned[1]} against {learned[0]}, and is valued here for "
            f"{result.study.arms[1]} against {result.study.arms[0]}. Check that these are the same."
        )
    if result.estimator not in DOUBLY_ROBUST and result.value.se is None:
        found.append(
            "Some figures have no measure of their uncertainty. This estimator has no standard "
            "error without resamples. Set --bootstrap 200."
        )
    if result.fits[0].models.flexible and result.fits[0].folds.count == 1:
        found.append(
            "The intervals are probably too short. Flexible learners overfit without "
            "cross-fitting. Use --folds 5."
        )
    low, high = possible_range(result)
    if honest and honest.value.ci and honest.value.ci[1] - honest.value.ci[0] > high - low > 0:
        found.append(
            "The data are too weak to judge any rule. "
            f"The honest value's interval is wider than the possible range, {_range(result)}, "
            "so it says nothing. There may be too few patients for the models, or a few may carry "
            "huge weights. Use fewer covariates, simpler models or a shorter horizon."
        )
    if not impossible(result) and not low - 1e-6 <= result.value.estimate <= high + 1e-6:
        found.append(
            "The search for a rule has fitted noise. The rule's in-sample value lies outside the "
            f"possible range, {_range(result)}. Go by the honest value."
        )
    return [in_users_terms(text) for text in found + _out_of_range(result)]


def failure(result: Findings) -> str:
    """Say that the analysis has failed, why, and what to do next."""
    reasons = [*result.diagnostics.failures, *_out_of_range(result)]
    return (
        f"The analysis has failed, so it gives no advice. Do not act on its figures. {reasons[0]}"
    )


def _out_of_range(result: Findings) -> list[str]:
    return [
        f"A value is estimated as {Scale.of(result).level(estimate.estimate)}, outside the "
        f"possible range of {_range(result)}. The models extrapolate, or a few patients carry "
        "huge weights. Restrict the target to patients like the source's, simplify the models, or "
        "change the horizon."
        for estimate in impossible(result)[:1]
    ]


def _range(result: Findings) -> str:
    return " to ".join(map(Scale.of(result).level, possible_range(result)))


def _disagreement(result: Findings) -> list[str]:
    """Name the clearest gap of each estimator that differs from the doubly robust one."""
    clear = [gap for gap in result.gaps if gap.exceeds_chance]
    clear.sort(key=lambda gap: (gap.is_effect, abs(gap.size.estimate)))
    if not (worst := {gap.estimator: gap for gap in clear}):
        return []
    scale, names, robust = Scale.of(result), result.study.names, LABELS[judge(result.estimator)]
    details = joined(
        f"{'self-normalised ' * (name in WEIGHTING)}{LABELS[name]} puts the "
        f"{'effect' if gap.is_effect else 'value'} of {names.arms[gap.arm]} "
        f"{scale.amount(abs(gap.size.estimate))} {'higher' if gap.size.estimate > 0 else 'lower'}"
        for name, gap in worst.items()
    )
    return [
        "Different ways of analysing these data disagree by more than chance explains. Against "
        f"{robust}, {details}. So at least one model is wrong, and {robust} holds only if its "
        "outcome model, or else all of its weights, are right. Revise the models' formulas, or "
        "compare with --learner forest."
    ]


def masked(text: str, study: Study) -> str:
    """Blot out the user's own words, letter for letter, so that a search passes over them."""
    names = study.names
    words = [*names.arms, names.event, names.competing, names.time_unit, *study.columns]
    for word in [*words, *(covariate.name for covariate in study.covariates)]:
        if re.search(r"[. ]", word):  # a short plain word may be part of any other
            text = text.replace(word, "_" * len(word))
    return text


def first_sentence(text: str, study: Study) -> tuple[str, str]:
    """Split off the first sentence. A full stop in one of the user's words does not end it."""
    end = re.search(r"\.( |$)", masked(text, study))
    return (text[: end.start() + 1], text[end.end() :]) if end else (text, "")
