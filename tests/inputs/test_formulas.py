import numpy as np
import pytest
from helpers import quick_fit, study_of

from itrlab import InputError


def test_terms_are_evaluated_on_both_samples_at_once(source, target):
    features = study_of(source, target).features(
        "I(AGE^2) + age:marker + exp(marker) + center(age)"
    )
    age, marker = (np.append(source[c], target[c]) for c in ("age", "marker"))
    expected = [age**2, np.exp(marker), age - age.mean(), age * marker]
    assert features.pooled == pytest.approx(np.column_stack(expected))


def test_a_power_of_a_sum_gives_its_interactions(source):
    assert study_of(source).features("~ (age + marker)^2").names == ["age", "marker", "age:marker"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["âge (years)", "a`b", "x[0]", "exit()", "<b>$1$", "class", "C"])
def test_a_name_is_never_code(source, name):
    renamed = study_of(source.rename(columns={"age": name}), covariates=[name, "marker"])
    expected = quick_fit(study_of(source, covariates=["age", "marker"])).value
    assert quick_fit(renamed).value == expected
    assert renamed.features("marker").names == ["marker"]
    if "`" not in name:
        assert renamed.features(f"log(`{name}`)").source[:, 0] == pytest.approx(
            np.log(source["age"])
        )


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("weight", "weight.*covariates age, marker, stage"),
        ("time", "cannot be evaluated"),
        ("age +* (", "cannot be evaluated"),
        ("marker + age^2", "write a power as"),
        ("log(age + 1)**2", "write a power as"),
        ("(age + marker) + (stage)^2", "write a power as"),
        ("time ~ age", "right-hand side"),
        ("log(marker)", r"log\(marker\) is infinite or undefined"),
    ],
)
def test_a_bad_formula_is_explained(source, formula, message):
    with pytest.raises(InputError, match=message):
        study_of(source).features(formula)


@pytest.mark.parametrize(
    "formula",
    ['Q("my var")', "Q('my var')", "I(`my var` - `my var`.mean())", "I(age - age.mean())"],
)
def test_quoted_names_and_methods(source, formula):
    study = study_of(source.rename(columns={"marker": "my var"}), covariates=["age", "my var"])
    x, values = study.features(formula).source[:, 0], study.x[:, int("my var" in formula)]
    assert x == pytest.approx(values - values.mean() * ("mean" in formula))


@pytest.mark.parametrize(
    ("formula", "message"), [("C(age, stage)", "takes one column"), ("factor(stage)", r"write C\(")]
)
def test_a_slip_from_another_language_is_named(source, formula, message):
    with pytest.raises(InputError, match=message):
        study_of(source).features(formula)
