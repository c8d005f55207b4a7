"""The marked assignments: their keys, each student's data, and a small class."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from classroom import coded, exported, hand_in, nbgrader

from itrbook import my_data
from itrbook.assignments import source_notebook
from itrbook.checks import NotYet, agree
from itrbook.keys import Key, hint_of
from itrbook.marking import assignments, check_form, mark

pytestmark = pytest.mark.slow

STUDENTS = [f"s{number:02}" for number in range(40)]
every_assignment = pytest.mark.parametrize("assignment", assignments())
every_question = pytest.mark.parametrize(
    ("assignment", "question"),
    [pytest.param(a, q, id=f"{a}-{n}") for a in assignments() for n, (q, _) in coded(a).items()],
)


def cells(notebook):
    return {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells}


@every_assignment
def test_an_assignment_has_twenty_points_and_written_answers(assignment):
    found = cells(source_notebook(assignment))
    points = {name: cell.metadata.nbgrader.get("points", 0) for name, cell in found.items()}
    assert sum(points.values()) == 20
    assert sum(n for name, n in points.items() if name.endswith("written")) == 6


@every_question
def test_a_solution_earns_its_marks_alone_and_a_neighbours_numbers_do_not(assignment, question):
    opening = [
        cell.source
        for name, cell in cells(source_notebook(assignment)).items()
        if name.startswith("opening") and cell.cell_type == "code"
    ]
    key, solved = Key.find(question.label, assignments()[assignment]), []
    for student in STUDENTS[:8]:
        names = {"student": student}
        exec("\n".join([*opening, question.code]), names)
        wanted = key.module.reference(*my_data(assignment, student))
        assert all(f"{name} = ..." in question.starter for name in wanted)
        solved.append({name: names[name] for name in wanted})
        mark(assignment, question.label, student, **solved[-1])
    for student, neighbours in zip(STUDENTS[1:], solved, strict=False):
        with pytest.raises(NotYet, match="Look again"):
            mark(assignment, question.label, student, **neighbours)


@every_question
def test_six_significant_figures_are_enough(assignment, question):
    key = Key.find(question.label, assignments()[assignment])
    rounded = np.vectorize(lambda value: float(f"{value:.6g}"))
    for student in STUDENTS[:12]:
        right = key.module.reference(*my_data(assignment, student))
        for name, value in right.items():
            if not isinstance(value, str):
                assert agree(rounded(value), value, key.tolerance(name))


@every_question
def test_each_mistake_gets_its_own_hint_but_only_from_the_marker(assignment, question):
    key = Key.find(question.label, assignments()[assignment])
    assert len(key.answers("wrong")) >= 3
    for wrong in key.answers("wrong"):
        for student in STUDENTS:  # in one student's data, a mistake may happen to be harmless
            data = my_data(assignment, student)
            right = key.module.reference(*data)
            answers = right | wrong(*data)
            if not all(agree(answers[n], right[n], key.tolerance(n)) for n in right):
                break
        check_form(assignment, question.label, student, **answers)
        with pytest.raises(NotYet) as refusal:
            mark(assignment, question.label, student, **answers)
        assert str(refusal.value).endswith(hint_of(wrong))


def test_data_follow_from_the_identifier_whatever_its_case():
    mine, again, other = (my_data("a1_censoring", name)[0] for name in ("ab1", " AB1 ", "ab2"))
    pd.testing.assert_frame_equal(mine, again)
    assert not mine.equals(other)
    for unset in (..., "", 7):
        with pytest.raises(NotYet, match="your identifier"):
            my_data("a1_censoring", unset)


def test_a_small_class_is_marked_into_one_table(command, tmp_path):
    pytest.importorskip("nbgrader")
    course, name = tmp_path / "course", "a1_censoring"
    assert command("exercises", "--out", course, "--marked")[0] == 0
    assert len(list(course.glob("source/*/*.ipynb"))) == 4
    nbgrader(course, "generate_assignment", name)
    released = "\n".join(c.source for c in nbformat.read(*course.glob("release/*/*"), 4).cells)
    assert "marking.mark" not in released
    assert not any(question.code in released for question, _ in coded(name).values())

    kinds = ["right", "partly_right", "blank", "copied_notebook", "raises", "never_ends", "untidy"]
    deserved = {(name, kind): hand_in(course, name, kind, kind) for kind in kinds}
    nbgrader(course, "autograde", name, "--Execute.timeout=15")
    assert exported(course) == deserved
    assert deserved[name, "right"] == 14 > deserved[name, "partly_right"] > 0
