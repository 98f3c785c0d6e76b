"""The Detect tab: a survey's forecast, a fit to an uploaded measurement, and a puzzle made of mock data."""

import math
from collections.abc import Iterable
from typing import Any

from markupsafe import Markup

from collider_core import SURVEYS, Fit, Measurement, Search, Theory, fit_theory
from dashboard import link
from dashboard.page.controls import button, field, number_box, segments, upload
from dashboard.page.html import h, prose
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots import puzzle, reach
from dashboard.plots.choices import Choice
from dashboard.plots.later import need
from dashboard.plots.plane import Plane
from dashboard.plots.search import chance, search_plot, searched
from dashboard.plots.spec import Plot
from dashboard.plots.upload import Upload
from dashboard.plots.words import described, number, with_error
from dashboard.state import State
from dashboard.tabs.base import Tab, pin_buttons, plane_controls, plane_of, survey_control

# The page's connection carries 20 MB at a time. This holds the covariance of a thousand bins.
MAX_MEASUREMENT_BYTES = 9_000_000

_MODES = {"forecast": "Forecast", "fit": "Fit a measurement", "puzzle": "Find the particle"}


def _puzzle(state: State) -> tuple[puzzle.Puzzle, tuple[puzzle.Guess, ...]]:
    tried = [*(guess[1:] for guess in state.guesses if guess[0] == state.puzzle), (state.theory, state.focus)]
    if len(tried) > 1 and tried[-1] == tried[-2]:
        tried.pop()
    return puzzle.Puzzle(state.puzzle, state.survey), tuple((theory, state.choice(key)) for theory, key in tried)


def _upload_plot(plane: Plane, file: Upload, theory: Theory) -> Plot:
    return search_plot(plane, file.data, theory)


def charts(state: State) -> list[Chart]:
    if state.detect == "puzzle":
        hidden, guesses = _puzzle(state)
        first = Chart("guesses", "Your guesses", puzzle.guesses_plot, (hidden, guesses), click="pick_guess")
        if state.solved:
            first = Chart("search", "Likelihood", puzzle.answer_plot, (hidden, state.theory), click="pick_guess")
        return [first, Chart("progress", "Your fits", puzzle.progress_plot, (hidden, guesses))]
    if state.detect == "fit" and state.measurement:
        args = plane_of(state, searching=True), state.measurement, state.theory
        return [Chart("search", "Search", _upload_plot, args, click="pick_cell")]
    along = state.theory, state.hold, state.choice(state.focus), state.survey, tuple(state.pins)
    return [
        Chart("reach", "Error on fNL", reach.fnl_plot, along, click="pick_frequency"),
        Chart("coupling", "Error on the coupling", reach.coupling_plot, along, click="pick_frequency"),
        Chart("missed", "What standard searches miss", reach.missed_plot, along, click="pick_frequency"),
    ]


def _table(rows: Iterable[tuple[str, str]]) -> Markup:
    return h(
        "table", h("tbody", (h("tr", h("th", prose(name), scope="row"), h("td", prose(value))) for name, value in rows))
    )


def _lead(sheet: Sheet, function: Any, *args: Any) -> Markup:
    return sheet.block("lead", lambda words: h("span", prose(words)), function, *args)


def _verdict(theory: Theory, choice: Choice, survey: str) -> str:
    return reach.verdict(reach.reach(theory, choice, survey))


def _numbers(found: reach.Reach) -> list[Markup | None]:
    table, instrument = None, SURVEYS[found.survey].instrument
    if found.chosen and found.guaranteed:
        table = _table(
            [
                (f"Error on f_NL, for {found.choice}", number(found.chosen.sigma_fnl)),
                (f"Error on {reach.coupling_name(found.choice)}", number(found.chosen.sigma_coupling)),
                ("Its smallest detectable value (S/N = 3)", number(found.chosen.detectable_coupling)),
                ("Missed by the standard searches", f"{found.chosen.missed:.0%}"),
                *(
                    (
                        f"Cosine of S/S(1,1,1) with {name}",
                        f"{number(round(math.copysign(1, found.chosen.fnl) * value, 2))}",
                    )
                    for name, value in found.chosen.cosines.items()
                ),
                ("f_NL that symmetry guarantees", number(found.guaranteed.fnl)),
                ("Its S/N", number(found.guaranteed.snr, 2)),
            ]
        )
    assumed = f"It assumes {instrument}. With a flat sky, and no lensing or foregrounds, it is optimistic."
    return [
        h("h2", f"The forecast for this theory, with {reach.SURVEY_NAMES[found.survey]}"),
        table,
        h("p.small.soft", assumed),
    ]


def _forecast(sheet: Sheet, charts: dict[str, Chart], modes: Markup) -> list[Markup]:
    state = sheet.state
    asked = state.theory, state.choice(state.focus), state.survey
    return [
        _lead(sheet, _verdict, *asked),
        h("div.options", modes, survey_control(state), h("span.row.push", pin_buttons(state))),
        h("div.pair", sheet.chart(charts["reach"]), sheet.chart(charts["coupling"])),
        h(
            "div.pair.below",
            sheet.chart(charts["missed"], captioned=True),
            sheet.block("ratios", _numbers, reach.reach, *asked),
        ),
    ]


def _fit_rows(fit: Fit) -> list[tuple[str, str]]:
    rows = [("|S/N|", f"{abs(fit.snr):.1f}"), ("f_NL", with_error(fit.fnl, fit.sigma))]
    if fit.coupling is not None and fit.sigma_coupling is not None:
        rows.append(("Coupling", with_error(fit.coupling, fit.sigma_coupling)))
    return rows


def _best(found: Search) -> list[Markup]:
    significance = f"{'' if found.exceeded else 'at least '}{found.significance:.1f} sigma"
    rows = [*_fit_rows(found.best), ("Global p", chance(found).removeprefix("= ")), ("That is", significance)]
    remark = f"From {len(found.noise_peaks)} draws of noise, for this plane and interaction alone."
    title = "Best fit" + ", to mock data" * found.mock
    return [h("h2", title), h("p", prose(described(found.theory))), _table(rows), h("p.small.soft", remark)]


def _own(fit: Fit) -> list[Markup]:
    return [h("h2", "This theory" + ", in mock data" * fit.mock), _table(_fit_rows(fit))]


def _search_result(plane: Plane, file: Upload) -> Search:
    return searched(plane, file.data).result


def _own_fit(theory: Theory, choice: Choice, file: Upload) -> Fit:
    return need(_fit, theory, choice, file.data)


def _fit(theory: Theory, choice: Choice, data: Measurement) -> Fit:
    return fit_theory(theory, choice.spec, data)


def _measurement(sheet: Sheet, charts: dict[str, Chart], modes: Markup) -> list[Markup]:
    state, file = sheet.state, sheet.state.measurement
    chooser = upload(
        "Upload a measurement", "upload_measurement", MAX_MEASUREMENT_BYTES, "A binned shape and its covariance"
    )
    if not file:
        where = h(
            "div.invitation",
            h("h2", "Planck's measured shape"),
            h(
                "p",
                "O. Philcox measured it in 171 bins (arXiv:2603.17004). Get the file ",
                h("code", "data/planck_binned_shape.bin"),
                " from ",
                h("code", "github.com/lucaspinolCNRS/exact-collider"),
                ", and upload it here. This page downloads nothing.",
            ),
            h("h2", "Any other measurement"),
            h("p", "A text table with the columns x, y, d and sigma, or a covariance: see docs/forecasts.md."),
        )
        return [
            h("p.lead", h("span", "Upload a measured shape, to fit a whole plane of theories to it.")),
            h("div.options", modes, chooser),
            where,
        ]
    chart = charts["search"]
    size = "" if link.fits("measurement", file) else " (too long to travel in a link)"
    side = h(
        "div.column",
        sheet.block("best", _best, _search_result, chart.args[0], file),
        sheet.block("own", _own, _own_fit, state.theory, state.choice(state.focus), file),
        h("p.small.soft.file", file.name + size),
        h("div.row", chooser, button("Remove", "set", "measurement", "")),
    )
    return [
        sheet.lead(chart),
        h("div.options", modes, plane_controls(state)),
        h("div.pair.with-side", sheet.chart(chart), side),
    ]


def _game(sheet: Sheet, charts: dict[str, Chart], modes: Markup) -> list[Markup]:
    state = sheet.state
    hidden, guesses = _puzzle(state)
    options = h(
        "div.options",
        modes,
        field("Puzzle", number_box(state, "puzzle", "Puzzle")),
        survey_control(state),
        h(
            "span.row.push",
            button("Reveal", "set", "solved", "1", style="primary", aria_disabled=state.solved),
            button("Next puzzle", "set", "puzzle", str(state.puzzle + 1)),
        ),
    )
    return [
        _lead(sheet, puzzle.verdict, hidden, guesses[-1], state.solved),
        options,
        h("div.pair.wide-left", map(sheet.chart, charts.values())),
    ]


def layout(sheet: Sheet, charts: dict[str, Chart]) -> list[Markup]:
    modes = segments("Mode", _MODES, sheet.state.detect, "detect")
    return {"forecast": _forecast, "fit": _measurement, "puzzle": _game}[sheet.state.detect](sheet, charts, modes)


TAB = Tab("Detect", "Could we see it?", charts, layout, follows="focus")
