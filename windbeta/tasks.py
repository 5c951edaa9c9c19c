"""Independent tasks on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from typing import Any, TypeVar

from windbeta.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the number of its steps that are done, and their total."""

CONNECTION_SECONDS = 10


def run_tasks(
    function: Callable[[T], R],
    items: Sequence[T],
    *,
    workers: int | None = None,
    scheduler: Any = None,
    threads: bool = False,
) -> Iterator[tuple[int, R]]:
    """Yield the index of each item and `function(item)`, in the order in which they finish.

    Parameters
    ----------
    workers : Local workers; one per core by default.
    scheduler : The address of a Dask scheduler, or a `distributed.Client`, to run on instead.
    threads : Use local threads, not processes. Right for tasks that wait or release the GIL.
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more, or leave it out to use all cores.")
    if scheduler is not None:
        yield from _on_cluster(function, items, scheduler)
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(workers or cores or 1, len(items))
    if workers <= 1:
        yield from enumerate(map(function, items))
        return
    pool: Executor
    if threads:
        pool = ThreadPoolExecutor(workers)
    else:
        pool = ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))
    try:
        index = {pool.submit(function, item): i for i, item in enumerate(items)}
        for future in as_completed(index):
            yield index.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(
    function: Callable[[T], R], items: Sequence[T], scheduler: Any
) -> Iterator[tuple[int, R]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install windbeta with its extra: pip install ".[cluster]"'
        ) from None
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            try:
                client = stack.enter_context(
                    distributed.Client(scheduler, timeout=CONNECTION_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {scheduler} ({error}). "
                    "Check the address, such as tcp://127.0.0.1:8786."
                ) from None
        futures = client.map(function, list(items), pure=False)
        stack.callback(client.cancel, futures)
        index = {future.key: i for i, future in enumerate(futures)}
        for future in distributed.as_completed(futures, loop=client.loop):
            yield index[future.key], future.result()
