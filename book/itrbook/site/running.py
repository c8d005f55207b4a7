"""Running the pages side by side, where Sphinx would run them one after another."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from joblib import cpu_count
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from sphinx.application import Sphinx
from sphinx.util import logging

MOST_KERNELS = 4  # a page may take a gigabyte


def run_pages(app: Sphinx, env: Any, docnames: list[str]) -> None:
    """Fill an emptied cache with the pages' outputs. MyST-NB reruns and reports any that fail."""
    settings = env.mystnb_config
    cache = get_cache(settings.execution_cache_path)
    cache.clear_cache()  # or a change to the library would leave old outputs

    def run(path: Path) -> Any:
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            notebook = nbformat.reads(text, 4)
        elif is_myst_markdown_notebook(text):
            notebook = read_myst_markdown_notebook(text, path=path)
        else:
            return None
        return single_nb_execution(notebook, str(path.parent), settings.execution_timeout, False)

    paths = [Path(env.doc2path(name)) for name in docnames]
    with ThreadPoolExecutor(min(cpu_count(), MOST_KERNELS)) as pool:
        for path, ran in zip(paths, pool.map(run, paths), strict=True):
            if ran and not ran.err:
                logging.getLogger(__name__).info(f"ran {path.name} in {ran.time:.0f} s")
                bundle = CacheBundleIn(ran.nb, str(path), data={"execution_seconds": ran.time})
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
