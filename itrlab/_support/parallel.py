"""Running independent tasks here, on several cores, or on a Dask cluster."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import Any

import joblib
import numpy as np
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from itrlab.errors import InputError, require_count

_controller = cache(ThreadpoolController)


def one_thread() -> Any:
    """Hold BLAS to one thread. It then sums in one order, so results do not depend on `jobs`."""
    return _controller().limit(limits=1)


def _call(function: Callable[[Any], Any], task: Any) -> Any:
    # Once it has freed a large array, Linux's allocator keeps its memory, where it would hand
    # it back and ask for it again in every resample: see M_MMAP_THRESHOLD in mallopt(3).
    np.empty(2_000_000)
    with one_thread():
        return function(task)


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
        with ExitStack() as stack:
            if self.scheduler:
                stack.enter_context(self._client())
                stack.enter_context(joblib.parallel_config(backend="dask"))
            run = joblib.Parallel(
                n_jobs=-1 if self.scheduler else self.jobs,
                return_as="generator" if ordered else "generator_unordered",
            )
            results = run(joblib.delayed(_call)(function, task) for task in tasks)
            # In a notebook, standard error would show as a warning.
            stream = sys.stdout if "ipykernel" in type(sys.stderr).__module__ else sys.stderr
            yield from tqdm(
                results, label, len(tasks), file=stream, disable=not self.progress, mininterval=1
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
