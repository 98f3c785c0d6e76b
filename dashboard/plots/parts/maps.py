"""Colour scales and contours for the maps."""

import math

import contourpy
import numpy as np

from dashboard.plots.parts.spec import Axis, Limits, Map, Trace
from dashboard.plots.parts.words import number

# Differences below this share of a colour scale are rounding. `peak` is good to 1e-7, on a scale of 1% or more.
_FLAT = 1e-4


def _round_step(span: float) -> float:
    """1, 2 or 5 times a power of ten that divides `span` into at most six."""
    power = 10.0 ** math.floor(math.log10(span / 6))
    return next(step * power for step in (1, 2, 5, 10) if span / (step * power) <= 6)


def _steps(bounds: Limits, step: float) -> list[float]:
    return [n * step for n in range(math.ceil(bounds[0] / step - 1e-9), math.floor(bounds[1] / step + 1e-9) + 1)]


def _sizes(values: np.ndarray) -> np.ndarray:
    sizes = np.abs(values[np.isfinite(values)])
    return sizes[sizes > 1e-290] if (sizes > 1e-290).any() else np.ones(1)


def centred(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray, size: float | None = None) -> Map:
    """A diverging scale centred on zero. Unless `size` fixes it, values far apart make it logarithmic."""
    sizes = _sizes(values)
    largest = size or float(sizes.max())
    knee = 10.0 ** math.floor(math.log10(max(np.percentile(sizes, 20), largest * 1e-30)))
    if size or largest < 12 * np.median(sizes):
        bounds = -largest, largest
        ticks = {tick: number(tick) for tick in _steps(bounds, _round_step(2 * largest))}
        return Map(axis, x, y, values, values, bounds, ticks, "diverging")
    top = math.asinh(largest / knee)
    decades = math.floor(math.log10(largest / knee))
    marked = [sign * knee * 10.0**n for n in range(decades, 0, -math.ceil(decades / 3)) for sign in (1, -1)]
    ticks = {math.asinh(value / knee): number(value) for value in (0.0, *marked)}
    return Map(axis, x, y, values, np.arcsinh(values / knee), (-top, top), ticks, "diverging")


def logarithmic(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> Map:
    low, high = np.log10(np.percentile(_sizes(values), [0, 99.5]))
    bounds = float(low), float(max(high, low + 0.01))
    if high - low > 1.5:
        ticks = {tick: number(10**tick) for tick in _steps(bounds, max(_round_step(high - low), 1))}
    else:
        ends = 10 ** bounds[0], 10 ** bounds[1]
        ticks = {math.log10(tick): number(tick, 4) for tick in _steps(ends, _round_step(ends[1] - ends[0]))}
    return Map(axis, x, y, values, np.log10(np.maximum(values, 1e-300)), bounds, ticks, "sequential")


def linear(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> Map:
    """A scale from zero up."""
    bounds = 0.0, float(_sizes(values).max())
    ticks = {tick: number(tick) for tick in _steps(bounds, _round_step(bounds[1]))}
    return Map(axis, x, y, values, values, bounds, ticks, "sequential")


def angular(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> Map:
    ticks = {n * math.pi / 2: label for n, label in enumerate(("−π", "−π/2", "0", "π/2", "π"), -2)}
    return Map(axis, x, y, values, values, (-math.pi, math.pi), ticks, "cyclic")


def zero_contour(x: np.ndarray, y: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines on which `values` (y, x) vanish, joined by NaN."""
    lines = contourpy.contour_generator(x, y, np.ma.masked_invalid(values), line_type="ChunkCombinedNan").lines(0.0)
    points = np.empty((0, 2)) if lines[0][0] is None else np.asarray(lines[0][0])
    return points[:, 0], points[:, 1]


def contours(shaded: Map) -> Trace:
    """A thin line at each tick of the colour bar."""
    levels = [shaded.shades - tick for tick in shaded.ticks]
    if shaded.palette == "cyclic":  # an angle's jump by 2π is no crossing
        levels = [np.where(np.cos(level) > 0, np.sin(level), np.nan) for level in levels[1:]]
    # Where a map is flat at its least or greatest value, a contour there would trace its rounding.
    rounding = _FLAT * np.ptp(shaded.limits)
    levels = [level for level in levels if (level > rounding).any() and (level < -rounding).any()]
    lines = [np.append(zero_contour(shaded.x, shaded.y, level), [[np.nan], [np.nan]], axis=1) for level in levels]
    x, y = np.concatenate([np.empty((2, 0)), *lines], axis=1)
    return Trace("contours", x, y, weight=0.3, alpha=0.55, legend=bool(np.isfinite(x).any()))
