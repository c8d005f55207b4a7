"""One whole analysis: diagnostics, scores, a rule, and its uncertainty."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from itrlab._support.arrays import child_seed
from itrlab._support.parallel import Workers, one_thread
from itrlab.diagnostics.checks import diagnose
from itrlab.errors import InputError
from itrlab.estimands import Estimand
from itrlab.estimators import choose, score
from itrlab.inference import in_sample, standard_errors
from itrlab.inference.honest import Honest, honest_value
from itrlab.inference.plan import Plan, given_rule
from itrlab.inference.sensitivity import Sensitivity, analyse_sensitivity
from itrlab.inference.specification import differences
from itrlab.nuisance import Models, Nuisances
from itrlab.nuisance.imputation import impute
from itrlab.report.advice import evidence
from itrlab.result import Result
from itrlab.rules import Rule
from itrlab.scores import Scores
from itrlab.search.rule_class import RuleClass
from itrlab.study import Study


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
        The default is acw, or dr (AIPW) when there is no target.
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
        Folds for the honest value, which is the cross-validated value. 0 turns it off.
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
    plan = Plan(
        study=study,
        estimand=estimand,
        models=models,
        estimator=estimator,
        rules=rules,
        given=given_rule(rule, rules, relearn, study),
        resamples=(0 if models.flexible else 200) if bootstrap is None else bootstrap,
        relearn=relearn,
        honest_folds=honest_folds,
        honest_repeats=(3 if models.flexible else 10) if honest_repeats is None else honest_repeats,
        imputations=imputations,
        sensitivity=sensitivity,
        seed=seed,
        workers=Workers(jobs, scheduler, progress),
    )
    with one_thread():
        return _carry_out(plan)


def _carry_out(plan: Plan) -> Result:
    fits = _nuisances(plan, plan.imputations, use_outcomes=True)
    diagnostics = diagnose(fits[0], plan.estimator, plan.study)
    tables = [score(one, plan.estimator) for one in fits]
    scores = Scores.average(tables)
    rule, history = _search(plan, fits, scores)
    draws = _bootstrap(plan, fits, rule)
    result = Result(
        study=plan.study,
        estimator=plan.estimator,
        rule=rule,
        rule_class=None if plan.given else plan.rules,
        estimates=in_sample.estimates(fits, plan.estimator, tables, rule, plan.rules.budget, draws),
        diagnostics=diagnostics,
        scores=scores,
        fits=fits,
        history=history,
        seed=plan.seed,
        resamples=len(draws),
        failed_resamples=draws.count(None),
        gaps=differences(fits, plan.estimator, [draw and draw.differences for draw in draws]),
        relearned=[draw.rule for draw in draws if draw] if plan.relearn else [],
        honest=_cross_validate(plan),
    )
    result = replace(result, sensitivity=_sensitivity(plan, result))
    return result.with_evidence(evidence(result))  # the decision, in words


def _nuisances(plan: Plan, imputations: int, use_outcomes: bool) -> list[Nuisances]:
    """Set up the nuisance models: once, or for each imputation if covariates are missing."""
    seed = child_seed(plan.seed, 0, use_outcomes)
    completed = impute(plan.study, imputations, seed, use_outcomes)
    return [
        Nuisances(one, plan.estimand, plan.models, child_seed(plan.seed, 1)) for one in completed
    ]


def _search(plan: Plan, fits: list[Nuisances], scores: Scores) -> tuple[Rule, pd.DataFrame | None]:
    if plan.given:
        return plan.given, None
    table = plan.rules.table(fits, plan.estimator) if plan.rules.shrunk else scores
    return plan.rules.learn(table, child_seed(plan.seed, 2))


def _bootstrap(plan: Plan, fits: list[Nuisances], rule: Rule) -> list[in_sample.Draw | None]:
    if not plan.resamples:
        return []
    held = plan.rules if plan.relearn else rule
    statistic = partial(in_sample.draw, plan.estimator, held, plan.rules.budget)
    count = max(plan.resamples, 2 * len(fits))  # a variance needs two for each imputation
    return standard_errors.bootstrap(fits, statistic, count, child_seed(plan.seed, 3), plan.workers)


def _cross_validate(plan: Plan) -> Honest | None:
    if plan.given or not plan.honest_folds:
        return None
    return honest_value(
        _nuisances(plan, plan.honest_repeats, use_outcomes=False),
        plan.estimator,
        plan.rules,
        plan.honest_folds,
        plan.honest_repeats,
        child_seed(plan.seed, 4),
        plan.workers,
        missing=np.isnan(plan.study.x[: plan.study.n]),
    )


def _sensitivity(plan: Plan, result: Result) -> Sensitivity | None:
    if plan.sensitivity is None:
        return None
    share = (result.honest or result).treated_share
    return analyse_sensitivity(
        result.fits, result.rule, result.gains, share, result.budget, plan.sensitivity
    )
