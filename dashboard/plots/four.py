"""The trispectrum at equal sides: against one diagonal, and over both."""

import math
from dataclasses import dataclass, replace

import numpy as np

from collider_core import (
    AccuracyError,
    NormalizationError,
    Theory,
    collapsed_constant,
    collapsed_signal,
    tnl,
    trispectrum,
)
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.maps import centred, zero_contour
from dashboard.plots.parts.pins import pinned
from dashboard.plots.parts.spec import DASHED, INK, Axis, Mark, Plot, Trace, guide, limits, swings
from dashboard.plots.parts.words import TRY_ALONE, described, number, without_oscillation
from dashboard.plots.shapes import VISIBLE
from dashboard.work.later import need

# The other diagonal along the curve. With it, s = 1 is the regular configuration.
_T = 1.0
_POINTS, _MOST_POINTS, _POINTS_PER_PERIOD = 200, 3000, 14
_CELLS = 100
# A regular value this many times below T beside it counts as near a pole.
_NEAR_POLE = 10


@dataclass(frozen=True)
class CollapsedOptions:
    choice: Choice
    normalize: bool
    decades: int
    alone: bool
    pins: tuple[Theory, ...]


def _axis(normalize: bool, name: str = "T", latex: str = "T", log: bool = False) -> Axis:
    if normalize:
        return Axis("T", name, latex + r"\,/\,t_{\mathrm{NL}}", log, f"{name}  (over its regular value t_NL)")
    return Axis("T_not_normalized", name, latex + r"\,\Delta_\zeta^2", log, f"{name}  (not normalised, times Δζ²)")


def _usable(theory: Theory, choice: Choice, normalize: bool) -> tuple[bool, tuple[str, ...]]:
    """Whether to normalise, and if that was asked for in vain, why."""
    try:
        trispectrum(theory, choice.spec, 1, 1, 1, 1, 1, 1, normalize)
    except (NormalizationError, AccuracyError):
        if not normalize:
            raise
        return False, ("t_NL is zero or nearly so here, and T is shown without normalising.",)
    return normalize, ()


def _settings(choice: Choice, normalize: bool) -> dict[str, object]:
    values = "T over its value at k1 = k2 = k3 = k4 = s = t" if normalize else "T Delta_zeta^2"
    return {
        "interaction": choice.key,
        **choice.settings,
        "normalized": normalize,
        "values": f"{values}, where <zeta^4> = (2 pi)^9 delta Delta_zeta^6 T/(k1 k2 k3 k4)^(9/4)",
        "sides": 1,
    }


def _curve(theory: Theory, options: CollapsedOptions, s: np.ndarray) -> np.ndarray:
    spec, normalize = options.choice.spec, options.normalize
    if not options.alone:
        return np.asarray(trispectrum(theory, spec, 1, 1, 1, 1, s, _T, normalize))
    return np.asarray(collapsed_signal(theory, spec, normalize).asymptote(s)) if theory.mu_eff else np.nan * s


def _caption(theory: Theory, options: CollapsedOptions, values: np.ndarray, amplitude: float, height: float) -> str:
    if not theory.mu_eff:
        return f"{without_oscillation(theory, 'T', 's', options.decades)} as that diagonal collapses (move left)."
    if not amplitude:
        return f"Here {options.choice} exchanges no massive particle, so nothing oscillates."
    size = f"**{number(amplitude, 2)}** ({'over t_NL' if options.normalize else 'not normalised, times Δζ²'})"
    if options.alone:
        return f"Without its constant, the collapsed limit's oscillation has the amplitude {size}."
    if swings(values, VISIBLE * height) >= 2:
        twice = f"twice the particle's frequency, 2μ_eff = **{number(2 * theory.mu_eff)}**"
        return f"As the diagonal s collapses (move left), T oscillates at {twice}."
    if (period := math.pi / theory.mu_eff / math.log(10)) > options.decades / 1.5:
        return f"One period of the oscillation spans **{number(period, 2)} decades** of s, too slow to follow here."
    return f"With the amplitude {size}, the oscillation at 2μ_eff is too faint to see{TRY_ALONE}."


def _collapsed_plot(theory: Theory, options: CollapsedOptions) -> Plot:
    normalize, notes = _usable(theory, options.choice, options.normalize)
    options, choice = replace(options, normalize=normalize), options.choice
    periods = max(one.mu_eff or 0 for one in (theory, *options.pins)) * options.decades * math.log(10) / math.pi
    s = np.logspace(-options.decades, 0, min(max(_POINTS, math.ceil(_POINTS_PER_PERIOD * periods)), _MOST_POINTS))
    values = _curve(theory, options, s)
    # A light field's T grows through many decades.
    log = not theory.mu_eff and not options.alone and bool(np.abs(values).max() > 100 * abs(values[-1]))
    name = latex = "|T|" if log else "T"
    if options.alone:
        name, latex = "Oscillation of T", r"T_{\mathrm{osc}}"
    axis = _axis(normalize, name, latex, log)

    def line(y: np.ndarray) -> Trace:
        more = {f"{axis.column}_oscillation" if options.alone else axis.column: y}
        return replace(choice.trace(s, np.abs(y) if log else y), dash=(), column="as_drawn", more=more)

    traces, marks, amplitude = list[Trace](), list[Mark](), 0.0
    for n, pin in enumerate(options.pins, 1):
        try:
            own, numbered = pinned(n, described(pin, beside=theory), [line(_curve(pin, options, s))])
        except (NormalizationError, AccuracyError):
            notes += (f"Pin {n} cannot be drawn here.",)
        else:
            traces, marks = traces + own, marks + numbered
    traces.append(line(values))
    if theory.mu_eff:
        signal = collapsed_signal(theory, choice.spec, normalize)
        amplitude = signal.amplitude
        if not options.alone:
            limit = np.asarray(signal.asymptote(s, collapsed_constant(theory, choice.spec, _T, normalize)))
            traces.append(Trace("asymptote", s, limit, INK, DASHED, 0.5, column="asymptote"))
    y_limits = limits((trace.y for trace in traces), log, zero=False)
    if normalize and not options.alone and np.abs(values[s > 0.3]).max() > _NEAR_POLE:
        notes += ("This is near a pole, not a resonance: t_NL, which divides T, is almost zero.",)
    return Plot(
        "collapsed",
        f"Collapsing a diagonal, for {choice.formula}",
        _caption(theory, options, values, amplitude, y_limits[1] - y_limits[0]),
        Axis("s", "s", r"s/k\quad(t = k)", True, "← collapsed   Diagonal s, over a side"),
        axis,
        (s[0], 1.0),
        y_limits,
        tuple(traces) if log else (guide("", s[[0, -1]], [0, 0]), *traces),
        tuple(marks),
        notes=notes,
        theory=theory,
        sketch="collapsing",
        settings=_settings(choice, normalize) | {"t": _T} | {f"pin{n}": pin for n, pin in enumerate(options.pins, 1)},
    )


def collapsed_plot(theory: Theory, options: CollapsedOptions) -> Plot:
    return need(_collapsed_plot, theory, options)


def _quadrilaterals_plot(theory: Theory, choice: Choice, normalize: bool) -> Plot:
    normalize, notes = _usable(theory, choice, normalize)
    centres = 2 * (np.arange(_CELLS) + 0.5) / _CELLS  # none lies on the rim, where an exchange has no limit
    s, t = np.meshgrid(centres, centres)
    inside, values = s**2 + t**2 < 4, np.full(s.shape, np.nan)
    values[inside] = trispectrum(theory, choice.spec, 1, 1, 1, 1, s[inside], t[inside], normalize)
    angle, zero = np.linspace(0, np.pi / 2, 60), zero_contour(centres, centres, values)
    return Plot(
        "quadrilaterals",
        f"All equal-sided quadrilaterals, for {choice.formula}",
        "Each point is a quadrilateral with sides of 1; those on the rim are flat.",
        Axis("s", "s", "s/k", label="Diagonal s"),
        Axis("t", "t", "t/k", label="Diagonal t"),
        (0.0, 2.04),
        (0.0, 2.04),
        (
            Trace("", 2 * np.cos(angle), 2 * np.sin(angle), weight=0.5, legend=False),
            Trace("T = 0", *zero, INK, DASHED, 0.7, legend=bool(len(zero[0]))),
            Trace("regular", np.ones(1), np.ones(1), marker="dot"),
        ),
        (Mark(1.45, 1.45, "flat", "left"),),
        centred(_axis(normalize), centres, centres, values),
        notes=notes,
        theory=theory,
        sketch="quadrilateral",
        settings=_settings(choice, normalize),
    )


def quadrilaterals_plot(theory: Theory, choice: Choice, normalize: bool) -> Plot:
    return need(_quadrilaterals_plot, theory, choice, normalize)


def _regular_values(theory: Theory, choice: Choice) -> dict[Choice, float]:
    return {one: tnl(theory, one.spec) for one in (choice, Choice("symmetry"))}


def regular_values(theory: Theory, choice: Choice) -> dict[Choice, float]:
    """t_NL of the interaction, and the one that symmetry guarantees."""
    return need(_regular_values, theory, choice)
