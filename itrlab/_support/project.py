"""Where the book and the notebooks are: beside the package in a clone, inside it once installed."""

from pathlib import Path

OUTPUT_VARIABLE = "ITRLAB_OUTPUT"  # tells a running notebook where its files go
BOOK_VARIABLE = "ITRLAB_BOOK"  # set while a notebook runs as a page of the book


def project_root() -> Path:
    """Return the folder that holds ``book/``, ``notebooks/`` and ``_toc.yml``."""
    package = Path(__file__).resolve().parents[1]
    return package / "_project" if (package / "_project").is_dir() else package.parent
