"""Colour scales and contours for the maps."""

import math
from collections.abc import Callable

import contourpy
import numpy as np

from dashboard.plots.parts.spec import Axis, Limits, Map, Mark, Trace
from dashboard.plots.parts.words import number

# Differences below this share of a colour scale are rounding. `peak` is good to 1e-7, on a scale of 1% or more.
_FLAT = 1e-4
# An end of a colour bar gets a tick of its own if the nearest is further than this share of the bar.
_BARE_END = 0.1
# Contours' values keep this share of the map from its edges, and from each other.
_LABEL_ROOM = 0.07
# A value such as 2×10⁻⁵ needs so much more room across than up.
_LABEL_ASPECT = 5
# Half the width and half the height of a character, as shares of a phone's map.
_HALF_WIDTH, _HALF_HEIGHT = 0.013, 0.025

Ticks = dict[float, str]
_Scale = Callable[[float], float]


def _round_ticks(low: float, high: float, integer: bool = False) -> list[float]:
    from matplotlib.ticker import MaxNLocator  # slow to import

    ticks = MaxNLocator(7, steps=[1, 2, 5, 10], integer=integer).tick_values(low, high)
    slack = 1e-9 * (high - low)
    return [float(tick) for tick in ticks if low - slack <= tick <= high + slack]


def _to_the_ends(ticks: Ticks, bounds: Limits, shade: _Scale, value: _Scale) -> Ticks:
    """`ticks`, and a round value near each end of the bar that they stop short of. `value` undoes `shade`."""
    gap = _BARE_END * (bounds[1] - bounds[0])
    for end, inward in zip(bounds, (math.ceil, math.floor), strict=True):
        if all(abs(end - at) > gap for at in ticks) and value(end):
            unit = 10.0 ** math.floor(math.log10(abs(value(end))))
            rounded = (inward(value(end) / (unit / 10**more)) * unit / 10**more for more in range(5))
            near = next((one for one in rounded if one and abs(shade(one) - end) < gap / 2), value(end))
            ticks = ticks | {shade(near): number(near, 5)}
    return dict(sorted(ticks.items()))


def _even_ticks(low: float, high: float) -> Ticks:
    return _to_the_ends({tick: number(tick) for tick in _round_ticks(low, high)}, (low, high), float, float)


def _sizes(values: np.ndarray) -> np.ndarray:
    sizes = np.abs(values[np.isfinite(values)])
    return sizes[sizes > 1e-290] if (sizes > 1e-290).any() else np.ones(1)


def centred(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray, size: float | None = None) -> Map:
    """A diverging scale centred on zero. Unless `size` fixes it, values far apart make it logarithmic."""
    sizes = _sizes(values)
    largest = size or float(sizes.max())
    knee = 10.0 ** math.floor(math.log10(max(np.percentile(sizes, 20), largest * 1e-30)))
    if size or largest < 12 * np.median(sizes):
        return Map(axis, x, y, values, values, (-largest, largest), _even_ticks(-largest, largest), "diverging")
    top = math.asinh(largest / knee)
    decades = math.floor(math.log10(largest / knee))
    marked = [sign * knee * 10.0**n for n in range(decades, 0, -math.ceil(decades / 3)) for sign in (1, -1)]
    ticks = {math.asinh(value / knee): number(value) for value in (0.0, *marked)}
    ticks = _to_the_ends(ticks, (-top, top), lambda value: math.asinh(value / knee), lambda at: knee * math.sinh(at))
    return Map(axis, x, y, values, np.arcsinh(values / knee), (-top, top), ticks, "diverging")


def logarithmic(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> Map:
    low, high = np.log10(np.percentile(_sizes(values), [0, 99.5]))
    bounds = float(low), float(max(high, low + 0.01))
    if high - low > 1.5:
        ticks = {tick: number(10**tick) for tick in _round_ticks(*bounds, integer=True)}
    else:
        ticks = {math.log10(tick): number(tick, 4) for tick in _round_ticks(10 ** bounds[0], 10 ** bounds[1])}
    ticks = _to_the_ends(ticks, bounds, math.log10, lambda at: 10**at)
    return Map(axis, x, y, values, np.log10(np.maximum(values, 1e-300)), bounds, ticks, "sequential")


def linear(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> Map:
    """A scale from zero up."""
    bounds = 0.0, float(_sizes(values).max())
    return Map(axis, x, y, values, values, bounds, _even_ticks(*bounds), "sequential")


def angular(axis: Axis, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> Map:
    ticks = {n * math.pi / 2: label for n, label in enumerate(("−π", "−π/2", "0", "π/2", "π"), -2)}
    return Map(axis, x, y, values, values, (-math.pi, math.pi), ticks, "cyclic")


def zero_contour(x: np.ndarray, y: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines on which `values` (y, x) vanish, joined by NaN."""
    lines = contourpy.contour_generator(x, y, np.ma.masked_invalid(values), line_type="ChunkCombinedNan").lines(0.0)
    points = np.empty((0, 2)) if lines[0][0] is None else np.asarray(lines[0][0])
    return points[:, 0], points[:, 1]


def contours(shaded: Map, avoided: tuple[Trace, ...] = ()) -> tuple[Trace, tuple[Mark, ...]]:
    """A thin line at each tick of the colour bar, and its value where that is clear of the `avoided` lines."""
    levels = {label: shaded.shades - tick for tick, label in shaded.ticks.items()}
    if shaded.palette == "cyclic":  # an angle's jump by 2π is no crossing
        levels = {label: np.where(np.cos(one) > 0, np.sin(one), np.nan) for label, one in list(levels.items())[1:]}
    # Where a map is flat at its least or greatest value, a contour there would trace its rounding.
    rounding = _FLAT * np.ptp(shaded.limits)
    lines = {
        label: np.array(zero_contour(shaded.x, shaded.y, level))
        for label, level in levels.items()
        if (level > rounding).any() and (level < -rounding).any()
    }
    gap = np.full((2, 1), np.nan)
    x, y = np.concatenate([np.empty((2, 0)), *(part for line in lines.values() for part in (line, gap))], axis=1)
    trace = Trace("contours", x, y, weight=0.3, alpha=0.55, legend=bool(np.isfinite(x).any()))
    return trace, _values_on(shaded, lines, avoided)


def _values_on(shaded: Map, lines: dict[str, np.ndarray], avoided: tuple[Trace, ...]) -> tuple[Mark, ...]:
    """Each is centred on the point of its line that is furthest from the edges, the other values and `avoided`.

    A value that does not fit on its line is left out, since beside it it would be read as the next line's.
    """

    def shares(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (x - shaded.x[0]) / np.ptp(shaded.x) + 1j * (y - shaded.y[0]) / np.ptp(shaded.y)

    others = np.concatenate([np.empty(0), *(shares(trace.x, trace.y) for trace in avoided)])
    others, marks, placed = others[np.isfinite(others)], [], np.empty(0, complex)
    for label, line in lines.items():
        from_centre = shares(*line) - (0.5 + 0.5j)
        fits_across = np.abs(from_centre.real) < 0.5 - _HALF_WIDTH * len(label)
        fits_up = np.abs(from_centre.imag) < 0.5 - _HALF_HEIGHT
        x, y = line[:, fits_across & fits_up]
        at = shares(x, y)
        inside = np.min([at.real, 1 - at.real, at.imag, 1 - at.imag], axis=0)
        offsets = at[:, None] - placed
        apart = np.hypot(offsets.real / _LABEL_ASPECT, offsets.imag).min(axis=1, initial=1)
        clear = np.abs(at[:, None] - others).min(axis=1, initial=1)
        # A contour that hugs another line is still labelled.
        room = np.minimum(np.minimum(inside, apart), _LABEL_ROOM) + np.minimum(clear, _LABEL_ROOM) / 2 + inside / 1000
        if len(room) and apart[best := room.argmax()] > 0.9 * _LABEL_ROOM:
            marks.append(Mark(x[best], y[best], label, "center", "middle", backed=True))
            placed = np.append(placed, at[best])
    return tuple(marks)
