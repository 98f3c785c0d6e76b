"""The Detect tab: a survey's forecast, a fit to an uploaded measurement, and a puzzle made of mock data."""

import math
from collections.abc import Hashable
from typing import Any

from markupsafe import Markup

from collider_core import SURVEYS, Fit, Search, Theory
from dashboard.catalogue import plane_of, puzzle_of
from dashboard.components import widgets
from dashboard.components.markup import heading, paragraph, prose, table
from dashboard.components.widgets import box, text
from dashboard.inputs import link
from dashboard.plots import puzzle, reach
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.words import SURVEY_WEIGHT, described, number, with_error
from dashboard.plots.search import upload_fit, upload_search
from dashboard.tabs.base import TabView

_MODES = {"forecast": "Forecast", "fit": "Fit a measurement", "puzzle": "Find the particle"}
_INVITATION = Markup(
    "<h2>Planck's measured shape</h2><p>O. Philcox measured it in 171 bins (arXiv:2603.17004). Get the file "
    "<code>data/planck_binned_shape.bin</code> from <code>github.com/lucaspinolCNRS/exact-collider</code>, and upload "
    "it here. This page downloads nothing.</p><h2>Any other measurement</h2><p>A text table with the columns x, y, d "
    "and sigma, or a covariance. If that comes from simulations, give their number in a line such as "
    "<code># simulations: 400</code>. See docs/measurements.md.</p>"
)


def _table(rows: dict[str, str]) -> Markup:
    return table((prose(name), prose(value)) for name, value in rows.items())


def _remark(words: str, classes: str = "small soft") -> Markup:
    """The core's sentences, whose σ and A are not our symbols."""
    return Markup('<p class="{}">{}</p>').format(classes, words)


def _forecast_numbers(found: reach.Reach) -> Markup:
    html = heading(f"The forecast for this theory, with {reach.SURVEY_NAMES[found.survey]}")
    if found.chosen and found.guaranteed:
        sign, cosines = math.copysign(1, found.chosen.fnl), found.chosen.cosines.items()
        html += _table(
            {
                f"Error on f_NL, for {found.choice}": number(found.chosen.sigma_fnl),
                f"Error on {reach.coupling_name(found.choice)}": number(found.chosen.sigma_coupling),
                "Its smallest detectable value (S/N = 3)": number(found.chosen.detectable_coupling),
                "Missed by the standard searches": f"{found.chosen.missed:.0%}",
                **{f"Cosine of S/S(1,1,1) with {name}": number(round(sign * value, 2)) for name, value in cosines},
                "f_NL that symmetry guarantees": number(found.guaranteed.fnl),
                "Its S/N": number(found.guaranteed.snr, 2),
            }
        )
    instrument = SURVEYS[found.survey].instrument
    return html + _remark(f"{SURVEY_WEIGHT} The forecast assumes {instrument}. {reach.OPTIMISTIC}")


def _fit_rows(fit: Fit) -> dict[str, str]:
    rows = {"|S/N|": f"{abs(fit.snr):.1f}", "χ² / degrees of freedom": f"{number(fit.chi2, 4)} / {fit.dof}"}
    rows["f_NL at fixed theory"] = with_error(fit.fnl, fit.sigma)
    if fit.coupling is not None and fit.sigma_coupling is not None:
        rows["Coupling at fixed theory"] = with_error(fit.coupling, fit.sigma_coupling)
    return rows


def _best(found: Search) -> Markup:
    rows = _fit_rows(found.refined)
    for name, (low, high) in (("f_NL", found.fnl_interval()), ("Coupling", found.coupling_interval())):
        rows[f"{name} at 68%, for any theory"] = f"{number(low)} to {number(high)}"
    remark = f"For this plane and interaction alone, {found.chance}."
    title = heading("Best fit, to mock data" if found.mock else "Best fit")
    return title + paragraph(described(found.refined_theory)) + _table(rows) + _remark(remark)


def _own(fit: Fit) -> Markup:
    title = heading("This theory, in mock data" if fit.mock else "This theory")
    return title + _table(_fit_rows(fit)) + (_remark(" ".join(fit.cautions), "note") if fit.cautions else "")


class DetectView(TabView):
    """Could we see it?"""

    key = "detect"

    def variant(self) -> Hashable:
        return self.state.detect, tuple(self.charts), self.state.detect == "fit" and self.state.measurement

    def layout(self) -> list[Any]:
        modes = self.control(widgets.segments("Mode", _MODES, "detect"), value=lambda: self.state.detect)
        return {"forecast": self._forecast, "fit": self._measurement, "puzzle": self._puzzle}[self.state.detect](modes)

    def _asked(self) -> tuple[Theory, Choice, str]:
        return self.state.theory, self.state.choice(self.state.focus), self.state.survey

    def _forecast(self, modes: Any) -> list[Any]:
        numbers = self.computed("forecast", _forecast_numbers, lambda: (reach.reach, *self._asked()), "ratios beside")
        return [
            self.computed("forecast lead", paragraph, lambda: (reach.headline, *self._asked()), "lead"),
            box("options", modes, self.survey_control(), self.pin_buttons()),
            box("pair", self.chart("reach"), self.chart("coupling")),
            self.more_below("this theory's forecast in numbers, and what the standard searches miss"),
            box("pair below", self.chart("missed", captioned=True), numbers),
        ]

    def _measurement(self, modes: Any) -> list[Any]:
        state, file = self.state, self.state.measurement
        upload = self.upload("Upload a measurement", "upload_measurement", "A binned shape and its covariance")
        if not file:
            lead = text(paragraph("Upload a measured shape, to fit a whole plane of theories to it."), "lead")
            return [lead, box("options", modes, upload), text(_INVITATION, "invitation")]
        size = "" if link.fits("measurement", file) else " (too long to travel in a link)"
        side = box(
            "beside column",
            self.computed("best", _best, lambda: (upload_search, plane_of(state, searching=True), file)),
            self.computed("own", _own, lambda: (upload_fit, state.theory, state.choice(state.focus), file)),
            text(Markup('<p class="small soft file">{}</p>').format(file.name + size)),
            box("row", upload, self.button("Remove", "set", "measurement", "")),
        )
        options = box("options", modes, *self.plane_controls())
        return [self.lead("search"), options, box("pair with-side", self.chart("search"), side)]

    def _score(self) -> tuple[Any, ...]:
        hidden, guesses = puzzle_of(self.state)
        return puzzle.verdict, hidden, guesses[-1], self.state.solved

    def _puzzle(self, modes: Any) -> list[Any]:
        reveal = self.button("Reveal", "set", "solved", "1", classes="primary", enabled=lambda: not self.state.solved)
        buttons = box("row push", reveal, self.button("Next puzzle", "next_puzzle"))
        return [
            self.computed("puzzle lead", paragraph, self._score, "lead"),
            box("options", modes, self.number("puzzle", "Puzzle"), self.survey_control(), buttons),
            box("pair wide-left", *map(self.chart, self.charts)),
        ]
