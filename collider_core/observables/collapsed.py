"""The collapsed limit: at k1 = … = k4 = 1, T → constant + A cos(2μ_eff ln s + φ) as s → 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from collider_core.methods.lattice.four import collapsed
from collider_core.model.checks import real_array
from collider_core.model.errors import NoSignalError
from collider_core.model.operators import Spec
from collider_core.model.precision import isolated
from collider_core.model.quadrilaterals import quadrilaterals
from collider_core.model.request import POWER
from collider_core.model.theory import Theory
from collider_core.observables.fourpoint import ACCURACY, ZERO, FourPoint, four_point_with_warning
from collider_core.observables.results import polar, presented

__all__ = ["CollapsedSignal", "collapsed_constant", "collapsed_signal"]

# Stands for s = 0 in the terms that are analytic in s²: its square is below rounding.
_VANISHING = 2e-12


@dataclass(frozen=True)
class CollapsedSignal:
    """The amplitude A ≥ 0, the phase φ in (−π, π] (0 where A is 0), and the frequency in ln s, which is 2μ_eff."""

    amplitude: float
    phase: float
    frequency: float

    def asymptote(self, s: ArrayLike, constant: ArrayLike = 0.0) -> float | np.ndarray:
        """`constant` + A cos(frequency·ln s + φ), at sides of 1. `collapsed_constant` gives the constant of T."""
        wave = self.amplitude * np.cos(self.frequency * np.log(real_array("s", s, above=0.0)) + self.phase)
        total = real_array("constant", constant) + wave
        return total if total.ndim else float(total)


@isolated
def collapsed_signal(
    theory: Theory, interaction: Spec, normalize: bool = True, *, power: float = POWER
) -> CollapsedSignal:
    """The oscillation of `trispectrum` at equal sides as s → 0, from its factorised form and never fitted.

    `theory`, `interaction`, `normalize` and `power` are as for `trispectrum`.
    A e^{iφ} is good to 1e-6 of A, however small A is. Quartic operators add nothing to it, but do enter the
    normalisation. An A that cancels to rounding is given as 0. A light field raises NoSignalError.

    >>> signal = collapsed_signal(Theory(m2=1.25, mu_eff=3), "pidot3")
    >>> round(signal.amplitude, 6), round(signal.phase, 6), signal.frequency
    (0.035451, 2.131781, 6.0)
    """
    asked = _heavy(four_point_with_warning(theory, interaction, normalize, power))
    signal = 0j
    if asked.vertices.cubic is not None:
        signal, error = collapsed.oscillation(asked.grid, asked.vertices.cubic)
        if error > ACCURACY * abs(signal) and _cancels(asked, abs(signal)):
            signal, error = 0j, 0.0
        asked.require(error, abs(signal), "the collapsed amplitude")
    real, imaginary = asked.scaled(np.array([signal.real, signal.imag]))
    return CollapsedSignal(*polar(complex(real, imaginary)), 2 * abs(theory.nu_eff))


@isolated
def collapsed_constant(
    theory: Theory, interaction: Spec, t: ArrayLike, normalize: bool = True, *, power: float = POWER
) -> float | np.ndarray:
    """The constant about which `trispectrum` oscillates at k1 = … = k4 = 1 as s → 0.

    It depends on the other diagonal `t`, which lies between 0 and 2. `theory`, `interaction`, `normalize` and
    `power` are as for `trispectrum`. A light field raises NoSignalError.

    >>> round(collapsed_constant(Theory(m2=1.25, mu_eff=3), "pidot3", 1.3), 4)
    1.7806
    """
    asked = _heavy(four_point_with_warning(theory, interaction, normalize, power))
    points, layout = quadrilaterals(
        1, 1, 1, 1, _VANISHING, real_array("t", t, above=0.0, below=2.0), exchange=asked.has_exchange
    )
    values, cubic = asked.judged(points).values, asked.vertices.cubic
    if cubic is not None and values.size:
        rest = abs(collapsed.oscillation(asked.grid, cubic)[0]) + np.abs(values[[0, 2, 3]]).sum(0).min()
        values[1], error = collapsed.constant(asked.grid, cubic, rest)
        asked.require(error, rest + abs(values[1, 0]), "the collapsed constant")
    return presented(asked.scaled(values.sum(0)), layout)


def _cancels(asked: FourPoint, amplitude: float) -> bool:
    """Whether `amplitude` is what rounding leaves of a sum of operators that cancel."""
    terms = [(alone.cubic, scale) for alone, scale in asked.terms() if alone.cubic is not None]
    # The vertices are squared, and so is what is left of them.
    return amplitude <= ZERO**2 * sum(scale * abs(collapsed.oscillation(asked.grid, one)[0]) for one, scale in terms)


def _heavy(asked: FourPoint) -> FourPoint:
    theory = asked.theory
    if not theory.mu_eff:
        raise NoSignalError(
            f"{theory} is a light field (m_eff² = {theory.m_eff2:.6g}, not above 9/4): its collapsed limit grows as "
            "s^(−2 nu_eff) and does not oscillate, so it has no amplitude, phase or constant"
        )
    return asked
