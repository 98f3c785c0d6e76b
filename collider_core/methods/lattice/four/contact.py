"""The quartic contact term, 2 Im ∫ dη η⁻⁴ V₄."""

import numpy as np

from collider_core.methods.lattice.four.contour import contour_on
from collider_core.methods.lattice.four.couplings import PAIRINGS, PAIRS, minus_dot, products
from collider_core.methods.lattice.grid import Grid

# The diagonal (s, t or u) that each of PAIRS spans.
_SPANNED = [0, 2, 1, 1, 2, 0]
# The power of η² in each of the quartic tensor's structures.
_GRADIENT_PAIRS = [0] + [1] * len(PAIRS) + [2] * len(PAIRINGS)


def integrals(grid: Grid, quartic: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """The time integral of each structure of `quartic`, over g₀², in units of the longest of the four `sides`."""
    contour = contour_on(grid)
    first, second, third, fourth = (contour.leg(k) for k in sides / sides.max())
    weights = contour.weights * np.vander(contour.eta2, 3, increasing=True).T
    moments = ((products(first, second) * weights[:, None]) @ products(third, fourth).T).imag.reshape(3, -1)
    return 2 * (quartic * moments[_GRADIENT_PAIRS]).sum(1)


def factors(sides: np.ndarray, diagonals: np.ndarray, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What multiplies each of `integrals`, and the largest that it is at any angles; shape (structure, point)."""
    first, second = sides[np.array(PAIRS).T]
    unit = sides.max(0) ** 2
    dots = (minus_dot(first, second, diagonals[_SPANNED]) - residuals[_SPANNED] / 2) / unit

    def structures(pairs: np.ndarray) -> np.ndarray:
        return np.concatenate([np.ones_like(pairs[:1]), pairs, pairs[:3] * pairs[:2:-1]])

    return structures(dots), structures(first * second / unit)
