"""The bispectrum as the soft leg's three series, each term multiplied by a hard-leg integral (eq:smJassembled).

The two channels are summed within each leg first, and the paper's monomials in λ are already summed into
the fields π, π̇, σ and σ̇, which every operator shares. Momenta are scaled to k₁ + k₂ = 1, with k₁ − k₂ = `gap`.

Time is Euclidean, t = iη. Taking the even and odd halves of its integer series apart (eq:smtowers), the soft leg is
Σ yₑₙ (k₃t)^{e+2n} over e = 0, 3 and 3/2 ± ν_eff. The time integral of each term is a Mellin transform:

    ∫ dt t⁻⁴ Y(k₁t) Y(k₂t) Y(k₃t) = Σₑₙ yₑₙ k₃^{e+2n} h(e + 2n − 3),    h(z) = ∫ dt t^{z−1} Y(k₁t) ⊗ Y(k₂t).

The series with e = 0 and 3 are the background, and the others the oscillation, whose terms with n = 0 are the signal.
To stay in range, yₑₙ is stored times (2n)!, and h over it.

Every leg is a combination of components of Y: π̇ = P − ρσ and σ̇ = −θσ. A pair of gradients brings η² = −t², so it
takes h from level n + 1, with the factor −(2n + 1)(2n + 2) of the factorials. Its −kᵢ·kⱼ is

    on k₁ and k₂: (1 + gap²)/4 − k₃²/2,    on k₁ and k₃: (gap + k₃²)/2,    on k₂ and k₃: (k₃² − gap)/2,

and the part in k₃² moves its term up a level. Without gradients h(−3) has a pole, but it multiplies zero, since only π
starts at t⁰.
"""

from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from collider_core.methods.linear.closed import CHANNELS, Closed, closed_forms
from collider_core.methods.linear.expansions import PI, SIGMA, THETA_SIGMA, P, late_exponents, late_leading, late_series
from collider_core.methods.series.recurrence import HardLegs, frequency_scale
from collider_core.model.operators import OPERATORS
from collider_core.model.precision import DOUBLE, Arithmetic, horner
from collider_core.model.theory import Theory
from collider_core.model.triangles import Triangles
from collider_core.model.vertices import Interaction, Leg

# Distinct (k₁, k₂) taken through the recurrence at once, and kept afterwards: these bound the memory.
_PAIRS = 64
_KEPT_PAIRS = 6
# A few units in the last place: it changes every rounding error of a double, and the result by far less.
_NUDGE = 1e-15
# Differences of nearly equal doubles take few values, and would often coincide unless one run is rescaled.
_RESCALE = 1.37
# A power that is an integer but for rounding counts as that integer.
_POWER_ROUNDING = 1e-9
# Terms summed at a triangle beyond those that the size of k₃ asks for.
_SPARE_TERMS = 3

# Along the axis of `late_exponents`: the series that starts at p⁰, the two integer ones, and the two collider ones.
_FROZEN, _INTEGER, _COLLIDER = 0, slice(0, 2), slice(2, 4)


def _soft_terms(closed: Closed) -> int:
    """Terms fall by four a level at worst, once past the hump that the frequencies raise."""
    return int(closed.bits / 2 + 0.75 * frequency_scale(closed)) + 20


def _dot_product(first: Leg, second: Leg, gap: np.ndarray) -> tuple[np.ndarray, float]:
    """(a, b) in −kᵢ·kⱼ = a + b k₃² for the two gradients, given the legs on k₁ and k₂."""
    if first.gradient and second.gradient:
        return (1 + gap * gap) / 4, -0.5
    return (gap if first.gradient else -gap) / 2, 0.5


class Expansion:
    """One theory's series, truncated for `bits` bits. Each `variant` has its own truncations and rounding errors."""

    def __init__(self, theory: Theory, bits: int, variant: int) -> None:
        with closed_forms(theory, bits + 4 * variant, _NUDGE * variant) as closed:
            ctx = closed.ctx
            self.arithmetic = arithmetic = Arithmetic(ctx.prec if bits > DOUBLE else DOUBLE)
            scale, exponents = ctx.mpf(_RESCALE) ** variant, late_exponents(closed)
            # The leg is Σₐ πₐ(0) Xₐ*, and Xₐ* has the kernel of channel −a.
            weight = {a: scale * ctx.sqrt(closed.weight(-a)) * closed.late_time_value(-a) for a in CHANNELS}
            leading = sum(np.array(late_leading(closed, a), object) * weight[a] for a in CHANNELS)
            pairs = {(a1, a2): weight[a1] * weight[a2] for a1, a2 in product(CHANNELS, repeat=2)}
            self._terms = _soft_terms(closed)
            with arithmetic.active():
                number = arithmetic.number
                self._rho, self._true_rho = number(closed.rho), number(closed.true_rho)
                self._exponents = arithmetic.array(exponents)
                self._prefactor = number(1 / (scale**3 * ctx.pi * closed.amplification() ** 1.5))
                # A soft term tᵉ meets the measure dt/t⁴, so it needs the hard legs' transform at e − 3.
                self._hard = HardLegs(closed, arithmetic, [e - 3 for e in exponents], pairs)
                self._soft = late_series(
                    arithmetic.array(leading), self._exponents, self._rho, number(closed.m_eff2), self._terms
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

    def _mode(self, values: np.ndarray, leg: Leg, axis: int, shift: Any = 0) -> np.ndarray:
        """The mode of `leg`, from an axis that holds (π, P, σ, θσ − `shift`·σ). π̇ = P − ρσ and σ̇ = −θσ."""
        if leg.derivative != "time":
            return values.take(PI if leg.field == "pi" else SIGMA, axis)
        if leg.field == "pi":
            return values.take(P, axis) - self._rho * values.take(SIGMA, axis)
        return -(values.take(THETA_SIGMA, axis) + shift * values.take(SIGMA, axis))

    def _soft_leg(self, orders: int | None) -> np.ndarray:
        """The soft leg's series, up to the power `orders` of its momentum; shape (n, exponent, field)."""
        if orders is None:
            return self._soft
        powers = np.add.outer(2 * np.arange(self._terms), self._exponents.astype(complex).real)
        return np.where((powers < orders + _POWER_ROUNDING)[..., None], self._soft, 0)

    def _vertex(self, entry: Interaction, hard: np.ndarray, soft: np.ndarray, gap: np.ndarray) -> np.ndarray:
        """The time integral's coefficients of k₃^{exponent + 2n}, for one operator; shape (n, exponent, pair)."""
        vertex = np.zeros((self._terms + 1, len(self._exponents), len(gap)), self.arithmetic.dtype)
        level, shift = np.arange(self._terms)[:, None, None], self._hard.delta
        for (first, second, third), weight in entry.assignments:
            pair = self._mode(self._mode(hard, first, 1, shift), second, 1, shift)
            leg = self._mode(soft, third, 2)[..., None]
            if entry.has_gradients:
                # η² = −t² takes the hard legs from the level above, whose factorial is larger.
                term = -(2 * level + 1) * (2 * level + 2) * leg * pair[1:]
                constant, quadratic = _dot_product(first, second, gap)
                vertex[:-1] += weight * constant * term
                vertex[1:] += weight * quadratic * term
            else:
                pair[0, _FROZEN] = 0  # a pole, which multiplies zero: only π starts at p⁰
                vertex[:-1] += weight * leg * pair[:-1]
        return vertex

    def _coefficients(
        self, couplings: Mapping[str, float], rho_power: int, gap: np.ndarray, orders: int | None
    ) -> np.ndarray:
        """Coefficients of k₃^{exponent + 2n} in S·Δζ·k₃, before its real part is taken; shape (n, pair, exponent)."""
        hard, soft = self._hard_legs(gap), self._soft_leg(orders)
        total: Any = 0
        for key, coupling in couplings.items():
            entry = OPERATORS[key]
            vertex = self._vertex(entry, hard, soft, gap)
            # The legs were built at `_rho`, which is moved off zero. The powers of the true ρ are put back here.
            if not entry.rho_power:
                vertex[:, _COLLIDER] *= (self._true_rho / self._rho) ** 2  # no signal at all at ρ = 0
            mixing = self._true_rho ** (entry.rho_power - rho_power) / self._rho**entry.rho_power
            total = total + mixing * coupling * vertex
        k1_k2 = (1 - gap * gap) / 4
        return (total * (self._prefactor / k1_k2)).transpose(0, 2, 1)

    def parts(
        self, couplings: Mapping[str, float], rho_power: int, triangles: Triangles, orders: int | None = None
    ) -> np.ndarray:
        """Background and oscillation of Σ coupling × S·Δζ/ρ^`rho_power`; shape (2, triangles)."""
        arithmetic = self.arithmetic
        with arithmetic.active():
            k1, k2, k3 = (arithmetic.exact(k) for k in triangles)
            shortfall = (k1 - k2) / k1
            # Triangles with one k₂/k₁ share their hard legs.
            gaps, rows = np.unique(shortfall / (2 - shortfall), return_inverse=True)
            soft = k3 / k1 / (2 - shortfall)
            terms = np.ceil((self._terms + 1) / -np.log2(soft.astype(float))).astype(int) + _SPARE_TERMS
            result = np.empty((2, len(rows)), soft.dtype)
            for start in range(0, len(gaps), _PAIRS):
                table = self._coefficients(couplings, rho_power, gaps[start : start + _PAIRS], orders)
                chosen = np.flatnonzero((rows >= start) & (rows < start + _PAIRS))
                k = soft[chosen]
                sums = horner(table, rows[chosen] - start, k * k, terms[chosen])
                powers = arithmetic.exp(arithmetic.log(k)[:, None] * (self._exponents - 1))
                series = arithmetic.real(sums * powers)
                result[:, chosen] = series[:, _INTEGER].sum(1), series[:, _COLLIDER].sum(1)
        return result

    def signal(self, couplings: Mapping[str, float], rho_power: int) -> Any:
        """Z in S·Δζ/ρ^`rho_power` → Re(Z κ^{1/2+iμ}): the leading terms of the two collider series."""
        arithmetic = self.arithmetic
        with arithmetic.active():
            # With k₁ + k₂ = 1 the soft momentum is κ/2.
            gap, half = arithmetic.exact(np.array([[0.0], [0.5]]))
            leading = self._coefficients(couplings, rho_power, gap, None)[0, 0]
            down, up = (leading * arithmetic.exp(arithmetic.log(half) * (self._exponents - 1)))[_COLLIDER]
            return up + down.conjugate()


def expansion(theory: Theory, bits: int, variant: int = 0) -> Expansion:
    # Equal theories may have been given by different parameters, which matters beyond double precision.
    return _expansion(theory, tuple(theory.parameters.items()), bits, variant)


@lru_cache(maxsize=32)
def _expansion(theory: Theory, _given: object, bits: int, variant: int) -> Expansion:
    return Expansion(theory, bits, variant)
