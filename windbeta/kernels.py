"""Compiled kernels: cached on disk, and run on all cores through threads."""

import math
import os
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

T = TypeVar("T")
R = TypeVar("R")

Job = Generator[Callable[[], Any], Any, R]
"""It prepares a call to kernels and yields it, is sent what that gives, and returns its result."""

_SERIES = tuple(1 / math.factorial(k) for k in range(9, -1, -1))


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile with numba, releasing the GIL and caching the machine code.

    Use as `@kernel` or `@kernel(fastmath=True)`. numba caches beside the source, or else in the
    user's cache folder. Where neither can be written, a private temporary folder serves.
    """
    if function is None:
        return lambda later: kernel(later, **options)
    compiled = numba.njit(**{"nogil": True, "error_model": "numpy", **options})(function)
    try:
        compiled._cache = _ForgivingCache(function)
    except RuntimeError:
        if folder := _private_folder():
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiled._cache = _ForgivingCache(function)
            finally:
                numba.config.CACHE_DIR = usual
    return compiled


class _ForgivingCache(FunctionCache):
    """numba's cache, except that a full disk or a damaged file costs a compilation, not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a cut or outdated file can raise nearly anything.
            try:
                self.flush()
            except OSError:
                self.disable()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def _private_folder() -> Path | None:
    user = os.getuid() if hasattr(os, "getuid") else 0
    try:
        folder = Path(tempfile.gettempdir()) / f"windbeta-kernels-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    # The cache holds machine code, so nobody else may be able to write to it.
    exposed = os.name == "posix" and (status.st_uid != user or status.st_mode & 0o077)
    return None if exposed else folder


@kernel(fastmath=True, inline="always")
def decay(x: float) -> float:
    """exp(-x) within 1e-14, as a series raised to the 32nd power: libm's does not vectorise."""
    step, value = min(x, 45.0) / -32.0, 0.0
    for term in _SERIES:
        value = value * step + term
    for _ in range(5):
        value *= value
    return value


def core_count() -> int:
    """The number of cores that this process may use; `NUMBA_NUM_THREADS` lowers it."""
    return max(1, int(numba.config.NUMBA_NUM_THREADS))


def thread_map(
    function: Callable[[T], R], items: Iterable[T], workers: int | None = None
) -> list[R]:
    """`map` on a thread per core, for functions that spend their time in kernels."""
    items = list(items)
    workers = min(workers or core_count(), len(items))
    if workers <= 1:
        return [function(item) for item in items]
    own = int(workers == len(items))  # Taking one item here spares starting a thread.
    with ThreadPoolExecutor(workers - own) as pool:
        others = pool.map(function, items[own:])
        return [*map(function, items[:own]), *others]


def run_jobs(jobs: Sequence[Job[R]]) -> list[R]:
    """The jobs' results. Their kernels run on a thread per core, and all else on this one.

    With `thread_map`, the many short NumPy calls round a short kernel would pass the interpreter's
    lock to and fro, which costs more than the threads gain.
    """
    if min(core_count(), len(jobs)) <= 1:
        return [run_job(job) for job in jobs]
    found, waiting = [], deque[tuple[Job[R], Future]]()
    with ThreadPoolExecutor(core_count()) as pool:
        for job in jobs:
            waiting.append((job, pool.submit(next(job))))
            if len(waiting) > 2 * core_count():  # Each holds its arrays while it waits.
                oldest, future = waiting.popleft()
                found.append(_finish(oldest, future.result()))
        return found + [_finish(job, future.result()) for job, future in waiting]


def run_job(job: Job[R]) -> R:
    """One job's result, on this thread."""
    return _finish(job, next(job)())


def _finish(job: Job[R], sums: Any) -> R:
    try:
        job.send(sums)
    except StopIteration as end:
        return end.value
    raise RuntimeError("A job yields only once.")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """For many small matrix products, on which BLAS's threads would only wait for each other."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
