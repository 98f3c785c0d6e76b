"""Power series about x = 0 in long arithmetic, and from them the leg at late times, with all its digits.

Boltzmann suppression may sink a wave, u → c x^{3/2+iμ} + conjugate, far below the lattice's rounding error.
"""

import cmath
import math
from functools import cached_property, lru_cache
from itertools import chain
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
# Enough terms, up to a lattice's `series_end`, to outlast the cancellation at such a pole.
_LATE_TERMS = 32


def frobenius(modes: Basis, cs2: Any, exponent: Any, mode: int | None, x2: Any, terms: int) -> np.ndarray:
    """The terms yₙ `x2`ⁿ of the solution x^`exponent` Σₙ yₙ x²ⁿ, for the normal `modes`; shape (term, π and u).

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
    return np.fromiter(chain.from_iterable(series), object).reshape(terms, -1)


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
        lost = t + math.pi * (mu + rho) - math.log(min(system.frequencies[0], 1.0)) + math.log(system.cancellation)
        self._system, self._bits = system, int(lost / math.log(2)) + _GUARD_BITS + (2 * _NUDGE_BITS if light else 0)
        with gmpy2.context(precision=self._bits):
            modes = system.exact_modes()
            eigenvalues = [gmpy2.mpfr(value) for value in modes.masses.diagonal()]
            eigenvalues[:light] = [value - gmpy2.exp2(-_NUDGE_BITS) for value in eigenvalues[:light]]
            self._modes, self._cs2 = modes._replace(masses=np.diag(eigenvalues)), gmpy2.mpfr(system.cs) ** 2
            # Each series as its exponent and its mode. Those of the waves come last.
            nu = [gmpy2.sqrt(abs(2.25 - value)) for value in eigenvalues]
            self._series: list[tuple[Any, int | None]] = [(3, None), (0, None)]
            self._series += [(1.5 + sign * nu[mode], mode) for mode in range(light) for sign in (-1, 1)]
            self._series += [(gmpy2.mpc(1.5, nu[mode]), mode) for mode in range(light, system.count)]
            self._amplitudes = self._matched(gmpy2.mpfr(t), int(0.9 * t + self._bits / 3), 2 * light + 2)
        self.oscillations = np.array(self._amplitudes[2 * light + 2 :], complex)

    def _matched(self, t: Any, terms: int, real_series: int) -> list[Any]:
        """What multiplies each series. A wave's conjugate comes with it."""
        log_x, columns = gmpy2.mpc(gmpy2.log(t), -gmpy2.const_pi() / 2), []
        for n, (s, mode) in enumerate(self._series):
            total = frobenius(self._modes, self._cs2, s, mode, -(t**2), terms).sum(0)
            up = total * gmpy2.exp(s * log_x)
            if n < real_series:
                columns.append(up)
            else:
                down = np.conj(total) * gmpy2.exp(s.conjugate() * log_x)
                columns += [up + down, 1j * (up - down)]
        # The leg is i × the commutator, plus each column times a real number.
        rows = list(zip(*columns, -1j * columns[0], strict=True))
        found = _eliminated([[z.real for z in row] for row in rows] + [[z.imag for z in row] for row in rows])
        waves = map(gmpy2.mpc, found[real_series::2], found[real_series + 1 :: 2])
        return [gmpy2.mpc(found[0], 1), *found[1:real_series], *waves]

    @cached_property
    def _late_terms(self) -> list[tuple[Any, np.ndarray]]:
        """Each exponent s, and the leg's coefficients of x^{s+2n} in (π, u, P, q); shape (n, Y)."""
        found = []
        with gmpy2.context(precision=self._bits):
            for (s, mode), amplitude in zip(self._series, self._amplitudes, strict=True):
                fields = amplitude * frobenius(self._modes, self._cs2, s, mode, 1, _LATE_TERMS)
                rates = fields * np.array([-s - 2 * n for n in range(_LATE_TERMS)], object)[:, None]
                rates[:, 0] += fields[:, 1:] @ self._modes.drives
                if self._system.resonant:
                    for part in (fields, rates):
                        part[:, 1:] = part[:, 1:] @ self._modes.shapes.T
                found.append((s, np.hstack([fields, rates])))
            return found + [(s.conjugate(), np.conj(terms)) for s, terms in found if s.imag]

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


def _eliminated(rows: list[list[Any]]) -> list[Any]:
    """The solution of the linear equations `rows`, whose last column is the right side. mpmath takes 30 times as long."""
    for n in range(len(rows)):
        best = max(range(n, len(rows)), key=lambda index: abs(rows[index][n]))
        pivot = [value / rows[best][n] for value in rows[best]]
        rows[best] = rows[n]
        rows = [[value - row[n] * above for value, above in zip(row, pivot, strict=True)] for row in rows]
        rows[n] = pivot
    return [row[-1] for row in rows]
