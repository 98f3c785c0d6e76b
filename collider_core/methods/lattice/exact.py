"""The leg at late times with all its digits, from a closed form or from power series in long arithmetic.

Boltzmann suppression may sink a wave, u → c x^{3/2+iμ} + conjugate, far below the lattice's rounding error.
For one field c then comes from the tail D₋, or at c_s < 1 or very small ρ from the matched power series.

With several fields, rounding adds a spurious wave of up to 3e-14 of the leg, which outgrows the background as κ^(−1/2).
The error estimate includes it, and where it matters the matched series are used. If every mode oscillates, they give
each c. Otherwise, and whenever Y holds the σₐ/ρₐ, the march restarts from exact values every 1.5 e-folds, and a second
lattice measures the error that is left.
"""

import cmath
import math
from functools import cached_property, lru_cache
from typing import Any

import gmpy2
import numpy as np
from scipy.special import loggamma

from collider_core.methods.lattice.frobenius import COMMUTATOR, FROZEN, Frobenius, with_rates
from collider_core.methods.lattice.grid import ARC_STEPS, Grid
from collider_core.methods.lattice.system import System

# The two channels cancel to order ρ in the closed form, which below this would cost more than two digits.
_CLOSED_FORM_RHO = 0.01
# Bits beyond those that may be lost, which are overcounted: over the domain, ten were enough for an error of 1e-13.
_GUARD_BITS = 36
# The series have double poles where a light mode's exponent meets another, so its eigenvalue is lowered by 2^−this.
_NUDGE_BITS = 70
# Enough terms, up to a lattice's `series_end`, to outlast the cancellation at such a pole.
_LATE_TERMS = 32


def exact_oscillation(grid: Grid) -> np.ndarray:
    """Each c to full relative precision."""
    system = grid.system
    if system.is_theory and system.cs == 1 and system.rho2 > _CLOSED_FORM_RHO**2:
        return np.array([_closed_form(math.sqrt(system.rho2), 1j * system.frequencies[0])])
    return exact_leg(grid).oscillations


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


class ExactLeg:
    """The series are summed far out on the Euclidean axis x = −it, where the leg must have π = u = 0.

    `stretch` moves that point further out. `oscillations` holds each wave's c.
    """

    def __init__(self, system: System, stretch: float) -> None:
        mu, rho, slowest = system.frequencies[-1], math.sqrt(system.rho2), min(system.speeds)
        light = system.count - len(system.frequencies)
        # Past the turning points every mode decays by e⁻²⁰, and by more when c itself is small.
        t = stretch * math.ceil((1.5 * math.hypot(mu, rho) + mu) / slowest + 20 / min(slowest, system.cs))
        # The series grow like eᵗ, c may be as small as e^{−πμ}, and R as large as e^{πρ}. At small μ two waves are
        # nearly one, and in a resonance two modes cancel.
        lost = t + math.pi * (mu + rho) - 3 * math.log(min(system.frequencies[0], 1.0)) + math.log(system.cancellation)
        self._system, self._bits = system, int(lost / math.log(2)) + _GUARD_BITS + (2 * _NUDGE_BITS if light else 0)
        with gmpy2.context(precision=self._bits):
            modes = system.exact_modes()
            eigenvalues = [gmpy2.mpfr(value) for value in modes.masses.diagonal()]
            eigenvalues[:light] = [value - gmpy2.exp2(-_NUDGE_BITS) for value in eigenvalues[:light]]
            self._modes, self._cs2 = modes._replace(masses=np.diag(eigenvalues)), gmpy2.mpfr(system.cs) ** 2
            # Each series as its exponent and its mode. Those of the waves come last.
            nu = [gmpy2.sqrt(abs(2.25 - value)) for value in eigenvalues]
            self._series: list[tuple[Any, int | None]] = [(COMMUTATOR, None), (FROZEN, None)]
            self._series += [(1.5 + sign * nu[mode], mode) for mode in range(light) for sign in (-1, 1)]
            self._series += [(gmpy2.mpc(1.5, nu[mode]), mode) for mode in range(light, system.count)]
            self._amplitudes = self._matched(gmpy2.mpfr(t), int(0.9 * t + self._bits / 3), 2 * light + 2)
        self.oscillations = np.array(self._amplitudes[2 * light + 2 :], complex)

    def _matched(self, t: Any, terms: int, real_series: int) -> list[Any]:
        """What multiplies each series. A wave's conjugate comes with it."""
        log_x, columns = gmpy2.mpc(gmpy2.log(t), -gmpy2.const_pi() / 2), []
        series = Frobenius(self._modes, self._cs2, -(t**2))
        for n, (s, mode) in enumerate(self._series):
            total = series.terms(s, mode, terms)[:, :-1].sum(0)
            up = total * gmpy2.exp(s * log_x)
            if n < real_series:
                columns.append(up)
            else:
                down = np.conj(total) * gmpy2.exp(s.conjugate() * log_x)
                columns += [up + down, 1j * (up - down)]
        # The leg is i × the commutator, plus each column times a real number.
        rows = list(zip(*columns, -1j * columns[0], strict=True))
        found = _eliminated(np.array([[z.real for z in row] for row in rows] + [[z.imag for z in row] for row in rows]))
        waves = map(gmpy2.mpc, found[real_series::2], found[real_series + 1 :: 2])
        return [gmpy2.mpc(found[0], 1), *found[1:real_series], *waves]

    @cached_property
    def _late_terms(self) -> list[tuple[Any, np.ndarray]]:
        """Each exponent s, and the leg's coefficients of x^{s+2n} in (π, u, P, q); shape (n, Y)."""
        with gmpy2.context(precision=self._bits):
            series, exponents = Frobenius(self._modes, self._cs2, gmpy2.mpfr(1)), [s for s, _ in self._series]
            terms = np.array([series.terms(s, mode, _LATE_TERMS) for s, mode in self._series])
            if self._system.in_field_basis:
                terms[..., 1:-1] = terms[..., 1:-1] @ self._modes.shapes.T
            terms = with_rates(terms, np.array(exponents)) * np.array(self._amplitudes)[:, None, None]
            found = list(zip(exponents, terms, strict=True))
            return found + [(s.conjugate(), np.conj(wave)) for s, wave in found if s.imag]

    def at(self, log_x: complex) -> np.ndarray:
        """Y at a late time ln x, on either contour, rounded to doubles."""
        # Small x needs fewer terms to pass the bits that cancel at a pole, and a double's.
        count = min(_LATE_TERMS, 2 + math.ceil(3 * _NUDGE_BITS * math.log(2) / max(-2 * log_x.real, 1)))
        with gmpy2.context(precision=self._bits):
            log = gmpy2.mpc(log_x)
            powers = np.cumprod([1] + [gmpy2.exp(2 * log)] * (count - 1))
            parts = [powers @ terms[:count] * gmpy2.exp(s * log) for s, terms in self._late_terms]
            return np.sum(parts, 0).astype(complex)


def exact_leg(grid: Grid) -> ExactLeg:
    # A finer lattice goes further out, and so checks that choice too.
    return _kept_leg(grid.system, min(grid.arc_steps, ARC_STEPS + 1) / ARC_STEPS)


_kept_leg = lru_cache(maxsize=64)(ExactLeg)


def _eliminated(rows: np.ndarray) -> list[Any]:
    """The solution of the linear equations `rows`, whose last column is the right side. mpmath's is too slow."""
    for n in range(len(rows)):
        best = n + np.abs(rows[n:, n]).argmax()
        rows[[n, best]] = rows[[best, n]]
        pivot = rows[n, n:] / rows[n, n]
        rows[:, n:] -= np.multiply.outer(rows[:, n], pivot)
        rows[n, n:] = pivot
    return rows[:, -1].tolist()
