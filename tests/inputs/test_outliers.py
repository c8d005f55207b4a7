import numpy as np
import pytest
from helpers import RULE, assert_twins, codes, frames, only_warning, quick_fit, study_of, warning

from itrbook.experiments.several_arms import arms_design, relapse_design
from itrbook.experiments.small_trials import confounded_design, small_design
from itrlab import InputError, Study, datasets
from itrlab.simulation import linear_design, paper_design, reversal_design
from itrlab.simulation.icu import icu_design

RNG = np.random.default_rng(0)
CLEAN = frames()[0].assign(
    crp=RNG.lognormal(0.3, 0.5, 300).round(2),
    ldh=RNG.lognormal(5.8, 0.7, 300).round(),
    height=RNG.normal(170, 9, 300).round(),
    ecog=RNG.integers(3, size=300),
)
NAMES = ["age", "marker", "crp", "ldh", "height", "ecog"]


def spoilt(name, count, change):
    values = CLEAN[name].astype(float)
    return CLEAN.assign(**{name: values.mask(CLEAN.index < count, change)})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "code", "count"),
    [
        *[("age", 300, 12), ("age", 300, 1), ("age", -9, 1), ("age", -1, 5), ("age", 999, 140)],
        *[("crp", 999, 15), ("crp", 99.9, 2), ("crp", -1, 2), ("ldh", 999, 10), ("marker", -99, 3)],
        *[("ecog", 9, 8), ("ecog", -9, 1), ("height", 888, 1), ("time", 9999, 4)],
    ],
)
def test_a_code_is_named_with_its_rows_and_its_remedy(name, code, count):
    frame = spoilt(name, count, code)
    found = only_warning(study_of(frame, covariates=NAMES), "outliers")
    assert found.figures == {"column": name, "codes": [str(code)], "rows": count}
    # The user is told where to look, and what to type.
    for part in (f"{name!r} of the source", f" 0 ({code})", f"na_values='{name}={code}'"):
        assert part in found.message
    mended = study_of(frame, covariates=NAMES, na_values=f"{name}={code}", missing="drop")
    assert_twins(mended, study_of(CLEAN[count:], covariates=NAMES))
    assert f"{name}: {count}." in " ".join(mended.origin.steps)


@pytest.mark.parametrize(("name", "factor"), [("age", 12), ("crp", 88.4), ("height", 0.01)])
def test_a_few_values_in_other_units(name, factor):
    frame = spoilt(name, 5, CLEAN[name] * factor)
    found = only_warning(study_of(CLEAN, frame, covariates=NAMES), "outliers")
    assert (found.figures["column"], found.figures["rows"]) == (name, 5)
    assert f"{name!r} of the target" in found.message


def test_the_warning_leads_the_results_and_travels_with_the_rule():
    result = quick_fit(study_of(spoilt("age", 12, 300)))
    found, evidence = warning(result, "outliers"), result.rule.evidence
    assert (codes(result)[0], found.figures["codes"]) == ("outliers", ["300"])
    assert result.warnings[0] == evidence.warnings[0] == found.message
    assert evidence.diagnostics[0] == found.to_dict()


def test_a_code_for_every_column_says_when_it_hits_a_real_value():
    frame = spoilt("age", 3, 300).assign(
        ldh=CLEAN["ldh"].replace(300, 301).mask(CLEAN.index == 9, 300)
    )
    study = study_of(frame, covariates=NAMES, na_values=[300], missing="drop")
    assert study.n == 296
    found = only_warning(study, "missing_code_in_range")
    assert found.figures == {"column": "ldh", "value": 300, "rows": 1}
    assert study_of(frame, covariates=NAMES, na_values={"age": 300}, missing="drop").n == 297


def test_a_saved_rule_remembers_the_codes():
    frame = spoilt("age", 3, 300)
    rule = quick_fit(study_of(frame, na_values="age=300", missing="drop")).rule
    with pytest.raises(InputError, match="values are missing.*rows 0, 1, 2"):
        rule.predict(frame)


DESIGNS = {
    "paper": paper_design(20_000, 500),
    "linear": linear_design(20_000, 500),
    "reversal": reversal_design(20_000, 500),
    "icu": icu_design(),
    "small": small_design("sparse"),
    "confounded": confounded_design(400),
    "arms": arms_design(patients=400),
    "relapse": relapse_design(400),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_no_warning_on_clean_draws_with_laboratory_values_and_centres(name):
    design = DESIGNS[name]
    for seed in range(13):
        rng, drawn, tables = np.random.default_rng(seed), design.draw_frames(seed), []
        for frame in drawn:
            n = len(frame)
            labs = {f"lab{sd}": rng.lognormal(2, sd, n).round(1) for sd in (0.5, 1, 2)}
            tables.append(frame.assign(**labs, centre=rng.integers(1, 40, n), id=np.arange(n)))
        names = [*design.study(*drawn, missing="impute").columns, *labs]
        assert not design.study(*tables, covariates=names, missing="impute").warnings, seed


def test_no_warning_on_the_shipped_data():
    gbsg, (trial, cohort) = datasets.gbsg(), datasets.liver()
    cancer = {"time": "rfstime", "event": "status", "treatment": "hormon"}
    shared = ["age", "meno", "grade", "nodes", "pgr", "er"]
    liver = {"time": "time", "event": "outcome", "treatment": "arm", "missing": "drop"}
    liver |= {"event_value": "death", "treated_value": "penicillamine"}
    colon = {"time": "days_to_death", "event": "died", "treatment": "rx", "arms": "Obs,Lev,Lev+5FU"}
    studies = [
        Study(gbsg, datasets.rotterdam(), covariates=shared, **cancer),
        Study(gbsg, covariates=["size"], **cancer),
        Study(*datasets.breast_cancer(), covariates=datasets.BREAST_CANCER_COVARIATES, **cancer),
        Study(trial, covariates=trial.columns.drop(["id", "time", "arm", "outcome"]), **liver),
        Study(trial, cohort, covariates=["age", "bili", "albumin", "platelet", "protime"], **liver),
        Study(datasets.colon(), covariates=["age", "nodes", "differ"], missing="drop", **colon),
    ]
    roles = {"time": "years", "event": "died", "treatment": "treated"}
    studies.append(Study(*datasets.synthetic_example(), covariates=["severity", "marker"], **roles))
    assert [study.warnings for study in studies] == [[]] * 7


def test_a_real_88_beside_a_code_is_no_code():
    frame = CLEAN.assign(age=[999, 999, 999, 88, *CLEAN["age"].clip(upper=85)[4:]])
    found = only_warning(study_of(frame), "outliers")
    assert found.figures == {"column": "age", "codes": ["999"], "rows": 3}


def test_a_code_is_named_wherever_it_does_harm(command, target):
    found = only_warning(study_of(spoilt("ldh", 9, -9), where="ldh<=400"), "outliers")
    assert found.figures == {"column": "ldh", "codes": ["-9"], "rows": 9}
    weights = np.append(999, np.linspace(0.5, 2, 199))
    found = only_warning(study_of(CLEAN, target.assign(w=weights), target_weight="w"), "outliers")
    assert found.figures == {"column": "w", "codes": ["999"], "rows": 1}
    target.loc[:11, "age"] = 999
    with pytest.raises(InputError, match="(?s)na_values='age=999'.*Calibration is impossible"):
        quick_fit(study_of(CLEAN, target))
    RULE.save("rule.json")
    target.to_csv("new.csv", index=False)
    options = ["--na-values", "age=999", "--missing", "skip"]
    before, after = (command("apply", "rule.json", "new.csv", *o)[2] for o in ([], options))
    assert "holds 999 in 12" in " ".join(before.split())  # apply prints no codes
    assert after.count("Warning:") == before.count("Warning:") - 1
    assert "999" not in after
