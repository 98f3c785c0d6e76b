"""The time integral Im ∫ dη η⁻⁴ g(η) g(k₂η) g(k₃η) of three legs, for momenta on the lattice.

A window w passes the integrand from the real axis, where its imaginary part converges at late times for
any mass, to the ray, where it decays at early times. The trapezoid rule in ln η converges exponentially
on both. A momentum e⁻ʲʰ shifts its leg by j nodes, so all triangles are one matrix product.

The window is erfc(2 ln(η/x₀)/angle)/2. Below the first node the integrand is a power, summed as a geometric series.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL, Grid
from collider_core.methods.lattice.legs import solve
from collider_core.methods.lattice.tail import Tail
from collider_core.model.triangles import TRIANGLE_SLACK

# Rows are multiplied in blocks of this many, which keeps the shifted copies of a leg in cache.
_BLOCK = 64
# Along the isosceles line, the shifts below this are made on the hard legs. It divides STENCIL.
_FINE = 8
# Where k₂ = k₁ lies among the momenta of a table.
_ISOSCELES = slice(HALF_STENCIL - 1, HALF_STENCIL)
# With gradients the integrand ends as η², or faster: the commutator's η³, their η², and η⁻³.
_GRADIENT_LATE_POWER = 2.0
# glibc gives freed memory back to the system unless it has once freed a block of half that size. Freeing this one,
# which is never touched, spares every table the page faults of its work arrays: a third of a triangle map's time.
_WORK_BYTES = 16 * 2**20
np.empty(_WORK_BYTES, np.uint8)


class Integrand(NamedTuple):
    """The legs on k₁, k₂ and k₃, as indices into the modes of `System.projection`, and whether gradients bring η²."""

    first: int
    second: int
    soft: int
    gradients: bool


@cache
def _window(arc_steps: int, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """w on the real axis and 1 − w on the ray, across the transition."""
    u = np.arange(-nodes, nodes + 1) / arc_steps
    return erfc(2 * u) / 2, erfc(-2 * (u - 1j)) / 2


class Quadrature:
    """The legs and the integration weights, with the real axis and the ray laid end to end.

    It covers momenta down to `shifts` nodes below k₁, and the first `fields` of the modes.
    """

    def __init__(self, grid: Grid, shifts: int, fields: int) -> None:
        self.grid, edge = grid, grid.window_nodes
        self._legs = solve(grid).sample(grid.first - shifts, fields)
        self._real_nodes = edge - grid.first + 1
        # For each contour: where its first node lies in the sampled leg, and how many nodes it has.
        self._spans = (shifts, self._real_nodes), (shifts - edge - grid.first, grid.last + edge + 1)
        nodes = np.concatenate([np.arange(grid.first, edge + 1), np.arange(-edge, grid.last + 1) - 1j * grid.arc_steps])
        self._log_eta = math.log(grid.pivot) + grid.step * nodes
        several_powers = grid.system.count > 1 and grid.system.nu2 >= 0
        self._tail = Tail(solve(grid), shifts) if several_powers else None
        self._weights = self._trapezoid_weights()

    def _trapezoid_weights(self) -> tuple[np.ndarray, np.ndarray]:
        """The window times dη η⁻⁴, and times dη η⁻² for a vertex with gradients."""
        grid, split = self.grid, self._real_nodes
        with_gradients = grid.step * np.exp(-self._log_eta)
        on_real, on_ray = _window(grid.arc_steps, grid.window_nodes)
        with_gradients[split - len(on_real) : split] *= on_real
        with_gradients[split : split + len(on_ray)] *= on_ray
        weights = with_gradients * np.exp(-2 * self._log_eta), with_gradients
        # The first node also stands for all below it, which are a geometric series unless the tail sums them.
        with_gradients[0] /= -math.expm1(-_GRADIENT_LATE_POWER * grid.step)
        if self._tail is None:
            weights[0][0] /= -math.expm1(-grid.late_power * grid.step)
        return weights

    def _tails(self, integrands: Sequence[Integrand], columns: slice, rows: slice) -> Iterator[tuple[int, np.ndarray]]:
        """The index of each integrand that has a tail, and its `Tail.terms`."""
        if self._tail is not None:
            for n, one in enumerate(integrands):
                if not one.gradients:
                    yield n, self._tail.terms((one.first, one.second, one.soft), columns, rows)

    def _shifted(self, fields: Sequence[int], start: int, count: int, stride: int = 1, lead: int = 0) -> np.ndarray:
        """The legs `fields` at k = e⁻ʲʰ for j = start, start + stride, …; shape (field, j, node).

        Each contour begins `lead` nodes early.
        """
        views = []
        for leg, (offset, length) in zip(self._legs, self._spans, strict=True):
            rows, first = leg.take(fields, 0), start + lead
            # Entry (f, j, n) is rows[f, offset − first − j·stride + n]. The constructor checks that it is in bounds.
            strides = rows.strides[0], -stride * rows.itemsize, rows.itemsize
            views.append(
                np.ndarray((len(rows), count, length + lead), complex, rows, (offset - first) * rows.itemsize, strides)
            )
        return np.concatenate(views, axis=2)

    def hard(self, integrands: Sequence[Integrand], start: int, count: int) -> np.ndarray:
        """Weight × leg on k₁ × leg on k₂ = e⁻ʲʰ, for `count` j from `start`; shape (integrand, k₂, node)."""
        first, second, _, gradients = zip(*integrands, strict=True)
        weights = np.array([self._weights[kind] for kind in gradients])[:, None]
        product = self._shifted(second, start, count)
        product *= weights * self._shifted(first, 0, 1)
        return product

    def integrals(self, integrands: Sequence[Integrand], hard: np.ndarray, rows: int) -> np.ndarray:
        """Im Σ hard × soft leg, for k₃ from HALF_STENCIL − 1 nodes above k₁ down; shape (integrand, k₂, k₃).

        k₂ starts there too. Entries that no triangle's stencil reaches are not integrated.
        """
        swapped = _swapped(hard)
        result = np.zeros((*hard.shape[:2], rows))
        for soft in {one.soft for one in integrands}:
            group = [n for n, one in enumerate(integrands) if one.soft == soft]
            # With k₂ as the slower index, the k₂ that a block needs are the first rows.
            left = swapped[group].transpose(1, 0, 2).reshape(-1, swapped.shape[2])
            for start in range(0, rows, _BLOCK):
                count = min(_BLOCK, rows - start)
                columns = min(columns_for(self.grid, math.exp((STENCIL - start) * self.grid.step)), hard.shape[1])
                right = self._shifted([soft], start + 1 - HALF_STENCIL, count)[0].view(float)
                block = (left[: columns * len(group)] @ right.T).reshape(columns, len(group), count)
                result[group, :columns, start : start + count] = block.transpose(1, 0, 2)
        for n, terms in self._tails(integrands, slice(hard.shape[1]), slice(rows)):
            result[n] += terms.sum(0)
        return result

    def isosceles_integrals(self, integrands: Sequence[Integrand], hard: np.ndarray, rows: int) -> np.ndarray:
        """`integrals` for k₂ = k₁, from a third as many shifted copies; shape (integrand, k₃).

        With j = J + r and r < _FINE, Σₙ hard[n] soft[n − j] = Σₙ hard[n + r] soft[n − J].
        """
        gap, split = np.zeros((len(hard), _FINE - 1)), self._real_nodes
        padded = _swapped(np.concatenate([gap, hard[:, 0, :split], gap, hard[:, 0, split:], gap], axis=1))
        fields = sorted({one.soft for one in integrands})
        soft = self._shifted(fields, 1 - HALF_STENCIL, rows // _FINE, _FINE, _FINE - 1).view(float)
        # Entry (n, r) is padded[n] from its node r on, and a node is two floats.
        strides = padded.strides[0], 2 * padded.itemsize, padded.itemsize
        fine = np.ndarray((len(padded), _FINE, soft.shape[2]), float, padded, 0, strides).copy()
        products = [soft[fields.index(one.soft)] @ fine[n].T for n, one in enumerate(integrands)]
        result = np.array(products).reshape(len(hard), rows)
        for n, terms in self._tails(integrands, _ISOSCELES, slice(rows)):
            result[n] += terms.sum(0)[0]
        return result

    def magnitudes(self, integrands: Sequence[Integrand], hard: np.ndarray, count: int) -> np.ndarray:
        """Σ |terms| of the isosceles integrals at every STENCIL-th k₃ from k₁ down; shape (integrand, k₃)."""
        fields = sorted({one.soft for one in integrands})
        soft = np.abs(self._shifted(fields, 0, count, STENCIL).view(float))
        with_every_soft_leg = soft @ np.abs(_swapped(hard[:, 0])).T
        result = with_every_soft_leg[[fields.index(one.soft) for one in integrands], :, range(len(integrands))]
        for n, terms in self._tails(integrands, _ISOSCELES, slice(HALF_STENCIL - 1, count * STENCIL, STENCIL)):
            result[n] += np.abs(terms).sum(0)[0]
        return result

    def mellin(self, hard: np.ndarray, exponent: complex) -> tuple[np.ndarray, np.ndarray]:
        """∫ η^`exponent` Im(hard legs), and Σ |terms|, for `hard` of shape (integrand, node).

        Im f = (f − f̄)/2i, and f̄ decays on the mirror image of the ray.
        """
        split = self._real_nodes
        up, down = np.exp(exponent * self._log_eta), np.exp(exponent.conjugate() * self._log_eta[split:])
        real, ray = hard[:, :split].imag, hard[:, split:]
        transform = real @ up[:split] + (ray @ up[split:] - (ray @ down).conj()) / 2j
        return transform, np.abs(real) @ np.abs(up[:split]) + np.abs(ray) @ np.abs(up[split:])


def _swapped(values: np.ndarray) -> np.ndarray:
    """(Im b, Re b), whose dot product with (Re a, Im a) is Im(ab): half the work of a complex product."""
    return (1j * values.conj()).view(float)


def columns_for(grid: Grid, kappa: float) -> int:
    """How many nodes in k₂ the triangles with k₃ ≤ `kappa` need."""
    shortest = max(1 - TRIANGLE_SLACK - kappa, (1 - TRIANGLE_SLACK) / 2)
    return int(-math.log(shortest) / grid.step) + STENCIL + 1
