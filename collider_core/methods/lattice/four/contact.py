"""The quartic contact term, 2 Im ∫ dη η⁻⁴ V₄."""

import numpy as np

from collider_core.methods.lattice.four.contour import ContourLegs
from collider_core.methods.lattice.four.couplings import PAIRINGS, PAIRS, minus_dot

# The diagonal (s, t or u) that each of PAIRS spans.
_SPANNED = [0, 2, 1, 1, 2, 0]
# The power of η² in each of the quartic tensor's structures.
_GRADIENT_PAIRS = [0] + [1] * len(PAIRS) + [2] * len(PAIRINGS)


def integrals(legs: ContourLegs, quartic: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """The time integral of each structure of `quartic`, over g₀², in units of the longest of the four `sides`."""
    contour = legs.contour
    first, second, third, fourth = (legs.on_nodes(k) for k in (sides / sides.max()).tolist())
    weights = contour.weights * np.vander(contour.eta2, 3, increasing=True).T
    left, right = ((a[:, None] * b).reshape(16, -1) for a, b in ((first, second), (third, fourth)))
    moments = ((left * weights[:, None]) @ right.T).imag.reshape(3, -1)
    return 2 * (quartic * moments[_GRADIENT_PAIRS]).sum(1)


def factors(sides: np.ndarray, diagonals: np.ndarray, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What multiplies each of `integrals`, and the largest that it is at any angles; shape (structure, point)."""
    first, second = sides[np.array(PAIRS).T]
    unit = sides.max(0) ** 2
    dots = (minus_dot(first, second, diagonals[_SPANNED]) - residuals[_SPANNED] / 2) / unit

    def structures(pairs: np.ndarray) -> np.ndarray:
        return np.concatenate([np.ones_like(pairs[:1]), pairs, pairs[:3] * pairs[:2:-1]])

    return structures(dots), structures(first * second / unit)
