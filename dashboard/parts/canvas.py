"""A Plot on screen. Its figure is made once, and from then on only its data sources change."""

from typing import Any

import numpy as np

from dashboard.parts.figures import Kind, blank
from dashboard.plots.palettes import color
from dashboard.plots.spec import Limits, Plot, Trace, edges


class Canvas:
    def __init__(self, name: str, kind: Kind, height: str) -> None:
        self.kind, self._dark, self._scale = kind, kind.dark, kind.scale
        self.figure = blank(kind)
        self.figure.update(
            name=name, styles={"height": height, "flex": "none", "font-size": "calc(0.97 * var(--text-size, 14px))"}
        )
        self._layers = {layer.name: layer for layer in self.figure.renderers}
        self._shown: dict[str, Any] = {}
        self._zoomed = False
        self.figure.on_event("rangesupdate", self._zoom)
        self.figure.on_event("reset", self._zoom)

    def _zoom(self, event: Any) -> None:
        """Once the user has zoomed or panned, the axes are theirs until they reset."""
        now = (self.figure.x_range.start, self.figure.x_range.end), (self.figure.y_range.start, self.figure.y_range.end)
        self._zoomed = event.event_name != "reset" and now != self._shown.get("limits")

    def _changed(self, name: str, value: Any) -> bool:
        changed = name not in self._shown or self._shown[name] != value
        self._shown[name] = value
        return bool(changed)

    def draw(self, plot: Plot, hold_axes: bool) -> None:
        lines = [trace for trace in plot.traces if not trace.marker and len(trace.x)]
        points = [trace for trace in plot.traces if trace.marker]
        for name, traces, columns in (("lines", lines, self._lines), ("points", points, self._points)):
            if self._changed(name, [(t.label, t.color, t.x.tobytes(), t.y.tobytes()) for t in traces]):
                self._layers[name].data_source.data = columns(traces, plot)
        if self._changed("marks", plot.marks):
            names = ("x", "y", "text", "align", "baseline")
            self._layers["marks"].data_source.data = {
                name: [getattr(mark, name) for mark in plot.marks] for name in names
            }
        if plot.map and self._changed("map", plot.map):
            (left, right), (bottom, top) = edges(plot.map.x, plot.x.log), edges(plot.map.y, plot.y.log)
            self._layers["map"].data_source.data = {
                "image": [plot.map.shades.astype(np.float32)],
                "value": [plot.map.values],
                **{"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]},
            }
            (bar,) = self.figure.right
            bar.color_mapper.update(low=plot.map.limits[0], high=plot.map.limits[1])
            bar.ticker.ticks, bar.major_label_overrides = sorted(plot.map.ticks), dict(plot.map.ticks)
        self._frame(plot.x_limits, plot.y_limits, hold_axes)

    def _frame(self, x: Limits, y: Limits, hold: bool) -> None:
        if (hold and "limits" in self._shown) or not self._changed("limits", (x, y)):
            return
        for axis, (low, high) in ((self.figure.x_range, x), (self.figure.y_range, y)):
            axis.update(reset_start=low, reset_end=high, **({} if self._zoomed else {"start": low, "end": high}))

    def _lines(self, traces: list[Trace], plot: Plot) -> dict[str, Any]:
        widths = [2.4 * self._scale * trace.weight for trace in traces]
        return {
            "xs": [trace.x.astype(float) for trace in traces],
            "ys": [np.where((trace.y > 0) | (not plot.y.log), trace.y, np.nan) for trace in traces],
            "label": [_plain(trace.label) for trace in traces],
            "color": [color(trace.color, self._dark and not _on_pale_map(plot, trace)) for trace in traces],
            "alpha": [trace.alpha for trace in traces],
            "width": widths,
            "dash": [
                [round(length * width) for length in trace.dash] for trace, width in zip(traces, widths, strict=True)
            ],
        }

    def _points(self, traces: list[Trace], plot: Plot) -> dict[str, Any]:
        def each(value: Any) -> list[Any]:
            return [value(trace) for trace in traces for _ in trace.x]

        return {
            "x": np.concatenate([np.empty(0), *(trace.x for trace in traces)]),
            "y": np.concatenate([np.empty(0), *(trace.y for trace in traces)]),
            "label": each(lambda trace: trace.label),
            "color": each(lambda trace: color(trace.color, self._dark)),
            "alpha": each(lambda trace: trace.alpha),
            "fill": each(lambda trace: trace.alpha * (trace.marker == "dot")),
            "size": each(lambda trace: 8 * self._scale * trace.weight),
        }


def _on_pale_map(plot: Plot, trace: Trace) -> bool:
    """A diverging map is pale in either theme, so lines across it stay dark."""
    return bool(plot.map and plot.map.palette == "diverging" and trace.label)


def _plain(label: str) -> str:
    return label.replace("^{", "^(").replace("}", ")") or "guide"
