"""Why strong mixing is louder: a weakly and a strongly mixed path, the gap between them, and their exponents."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from collider_core import DOMAIN, INTERACTIONS, OPERATORS, AccuracyError, Suppression, Theory, suppression
from dashboard.plots.attempt import Attempts
from dashboard.plots.choices import Choice
from dashboard.plots.later import need, quickly
from dashboard.plots.norms import NORMS, near_pole
from dashboard.plots.paths import (
    Path,
    Profile,
    amplitude_at,
    amplitude_axis,
    away_from_poles,
    label_poles,
    poles,
    profiles,
)
from dashboard.plots.spec import DASHED, DOTTED, INK, MU, MUTED, Axis, Mark, Plot, Trace, guide, limits
from dashboard.plots.words import TRY_PEAK, described, number, strongly_mixed

# The exponents are followed this far, where they have all but reached their limits, and from above most poles.
EXPONENT_SPAN = 3.0, 30.0
_EXPONENT_POINTS = 60
# The amplitudes' axis ends at the first of these that leaves room to the right of the theory.
_ENDS = (8.0, 16.0, 28.0, DOMAIN.mu_eff[1])
_ROOM = 1.25
# The strong path for a theory that is not strongly mixed itself: the paper's.
_PAPER_M2 = 1.25
# Amplitudes within this factor are "about the same".
_ALIKE = 1.15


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
    """The amplitudes of a theory and of its counterpart, NaN where there is none."""

    ours: float
    other: float
    near_pole: bool


def gap(contrast: Contrast, choice: Choice, norm: str, method: str = "auto") -> Gap:
    theories = [theory for theory in (contrast.theory, contrast.counterpart) if theory]
    ours, other, *_ = *(amplitude_at(theory, choice, norm, method) for theory in theories), math.nan
    return Gap(ours, other, any(Attempts(theory, method).of(near_pole, choice, norm) for theory in theories))


def times(ratio: float) -> str:
    """A ratio of amplitudes in words."""
    size = max(ratio, 1 / ratio)
    return "about as loud" if size < _ALIKE else f"{number(size, 2)} times {'louder' if ratio > 1 else 'fainter'}"


def _verdict(contrast: Contrast, choice: Choice, found: Gap) -> tuple[str, str]:
    """The caption, and the bracket's label: strong over weak, at one frequency and for one interaction."""
    theory, (weak, strong) = contrast.theory, contrast.paths(0)
    if not theory.mu_eff:
        return "This theory's field is too light to oscillate, so it has no place on these two paths.", ""
    if math.isnan(found.ours):
        return f"This theory has no {choice} signal to compare with the two paths.", ""
    if math.isnan(found.other):
        return f"At μ_eff = {number(theory.mu_eff)} the other path has no {choice} signal to compare with.", ""
    words = times(found.ours / found.other if strongly_mixed(theory) else found.other / found.ours)
    than = "as" if words.startswith("about") else "than"
    if strongly_mixed(theory):
        return (
            f"At the same frequency, μ_eff = {number(theory.mu_eff)}, this strongly mixed theory's {choice} signal is "
            f"**{words}** {than} at weak mixing ({weak}).",
            words,
        )
    return (
        f"This theory is weakly mixed; at the same frequency, strong mixing ({strong}) would make its {choice} signal "
        f"**{words}**.",
        f"strong mixing: {words}",
    )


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
        Trace(f"strong mixing, {paths[1]}", nothing, nothing, choice.color, weight=1.4),
        Trace(f"weak mixing, {paths[0]}", nothing, nothing, MUTED, weight=1.1),
    ]


def _between(weak: Profile, strong: Profile, ink: str) -> list[Trace]:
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


def _bracket_label(mu_eff: float, low: float, high: float, words: str, end: float) -> Mark:
    """Both paths fall to the right. So there is room in a wide gap, above them on the right and below on the left."""
    if mu_eff > 0.6 * end:
        return Mark(mu_eff, low, words, "right", "top", bold=True)
    if math.log10(high) - math.log10(low) > end / 3:
        return Mark(mu_eff, high**0.3 * low**0.7, words, "left", "middle", bold=True)
    return Mark(mu_eff, high, words, "left", "bottom", bold=True)


def gap_plot(contrast: Contrast, choice: Choice, norm: str) -> Plot:
    theory, end = contrast.theory, contrast.end
    paths = contrast.paths(end)
    weak, strong = (need(profiles, path, (choice,), norm)[choice] for path in paths)
    found = (need if norm == "peak" else quickly)(gap, contrast, choice, norm)
    caption, bracket = _verdict(contrast, choice, found)
    labels = label_poles([*((mu, MUTED) for mu in weak.poles), *((mu, choice.color) for mu in strong.poles)], end)
    traces = [*_between(weak, strong, choice.color), *labels.traces, *path_traces(choice, weak[:2], strong[:2])]
    marks, notes = labels.marks, labels.notes
    if theory.mu_eff and not math.isnan(found.ours):
        mu = theory.mu_eff
        if bracket:
            traces.append(
                Trace("", np.array([mu, mu]), np.array(found[:2]), marker="bracket", weight=0.8, legend=False)
            )
            marks.append(_bracket_label(mu, *sorted(found[:2]), bracket, end))
        dot = Trace("this theory", np.array([mu]), np.array([found.ours]), INK, weight=1.4, marker="dot")
        traces += [*path_legend(choice, paths), replace(dot, column="this_theory")]
    else:
        traces += path_legend(choice, paths)
    if found.near_pole:
        notes.append(f"One end of the bracket is near a pole, which inflates its A.{TRY_PEAK}")
    elif bracket and (norm == "none" or (choice.key in OPERATORS and not OPERATORS[choice.key].rho_power)):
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


class Measured(NamedTuple):
    mu_eff: np.ndarray
    results: list[Suppression | None]
    poles: tuple[float, ...]

    def of(self, quantity: str) -> np.ndarray:
        """`quantity` along the path, with a break at each pole."""
        values = np.array([getattr(result, quantity) if result else np.nan for result in self.results])
        values[np.searchsorted(self.mu_eff, self.poles)] = np.nan
        return values

    @property
    def last(self) -> Suppression | None:
        return next(filter(None, reversed(self.results)), None)


def measured(path: Path, choices: tuple[Choice, ...]) -> dict[Choice, Measured]:
    def at(mu_eff: float, choice: Choice) -> Suppression | None:
        with suppress(ValueError, AccuracyError):
            return suppression(path.at(mu_eff), choice.spec, path.fixed)
        return None

    mu = path.frequencies(_EXPONENT_POINTS)
    return {choice: Measured(mu, [at(one, choice) for one in mu], poles(path, choice, mu)) for choice in choices}


def exponent_plot(paths: tuple[Path, Path], choice: Choice) -> Plot:
    start, end = EXPONENT_SPAN
    weak, strong = (need(measured, path, (choice,))[choice] for path in paths)
    zeros = [(mu, ink) for one, ink in ((weak, MUTED), (strong, choice.color)) for mu in one.poles if mu > start]
    labels, reached = label_poles(zeros, 2 * end), []
    for kind, one, ink in (("weak", weak, MUTED), ("strong", strong, choice.color)):
        if (last := one.last) and 0 < last.exponent < 1.2:
            reached.append(f"{last.exponent:.2f} at {kind} mixing")
            # The label keeps clear of the curve's last stretch, on the side away from its limit.
            above, stretch = last.exponent > (1 if kind == "weak" else 0.5), one.of("exponent")[one.mu_eff > 0.6 * end]
            height = float((np.nanmax if above else np.nanmin)([last.exponent, *stretch]))
            words, side = f"{kind}: {last.exponent:.2f}", "bottom" if above else "top"
            labels.marks.append(Mark(last.mu_eff, height, words, "right", side, ink, True))  # type: ignore[arg-type]
    if paths[0].cs < 1:
        labels.notes.append("The limits 1 and ½ are the paper's, at c_s = 1; a lower sound speed changes them.")
    if paths[1].value < 0:
        labels.notes.append("With m² < 0 the instability adds to the signal, and ½ needs μ_eff far above |m|.")
    return Plot(
        "exponents",
        "The exponent b in A ~ e^{−bπμ}",
        f"Towards μ_eff = {end:g} the exponent reaches {' and '.join(reached)}." if reached else "There is no signal.",
        MU,
        Axis(
            "exponent",
            "exponent",
            r"-\mathrm{d}\ln\mathcal{A}\,/\,\mathrm{d}(\pi\mu_{\mathrm{eff}})\quad(S(1,1,1)=1)",
            label="Exponent b  (with S(1,1,1) = 1)",
        ),
        (start, end),
        (0.0, 1.2),
        (
            guide("Boltzmann: 1", (0, end), (1, 1), DOTTED),
            guide("half: ½", (0, end), (0.5, 0.5), DASHED),
            *labels.traces,
            *path_traces(choice, (weak.mu_eff, weak.of("exponent")), (strong.mu_eff, strong.of("exponent"))),
        ),
        tuple(labels.marks),
        notes=tuple(labels.notes),
        subtitle=f"{choice.formula}; weak: {paths[0]}; strong: {paths[1]}; c_s = {number(paths[0].cs)}",
        settings=path_settings(paths, choice) | NORMS["equilateral"].settings,
    )


def prefactor_plot(path: Path, choices: tuple[Choice, ...]) -> Plot:
    traces, at = [], path.end
    found = need(measured, path, choices)
    for choice, one in found.items():
        power = INTERACTIONS[choice.key].paper_power if choice.key in INTERACTIONS else None
        suffix = (f": {number(round(one.last.slope, 2))}" if one.last else "") + f" (paper: {power})" * (
            power is not None
        )
        trace = choice.trace(one.mu_eff, one.of("prefactor"), suffix)
        traces.append(replace(trace, more={f"{choice.key}_slope": one.of("slope")}))
        at = one.last.mu_eff if one.last else at
    labels = label_poles([(mu, choice.color) for choice, one in found.items() for mu in one.poles if mu > 1], 5)
    return Plot(
        "prefactors",
        f"What is left after e^{{−πμ/2}}, at {path}",
        f"A straight line is a power of μ_eff. The legend gives each slope, measured at μ_eff = {number(at)}.",
        replace(MU, log=True),
        NORMS["equilateral"].axis("prefactor", "A·e^{πμ/2}", r"\mathcal{A}\,e^{\pi\mu_{\mathrm{eff}}/2}", log=True),
        (1.0, path.end),
        limits((trace.y[trace.x >= 1] for trace in traces), log=True),
        (*labels.traces, *traces),
        tuple(labels.marks),
        subtitle=f"c_s = {number(path.cs)}; the legend gives the slope at μ_eff = {number(at)}",
        notes=tuple(labels.notes),
        settings=path.settings
        | NORMS["equilateral"].settings
        | {n: v for one in choices for n, v in one.settings.items()},
    )
