"""The cosmological collider signal: S(1,1,κ) → A √κ cos(μ_eff ln κ + φ) as κ → 0."""

from dataclasses import dataclass
from numbers import Real
from typing import Generic, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from collider_core.methods.lattice import evaluate as lattice
from collider_core.methods.series import evaluate as series
from collider_core.model.checks import real_array
from collider_core.model.digits import to_mpmath
from collider_core.model.errors import NoSignalError
from collider_core.model.operators import Spec
from collider_core.model.precision import isolated
from collider_core.model.request import POWER, SIGNALS_ACCURACY
from collider_core.model.spectrum import AnyTheory, Spectrum, refuse_spectrum
from collider_core.model.theory import Theory
from collider_core.observables.method import check_method, choose, inaccurate
from collider_core.observables.perturbativity import warn_if_too_large
from collider_core.observables.results import polar
from collider_core.observables.symmetry import request_for

__all__ = ["Signal", "collider_signal", "collider_signals"]

# A float, or with `digits` an mpmath number.
_Number = TypeVar("_Number", float, Real)


@dataclass(frozen=True)
class Signal(Generic[_Number]):
    """The amplitude A ≥ 0, the phase φ in (−π, π] (0 where A is 0), and the frequency μ_eff."""

    amplitude: _Number
    phase: _Number
    frequency: float

    @overload
    def asymptote(self, kappa: float) -> float: ...
    @overload
    def asymptote(self, kappa: ArrayLike) -> NDArray[np.float64]: ...
    def asymptote(self, kappa: ArrayLike) -> float | NDArray[np.float64]:
        """A √κ cos(μ_eff ln κ + φ) in double precision, at `kappa` = k₃/k₁ > 0, a number or an array."""
        kappa = real_array("kappa", kappa, above=0.0)
        return float(self.amplitude) * np.sqrt(kappa) * np.cos(self.frequency * np.log(kappa) + float(self.phase))


# fmt: off
@overload
def collider_signal(theory: Theory, interaction: Spec, *,
                    normalize: bool = ..., power: float = ..., method: str = ...,
                    digits: None = ...) -> Signal[float]: ...
@overload
def collider_signal(theory: Theory, interaction: Spec, *,
                    normalize: bool = ..., power: float = ..., method: str = ...,
                    digits: int) -> Signal[Real]: ...
# fmt: on
@isolated
def collider_signal(
    theory: Theory,
    interaction: Spec,
    *,
    normalize: bool = True,
    power: float = POWER,
    method: str = "auto",
    digits: int | None = None,
) -> Signal[float] | Signal[Real]:
    """The oscillation of `shape` in the squeezed limit, read off analytically and never fitted.

    Args:
        theory, interaction, normalize, power, method, digits: as for `shape`, whose errors and warning it shares.

    Returns:
        The `amplitude`, good to 1e-8 of itself, the `phase` and the `frequency`.

    Raises:
        NoSignalError: the field is light, m_eff ≤ 3/2.

    >>> signal = collider_signal(Theory(m2=1.25, mu_eff=3), "pidot3")
    >>> round(signal.amplitude, 6), round(signal.phase, 6)
    (2.71512, -1.805268)
    """
    refuse_spectrum(theory, "collider_signal", "collider_signals gives a Signal for each frequency")
    check_method(theory, method, digits)
    asked = request_for(theory, interaction, normalize, power, digits)
    if not theory.mu_eff:
        raise NoSignalError(
            f"{theory} is a light field (m_eff² = {theory.m_eff2:.6g}, not above 9/4): its squeezed limit is "
            "the power κ^(1/2 − nu_eff) and does not oscillate, so it has no amplitude or phase"
        )
    warn_if_too_large(theory, asked.couplings, interaction, asked.normalize)
    signal = choose(
        theory,
        method,
        digits,
        lambda: lattice.Lattice(asked).signals().popitem()[1],
        lambda: series.signal(asked, digits),
    )
    if digits is not None:
        real, imag = to_mpmath(np.array([signal.real, signal.imag]), digits)
        return Signal(real.context.hypot(real, imag), real.context.atan2(imag, real), theory.mu_eff)
    return Signal(*polar(complex(signal)), theory.mu_eff)


@isolated
def collider_signals(
    theory: AnyTheory, interaction: Spec, normalize: bool = True, *, power: float = POWER
) -> tuple[Signal[float], ...]:
    """A Signal for each of a Spectrum's `frequencies`, lowest first. Their asymptotes add up to the oscillation.

    A light mode has no Signal, and its power of κ outlasts them all. Where a frequency repeats, its first Signal holds
    the whole oscillation, and the others are zero.

    Args:
        theory, interaction, normalize, power: as for `shape`, whose errors and warning it shares.

    Returns:
        The signals, each good to 1e-7 of its own amplitude. A Theory has one, or none if its field is light.

    >>> from collider_core import Field
    >>> spectrum = Spectrum([Field(m2=1.25, rho=5), Field(m2=16, rho=1)])
    >>> [round(signal.amplitude, 3) for signal in collider_signals(spectrum, "pidot3")]
    [0.151, 0.133]
    """
    asked = request_for(theory, interaction, normalize, power)
    if not isinstance(theory, Spectrum):
        return (collider_signal(theory, interaction, normalize=normalize, power=power),) if theory.mu_eff else ()
    warn_if_too_large(theory, asked.couplings, interaction, asked.normalize)
    found, signals = lattice.Lattice(asked).signals(), []
    for frequency in theory.frequencies:
        signal, error = found.pop(frequency, (0j, 0.0))  # a field that does not mix is silent
        if not error <= SIGNALS_ACCURACY:
            raise inaccurate(theory, error, SIGNALS_ACCURACY, f"that is for the signal of frequency {frequency:.6g}")
        signals.append(Signal(*polar(signal), frequency))
    return tuple(signals)
