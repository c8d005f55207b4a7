"""Every exercise in the book: its form, its check, and what it asks the student to run."""

import functools
import inspect
import re
from collections import Counter

import matplotlib.pyplot as plt
import pytest

import itrbook
from itrbook.checks import NotYet
from itrbook.keys import Key, hint_of
from itrbook.markup import exercises
from itrbook.worksheets import chapter_texts
from itrlab._support.project import project_root

pytestmark = pytest.mark.slow

BOOK = project_root() / "book"
CHAPTERS = {number: exercises(text) for number, text in chapter_texts(BOOK).items()}
EVERY = [exercise for chapter in CHAPTERS.values() for exercise in chapter]


def each(condition):
    chosen = [(n, e) for n, chapter in CHAPTERS.items() for e in chapter if condition(e)]
    names = [f"ch{number:02}-{exercise.label}" for number, exercise in chosen]
    return pytest.mark.parametrize("exercise", [e for _, e in chosen], ids=names)


@pytest.fixture(autouse=True)
def _a_students_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(itrbook, "start", lambda: None)  # its styles would outlast the test
    yield
    plt.close("all")


def run(*cells, **names):
    for cell in cells:
        exec(cell, names)
    return names


def hint(exercise, names, **replaced):
    with pytest.raises(NotYet) as refusal:
        run(exercise.check, **(names | replaced))
    return str(refusal.value)


def function_name(exercise):
    return re.fullmatch(rf'check_answer\("{exercise.label}", (\w+)\)', exercise.check)[1]


@pytest.mark.parametrize("number", CHAPTERS, ids="ch{:02}".format)
def test_a_chapter_has_every_kind_and_gets_harder(number):
    chapter = CHAPTERS[number]
    assert {exercise.kind for exercise in chapter} == {"Derive", "Code", "Investigate"}
    stars = [exercise.question[0].body.split("\n")[0].count("★") for exercise in chapter]
    assert stars == sorted(stars)
    assert 1 == stars[0] < stars[-1]
    assert any(exercise.title.startswith("Find the fault") for exercise in chapter)


def test_there_are_seventy_exercises_and_a_key_for_each_check():
    assert len(EVERY) >= 70
    assert max(Counter(exercise.label for exercise in EVERY).values()) == 1
    keys = ["ex-" + path.stem.replace("_", "-") for path in BOOK.glob("keys/*/*.py")]
    assert sorted(keys) == sorted(exercise.label for exercise in EVERY if exercise.check)


@each(lambda exercise: exercise.kind == "Code" or exercise.check)
def test_a_check_shows_nothing_and_accepts_the_solution_but_not_the_starter(exercise, capsys):
    assert re.fullmatch(rf'check_answer\(\s*"{exercise.label}",[\s\w,=]+\)', exercise.check)
    said = hint(exercise, run(exercise.setup, exercise.starter))
    if "..." in exercise.starter:
        assert "no answer" in said
    else:  # a faulty analysis to mend
        assert said in map(hint_of, Key.find(exercise.label).answers("wrong"))
    run(exercise.setup, exercise.code, exercise.check)
    assert capsys.readouterr().out.endswith("Correct.\n")


@each(lambda exercise: exercise.kind == "Code")
def test_each_wrong_function_gets_its_own_hint_and_each_right_one_passes(exercise, capsys):
    key, name = Key.find(exercise.label), function_name(exercise)
    names = run(exercise.setup, exercise.starter)
    assert list(inspect.signature(names[name]).parameters) == list(
        inspect.signature(key.module.reference).parameters
    )
    wrong, right = key.answers("wrong"), key.answers("right")
    hints = [hint_of(key.module), *map(hint_of, wrong)]
    assert len(wrong) >= 3
    assert all(hints)
    assert len(set(hints)) == len(hints)
    for answer in wrong:
        assert hint(exercise, names, **{name: answer}) == hint_of(answer), answer.__name__
    assert right
    for answer in right:
        run(exercise.check, **(names | {name: answer}))
        assert capsys.readouterr().out.endswith("Correct.\n")


@each(lambda exercise: exercise.kind != "Code" and exercise.check)
def test_each_wrong_number_gets_its_own_hint(exercise):
    key, names = Key.find(exercise.label), run(exercise.setup, exercise.code)
    assert len(key.answers("wrong")) >= 2
    for wrong in key.answers("wrong"):
        for name, value in wrong().items():
            said = hint(exercise, names, **{name: value})
            assert said == f"Look again at `{name}`. {hint_of(wrong)}"


def commands(text):
    joined = re.sub(r'"\s*\n\s*"', "", text)  # a long string is written on several lines
    return {" ".join(found.split()) for found in re.findall(r'itrlab run [^`"\n]+', joined)}


@each(lambda exercise: exercise.kind == "Investigate")
def test_an_investigation_runs_as_written_and_bears_out_its_solution(exercise, monkeypatch):
    ran, run_lab = set(), functools.cache(itrbook.run_lab)

    def recorded(command):
        ran.add(" ".join(command.split()))
        return run_lab(command)

    monkeypatch.setattr(itrbook, "run_lab", recorded)
    assert exercise.starter
    assert "assert " in exercise.code
    run(exercise.setup, exercise.code)
    question = "\n".join(block.body for block in exercise.question)
    assert ran == commands(question) | commands(exercise.starter)
    folders = [re.search(r"--out (\S+)", command)[1] for command in ran]
    assert len(set(folders)) == len(folders)
    run(exercise.setup, exercise.starter)
