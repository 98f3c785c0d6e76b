"""Shapes and signals from the series, at rising precision until two computations agree.

The formulas have removable poles at ν_eff = 0, 1/2, 1 and 7/6, and are singular at ρ = 0. There the parameter is moved
by far less than the accuracy, and guard bits absorb the cancellation. Special functions and results use mpmath, in
private contexts, and the long sums use gmpy2.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from collider_core.methods.linear.closed import nearest_pole, require_unit_sound_speed
from collider_core.methods.linear.quantities import amplification
from collider_core.methods.series.assembly import Expansion, expansion
from collider_core.model.errors import AccuracyError
from collider_core.model.operators import OPERATORS
from collider_core.model.precision import DOUBLE
from collider_core.model.request import ACCURACY, Request
from collider_core.model.theory import Theory
from collider_core.model.triangles import Triangles

# Double-precision results have errors of one size, and may agree by chance: so take three, and ask far more
# of them than is promised.
_DOUBLE_RUNS = 3
_DOUBLE_TOLERANCE = 3e-11
# Otherwise the second result is much the better, and the difference is the error of the first.
_LONG_TOLERANCE = 1e-9
_LONG_RUNS = 7
# A cancellation down to this fraction leaves a double too few digits.
_SEVERE = 1e-4
# Couplings that are doubles cancel to this fraction of their terms only by an identity, such as a field
# redefinition. The sum is then zero, and has no digits to converge.
_CANCELLED = 1e-30


def neighbour(theory: Theory) -> float:
    """Scaling k₃ by this turns the oscillation's phase enough that both points cannot be near a zero."""
    return math.exp(-0.7 / (1 + math.sqrt(theory.m_eff2)))


def _doubles_may_suffice(request: Request[Theory], triangles: Triangles) -> bool:
    """False where a cancellation is known to be severe. Runs in double precision could then share an error."""
    theory = request.theory
    gradients = any(OPERATORS[key].has_gradients for key in request.couplings)
    squeezed_scalene = (triangles.k2 != triangles.k1) & (triangles.k3 < _SEVERE * triangles.k1)
    smallest = min(theory.rho**2, abs(theory.nu_eff - nearest_pole(theory.nu_eff)), 1 / amplification(theory))
    return smallest > _SEVERE and not (gradients and squeezed_scalene.any())


def _expansions(
    request: Request[Theory], triangles: Triangles, digits: int | None
) -> Iterator[tuple[Expansion, float]]:
    """Expansions of rising precision, each with the tolerance for its difference from the one before."""
    theory = request.theory
    require_unit_sound_speed(theory)
    if digits is None and _doubles_may_suffice(request, triangles):
        yield from ((expansion(theory, DOUBLE, variant), _DOUBLE_TOLERANCE) for variant in range(_DOUBLE_RUNS))
    # The bispectrum is the imaginary part of something R times larger.
    bits = max(64, int((digits or 0) * math.log2(10)) + 12) + int(math.log2(amplification(theory)))
    for run in range(_LONG_RUNS):
        yield expansion(theory, bits), _LONG_TOLERANCE if digits is None else 10.0 ** -(digits + 1)
        bits += bits // 2 if run else 24


def _converged(
    expansions: Iterator[tuple[Expansion, float]],
    compute: Callable[[Expansion], np.ndarray],
    agree: Callable[[Expansion, np.ndarray, np.ndarray], bool],
) -> tuple[Expansion, np.ndarray]:
    """The first result to `agree` with the one before, given their difference over the tolerance.

    In double precision all the runs must agree.
    """
    previous, agreeing = None, 0
    for series, tolerance in expansions:
        with series.arithmetic.active():
            values = compute(series)
            same = previous is not None and agree(series, values, np.abs(values - previous).astype(float) / tolerance)
        previous, agreeing = values, agreeing + 1 if same else 1
        if agreeing >= (2 if series.arithmetic.long else _DOUBLE_RUNS):
            return series, values
    raise AccuracyError(f"the series does not converge here, even with {series.arithmetic.bits} bits")


def _norm_triangles(theory: Theory) -> Triangles:
    """The equilateral triangle, and a neighbour that gives the envelope there."""
    return Triangles(np.ones(2), np.ones(2), np.array([1, neighbour(theory)]))


def _floor(request: Request[Theory], series: Expansion, compute: Callable[[dict[str, float]], Any]) -> Any:
    """The size below which a sum is zero, given how to `compute` one of its terms. Doubles never resolve it."""
    if len(request.couplings) == 1 or not series.arithmetic.long:
        return 0.0
    terms = np.array([compute({key: value}) for key, value in request.couplings.items()])
    return _CANCELLED * np.abs(terms).astype(float).sum(0)


def _shape_floor(request: Request[Theory], series: Expansion, triangles: Triangles) -> Any:
    return _floor(request, series, lambda term: series.parts(term, request.rho_power, triangles).sum(0))


def _norm_agrees(request: Request[Theory], series: Expansion, norm_values: np.ndarray, excess: float) -> bool:
    """Whether S(1,1,1) is settled, given it and its neighbour, and its last change over the tolerance."""
    if excess <= max(abs(norm_values[0]), ACCURACY * abs(norm_values[1])):
        return True
    return bool(excess <= np.max(_shape_floor(request, series, _norm_triangles(request.theory))))


def _divide(request: Request[Theory], series: Expansion, values: np.ndarray, norm_values: np.ndarray) -> np.ndarray:
    if not request.normalize:
        return values
    envelope = float(np.abs(norm_values).max())
    with series.arithmetic.active():
        cancelled = envelope < np.max(_shape_floor(request, series, _norm_triangles(request.theory)))
    request.check_norm(float(abs(norm_values[0])), envelope, cancelled)
    with series.arithmetic.active():
        return values / norm_values[0]


def parts(
    request: Request[Theory], triangles: Triangles, digits: int | None, split: bool = False, orders: int | None = None
) -> np.ndarray:
    """The shape, shape (1, triangles), or if `split` its background and oscillation, shape (2, triangles)."""
    theory, couplings, rho_power, normalize = request
    extended = Triangles(*map(np.concatenate, zip(triangles, _norm_triangles(theory), strict=True)))

    def compute(series: Expansion) -> np.ndarray:
        values = series.parts(couplings, rho_power, extended, orders)
        if orders is not None:  # truncated sums are still normalised by the whole S(1,1,1)
            values[:, -2:] = series.parts(couplings, rho_power, _norm_triangles(theory))
        return values if split else values.sum(0, keepdims=True)

    def agree(series: Expansion, values: np.ndarray, excess: np.ndarray) -> bool:
        total, excess = values.sum(0), excess.max(0)
        if normalize and not _norm_agrees(request, series, total[-2:], excess[-2]):
            return False
        # Only near a zero of the shape is its envelope needed.
        doubtful = np.flatnonzero(~(excess <= np.abs(total).astype(float))[:-2])
        if not len(doubtful):
            return True
        k1, k2, k3 = (k[doubtful] for k in triangles)
        beside = series.parts(couplings, rho_power, Triangles(k1, k2, k3 * neighbour(theory)), orders)
        settled = excess[doubtful] <= np.abs(beside.sum(0)).astype(float)
        if not settled.all():
            settled |= excess[doubtful] <= _shape_floor(request, series, Triangles(k1, k2, k3))
        return bool(settled.all())

    series, values = _converged(_expansions(request, triangles, digits), compute, agree)
    with series.arithmetic.active():
        return _divide(request, series, values[:, :-2], values[:, -2:].sum(0))


def equilateral(request: Request[Theory]) -> float:
    """S(1,1,1) before normalising, to the accuracy that dividing by it needs."""
    theory, couplings, rho_power, _ = request

    def compute(series: Expansion) -> np.ndarray:
        return series.parts(couplings, rho_power, _norm_triangles(theory)).sum(0)

    def agree(series: Expansion, values: np.ndarray, excess: np.ndarray) -> bool:
        return _norm_agrees(request, series, values, excess[0])

    return float(_converged(_expansions(request, _norm_triangles(theory), None), compute, agree)[1][0])


def signal(request: Request[Theory], digits: int | None) -> Any:
    """Z in S → Re(Z κ^{1/2+iμ})."""
    theory, couplings, rho_power, normalize = request

    def compute(series: Expansion) -> np.ndarray:
        norm_values = series.parts(couplings, rho_power, _norm_triangles(theory)).sum(0)
        return np.array([series.signal(couplings, rho_power), *norm_values])

    def agree(series: Expansion, values: np.ndarray, excess: np.ndarray) -> bool:
        if normalize and not _norm_agrees(request, series, values[1:], excess[1]):
            return False
        return excess[0] <= abs(values[0]) or excess[0] <= _floor(
            request, series, lambda term: series.signal(term, rho_power)
        )

    series, values = _converged(_expansions(request, _norm_triangles(theory), digits), compute, agree)
    return _divide(request, series, values[:1], values[1:])[0]
