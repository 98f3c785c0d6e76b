"""A plot as HoloViews elements that hold its data."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from dashboard.plots.parts.palettes import colormap, on_paper
from dashboard.plots.parts.spec import BEYOND, Axis, Limits, Map, Plot, Trace
from dashboard.plots.parts.words import RAISED

_LINE_WIDTH, _MARKER_SIZE = 2.2, 8
_SIZE = {"frame_width": 360, "frame_height": 300}


def _plain(words: str) -> str:
    return RAISED.sub(r"^(\1)", words)


def _dimension(axis: Axis, limits: Limits) -> hv.Dimension:
    """Named as in a CSV file. Ranges, unlike limits, are joined when plots are overlaid."""
    return hv.Dimension(axis.column, label=_plain(axis.label or axis.text), range=tuple(map(float, limits)))


def _line(trace: Trace, x: hv.Dimension, y: hv.Dimension) -> Any:
    color, width = on_paper(trace.color), _LINE_WIDTH * trace.weight
    label = trace.label if trace.verbatim else _plain(trace.label)
    look: dict[str, Any] = {"alpha": trace.alpha, "backend": "bokeh"}
    if trace.marker == "area":
        return hv.Polygons([(trace.x, trace.y)], [x, y]).opts(color=color, line_alpha=0, **look)
    if trace.marker in ("dot", "circle"):
        look |= {"size": _MARKER_SIZE * trace.weight, "fill_alpha": float(trace.marker == "dot")}
        return hv.Scatter((trace.x, trace.y), x, y, label=label).opts(color=color, show_legend=trace.legend, **look)
    look |= {
        "color": color,
        "line_width": width,
        "line_dash": [max(1, round(n * width)) for n in trace.dash] or "solid",
    }
    if len(trace.y) and trace.y[-1] == BEYOND:
        return hv.VLine(float(trace.x[0]), kdims=[x, y]).opts(**look)
    tools = ["hover"] if trace.column else []
    return hv.Curve((trace.x, trace.y), x, y, label=label).opts(show_legend=trace.legend, tools=tools, **look)


def _cells(shaded: Map, x: hv.Dimension, y: hv.Dimension, even: bool) -> Any:
    """Where the colour scale is not linear, the position on it comes first among the values, as "shade"."""
    name = _plain(shaded.axis.label or shaded.axis.text)
    columns: dict[hv.Dimension, np.ndarray] = {hv.Dimension(shaded.axis.column, label=name): shaded.values}
    if shaded.shades is not shaded.values:
        columns = {hv.Dimension("shade"): shaded.shades, **columns}
    return (hv.Image if even else hv.QuadMesh)((shaded.x, shaded.y, *columns.values()), [x, y], list(columns)).opts(
        cmap=colormap(shaded.palette),
        clim=shaded.limits,
        colorbar=True,
        clabel=name,
        cticks=sorted(shaded.ticks.items()),
        tools=["hover"],
        backend="bokeh",
    )


def overlay(plot: Plot) -> hv.Overlay:
    x, y = _dimension(plot.x, plot.x_limits), _dimension(plot.y, plot.y_limits)
    elements = [_cells(plot.map, x, y, not plot.x.log)] if plot.map else []
    elements += [_line(trace, x, y) for trace in plot.traces]
    elements += [
        hv.Text(mark.x, min(mark.y, plot.y_limits[1]), f" {_plain(mark.text)} ", kdims=[x, y]).opts(
            text_align=mark.align,
            text_baseline=mark.baseline,
            text_color=on_paper(mark.color),
            text_font_size="10pt",
            backend="bokeh",
        )
        for mark in plot.marks
    ]
    # An overlay's own options are dropped when it is multiplied, so each element carries them too.
    frame = {"logx": plot.x.log, "logy": plot.y.log, "title": _plain(plot.title), **_SIZE, "backend": "bokeh"}
    return hv.Overlay([element.opts(**frame) for element in elements]).opts(legend_position="right", **frame)
