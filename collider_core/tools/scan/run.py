"""Running a scan, on this machine's cores or on any executor."""

import math
import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack, closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import whole_number
from collider_core.model.operators import INTERACTIONS, Spec
from collider_core.observables.bispectrum import POWER
from collider_core.tools.scan.checkpoint import Checkpoint
from collider_core.tools.scan.files import labelled
from collider_core.tools.scan.plan import Cell, Plan, compute, plan, thread_pools

if TYPE_CHECKING:
    import xarray

# Cells to a task: tens of milliseconds of work, against a fraction of one to send it.
_CHUNK = 16
# Up to this many cells take less time than starting the workers would.
_SMALL = 64
# Tasks kept in flight on an executor of unknown size.
_IN_FLIGHT = 512
# An idle worker exits after this many seconds, so none outlives a parent that was killed.
_IDLE_SECONDS = 5
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def scan(
    *,
    m2: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    mu_eff: ArrayLike | None = None,
    cs: ArrayLike = 1.0,
    quantities: str | Iterable[str] = ("amplitude", "fnl"),
    interactions: Spec | Iterable[Spec] = INTERACTIONS,
    power: float = POWER,
    executor: Executor | None = None,
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> "xarray.Dataset":
    """`quantities` (keys of QUANTITIES) over a grid of theories. A list of values is an axis; a number is fixed.

    Each variable of the result has the dimensions `interaction` and the axes. A cell without a value is NaN,
    and the variable `reason` says why.

    The work runs on `workers` processes (default: all cores), or on `executor`, where `workers` bounds the
    tasks in flight. Finished cells are kept in the file `checkpoint`, and the same call resumes from it.
    `progress(done, total)` is called as cells finish; if it raises, the scan stops.

    >>> result = scan(m2=1.25, mu_eff=[2, 3], interactions="pidot3")
    >>> round(result.amplitude.sel(interaction="pidot3", mu_eff=3).item(), 5)
    2.71512
    """
    job = plan({"m2": m2, "rho": rho, "mu_eff": mu_eff, "cs": cs}, interactions, quantities, power)
    if workers is not None:
        workers = whole_number("workers", workers, 1, 100_000)
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor = {executor!r} is not a concurrent.futures.Executor")
    total = math.prod(job.shape)
    values = np.empty((len(job.quantities), len(job.interactions), total))
    reasons = np.empty(values.shape[1:], object)
    missing, done = np.ones(total, bool), 0

    def record(cells: dict[int, Cell]) -> None:
        nonlocal done
        for index, cell in cells.items():
            for row, (numbers, reason) in enumerate(cell):
                values[:, row, index], reasons[row, index] = numbers, reason
        missing[list(cells)] = False
        done += len(cells)
        if progress:
            progress(done, total)

    with ExitStack() as stack:
        # Threads of an executor limit BLAS too, in no fixed order; the outermost limit restores it.
        stack.enter_context(thread_pools().limit(limits=1))
        store = None if checkpoint is None else stack.enter_context(closing(Checkpoint(Path(checkpoint), job)))
        record(store.finished() if store else {})
        for cells in stack.enter_context(closing(_results(job, np.flatnonzero(missing).tolist(), executor, workers))):
            if store:
                store.add(cells)
            record(cells)
    return labelled(job, values, reasons)


def _results(
    job: Plan, indices: list[int], executor: Executor | None, workers: int | None
) -> Generator[dict[int, Cell], None, None]:
    """The cells `indices`, a chunk at a time, in any order."""
    chunks = (indices[start : start + _CHUNK] for start in range(0, len(indices), _CHUNK))
    if executor is None and (workers == 1 or len(indices) <= _SMALL):
        yield from (compute(job, chunk) for chunk in chunks)
        return
    with ExitStack() as stack:
        if executor is None:
            # Unlike the standard pool, loky's is safe beside threads and needs no `if __name__` in a script.
            import loky

            workers = min(workers or loky.cpu_count(), math.ceil(len(indices) / _CHUNK))
            executor = stack.enter_context(loky.ProcessPoolExecutor(workers, timeout=_IDLE_SECONDS, env=_ONE_THREAD))
        pending: set[Future[dict[int, Cell]]] = set()
        try:
            while True:
                room = (2 * workers if workers else _IN_FLIGHT) - len(pending)
                pending |= {executor.submit(compute, job, chunk) for chunk in islice(chunks, room)}
                if not pending:
                    return
                done, pending = wait(pending, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
        finally:
            for future in pending:
                future.cancel()
