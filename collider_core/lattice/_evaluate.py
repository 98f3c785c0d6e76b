"""Shapes and signals from the lattice's tables, each with an estimate of its own error."""

import math
from bisect import bisect_left

import numpy as np

from collider_core._request import Request
from collider_core._triangles import Triangles
from collider_core.interactions import INTERACTIONS
from collider_core.lattice._grid import HALF_STENCIL, STENCIL, grid_for
from collider_core.lattice._interpolate import along_line, on_plane
from collider_core.lattice._legs import solve
from collider_core.lattice._vertex import isosceles, scalene
from collider_core.theory import Theory

# Tables reach down to the first of these −ln κ that serves the call, so a result never depends on
# what was asked before.
_DEPTHS = tuple(decades * math.log(10) + 1e-9 for decades in (0, 2, 3, 4, 6, 9, 12))
# A sum's error over the sum of its terms' sizes. The accuracy sweep checks that this bounds the true error.
_TERM_ERROR = 1e-13
# Interpolating the fastest oscillation that a step allows.
_INTERPOLATION_ERROR = 3e-10
# Below this κ the gradients' two parts are interpolated apart.
_SQUEEZED = 0.05

_TINY = float(np.finfo(float).tiny)
_ROW = {key: row for row, key in enumerate(INTERACTIONS)}


def amplification(theory: Theory, variant: int = 0) -> float:
    return 2 * theory.cs**3 * solve(grid_for(theory, variant)).g0


class Lattice:
    """One request on the lattice, tabulated as deep as `triangles` need.

    `error` estimates the error of what is asked for: relative to the local envelope, and with that of
    S(1,1,1) if it divides the result.
    """

    def __init__(self, request: Request, triangles: Triangles, variant: int = 0) -> None:
        theory, couplings, rho_power, _ = request
        self._grid = grid_for(theory, variant)
        self._triangles = triangles
        self._kappa = triangles.k3 / triangles.k1
        self._weights = np.zeros(len(_ROW))
        for key, coupling in couplings.items():
            self._weights[_ROW[key]] = coupling * theory.rho ** (INTERACTIONS[key].rho_power - rho_power)
        depth = _DEPTHS[bisect_left(_DEPTHS, -math.log(self._kappa.min(initial=1.0)))]
        self._blocks = round(depth > 1) + int(depth / self._grid.step) // STENCIL
        self._tables = isosceles(self._grid, self._blocks)
        self._line = self._weights @ self._tables.values
        # Each block of rows has one envelope and one error; the first is about the equilateral point.
        envelope = np.abs(self._line).reshape(-1, STENCIL).max(1)
        error = _TERM_ERROR * (np.abs(self._weights) @ self._tables.magnitudes)
        self._norm, self._norm_error = 1.0, 0.0
        if request.normalize:
            self._norm = float(self._line[HALF_STENCIL - 1])
            request.check_norm(self._norm, envelope[0])
            self._norm_error = error[0] / abs(self._norm)
        self.error = float((error / np.maximum(envelope, _TINY)).max() + self._norm_error) + _INTERPOLATION_ERROR

    def shape(self) -> np.ndarray:
        k1, k2, _ = self._triangles
        rows = np.log(self._kappa) / -self._grid.step
        if (k1 == k2).all():
            return along_line(self._line, rows) / self._norm / self._kappa
        gap = (k1 - k2) / k1
        columns = np.log1p(-gap) / -self._grid.step
        terms = [(w, scalene(self._grid, self._blocks, key)) for key, w in zip(_ROW, self._weights, strict=True) if w]
        if not terms:
            return np.zeros(len(rows))
        total = on_plane(np.sum([w * table[0] for w, table in terms], 0), columns, rows)
        squeezed = np.flatnonzero(self._kappa < _SQUEEZED)
        if len(squeezed) and any(len(table) > 1 for _, table in terms):
            even = np.sum([w * table[min(1, len(table) - 1)] for w, table in terms], 0)
            odd = np.sum([w * table[2] for w, table in terms if len(table) > 1], 0)
            at, factor = (columns[squeezed], rows[squeezed]), (gap * (2 - gap))[squeezed]
            total[squeezed] = on_plane(even, *at) + factor * on_plane(odd, *at)
        return total / (self._norm * (1 - gap) * self._kappa)

    def signal(self) -> tuple[complex, float]:
        """Z in S → Re(Z κ^{1/2+iμ}), and its relative error."""
        signal = complex(self._weights @ self._tables.signal)
        error = _TERM_ERROR * (np.abs(self._weights) @ self._tables.signal_magnitudes)
        return signal / self._norm, float(error / max(abs(signal), _TINY) + self._norm_error)
