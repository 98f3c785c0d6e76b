"""Forecasts: what a survey could see of a theory, and of the others along a path through it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from collider_core import SURVEYS, AccuracyError, Forecast, ResolutionError, Theory, forecast_theory
from dashboard.plots.amplitude import path_through
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import near_pole, require_quick
from dashboard.plots.parts.paths import (
    AmplitudeProfile,
    Path,
    around_poles,
    away_from_poles,
    followed,
    label_poles,
    poles,
)
from dashboard.plots.parts.pins import Dots
from dashboard.plots.parts.spec import DASHED, MU, MUTED, Axis, Plot, Trace, limits
from dashboard.plots.parts.words import described, number
from dashboard.work.later import need, quickly

SURVEY_NAMES = {"planck": "Planck", "ground": "a ground-based survey", "cosmic_variance": "a noiseless survey"}
SYMMETRY = Choice("symmetry")

OPTIMISTIC = "This is optimistic: it takes a flat sky, and no lensing or foregrounds."

_POINTS = 40
_LOGARITHMIC = [
    ("chosen", "sigma_fnl"),
    ("chosen", "sigma_coupling"),
    ("guaranteed", "fnl"),
    ("guaranteed", "sigma_fnl"),
]


class Reach(NamedTuple):
    """One theory's forecasts, for the chosen interaction and for symmetry's; or why there are none."""

    theory: Theory
    choice: Choice
    survey: str
    chosen: Forecast | None = None
    guaranteed: Forecast | None = None
    cause: str = ""
    near_pole: bool = False  # where f_NL and its error both pass through zero


@lru_cache(maxsize=256)
def _reach(theory: Theory, choice: Choice, survey: str, method: str = "auto") -> Reach:
    for one in (choice, SYMMETRY):
        require_quick(theory, one, method)
    try:
        chosen, guaranteed = (forecast_theory(theory, one.spec, survey) for one in (choice, SYMMETRY))
    except ResolutionError:
        limit = SURVEYS[survey].mu_max
        beyond = (
            f"resolves μ_eff only up to {limit:g}" if (theory.mu_eff or 0) > limit else "does not resolve this shape"
        )
        return Reach(theory, choice, survey, cause=f"the survey's table {beyond}")
    except AccuracyError:
        return Reach(theory, choice, survey, cause="the shape cancels too strongly here")
    if not chosen.snr:
        return Reach(theory, choice, survey, cause=f"{choice} gives no bispectrum here")
    return Reach(theory, choice, survey, chosen, guaranteed)


def reach(theory: Theory, choice: Choice, survey: str) -> Reach:
    return quickly(_reach, theory, choice, survey)


def _with_poles(theory: Theory, choice: Choice, survey: str, method: str = "auto") -> Reach:
    found = _reach(theory, choice, survey, method)
    return found._replace(near_pole=bool(found.chosen) and near_pole(theory, choice, "equilateral", method))


def headline(theory: Theory, choice: Choice, survey: str) -> str:
    return _verdict(quickly(_with_poles, theory, choice, survey))


def _verdict(found: Reach) -> str:
    if not (found.chosen and found.guaranteed):
        return f"There is no forecast for this theory: {found.cause}."
    start = f"Forecast: {SURVEY_NAMES[found.survey]}"
    missed = f"the three standard searches would miss {found.chosen.missed:.0%} of its (S/N)²"
    if found.choice == SYMMETRY:
        return f"{start} would see symmetry's own signal at S/N = **{number(found.chosen.snr, 2)}**; {missed}."
    if found.near_pole:
        error = f"{coupling_name(found.choice)} to **±{number(found.chosen.sigma_coupling, 2)}**"
        return f"{start} could measure {error}; so near a pole, f_NL and its error both vanish and say nothing."
    error = number(found.chosen.sigma_fnl, 2)
    return f"{start} could measure the f_NL of {found.choice} to **±{error}**; {missed}."


class _Along(NamedTuple):
    mu_eff: np.ndarray
    results: list[Reach]
    poles: dict[Choice, tuple[float, ...]]


def _along(path: Path, choice: Choice, survey: str) -> _Along:
    at = cache(lambda mu: _reach(path.at(mu), choice, survey))
    mu_eff = followed(lambda mu: [_value(at(mu), *curve) for curve in _LOGARITHMIC], path.frequencies(_POINTS))
    zeros = {one: poles(path, one, mu_eff) for one in (choice, SYMMETRY)}
    mu_eff = around_poles(path, mu_eff, [mu for own in zeros.values() for mu in own])
    return _Along(mu_eff, [at(mu) for mu in mu_eff], zeros)


def _value(found: Reach, which: str, quantity: str) -> float:
    forecast = getattr(found, which)
    return (abs(getattr(forecast, quantity)) or math.nan) if forecast and forecast.snr else math.nan


class _ForecastLines:
    """Lines along the path through a theory, each with a dot at that theory and a circle at each pin."""

    def __init__(self, theory: Theory, hold: str, choice: Choice, survey: str, pins: tuple[Theory, ...]) -> None:
        path = path_through(theory, hold)
        self.path = replace(path, end=min(path.end, SURVEYS[survey].mu_max))
        self.along, self.choice, self.survey = need(_along, self.path, choice, survey), choice, survey
        self._dots = Dots(theory, pins)
        self._marked = [reach(one, choice, survey) for one in self._dots.theories]

    def of(self, line: Trace, which: str, quantity: str, scale: float = 1) -> list[Trace]:
        values, marked = (
            scale * np.array([_value(found, which, quantity) for found in results])
            for results in (self.along.results, self._marked)
        )
        return [replace(line, x=self.along.mu_eff, y=values), *self._dots.on(replace(line, weight=1), marked)]

    def line(self, label: str, column: str) -> Trace:
        return Trace(label, np.empty(0), np.empty(0), self.choice.color, column=column)

    def plot(self, name: str, title: str, caption: str, y: Axis, traces: list[Trace]) -> Plot:
        theory = self._dots.theories[0]
        notes = () if theory.mu_eff else ("A light field has no μ_eff, so there is no dot.",)
        zeros = tuple(mu for own in self.along.poles.values() for mu in own)
        shown = (
            one.y if one.marker else away_from_poles(AmplitudeProfile(one.x, one.y, zeros), self.path.end)
            for one in traces
        )
        return Plot(
            name,
            f"Forecast: {title}, at {self.path}",
            caption,
            MU,
            y,
            (0.0, self.path.end),
            limits(shown, log=True) if y.log else (0.0, 100.0),
            (*traces, *self._dots.entries),
            self._dots.numbers,
            notes=notes,
            subtitle=f"{self.choice.formula} with {SURVEY_NAMES[self.survey]}; dots: {described(theory)}",
            settings={"forecast": f"not a measurement; survey {self.survey}", "interaction": self.choice.key}
            | self.choice.settings
            | self.path.settings
            | self._dots.settings,
        )


def fnl_plot(theory: Theory, hold: str, choice: Choice, survey: str, pins: tuple[Theory, ...]) -> Plot:
    curves, nothing = _ForecastLines(theory, hold, choice, survey, pins), np.empty(0)
    signal = Trace("f_NL from symmetry", nothing, nothing, column="symmetry_abs_fnl")
    error = Trace("error on symmetry's f_NL", nothing, nothing, MUTED, DASHED, 0.8, column="symmetry_sigma_fnl")
    traces = []
    if choice == SYMMETRY:
        error = replace(error, column="sigma_fnl")
    else:
        traces += curves.of(curves.line(f"error for {choice}", "sigma_fnl"), "chosen", "sigma_fnl")
    traces += curves.of(signal, "guaranteed", "fnl") + curves.of(error, "guaranteed", "sigma_fnl")
    axis = Axis("fnl", "f_NL", r"\sigma(f_{\mathrm{NL}}),\ |f_{\mathrm{NL}}|", True, "Error on f_NL, and size of f_NL")
    plot = curves.plot(
        "reach", "error on f_NL", "A signal could be seen where its f_NL lies above its own error.", axis, traces
    )
    labels = label_poles(
        [(mu, one.color) for one, zeros in curves.along.poles.items() for mu in zeros], curves.path.end
    )
    dips = (
        ("At a pole f_NL and its error both pass through zero: that dip is no gain in reach.",) if labels.marks else ()
    )
    return replace(
        plot,
        traces=(*labels.traces, *plot.traces),
        marks=(*labels.marks, *plot.marks),
        notes=(OPTIMISTIC, *dips, *plot.notes),
    )


def coupling_name(choice: Choice) -> str:
    """The number that multiplies an interaction."""
    with suppress(KeyError):
        return f"the coupling {choice.operator.coupling}"
    return "a factor on the whole sum"


def coupling_plot(theory: Theory, hold: str, choice: Choice, survey: str, pins: tuple[Theory, ...]) -> Plot:
    curves = _ForecastLines(theory, hold, choice, survey, pins)
    traces = curves.of(curves.line(f"error for {choice}", "sigma_coupling"), "chosen", "sigma_coupling")
    axis = Axis("sigma_coupling", "error", "", True, f"Error on {coupling_name(choice)}")
    return curves.plot(
        "coupling", "error on the coupling", "A coupling of three times this could be detected.", axis, traces
    )


def missed_plot(theory: Theory, hold: str, choice: Choice, survey: str, pins: tuple[Theory, ...]) -> Plot:
    curves = _ForecastLines(theory, hold, choice, survey, pins)
    traces = curves.of(curves.line(str(choice), "missed_percent"), "chosen", "missed", 100)
    axis = Axis(
        "missed_percent",
        "% missed",
        r"\mathrm{share\ of\ }(S/N)^2\mathrm{\ missed\ (\%)}",
        label="Share of (S/N)² missed, in %",
    )
    caption = "The share of (S/N)² that the best sum of the local, equilateral and orthogonal templates leaves out."
    return curves.plot("missed", "what standard searches miss", caption, axis, traces)
