"""Building the book from clean, so that no page can keep a stale output."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml

from itrlab._support.parallel import one_thread
from itrlab._support.project import BOOK_VARIABLE, project_root
from itrlab._support.storage import publish, require_writable, write_text
from itrlab.app.kernel import own_kernel
from itrlab.errors import InputError

MARKER = ".itrlab-book"


def configuration(repository: str | None, branch: str) -> dict[str, Any]:
    """Return the book's settings, with the repository that its launch buttons open."""
    config = yaml.safe_load((project_root() / "_config.yml").read_text(encoding="utf-8"))
    if repository:
        address = repository.rstrip("/").removesuffix(".git")
        # No "@": a password in the address would be published on every page.
        if not re.fullmatch(r"https://(github|gitlab)\.com(/[\w.-]+){2}", address):
            raise InputError(
                "--repository needs the address of a public repository on GitHub or GitLab, in "
                "the form https://github.com/OWNER/NAME. Leave it out for no launch buttons."
            )
        config["repository"] = {"url": address, "branch": branch}
        config["html"] = {"use_repository_button": True}
    return config


def build_book(out: Path, repository: str | None = None, branch: str = "main") -> bool:
    """Build the site into `out`, with warnings as errors. A failure leaves `out` as it was."""
    config = configuration(repository, branch)
    require_writable(out / "index.html")
    if out.is_dir() and any(out.iterdir()) and not (out / MARKER).exists():
        raise InputError(f"{out} holds other files. Give --out a new or empty folder.")
    # The pages run side by side, so each keeps to one core.
    with tempfile.TemporaryDirectory() as folder, one_thread(), own_kernel(**{BOOK_VARIABLE: "1"}):
        work, root = Path(folder), project_root()
        for name in ("book", "notebooks"):
            shutil.copytree(
                root / name, work / name, ignore=shutil.ignore_patterns(".*", "reports", "runs")
            )
        shutil.copyfile(root / "_toc.yml", work / "_toc.yml")
        write_text(work / "_config.yml", yaml.safe_dump(config))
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
