"""What the book's pages and the students' notebooks need besides the library."""

from itrlab._support.project import project_root
from itrlab.course.checks import check, check_answer
from itrlab.course.figures import INK, diagram, live
from itrlab.course.labs import run_lab
from itrlab.course.marking import my_data
from itrlab.course.pages import (
    in_book,
    output_path,
    quote,
    say,
    show,
    show_summary,
    start,
    wants_progress,
)
from itrlab.course.real import breast_cancer_study
from itrlab.course.thread import my_answer

__all__ = [
    "INK",
    "breast_cancer_study",
    "check",
    "check_answer",
    "diagram",
    "in_book",
    "live",
    "my_answer",
    "my_data",
    "output_path",
    "project_root",
    "quote",
    "run_lab",
    "say",
    "show",
    "show_summary",
    "start",
    "wants_progress",
]
