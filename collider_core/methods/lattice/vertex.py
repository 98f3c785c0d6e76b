"""Tables of an operator's shape at k₁ = 1: its assignments of legs to momenta, integrated and added up.

A pair of gradients brings −kᵢ·kⱼ, which depends on where the third leg is:

    on k₃: (1 + k₂² − k₃²)/2,    on k₂: k₃²/2 + (1 − k₂²)/2,    on k₁: k₃²/2 − (1 − k₂²)/2.

The parts in (1 − k₂²) are "odd": they nearly cancel between an assignment and its mirror image, k₁ ↔ k₂.
They are tabulated and interpolated apart, and are exactly zero at k₁ = k₂.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL, Grid
from collider_core.methods.lattice.legs import solve
from collider_core.methods.lattice.quadrature import Integrand, Quadrature, columns_for
from collider_core.methods.lattice.system import mode_index
from collider_core.model.catalogue import cubic_operator


class _Term(NamedTuple):
    """An assignment: its integral times (`hard`·(1 + k₂²)/2 + `soft`·k₃² + `odd`·(1 − k₂²)) with gradients, and
    times `hard` without."""

    integrand: Integrand
    hard: float
    soft: float
    odd: float


@cache
def _terms(key: str, count: int) -> tuple[_Term, ...]:
    """The assignments of the operator `key`, in a system of `count` fields."""
    terms = []
    for legs, weight in cubic_operator(key).assignments:
        first, second, soft = (mode_index(leg, count) for leg in legs)
        integrand = Integrand(first, second, soft, any(leg.gradient for leg in legs))
        if not integrand.gradients:
            terms.append(_Term(integrand, weight, 0.0, 0.0))
        elif not legs[2].gradient:
            terms.append(_Term(integrand, weight, -weight / 2, 0.0))
        else:
            terms.append(_Term(integrand, 0.0, weight / 2, weight / 2 if legs[0].gradient else -weight / 2))
    return tuple(terms)


def prefactor(grid: Grid) -> float:
    """Turns the vertex integral into S·Δζ·k₁k₂k₃."""
    return -1 / (2 * math.sqrt(2) * math.pi * solve(grid).g0 ** 1.5)


def _quadrature(grid: Grid, shifts: int, integrands: Sequence[Integrand]) -> Quadrature:
    """One that samples the σ̇ₐ, which follow π̇ among the modes, only if one is needed."""
    system = grid.system
    dotted = any(max(one.first, one.second, one.soft) > system.p for one in integrands)
    return _kept_quadrature(grid, shifts, system.size if dotted else system.p + 1)


# Operators are usually asked for one after another, at one theory.
_kept_quadrature = lru_cache(maxsize=2)(Quadrature)


def _momenta(grid: Grid, count: int) -> np.ndarray:
    return np.exp(-grid.step * (np.arange(count) + 1 - HALF_STENCIL))


class Isosceles(NamedTuple):
    """S·Δζ·κ along the isosceles family, a row for each operator, without its powers of ρ."""

    values: np.ndarray  # at ln κ = −(j + 1 − HALF_STENCIL)h
    magnitudes: np.ndarray  # Σ |terms| at ln κ = −j·STENCIL·h, the scale of the rounding error
    noise: np.ndarray | None  # the same for what the rounding of several fields' waves adds to that error
    signal: np.ndarray  # Z/c for each frequency, where S·Δζ → Σ Re(Z κ^{1/2+iμ}) and c is from `Legs.oscillations`
    signal_magnitudes: np.ndarray


def isosceles(grid: Grid, blocks: int, keys: tuple[str, ...]) -> Isosceles:
    """The operators `keys`, for κ down to `blocks`·STENCIL nodes below 1."""
    rows = (blocks + 1) * STENCIL
    integrands, combinations = _isosceles_combinations(keys, grid.system.count)
    quadrature = _quadrature(grid, rows, integrands)
    hard = quadrature.hard(integrands, 0, 1)
    integrals = quadrature.isosceles_integrals(integrands, hard, rows)
    magnitudes = quadrature.magnitudes(integrands, hard, blocks + 1)
    signal, signal_magnitudes = _signals(quadrature, integrands, hard[:, 0])

    constant, quadratic = combinations * prefactor(grid)
    kappa2 = _momenta(grid, rows) ** 2
    coarse = kappa2[HALF_STENCIL - 1 :: STENCIL]
    sizes = np.abs(constant) @ magnitudes + coarse * (np.abs(quadratic) @ magnitudes)
    signal_sizes = np.abs(constant) @ signal_magnitudes
    signal = constant @ signal  # a soft gradient has no constant part, and so no signal
    noise = None
    if size := solve(grid).noise:
        # It fakes a signal, which may outlast the rest of the shape. What marching adds on the ray does not cancel
        # against the real axis, but has not grown across the arc either.
        faked = np.maximum(np.abs(signal), signal_sizes * np.exp(-grid.angle * grid.system.exponents.imag))
        noise = size * np.outer(faked.sum(1), coarse**0.75)
    return Isosceles(constant @ integrals + kappa2 * (quadratic @ integrals), sizes, noise, signal, signal_sizes)


@cache
def _isosceles_combinations(keys: tuple[str, ...], count: int) -> tuple[list[Integrand], np.ndarray]:
    """The distinct integrals at k₂ = 1, and their coefficients of κ⁰ and κ²; shape (2, operator, integrand)."""

    def unmirrored(one: Integrand) -> Integrand:
        return one._replace(first=min(one.first, one.second), second=max(one.first, one.second))

    integrands = list(dict.fromkeys(unmirrored(term.integrand) for key in keys for term in _terms(key, count)))
    combinations = np.zeros((2, len(keys), len(integrands)))
    for row, key in enumerate(keys):
        for term in _terms(key, count):
            combinations[:, row, integrands.index(unmirrored(term.integrand))] += term.hard, term.soft
    return integrands, combinations


def _signals(
    quadrature: Quadrature, integrands: Sequence[Integrand], hard: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """2 ∫ η^{3/2+iμ} Im(hard legs) times the soft leg's wave, and Σ |terms|; shape (integrand, frequency)."""
    system = quadrature.grid.system
    soft = 2 * system.waves.take([one.soft for one in integrands], 0)
    sizes = np.abs(soft)
    for n, exponent in enumerate(system.exponents.tolist()):
        transform, magnitude = quadrature.mellin(hard, exponent)
        soft[:, n] *= transform
        sizes[:, n] *= magnitude
    return soft, sizes


@lru_cache(maxsize=24)
def scalene(grid: Grid, blocks: int, key: str) -> np.ndarray:
    """S·Δζ·k₂k₃ on the lattice of (k₂, k₃); shape (1 or 3, k₂, k₃).

    For gradients the first table is also given as table[1] + (1 − k₂²)·table[2], the last being zero at
    k₂ = 1. Interpolating these apart keeps squeezed triangles accurate.
    """
    rows, columns = (blocks + 1) * STENCIL, columns_for(grid, 1.0)
    integrands, *coefficients = zip(*_terms(key, grid.system.count), strict=True)
    quadrature = _quadrature(grid, max(rows, columns), integrands)
    integrals = quadrature.integrals(integrands, quadrature.hard(integrands, 1 - HALF_STENCIL, columns), rows)
    hard, soft, odd = np.tensordot(coefficients, integrals, 1) * prefactor(grid)
    if not cubic_operator(key).has_gradients:
        return hard[None].copy()
    k2, k3 = _momenta(grid, columns)[:, None], _momenta(grid, rows)
    even = (1 + k2**2) / 2 * hard + k3**2 * soft
    odd[HALF_STENCIL - 1] = 0
    return np.array([even + (1 - k2**2) * odd, even, odd])
