"""A plot on the page: its figure, and the words around it. It is current, or visibly waiting."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from bokeh.document import Document
from markupsafe import Markup

from dashboard.catalogue import Chart
from dashboard.components import markup, widgets
from dashboard.components.figure import Drawing, Figure
from dashboard.components.internals import FigurePane
from dashboard.page.part import Part
from dashboard.page.session import Session
from dashboard.plots.parts.spec import Plot
from dashboard.work.results import Outcome

# The size of the type in pixels, by (on the tour's stage, on a projector), as in assets/css/.
_TYPE = {(False, False): 14, (False, True): 18, (True, False): 17, (True, True): 20}


def _words(chart: Chart, outcome: Outcome, hidden: frozenset[str], captioned: bool) -> Markup:
    plot: Plot | None = outcome.value
    status = Markup()
    if outcome.error:
        status = Markup('<p class="status failed" role="alert">{}</p>').format(outcome.error)
    elif outcome.pending and outcome.pending.share is None and not outcome.pending.stopped:
        status = Markup('<p class="status" role="status">{}</p>').format(outcome.pending.reason)
    caption = (
        Markup('<p class="caption">{}</p>').format(markup.prose(plot.caption) if plot else "") if captioned else ""
    )
    if plot is None:
        return Markup('<div class="head"><h2>{}</h2></div>{}{}').format(chart.label, caption, status)
    entries = {trace: markup.entry(chart.name, trace, hidden, bool(plot.map)) for trace in plot.traces if trace.legend}
    legend = markup.joined(entry for trace, entry in entries.items() if not trace.footnote)
    footnotes = markup.paragraph(" ".join(plot.notes), "note")
    if below := markup.joined(entry for trace, entry in entries.items() if trace.footnote):
        footnotes = Markup('<div class="legend">{}</div>').format(below) + footnotes
    words = markup.chart(plot, legend, footnotes, caption)
    return (Markup('<div class="stale">{}</div>').format(words) if outcome.stale else words) + status


class ChartBox(Part):
    """`chart()` gives the call that makes its plot."""

    classes = "chart"

    def __init__(self, session: Session, chart: Callable[[], Chart], captioned: bool = False) -> None:
        super().__init__(session, data_key=chart().name)
        self._chart, self._captioned = chart, captioned
        self._words = widgets.text("", "words", sheets="text chart")
        self._pane: FigurePane | None = None
        self._kind: Any = None
        self.plot: Plot | None = None

    def refresh(self) -> None:
        chart, state = self._chart(), self.state
        outcome = self.session.outcome(chart.name, chart.function, *chart.args)
        framing, components = self.session.framings[chart.name], list[Any]([self._words])
        self.plot = outcome.value
        self._words.object = str(_words(chart, outcome, framing.hidden, self._captioned))
        if self.plot:
            limits = framing.follow(self.plot, state.hold_axes)
            theme = "dark" if self.session.dark_surroundings else state.theme
            scale = _TYPE[bool(state.step), state.projector] / _TYPE[False, False]
            drawing = Drawing(self.plot, limits, framing.zoom, framing.hidden, theme, scale, outcome.stale)
            components.append(self._figure(chart, drawing))
            if framing.zoom:
                components.append(self._reset)
        if outcome.pending and (outcome.pending.share is not None or outcome.pending.stopped):
            components.append(self._progress(outcome))
        if components != self.box.objects:
            self.box.objects = components

    def _figure(self, chart: Chart, drawing: Drawing) -> FigurePane:
        """The kept figure, unless the kind of its axes has changed."""
        plot, act = drawing.plot, self.session.act
        kind = plot.x.log, plot.y.log, plot.sketch, plot.map and plot.map.palette, chart.click

        def build(document: Document) -> Figure:
            if not plot.map:
                return Figure(plot, act, chart.click)
            from dashboard.components.maps import MapFigure  # HoloViews is slow to import

            return MapFigure(plot, act, chart.click, chart.point, document)

        if self._pane is None or kind != self._kind:
            self._pane, self._kind = FigurePane(build, drawing), kind
        elif drawing != self._pane.object:
            self._pane.object = drawing
        return self._pane

    @cached_property
    def _reset(self) -> Any:
        return self.button("Reset zoom", "zoom", self._chart().name, classes="quiet unzoom")

    @cached_property
    def _status(self) -> Any:
        return widgets.box(
            "progress", widgets.text(role="status"), self.button("Cancel", "cancel"), self.button("Resume", "resume")
        )

    def _progress(self, outcome: Outcome) -> Any:
        (words, cancel, resume), pending = self._status, outcome.pending
        assert pending is not None
        words.object = str(
            Markup('{} <progress aria-label="Done" value="{:.3f}">').format(pending.reason, pending.share or 0)
        )
        if pending.stopped:
            words.object = (
                "Cancelled: this is a coarse preview." if outcome.value and not outcome.stale else "Cancelled."
            )
        cancel.visible, resume.visible = not pending.stopped, pending.stopped
        return self._status
