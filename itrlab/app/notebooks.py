"""Running a notebook with papermill."""

import logging
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat
import papermill
from traitlets.config import Config

from itrlab._support.project import OUTPUT_VARIABLE, project_root
from itrlab._support.storage import replacing, require_writable
from itrlab.app.html import as_report
from itrlab.app.kernel import own_kernel
from itrlab.app.parameters import collect
from itrlab.errors import InputError


class NotebookFailed(RuntimeError):
    """A cell raised something other than a complaint about the input."""


class _Progress:
    """Passes a running notebook's progress bars on to the terminal."""

    def write(self, text: str) -> None:
        if text.startswith("\r"):
            sys.stderr.write(text)

    def flush(self) -> None:
        sys.stderr.flush()


def find_notebook(name: str) -> Path:
    """Return the notebook at this path, or the lab of this name."""
    labs = {path.stem: path for path in sorted((project_root() / "notebooks").glob("*.ipynb"))}
    if Path(name).is_file():
        return Path(name)
    if name.removesuffix(".ipynb") not in labs:
        raise InputError(
            f"There is no notebook {name!r}. Give a path, or one of: {', '.join(labs)}."
        )
    return labs[name.removesuffix(".ipynb")]


def run_notebook(
    name: str, file: str | None, pairs: Sequence[Sequence[str]], out: Path
) -> list[Path]:
    """Run a notebook, and return the files written. Nothing reaches `out` unless it succeeds."""
    path = find_notebook(name)
    try:
        notebook = nbformat.read(path, as_version=4)
    except Exception:  # nbformat has many errors for what is not a notebook
        raise InputError(f"{path} is not a Jupyter notebook. Give an .ipynb file.") from None
    parameters = collect(notebook, path.stem, file, pairs)
    if require_writable(out / f"{path.stem}.ipynb").resolve() == path.resolve():
        raise InputError(f"The run would overwrite {path}. Give --out another folder.")

    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        with own_kernel(**{OUTPUT_VARIABLE: folder}):
            executed = _execute(path, parameters, stage / ".socket")
        executed.metadata.papermill.update(input_path=path.name, output_path=None)
        nbformat.write(executed, stage / f"{path.stem}.ipynb")
        (stage / f"{path.stem}.html").write_text(as_report(executed), encoding="utf-8")
        made = sorted(stage.glob("[!.]*"))
        for new in made:
            require_writable(out / new.name)
        for new in made:
            with replacing(out / new.name) as draft:
                draft.write_bytes(new.read_bytes())
    return [out / new.name for new in made]


def _execute(path: Path, parameters: dict[str, Any], socket: Path) -> nbformat.NotebookNode:
    # papermill passes output on only while it logs it, and its log would repeat every cell.
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # Where it can, the kernel uses files in a private folder, so patients' data cross no port.
    private = os.name == "posix" and len(str(socket)) < 90
    manager = {"transport": "ipc", "ip": str(socket)} if private else {}
    try:
        return papermill.execute_notebook(
            str(path).replace("{", "{{").replace("}", "}}"),
            None,
            parameters,
            kernel_name="python3",
            config=Config(KernelManager=manager),
            progress_bar=False,
            log_output=True,
            stdout_file=_Progress(),
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "FitError"):
            raise InputError(error.evalue) from None
        raise NotebookFailed(
            f"{path.name} failed with {error.ename}: {error.evalue}\nThe cell was:\n{error.source}"
        ) from None
    finally:
        print(file=sys.stderr)
