"""Running a scan, from its plan to its dataset."""

import math
import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.operators import INTERACTIONS, Spec
from collider_core.model.request import POWER
from collider_core.model.spectrum import Field
from collider_core.observables.perturbativity import warn
from collider_core.observations.goodness import cautions
from collider_core.observations.measurement import Measurement
from collider_core.observations.survey import Survey
from collider_core.tools.pool import checked_workers, one_thread
from collider_core.tools.scan.checkpoint import Checkpoint, CheckpointError
from collider_core.tools.scan.dataset import labelled
from collider_core.tools.scan.plan import Cell, plan
from collider_core.tools.scan.workers import results
from collider_core.tools.tables.write import RELEASE

if TYPE_CHECKING:
    import xarray


def scan(
    *,
    m2: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    mu_eff: ArrayLike | None = None,
    cs: ArrayLike = 1.0,
    c: ArrayLike = 1.0,
    further: Iterable[Field] = (),
    quantities: str | Iterable[str] = ("amplitude", "fnl"),
    interactions: Spec | Iterable[Spec] = INTERACTIONS,
    power: float = POWER,
    survey: str | Survey = "planck",
    data: Measurement | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> "xarray.Dataset":
    """`quantities` (keys of QUANTITIES) over a grid of theories. A list of values is an axis; a number is fixed.

    Each variable of the result has the dimensions `interaction` and the axes. A cell without a value is NaN,
    and the variable `reason` says why. `interactions` lists keys, sums or Interactions. `power` is the measured
    Δζ², for f_NL and for the couplings of "symmetry". A sum is labelled by its couplings. An Interaction of your own is
    labelled by its key if that is a new word, and `attrs["interactions"]` then says what it stands for.

    `quantities` may also hold keys of SURVEY_QUANTITIES: forecasts for `survey`, and the |S/N| of a fit to `data`.
    The attributes `forecast_for` and `fitted_to` name them, and the best fit's χ² is checked as `fit` checks it.
    FOUR_POINT_QUANTITIES has t_NL and the collapsed amplitude; a scan of those alone takes quartic operators too.

    With a speed `c` for the first field, or with `further` fields, which stay fixed, each cell is a Spectrum. Its
    `mu_eff` is that of the first field alone. For several fields "amplitude" gives the variables `amplitude_1`,
    `amplitude_2`, … and `frequency_1`, …, one for each mode from the lightest, and "phase" likewise.

    The work runs on `workers` processes (default: all cores), or on `executor`, where `workers` bounds the
    tasks in flight. Each process has one BLAS thread, and exits when its parent does. Inside a `multiprocessing.Pool`
    or a Dask worker, which may have no children, the scan runs in place. Theories are solved one at a time, since their
    lattices differ in size and solving the legs is less than half of a cell's cost.

    Finished cells are kept in the file `checkpoint`, and the same call resumes from it; a different scan, survey or
    measurement is refused. A cell with an unforeseen error is tried again on resuming. A fault of the machine, such as
    MemoryError or a dead worker, stops the scan and is never stored.
    `progress(done, total)` is called as cells finish; if it raises, the scan stops.
    Couplings that are too large for the tree level give one PerturbativityWarning, at the end.

    >>> result = scan(m2=1.25, mu_eff=[2, 3], interactions="pidot3")
    >>> round(result.amplitude.sel(interaction="pidot3", mu_eff=3).item(), 5)
    2.71512
    """
    parameters = {"m2": m2, "rho": rho, "mu_eff": mu_eff, "cs": cs, "c": 1.0 if c is None else c}
    job = plan(parameters, interactions, quantities, power, survey, data, further)
    workers = checked_workers(executor, workers)
    total = math.prod(job.shape)
    values = np.empty((len(job.quantities), len(job.interactions), total))
    reasons = np.empty(values.shape[1:], object)
    missing, done = np.ones(total, bool), 0
    doubts: set[str] = set()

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
        stack.enter_context(one_thread())
        store = None if checkpoint is None else stack.enter_context(closing(Checkpoint(Path(checkpoint), job)))
        record(store.finished() if store else {})
        try:
            for cells, found in stack.enter_context(
                closing(results(job, np.flatnonzero(missing).tolist(), executor, workers))
            ):
                if store:
                    store.add(cells)
                doubts.update(found)
                record(cells)
        except BaseException as error:
            if store and not isinstance(error, CheckpointError):
                error.add_note(f"{done} of {total} cells are kept in {str(checkpoint)!r}: the same call resumes.")
            raise
    for doubt in sorted(doubts):
        warn(f"in some or all cells, {doubt}")
    if job.data:
        _warn_of_bad_errors(job.data, values[job.quantities.index("snr")])
    return labelled(job, values, reasons, computed_by=RELEASE, **job.sources)


def _warn_of_bad_errors(data: Measurement, snr: np.ndarray) -> None:
    """A scan keeps no χ², so that of its best fit is judged here."""
    if np.isfinite(snr).any():
        chi2 = max(float(data.whitened @ data.whitened - np.nanmax(snr) ** 2), 0.0)
        for sentence in cautions(chi2, data.window.size - 1, data.window):
            warnings.warn(f"for the scan's best fit: {sentence}", stacklevel=3)
