"""Steps of the driven linear system θY = (A₀ + x²A₂)Y − SYMPLECTIC·D, for many momenta of the line at once.

Y = (π, σ, P, Q), θ = η d/dη and x = sη; the source D is the Lagrangian's term −D·Y. A step's matrix is a polynomial
in x², and so is the push that the source gives during the step. The powers of η and the source are therefore summed
once, and each s costs one matrix product.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from collider_core.methods.lattice.grid import Grid
from collider_core.methods.lattice.transfer import step_derivatives

# A step spans at most this much in |x|, for which this many orders in x² reach rounding error.
LONGEST_STEP = 5.0
_X2_ORDERS = 18
# Enough orders in the step for the longest one, which takes a leg half way across the arc.
_STEP_ORDERS = 56
# A Gauss rule of this many points integrates a source that turns by one radian in a step to 4e-13.
_GAUSS_POINTS = 5
# Powers below e to this are dropped, which keeps the products clear of subnormal numbers, which are slow.
_NEGLIGIBLE_LOG = -230.0

# The fast mode turns by up to LONGEST_STEP, so the source's interpolant is integrated against it on more points.
_FINE_POINTS = 10

_coarse, (_fine, _weights) = legendre.leggauss(_GAUSS_POINTS)[0], legendre.leggauss(_FINE_POINTS)
# Where in a step the source is sampled.
GAUSS = (_coarse + 1) / 2
_FINE = (_fine + 1) / 2
# The weight of each Gauss point's value at each fine point.
_FINE_WEIGHTS = np.linalg.solve(*(legendre.legvander(x, _GAUSS_POINTS - 1).T for x in (_coarse, _fine))) * _weights / 2

# The conserved product of two free solutions is ω(A, B) = Aᵀ·SYMPLECTIC·B/x³.
SYMPLECTIC = np.array([[0.0, 0, 1, 0], [0, 0, 0, 1], [-1, 0, 0, 0], [0, -1, 0, 0]])

_ORDER = np.arange(_X2_ORDERS)
_INVERSE_FACTORIAL = np.array([1 / math.factorial(n) for n in range(_STEP_ORDERS)])


def even_powers(log: np.ndarray | float) -> np.ndarray:
    """e^{2m·log} for every order m of a step's polynomial, along a new last axis."""
    if isinstance(log, np.ndarray) and log.dtype == complex:  # on the arc, where none is small
        return np.vander(np.exp(2 * log), _X2_ORDERS, increasing=True)
    exponents = np.multiply.outer(log, 2.0 * _ORDER)
    return np.where(exponents > _NEGLIGIBLE_LOG, np.exp(np.maximum(exponents, _NEGLIGIBLE_LOG)), 0.0)


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right. A real `left` keeps real and imaginary parts apart, at half the work."""
    if right.dtype == complex and left.dtype != complex:
        return (left @ np.ascontiguousarray(right).view(float)).view(complex)
    return left @ right


class Stretch(NamedTuple):
    """Equal steps in one direction."""

    polynomial: np.ndarray  # of the step's matrix; shape (order, 4, 4)
    response: np.ndarray  # from the source at the Gauss points to the polynomial of the push
    powers: np.ndarray  # of |η|·h at the end of each step; shape (step, order)

    def cut(self, start: int, stop: int) -> "Stretch":
        return Stretch(self.polynomial, self.response, self.powers[start:stop])

    def pushes(self, source: np.ndarray) -> np.ndarray:
        """What a `source` of shape (term, 4, Gauss point, step) adds to Y; shape (term × order, 4, step)."""
        terms, count = len(source), len(self.powers)
        pushes = product(self.response, source.reshape(terms, -1, count)).reshape(terms, _X2_ORDERS, 4, count)
        pushes *= self.powers.T[:, None].astype(complex, order="C")
        return pushes.reshape(-1, 4, count)


class Steps:
    """The polynomials of one lattice. Their variable is (x·h)², at the end of the step."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._taylor = step_derivatives(grid, _X2_ORDERS, _STEP_ORDERS, grid.step) * _INVERSE_FACTORIAL[:, None]
        # The line needs σ itself, which propagates even at ρ = 0. What σ/ρ adds to π holds the factor ρ².
        rho = math.sqrt(grid.system.rho2)
        self._undivide = np.array([[1, 1 / rho if rho else 0] * 2, [rho, 1] * 2] * 2)

    def for_legs(self, directions: np.ndarray) -> np.ndarray:
        """Polynomials of the steps `directions`·h, acting on (π, σ/ρ, P, Q/ρ); shape (direction, order, 4, 4)."""
        powers = np.vander(directions, _STEP_ORDERS, increasing=True)
        return product(self._taylor.T, powers.T).T.reshape(-1, _X2_ORDERS, 4, 4)

    def for_line(self, directions: np.ndarray) -> np.ndarray:
        """As `for_legs`, acting on (π, σ, P, Q)."""
        return self.for_legs(directions) * self._undivide

    def stretch(self, start: int, direction: complex, count: int) -> Stretch:
        """`count` steps `direction`·h from the real node `start`."""
        grid = self.grid
        polynomials = self.for_line(direction * np.concatenate([[1], 1 - _FINE]))
        response = (polynomials[1:].reshape(-1, 4) @ SYMPLECTIC).reshape(_FINE_POINTS, -1).T @ _FINE_WEIGHTS.T
        ends = math.log(grid.pivot * grid.step) + grid.step * (start + direction * np.arange(1, count + 1))
        return Stretch(polynomials[0], -direction * grid.step * response.reshape(4 * _X2_ORDERS, -1), even_powers(ends))

    def on_ray(self, stretch: Stretch) -> Stretch:
        """A real `stretch`, turned on to the ray. There the phase of x is constant, and goes into the polynomials."""
        phases = np.exp(-2j * self.grid.angle * _ORDER)
        return Stretch(
            stretch.polynomial * phases[:, None, None], stretch.response * phases.repeat(4)[:, None], stretch.powers
        )
