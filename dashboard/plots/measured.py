"""A measurement and the current theory: the data as bands with the best fit through them, and limits on a coupling."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from collider_core import SURVEYS, BandFit, Bands, Limits, Measurement, Theory, coupling_limits
from dashboard.plots.amplitude import path_through
from dashboard.plots.parts.attempt import why_zero
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import near_pole, require_quick
from dashboard.plots.parts.paths import Path, followed
from dashboard.plots.parts.pins import Dots
from dashboard.plots.parts.sources import Source, kind_of, provenance
from dashboard.plots.parts.spec import DASHED, KAPPA, MU, MUTED, Axis, Plot, Trace, guide, limits
from dashboard.plots.parts.words import described, listed, number, with_error
from dashboard.plots.reach import SURVEY_NAMES, coupling_name
from dashboard.work.later import need, quickly

Knots = tuple[float, ...] | None
Margin = tuple[str, ...]

# Squeezed bands whose errors are this many times the least would flatten the rest, and are left off the plot.
_WIDEST_ERROR = 10
# Bands that keep less than this share of a theory's (S/N)² do not show it.
_ENOUGH_KEPT = 0.7
_LIMIT_POINTS = 32
_BAND_AXIS = Axis(
    "band", "f_NL S", r"f_{\mathrm{NL}}\,S,\ \mathrm{averaged\ over\ a\ band}", label="f_NL S, averaged over a band"
)


class Fitted(NamedTuple):
    """A theory's best fit to some data, or why there is none."""

    data: Measurement
    choice: Choice
    found: BandFit | None
    cause: str = ""
    near_pole: bool = False  # where f_NL and its error both pass through zero


@lru_cache(maxsize=16)
def _bands(data: Measurement, knots: Knots) -> Bands:
    return Bands(data, knots)


@lru_cache(maxsize=64)
def _fitted(
    theory: Theory, choice: Choice, data: Measurement, label: str, margin: Margin, knots: Knots, method: str = "auto"
) -> Fitted:
    """`label` tells apart two measurements with the same numbers."""
    if cause := why_zero(theory, choice):
        return Fitted(data, choice, None, cause)
    require_quick(theory, choice, method)
    try:
        found = _bands(data, knots).fit_theory(theory, choice.spec, marginalize=margin)
    except ValueError as error:
        return Fitted(data, choice, None, str(error))
    return Fitted(data, choice, found, near_pole=near_pole(theory, choice, "equilateral", method))


def fitted(theory: Theory, choice: Choice, data: Measurement, margin: Margin = (), knots: Knots = None) -> Fitted:
    return quickly(_fitted, theory, choice, data, data.label, margin, knots)


def own_fit(theory: Theory, choice: Choice, source: Source, margin: Margin) -> Fitted:
    return fitted(theory, choice, source.data, margin)


def _beside(margin: Margin) -> str:
    return f", marginalised over {listed(margin)}" if margin else ""


def verdict(result: Fitted) -> str:
    start = kind_of(result.data) + (" (Philcox; Pinol)" if result.data.credit else "")
    if result.found is None:
        return f"{start} cannot be fitted with this theory. {result.cause}."
    fit = result.found.fit
    amplitude = f"f_NL = **{with_error(fit.fnl, fit.sigma)}**"
    if result.near_pole and fit.coupling is not None and fit.sigma_coupling is not None:
        amplitude = f"{coupling_name(result.choice)} as **{with_error(fit.coupling, fit.sigma_coupling)}**"
    goodness = f"χ² = {number(fit.chi2, 4)} for {fit.dof} degrees of freedom"
    if fit.cautions:
        goodness += ", so see the warning below"
    return (
        f"{start} give {amplitude} for {result.choice} at this fixed theory{_beside(fit.marginalized)}: "
        f"a local |S/N| of {abs(fit.snr):.1f}, with {goodness}."
    )


def _data_traces(bands: Bands, data: Measurement) -> list[Trace]:
    low, high, gap = bands.values - bands.errors, bands.values + bands.errors, bands.kappa + np.nan
    x, y = (np.column_stack(columns).ravel() for columns in ((bands.kappa, bands.kappa, gap), (low, high, gap)))
    dots = Trace(data.label, bands.kappa, bands.values, marker="dot", verbatim=True, column="band", group="data")
    if data.mock:
        dots = replace(dots, label="mock data", marker="circle")
    return [Trace("", x, y, weight=0.6, legend=False, group="data"), replace(dots, more={"error": bands.errors})]


def _band_notes(bands: Bands, first: int, result: Fitted) -> list[str]:
    notes = [bands.note]
    if first:
        notes.append(f"Bands below κ = {number(bands.kappa[first], 2)} have errors too large to draw.")
    if result.found and result.found.kept < _ENOUGH_KEPT:
        notes.append(f"The bands keep only {result.found.kept:.0%} of this theory's (S/N)², and the fit uses all.")
    notes += result.found.fit.cautions if result.found else ()
    return [note for note in notes if note]


def bands_plot(theory: Theory, choice: Choice, data: Measurement, margin: Margin = (), knots: Knots = None) -> Plot:
    """The theory goes through the same projection as the data, so its line joins values in the same bands."""
    result, bands = fitted(theory, choice, data, margin, knots), _bands(data, knots)
    first = int(np.argmax(bands.errors <= _WIDEST_ERROR * bands.errors.min()))
    span = bands.kappa[first] / 1.15, bands.kappa[-1] * 1.15
    traces = [guide("", span, (0, 0))]
    settings = provenance(data) | {"interaction": choice.key} | choice.settings
    if found := result.found:
        line = choice.trace(bands.kappa, found.values, ": best fit" + (", with the other shapes" if margin else ""))
        traces.append(replace(line, column="best_fit"))
        settings |= {name: getattr(found.fit, name) for name in ("fnl", "sigma", "chi2", "dof")}
        settings |= {"marginalized": " ".join(margin) or "none"}
    return Plot(
        "bands",
        f"{kind_of(data)}, in bands",
        verdict(result),
        KAPPA,
        _BAND_AXIS,
        span,
        limits(bands.values[first:] + side * 1.1 * bands.errors[first:] for side in (-1, 1)),
        (*traces, *_data_traces(bands, data)),
        notes=tuple(_band_notes(bands, first, result)),
        theory=theory,
        settings=settings,
    )


def source_bands_plot(theory: Theory, choice: Choice, source: Source, margin: Margin) -> Plot:
    return bands_plot(theory, choice, source.data, margin)


def _limits(path: Path, choice: Choice, source: Source, survey: str, margin: Margin) -> Limits:
    """A limit has narrow peaks, where the shape is one that the data hardly see, so points are added there."""
    data, held = source.data, {path.fixed: path.value, "cs": path.cs}

    @cache
    def limit(mu_eff: float) -> list[float]:
        return [_limit_of(_fitted(path.at(mu_eff), choice, data, data.label, margin, None))]

    mu_eff = followed(limit, path.frequencies(_LIMIT_POINTS))
    return coupling_limits(data, choice.spec, mu_eff=mu_eff, survey=survey, marginalize=margin, **held)


def _limit_of(result: Fitted) -> float:
    return result.found.fit.coupling_limit() if result.found else np.nan


def limits_plot(
    theory: Theory, hold: str, choice: Choice, source: Source, survey: str, margin: Margin, pins: tuple[Theory, ...]
) -> Plot:
    path = path_through(theory, hold)
    path = replace(path, end=min(path.end, SURVEYS[survey].mu_max))
    data, found, dots = source.data, need(_limits, path, choice, source, survey, margin), Dots(theory, pins)
    measured = Trace("95% limit from the data", found.mu_eff, found.limit, choice.color, column="limit")
    marked = dots.on(measured, [_limit_of(fitted(one, choice, data, margin)) for one in dots.theories])
    forecast = Trace(f"forecast for {SURVEY_NAMES[survey]}", found.mu_eff, found.forecast, MUTED, DASHED, 0.8)
    y_limits = limits([found.limit, found.forecast, *(dot.y for dot in marked), found.tree_level], log=True)
    known = np.isfinite(found.tree_level)
    x, floor = found.mu_eff[known], found.tree_level[known]
    outline = np.append(x, x[::-1]), np.append(floor, np.full(len(x), y_limits[1]))
    shade = Trace("the tree level fails", *outline, MUTED, alpha=0.22, marker="area")
    edge = replace(guide("", found.mu_eff, found.tree_level), column="tree_level", group=shade.label)
    absent = "" if theory.mu_eff else "A light field has no μ_eff, so there is no dot."
    if theory.mu_eff and theory.mu_eff > path.end:
        absent = f"The plot ends at μ_eff = {path.end:g}, as the survey's forecast does, so there is no dot."
    return Plot(
        "limits",
        f"{kind_of(data)}: 95% limit, at {path}",
        "The data rule out couplings above the solid line, at each fixed theory; in the shade a limit means nothing.",
        MU,
        Axis("coupling", "coupling", "", True, f"Size of {coupling_name(choice)}"),
        (0.0, path.end),
        y_limits,
        (shade, edge, replace(forecast, column="forecast_limit"), measured, *marked, *dots.entries),
        dots.numbers,
        notes=tuple(filter(None, (absent, data.credit))),
        subtitle=f"{choice.formula}{_beside(margin)}; dot: {described(theory)}\n{data.label if data.credit else ''}",
        settings=provenance(data)
        | {"forecast_limit": f"not a measurement; survey {survey}", "interaction": choice.key, "level": found.level}
        | {"marginalized": " ".join(margin) or "none"}
        | choice.settings
        | path.settings
        | dots.settings,
    )
