"""A plane of theories, and what every map of one has in common."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from collider_core import Theory
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.sources import Planck, Source
from dashboard.plots.parts.spec import INK, PARAMETER_AXES, Limits, Map, Plot, Trace, edges
from dashboard.plots.parts.words import number
from dashboard.work.later import Pending, need_spread

# A visitor's scan shares the server with the rest of the class.
MAX_POINTS = 100

DEFAULT_RANGES: dict[str, Limits] = {"m2": (-4.0, 16.0), "rho": (0.1, 6.0), "mu_eff": (0.2, 6.0), "cs": (0.1, 1.0)}

# Points on each axis in the passes before the last.
_COARSE = (6, 16)

_T = TypeVar("_T")


@dataclass(frozen=True)
class TheoryPlane:
    x: str
    y: str
    x_range: Limits
    y_range: Limits
    fixed: tuple[tuple[str, float], ...]
    quantity: str
    choice: Choice
    norm: str
    points: int
    survey: str = "planck"
    source: Source | None = None  # of a scan's fits
    margin: tuple[str, ...] = ()  # of a search's

    def parameters(self, points: int) -> dict[str, Any]:
        """The keywords of `scan` and `search` for this plane, with `points` on each axis."""
        return {
            self.x: np.linspace(*self.x_range, points),
            self.y: np.linspace(*self.y_range, points),
            **dict(self.fixed),
        }

    def at(self, x: float, y: float) -> Theory:
        return Theory(**{self.x: x, self.y: y}, **dict(self.fixed))

    def command(self) -> str:
        """The command that computes this plane. A fit without a `source` of its own is a search."""
        axes = [
            (name, f"{low:.10g}:{high:.10g}:{self.points}")
            for name, (low, high) in ((self.x, self.x_range), (self.y, self.y_range))
        ]
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in (*axes, *self.fixed))
        spec = self.choice.spec
        interaction = spec if isinstance(spec, str) else ",".join(f"{key}={value:.10g}" for key, value in spec.items())
        flags += f" -i {interaction}"
        if self.quantity == "snr":
            flags += " --data planck" if self.source == Planck() else " --data FILE"
        if self.margin:
            flags += f" --marginalize {','.join(self.margin)}"
        if self.quantity == "snr" and not self.source:
            return f"collider fit {flags} -o search.csv"
        if self.survey != "planck":
            flags += f" --survey {self.survey}"
        return f"collider scan {flags} -q {self.quantity} -o scan.nc"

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


def plane_frame(plane: TheoryPlane, name: str, title: str, shaded: Map | None) -> Plot:
    """A plot of the plane, with nothing drawn over its map."""
    held = ", ".join(f"{PARAMETER_AXES[name].text} = {number(value, 4)}" for name, value in plane.fixed)
    # The limits are those of the finished map, and take in μ_eff = 0 if it is near.
    x_limits, y_limits = (
        (0.0 if name == "mu_eff" and 0 < low < (high - low) / 10 else low, high)
        for name, span in ((plane.x, plane.x_range), (plane.y, plane.y_range))
        for low, high in [edges(np.linspace(*span, plane.points), False)]
    )
    axes = PARAMETER_AXES[plane.x], PARAMETER_AXES[plane.y]
    settings = {**dict(plane.fixed), "interaction": plane.choice.key, **plane.choice.settings}
    return Plot(name, f"{title}, at {held}", "", *axes, x_limits, y_limits, map=shaded, settings=settings)


def sharpened(function: Callable[..., _T], plane: TheoryPlane, *args: Any, reason: str) -> _T:
    """`function(plane, plane.points, *args)`. While it is pending, the `plot` of a coarser one is the preview."""
    plane.check()
    passes = [points for points in _COARSE if 2 * points <= plane.points] + [plane.points]
    found: Any = None
    for n, points in enumerate(passes):
        try:
            found = need_spread(function, plane, points, *args, reason=reason)
        except Pending as pending:
            work = [count**2 for count in passes]
            pending.preview = found and found.plot
            pending.share = (sum(work[:n]) + (pending.share or 0) * work[n]) / sum(work)
            raise
        except ValueError:
            if points == plane.points:  # a coarse pass may miss every theory that there is
                raise
    return found


def with_theory(make: Callable[[], Plot], theory: Theory) -> Plot:
    """The map that `make` gives, or its preview, with a dot at `theory`."""

    def marked(plot: Plot) -> Plot:
        x, y = (getattr(theory, axis.column) for axis in (plot.x, plot.y))
        x, y = (math.nan if value is None else value for value in (x, y))
        if plot.x_limits[0] <= x <= plot.x_limits[1] and plot.y_limits[0] <= y <= plot.y_limits[1]:
            marker = Trace("this theory", np.array([x]), np.array([y]), INK, weight=1.4, marker="dot")
            return replace(plot, traces=(*plot.traces, marker))
        return replace(plot, notes=(*plot.notes, "The current theory lies outside this map."))

    try:
        return marked(make())
    except Pending as pending:
        pending.preview = pending.preview and marked(pending.preview)
        raise
