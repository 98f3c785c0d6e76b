"""The s channel at equal sides as s → 0: a constant, and an oscillation that factorises.

If W_σσ ⊃ c (s²ηη′)^{3/2+iμ}/s³, the channel holds 8 Re[c M² s^{2iμ}], where M is the Mellin transform of Im J.

Boltzmann suppression would put c below the rounding error, so it comes from the late-time series, matched in long
arithmetic on the Euclidean axis. The constant is the channel at s = 1e-44 less its oscillation, plus the other parts
at s = 0.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np

from collider_core.methods.lattice.four.contour import ContourLegs
from collider_core.methods.lattice.four.couplings import Cubic, Source
from collider_core.methods.lattice.four.evaluate import PREFACTOR
from collider_core.methods.lattice.four.exchange import Channel
from collider_core.methods.lattice.four.lattices import SAFETY, TRUSTED, Lattices, lattices, mellin_lattices
from collider_core.methods.lattice.frobenius import Frobenius
from collider_core.methods.lattice.grid import Grid
from collider_core.methods.lattice.system import field_basis

# Diagonals, one for each lattice, at which the channel is its limit: the rest falls as √s, and s³ is still a float.
_VANISHING = (1e-44, 1e-40)
_GUARD_BITS = 96


def oscillation(base: Grid, cubic: Cubic) -> tuple[complex, float]:
    """Z in T·Δζ² → constant + Re(Z s^{2iμ}), and its error."""
    return _converged(mellin_lattices(base), lambda grid, _: oscillation_on(grid, cubic), 0.0)


def constant(base: Grid, cubic: Cubic, size: float) -> tuple[float, float]:
    """What the s channel adds to that constant, and its error, which is judged against `size` and its own."""
    return _converged(lattices(base), lambda grid, role: constant_on(grid, cubic, _VANISHING[role]), size)


def _converged(pairs: Iterator[Lattices], compute: Callable[[Grid, int], Any], size: float) -> tuple[Any, float]:
    results = []
    for grids in pairs:
        found, other = (compute(grid, role) for role, grid in enumerate(grids))
        results.append((found, SAFETY * abs(found - other)))
        if results[-1][1] <= TRUSTED * (size + abs(found)):
            break
    return min(results, key=lambda result: result[1])


def constant_on(grid: Grid, cubic: Cubic, s: float = _VANISHING[0]) -> float:
    """The channel on one lattice at the vanishing diagonal `s`, less its oscillation."""
    channel = PREFACTOR * Channel(ContourLegs(grid, s), cubic, (1.0,) * 4, s, s)(np.array([s + 0j])).item()
    return channel - (oscillation_on(grid, cubic) * s ** (2j * math.sqrt(-grid.system.nu2))).real


def oscillation_on(grid: Grid, cubic: Cubic) -> complex:
    """Z on one lattice."""
    legs, exponent = ContourLegs(grid), complex(1.5, math.sqrt(-grid.system.nu2))
    contour, leg = legs.contour, legs.on_nodes(1.0)
    source = (
        Source(cubic, 1.0, 1.0, 1.0, anchor=0.0, residual=0.0, sloped=False)(leg, leg, contour.eta2)[0]
        * contour.weights
    )
    # The soft line is (π, σ, P, Q) = (ρ/z, 1, 0, −z) x^z. Its π comes with s², through a gradient, and drops out.
    real, ray = slice(contour.real_nodes), slice(contour.real_nodes, None)

    def transform(part: np.ndarray, nodes: slice, z: complex) -> complex:
        return (part[1, nodes] - z * part[3, nodes]) @ np.exp(z * contour.log_eta[nodes])

    on_ray = transform(source, ray, exponent) - transform(source, ray, exponent.conjugate()).conjugate()
    mellin = transform(source.imag, real, exponent) + on_ray / 2j
    return complex(8 * PREFACTOR * _line_coefficient(grid) * mellin**2)


@lru_cache(maxsize=256)
def _line_coefficient(grid: Grid) -> complex:
    """c, which can be as small as e^{−2πμ}: the late-time series are summed far out at x = −it, in long arithmetic.

    There the two decaying solutions have π = σ = 0. They are frozen + a·commutator + b·up and down + the like.
    """
    mu, rho = math.sqrt(-grid.system.nu2), math.sqrt(grid.system.rho2)
    # Past the turning points, both modes decay by about as much as on the lattice's ray, and by more when c is small.
    t = 1.5 * math.hypot(mu, rho) + 2 * mu + grid.pivot * math.exp(grid.last * grid.step) * math.sin(grid.angle)
    # The series grow like eᵗ, R is up to e^{πρ}, and at small μ the two waves are nearly one.
    bits = int((t + 2 * math.pi * (mu + rho) - 2 * math.log(min(mu, 1.0))) / math.log(2)) + _GUARD_BITS
    with gmpy2.context(precision=bits):
        frequency, time, mixing = gmpy2.mpfr(mu), gmpy2.mpfr(t), gmpy2.sqrt(gmpy2.mpfr(grid.system.rho2))
        z = gmpy2.mpc(1.5, frequency)
        rho2, cs2 = gmpy2.mpfr(grid.system.rho2), gmpy2.mpfr(grid.system.cs) ** 2
        series = Frobenius(field_basis([2.25 + frequency**2 - rho2], [rho2], [1]), cs2, -(time**2))

        def fields(exponent: Any, of_pi: Any, of_sigma: Any) -> np.ndarray:
            mode = 0 if exponent is z else None
            pi, sigma = series.terms(exponent, mode, int(0.9 * t + bits / 3))[:, :2].sum(0)
            return np.array([of_pi * pi, of_sigma * sigma])

        # The series hold σ/ρ. The waves are rescaled to σ = 1; their π is then of order ρ.
        frozen, commutator = fields(0, 1, mixing), fields(3, 1, mixing) * (1j * time**3)
        wave, log_x = fields(z, 1 / mixing if rho else 0, 1), gmpy2.mpc(gmpy2.log(time), -gmpy2.const_pi() / 2)
        up, down = wave * gmpy2.exp(z * log_x), np.conj(wave) * gmpy2.exp(z.conjugate() * log_x)

        def crossed(first: np.ndarray, second: np.ndarray) -> Any:
            return first[0] * second[1] - first[1] * second[0]

        (a1, b1), (a2, b2) = (
            (crossed(up, own) / crossed(commutator, up), crossed(own, commutator) / crossed(commutator, up))
            for own in (frozen, down)
        )
        # iG is ω(Ū, U), with ω(frozen, commutator) = 1/2 and ω(up, down) = 2iμ. Only Ū₂ holds `up`.
        g11, g22 = a1.imag - 2 * frequency * gmpy2.norm(b1), 2 * frequency * (1 - gmpy2.norm(b2))
        g12 = -0.5j * a2 - 2 * frequency * b1.conjugate() * b2
        return complex((g11 * b2 - g12 * b1) / (g11 * g22 - gmpy2.norm(g12)))
