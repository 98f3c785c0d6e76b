"""A grid of theories, and the signal that each would leave in a survey's or a measurement's data."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.axes import checked_axes
from collider_core.model.errors import AccuracyError, NormalizationError
from collider_core.model.operators import Spec, couplings_of
from collider_core.model.request import POWER, checked_power
from collider_core.model.theory import Theory
from collider_core.observations.fit import Fit, fitted
from collider_core.observations.margin import NO_MARGIN, Shapes, margin_of
from collider_core.observations.measurement import Measurement, window_of
from collider_core.observations.shapes import respond_to_theory
from collider_core.observations.survey import Survey

__all__ = ["Plane"]

# Theories to a piece: a tenth of a second of work, against a millisecond to send it.
_PIECE = 25
# The templates are held in memory, and this many numbers are 800 MB.
_MOST_NUMBERS = 100_000_000


class Piece(NamedTuple):
    """Consecutive cells of a plane. Where there is no template the numbers are zero, and `reasons` says why."""

    cells: range
    directions: np.ndarray  # shape (cell, window's size)
    snr: np.ndarray  # expected at unit coupling
    fnl: np.ndarray  # at unit coupling
    reasons: list[str]


class Plane:
    """The theories that a search tries. Its pieces may be computed anywhere and in any order; it is picklable.

    Args:
        survey: a key of SURVEYS, a Survey, or a Measurement whose bins and covariance are to be used.
        interaction: a key of OPERATORS, "symmetry", or a mapping from them to couplings.
        m2, rho, mu_eff, cs: two of the first three, and the sound speed. A list is an axis, and a number is fixed.
        marginalize: other shapes to fit beside each theory, in the data and in the draws of noise alike.
        power: the measured Δζ², which turns f_NL into a coupling.
    """

    margin = NO_MARGIN  # for planes that release 0.2 pickled

    def __init__(
        self,
        survey: str | Survey | Measurement,
        interaction: Spec,
        *,
        m2: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        mu_eff: ArrayLike | None = None,
        cs: ArrayLike = 1.0,
        marginalize: Shapes = (),
        power: float = POWER,
    ) -> None:
        self.window, self.couplings, self.power = window_of(survey), couplings_of(interaction), checked_power(power)
        parameters = {"m2": m2, "rho": rho, "mu_eff": mu_eff, "cs": cs}
        self.axes, self.fixed = checked_axes("search", parameters, _MOST_NUMBERS // self.window.size)
        self.shape = tuple(map(len, self.axes.values()))
        self.size = math.prod(self.shape)
        self.margin = margin_of(self.window, marginalize)

    @property
    def pieces(self) -> list[range]:
        """What to give to `compute`."""
        return [range(start, min(start + _PIECE, self.size)) for start in range(0, self.size, _PIECE)]

    def parameters(self, cell: int) -> dict[str, float]:
        """The parameters of a cell, counted as in a flattened map."""
        place = zip(self.axes.items(), np.unravel_index(cell, self.shape), strict=True)
        return self.fixed | {name: float(values[index]) for (name, values), index in place}

    def theory(self, cell: int) -> Theory:
        """The theory of a cell."""
        return Theory(**self.parameters(cell))

    def compute(self, cells: range) -> Piece:
        """One of `pieces`, for `TemplateBank`."""
        directions, snr, fnl, reasons = zip(*(signal_at(self, self.parameters(cell)) for cell in cells), strict=True)
        return Piece(cells, np.array(directions), np.array(snr), np.array(fnl), list(reasons))


def signal_at(plane: Plane, parameters: dict[str, float]) -> tuple[np.ndarray, float, float, str]:
    """One row of a Piece, for any theory."""
    try:
        response = respond_to_theory(plane.window, Theory(**parameters), plane.couplings, plane.power)
        response = plane.margin.apart(response.seen())
    except NormalizationError:
        reason = "the bispectrum is zero"
    except (ValueError, AccuracyError) as error:
        reason = str(error)
    else:
        scale = response.per_coupling or 0.0
        return response.direction, scale * response.strength, scale * response.equilateral, ""
    return np.zeros(plane.window.size), 0.0, 0.0, reason


def fit_at(plane: Plane, theory: Theory, data: Measurement) -> Fit:
    """The fit that the plane makes of any theory."""
    return fitted(respond_to_theory(plane.window, theory, plane.couplings, plane.power), data, True, plane.margin)
