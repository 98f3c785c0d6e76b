"""A measurement fitted over a plane of theories."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from collider_core import Measurement, Search, Theory, search
from dashboard.plots.parts.maps import linear, logarithmic, zero_contour
from dashboard.plots.parts.plane import TheoryPlane, plane_frame, sharpened, with_theory
from dashboard.plots.parts.sources import Source, kind_of, provenance
from dashboard.plots.parts.spec import DASHED, RED, Axis, Plot, Trace
from dashboard.plots.parts.words import described, in_symbols, listed, number

_LEAST_CHI2 = 1.0


class Searched(NamedTuple):
    result: Search
    plot: Plot


def _refined(found: Search, intervals: bool) -> Search:
    """A search keeps what it has computed off the grid. That takes seconds, so a worker asks for it first."""
    asked: list[object] = [found.cautions]
    if intervals:
        asked += [found.fnl_interval(), found.coupling_interval()]
    return found


def _caption(found: Search, plane: TheoryPlane, source: str) -> str:
    refined, cell = f"{abs(found.refined.snr):.1f}", f"{abs(found.best.snr):.1f}"
    start = f"In {source}, the best fit of {plane.choice} on this plane has |S/N| = {refined}"
    if found.refined.cautions:
        fit = found.refined
        return f"{start}, but with χ² = **{number(fit.chi2)}** for {fit.dof} degrees of freedom, see the warning below."
    # Draws of noise are compared with the best cell, and the best fit may lie between the cells.
    as_well = "as well" if cell == refined else f"as well as the best cell ({cell})"
    if found.exceeded:
        return f"{start}; the chance that noise alone does {as_well} is p = **{number(found.p_value, 2)}**."
    return f"{start}; **none** of {len(found.noise_peaks):,} draws of noise did {as_well}."


def _searched(
    plane: TheoryPlane, points: int, data: Measurement, label: str, likelihood: bool, **sharing: Any
) -> Searched:
    """`label` tells apart two measurements with the same numbers."""
    found = search(data, plane.choice.spec, marginalize=plane.margin, **plane.parameters(points), **sharing)
    final = points == plane.points
    if final:
        executor = sharing.get("executor")
        found = (
            executor.submit(_refined, found, not likelihood).result() if executor else _refined(found, not likelihood)
        )
    theory = found.refined_theory if final else found.theory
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
    across, up = (np.array([getattr(theory, name)]) for name in (plane.x, plane.y))
    best = Trace("best fit", across, up, RED, weight=1.4, marker="dot")
    source = kind_of(data) if data.credit else kind_of(data).lower()
    subtitle = f"best fit: {described(theory)}"
    notes = list(found.cautions) if final else []
    if plane.margin:
        notes.append(f"Each fit is marginalised over {listed(plane.margin)}.")
        subtitle += ", marginalised"
    if data.credit:
        notes.append(data.credit)
        subtitle += f"\n{label}"
    plot = plane_frame(plane, "search", f"{kind_of(data)}: {shaded.axis.text} for {plane.choice.formula}", shaded)
    plot = replace(
        plot,
        caption=_caption(found, plane, source) if final else f"A coarse first look at {source}.",
        traces=(*regions, best),
        map=replace(shaded, reasons=np.asarray(reasons)),
        notes=tuple(notes),
        subtitle=subtitle,
        settings=plot.settings
        | provenance(data)
        | {
            "marginalized": " ".join(plane.margin) or "none",
            "best_theory": theory,
            "best_cell": found.theory,
            "global_p": found.chance,
        },
    )
    return Searched(found, plot)


def searched(plane: TheoryPlane, data: Measurement, likelihood: bool = False) -> Searched:
    return sharpened(_searched, plane, data, data.label, likelihood, reason="Searching…")


def search_plot(plane: TheoryPlane, data: Measurement, theory: Theory, likelihood: bool = False) -> Plot:
    return with_theory(lambda: searched(plane, data, likelihood).plot, theory)


def source_plot(plane: TheoryPlane, source: Source, theory: Theory) -> Plot:
    return search_plot(plane, source.data, theory)


def source_search(plane: TheoryPlane, source: Source) -> Search:
    return searched(plane, source.data).result
