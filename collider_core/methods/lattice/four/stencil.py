"""Lagrange weights for a shift along the lattice that is not a whole number of nodes."""

import numpy as np

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL

# The stencil's nodes, counted from the last one at or below the position.
REACH = np.arange(STENCIL) + 1 - HALF_STENCIL

_DENOMINATORS = np.prod(np.subtract.outer(REACH, REACH) + np.eye(STENCIL), axis=1)


def stencils(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The node at or below each position, and the weights of the nodes REACH from it; shape (position, STENCIL)."""
    below = np.floor(positions)
    distances = np.subtract.outer(positions - below, REACH)
    # Each weight is the product of the distances to the nodes before it and to those after it.
    weights = np.ones_like(distances)
    np.cumprod(distances[:, :-1], axis=1, out=weights[:, 1:])
    weights[:, :-1] *= np.cumprod(distances[:, :0:-1], axis=1)[:, ::-1]
    return below.astype(int), weights / _DENOMINATORS


def windows(values: np.ndarray, width: int) -> np.ndarray:
    """Complex `values`, shape (row, node, …), as `width` copies that each start one node later.

    The result is real, of shape (row, width, the rest), ready to be multiplied by weights.
    """
    flat = np.ascontiguousarray(values).reshape(*values.shape[:2], -1).view(float)
    rows, nodes, size = flat.shape
    return np.ndarray((rows, width, (nodes - width + 1) * size), float, flat, 0, flat.strides).copy()
