"""Running a notebook with papermill."""

import logging
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import nbformat
import papermill
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from traitlets.config import Config

from itrlab._support.project import OUTPUT_VARIABLE, project_root
from itrlab._support.storage import REPORT_MARKER, publish, require_writable, write_files
from itrlab.app.html import as_report
from itrlab.app.kernel import own_kernel
from itrlab.app.parameters import collect
from itrlab.errors import InputError


class NotebookFailed(RuntimeError):
    """The kernel died, or a cell raised something other than a complaint about the input."""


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
        with own_kernel(**{OUTPUT_VARIABLE: folder}), tempfile.TemporaryFile() as log:
            executed = _execute(path, parameters, stage / ".socket", log)
        _hide_folders(executed)
        executed.metadata.papermill.update(input_path=path.name, output_path=None)
        nbformat.write(executed, stage / f"{path.stem}.ipynb")
        (stage / f"{path.stem}.html").write_text(as_report(executed), encoding="utf-8")
        made = sorted(stage.glob("[!.]*"))
        _deliver(stage, out)
    return [out / new.name for new in made]


def _deliver(stage: Path, out: Path) -> None:
    """Copy what a run wrote. No table or figure of an earlier analysis may stay beside it."""
    top = [path for path in stage.glob("[!.]*") if path.is_file()]
    inner = {p.relative_to(stage).as_posix(): p for p in stage.glob("[!.]*/**/*") if p.is_file()}
    if inner:
        publish(inner, out, REPORT_MARKER, top)
    else:  # another lab may share the folder, and must leave the report's files alone
        write_files({path.name: path for path in top}, out)


def _hide_folders(notebook: nbformat.NotebookNode) -> None:
    """Cut each path in a warning down to its file's name, because reports are passed on."""
    origin = r"^(?:[A-Za-z]:|~)?[\\/].*?(?=[^\\/\n]+:\d+: )"  # its folders may have spaces
    other = r"""(?<![^\s'"(=])(?:[A-Za-z]:|~)?[\\/]+(?:[^\s\\/]+(?: [^\s\\/]+)?[\\/]+)+"""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                output.text = re.sub(f"(?m){origin}|{other}", "", output.text)


def _execute(
    path: Path, parameters: dict[str, Any], socket: Path, log: IO[bytes]
) -> nbformat.NotebookNode:
    class Logged(AsyncKernelManager):
        """Keeps the traceback of a crash, and workers that outlive it, off the terminal."""

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options, stdout=log, stderr=log)

    # papermill passes output on only while it logs it, and its log would repeat every cell.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # Where it can, the kernel uses files in a private folder, so patients' data cross no port.
    private = os.name == "posix" and len(str(socket)) < 90
    manager = {"transport": "ipc", "ip": str(socket)} if private else {}
    try:
        return papermill.execute_notebook(
            str(path).replace("{", "{{").replace("}", "}}"),
            None,
            parameters,
            kernel_name="python3",
            kernel_manager_class=Logged,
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
    except DeadKernelError:
        raise NotebookFailed(
            f"The Python that ran {path.name} died, perhaps for lack of memory. Free some memory "
            "or use fewer processes (such as --jobs 1), and run again. No report was changed, and "
            "a stored simulation will resume."
        ) from None
    except (RuntimeError, OSError) as error:
        log.seek(0)
        cause = log.read().decode(errors="replace").strip().rpartition("\n")[2] or error
        raise NotebookFailed(
            f"Jupyter's kernel could not run {path.name} ({cause}). Repair it with: pip install "
            "--force-reinstall ipykernel. Or use itrlab fit, which needs no kernel."
        ) from None
    finally:
        print(file=sys.stderr)
