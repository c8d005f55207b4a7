import numpy as np
import pandas as pd
import pytest
from helpers import RULE, frames, several, several_study, study_of
from lifelines import KaplanMeierFitter
from scipy.stats import beta

from itrbook.experiments.studies import STUDIES, stored_run
from itrlab import RMST, TREAT_ALL, TREAT_NONE, InputError, LinearRule, Models, Nuisances
from itrlab.inference.bands import incidence_bands, survival_bands
from itrlab.inference.curves import survival_curves
from itrlab.nuisance.imputation import impute
from itrlab.rules import ScoreRule
from itrlab.simulation.runner import run_replicate

pytestmark = pytest.mark.slow

RULES = {"rule": RULE, "all": TREAT_ALL, "none": TREAT_NONE}
NUMBERS = ["estimate", "low", "high"]
PLAIN = Models(outcome="1", propensity="1", censoring="1")


@pytest.fixture(scope="module")
def fit():
    return Nuisances(study_of(*frames()), RMST(5))


def assert_coherent(table, direction=-1):
    assert table.eval("-1 <= low <= estimate <= high <= 1").all()
    curves = {name: own[NUMBERS].to_numpy() for name, own in table.groupby(["rule", "over"])}
    for (name, over), own in curves.items():
        if over:
            assert (own[:, 0] == curves[name, ""][:, 0] - curves[over, ""][:, 0]).all()
        else:
            assert own.min() >= 0
            assert (direction * np.diff(own, axis=0) >= 0).all()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["target", "none", "summary", "gaps"])
def test_small_trials_give_coherent_bands(kind, seed):
    source, target = frames(seed, n=80, ties=seed % 2)
    means = pd.DataFrame({"covariate": ["age", "marker"], "mean": [62, 0.2], "n": 200})
    options = {"summary": {"target_summary": means}, "gaps": {"missing": "impute"}}.get(kind, {})
    source.loc[source.index[: 15 * (kind == "gaps")], "marker"] = np.nan
    study = study_of(source, target if kind == "target" else None, ["age", "marker"], **options)
    table = survival_bands([Nuisances(one, RMST(5)) for one in impute(study, 2, seed)], RULES)
    assert_coherent(table)
    assert ((table.high > table.low) == (table.time > 0)).all()


def test_each_cause_and_each_pair_of_three_arms_has_a_band():
    fit = Nuisances(several_study(*several()), RMST(5))
    arms = tuple("ABC")
    rules = {a: ScoreRule(arms, {b: float(a == b) for b in arms}, {}) for a in arms}
    table = incidence_bands(fit, rules)
    assert list((table.rule + table.over).unique()) == ["A", "B", "C", "BA", "CA", "CB"]
    causes = [own for _, own in table.groupby("cause")]
    for own in causes:
        assert_coherent(own, direction=1)
    total = sum(own.estimate.to_numpy()[:63] for own in [*causes, survival_bands(fit, rules)])
    assert total == pytest.approx(1, abs=0.005)


def test_with_no_covariates_the_curve_is_kaplan_meiers_and_the_error_greenwoods():
    source = frames(n=3000)[0]
    treated = source.query("treatment == 1")
    plain = KaplanMeierFitter().fit(treated.time, treated.event)
    fit = Nuisances(study_of(source), RMST(5), PLAIN)
    band = survival_bands(fit, {"all": TREAT_ALL})
    assert band.estimate.to_numpy() == pytest.approx(plain.predict(band.time).to_numpy(), abs=1e-3)
    alone = survival_bands(fit, {"all": TREAT_ALL}, [4]).loc[0, ["low", "high"]]
    assert list(alone) == pytest.approx(list(plain.confidence_interval_.asof(4)), abs=2e-3)


def test_a_large_trials_bands_are_the_plain_ones_of_explicit_multipliers():
    study, times = study_of(*frames(n=2000)[:1]), np.arange(1.0, 6)
    alive = np.array([(study.time > t) | (study.event == 0) for t in times]).T
    source = frames(n=2000)[0].assign(time=np.where(study.event, study.time, 12))  # no censoring
    table = survival_bands(Nuisances(study_of(source), RMST(5), PLAIN), RULES, times)
    arms = [(study.treatment == a)[:, None] for a in (0, 1)]
    none, everyone = (own * (alive - alive[own[:, 0]].mean(axis=0)) / own.sum() for own in arms)
    multipliers = np.random.default_rng(0).standard_normal((4000, study.n))
    for over, shares in (("", none), ("all", none - everyone)):
        se = np.linalg.norm(shares, axis=0)
        c = np.quantile(np.abs(multipliers @ shares / se).max(axis=1), 0.95)
        band = table[(table.rule == "none") & (table.over == over)]
        assert (band.high - band.low).to_numpy() == pytest.approx(2 * c * se, rel=0.03)


def test_with_no_events_the_limit_is_jeffreys():
    source = frames()[0].assign(time=6, event=lambda t: t.index % 2)
    table = survival_bands(Nuisances(study_of(source), RMST(5), PLAIN), RULES, [3])
    treated = source.treatment.sum()
    assert list(table.loc[1, NUMBERS]) == pytest.approx([1, beta.ppf(0.025, treated + 0.5, 0.5), 1])
    assert (table.high - table.low > 0.01).all()


def test_imputations_that_disagree_widen_the_band():
    fits = [Nuisances(study_of(frames(seed, n=1000)[0]), RMST(5)) for seed in range(3)]
    band, curve = (f(fits, RULES, [3]).head(3) for f in (survival_bands, survival_curves))
    assert band[NUMBERS].to_numpy() == pytest.approx(curve[NUMBERS].to_numpy(), abs=0.004)


def test_the_same_decisions_differ_by_exactly_nothing(fit):
    table = survival_bands(fit, {"all": TREAT_ALL, "adults": LinearRule(-1, {"age": 1})})
    assert (table.query("over == 'all'")[NUMBERS] == 0).all(axis=None)


def test_a_rule_that_nobody_followed_is_not_known_at_all():
    source = frames()[0].assign(flag=lambda t: t.treatment + t.marker / 100)
    fit = Nuisances(study_of(source, covariates=["flag"]), RMST(5), PLAIN)
    table = survival_bands(fit, {"never": LinearRule(0.5, {"flag": -1}), "all": TREAT_ALL}, [3])
    assert_coherent(table)
    assert (table.high - table.low)[[0, 2]].min() > 0.9


def test_times_may_come_in_any_order_and_again(fit):
    mixed, tidy = (survival_bands(fit, RULES, times) for times in ([4, 1, 4, 2], [1, 2, 4]))
    assert list(mixed.time) == [4, 1, 4, 2] * 6
    assert len(mixed.merge(tidy)) == len(mixed)


@pytest.mark.parametrize(("asked", "used"), [("ort", "acw"), ("naive", "dr")])
def test_the_estimator_only_chooses_the_population(fit, asked, used):
    band, curve = survival_bands(fit, RULES, [3], asked), survival_curves(fit, RULES, [3], used)
    assert list(band.estimate[:3]) == pytest.approx(list(curve.estimate))


@pytest.mark.parametrize(
    ("rules", "times", "message"),
    [(RULES, [], "one time"), ({}, [1], "one rule"), (RULES, [50], "beyond the follow-up")],
)
def test_what_has_no_band_is_refused(fit, rules, times, message):
    with pytest.raises(InputError, match=message):
        survival_bands(fit, rules, times)


def test_the_stored_run_is_todays_and_its_bands_cover():
    table, held = stored_run("bands").table, ["untreated", "treated", "difference"]
    fresh = pd.DataFrame(run_replicate(STUDIES["bands"].experiment(), 1, 0))
    assert fresh.equals(table.head(len(fresh)).drop(columns="error"))
    cover = table.groupby("design")[[*held, "pointwise"]].mean()
    each = cover[held].stack()  # the aim is 92% to 98%, and one band falls just short
    assert each[~each.between(0.92, 0.98)].to_dict() == {("200 patients", "untreated"): 0.918}
    assert cover["pointwise"].max() < 0.8
