"""The trispectrum's four parts on two lattices at once, whose difference measures the error."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from collider_core.methods.lattice.four import contact
from collider_core.methods.lattice.four.contour import ContourLegs
from collider_core.methods.lattice.four.couplings import Cubic, Vertices
from collider_core.methods.lattice.four.exchange import Channel
from collider_core.methods.lattice.four.family import along_diagonal
from collider_core.methods.lattice.four.lattices import SAFETY, TRUSTED, Lattices, lattices, third_lattices
from collider_core.methods.lattice.grid import Grid
from collider_core.model.quadrilaterals import CHANNELS, Quadrilaterals

# T·Δζ² is this times the sum of the parts over g₀²(k₁k₂k₃k₄)^{3/4}.
PREFACTOR = 1 / (16 * math.pi**2)
# Of several pairs that are tried, one may agree by chance. So unless its relative error is below this, a third lattice
# must confirm it. That one is not picked for agreeing, and needs less of a margin.
_BEYOND_CHANCE = 1e-9
_THIRD_LATTICE_WEIGHT = 0.3
# The first pair needs that only if it is not trusted, or if two legs are below this share of the longest. Their terms
# cancel, so that the error is rounding, and random.
_SOFT = 1e-3


class Parts(NamedTuple):
    """T·Δζ², without the scale of its `Vertices`."""

    values: np.ndarray  # the contact term and the s, t and u channels; shape (4, point)
    error: np.ndarray  # of their sum
    size: np.ndarray  # the sum of their sizes, with the contact term's gradients at their largest


def parts(base: Grid, vertices: Vertices, points: Quadrilaterals, against_sum: bool = False) -> Parts:
    """The parts at `points`, from finer lattices wherever the error is large against their size, or their sum."""

    def size_of(found: Parts) -> np.ndarray:
        return np.abs(found.values.sum(0)) if against_sum else found.size

    def confirm(found: Parts, at: Quadrilaterals, suspect: np.ndarray, grids: Lattices) -> None:
        if len(indices := np.flatnonzero(suspect)):
            third = parts_on(grids, vertices, at.at(indices))
            found.error[indices] = np.maximum(found.error[indices], _THIRD_LATTICE_WEIGHT * third.error)

    attempts = zip(lattices(base), third_lattices(base), strict=True)
    grids, third_grid = next(attempts)
    found = parts_on(grids, vertices, points)
    two_soft_legs = np.sort(points.sides, axis=0)[1] < _SOFT * points.sides.max(0)
    unconfirmed = np.where(two_soft_legs, _BEYOND_CHANCE, TRUSTED)
    confirm(found, points, found.error > unconfirmed * size_of(found), (grids[0], third_grid))
    for grids, third_grid in attempts:
        size = size_of(found)
        doubtful = np.flatnonzero(~(found.error <= TRUSTED * size))
        if not len(doubtful):
            break
        again = parts_on(grids, vertices, points.at(doubtful))
        close = (again.error > _BEYOND_CHANCE * size[doubtful]) & (again.error < found.error[doubtful])
        confirm(again, points.at(doubtful), close, (grids[0], third_grid))
        better = again.error <= np.nan_to_num(found.error[doubtful], nan=np.inf)
        for array, new in zip(found, again, strict=True):
            array[..., doubtful[better]] = new[..., better]
    return found


def parts_on(grids: Lattices, vertices: Vertices, points: Quadrilaterals) -> Parts:
    """The parts on one pair of lattices. Work is shared among the quadrilaterals that have the same sides."""
    values, errors, sizes = np.zeros((3, 4, points.sides.shape[1]))
    ratios = points.sides / points.sides.max(0)
    for group in _alike(points.sides):
        alike, smallest = points.at(group), ratios[:, group[0]].min()
        if vertices.cubic is not None:
            smallest = min(smallest, alike.diagonals.min() / alike.sides.max())
        both = [ContourLegs(grid, smallest) for grid in grids]
        if vertices.quartic is not None:
            factors, largest = contact.factors(*alike)
            found, other = (contact.integrals(legs, vertices.quartic, alike.sides[:, 0]) for legs in both)
            values[0, group] = found @ factors
            errors[0, group], sizes[0, group] = np.abs([found - other, found]) @ largest
        if vertices.cubic is not None:
            values[1:, group], errors[1:, group] = _exchange(both, vertices.cubic, alike)
    sizes[1:] = np.abs(values[1:])
    scale = PREFACTOR / ratios.prod(0) ** 0.75
    return Parts(values * scale, SAFETY * errors.sum(0) * scale, sizes.sum(0) * scale)


def _exchange(both: list[ContourLegs], cubic: Cubic, points: Quadrilaterals) -> np.ndarray:
    """The three channels of `points` that have the same sides, and their errors; shape (2, channel, point)."""
    # A channel depends on two pairs of sides and one diagonal. Sorting the pairs lets channels share their work.
    lengths, sharing = points.sides[:, 0].tolist(), defaultdict(list)
    for number, ends in enumerate(CHANNELS):
        hard, soft = sorted((sorted((lengths[i] for i in end), reverse=True) for end in ends), reverse=True)
        sharing[(*hard, *soft)].append(number)
    diagonals, result = points.diagonals + 1j * points.residuals, np.empty((2, *points.diagonals.shape))
    for sides, numbers in sharing.items():
        distinct, back = np.unique(diagonals[numbers].ravel(), return_inverse=True)
        channel, check = (Channel(legs, cubic, sides, distinct[0], distinct[-1]) for legs in both)
        result[:, numbers] = along_diagonal(channel, check, distinct)[:, back].reshape(2, len(numbers), -1)
    return result


def _alike(sides: np.ndarray) -> list[np.ndarray]:
    """The indices of the equal columns of `sides`, group by group."""
    if not sides.size:
        return []
    order = np.lexsort(sides)
    return np.split(order, np.flatnonzero(np.diff(sides[:, order]).any(0)) + 1)
