"""Why strong mixing is louder: a weakly and a strongly mixed path, and the gap between them."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from collider_core import DOMAIN, OPERATORS, AccuracyError, Theory, shape
from dashboard.plots.parts.attempt import Attempts
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import NORMS, computed, near_pole
from dashboard.plots.parts.paths import (
    AmplitudeProfile,
    Path,
    amplitude_at,
    amplitude_axis,
    away_from_poles,
    label_poles,
    profiles,
)
from dashboard.plots.parts.spec import INK, MU, MUTED, Mark, Plot, Trace, limits
from dashboard.plots.parts.words import described, number, strongly_mixed
from dashboard.work.later import need

# The amplitudes' axis ends at the first of these that leaves room to the right of the theory.
_ENDS = (8.0, 16.0, 28.0, DOMAIN.mu_eff[1])
_ROOM = 1.25
# The strong path for a theory that is not strongly mixed itself: the paper's.
_PAPER_M2 = 1.25
# Amplitudes within this factor are "about the same".
_ALIKE = 1.15
# A pole bends a curve within this much of its μ_eff: further from σ³'s, the weak path is back below the strong one.
_POLES_REACH = 0.8
_TRIANGLES = np.geomspace(0.1, 1, 8)
# Two shapes whose cosine is below minus this are one shape with opposite signs.
_ALIGNED = 0.9


@dataclass(frozen=True)
class Contrast:
    """A theory beside a weakly and a strongly mixed path. If it is strongly mixed, it lies on the second."""

    theory: Theory
    weak_rho: float

    def paths(self, end: float) -> tuple[Path, Path]:
        m2 = self.theory.m2 if strongly_mixed(self.theory) else _PAPER_M2
        return Path("rho", self.weak_rho, self.theory.cs, end), Path("m2", m2, self.theory.cs, end)

    @property
    def end(self) -> float:
        reach = max(_ROOM * (self.theory.mu_eff or 0), self.paths(0)[1].span()[0] + 3)
        return next((end for end in _ENDS if end >= reach), _ENDS[-1])

    @property
    def counterpart(self) -> Theory | None:
        """The theory of the same frequency in the other regime."""
        weak, strong = self.paths(0)
        with suppress(ValueError):
            return (
                (weak if strongly_mixed(self.theory) else strong).at(self.theory.mu_eff) if self.theory.mu_eff else None
            )
        return None


class Gap(NamedTuple):
    """The amplitudes of a theory and of its counterpart, NaN where there is none.

    `near_pole` says that normalising inflates one of them. `raw` is then their ratio without normalising.
    """

    ours: float
    other: float
    near_pole: bool
    raw: float = math.nan


def _inflated(theory: Theory, choice: Choice, norm: str, method: str) -> bool:
    """Whether what divides this theory's amplitude passes through zero at a nearby frequency."""
    if norm == "none" or not theory.mu_eff:
        return False
    fixed = "m2" if strongly_mixed(theory) else "rho"
    path = Path(fixed, getattr(theory, fixed), theory.cs, DOMAIN.mu_eff[1])
    frequencies = np.clip(theory.mu_eff + _POLES_REACH * np.linspace(-1, 1, 5), *path.span())
    try:
        shapes = [shape(path.at(mu), choice.spec, 1, 1, _TRIANGLES, normalize=False) for mu in frequencies.tolist()]
    except (ValueError, AccuracyError):
        return bool(Attempts(theory, method).of(near_pole, choice, norm))
    if norm == "peak":  # it is small only where the whole shape turns over
        return any(
            one @ other < -_ALIGNED * np.linalg.norm(one) * np.linalg.norm(other)
            for one, other in combinations(shapes, 2)
        )
    return {-1, 1} <= {np.sign(values[-1]) for values in shapes} or bool(
        Attempts(theory, method).of(near_pole, choice, norm)
    )


def gap(contrast: Contrast, choice: Choice, norm: str, method: str = "auto") -> Gap:
    theories = [theory for theory in (contrast.theory, contrast.counterpart) if theory]
    ours, other, *_ = *(amplitude_at(theory, choice, norm, method) for theory in theories), math.nan
    if not any(_inflated(theory, choice, norm, method) for theory in theories):
        return Gap(ours, other, False)
    plain = gap(contrast, choice, "none", method)
    return Gap(ours, other, True, plain.ours / plain.other)


def times(ratio: float) -> str:
    """A ratio of amplitudes in words."""
    size = max(ratio, 1 / ratio)
    return "about as loud" if size < _ALIKE else f"{number(size, 2)} times {'louder' if ratio > 1 else 'fainter'}"


def _verdict(contrast: Contrast, choice: Choice, norm: str, found: Gap, wins: bool) -> tuple[str, str]:
    """The caption, and the bracket's label: strong over weak, at one frequency and for one interaction.

    `wins` says whether strong mixing is the louder at the end of the paths.
    """
    theory, (weak, strong) = contrast.theory, contrast.paths(0)
    if not theory.mu_eff:
        return "This theory's field does not oscillate, so it has no place on these two paths.", ""
    if math.isnan(found.ours):
        return f"This theory has no signal of {choice} to compare with the two paths.", ""
    if math.isnan(found.other):
        return f"At μ_eff = {number(theory.mu_eff)} the other path has no signal of {choice} to compare with.", ""
    ratio = found.raw if found.near_pole else found.ours / found.other
    ratio = ratio if strongly_mixed(theory) else 1 / ratio
    words = times(ratio)
    opening = "Not normalised" if norm == "none" else NORMS[norm].words.replace("with", "With")
    if found.near_pole:
        opening = "A pole distorts the normalised curves here. Not normalised"
    ending = "; the halved exponent wins at higher μ_eff." if wins and ratio < _ALIKE else "."
    if strongly_mixed(theory):
        than = "as" if words.startswith("about") else "than"
        caption = f"the signal of {choice} is **{words}** in this strongly mixed theory {than} at weak mixing ({weak})"
        caption += f" and the same μ_eff = {number(theory.mu_eff)}"
    else:
        caption = f"strong mixing ({strong}) would make this weakly mixed theory's signal of {choice} **{words}**"
        caption += " at the same frequency"
        words = f"strong mixing:\n{words}"
    return f"{opening}, {caption}{ending}", "" if found.near_pole else words


def path_traces(choice: Choice, weak: tuple[np.ndarray, ...], strong: tuple[np.ndarray, ...]) -> list[Trace]:
    return [
        Trace(f"{choice}, weak", weak[0], weak[1], MUTED, (), 1.1, legend=False, column=f"{choice.key}_weak"),
        Trace(
            f"{choice}, strong",
            strong[0],
            strong[1],
            choice.color,
            (),
            1.4,
            legend=False,
            column=f"{choice.key}_strong",
        ),
    ]


def path_legend(choice: Choice, paths: tuple[Path, Path]) -> list[Trace]:
    nothing = np.empty(0)
    return [
        Trace(f"strong mixing, {paths[1]}", nothing, nothing, choice.color, weight=1.4, group="strong"),
        Trace(f"weak mixing, {paths[0]}", nothing, nothing, MUTED, weight=1.1, group="weak"),
    ]


def _between(weak: AmplitudeProfile, strong: AmplitudeProfile, ink: str) -> list[Trace]:
    """The area between the paths, beyond their last pole."""
    kept = [np.isfinite(one.amplitude) for one in (weak, strong)]
    if not (kept[0].any() and kept[1].any()):
        return []
    start = max(strong.mu_eff[kept[1]][0], *(pole + 0.5 for pole in (*weak.poles, *strong.poles)), 0)
    mu = strong.mu_eff[kept[1] & (strong.mu_eff >= start)]
    lower, upper = (
        np.exp(np.interp(mu, one.mu_eff[finite], np.log(one.amplitude[finite])))
        for one, finite in zip((weak, strong), kept, strict=True)
    )
    return [
        Trace("", np.append(mu, mu[::-1]), np.append(upper, lower[::-1]), ink, alpha=0.09, marker="area", legend=False)
    ]


def path_settings(paths: tuple[Path, Path], choice: Choice) -> dict[str, object]:
    return {"cs": paths[0].cs, "weak": f"rho = {paths[0].value}", "strong": f"m2 = {paths[1].value}", **choice.settings}


def path_subtitle(paths: tuple[Path, Path], choice: Choice) -> str:
    return f"{choice.formula}; weak: {paths[0]}; strong: {paths[1]}; c_s = {number(paths[0].cs)}"


def _bracket_label(mu_eff: float, low: float, high: float, words: str, end: float) -> Mark:
    """Both paths fall to the right. So there is room in a wide gap, above them on the right and below on the left."""
    if mu_eff > 0.6 * end:
        return Mark(mu_eff, low, words, "right", "top", bold=True)
    if math.log10(high) - math.log10(low) > end / 3 and len(words) < 22:
        return Mark(mu_eff, high**0.3 * low**0.7, words, "left", "middle", bold=True)
    return Mark(mu_eff, high, words, "left", "bottom", bold=True)


def gap_plot(contrast: Contrast, choice: Choice, norm: str) -> Plot:
    theory, end = contrast.theory, contrast.end
    paths = contrast.paths(end)
    weak, strong = (need(profiles, path, (choice,), norm)[choice] for path in paths)
    found = computed(norm, gap, contrast, choice, norm)
    wins = bool(len(weak.amplitude) and len(strong.amplitude) and strong.amplitude[-1] > _ALIKE * weak.amplitude[-1])
    caption, bracket = _verdict(contrast, choice, norm, found, wins)
    labels = label_poles([*((mu, MUTED) for mu in weak.poles), *((mu, choice.color) for mu in strong.poles)], end)
    traces = [*_between(weak, strong, choice.color), *labels.traces, *path_traces(choice, weak[:2], strong[:2])]
    marks, notes = labels.marks, labels.notes
    if theory.mu_eff and not math.isnan(found.ours):
        mu = theory.mu_eff
        if bracket:
            traces.append(
                Trace("", np.array([mu, mu]), np.array(found[:2]), marker="bracket", weight=0.8, legend=False)
            )
            marks.append(_bracket_label(mu, min(found[:2]), max(found[:2]), bracket, end))
        dot = Trace("this theory", np.array([mu]), np.array([found.ours]), INK, weight=1.4, marker="dot")
        traces += [*path_legend(choice, paths), replace(dot, column="this_theory")]
    else:
        traces += path_legend(choice, paths)
    if found.near_pole:
        notes.append("Near it the two curves cannot be compared." if notes else "The shape is close to zero here.")
    raw = norm == "none" or found.near_pole
    if "**" in caption and (raw or (choice.key in OPERATORS and not OPERATORS[choice.key].rho_power)):
        notes.append("At weak mixing this A also grows as a power of ρ, so the gap depends on the weak path's ρ.")
    shown = [away_from_poles(weak, end), away_from_poles(strong, end), np.array(found[:2])]
    return Plot(
        "boltzmann",
        f"Amplitude for {choice.formula}, at weak and strong mixing",
        caption,
        MU,
        amplitude_axis(norm),
        (0.0, end),
        limits(shown, log=True),
        tuple(traces),
        tuple(marks),
        notes=tuple(notes),
        subtitle=f"dot: {described(theory)}",
        settings=path_settings(paths, choice) | NORMS[norm].settings | {"this_theory": theory},
    )


def gaps(contrast: Contrast, choices: tuple[Choice, ...], norm: str) -> tuple[Contrast, str, dict[Choice, Gap]]:
    return contrast, norm, {choice: gap(contrast, choice, norm) for choice in choices}
