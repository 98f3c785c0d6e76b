"""Shapes and signals from the series, at rising precision until two computations agree."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from collider_core._precision import DOUBLE
from collider_core._request import ACCURACY, Request
from collider_core._triangles import Triangles
from collider_core.errors import AccuracyError
from collider_core.linear._closed import require_unit_sound_speed
from collider_core.linear._quantities import amplification
from collider_core.series._assembly import Expansion, expansion
from collider_core.theory import Theory

# Two double-precision results have errors of one size, and may agree by chance: ask far more than is promised.
_DOUBLE_TOLERANCE = 3e-11
# Otherwise the second result is much the better, and the difference is the error of the first.
_LONG_TOLERANCE = 1e-9
_LONG_RUNGS = 7


def neighbour(theory: Theory) -> float:
    """Scaling k₃ by this turns the oscillation's phase enough that both points cannot be near a zero."""
    return math.exp(-0.7 / (1 + math.sqrt(theory.m_eff2)))


def _rungs(theory: Theory, digits: int | None) -> Iterator[tuple[Expansion, float]]:
    """Expansions of rising precision, each with the tolerance for its difference from the one before."""
    require_unit_sound_speed(theory)
    if digits is None:
        yield expansion(theory, DOUBLE), _DOUBLE_TOLERANCE
        yield expansion(theory, DOUBLE, check=True), _DOUBLE_TOLERANCE
    # The bispectrum is the imaginary part of something R times larger.
    bits = max(64, int((digits or 0) * math.log2(10)) + 12) + int(math.log2(amplification(theory)))
    for rung in range(_LONG_RUNGS):
        yield expansion(theory, bits), _LONG_TOLERANCE if digits is None else 10.0 ** -(digits + 1)
        bits += bits // 2 if rung else 24


def _converged(
    theory: Theory,
    digits: int | None,
    compute: Callable[[Expansion], np.ndarray],
    agree: Callable[[Expansion, np.ndarray, np.ndarray], bool],
) -> tuple[Expansion, np.ndarray]:
    """The first result that `agree`s with the one before, given their difference over the tolerance."""
    previous = None
    for series, tolerance in _rungs(theory, digits):
        with series.arithmetic.active():
            values = compute(series)
            if previous is not None and agree(series, values, np.abs(values - previous).astype(float) / tolerance):
                return series, values
        previous = values
    raise AccuracyError(f"the series does not converge at {theory}, even with {series.arithmetic.bits} bits")


def _equilateral_scale(values: np.ndarray) -> float:
    """What the error of S(1,1,1) is measured against, given it and its neighbour."""
    return float(max(abs(values[0]), ACCURACY * abs(values[1])))


def _landmarks(theory: Theory) -> Triangles:
    return Triangles(np.ones(2), np.ones(2), np.array([1, neighbour(theory)]))


def _divide(request: Request, series: Expansion, values: np.ndarray, landmarks: np.ndarray) -> np.ndarray:
    if not request.normalize:
        return values
    request.check_norm(float(abs(landmarks[0])), float(np.abs(landmarks).max()))
    with series.arithmetic.active():
        return values / landmarks[0]


def parts(
    request: Request, triangles: Triangles, digits: int | None, split: bool = False, orders: int | None = None
) -> np.ndarray:
    """The shape, shape (1, triangles), or if `split` its background and oscillation, shape (2, triangles)."""
    theory, couplings, rho_power, normalize = request
    extended = Triangles(*map(np.concatenate, zip(triangles, _landmarks(theory), strict=True)))

    def compute(series: Expansion) -> np.ndarray:
        values = series.parts(couplings, rho_power, extended, orders)
        if orders is not None:  # truncated sums are still normalised by the whole S(1,1,1)
            values[:, -2:] = series.parts(couplings, rho_power, _landmarks(theory))
        return values if split else values.sum(0, keepdims=True)

    def agree(series: Expansion, values: np.ndarray, excess: np.ndarray) -> bool:
        total, excess = values.sum(0), excess.max(0)
        if normalize and not excess[-2] <= _equilateral_scale(total[-2:]):
            return False
        # Only near a zero of the shape is its envelope needed.
        doubtful = np.flatnonzero(~(excess <= np.abs(total).astype(float))[:-2])
        if not len(doubtful):
            return True
        k1, k2, k3 = (k[doubtful] for k in triangles)
        beside = series.parts(couplings, rho_power, Triangles(k1, k2, k3 * neighbour(theory)), orders)
        return bool((excess[doubtful] <= np.abs(beside.sum(0)).astype(float)).all())

    series, values = _converged(theory, digits, compute, agree)
    with series.arithmetic.active():
        return _divide(request, series, values[:, :-2], values[:, -2:].sum(0))


def signal(request: Request, digits: int | None) -> Any:
    """Z in S → Re(Z κ^{1/2+iμ})."""
    theory, couplings, rho_power, normalize = request

    def compute(series: Expansion) -> np.ndarray:
        landmarks = series.parts(couplings, rho_power, _landmarks(theory)).sum(0)
        return np.array([series.signal(couplings, rho_power), *landmarks])

    def agree(_: Expansion, values: np.ndarray, excess: np.ndarray) -> bool:
        return excess[0] <= abs(values[0]) and (not normalize or excess[1] <= _equilateral_scale(values[1:]))

    series, values = _converged(theory, digits, compute, agree)
    return _divide(request, series, values[:1], values[1:])[0]
