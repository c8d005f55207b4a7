"""Making notebooks run in this Python, whatever other Jupyter kernels are installed."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def environment(**variables: str) -> Iterator[None]:
    """Set environment variables, which kernels inherit, for the length of a block."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def own_kernel() -> Iterator[None]:
    """Put a "python3" kernel for this interpreter first on Jupyter's path."""
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        argv = [
            sys.executable,
            "-Xfrozen_modules=off",
            "-m",
            "ipykernel_launcher",
            # The kernel's own log, of its sockets and shutdown. A cell's warnings still show.
            "--IPKernelApp.log_level=CRITICAL",
            "-f",
            "{connection_file}",
        ]
        spec.write_text(
            json.dumps({"argv": argv, "display_name": "Python 3", "language": "python"})
        )
        path = os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))
        # A backend chosen for scripts would leave the pages without figures.
        with environment(JUPYTER_PATH=path, MPLBACKEND="module://matplotlib_inline.backend_inline"):
            yield
