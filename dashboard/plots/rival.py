"""The single particle that a survey would most easily take for two."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from collider_core import (
    SURVEYS,
    AccuracyError,
    Forecast,
    Spectrum,
    Theory,
    fit_theory,
    forecast_theory,
    mock_measurement,
    perturbativity,
    template,
)
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.pair import Pair
from dashboard.work.later import need

# Two shapes are told apart once the better fit gains this much χ², which is three error bars.
DELTA_CHI2 = 9
# Mock data this loud are the signal alone, to the digits that are shown.
_NOISELESS = 1e9
# The search refines the best few cells of a grid of this size, and also the theory without χ.
_GRID, _STARTS, _STEPS = 9, 2, 80
_MARGIN = 3


class Rival(NamedTuple):
    """`unmatched` is the share of the pair's (S/N)² that `theory` leaves, with its coupling fitted."""

    theory: Theory
    unmatched: float
    forecast: Forecast  # of the pair
    perturbative: bool  # whether the pair is, at the coupling that tells them apart
    survey: str
    choice: Choice

    @property
    def snr(self) -> float:
        """The pair's S/N at which the survey tells them apart."""
        return math.sqrt(DELTA_CHI2 / self.unmatched) if self.unmatched else math.inf


def _rival(spectrum: Spectrum, alone: Theory, choice: Choice, survey: str) -> Rival:
    forecast = forecast_theory(spectrum, choice.spec, survey)
    signal = mock_measurement(survey, template(spectrum, choice.spec, normalize=False), snr=_NOISELESS)

    def theory_at(point: np.ndarray) -> Theory:
        """From ρ and m_eff, in which the ridges of good fits are nearly straight."""
        rho, m_eff = map(float, point)
        return Theory(m2=m_eff**2 - rho**2, rho=abs(rho), cs=spectrum.cs)

    def unmatched(point: np.ndarray) -> float:
        try:
            return fit_theory(theory_at(point), choice.spec, signal).chi2 / _NOISELESS**2
        except (ValueError, AccuracyError):
            return 1.0

    mixing = math.hypot(*(field.rho for field in spectrum.fields)) + _MARGIN
    mass = min(math.sqrt(spectrum.eigenvalues[-1]) + _MARGIN, SURVEYS[survey].mu_max)
    grid = map(np.array, product(np.linspace(0.2, mixing, _GRID), np.linspace(1, mass, _GRID)))
    starts = [np.array([alone.rho, math.sqrt(alone.m_eff2)]), *sorted(grid, key=unmatched)[:_STARTS]]
    options = {"maxfev": _STEPS, "xatol": 2e-3, "fatol": 1.0}
    best = min(
        (minimize(unmatched, at, method="Nelder-Mead", options=options) for at in starts), key=lambda one: one.fun
    )
    found = Rival(theory_at(best.x), float(best.fun), forecast, False, survey, choice)
    largest = perturbativity(spectrum, choice.spec).largest * found.snr * forecast.sigma_coupling
    return found._replace(perturbative=largest < 1)


def rival(pair: Pair, choice: Choice, survey: str) -> Rival:
    return need(_rival, pair.spectrum, pair.theory, choice, survey, reason="Searching…")
