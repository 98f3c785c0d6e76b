"""Lagrange weights for a shift along the lattice that is not a whole number of nodes."""

import numpy as np

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL

# The stencil's nodes, counted from the last one at or below the position.
REACH = np.arange(STENCIL) + 1 - HALF_STENCIL

# Each node's weight as a polynomial in the distance from the middle of the stencil, where it cancels least.
_POLYNOMIALS = np.array(
    [np.poly(REACH[node != REACH] - 0.5)[::-1] / np.prod(node - REACH[node != REACH]) for node in REACH]
).T.copy()


def stencils(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The node at or below each position, and the weights of the nodes REACH from it; shape (position, STENCIL)."""
    below = np.floor(positions)
    return below.astype(int), np.vander(positions - below - 0.5, STENCIL, increasing=True) @ _POLYNOMIALS


def windows(values: np.ndarray, width: int) -> np.ndarray:
    """Complex `values`, shape (row, node, …), as `width` views that each start one node later.

    The result is real, of shape (row, width, the rest), ready to be multiplied by weights.
    """
    flat = np.ascontiguousarray(values).reshape(*values.shape[:2], -1).view(float)
    rows, nodes, size = flat.shape
    return np.ndarray((rows, width, (nodes - width + 1) * size), float, flat, 0, flat.strides)
