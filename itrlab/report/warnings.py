"""All the warnings of an analysis, in the one list that every output reads."""

from collections.abc import Iterator

from itrlab._support.diagnostic import Diagnostic
from itrlab.diagnostics.imbalance import weighted_imbalance
from itrlab.errors import joined
from itrlab.estimators import DOUBLY_ROBUST, LABELS, judge
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.specification import WEIGHTING
from itrlab.inputs.columns import key
from itrlab.report.causes import trade_off_warning
from itrlab.report.scale import Scale

FAILED = "The analysis has failed, so it gives no advice."


def warnings_of(result: Conclusions) -> list[Diagnostic]:
    """Return the warnings of the diagnostics, and those that only the estimates can show."""
    return [
        *(trade_off_warning(result, pair) for pair in result.decision.trade_offs),
        *result.diagnostics.typed_warnings,
        *_specification(result),
        *_of_the_splits(result),
        *_other_arms(result),
        *_of_the_options(result),
        *_out_of_range(result),
    ]


def cause_of_failure(result: Conclusions) -> Diagnostic | None:
    """Return the first fatal warning, if there is one."""
    return next((warning for warning in warnings_of(result) if warning.fatal), None)


def failure(result: Conclusions) -> list[str]:
    """Say that the analysis has failed, why, and what to do next."""
    cause = cause_of_failure(result)
    return [FAILED, "Do not act on its figures.", cause.message if cause else ""]


def _specification(result: Conclusions) -> Iterator[Diagnostic]:
    """Name the clearest difference of each estimator from the doubly robust one."""
    clear = [one for one in result.gaps if one.exceeds_chance]
    clear.sort(key=lambda one: (one.is_effect, abs(one.size.estimate)))
    if not (worst := {one.estimator: one for one in clear}):
        return
    scale, names, robust = Scale.of(result), result.study.names, LABELS[judge(result.estimator)]
    details = []
    for name, one in worst.items():
        label = f"self-normalised {LABELS[name]}" if name in WEIGHTING else LABELS[name]
        what, size = "effect" if one.is_effect else "value", one.size.estimate
        details.append(
            f"{label} puts the {what} of {names.arms[one.arm]} {scale.amount(abs(size))} "
            f"{'higher' if size > 0 else 'lower'}"
        )
    yield Diagnostic(
        "specification",
        "Different ways of analysing these data disagree by more than chance explains.",
        f"Against {robust}, {joined(details)}. So at least one model is wrong, and {robust} holds "
        "only if its outcome model, or else all of its weights, are right. Revise the models' "
        "formulas, or compare with --learner forest.",
        {"differences": {name: one.size.estimate for name, one in worst.items()}},
    )


def _of_the_splits(result: Conclusions) -> Iterator[Diagnostic]:
    """Warn of what the bootstrap and the cross-validation met."""
    if result.failed_resamples:
        yield Diagnostic(
            "failed_resamples",
            "The result hangs on a few patients, so the intervals may be too short.",
            f"{result.failed_resamples} of {result.resamples} bootstrap resamples could not be "
            "fitted and are left out. Merge rare levels, or calibrate on fewer features.",
            {"failed": result.failed_resamples, "resamples": result.resamples},
        )
    if result.honest and result.honest.borderline:
        yield Diagnostic(
            "borderline_verdict",
            "The verdict is borderline: the analysis splits the patients at random, and other "
            "splits could change the advice.",
            "Raise --honest-repeats before you act. Do not choose among seeds.",
            {"repeats": result.honest.repeats},
        )
    if result.honest:
        yield from weighted_imbalance(result.fits[0], result.estimator)


def _other_arms(result: Conclusions) -> Iterator[Diagnostic]:
    rule, arms = result.rule, result.study.arms
    learned = rule.evidence.arms if rule.evidence and not rule.arms else ()
    if learned and list(map(key, learned)) != list(map(key, arms)):
        yield Diagnostic(
            "rule_for_other_arms",
            f"The rule was learned for {learned[1]} against {learned[0]}, and is valued here for "
            f"{arms[1]} against {arms[0]}.",
            "Check that these are the same.",
            {"learned_for": list(learned), "arms": list(arms)},
        )


def _of_the_options(result: Conclusions) -> Iterator[Diagnostic]:
    if result.estimator not in DOUBLY_ROBUST and result.value.se is None:
        yield Diagnostic(
            "no_standard_error",
            "Some figures have no measure of their uncertainty.",
            "This estimator has no standard error without resamples. Set --bootstrap 200.",
            {"estimator": result.estimator},
        )
    if result.fits[0].models.flexible and result.fits[0].folds.count == 1:
        yield Diagnostic(
            "no_cross_fitting",
            "The intervals are probably too short.",
            "Flexible learners overfit without cross-fitting. Use --folds 5.",
        )


def _out_of_range(result: Conclusions) -> Iterator[Diagnostic]:
    (low, high), scale = result.possible_range, Scale.of(result)
    span, limits = f"{scale.level(low)} to {scale.level(high)}", {"possible": [low, high]}
    interval = result.honest.value.ci if result.honest else None
    if interval and interval[1] - interval[0] > high - low > 0:
        yield Diagnostic(
            "uninformative_interval",
            "The data are too weak to judge any rule.",
            f"The honest value's interval is wider than the possible range, {span}, so it says "
            "nothing. There may be too few patients for the models, or a few may carry huge "
            "weights. Use fewer covariates, simpler models or a shorter horizon.",
            {"interval": list(interval), **limits},
        )
    if impossible := result.impossible_values:
        yield Diagnostic(
            "impossible_value",
            f"A value is estimated as {scale.level(impossible[0].estimate)}, outside the possible "
            f"range of {span}.",
            "The models extrapolate, or a few patients carry huge weights. Restrict the target to "
            "patients like the source's, simplify the models, or change the horizon.",
            {"value": impossible[0].estimate, **limits},
            fatal=True,
        )
    elif not low - 1e-6 <= result.value.estimate <= high + 1e-6:
        yield Diagnostic(
            "overfitted_rule",
            "The search for a rule has fitted noise.",
            f"The rule's in-sample value lies outside the possible range, {span}. Go by the "
            "honest value.",
            {"value": result.value.estimate, **limits},
        )
