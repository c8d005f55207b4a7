"""Whatever a release offered still works, and gives the same results. `record.py` adds one."""

import io
import json
import shutil
import tempfile
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from releases import interface
from releases.record import FOLDER, RUN, analyse, output

from itrlab import load_rule
from itrlab.simulation import load_run

RELEASES = sorted(path.parent.name for path in FOLDER.glob("*/names.json"))
SENTENCES = ("verdict", "warnings", "notes", "diagnostics")  # their wording is not promised
SAVED_RULES = sorted(FOLDER.glob("*/stored/*.rule.json"))
STORED_RUNS = sorted(FOLDER.glob("*/stored/run.csv"))

# Correcting a wrong result is no break. Give (release, analysis) the keys that it changes, and why.
CORRECTED: dict[tuple[str, str], list[str]] = {
    ("34e2927", "imputed"): ["honest"],  # imputing without outcomes biased the held-out scores
}


def recorded(release, part):
    return json.loads((FOLDER / release / f"{part}.json").read_text(encoding="utf-8"))


def breaks(old, new):
    """Yield each way in which a call that suits the old arguments could fail, or mean otherwise."""
    if old is None:
        return
    if new is None:
        yield "it cannot be called"
        return
    old_names, new_names = ([entry.partition("=")[0] for entry in side] for side in (old, new))
    by_position = old_names[: old.index("*")] if "*" in old else old_names
    if new_names[: len(by_position)] != by_position:
        yield f"its first arguments are no longer {by_position}"
    for entry in set(old) - {"*"}:
        if entry not in (new if "=" in entry else new_names):
            yield f"{entry} is gone, or has another default"
    for entry in set(new) - set(old):
        if "=" not in entry and not entry.startswith("*"):
            yield f"{entry} is now required"


def differences(old, new, path=""):
    """Yield each recorded value that is gone, or has changed by more than rounding."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key in new:
                yield from differences(old[key], new[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}/{i}")
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-8) if isinstance(old, float) else old):
        yield f"{path} was {old!r}, and is {new!r}"


def keys(data):
    """Return every path to a value, apart from those inside a rule, which depend on its kind."""
    if not isinstance(data, dict):
        return {()}
    return {(k, *rest) for k, v in data.items() for rest in keys(None if k == "rule" else v)}


@cache
def todays(arguments, *files):
    """Run an analysis once for all the releases that have the same arguments and files."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files:
            Path(folder, name).write_bytes(content)
        return analyse(folder, arguments)


def test_both_releases_are_recorded():
    assert {"34e2927", "fffddd5"} <= set(RELEASES)
    assert {json.loads(path.read_bytes())["format_version"] for path in SAVED_RULES} >= {2, 3}


def test_todays_names_can_be_recorded():
    assert {"itrlab.plots:values", "itrlab:Study.n"} <= interface.names().keys()


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_takes_its_arguments(release):
    faults = []
    for name, old in recorded(release, "names").items():
        try:
            new = interface.arguments(interface.find(name))
        except (ImportError, AttributeError):
            faults.append(f"{name} is gone")
        else:
            faults += [f"{name}: {fault}" for fault in breaks(old, new)]
    assert not faults


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("part", ["commands", "notebooks"])
def test_every_flag_and_parameter_remains(release, part):
    old, new = recorded(release, part), getattr(interface, part)()
    assert not [f"{name}: {fault}" for name in old for fault in breaks(old[name], new.get(name))]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted({n for r in RELEASES for n in recorded(r, "analyses")}))
def test_an_analysis_gives_the_same_json(name):
    for release in RELEASES:
        if not (analysis := recorded(release, "analyses").get(name)):
            continue
        paths = [FOLDER / release / word for word in analysis["arguments"].split()]
        files = [(path.name, path.read_bytes()) for path in paths if path.is_file()]
        old, new = analysis["json"], todays(analysis["arguments"], *files)
        if "--rule-class auto" in analysis["arguments"]:  # its numbers may improve
            assert keys(old) <= keys(new), release
            continue
        for key in old.keys() & {*SENTENCES, *CORRECTED.get((release, name), [])}:
            assert type(new[key]) is type(old.pop(key))
        (old.get("advice") or {}).pop("sentence", None)
        assert not list(differences(old, new)), release


@pytest.mark.parametrize("path", SAVED_RULES, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_saved_rule_opens_whole_and_advises_as_it_did(path, tmp_path):
    load_rule(path).save(again := tmp_path / "rule.json")
    assert not list(differences(json.loads(path.read_bytes()), json.loads(again.read_bytes())))
    then = pd.read_csv(path.with_suffix(".csv"))
    now = pd.read_csv(io.StringIO(output(path.parents[1], "apply", path, "cohort.csv")))
    pd.testing.assert_frame_equal(now[then.columns], then)


@pytest.mark.slow
@pytest.mark.parametrize("path", STORED_RUNS, ids=lambda path: path.parts[-3])
def test_a_stored_run_opens_whole_and_can_be_extended(path, tmp_path):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    then = pd.read_csv(path)
    pd.testing.assert_frame_equal(load_run(path).table, then, check_dtype=False)
    output(tmp_path, *RUN.split()[:-1], 2, "--out", "run.csv")
    now = load_run(tmp_path / "run.csv").table
    assert len(now) == 2 * len(then)
    pd.testing.assert_frame_equal(now.head(len(then)), then, check_dtype=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "name"),
    # The first notebook has cells that only one of these two analyses runs.
    [("34e2927", "relearned"), *((release, "budget") for release in RELEASES)],
)
def test_a_copy_of_the_analysis_notebook_runs(command, tmp_path, release, name):
    shutil.copytree(FOLDER / release, tmp_path, dirs_exist_ok=True)
    analysis = recorded(release, "analyses")[name]
    files, *flags = analysis["arguments"].split(" --")
    pairs = [*zip(("source", "target"), files.split(), strict=True)]
    pairs += [(*flag.split(), "true")[:2] for flag in flags]
    status, _, err = command("run", "./analysis.ipynb", *(x for p in pairs for x in ("-p", *p)))
    assert status == 0, err
    rule = load_rule("reports/rule.json")
    assert not list(differences(analysis["json"]["rule"], rule.to_dict()))
    advice = pd.read_csv("reports/recommendations.csv")["recommendation"]
    assert advice.mean() == pytest.approx(analysis["json"]["treated_share"])
    assert "Methods" in Path("reports/analysis.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (["a", "b=1", "*", "c=2", "d=3"], False),
        (["a=0", "b=1", "c=2"], False),
        (["a", "b=1"], True),
        (["a", "b=1", "*", "c=3"], True),
        (["a", "*", "b=1", "c=2"], True),
        (["a", "d=0", "b=1", "*", "c=2"], True),
        (["a", "b", "*", "c=2"], True),
        (["a", "b=1", "*", "c=2", "d"], True),
        (None, True),
    ],
)
def test_a_break_is_told_from_an_addition(new, is_break):
    assert any(breaks(["a", "b=1", "*", "c=2"], new)) == is_break


def test_a_changed_result_is_told_from_rounding():
    old = {"value": {"ci": [1.0, 2.0]}, "helps": False}
    assert not any(differences(old, {"value": {"ci": [1 + 1e-9, 2.0]}, "helps": False, "new": 1}))
    assert len(list(differences(old, {"value": {"ci": [1.0, 2.0001]}}))) == 2
