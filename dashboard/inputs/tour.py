"""The tour: steps read from a TOML file, with every number in their text computed."""

import math
import operator
import os
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from collider_core.files import read_text

from collider_core import (
    OPERATORS,
    AccuracyError,
    Theory,
    collapsed_signal,
    collider_signal,
    fit_theory,
    fnl,
    forecast_theory,
    peak,
    shape,
    suppression,
)
from dashboard.catalogue import TABS, Chart, off_the_tabs
from dashboard.files import asset
from dashboard.inputs import link
from dashboard.plots.parts.pair import Pair
from dashboard.plots.parts.sources import Planck, planck_is_cached
from dashboard.plots.parts.words import number
from dashboard.state import State

# A file's settings are read as those of a link with the same version.
VERSIONS = (1, 2)
# A hundred times the built-in tour.
_MAX_BYTES = 1_000_000
ENVIRONMENT_VARIABLE = "COLLIDER_TOUR"

# What a step leaves as the visitor has it.
KEPT = ("theme", "projector", "step", "revealed")
_UPLOADED = ("overlay", "column", "against", "measurement")

_OF_THEORY: dict[str, Callable[[Theory], float | None]] = {
    "m2": lambda theory: theory.m2,
    "rho": lambda theory: theory.rho,
    "mu_eff": lambda theory: theory.mu_eff,
    "m_eff2": lambda theory: theory.m_eff2,
    "spacing": lambda theory: math.exp(2 * math.pi / theory.mu_eff) if theory.mu_eff else None,
    "R": lambda theory: theory.amplification,
}
_OF_INTERACTION: dict[str, Callable[[Theory, str], float]] = {
    "amplitude": lambda theory, key: collider_signal(theory, key).amplitude,
    "fnl": fnl,
    "peak": peak,
    "squeezed": lambda theory, key: abs(shape(theory, key, 1, 1, 1e-3)),
    "crossings": lambda theory, key: _crossings(theory, key),
    "enhancement": lambda theory, key: suppression(theory, key).enhancement,
    "weak_exponent": lambda theory, key: suppression(theory, key, "rho").exponent,
    "strong_exponent": lambda theory, key: suppression(theory, key, "m2").exponent,
    "slope": lambda theory, key: suppression(theory, key, "m2").slope,
    "sigma_fnl": lambda theory, key: forecast_theory(theory, key).sigma_fnl,
    "snr": lambda theory, key: forecast_theory(theory, key).snr,
    "missed": lambda theory, key: 100 * forecast_theory(theory, key).missed,
    "planck_fnl": lambda theory, key: fit_theory(theory, key, Planck().data).fnl,
    "planck_sigma": lambda theory, key: fit_theory(theory, key, Planck().data).sigma,
    "planck_snr": lambda theory, key: abs(fit_theory(theory, key, Planck().data).snr),
    "collapsed_amplitude": lambda theory, key: collapsed_signal(theory, key).amplitude,
    "collapsed_frequency": lambda theory, key: collapsed_signal(theory, key).frequency,
}
_COMPARISONS = {"<": operator.lt, ">": operator.gt, "=": operator.eq}
_PLACEHOLDER = re.compile(r"\{((?:before|after|rise|fall)\.[\w.]+)(?::(\d))?\}")


def _crossings(theory: Theory, key: str) -> int:
    """How often the shape changes sign between κ = 10⁻³ and 1."""
    positive = shape(theory, key, 1, 1, [10 ** (-n / 400) for n in range(1201)]) > 0
    return int((positive[1:] != positive[:-1]).sum())


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    question: str
    answer: str
    before: dict[str, Any]  # State parameters while the question is open
    after: dict[str, Any]  # and once the answer is shown
    claims: tuple[str, ...]
    plots: tuple[str, str]  # the one on the stage, before and after; without one, the tab's first screen
    slider: tuple[float, float] | None = None  # its ends, if not the usual ones

    @property
    def chooses(self) -> bool:
        """Whether the answer has other interactions than the question, so that the stage needs their buttons."""
        return bool(self.before["interactions"] != self.after["interactions"])

    def settings(self, revealed: bool) -> dict[str, Any]:
        return self.after if revealed else self.before


def _of_pair(pair: Pair, what: str) -> float:
    low, high = pair.spectrum.frequencies
    return {"lower": low, "higher": high, "beat_decades": 2 * math.pi / (high - low) / math.log(10)}[what]


def _fact(name: str, before: dict[str, Any], after: dict[str, Any]) -> float:
    """before.X or after.X, their ratio rise.X or its inverse fall.X; X is a quantity, or quantity.interaction."""
    when, _, what = name.partition(".")
    if when in ("rise", "fall"):
        ratio = _fact(f"after.{what}", before, after) / _fact(f"before.{what}", before, after)
        return ratio if when == "rise" else 1 / ratio
    settings, (quantity, _, key) = before if when == "before" else after, what.partition(".")
    theory = settings["theory"]
    if when in ("before", "after") and what in ("lower", "higher", "beat_decades"):
        return _of_pair(State(**settings).pair, what)
    if when in ("before", "after") and quantity in _OF_INTERACTION and key in (*OPERATORS, "symmetry"):
        return _OF_INTERACTION[quantity](theory, key)
    if when in ("before", "after") and what in _OF_THEORY and (value := _OF_THEORY[what](theory)) is not None:
        return value
    raise ValueError(f"{name!r} is not a known number at {theory}")


def holds(claim: str, step: Step) -> bool:
    """Whether a chain such as "0.9 < after.weak_exponent.sigma3 < 1.1" is true at the step's settings."""
    words = claim.split()
    if len(words) < 3 or len(words) % 2 == 0 or not set(words[1::2]) <= set(_COMPARISONS):
        raise ValueError(f"the claim {claim!r} must be numbers joined by <, > or =, with spaces between")
    values = [_fact(word, step.before, step.after) if word[0].isalpha() else float(word) for word in words[::2]]
    return all(_COMPARISONS[sign](a, b) for sign, a, b in zip(words[1::2], values, values[1:], strict=False))


def _settings(table: Any, version: int) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError("before and after must be tables of settings")
    texts = {
        name: ",".join(map(str, value)) if isinstance(value, list) else str(value) for name, value in table.items()
    }
    texts.pop("plot", None)
    values, problems = link.settings({"v": str(version)} | texts)
    if problems:
        raise ValueError("; ".join(problems))
    return {name: value for name, value in values.items() if name not in KEPT}


def _plot(name: Any, settings: dict[str, Any]) -> str:
    state = State(**settings)
    names = [chart.name for chart in TABS[state.tab].charts(state) + off_the_tabs(state)]
    if name and name not in names:
        raise ValueError(f"the {settings['tab']} tab has no plot {name!r}: use one of {', '.join(names)}")
    return str(name)


def _ends(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    numbers = isinstance(given, list) and all(type(end) in (int, float) and math.isfinite(end) for end in given)
    if not (numbers and len(given) == 2 and given[0] < given[1]):
        raise ValueError("its slider must be [LOW, HIGH], two numbers of which the first is the lower")
    return float(given[0]), float(given[1])


def _step(entry: dict[str, Any], version: int) -> Step:
    words = ("title", "text", "question", "answer")
    if missing := [name for name in words if not isinstance(entry.get(name), str)]:
        raise ValueError(f"it needs a {missing[0]} in quotes")
    if unknown := set(entry) - {*words, "before", "after", "claims", "pin", "slider", "needs"}:
        raise ValueError(f"it has the unknown key {min(unknown)!r}")
    # An uploaded table is the visitor's own work, and no step throws it away.
    defaults = {name: value for name, value in link.defaults().items() if name not in (*KEPT, *_UPLOADED)}
    before = defaults | _settings(entry.get("before", {}), version)
    after: dict[str, Any] = (
        before | ({"pins": [before["theory"]]} if entry.get("pin") else {}) | _settings(entry.get("after", {}), version)
    )

    def filled(match: re.Match[str]) -> str:
        return number(_fact(match[1], before, after), int(match[2] or 3) or 1)

    title, text, question, answer = (_PLACEHOLDER.sub(filled, " ".join(entry[name].split())) for name in words)
    claims = entry.get("claims", [])
    claims = tuple(map(str, claims if isinstance(claims, list) else [claims]))
    first = _plot(entry.get("before", {}).get("plot", ""), before)
    second = _plot(entry.get("after", {}).get("plot", first if before["tab"] == after["tab"] else ""), after)
    step = Step(title, text, question, answer, before, after, claims, (first, second), _ends(entry.get("slider")))
    for claim in step.claims:
        if not holds(claim, step):
            raise ValueError(f"the claim {claim!r} is false at its settings")
    return step


@lru_cache(maxsize=4)
def _parsed(text: str, planck: bool) -> tuple[Step, ...]:
    document = tomllib.loads(text)
    entries = document.get("step")
    if document.get("version") not in VERSIONS:
        raise ValueError(f"it must begin with version = {' or '.join(map(str, VERSIONS))}")
    if not (isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries)):
        raise ValueError("it has no [[step]]")
    steps, needs = [], {"": True, "planck": planck, "no planck": not planck}
    for index, entry in enumerate(entries, 1):
        try:
            if (needed := str(entry.get("needs", ""))) not in needs:
                raise ValueError('its needs must be "planck" or "no planck"')
            if needs[needed]:
                steps.append(_step(entry, int(document["version"])))
        except (ValueError, AccuracyError, ZeroDivisionError) as error:
            raise ValueError(f"step {index}: {error}") from None
    if not steps:
        raise ValueError("each of its steps needs what is not there")
    return tuple(steps)


def load(path: Path | None = None) -> tuple[Step, ...]:
    """The steps in `path`, or in the file that COLLIDER_TOUR names, or the built-in ones."""
    path = path or Path(os.environ.get(ENVIRONMENT_VARIABLE) or asset("tour.toml"))
    try:
        return _parsed(read_text(path, _MAX_BYTES), planck_is_cached())
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise ValueError(f"The tour in {path.name} cannot be used: {cause}") from None


def go(state: State, step: int, revealed: bool = False) -> None:
    """Set the stage for a step. Play stops, or it would move the step's theory."""
    state.param.update(load()[step - 1].settings(revealed), step=step, revealed=revealed, playing=0, pointer=None)


def start(state: State) -> None:
    if not state.step:
        state.interrupted = {name: getattr(state, name) for name in link.defaults() if name not in KEPT}
    go(state, 1)


def leave(state: State) -> None:
    """Go back to what the visitor had. After a link into the tour there is nothing, and the step's settings stay."""
    state.param.update(state.interrupted or {}, step=0, revealed=False, interrupted=None)


def turn(state: State, by: int) -> None:
    """Move on or back by a question or an answer. Past the last answer the tour ends."""
    if state.step:
        step, revealed = divmod(max(2 * state.step + state.revealed + by, 2), 2)
        if step > len(load()):
            leave(state)
        else:
            go(state, step, bool(revealed))


def current(state: State) -> Step | None:
    """The step that is on. If it cannot be had, the tour ends and the state says why."""
    if not state.step:
        return None
    try:
        steps = load()
        if state.step <= len(steps):
            return steps[state.step - 1]
        cause = f"The tour has {len(steps)} steps, so there is no step {state.step}."
    except ValueError as error:
        cause = str(error)
    state.param.update(message=cause, step=0, revealed=False)
    return None


def charts_on_show(state: State, step: Step | None) -> list[Chart]:
    """The plots of the open tab, or those that `step` puts on the stage."""
    charts = TABS[state.tab].charts(state)
    if step is None:
        return charts
    return [chart for chart in charts + off_the_tabs(state) if chart.name == step.plots[state.revealed]] or charts[:2]
