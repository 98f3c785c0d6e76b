"""The left panel of the paper's figure, with pinned references and an uploaded table."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from collider_core import NormalizationError, Signal, Theory
from dashboard.plots.overlay import TableMatch
from dashboard.plots.parts.attempt import Attempts
from dashboard.plots.parts.choices import Choice, settings_of
from dashboard.plots.parts.norms import NEAR_POLE, NORMS, computed, divisor, near_pole, scaled_shape, scaled_signal
from dashboard.plots.parts.pins import pinned
from dashboard.plots.parts.spec import KAPPA, Axis, Plot, Trace, guide, limits, swings
from dashboard.plots.parts.words import TRY_ALONE, TRY_PEAK, described, listed, number, without_oscillation

# The paper divides π̇³ by five to fit the panel. Alone it fits any, and is not divided.
DIVIDED, DIVISOR = "pidot3", 5
_POINTS = 400
_POINTS_PER_PERIOD = 16
# Fainter oscillations are invisible beside the background at any κ in the domain, and need no extra points.
_FASTEST_VISIBLE = 25.0
# A wiggle of this share of the plot's height, about four pixels, can be seen.
VISIBLE = 0.01


@dataclass(frozen=True)
class ShapeOptions:
    choices: tuple[Choice, ...]
    norm: str = "equilateral"
    decades: int = 3
    plain: bool = False
    alone: bool = False  # the oscillation without its background
    asymptote: bool = False
    divide: bool = True
    pins: tuple[Theory, ...] = ()
    table: TableMatch | None = None
    joined: bool = False  # other interactions will be drawn beside these
    log_y: bool = False  # the size alone, on a log axis

    def divisor(self, choice: Choice) -> int:
        return DIVISOR if self.divide and choice.key == DIVIDED and self.norm == "equilateral" else 1

    def divided(self, choice: Choice) -> str:
        """What follows its name in the legend."""
        return f" ÷ {DIVISOR}" if self.divisor(choice) > 1 else ""

    def drawn(self, choice: Choice, kappa: np.ndarray, values: np.ndarray) -> np.ndarray:
        scaled = values / self.divisor(choice) / (1 if self.plain else np.sqrt(kappa))
        return np.abs(scaled) if self.log_y else scaled

    @property
    def axis(self) -> Axis:
        over, latex = ("", "") if self.plain else ("/√κ", r"\,/\sqrt{\kappa}")
        bar = "|" if self.log_y else ""
        text, name, symbol = f"{bar}S{bar}{over}", f"{bar}S(1,1,κ){bar}{over}", r"S(1,1,\kappa)"
        if self.alone:
            text, name, symbol = f"Oscillation of {text}", "", r"S_{\mathrm{osc}}"
        return NORMS[self.norm].axis("S", text, f"{bar}{symbol}{bar}{latex}", self.log_y, name)


def kappa_grid(fastest: float, decades: int, alone: bool = False) -> np.ndarray:
    frequency = min(fastest, math.inf if alone else _FASTEST_VISIBLE)
    periods = frequency * decades * math.log(10) / (2 * math.pi)
    return np.logspace(-decades, 0, max(_POINTS, math.ceil(_POINTS_PER_PERIOD * periods)))


def _oscillation(theory: Theory, choice: Choice, norm: str, kappa: np.ndarray, method: str) -> np.ndarray:
    return np.asarray(scaled_signal(theory, choice, norm, method).asymptote(kappa))


def _curves(attempts: Attempts, options: ShapeOptions, kappa: np.ndarray) -> dict[Choice, Trace]:
    compute, at = (_oscillation, (kappa,)) if options.alone else (scaled_shape, (1, 1, kappa))
    traces = {}
    for choice in options.choices:
        for norm in dict.fromkeys((options.norm, "none")):  # what cannot be normalised is drawn as it is
            if (values := attempts.of(compute, choice, norm, *at)) is not None:
                suffix = options.divided(choice) + ("" if norm == options.norm else " (not normalised)")
                trace = choice.trace(kappa, options.drawn(choice, kappa, values), suffix)
                column = (f"{choice.key}_oscillation" if options.alone else choice.key) + NORMS[norm].suffix
                traces[choice] = replace(trace, column=f"{choice.key}_as_drawn", more={column: values})
                break
    return traces


def _asymptotes(curves: dict[Choice, Trace], signals: dict[Choice, Signal], options: ShapeOptions) -> list[Trace]:
    traces = []
    for choice, signal in signals.items():
        curve, column = curves[choice], f"{choice.key}_asymptote_as_drawn"
        y = options.drawn(choice, curve.x, signal.asymptote(curve.x))
        traces.append(Trace(f"{curve.label}, asymptote", curve.x, y, curve.color, (), 0.4, legend=False, column=column))
    entry = guide("thin: squeezed asymptote", [], [])
    return traces + ([replace(entry, footnote=True, group="asymptote")] if traces else [])


def _table(theory: Theory, options: ShapeOptions, matched: list[tuple[Choice, np.ndarray]]) -> list[Trace]:
    """The table's circles. It holds S/S(1,1,1), so another normalisation rescales it as it does our curve."""
    traces = []
    for choice, values in matched:
        assert options.table
        with suppress(NormalizationError):
            if options.norm != "equilateral":
                values = values * divisor(theory, choice, "equilateral") / divisor(theory, choice, options.norm)
            drawn = options.drawn(choice, np.array(options.table.kappa), values)
            circles = options.table.circles(choice, drawn, f"uploaded_{choice.key}_as_drawn")
            traces.append(replace(circles, label=circles.label + options.divided(choice)))
    return traces


def _caption(
    theory: Theory, options: ShapeOptions, curves: dict[Choice, Trace], signals: dict[Choice, Signal], height: float
) -> str:
    if not options.choices:
        return "Choose an interaction in the sidebar."
    if not theory.rho:
        return "Without mixing the massive field leaves no trace, and nothing oscillates."
    if not theory.mu_eff:
        return f"{without_oscillation(theory, 'S/√κ', 'κ', options.decades)} as the triangle is squeezed (move left)."
    if not any(signal.amplitude for signal in signals.values()):
        return "There is no oscillation to draw for this choice of interactions."
    loudest = max(signals, key=lambda choice: signals[choice].amplitude)
    amplitude = f"A = **{number(signals[loudest].amplitude, 2)}** ({NORMS[options.norm].words})"
    frequency = number(theory.mu_eff)
    if options.alone:
        return f"Without its background, the squeezed limit's oscillation for {loudest} has {amplitude}."
    if seen := [choice for choice, curve in curves.items() if swings(curve.y, VISIBLE * height) >= 2]:
        all_of_several = len(curves) > 1 and len(seen) == len(curves)
        which = "the shape oscillates" if all_of_several else f"the shape of {listed(seen)} oscillates"
        return f"Squeeze the triangle (move left) and {which} at the particle's frequency, μ_eff = **{frequency}**."
    period = 2 * math.pi / theory.mu_eff / math.log(10)
    if period > options.decades / 1.5:
        return f"One period of the oscillation spans **{number(period, 2)} decades** of κ, too slow to follow here."
    if options.plain and signals[loudest].amplitude > VISIBLE * height:
        return "The oscillation fades like √κ as the triangle is squeezed, so it shows better in S/√κ."
    return f"With {amplitude}, the oscillation of {loudest} is too faint to see{TRY_ALONE}."


def _is_tall(curve: Trace) -> bool:
    """Whether a pole is worth looking for, which costs as much as the curve."""
    (values,) = curve.more.values()
    return bool(np.abs(values[curve.x > 0.09]).max() > NEAR_POLE / 2)


def _shape_plot(theory: Theory, options: ShapeOptions, matched: tuple[Choice, ...], method: str = "auto") -> Plot:
    choices = tuple(dict.fromkeys((*options.choices, *matched)))
    options = replace(options, choices=choices, divide=options.divide and (options.joined or len(choices) > 1))
    kappa = kappa_grid(max(one.mu_eff or 0 for one in (theory, *options.pins)), options.decades, options.alone)
    attempts = Attempts(theory, method)
    curves = _curves(attempts, options, kappa)
    signals = {one: found for one in curves if (found := attempts.of(scaled_signal, one, options.norm))}
    pins = [
        pinned(n, described(pin, beside=theory), list(_curves(Attempts(pin, method), options, kappa).values()))
        for n, pin in enumerate(options.pins, 1)
    ]
    marks = [mark for _, own in pins for mark in own]
    data = [*(trace for own, _ in pins for trace in own), *curves.values()]
    if options.table and not options.alone:
        values = (np.array(column) for _, column in options.table.columns)
        data += _table(theory, options, list(zip(matched, values, strict=True)))
    heights = np.array([1.12 * mark.y for mark in marks])
    y_limits = limits([heights, *(trace.y[trace.x >= kappa[0]] for trace in data)], options.log_y)
    if options.asymptote and not options.alone:
        data += _asymptotes(curves, signals, options)

    notes = attempts.notes()
    if options.log_y:  # a wiggle shows by its share of the decades
        logarithms = {one: replace(curve, y=np.log(np.maximum(curve.y, y_limits[0]))) for one, curve in curves.items()}
        caption = _caption(theory, options, logarithms, signals, math.log(y_limits[1] / y_limits[0]))
    else:
        caption = _caption(theory, options, curves, signals, y_limits[1] - y_limits[0])
    suspects = [one for one, curve in curves.items() if options.alone or _is_tall(curve)]
    if inflated := [one for one in suspects if attempts.of(near_pole, one, options.norm)]:
        caption = (
            f"The curve of {listed(inflated)} is large only because S(1,1,1), which divides it, is almost zero here."
        )
        notes.append(f"This is near a pole, not a resonance.{TRY_PEAK}")
    if not theory.mu_eff:
        notes.append(
            "A light field does not oscillate." if theory.nu_eff else "Oscillation begins above m² + ρ² = 9/4."
        )
    if options.log_y:
        notes.append("A log axis shows the size alone: each dip is a change of sign.")
    quantity = "S" if options.plain else "S/sqrt(kappa)"
    if options.alone:
        quantity = f"the squeezed oscillation of {quantity}"
    if options.log_y:
        quantity = f"the absolute value of {quantity}"
    if any(options.divisor(choice) > 1 for choice in curves):
        quantity += f" with {DIVIDED} over {DIVISOR}"
    settings: dict[str, object] = {
        **NORMS[options.norm].settings,
        "as_drawn": quantity,
        **settings_of(curves),
        **{f"pin{n}": pin for n, pin in enumerate(options.pins, 1)},
    }
    return Plot(
        "shapes",
        "The oscillation alone" if options.alone else "Shape of the bispectrum",
        caption,
        KAPPA,
        options.axis,
        (kappa[0], 1.0),
        y_limits,
        tuple(data) if options.log_y else (guide("", kappa[[0, -1]], [0, 0]), *data),
        tuple(marks),
        notes=tuple(notes),
        theory=theory,
        sketch="isosceles",
        settings=settings,
    )


def shape_plot(theory: Theory, options: ShapeOptions) -> Plot:
    matched = tuple(choice for choice, _ in options.table.matched(theory)) if options.table else ()
    return computed(options.norm, _shape_plot, theory, options, matched)


def pointed_plot(theory: Theory, options: ShapeOptions, pointed: bool) -> Plot:
    """The small plot beside a scan."""
    plot = shape_plot(theory, options)
    title = f"{'Pointer' if pointed else 'This theory'}: {described(theory)}"
    return replace(plot, name="pointed", title=title, sketch="", x=replace(plot.x, label="κ = k₃/k₁"))
