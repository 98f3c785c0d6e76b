"""The shape of two fields, over that of one."""

import math

import numpy as np

from collider_core import NormalizationError, Signal
from dashboard.plots.parts.attempt import Attempts
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import NORMS, scaled_shape
from dashboard.plots.parts.pair import Pair, in_good_time, signals
from dashboard.plots.parts.pins import pinned
from dashboard.plots.parts.spec import DOTTED, KAPPA, MUTED, Mark, Plot, Trace, guide, limits
from dashboard.plots.parts.words import TRY_PEAK, number
from dashboard.plots.shapes import VISIBLE, ShapeOptions, kappa_grid

# Beats are plain if the fainter signal has this share of the louder's amplitude.
_COMPARABLE = 0.2
# S(1,1,1) this many times below the shape at κ > 0.1 is what makes the curve large.
_SMALL_DIVISOR = 25


def _curve(pair: Pair, choice: Choice, norm: str, kappa: np.ndarray) -> Trace:
    try:
        values = scaled_shape(pair.spectrum, choice, norm, 1, 1, kappa)
    except NormalizationError:
        raise ValueError(f"For these fields S(1,1,1) of {choice} is zero, so it cannot be normalised.") from None
    more = {choice.key + NORMS[norm].suffix: values}
    return Trace("two fields", kappa, values / np.sqrt(kappa), choice.color, column="two_fields_as_drawn", more=more)


def _envelope(heard: list[Signal], kappa: np.ndarray) -> list[Trace]:
    size = np.abs(sum(one.amplitude * np.exp(1j * (one.frequency * np.log(kappa) + one.phase)) for one in heard))
    outline = np.append(kappa, [np.nan, *kappa]), np.append(size, [np.nan, *-size])
    return [guide("squeezed envelope", *outline, DOTTED)]


def _caption(pair: Pair, heard: list[Signal], decades: int, height: float) -> str:
    if not heard:
        return "Neither field leaves an oscillation: each mode is too light for one, or does not mix."
    loud = max(heard, key=lambda one: one.amplitude)
    if len(pair.spectrum.frequencies) < 2:
        return f"Nothing beats: one mode has the frequency **{number(loud.frequency)}**, but the other is too light."
    if loud.amplitude < VISIBLE * height:
        return f"The louder oscillation has A = **{number(loud.amplitude, 2)}**, which is too faint to see here."
    if len(heard) == 1:
        return (
            f"The shape has one frequency, **{number(loud.frequency)}**, and no beats: the other mode leaves no signal."
        )
    low, high = heard
    both = f"{number(low.frequency)} and {number(high.frequency)}"
    if (share := min(low.amplitude, high.amplitude) / loud.amplitude) < _COMPARABLE:
        louder = f"that at {number(loud.frequency)} is **{number(1 / share, 2)} times** the louder"
        return f"Of the two frequencies {both}, {louder}, so the beats are slight."
    period = 2 * math.pi / (high.frequency - low.frequency) / math.log(10)
    if period > decades:
        return f"The frequencies {both} are so close that one beat spans **{number(period, 2)} decades** of κ."
    return f"The frequencies {both} beat: the oscillation swells and fades every **{number(period, 2)} decades** of κ."


def _beats_plot(pair: Pair, choice: Choice, norm: str, decades: int, pins: tuple[Pair, ...]) -> Plot:
    spectrum = pair.spectrum
    fastest = max(
        (*spectrum.frequencies, pair.theory.mu_eff or 0, *(mu for pin in pins for mu in pin.spectrum.frequencies))
    )
    kappa = kappa_grid(fastest, decades)
    curve = _curve(pair, choice, norm, kappa)
    heard = [one for one in signals(spectrum, choice, norm) if one.amplitude]
    traces, notes, attempts = [curve], [], Attempts(pair.theory)
    if (alone := attempts.of(scaled_shape, choice, norm, 1, 1, kappa)) is not None:
        traces.insert(
            0, Trace("σ alone", kappa, alone / np.sqrt(kappa), MUTED, weight=0.45, column="one_field_as_drawn")
        )
    notes += [f"Without χ: {note}" for note in attempts.notes()]
    marks: list[Mark] = []
    for n, pin in enumerate(pins, 1):
        own, numbers = pinned(n, str(pin), [_curve(pin, choice, norm, kappa)])
        traces, marks = [*own, *traces], marks + numbers
    y_limits = limits([np.array([1.12 * mark.y for mark in marks]), *(trace.y for trace in traces)])
    if len(spectrum.frequencies) < 2:
        notes.append("A light mode adds a power of κ, which outgrows any oscillation.")
    elif len(heard) == 2:
        traces = _envelope(heard, kappa) + traces
    if norm == "equilateral" and np.abs(curve.y * np.sqrt(kappa))[kappa > 0.1].max() > _SMALL_DIVISOR:
        notes.append(f"The curve is large because S(1,1,1), which divides it, is small here.{TRY_PEAK}")
    return Plot(
        "beats",
        f"Shape with two fields, for {choice.formula}",
        _caption(pair, heard, decades, y_limits[1] - y_limits[0]),
        KAPPA,
        ShapeOptions((choice,), norm).axis,
        (kappa[0], 1.0),
        y_limits,
        (guide("", kappa[[0, -1]], [0, 0]), *traces),
        tuple(marks),
        notes=tuple(notes),
        theory=spectrum,
        sketch="isosceles",
        subtitle=str(pair),
        settings=NORMS[norm].settings
        | {"as_drawn": "S/sqrt(kappa)", "interaction": choice.key, "one_field": "without chi, normalized by itself"}
        | choice.settings
        | {f"pin{n}": pin.spectrum for n, pin in enumerate(pins, 1)},
    )


def beats_plot(pair: Pair, choice: Choice, norm: str, decades: int, pins: tuple[Pair, ...]) -> Plot:
    return in_good_time((pair, *pins), norm, _beats_plot, pair, choice, norm, decades, pins)
