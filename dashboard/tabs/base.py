"""What a tab is, and the controls that several share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup

from dashboard.page.controls import PARAMETERS, button, number_box, select, setting, slider
from dashboard.page.controls import field as labelled
from dashboard.page.html import h
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots.choices import Choice
from dashboard.plots.plane import Plane, fixed_parameters
from dashboard.plots.scan import FORECASTS
from dashboard.plots.words import number
from dashboard.state import MAX_PINS, State

DECADES = {n: number(10.0**-n) for n in range(1, 13)}
_SURVEYS = {"planck": "Planck", "ground": "Ground-based", "cosmic_variance": "Cosmic-variance limit"}


@dataclass(frozen=True)
class Tab:
    """`charts` lists its plots, those of the first screen first, and `layout` arranges them with its controls.

    `follows` names the attribute of State that holds its interaction, if it draws one alone. `downloads` are files
    beyond the plots' own exports, by their names.
    """

    label: str
    question: str
    charts: Callable[[State], list[Chart]]
    layout: Callable[[Sheet, dict[str, Chart]], Any]
    follows: str = ""
    downloads: dict[str, Callable[[State], str]] = field(default_factory=dict)

    def alone(self, state: State) -> Choice | None:
        return state.choice(getattr(state, self.follows)) if self.follows else None


def plane_of(s: State, searching: bool = False) -> Plane:
    """The plane of theories on the Scan tab. A search has the same axes, and ignores the rest."""
    fixed, ranges = fixed_parameters(s.x, s.y, s.theory, s.hold), ((s.x_from, s.x_to), (s.y_from, s.y_to))
    quantity, norm = ("snr", "equilateral") if searching else (s.quantity, s.norm)
    survey = s.survey if quantity in FORECASTS else "planck"
    data = s.measurement if quantity == "snr" and not searching else None
    return Plane(s.x, s.y, *ranges, fixed, quantity, s.choice(s.focus), norm, s.points, survey, data)


def plane_controls(state: State) -> list[Markup]:
    """The axes of a map of theories, and its number of points."""
    axes = [
        h(
            "span.row",
            labelled(label, select(label, PARAMETERS, getattr(state, axis), "axis", axis)),
            number_box(state, f"{axis}_from", f"{label}, from"),
            "to",
            number_box(state, f"{axis}_to", f"{label}, to"),
        )
        for axis, label in (("x", "Across"), ("y", "Up"))
    ]
    return [*axes, labelled("Points", number_box(state, "points", "Points"))]


def survey_control(state: State) -> Markup:
    return setting(state, "survey", "Survey", _SURVEYS)


def weak_path_slider(state: State) -> Markup:
    low, high = State.param.weak_rho.bounds
    return slider(state, "weak_rho", "ρ on the weak path", (low, high, 0.01))


def pin_buttons(state: State) -> list[Markup]:
    return [
        button("Pin", "pin", aria_disabled=len(state.pins) == MAX_PINS, title="Keep this theory as a reference"),
        button("Unpin", "set", "pins", "", aria_disabled=not state.pins),
    ]
