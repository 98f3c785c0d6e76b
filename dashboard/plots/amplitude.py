"""The right panel of the paper's figure: the signal's amplitude along a path through the theory."""

from dataclasses import replace

import numpy as np

from collider_core import DOMAIN, Theory
from dashboard.plots.parts.choices import Choice, settings_of
from dashboard.plots.parts.norms import NORMS, computed
from dashboard.plots.parts.paths import Path, amplitude_at, amplitude_axis, away_from_poles, label_poles, profiles
from dashboard.plots.parts.pins import Dots
from dashboard.plots.parts.spec import DASHED, DOTTED, MU, Plot, Trace, guide, limits
from dashboard.plots.parts.words import described, number
from dashboard.work.later import need

# The axis ends at the first of these beyond the current theory.
_ENDS = (8.0, 16.0, 30.0, DOMAIN.mu_eff[1])
# They hold Boltzmann's line up to μ_eff = 30.
_MIXING_LIMITS = 1e-44, 1e4


def path_through(theory: Theory, hold: str) -> Path:
    fixed = "rho" if hold == "rho" else "m2"
    start = Path(fixed, getattr(theory, fixed), theory.cs, 0).span()[0]
    end = next((end for end in _ENDS if end >= max(theory.mu_eff or 0, start + 3)), _ENDS[-1])
    return Path(fixed, getattr(theory, fixed), theory.cs, end)


def boltzmann_lines(end: float) -> list[Trace]:
    mu = np.linspace(0, end, 41)
    half = guide("e^{−πμ/2}", mu, np.exp(-np.pi * mu / 2), DASHED, r"$e^{-\pi\mu_{\mathrm{eff}}/2}$")
    full = guide("e^{−πμ}", mu, np.exp(-np.pi * mu), DOTTED, r"$e^{-\pi\mu_{\mathrm{eff}}}$")
    return [replace(half, weight=0.8, column="half_boltzmann"), replace(full, weight=0.8, column="boltzmann")]


def _amplitudes(
    theories: tuple[Theory, ...], choices: tuple[Choice, ...], norm: str, method: str = "auto"
) -> list[list[float]]:
    return [[amplitude_at(theory, choice, norm, method) for theory in theories] for choice in choices]


def amplitude_plot(theory: Theory, hold: str, choices: tuple[Choice, ...], norm: str, pins: tuple[Theory, ...]) -> Plot:
    path = path_through(theory, hold)
    found, marked = need(profiles, path, choices, norm), Dots(theory, pins)
    heights = computed(norm, _amplitudes, marked.theories, choices, norm)
    lines = [choice.trace(one.mu_eff, one.amplitude) for choice, one in found.items()]
    dots = [dot for line, values in zip(lines, heights, strict=True) for dot in marked.on(line, values)]
    references = boltzmann_lines(path.end)
    shown = [*(away_from_poles(one, path.end) for one in found.values()), *(dot.y for dot in dots), references[0].y]
    low, high = limits(shown, log=True)
    poles = label_poles([(mu, choice.color) for choice, one in found.items() for mu in one.poles], path.end)
    notes = poles.notes
    if not theory.mu_eff:
        notes.append("A light field has no amplitude, so there is no dot.")
    if choices and not any(np.isfinite(trace.y).any() for trace in lines):
        notes.append("At ρ = 0 there is no signal." if path.fixed == "rho" else f"There is no signal at {path}.")
    return Plot(
        "amplitude",
        f"Amplitude of the oscillation, at {path}",
        "The grey lines are Boltzmann's e^{−πμ} and half its slope; the dots are this theory, and a click moves it.",
        MU,
        amplitude_axis(norm),
        (0.0, path.end),
        (low / 10, high),
        (*poles.traces, *lines, *references, *dots, *marked.entries),
        (*poles.marks, *marked.numbers),
        notes=tuple(notes),
        subtitle=f"dots: {described(theory)}",
        settings=path.settings | NORMS[norm].settings | settings_of(choices) | marked.settings,
    )


def mixing_plot(path: Path, choices: tuple[Choice, ...], norm: str) -> Plot:
    """Every chosen interaction along the weak path (fixed ρ) or the strong one (fixed m²), on the same axes."""
    kind, found = "weak" if path.fixed == "rho" else "strong", need(profiles, path, choices, norm)
    poles = label_poles([(mu, choice.color) for choice, one in found.items() for mu in one.poles], path.end)
    lines = [choice.trace(one.mu_eff, one.amplitude) for choice, one in found.items()]
    return Plot(
        f"{kind}_mixing",
        f"{kind.capitalize()} mixing: {path}, fixed",
        "The grey lines are Boltzmann's e^{−πμ} and half its slope.",
        MU,
        amplitude_axis(norm),
        (0.0, path.end),
        _MIXING_LIMITS,
        (*lines, *boltzmann_lines(path.end), *poles.traces),
        tuple(poles.marks),
        notes=tuple(poles.notes),
        subtitle=f"c_s = {number(path.cs)}",
        settings=path.settings | NORMS[norm].settings | settings_of(choices),
    )
