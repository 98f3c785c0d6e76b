"""The collapsed amplitude at weak and strong mixing: does the halving carry over to four points?"""

import math
from contextlib import suppress
from functools import cache

import numpy as np

from collider_core import AccuracyError, Theory, collapsed_signal
from dashboard.plots.boltzmann import Contrast, path_legend, path_settings, path_subtitle, path_traces
from dashboard.plots.exponents import EXPONENT_SPAN, LIMITS
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.paths import Path, followed
from dashboard.plots.parts.pins import Dots
from dashboard.plots.parts.spec import MU, Axis, Plot, Trace, limits
from dashboard.plots.parts.words import described, number
from dashboard.work.later import need

_POINTS = 36
_RAW = {"normalized": False, "values": "A of T Delta_zeta^2 -> constant + A cos(2 mu_eff ln s + phase), at sides of 1"}


def collapsed_amplitude(theory: Theory, choice: Choice) -> float:
    """That of T·Δζ², which has no poles; NaN where there is none."""
    with suppress(ValueError, AccuracyError):
        return collapsed_signal(theory, choice.spec, False).amplitude or math.nan
    return math.nan


def _along(path: Path, choice: Choice) -> tuple[np.ndarray, np.ndarray]:
    amplitude = cache(lambda mu: collapsed_amplitude(path.at(mu), choice))
    mu_eff = followed(lambda mu: [amplitude(mu)], path.frequencies(_POINTS))
    return mu_eff, np.array([amplitude(mu) for mu in mu_eff])


def _exponents(mu_eff: np.ndarray, amplitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """−Δ ln A/(πΔμ_eff) between neighbouring points."""
    return (mu_eff[1:] + mu_eff[:-1]) / 2, -np.diff(np.log(amplitude)) / np.diff(np.pi * mu_eff)


def collapsed_amplitude_plot(contrast: Contrast, choice: Choice, pins: tuple[Theory, ...]) -> Plot:
    theory, paths = contrast.theory, contrast.paths(contrast.end)
    traces = [*path_traces(choice, *(need(_along, path, choice) for path in paths)), *path_legend(choice, paths)]
    dots = Dots(theory, pins)
    heights = [need(collapsed_amplitude, one, choice) for one in dots.theories]
    traces += dots.on(Trace("", np.empty(0), np.empty(0), weight=1.4), heights)
    return Plot(
        "collapsed_amplitude",
        f"The collapsed amplitude for {choice.formula}, at weak and strong mixing",
        "It is drawn without normalising, so it has no poles, and its height includes the powers of ρ.",
        MU,
        Axis(
            "amplitude_not_normalized",
            "amplitude",
            r"\mathcal{A}_4\,\Delta_\zeta^2",
            True,
            "Amplitude  (not normalised, times Δζ²)",
        ),
        (0.0, contrast.end),
        limits((trace.y for trace in traces), log=True),
        (*traces, *dots.entries),
        dots.numbers,
        subtitle=f"dot: {described(theory)}",
        settings=path_settings(paths, choice) | _RAW | dots.settings,
    )


def collapsed_exponent_plot(paths: tuple[Path, Path], choice: Choice) -> Plot:
    weak, strong = (_exponents(*need(_along, path, choice)) for path in paths)
    caption = "There is no signal on one of the paths."
    if all(len(exponent) and np.isfinite(exponent[-1]) for _, exponent in (weak, strong)):
        halved = "is halved here too" if strong[1][-1] < 0.65 * weak[1][-1] else "is not halved"
        caption = (
            f"At μ_eff = {number(strong[0][-1], 2)} it is {weak[1][-1]:.2f} at weak mixing and "
            f"**{strong[1][-1]:.2f}** at strong mixing: it {halved}."
        )
    return Plot(
        "collapsed_exponents",
        "Its measured exponent b, in e^{−bπμ}",
        caption,
        MU,
        Axis(
            "exponent",
            "exponent",
            r"-\Delta\ln\mathcal{A}_4\,/\,\Delta(\pi\mu_{\mathrm{eff}})",
            label="Exponent b  (not normalised)",
        ),
        EXPONENT_SPAN,
        (0.0, 1.6),
        (*LIMITS, *path_traces(choice, weak, strong), *path_legend(choice, paths)),
        subtitle=path_subtitle(paths, choice),
        settings=path_settings(paths, choice) | _RAW,
    )
