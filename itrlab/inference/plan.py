"""The plan of an analysis: the arguments of `itrlab.fit`, checked before any work starts."""

from dataclasses import dataclass

import numpy as np

from itrlab._support.parallel import Workers
from itrlab.errors import InputError, require_count, require_number, require_two_arms
from itrlab.estimands import Estimand
from itrlab.estimators import SOURCE_ONLY
from itrlab.inputs.columns import key
from itrlab.inputs.names import is_code
from itrlab.nuisance import Models
from itrlab.nuisance.folds import require_rows
from itrlab.rules import Rule, everyone
from itrlab.search.rule_class import RuleClass
from itrlab.study import Study
from itrlab.terms import flag


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What to do, with every default filled in. `given` is a rule to evaluate, and not learn."""

    study: Study
    estimand: Estimand
    models: Models
    estimator: str
    rules: RuleClass
    given: Rule | None
    resamples: int
    relearn: bool
    honest_folds: int
    honest_repeats: int
    imputations: int
    sensitivity: float | None
    seed: int
    workers: Workers

    def __post_init__(self) -> None:
        least, folds = 2 if self.resamples or self.relearn else 0, self.honest_folds
        require_count("bootstrap (0 turns it off, without relearn)", self.resamples, least)
        require_count("honest_folds (0 turns it off)", folds, 2 if folds else 0)
        require_count("honest_repeats", self.honest_repeats, 1)
        require_count("imputations", self.imputations, 2)
        require_count("seed", self.seed)
        if self.sensitivity is not None:
            self._check_sensitivity()
        if self.estimand.competing_weight and not self.study.competing:
            raise InputError(
                "--competing-weight has no event to weigh. Name the competing event's code with "
                "--competing-value, or leave the weight out."
            )
        self.rules.require_arms(self.study.arms)
        self.rules.require_patients(self.study.n)
        if folds and self.given is None:
            require_rows("honest_folds", folds, self.study)

    def _check_sensitivity(self) -> None:
        require_number("sensitivity", self.sensitivity)
        require_two_arms("A sensitivity analysis", self.study.arms, "Leave out --sensitivity")
        if self.estimator in SOURCE_ONLY:
            raise InputError(
                "A sensitivity analysis is about transfer, so it needs a target and an estimator "
                "that uses it, such as 'acw'. Give these, or leave out --sensitivity."
            )


def given_rule(
    rule: Rule | str | None, rules: RuleClass, relearn: bool, study: Study
) -> Rule | None:
    """Return the rule that is to be evaluated, in the study's terms, if there is one."""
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
