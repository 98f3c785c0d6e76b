"""What a search found, and what may be said of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from collider_core.model.checks import real_number
from collider_core.model.theory import Theory
from collider_core.observations.fit import Fit, checked_level
from collider_core.observations.profile import Profile

__all__ = ["Chance", "Search", "joint_chance"]

# A region is right if it covers the truth at least this often: twice the error of the count below its level.
_LEAST_COVERAGE = {0.68: 0.66, 0.95: 0.94}
# A grid follows the regions if its best cell is within this Δχ² of the best theory,
_MOST_MISSED = 0.5
# and the smaller region has this many cells for each parameter that varies, multiplied together.
_FEWEST_CELLS = 3


class Chance(NamedTuple):
    """How many of so many draws of noise did as well as the data. `str` says it in words."""

    exceeded: int
    draws: int

    @property
    def p_value(self) -> float:
        """(1 + exceeded)/(1 + draws). If `exceeded` is 0 this is only the least that the draws can show."""
        return (1 + self.exceeded) / (1 + self.draws)

    @property
    def significance(self) -> float:
        """`p_value` as the |S/N| of a single fit that is as rare."""
        return abs(float(ndtri(self.p_value / 2)))

    def __str__(self) -> str:
        draws = f"{self.draws:,} draws of noise did as well"
        if not self.exceeded:
            return f"none of the {draws}"
        return f"global p = {self.p_value:.2g} ({self.significance:.1f}σ): {self.exceeded:,} of {draws}"


@dataclass(frozen=True, eq=False, repr=False)
class Search:
    """The fits of one interaction over a plane. A map has a dimension for each of `axes`, and NaN where no fit exists.

    `refined_theory`, `refined`, the intervals and `cautions` compute more shapes when they are first asked for.

    Attributes:
        axes: the values of each parameter that varies.
        snr: the map of |S/N|, which has no poles.
        coupling: the map of the best coupling, with its sign.
        sigma_coupling: the map of its error.
        fnl: the map of the best f_NL.
        reason: why a cell is NaN, or "".
        theory: the grid's cell with the largest |S/N|. `refined_theory` is the best theory.
        best: that cell's fit, whose errors are at fixed theory.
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
    # Searches that were pickled by release 0.2 have none of these.
    _profile: Profile | None = None
    _mock_delta_chi2: np.ndarray | None = None  # the true theory's Δχ² in each mock of a clear signal
    _skies: tuple[str, int, int] | None = None  # the data's digest, the draws and their seed

    @property
    def mock(self) -> bool:
        """Whether the data are mock."""
        return self.best.mock

    @property
    def _off_grid(self) -> Profile:
        if self._profile is None:
            raise ValueError("this search was stored without its data, so it cannot be refined: run it again")
        return self._profile

    @property
    def refined_theory(self) -> Theory:
        """The best theory within the axes' ranges, found between the cells by climbing from the grid's peaks."""
        return self._off_grid.theory

    @property
    def refined(self) -> Fit:
        """The fit of `refined_theory`. Its errors are at fixed theory; `fnl_interval` allows for the theory."""
        return self._off_grid.fit

    def fnl_interval(self, level: float = 0.68) -> tuple[float, float]:
        """The lowest and highest f_NL at confidence `level`, with the theory free within the axes' ranges.

        This is a profile-likelihood interval, with the Δχ² threshold of one parameter.
        """
        return self._off_grid.interval("fnl", checked_level(level))

    def coupling_interval(self, level: float = 0.68) -> tuple[float, float]:
        """The same for the coupling."""
        return self._off_grid.interval("coupling", checked_level(level))

    @property
    def delta_chi2(self) -> np.ndarray:
        """The map of χ² above its least value on the grid, with the coupling fitted at each theory."""
        return np.nanmax(self.snr) ** 2 - self.snr**2

    @property
    def _varied(self) -> int:
        return sum(len(values) > 1 for values in self.axes.values())

    def threshold(self, level: float) -> float:
        """The Δχ² that bounds the region of confidence `level`, such as 0.95, for the parameters that vary."""
        return float(chdtri(max(1, self._varied), 1 - real_number("level", level, 0, 1)))

    def region(self, level: float) -> np.ndarray:
        """Which theories lie in the region of confidence `level`, by Wilks' theorem. See `region_caveat`."""
        return self.delta_chi2 <= self.threshold(level)

    def coverage(self, level: float) -> float | None:
        """How often `region(level)` holds the truth in mock data like the best cell's; None without a clear signal."""
        threshold = self.threshold(level)
        return None if self._mock_delta_chi2 is None else float(np.mean(self._mock_delta_chi2 <= threshold))

    @property
    def region_caveat(self) -> str:
        """Why the 68% and 95% regions cannot be taken at their word, or "" if they can.

        They can if they cover at least 66% and 94% of the mocks, the best cell is within Δχ² = 0.5 of the best theory,
        the 68% region has at least 3 cells on a line or 9 on a plane, and the best theory is not on an edge.
        """
        guide = "The regions and intervals are only a guide"
        if self._mock_delta_chi2 is None:
            return f"{guide}: with no clear signal, they miss the true theory more often than they say."
        missed = self.refined.delta_chi2 - self.best.delta_chi2
        if missed > _MOST_MISSED or self.region(0.68).sum() < _FEWEST_CELLS**self._varied:
            return "The regions are only a guide: the grid is too coarse for them. Narrow the ranges, or add points."
        for level, least in _LEAST_COVERAGE.items():
            if (covered := self.coverage(level) or 0.0) < least:
                return f"{guide}: the {level:.0%} region holds the truth in {covered:.0%} of mock data like these."
        return f"{guide}: the ranges cut them off." if self._off_grid.at_edge else ""

    @property
    def cautions(self) -> tuple[str, ...]:
        """Every sentence that must be shown with this result: on χ², on the plane's edge, and `region_caveat`."""
        found = list(self.refined.cautions)
        if self._off_grid.at_edge:
            found.append("The best fit is at the edge of the plane, and a better one may lie beyond it.")
        return (*found, self.region_caveat) if self.region_caveat else tuple(found)

    @property
    def exceeded(self) -> int:
        """How many draws of noise did as well as the data, on the same grid."""
        return int((self.noise_peaks >= np.nanmax(self.snr)).sum())

    @property
    def _chance(self) -> Chance:
        return Chance(self.exceeded, len(self.noise_peaks))

    @property
    def p_value(self) -> float:
        """The chance that noise alone gives as large an |S/N| somewhere on the plane: (1 + exceeded)/(1 + draws).

        If `exceeded` is 0 this is only the least that the draws can show, and no bound. Quote `chance`.
        """
        return self._chance.p_value

    @property
    def significance(self) -> float:
        """`p_value` as the |S/N| of a single fit that is as rare."""
        return self._chance.significance

    @property
    def chance(self) -> str:
        """The global p-value in words, or that none of the draws did as well."""
        return str(self._chance)

    def __repr__(self) -> str:
        cell = f"best cell of {np.isfinite(self.snr).sum()}: {_rounded(self.theory)}, |S/N| = {abs(self.best.snr):.2f}"
        if self._profile is None:
            return f"{cell}\nat that fixed theory, {self.best}\n{self.chance}"
        low, high = self.fnl_interval()
        lines = [
            f"best theory: {_rounded(self.refined_theory)}",
            f"allowing for the theory, f_NL = {self.refined.fnl:.4g}, from {low:.4g} to {high:.4g} at 68%",
            f"at fixed theory, {self.refined.summary}",
            cell,
            self.chance,
        ]
        return "\n".join([*lines, *self.cautions])


def _rounded(theory: Theory) -> str:
    return ", ".join(f"{name} = {value:.5g}" for name, value in theory.parameters.items())


def joint_chance(searches: Iterable[Search]) -> Chance:
    """The chance that noise alone does as well in any of `searches` as the data did in the best of them.

    They must be of the same data, with the same `draws` and `seed`, so that each draw is one sky for all of them.
    """
    given = list(searches) if isinstance(searches, Iterable) else [searches]
    skies = {one._skies if isinstance(one, Search) else None for one in given}
    if len(skies) != 1 or None in skies:
        raise ValueError("a joint chance needs a list of searches of the same data, with the same draws and seed")
    peaks = np.max([one.noise_peaks for one in given], axis=0)
    return Chance(int((peaks >= max(np.nanmax(one.snr) for one in given)).sum()), len(peaks))
