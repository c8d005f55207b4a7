"""One whole analysis: diagnostics, scores, a rule, and its uncertainty."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, child_seed
from itrlab._support.parallel import Workers, one_thread
from itrlab.errors import InputError, require_count, require_number, require_two_arms
from itrlab.estimands import Estimand
from itrlab.estimators import DOUBLY_ROBUST, SOURCE_ONLY, choose, score
from itrlab.inference import agreement, standard_errors
from itrlab.inference.comparators import reported_terms, totals
from itrlab.inference.diagnostics import diagnose
from itrlab.inference.honest import honest_value
from itrlab.inference.sensitivity import analyse_sensitivity
from itrlab.inference.standard_errors import Estimate, influence_variances, pool_by_name
from itrlab.inputs.columns import key
from itrlab.inputs.names import is_code
from itrlab.nuisance import Models, Nuisances
from itrlab.nuisance.folds import require_rows
from itrlab.nuisance.imputation import impute
from itrlab.report.advice import evidence
from itrlab.result import Result
from itrlab.rules import Rule, everyone
from itrlab.scores import Scores
from itrlab.search.rule_class import RuleClass
from itrlab.study import Study
from itrlab.terms import flag


def fit(
    study: Study,
    estimand: Estimand,
    *,
    estimator: str | None = None,
    models: Models | None = None,
    rule: Rule | str | None = None,
    rule_covariates: Sequence[str] | None = None,
    rule_class: str = "linear",
    shrink: bool = False,
    depth: int = 2,
    min_leaf: int = 20,
    budget: float | None = None,
    bootstrap: int | None = None,
    relearn: bool = False,
    honest_folds: int = 5,
    honest_repeats: int | None = None,
    imputations: int = 10,
    sensitivity: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Result:
    """Learn a treatment rule for the target, and estimate what it is worth.

    Parameters
    ----------
    study : Study
        The data.
    estimand : Estimand
        Such as ``RMST(28)`` or ``SurvivalProbability(28)``.
    estimator : {"acw", "naive", "ipsw", "cw-ipw", "cw-or", "ort", "dr"}, optional
        The default is acw, or dr when there is no target.
    models : Models, optional
        The nuisance models. The default is Cox and logistic regressions on main effects.
    rule : Rule or str, optional
        Evaluate this rule, and search for none. "all", "none" or an arm's label is one arm for all.
    rule_covariates : columns, as a list of names, optional
        What the rule may use. The models still use every covariate.
    rule_class : {"linear", "tree", "auto"}
        A weighted sum, as in the paper; a flow chart; or the simplest rule that does about as well
        as any, on shrunken scores. Use auto for a trial of a few hundred or thousand patients.
    shrink : bool
        Shrink the scores before a linear rule or a tree is searched for. auto always does.
    depth : int
        The most questions in a tree: 1 or 2.
    min_leaf : int
        The fewest source patients in a tree's leaf.
    budget : float, optional
        The largest share of the target that the rule may treat. Not for trees or several arms.
    bootstrap : int, optional
        Resamples. The default is 200, or 0 with forests or your own learners. With 0, ACW and DR
        get standard errors from the influence function, and the other estimators get none.
    relearn : bool
        Learn the rule again in each resample, which also shows how stable it is.
    honest_folds : int
        Folds for the honest value. 0 turns it off.
    honest_repeats : int, optional
        How often that split is repeated. The default is 10, or 3 with forests or your own learners.
    imputations : int
        The number of completed data sets, when covariates are imputed.
    sensitivity : float, optional
        Bound the gains if the treatment effect in the target differs from that in the source by
        up to this much, in the estimand's units. Not for several arms.
    seed : int
        The same seed gives the same result, for any number of jobs.
    jobs : int
        Processes for the resamples, splits or replicates, or -1 for every core.
    scheduler : address, optional
        A Dask scheduler, in place of local processes.
    progress : bool
        Show progress bars.

    Returns
    -------
    Result
        The advice, the rule, its values and the diagnostics.
    """
    if not (isinstance(study, Study) and isinstance(estimand, Estimand)):
        raise InputError("Call fit(study, estimand), as in fit(Study(...), RMST(28)).")
    models, estimator = models or Models(), choose(estimator, study)
    rules = RuleClass(rule_class, rule_covariates, budget, depth, min_leaf, shrink)
    given = _given_rule(rule, rules, relearn, study)
    workers = Workers(jobs, scheduler, progress)
    resamples = (0 if models.flexible else 200) if bootstrap is None else bootstrap
    repeats = (3 if models.flexible else 10) if honest_repeats is None else honest_repeats
    require_count(
        "bootstrap (0 turns it off, without relearn)", resamples, 2 if resamples or relearn else 0
    )
    require_count("honest_folds (0 turns it off)", honest_folds, 2 if honest_folds else 0)
    require_count("honest_repeats", repeats, 1)
    require_count("imputations", imputations, 2)
    require_count("seed", seed)
    _check_sensitivity(sensitivity, estimator, study.arms)
    if estimand.competing_weight and not study.competing:
        raise InputError(
            "--competing-weight has no event to weigh. Name the competing event's code with "
            "--competing-value, or leave the weight out."
        )
    rules.require_arms(study.arms)
    rules.require_patients(study.n)
    if honest_folds and given is None:
        require_rows("honest_folds", honest_folds, study)

    def prepare(count: int, use_outcomes: bool) -> list[Nuisances]:
        completed = impute(study, count, child_seed(seed, 0, use_outcomes), use_outcomes)
        return [Nuisances(one, estimand, models, child_seed(seed, 1)) for one in completed]

    with one_thread():
        fits = prepare(imputations, use_outcomes=True)
        diagnostics = diagnose(fits[0], estimator, study)
        tables = [score(one, estimator) for one in fits]
        scores = Scores.average(tables)
        searched = rules.table(fits, estimator) if rules.shrunk else scores
        chosen, history = (given, None) if given else rules.learn(searched, child_seed(seed, 2))

        draws: list[_Draw | None] = []
        if resamples:
            statistic = partial(_resampled, estimator, rules if relearn else chosen, budget)
            count = max(resamples, 2 * len(fits))
            draws = standard_errors.bootstrap(fits, statistic, count, child_seed(seed, 3), workers)
        terms = [reported_terms(table, table.decisions(chosen), budget) for table in tables]
        result = Result(
            study=study,
            estimator=estimator,
            rule=chosen,
            rule_class=None if given else rules,
            estimates=_pooled(fits, estimator, terms, draws),
            diagnostics=diagnostics,
            scores=scores,
            fits=fits,
            history=history,
            seed=seed,
            resamples=len(draws),
            failed_resamples=draws.count(None),
            gaps=agreement.gaps(fits, estimator, [draw and draw.gaps for draw in draws]),
            relearned=[draw.rule for draw in draws if draw] if relearn else [],
        )
        if honest_folds and given is None:
            blind, gaps = prepare(repeats, use_outcomes=False), np.isnan(study.x[: study.n])
            honest = honest_value(
                blind, estimator, rules, honest_folds, repeats, child_seed(seed, 4), workers, gaps
            )
            result = replace(result, honest=honest)
        if sensitivity is not None:
            share = (result.honest or result).treated_share
            bounds = analyse_sensitivity(fits, chosen, result.gains, share, budget, sensitivity)
            result = replace(result, sensitivity=bounds)
        found = evidence(result)
    final = replace(result, evidence=found, rule=given or chosen.with_evidence(found))
    vars(final)["incidence"] = result.incidence  # computed once, for the advice
    return final


def _check_sensitivity(sensitivity: float | None, estimator: str, arms: Sequence[str]) -> None:
    if sensitivity is None:
        return
    require_number("sensitivity", sensitivity)
    require_two_arms("A sensitivity analysis", arms, "Leave out --sensitivity")
    if estimator in SOURCE_ONLY:
        raise InputError(
            "A sensitivity analysis is about transfer, so it needs a target and an estimator "
            "that uses it, such as 'acw'. Give these, or leave out --sensitivity."
        )


def _given_rule(
    rule: Rule | str | None, rules: RuleClass, relearn: bool, study: Study
) -> Rule | None:
    if rule is None:
        return None
    if relearn or rules != RuleClass():
        raise InputError(
            "A given rule is evaluated, not learned, so it cannot go with --relearn, --budget, "
            "--rule-class, --shrink or --rule-covariates. Leave out those options, or --rule."
        )
    return _for_study(rule, study) if isinstance(rule, Rule) else _one_arm(rule, study)


def _for_study(rule: Rule, study: Study) -> Rule:
    """Give a rule the study's order of arms, and refuse the wrong pair of a larger trial."""
    renumbered, arms = rule.for_arms(study.arms), list(map(key, study.arms))
    if rule.evidence is None:
        return renumbered
    learned = list(map(key, rule.evidence.arms))
    if not rule.arms and (rule.evidence.arm_names or study.names.given):
        # Names say more than codes, which another study may give out the other way.
        theirs, ours = rule.evidence.names, study.names.written
        same = np.array([[key(a) == key(b) and not is_code(a) for b in ours] for a in theirs])
        if same[0, 1] or same[1, 0]:
            raise InputError(
                f"The rule was learned for {theirs[1]} against {theirs[0]}, and here it would be "
                f"turned round: {ours[1]} against {ours[0]}. Swap the two arms with --arms, or "
                "correct --arm-names."
            )
        if same.any():
            return rule
    if study.arms_named and not rule.arms and learned != arms and set(learned) & set(arms):
        raise InputError(
            f"The rule was learned for other arms, or in the other order. Give "
            f"{flag('arms', ','.join(rule.evidence.arms))}."
        )
    return renumbered.with_evidence(rule.evidence.for_arms(study.arms)) if rule.arms else rule


def _one_arm(name: str, study: Study) -> Rule:
    labels = {key(label): arm for arm, label in enumerate(study.arms)}
    words = {"all": 1, "none": 0} if len(labels) == 2 else {}
    if not isinstance(name, str) or key(name) not in labels | words:
        choices = ", ".join(map(repr, [*words, *study.arms]))
        raise InputError(f"rule must be {choices} or a Rule, not {name!r}. See load_rule.")
    arm = (labels | words)[key(name)]
    if study.arms_named and labels.get(key(name), arm) != arm:
        raise InputError(f"The rule {name!r} could mean either arm here. Swap the two in --arms.")
    return everyone(arm, study.arms)


class _Draw(NamedTuple):
    """What one bootstrap resample gave."""

    estimates: dict[str, float]
    rule: Rule
    gaps: Array | None


def _resampled(
    estimator: str, rule: Rule | RuleClass, budget: float | None, fit: Nuisances, seed: int
) -> _Draw:
    if isinstance(rule, RuleClass):
        # Rounding can decide between two rules that tie, so a search takes no shortcuts.
        fit = Nuisances(fit.study, fit.estimand, fit.models, fit.seed, fit.folds)
        rule = rule.learn(rule.table([fit], estimator), seed)[0]
    scores = score(fit, estimator)
    gaps = None
    if estimator in DOUBLY_ROBUST:  # it has fitted every model that the others need
        gaps = agreement.gap_sizes(fit, estimator, scores.gamma.sum(axis=0))
    return _Draw(totals(reported_terms(scores, scores.decisions(rule), budget)), rule, gaps)


def _pooled(
    fits: list[Nuisances], estimator: str, terms: list[dict[str, Array]], draws: list[_Draw | None]
) -> dict[str, Estimate]:
    """Pool each imputation's estimates, and their variances, by Rubin's rules."""
    variances = []
    for i, fit in enumerate(fits):
        own = [draw.estimates for draw in draws[i :: len(fits)] if draw]  # fits took turns
        if len(own) > 1:
            variances.append(pd.DataFrame(own).var().to_dict())
        elif estimator in DOUBLY_ROBUST and not draws:
            variances.append(influence_variances(fit, terms[i], estimator))
    return pool_by_name(pd.DataFrame(map(totals, terms)), pd.DataFrame(variances))
