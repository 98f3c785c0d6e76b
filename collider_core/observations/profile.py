"""The best theory between a plane's cells, and intervals that allow for not knowing the theory."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from collider_core.model.theory import Theory
from collider_core.observations.fit import Fit
from collider_core.observations.measurement import Measurement
from collider_core.observations.plane import Plane, fit_at, signal_at

# The climb starts from this many of the grid's peaks. A narrow ridge shows as a row of them, and the highest need
# not be the nearest to its maximum.
_STARTS = 6
# Steps for derivatives, as a share of each axis: far above the shapes' error of 1e-8, and far below their features.
_STEP = 1e-6
# The most iterations of one climb. Each computes about three shapes.
_ITERATIONS = 40
# A climb to an interval's end stops when it gains less than this share of the error at fixed theory.
_SETTLED = 1e-4


class Trial(NamedTuple):
    """One theory's fit. Each amplitude is its unit times the signal along the template; zeros mean no fit."""

    along: float
    coupling: float
    fnl: float


class Profile:
    """χ² over the box that a plane spans, with the coupling fitted at each theory. Nothing is computed until asked.

    A point is an array with a number from 0 to 1 for each parameter that varies. `grid` has a row for each field of
    a Trial, and a column for each cell.
    """

    def __init__(self, plane: Plane, data: Measurement, grid: np.ndarray) -> None:
        self._plane, self._data, self._grid = plane, data, grid
        self._names = [name for name, values in plane.axes.items() if len(values) > 1]
        self._low, self._high = (np.array([end(plane.axes[name]) for name in self._names]) for end in (min, max))
        self._intervals: dict[tuple[str, float], tuple[float, float]] = {}

    @cached_property
    def theory(self) -> Theory:
        """The theory with the least χ²."""
        return Theory(**self._parameters_at(self._maxima[0][0]))

    @cached_property
    def fit(self) -> Fit:
        return fit_at(self._plane, self.theory, self._data)

    @property
    def at_edge(self) -> bool:
        """Whether that theory lies on the box's boundary."""
        point = self._maxima[0][0]
        return bool((np.minimum(point, 1 - point) < 1e3 * _STEP).any())

    def interval(self, amplitude: str, level: float) -> tuple[float, float]:
        """The values of `amplitude`, a field of Trial, that some theory fits within the Δχ² of one parameter."""
        if (amplitude, level) not in self._intervals:
            floor = self._maxima[0][1].along ** 2 - float(chdtri(1, 1 - level))
            self._intervals[amplitude, level] = (-self._end(amplitude, -1, floor), self._end(amplitude, 1, floor))
        return self._intervals[amplitude, level]

    def _point_of(self, cell: int) -> np.ndarray:
        parameters = self._plane.parameters(cell)
        return (np.array([parameters[name] for name in self._names]) - self._low) / (self._high - self._low)

    def _parameters_at(self, point: np.ndarray) -> dict[str, float]:
        values = np.clip(self._low + point * (self._high - self._low), self._low, self._high)
        return self._plane.parameters(0) | dict(zip(self._names, values.tolist(), strict=True))

    def _try(self, point: np.ndarray) -> tuple[Trial, np.ndarray]:
        """The fit at `point`, and what it leaves of the data."""
        direction, snr, fnl, _ = signal_at(self._plane, self._parameters_at(point))
        along = float(direction @ self._data.whitened)
        trial = Trial(along, 1 / snr, fnl / snr) if snr else Trial(0.0, 0.0, 0.0)
        return trial, self._data.whitened - along * direction

    def _peaks(self) -> list[int]:
        """The highest cells that no neighbour exceeds."""
        from scipy.ndimage import maximum_filter  # slow to import, like scipy.optimize below

        order = np.ix_(*(np.argsort(values) for values in self._plane.axes.values()))
        cells = np.arange(self._plane.size).reshape(self._plane.shape)[order]
        height = np.where(self._grid[1] > 0, np.abs(self._grid[0]), -1)[cells]
        peaks = (height == maximum_filter(height, 3, mode="nearest")) & (height >= 0)
        return cells[peaks][np.argsort(-height[peaks], kind="stable")][:_STARTS].tolist()

    @cached_property
    def _maxima(self) -> list[tuple[np.ndarray, Trial]]:
        """Where the climb from each peak ends, the best first."""
        found = [self._maximize(self._point_of(cell)) for cell in self._peaks()]
        return sorted(found, key=lambda maximum: -abs(maximum[1].along))

    def _maximize(self, start: np.ndarray) -> tuple[np.ndarray, Trial]:
        from scipy.optimize import least_squares

        tried = [(start, self._try(start)[0])]

        def residual(shifted: np.ndarray) -> np.ndarray:
            trial, left = self._try(shifted - 1)
            tried.append((shifted - 1, trial))
            return left

        if self._names:  # shifted by 1, because the solver's steps are relative
            least_squares(residual, start + 1, bounds=(1, 2), diff_step=_STEP, ftol=1e-10, max_nfev=_ITERATIONS)
        return max(tried, key=lambda entry: abs(entry[1].along))

    def _end(self, amplitude: str, sign: int, floor: float) -> float:
        """The largest `sign` × amplitude that lowers χ² by `floor` or more, at any theory."""
        row = Trial._fields.index(amplitude)

        def reach(trials: np.ndarray) -> np.ndarray:
            along, unit = trials[0], trials[row]
            room = along**2 - floor
            return np.where(
                (room >= 0) & (trials[1] > 0), sign * unit * along + abs(unit) * np.abs(room) ** 0.5, -np.inf
            )

        # The region may have many parts, so start from the best theory, and from the outermost cell and maximum.
        maxima = np.transpose([trial for _, trial in self._maxima])
        starts = [self._maxima[index][0] for index in {0, int(reach(maxima).argmax())}]
        if np.isfinite(reach(self._grid).max()):
            starts.append(self._point_of(int(reach(self._grid).argmax())))
        tried: dict[bytes, Trial] = {}

        def trial_at(point: np.ndarray) -> Trial:
            if (key := point.tobytes()) not in tried:
                tried[key] = self._try(point)[0]
            return tried[key]

        for start in starts:
            _approach_end(trial_at, start, row, sign, floor)
        return float(reach(np.transpose(list(tried.values()))).max())


def _approach_end(
    trial_at: Callable[[np.ndarray], Trial], start: np.ndarray, row: int, sign: int, floor: float
) -> None:
    """Try theories from `start` towards an interval's end. The last unknown is the amplitude's pull, in its errors."""
    from scipy.optimize import minimize

    first = trial_at(start)
    if not start.size or not first[row]:
        return
    # In these units a step of 1 changes χ² by about 1, since the errors on a theory go as 1/(S/N).
    scale = 1 / (10 * max(abs(first.along), 1))

    def at(unknowns: np.ndarray) -> Trial:
        return trial_at(np.clip(start + scale * unknowns[:-1], 0, 1))

    def shortfall(unknowns: np.ndarray) -> float:
        trial = at(unknowns)
        return -sign * trial[row] * (trial.along + unknowns[-1]) / abs(first[row])

    def room(unknowns: np.ndarray) -> float:
        return at(unknowns).along ** 2 - unknowns[-1] ** 2 - floor

    pull = math.copysign(math.sqrt(max(first.along**2 - floor, 0)), sign * first[row])
    minimize(
        shortfall,
        np.append(np.zeros(start.size), pull),
        method="SLSQP",
        bounds=[*zip(-start / scale, (1 - start) / scale, strict=True), (None, None)],
        constraints={"type": "ineq", "fun": room},
        options={"maxiter": _ITERATIONS, "eps": 100 * _STEP, "ftol": _SETTLED},
    )
