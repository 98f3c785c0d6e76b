"""A plot with its title, caption, legend and notes, which says so whenever it is out of date."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param

from dashboard.parts.canvas import Canvas
from dashboard.parts.controls import column, dim
from dashboard.parts.figures import Kind
from dashboard.parts.text import block, escaped, in_notebook, note, swatch, typeset
from dashboard.plots.spec import Plot, Trace
from dashboard.state import State
from dashboard.work import Job

_STATUS = """
:host { position: absolute; top: 45%; z-index: 2; text-align: center; pointer-events: none; }
.box { display: inline-block; background: var(--mui-palette-background-paper, Canvas); box-shadow: 0 0 0 1px #8886;
       animation: appear 0.25s step-end; }
@keyframes appear { from { opacity: 0; } }
"""


def _legend_entry(trace: Trace) -> str:
    # Open circles are labelled by a user's file name, which is shown just as it is.
    words = escaped(trace.label) if trace.marker == "circle" else typeset(trace.label)
    return f"<span>{swatch(trace)}<span>{words}</span></span>"


class Chart(pn.viewable.Viewer):
    """`height` is a CSS length. `on_figure` is given each new Bokeh figure, and `on_click` each click's (x, y)."""

    plot = param.ClassSelector(class_=Plot, default=None, doc="What is on show.")

    def __init__(
        self,
        state: State,
        height: str,
        on_click: Callable[[float, float], None] | None = None,
        on_figure: Callable[[Any], None] | None = None,
    ) -> None:
        super().__init__()
        self.job = Job(self.waiting, self.failed)
        self.companions: list[Any] = []  # what is out of date whenever the plot is
        self._state, self._on_click, self._on_figure = state, on_click, on_figure
        self._canvas: Canvas | None = None
        self._head, self._foot, self._status = block('<h2>&nbsp;</h2><p class="caption paired"></p>'), block(), block()
        self._status.stylesheets = [*self._status.stylesheets, _STATUS]
        self._height = height
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_width", margin=0)
        frame = pn.Column(self._pane, sizing_mode="stretch_width", styles={"height": height, "flex": "none"})
        self._body = column(self._head, frame, self._foot, gap=2)
        self._layout = column(self._body, self._status, gap=0, styles={"position": "relative"}, css_classes=["chart"])

    def __panel__(self) -> pn.Column:
        return self._layout

    def draw(self, plot: Plot) -> None:
        self.plot, state = plot, self._state
        kind = Kind.of(plot, state.dark, state.projector)
        if self._canvas is None or self._canvas.kind != kind:
            self._canvas = Canvas(plot.name, kind, self._height)
            if self._on_click:
                self._canvas.figure.on_event("tap", self._clicked)
            if self._on_figure:
                self._on_figure(self._canvas.figure)
        self._canvas.draw(plot, state.hold_axes)
        self._pane.visible = True
        if self._pane.object is not self._canvas.figure:
            self._pane.object = self._canvas.figure
        caption = f'<p class="soft caption {"" if plot.map else "paired"}">{typeset(plot.caption)}</p>'
        self._head.object = f"<h2>{typeset(plot.title)}</h2>{caption}"
        entries = "".join(_legend_entry(trace) for trace in plot.traces if trace.legend)
        self._foot.object = f'<div class="legend">{entries}</div>{note(typeset(" ".join(plot.notes)))}'
        if in_notebook():
            pn.io.push_notebook(self._pane)

    def _clicked(self, event: Any) -> None:
        if self._on_click and event.x is not None and event.y is not None:
            with pn.io.hold():
                self._on_click(event.x, event.y)

    def waiting(self, reason: str | None) -> None:
        if reason is None and self.plot is None:  # the message of a failure stays
            return
        for part in (self._body, *self.companions):
            dim(part, reason is not None)
        self._status.object = f'<p class="box" role="status">{escaped(reason)}</p>' if reason else ""

    def failed(self, message: str) -> None:
        """Take the plot away, so that it cannot pass for current, and say why."""
        self.plot, self._pane.visible, self._foot.object = None, False, ""
        self.waiting(message)
