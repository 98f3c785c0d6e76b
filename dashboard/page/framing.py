"""How one visitor looks at a plot: the zoom, the held axes and the hidden curves. None of it is in a link."""

import math
from dataclasses import dataclass
from typing import Any

from dashboard.plots.parts.spec import Limits, Plot

Ranges = tuple[Limits, Limits]


@dataclass
class Framing:
    limits: Ranges | None = None
    zoom: Ranges | None = None
    held: bool = False
    hidden: frozenset[str] = frozenset()
    axes: Any = None

    def follow(self, plot: Plot, hold: bool) -> Ranges:
        """The limits to draw `plot` with. A zoom or a hold lasts for as long as the axes mean the same."""
        if self.axes != (plot.x, plot.y):
            self.axes, self.limits, self.zoom = (plot.x, plot.y), None, None
        if self.limits is None or not hold:
            self.limits = plot.x_limits, plot.y_limits
        self.held = hold
        return self.limits

    def zoom_to(self, *ends: float) -> None:
        """(left, right, bottom, top), or nothing for the plot's own limits."""
        self.zoom = None
        if ends and all(map(math.isfinite, ends)) and ends[0] < ends[1] and ends[2] < ends[3]:
            ranges = (ends[0], ends[1]), (ends[2], ends[3])
            self.zoom = None if ranges == self.limits else ranges

    def toggle(self, entry: str) -> None:
        self.hidden ^= {entry}

    @property
    def export_options(self) -> dict[str, Any]:
        return {"limits": self.zoom or (self.limits if self.held else None), "hidden": sorted(self.hidden)}
