"""Writing files so that a failure never damages what was there before."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from itrlab.errors import InputError


def require_writable(path: str | Path) -> Path:
    """Refuse a path that cannot become a file, before any long work is done for it."""
    path = Path(path)
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {path}. Give the name of a file in a writable folder.")
    return path


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only if the block succeeds."""
    path = require_writable(path)
    if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        yield path
        return
    path = path.resolve()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".itrlab-") as folder:
            draft = Path(folder) / path.name
            yield draft
            if path.exists():
                shutil.copymode(path, draft)  # patients' data keep their permissions
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None


def write_text(path: str | Path, text: str) -> None:
    """Write a whole UTF-8 file, or leave the old one as it was."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")
