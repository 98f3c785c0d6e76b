"""Where the lattice lies: its angle, step and extent, chosen from the theory's own frequencies."""

import math
from functools import lru_cache
from typing import NamedTuple

from collider_core.methods.lattice.system import System, system_of
from collider_core.model.errors import AccuracyError
from collider_core.model.spectrum import AnyTheory

# Points in the stencil that interpolates in ln k. It reaches HALF_STENCIL steps past any momentum in use.
STENCIL = 16
HALF_STENCIL = STENCIL // 2

# From this μ_eff on the series about x = 0 replace marching: their exponents are well apart, and marching
# would bury the Boltzmann-suppressed oscillation in rounding error.
HEAVY = 1.0

# The step is the angle over this; the trapezoid rule then errs by about e^{−2π·ARC_STEPS}.
ARC_STEPS = 8
# A mode x^{±iω} changes size by e^{ωφ} between the real axis and the ray. Keep that loss under e⁵.
_MAX_ANGLE = 0.45
_ANGLE_TIMES_FREQUENCY = 5.0
# The ray ends where one leg has decayed by e⁻²²; the other two together have then decayed as much again.
_RAY_DECAY = 22.0
# A steeper ray has up to this many times the angle. It is for integrands with high powers of η, so it is also longer.
_STEEPER = 3
_STEEP_RAY_DECAY = 26.0
# A slow field's gradients cancel more, and need a steeper ray still. The window must yet end near the pivot.
_SLOW_FIELD_ANGLE = 0.7
_ANGLE_TIMES_PIVOT = 3.6
# The part of the vertex integral that may be left below its first node.
_LATE_REMAINDER = 1e-13
# In a Theory, an oscillation faster than this is too faint to matter to the interpolation of any shape.
_FAINT_OSCILLATION = 20.0
# Tables grow as the square of the frequency. No Theory passes 62, but a slow field of negative m² may.
_HIGHEST_FREQUENCY = 150.0


class Grid(NamedTuple):
    """A theory and its lattice. Node n is at |x| = pivot·eⁿʰ, on the real axis and on the ray arg x = −angle."""

    system: System
    angle: float
    arc_steps: int  # steps of size h that join the real axis to the ray
    pivot: float  # the boundary conditions are matched here, and the vertex passes from real axis to ray
    first: int  # lowest node of the vertex integral
    series_end: int  # highest node at which the late-time power series are summed
    last: int  # far end of the ray
    exact: bool = False  # whether several fields take their late times from long arithmetic

    @property
    def step(self) -> float:
        return self.angle / self.arc_steps

    @property
    def late_power(self) -> float:
        return _late_power(self.system)

    @property
    def window_nodes(self) -> int:
        """The window erfc(2u/angle)/2 is within 1e-16 of 0 or 1, on either contour, this many nodes out."""
        return 3 * self.arc_steps + 1


def grid_for(theory: AnyTheory, variant: int = 0, shallow: bool = False) -> Grid:
    """The lattice for `theory`. Variant 1 differs in angle, step and extent, as an independent check.

    A `shallow` lattice has half the angle and step, and so loses half the digits to the growth of x^{iω} on the ray.
    """
    return _grid(system_of(theory), variant, shallow)


def counterpart(grid: Grid) -> Grid:
    """The other variant of a lattice from `grid_for`."""
    return _grid(grid.system, int(grid.arc_steps == ARC_STEPS), False)


@lru_cache(maxsize=256)
def _grid(system: System, variant: int, shallow: bool) -> Grid:
    # At m² < 0 the real part of a leg outgrows its imaginary part by the factor R, inside x = |m|/c. Only on
    # the real axis can the two be kept apart, so the pivot lies beyond the instability. Past that it moves
    # towards the horizon of the slow mode, but not so far that the lattice misses the fast one.
    unstable = max(math.sqrt(max(-m2, 0.0)) / speed for m2, speed in zip(system.m2, system.speeds, strict=True))
    scale = math.sqrt(max(map(abs, system.m2)) + system.rho2)
    pivot = min(_momentum(1.0, system), max(unstable + 4.0, scale / 1.4))
    # Interpolation must also follow the collider oscillation, while that can still dominate a squeezed shape.
    oscillation = 1.2 * max(system.frequencies, default=0.0)
    frequency = max(scale, 1.4 * pivot, min(oscillation, _FAINT_OSCILLATION) if system.is_theory else oscillation)
    if frequency > _HIGHEST_FREQUENCY:
        raise AccuracyError(
            f"a slow field of negative m2 is unstable out to |m| c_max/c = {unstable:.3g}, at the top speed c_max, "
            f"but the lattice can follow it only to {_HIGHEST_FREQUENCY / 1.4 - 4:.0f}: raise its m2 or its speed"
        )
    angle = min(_MAX_ANGLE, _ANGLE_TIMES_FREQUENCY / frequency) / (2 if shallow else 1)
    arc_steps, decay, remainder = ARC_STEPS, _RAY_DECAY, _LATE_REMAINDER
    if variant:
        angle, arc_steps, pivot, decay, remainder = (
            0.8 * angle,
            arc_steps + 1,
            1.1 * pivot,
            decay + 3,
            remainder / 30,
        )
    step = angle / arc_steps

    def node(x: float) -> int:
        return math.ceil(math.log(x / pivot) / step)

    # Below this scale the late-time series converge with little cancellation. A heavy field uses them as far
    # out as it can, since they are free of the fast oscillation that rounding errors excite.
    m_eff2, nu2 = system.m_eff2, system.nu2
    reach = 2 * m_eff2**0.25 if nu2 < -(HEAVY**2) else 1.0
    late = min(pivot, reach, math.sqrt(m_eff2 + 2.0) / (1.0 + system.cs * math.sqrt(abs(min(system.m2)))))
    # The leading late-time power is summed exactly. The next is η³ or η^{7/2−ν}, and is magnified if the
    # leading one is slow. The signal of a heavy mode beside a light one ends as η^{3−ν}.
    if abs(nu2) < 1:
        remainder /= 1e3  # near ν = 0 each leg also brings a logarithm
    leading = _late_power(system)
    following = min(3.0, (1.5 if system.frequencies else 2) + leading / 2)
    first = node(min(late, 1.0) * remainder ** (1 / following) * leading / 3)
    last = node(_momentum(decay / math.sin(angle), system))
    return Grid(system, angle, arc_steps, pivot, first, node(late) - 1, last)


def steeper(grid: Grid) -> Grid:
    """The same nodes in |x| with a steeper ray, or `grid` itself if its ray is as steep as any.

    On the ray ∫ ηⁿ e^{−iKη} dη cancels to sinⁿ⁺¹(angle) of its terms, and n reaches 5 for a heavy field's derivatives.
    """
    steepest = _MAX_ANGLE
    if not grid.system.is_theory:
        steepest = max(steepest, min(_SLOW_FIELD_ANGLE, _ANGLE_TIMES_PIVOT / grid.pivot))
    arc_steps = min(_STEEPER * grid.arc_steps, int(steepest / grid.step))
    if arc_steps <= grid.arc_steps:
        return grid
    angle = arc_steps * grid.step
    end = ray_end(grid, angle, _STEEP_RAY_DECAY)
    return grid._replace(angle=angle, arc_steps=arc_steps, last=math.ceil(math.log(end / grid.pivot) / grid.step))


def ray_end(grid: Grid, angle: float, decay: float) -> float:
    """The |x| at which a leg has decayed by e^−`decay` along a ray at `angle`."""
    return _momentum(decay / math.sin(angle), grid.system)


def _late_power(system: System) -> float:
    """3 − 2 Re ν_eff for the lightest mode: the power of η with which a vertex without gradients ends."""
    return 3.0 if system.nu2 <= 0 else 2 * system.m_eff2 / (1.5 + math.sqrt(system.nu2))


def _momentum(omega: float, system: System) -> float:
    """The x at which the slow branch of (ω² − cs²x²)(ω² − c²x² − m²) = ρ²ω² has frequency `omega`.

    For several fields it is an upper bound, from their lowest m², their lowest speed and all their mixing.
    """
    cs, c = system.cs, min(system.speeds)
    sound, massive = omega**2 / cs**2, (omega**2 - min(system.m2)) / c**2
    mixed = math.sqrt(system.rho2) * omega / (cs * c)
    return math.sqrt((sound + massive) / 2 + math.hypot((sound - massive) / 2, mixed))
