"""One kept Bokeh figure, whose sources and ranges are updated in place."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from bokeh.core.serialization import Serializable, Serializer
from bokeh.models.annotations.labels import LabelSet
from bokeh.models.glyphs import Patches

from dashboard.components.layers import COLUMNS, Row, layers
from dashboard.components.markup import tooltip
from dashboard.files import source
from dashboard.plots.parts.palettes import THEMES
from dashboard.plots.parts.spec import Limits, Plot
from dashboard.plots.parts.words import spoken

FONT = "Collider Sans, system-ui, sans-serif"
# Within this many pixels a curve answers the pointer.
_REACH = 24
# An array of so few numbers is smaller as a list.
_SHORT = 12


class Drawing(NamedTuple):
    """A plot as one visitor sees it. `scale` is the size of its type, over the usual."""

    plot: Plot
    limits: tuple[Limits, Limits]
    zoom: tuple[Limits, Limits] | None = None
    hidden: frozenset[str] = frozenset()
    theme: str = "default"
    scale: float = 1.0
    stale: bool = False


def _glyph(layer: str) -> Any:
    look: dict[str, Any]
    if layer == "areas":
        return Patches(xs="x", ys="y", fill_color="color", fill_alpha="alpha", line_color=None)
    if layer == "lines":
        look = {"line_color": "color", "line_alpha": "alpha", "line_width": "size", "line_dash": {"field": "dash"}}
        return models.MultiLine(xs="x", ys="y", line_join="round", **look)
    look = {"fill_color": "color", "fill_alpha": "fill", "line_color": "edge", "line_alpha": "alpha"}
    return models.Scatter(x="x", y="y", size="size", marker="marker", line_width=1.5, **look)


def _labels(marks: models.ColumnDataSource) -> Any:
    look: dict[str, Any] = {
        "text_color": "color",
        "text_font_style": "style",
        "text_font_size": "font",
        "text_font": {"value": FONT},
    }
    place: dict[str, Any] = {"text_align": "align", "text_baseline": "baseline", "x_offset": "right", "y_offset": "up"}
    look |= {"background_fill_color": "#ffffff", "background_fill_alpha": "backing"}
    return LabelSet(source=marks, x="x", y="y", text="text", **look, **place)


class _Inline(np.ndarray, Serializable):
    """An array that travels inside its message. Bokeh would send two more messages for each, which costs more."""

    def to_serializable(self, serializer: Serializer) -> Any:
        return Serializer(deferred=False).encode(np.asarray(self))


def _compact(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    return value.tolist() if len(value) <= _SHORT else value.view(_Inline)


def _same(one: Any, other: Any) -> bool:
    """A NaN is the same as a NaN."""
    if isinstance(one, np.ndarray):
        return isinstance(other, np.ndarray) and one.tobytes() == other.tobytes()
    if isinstance(one, list):
        return isinstance(other, list) and repr(one) == repr(other)
    return one == other


class Figure:
    """Each layer is one glyph, which keeps the number of models down. `act(action, *args)` gets zooms and clicks."""

    def __init__(
        self, first: Plot, act: Callable[..., None] | None = None, click: str = "", figure: Any = None
    ) -> None:
        self.figure = figure or models.Plot(x_range=models.Range1d(), y_range=models.Range1d())
        self._sources: dict[str, models.ColumnDataSource] = {}
        self._shown: Drawing | None = None
        self._add_axes(first)
        self._add_tools(first)
        self.figure.update(name=first.name, tags=[(click,) if click else None, first.sketch], title=None)
        self.figure.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
        self.figure.update(min_border_right=11, frame_align=False, output_backend="canvas")
        self.figure.update(css_classes=["plot"], stylesheets=[source("figure.css")], context_menu=None)
        if act:
            self.figure.on_event("rangesupdate", lambda at: act("zoom", first.name, at.x0, at.x1, at.y0, at.y1))
        if act and click:
            self.figure.on_event("tap", lambda at: act(click, at.x, at.y))

    def layer(self, name: str) -> models.ColumnDataSource:
        """The source of a layer, which is made when it is first needed."""
        if name not in self._sources:
            self._sources[name] = models.ColumnDataSource({column: [] for column in COLUMNS[name]}, name=name)
            if name == "marks":
                self.figure.renderers.append(_labels(self._sources[name]))
            else:
                self.figure.add_glyph(self._sources[name], _glyph(name), level="image" if name == "areas" else "glyph")
        return self._sources[name]

    def _add_axes(self, plot: Plot) -> None:
        """Their colours and sizes come from assets/css/figure.css, and their titles are typeset around the figure."""
        ticks: Any = models.CustomJSTickFormatter(code=source("numbers.js") + "return tickLabel(tick, ticks)")
        look: dict[str, Any] = {"major_tick_in": 0, "major_tick_out": 4, "minor_tick_out": 0, "major_label_standoff": 3}
        for name, side, axis in (("x", "below", plot.x), ("y", "left", plot.y)):
            ticker: Any = models.BasicTicker(num_minor_ticks=0, desired_num_ticks=6 if name == "x" else 7)
            if axis.log:
                ticker = models.CustomJSTicker(major_code=source("numbers.js") + "return logTicks(cb_data)")
            apart = models.NoOverlap(min_distance=8)
            drawn = models.LinearAxis(
                ticker=ticker, formatter=ticks, major_label_policy=apart, major_label_text_font=FONT, **look
            )
            scale = models.LogScale() if axis.log else models.LinearScale()
            self.figure.update(**{f"{name}_scale": scale, side: [drawn]})
            if not plot.map:
                self.figure.add_layout(models.Grid(dimension=0 if name == "x" else 1, ticker=ticker))

    def _add_tools(self, plot: Plot) -> None:
        """The bare wheel and one finger are left to scroll the page."""
        pan, wheel = models.PanTool(), models.WheelZoomTool(modifiers={"ctrl": True})
        self.hover = models.HoverTool(show_arrow=False, line_policy="nearest")
        self.figure.toolbar = models.Toolbar(tools=[pan, wheel, self.hover], active_drag=None, active_scroll=wheel)
        self.figure.toolbar_location = None
        pointer = models.CustomJS(args={"figure": self.figure, "pan": pan}, code=source("pointer.js"))
        for event in ("mousemove", "mouseleave"):
            self.figure.js_on_event(event, pointer)
        for end in ("start", "end"):
            self.figure.x_range.js_on_change(end, pointer)
        if not plot.map:
            wide = models.MultiLine(xs="x", ys="y", line_width=2 * _REACH, line_color=None)
            number = models.CustomJSHover(code=source("numbers.js") + "return written(value)")
            named = models.CustomJS(code="return cb_data.value != ''")
            # Of the lines within reach, Bokeh finds each that is nearer than the last.
            self.hover.update(limit=1, sort_by=[("point", "descending"), ("$index", "descending")])
            self.hover.update(formatters={"$snap_x": number, "$snap_y": number}, filters={"@label": named})
            self.hover.renderers = [self.figure.add_glyph(self.layer("lines"), wide)]

    def show(self, drawing: Drawing) -> None:
        before, self._shown = self._shown, drawing
        plot, visible = drawing.plot, drawing.zoom or drawing.limits
        if before is None or before._replace(stale=drawing.stale) != drawing:
            for name, rows in layers(plot, visible[1], drawing.hidden, drawing.scale).items():
                if rows or name in self._sources:
                    self._fill(self.layer(name), rows, drawing)
        for axis, limits, ends in zip((self.figure.x_range, self.figure.y_range), drawing.limits, visible, strict=True):
            axis.update(reset_start=float(limits[0]), reset_end=float(limits[1]))
            # A zoom is the browser's, which may have gone on with it since.
            if before is None or (not drawing.zoom and (before.zoom, before.limits) != (None, drawing.limits)):
                axis.update(start=float(ends[0]), end=float(ends[1]))
        self.hover.tooltips = tooltip(plot)
        self.figure.update(
            min_border=round(9 * drawing.scale),
            min_border_left=round(38 * drawing.scale),
            min_border_bottom=round(25 * drawing.scale),
        )
        attributes = {"role": "img", "aria-label": spoken(plot.title), "data-plot": plot.name}
        self.figure.html_attributes = attributes | ({"class": "stale"} if drawing.stale else {})

    @staticmethod
    def _fill(target: models.ColumnDataSource, rows: list[Row], drawing: Drawing) -> None:
        """Only what has changed is sent: whole columns, or single cells where they are few."""
        theme, columns, cells = THEMES[drawing.theme], {}, {}
        for name, old in target.data.items():
            new = [
                theme.get(row[name], row[name]) if name in ("color", "edge") else _compact(row[name]) for row in rows
            ]
            if len(old) != len(new):
                columns[name] = new
            elif changed := [(n, value) for n, value in enumerate(new) if not _same(value, old[n])]:
                if 2 * len(changed) < len(new):
                    cells[name] = changed
                else:
                    columns[name] = new
        if len(columns) == len(target.data):
            target.data = columns
        elif columns:
            target.data.update(columns)
        if cells:
            target.patch(cells)  # type: ignore[arg-type]
