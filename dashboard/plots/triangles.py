"""The shape over all triangles."""

from dataclasses import dataclass

import numpy as np

from collider_core import INTERACTIONS, AccuracyError, NormalizationError, Theory, shape, template_cosines
from dashboard.plots.maps import centred, zero_contour
from dashboard.plots.spec import DASHED, INK, Axis, Mark, Plot, Trace
from dashboard.plots.words import number

BOOST_INVARIANT = {"gradpi2_sigma": 1.0, "pidot2_sigma": -1.0}

_COLUMNS, _ROWS = 320, 160
_DECADES = 3

Couplings = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class TriangleMap:
    plot: Plot
    cosines: dict[str, float]


def _centres(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def _name(couplings: Couplings) -> str:
    terms = [
        f"{'−' if value < 0 else '+'} {'' if abs(value) == 1 else number(abs(value)) + ' '}{INTERACTIONS[key].label}"
        for key, value in couplings
        if value
    ]
    return " ".join(sorted(terms, key=lambda term: term[0] != "+")).removeprefix("+ ") or "no interaction"


def triangle_map(theory: Theory, couplings: Couplings, log: bool) -> TriangleMap:
    if log:
        # Squeezed triangles fill a sliver at k₂ = k₁, so each κ's range of k₂ is stretched to full height.
        x, y = 10 ** (_DECADES * (_centres(_COLUMNS) - 1)), _centres(_ROWS)
        k2 = 1 - np.minimum(x, 1 - x) * (1 - y[:, None])
        y_axis = Axis("flat_to_isosceles", "flat → isosceles", r"k_2\text{, from flat (0) to isosceles (1)}")
        x_limits, y_limits = (10.0**-_DECADES, 1.12), (-0.09, 1.09)
        outline = [x_limits[0], 1, 1, x_limits[0], x_limits[0]], [1.0, 1, 0, 0, 1]
        marks = Mark(x_limits[0] * 1.05, 1.01, "squeezed", "left"), Mark(1, 1.02, "equilateral", "right")
        folded, corners = Mark(0.5, -0.015, "folded", "center", "top"), ([1, 0.5], [1.0, 0])
    else:
        x, y = _centres(_COLUMNS), (1 + _centres(_ROWS)) / 2
        k2 = np.broadcast_to(y[:, None], (_ROWS, _COLUMNS))
        y_axis = Axis("k2", "k₂/k₁", "k_2/k_1")
        x_limits, y_limits = (-0.02, 1.02), (0.45, 1.05)
        outline = [0, 1, 0.5, 0], [1, 1, 0.5, 1]
        marks = Mark(0, 1.008, "squeezed", "left"), Mark(1, 1.008, "equilateral", "right")
        folded, corners = Mark(0.5, 0.488, "folded", "center", "top"), ([0, 1, 0.5], [1, 1, 0.5])
    k3 = np.broadcast_to(x, k2.shape)
    inside = k2 >= np.maximum(k3, 1 - k3) - 1e-9
    values, notes = np.full(k2.shape, np.nan), []
    try:
        normalize, axis = True, Axis("shape", "S/S(1,1,1)", "S/S(1,1,1)")
        values[inside] = shape(theory, dict(couplings), 1, k2[inside], k3[inside])
    except (NormalizationError, AccuracyError):
        normalize, axis = False, Axis("shape", "S·Δζ", r"S\,\Delta_\zeta")
        values[inside] = shape(theory, dict(couplings), 1, k2[inside], k3[inside], normalize=False)
        if values[inside].any():
            notes.append("S(1,1,1) is zero or nearly so here, so the shape is shown without normalising.")
        else:
            cause = "Every coupling is zero" if not any(dict(couplings).values()) else "At ρ = 0, σ is decoupled"
            notes.append(f"{cause}, so the shape is zero everywhere.")
    if log:  # or the stripes would fade away
        values /= np.sqrt(k3)
        axis = Axis("shape_over_sqrt_k3", f"{axis.text} ÷ √(k₃/k₁)", axis.latex + r"\,/\sqrt{k_3/k_1}")
    zero = zero_contour(x, y, values)
    traces = (
        Trace("", np.array(outline[0]), np.array(outline[1]), weight=0.6, legend=False),
        Trace("S = 0", *zero, INK, DASHED, 0.7, legend=bool(len(zero[0]))),
        Trace("", np.array(corners[0]), np.array(corners[1]), marker="dot", legend=False),
    )
    plot = Plot(
        "triangles",
        f"{axis.text} over all triangles, for {_name(couplings)}",
        "Each point is a triangle of momenta; the stripes towards the squeezed corner are the collider signal."
        if theory.mu_eff and theory.rho
        else "Each point is a triangle of momenta; only a heavy, mixed field leaves stripes near the squeezed corner.",
        Axis("k3", "k₃/k₁", "k_3/k_1", log),
        y_axis,
        x_limits,
        y_limits,
        traces,
        (*marks, folded),
        centred(axis, x, y, values),
        notes=tuple(notes),
        theory=theory,
        settings={"couplings": " ".join(f"{key} {value}" for key, value in couplings), "normalized": normalize, "k1": 1}
        | ({"k2": "1 - (1 - flat_to_isosceles) min(k3, 1 - k3)"} if log else {}),
    )
    return TriangleMap(
        plot, template_cosines(theory, dict(couplings), normalize=normalize) if values[inside].any() else {}
    )
