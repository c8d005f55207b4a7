"""Making notebooks run in this Python, whatever other Jupyter kernels are installed."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from itrlab._support.storage import write_text


@contextmanager
def own_kernel(**variables: str) -> Iterator[None]:
    """Put this interpreter's kernel first on Jupyter's path, with these environment variables."""
    # The log is the kernel's own, of its sockets and shutdown. A cell's warnings still show.
    options = "-Xfrozen_modules=off -m ipykernel_launcher --IPKernelApp.log_level=CRITICAL"
    argv = [sys.executable, *options.split(), "-f", "{connection_file}"]
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, variables):
        spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
        write_text(Path(folder, "kernels", "python3", "kernel.json"), json.dumps(spec))
        paths = filter(None, [folder, os.environ.get("JUPYTER_PATH")])
        os.environ["JUPYTER_PATH"] = os.pathsep.join(paths)
        # A backend chosen for scripts would leave the pages without figures.
        os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
        yield
