"""Paths through the theories along which μ_eff grows, with the signal's amplitude and its poles on them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from collider_core import DOMAIN, AccuracyError, Theory, shape
from dashboard.plots.parts.attempt import Attempts
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import NORMS, scaled_signal
from dashboard.plots.parts.spec import BEYOND, DOTTED, PARAMETER_AXES, Axis, Mark, Trace, guide
from dashboard.plots.parts.words import listed, number

_POINTS = 90
# Finding a shape's peak costs several times what its signal does.
_POINTS_BY_PEAK = 45
# A diverges as μ_eff → 0, and one of its factors vanishes as ρ → 0, so a path starts a little way in.
_MARGIN = 0.05
# Points added on each side of a pole, as shares of the path, so that its spike is always drawn alike.
_BESIDE_POLE = np.array([1e-4, 1e-3, 4e-3])
# Poles closer than this share of the axis have one label.
_CROWDED = 0.08
# A line on a log axis may stray by this share between its points. Steps where it does are halved, this often at most.
_STRAY, _HALVINGS = 0.02, 4

# A path is walked for each interaction, and again for its poles.
_theory = lru_cache(maxsize=1024)(Theory)


@dataclass(frozen=True)
class Path:
    """The theories with `fixed` ("m2" or "rho") at `value`, for μ_eff up to `end`."""

    fixed: str
    value: float
    cs: float
    end: float

    def at(self, mu_eff: float) -> Theory:
        return _theory(mu_eff=mu_eff, cs=self.cs, **{self.fixed: self.value})

    def span(self) -> tuple[float, float]:
        """The part of 0 < μ_eff ≤ `end` that is in the domain; empty if its ends are reversed."""
        if self.fixed == "rho":
            return _MARGIN, self.end
        low, high = (math.sqrt(max(self.value + rho**2 - 2.25, 0)) for rho in DOMAIN.rho)
        return low + _MARGIN, min(high * (1 - 1e-9), self.end)

    def frequencies(self, points: int) -> np.ndarray:
        """Values of μ_eff. They crowd at the start, where the curves have their poles."""
        low, high = self.span()
        return np.minimum(low + (high - low) * np.linspace(0, 1, points if low < high else 0) ** 1.6, high)

    def __str__(self) -> str:
        return f"{PARAMETER_AXES[self.fixed].text} = {number(self.value)}"

    @property
    def settings(self) -> dict[str, object]:
        return {self.fixed: self.value, "cs": self.cs, "path": f"mu_eff varies at fixed {self.fixed}"}


class AmplitudeProfile(NamedTuple):
    """A along a path. It is NaN where there is none or it is zero, and at each of the `poles`."""

    mu_eff: np.ndarray
    amplitude: np.ndarray
    poles: tuple[float, ...]


def amplitude_axis(norm: str) -> Axis:
    return NORMS[norm].axis("amplitude", "A", r"\mathcal{A}", log=True, name="Amplitude A")


def amplitude_at(theory: Theory, choice: Choice, norm: str, method: str = "auto") -> float:
    """A, or NaN where there is none or it is zero."""
    signal = Attempts(theory, method).of(scaled_signal, choice, norm)
    return (signal and signal.amplitude) or math.nan


def poles(path: Path, choice: Choice, frequencies: np.ndarray) -> tuple[float, ...]:
    """The μ_eff at which S(1,1,1) changes sign."""

    def equilateral(mu_eff: float) -> float:
        with suppress(AccuracyError):
            return float(shape(path.at(mu_eff), choice.spec, 1, 1, 1, normalize=False))
        return 0.0

    signs = [(mu_eff, np.sign(equilateral(mu_eff))) for mu_eff in frequencies]
    return tuple(brentq(equilateral, a, b, xtol=1e-6) for (a, one), (b, other) in pairwise(signs) if one * other < 0)


def followed(heights: Callable[[float], Sequence[float]], mu_eff: np.ndarray) -> np.ndarray:
    """`mu_eff`, with more points where any of the curves `heights` bends on a log axis. That function must cache."""
    for _ in range(_HALVINGS if len(mu_eff) > 2 else 0):
        logs, steps = np.log([heights(mu) for mu in mu_eff]).T, np.diff(mu_eff)
        curvature = np.nan_to_num(np.abs(np.diff(np.diff(logs) / steps))).max(0) / (steps[1:] + steps[:-1])
        at_ends = np.pad(curvature, 1)
        bent = np.maximum(at_ends[1:], at_ends[:-1]) * steps**2 / 4 > _STRAY
        if not bent.any():
            break
        mu_eff = np.union1d(mu_eff, (mu_eff[1:] - steps / 2)[bent])
    return mu_eff


def around_poles(path: Path, mu_eff: np.ndarray, zeros: Sequence[float]) -> np.ndarray:
    """`mu_eff` with the poles `zeros`, and points close on each side of them."""
    (low, high), beside = path.span(), np.add.outer(zeros, path.end * np.append(_BESIDE_POLE, -_BESIDE_POLE)).ravel()
    return np.unique([*mu_eff, *zeros, *beside[(beside > low) & (beside < high)]])


def profiles(path: Path, choices: tuple[Choice, ...], norm: str) -> dict[Choice, AmplitudeProfile]:
    return {choice: _profile(path, choice, norm) for choice in choices}


def _profile(path: Path, choice: Choice, norm: str) -> AmplitudeProfile:
    amplitude = cache(lambda mu: amplitude_at(path.at(mu), choice, norm))
    mu_eff = path.frequencies(_POINTS_BY_PEAK if norm == "peak" else _POINTS)
    zeros = poles(path, choice, mu_eff) if norm == "equilateral" else ()
    mu_eff = around_poles(path, mu_eff, zeros) if zeros else followed(lambda mu: [amplitude(mu)], mu_eff)
    return AmplitudeProfile(mu_eff, np.array([math.nan if mu in zeros else amplitude(mu) for mu in mu_eff]), zeros)


def away_from_poles(profile: AmplitudeProfile, end: float) -> np.ndarray:
    """The heights that an axis should hold. A pole is let off the edge, so that it does not flatten the rest."""
    distance = np.abs(np.subtract.outer(profile.mu_eff, profile.poles)).min(axis=1, initial=end)
    return profile.amplitude[distance > 2 * _BESIDE_POLE[-1] * end]


class PoleLabels(NamedTuple):
    traces: list[Trace]
    marks: list[Mark]
    notes: list[str]


def label_poles(found: list[tuple[float, str]], end: float) -> PoleLabels:
    """A dotted line and a word at each (μ_eff, colour), and one note that says what they are."""
    traces, marks = [], list[Mark]()
    for mu_eff, ink in sorted(found):
        traces.append(replace(guide("", [mu_eff, mu_eff], [1 / BEYOND, BEYOND], DOTTED), color=ink))
        if not marks or mu_eff - marks[-1].x > _CROWDED * end:
            marks.append(Mark(mu_eff, BEYOND, "pole", "left", "top", ink))
    where = listed(dict.fromkeys(number(mu_eff, 2) for mu_eff, _ in sorted(found))) if found else ""
    words = f"A pole is no resonance. S(1,1,1), which divides A, crosses zero at μ_eff = {where}."
    return PoleLabels(traces, marks, [words] if found else [])
