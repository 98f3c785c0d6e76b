"""The lattices of four points, made from the bispectrum's. They come in pairs, of which one checks the other."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from collider_core.methods.lattice.grid import Grid, ray_end

# The error over the difference of a pair, which may be small by chance.
SAFETY = 10.0
# The next pair is tried unless the relative error is below this, a tenth of the stated accuracy.
TRUSTED = 1e-7

# A vertex that grows as xᵖ cancels by (sin angle)⁻ᵖ along the ray, and four legs reach p = 10. Rounding also fakes a
# collider signal of relative size e^{−μ·angle}. So the ray is as steep as two limits allow: the window must end near
# the pivot, and one Taylor step must take a leg half way across the arc.
_ANGLE_TIMES_PIVOT = 3.6
_ANGLE_TIMES_MASS = 20.0
# The window spans this many nodes at least, or the trapezoid rule would feel it.
_FEWEST_ARC_STEPS = 7
# Below this m², the instability costs too many digits for the contour to leave the real axis inside it.
_STABLE_M2 = -16.0


class Design(NamedTuple):
    """How one lattice differs from the bispectrum's."""

    step: float  # as a multiple
    angle: float  # in radians, at most
    pivot: float  # as a multiple
    decay: float  # the ray ends where one leg has decayed by e^−this
    remainder: float  # the part of the last integral that may be left below its first node


# A check is coarser and shorter than its lattice, so that their difference errs on the safe side.
_QUICK = Design(1.0, 0.45, 1.0, 24.0, 1e-10), Design(1.1, 0.43, 0.96, 22.0, 4e-10)
# Leaving the real axis at late times allows a steep ray, which a heavy field's small results need. A collider signal
# that is not small cancels on it by e^{μ·angle}, so other results need a ray in between.
_EARLY = [
    (Design(0.5, angle, 0.08, 29.0, 1e-13), Design(0.56, 0.95 * angle, 0.07, 27.0, 1e-12))
    for angle in (1.35, 0.95, 0.65)
]
_FINE = Design(0.5, 0.8, 1.0, 29.0, 1e-14), Design(0.56, 0.76, 0.96, 27.0, 1e-13)

Lattices = tuple[Grid, Grid]


def lattices(base: Grid) -> Iterator[Lattices]:
    """The pairs for the theory of `base`, in the order in which they are tried."""
    for first, second in _designs(base):
        yield lattice(base, first), lattice(base, second)


def third_lattices(base: Grid) -> Iterator[Grid]:
    """A third lattice of the same kind for each of `lattices`."""
    for first, _ in _designs(base):
        yield lattice(base, first._replace(step=0.94 * first.step, angle=0.97 * first.angle, pivot=1.1 * first.pivot))


def _designs(base: Grid) -> list[tuple[Design, Design]]:
    return [_QUICK, *_EARLY, _FINE] if is_stable(base) else [_QUICK, _FINE]


def mellin_lattices(base: Grid) -> Iterator[Lattices]:
    """The pairs for a Mellin transform. Its η^{iμ} gains e^{μ·angle} on the ray, so the second pair is shallow."""
    for first, second in (_QUICK, [design._replace(angle=base.angle) for design in _FINE]):
        yield lattice(base, first), lattice(base, second)


def is_stable(grid: Grid) -> bool:
    """Whether the contour may leave the real axis at late times."""
    return grid.system.m_eff2 - grid.system.rho2 >= _STABLE_M2


@lru_cache(maxsize=256)
def lattice(base: Grid, design: Design) -> Grid:
    """The bispectrum's lattice `base`, changed by `design`."""
    step, pivot = design.step * base.step, design.pivot * base.pivot
    steepest = min(design.angle, _ANGLE_TIMES_PIVOT / pivot, _ANGLE_TIMES_MASS / math.sqrt(base.system.m_eff2))
    arc_steps = max(round(steepest / step), _FEWEST_ARC_STEPS)
    angle = arc_steps * step

    def node(x: float) -> int:
        return math.floor(math.log(x / pivot) / step)

    late = min(pivot, base.pivot * math.exp(base.series_end * base.step))
    # The sum of slow powers magnifies what it leaves out.
    first = node(late * design.remainder ** (1 / late_powers(base)[2]) * min(1.0, base.late_power / 2))
    last = node(ray_end(base, angle, design.decay)) + 1
    return base._replace(
        angle=angle, arc_steps=arc_steps, pivot=pivot, first=first, series_end=min(node(late), -1), last=last
    )


def late_powers(grid: Grid) -> list[float]:
    """The three slowest powers of η in the last integrand. σ ends as η^Δ, and a pair of gradients as η²."""
    delta = grid.late_power / 2
    return sorted([2 * delta, 3 * delta, 2.0, 2 + delta, 3.0])[:3]
