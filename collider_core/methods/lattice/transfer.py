"""Transfer matrices of θY = (A₀ + x²A₂)Y, and the banded systems that chain them.

Write the matrix of a step that ends at x as T = Σₙ x²ⁿ Vₙ(u), where u is its length in ln x. Then θT = (A₀ + x²A₂)T
gives dVₙ/du = (A₀ − 2n)Vₙ + A₂Vₙ₋₁, which has constant coefficients. All steps share one Taylor series in u.

The equations Yⱼ₊₁ − TⱼYⱼ = 0 are banded. LAPACK keeps the entry (row, column) in the slot d + row − column of its
column. For one field, let r and c, from 0 to 3, index Tⱼ, which lies in the columns 4j + c.

- In marching, d = 0. Step j has the rows 4(j + 1) + r, −Tⱼ has the slot 4 + r − c, and the unit matrix is implied in
  slot 0. The first four rows give Y₀.
- For the decaying solutions, d = 7. Step j has the rows 2 + 4j + r, −Tⱼ has the slot 9 + r − c, and the unit matrix
  slot 5. Two more rows give (π, σ) at the pivot (slot 7), and two set them to zero at the ray's end (slot 9).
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


def step_derivatives(grid: Grid, x2_orders: int, step_orders: int, unit: float = 1.0) -> np.ndarray:
    """The derivatives at u = 0 of the Vₙ, in units of the step; shape (derivative, n × Y × Y).

    The Vₙ start as (1, 0, 0, …), obey dVₙ/du = (A₀ − 2n)Vₙ + A₂Vₙ₋₁, and multiply (x·`unit`)²ⁿ.
    """
    system, order, size = grid.system, np.arange(x2_orders), grid.system.size
    blocks = np.zeros((x2_orders, size, x2_orders, size))
    blocks[order, :, order] = system.a0 - np.multiply.outer(2.0 * order, np.eye(size))
    blocks[order[1:], :, order[:-1]] = system.a2 / unit**2
    generator = blocks.reshape(size * x2_orders, -1) * grid.step
    derivatives = np.empty((step_orders, len(generator), size))
    derivatives[0] = np.eye(len(generator), size)
    for lower, higher in pairwise(derivatives):
        generator.dot(lower, out=higher)
    return derivatives.reshape(step_orders, -1)


class Transfer:
    """A step ending at x has the matrix Σₙ x²ⁿ Vₙ, with the Vₙ of `step_derivatives` along u = ln x."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._size = grid, grid.system.size
        self._derivatives = step_derivatives(grid, _X2_ORDERS, _STEP_ORDERS)
        self._polynomials: dict[complex, np.ndarray] = {}
        self._ray_phases = np.exp(-2j * grid.angle * _ORDER)[:, None]

    def _polynomial(self, direction: complex) -> np.ndarray:
        """The Vₙ of a step `direction`·h, by Taylor's series; shape (n, Y × Y)."""
        if direction not in self._polynomials:
            taylor = direction**_STEP_ORDER * _INVERSE_FACTORIAL
            self._polynomials[direction] = (taylor @ self._derivatives).reshape(_X2_ORDERS, -1)
        return self._polynomials[direction]

    def _matrices(self, ends: np.ndarray, direction: complex) -> np.ndarray:
        """Matrices of the steps `direction`·h that end at ln(x/pivot) = `ends`·h."""
        coefficients = self._polynomial(direction)
        if isinstance(direction, complex):
            return (self._even_powers(ends) @ coefficients).reshape(-1, self._size, self._size)
        # Along a ray the phase of x is constant. Moving it into the coefficients leaves a real product.
        if np.iscomplexobj(ends):
            coefficients = coefficients * self._ray_phases
        product = self._even_powers(ends.real) @ coefficients.view(float)
        return product.view(coefficients.dtype).reshape(-1, self._size, self._size)

    def _even_powers(self, nodes: np.ndarray) -> np.ndarray:
        """x²ⁿ; shape (node, n)."""
        return np.vander(self._grid.pivot**2 * np.exp(2 * self._grid.step * nodes), _X2_ORDERS, increasing=True)

    def late_step(self) -> np.ndarray:
        """The matrix of one step inwards at x = 0."""
        return self._polynomial(-1)[0].reshape(self._size, self._size)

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
        """Y at `count` + 1 nodes from its `value` at `start`, shape (count + 1, Y).

        Y₀ = `value` and Yⱼ₊₁ − TⱼYⱼ = 0 are a triangular system with a unit diagonal, which LAPACK solves in one call.
        """
        size = self._size
        matrices, nodes = self.path(start, direction, count)
        # Step j fills rows size·(j + 1) + r and columns size·j + c, so row − column is below 2·size.
        band = _band(matrices, 2 * size, size)
        right = np.zeros(size * len(band), band.dtype)
        right[:size] = value
        solve = lapack.ztbtrs if band.dtype == complex else lapack.dtbtrs
        solution, _ = solve(band.reshape(-1, 2 * size).T, right, uplo="L", diag="U", overwrite_b=True)
        return solution.reshape(-1, size).take(nodes, 0)

    def decaying(self) -> tuple[np.ndarray, np.ndarray]:
        """The solutions that decay along the ray, with (π, u) the unit matrix at the real pivot.

        Returns them there, shape (Y, solution), and on the ray's nodes from the pivot out, (last + 1, Y, solution).
        """
        grid, size, fixed = self._grid, self._size, self._size // 2
        arc, _ = self.path(0, -1j, grid.arc_steps)
        ray, nodes = self.path(-1j * grid.arc_steps, 1, grid.last)
        # The first `fixed` rows fix (π, u) at the pivot, `size` rows make each step, and the last set π = u = 0 at the
        # far end. Pivoting takes as many slots again as there are below the diagonal.
        below, above = fixed + size - 1, size - fixed
        diagonal = below + above
        width = diagonal + below + 1
        band = _band(np.concatenate([arc, ray]), width, diagonal + fixed)
        band[0, :fixed, diagonal] = 1
        band[1:, :, diagonal + fixed - size] = 1  # Yⱼ₊₁ in the rows of step j
        band[-1, :fixed, diagonal + fixed] = 1
        right = np.eye(size * len(band), fixed, dtype=complex, order="F")
        _, _, solution, info = lapack.zgbsv(below, above, band.reshape(-1, width).T, right, True, True)
        if info:
            raise AccuracyError("the lattice's boundary-value problem is singular")
        solution = solution.reshape(-1, size, fixed)
        return solution[0], solution.take(len(arc) + nodes, 0)


def _band(matrices: np.ndarray, width: int, offset: int) -> np.ndarray:
    """−`matrices` in band storage, indexed by (node, component, slot), with their diagonals in slot `offset`.

    LAPACK stores the entry (row, column) in the slot of the main diagonal, plus row − column, of its column.
    """
    size = matrices.shape[1]
    band = np.zeros((len(matrices) + 1, size, width), matrices.dtype)
    strides = band.strides[0], band.itemsize, (width - 1) * band.itemsize
    np.negative(matrices, out=np.ndarray(matrices.shape, band.dtype, band, offset * band.itemsize, strides))
    return band
