"""Where the book and the notebooks are: beside the package in a clone, inside it once installed."""

from pathlib import Path


def project_root() -> Path:
    """Return the folder that holds ``book/``, ``notebooks/`` and ``_toc.yml``."""
    package = Path(__file__).resolve().parent
    return package / "_project" if (package / "_project").is_dir() else package.parent
