"""Shapes and signals from the lattice's tables, each with an estimate of its own error."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL, Grid, grid_for
from collider_core.methods.lattice.interpolate import along_line, on_plane
from collider_core.methods.lattice.legs import solve
from collider_core.methods.lattice.vertex import Isosceles, isosceles, scalene
from collider_core.model.operators import INTERACTIONS
from collider_core.model.request import Request
from collider_core.model.theory import Theory
from collider_core.model.triangles import Triangles

# Tables reach down to the first of these −ln κ that serves the call, so a result never depends on
# what was asked before.
_DEPTHS = tuple(decades * math.log(10) + 1e-9 for decades in (0, 2, 3, 4, 6, 9, 12))
# A sum's error over the sum of its terms' sizes. The accuracy sweep holds the estimate to the truth.
_TERM_ERROR = 1e-13
# Interpolating the fastest oscillation that a step allows.
_INTERPOLATION_ERROR = 3e-10
# Below this κ the gradients' two parts are interpolated apart.
_SQUEEZED = 0.05

_TINY = float(np.finfo(float).tiny)
_ROW = {key: row for row, key in enumerate(INTERACTIONS)}


def amplification(theory: Theory, variant: int = 0) -> float:
    return 2 * theory.cs**3 * solve(grid_for(theory, variant)).g0


class _Quality(NamedTuple):
    equilateral: float
    equilateral_envelope: float
    equilateral_error: float
    error: float  # the largest anywhere, relative to the local envelope


def _qualities(values: np.ndarray, magnitudes: np.ndarray) -> list[_Quality]:
    """Each line of a table, judged. A block of rows has one envelope and one error; the first is about κ = 1."""
    envelope, error = np.abs(values).reshape(len(values), -1, STENCIL).max(2), _TERM_ERROR * magnitudes
    worst = (error / np.maximum(envelope, _TINY)).max(1)
    return [
        _Quality(*row) for row in np.array([values[:, HALF_STENCIL - 1], envelope[:, 0], error[:, 0], worst]).T.tolist()
    ]


@lru_cache(maxsize=256)
def _judged(grid: Grid, blocks: int) -> tuple[Isosceles, list[_Quality]]:
    tables = isosceles(grid, blocks)
    return tables, _qualities(tables.values, tables.magnitudes)


class Lattice:
    """One request on the lattice, tabulated from κ = 1 down to `smallest`.

    `error` estimates the error of a shape: relative to the local envelope, and with that of S(1,1,1) if it
    divides the result.
    """

    def __init__(self, request: Request, smallest: float = 1.0, variant: int = 0) -> None:
        theory, couplings, rho_power, _ = request
        self._grid = grid_for(theory, variant)
        depth = _DEPTHS[bisect_left(_DEPTHS, -math.log(smallest))]
        self._blocks = (depth > 1) + int(depth / self._grid.step) // STENCIL
        self._tables, qualities = _judged(self._grid, self._blocks)
        weights = {
            key: value * theory.rho ** (INTERACTIONS[key].rho_power - rho_power) for key, value in couplings.items()
        }
        self._weights = {key: weight for key, weight in weights.items() if weight}
        if len(self._weights) == 1:  # the usual case, judged once for all calls
            ((key, scale),) = self._weights.items()
            quality = qualities[_ROW[key]]
        else:
            line, magnitudes = self._sum(self._tables.values), self._sum(self._tables.magnitudes, abs)
            scale, quality = 1.0, _qualities(line[None], magnitudes[None])[0]
        self._equilateral, self._norm, self._norm_error = scale * quality.equilateral, 1.0, 0.0
        if request.normalize:
            request.check_norm(quality.equilateral, quality.equilateral_envelope)
            self._norm, self._norm_error = self._equilateral, quality.equilateral_error / abs(quality.equilateral)
        self.error = quality.error + self._norm_error + _INTERPOLATION_ERROR

    def _sum(self, table: np.ndarray, weigh: Callable[[float], float] = float) -> Any:
        """The interactions' rows of `table`, added up by their weights."""
        terms = [weigh(weight) * table[_ROW[key]] for key, weight in self._weights.items()]
        return sum(terms[1:], terms[0]) if terms else 0 * table[0]

    @property
    def equilateral(self) -> float:
        return self._equilateral / self._norm

    def shape(self, triangles: Triangles) -> np.ndarray:
        k1, k2, kappa = triangles.k1, triangles.k2, triangles.k3 / triangles.k1
        rows = np.log(kappa) / -self._grid.step
        if not self._weights or (k1 == k2).all():
            return along_line(self._sum(self._tables.values) / self._norm, rows) / kappa
        gap = (k1 - k2) / k1
        columns = np.log1p(-gap) / -self._grid.step
        terms = [(weight, scalene(self._grid, self._blocks, key)) for key, weight in self._weights.items()]
        total = on_plane(np.sum([w * table[0] for w, table in terms], 0), columns, rows)
        squeezed = np.flatnonzero(kappa < _SQUEEZED)
        if len(squeezed) and any(len(table) > 1 for _, table in terms):
            even = np.sum([w * table[min(1, len(table) - 1)] for w, table in terms], 0)
            odd = np.sum([w * table[2] for w, table in terms if len(table) > 1], 0)
            at, factor = (columns[squeezed], rows[squeezed]), (gap * (2 - gap))[squeezed]
            total[squeezed] = on_plane(even, *at) + factor * on_plane(odd, *at)
        return total / (self._norm * (1 - gap) * kappa)

    def signal(self) -> tuple[complex, float]:
        """Z in S → Re(Z κ^{1/2+iμ}), and its relative error."""
        signal = complex(self._sum(self._tables.signal))
        error = _TERM_ERROR * float(self._sum(self._tables.signal_magnitudes, abs))
        return signal / self._norm, error / max(abs(signal), _TINY) + self._norm_error
