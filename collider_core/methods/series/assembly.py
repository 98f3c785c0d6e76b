"""The bispectrum as the soft leg's three series, each term multiplied by a hard-leg integral (eq:smJassembled).

The two channels are summed within each leg first, and the paper's monomials in λ are already summed into
the fields π, π̇ and σ. That serves the gradient vertices too.
"""

from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from collider_core.methods.linear.closed import CHANNELS, closed_forms
from collider_core.methods.linear.expansions import PI, SIGMA, P, late_exponents, late_leading, late_series
from collider_core.methods.series.recurrence import HardLegs, frequency_scale
from collider_core.model.operators import INTERACTIONS
from collider_core.model.precision import DOUBLE, Arithmetic, horner
from collider_core.model.theory import Theory
from collider_core.model.triangles import Triangles

# Distinct (k₁, k₂) taken through the recurrence at once, and kept afterwards: these bound the memory.
_PAIRS = 64
_KEPT_PAIRS = 6
# A few units in the last place: it changes every rounding error of a double, and the result by far less.
_NUDGE = 1e-15
# Differences of nearly equal doubles take few values, and would often coincide unless one run is rescaled.
_RESCALE = 1.37


class Expansion:
    """One theory's series, truncated for `bits` bits. Each `variant` has its own truncations and rounding errors."""

    def __init__(self, theory: Theory, bits: int, variant: int) -> None:
        with closed_forms(theory, bits + 4 * variant, _NUDGE * variant) as closed:
            ctx = closed.ctx
            self.arithmetic = arithmetic = Arithmetic(ctx.prec if bits > DOUBLE else DOUBLE)
            # The leg is Σₐ πₐ(0) Xₐ*, and Xₐ* has the kernel of channel −a.
            scale = ctx.mpf(_RESCALE) ** variant
            weight = {a: scale * ctx.sqrt(closed.weight(-a)) * closed.late_time_value(-a) for a in CHANNELS}
            leading = sum(np.array(late_leading(closed, a), object) * weight[a] for a in CHANNELS)
            exponents = late_exponents(closed)
            pairs = {(a1, a2): weight[a1] * weight[a2] for a1, a2 in product(CHANNELS, repeat=2)}
            # Terms fall by four a level at worst, once past the hump that the frequencies raise.
            self._terms = int(closed.bits / 2 + 0.75 * frequency_scale(closed)) + 20
            with arithmetic.active():
                self._rho, self._true_rho = arithmetic.number(closed.rho), arithmetic.number(closed.true_rho)
                self._exponents = arithmetic.array(exponents)
                self._prefactor = arithmetic.number(1 / (scale**3 * ctx.pi * closed.amplification() ** 1.5))
                self._hard = HardLegs(closed, arithmetic, [e - 3 for e in exponents], pairs)
                self._soft = late_series(
                    arithmetic.array(leading),
                    self._exponents,
                    self._rho,
                    arithmetic.number(closed.m_eff2),
                    self._terms,
                )
        self._latest: tuple[tuple[Any, ...], np.ndarray] = (), np.empty(0)
        self._isosceles: np.ndarray | None = None

    def _hard_legs(self, gap: np.ndarray) -> np.ndarray:
        """The hard legs at k₁ − k₂ = `gap`. The isosceles and the latest are kept for other interactions."""
        if not any(gap):
            if self._isosceles is None:
                self._isosceles = self._hard((1 + gap) / 2, (1 - gap) / 2, self._terms + 1)
            return self._isosceles
        key, hard = self._latest
        if key != tuple(gap):
            hard = self._hard((1 + gap) / 2, (1 - gap) / 2, self._terms + 1)
            if len(gap) <= _KEPT_PAIRS:
                self._latest = tuple(gap), hard
        return hard

    def _field(self, values: np.ndarray, name: str, axis: int) -> np.ndarray:
        """The leg `name` from an axis that holds (π, P, σ, ·); π̇ = P − ρσ."""
        if name == "pidot":
            return values.take(P, axis) - self._rho * values.take(SIGMA, axis)
        return values.take(PI if name == "pi" else SIGMA, axis)

    def _coefficients(
        self, couplings: Mapping[str, float], rho_power: int, gap: np.ndarray, orders: int | None
    ) -> np.ndarray:
        """Coefficients of k₃^{exponent + 2n} in S·Δζ·k₃, before its real part is taken; shape (n, pair, exponent)."""
        terms, hard = self._terms, self._hard_legs(gap)
        soft = self._soft
        if orders is not None:
            powers = np.add.outer(2 * np.arange(terms), self._exponents.astype(complex).real)
            soft = np.where((powers < orders + 1e-9)[..., None], soft, 0)
        level = np.arange(terms)[:, None, None]
        total = np.zeros((terms + 1, 4, len(gap)), self.arithmetic.dtype)
        for key, coupling in couplings.items():
            entry = INTERACTIONS[key]
            vertex = np.zeros_like(total)
            for turn in range(3):
                first, second, third = (entry.legs[(leg + turn) % 3] for leg in range(3))
                pair = self._field(self._field(hard, first, 1), second, 1)
                leg = self._field(soft, third, 2)[..., None]
                if not entry.has_gradients:
                    pair[0, 0] = 0  # a pole, but only π starts at p⁰
                    vertex[:-1] += leg * pair[:-1]
                    continue
                # η² = −t² raises the hard exponent by a level, and k₁ + k₂ = 1.
                term = -(2 * level + 1) * (2 * level + 2) * leg * pair[1:]
                signs = [1 if name == "pi" else -1 for name in (first, second, third)]
                vertex[:-1] += ((1 + gap * gap) / 2 if signs[2] < 0 else signs[0] * gap) * term
                vertex[1:] += signs[2] * term
            if not entry.rho_power:
                vertex[:, 2:] *= (self._true_rho / self._rho) ** 2  # no signal at all at ρ = 0
            mixing = self._true_rho ** (entry.rho_power - rho_power) / self._rho**entry.rho_power
            total += mixing * coupling * entry.factor * vertex
        return (total * (4 * self._prefactor / (1 - gap * gap))).transpose(0, 2, 1)

    def parts(
        self, couplings: Mapping[str, float], rho_power: int, triangles: Triangles, orders: int | None = None
    ) -> np.ndarray:
        """Background and oscillation of Σ coupling × S·Δζ/ρ^`rho_power`; shape (2, triangles)."""
        arithmetic = self.arithmetic
        with arithmetic.active():
            k1, k2, k3 = (arithmetic.exact(k) for k in triangles)
            shortfall = (k1 - k2) / k1
            gaps, rows = np.unique(shortfall / (2 - shortfall), return_inverse=True)
            soft = k3 / k1 / (2 - shortfall)
            terms = np.ceil((self._terms + 1) / -np.log2(soft.astype(float))).astype(int) + 3
            result = np.empty((2, len(rows)), soft.dtype)
            for start in range(0, len(gaps), _PAIRS):
                table = self._coefficients(couplings, rho_power, gaps[start : start + _PAIRS], orders)
                chosen = np.flatnonzero((rows >= start) & (rows < start + _PAIRS))
                k = soft[chosen]
                sums = horner(table, rows[chosen] - start, k * k, terms[chosen])
                powers = arithmetic.exp(arithmetic.log(k)[:, None] * (self._exponents - 1))
                series = arithmetic.real(sums * powers)
                result[:, chosen] = series[:, 0] + series[:, 1], series[:, 2] + series[:, 3]
        return result

    def signal(self, couplings: Mapping[str, float], rho_power: int) -> Any:
        """Z in S·Δζ/ρ^`rho_power` → Re(Z κ^{1/2+iμ}): the leading terms of the two collider series."""
        arithmetic = self.arithmetic
        with arithmetic.active():
            gap, half = arithmetic.exact(np.array([[0.0], [0.5]]))
            leading = self._coefficients(couplings, rho_power, gap, None)[0, 0]
            down, up = (leading * arithmetic.exp(arithmetic.log(half) * (self._exponents - 1)))[2:]
            return up + down.conjugate()


def expansion(theory: Theory, bits: int, variant: int = 0) -> Expansion:
    # Equal theories may have been given by different parameters, which matters beyond double precision.
    return _expansion(theory, theory._given, bits, variant)


@lru_cache(maxsize=32)
def _expansion(theory: Theory, _given: object, bits: int, variant: int) -> Expansion:
    return Expansion(theory, bits, variant)
