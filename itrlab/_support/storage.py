"""Writing files so that a failure never damages what was there before."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from itrlab.errors import InputError

REPORT_MARKER = ".itrlab-report"  # lists the tables and the figures of a report
# Inside `together`: what removes the drafts, and the finished draft of each path.
_batch: ContextVar[tuple[ExitStack, dict[Path, Path]]] = ContextVar("batch")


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
    with together(), _explained(path):
        cleanup, drafts = _batch.get()
        draft = cleanup.enter_context(_beside(path))
        yield draft
        if path.exists():
            shutil.copymode(path, draft)  # patients' data keep their permissions
        drafts[path.resolve()] = draft


@contextmanager
def together() -> Iterator[None]:
    """Hold back the files written in this block, and then replace all of them or none."""
    if _batch.get(None):
        yield
        return
    drafts: dict[Path, Path] = {}
    with ExitStack() as cleanup, ExitStack() as undo:
        cleanup.callback(_batch.reset, _batch.set((cleanup, drafts)))
        yield
        for count, (path, draft) in enumerate(drafts.items(), 1):
            with _explained(path):
                old = None
                if count < len(drafts) and path.exists():  # nothing can fail after the last file
                    old = cleanup.enter_context(_beside(path))
                    shutil.copy2(path, old)
                draft.replace(path)
            undo.callback(_restore, path, old)
        undo.pop_all()


def _restore(path: Path, old: Path | None) -> None:
    with _explained(path):
        if old:
            old.replace(path)
        else:
            path.unlink()


@contextmanager
def _beside(path: Path) -> Iterator[Path]:
    """Yield an empty file in the folder of `path`. On Windows it takes that folder's rights."""
    draft = path.resolve().with_name(f".itrlab-{secrets.token_hex(4)}-{path.name[-50:]}")
    draft.parent.mkdir(parents=True, exist_ok=True)
    draft.touch(0o600 if path.exists() else 0o666, exist_ok=False)  # the old file may be private
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.chmod(0o600)  # Windows will not remove a read-only file
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Choose another path."
        if isinstance(error, PermissionError):
            remedy = "If it is open in Excel or another program, close it and try again."
        raise InputError(f"Cannot write {path}: {error.strerror}. {remedy}") from None


def write_text(path: str | Path, text: str) -> None:
    """Write a whole UTF-8 file, or leave the old one as it was."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def write_files(files: Mapping[str, bytes | Path], out: Path) -> None:
    """Write these contents, or copies of these files, into a folder: all of them or none."""
    with together():
        for name, content in files.items():
            with replacing(out / name) as draft:
                draft.write_bytes(content if isinstance(content, bytes) else content.read_bytes())


def publish(
    files: Mapping[str, bytes | Path], out: Path, marker: str, unlisted: Sequence[Path] = ()
) -> None:
    """Write files, or copies, and remove only those that an earlier call wrote and this does not.

    The file `marker` lists them. It does so before they are written, in case that fails.
    The `unlisted` files are copied with them, and are never removed.
    """
    listed = out / marker
    earlier = listed.read_text(encoding="utf-8").splitlines() if listed.exists() else []
    write_text(listed, "\n".join(sorted({*files, *earlier})))
    write_files({**files, **{path.name: path for path in unlisted}}, out)
    for name in set(earlier) - set(files):
        if (out / name).resolve().is_relative_to(out.resolve()) and (out / name).is_file():
            (out / name).unlink()
    write_text(listed, "\n".join(sorted(files)))
