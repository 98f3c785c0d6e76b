"""A scan over a plane of parameters."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from collider_core import QUANTITIES, TEMPLATES, Theory, scan
from dashboard.plots.choices import Choice
from dashboard.plots.later import Pending, need_spread
from dashboard.plots.maps import angular, centred, contours, logarithmic, zero_contour
from dashboard.plots.norms import NORMS
from dashboard.plots.spec import DASHED, DOTTED, INK, PARAMETER_AXES, RED, Axis, Limits, Map, Plot, Trace, edges
from dashboard.plots.words import in_symbols, number

if TYPE_CHECKING:
    import xarray

# A visitor's scan shares the server with the rest of the class.
MAX_POINTS = 100

QUANTITY_AXES = {
    "amplitude": Axis("amplitude", "Amplitude A", r"\mathcal{A}"),
    "phase": Axis("phase", "Phase φ", r"\varphi"),
    "fnl": Axis("fnl", "f_NL", r"f_{\mathrm{NL}}"),
    "amplification": Axis("amplification", "Amplification R", "R"),
    "peak": Axis("peak", "Peak over equilateral", r"\max|S/S(1,1,1)|"),
    **{f"cos_{name}": Axis(f"cos_{name}", f"Cosine with {name}", rf"\cos_{{\mathrm{{{name}}}}}") for name in TEMPLATES},
}

DEFAULT_RANGES: dict[str, Limits] = {"m2": (-4.0, 16.0), "rho": (0.1, 6.0), "mu_eff": (0.2, 6.0), "cs": (0.1, 1.0)}

_LANDMARK_POINTS = 49
# Points on each axis in the passes before the last.
_COARSE = (6, 16)
# The quantities that change with the normalisation.
_NORMALISED = ("amplitude", "phase", *(f"cos_{name}" for name in TEMPLATES))


@dataclass(frozen=True)
class Plane:
    x: str
    y: str
    x_range: Limits
    y_range: Limits
    fixed: tuple[tuple[str, float], ...]
    quantity: str
    choice: Choice
    norm: str
    points: int

    def arguments(self, points: int) -> dict[str, Any]:
        """The keywords of `scan` for this plane, with `points` on each axis."""
        axes = {self.x: np.linspace(*self.x_range, points), self.y: np.linspace(*self.y_range, points)}
        # f_NL shows where S(1,1,1) changes sign, and with the peak it turns one normalisation into another.
        quantities = [self.quantity, "fnl", *["peak"] * (self.norm == "peak" and self.quantity == "amplitude")]
        return {**axes, **dict(self.fixed), "quantities": quantities, "interactions": self.choice.spec}

    def at(self, x: float, y: float) -> Theory:
        return Theory(**{self.x: x, self.y: y}, **dict(self.fixed))

    def command(self) -> str:
        axes = [
            (name, f"{low:g}:{high:g}:{self.points}")
            for name, (low, high) in ((self.x, self.x_range), (self.y, self.y_range))
        ]
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in (*axes, *self.fixed))
        spec = self.choice.spec
        interaction = spec if isinstance(spec, str) else ",".join(f"{key}={value:g}" for key, value in spec.items())
        return f"collider scan {flags} -q {self.quantity} -i {interaction} -o scan.nc"

    def check(self) -> None:
        """Raise a ValueError if this plane is not to be scanned."""
        if self.x == self.y:
            raise ValueError("Choose two different parameters for the axes.")
        for name, (low, high) in ((self.x, self.x_range), (self.y, self.y_range)):
            if not high - low > 1e-9 * max(abs(low), abs(high), 1):
                raise ValueError(f"The range of {PARAMETER_AXES[name].text} must run from a lower to a higher value.")
        if self.points > MAX_POINTS:
            raise ValueError(
                f"{self.points} × {self.points} is above this page's limit of {MAX_POINTS} × {MAX_POINTS}. "
                f"Use the command line: {self.command()}"
            )


def fixed_parameters(x: str, y: str, theory: Theory, hold: str) -> tuple[tuple[str, float], ...]:
    """What a plane takes from the current theory: `cs`, or with that on an axis, the parameter that is held."""
    if "cs" not in (x, y):
        return (("cs", theory.cs),)
    name = next(name for name in (hold, "m2", "rho") if name not in (x, y) and getattr(theory, name) is not None)
    return ((name, getattr(theory, name)),)


@lru_cache(maxsize=32)
def _landmarks(plane: Plane) -> tuple[Trace, ...]:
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


def _renormalised(table: "xarray.Dataset", plane: Plane) -> np.ndarray:
    """The plane's quantity, which a scan gives for S/S(1,1,1), in the plane's normalisation."""
    values, fnl = table[plane.quantity].values, table["fnl"].values
    if plane.norm == "equilateral" or plane.quantity not in _NORMALISED:
        return values
    if plane.quantity == "phase":
        return np.angle(np.sign(fnl) * np.exp(1j * values))
    if plane.quantity != "amplitude":
        return values * np.sign(fnl)
    if plane.norm == "peak":
        return values / table["peak"].values
    return values * np.abs(0.9 * fnl) * math.sqrt(table.attrs["power"])


def _shaded(table: "xarray.Dataset", plane: Plane) -> Map:
    x, y, values = table[plane.x].values, table[plane.y].values, _renormalised(table, plane)
    axis = QUANTITY_AXES[plane.quantity]
    if plane.quantity in _NORMALISED:
        axis = NORMS[plane.norm].axis(axis.column, axis.text, axis.latex)
    elif plane.quantity == "fnl" and isinstance(plane.choice.spec, str) and plane.choice.key != "symmetry":
        axis = replace(axis, label="f_NL per unit coupling", latex=axis.latex + r"\ \mathrm{per\ unit\ coupling}")
    if plane.quantity == "phase":
        shaded = angular(axis, x, y, values)
    elif plane.quantity.startswith(("cos_", "fnl")):
        shaded = centred(axis, x, y, values, None if plane.quantity == "fnl" else 1.0)
    else:
        shaded = logarithmic(axis, x, y, values)
    reasons = np.frompyfunc(in_symbols, 1, 1)(np.where(np.isfinite(values), "", table["reason"].values))
    return replace(shaded, reasons=np.asarray(reasons))


class Scanned(NamedTuple):
    result: "xarray.Dataset"
    plot: Plot


def _scanned(plane: Plane, points: int, **sharing: Any) -> Scanned:
    result = scan(**plane.arguments(points), **sharing)
    table = result.isel(interaction=0).transpose(plane.y, plane.x)
    shaded, fnl = _shaded(table, plane), table["fnl"].values
    zeros = zero_contour(shaded.x, shaded.y, np.where(fnl == 0, np.nan, fnl))
    crossed = len(zeros[0]) > 0 and plane.quantity != "amplification"
    caption = "Each cell is a theory: point at one to see its shape, and click to choose it."
    if crossed and (plane.quantity == "peak" or (plane.quantity == "amplitude" and plane.norm == "equilateral")):
        caption = "Point at a theory to see its shape; a ridge along a red line is a pole, not a resonance."
    assert shaded.reasons is not None
    blank = dict.fromkeys(reason.split(":")[0] for reason in shaded.reasons.ravel() if reason)
    held = ", ".join(f"{PARAMETER_AXES[name].text} = {number(value, 4)}" for name, value in plane.fixed)
    subject = "" if plane.quantity == "amplification" else f" for {plane.choice.formula}"
    # The limits are those of the finished map, and take in μ_eff = 0 if it is near.
    x_limits, y_limits = (
        (0.0 if name == "mu_eff" and 0 < low < (high - low) / 10 else low, high)
        for name, span in ((plane.x, plane.x_range), (plane.y, plane.y_range))
        for low, high in [edges(np.linspace(*span, plane.points), False)]
    )
    meaning = QUANTITIES[plane.quantity]
    if plane.quantity in _NORMALISED and plane.norm != "equilateral":
        meaning = meaning.replace("normalized ", "")
    plot = Plot(
        "scan",
        f"{shaded.axis.text}{subject}, at {held}",
        caption,
        PARAMETER_AXES[plane.x],
        PARAMETER_AXES[plane.y],
        x_limits,
        y_limits,
        (contours(shaded), *_landmarks(plane), *[Trace("S(1,1,1) = 0", *zeros, RED, weight=0.9)] * crossed),
        map=shaded,
        notes=(f"Blank cells: {'; '.join(blank)}.",) * bool(blank),
        settings={**dict(plane.fixed), "interaction": plane.choice.key, **plane.choice.settings}
        | {shaded.axis.column: meaning, "power": result.attrs["power"]}
        | (NORMS[plane.norm].settings if plane.quantity in _NORMALISED else {}),
    )
    return Scanned(result, plot)


def scanned(plane: Plane) -> Scanned:
    """The finished scan. While it is pending, coarser ones serve as previews."""
    plane.check()
    passes = [points for points in _COARSE if 2 * points <= plane.points] + [plane.points]
    found, done = None, 0
    for points in passes:
        try:
            found = need_spread(_scanned, plane, points, reason="Scanning…")
        except Pending as pending:
            pending.preview = found and found.plot
            pending.share = (done + (pending.share or 0) * points**2) / sum(count**2 for count in passes)
            raise
        done += points**2
    assert found
    return found


def with_theory(plot: Plot, theory: Theory) -> Plot:
    x, y = (getattr(theory, axis.column) for axis in (plot.x, plot.y))
    x, y = (math.nan if value is None else value for value in (x, y))
    if plot.x_limits[0] <= x <= plot.x_limits[1] and plot.y_limits[0] <= y <= plot.y_limits[1]:
        marker = Trace("this theory", np.array([x]), np.array([y]), INK, weight=1.4, marker="dot")
        return replace(plot, traces=(*plot.traces, marker))
    return replace(plot, notes=(*plot.notes, "The current theory lies outside this map."))


def plane_plot(plane: Plane, theory: Theory) -> Plot:
    try:
        return with_theory(scanned(plane).plot, theory)
    except Pending as pending:
        pending.preview = pending.preview and with_theory(pending.preview, theory)
        raise
