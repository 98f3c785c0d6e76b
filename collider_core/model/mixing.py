"""Which combinations of several fields mix with π, and their normal modes: the eigenvectors of M² = diag(m²) + ρρᵀ.

The parameters are taken as exact. Weak mixing, equal masses and nearly equal frequencies then cost no digits.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from collider_core.model.precision import Arithmetic, context, fraction

# Doubles can put two eigenvalues 2⁻¹⁰⁶ of their size apart. This many bits still leave their eigenvectors a double's.
_BITS = 192
# The last so many of them hold the rounding error of the largest entry.
_NOISY_BITS = 24


class Mixing(NamedTuple):
    """The fields that mix with π. Fields of one mass and speed count as one, with ρ² = Σ ρₐ².

    If no field mixes, the first is kept, with ρ = 0. The long numbers are gmpy2's.
    """

    places: tuple[int, ...]  # for each given field, the one here that it is ρₐ/|ρ| times
    m2: tuple[float, ...]
    rho2: tuple[Any, ...]  # exact fractions
    speeds: tuple[float, ...]
    spectators: tuple[float, ...]  # the m² of each combination that does not mix
    bits: int
    eigenvalues: tuple[Any, ...]  # of M², ascending
    vectors: np.ndarray  # orthonormal; shape (field, mode)


def mixing_of(fields: Iterable[tuple[float, float, float]]) -> Mixing:
    """The mixing of `fields`, each given as (m², ρ, c)."""
    given = list(fields)
    kinds = list(dict.fromkeys((m2, c) for m2, rho, c in given if rho)) or [(given[0][0], given[0][2])]
    places = tuple(kinds.index((m2, c)) if rho else 0 for m2, rho, c in given)
    rho2 = [gmpy2.mpq(0)] * len(kinds)
    for place, (_, rho, _) in zip(places, given, strict=True):
        rho2[place] += fraction(rho) ** 2
    masses, speeds = zip(*kinds, strict=True)
    spectators = [m2 for m2, _, _ in given]
    for m2 in masses:
        spectators.remove(m2)
    # A weak field shifts an eigenvalue by its ρ², and the eigenvectors hold that factor once more.
    weakest = min((abs(rho) for _, rho, _ in given if rho), default=1.0)
    bits = _BITS + 4 * max(-math.frexp(weakest)[1], 0)
    return Mixing(places, masses, tuple(rho2), speeds, tuple(spectators), bits, *_normal_modes(masses, rho2, bits))


def _normal_modes(m2: tuple[float, ...], rho2: list[Any], bits: int) -> tuple[tuple[Any, ...], np.ndarray]:
    arithmetic = Arithmetic(bits)
    with context(bits) as ctx, arithmetic.active():
        squares = [ctx.mpf(int(value.numerator)) / int(value.denominator) for value in rho2]
        matrix = ctx.matrix([[ctx.sqrt(one * other) for one in squares] for other in squares]) + ctx.diag(m2)
        values, vectors = ctx.eigsy(matrix)
        # Without its rounding error, an eigenvalue that is exactly 0 or 9/4 falls on neither side of that value.
        kept = bits - _NOISY_BITS
        values = [ctx.ldexp(ctx.nint(ctx.ldexp(value, kept)), -kept) for value in values]
        return tuple(map(arithmetic.number, values)), arithmetic.array(vectors.tolist())


def nu_squared(eigenvalue: Any) -> float:
    """ν² = 9/4 − λ of a mode, rounded once. The mode oscillates if that is negative, with the frequency √−ν²."""
    return float(gmpy2.mpq(9, 4) - gmpy2.mpq(eigenvalue))
