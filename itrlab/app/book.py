"""Building the book from clean, so that no page can keep a stale output."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from itrlab._support.project import BOOK_VARIABLE, project_root
from itrlab._support.storage import publish, require_writable
from itrlab.app.kernel import own_kernel
from itrlab.errors import InputError

MARKER = ".itrlab-book"


def build_book(out: Path) -> bool:
    """Build the site into `out`, with warnings as errors. A failure leaves `out` as it was."""
    require_writable(out / "index.html")
    if out.is_dir() and any(out.iterdir()) and not (out / MARKER).exists():
        raise InputError(f"{out} holds other files. Give --out a new or empty folder.")
    with tempfile.TemporaryDirectory() as folder, own_kernel(**{BOOK_VARIABLE: "1"}):
        work, root = Path(folder), project_root()
        for name in ("book", "notebooks"):
            shutil.copytree(
                root / name, work / name, ignore=shutil.ignore_patterns(".*", "reports", "runs")
            )
        for name in ("_config.yml", "_toc.yml"):
            shutil.copyfile(root / name, work / name)
        build = "from jupyter_book.cli.main import main; main()"
        command = [sys.executable, "-c", build, "build", folder, "--warningiserror", "--keep-going"]
        if subprocess.run(command, check=False).returncode:
            for log in sorted(work.rglob("*.err.log")):
                print(f"\n{log.name}\n{log.read_text(encoding='utf-8')[-3000:]}", file=sys.stderr)
            return False
        _publish(work / "_build" / "html", out)
    return True


def _publish(site: Path, out: Path) -> None:
    """Copy the site, and remove only what an earlier build wrote and this one does not."""
    (site / ".nojekyll").touch()  # or GitHub Pages hides the folders that begin with _
    files = {path.relative_to(site).as_posix(): path for path in site.rglob("*") if path.is_file()}
    publish(files, out, MARKER)
