"""Shapes and signals from the lattice's tables, each with an estimate of its own error.

The ray's angle is a compromise. A wave x^{iμ} grows on it by e^{μ·angle}, while ∫ ηⁿ e^{−iKη} dη cancels to
sinⁿ⁺¹(angle) of its terms, and n reaches 5. So a shape whose error estimate is large is integrated again on a ray up to
three times as steep, and a signal on one half as steep. The result with the smaller estimate is kept.

At late times the soft σ holds c x^s + conjugate, with s = 3/2 + iμ. The soft π̇ is −ρ times that, and σ̇ is −s times it.
A soft gradient brings κ², and drops out. So the signal A e^{iφ} is c times a Mellin transform of the hard legs.
"""

import math
from bisect import bisect_left
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL, Grid, counterpart, grid_for, steeper
from collider_core.methods.lattice.interpolate import along_line, on_plane
from collider_core.methods.lattice.legs import solve
from collider_core.methods.lattice.vertex import isosceles, scalene
from collider_core.methods.lattice.weights import weights_of
from collider_core.model.operators import INTERACTIONS
from collider_core.model.request import Request
from collider_core.model.spectrum import AnyTheory
from collider_core.model.triangles import Triangles

# Tables reach down to the first of these −ln κ that covers the call, so a result never depends on
# what was asked before.
_DEPTHS = tuple(decades * math.log(10) + 1e-9 for decades in (0, 2, 3, 4, 6, 9, 12))
# A sum's error over the sum of its terms' sizes. The accuracy sweep holds the estimate to the truth.
_TERM_ERROR = 1e-13
# Interpolating the fastest oscillation that a step allows.
_INTERPOLATION_ERROR = 3e-10
# A result whose estimated error is above this is tried on another ray too.
_DOUBTFUL = 3e-9
# Beyond the six, integrands grow as up to η⁵. The ray's end then costs folded triangles several times the estimate.
_DOUBTFUL_BEYOND_THE_SIX = 5e-11
# The error over the difference of two lattices, which may be small by chance.
_SAFETY = 3.0
# Below this κ the gradients' two parts are interpolated apart.
_SQUEEZED = 0.05
# A sum that stays within this many times its rounding error along the whole table vanishes identically, as a
# field redefinition does.
_CANCELLED = 10.0

_TINY = float(np.finfo(float).tiny)
# These are mostly asked for together, and share their integrals. Any other operator is tabulated alone.
_TOGETHER = tuple(INTERACTIONS)


def amplification(theory: AnyTheory, variant: int = 0) -> float:
    grid = grid_for(theory, variant)
    return 2 * grid.system.cs**3 * solve(grid).g0


class _Line(NamedTuple):
    """The isosceles table of one operator or sum, judged. A block of STENCIL rows has one envelope and one error."""

    values: np.ndarray
    envelopes: np.ndarray  # the first is about κ = 1
    errors: np.ndarray
    signal: np.ndarray  # for each frequency, without the factor c
    signal_error: np.ndarray
    worst: float  # the largest error anywhere, relative to the local envelope
    own_worst: float  # the same without the noise in the legs
    grid: Grid  # where the values were integrated


def _envelopes(values: np.ndarray) -> np.ndarray:
    return np.abs(values).reshape(*values.shape[:-1], -1, STENCIL).max(-1)


def _worst(errors: np.ndarray, envelopes: np.ndarray) -> np.ndarray:
    return (errors / np.maximum(envelopes, _TINY)).max(-1)


def _signals(line: _Line, grid: Grid, scale: float) -> dict[float, tuple[complex, float]]:
    """`scale` × Z and its relative error, by frequency. Modes of one frequency are added."""
    totals: dict[float, tuple[complex, float]] = {}
    parts = solve(grid).oscillations.tolist(), line.signal.tolist(), line.signal_error.tolist()
    for frequency, c, signal, error in zip(grid.system.frequencies, *parts, strict=True):
        total, total_error = totals.get(frequency, (0j, 0.0))
        totals[frequency] = total + c * signal, total_error + abs(c) * error
    return {frequency: (scale * total, error / max(abs(total), _TINY)) for frequency, (total, error) in totals.items()}


@lru_cache(maxsize=256)
def _lines(grid: Grid, blocks: int, keys: tuple[str, ...]) -> dict[str, _Line]:
    values, magnitudes, noise, signal, signal_magnitudes = isosceles(grid, blocks, keys)
    envelopes, errors = _envelopes(values), _TERM_ERROR * magnitudes
    worst = own_worst = _worst(errors, envelopes).tolist()
    if noise is not None:
        errors = errors + _TERM_ERROR * noise
        worst = _worst(errors, envelopes).tolist()
    numbers = signal, _TERM_ERROR * signal_magnitudes, worst, own_worst
    return dict(zip(keys, map(_Line, values, envelopes, errors, *numbers, repeat(grid)), strict=True))


def _line(grid: Grid, blocks: int, key: str) -> _Line:
    return _lines(grid, blocks, _TOGETHER if key in INTERACTIONS else (key,))[key]


def _cancels_much(line: _Line, key: str) -> bool:
    return line.own_worst > (_DOUBTFUL if key in INTERACTIONS else _DOUBTFUL_BEYOND_THE_SIX)


def _best_line(grid: Grid, blocks: int, key: str) -> _Line:
    """One operator's table, from the ray on which it cancels less. The signal never gains from the steeper one."""
    line = _line(grid, blocks, key)
    if _cancels_much(line, key):
        steep = _line(steeper(grid), blocks, key)
        if steep.worst < line.worst:
            return steep._replace(signal=line.signal, signal_error=line.signal_error)
    return line


def _trusted_line(grid: Grid, blocks: int, key: str) -> _Line:
    """`_best_line`. Several fields need exact late times where their noise shows, as a steeper ray would make it."""
    if grid.system.count == 1:
        return _best_line(grid, blocks, key)
    if not grid.system.in_field_basis:
        line = _line(grid, blocks, key)
        if line.worst <= _DOUBTFUL and not _cancels_much(line, key):
            return line
    return _exact_line(grid, blocks, key)


def _exact_line(grid: Grid, blocks: int, key: str) -> _Line:
    line = _best_line(grid._replace(exact=True), blocks, key)
    if solve(line.grid).is_summed:
        return line
    # Marching still leaves some noise, which only a second lattice can measure.
    other = counterpart(grid)._replace(exact=True)
    rows = np.arange(len(line.values) + 1 - HALF_STENCIL) * grid.step / other.step
    check = _best_line(other, int(rows[-1]) // STENCIL + 1, key)
    above_one = np.zeros(HALF_STENCIL - 1)
    difference = np.concatenate([above_one, along_line(check.values, rows) - line.values[HALF_STENCIL - 1 :]])
    errors = np.maximum(line.errors, _SAFETY * _envelopes(difference))
    return line._replace(errors=errors, worst=float(_worst(errors, line.envelopes)))


def _added(terms: list[tuple[float, _Line]]) -> tuple[_Line, bool]:
    """Σ weight × line, and whether its terms cancel identically. It is then zero, to a fraction of the terms."""
    total = np.sum([weight * line.values for weight, line in terms], 0)
    errors = np.sum([abs(weight) * line.errors for weight, line in terms], 0)
    sizes = np.sum([abs(weight) * line.envelopes for weight, line in terms], 0)
    envelopes, grid = _envelopes(total), terms[0][1].grid
    if sizes.any() and (envelopes <= _CANCELLED * errors).all():
        silent = np.zeros(len(grid.system.frequencies))
        worst = float(_worst(errors, sizes))
        return _Line(np.zeros_like(total), 0 * sizes, errors, silent, silent, worst, worst, grid), True
    signal = np.sum([weight * line.signal for weight, line in terms], 0)
    signal_error = np.sum([abs(weight) * line.signal_error for weight, line in terms], 0)
    worst = float(_worst(errors, envelopes))
    return _Line(total, envelopes, errors, signal, signal_error, worst, worst, grid), False


class Lattice:
    """One request on the lattice, tabulated from κ = 1 down to `smallest`.

    `error` estimates the error of a shape: relative to the local envelope, and with that of S(1,1,1) if it
    divides the result. `cancelled` says that the terms of a sum cancel at every triangle.
    """

    def __init__(self, request: Request, smallest: float = 1.0, variant: int = 0) -> None:
        theory = request.theory
        self._theory, self._variant, self._grid = theory, variant, grid_for(theory, variant)
        depth = _DEPTHS[bisect_left(_DEPTHS, -math.log(smallest))]
        self._blocks = int(depth / self._grid.step) // STENCIL
        if depth > 1:
            self._blocks += 1
        weights = weights_of(request)
        self._weights = {key: weight for key, weight in weights.items() if weight}
        kept = self._weights or weights
        self._terms = [(weight, _trusted_line(self._grid, self._blocks, key)) for key, weight in kept.items()]
        # The result is `_scale` × `_line` / `_norm`.
        if len(self._weights) == 1:  # the usual case, judged once for all calls
            (self._scale, self._line), self.cancelled = self._terms[0], False
        else:
            self._scale, (self._line, self.cancelled) = 1.0, _added(self._terms)
            if self._grid.system.count > 1 and self._line.worst > _DOUBTFUL:  # the terms cancel, but not their noise
                self._terms = [(weight, _exact_line(self._grid, self._blocks, key)) for key, weight in kept.items()]
                self._line, self.cancelled = _added(self._terms)
        equilateral = float(self._line.values[HALF_STENCIL - 1])
        self._norm, self._norm_error = 1.0, 0.0
        if request.normalize:
            request.check_norm(equilateral, float(self._line.envelopes[0]), self.cancelled)
            self._norm, self._norm_error = self._scale * equilateral, float(self._line.errors[0]) / abs(equilateral)
        self.equilateral = self._scale * equilateral / self._norm
        self.error = self._line.worst + self._norm_error + _INTERPOLATION_ERROR

    def shape(self, triangles: Triangles) -> np.ndarray:
        k1, k2, kappa = triangles.k1, triangles.k2, triangles.k3 / triangles.k1
        rows = np.log(kappa) / -self._grid.step
        if not self._weights or self.cancelled or (k1 == k2).all():
            return along_line(self._scale * self._line.values / self._norm, rows) / kappa
        gap = (k1 - k2) / k1
        return self._scalene(gap, kappa, rows) / (self._norm * (1 - gap) * kappa)

    def _scalene(self, gap: np.ndarray, kappa: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """S·Δζ·k₂k₃ at k₂ = 1 − `gap` and k₃ = `kappa`, which is at `rows` of the tables."""
        columns = np.log1p(-gap) / -self._grid.step
        terms = [
            (weight, scalene(line.grid, self._blocks, key))
            for key, (weight, line) in zip(self._weights, self._terms, strict=True)
        ]
        total = on_plane(np.sum([w * table[0] for w, table in terms], 0), columns, rows)
        squeezed = np.flatnonzero(kappa < _SQUEEZED)
        if len(squeezed) and any(len(table) > 1 for _, table in terms):
            even = np.sum([w * table[min(1, len(table) - 1)] for w, table in terms], 0)
            odd = np.sum([w * table[2] for w, table in terms if len(table) > 1], 0)
            at, factor = (columns[squeezed], rows[squeezed]), (gap * (2 - gap))[squeezed]
            total[squeezed] = on_plane(even, *at) + factor * on_plane(odd, *at)
        return total

    def signals(self) -> dict[float, tuple[complex, float]]:
        """Z in S → Σ Re(Z κ^{1/2+iμ}) and its relative error, by the frequency μ of each mode that mixes."""
        found = _signals(self._line, self._grid, self._scale)
        if doubtful := [frequency for frequency, (_, error) in found.items() if error > _DOUBTFUL]:
            grid = grid_for(self._theory, self._variant, shallow=True)
            line, _ = _added([(weight, _line(grid, 0, key)) for key, weight in self._weights.items()])
            shallow = _signals(line, grid, 1.0)
            for frequency in doubtful:
                signal, error = shallow[frequency]
                if signal and error < found[frequency][1]:
                    found[frequency] = signal, error
        return {frequency: (z / self._norm, error + self._norm_error) for frequency, (z, error) in found.items()}

    def isosceles_bound(self) -> float:
        """The sum over the terms of each one's largest |S·Δζ| in its isosceles table, before normalising."""
        inverse_kappa = np.exp(self._grid.step * (np.arange(len(self._line.values)) + 1 - HALF_STENCIL))
        return sum(abs(weight) * float(np.abs(line.values * inverse_kappa).max()) for weight, line in self._terms)
