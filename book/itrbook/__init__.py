"""What the book's pages and the students' notebooks need besides the library."""

from itrbook.checks import check, check_answer
from itrbook.figures import INK, diagram, live
from itrbook.labs import run_lab
from itrbook.marking import my_data
from itrbook.pages import (
    in_book,
    output_path,
    quote,
    say,
    show,
    show_summary,
    start,
    wants_progress,
)
from itrbook.real import breast_cancer_study
from itrbook.saved_answers import my_answer
from itrlab._support.project import project_root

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
