"""The equations of motion as the lattice takes them: θY = (A₀ + x²A₂)Y, with θ = x d/dx and Y = (π, u, P, q).

    θπ = drives·u − P,    θu = −q,    θP = 3P + c_s²x²π,    θq = 3q + (masses + x²·gradients)u − sources·P

P = π̇ + ρ·σ, and u holds a number for each field, with σₐ/ρₐ = (shapes·u)ₐ and q = u̇. For one field u is σ/ρ, which is
of order one at any mixing, down to ρ = 0. For several, u holds the normal modes, each scaled to be of order one. At
late times these do not feel one another, so a light mode's rounding error cannot bury a heavy one.

Speeds are in units of the fastest, which is 1 for a Theory.

Fields with ρ = 0 are dropped first, and those of one mass and speed become one. The normal modes are found in long
arithmetic. Where a field would be the small difference of two modes, as a weak one in resonance is, u holds the σₐ/ρₐ.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache, partial
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from collider_core.model.mixing import Mixing, nu_squared
from collider_core.model.spectrum import AnyTheory, Spectrum, mixing
from collider_core.model.vertices import FIELD_NAMES, Leg

# A weak field in resonance with a mode is the difference of two normal modes. Once they are this many times larger
# than it, the lattice solves for σₐ/ρₐ themselves.
_RESONANT = 300.0
# Two modes with eigenvalues below this last long, and magnify any cancellation between them in a field's commutator,
# as where another field has m² = 0. It may then reach this factor only.
_VERY_LIGHT = 1.0
_VERY_LIGHT_CANCELLATION = 10.0


class Basis(NamedTuple):
    """The coefficients of the equations for one choice of u, as doubles or as gmpy2 numbers."""

    masses: np.ndarray
    gradients: np.ndarray
    sources: np.ndarray
    drives: np.ndarray
    shapes: np.ndarray
    norms: np.ndarray  # the weight of each uq′ − qu′ in the Wronskian

    def rounded(self) -> "Basis":
        return Basis(*(part.astype(float) for part in self))


def field_basis(m2: Sequence[Any], rho2: Sequence[Any], speeds2: Sequence[Any]) -> Basis:
    """u = σₐ/ρₐ, in the number type of the arguments. For one field that is its normal mode."""
    count, drives = len(m2), np.array(rho2)
    ones = np.ones(count, drives.dtype)
    return Basis(np.diag(m2) + drives, np.diag(speeds2), ones, drives, np.diag(ones), drives)


def _mode_basis(found: Mixing, speeds2: Sequence[Any]) -> Basis:
    """The normal modes, in long numbers. Each is divided by its size, as σ is by ρ."""
    with gmpy2.context(precision=found.bits):
        rho, vectors = np.array([gmpy2.sqrt(value) for value in found.rho2]), found.vectors
        mixings, gradients = rho @ vectors, vectors.T * np.array(speeds2) @ vectors
        # A mode is driven by π, or through the gradients by another mode, or by a chain of them.
        sizes = np.abs(mixings)
        for _ in rho:
            sizes = np.maximum(sizes, (np.abs(gradients) * sizes).max(1))
        return Basis(
            masses=np.diag(found.eigenvalues),
            gradients=gradients * sizes / sizes[:, None],
            sources=mixings / sizes,
            drives=mixings * sizes,
            shapes=vectors * sizes / rho[:, None],
            norms=sizes**2,
        )


class System:
    """One theory's equations, for `count` fields beside π. It never changes, and is equal only to itself.

    `m2` and `speeds` are the fields' own, and `rho2` is Σρₐ². `nu2` and `m_eff2` are those of the lightest normal
    mode, and `frequencies` those of the modes that oscillate, which are the last.
    """

    def __init__(
        self,
        cs: float,
        m2: tuple[float, ...],
        speeds: tuple[float, ...],
        nu2: Sequence[float],
        solved: Basis,
        modes: Basis,
        exact_modes: Callable[[], Basis],
        rho2: float,
    ) -> None:
        self.cs, self.m2, self.speeds, self.rho2, self.count = cs, m2, speeds, rho2, len(m2)
        self.nu2, self.m_eff2 = nu2[0], float(modes.masses[0, 0])
        self.frequencies = tuple(math.sqrt(-value) for value in nu2 if value < 0)
        # Y is in the basis `solved`. That is `modes` unless they cancel, and `exact_modes` gives them in long numbers.
        self.solved, self.modes, self.exact_modes = solved, modes, exact_modes
        self.size = 2 * self.count + 2
        # Where u, P and q lie in Y.
        self.u, self.p, self.q = slice(1, self.count + 1), self.count + 1, slice(self.count + 2, None)
        self.a0, self.a2, self.projection = self._matrices()
        # 3/2 + iμ for each of the `frequencies`.
        self.exponents = np.array([complex(1.5, frequency) for frequency in self.frequencies], complex)

    def _matrices(self) -> np.ndarray:
        """A₀, A₂, and what multiplies Y to give the modes of a vertex: π, each σₐ/ρₐ, π̇ = P − ρ·σ, and each σ̇ₐ/ρₐ."""
        u, p, q, solved = self.u, self.p, self.q, self.solved
        a0, a2, projection = matrices = _constant_parts(self.count).copy()
        a0[0, u], a0[q, u], a0[q, p] = solved.drives, solved.masses, -solved.sources
        a2[p, 0], a2[q, u] = self.cs**2, solved.gradients
        projection[u, u] = projection[q, q] = solved.shapes.T
        projection[u, p] = -solved.drives
        return matrices

    @property
    def is_theory(self) -> bool:
        """Whether these are the equations of a Theory: one field, which is not slower than π."""
        return self.speeds == (1,)

    @property
    def cancellation(self) -> float:
        """How much larger than a field its normal modes can be."""
        return float(np.clip(np.abs(self.modes.shapes).max(), 1, np.finfo(float).max))

    @property
    def conformal_factor(self) -> float:
        """π̇/P in the x² of the frozen mode: the product of (mₐ² − 2)/(λₐ − 2), over the fields and the modes."""
        return math.prod(m2 - 2 for m2 in self.m2) / math.prod(
            value - 2 for value in self.modes.masses.diagonal().tolist()
        )

    @property
    def in_field_basis(self) -> bool:
        """Whether u holds the σₐ/ρₐ of several fields, and not their normal modes."""
        return self.solved is not self.modes

    @cached_property
    def waves(self) -> np.ndarray:
        """The coefficient of x^exponent in each mode of a vertex, for a wave with u = x^exponent; shape (mode, wave).

        At late times π̇ → −ρ·σ, and a dot is −θ.
        """
        light, s = self.count - len(self.frequencies), self.exponents
        drives, shapes = self.modes.drives[None, light:], self.modes.shapes[:, light:]
        return np.concatenate([drives / s, shapes, -drives, -s * shapes])


@cache
def _constant_parts(count: int) -> np.ndarray:
    """What `System._matrices` hold for any theory of `count` fields."""
    one, none = np.eye(count + 1), np.zeros((count + 1, count + 1))
    a0 = np.block([[none, -one], [none, 3 * one]])
    return np.array([a0, np.zeros_like(a0), np.eye(len(a0))])


def mode_index(leg: Leg, count: int) -> int:
    """Where the function of time that `leg` brings lies among the modes of `System.projection`."""
    place = 0 if leg.field == "pi" else 1 + FIELD_NAMES.index(leg.field)
    return place + (count + 1 if leg.derivative == "time" else 0)


def fastest_speed(spectrum: Spectrum) -> float:
    return max(spectrum.cs, *mixing(spectrum).speeds)


def system_of(theory: AnyTheory) -> System:
    if isinstance(theory, Spectrum):
        return _of_spectrum(theory)
    return _of_one_field(theory.m2, theory.rho**2, theory.m_eff2, (theory.nu_eff**2).real, theory.cs, 1.0)


@lru_cache(maxsize=256)
def _of_one_field(m2: float, rho2: float, m_eff2: float, nu2: float, cs: float, speed: float) -> System:
    # m_eff² is taken as it is given, since m² + ρ² may cancel.
    mass, gradient, one, mixed = np.array([m_eff2, speed**2, 1.0, rho2]).reshape(4, 1, 1)
    basis = Basis(mass, gradient, one[0], mixed[0], one, mixed[0])
    return System(cs, (m2,), (speed,), [nu2], basis, basis, partial(_one_exact_mode, rho2, nu2, speed), rho2)


def _one_exact_mode(rho2: float, nu2: float, speed: float) -> Basis:
    mixed = gmpy2.mpq(rho2)
    return field_basis([gmpy2.mpq(9, 4) - gmpy2.mpq(nu2) - mixed], [mixed], [gmpy2.mpq(speed) ** 2])


def _cancel(modes: Basis) -> bool:
    """Whether the normal `modes` cancel so far in some field that it would lose its digits."""
    if np.abs(modes.shapes).max() > _RESONANT:
        return True
    eigenvalues = modes.masses.diagonal()
    commutators, light = modes.shapes * modes.sources / eigenvalues, eigenvalues < _VERY_LIGHT
    lost = np.abs(commutators[:, light]).sum(1) > _VERY_LIGHT_CANCELLATION * np.abs(commutators.sum(1))
    return bool(light.sum() > 1 and lost.any())


@lru_cache(maxsize=256)
def _of_spectrum(spectrum: Spectrum) -> System:
    found, unit = mixing(spectrum), fastest_speed(spectrum)
    cs, speeds = spectrum.cs / unit, tuple(speed / unit for speed in found.speeds)
    rho2, nu2 = float(sum(found.rho2)), [nu_squared(value) for value in found.eigenvalues]
    if len(speeds) == 1:
        return _of_one_field(found.m2[0], rho2, float(found.eigenvalues[0]), nu2[0], cs, speeds[0])
    speeds2 = [gmpy2.mpq(speed) ** 2 for speed in speeds]
    exact = _mode_basis(found, speeds2)
    solved = modes = exact.rounded()
    if _cancel(modes):
        solved = field_basis([gmpy2.mpq(m2) for m2 in found.m2], found.rho2, speeds2).rounded()
    return System(cs, found.m2, speeds, nu2, solved, modes, lambda: exact, rho2)
