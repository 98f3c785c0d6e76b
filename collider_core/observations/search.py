"""Searching a plane of theories: the best fit, its confidence regions, and how often noise alone does as well."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtri

from collider_core.model.checks import real_number, whole_number
from collider_core.model.theory import Theory
from collider_core.observations.fit import Fit, fit_theory
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.noise import checked_seed, unit_noise
from collider_core.observations.plane import Piece, Plane

__all__ = ["Search", "TemplateBank"]

# Enough to place a p-value of 1% to a third of itself.
DRAWS = 1000
_MOST_DRAWS = 1_000_000
# Draws to one product of matrices, which bounds its memory.
_BATCH = 100


@dataclass(frozen=True, eq=False, repr=False)
class Search:
    """The fits of one interaction over a plane. A map has a dimension for each of `axes`, and NaN where no fit exists.

    Attributes:
        axes: the values of each parameter that varies.
        snr: the map of |S/N|, which has no poles.
        coupling: the map of the best coupling, with its sign.
        sigma_coupling: the map of its error.
        fnl: the map of the best f_NL.
        reason: why a cell is NaN, or "".
        theory: the theory with the largest |S/N|.
        best: its fit.
        noise_peaks: the largest |S/N| over the same plane in each draw of noise alone.
    """

    axes: Mapping[str, np.ndarray]
    snr: np.ndarray
    coupling: np.ndarray
    sigma_coupling: np.ndarray
    fnl: np.ndarray
    reason: np.ndarray
    theory: Theory
    best: Fit
    noise_peaks: np.ndarray

    @property
    def mock(self) -> bool:
        """Whether the data are mock."""
        return self.best.mock

    @property
    def delta_chi2(self) -> np.ndarray:
        """The map of χ² above its least value, with the coupling fitted at each theory."""
        return np.nanmax(self.snr) ** 2 - self.snr**2

    def threshold(self, level: float) -> float:
        """The Δχ² that bounds the region of confidence `level`, such as 0.95, for the parameters that vary."""
        varied = max(1, sum(len(values) > 1 for values in self.axes.values()))
        return float(chdtri(varied, 1 - real_number("level", level, 0, 1)))

    def region(self, level: float) -> np.ndarray:
        """Which theories lie in the region of confidence `level`. It rests on Wilks' theorem, so on a clear signal."""
        return self.delta_chi2 <= self.threshold(level)

    @property
    def exceeded(self) -> int:
        """How many draws of noise did as well as the data. If none did, `p_value` is only an upper limit."""
        return int((self.noise_peaks >= np.nanmax(self.snr)).sum())

    @property
    def p_value(self) -> float:
        """The chance that noise alone gives as large an |S/N| somewhere on the plane: (1 + exceeded)/(1 + draws)."""
        return (1 + self.exceeded) / (1 + len(self.noise_peaks))

    @property
    def significance(self) -> float:
        """`p_value` as the |S/N| of a single fit that is as rare."""
        return abs(float(ndtri(self.p_value / 2)))

    def __repr__(self) -> str:
        at_most, at_least = ("=", "") if self.exceeded else ("≤", "at least ")
        return (
            f"best of {np.isfinite(self.snr).sum()} theories: {self.theory}\n{self.best}\n"
            f"global p {at_most} {self.p_value:.2g} ({at_least}{self.significance:.1f}σ), "
            f"from {len(self.noise_peaks)} draws of noise"
        )


class TemplateBank:
    """The templates of a plane, which serve any data from its survey or bins. It is picklable.

    Args:
        plane: the theories.
        pieces: the result of `plane.compute` for each of `plane.pieces`, in any order.
    """

    def __init__(self, plane: Plane, pieces: Iterable[Piece]) -> None:
        self.plane = plane
        self._directions = np.zeros((plane.size, plane.window.size))
        self._snr, self._fnl = np.zeros((2, plane.size))
        self._reasons = np.full(plane.size, None, object)
        self._last_peaks = (0, 0), np.empty(0)
        for cells, directions, snr, fnl, reasons in pieces:
            rows = slice(cells.start, cells.stop)
            self._directions[rows], self._reasons[rows] = directions, reasons
            self._snr[rows], self._fnl[rows] = snr, fnl
        if missing := self._reasons.tolist().count(None):
            raise ValueError(f"{missing} of the plane's {plane.size} theories are in none of the pieces")
        if not self._snr.any():
            raise ValueError(f"no theory of the plane can be fitted; for the first, {self._reasons[0]}")

    def noise_peaks(self, draws: int = DRAWS, seed: int = 0) -> np.ndarray:
        """The largest |S/N| over the plane in each of `draws` draws of noise. None is the noise of a mock."""
        asked, (known, peaks) = checked_draws(draws, seed), self._last_peaks
        if asked != known:
            size, batches = self.plane.window.size, []
            for start in range(0, draws, _BATCH):
                noise = unit_noise(min(_BATCH, draws - start) * size, "search", seed, start).reshape(-1, size)
                batches.append(np.abs(noise @ self._directions.T).max(1))
            peaks = np.concatenate(batches)
            self._last_peaks = asked, peaks
        return peaks.copy()

    def search(self, data: Measurement, *, draws: int = DRAWS, seed: int = 0) -> Search:
        """Every template fitted to `data`, beside `draws` draws of noise that are chosen by `seed`."""
        plane = self.plane
        if require_measurement(data).window != plane.window:
            raise ValueError(f"these templates were made for another survey, or other bins, than those of {data.label}")
        peaks, along = self.noise_peaks(draws, seed), self._directions @ data.whitened
        fitted = self._snr > 0
        sigma = 1 / np.where(fitted, self._snr, np.nan)
        snr = np.where(fitted, np.abs(along), np.nan)
        theory = plane.theory(int(np.nanargmax(snr)))
        maps = snr, along * sigma, sigma, along * sigma * self._fnl, self._reasons.copy()
        snr, coupling, sigma, fnl, reason = (values.reshape(plane.shape) for values in maps)
        best = fit_theory(theory, plane.couplings, data, power=plane.power)
        axes = {name: values.copy() for name, values in plane.axes.items()}
        return Search(axes, snr, coupling, sigma, fnl, reason, theory, best, peaks)


def checked_draws(draws: object, seed: object) -> tuple[int, int]:
    return whole_number("draws", draws, 1, _MOST_DRAWS), checked_seed(seed)
