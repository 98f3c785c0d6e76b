"""Transfer matrices of θY = (A₀ + x²A₂)Y, and the banded systems that chain them.

Y = (π, σ/ρ, P, Q/ρ) with θ = x d/dx, P = π̇ + ρσ and Q = σ̇. Dividing by ρ keeps every component of order
one at weak mixing, down to ρ = 0.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from collider_core.methods.lattice.grid import Grid
from collider_core.model.errors import AccuracyError

# A step spans at most 3 in |x|, for which these orders in x² and in the step reach rounding error.
_LONGEST_STEP = 3.0
_X2_ORDERS = 15
_STEP_ORDERS = 36

_ORDER = np.arange(_X2_ORDERS)
_STEP_ORDER = np.arange(_STEP_ORDERS)
_INVERSE_FACTORIAL = np.array([1 / math.factorial(n) for n in range(_STEP_ORDERS)])
_SHIFT = np.diag(np.repeat(2.0 * _ORDER, 4))


class Transfer:
    """A step ending at x has the matrix Σₙ x²ⁿ Vₙ, where dVₙ/du = (A₀ − 2n)Vₙ + A₂Vₙ₋₁ along u = ln x."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        blocks = np.zeros((_X2_ORDERS, 4, _X2_ORDERS, 4))
        blocks[_ORDER, :, _ORDER] = np.array(
            [[0, grid.rho2, -1, 0], [0, 0, 0, -1], [0, 0, 3, 0], [0, grid.m_eff2, -1, 3]]
        )
        blocks[_ORDER[1:], 2:, _ORDER[:-1], :2] = np.diag([grid.cs**2, 1])
        generator = (blocks.reshape(_SHIFT.shape) - _SHIFT) * grid.step
        powers = np.empty((_STEP_ORDERS, 4 * _X2_ORDERS, 4))
        powers[0] = np.eye(4 * _X2_ORDERS, 4)
        for lower, higher in pairwise(powers):
            generator.dot(lower, out=higher)
        self._powers = powers.reshape(_STEP_ORDERS, -1)
        self._polynomials: dict[complex, np.ndarray] = {}
        self._ray_phases = np.exp(-2j * grid.angle * _ORDER)[:, None]

    def _matrices(self, ends: np.ndarray, direction: complex) -> np.ndarray:
        """Matrices of the steps `direction`·h that end at ln(x/pivot) = `ends`·h."""
        if direction not in self._polynomials:
            self._polynomials[direction] = ((direction**_STEP_ORDER * _INVERSE_FACTORIAL) @ self._powers).reshape(
                -1, 16
            )
        coefficients = self._polynomials[direction]
        if isinstance(direction, complex):
            x2 = self._grid.pivot**2 * np.exp(2 * self._grid.step * ends)
            return (np.vander(x2, _X2_ORDERS, increasing=True) @ coefficients).reshape(-1, 4, 4)
        # Along a ray the phase of x is constant. Moving it into the coefficients leaves a real product.
        x2 = self._grid.pivot**2 * np.exp(2 * self._grid.step * ends.real)
        if np.iscomplexobj(ends):
            coefficients = coefficients * self._ray_phases
        return (
            (np.vander(x2, _X2_ORDERS, increasing=True) @ coefficients.view(float))
            .view(coefficients.dtype)
            .reshape(-1, 4, 4)
        )

    def path(self, start: complex, direction: complex, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The matrices of `count` steps from node `start`, and which of their ends are nodes.

        Node n on the ray is the complex index n − i·arc_steps. Steps too long for the series are split.
        """
        grid = self._grid
        nodes = start + direction * np.arange(count + 1)
        longest_node = math.log(_LONGEST_STEP / (grid.pivot * grid.step)) / grid.step
        if max(nodes[0].real, nodes[-1].real) <= longest_node:
            return self._matrices(nodes[1:], direction), np.arange(count + 1)
        excess = np.maximum(nodes[:-1].real, nodes[1:].real) - longest_node
        parts = 2 ** np.ceil(np.maximum(excess, 0) * grid.step / math.log(2)).astype(int)
        pieces = [
            self._matrices((nodes[:-1][parts == n, None] + direction * np.arange(1, n + 1) / n).ravel(), direction / n)
            for n in dict.fromkeys(parts.tolist())
        ]
        return np.concatenate(pieces), np.concatenate([[0], np.cumsum(parts)])

    def march(self, value: np.ndarray, start: complex, direction: int, count: int) -> np.ndarray:
        """Y at `count` + 1 nodes from its `value` at `start`, shape (count + 1, 4)."""
        matrices, nodes = self.path(start, direction, count)
        band = _band(matrices, width=8, offset=4)
        right = np.zeros(4 * len(band), band.dtype)
        right[:4] = value
        solve = lapack.ztbtrs if band.dtype == complex else lapack.dtbtrs
        solution, _ = solve(band.reshape(-1, 8).T, right, uplo="L", diag="U", overwrite_b=True)
        return solution.reshape(-1, 4)[nodes]

    def decaying(self) -> tuple[np.ndarray, np.ndarray]:
        """The two solutions that decay along the ray, with (π, σ/ρ) the unit matrix at the real pivot.

        Returns them there, shape (4, 2), and on the ray's nodes from the pivot out, shape (last + 1, 4, 2).
        """
        grid = self._grid
        arc, _ = self.path(0, -1j, grid.arc_steps)
        ray, nodes = self.path(-1j * grid.arc_steps, 1, grid.last)
        # Two rows fix (π, σ) at the pivot, four rows make each step, and two set π = σ = 0 at the far end.
        band = _band(np.concatenate([arc, ray]), width=13, offset=9)
        band[1:, :, 5] = band[0, :2, 7] = band[-1, :2, 9] = 1
        right = np.zeros((4 * len(band), 2), complex, order="F")
        right[0, 0] = right[1, 1] = 1
        _, _, solution, info = lapack.zgbsv(5, 2, band.reshape(-1, 13).T, right, True, True)
        if info:
            raise AccuracyError("the lattice's boundary-value problem is singular")
        solution = solution.reshape(-1, 4, 2)
        return solution[0], solution[len(arc) + nodes]


def _band(matrices: np.ndarray, width: int, offset: int) -> np.ndarray:
    """−`matrices` in LAPACK's band storage (transposed), their diagonals in row `offset`."""
    band = np.zeros((len(matrices) + 1, 4, width), matrices.dtype)
    for column in range(4):
        np.negative(matrices[:, :, column], out=band[:-1, column, offset - column : offset - column + 4])
    return band
