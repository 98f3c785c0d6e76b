"""The time integral at the vertex, for momenta (1, k₂, k₃) on the lattice.

A window w passes the integrand from the real axis, where its imaginary part converges at late times for
any mass, to the ray, where it decays at early times. The trapezoid rule in ln η converges exponentially
on both. A momentum e⁻ʲʰ shifts its leg by j nodes, so all triangles are one matrix product.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL, Grid
from collider_core.methods.lattice.legs import FIELDS, solve
from collider_core.model.operators import INTERACTIONS
from collider_core.model.triangles import TRIANGLE_SLACK

_PI = FIELDS.index("pi")
# Rows are multiplied in blocks of this many, which keeps the shifted copies of a leg in cache.
_BLOCK = 64

# For each interaction, the fields on (k₁, k₂, k₃) in its three cyclic orders, the odd leg on k₃, k₂, k₁.
_ORDERS = {
    key: [tuple(FIELDS.index(entry.legs[(leg + turn) % 3]) for leg in range(3)) for turn in range(3)]
    for key, entry in INTERACTIONS.items()
}


def prefactor(grid: Grid) -> float:
    """Turns the vertex integral into S·Δζ·k₁k₂k₃."""
    return -1 / (2 * math.sqrt(2) * math.pi * solve(grid).g0 ** 1.5)


@cache
def _window(arc_steps: int, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """w on the real axis and 1 − w on the ray, across the transition."""
    u = np.arange(-nodes, nodes + 1) / arc_steps
    return erfc(2 * u) / 2, erfc(-2 * (u - 1j)) / 2


class Quadrature:
    """The legs and the integration weights, with the real axis and the ray laid end to end.

    It serves momenta down to `shifts` nodes below k₁.
    """

    def __init__(self, grid: Grid, shifts: int) -> None:
        self.grid, edge = grid, grid.window_nodes
        self._legs = solve(grid).sample(grid.first - shifts)
        self.real_nodes = edge - grid.first + 1
        self._spans = (shifts, self.real_nodes), (shifts - edge - grid.first, grid.last + edge + 1)
        nodes = np.concatenate([np.arange(grid.first, edge + 1), np.arange(-edge, grid.last + 1) - 1j * grid.arc_steps])
        self.log_eta = math.log(grid.pivot) + grid.step * nodes
        plain = grid.step * np.exp(-self.log_eta)
        on_real, on_ray = _window(grid.arc_steps, edge)
        plain[self.real_nodes - len(on_real) : self.real_nodes] *= on_real
        plain[self.real_nodes : self.real_nodes + len(on_ray)] *= on_ray
        # Weights of vertices without and with gradients. The first node also stands for all below it, a
        # geometric series: the integrands fall as η^{3−2ν} and η².
        self.weights = plain * np.exp(-2 * self.log_eta), plain
        for weight, power in zip(self.weights, (grid.late_power, 2.0), strict=True):
            weight[0] /= -math.expm1(-power * grid.step)

    def shifted(self, fields: Sequence[int], start: int, count: int, stride: int = 1) -> np.ndarray:
        """The legs `fields` at k = e⁻ʲʰ for j = start, start + stride, …; shape (field, j, node)."""
        views = []
        for leg, (offset, length) in zip(self._legs, self._spans, strict=True):
            rows = leg[list(fields)]
            # The constructor checks that the view stays inside its buffer.
            strides = rows.strides[0], -stride * rows.itemsize, rows.itemsize
            views.append(
                np.ndarray((len(rows), count, length), complex, rows, (offset - start) * rows.itemsize, strides)
            )
        return np.concatenate(views, axis=2)

    def hard(self, orders: Sequence[tuple[int, ...]], start: int, count: int) -> np.ndarray:
        """Weight × leg on k₁ × leg on k₂ = e⁻ʲʰ, from j = `start`, for each of `orders`; shape (order, k₂, node)."""
        first, second, _ = zip(*orders, strict=True)
        weights = np.array([self.weights[_PI in order] for order in orders])[:, None]
        product = self.shifted(second, start, count)
        product *= weights * self.shifted(first, 0, 1)
        return product

    def integrals(self, orders: Sequence[tuple[int, ...]], hard: np.ndarray, rows: int) -> np.ndarray:
        """Im Σ hard × soft leg, for k₃ from HALF_STENCIL − 1 nodes above k₁ down; shape (order, k₂, k₃).

        Entries that no triangle's stencil reaches are left zero.
        """
        swapped = _swapped(hard)
        result = np.zeros((*hard.shape[:2], rows))
        for soft in {order[2] for order in orders}:
            group = [n for n, order in enumerate(orders) if order[2] == soft]
            factor = swapped[group].transpose(1, 0, 2).reshape(-1, swapped.shape[2])
            for start in range(0, rows, _BLOCK):
                count = min(_BLOCK, rows - start)
                columns = min(_columns(self.grid, math.exp((STENCIL - start) * self.grid.step)), hard.shape[1])
                block = (
                    factor[: columns * len(group)]
                    @ self.shifted([soft], start + 1 - HALF_STENCIL, count)[0].view(float).T
                )
                result[group, :columns, start : start + count] = block.reshape(columns, len(group), count).transpose(
                    1, 0, 2
                )
        return result

    def magnitudes(self, orders: Sequence[tuple[int, ...]], hard: np.ndarray, count: int) -> np.ndarray:
        """Σ |terms| of the isosceles integrals at every STENCIL-th k₃ from k₁ down; shape (order, k₃)."""
        soft = np.abs(self.shifted(range(len(FIELDS)), 0, count, STENCIL).view(float))
        return (soft @ np.abs(_swapped(hard[:, 0])).T)[[order[2] for order in orders], :, range(len(orders))]


def _swapped(values: np.ndarray) -> np.ndarray:
    """(Im b, Re b), whose dot product with (Re a, Im a) is Im(ab): half the work of a complex product."""
    return (1j * values.conj()).view(float)


def _columns(grid: Grid, kappa: float) -> int:
    """How many nodes in k₂ the triangles with k₃ ≤ `kappa` need."""
    shortest = max(1 - TRIANGLE_SLACK - kappa, (1 - TRIANGLE_SLACK) / 2)
    return int(-math.log(shortest) / grid.step) + STENCIL + 1


def _orders_of(keys: Sequence[str]) -> list[tuple[int, ...]]:
    return list(dict.fromkeys(order for key in keys for order in _ORDERS[key]))


def _momenta(grid: Grid, count: int) -> np.ndarray:
    return np.exp(-grid.step * (np.arange(count) + 1 - HALF_STENCIL))


def _cyclic_sum(key: str, terms: Sequence[np.ndarray], k2: np.ndarray | float, k3: np.ndarray) -> np.ndarray:
    """The vertex from its three orders, without the gradients' part (k₁² − k₂²)(terms[1] − terms[2])."""
    factor = INTERACTIONS[key].factor
    if INTERACTIONS[key].has_gradients:
        return factor * ((1 + k2**2 - k3**2) * terms[0] + k3**2 * (terms[1] + terms[2]))
    return factor * (terms[0] + terms[1] + terms[2])


class Isosceles(NamedTuple):
    """S·Δζ·κ along the isosceles family, a row for each interaction, without its powers of ρ."""

    values: np.ndarray  # at ln κ = −(j + 1 − HALF_STENCIL)h
    magnitudes: np.ndarray  # Σ |terms| at ln κ = −j·STENCIL·h, the scale of the rounding error
    signal: np.ndarray  # Z in S·Δζ → Re(Z κ^{1/2+iμ}); zeros for a light field
    signal_magnitudes: np.ndarray


def isosceles(grid: Grid, blocks: int) -> Isosceles:
    """All interactions, for κ down to `blocks`·STENCIL nodes below 1."""
    rows = (blocks + 1) * STENCIL
    quadrature = Quadrature(grid, rows)
    orders = _orders_of(list(INTERACTIONS))
    hard = quadrature.hard(orders, 0, 1)
    integrals = quadrature.integrals(orders, hard, rows)[:, 0]
    magnitudes = quadrature.magnitudes(orders, hard, blocks + 1)
    signal, signal_magnitudes = _mellin(quadrature, orders, hard[:, 0])

    # Each interaction is a fixed combination of the orders, plus κ² times another.
    constant, quadratic = _combinations() * prefactor(grid)
    kappa2 = _momenta(grid, rows) ** 2
    coarse = kappa2[HALF_STENCIL - 1 :: STENCIL]
    return Isosceles(
        constant @ integrals + kappa2 * (quadratic @ integrals),
        np.abs(constant) @ magnitudes + coarse * (np.abs(quadratic) @ magnitudes),
        constant @ signal,
        np.abs(constant) @ signal_magnitudes,
    )


@cache
def _combinations() -> np.ndarray:
    """`_cyclic_sum` at k₂ = 1 as two matrices, the coefficients of κ⁰ and κ²; shape (2, interaction, order)."""
    orders = _orders_of(list(INTERACTIONS))
    unit = dict(zip(orders, np.eye(len(orders)), strict=True))
    at_zero, at_one = (
        np.array([_cyclic_sum(key, [unit[order] for order in _ORDERS[key]], 1.0, k3) for key in INTERACTIONS])
        for k3 in (np.zeros(1), np.ones(1))
    )
    return np.array([at_zero, at_one - at_zero])


def _mellin(
    quadrature: Quadrature, orders: Sequence[tuple[int, ...]], hard: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """2c ∫ η^{3/2+iμ} Im(hard legs) for each order, and Σ |terms|. At late times π̇ → −ρσ; a soft π drops out."""
    grid, split = quadrature.grid, quadrature.real_nodes
    c = solve(grid).oscillation
    if c is None:
        return np.zeros(len(orders), complex), np.zeros(len(orders))
    s = complex(1.5, math.sqrt(-grid.nu2))
    up, down = np.exp(s * quadrature.log_eta), np.exp(s.conjugate() * quadrature.log_eta[split:])
    real, ray = hard[:, :split].imag, hard[:, split:]
    transform = real @ up[:split] + (ray @ up[split:] - (ray @ down).conj()) / 2j
    magnitude = np.abs(real) @ np.abs(up[:split]) + np.abs(ray) @ np.abs(up[split:])
    soft = 2 * c * np.array([0.0, 1.0, -grid.rho2])[[order[2] for order in orders]]
    return soft * transform, np.abs(soft) * magnitude


@lru_cache(maxsize=24)
def scalene(grid: Grid, blocks: int, key: str) -> np.ndarray:
    """S·Δζ·k₂k₃ on the lattice of (k₂, k₃); shape (1 or 3, k₂, k₃).

    For gradients the first table is also given as table[1] + (1 − k₂²)·table[2], the last being zero at
    k₂ = 1. Interpolating these apart keeps squeezed triangles accurate.
    """
    rows = (blocks + 1) * STENCIL
    columns = _columns(grid, 1.0)
    quadrature = Quadrature(grid, max(rows, columns))
    orders = _orders_of([key])
    hard = quadrature.hard(orders, 1 - HALF_STENCIL, columns)
    integrals = quadrature.integrals(orders, hard, rows) * prefactor(grid)
    terms = [integrals[orders.index(order)] for order in _ORDERS[key]]
    k2 = _momenta(grid, columns)[:, None]
    even = _cyclic_sum(key, terms, k2, _momenta(grid, rows))
    if not INTERACTIONS[key].has_gradients:
        return even[None]
    odd = INTERACTIONS[key].factor * (terms[1] - terms[2])
    odd[HALF_STENCIL - 1] = 0
    return np.array([even + (1 - k2**2) * odd, even, odd])
