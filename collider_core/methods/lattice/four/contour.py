"""The nodes and weights of the last time integral, and the external legs at any momentum along them.

The hardest momentum is 1. As for the bispectrum, a window passes the integrand from the real axis to the ray.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import erfc

from collider_core.methods.lattice.four.line import line_on
from collider_core.methods.lattice.four.stencil import REACH, stencils, windows
from collider_core.methods.lattice.four.steps import GAUSS, even_powers
from collider_core.methods.lattice.grid import ARC_STEPS, STENCIL, Grid
from collider_core.methods.lattice.legs import FIELDS, solve
from collider_core.model.theory import DOMAIN

# The functions of time that a leg can bring, in the order of the legs' first axis. σ and σ̇ are divided by ρ.
MODES = ("pi", "sigma", "pidot", "sigmadot")
# The tables reach a little below the smallest ratio of momenta, for the neighbours that measure an envelope.
SMALLEST = DOMAIN.kappa[0] / 4

# Below the first node the two slowest powers of η are summed exactly. The next is η², and this leaves 1e-10 of it.
_FIRST_TIME = 1e-5
# Those two powers are told apart by two nodes this far apart in ln η.
_TAIL_SPAN = 0.5

_ON_NODES = np.zeros(1)


class Contour:
    """The real axis from node `first` to `edge`, then the ray from −`edge` to the lattice's last node.

    `weights` hold the measure dη η⁻⁴. The legs are divided by √g₀.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid, self.edge = grid, grid.window_nodes
        # Δ = 3/2 − Re ν_eff, the power with which σ ends. The sum of slow powers magnifies what it leaves out.
        self.decay = grid.late_power / 2
        time = _FIRST_TIME * min(1.0, self.decay) * (ARC_STEPS / grid.arc_steps) ** 8  # a finer lattice checks it
        self.first = grid.series_end + math.floor(math.log(time) / grid.step)
        self.real_nodes, self.ray_nodes = self.edge - self.first + 1, grid.last + self.edge + 1
        real, ray = np.arange(self.first, self.edge + 1), np.arange(-self.edge, grid.last + 1) - 1j * grid.arc_steps
        self.log_eta = math.log(grid.pivot) + grid.step * np.concatenate([real, ray])
        self.eta2 = np.exp(2 * self.log_eta)
        window = np.concatenate([erfc(2 * real / grid.arc_steps), erfc(-2 * ray / grid.arc_steps)]) / 2
        self.weights = grid.step * np.exp(-3 * self.log_eta) * window
        self._add_tail()

        legs = solve(grid)
        self._lowest = self.first + math.floor(math.log(SMALLEST) / grid.step) - STENCIL
        order = [FIELDS.index(mode) for mode in MODES]
        self._tables = [
            np.pad(table[order] / math.sqrt(legs.g0), ((0, 0), (0, 2))) for table in legs.sample(self._lowest)
        ]
        # Each Gauss point of the arc is one step from the ray, towards the real axis, where a leg is larger.
        self.arc = -1j * np.add.outer(GAUSS, np.arange(grid.arc_steps))
        self._to_arc = line_on(grid, SMALLEST).steps.for_legs(self.arc.ravel() + 1j * grid.arc_steps)

    def _add_tail(self) -> None:
        """Let two nodes stand for all below the first, where the integrand is a·η^{2Δ} + b·η^{3Δ}."""
        rates, span = self.decay * self.grid.step * np.array([2, 3]), round(_TAIL_SPAN / self.grid.step)
        sums, growth = 1 / np.expm1(rates), np.expm1(rates * span)
        later = (sums[1] - sums[0]) / (growth[1] - growth[0])
        self.weights[0] *= 1 + sums[0] - later * (1 + growth[0])
        self.weights[span] *= 1 + later

    def shift(self, k: float) -> float:
        """By how many nodes the momentum `k` ≤ 1 moves its leg."""
        return -math.log(k) / self.grid.step

    def sample(self, k: float, on_ray: bool, first: int, count: int, offsets: np.ndarray) -> np.ndarray:
        """The leg of momentum `k` at `offsets` (from 0 to 1) past `count` nodes; shape (mode, offset, node)."""
        below, weights = stencils(offsets - self.shift(k))
        lowest = int(below.min())
        padded = np.zeros((len(offsets), STENCIL + 1))
        padded[np.arange(len(offsets))[:, None], np.add.outer(below - lowest, np.arange(STENCIL))] = weights
        start = first + lowest + REACH[0] - self._lowest
        return (padded @ windows(self._tables[on_ray][:, start : start + count + STENCIL], STENCIL + 1)).view(complex)

    def leg(self, k: float) -> np.ndarray:
        """The leg of momentum `k` on the contour's nodes; shape (mode, node)."""
        real = self.sample(k, False, self.first, self.real_nodes, _ON_NODES)
        return np.concatenate([real, self.sample(k, True, -self.edge, self.ray_nodes, _ON_NODES)], axis=2)[:, 0]

    def on_arc(self, k: float, node: int) -> np.ndarray:
        """The leg of momentum `k` at the points `arc` from the real `node`; shape (mode, Gauss point, step)."""
        grid = self.grid
        pi, sigma, pidot, sigmadot = self.sample(k, True, node, 1, _ON_NODES).ravel()
        state = np.array([pi, sigma, pidot + grid.rho2 * sigma, sigmadot])
        powers = even_powers(math.log(k * grid.pivot * grid.step) + grid.step * (node + self.arc.ravel()))
        values = (powers[:, None] @ (self._to_arc.reshape(-1, 4) @ state).reshape(*powers.shape, 4))[:, 0].T
        values[2] -= grid.rho2 * values[1]
        return values.reshape(4, *self.arc.shape)


@lru_cache(maxsize=32)
def contour_on(grid: Grid) -> Contour:
    """The contour on `grid`, shared by every call."""
    return Contour(grid)
