"""What each input does to the state. A widget names one of ACTIONS, and adds its value as text."""

import base64
import math
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from collider_core import Theory, read_curves
from dashboard.catalogue import TABS, plane_of
from dashboard.inputs import link, tour
from dashboard.plots.amplitude import path_through
from dashboard.plots.overlay import Overlay
from dashboard.plots.parts.choices import CHOICES
from dashboard.plots.parts.sources import Upload, sample_file
from dashboard.plots.puzzle import HIDDEN_IN
from dashboard.state import CHI_RANGES, PRESETS, RANGES, State
from dashboard.work.later import need

# The largest file for each upload. The first is what `read_curves` takes. The second holds the covariance of a thousand
# bins, and fits in the 20 MB that the page's connection carries at a time.
MAX_BYTES = {"upload_table": 2_000_000, "upload_measurement": 9_000_000}


def open_link(state: State, arguments: Mapping[str, str], long_values: link.LongValues | None = None) -> None:
    """Take every setting from a link's `arguments`, or else its default."""
    values, problems = link.settings(arguments, long_values)
    if values.get("step") and arguments.get("v") in ("1", "2") and not os.environ.get(tour.ENVIRONMENT_VARIABLE):
        values["step"] += 1  # version 3's tour begins with one more step
    interrupted = state.interrupted if values.get("step") else None  # Back may go from one step to another
    state.param.update(
        link.defaults() | values, message=link.complaint(problems), playing=0, pointer=None, interrupted=interrupted
    )
    if tour.current(state) and set(values) <= set(tour.KEPT):  # a link to a step alone brings its settings
        tour.go(state, state.step, state.revealed)


def _typed(text: str) -> str:
    return text.strip().replace("−", "-")


def _set(state: State, name: str, text: str) -> None:
    if name not in link.SETTINGS:
        raise KeyError(name)
    try:
        value = link.read_setting(name, _typed(text))
    except ValueError as error:
        raise ValueError(f"{text[:30]!r} was not used, since {error}.") from None
    afresh = {"solved": False} if name == "puzzle" and value != state.puzzle else {}
    state.param.update({name: value}, pointer=None, **afresh)


def _move(state: State, name: str, text: str, dragged: bool = False) -> None:
    if name not in RANGES:
        raise KeyError(name)
    state.playing = 0 if name == state.sweep else state.playing
    try:
        value = float(_typed(text))
    except ValueError:
        state.refuse(f"{text[:30]!r} is not a number like 2.5 or 1e-3")
    else:
        state.move(name, value, stop_at_edge=dragged and math.isfinite(value))


def _choose(state: State, key: str) -> None:
    """On a tab that draws one interaction, a click picks it. Elsewhere it adds or removes one."""
    if key not in CHOICES:
        raise KeyError(key)
    if TABS[state.tab].follows:
        state.look_at(key)
    else:
        state.choose(key, key not in state.interactions)


def _couple(state: State, key: str, text: str) -> None:
    try:
        term = link.read_setting("couplings", f"{key}:{link.read_number(_typed(text) or '0')}")[key]
    except ValueError as error:
        raise ValueError(f"The coupling {text[:30]!r} was not used, since {error}.") from None
    state.couplings = state.couplings | {key: term}


def _view(state: State, view: str) -> None:
    state.param.update(plain=view == "plain", alone=view == "alone")


def _axis(state: State, axis: str, name: str) -> None:
    """A scan's parameter brings its usual range along. Taking the other axis's swaps the two."""
    other = {"x": "y", "y": "x"}[axis]
    chosen = {axis: name} | ({other: getattr(state, axis)} if name == getattr(state, other) else {})
    state.param.update(chosen | link.usual_ranges(chosen), pointer=None)


def _pick_frequency(state: State, mu_eff: float, _: float) -> None:
    path = path_through(state.theory, state.hold)
    state.playing = 0
    state.set_theory(mu_eff=round(mu_eff, 2), cs=path.cs, **{path.fixed: path.value})


def _pick_cell(state: State, x: float, y: float) -> None:
    plane = plane_of(state)
    state.playing = 0
    state.set_theory(**{plane.x: float(f"{x:.4g}"), plane.y: float(f"{y:.4g}")}, **dict(plane.fixed))


def _point(state: State, *at: float) -> None:
    state.pointer = tuple(map(float, at)) or None


def _read_table(name: str, content: str) -> Overlay:
    return Overlay.of_curves(name, read_curves(base64.b64decode(content)))


@contextmanager
def _reading(name: str, content: str | None, limit: int) -> Iterator[str]:
    """The browser sends no content for a file above the limit."""
    try:
        if content is None or len(content) > 4 * math.ceil(limit / 3):
            raise ValueError(f"the file is too large: the limit is {limit / 1e6:g} MB")
        yield content
    except ValueError as error:
        raise ValueError(f"{name[:60]} was not read: {error}.") from None


def _upload_table(state: State, name: str, content: str | None) -> None:
    with _reading(name, content, MAX_BYTES["upload_table"]) as text:
        state.param.update(overlay=need(_read_table, name, text), column=1, against="best")


def _upload_measurement(state: State, name: str, content: str | None) -> None:
    with _reading(name, content, MAX_BYTES["upload_measurement"]) as text:
        file = Upload(name[:60] or "a file", text)
        state.measurement = file if file.data else None


def _try_sample(state: State) -> None:
    state.measurement = Upload("sample.csv", base64.b64encode(sample_file().encode()).decode())


def _detect(state: State, mode: str) -> None:
    """A puzzle starts from the interaction and the sound speed of its hidden particle."""
    if mode == "puzzle" and state.detect != "puzzle":
        state.look_at(HIDDEN_IN.key)
        state.param.update(theory=Theory(**state.theory.parameters | {"cs": 1}), hold="m2", guesses=[])
    state.detect = mode


def _beating_pair(state: State) -> None:
    state.param.update({name: State.param[name].default for name in ("theory", *CHI_RANGES, "beat_decades")}, playing=0)
    state.look_at("pidot3")


def _pick_rho(state: State, rho: float, _: float) -> None:
    state.playing = 0
    state.set_theory(m2=state.theory.m2, rho=round(rho, 2), cs=state.theory.cs)


def _pick_guess(state: State, m2: float, rho: float) -> None:
    state.set_theory(m2=round(m2, 2), rho=round(rho, 2), cs=1)


ACTIONS: dict[str, Callable[..., object]] = {
    "set": _set,
    "move": _move,
    "drag": lambda state, name, text: _move(state, name, text, dragged=True),
    "preset": lambda state, name: state.param.update(theory=PRESETS.get(name, state.theory), playing=0),
    "choose": _choose,
    "couple": _couple,
    "view": _view,
    "axis": _axis,
    "pin": State.pin,
    "pin_pair": State.pin_pair,
    "beating_pair": _beating_pair,
    "check": lambda state: state.param.update(checked=state.theory),
    "play": lambda state: state.param.update(playing=0 if state.playing else 1),
    "advance": State.advance,
    "pick_frequency": _pick_frequency,
    "pick_rho": _pick_rho,
    "pick_cell": _pick_cell,
    "point": _point,
    "upload_table": _upload_table,
    "upload_measurement": _upload_measurement,
    "try_sample": _try_sample,
    "fetch_planck": lambda state: state.param.update(fetching=time.time_ns()),
    "detect": _detect,
    "pick_guess": _pick_guess,
    "next_puzzle": lambda state: _set(state, "puzzle", str(state.puzzle + 1)),
    "remove_table": lambda state: state.param.update(overlay=None, column=1, against="best"),
    "theme": lambda state: state.param.update(theme="default" if state.dark else "dark"),
    "projector": lambda state: state.param.update(projector=not state.projector),
    "tour": tour.start,
    "turn": tour.turn,
    "step": lambda state, text: tour.go(state, min(max(int(text), 1), len(tour.load()))),
    "restage": lambda state: tour.turn(state, 0),
    "leave": tour.leave,
    "dismiss": lambda state: None,
}
