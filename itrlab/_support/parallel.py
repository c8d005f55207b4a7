"""Running independent tasks here, on several cores, or on a Dask cluster."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, TextIO

import joblib
import numpy as np
from joblib.externals.loky.process_executor import TerminatedWorkerError
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from itrlab.errors import InputError, require_count

MACHINE_ERRORS = (TerminatedWorkerError, MemoryError)  # these say nothing about the task
PATIENCE = 30.0  # seconds for which a cluster may be silent, or have no worker
_THREADS = {
    "openmp": "OMP_NUM_THREADS",
    **{name: f"{name.upper()}_NUM_THREADS" for name in ("openblas", "mkl", "blis")},
}


@lru_cache(1)
def _controller(modules: int) -> ThreadpoolController:
    """Find the loaded libraries. That is slow, so it is only repeated after an import."""
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold BLAS and OpenMP to one thread. Sums then have one order, whatever `jobs` is."""
    loaded = _controller(len(sys.modules))
    usual = {name: os.environ[name] for name in _THREADS.values() if name in os.environ}
    # A library that is first loaded inside the block reads these, and is set free afterwards.
    os.environ.update(dict.fromkeys(_THREADS.values(), "1"))
    try:
        with loaded.limit(limits=1):
            yield
    finally:
        for name in set(_THREADS.values()) - set(usual):
            os.environ.pop(name, None)
        os.environ.update(usual)
        known = {library.filepath for library in loaded.lib_controllers}
        for library in _controller(len(sys.modules)).lib_controllers:
            if library.filepath not in known:
                own = _THREADS.get(library.internal_api, "")
                count = usual.get(own) or usual.get("OMP_NUM_THREADS", "")
                library.set_num_threads(int(count) if count.isdigit() else joblib.cpu_count())


def aside() -> TextIO:
    """Return the stream for remarks. In a notebook, standard error would show as a warning."""
    return sys.stdout if "ipykernel" in type(sys.stderr).__module__ else sys.stderr


def _call(function: Callable[[Any], Any], task: Any) -> Any:
    # Once it has freed a large array, Linux's allocator keeps its memory, where it would hand
    # it back and ask for it again in every resample: see M_MMAP_THRESHOLD in mallopt(3).
    np.empty(2_000_000)
    with one_thread():
        return function(task)


@contextmanager
def _no_dask_tracebacks() -> Iterator[None]:
    """Leave it to us to report a lost scheduler. Dask's client would log how it failed."""
    log = logging.getLogger("distributed.client")
    log.addFilter(plain := lambda record: not record.exc_info)
    try:
        yield
    finally:
        log.removeFilter(plain)


@dataclass(frozen=True)
class Workers:
    """Where tasks run: `jobs` local processes (−1 for every core), or a Dask `scheduler`."""

    jobs: int = 1
    scheduler: str | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        if self.jobs != -1:
            require_count("jobs (or -1 for every core)", self.jobs, 1)

    def map(
        self, function: Callable[[Any], Any], tasks: Sequence[Any], label: str, ordered: bool = True
    ) -> Iterator[Any]:
        """Yield the result of each task: in order, or else as soon as it is ready."""
        if not tasks:
            return
        work = partial(_call, function)
        try:
            if self.scheduler:
                results = self._on_cluster(work, tasks, ordered)
            else:
                kind = "generator" if ordered else "generator_unordered"
                results = joblib.Parallel(self.jobs, return_as=kind)(
                    map(joblib.delayed(work), tasks)
                )
            yield from tqdm(
                results, label, len(tasks), file=aside(), disable=not self.progress, mininterval=1
            )
        except MACHINE_ERRORS:
            raise InputError(
                "A process was killed, or ran out of memory. Free some memory or use fewer "
                "processes (such as --jobs 1), and run again. A stored simulation will resume."
            ) from None

    def _on_cluster(self, work: Callable, tasks: Sequence[Any], ordered: bool) -> Iterator[Any]:
        """Watch the tasks here, because joblib waits for ever on a cluster that has gone."""
        with _no_dask_tracebacks(), self._client() as client:
            from distributed import KilledWorker

            failed, alive = False, time.monotonic()
            try:
                waiting = client.map(work, tasks, pure=False)
                while waiting:
                    ready = [one for one in waiting[: 1 if ordered else None] if one.done()]
                    for future in ready:
                        waiting.remove(future)
                        failed = future.status == "error"
                        yield future.result(PATIENCE)
                    if ready or client.nthreads(callback_timeout=PATIENCE):
                        alive = time.monotonic()
                    elif time.monotonic() - alive > PATIENCE:
                        break
                    time.sleep(0 if ready else 0.05)
                else:
                    return
                problem = "has no workers. Start some"
            except KilledWorker:
                problem = "keeps losing its workers. Give them more memory"
            except Exception:  # Dask has many errors for a broken connection
                if failed:  # this one is the task's own
                    raise
                problem = "was lost. Start it and its workers"
        raise InputError(
            f"The Dask scheduler at {self.scheduler} {problem}, or use --jobs in place of "
            "--scheduler, and run again. A stored simulation will resume."
        )

    def _client(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. In a clone of itrlab, run: pip install ".[dask]"'
            ) from None
        try:
            return Client(self.scheduler, timeout=10)
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {self.scheduler}. Check the address, or use --jobs."
            ) from None
