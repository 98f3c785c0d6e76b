"""The hard-leg integral as the paper prints it: a series of Beta functions (eq:smmaster), in double precision."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb, loggamma

from collider_core.methods.linear.quantities import tail
from collider_core.methods.series.legs import HardArguments, hard_arguments
from collider_core.model.checks import real_number
from collider_core.model.errors import AccuracyError
from collider_core.model.precision import isolated
from collider_core.model.theory import Theory

# The sum over n falls only as a power, so its partial sums up to this length are extrapolated.
_LENGTH = 1500
# Orders in 1/N removed for each of the three families of powers in its remainder.
_EXTRAPOLATION_ORDERS = 4
# A remainder that falls faster than this power needs no extrapolation.
_FAST_DECAY = 14.0
_MAX_DELTA_ORDERS = 150


def _betas(alpha: complex, c: complex, count: int) -> np.ndarray:
    """B(α + n, c) for n < count."""
    n = alpha + np.arange(count - 1)
    return np.exp(loggamma(alpha) + loggamma(c) - loggamma(alpha + c)) * np.cumprod(np.append(1, n / (n + c)))


def _pochhammer_ratios(upper: list[Any], lower: list[Any], count: int) -> np.ndarray:
    """Π (upper)ₙ / Π (lower)ₙ for n < count."""
    n = np.arange(count - 1)
    return np.cumprod(np.append(1, np.prod([x + n for x in upper], 0) / np.prod([x + n for x in lower], 0)))


class BetaLeg:
    """One leg's list of pure powers (eq:smlegterms): `subtractions` is the paper's J, `terms` those of eq:smfJ."""

    def __init__(self, theory: Theory, a: int, subtractions: int = 6, terms: int = 70) -> None:
        self.nu = nu = complex(theory.nu_eff)
        self._s = s = -0.5j * a * theory.rho
        leading = 2 ** (-0.5 - nu) * tail(theory, a, -1)
        self._singular = leading * _pochhammer_ratios([0.5 + nu, 0.5 + nu - 2 * s], [1 + 2 * nu, 1], subtractions)
        self._regular = _pochhammer_ratios([0.5 - nu, 0.5 - nu - 2 * s], [1 - 2 * s, 1], terms)
        for order, h in enumerate(self._singular):
            self._regular -= h * _pochhammer_ratios([-2 * nu - order], [1], terms)

    def sums(self, c: complex, j: int) -> np.ndarray:
        """Σ_T g B(α + n, c + γ) for each n."""
        count = _LENGTH + j
        table = _betas(1 - self._s, c, count + len(self._regular) - 1)
        total = np.convolve(table, self._regular[::-1], "valid")
        for order, h in enumerate(self._singular):
            total += h * _betas(1 - self._s, c + 2 * self.nu + order, count)
        return np.convolve(total, comb(j, np.arange(j + 1)), "valid")


def _limit(terms: np.ndarray, decay: complex, nu: complex) -> complex:
    """Σ terms to infinity, where the remainder goes as N^{−(decay + k + {0, ±2ν})}: Richardson's method."""
    partial = np.cumsum(terms)
    if decay.real > _FAST_DECAY:
        return complex(partial[-1])
    lengths = np.geomspace(_LENGTH / 12, _LENGTH, 48).astype(int)
    powers = (decay + np.add.outer([0, 2 * nu, -2 * nu], np.arange(_EXTRAPOLATION_ORDERS))).ravel()
    basis = np.column_stack([np.ones(len(lengths)), (lengths[:, None] / lengths[0]) ** -powers])
    return complex(np.linalg.lstsq(basis, partial[lengths - 1], rcond=1e-14)[0][0])


def beta_sum(
    first: BetaLeg, second: BetaLeg, p: complex, k1: float, k2: float, j1: int, j2: int, tolerance: float
) -> complex:
    """eq:smmaster, with the series in δ summed until its terms are below `tolerance`."""
    nu, delta = first.nu, (k1 - k2) / (k1 + k2)
    left, right, terms = [], [], np.zeros(_LENGTH, complex)
    factor, small = 1 + 0j, 0
    for r in range(_MAX_DELTA_ORDERS if delta else 1):
        left.append(first.sums(p - j1 - 0.5 - nu + r, j1))
        right.append(second.sums(p - j2 - 0.5 - nu + r, j2))
        signed = comb(r, np.arange(r + 1)) * (-1.0) ** np.arange(r + 1)
        order = factor * _pochhammer_ratios([p + r], [1], _LENGTH) * (signed @ (np.array(left) * right[::-1]))
        terms += order
        factor *= -delta * (p + r) / (r + 1)
        small = small + 1 if abs(order.sum()) < tolerance * abs(terms.sum()) else 0
        if small == 2:  # twice running, since odd orders vanish for like legs
            break
    if not np.isfinite(terms).all():
        return complex(np.nan)
    return 4 * (k1 + k2) ** -p * _limit(terms, p - j1 - j2 - 1, nu)


@isolated
def hard_leg_beta(
    theory: Theory,
    a1: int,
    a2: int,
    p: ArrayLike,
    k1: float = 1.0,
    k2: float = 1.0,
    j1: int = 0,
    j2: int = 0,
    *,
    tolerance: float = 1e-5,
) -> Any:
    """`hard_leg` by the Beta series of eq:smmaster. It is for reading beside the paper; `hard_leg` is for use.

    Two truncations must agree to the relative `tolerance`, or it raises AccuracyError: rounding can take all
    of a double's digits by μ_eff ≈ 10.
    """
    given = hard_arguments(theory, a1, a2, p, k1, k2, j1, j2)
    tolerance = real_number("tolerance", tolerance, 1e-14, 0.1)
    threshold = given.j1 + given.j2 + 1 + 2 * theory.nu_eff.real
    if (given.p.real <= threshold).any():
        raise ValueError(f"p = {p!r} is not allowed: the Beta series converges only for Re p > {threshold:g}")
    with np.errstate(all="ignore"):
        coarse, fine = (_truncated(theory, given, *truncation, tolerance / 100) for truncation in ((7, 100), (8, 150)))
        error = np.abs(coarse / fine - 1).max(initial=0)
    if not error <= tolerance:
        raise AccuracyError(f"two truncations of the Beta series differ by {error:.0e} at {theory}; use hard_leg")
    return fine[()]


def _truncated(theory: Theory, given: HardArguments, subtractions: int, terms: int, tolerance: float) -> np.ndarray:
    legs = [BetaLeg(theory, a, subtractions, terms) for a in (given.a1, given.a2)]
    values = [beta_sum(legs[0], legs[1], p, *given[3:], tolerance) for p in given.p.ravel()]
    return np.reshape(np.array(values, complex), given.p.shape)
