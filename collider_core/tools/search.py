"""Running a search, on this machine's cores or on any executor."""

import os
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack, closing

from numpy.typing import ArrayLike

from collider_core.model.checks import whole_number
from collider_core.model.operators import Spec
from collider_core.model.request import POWER
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.plane import Piece, Plane
from collider_core.observations.search import DRAWS, Search, TemplateBank, checked_draws
from collider_core.tools.processes import start_worker, starting_workers
from collider_core.tools.scan.plan import thread_pools

__all__ = ["search", "template_bank"]

# Up to this many theories take less time than starting the workers would.
_SMALL = 400
# Pieces in flight on an executor of unknown size.
_IN_FLIGHT = 64


def search(
    data: Measurement,
    interaction: Spec,
    *,
    m2: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    mu_eff: ArrayLike | None = None,
    cs: ArrayLike = 1.0,
    power: float = POWER,
    draws: int = DRAWS,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Search:
    """`interaction` fitted to `data` over a grid of theories: the best one, confidence regions and a global p-value.

    Args:
        data: from `load_measurement` or `mock_measurement`.
        interaction, m2, rho, mu_eff, cs, power: as for `Plane`. A list is an axis, and a number is fixed.
        draws: how many draws of noise alone the best fit is compared with.
        seed: chooses those draws.
        executor, workers, progress: as for `template_bank`.
    """
    checked_draws(draws, seed)
    plane = Plane(require_measurement(data), interaction, m2=m2, rho=rho, mu_eff=mu_eff, cs=cs, power=power)
    bank = template_bank(plane, executor=executor, workers=workers, progress=progress)
    return bank.search(data, draws=draws, seed=seed)


def template_bank(
    plane: Plane,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> TemplateBank:
    """The templates of `plane`: the slow part of a search, which does not depend on the data.

    Args:
        plane: the theories, and the survey or bins.
        executor: where to work; by default, on new processes.
        workers: how many of those (default: all cores), or a bound on the tasks in flight on `executor`.
        progress: called as `progress(done, total)`, in theories. If it raises, the work stops.
    """
    if not isinstance(plane, Plane):
        raise ValueError(f"plane = {plane!r} is not allowed: it must be a Plane")
    if not (executor is None or hasattr(executor, "submit")):
        raise ValueError(f"executor = {executor!r} is not a concurrent.futures.Executor")
    limit = None if workers is None else whole_number("workers", workers, 1, 100_000)

    def counted() -> Generator[Piece, None, None]:
        done = 0
        with closing(_pieces(plane, executor, limit)) as pieces:
            for piece in pieces:
                done += len(piece.cells)
                if progress:
                    progress(done, plane.size)
                yield piece

    with thread_pools().limit(limits=1):
        return TemplateBank(plane, counted())


def _compute(plane: Plane, cells: range) -> Piece:
    with thread_pools().limit(limits=1):
        return plane.compute(cells)


def _pieces(plane: Plane, executor: Executor | None, workers: int | None) -> Generator[Piece, None, None]:
    waiting = plane.pieces[::-1]
    if executor is None and (workers == 1 or plane.size <= _SMALL):
        yield from map(plane.compute, plane.pieces)
        return
    running: set[Future[Piece]] = set()
    with ExitStack() as stack:
        if executor is None:
            import loky

            workers = min(workers or loky.cpu_count(), len(waiting))
            with starting_workers():
                pool = loky.ProcessPoolExecutor(workers, initializer=start_worker, initargs=(os.getpid(),))
                executor = stack.enter_context(pool)
                running.add(pool.submit(_compute, plane, waiting.pop()))
        stack.callback(lambda: [future.cancel() for future in running])
        while waiting or running:
            while waiting and len(running) < (2 * workers if workers else _IN_FLIGHT):
                running.add(executor.submit(_compute, plane, waiting.pop()))
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in finished)
