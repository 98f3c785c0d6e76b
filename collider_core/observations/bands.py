"""A measurement as a few broad bands in κ, which can be drawn. Single bins are too noisy, and too anticorrelated.

With H the hat functions in ln κ at the knots, the bands are (HᵀC⁻¹H)⁻¹HᵀC⁻¹d. Here κ is the shortest side over the
longest, and each band takes in triangles of every fold. A theory is passed through the same projection.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_array, real_number
from collider_core.model.operators import Spec
from collider_core.model.request import POWER
from collider_core.model.spectrum import AnyTheory
from collider_core.observations.fit import Fit, fitted
from collider_core.observations.margin import Shapes, margin_of
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.shapes import Shape, Window, respond, respond_to_theory

__all__ = ["BandFit", "Bands"]

# About an octave apart where the CMB has weight, which shows an oscillation up to μ_eff = π/ln 2.
_KNOTS = np.array([0.001, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1.0])
# Bins that span a narrow range still get this many bands.
_FEWEST = 5
_MOST = 200
# Hats of length 1 with a combination shorter than this are not all measured.
_MEASURED = 1e-4
# A correlation of neighbours that would mislead the eye.
_NOTABLE = 0.2


@dataclass(frozen=True, eq=False)
class BandFit:
    """A theory's best fit, as bands.

    Attributes:
        values: f_NL·S in each band, with any shapes that were marginalised over at their own best amplitudes.
        fit: the fit to all the data, with its χ².
        kept: the share of the theory's (S/N)² that the bands keep. If it is small, they cannot show this theory.
    """

    values: np.ndarray
    fit: Fit
    kept: float


class Bands:
    """The bands of any measurement: real, a user's, or a survey's mock. It is picklable.

    Args:
        data: from `fetch_measurement`, `load_measurement` or `mock_measurement`.
        knots: the κ of each band, rising. By default there are up to eight, in the range that the data cover.

    Attributes:
        data: the measurement.
        kappa: the knots.
        values: the measured f_NL·S in each band.
        errors: their standard deviations.
        covariance: their covariance.
    """

    def __init__(self, data: Measurement, knots: ArrayLike | None = None) -> None:
        self.data = require_measurement(data)
        self.kappa = _default_knots(data.window) if knots is None else _checked_knots(data.window, knots)
        self._basis, triangle = np.linalg.qr(_hats(data.window, self.kappa))
        self._to_bands = np.linalg.inv(triangle)
        self.values = self._projected(data.whitened)
        self.covariance = self._to_bands @ self._to_bands.T
        self.errors = np.sqrt(np.diag(self.covariance))

    def _projected(self, whitened: np.ndarray) -> np.ndarray:
        return self._to_bands @ (whitened @ self._basis)

    @property
    def note(self) -> str:
        """A sentence to show with the error bars if neighbours are correlated, or else ""."""
        neighbours = np.diag(self.covariance, 1) / (self.errors[1:] * self.errors[:-1])
        if np.abs(neighbours).max(initial=0) < _NOTABLE:
            return ""
        span = " to ".join(
            dict.fromkeys(f"{end:.1f}".replace("-", "−") for end in (neighbours.min(), neighbours.max()))
        )
        return f"Neighbouring bands overlap and are correlated by {span}, so judge a fit by its χ², not by eye."

    def project(self, s: Shape, fnl: float = 1.0, *, normalize: bool = True) -> np.ndarray:
        """The bands that the shape `s` would give at this `fnl`, without noise. The arguments are as for `fit`."""
        response = respond(self.data.window, s)
        return real_number("fnl", fnl) * response.per_fnl(normalize) * self._projected(response.direction)

    def fit_theory(
        self, theory: AnyTheory, interaction: Spec, *, marginalize: Shapes = (), power: float = POWER
    ) -> BandFit:
        """`fit_theory` of all the data, and that fit as bands."""
        window = self.data.window
        response, margin = respond_to_theory(window, theory, interaction, power), margin_of(window, marginalize)
        found = fitted(response, self.data, True, margin)
        own = margin.apart(response).direction
        left = margin.outside(self.data.whitened) - (own @ self.data.whitened) * own
        kept = response.direction @ self._basis
        return BandFit(self._projected(self.data.whitened - left), found, float(kept @ kept))

    def __repr__(self) -> str:
        return f"<{len(self.kappa)} bands of {self.data.label}>"


def _kappa(window: Window) -> np.ndarray:
    """Of each triangle, before the tilt."""
    return window.sides[2] ** (3 / (4 - window.n_s))


def _hats(window: Window, knots: np.ndarray) -> np.ndarray:
    """The signal of each hat; shape (datum, knot). The first and last hats stay at 1 beyond their knots."""
    at = np.log(_kappa(window))
    return window.weigh(np.transpose([np.interp(at, np.log(knots), row) for row in np.eye(len(knots))]))


def _unmeasured(window: Window, knots: np.ndarray) -> int | None:
    """A knot that the data cannot tell from the others, if there is one."""
    hats = _hats(window, knots)
    hats /= np.linalg.norm(hats, axis=0).clip(np.finfo(float).tiny)
    squares, combinations = np.linalg.eigh(hats.T @ hats)
    return int(np.abs(combinations[:, 0]).argmax()) if squares[0] < _MEASURED**2 else None


def _default_knots(window: Window) -> np.ndarray:
    distinct = np.unique([float(f"{kappa:.12g}") for kappa in _kappa(window)])
    if len(distinct) <= len(_KNOTS):
        knots = distinct
    else:
        first = max(int(np.searchsorted(_KNOTS, distinct[0], "right")) - 1, 0)
        knots = _KNOTS[first : np.searchsorted(_KNOTS, distinct[-1]) + 1]
        if len(knots) < _FEWEST:
            knots = np.geomspace(distinct[0], distinct[-1], _FEWEST)
    while (index := _unmeasured(window, knots)) is not None:
        knots = np.delete(knots, index)
    return knots.copy()


def _checked_knots(window: Window, given: ArrayLike) -> np.ndarray:
    knots = np.array(real_array("knots", given, 0))
    if knots.ndim != 1 or not 1 <= len(knots) <= _MOST or (np.diff(knots) <= 0).any() or knots[-1] > 1:
        raise ValueError(f"knots must be a flat list of 1 to {_MOST} values of kappa, rising, and at most 1")
    if (index := _unmeasured(window, knots)) is not None:
        raise ValueError(f"the data do not measure a band at kappa = {knots[index]:.4g}: leave that knot out")
    return knots
