"""Power series about x = 0, and the coefficient c of the leg's oscillation, σ/ρ → c x^{3/2+iμ} + conjugate."""

import cmath
import math
from typing import Any

import gmpy2
from scipy.special import loggamma

from collider_core.methods.lattice.grid import ARC_STEPS, Grid


def frobenius(exponent: Any, rho2: Any, m_eff2: Any, cs2: Any, unit: Any, terms: int) -> list[tuple[Any, ...]]:
    """Terms (π, σ/ρ, P, Q/ρ) of the solution x^exponent Σₙ yₙ x²ⁿ, each with its factor x²ⁿ = `unit`ⁿ.

    Exponent 0 is the frozen mode, 3 the commutator, and 3/2 + iμ the oscillation. Any number type will do.
    """
    s = exponent
    if s == 0:
        pi, sigma, p = 1.0, 0.0, 0.0
    else:
        sigma, p = (0.5 / m_eff2, 0.5) if s == 3 else (1.0, 0.0)
        pi = (rho2 * sigma - p) / s
    series = [(pi, sigma, p, -s * sigma)]
    sound = cs2 * unit
    for _ in range(terms - 1):
        s += 2
        p = sound * pi / (s - 3)
        sigma = (p - unit * sigma) / (s * (s - 3) + m_eff2)
        pi = (rho2 * sigma - p) / s
        series.append((pi, sigma, p, -s * sigma))
    return series


# The two channels cancel to order ρ in the closed form, which below this would cost more than two digits.
_CLOSED_FORM_RHO = 0.01


def exact_oscillation(grid: Grid) -> complex:
    """c to full relative precision, however far Boltzmann suppression has sunk it below the rest of the leg."""
    if grid.cs == 1 and grid.rho2 > _CLOSED_FORM_RHO**2:
        return _closed_form(math.sqrt(grid.rho2), 1j * math.sqrt(-grid.nu2))
    return _matched(grid)


def _closed_form(rho: float, nu: complex) -> complex:
    """From the tail D₋ (eq:tails) and the late-time values (eq:smfrozen)."""
    common = (
        0.5j * math.pi * (1.5 + nu) + (0.5 + nu) * math.log(2) + loggamma([-2 * nu, 0.75 - nu / 2, 0.75 + nu / 2]).sum()
    )
    total = 0j
    for a in (1, -1):
        s = -0.5j * a * rho
        gammas = loggamma([0.75 - nu / 2 - s, 0.75 + nu / 2 - s, 0.5 - nu + 2 * s]).sum()
        total += 1j * a * cmath.exp(common + a * math.pi * rho / 2 + 2 * s * math.log(2) - gammas)
    return total / (4 * rho * math.cosh(math.pi * rho / 2))


def _matched(grid: Grid) -> complex:
    """Sum the series far out on the Euclidean axis x = −it, in long arithmetic, and ask π = σ = 0 there."""
    mu, rho = math.sqrt(-grid.nu2), math.sqrt(grid.rho2)
    # Past the turning points both modes decay by e⁻²⁰, and by more when c itself is small.
    t = float(math.ceil(1.5 * math.hypot(mu, rho) + mu + 20 / grid.cs))
    t *= min(grid.arc_steps, ARC_STEPS + 1) / ARC_STEPS  # so that a finer lattice checks this choice too
    # The series grow like eᵗ, c may be as small as e^{−πμ}, and R as large as e^{πρ}.
    bits = int((t + math.pi * (mu + rho)) / math.log(2)) + 80
    terms = int(0.9 * t + bits / 3)
    with gmpy2.context(precision=bits):
        frequency, time = gmpy2.mpfr(mu), gmpy2.mpfr(t)
        s = gmpy2.mpc(1.5, frequency)
        theory = gmpy2.mpfr(grid.rho2), 2.25 + frequency**2, gmpy2.mpfr(grid.cs) ** 2
        frozen, commutator, wave = (
            [sum(term[field] for term in series) for field in (0, 1)]
            for series in (frobenius(exponent, *theory, -(time**2), terms) for exponent in (0, 3, s))
        )
        # The leg is g₀·frozen + (b + i)x³·commutator + c·up + c̄·down, with g₀ and b real and x³ = it³.
        log_x = gmpy2.mpc(gmpy2.log(time), -gmpy2.const_pi() / 2)
        up, down = gmpy2.exp(s * log_x), gmpy2.exp(s.conjugate() * log_x)

        def crossed(other: list[Any]) -> tuple[Any, Any]:
            """The coefficients of Re c and Im c in (c·up + c̄·down) × other."""
            cross = wave[0] * other[1] - wave[1] * other[0]
            return up * cross + down * cross.conjugate(), 1j * (up * cross - down * cross.conjugate())

        # Crossing the real part with `frozen` removes g₀, and the imaginary part with `commutator` removes b.
        (a, b), (p, q) = crossed(frozen), crossed(commutator)
        source = time**3 * (commutator[0] * frozen[1] - commutator[1] * frozen[0])
        return complex(gmpy2.mpc(q.imag, -p.imag) * source / (a.real * q.imag - b.real * p.imag))
