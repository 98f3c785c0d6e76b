"""Computing a scan's cells: here, on this machine's cores, or on any executor."""

import math
import multiprocessing
import os
import secrets
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import islice
from typing import Any

from collider_core.tools.processes import start_worker, starting_workers
from collider_core.tools.scan.plan import Cell, Plan, compute

# Cells to a task: tens of milliseconds of work, against a fraction of one to send it.
_CHUNK = 16
# Up to this many cells take less time than starting the workers would.
_SMALL = 64
# Tasks kept in flight on an executor of unknown size.
_IN_FLIGHT = 512
# On Windows, Ctrl-C is seen only between waits.
_WAIT_SECONDS = 1
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_Points = dict[int, dict[str, float]]
_Cells = dict[int, Cell]


def results(
    plan: Plan, indices: list[int], executor: Executor | None, workers: int | None
) -> Generator[_Cells, None, None]:
    """The cells `indices`, a chunk at a time, in any order."""
    chunks = (
        {index: plan.parameters(index) for index in indices[start : start + _CHUNK]}
        for start in range(0, len(indices), _CHUNK)
    )
    light = replace(plan, axes={})  # an axis may hold millions of values, and would travel with every task
    pending: set[Future[_Cells]] = set()
    if executor is not None:
        try:
            yield from _gathered(executor, light, chunks, 2 * workers if workers else _IN_FLIGHT, pending, nullcontext)
        finally:
            for future in pending:
                future.cancel()
        return
    pool, size = _pool(len(indices), workers)
    if pool is None:
        yield from (compute(light, points) for points in chunks)
        return
    try:
        yield from _gathered(pool, light, chunks, 2 * size, pending, starting_workers)
    finally:
        pool.shutdown(kill_workers=bool(pending))


def _pool(cells: int, workers: int | None) -> tuple[Any, int]:
    """Processes for this many cells, and their number; or None where the work is better done, or must be, here."""
    # A daemon, such as a worker of multiprocessing.Pool or of Dask, may have no children.
    if workers == 1 or cells <= _SMALL or multiprocessing.current_process().daemon:
        return None, 1
    try:
        # Unlike the standard pool, loky's is safe beside threads and needs no `if __name__` in a script.
        import loky

        size = min(workers or loky.cpu_count(), math.ceil(cells / _CHUNK))
        return loky.ProcessPoolExecutor(size, initializer=start_worker, initargs=(os.getpid(),), env=_ONE_THREAD), size
    except (OSError, NotImplementedError):  # no semaphores, as in some containers
        return None, 1


def _task(plan: Plan, points: _Points, _run: str) -> _Cells:
    """Dask knows a task by its arguments. Without `_run`, a rerun would be handed the tasks just cancelled."""
    return compute(plan, points)


def _gathered(
    executor: Executor,
    plan: Plan,
    chunks: Iterator[_Points],
    in_flight: int,
    pending: set[Future[_Cells]],
    submitting: Callable[[], AbstractContextManager[None]],
) -> Iterator[_Cells]:
    """The results of `chunks`. Tasks that are still out when it stops are left in `pending`."""
    run = secrets.token_hex(8)
    while True:
        with submitting():
            for points in islice(chunks, in_flight - len(pending)):
                pending.add(executor.submit(_task, plan, points, run))
        if not pending:
            return
        done = wait(pending, _WAIT_SECONDS, FIRST_COMPLETED).done
        pending -= done
        # Failures come last, so that the work that did finish is kept.
        for future in sorted(done, key=lambda future: future.cancelled() or future.exception() is not None):
            yield future.result()
