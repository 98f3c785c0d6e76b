"""The triangles at which a survey's table reads a shape, and the interpolation between them.

For k₁ ≥ k₂ ≥ k₃, the squeeze u = ln(k₃/k₂) ≤ 0 and the fold t = (k₁ − k₂)/k₃, from 0 to 1, fill a rectangle, on which
a shape has no kink. It is interpolated by a spline in u, which follows κ^{iμ} and a light field's growth alike, and by
a polynomial in t.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from scipy.interpolate import BSpline

# The fastest oscillation κ^{iμ} that new tables are made for.
MU_MAX = 15.0
# A spline of this degree follows a wave to 0.2% with this many nodes to its length.
_DEGREE, _NODES_PER_WAVE = 7, 3.3
# A spline is weakest at its ends, and much of the weight lies at u = 0. So a·ln(1 + |u|/b) nodes are added there.
_CROWDING = (4.0, 0.1)
# Across the fold κ^{iμ} turns by at most μ ln 2, which a polynomial through this many points follows.
_FOLDS = 10
# Probes to each gap in u. They fall at multiples of two irrational numbers, so no wave is in step with them.
_PROBES_PER_GAP = 2
_IRRATIONALS = (0.7548776662466927, 0.5698402909980532)


class Nodes(NamedTuple):
    """A grid of triangles. Values on it are flat arrays, with the fold running fastest."""

    squeeze: np.ndarray
    fold: np.ndarray

    def points(self) -> tuple[np.ndarray, np.ndarray]:
        """(u, t) of every node."""
        return np.repeat(self.squeeze, len(self.fold)), np.tile(self.fold, len(self.squeeze))

    def probes(self) -> tuple[np.ndarray, np.ndarray]:
        """(u, t) of triangles scattered between the nodes, on which the interpolation can be tried."""
        index = np.arange(_PROBES_PER_GAP * (len(self.squeeze) - 1))
        along, fold = np.outer(_IRRATIONALS, index + 1) % 1
        return np.interp(index // _PROBES_PER_GAP + along, np.arange(len(self.squeeze)), self.squeeze), fold

    def spline(self) -> "BSpline":
        """The function of u whose components are the weights of the nodes in u."""
        from scipy.interpolate import make_interp_spline  # slow to import, and most programs never need it

        return make_interp_spline(self.squeeze, np.eye(len(self.squeeze)), k=_DEGREE)

    def polynomial(self, fold: np.ndarray) -> np.ndarray:
        """The weights of the nodes in t at `fold`; shape (point, node)."""
        at, nodes = (np.polynomial.chebyshev.chebvander(2 * t - 1, len(self.fold) - 1) for t in (fold, self.fold))
        return at @ np.linalg.inv(nodes)


def nodes_down_to(smallest: float) -> Nodes:
    """Nodes for the triangles with k₃/k₂ ≥ `smallest`."""
    depth = np.linspace(0, -math.log(smallest), 10_001)
    count = depth * MU_MAX * _NODES_PER_WAVE / (2 * math.pi) + _CROWDING[0] * np.log1p(depth / _CROWDING[1])
    squeeze = -np.interp(np.linspace(count[-1], 0, math.ceil(count[-1]) + 1), count, depth)
    return Nodes(squeeze, (np.polynomial.legendre.leggauss(_FOLDS)[0] + 1) / 2)


def momenta(squeeze: np.ndarray, fold: np.ndarray) -> np.ndarray:
    """k₁ = 1, k₂ and k₃, along a new first axis."""
    ratio = np.exp(squeeze)
    middle = 1 / (1 + fold * ratio)
    return np.array([np.ones_like(middle), middle, ratio * middle])


def coordinates(sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(u, t) of the triangles whose sides, in any order, lie along the first axis."""
    short, middle, long = np.sort(sides, axis=0)
    return np.log(short / middle), (long - middle) / short
