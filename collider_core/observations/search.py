"""Searching a plane of theories: every template fitted to the data, and to draws of noise."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from collider_core.model.checks import whole_number
from collider_core.observations.found import Search
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.noise import checked_seed, unit_noise
from collider_core.observations.plane import Piece, Plane, fit_at
from collider_core.observations.profile import Profile

__all__ = ["Search", "TemplateBank"]

# Enough to place a p-value of 1% to a third of itself.
DRAWS = 1000
_MOST_DRAWS = 1_000_000
# Draws to one product of matrices, which bounds its memory.
_BATCH = 100
# Below this |S/N|, noise may have made the best fit, and mock data made from that say nothing of the regions.
_CLEAR = 6.0
# Enough mocks to measure a coverage of 68% to one part in a hundred.
_MOCKS = 2000


class TemplateBank:
    """The templates of a plane, which can be fitted to any data from its survey or bins. It is picklable.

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
            batches = _noise(self.plane.window.size, draws, "search", seed)
            peaks = np.concatenate([np.abs(noise @ self._directions.T).max(1) for noise in batches])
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
        cell = int(np.nanargmax(snr))
        theory, truths = plane.theory(cell), self._mock_delta_chi2(cell, along[cell]) if snr[cell] >= _CLEAR else None
        profile = Profile(plane, data, np.nan_to_num([along, sigma, sigma * self._fnl]))
        maps = snr, along * sigma, sigma, along * sigma * self._fnl, self._reasons.copy()
        snr, coupling, sigma, fnl, reason = (values.reshape(plane.shape) for values in maps)
        axes = {name: values.copy() for name, values in plane.axes.items()}
        best = fit_at(plane, theory, data)
        skies = data.digest, *checked_draws(draws, seed)
        return Search(axes, snr, coupling, sigma, fnl, reason, theory, best, peaks, profile, truths, skies)

    def _mock_delta_chi2(self, cell: int, snr: float) -> np.ndarray:
        """The Δχ² of `cell` in each of many mocks that hold its signal."""
        signal, found = snr * (self._directions @ self._directions[cell]), []
        for noise in _mock_noise(self.plane.window.size):
            gains = (signal + noise @ self._directions.T) ** 2
            found.append(gains.max(1) - gains[:, cell])
        return np.concatenate(found)


def _noise(size: int, draws: int, *label: str | int) -> Iterator[np.ndarray]:
    """Batches of `draws` rows in all."""
    for start in range(0, draws, _BATCH):
        yield unit_noise(min(_BATCH, draws - start) * size, *label, start).reshape(-1, size)


@lru_cache(maxsize=1)
def _mock_noise(size: int) -> tuple[np.ndarray, ...]:
    return tuple(_noise(size, _MOCKS, "coverage"))


def checked_draws(draws: object, seed: object) -> tuple[int, int]:
    return whole_number("draws", draws, 1, _MOST_DRAWS), checked_seed(seed)
