"""One channel of the exchange, as a vertex integral with a driven leg.

The softer pair of legs drives the linear equations. The driven leg χ is the solution that decays below the real
axis and whose imaginary part, on that axis, starts from nothing at η = 0. The channel is 2 Im ∫ dη η⁻⁴ D·χ, where
D is the vertex of the harder pair.

1. Im χ is marched outwards on the real axis, the way that it grows.
2. A decaying solution χ₀ comes from one banded solve along the arc and the ray, from the softer pair's pivot. The far
   end has ω(U, χ₀) = 0, so a soft line need not have decayed there.
3. χ = χ₀ + Σ αₐUₐ, with αₐ = 2ω(Ūₐ, Im χ − Im χ₀) at the pivot. This follows from ω(Ūₐ, U_b) = iδ_ab and
   ω(Uₐ, U_b) = 0, and inverts nothing that a soft line makes singular.
4. Re χ, and χ on the ray, are marched inwards, the way that they grow.
5. The last integral has the bispectrum's window and trapezoid rule, at the harder pair's pivot.

Real and imaginary parts never meet on the real axis. So the integrals converge for a light field, and the
amplification R costs no digits. If σ ends as η^Δ, the last integrand ends in the powers 2Δ, 3Δ and 2, and the slowest
two are summed exactly below the first node. Nothing is expanded in the exponents, so ν_eff has no special values.
"""

import math
from collections.abc import Iterator

import numpy as np

from collider_core.methods.lattice.four.chains import Chain, between
from collider_core.methods.lattice.four.contour import ContourLegs
from collider_core.methods.lattice.four.couplings import Cubic, Source
from collider_core.methods.lattice.four.steps import GAUSS, SYMPLECTIC, even_powers, product

# Diagonals are solved for in blocks of about this many steps, which keeps the bands in cache.
_BLOCK_STEPS = 5000


class Channel:
    """The exchange between the `sides` k₁ ≥ k₂ and k₃ ≥ k₄, with k₁ ≥ k₃, for any diagonal from `lowest` to `highest`.

    A diagonal is a complex number: its length, and by how much its true square exceeds the square of that.
    """

    def __init__(
        self, legs: ContourLegs, cubic: Cubic, sides: tuple[float, ...], lowest: complex, highest: complex
    ) -> None:
        k1, k2, k3, k4 = sides
        self._contour = contour = legs.contour
        self._anchor, self._unit, soft = lowest, k1, (k3 / k1, k4 / k1)
        outer, inner = (
            Source(cubic, a, b, k1, lowest.real, lowest.imag, lowest != highest) for a, b in ((k1, k2), (k3, k4))
        )
        hard = outer(legs.on_nodes(1.0), legs.on_nodes(k2 / k1), contour.eta2) * contour.weights
        self._vertex = hard.transpose(0, 2, 1).reshape(len(hard), -1)
        # The driven π̇ and σ̇ hold the source itself: this is the contact term of the time ordering's derivatives.
        on_nodes = inner(legs.on_nodes(soft[0]), legs.on_nodes(soft[1]), contour.eta2)
        self._local = (hard[:, 2:].reshape(len(hard), -1) @ on_nodes[:, 2:].reshape(len(hard), -1).T).imag
        self._first_value = self._late_response(on_nodes[:, :, 0].imag)

        # χ is matched at the softer pair's own pivot. The line's stretches count their nodes from there.
        self._pivot = pivot = contour.pivot_of(soft[0])
        grid, line, edge = contour.grid, contour.line, contour.edge
        self._real = line.stretch(False, grid.first - pivot, max(edge - pivot, 0))
        self._ray = line.stretch(True, -edge - pivot, line.pieces[0][1])
        self._pushes = list(self._increment_tables(legs, inner, soft))
        self._block = max(1, _BLOCK_STEPS // max(len(self._real.powers), line.ray_nodes[-1]))

    def _increment_tables(self, legs: ContourLegs, inner: Source, soft: tuple[float, float]) -> Iterator[np.ndarray]:
        """What the softer pair adds in each step: on the real axis, the ray, the arc, and the ray's far pieces."""
        contour, pivot = self._contour, self._pivot
        grid, line, edge, turn = contour.grid, contour.line, contour.edge, -1j * contour.grid.arc_steps
        real, ray = zip(*map(legs.at_offsets, soft), strict=True)

        def source(pair: list[np.ndarray], points: np.ndarray) -> np.ndarray:
            eta2 = grid.pivot**2 * np.exp(2 * grid.step * points) if inner.has_gradients else None
            return inner(pair[0], pair[1], eta2)

        for stretch, sampled, start in ((self._real, real, grid.first), (self._ray, ray, turn - edge)):
            count = len(stretch.powers)
            points = np.add.outer(GAUSS, start + np.arange(count))
            yield stretch.pushes(source([leg[:, 1:, :count] for leg in sampled], points))

        ends = np.array([[a[:, 0, pivot - grid.first], b[:, 0, pivot + edge]] for a, b in zip(real, ray, strict=True)])
        pair = [contour.across_arc(k, pivot, both) for k, both in zip(soft, ends, strict=True)]
        yield line.arc.pushes(source(pair, pivot + contour.arc))

        for stretch, (first, count, parts) in zip(line.far, line.pieces[1:], strict=True):
            offsets = np.add.outer(GAUSS, np.arange(parts)).ravel() / parts
            pair = [contour.sample(k, offsets, (True, pivot + first, count))[0] for k in soft]
            by_node = source(pair, np.add.outer(offsets, turn + pivot + first + np.arange(count)))
            yield stretch.pushes(by_node.reshape(-1, 4, len(GAUSS), parts, count).swapaxes(3, 4))

    def _late_response(self, source: np.ndarray) -> np.ndarray:
        """Im χ at the first node for each term of the `source`, whose imaginary part ends as η^{3+Δ}."""
        grid = self._contour.grid
        rho, power, (d_pi, d_sigma, d_p, d_q) = math.sqrt(grid.system.rho2), 3 + grid.late_power / 2, source.T
        p = d_pi / 2  # only a gradient drives P, and its imaginary part ends as η⁵
        sigma = (rho * p - d_sigma - (power - 3) * d_q) / (power * (power - 3) + grid.system.m_eff2)
        return np.array([(rho * sigma - p - d_p) / power, sigma, p, -power * sigma - d_q]).T

    def __call__(self, diagonals: np.ndarray) -> np.ndarray:
        """The channel over g₀², in units of k₁, at each of `diagonals`."""
        lengths, anchor = diagonals.real, self._anchor
        beyond = ((lengths - anchor.real) * (lengths + anchor.real) + (diagonals.imag - anchor.imag)) / self._unit**2
        terms = np.vander(beyond, len(self._vertex), increasing=True)
        positions = np.log(lengths / self._unit) / self._contour.grid.step + self._pivot
        blocks = [slice(start, start + self._block) for start in range(0, len(terms), self._block)]
        driven = np.concatenate([(self._driven(positions[at], terms[at]) @ self._vertex.T).imag for at in blocks])
        return 2 * ((driven + terms @ self._local) * terms).sum(1)

    def _driven(self, positions: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """χ on the contour, for lines that are at `positions` when η is at the matching node; shape (s, node × 4)."""
        contour, line, grid = self._contour, self._contour.line, self._contour.grid
        on_axis, on_ray = self._pivot - grid.first, self._pivot + contour.edge  # where the matching node is
        momenta = even_powers(grid.step * positions)
        weights = (terms[:, :, None] * momenta[:, None]).reshape(len(terms), -1)
        real_pushes, ray_pushes, arc_pushes, *far_pushes = (
            product(weights, table.reshape(len(table), -1)).reshape(len(terms), 4, -1).swapaxes(1, 2)
            for table in self._pushes
        )

        # The imaginary part grows outwards.
        axis = Chain(self._real, momenta, grid.step)
        imaginary = axis.outwards(0, terms @ self._first_value, real_pushes.imag)

        # Any solution that decays along the ray, and then the free one that puts its imaginary part right.
        # On a soft line P is of order s^{3/2}, and is later divided by that.
        units = np.exp(np.multiply.outer(grid.step * np.minimum(positions, 0), [0, 0, 1.5, 0]))
        pushes = np.concatenate([arc_pushes, ray_pushes[:, on_ray:], *far_pushes], 1)
        particular = between(line.path, momenta, np.zeros(2), line.outgoing(positions + grid.last), pushes, units)
        modes, x = line.on_axis(positions), grid.pivot * np.exp(grid.step * positions)
        mismatch = (imaginary[:, on_axis] - particular[:, 0].imag) @ SYMPLECTIC.T
        amplitudes = 2 * (modes.conj() @ mismatch[:, :, None])[:, :, 0] / x[:, None] ** 3
        value = (particular[:, 0] + (amplitudes[:, None] @ modes)[:, 0]).real
        count = max(grid.last - self._pivot, 0) + 1
        far = particular[:, line.ray_nodes[:count]] + line.on_ray(positions, amplitudes, count)

        # The real part, and the whole on the ray, grow inwards.
        real = [march(on_axis, value, real_pushes.real) for march in (axis.inwards, axis.outwards)]
        near = Chain(self._ray.cut(0, on_ray), momenta, grid.step).inwards(on_ray, far[:, 0], ray_pushes)
        chi = np.empty((len(terms), contour.real_nodes + contour.ray_nodes, 4), complex)
        chi[:, : contour.real_nodes].real = np.concatenate(real, 1)[:, : contour.real_nodes]
        chi[:, : contour.real_nodes].imag = imaginary[:, : contour.real_nodes]
        chi[:, contour.real_nodes :] = np.concatenate([near, far], 1)[:, : contour.ray_nodes]
        return chi.reshape(len(terms), -1)
