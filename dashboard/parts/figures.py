"""Blank figures. Each kind is composed with HoloViews once, and every chart gets a copy, which is far quicker."""

from functools import lru_cache
from typing import Any, NamedTuple

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.document import Document
from bokeh.models import CustomJSHover, CustomJSTickFormatter, FixedTicker, HoverTool, Range1d
from bokeh.models.annotations.legends import ColorBar
from bokeh.util.serialization import make_id

from dashboard.parts.text import in_notebook
from dashboard.plots.palettes import PALETTES, color
from dashboard.plots.spec import INK, MUTED, Axis, Plot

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


# The page restyles axes in em, so their size follows the figure's own.
_SMALL = "0.925em"


class Kind(NamedTuple):
    """What cannot change on a rendered figure."""

    x: Axis
    y: Axis
    shade: Axis | None
    palette: str | None
    dark: bool
    scale: float  # of lines and markers
    latex: bool

    @classmethod
    def of(cls, plot: Plot, dark: bool, projector: bool) -> "Kind":
        shade, palette = (plot.map.axis, plot.map.palette) if plot.map else (None, None)
        return cls(plot.x, plot.y, shade, palette, dark, 1.5 if projector else 1.0, not in_notebook())


def blank(kind: Kind) -> Any:
    """A new figure with the empty renderers "lines", "points", "marks" and perhaps "map"."""
    ids: dict[str, str] = {}

    def renamed(node: Any) -> Any:
        if isinstance(node, dict):
            return {
                key: ids.setdefault(value, make_id()) if key == "id" else renamed(value) for key, value in node.items()
            }
        return [renamed(item) for item in node] if isinstance(node, list | tuple) else node

    return Deserializer().deserialize(renamed(_composed(kind)))


@lru_cache(maxsize=256)
def _composed(kind: Kind) -> Any:
    elements = {"map": hv.Image(np.eye(2), bounds=(1, 1, 2, 2))} if kind.shade else {}
    elements |= {
        "lines": hv.Path([[(1, 1), (2, 2)]]),
        "points": hv.Points([(1, 1)]),
        "marks": hv.Labels([(1, 1, "")], vdims="text"),
    }
    overlay = hv.Overlay(list(elements.values())).opts(
        logx=kind.x.log, logy=kind.y.log, responsive=True, show_legend=False, shared_axes=False, backend="bokeh"
    )
    rendered = hv.renderer("bokeh").get_plot(overlay)
    rendered.document = Document()  # or the current visitor's document would hold on to it
    figure = rendered.state
    layers = dict(zip(elements, figure.renderers, strict=True))
    for name, layer in layers.items():
        layer.update(name=name, selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        layer.data_source.data = {}
    _style_frame(figure, kind)
    _style_layers(figure, layers, kind)
    _add_hover(figure, layers, kind)
    return Serializer().encode(figure)


def _style_frame(figure: Any, kind: Kind) -> None:
    ink, muted = color(INK, kind.dark), color(MUTED, kind.dark)
    figure.update(
        x_range=Range1d(start=1, end=2),
        y_range=Range1d(start=1, end=2),
        title=None,
        sizing_mode="stretch_width",
        output_backend="canvas",  # WebGL is slower to start, and a page may hold only a few of its contexts
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=muted,
        outline_line_alpha=0.6,
        min_border_top=8,
        min_border_right=14,
        min_border_left=round(62 * kind.scale**0.8),
        toolbar_inner=True,
    )
    # Dragging is off at first, so that a finger on a plot scrolls the page.
    tools = [tool for tool in figure.tools if type(tool).__name__ in ("PanTool", "BoxZoomTool", "ResetTool")]
    figure.toolbar.update(tools=tools, logo=None, autohide=True, active_drag=None, active_scroll=None)
    for lines in figure.grid:
        lines.update(visible=not kind.shade, grid_line_color=muted, grid_line_alpha=0.14)
    for drawn, axis in ((figure.xaxis[0], kind.x), (figure.yaxis[0], kind.y)):
        drawn.update(
            axis_label=f"$${axis.latex}$$" if kind.latex else axis.text.replace("_", " "),
            axis_label_text_font_style="normal",
            axis_label_text_color=ink,
            axis_label_text_font_size="1em",
            major_label_text_color=ink,
            major_label_text_font_size=_SMALL,
            major_label_standoff=4,
            axis_line_color=muted,
            major_tick_line_color=muted,
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
            formatter=CustomJSTickFormatter(code=_TICKS, args={"log": axis.log}),
        )


def _style_layers(figure: Any, layers: dict[str, Any], kind: Kind) -> None:
    ink = color(INK, kind.dark)
    shared = {"line_color": "color", "line_alpha": "alpha"}
    layers["lines"].glyph.update(**shared, line_width="width", line_dash={"field": "dash"}, line_join="round")
    layers["points"].glyph.update(
        **shared, line_width=1.5 * kind.scale, fill_color="color", fill_alpha="fill", size="size"
    )
    layers["marks"].glyph.update(
        text_color=ink,
        text_font={"value": "Roboto"},
        text_font_size=_SMALL,
        text_align={"field": "align"},
        text_baseline={"field": "baseline"},
    )
    if kind.palette:
        mapper = layers["map"].glyph.color_mapper
        mapper.update(palette=list(PALETTES[kind.palette]), nan_color="#00000000")
        bar = ColorBar(color_mapper=mapper, ticker=FixedTicker(), background_fill_color=None, width=14, padding=6)
        bar.update(major_label_text_color=ink, major_label_text_font_size=_SMALL)
        figure.add_layout(bar, "right")


def _add_hover(figure: Any, layers: dict[str, Any], kind: Kind) -> None:
    digits = CustomJSHover(code=_VALUE)

    def add(layer: str, fields: list[str], **options: Any) -> None:
        axes = [axis for axis in (kind.x, kind.y, kind.shade) if axis]
        tooltips = [(axis.text.replace("_", " "), field + "{custom}") for axis, field in zip(axes, fields, strict=True)]
        formatters: Any = dict.fromkeys(fields, digits)
        named = [] if kind.shade else [("", "@label")]
        figure.add_tools(
            HoverTool(
                renderers=[layers[layer]], tooltips=named + tooltips, formatters=formatters, visible=False, **options
            )
        )

    if kind.shade:
        add("map", ["$x", "$y", "@value"])
    else:
        add("lines", ["$snap_x", "$snap_y"], line_policy="nearest", limit=2)
        add("points", ["@x", "@y"], limit=2)
