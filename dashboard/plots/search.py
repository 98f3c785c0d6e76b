"""A measurement fitted over a plane of theories."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from collider_core import Fit, Measurement, Search, Theory, fit_theory, search
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.maps import linear, logarithmic, zero_contour
from dashboard.plots.parts.plane import Plane, plane_frame, sharpened, with_theory
from dashboard.plots.parts.spec import DASHED, RED, Axis, Plot, Trace
from dashboard.plots.parts.words import described, in_symbols, number
from dashboard.plots.upload import Upload
from dashboard.work.later import need

# Below this global significance the regions say little, since noise alone draws such islands.
_CLEAR = 2.0
_LEAST_CHI2 = 1.0


class Searched(NamedTuple):
    result: Search
    plot: Plot


def chance(found: Search) -> str:
    """The global p-value in words."""
    return f"{'=' if found.exceeded else '≤'} {number(found.p_value, 2)}"


def _searched(plane: Plane, points: int, data: Measurement, likelihood: bool, **sharing: Any) -> Searched:
    found = search(data, plane.choice.spec, **plane.parameters(points), **sharing)
    x, y = found.axes[plane.x], found.axes[plane.y]

    def upright(values: np.ndarray) -> np.ndarray:
        return values if next(iter(found.axes)) == plane.y else values.T

    chi2 = upright(found.delta_chi2)
    if likelihood:
        axis = Axis("delta_chi2", "Δχ²", r"\Delta\chi^2", label="Δχ² above the best fit (bright is likely)")
        shaded = logarithmic(axis, x, y, np.maximum(chi2, _LEAST_CHI2))
        low, high = shaded.limits  # reversed, so that the likely theories are the bright ones
        ticks = {-at: label for at, label in shaded.ticks.items()}
        shaded = replace(shaded, values=chi2, shades=-shaded.shades, limits=(-high, -low), ticks=ticks)
    else:
        shaded = linear(Axis("abs_snr", "|S/N|", r"|S/N|", label="|S/N| of the fit"), x, y, upright(found.snr))
    reasons = np.frompyfunc(in_symbols, 1, 1)(upright(found.reason))
    regions = [
        Trace(
            f"{level:.0%} region",
            *zero_contour(x, y, np.sqrt(chi2) - found.threshold(level) ** 0.5),
            dash=dash,
            weight=0.7,
        )
        for level, dash in ((0.68, ()), (0.95, DASHED))
    ]
    across, up = (np.array([getattr(found.theory, name)]) for name in (plane.x, plane.y))
    best = Trace("best fit", across, up, RED, weight=1.4, marker="dot")
    notes = ["With no clear signal, the regions are only a guide."] * (found.significance < _CLEAR)
    row, column = np.unravel_index(np.nanargmin(chi2), chi2.shape)
    if row in (0, len(y) - 1) or column in (0, len(x) - 1):
        notes.append("The best fit is at the edge of the plane, and a better one may lie beyond it.")
    if np.count_nonzero(chi2 <= found.threshold(0.95)) == 1:
        notes.append("The regions are smaller than a cell: narrow the ranges to see them.")
    source = "mock data" if data.mock else "the measurement"
    caption = (
        f"In {source}, the best fit of {plane.choice} on this plane has |S/N| = {abs(found.best.snr):.1f}; the "
        f"chance that noise alone does as well is p **{chance(found)}**."
    )
    plot = plane_frame(
        plane, "search", f"{'Mock data: ' * data.mock}{shaded.axis.text} for {plane.choice.formula}", shaded
    )
    plot = replace(
        plot,
        caption=caption if points == plane.points else f"A coarse first look at {source}.",
        traces=(*regions, best),
        map=replace(shaded, reasons=np.asarray(reasons)),
        notes=tuple(notes),
        subtitle=f"best fit: {described(found.theory)}",
        settings=plot.settings
        | {"data": data.label, "mock": data.mock, "best_theory": found.theory, "global_p": chance(found)},
    )
    return Searched(found, plot)


def searched(plane: Plane, data: Measurement, likelihood: bool = False) -> Searched:
    return sharpened(_searched, plane, data, likelihood, reason="Searching…")


def search_plot(plane: Plane, data: Measurement, theory: Theory, likelihood: bool = False) -> Plot:
    return with_theory(lambda: searched(plane, data, likelihood).plot, theory)


def upload_plot(plane: Plane, file: Upload, theory: Theory) -> Plot:
    return search_plot(plane, file.data, theory)


def upload_search(plane: Plane, file: Upload) -> Search:
    return searched(plane, file.data).result


def upload_fit(theory: Theory, choice: Choice, file: Upload) -> Fit:
    return need(_fit, theory, choice, file.data)


def _fit(theory: Theory, choice: Choice, data: Measurement) -> Fit:
    return fit_theory(theory, choice.spec, data)
