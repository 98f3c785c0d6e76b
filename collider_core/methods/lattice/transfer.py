"""Transfer matrices of θY = (A₀ + x²A₂)Y, and the banded systems that chain them.

    θπ = ρσ − P,    θσ = −Q,    θP = 3P + c_s²x²π,    θQ = 3Q + (m_eff² + x²)σ − ρP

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

# Y has four components. A boundary condition fixes two of them, π and σ.
_SIZE, _FIXED = 4, 2

# LAPACK stores the entry (row, column) of a banded matrix in the slot `diagonal` + row − column of its column.
# Marching: step j fills rows 4(j + 1) + r and columns 4j + c, so row − column is at most 7, and `diagonal` is 0.
_MARCH_WIDTH = 2 * _SIZE
# The boundary-value problem: step j fills rows 2 + 4j + r, so row − column runs from −2 to 5. Pivoting takes
# as many slots again as there are below the diagonal.
_BELOW, _ABOVE = _FIXED + _SIZE - 1, _SIZE - _FIXED
_DIAGONAL = _BELOW + _ABOVE
_WIDTH = _DIAGONAL + _BELOW + 1


def step_derivatives(grid: Grid, x2_orders: int, step_orders: int, unit: float = 1.0) -> np.ndarray:
    """The derivatives at u = 0 of the Vₙ, in units of the step; shape (derivative, n × 4 × 4).

    The Vₙ start as (1, 0, 0, …), obey dVₙ/du = (A₀ − 2n)Vₙ + A₂Vₙ₋₁, and multiply (x·`unit`)²ⁿ.
    """
    order, size = np.arange(x2_orders), _SIZE * x2_orders
    a0 = np.array([[0, grid.rho2, -1, 0], [0, 0, 0, -1], [0, 0, 3, 0], [0, grid.m_eff2, -1, 3]])
    blocks = np.zeros((x2_orders, _SIZE, x2_orders, _SIZE))
    blocks[order, :, order] = a0 - np.multiply.outer(2.0 * order, np.eye(_SIZE))
    blocks[order[1:], 2:, order[:-1], :2] = np.diag([grid.cs**2, 1]) / unit**2  # A₂ takes the fields to the momenta
    generator = blocks.reshape(size, size) * grid.step
    derivatives = np.empty((step_orders, size, _SIZE))
    derivatives[0] = np.eye(size, _SIZE)
    for lower, higher in pairwise(derivatives):
        generator.dot(lower, out=higher)
    return derivatives.reshape(step_orders, -1)


class Transfer:
    """A step ending at x has the matrix Σₙ x²ⁿ Vₙ, with the Vₙ of `step_derivatives` along u = ln x."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._derivatives = step_derivatives(grid, _X2_ORDERS, _STEP_ORDERS)
        self._polynomials: dict[complex, np.ndarray] = {}
        self._ray_phases = np.exp(-2j * grid.angle * _ORDER)[:, None]

    def _polynomial(self, direction: complex) -> np.ndarray:
        """The Vₙ of a step `direction`·h, by Taylor's series; shape (n, 16)."""
        if direction not in self._polynomials:
            taylor = direction**_STEP_ORDER * _INVERSE_FACTORIAL
            self._polynomials[direction] = (taylor @ self._derivatives).reshape(_X2_ORDERS, -1)
        return self._polynomials[direction]

    def _matrices(self, ends: np.ndarray, direction: complex) -> np.ndarray:
        """Matrices of the steps `direction`·h that end at ln(x/pivot) = `ends`·h."""
        coefficients = self._polynomial(direction)
        if isinstance(direction, complex):
            return (self._even_powers(ends) @ coefficients).reshape(-1, _SIZE, _SIZE)
        # Along a ray the phase of x is constant. Moving it into the coefficients leaves a real product.
        if np.iscomplexobj(ends):
            coefficients = coefficients * self._ray_phases
        product = self._even_powers(ends.real) @ coefficients.view(float)
        return product.view(coefficients.dtype).reshape(-1, _SIZE, _SIZE)

    def _even_powers(self, nodes: np.ndarray) -> np.ndarray:
        """x²ⁿ; shape (node, n)."""
        return np.vander(self._grid.pivot**2 * np.exp(2 * self._grid.step * nodes), _X2_ORDERS, increasing=True)

    def path(self, start: complex, direction: complex, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The matrices of `count` steps from node `start`, and which of their ends are nodes.

        Node n on the ray is the complex index n − i·arc_steps. Steps too long for the series are split.
        """
        grid = self._grid
        nodes = start + direction * np.arange(count + 1)
        longest_node = math.log(_LONGEST_STEP / (grid.pivot * grid.step)) / grid.step
        if max(nodes[0].real, nodes[-1].real) <= longest_node:
            return self._matrices(nodes[1:], direction), np.arange(count + 1)
        # A step is halved until it is short enough. |x| is monotonic along a path, so like steps are adjacent.
        excess = np.maximum(nodes[:-1].real, nodes[1:].real) - longest_node
        parts = 2 ** np.ceil(np.maximum(excess, 0) * grid.step / math.log(2)).astype(int)
        pieces = [
            self._matrices((nodes[:-1][parts == n, None] + direction * np.arange(1, n + 1) / n).ravel(), direction / n)
            for n in dict.fromkeys(parts.tolist())
        ]
        return np.concatenate(pieces), np.concatenate([[0], np.cumsum(parts)])

    def march(self, value: np.ndarray, start: complex, direction: int, count: int) -> np.ndarray:
        """Y at `count` + 1 nodes from its `value` at `start`, shape (count + 1, 4).

        Y₀ = `value` and Yⱼ₊₁ − TⱼYⱼ = 0 are a triangular system with a unit diagonal, which LAPACK solves in one call.
        """
        matrices, nodes = self.path(start, direction, count)
        band = _band(matrices, _MARCH_WIDTH, _SIZE)
        right = np.zeros(_SIZE * len(band), band.dtype)
        right[:_SIZE] = value
        solve = lapack.ztbtrs if band.dtype == complex else lapack.dtbtrs
        solution, _ = solve(band.reshape(-1, _MARCH_WIDTH).T, right, uplo="L", diag="U", overwrite_b=True)
        return solution.reshape(-1, _SIZE).take(nodes, 0)

    def decaying(self) -> tuple[np.ndarray, np.ndarray]:
        """The two solutions that decay along the ray, with (π, σ/ρ) the unit matrix at the real pivot.

        Returns them there, shape (4, 2), and on the ray's nodes from the pivot out, shape (last + 1, 4, 2).
        """
        grid = self._grid
        arc, _ = self.path(0, -1j, grid.arc_steps)
        ray, nodes = self.path(-1j * grid.arc_steps, 1, grid.last)
        # Two rows fix (π, σ) at the pivot, four rows make each step, and two set π = σ = 0 at the far end.
        band = _band(np.concatenate([arc, ray]), _WIDTH, _DIAGONAL + _FIXED)
        band[0, :_FIXED, _DIAGONAL] = 1
        band[1:, :, _DIAGONAL + _FIXED - _SIZE] = 1  # Yⱼ₊₁ in the rows of step j
        band[-1, :_FIXED, _DIAGONAL + _FIXED] = 1
        right = np.zeros((_SIZE * len(band), _FIXED), complex, order="F")
        right[0, 0] = right[1, 1] = 1
        _, _, solution, info = lapack.zgbsv(_BELOW, _ABOVE, band.reshape(-1, _WIDTH).T, right, True, True)
        if info:
            raise AccuracyError("the lattice's boundary-value problem is singular")
        solution = solution.reshape(-1, _SIZE, _FIXED)
        return solution[0], solution.take(len(arc) + nodes, 0)


def _band(matrices: np.ndarray, width: int, offset: int) -> np.ndarray:
    """−`matrices` in band storage, indexed by (node, component, slot), with their diagonals in slot `offset`."""
    band = np.zeros((len(matrices) + 1, _SIZE, width), matrices.dtype)
    for column in range(_SIZE):
        np.negative(matrices[:, :, column], out=band[:-1, column, offset - column : offset - column + _SIZE])
    return band
