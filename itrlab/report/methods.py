"""The methods paragraph of a report."""

from collections.abc import Iterator

import numpy as np

from itrlab._support.project import versions
from itrlab.errors import joined
from itrlab.estimators import LABELS, judge
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.multiplier import DRAWS
from itrlab.report.words import heading
from itrlab.search.trees import MOST_SPLITS

SPELT = {
    "naive": "inverse probability weighting that ignores the target",
    "ipsw": "inverse probability of sampling weighting",
    "cw-ipw": "calibration weighting with inverse probability weights",
    "cw-or": "calibration weighting of an outcome regression",
    "ort": "outcome regression over the target",
    "acw": "augmented calibration weighting",
    "dr": "augmented inverse probability weighting (AIPW), which is doubly robust for the source",
}


def paragraph(result: Conclusions) -> str:
    """Describe what was done, with the versions and the seed."""
    assumed = "no unmeasured confounding, and censoring that is uninformative given the covariates"
    if result.study.has_target:
        assumed += ". We also assume that like patients fare alike in both populations"
    used = [pair for pair in versions().items() if pair[0] != "statsmodels"]  # only tests call it
    software = ", ".join(map(" ".join, used)).replace("python", "Python")
    return " ".join(
        [
            f"We computed {heading(result)}",
            f"{LABELS[result.estimator]} is {SPELT[result.estimator]}, from Zhao, Josse and Yang "
            f"(arXiv:2301.05491). The estimand is the {result.outcome}"
            f"{f', with time in {unit}' if (unit := result.study.names.time_unit) else ''}.",
            *result.study.origin.steps,
            *_models(result),
            *_shrinking(result),
            _search(result),
            *_intervals(result),
            f"We assume {assumed}.",
            f"Software: {software}. Seed: {result.seed}.",
        ]
    )


def _models(result: Conclusions) -> Iterator[str]:
    fit, study, models = result.fits[0], result.study, result.fits[0].models

    def model(process: str, usual: str, forest: str) -> str:
        own, formula = getattr(models, f"{process}_learner"), getattr(models, process)
        built_in = forest if models.learner == "forest" else usual
        return f"{built_in if own is None else type(own).__name__} ({formula or 'all covariates'})"

    yield f"The covariates were {', '.join(covariate.name for covariate in study.covariates)}."
    events, losses = (
        model(p, "a Cox model", "a survival forest") for p in ("outcome", "censoring")
    )
    yield f"In each arm we modelled events with {events} and censoring with {losses}."
    if study.competing:
        yield (
            "The event and the competing event each had such a model of their cause-specific "
            "hazard, and neither counted as censoring."
        )
    if models.outcome_treated:
        yield f"The events of each arm but the reference used {models.outcome_treated}."
    several = len(study.arms) > 2
    if study.arms_named:
        reference, *others = study.names.arms
        rest = study.origin.flow.get("source", {}).get("other arms")
        left_out = f", and left out {rest:,} patients of other arms" if rest else ""
        yield f"We compared {joined(others)} with {reference}{left_out}."
    if isinstance(models.propensity, str | None):
        usual = "a multinomial logistic model" if several else "a logistic model"
        yield f"We modelled treatment with {model('propensity', usual, 'a forest')}."
    else:
        yield f"The probability of treatment was known to be {models.propensity}."
    if models.floor:
        yield f"Probabilities of treatment and of follow-up were floored at {models.floor:g}."
    if fit.folds.count > 1:
        yield f"These models were cross-fitted in {fit.folds.count} folds."
    if result.estimator == "ipsw":
        yield f"The sampling score was a logistic model ({models.sampling or 'all covariates'})."
    if result.diagnostics.ess is not None:
        balanced = ", ".join(fit.calibration_features.names)
        yield f"Entropy balancing matched the target's means of {balanced}."
    if study.summary:
        yield "The calibrated source stood in for the target's patients."
    if len(result.fits) > 1:
        yield f"Missing covariates were imputed {len(result.fits)} times by chained equations."
        yield "Results were pooled by Rubin's rules."


def _shrinking(result: Conclusions) -> Iterator[str]:
    if result.rule_class and result.rule_class.shrunk:
        yield (
            "To choose the rule, we shrank the scores by a Bayesian regression of the doubly "
            "robust effects on the covariates, their steps and their products, with "
            "spike-and-slab priors. Values and intervals use the scores as they were."
        )


def _search(result: Conclusions) -> str:
    rules = result.rule_class
    if rules is None:
        return "The rule was given in advance."
    over = f" in {', '.join(rules.covariates)}" if rules.covariates else ""
    if rules.kind == "tree":
        return (
            f"We searched all trees{over} up to depth {rules.depth}, with at least "
            f"{rules.min_leaf} source patients in a leaf and up to {MOST_SPLITS} thresholds for "
            "a covariate."
        )
    limit = "" if rules.budget is None else f" that treat at most {rules.budget:.1%} of patients"
    if rules.kind == "auto":
        return (
            f"Among one arm for all, trees up to depth {rules.depth} and weighted sums{over}"
            f"{limit}, we took the simplest that did about as well as any, and rounded it."
        )
    return f"We searched linear rules{over}{limit} with a genetic algorithm and line searches."


def _intervals(result: Conclusions) -> Iterator[str]:
    if result.resamples:
        rule = "learned again in each" if result.relearned else "held fixed"
        yield f"In-sample intervals come from {result.resamples} resamples, with the rule {rule}."
    elif result.value.ci:
        yield "In-sample intervals come from the influence function."
    if result.incidence:
        yield "Cumulative incidences are doubly robust, with influence-function intervals."
    if honest := result.honest:
        yield (
            f"The honest value comes from {honest.repeats} random splits into {honest.folds} "
            "folds, each scored by a doubly robust estimator under a rule learned without it. Its "
            "intervals add the variance between splits to that from the influence function. "
            "We advise the rule only if the intervals of all its gains lie above zero, and "
            "otherwise one arm only if the interval of its lead over each other arm does."
        )
        if result.decision.open_gain is not None:
            yield (
                "The gain left open to the best rule is the largest upper 95% limit, over the best "
                "arm, that a further search found among rules of the class. That for a learned "
                "rule is the least upper limit of the honest gains."
            )
        if np.isnan(result.study.x[: result.study.n]).any():
            yield "Held-out decisions used imputations that saw neither arm nor outcome."


def further(result: Conclusions) -> str:
    """Describe what a report adds to the analysis."""
    robust = LABELS[judge(result.estimator)]
    pooled = ", pooled over the imputations" if len(result.fits) > 1 else ""
    return (
        f"Curves and subgroup effects are {robust} estimates, with influence-function errors"
        f"{pooled}. Simultaneous 95% limits take their critical "
        f"value from {DRAWS:,} draws of a multiplier bootstrap. A curve has Jeffreys limits at its "
        "effective sample size, and was made monotone by isotonic regression. A difference "
        "combines two curves' limits by Newcombe's method. Subgroups are the levels of each "
        "covariate, or its thirds or halves. Their errors allow for the fitted regressions, with "
        "Satterthwaite's degrees of freedom. The overall test uses the largest standardised "
        "difference between a subgroup and the rest. For the thirds, a shrunken regression of the "
        "doubly robust effects predicted each patient's benefit without their fold, in 10 splits "
        "into 5 folds. The other estimators were tested against "
        f"{robust} at 5% in all (Bonferroni)."
    )
