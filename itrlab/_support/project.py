"""The installation: its versions, and where its book and its notebooks are."""

import platform
from importlib.metadata import version
from pathlib import Path

OUTPUT_VARIABLE = "ITRLAB_OUTPUT"  # tells a running notebook where its files go
BOOK_VARIABLE = "ITRLAB_BOOK"  # set while a notebook runs as a page of the book
PACKAGES = "itrlab numpy scipy pandas deap lifelines statsmodels scikit-learn"


def project_root() -> Path:
    """Return the folder that holds ``book/``, ``notebooks/`` and ``_toc.yml``."""
    package = Path(__file__).resolve().parents[1]
    return package / "_project" if (package / "_project").is_dir() else package.parent  # a clone


def versions() -> dict[str, str]:
    """Return the versions that a result can depend on."""
    return {"python": platform.python_version()} | {p: version(p) for p in PACKAGES.split()}
