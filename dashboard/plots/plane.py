"""A scan over a plane of parameters."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from collider_core import INTERACTIONS, QUANTITIES, TEMPLATES, Theory
from dashboard.plots.maps import angular, centred, logarithmic, zero_contour
from dashboard.plots.spec import DASHED, DOTTED, INK, PARAMETER_AXES, Axis, Limits, Plot, Trace, edges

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


@dataclass(frozen=True)
class Plane:
    x: str
    y: str
    x_range: Limits
    y_range: Limits
    fixed: tuple[tuple[str, float], ...]
    quantity: str
    interaction: str
    points: int

    def arguments(self, points: int) -> dict[str, Any]:
        """The keywords of `scan` for this plane, with `points` on each axis."""
        axes = {self.x: np.linspace(*self.x_range, points), self.y: np.linspace(*self.y_range, points)}
        return {**axes, **dict(self.fixed), "quantities": self.quantity, "interactions": self.interaction}

    def at(self, x: float, y: float) -> Theory:
        return Theory(**{self.x: x, self.y: y}, **dict(self.fixed))

    def command(self) -> str:
        axes = [
            (name, f"{low:g}:{high:g}:{self.points}")
            for name, (low, high) in ((self.x, self.x_range), (self.y, self.y_range))
        ]
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in (*axes, *self.fixed))
        return f"collider scan {flags} -q {self.quantity} -i {self.interaction} -o scan.nc"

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
        Trace(label, *line, INK, dash, 0.8) for line, (label, dash) in zip(lines, styles, strict=True) if len(line[0])
    )


def plane_plot(result: "xarray.Dataset", plane: Plane) -> Plot:
    table = result.isel(interaction=0).transpose(plane.y, plane.x)
    x, y, values = table[plane.x].values, table[plane.y].values, table[plane.quantity].values
    axis = QUANTITY_AXES[plane.quantity]
    if plane.quantity == "phase":
        shaded = angular(axis, x, y, values)
    elif plane.quantity.startswith(("cos_", "fnl")):
        shaded = centred(axis, x, y, values, None if plane.quantity == "fnl" else 1.0)
    else:
        shaded = logarithmic(axis, x, y, values)
    blank = Counter(reason.split(":")[0] for reason in table["reason"].values.ravel() if reason)
    notes = (
        ["Blank cells: " + "; ".join(f"{reason} ({count})" for reason, count in blank.items()) + "."] if blank else []
    )
    held = ", ".join(f"{PARAMETER_AXES[name].text} = {value:.4g}" for name, value in plane.fixed)
    subject = "" if plane.quantity == "amplification" else f" of {INTERACTIONS[plane.interaction].label}"
    # The limits are those of the finished map, and take in μ_eff = 0 if it is near.
    x_limits, y_limits = (
        (0.0 if name == "mu_eff" and 0 < low < (high - low) / 10 else low, high)
        for name, span in ((plane.x, plane.x_range), (plane.y, plane.y_range))
        for low, high in [edges(np.linspace(*span, plane.points), False)]
    )
    return Plot(
        "scan",
        f"{axis.text}{subject}, at {held}",
        "Click a point to make it the theory in every tab"
        + (
            "; a bright ridge is a pole, where S(1,1,1) crosses zero."
            if plane.quantity in ("amplitude", "peak")
            else "."
        ),
        PARAMETER_AXES[plane.x],
        PARAMETER_AXES[plane.y],
        x_limits,
        y_limits,
        _landmarks(plane),
        map=shaded,
        notes=tuple(notes),
        settings={**dict(plane.fixed), "interaction": plane.interaction, plane.quantity: QUANTITIES[plane.quantity]}
        | {"power": result.attrs["power"]},
    )


def with_theory(plot: Plot, theory: Theory) -> Plot:
    x, y = (getattr(theory, axis.column) for axis in (plot.x, plot.y))
    x, y = (math.nan if value is None else value for value in (x, y))
    if plot.x_limits[0] <= x <= plot.x_limits[1] and plot.y_limits[0] <= y <= plot.y_limits[1]:
        marker = Trace("this theory", np.array([x]), np.array([y]), "#e8173d", weight=1.4, marker="dot")
        return replace(plot, traces=(*plot.traces, marker))
    return replace(plot, notes=(*plot.notes, "The current theory lies outside this map."))
