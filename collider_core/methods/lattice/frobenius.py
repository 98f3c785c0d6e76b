"""Power series about x = 0 in long arithmetic, and from them each wave's coefficient c: u → c x^{3/2+iμ} + conjugate."""

import cmath
import math
from functools import lru_cache
from operator import mul
from typing import Any

import gmpy2
import numpy as np
from scipy.special import loggamma

from collider_core.methods.lattice.grid import ARC_STEPS, Grid
from collider_core.methods.lattice.system import Basis, System

# The two channels cancel to order ρ in the closed form, which below this would cost more than two digits.
_CLOSED_FORM_RHO = 0.01
# A double's bits and some to spare.
_GUARD_BITS = 80
# The series have double poles where a light mode's exponent meets another, so its eigenvalue is lowered by 2^−this.
_NUDGE_BITS = 70


def summed(modes: Basis, cs2: Any, exponent: Any, mode: int | None, x2: Any, terms: int) -> list[Any]:
    """(π, u) of the solution x^`exponent` Σₙ yₙ x²ⁿ without its first factor, at x² = `x2`, for the normal `modes`.

    It is that of `mode`, where u starts as 1; or with None the frozen mode (exponent 0) or the commutator (3).
    """
    # Multiplying by `one` brings each coefficient to the working precision once, and not at every term.
    s, one = exponent, gmpy2.mpfr(1)
    eigenvalues, sources, drives = ((part * one).tolist() for part in (modes.masses.diagonal(), modes.sources, modes.drives))
    if mode is not None:
        u = [one * (n == mode) for n in range(len(drives))]
        pi = drives[mode] / s
    elif s:
        u = [source / (2 * eigenvalue) for source, eigenvalue in zip(sources, eigenvalues, strict=True)]
        pi = (sum(map(mul, drives, u)) - 0.5) / s
    else:
        pi, u = one, [0 * one] * len(drives)
    rows = list(zip(sources, (modes.gradients * -x2).tolist(), eigenvalues, strict=True))
    series, sound = [(pi, *u)], cs2 * x2
    for _ in range(terms - 1):
        s += 2
        lowered = s - 3
        p, shift = sound * pi / lowered, s * lowered
        u = [sum(map(mul, gradients, u), source * p) / (shift + eigenvalue) for source, gradients, eigenvalue in rows]
        pi = sum(map(mul, drives, u), -p) / s
        series.append((pi, *u))
    return [sum(column) for column in zip(*series, strict=True)]


def exact_oscillation(grid: Grid) -> np.ndarray:
    """Each c to full relative precision, however far Boltzmann suppression has sunk it below the rest of the leg."""
    system = grid.system
    if system.is_theory and system.cs == 1 and system.rho2 > _CLOSED_FORM_RHO**2:
        return np.array([_closed_form(math.sqrt(system.rho2), 1j * system.frequencies[0])])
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


def _matched(grid: Grid) -> np.ndarray:
    # A finer lattice goes further out, and so checks that choice too.
    return _matched_at(grid.system, min(grid.arc_steps, ARC_STEPS + 1) / ARC_STEPS)


@lru_cache(maxsize=256)
def _matched_at(system: System, stretch: float) -> np.ndarray:
    """Sum the series far out on the Euclidean axis x = −it, in long arithmetic, and ask π = u = 0 there."""
    mu, rho, slowest = system.frequencies[-1], math.sqrt(system.rho2), min(system.speeds)
    light = system.count - len(system.frequencies)
    # Past the turning points every mode decays by e⁻²⁰, and by more when c itself is small.
    t = stretch * math.ceil((1.5 * math.hypot(mu, rho) + mu) / slowest + 20 / min(slowest, system.cs))
    # The series grow like eᵗ, c may be as small as e^{−πμ}, and R as large as e^{πρ}. At small μ two waves are one.
    lost = t + math.pi * (mu + rho) - math.log(min(system.frequencies[0], 1.0))
    bits = int(lost / math.log(2)) + _GUARD_BITS + (2 * _NUDGE_BITS if light else 0)
    terms = int(0.9 * t + bits / 3)
    with gmpy2.context(precision=bits):
        modes, time, cs2 = system.exact_modes(), gmpy2.mpfr(t), gmpy2.mpfr(system.cs) ** 2
        eigenvalues = [value - gmpy2.exp2(-_NUDGE_BITS) * (n < light) for n, value in enumerate(modes.masses.diagonal())]
        modes = modes._replace(masses=np.diag(eigenvalues))
        log_x = gmpy2.mpc(gmpy2.log(time), -gmpy2.const_pi() / 2)

        def series(exponent: Any, mode: int | None = None) -> np.ndarray:
            return np.array(summed(modes, cs2, exponent, mode, -(time**2), terms))

        # The leg is i × the commutator, plus each of these times a real number.
        commutator = series(3) * time**3  # x³ = it³
        solutions = [series(0), 1j * commutator]
        for mode, eigenvalue in enumerate(eigenvalues):
            nu = gmpy2.sqrt(abs(2.25 - eigenvalue))
            if mode < light:
                solutions += [series(s, mode) * gmpy2.exp(s * log_x) for s in (1.5 - nu, 1.5 + nu)]
            else:
                s = gmpy2.mpc(1.5, nu)
                wave = series(s, mode)
                up, down = wave * gmpy2.exp(s * log_x), np.conj(wave) * gmpy2.exp(s.conjugate() * log_x)
                solutions += [up + down, 1j * (up - down)]
        rows = list(zip(*solutions, commutator, strict=True))
        real = _eliminated([[z.real for z in row] for row in rows] + [[z.imag for z in row] for row in rows])
        return np.array(real[2 * light + 2 :], float).view(complex)


def _eliminated(rows: list[list[Any]]) -> list[Any]:
    """The solution of the linear equations `rows`, whose last column is the right side. mpmath takes 30 times as long."""
    for n in range(len(rows)):
        best = max(range(n, len(rows)), key=lambda index: abs(rows[index][n]))
        pivot = [value / rows[best][n] for value in rows[best]]
        rows[best] = rows[n]
        rows = [[value - row[n] * above for value, above in zip(row, pivot, strict=True)] for row in rows]
        rows[n] = pivot
    return [row[-1] for row in rows]
