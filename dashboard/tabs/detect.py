"""The Detect tab: a survey's forecast, fits to Planck's measurement or an uploaded one, and a puzzle of mock data."""

from collections.abc import Hashable
from typing import Any

from markupsafe import Markup

from collider_core import Theory, measurement_source
from dashboard.catalogue import plane_of, puzzle_of
from dashboard.components import widgets
from dashboard.components.markup import heading, paragraph
from dashboard.components.widgets import box, text
from dashboard.inputs import link
from dashboard.plots import measured, puzzle, reach
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.sources import download_planck
from dashboard.plots.search import source_search
from dashboard.tabs.base import SURVEY_LABELS, TabView
from dashboard.tabs.results import best_fit, forecast_numbers, this_fit
from dashboard.work.later import need

_MODES = {"forecast": "Forecast", "planck": "Planck's data", "fit": "Fit a measurement", "puzzle": "Find the particle"}
_LAYOUT = Markup(
    "<h2>Your own measurement</h2><p>A text table with the columns x, y, d and sigma, or a covariance. If that comes "
    "from simulations, give their number in a line such as <code># simulations: 400</code>. The layout of "
    "<code>planck_binned_shape.bin</code> is read too. See docs/measurements.md.</p><p>The sample is mock data.</p>"
)


def _planck_source() -> Markup:
    source = measurement_source("planck")
    html = Markup(
        "<p>{}</p><p>The file is not ours, so it does not come with this page. The button downloads its 238 kB once, "
        "to the machine that serves the page, from <code>{}</code></p>"
    )
    return heading("Planck's measurement of the shape") + html.format(source.credit, source.url)


def _downloaded(request: int) -> str:
    return need(download_planck, request) if request else ""


class DetectView(TabView):
    """Could we see it?"""

    key = "detect"

    def variant(self) -> Hashable:
        detect = self.state.detect
        return detect, tuple(self.charts), detect == "fit" and self.state.measurement

    def layout(self) -> list[Any]:
        modes = self.control(
            widgets.segments("Mode", _MODES, "detect", classes="modes"), value=lambda: self.state.detect
        )
        layouts = {"forecast": self._forecast, "planck": self._planck, "fit": self._upload, "puzzle": self._puzzle}
        return layouts[self.state.detect](modes)

    def _asked(self) -> tuple[Theory, Choice, str]:
        return self.state.theory, self.state.choice(self.state.focus), self.state.survey

    def _forecast(self, modes: Any) -> list[Any]:
        numbers = self.computed("forecast", forecast_numbers, lambda: (reach.reach, *self._asked()), "ratios beside")
        return [
            self.computed("forecast lead", paragraph, lambda: (reach.headline, *self._asked()), "lead"),
            box("options", modes, self.survey_control(), self.pin_buttons()),
            box("pair", self.chart("reach"), self.chart("coupling")),
            self.more_below("this theory's forecast in numbers, and what the standard searches miss"),
            box("pair below", self.chart("missed", captioned=True), numbers),
        ]

    def _planck(self, modes: Any) -> list[Any]:
        if "bands" in self.charts:
            return self._measurement(modes)
        download = self.button("Download Planck's measurement", "fetch_planck", classes="primary")
        news = self.computed("download", paragraph, lambda: (_downloaded, self.state.fetching), busy="Downloading…")
        return [
            text(paragraph("Ask the real sky: one download lets every theory be fitted to Planck's data."), "lead"),
            box("options", modes),
            box("invitation column", text(_planck_source(), "spaced"), box("row", download), news),
        ]

    def _upload(self, modes: Any) -> list[Any]:
        file = self.state.measurement
        upload = self.upload("Upload a measurement", "upload_measurement", "A binned shape and its covariance")
        if file:
            size = "" if link.fits("measurement", file) else " (too long to travel in a link)"
            name = text(Markup('<p class="small soft file">{}</p>').format(file.name + size))
            return self._measurement(
                modes, box("row push", name, upload, self.button("Remove", "set", "measurement", ""))
            )
        samples = self.button("Try a sample", "try_sample"), self.button("Save the sample", "export", "sample")
        return [
            text(paragraph("Upload a measured shape, to see it and to fit a whole plane of theories to it."), "lead"),
            box("options", modes),
            box("invitation column", text(_LAYOUT, "spaced"), box("row", upload, *samples)),
        ]

    def _measurement(self, modes: Any, file: Any = None) -> list[Any]:
        state = self.state
        side = box(
            "beside column",
            self.computed("best", best_fit, lambda: (source_search, plane_of(state, searching=True), state.source)),
            self.computed("own", this_fit, lambda: (measured.own_fit, *self.charts["bands"].args)),
        )
        margin = self.switch("marginalize", "Marginalise over equilateral and orthogonal")
        return [
            self.lead("bands"),
            box("options", modes, file or self.pin_buttons()),
            box("pair shorter", self.chart("bands"), self.chart("limits")),
            box("options", margin, self.select("survey", "Forecast for", SURVEY_LABELS)),
            self.more_below("a search over a plane of theories, with its p-value"),
            self.lead("search"),
            box("options", *self.plane_controls()),
            box("pair with-table", self.chart("search"), side),
        ]

    def _score(self) -> tuple[Any, ...]:
        hidden, guesses = puzzle_of(self.state)
        return puzzle.verdict, hidden, guesses[-1], self.state.solved

    def _puzzle(self, modes: Any) -> list[Any]:
        reveal = self.button("Reveal", "set", "solved", "1", classes="primary", enabled=lambda: not self.state.solved)
        buttons = box("row push", reveal, self.button("Next puzzle", "next_puzzle"))
        return [
            self.computed("puzzle lead", paragraph, self._score, "lead"),
            box("options", modes, self.number("puzzle", "Puzzle"), self.survey_control(), buttons),
            box("pair noted", self.chart("bands"), self.chart("search" if self.state.solved else "guesses")),
            self.more_below("how well each guess fits"),
            box("pair below", self.chart("progress")),
        ]
