"""The left panel of the paper's figure, with pinned references and an uploaded table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from collider_core import INTERACTIONS, Theory, collider_signal, shape
from dashboard.plots.attempt import Attempts
from dashboard.plots.spec import DOTTED, KAPPA, STYLES, Axis, Mark, Plot, Trace, guide, interaction_trace, limits
from dashboard.plots.words import described, number

# The paper divides π̇³ by five to fit the panel.
DIVIDED, DIVISOR = "pidot3", 5
_POINTS = 400
_POINTS_PER_PERIOD = 16
# Fainter oscillations are invisible at any κ in the domain, and need no extra points.
_FASTEST_VISIBLE = 25.0
_LARGEST_VALUE = 1e100
_NAME_LENGTH = 48


@dataclass(frozen=True)
class Overlay:
    """A user's table: its name, κ, and the values that it gives for some interactions."""

    name: str
    kappa: tuple[float, ...]
    columns: tuple[tuple[str, tuple[float, ...]], ...]

    @classmethod
    def of(cls, name: str, kappa: Sequence[float], columns: Mapping[str, Sequence[float]]) -> "Overlay":
        for values in columns.values():
            if len(values) != len(kappa) or np.isnan(values).all():
                raise ValueError("each κ needs one value of S")
            if np.nanmax(np.abs(values)) > _LARGEST_VALUE:
                raise ValueError(f"a value of S is above {_LARGEST_VALUE:g}, too large to draw")
        name = "".join(letter for letter in name if letter.isprintable())
        short = name if len(name) <= _NAME_LENGTH else name[: _NAME_LENGTH - 1] + "…"
        return cls(short, tuple(kappa), tuple((key, tuple(values)) for key, values in columns.items()))


@dataclass(frozen=True)
class ShapeOptions:
    interactions: tuple[str, ...]
    decades: int = 3
    plain: bool = False
    asymptote: bool = False
    divide: bool = True
    pins: tuple[Theory, ...] = ()
    overlay: Overlay | None = None

    def divisor(self, key: str) -> int:
        return DIVISOR if self.divide and key == DIVIDED else 1

    def drawn(self, key: str, kappa: np.ndarray, values: np.ndarray) -> np.ndarray:
        return values / self.divisor(key) / (1 if self.plain else np.sqrt(kappa))


def point_count(theories: tuple[Theory, ...], decades: int) -> int:
    frequency = min(max(theory.mu_eff or 0 for theory in theories), _FASTEST_VISIBLE)
    return max(_POINTS, math.ceil(_POINTS_PER_PERIOD * frequency * decades * math.log(10) / (2 * math.pi)))


def _curves(theory: Theory, options: ShapeOptions, kappa: np.ndarray, attempts: Attempts) -> dict[str, Trace]:
    traces = {}
    for key in options.interactions:
        suffix, column = (f" ÷ {DIVISOR}" if options.divisor(key) > 1 else ""), key
        values = attempts.of(key, shape, 1, 1, kappa)
        if values is None:
            values = attempts.of(key, shape, 1, 1, kappa, normalize=False)
            suffix, column = suffix + " (S·Δζ, not normalised)", f"{key}_not_normalized"
        if values is not None:
            trace = interaction_trace(key, kappa, options.drawn(key, kappa, values), suffix)
            traces[key] = replace(trace, column=f"{key}_as_drawn", more={column: values})
    return traces


def _asymptotes(curves: dict[str, Trace], options: ShapeOptions, attempts: Attempts) -> list[Trace]:
    traces = []
    for key, curve in curves.items():
        if signal := attempts.of(key, collider_signal):
            y = options.drawn(key, curve.x, signal.asymptote(curve.x))
            label = f"{curve.label}, asymptote"
            traces.append(
                Trace(label, curve.x, y, curve.color, (), 0.4, legend=False, column=f"{key}_asymptote_as_drawn")
            )
    return traces + ([guide("thin: squeezed asymptote", [], [], ())] if traces else [])


def _pinned(index: int, pin: Theory, options: ShapeOptions, kappa: np.ndarray, method: str) -> list[Trace]:
    traces = [
        replace(
            trace,
            label=f"{trace.label}, pin {index}",
            alpha=0.3,
            legend=False,
            column=f"pin{index}_{trace.column}",
            more={},
        )
        for trace in _curves(pin, options, kappa, Attempts(pin, method)).values()
    ]
    return [*traces, replace(guide(f"pin {index}: {described(pin)}", [], [], ()), alpha=0.45, weight=1)]


def _circles(overlay: Overlay, key: str, y: np.ndarray) -> Trace:
    label = f"{overlay.name} ({INTERACTIONS[key].label})"
    return Trace(
        label,
        np.array(overlay.kappa),
        y,
        STYLES[key][0],
        weight=1.0 if len(y) < 80 else 0.55,
        marker="circle",
        column=f"uploaded_{key}",
    )


def shape_plot(theory: Theory, options: ShapeOptions, method: str = "auto") -> Plot:
    kappa = np.logspace(-options.decades, 0, point_count((theory, *options.pins), options.decades))
    attempts = Attempts(theory, method)
    curves = _curves(theory, options, kappa, attempts)
    pins = [_pinned(index, pin, options, kappa, method) for index, pin in enumerate(options.pins, 1)]
    data = [trace for pin in pins for trace in pin[:-1]] + list(curves.values()) + [pin[-1] for pin in pins]
    shown = [trace.y for trace in data]
    if options.overlay:
        at = np.array(options.overlay.kappa)
        for key, values in options.overlay.columns:
            data.append(_circles(options.overlay, key, options.drawn(key, at, np.array(values))))
            shown.append(data[-1].y[at >= kappa[0]])
    if options.asymptote:
        data += _asymptotes(curves, options, attempts)
    # Each pin is numbered on the crest of its tallest curve.
    tallest = [max(pin[:-1], key=lambda trace: trace.y.max(), default=None) for pin in pins]
    marks = [
        Mark(min(max(trace.x[trace.y.argmax()], kappa[8]), kappa[-9]), trace.y.max(), str(index))
        for index, trace in enumerate(tallest, 1)
        if trace
    ]

    shown.append(np.array([1.12 * mark.y for mark in marks]))

    notes = attempts.notes()
    if not theory.rho:
        caption = "Without mixing the massive field leaves no trace, and nothing oscillates."
    elif theory.mu_eff:
        caption = "Squeeze the triangle (move left) and the shape oscillates in ln κ, at the frequency μ_eff."
    else:
        caption = "Squeeze the triangle (move left) and the shape follows a power of κ, not a wave."
        notes.append(
            "A light field does not oscillate" + (", and has no oscillating asymptote." if options.asymptote else ".")
        )
    if not options.interactions:
        notes.append("Choose an interaction in the sidebar.")
    y = Axis("S", "S", r"S(1,1,\kappa)") if options.plain else Axis("S", "S/√κ", r"S(1,1,\kappa)\,/\sqrt{\kappa}")
    settings: dict[str, object] = {
        "normalized": True,
        "as_drawn": ("S" if options.plain else "S/sqrt(kappa)") + (f" with {DIVIDED} over {DIVISOR}" * options.divide),
        **{f"pin{index}": pin for index, pin in enumerate(options.pins, 1)},
    }
    return Plot(
        "shapes",
        "Shape of the bispectrum",
        caption,
        KAPPA,
        y,
        (kappa[0], 1.0),
        limits(shown),
        (guide("", kappa[[0, -1]], [0, 0], ()), *data),
        tuple(marks),
        notes=tuple(notes),
        theory=theory,
        settings=settings,
    )


def residual_plot(theory: Theory, overlay: Overlay, method: str = "auto") -> Plot:
    kappa, attempts, traces = np.array(overlay.kappa), Attempts(theory, method), []
    for key, values in overlay.columns:
        if (ours := attempts.of(key, shape, 1, 1, kappa)) is not None:
            traces.append(_circles(overlay, key, np.array(values) - ours))
    largest = max((np.nanmax(np.abs(trace.y)) for trace in traces), default=None)
    x_limits = limits([kappa], log=True)[0], max(kappa.max(), 1) * 1.1
    return Plot(
        "residuals",
        "Residuals of the uploaded table",
        "The table's S minus ours" + ("." if largest is None else f": the largest difference is {number(largest, 2)}."),
        KAPPA,
        Axis("residual", "table − ours", r"S_{\mathrm{table}} - S"),
        x_limits,
        limits(trace.y for trace in traces),
        (guide("", x_limits, [0, 0], DOTTED), *traces),
        notes=tuple(attempts.notes()),
        theory=theory,
        settings={"values": "the uploaded S minus the normalized shape", "file": overlay.name},
    )
