"""The right panel of the paper's figure: the signal's amplitude along a path through the theories."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from collider_core import DOMAIN, INTERACTIONS, AccuracyError, Suppression, Theory, collider_signal
from dashboard.plots.spec import DASHED, DOTTED, MU, PARAMETER_AXES, Axis, Plot, Trace, guide, interaction_trace, limits
from dashboard.plots.words import described, number

AMPLITUDE = Axis("amplitude", "A", r"\mathcal{A}", log=True)

_POINTS = 90
# The axis ends at the first of these beyond the current theory.
_ENDS = (8.0, 16.0, 30.0, DOMAIN.mu_eff[1])
# A diverges as μ_eff → 0, and one of its factors vanishes as ρ → 0, so a path starts a little way in.
_MARGIN = 0.05


@dataclass(frozen=True)
class Path:
    """The theories with `fixed` ("m2" or "rho") at `value`, for μ_eff up to `end`."""

    fixed: str
    value: float
    cs: float
    end: float

    def at(self, mu_eff: float) -> Theory:
        return Theory(mu_eff=mu_eff, cs=self.cs, **{self.fixed: self.value})

    def span(self) -> tuple[float, float]:
        """The part of 0 < μ_eff ≤ `end` that is in the domain; empty if its ends are reversed."""
        if self.fixed == "rho":
            return _MARGIN, self.end
        low, high = (math.sqrt(max(self.value + rho**2 - 2.25, 0)) for rho in DOMAIN.rho)
        return low + _MARGIN, min(high * (1 - 1e-9), self.end)

    def measure(self, compute: Callable[[Theory, str], Any], points: int) -> Iterator[tuple[float, str, Any]]:
        """(μ_eff, interaction, result) along the path, with None where there is no result."""
        low, high = self.span()
        # Points crowd at small μ_eff, where the curves have their poles.
        for mu_eff in low + (high - low) * np.linspace(0, 1, points if low < high else 0) ** 1.6:
            theory = self.at(min(mu_eff, high))
            for key in INTERACTIONS:
                result = None
                with suppress(ValueError, AccuracyError):
                    result = compute(theory, key)
                yield mu_eff, key, result

    def __str__(self) -> str:
        return f"{PARAMETER_AXES[self.fixed].text} = {number(self.value)}"

    @property
    def settings(self) -> dict[str, object]:
        return {self.fixed: self.value, "cs": self.cs, "path": f"mu_eff varies at fixed {self.fixed}"}


def path_through(theory: Theory, hold: str) -> Path:
    fixed = "rho" if hold == "rho" else "m2"
    start = Path(fixed, getattr(theory, fixed), theory.cs, 0).span()[0]
    end = next((end for end in _ENDS if end > max((theory.mu_eff or 0) * 1.02, start + 3)), _ENDS[-1])
    return Path(fixed, getattr(theory, fixed), theory.cs, end)


def amplitudes(path: Path) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """μ_eff and each interaction's A. It is NaN where there is none, or it is zero."""
    found = list(path.measure(collider_signal, _POINTS))
    values = np.array([(signal and signal.amplitude) or np.nan for *_, signal in found]).reshape(-1, len(INTERACTIONS))
    return np.array([mu for mu, *_ in found[:: len(INTERACTIONS)]]), dict(zip(INTERACTIONS, values.T, strict=True))


def boltzmann_lines(end: float) -> list[Trace]:
    # A = 1 has an enhancement of 1/e^{−πμ} and a prefactor of 1/e^{−πμ/2}.
    units = [Suppression(mu_eff, 1.0, 0.0) for mu_eff in np.linspace(0, end, 41)]
    mu = [unit.mu_eff for unit in units]
    half = guide(
        "e^{−πμ/2}",
        mu,
        [1 / unit.prefactor for unit in units],
        DASHED,
        r"$e^{-\pi\mu_{\mathrm{eff}}/2}$",
    )
    full = guide("e^{−πμ}", mu, [1 / unit.enhancement for unit in units], DOTTED, r"$e^{-\pi\mu_{\mathrm{eff}}}$")
    return [replace(half, weight=0.8, column="half_boltzmann"), replace(full, weight=0.8, column="boltzmann")]


def quick_amplitudes(theory: Theory, keys: tuple[str, ...]) -> dict[str, float]:
    """The non-zero amplitudes that the lattice can give at once. Only the readouts wait for the series."""
    found = {}
    for key in keys:
        with suppress(ValueError, AccuracyError):
            if amplitude := collider_signal(theory, key, method="lattice").amplitude:
                found[key] = amplitude
    return found


def _markers(theory: Theory, keys: tuple[str, ...], name: str, **style: Any) -> list[Trace]:
    traces = []
    for key, amplitude in quick_amplitudes(theory, keys).items():
        trace = interaction_trace(key, np.array([theory.mu_eff]), np.array([amplitude]), f", {name}")
        traces.append(replace(trace, legend=False, column=f"{key}_{name.replace(' ', '_')}", **style))
    return traces


def amplitude_plot(
    curves: tuple[np.ndarray, dict[str, np.ndarray]],
    path: Path,
    theory: Theory,
    keys: tuple[str, ...],
    pins: tuple[Theory, ...],
) -> Plot:
    mu, values = curves
    lines = [interaction_trace(key, mu, values[key]) for key in keys]
    now = _markers(theory, keys, "this theory", marker="dot")
    pinned = [one for n, pin in enumerate(pins, 1) for one in _markers(pin, keys, f"pin {n}", marker="dot", alpha=0.3)]
    references = boltzmann_lines(path.end)
    low, high = limits([trace.y for trace in (*lines, *now, references[0])], log=True)
    # A pole is let off the top, so that it does not flatten the rest.
    tall = [np.nanpercentile(trace.y, 92) for trace in (*lines, *now) if np.isfinite(trace.y).any()]
    y_limits = low / 10, min(high, 10 * limits([np.array([1.0, *tall])], log=True)[1])

    notes = []
    if not theory.mu_eff:
        notes.append("A light field has no amplitude, so there is no marker. Click to make it heavy.")
    if keys and not any(np.isfinite(trace.y).any() for trace in lines):
        notes.append(
            "At ρ = 0 there is no signal." if path.fixed == "rho" else f"No heavy field is in reach at {path}."
        )
    return Plot(
        "amplitude",
        f"Amplitude of the oscillation, at {path}",
        "Compare the slopes with Boltzmann's e^{−πμ} and with half of it; "
        "the dots are this theory, and a click moves it.",
        MU,
        AMPLITUDE,
        (0.0, path.end),
        y_limits,
        (*lines, *references, *pinned, *now),
        notes=tuple(notes),
        subtitle=f"dots: {described(theory)}",
        settings=path.settings | {"this_theory": theory} | {f"pin_{n}": pin for n, pin in enumerate(pins, 1)},
    )
