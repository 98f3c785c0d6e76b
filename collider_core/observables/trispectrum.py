"""The trispectrum at tree level, its channels, and its amplitude t_NL.

⟨ζζζζ⟩ = (2π)⁹ δ³(k₁+k₂+k₃+k₄) Δζ⁶ T/(k₁k₂k₃k₄)^{9/4}, with the diagonals s = |k₁+k₂| and t = |k₁+k₄|
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.operators import Spec
from collider_core.model.precision import isolated
from collider_core.model.quadrilaterals import quadrilaterals
from collider_core.model.request import POWER, checked_power
from collider_core.model.theory import Theory
from collider_core.observables.fourpoint import REGULAR, four_point_with_warning
from collider_core.observables.results import presented

__all__ = ["Channels", "tnl", "trispectrum", "trispectrum_channels"]


class Channels(NamedTuple):
    """The parts of a trispectrum, which add up to it. Each is a float or an array."""

    contact: Any  # the quartic operators
    s: Any  # exchange between (k1, k2) and (k3, k4)
    t: Any  # between (k1, k4) and (k2, k3)
    u: Any  # between (k1, k3) and (k2, k4)


@isolated
def trispectrum(
    theory: Theory,
    interaction: Spec,
    k1: ArrayLike,
    k2: ArrayLike,
    k3: ArrayLike,
    k4: ArrayLike,
    s: ArrayLike,
    t: ArrayLike,
    normalize: bool = True,
    *,
    power: float = POWER,
) -> float | np.ndarray:
    """T over its regular value, where k1 = … = k4 = s = t, or T·Δζ².

    Args:
        theory: the quadratic theory.
        interaction: a key of OPERATORS or QUARTIC_OPERATORS, "symmetry", or a mapping from them to couplings.
            Cubic operators are exchanged in every pairing, so they enter squared and with their cross terms.
        k1, k2, k3, k4: the lengths of the four momenta, at any scale. They broadcast with the diagonals.
        s, t: the diagonals |k₁ + k₂| and |k₁ + k₄|.
        normalize: False gives T·Δζ².
        power: the measured Δζ², on which only the couplings of "symmetry" depend.

    Returns:
        A float or an array, good to 1e-6 of the local envelope. Otherwise AccuracyError is raised. The envelope is
        the sum of the sizes of the contact term and the channels, near a zero over quadrilaterals that are stretched by
        up to a quarter. For operators that cancel, it is that of the operators taken one at a time. A normalised
        result also carries the relative error of t_NL.

    Warns:
        PerturbativityWarning: as `shape` does, for the cubic couplings. The quartic ones are not checked.

    >>> round(trispectrum(Theory(m2=1.25, mu_eff=3), "pidot3", 1, 0.9, 0.8, 0.85, 0.7, 1.2), 6)
    1.160491
    """
    values, layout = _parts(theory, interaction, (k1, k2, k3, k4, s, t), normalize, power)
    return presented(values.sum(0), layout)


@isolated
def trispectrum_channels(
    theory: Theory,
    interaction: Spec,
    k1: ArrayLike,
    k2: ArrayLike,
    k3: ArrayLike,
    k4: ArrayLike,
    s: ArrayLike,
    t: ArrayLike,
    normalize: bool = True,
    *,
    power: float = POWER,
) -> Channels:
    """`trispectrum` as its contact term and its s, t and u channels.

    `theory`, `interaction`, the momenta `k1`, `k2`, `k3`, `k4`, `s` and `t`, `normalize` and `power` are as there.
    The normalisation and the accuracy are those of the whole. The term that
    derivatives of the time ordering add to an exchange of π̇ or σ̇ belongs to its channel.
    """
    values, layout = _parts(theory, interaction, (k1, k2, k3, k4, s, t), normalize, power)
    return Channels(*(presented(part, layout) for part in values))


@isolated
def tnl(theory: Theory, interaction: Spec, power: float = POWER) -> float:
    """t_NL: T where k1 = … = k4 = s = t, in `theory`, for the `interaction` of `trispectrum` and the Δζ² `power`.

    >>> from math import pi
    >>> round(4 * pi**2 * 128 * tnl(Theory(m2=1, rho=0), "pidot4", power=1), 6)
    -9.0
    """
    asked = four_point_with_warning(theory, interaction, False, power)
    return asked.scaled(asked.judged(REGULAR).values.sum(0), checked_power(power)).item()


def _parts(
    theory: Theory, interaction: Spec, momenta: tuple[ArrayLike, ...], normalize: bool, power: float
) -> tuple[np.ndarray, tuple[int, ...]]:
    asked = four_point_with_warning(theory, interaction, normalize, power)
    points, layout = quadrilaterals(*momenta, exchange=asked.has_exchange)
    return asked.scaled(asked.judged(points).values), layout
