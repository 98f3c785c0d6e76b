"""One channel of the exchange, as a vertex integral with a driven leg.

The softer pair of legs drives the linear equations. The driven leg χ is the solution that decays below the real
axis and whose imaginary part, on that axis, starts from nothing at η = 0. The channel is 2 Im ∫ dη η⁻⁴ D·χ, where
D is the vertex of the harder pair.
"""

import math

import numpy as np

from collider_core.methods.lattice.four.contour import SMALLEST, contour_on
from collider_core.methods.lattice.four.couplings import Source
from collider_core.methods.lattice.four.line import line_on
from collider_core.methods.lattice.four.steps import GAUSS, SYMPLECTIC, Momenta, Stretch, between, even_powers, march
from collider_core.methods.lattice.grid import Grid

# Diagonals are solved for in blocks of about this many steps, which keeps the bands in cache.
_BLOCK_STEPS = 4000


class Channel:
    """The exchange between the `sides` k₁ ≥ k₂ and k₃ ≥ k₄, with k₁ ≥ k₃, for any diagonal from `anchor` up."""

    def __init__(self, grid: Grid, cubic: np.ndarray, sides: tuple[float, ...], anchor: float) -> None:
        k1, k2, k3, k4 = sides
        self._contour = contour = contour_on(grid)
        self._line = line_on(grid, min(SMALLEST, anchor / k3))
        self._anchor, self._unit = anchor, k1
        self._soft, self._source = (k3 / k1, k4 / k1), Source(cubic, k3, k4, anchor, k1)
        # χ is matched at the softer pair's own pivot. Stretches count their nodes from there.
        self._pivot = pivot = math.floor(contour.shift(k3 / k1))

        hard = Source(cubic, k1, k2, anchor, k1)(contour.leg(1.0), contour.leg(k2 / k1), contour.eta2) * contour.weights
        soft = self._source(*map(contour.leg, self._soft), contour.eta2)
        self._vertex = hard.transpose(0, 2, 1).reshape(len(hard), -1)
        # The driven π̇ and σ̇ hold the source itself: this is the contact term of the time ordering's derivatives.
        self._local = np.einsum("aij,bij->ab", hard[:, 2:], soft[:, 2:]).imag
        self._first_source = soft[:, :, 0].imag

        steps, first, edge, ray = self._line.steps, contour.first, contour.edge, -1j * grid.arc_steps
        count = max(edge, pivot) - first
        real = self._sampled(False, first, count)
        self._outwards = Stretch(steps, first - pivot, 1.0, count, real)
        self._inwards = Stretch(steps, 0, -1.0, pivot - first, real[..., ::-1, pivot - first - 1 :: -1])
        self._ray_inwards = Stretch(
            steps, ray, -1.0, pivot + edge, self._sampled(True, -edge, pivot + edge)[..., ::-1, ::-1]
        )
        arc = self._source(*(contour.on_arc(k, pivot) for k in self._soft), self._eta2(pivot + contour.arc))
        self._far = [Stretch(steps, 0, -1j, grid.arc_steps, arc)] + [
            Stretch(steps, ray + start, 1 / parts, nodes * parts, self._sampled(True, pivot + start, nodes, parts))
            for start, nodes, parts in self._line.pieces
        ]
        self._block = max(1, _BLOCK_STEPS // max(count, self._line.ray_nodes[-1]))

    def _eta2(self, nodes: np.ndarray) -> np.ndarray:
        grid = self._contour.grid
        return grid.pivot**2 * np.exp(2 * grid.step * nodes)

    def _sampled(self, on_ray: bool, first: int, count: int, parts: int = 1) -> np.ndarray:
        """The source on `count` nodes, each in `parts` steps; shape (term, 4, Gauss point, step)."""
        offsets = np.add.outer(np.arange(parts), GAUSS).ravel() / parts
        legs = [self._contour.sample(k, on_ray, first, count, offsets) for k in self._soft]
        turn = -1j * self._contour.grid.arc_steps if on_ray else 0
        source = self._source(
            *legs,
            np.multiply.outer(self._eta2(offsets + turn), self._eta2(first + np.arange(count)))
            / self._contour.grid.pivot**2,
        )
        return (
            source.reshape(-1, 4, parts, len(GAUSS), count)
            .transpose(0, 1, 3, 4, 2)
            .reshape(-1, 4, len(GAUSS), count * parts)
        )

    def __call__(self, diagonals: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """The channel over g₀², in units of k₁, at each diagonal s. The true s² exceeds its square by `residuals`."""
        beyond = ((diagonals - self._anchor) * (diagonals + self._anchor) + residuals) / self._unit**2
        terms = np.vander(beyond, len(self._vertex), increasing=True)
        positions = np.log(diagonals / self._unit) / self._contour.grid.step + self._pivot
        blocks = [slice(start, start + self._block) for start in range(0, len(terms), self._block)]
        driven = np.concatenate([(self._driven(positions[at], terms[at]) @ self._vertex.T).imag for at in blocks])
        return 2 * ((driven + terms @ self._local) * terms).sum(1)

    def _driven(self, positions: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """χ on the contour, for lines that are at `positions` when η is at the matching node; shape (s, node × 4)."""
        contour, line, grid = self._contour, self._line, self._contour.grid
        momenta, at = Momenta(even_powers(grid.step * positions), terms), self._pivot - contour.first

        # The imaginary part grows outwards.
        matrices, pushes = self._outwards.matrices(momenta), self._outwards.pushes(momenta)
        imaginary = march(matrices, terms @ self._late_response(), pushes.imag)

        # Any solution that decays along the ray, and then the free one that puts its imaginary part right.
        particular = self._decaying(positions, momenta)
        modes = line.on_axis(positions)
        mismatch = (imaginary[:, at] - particular[:, 0].imag) @ SYMPLECTIC.T
        x = grid.pivot * np.exp(grid.step * positions)
        amplitudes = 2 * np.einsum("pai,pi->pa", modes.conj(), mismatch) / x[:, None] ** 3
        value = (particular[:, 0] + np.einsum("pa,pai->pi", amplitudes, modes)).real
        count = max(grid.last - self._pivot, 0) + 1
        far = particular[:, line.ray_nodes[:count]] + line.on_ray(positions, amplitudes, count)

        # The real part, and the whole on the ray, grow inwards.
        inner = march(self._inwards.matrices(momenta), value, self._inwards.pushes(momenta).real)
        outer = march(matrices[:, at:], value, pushes[:, at:].real)
        real = np.concatenate([inner[:, :0:-1], outer], axis=1) + 1j * imaginary
        near = march(self._ray_inwards.matrices(momenta), far[:, 0], self._ray_inwards.pushes(momenta))
        ray = np.concatenate([near[:, :0:-1], far], axis=1)
        both = np.concatenate([real[:, : contour.real_nodes], ray[:, : contour.ray_nodes]], axis=1)
        return both.reshape(len(both), -1)

    def _late_response(self) -> np.ndarray:
        """Im χ at the first node for each term of the source, whose imaginary part ends as η^{3+Δ}."""
        grid, power = self._contour.grid, 3 + self._contour.decay
        rho, (d_pi, d_sigma, d_p, d_q) = math.sqrt(grid.rho2), self._first_source.T
        p = d_pi / (power - 3)
        sigma = (rho * p - d_sigma - (power - 3) * d_q) / (power * (power - 3) + grid.m_eff2)
        return np.array([(rho * sigma - p - d_p) / power, sigma, p, -power * sigma - d_q]).T

    def _decaying(self, positions: np.ndarray, momenta: Momenta) -> np.ndarray:
        """The driven solution that decays along the ray and has π = σ = 0 at the real pivot, on the arc and ray."""
        grid = self._contour.grid
        # On a soft line P is of order s^{3/2}, and is later divided by that. Pivoting must know it.
        units = np.ones((len(positions), 4))
        units[:, 2] = np.exp(1.5 * grid.step * np.minimum(positions, 0))
        end = self._line.outgoing(positions + grid.last) * units[:, None]
        end /= np.abs(end).max(2, keepdims=True)
        matrices = np.concatenate([stretch.matrices(momenta, units) for stretch in self._far], axis=1)
        pushes = np.concatenate([stretch.pushes(momenta) for stretch in self._far], axis=1) / units[:, None]
        return between(matrices, np.zeros(2), end, pushes) * units[:, None]
