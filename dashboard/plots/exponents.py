"""How fast the signal falls along each path: its exponent, and the power that is left."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from collider_core import INTERACTIONS, AccuracyError, Suppression, suppression
from dashboard.plots.boltzmann import path_settings, path_subtitle, path_traces
from dashboard.plots.parts.choices import Choice, settings_of
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.parts.paths import Path, label_poles, poles
from dashboard.plots.parts.spec import DASHED, DOTTED, MU, MUTED, Axis, Mark, Plot, guide, limits
from dashboard.plots.parts.words import number
from dashboard.work.later import need

# The exponents are followed this far, where they have all but reached their limits, and from above most poles.
EXPONENT_SPAN = 3.0, 30.0
_EXPONENT_POINTS = 60
LIMITS = (
    guide("Boltzmann: 1", (0, EXPONENT_SPAN[1]), (1, 1), DOTTED),
    guide("half: ½", (0, EXPONENT_SPAN[1]), (0.5, 0.5), DASHED),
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
            above, stretch = last.exponent > (1 if kind == "weak" else 0.5), one.of("exponent")[one.mu_eff > 0.5 * end]
            if weak.last and strong.last and abs(weak.last.exponent - strong.last.exponent) < 0.2:  # or the other curve
                above = last.exponent == max(weak.last.exponent, strong.last.exponent)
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
            *LIMITS,
            *labels.traces,
            *path_traces(choice, (weak.mu_eff, weak.of("exponent")), (strong.mu_eff, strong.of("exponent"))),
        ),
        tuple(labels.marks),
        notes=tuple(labels.notes),
        subtitle=path_subtitle(paths, choice),
        settings=path_settings(paths, choice) | NORMS["equilateral"].settings,
    )


def prefactor_plot(path: Path, choices: tuple[Choice, ...]) -> Plot:
    traces, at = [], path.end
    found = need(measured, path, choices)
    for choice, one in found.items():
        power = INTERACTIONS[choice.key].paper_power if choice.key in INTERACTIONS else None
        suffix = f": {number(round(one.last.slope, 2))}" if one.last else ""
        if power is not None:
            suffix += f" (paper: {power})"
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
        settings=path.settings | NORMS["equilateral"].settings | settings_of(choices),
    )
