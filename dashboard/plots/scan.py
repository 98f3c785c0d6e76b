"""A quantity scanned over a plane of theories."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from collider_core import (
    FOUR_POINT_QUANTITIES,
    QUANTITIES,
    SURVEY_QUANTITIES,
    TEMPLATES,
    Measurement,
    Theory,
    fit_theory,
    scan,
)
from dashboard.plots.parts.maps import angular, centred, contours, linear, logarithmic, zero_contour
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.parts.plane import TheoryPlane, plane_frame, sharpened, with_theory
from dashboard.plots.parts.sources import kind_of, provenance
from dashboard.plots.parts.spec import DASHED, DOTTED, INK, RED, Axis, Map, Plot, Trace
from dashboard.plots.parts.words import FLAT_WEIGHT, in_symbols

if TYPE_CHECKING:
    import xarray

QUANTITY_AXES = {
    "amplitude": Axis("amplitude", "Amplitude A", r"\mathcal{A}"),
    "phase": Axis("phase", "Phase φ", r"\varphi"),
    "fnl": Axis("fnl", "f_NL", r"f_{\mathrm{NL}}"),
    "amplification": Axis("amplification", "Amplification R", "R"),
    "peak": Axis("peak", "Peak over equilateral", r"\max|S/S(1,1,1)|"),
    **{f"cos_{name}": Axis(f"cos_{name}", f"Cosine with {name}", rf"\cos_{{\mathrm{{{name}}}}}") for name in TEMPLATES},
    "sigma_fnl": Axis("sigma_fnl", "Forecast error on f_NL", r"\mathrm{forecast}\ \sigma(f_{\mathrm{NL}})"),
    "detectable_coupling": Axis(
        "detectable_coupling", "Forecast detectable coupling", r"\mathrm{forecast\ coupling\ at}\ S/N=3"
    ),
    "snr": Axis("snr", "|S/N| of the fit", "|S/N|"),
    "tnl": Axis("tnl", "t_NL", r"t_{\mathrm{NL}}"),
    "collapsed_amplitude": Axis(
        "collapsed_amplitude",
        "Collapsed amplitude",
        r"\mathcal{A}_4/|t_{\mathrm{NL}}|",
        label="Collapsed amplitude, over |t_NL|",
    ),
}
FORECASTS = ("sigma_fnl", "detectable_coupling")
# The quantities that change with the normalisation.
_NORMALISED = ("amplitude", "phase", *(f"cos_{name}" for name in TEMPLATES))
_LANDMARK_POINTS = 49


@lru_cache(maxsize=32)
def _landmarks(plane: TheoryPlane) -> tuple[Trace, ...]:
    x, y = np.linspace(*plane.x_range, _LANDMARK_POINTS), np.linspace(*plane.y_range, _LANDMARK_POINTS)
    values = np.full((3, len(y), len(x)), np.nan)
    for row, column in np.ndindex(values.shape[1:]):
        with suppress(ValueError):
            theory = plane.at(x.item(column), y.item(row))
            values[:, row, column] = theory.m2, theory.rho**2 - theory.m2, theory.m_eff2 - 2.25
    lines = [zero_contour(x, y, level) for level in values]
    if plane.x == "mu_eff":  # here m_eff = 3/2 is the plane's edge, which no contour finds
        lines[2] = np.zeros(2), np.array(plane.y_range)
    if plane.y == "mu_eff":
        lines[2] = np.array(plane.x_range), np.zeros(2)
    styles = (("m² = 0", DOTTED), ("ρ = m", DASHED), ("m_eff = 3/2", ()))
    return tuple(
        Trace(label, *line, INK, dash, 0.7) for line, (label, dash) in zip(lines, styles, strict=True) if len(line[0])
    )


def _renormalised(table: "xarray.Dataset", plane: TheoryPlane) -> np.ndarray:
    """The plane's quantity, which a scan gives for S/S(1,1,1), in the plane's normalisation."""
    values = table[plane.quantity].values
    if plane.norm == "equilateral" or plane.quantity not in _NORMALISED:
        return values
    fnl = table["fnl"].values
    if plane.quantity == "phase":
        return np.angle(np.sign(fnl) * np.exp(1j * values))
    if plane.quantity != "amplitude":
        return values * np.sign(fnl)
    if plane.norm == "peak":
        return values / table["peak"].values
    return values * np.abs(0.9 * fnl) * math.sqrt(table.attrs["power"])


def _shaded(table: "xarray.Dataset", plane: TheoryPlane) -> Map:
    x, y, values = table[plane.x].values, table[plane.y].values, _renormalised(table, plane)
    axis = QUANTITY_AXES[plane.quantity]
    if plane.quantity in _NORMALISED:
        axis = NORMS[plane.norm].axis(axis.column, axis.text, axis.latex)
        if plane.quantity != "amplitude" and plane.norm != "equilateral":  # these feel nothing but the divisor's sign
            latex = QUANTITY_AXES[plane.quantity].latex + r"\quad(S\ \mathrm{with\ its\ own\ sign})"
            axis = replace(axis, label=f"{axis.text}  (S with its own sign)", latex=latex)
    elif plane.quantity in ("fnl", "tnl") and isinstance(plane.choice.spec, str) and plane.choice.key != "symmetry":
        axis = replace(axis, label=f"{axis.text} at unit coupling", latex=axis.latex + r"\ \mathrm{at\ unit\ coupling}")
    if plane.quantity == "phase":
        shaded = angular(axis, x, y, values)
    elif plane.quantity.startswith(("cos_", "fnl", "tnl")):
        shaded = centred(axis, x, y, values, 1.0 if plane.quantity.startswith("cos_") else None)
    elif plane.quantity == "snr":
        shaded = linear(axis, x, y, values)
    else:
        shaded = logarithmic(axis, x, y, values)
    reasons = np.frompyfunc(in_symbols, 1, 1)(np.where(np.isfinite(values), "", table["reason"].values))
    return replace(shaded, reasons=np.asarray(reasons))


class Scanned(NamedTuple):
    result: "xarray.Dataset"
    plot: Plot


def _scanned(plane: TheoryPlane, points: int, data: Measurement | None, label: str, **sharing: Any) -> Scanned:
    """`label` tells apart two measurements with the same numbers."""
    # f_NL or t_NL shows where the poles are. With the peak, f_NL also turns one normalisation into another.
    divisor, zero = ("tnl", "t_NL = 0") if plane.quantity in FOUR_POINT_QUANTITIES else ("fnl", "S(1,1,1) = 0")
    quantities = [plane.quantity, divisor]
    if plane.norm == "peak" and plane.quantity == "amplitude":
        quantities.append("peak")
    asked: dict[str, Any] = {"quantities": quantities, "interactions": plane.choice.spec, "survey": plane.survey}
    result = scan(**plane.parameters(points), **asked, data=data, **sharing)
    table = result.isel(interaction=0).transpose(plane.y, plane.x)
    shaded, signs = _shaded(table, plane), table[divisor].values
    zeros = zero_contour(shaded.x, shaded.y, np.where(signs == 0, np.nan, signs))
    crossed = len(zeros[0]) > 0 and plane.quantity != "amplification"
    divided = plane.quantity in ("peak", "collapsed_amplitude")
    divided = divided or (plane.quantity == "amplitude" and plane.norm == "equilateral")
    caption = "Each cell is a theory: point at one to see its shape, and click to choose it."
    if crossed and divided:
        caption = "Point at a theory to see its shape; a ridge along a red line is a pole, not a resonance."
    elif crossed and plane.quantity == "sigma_fnl":
        caption = "Along a red line f_NL and its error both pass through zero, so a valley there is no gain in reach."
    assert shaded.reasons is not None
    blank = dict.fromkeys(reason.split(":")[0] for reason in shaded.reasons.ravel() if reason)
    subject = "" if plane.quantity == "amplification" else f" for {plane.choice.formula}"
    meaning = {**QUANTITIES, **SURVEY_QUANTITIES, **FOUR_POINT_QUANTITIES}[plane.quantity]
    if plane.quantity in _NORMALISED and plane.norm != "equilateral":
        meaning = meaning.replace("normalized ", "")
    source: dict[str, object] = {"survey": plane.survey} if plane.quantity in FORECASTS else {}
    if data:
        source |= provenance(data)
    title = f"{kind_of(data)}: {shaded.axis.text}{subject}" if data else f"{shaded.axis.text}{subject}"
    plot = plane_frame(plane, "scan", title, shaded)
    landmarks = (*_landmarks(plane), Trace(zero, *zeros, RED, weight=0.9)) if crossed else _landmarks(plane)
    lines, values = contours(shaded, landmarks)
    notes = [f"Blank cells: {'; '.join(blank)}."] if blank else []
    if plane.quantity.startswith("cos_"):
        notes.append(FLAT_WEIGHT)
    subtitle = f"survey: {plane.survey}" if plane.quantity in FORECASTS else ""
    if data and np.isfinite(shaded.values).any():
        row, column = np.unravel_index(np.nanargmax(shaded.values), shaded.values.shape)
        notes += fit_theory(plane.at(shaded.x.item(column), shaded.y.item(row)), plane.choice.spec, data).cautions
    if data and data.credit:
        notes.append(data.credit)
        subtitle = data.label
    plot = replace(
        plot,
        caption=caption,
        traces=(lines, *landmarks),
        marks=values,
        notes=tuple(notes),
        subtitle=subtitle,
        settings=plot.settings
        | {shaded.axis.column: meaning, "power": result.attrs["power"], **source}
        | (NORMS[plane.norm].settings if plane.quantity in _NORMALISED else {}),
    )
    return Scanned(result, plot)


def scanned(plane: TheoryPlane) -> Scanned:
    if plane.quantity == "snr" and not plane.source:
        raise ValueError("A fit needs data: choose Planck's on the Detect tab, or upload a measurement there.")
    data = plane.source.data if plane.source else None
    return sharpened(_scanned, plane, data, data.label if data else "", reason="Scanning…")


def plane_plot(plane: TheoryPlane, theory: Theory) -> Plot:
    return with_theory(lambda: scanned(plane).plot, theory)
