"""Any of the page's plots from Python: its description, as HoloViews elements, or as a picture for a paper.

>>> plot("amplitude", interactions=["sigma3"]).title
'Amplitude of the oscillation, at m² = 1.25'
"""

from typing import TYPE_CHECKING, Any

from dashboard.catalogue import TABS, off_the_tabs
from dashboard.exports.picture import STYLE, Look, draw
from dashboard.inputs import link
from dashboard.plots.overlay import Overlay
from dashboard.plots.parts.pair import Pair
from dashboard.plots.parts.sources import Upload
from dashboard.plots.parts.spec import Plot
from dashboard.state import State

if TYPE_CHECKING:
    import holoviews

__all__ = ["STYLE", "Look", "Overlay", "Pair", "Plot", "State", "Upload", "draw", "plot", "view"]

_DATA = 'detect="planck" after fetch_measurement("planck"), or detect="fit" with measurement='
# Plots that only some settings bring to the page.
_NEEDS = {
    "residuals": "overlay=",
    "bands": _DATA + ', or detect="puzzle"',
    "limits": _DATA,
    "search": _DATA + ', or detect="puzzle" with solved=True',
    "guesses": 'detect="puzzle"',
    "progress": 'detect="puzzle"',
}


def _state(base: State | str | None, settings: dict[str, Any]) -> State:
    if unknown := set(settings) - set(State.param):
        raise ValueError(f"there is no setting {min(unknown)!r}: use theory, or one of {', '.join(link.SETTINGS)}")
    if isinstance(base, str):
        values, problems = link.settings(link.arguments_of(base))
        if problems:
            raise ValueError(link.complaint(problems))
        base = State(**values)
    state = base.snapshot() if base else State()
    state.param.update(link.following(settings) | settings)
    return state


def plot(name: str, state: State | str | None = None, **settings: Any) -> Plot:
    """One of the page's plots, as the page describes it. Its `traces` and `map` hold the numbers.

    Args:
        name: the name of its exported file, such as "shapes", "boltzmann", "scan", "reach" or "collapsed".
        state: the settings, or a link to the page; by default, those that the page opens with.
        settings: any changes to them, such as `theory=Theory(m2=2, rho=3)` or `interactions=["sigma3"]`.
    """
    state = _state(state, settings)
    charts = {chart.name: chart for tab in TABS.values() for chart in tab.charts(state)}
    charts |= {chart.name: chart for chart in off_the_tabs(state)}
    if name not in charts:
        remedy = f"it needs {_NEEDS[name]}" if name in _NEEDS else f"use one of {', '.join(charts)}"
        raise ValueError(f"there is no plot {name!r} for these settings: {remedy}")
    return charts[name].plot()


def view(name: str, state: State | str | None = None, **settings: Any) -> "holoviews.Overlay":
    """`plot` as HoloViews elements, which hold the data and compose with `*` and `+`."""
    from dashboard.exports.elements import overlay  # HoloViews is slow to import

    return overlay(plot(name, state, **settings))
