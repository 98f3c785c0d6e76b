"""A shape as forecasts and fits take it, and its response: the signal that it leaves in data with unit noise.

A shape with S(1,1,1) = 1 stands for B_ζ = (18/5) f_NL (P₁P₂P₃)^{2/3} S(k₁^p, k₂^p, k₃^p), with p = (4 − n_s)/3.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from collider_core.model.checks import flag, real_array, real_number
from collider_core.model.errors import NormalizationError
from collider_core.model.operators import Spec, couplings_of
from collider_core.model.precision import isolated
from collider_core.model.request import ACCURACY, POWER, checked_power
from collider_core.model.spectrum import AnyTheory, field_count
from collider_core.observables.bispectrum import shape
from collider_core.observables.perturbativity import collected_warnings
from collider_core.observations.standard import TEMPLATES, standard_template

# The tilt of Planck's 2018 best fit.
N_S = 0.9660499

Shape = str | Callable[[Any, Any, Any], Any]

# A plain function is also tried at these two scales, on these triangles: the CMB spans about that range of momenta.
_SCALES = np.array([3.1e-2, 7.3])
_TRIALS = np.array([[1.0, 1.0, 1.0], [1.0, 0.83, 0.61], [1.0, 0.97, 0.11]]).T
# It may differ there by this much of its size, as a table in single precision would.
_SCALE_TOLERANCE = 1e-4


def checked_tilt(n_s: object) -> float:
    """Below n_s = 0.92 the tilt takes folded triangles more than 2% outside the triangle inequality."""
    return real_number("n_s", n_s, 0.92, 1.2)


def tilted(sides: np.ndarray, n_s: float) -> np.ndarray:
    """The momenta at which S is read for the triangles `sides`."""
    return sides ** ((4 - n_s) / 3)


class Window(ABC):
    """What a survey, or a set of bins, sees of a shape. Windows are equal if their digests are."""

    digest: str
    n_s: float  # the tilt
    sides: np.ndarray  # where it reads a shape: tilted momenta k₁ ≥ k₂ ≥ k₃, with shape (3, triangle)
    simulations: int | None = None  # how many its covariance was estimated from, if that is known

    @property
    @abstractmethod
    def size(self) -> int:
        """How many independent numbers it measures."""

    @abstractmethod
    def whiten(self, values: np.ndarray) -> np.ndarray:
        """A shape's `values` at `sides`, as `size` numbers in units of their noise."""

    def weigh(self, values: np.ndarray) -> np.ndarray:
        """`whiten` for each column of `values`, with no check that the window resolves them."""
        return self.whiten(values)

    def admit(self, theory: AnyTheory) -> None:  # noqa: B027
        """Raise if `theory` is beyond the stated range. By default none is."""

    def __eq__(self, other: object) -> bool:
        return self.digest == other.digest if isinstance(other, Window) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.digest)


class Response(NamedTuple):
    """The signal of a shape as given is `strength` × `direction`. Nothing here has a pole where S(1,1,1) = 0."""

    direction: np.ndarray  # of length one, or zero if nothing is seen
    strength: float
    equilateral: float  # S(1,1,1) as given, or exactly 0 where it vanishes to the methods' accuracy
    # For a theory, `strength` and `equilateral` times this belong to the bispectrum at unit coupling.
    per_coupling: float | None = None

    def seen(self) -> "Response":
        """This response, unless it is zero."""
        if not self.strength:
            raise NormalizationError(
                "the shape is zero on every triangle that is measured, so it has no amplitude. "
                "A theory's is zero if every coupling is, or if rho = 0 and every vertex has a σ"
            )
        return self

    def fnl_unit(self, normalize: bool) -> float:
        """f_NL for each unit of the shape as given."""
        return self.equilateral if flag("normalize", normalize) else 1.0

    def per_fnl(self, normalize: bool) -> float:
        """The signal along `direction` at f_NL = 1."""
        unit = self.seen().fnl_unit(normalize)
        if not unit:
            raise NormalizationError(
                "S(1,1,1) vanishes, so this shape has no f_NL. With normalize=False it is taken as it is given; "
                "for a theory, forecast_theory gives the error on the coupling"
            )
        return self.strength / unit


def theory_of(given: Shape) -> tuple[AnyTheory, Spec, bool] | None:
    """If `given` is a `template`: its theory, its interaction, and whether it is normalised."""
    if (
        isinstance(given, partial)
        and given.func is shape
        and len(given.args) == 2
        and set(given.keywords) <= {"normalize"}
    ):
        return given.args[0], given.args[1], given.keywords.get("normalize", True)
    return None


def respond(window: Window, given: Shape, power: float = POWER) -> Response:
    """The response to a name in TEMPLATES, a `template`, or any function of three momenta."""
    power = checked_power(power)
    if known := theory_of(given):
        response = respond_to_theory(window, known[0], known[1], power)
        return _normalized(response) if known[2] else response
    sides = np.column_stack([np.ones(3), window.sides])
    if callable(given):
        values = values_of(given, sides)
        _check_scale_invariance(given, np.abs(values).max())
        return _response(window, values)
    if not isinstance(given, str) or given not in TEMPLATES:
        raise ValueError(
            f"s = {given!r} is not a shape: use template(theory, interaction), a function of three momenta, "
            f"or one of {', '.join(TEMPLATES)}"
        )
    return _response(window, standard_template(given, *sides))


def respond_to_theory(window: Window, theory: AnyTheory, interaction: Spec, power: float = POWER) -> Response:
    """The response to S·Δζ per unit coupling. The sum is a template, whose size is fitted, so it gives no warning."""
    couplings, power = couplings_of(interaction, fields=field_count(theory)), checked_power(power)
    window.admit(theory)
    k1, k2, k3 = np.column_stack([np.ones(3), window.sides])
    with collected_warnings():
        values = np.asarray(shape(theory, couplings, k1, k2, k3, normalize=False, power=power))
    return _response(window, values)._replace(per_coupling=10 / 9 / math.sqrt(power))


def _normalized(response: Response) -> Response:
    direction, _, equilateral, per_coupling = response
    signal = response.per_fnl(True)
    return Response(math.copysign(1, signal) * direction, abs(signal), 1.0, (per_coupling or 0) * equilateral)


@isolated
def _response(window: Window, values: np.ndarray) -> Response:
    """`values` are S(1,1,1), and then S at the window's triangles."""
    largest = float(np.abs(values).max())
    if not largest:
        return Response(np.zeros(window.size), 0.0, 0.0)
    signal = window.whiten(values[1:] / largest)  # scaled, so that no square overflows or underflows
    length = float(np.linalg.norm(signal))
    # No shape grows faster than k₁/k₃, so this is its size near the equilateral point.
    envelope = np.abs(values[1:] * window.sides[2] / window.sides[0]).max()
    equilateral = float(values[0]) if abs(values[0]) > ACCURACY * envelope else 0.0
    return Response(signal / (length or 1), length * largest, equilateral)


def values_of(function: Callable[..., Any], sides: np.ndarray) -> np.ndarray:
    """A user's shape at `sides`, of shape (3, triangle). One that cannot take arrays gets one triangle at a time."""
    try:
        given = function(*sides.copy())
    except (TypeError, ValueError):  # as `math.sqrt`, `max` and `if` raise
        given = None
    values = real_array("the shape", [function(*one) for one in sides.T.tolist()] if given is None else given)
    if values.shape not in ((), sides.shape[1:]):
        raise ValueError(
            f"the shape gave an array of shape {values.shape} for {sides.shape[1]} triangles: "
            "it must take three arrays of momenta, and give one number for each triangle"
        )
    return np.broadcast_to(values, sides.shape[1:])


def _check_scale_invariance(function: Callable[..., Any], largest: float) -> None:
    small, large = (values_of(function, scale * _TRIALS) for scale in _SCALES)
    if np.abs(small - large).max() > _SCALE_TOLERANCE * np.abs([small, large]).max() + ACCURACY * largest:
        raise ValueError(
            "the shape changes when all three momenta are scaled together, but it must depend on their ratios alone. "
            "Give S = (k₁k₂k₃)² B without the tilt, which is added here"
        )
