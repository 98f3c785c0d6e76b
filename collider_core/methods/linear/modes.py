"""The mode functions in real time."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collider_core.methods.linear.closed import Closed, closed_forms, require_unit_sound_speed
from collider_core.methods.linear.expansions import (
    early_leading,
    early_series,
    late_exponents,
    late_leading,
    late_series,
)
from collider_core.methods.linear.quantities import broadcast, signs
from collider_core.model.checks import real_array
from collider_core.model.precision import Arithmetic, horner, isolated
from collider_core.model.theory import Theory

# Twice a double's bits and more, since half of them survive the step off a removable pole.
_BITS = 128
# The asymptotic series' smallest term is about e⁻²ˣ, times a factor that grows with the frequencies.
_ASYMPTOTIC_FROM = 22.0
# Earlier than this the phase e⁻ⁱᶻ is lost in the rounding of z itself.
_EARLIEST = -1e15


class Modes(NamedTuple):
    """One channel's fields and their derivatives in cosmic time, at k = H = 1."""

    pi: Any
    sigma: Any
    pi_dot: Any
    sigma_dot: Any


@isolated
def mode_functions(theory: Theory, a: ArrayLike, z: ArrayLike) -> Modes:
    """πₐ(z) and σₐ(z) at z = kτ < 0 (eq:picray, eq:sigmaray), with the Lagrangian's sign of σ.

    That sign is opposite to the paper's eq:system. The integrals over the kernel are summed as series: in z
    at late times, and in 1/z at early times.
    """
    require_unit_sound_speed(theory)
    channels, times = broadcast(signs("a", a), real_array("z", z, above=_EARLIEST, below=0.0))
    switch = _ASYMPTOTIC_FROM + 2 * math.sqrt(abs(theory.m2) + theory.rho**2)
    fields = np.empty((*times.shape, 4), complex)
    with closed_forms(theory, _BITS) as closed:
        closed.ctx.prec += int(switch / math.log(2))  # the late-time series cancels like e^{|z|}
        arithmetic = Arithmetic(closed.ctx.prec)
        with arithmetic.active():
            for channel in np.unique(channels).tolist():
                for early, series in ((False, _late), (True, _early)):
                    chosen = (channels == channel) & ((-times > switch) == early)
                    if chosen.any():
                        # Xₐ* has the kernel of channel −a, at p = −iz.
                        pi, p, sigma, theta = series(closed, arithmetic, -channel, -times[chosen], switch).T
                        values = np.array([pi, sigma, p - arithmetic.number(closed.rho) * sigma, -theta]).T
                        fields[chosen] = values.astype(complex).conj() * float(closed.weight(channel) ** 0.5)
    return Modes(*(field[()] for field in np.moveaxis(fields, -1, 0)))


def _late(closed: Closed, arithmetic: Arithmetic, a: int, x: np.ndarray, switch: float) -> np.ndarray:
    # xⁿ/n! must fall below the cancellations: between the channels, and near poles.
    terms = (1.4 * x + arithmetic.bits / (4 + 2 * np.log2(1 + switch / np.maximum(x, 1e-9)))).astype(int) + 4
    exponents, count = arithmetic.array(late_exponents(closed)), int(terms.max())
    rho, m_eff2 = arithmetic.number(closed.rho), arithmetic.number(closed.m_eff2)
    series = late_series(arithmetic.array(late_leading(closed, a)), exponents, rho, m_eff2, count)
    series /= np.array([math.factorial(2 * n) for n in range(count)], object)[:, None, None]
    p = 1j * arithmetic.exact(x)
    sums = horner(series.reshape(count, 1, 16), np.zeros(len(x), int), arithmetic.real(p * p), terms)
    return (sums.reshape(-1, 4, 4) * arithmetic.exp(arithmetic.log(p)[:, None] * exponents)[..., None]).sum(1)


def _early(closed: Closed, arithmetic: Arithmetic, a: int, x: np.ndarray, switch: float) -> np.ndarray:
    s, rho, m2 = (arithmetic.number(value) for value in (closed.s(a), closed.rho, closed.m2))
    count = int(2 * switch)
    series = early_series(s, rho, m2, count, object)[:, None]
    p = 1j * arithmetic.exact(x)
    sums = horner(series, np.zeros(len(x), int), 1 / p, np.full(len(x), count))
    leading = arithmetic.exp((2 + s) * arithmetic.log(p) - p) * arithmetic.number(early_leading(closed, a))
    return sums * leading[:, None]
