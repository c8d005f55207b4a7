"""What the book's pages and the students' notebooks need besides the library."""

from itrlab._support.project import project_root
from itrlab.course.checks import check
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

__all__ = [
    "check",
    "in_book",
    "output_path",
    "project_root",
    "quote",
    "say",
    "show",
    "show_summary",
    "start",
    "wants_progress",
]
