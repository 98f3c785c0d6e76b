"""The soft-leg and hard-leg integrals of one channel, as the paper defines them."""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collider_core.methods.linear.closed import Closed, require_unit_sound_speed, settled
from collider_core.methods.linear.expansions import SIGMA, P
from collider_core.methods.linear.quantities import MAX_ORDER, counts, signs, vectorised
from collider_core.methods.series.recurrence import HardLegs, U, frequency_scale
from collider_core.model.checks import at_most, complex_array, real_array, real_number, whole_number
from collider_core.model.precision import Arithmetic
from collider_core.model.theory import Theory

# Triangles have λ* ≥ 2. The series converge for λ* > 1, but ever more slowly.
_SMALLEST_LAMSTAR = 1.5
# The largest power of λ that a leg carries (eq:smlegdot).
_MAX_DEGREE = 2
# The recurrence's seed converges for k₂ ≥ k₁/2; a little less is allowed, as for triangles.
_SMALLEST_RATIO = 0.49
# Each exponent has a recurrence of its own, which takes a tenth of a second and 100 kB.
_MAX_EXPONENTS = 20_000


class SoftLegSeries(NamedTuple):
    """The coefficients of T_β's three series (eq:smtcoefs), an array over n each."""

    integer: np.ndarray  # tₙ, of λ*^{−β−n}
    plus: np.ndarray  # t_{+,n}, of λ*^{−β+1/2+ν_eff−2n}
    minus: np.ndarray  # t_{−,n}, of λ*^{−β+1/2−ν_eff−2n}


def _towers(closed: Closed, a: int, beta: float, terms: int) -> list[list[tuple[Any, Any]]]:
    """(coefficient, power of 1/λ*) for each term of the three series."""
    ctx, beta = closed.ctx, closed.ctx.mpf(beta)
    towers = [[(ctx.binomial(-beta, n) * value, beta + n) for n, value in enumerate(closed.moments(a, terms))]]
    for sign in (1, -1):
        u = 0.5 + sign * closed.nu
        euler, tower = ctx.beta(beta - u, u), []
        for value in closed.residues(a, sign, terms):
            tower.append((value * euler, beta - u))
            euler *= (beta - u) * (beta - u + 1) / ((u - 1) * (u - 2))
            u -= 2
        towers.append(tower)
    return towers


def _polynomial(coefficients: list[Any], x: Any) -> Any:
    """Σ coefficients[n]·xⁿ. mpmath's `polyval` has no spelling that both 1.3 and 1.4 take without a warning."""
    return reduce(lambda total, value: total * x + value, reversed(coefficients))


def _beta(beta: float) -> float:
    return real_number("beta", beta, 1.0, 50.0)


def soft_leg_series(theory: Theory, a: int, beta: float, terms: int) -> SoftLegSeries:
    """The first `terms` coefficients of each series. They have poles at ν_eff = 0, ½ and 1; their sum has none."""
    channel, beta, terms = int(signs("a", a)), _beta(beta), whole_number("terms", terms, 1, MAX_ORDER)

    def compute(closed: Closed) -> list[Any]:
        return [value for tower in _towers(closed, channel, beta, terms) for value, _ in tower]

    return SoftLegSeries(*settled("the soft leg's series", theory, compute).reshape(3, terms))


def soft_leg(theory: Theory, a: ArrayLike, beta: float, lamstar: ArrayLike) -> Any:
    """T_β(λ*) = ∫₁^∞ Bₐ(λ)(λ + λ*)^{−β} dλ, summed from its three series (eq:smtowers)."""
    beta, points = _beta(beta), real_array("lamstar", lamstar, above=_SMALLEST_LAMSTAR)
    slowest = math.log2(points.min(initial=4.0))
    towers: dict[tuple[int, int], Any] = {}

    def compute(closed: Closed, channel: int, point: float) -> Any:
        ctx, key = closed.ctx, (closed.bits, channel)
        if key not in towers:
            terms = int((closed.bits + 3 * frequency_scale(closed) + 8 * beta) / slowest)
            towers[key] = _towers(closed, channel, beta, terms)
        x = 1 / ctx.mpf(point)
        return ctx.fsum(
            x ** tower[0][1] * _polynomial([value for value, _ in tower], x**step)
            for tower, step in zip(towers[key], (1, 2, 2), strict=True)
        )

    return vectorised("the soft leg", theory, compute, signs("a", a), points)


class HardArguments(NamedTuple):
    a1: int
    a2: int
    p: np.ndarray
    k1: float
    k2: float
    j1: int
    j2: int


def hard_arguments(
    theory: Theory, a1: int, a2: int, p: ArrayLike, k1: float, k2: float, j1: int, j2: int
) -> HardArguments:
    """The arguments of a hard-leg integral, checked."""
    require_unit_sound_speed(theory)
    k1, k2 = (float(real_array(name, real_number(name, k), above=0.0)) for name, k in (("k1", k1), ("k2", k2)))
    if min(k1, k2) < _SMALLEST_RATIO * max(k1, k2):
        raise ValueError(f"k1 = {k1!r} and k2 = {k2!r} are not two hard legs: their ratio must be from 1/2 to 2")
    exponents = complex_array("p", p)
    at_most("values of p", exponents.size, _MAX_EXPONENTS)
    bad = (exponents.real <= 0) | (np.abs(exponents) > MAX_ORDER)
    if bad.any():
        raise ValueError(f"p = {exponents[bad].flat[0]:g} is not allowed: it needs Re p > 0 and |p| ≤ {MAX_ORDER}")
    j1, j2 = int(counts("j1", j1, _MAX_DEGREE)), int(counts("j2", j2, _MAX_DEGREE))
    return HardArguments(int(signs("a1", a1)), int(signs("a2", a2)), exponents, k1, k2, j1, j2)


def hard_leg(
    theory: Theory, a1: int, a2: int, p: ArrayLike, k1: float = 1.0, k2: float = 1.0, j1: int = 0, j2: int = 0
) -> Any:
    """G(p) = ∬ λ₁^j₁ λ₂^j₂ B_{a₁}(λ₁) B_{a₂}(λ₂) (k₁λ₁ + k₂λ₂)⁻ᵖ dλ₁dλ₂ (eq:pairoverlap), by the recurrence.

    `p` may be a complex array; where the integral diverges it is continued analytically.
    """
    given = hard_arguments(theory, a1, a2, p, k1, k2, j1, j2)

    def compute(closed: Closed) -> list[Any]:
        ctx, arithmetic = closed.ctx, Arithmetic(closed.ctx.prec)
        total = ctx.mpf(given.k1) + given.k2
        exponents = [ctx.mpmathify(value) for value in given.p.ravel().tolist()]
        # 1/Kᵖ = ∫ t^{p−1} e^{−Kt} dt/Γ(p) makes G a Mellin transform of the two legs.
        factors = [total**-value / ctx.gamma(value) for value in exponents]
        with arithmetic.active():
            momenta = [arithmetic.array([k / total]) for k in (given.k1, given.k2)]
            lowest = [value - 4 - given.j1 - given.j2 for value in exponents]
            h = HardLegs(closed, arithmetic, lowest, {(given.a1, given.a2): 1})(momenta[0], momenta[1], keep=3)[..., 0]
            first, second = (
                _frequency_power(closed, arithmetic, j, k[0])
                for j, k in zip((given.j1, given.j2), momenta, strict=True)
            )
            result = sum(
                a * b * math.factorial(2 * (m + n)) * h[m + n, row, column]
                for a, row, m in first
                for b, column, n in second
            )
            return list(result * arithmetic.array(factors))

    return settled("the hard leg", theory, compute).reshape(given.p.shape)[()]


def _frequency_power(closed: Closed, arithmetic: Arithmetic, j: int, k: Any) -> list[tuple[Any, int, int]]:
    """t^{2+j} ∫ λʲ B e^{−ktλ} dλ as a list of (coefficient, field, power of t²)."""
    rho, m_eff2, delta = (arithmetic.number(value) for value in (closed.rho, closed.m_eff2, 1.5 - closed.nu))
    terms = [
        [(1, SIGMA, 0)],
        [(2 - delta, SIGMA, 0), (-1, U, 0)],
        [(6 - m_eff2 - 2 * delta, SIGMA, 0), (-2, U, 0), (rho, P, 0), (k * k, SIGMA, 1)],
    ][j]
    return [(value / k ** (2 + j), field, level) for value, field, level in terms]
