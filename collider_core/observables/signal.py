"""The cosmological collider signal: S(1,1,κ) → A √κ cos(μ_eff ln κ + φ) as κ → 0."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collider_core.methods.lattice import evaluate as lattice
from collider_core.methods.series import evaluate as series
from collider_core.model.checks import real_array
from collider_core.model.errors import NoSignalError
from collider_core.model.operators import Spec
from collider_core.model.precision import to_mpmath
from collider_core.model.theory import Theory
from collider_core.observables.method import check_method, choose
from collider_core.observables.symmetry import request_for

__all__ = ["Signal", "collider_signal"]


@dataclass(frozen=True)
class Signal:
    """The amplitude A ≥ 0, the phase φ in (−π, π] (0 where A is 0), and the frequency μ_eff."""

    amplitude: float
    phase: float
    frequency: float

    def asymptote(self, kappa: ArrayLike) -> Any:
        """A √κ cos(μ_eff ln κ + φ), in double precision."""
        kappa = real_array("kappa", kappa, above=0.0)
        return float(self.amplitude) * np.sqrt(kappa) * np.cos(self.frequency * np.log(kappa) + float(self.phase))


def collider_signal(
    theory: Theory,
    interaction: Spec,
    *,
    normalize: bool = True,
    method: str = "auto",
    digits: int | None = None,
) -> Signal:
    """The oscillation of `shape` in the squeezed limit, read off analytically and never fitted.

    The arguments are those of `shape`. A light field raises NoSignalError.

    >>> signal = collider_signal(Theory(m2=1.25, mu_eff=3), "pidot3")
    >>> round(signal.amplitude, 6), round(signal.phase, 6)
    (2.71512, -1.805268)
    """
    check_method(method, digits)
    asked = request_for(theory, interaction, normalize, digits=digits)
    if not theory.mu_eff:
        raise NoSignalError(
            f"{theory} is a light field (m_eff² = {theory.m_eff2:.6g}, not above 9/4): its squeezed limit is "
            "the power κ^(1/2 − nu_eff) and does not oscillate, so it has no amplitude or phase"
        )
    signal = choose(
        theory,
        method,
        digits,
        lambda: lattice.Lattice(asked).signal(),
        lambda: series.signal(asked, digits),
    )
    if digits is not None:
        real, imag = to_mpmath(np.array([signal.real, signal.imag]), digits)
        return Signal(real.context.hypot(real, imag), real.context.atan2(imag, real), theory.mu_eff)
    amplitude, phase = cmath.polar(complex(signal)) if signal else (0.0, 0.0)
    return Signal(amplitude, math.pi if phase == -math.pi else phase, theory.mu_eff)
