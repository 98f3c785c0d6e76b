"""A Plot on screen. It is composed with HoloViews once, and from then on only its data sources change."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.document import Document
from bokeh.models import CustomJSHover, CustomJSTickFormatter, FixedTicker, HoverTool, Range1d
from bokeh.models.annotations.legends import ColorBar

from dashboard.plots.palettes import PALETTES, color
from dashboard.plots.spec import INK, MUTED, Limits, Plot, Trace, edges

# Ticks such as 0.25 or 2×10⁻⁷, with a true minus sign.
_TICKS = """
const raised = (n) => String(n).replace(/./g, (c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)])
const sizes = ticks.filter((t) => t != 0).map(Math.abs)
const plain = tick == 0 || (log && tick == 1) ||
  (Math.max(...sizes) < 1e5 && Math.min(...sizes) >= (log ? 0.01 : 0.001))
const [mantissa, exponent] = tick.toExponential(5).split("e").map(Number)
const text = plain ? String(Number(tick.toPrecision(10))) :
  `${mantissa == 1 ? "" : mantissa + "×"}10${raised(exponent)}`
return text.replace("-", "−")
"""
_VALUE = "return Number.isFinite(value) ? String(Number(value.toPrecision(6))).replace('-', '−') : 'none'"


def structure(plot: Plot, dark: bool, projector: bool) -> tuple[Any, ...]:
    """What cannot change on a rendered figure."""
    return plot.x, plot.y, plot.map and (plot.map.axis, plot.map.palette), dark, projector


class Canvas:
    def __init__(self, plot: Plot, dark: bool, projector: bool, height: str) -> None:
        self._dark, self._scale = dark, 1.5 if projector else 1.0
        self._shown: dict[str, Any] = {}
        layers = {
            "lines": hv.Path([[(1, 1), (2, 2)]]),
            "points": hv.Points([(1, 1)]),
            "marks": hv.Labels([(1, 1, "")], vdims="text"),
        }
        if plot.map:
            layers = {"map": hv.Image(np.eye(2), bounds=(1, 1, 2, 2)), **layers}
        overlay = hv.Overlay(list(layers.values())).opts(
            logx=plot.x.log, logy=plot.y.log, responsive=True, show_legend=False, shared_axes=False, backend="bokeh"
        )
        rendered = hv.renderer("bokeh").get_plot(overlay)
        rendered.document = Document()  # or the visitor's document would keep every figure that it ever had
        self.figure: Any = rendered.state
        self.figure.name = plot.name
        self._layers = dict(zip(layers, self.figure.renderers, strict=True))
        for name, layer in self._layers.items():
            layer.update(name=name, selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        self._style(plot, height)
        self._add_hover(plot)
        self.zoomed = False
        self.figure.on_event("rangesupdate", self._zoom)
        self.figure.on_event("reset", self._zoom)

    def _zoom(self, event: Any) -> None:
        """Once the user has zoomed or panned, the axes are theirs until they reset."""
        now = (self.figure.x_range.start, self.figure.x_range.end), (self.figure.y_range.start, self.figure.y_range.end)
        self.zoomed = event.event_name != "reset" and now != self._shown.get("limits")

    def _style(self, plot: Plot, height: str) -> None:
        figure, ink, muted = self.figure, color(INK, self._dark), color(MUTED, self._dark)
        # The page restyles axes in em, so their size follows the figure's own.
        small, large = "0.925em", "1em"
        figure.styles = {"height": height, "flex": "none", "font-size": "calc(0.97 * var(--text-size, 14px))"}
        figure.update(
            x_range=Range1d(start=1, end=2), y_range=Range1d(start=1, end=2), title=None, sizing_mode="stretch_width"
        )
        figure.output_backend = "canvas"  # WebGL is slower to start, and a page may hold only a few of its contexts
        figure.update(
            background_fill_color=None,
            border_fill_color=None,
            outline_line_color=muted,
            outline_line_alpha=0.6,
            outline_line_width=1,
        )
        figure.update(
            min_border_top=8, min_border_right=14, min_border_left=round(62 * self._scale**0.8), toolbar_inner=True
        )
        # Dragging is off at first, so that a finger on a plot scrolls the page.
        tools = [tool for tool in figure.tools if type(tool).__name__ in ("PanTool", "BoxZoomTool", "ResetTool")]
        figure.toolbar.update(tools=tools, logo=None, autohide=True, active_drag=None, active_scroll=None)
        for lines in figure.grid:
            lines.update(visible=not plot.map, grid_line_color=muted, grid_line_alpha=0.14)
        for axes, axis in ((figure.xaxis[0], plot.x), (figure.yaxis[0], plot.y)):
            axes.update(axis_label=f"$${axis.latex}$$", axis_label_text_color=ink, axis_label_text_font_size=large)
            axes.update(major_label_text_color=ink, major_label_text_font_size=small, major_label_text_font="Roboto")
            axes.update(axis_line_color=muted, major_tick_line_color=muted, minor_tick_line_color=None)
            axes.update(major_tick_in=0, major_tick_out=4, major_label_standoff=4)
            axes.ticker.desired_num_ticks = 6
            axes.formatter = CustomJSTickFormatter(code=_TICKS, args={"log": axis.log})
        self._layers["lines"].glyph.update(
            line_color="color", line_width="width", line_alpha="alpha", line_dash={"field": "dash"}, line_join="round"
        )
        self._layers["points"].glyph.update(
            line_color="color",
            fill_color="color",
            fill_alpha="fill",
            line_alpha="alpha",
            size="size",
            line_width=1.5 * self._scale,
        )
        self._layers["marks"].glyph.update(
            text_color=ink,
            text_font={"value": "Roboto"},
            text_font_size=small,
            text_align={"field": "align"},
            text_baseline={"field": "baseline"},
        )
        if plot.map:
            mapper = self._layers["map"].glyph.color_mapper
            mapper.update(palette=list(PALETTES[plot.map.palette]), nan_color=(0, 0, 0, 0))
            self._bar = ColorBar(
                color_mapper=mapper, ticker=FixedTicker(), background_fill_color=None, width=14, padding=6
            )
            self._bar.update(
                major_label_text_color=ink, major_label_text_font_size=small, major_label_text_font="Roboto"
            )
            figure.add_layout(self._bar, "right")

    def _add_hover(self, plot: Plot) -> None:
        def hover(layer: str, rows: list[tuple[str, str]], **options: Any) -> HoverTool:
            tooltips = [
                (name.replace("_", " "), field if field == "@label" else field + "{custom}") for name, field in rows
            ]
            formatters: Any = {field: CustomJSHover(code=_VALUE) for _, field in rows if field != "@label"}
            return HoverTool(
                renderers=[self._layers[layer]], tooltips=tooltips, formatters=formatters, visible=False, **options
            )

        if plot.map:
            self.figure.add_tools(
                hover("map", [(plot.x.text, "$x"), (plot.y.text, "$y"), (plot.map.axis.text, "@value")])
            )
        else:
            self.figure.add_tools(
                hover(
                    "lines",
                    [("", "@label"), (plot.x.text, "$snap_x"), (plot.y.text, "$snap_y")],
                    line_policy="nearest",
                    limit=2,
                ),
                hover("points", [("", "@label"), (plot.x.text, "@x"), (plot.y.text, "@y")], limit=2),
            )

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
            self._bar.color_mapper.update(low=plot.map.limits[0], high=plot.map.limits[1])
            self._bar.update(
                ticker=FixedTicker(ticks=sorted(plot.map.ticks)), major_label_overrides=dict(plot.map.ticks)
            )
        self._frame(plot.x_limits, plot.y_limits, hold_axes)

    def _frame(self, x: Limits, y: Limits, hold: bool) -> None:
        if (hold and "limits" in self._shown) or not self._changed("limits", (x, y)):
            return
        for axis, (low, high) in ((self.figure.x_range, x), (self.figure.y_range, y)):
            axis.update(reset_start=low, reset_end=high, **({} if self.zoomed else {"start": low, "end": high}))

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
