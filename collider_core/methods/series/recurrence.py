"""The hard legs' Mellin transform h(e) = ∫ t^{e−1} Y(k₁t) ⊗ Y(k₂t) dt, by a recurrence in e.

With Δ = 3/2 − ν_eff and U = (θ − Δ)σ, the fields Y = (π, P, σ, U) obey, with p = kt,

    θP = 3P − p²π,    θU = (3 − Δ)U + ρP + p²σ,    θσ = Δσ + U,    θπ = ρσ − P,

or θY = (M₀ + p²M₂)Y, where M₀ is triangular. Integrating by parts gives

    h(e) = −(e + M₀ ⊕ M₀)⁻¹ (k₁²M₂ ⊕ k₂²M₂) h(e + 2),

where M ⊕ M′ acts with M on the first leg and M′ on the second. The inverse is a substitution in the order P, U, σ, π.
The recurrence is stable downwards. It is seeded at large e by the legs' early-time expansion, whose terms integrate to
Gamma functions, and one run gives every exponent that a soft series needs.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from collider_core.methods.linear.closed import CHANNELS, Closed
from collider_core.methods.linear.expansions import PI, SIGMA, THETA_SIGMA, P, early_leading, early_series
from collider_core.model.precision import Arithmetic

U = THETA_SIGMA  # U takes the place of θσ


def frequency_scale(closed: Closed) -> float:
    """The size of the theory's frequencies, with which every series lengthens."""
    return math.sqrt(2 * float(abs(closed.m2) + closed.rho**2))


class HardLegs:
    """h(e + 2n)/(2n)! for each e of `exponents`, with the channel pairs (a₁, a₂) summed by `weights`.

    Channel a's σ is p² ∫ Bₐ e^{−pλ} dλ, and `delta` is Δ. Build and call it inside `arithmetic.active()`.
    """

    def __init__(
        self,
        closed: Closed,
        arithmetic: Arithmetic,
        exponents: Sequence[Any],
        weights: Mapping[tuple[int, int], Any],
    ) -> None:
        ctx, number, scale = closed.ctx, arithmetic.number, frequency_scale(closed)
        self._arithmetic, self._exponents = arithmetic, arithmetic.array(exponents)
        self._rho, self.delta, self._s = number(closed.rho), number(1.5 - closed.nu), number(closed.s(1))
        # From this level the seeds' smallest term is below 2^{−bits}, even for a folded triangle.
        self.levels = int(0.9 * closed.bits + 1.5 * scale) + 30
        terms = _seed_terms(2 * self.levels, scale, closed.bits)
        self._early = early_series(self._s, self._rho, number(closed.m2), terms, arithmetic.dtype)
        # ∫ t^{e−1} e⁻ᵗ t^{4+s₁+s₂−n} dt is a Gamma function; one for each exponent and n.
        self._gammas = {}
        early = {a: early_leading(closed, a) for a in CHANNELS}
        for (a1, a2), weight in weights.items():
            top = [e + 2 * self.levels + 4 + closed.s(a1) + closed.s(a2) for e in exponents]
            factor = weight * early[a1] * early[a2] / ctx.factorial(2 * self.levels)
            ratios = 1 / (arithmetic.array(top)[:, None] - np.arange(terms))
            ratios[:, 0] = arithmetic.array([factor * closed.gamma(z) for z in top])
            self._gammas[a1, a2] = np.cumprod(ratios, axis=1)

    def _seed(self, k1: np.ndarray, k2: np.ndarray) -> np.ndarray:
        """h at the top level; shape (field, field, exponent, pair)."""
        arithmetic, terms = self._arithmetic, len(self._early)
        powers = 2 + self._s - np.arange(terms)
        first, second = (
            self._early[:, :, None] * arithmetic.exp(powers[:, None] * arithmetic.log(k))[:, None] for k in (k1, k2)
        )
        seed: Any = 0
        for relative in {a1 * a2 for a1, a2 in self._gammas}:
            # The equations are real, so channel − is the conjugate of channel +.
            other = second if relative == 1 else second.conj()
            both = _series_product(first, other)
            for a1, series in ((1, both), (-1, both.conj())):
                if (a1, a1 * relative) in self._gammas:
                    seed = seed + np.tensordot(self._gammas[a1, a1 * relative], series, 1)
        seed = seed.transpose(1, 2, 0, 3).copy()
        # From θσ to U, on each leg.
        seed[U] -= self.delta * seed[SIGMA]
        seed[:, U] -= self.delta * seed[:, SIGMA]
        return seed

    def __call__(self, k1: np.ndarray, k2: np.ndarray, keep: int) -> np.ndarray:
        """The lowest `keep` levels, for momenta with k₁ + k₂ = 1; shape (level, field, field, exponent, pair).

        Components that diverge at t = 0 like a logarithm come out non-finite, and spoil only those below them.
        """
        squares = np.array([k1 * k1, k2 * k2], self._arithmetic.dtype)
        h, kept = self._seed(k1, k2), []
        for n in reversed(range(self.levels)):
            h = self._inverted(_source(h, squares, n), n)
            if n < keep:
                kept.append(h)
        return np.array(kept[::-1])

    def _inverted(self, source: np.ndarray, n: int) -> np.ndarray:
        """−(e + 2n + M₀ ⊕ M₀)⁻¹ `source`, which it may overwrite."""
        if self._arithmetic.long:
            self._solve(source, self._exponents[:, None] + 2 * n)
            return source
        by_exponent = source.reshape(16, *source.shape[2:]).swapaxes(0, 1)
        return (self._inverses[n] @ by_exponent).swapaxes(0, 1).reshape(source.shape)

    def _solve(self, h: np.ndarray, e: np.ndarray) -> None:
        """Replace h by −(e + M₀ ⊕ M₀)⁻¹h. Each field drives those after it: P → U → σ → π."""
        diagonal = {P: 3, U: 3 - self.delta, SIGMA: self.delta, PI: 0}
        for row, column in product(diagonal, repeat=2):
            h[row, column] *= 1 / (-(diagonal[row] + diagonal[column]) - e)
            _drive(h[row], column, h[row, column], self._rho)
            if column == PI:
                _drive(h, row, h[row], self._rho)

    @cached_property
    def _inverses(self) -> np.ndarray:
        """`_solve` as matrices, for doubles, where calls cost more than arithmetic; shape (level, exponent, 16, 16)."""
        e = np.add.outer(2 * np.arange(self.levels), self._exponents)
        h = np.zeros((16, *e.shape, 16), complex)
        h[np.arange(16), :, :, np.arange(16)] = 1
        self._solve(h.reshape(4, 4, *h.shape[1:]), e[..., None])
        return h.transpose(1, 2, 0, 3)


def _series_product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The product of two series of shape (term, field, pair), to as many terms; shape (term, field, field, pair)."""
    terms, fields, pairs = first.shape
    both = np.zeros((terms, fields, fields, pairs), first.dtype)
    for n, term in enumerate(first):
        both[n:] += term[None, :, None] * second[: terms - n, None]
    return both


def _source(above: np.ndarray, squares: np.ndarray, n: int) -> np.ndarray:
    """(k₁²M₂ ⊕ k₂²M₂) on level n + 1, with the factorial of level n. M₂ takes π to −P, and σ to U."""
    first, second = (2 * n + 1) * (2 * n + 2) * squares
    result = np.zeros(above.shape, above.dtype)
    result[P], result[U] = -first * above[PI], first * above[SIGMA]
    result[:, P] -= second * above[:, PI]
    result[:, U] += second * above[:, SIGMA]
    return result


def _drive(fields: np.ndarray, field: int, value: np.ndarray, rho: Any) -> None:
    """Add the off-diagonal part of M₀, acting on the finished `field`, to the fields that it drives."""
    if field == P:
        fields[U] += rho * value
        fields[PI] -= value
    elif field == U:
        fields[SIGMA] += value
    elif field == SIGMA:
        fields[PI] += rho * value


def _seed_terms(exponent: int, scale: float, bits: int) -> int:
    """Terms of the asymptotic seed that bring its remainder below 2^{−bits}, or to its smallest."""
    n = np.arange(1, int(exponent / 2.6))
    sizes = np.cumsum(np.log2(1.55 * (n**2 + scale**2 / 2) / (n * (exponent - n))))
    return int(np.argmin(np.maximum(sizes, -bits))) + 6
