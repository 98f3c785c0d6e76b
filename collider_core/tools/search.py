"""Running a search, on this machine's cores or on any executor."""

from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

from numpy.typing import ArrayLike

from collider_core.model.operators import Spec
from collider_core.model.request import POWER
from collider_core.observations.margin import Shapes
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.plane import Piece, Plane
from collider_core.observations.search import DRAWS, Search, TemplateBank, checked_draws
from collider_core.tools.pool import checked_workers, one_thread, spread

__all__ = ["search", "template_bank"]

# Up to this many theories take less time than starting the workers would.
_SMALL = 400


def search(
    data: Measurement,
    interaction: Spec,
    *,
    m2: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    mu_eff: ArrayLike | None = None,
    cs: ArrayLike = 1.0,
    marginalize: Shapes = (),
    power: float = POWER,
    draws: int = DRAWS,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Search:
    """`interaction` fitted to `data` over a grid of theories: the best one, confidence regions and a global p-value.

    Args:
        data: from `fetch_measurement`, `load_measurement` or `mock_measurement`.
        interaction, m2, rho, mu_eff, cs, marginalize, power: as for `Plane`. A list is an axis, and a number is fixed.
        draws: how many draws of noise alone the best fit is compared with.
        seed: chooses those draws.
        executor, workers, progress: as for `template_bank`.
    """
    draws, seed = checked_draws(draws, seed)
    plane = Plane(
        require_measurement(data),
        interaction,
        m2=m2,
        rho=rho,
        mu_eff=mu_eff,
        cs=cs,
        marginalize=marginalize,
        power=power,
    )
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
    workers, parts = checked_workers(executor, workers), plane.pieces
    useful = 1 if plane.size <= _SMALL else len(parts)

    def counted() -> Generator[Piece, None, None]:
        done = 0
        with closing(spread(partial(_compute, plane), iter(parts), useful, executor, workers)) as pieces:
            for piece in pieces:
                done += len(piece.cells)
                if progress:
                    progress(done, plane.size)
                yield piece

    with one_thread():
        return TemplateBank(plane, counted())


def _compute(plane: Plane, cells: range) -> Piece:
    with one_thread():
        return plane.compute(cells)
