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
    "marks": ("x", "y", "color", "text", "anchor", "style", "em"),
}
_LINE_WIDTH, _DOT_SIZE = 2.3, 9.0
# How many times its own height a line goes on beyond a linear axis. A canvas draws nothing of an enormous one.
_OVERSHOOT = 50


def _lines(trace: Trace, plot: Plot) -> list[Row]:
    low, high = plot.y_limits
    reach = _OVERSHOOT * (high - low)
    y = trace.y if plot.y.log else np.where(np.abs(trace.y) == BEYOND, np.sign(trace.y) * reach + low, trace.y)
    width = _LINE_WIDTH * trace.weight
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


def _dots(trace: Trace, on_map: bool) -> list[Row]:
    color, paper = (on_paper(trace.color), "#ffffff") if on_map else (trace.color, "paper")
    solid = trace.marker == "dot"
    look = {"color": color, "edge": paper if solid else color, "fill": trace.alpha * solid, "alpha": trace.alpha}
    look |= {"size": _DOT_SIZE * trace.weight, "marker": "circle"}
    if trace.marker == "bracket":
        look |= {"size": 1.25 * _DOT_SIZE, "marker": "dash"}
    return [{"x": x, "y": y} | look for x, y in zip(trace.x.tolist(), trace.y.tolist(), strict=True)]


def _mark(mark: Mark, top: float) -> Row:
    anchor = f"{mark.baseline.replace('middle', 'center')}_{mark.align}"
    row = {"x": float(mark.x), "y": float(top if mark.y == BEYOND else mark.y), "color": mark.color, "anchor": anchor}
    return row | {
        "text": spoken(mark.text),
        "style": "bold" if mark.bold else "normal",
        "em": "1.04em" if mark.bold else "0.93em",
    }


def layers(plot: Plot, y_limits: Limits, hidden: frozenset[str] = frozenset()) -> dict[str, list[Row]]:
    """Colours that follow the theme are still named, as "ink", "muted" and "paper"."""
    rows: dict[str, list[Row]] = {name: [] for name in COLUMNS}
    for trace in plot.traces:
        if not len(trace.x) or trace.is_among(hidden):
            continue
        if trace.marker == "area":
            rows["areas"].append({"x": trace.x, "y": trace.y, "color": trace.color, "alpha": trace.alpha})
            continue
        rows["lines"] += _lines(trace, plot)
        if trace.marker:
            rows["dots"] += _dots(trace, bool(plot.map))
    rows["marks"] = [_mark(mark, y_limits[1]) for mark in plot.marks]
    return rows
