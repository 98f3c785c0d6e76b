"""One pass over the page: its charts and computed blocks, each current or visibly waiting."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from markupsafe import Markup

from dashboard.page.controls import button, icon, swatch
from dashboard.page.html import h, prose, typeset
from dashboard.plots.later import Pending
from dashboard.plots.spec import Plot, Trace
from dashboard.plots.words import spoken
from dashboard.state import State


class Chart(NamedTuple):
    """A plot by name, as the call that makes it. `click` and `point` name the actions that get the pointer's (x, y)."""

    name: str
    label: str
    function: Callable[..., Plot]
    args: tuple[Any, ...]
    click: str = ""
    point: str = ""

    def plot(self) -> Plot:
        return self.function(*self.args)


class Outcome(NamedTuple):
    """A value, or why there is none. While `pending`, it is a preview, or if `stale` the value for earlier settings."""

    value: Any
    pending: Pending | None = None
    stale: bool = False
    error: str = ""


def entry(trace: Trace) -> Markup:
    return h("span.entry", swatch(trace), h("span", trace.label if trace.verbatim else typeset(trace.label)))


def _footnotes(plot: Plot) -> list[Markup | None]:
    entries = [entry(trace) for trace in plot.traces if trace.footnote]
    note = h("p.note", prose(" ".join(plot.notes)), role="status") if plot.notes else None
    return [h("div.legend", entries) if entries else None, note]


def _status(outcome: Outcome) -> Markup | None:
    if outcome.error:
        return h("p.status.failed", outcome.error, role="alert")
    if (pending := outcome.pending) is None:
        return None
    if pending.share is None:
        return h("p.status", pending.reason, role="status")
    if pending.stopped:
        words = "Cancelled: this is a coarse preview." if outcome.value and not outcome.stale else "Cancelled."
        return h("p.status.long", words, button("Resume", "resume"), role="status")
    bar = h("progress", value=f"{pending.share:.3f}")
    return h("p.status.long", pending.reason, bar, button("Cancel", "cancel"), role="status")


def heading(title: Any, sketched: bool) -> Markup:
    """A plot's title, with its tools beside it and clear of the plot."""
    tools = h(
        "span.tools",
        h("span.sketch", data_island=True) if sketched else None,
        button("Reset zoom", style="quiet.unzoom", data_tool="reset"),
        button(icon("zoom"), style="quiet.zoom", data_tool="zoom", aria_label="Zoom by dragging"),
    )
    return h("header", h("h2", title), tools)


def figure(chart: Chart, outcome: Outcome, captioned: bool = False) -> Markup:
    """The frame that assets/js/plot.js draws a plot in."""
    plot: Plot | None = outcome.value
    area = h(
        "div.plot",
        data_island=True,
        data_plot=chart.name if plot else None,
        data_click=chart.click or None,
        data_point=chart.point or None,
        role="img",
        aria_label=spoken(plot.title) if plot else chart.label,
    )
    traces = plot.traces if plot else ()
    return h(
        "figure.chart" + ".stale" * outcome.stale,
        heading(prose(plot.title) if plot else chart.label, bool(plot and plot.sketch == "isosceles")),
        h("p.caption", prose(plot.caption) if plot else None) if captioned else None,
        h("div.frame", area, _status(outcome)),
        h("div.legend", (entry(trace) for trace in traces if trace.legend and not trace.footnote)),
        h("div.footnotes", plot and _footnotes(plot)),
        data_key=chart.name,
        aria_busy=bool(outcome.pending and not outcome.pending.stopped),
    )


class Sheet:
    """`compute(slot, function, *args)` gives an Outcome. `exporting` names the files that are being prepared."""

    def __init__(self, state: State, compute: Callable[..., Outcome], exporting: Sequence[str] = ()) -> None:
        self.state, self.exporting, self._compute = state, exporting, compute
        self.plots: dict[str, Plot] = {}
        self.pending = False
        self._outcomes: dict[str, Outcome] = {}

    def outcome(self, slot: str, function: Callable[..., Any], *args: Any) -> Outcome:
        if slot not in self._outcomes:
            found = self._outcomes[slot] = self._compute(slot, function, *args)
            self.pending |= bool(found.pending and not found.pending.stopped)
        return self._outcomes[slot]

    def chart(self, chart: Chart, captioned: bool = False) -> Markup:
        outcome = self.outcome(chart.name, chart.function, *chart.args)
        if outcome.value:
            self.plots[chart.name] = outcome.value
        return figure(chart, outcome, captioned)

    def lead(self, chart: Chart) -> Markup:
        """The tab's one sentence, which is the caption of its main plot."""
        outcome = self.outcome(chart.name, chart.function, *chart.args)
        return h("p.lead" + ".stale" * outcome.stale, h("span", outcome.value and prose(outcome.value.caption)))

    def block(self, name: str, draw: Callable[[Any], Any], function: Callable[..., Any], *args: Any) -> Markup:
        """`draw(function(*args))`. All that it says must come from that value, so that it fades as one."""
        outcome = self.outcome(name, function, *args)
        previewed = outcome.pending and not outcome.stale  # a preview is a plot, and no use here
        if outcome.error:
            content = h("p.note", outcome.error, role="alert")
        else:
            content = h("p.soft", "Computing…") if outcome.value is None or previewed else draw(outcome.value)
        return h(f"div.{name}" + ".stale" * outcome.stale, content, data_key=name, aria_busy=bool(outcome.pending))
