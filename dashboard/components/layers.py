"""A Plot as the rows of a figure's data sources. It needs no Bokeh, so that workers can prepare a handout's."""

from typing import Any

import numpy as np

from dashboard.plots.parts.palettes import on_paper
from dashboard.plots.parts.spec import BEYOND, Limits, Mark, Plot, Trace
from dashboard.plots.parts.words import spoken

Row = dict[str, Any]

# The columns of each layer, from the lowest layer up. Sizes are in pixels, beside type of 14 pixels.
COLUMNS = {
    "areas": ("x", "y", "color", "alpha"),
    "lines": ("x", "y", "color", "alpha", "size", "dash", "label", "point"),
    "dots": ("x", "y", "color", "edge", "fill", "alpha", "size", "marker"),
    "marks": ("x", "y", "color", "text", "align", "baseline", "right", "up", "style", "font", "backing"),
}
_CLEARANCE = {"left": 6, "center": 0, "right": -6, "top": -4, "middle": 0, "bottom": 3}
_LINE_WIDTH, _DOT_SIZE = 2.3, 9.0
# How many times its own height a line goes on beyond a linear axis. A canvas draws nothing of an enormous one.
_OVERSHOOT = 50


def _lines(trace: Trace, plot: Plot, scale: float) -> list[Row]:
    low, high = plot.y_limits
    reach = _OVERSHOOT * (high - low)
    y = trace.y if plot.y.log else np.where(np.abs(trace.y) == BEYOND, np.sign(trace.y) * reach + low, trace.y)
    width = _LINE_WIDTH * trace.weight * scale
    label = trace.label if trace.verbatim else spoken(trace.label)
    row = {"x": trace.x, "y": y, "color": trace.color, "alpha": trace.alpha, "size": width, "label": label, "point": 0}
    row["dash"] = " ".join(str(max(1, round(length * width))) for length in trace.dash) or "solid"
    if trace.marker in ("dot", "circle"):
        # Unseen lines of no length, so that the pointer reads dots as it reads curves.
        x, y = (np.column_stack([values, values, values + np.nan]).ravel() for values in (trace.x, y))
        return [row | {"x": x, "y": y, "alpha": 0.0, "point": 1}]
    if plot.map:  # a dark line in a pale casing shows on any cell, in either theme
        casing = {"color": "#ffffff", "size": 2.2 * width, "alpha": 0.8 * trace.alpha, "dash": "solid", "label": ""}
        return [row | casing, row | {"color": on_paper(trace.color)}]
    return [row]


def _dots(trace: Trace, on_map: bool, scale: float) -> list[Row]:
    color, paper = (on_paper(trace.color), "#ffffff") if on_map else (trace.color, "paper")
    solid = trace.marker == "dot"
    look = {"color": color, "edge": paper if solid else color, "fill": trace.alpha * solid, "alpha": trace.alpha}
    look |= {"size": _DOT_SIZE * trace.weight * scale, "marker": "circle"}
    if trace.marker == "bracket":
        look |= {"size": 1.25 * _DOT_SIZE * scale, "marker": "dash"}
    return [{"x": x, "y": y} | look for x, y in zip(trace.x.tolist(), trace.y.tolist(), strict=True)]


def _mark(mark: Mark, top: float, scale: float) -> Row:
    row: Row = {"x": float(mark.x), "y": float(top if mark.y == BEYOND else mark.y), "text": spoken(mark.text)}
    row |= {"color": mark.color, "backing": 0.0}
    if mark.backed:  # a label has no padding, so spaces make its margin
        row |= {"text": f" {row['text']} ", "color": on_paper(mark.color), "backing": 0.8}
    row |= {"align": mark.align, "baseline": mark.baseline}
    row |= {"right": _CLEARANCE[mark.align] * scale, "up": _CLEARANCE[mark.baseline] * scale}
    return row | {"style": "bold" if mark.bold else "normal", "font": f"{(14.5 if mark.bold else 13) * scale:.1f}px"}


def layers(
    plot: Plot, y_limits: Limits, hidden: frozenset[str] = frozenset(), scale: float = 1
) -> dict[str, list[Row]]:
    """Colours that follow the theme are still named, as "ink", "muted" and "paper"."""
    rows: dict[str, list[Row]] = {name: [] for name in COLUMNS}
    for trace in plot.traces:
        if not len(trace.x) or trace.is_among(hidden):
            continue
        if trace.marker == "area":
            rows["areas"].append({"x": trace.x, "y": trace.y, "color": trace.color, "alpha": trace.alpha})
            continue
        rows["lines"] += _lines(trace, plot, scale)
        if trace.marker:
            rows["dots"] += _dots(trace, bool(plot.map), scale)
    rows["marks"] = [_mark(mark, y_limits[1], scale) for mark in plot.marks]
    return rows
