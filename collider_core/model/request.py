"""What a method is asked to compute, checked."""

import math
from typing import Generic, NamedTuple, TypeVar

from collider_core.model.checks import flag, real_number
from collider_core.model.errors import NormalizationError
from collider_core.model.operators import OPERATORS
from collider_core.model.spectrum import AnyTheory, Spectrum

# The promised accuracy: relative to the shape's local envelope, and relative on A.
ACCURACY = 1e-8
# For a Spectrum, relative on the A of each frequency.
SIGNALS_ACCURACY = 1e-7
# The measured Δζ² on CMB scales.
POWER = 2.1e-9
# The default squeezed cut-off, about the range of scales in the CMB. Without one, the local template's norm and a
# light field's largest value diverge.
KAPPA_MIN = 1e-3

_Theory = TypeVar("_Theory", bound=AnyTheory)


def checked_power(power: float) -> float:
    return real_number("power", power, 1e-100, 1.0)


class Request(NamedTuple, Generic[_Theory]):
    """Σ coupling × S·Δζ / ρ^`rho_power`, divided by its equilateral value if `normalize`.

    For a Spectrum `rho_power` is 0.
    """

    theory: _Theory
    couplings: dict[str, float]
    rho_power: int
    normalize: bool

    def check_norm(self, equilateral: float, envelope: float, cancelled: bool = False) -> None:
        """Raise where S(1,1,1) is zero to the promised accuracy, or since the terms of a sum have `cancelled`."""
        if abs(equilateral) > ACCURACY * envelope and not cancelled:
            return
        if not any(self.couplings.values()):
            cause = "every coupling is zero"
        elif cancelled:
            cause = "the terms cancel at every triangle, as those of a field redefinition do"
        elif not envelope and isinstance(self.theory, Spectrum):
            cause = "a vertex with a field that does not mix, as at rho = 0, does not reach the curvature"
        elif not envelope:
            cause = "at rho = 0 a vertex with σ does not reach the curvature"
        else:
            cause = "it changes sign here"
        raise NormalizationError(
            f"S(1,1,1) vanishes for {' + '.join(self.couplings)} at {self.theory}: {cause}, "
            "so there is no normalised shape; use normalize=False"
        )


def request(theory: AnyTheory, couplings: dict[str, float], normalize: bool) -> Request:
    """The request for checked `couplings`, whose keys are those of cubic operators."""
    if not flag("normalize", normalize):
        return Request(theory, couplings, 0, False)
    # Factors that cancel in the ratio are left out, so that no ρ > 0 and no coupling is too small.
    # A power of two divides both floats and fractions exactly.
    scale = 2.0 ** math.frexp(max(map(abs, couplings.values())))[1]
    power = 0
    if not isinstance(theory, Spectrum) and theory.rho:
        power = min(OPERATORS[key].rho_power for key in couplings)
    return Request(theory, {key: value / type(value)(scale) for key, value in couplings.items()}, power, True)
