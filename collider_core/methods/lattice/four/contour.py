"""The nodes and weights of the last time integral, and the external legs at any momentum along them.

The hardest momentum is 1. As for the bispectrum, a window passes the integrand from the real axis to the ray.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import erfc

from collider_core.methods.lattice.four.lattices import late_powers
from collider_core.methods.lattice.four.line import InternalLine
from collider_core.methods.lattice.four.stencil import REACH, stencils, windows
from collider_core.methods.lattice.four.steps import GAUSS, even_powers, product
from collider_core.methods.lattice.grid import STENCIL, Grid
from collider_core.methods.lattice.legs import FIELDS, solve

# A node, and the Gauss points of the step that follows it.
OFFSETS = np.concatenate([[0.0], GAUSS])

# Tables reach down to the first of these ratios of momenta that covers the call.
_DEPTHS = (0.1, 1e-3, 1e-7, 1e-13)
# The window is erfc(this × ln(η/pivot)/angle)/2. It ends at 1e-23, having to outweigh a vertex that grows as x¹⁰.
_SHARPNESS = 2.35
# Below the first node two powers of η are summed exactly. They are told apart by two nodes this far apart in ln η,
# and are kept this far from each other, since where they meet one becomes a logarithm.
_TAIL_SPAN = 0.5
_TAIL_GAP = 1e-4


class Contour:
    """The real axis from the lattice's first node to `edge`, then the ray from −`edge` to its last node.

    It covers ratios of momenta down to `smallest`. `weights` hold the measure dη η⁻⁴.
    """

    def __init__(self, grid: Grid, smallest: float) -> None:
        self.grid, self.edge, self._smallest = grid, grid.window_nodes, smallest
        self.real_nodes, self.ray_nodes = self.edge - grid.first + 1, grid.last + self.edge + 1
        real, ray = np.arange(grid.first, self.edge + 1), np.arange(-self.edge, grid.last + 1) - 1j * grid.arc_steps
        self.log_eta = math.log(grid.pivot) + grid.step * np.concatenate([real, ray])
        self.eta2 = np.exp(2 * self.log_eta)
        window = erfc(_SHARPNESS / grid.arc_steps * np.concatenate([real, -ray])) / 2
        self.weights = grid.step * np.exp(-3 * self.log_eta) * window
        self._add_tail()

        legs = solve(grid)
        self._lowest = grid.first + math.floor(math.log(smallest) / grid.step) - STENCIL
        past_end = np.zeros((len(FIELDS), 2))
        self._tables = [np.hstack([table / math.sqrt(legs.g0), past_end]) for table in legs.sample(self._lowest)]
        # The Gauss points of the arc, from its node on the real axis; shape (Gauss point, step).
        self.arc = -1j * np.add.outer(GAUSS, np.arange(grid.arc_steps))
        self._nearer_ray = self.arc.imag.ravel() < -grid.arc_steps / 2

    def _add_tail(self) -> None:
        """Let two nodes stand for all below the first, where the integrand is a sum of two powers."""
        slowest, second, _ = late_powers(self.grid)
        rates = self.grid.step * np.array([slowest, max(second, slowest + _TAIL_GAP)])
        span = round(_TAIL_SPAN / self.grid.step)
        sums, growth = 1 / np.expm1(rates), np.expm1(rates * span)
        later = (sums[1] - sums[0]) / (growth[1] - growth[0])
        self.weights[0] *= 1 + sums[0] - later * (1 + growth[0])
        self.weights[span] *= 1 + later

    @cached_property
    def line(self) -> InternalLine:
        return InternalLine(self.grid, self._smallest)

    @cached_property
    def _to_arc(self) -> np.ndarray:
        """Polynomials of the steps to `arc` from its nearer end, with their phases; shape (order, the rest)."""
        grid, points = self.grid, self.arc.ravel()
        polynomials = self.line.steps.for_legs(points + 1j * grid.arc_steps * self._nearer_ray)
        polynomials *= even_powers(grid.step * points)[:, :, None, None]
        return polynomials.transpose(1, 2, 0, 3).reshape(polynomials.shape[1], -1)

    def pivot_of(self, k: float) -> int:
        """The last node at which the leg of momentum `k` ≤ 1 has not passed its pivot."""
        return math.floor(-math.log(k) / self.grid.step)

    def sample(self, k: float, offsets: np.ndarray, *spans: tuple[bool, int, int]) -> list[np.ndarray]:
        """The leg of momentum `k` over √g₀, at `offsets` (from 0 to 1) past nodes; shape (mode, offset, node).

        Each span says whether its nodes are on the ray, which is the first, and how many there are.
        """
        below, weights = stencils(offsets + math.log(k) / self.grid.step)
        lowest = int(below.min())
        padded, later = np.zeros((len(offsets), STENCIL + 1)), (below > lowest)[:, None]
        padded[:, :-1] = weights * ~later
        padded[:, 1:] += weights * later
        samples = []
        for on_ray, first, count in spans:
            start = first + lowest + REACH[0] - self._lowest
            near = self._tables[on_ray][:, start : start + count + STENCIL]
            samples.append((padded @ windows(near, STENCIL + 1).copy()).view(complex))
        return samples

    def across_arc(self, k: float, node: int, ends: np.ndarray) -> np.ndarray:
        """A leg at the points `arc` of `node`, from its modes there on the real axis and the ray, shape (2, mode).

        Rounding grows by e^{μ·angle} across the whole arc, either way, so each half is reached from its own end.
        """
        grid, states = self.grid, ends.T.copy()
        states[2] += grid.system.rho2 * states[1]
        powers = even_powers(math.log(k * grid.pivot * grid.step) + grid.step * node)
        both = (product(powers, self._to_arc).reshape(-1, 4) @ states).reshape(4, -1, 2)
        values = np.where(self._nearer_ray, both[..., 1], both[..., 0])
        values[2] -= grid.system.rho2 * values[1]
        return values.reshape(4, *self.arc.shape)


@lru_cache(maxsize=32)
def _contour(grid: Grid, smallest: float) -> Contour:
    return Contour(grid, smallest)


class ContourLegs:
    """The legs of one call on one lattice, for ratios of momenta down to `smallest`. The channels share them."""

    def __init__(self, grid: Grid, smallest: float = 1.0) -> None:
        self.contour = _contour(grid, next((depth for depth in _DEPTHS if depth <= smallest), smallest))
        self._kept: dict[float, list[np.ndarray]] = {}

    def at_offsets(self, k: float) -> list[np.ndarray]:
        """The leg at OFFSETS on the real axis and on the ray, from where the contour starts to where the leg ends."""
        if k not in self._kept:
            contour, pivot = self.contour, self.contour.pivot_of(k)
            real = False, contour.grid.first, max(contour.edge, pivot) - contour.grid.first + 1
            self._kept[k] = contour.sample(k, OFFSETS, real, (True, -contour.edge, contour.ray_nodes + pivot))
        return self._kept[k]

    def on_nodes(self, k: float) -> np.ndarray:
        """The leg on the contour's nodes; shape (mode, node)."""
        real, ray = self.at_offsets(k)
        return np.concatenate([real[:, 0, : self.contour.real_nodes], ray[:, 0, : self.contour.ray_nodes]], axis=1)
