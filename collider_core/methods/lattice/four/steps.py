"""Steps of the driven linear system θY = (A₀ + x²A₂)Y + S, for many momenta of the line at once.

Y = (π, σ, P, Q), θ = η d/dη and x = sη. A step's matrix is a polynomial in x², and so is what the source adds
during the step. The powers of η and the source are therefore summed once, and each s costs one matrix product.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from collider_core.methods.lattice.grid import Grid
from collider_core.model.errors import AccuracyError

# A step spans at most this much in |x|, for which these orders in x² and in the step reach rounding error.
LONGEST_STEP = 6.0
_X2_ORDERS = 20
_STEP_ORDERS = 48
# A Gauss rule of this many points integrates a source that turns by two radians in a step to 1e-13.
_GAUSS_POINTS = 6
# Powers below e^this are dropped, which keeps the products clear of subnormal numbers, which are slow.
_NEGLIGIBLE_LOG = -230.0

_abscissae, _weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
# Where in a step the source is sampled. The points are symmetric, so a step inwards reads them backwards.
GAUSS = (_abscissae + 1) / 2
_GAUSS_WEIGHTS = _weights / 2

# The conserved product of two solutions is ω(A, B) = Aᵀ·SYMPLECTIC·B/x³.
SYMPLECTIC = np.array([[0.0, 0, 1, 0], [0, 0, 0, 1], [-1, 0, 0, 0], [0, -1, 0, 0]])

_ORDER = np.arange(_X2_ORDERS)
_STEP_ORDER = np.arange(_STEP_ORDERS)


def even_powers(log: np.ndarray) -> np.ndarray:
    """e^{2m·log} for every order m of a step's polynomial, along a new last axis."""
    exponents = np.multiply.outer(log.real, 2.0 * _ORDER)
    powers = np.exp(np.maximum(exponents, _NEGLIGIBLE_LOG))
    powers[exponents < _NEGLIGIBLE_LOG] = 0
    if not np.iscomplexobj(log):
        return powers
    # Along a ray the phase is constant.
    return powers * np.exp(2j * np.multiply.outer(log.imag if np.ptp(log.imag) else log.imag[:1], _ORDER))


class Steps:
    """The polynomials of one lattice. Their variable is (x·h)², at the end of the step."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        # As in `Transfer`, σ is divided by ρ here, and dVₘ/du = (A₀ − 2m)Vₘ + A₂Vₘ₋₁ along u = ln x.
        blocks = np.zeros((_X2_ORDERS, 4, _X2_ORDERS, 4))
        late = np.array([[0, grid.rho2, -1, 0], [0, 0, 0, -1], [0, 0, 3, 0], [0, grid.m_eff2, -1, 3]])
        blocks[_ORDER, :, _ORDER] = late - 2 * np.multiply.outer(_ORDER, np.eye(4))
        blocks[_ORDER[1:], 2:, _ORDER[:-1], :2] = np.diag([grid.cs**2, 1]) / grid.step**2
        generator = blocks.reshape(4 * _X2_ORDERS, -1) * grid.step
        taylor = np.empty((_STEP_ORDERS, 4 * _X2_ORDERS, 4))
        taylor[0] = np.eye(4 * _X2_ORDERS, 4)
        for order, (lower, higher) in enumerate(pairwise(taylor), 1):
            np.divide(generator @ lower, order, out=higher)
        self._taylor = taylor.reshape(_STEP_ORDERS, -1)
        # The line needs σ itself, which propagates even at ρ = 0. What σ/ρ adds to π holds the factor ρ².
        rho = math.sqrt(grid.rho2)
        self._undivide = np.tile([[1, 1 / rho if rho else 0], [rho, 1]], (2, 2))
        self._rules: dict[complex, tuple[np.ndarray, np.ndarray]] = {}

    def for_legs(self, directions: np.ndarray) -> np.ndarray:
        """Polynomials of the steps `directions`·h, acting on (π, σ/ρ, P, Q/ρ); shape (direction, order, 4, 4)."""
        powers = np.vander(directions, _STEP_ORDERS, increasing=True)
        if np.iscomplexobj(powers):
            return (powers.real @ self._taylor + 1j * (powers.imag @ self._taylor)).reshape(-1, _X2_ORDERS, 4, 4)
        return (powers @ self._taylor).reshape(-1, _X2_ORDERS, 4, 4)

    def for_line(self, directions: np.ndarray) -> np.ndarray:
        """As `for_legs`, acting on (π, σ, P, Q)."""
        return self.for_legs(directions) * self._undivide

    def rule(self, direction: complex) -> tuple[np.ndarray, np.ndarray]:
        """One step's polynomial, and the matrix from the source at its Gauss points to the polynomial of its push.

        The source is given as the coefficients D of the Lagrangian's term −D·Y, so that S = −SYMPLECTIC·D.
        """
        if direction not in self._rules:
            polynomials = self.for_line(direction * np.concatenate([[1], 1 - GAUSS]))
            weights = -direction * self.grid.step * _GAUSS_WEIGHTS
            push = (polynomials[1:] @ SYMPLECTIC) * weights[:, None, None, None]
            self._rules[direction] = polynomials[0], push.transpose(1, 2, 3, 0).reshape(4 * _X2_ORDERS, -1)
        return self._rules[direction]


class Stretch:
    """`count` equal steps `direction`·h from the node `start`, which on the ray is n − i·arc_steps.

    `source` has the shape (term, 4, Gauss point, step). Each s takes its own combination of the terms.
    """

    def __init__(
        self, steps: Steps, start: complex, direction: complex, count: int, source: np.ndarray | None = None
    ) -> None:
        grid = steps.grid
        self._polynomial, push = steps.rule(direction)
        ends = start + direction * np.arange(1, count + 1)
        self._powers = even_powers(math.log(grid.pivot * grid.step) + grid.step * ends)
        if source is not None:
            pushes = _product(push, source.reshape(len(source), 4 * _GAUSS_POINTS, count))
            pushes = pushes.reshape(len(source), _X2_ORDERS, 4, count) * self._powers.T[:, None]
            self._pushes = pushes.reshape(len(source) * _X2_ORDERS, 4 * count)

    def matrices(self, momenta: "Momenta", units: np.ndarray | None = None) -> np.ndarray:
        """The steps' matrices, shape (s, step, 4, 4). With `units`, shape (s, 4), they act on Y/units."""
        polynomials = momenta.powers[:, :, None, None] * self._polynomial
        if units is not None:
            polynomials *= (units[:, None, :] / units[:, :, None])[:, None]
        return _product(self._powers, polynomials.reshape(-1, _X2_ORDERS, 16)).reshape(len(polynomials), -1, 4, 4)

    def pushes(self, momenta: "Momenta") -> np.ndarray:
        """What the source adds to Y in each step, shape (s, step, 4)."""
        weights = (momenta.terms[:, :, None] * momenta.powers[:, None]).reshape(len(momenta.terms), -1)
        return _product(weights, self._pushes).reshape(len(weights), 4, -1).transpose(0, 2, 1)


class Momenta(NamedTuple):
    """The line's momenta s: their `even_powers`, and the weights of the source's terms at each."""

    powers: np.ndarray
    terms: np.ndarray


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right. A real `left` keeps real and imaginary parts apart, at half the work."""
    if np.iscomplexobj(right) and not np.iscomplexobj(left):
        return (left @ np.ascontiguousarray(right).view(float)).view(complex)
    return left @ right


def _banded(matrices: np.ndarray, width: int, diagonal: int) -> np.ndarray:
    """−`matrices` in LAPACK's band storage (transposed). Each s is a block of its own, with one node more."""
    band = np.zeros((len(matrices), matrices.shape[1] + 1, 4, width), matrices.dtype)
    for column in range(4):
        np.negative(matrices[..., column], out=band[:, :-1, column, diagonal - column : diagonal - column + 4])
    return band


def march(matrices: np.ndarray, start: np.ndarray, pushes: np.ndarray | float = 0.0) -> np.ndarray:
    """Y at every node from its value `start`, shape (s, 4), at the first; shape (s, node, 4)."""
    band = _banded(matrices, width=8, diagonal=4)
    right = np.empty(band.shape[:3], band.dtype)
    right[:, 0], right[:, 1:] = start, pushes
    solve = lapack.ztbtrs if band.dtype == complex else lapack.dtbtrs
    solution, _ = solve(band.reshape(-1, 8).T, right.reshape(-1), uplo="L", diag="U", overwrite_b=True)
    return solution.reshape(right.shape)


def between(matrices: np.ndarray, start: np.ndarray, end: np.ndarray, pushes: np.ndarray | float = 0.0) -> np.ndarray:
    """Y at every node, given (π, σ) = `start` at the first and `end`·Y = 0 at the last; `end` has shape (s, 2, 4)."""
    # Two rows fix the start, four make each step, and two fix the end.
    band = _banded(matrices, width=13, diagonal=9)
    band[:, 1:, :, 5] = band[:, 0, :2, 7] = 1
    for column in range(4):
        band[:, -1, column, 9 - column : 11 - column] = end[:, :, column]
    right = np.zeros((len(band), 4 * band.shape[1]), complex)
    right[:, :2] = start
    right[:, 2:-2] = np.reshape(pushes, (len(band), -1)) if np.ndim(pushes) else pushes
    _, _, solution, info = lapack.zgbsv(5, 2, band.reshape(-1, 13).T, right.reshape(-1), True, True)
    if info:
        raise AccuracyError("the lattice's boundary-value problem for the exchanged line is singular")
    return solution.reshape(len(band), -1, 4)
