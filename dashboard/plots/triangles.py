"""The shape over all triangles."""

from dataclasses import dataclass

import numpy as np

from collider_core import AccuracyError, NormalizationError, Theory, peak, template_cosines
from dashboard.plots.parts.attempt import why_zero
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.maps import centred, zero_contour
from dashboard.plots.parts.norms import NORMS, near_pole, scaled_shape
from dashboard.plots.parts.spec import DASHED, INK, Axis, Map, Mark, Plot, Trace, swings
from dashboard.plots.parts.words import number
from dashboard.work.later import need

_COLUMNS, _ROWS = 320, 160
_DECADES = 3
# A change of this share of the colour scale can be seen as a stripe.
_VISIBLE = 0.04


@dataclass(frozen=True)
class TriangleMap:
    plot: Plot
    cosines: dict[str, float]
    normalised: bool  # whether the cosines are those of S/S(1,1,1), which may have the other sign


def _centres(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def _caption(theory: Theory, choice: Choice, k2: float, k3: float, smallest: bool, remark: str) -> str:
    """Where |S| is largest, which is at (k2, k3)."""
    try:
        ratio = peak(theory, choice.spec)
    except (NormalizationError, AccuracyError):
        ratio = None
    if smallest:
        where = "keeps growing as the triangle is squeezed"
    elif ratio and ratio < 1.005:
        where = "is largest on the equilateral triangle"
    else:
        kind = "squeezed triangles" if k3 < 0.15 else "folded triangles" if k2 + k3 < 1.02 else "triangles"
        where = f"is largest on {kind} with k₃/k₁ ≈ {number(k3, 2)}"
        where += f", at **{number(ratio)} times** its equilateral size" if ratio else ""
    return f"The shape of {choice} {where}{remark}."


def _stripes(theory: Theory, choice: Choice, norm: str, log: bool, shaded: Map | None) -> str:
    """Whether the collider signal shows. A linear axis leaves it a sliver, so there the log axis is pointed to."""
    if not (theory.mu_eff and theory.rho):
        return ""
    shaded = shaded if log else _triangle_map(theory, choice, norm, True).plot.map
    if shaded is None or swings(shaded.shades[-1], _VISIBLE * np.ptp(shaded.limits)) < 2:
        return ""
    return "; the stripes are the collider signal" if log else "; the log axis shows the collider signal as stripes"


def _triangle_map(theory: Theory, choice: Choice, norm: str, log: bool) -> TriangleMap:
    if log:
        # Squeezed triangles fill a sliver at k₂ = k₁, so each κ's range of k₂ is stretched to full height.
        x, y = 10 ** (_DECADES * (_centres(_COLUMNS) - 1)), _centres(_ROWS)
        k2 = 1 - np.minimum(x, 1 - x) * (1 - y[:, None])
        words = "k₂, from flat (0) to isosceles (1)"
        y_axis = Axis(
            "flat_to_isosceles", "flat → isosceles", r"k_2\text{, from flat (0) to isosceles (1)}", label=words
        )
        x_limits, y_limits = (10.0**-_DECADES, 1.12), (-0.09, 1.09)
        outline = [x_limits[0], 1, 1, x_limits[0], x_limits[0]], [1.0, 1, 0, 0, 1]
        marks = Mark(x_limits[0], 1, "squeezed", "left"), Mark(1, 1, "equilateral", "right")
        folded = Mark(0.5, 0, "folded", "center", "top")
    else:
        x, y = _centres(_COLUMNS), (1 + _centres(_ROWS)) / 2
        k2 = np.broadcast_to(y[:, None], (_ROWS, _COLUMNS))
        y_axis = Axis("k2", "k₂/k₁", "k_2/k_1")
        x_limits, y_limits = (-0.02, 1.02), (0.45, 1.05)
        outline = [0, 1, 0.5, 0], [1, 1, 0.5, 1]
        marks = Mark(0, 1, "squeezed", "left"), Mark(1, 1, "equilateral", "right")
        folded = Mark(0.5, 0.5, "folded", "center", "top")
    k3 = np.broadcast_to(x, k2.shape)
    inside = k2 >= np.maximum(k3, 1 - k3) - 1e-9
    values, notes = np.full(k2.shape, np.nan), []
    try:
        values[inside] = scaled_shape(theory, choice, norm, 1, k2[inside], k3[inside])
        if near_pole(theory, choice, norm):
            notes.append("Near a pole, not a resonance: S(1,1,1) is almost zero, and dividing by it inflates the map.")
    except (NormalizationError, AccuracyError):
        norm = "none"
        values[inside] = scaled_shape(theory, choice, norm, 1, k2[inside], k3[inside])
        if values[inside].any():
            notes.append("This is a pole: S(1,1,1) is zero or nearly so, and the shape is shown without normalising.")
    top = np.unravel_index(np.nanargmax(np.abs(values)), values.shape)
    axis = NORMS[norm].axis("shape", "S", "S", name="Shape S")
    if log:  # or the stripes would fade away
        values /= np.sqrt(k3)
        axis = NORMS[norm].axis("shape_over_sqrt_k3", "S/√(k₃/k₁)", r"S/\sqrt{k_3/k_1}")
    shaded, zero, exists = centred(axis, x, y, values), zero_contour(x, y, values), values[inside].any()
    smallest = top[1] == inside.any(0).argmax()
    plot = Plot(
        "triangles",
        f"{axis.text} over all triangles, for {choice.formula}",
        _caption(theory, choice, k2[top], k3[top], smallest, _stripes(theory, choice, norm, log, shaded))
        if exists
        else f"{why_zero(theory, choice) or 'The shape is zero'}, so there is nothing to map.",
        Axis("k3", "k₃/k₁", "k_3/k_1", log),
        y_axis,
        x_limits,
        y_limits,
        (
            Trace("", np.array(outline[0]), np.array(outline[1]), weight=0.5, legend=False),
            Trace("S = 0", *zero, INK, DASHED, 0.7, legend=bool(len(zero[0]))),
        ),
        (*marks, folded),
        shaded,
        notes=tuple(notes),
        theory=theory,
        sketch="stretched" if log else "triangle",
        settings={"interaction": choice.key, **choice.settings, **NORMS[norm].settings, "k1": 1}
        | ({"k2": "1 - (1 - flat_to_isosceles) min(k3, 1 - k3)"} if log else {}),
    )
    normalised = norm == "equilateral"
    return TriangleMap(plot, template_cosines(theory, choice.spec, normalize=normalised) if exists else {}, normalised)


def triangle_map(theory: Theory, choice: Choice, norm: str, log: bool) -> TriangleMap:
    return need(_triangle_map, theory, choice, norm, log)


def triangle_plot(theory: Theory, choice: Choice, norm: str, log: bool) -> Plot:
    return triangle_map(theory, choice, norm, log).plot
