"""The trispectrum's four parts on two lattices at once, whose difference measures the error."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from collider_core.methods.lattice.four import contact
from collider_core.methods.lattice.four.couplings import Vertices
from collider_core.methods.lattice.four.exchange import Channel
from collider_core.methods.lattice.four.family import along_diagonal
from collider_core.methods.lattice.grid import Grid, grid_for
from collider_core.model.quadrilaterals import CHANNELS, Quadrilaterals
from collider_core.model.theory import Theory

# The error over the difference of the two lattices, which may be small by chance. The sweep holds it to a third.
SAFETY = 10.0
# T·Δζ² is this times the sum of the parts over g₀²(k₁k₂k₃k₄)^{3/4}.
PREFACTOR = 1 / (16 * math.pi**2)

Lattices = tuple[Grid, Grid]


def lattices(theory: Theory) -> Lattices:
    """The lattice that gives the results, and the one that checks them."""
    return grid_for(theory), grid_for(theory, 1)


class Parts(NamedTuple):
    """T·Δζ², without the scale of its `Vertices`."""

    values: np.ndarray  # the contact term and the s, t and u channels; shape (4, point)
    error: np.ndarray  # of their sum
    size: np.ndarray  # the sum of their sizes, with the contact term's gradients at their largest


def parts(grids: Lattices, vertices: Vertices, points: Quadrilaterals) -> Parts:
    """The parts at `points`. Work is shared among the quadrilaterals that have the same sides."""
    count = points.sides.shape[1]
    values, errors, sizes = np.zeros((3, 4, count))
    if vertices.quartic is not None and count:
        factors, largest = contact.factors(*points)
        for group in _alike(points.sides):
            found, other = (contact.integrals(grid, vertices.quartic, points.sides[:, group[0]]) for grid in grids)
            values[0, group] = found @ factors[:, group]
            errors[0, group], sizes[0, group] = np.abs([found - other, found]) @ largest[:, group]
    if vertices.cubic is not None and count:
        values[1:], errors[1:] = _exchange(grids, vertices.cubic, points).reshape(2, 3, count)
        sizes[1:] = np.abs(values[1:])
    scale = PREFACTOR / np.prod(points.sides / points.sides.max(0), axis=0) ** 0.75
    return Parts(values * scale, SAFETY * errors.sum(0) * scale, sizes.sum(0) * scale)


def _exchange(grids: Lattices, cubic: np.ndarray, points: Quadrilaterals) -> np.ndarray:
    """The three channels laid end to end, and their errors."""
    # A channel depends on two pairs of sides and one diagonal. Sorting the pairs lets the channels share their work.
    pairs = np.sort(np.concatenate([points.sides[np.array(ends)] for ends in CHANNELS], axis=2), axis=1)[:, ::-1]
    (k1, k2), (k3, k4) = pairs
    sides = np.where((k1 > k3) | ((k1 == k3) & (k2 >= k4)), pairs, pairs[::-1]).reshape(4, -1)
    diagonals, residuals = points.diagonals.ravel(), points.residuals.ravel()
    result = np.empty((2, len(diagonals)))
    for group in _alike(sides):
        distinct, back = np.unique(diagonals[group] + 1j * residuals[group], return_inverse=True)
        channel, check = (Channel(grid, cubic, tuple(sides[:, group[0]].tolist()), distinct[0].real) for grid in grids)
        result[:, group] = np.array(along_diagonal(channel, check, distinct.real, distinct.imag))[:, back]
    return result


def _alike(sides: np.ndarray) -> Iterator[np.ndarray]:
    """The indices of the equal columns of `sides`, group by group."""
    order = np.lexsort(sides)
    yield from np.split(order, np.flatnonzero(np.diff(sides[:, order]).any(0)) + 1)
