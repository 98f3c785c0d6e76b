"""The lattices of four points: the bispectrum's, with a steeper ray, in pairs of which one checks the other."""

import math
from functools import lru_cache
from typing import NamedTuple

from collider_core.methods.lattice.grid import Grid

# A vertex that grows as xᵖ cancels by (sin angle)⁻ᵖ along the ray, and four legs reach p = 10. So the ray is as steep as
# it can be: the window must end near the pivot, and a leg that crosses the arc gains e^{m_eff·angle} in rounding error.
_MAX_ANGLE = 0.45
_ANGLE_TIMES_PIVOT = 3.6
_ANGLE_TIMES_MASS = 10.0


class Design(NamedTuple):
    """How one lattice differs from the bispectrum's."""

    step: float  # as a multiple
    angle: float  # as a multiple of the steepest
    pivot: float  # as a multiple
    decay: float  # the ray ends where one leg has decayed by e^−this
    remainder: float  # the part of the last integral that may be left below its first node


# Each level is a lattice and its check. The check is the worse in every respect, so their difference errs on the safe
# side. The second level serves what the first cannot.
LEVELS = (
    (Design(1.0, 1.0, 1.0, 24.0, 1e-10), Design(1.1, 0.95, 0.96, 22.0, 4e-10)),
    (Design(0.5, 1.0, 1.0, 29.0, 1e-14), Design(0.56, 0.95, 0.96, 27.0, 1e-13)),
)
# The error over the difference of the two lattices, which may be small by chance.
SAFETY = 10.0
# A result is taken from the first level only if its relative error is below this, a tenth of the promise.
TRUSTED = 1e-7

Lattices = tuple[Grid, Grid]


def lattices(base: Grid, level: int) -> Lattices:
    """The lattice that gives the results and the one that checks them, made from the bispectrum's `base`."""
    first, second = (lattice(base, design) for design in LEVELS[level])
    return first, second


@lru_cache(maxsize=256)
def lattice(base: Grid, design: Design) -> Grid:
    """The bispectrum's lattice `base`, changed by `design`."""
    steepest = min(_MAX_ANGLE, _ANGLE_TIMES_PIVOT / base.pivot, _ANGLE_TIMES_MASS / math.sqrt(base.m_eff2))
    step, pivot = design.step * base.step, design.pivot * base.pivot
    arc_steps = round(design.angle * max(steepest, base.angle) / step)
    angle = arc_steps * step

    def node(x: float) -> int:
        return math.floor(math.log(x / pivot) / step)

    late = min(pivot, base.pivot * math.exp(base.series_end * base.step))
    # The sum of slow powers magnifies what it leaves out.
    first = node(late * design.remainder ** (1 / late_powers(base)[2]) * min(1.0, base.late_power / 2))
    last = node(_slow_momentum(base, design.decay / math.sin(angle))) + 1
    return base._replace(
        angle=angle, arc_steps=arc_steps, pivot=pivot, first=first, series_end=min(node(late), -1), last=last
    )


def late_powers(grid: Grid) -> list[float]:
    """The three slowest powers of η in the last integrand. σ ends as η^Δ, and a pair of gradients as η²."""
    delta = grid.late_power / 2
    return sorted([2 * delta, 3 * delta, 2.0, 2 + delta, 3.0])[:3]


def _slow_momentum(grid: Grid, omega: float) -> float:
    """The x at which the slow mode has the frequency `omega`."""
    sound, massive = (omega / grid.cs) ** 2, omega**2 + grid.rho2 - grid.m_eff2
    return math.sqrt((sound + massive + math.sqrt((sound - massive) ** 2 + 4 * grid.rho2 * sound)) / 2)
