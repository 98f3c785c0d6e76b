"""Spreading tasks: over this machine's cores, or over any executor."""

import multiprocessing
import os
import secrets
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from collider_core.model.checks import whole_number
from collider_core.tools.processes import start_worker, starting_workers

# Tasks kept in flight on an executor of unknown size.
_IN_FLIGHT = 512
# On Windows, Ctrl-C is seen only between waits.
_WAIT_SECONDS = 1
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """Keep BLAS to one thread in the block: the matrices are small, and the other cores have tasks of their own."""
    return _thread_pools().limit(limits=1)


def checked_workers(executor: Executor | None, workers: int | None) -> int | None:
    """`workers`, once it and `executor` are known to be sound."""
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor = {executor!r} is not a concurrent.futures.Executor")
    return None if workers is None else whole_number("workers", workers, 1, 100_000)


def spread(
    compute: Callable[[_Part], _Result],
    parts: Iterator[_Part],
    useful: int,
    executor: Executor | None,
    workers: int | None,
) -> Generator[_Result, None, None]:
    """`compute` of each of `parts`, in any order. Without an executor, at most `useful` processes share the work."""
    pending: set[Future[_Result]] = set()
    if executor is not None:
        try:
            yield from _gathered(executor, compute, parts, 2 * workers if workers else _IN_FLIGHT, pending, nullcontext)
        finally:
            for future in pending:
                future.cancel()
        return
    pool, size = _pool(useful, workers)
    if pool is None:
        yield from map(compute, parts)
        return
    earlier = set(threading.enumerate())
    try:
        yield from _gathered(pool, compute, parts, 2 * size, pending, starting_workers)
    finally:
        pool.shutdown(kill_workers=bool(pending))
        # loky does not wait for this thread. If the program ends while it frees the pool's semaphores, they are
        # reported as leaked.
        for thread in set(threading.enumerate()) - earlier:
            if thread.name == "QueueFeederThread":
                thread.join(_WAIT_SECONDS)


def _pool(useful: int, workers: int | None) -> tuple[Any, int]:
    """Up to `useful` processes, and their number; or None where the work is better done, or must be, here."""
    # A daemon, such as a worker of multiprocessing.Pool or of Dask, may have no children.
    if workers == 1 or useful <= 1 or multiprocessing.current_process().daemon:
        return None, 1
    try:
        # Unlike the standard pool, loky's is safe beside threads and needs no `if __name__` in a script.
        import loky

        size = min(workers or loky.cpu_count(), useful)
        return loky.ProcessPoolExecutor(size, initializer=start_worker, initargs=(os.getpid(),), env=_ONE_THREAD), size
    except (OSError, NotImplementedError):  # no semaphores, as in some containers
        return None, 1


def _task(compute: Callable[[_Part], _Result], part: _Part, _run: str) -> _Result:
    """Dask knows a task by its arguments. Without `_run`, a rerun would be handed the tasks just cancelled."""
    return compute(part)


def _gathered(
    executor: Executor,
    compute: Callable[[_Part], _Result],
    parts: Iterator[_Part],
    in_flight: int,
    pending: set[Future[_Result]],
    submitting: Callable[[], AbstractContextManager[None]],
) -> Iterator[_Result]:
    """The results of `parts`. Tasks that are still out when it stops are left in `pending`."""
    run = secrets.token_hex(8)
    # Ctrl-C inside `concurrent.futures.wait` can leave a task's lock held, and the pool could then never shut down.
    finished: SimpleQueue[Future[_Result]] = SimpleQueue()
    while True:
        with submitting():
            for part in islice(parts, in_flight - len(pending)):
                pending.add(future := executor.submit(_task, compute, part, run))
                future.add_done_callback(finished.put)
        if not pending:
            return
        done = set()
        with suppress(Empty):
            done.add(finished.get(timeout=_WAIT_SECONDS))
            while True:
                done.add(finished.get_nowait())
        pending -= done
        # Failures come last, so that the work that did finish is kept.
        for future in sorted(done, key=lambda future: future.cancelled() or future.exception() is not None):
            yield future.result()
