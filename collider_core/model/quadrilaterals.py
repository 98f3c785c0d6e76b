"""Four momenta that sum to zero, given by their lengths and two diagonals, checked."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_array
from collider_core.model.theory import DOMAIN
from collider_core.model.triangles import SMALLEST_RATIO
from collider_core.model.units import in_one_unit

NAMES = ("k1", "k2", "k3", "k4", "s", "t")
# The sides that meet at each end of the diagonals s, t and u.
CHANNELS = (((0, 1), (2, 3)), ((0, 3), (1, 2)), ((0, 2), (1, 3)))

# Lengths computed from vectors may miss a planar quadrilateral by this much of the longest side.
_ROUNDING = 16 * float(np.finfo(float).eps)
# Lengths printed to ten digits may miss it by this much, so long as that turns no momentum by more than _TURN.
_PRINTING = 1e-9
_TURN = 1e-4
# Dekker's constant, which splits a float into two halves whose products are exact.
_SPLIT = 2.0**27 + 1


class Quadrilaterals(NamedTuple):
    """Flat arrays, each quadrilateral scaled by a power of two so that its longest side is near 1."""

    sides: np.ndarray  # k1, k2, k3, k4
    diagonals: np.ndarray  # s, t, u
    residuals: np.ndarray  # by how much the true squares exceed those of `diagonals`, of which u is rounded

    def at(self, points: ArrayLike) -> "Quadrilaterals":
        return Quadrilaterals(*(array[:, points] for array in self))  # type: ignore[index]


def quadrilaterals(*momenta: ArrayLike, exchange: bool = True) -> tuple[Quadrilaterals, tuple[int, ...]]:
    """The quadrilaterals (k1, k2, k3, k4, s, t) and their broadcast shape, or a ValueError that names a bad one.

    Without `exchange` no line carries a diagonal, and it may be as short as it likes.
    """
    bare = in_one_unit(dict(zip(NAMES, momenta, strict=True)))
    arrays = [real_array(name, k, above=0.0) for name, k in zip(NAMES, bare, strict=True)]
    try:
        given = np.array(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise ValueError(f"{', '.join(NAMES)} have shapes {shapes}, which do not broadcast together") from None
    layout, given = given.shape[1:], given.reshape(len(NAMES), -1)
    lengths = np.ldexp(given, -np.frexp(given.max(0))[1])
    for bad, cause in _faults(lengths, exchange):
        if bad.any():
            raise ValueError(f"({', '.join(NAMES)}) = {tuple(given[:, bad.argmax()].tolist())} {cause}")
    return _completed(lengths), layout


def _square(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """x² as its rounded value and the exact remainder."""
    high = _SPLIT * x - (_SPLIT * x - x)
    low, square = x - high, x * x
    return square, ((high * high - square) + 2 * high * low) + low * low


def _u_squared(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Σk² − s² − t² as two floats, which keep its digits however far it cancels."""
    signs = np.array([1, 1, 1, 1, -1, -1])
    squares, remainders = _square(lengths)
    total, lost = np.zeros(lengths.shape[1]), signs @ remainders
    for term in squares * signs[:, None]:
        before, total = total, total + term
        taken = total - before
        lost += (before - (total - taken)) + (term - taken)
    return total, lost


def _completed(lengths: np.ndarray) -> Quadrilaterals:
    total, lost = _u_squared(lengths)
    k1, k2, k3, k4, _, _ = lengths
    # Rounding in s and t must not take u out of its own two triangles.
    found = np.sqrt(np.maximum(total + lost, 0))
    u = np.clip(found, np.maximum(abs(k1 - k3), abs(k2 - k4)), np.minimum(k1 + k3, k2 + k4))
    square, remainder = _square(u)
    residuals = np.zeros((3, len(u)))
    residuals[2] = np.where(u == found, (total - square) + (lost - remainder), 0)
    return Quadrilaterals(lengths[:4], np.array([*lengths[4:], u]), residuals)


def _faults(lengths: np.ndarray, exchange: bool) -> Iterator[tuple[np.ndarray, str]]:
    """Each condition in turn: where it fails, and what to say."""
    sides, longest = lengths[:4], lengths[:4].max(0)
    u2 = np.add(*_u_squared(lengths))
    slack = np.minimum(_PRINTING * longest, _TURN * np.minimum(lengths.min(0), u2))
    slack = np.maximum(slack, _ROUNDING * longest)
    none = "is not a quadrilateral:"
    yield 2 * longest > sides.sum(0) + slack, f"{none} its longest side exceeds the sum of the other three"
    for name, diagonal, ends in zip(NAMES[4:], lengths[4:], CHANNELS, strict=False):
        for i, j in ends:
            a, b, triangle = NAMES[i], NAMES[j], f"{none} {NAMES[i]}, {NAMES[j]} and {name} form no triangle, since"
            yield diagonal > sides[i] + sides[j] + slack, f"{triangle} {name} > {a} + {b}"
            yield diagonal < np.abs(sides[i] - sides[j]) - slack, f"{triangle} {name} < |{a} − {b}|"
    thin = f"must be at least {DOMAIN.kappa[0]:g} of the longest side"
    yield sides.min(0) < SMALLEST_RATIO * longest, f"is too squeezed: every side {thin}"
    if exchange:
        yield lengths[4:].min(0) < SMALLEST_RATIO * longest, f"is too collapsed: the diagonals s and t {thin}"

    k1, k2, k3, k4, s, t = lengths
    (along, low, high), (other, other_low, other_high) = _apex(k1, k2, s, slack), _apex(k4, k3, s, slack)
    gap, blur = np.abs(along - other), _apex_uncertainty(k1, k2, s, slack) + _apex_uncertainty(k4, k3, s, slack)
    gram = f"{none} the Gram determinant of its momenta is negative, since t is too"
    yield (
        t > np.hypot(gap + blur, high + other_high) + slack,
        f"{gram} long for the triangles (k1, k2, s) and (k3, k4, s) even when they lie open in a plane",
    )
    closest = np.hypot(np.maximum(gap - blur, 0), np.maximum(np.maximum(low - other_high, other_low - high), 0))
    yield (
        t < closest - slack,
        f"{gram} short for the triangles (k1, k2, s) and (k3, k4, s) even when they are folded flat",
    )
    if exchange:
        yield (
            np.minimum(u2, np.minimum(k1 + k3, k2 + k4) ** 2) < _ROUNDING * longest**2,
            "is too collapsed: the third diagonal, u² = k1² + k2² + k3² + k4² − s² − t², is zero to rounding, and an "
            "exchange has no limit there. To go below u = 1e-7, reorder the momenta so that this diagonal is s",
        )


def _apex_uncertainty(near: np.ndarray, far: np.ndarray, base: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """How far along its base the apex of a triangle can move when a side changes by `slack`."""
    return np.minimum(slack * (near + far + base), 2 * base * (near + far)) / np.maximum(base, np.finfo(float).tiny)


def _apex(near: np.ndarray, far: np.ndarray, base: np.ndarray, slack: np.ndarray) -> tuple[np.ndarray, ...]:
    """The apex of a triangle: how far along the base it lies, and the least and greatest height that it can have."""
    short, long = np.minimum(near, far), np.maximum(near, far)
    twice = np.where(base < short, base**2 + (short - long) * (short + long), short**2 + (base - long) * (base + long))
    foot = np.clip(twice, -2 * base * short, 2 * base * short) / np.maximum(2 * base, np.finfo(float).tiny)
    blur = _apex_uncertainty(near, far, base, slack) + slack
    low, high = (
        np.sqrt(np.maximum(short**2 - x**2, 0)) for x in (np.abs(foot) + blur, np.maximum(np.abs(foot) - blur, 0))
    )
    return np.where(near <= far, foot, base - foot), low, high


# A neighbour is stretched along one direction, so that squares along it grow or shrink by this factor.
_STRETCH = Fraction(3, 2)


def with_neighbours(points: Quadrilaterals) -> Quadrilaterals:
    """The first of `points`, then its copies stretched and squeezed along k1, k2, k3 and k4 in turn.

    No length changes by more than a quarter, so a squeezed or collapsed quadrilateral stays as it was in kind.
    """
    k1, k2, k3, k4, s, t = (Fraction(x) ** 2 for x in [*points.sides[:, 0], *points.diagonals[:2, 0]])
    u = k1 + k2 + k3 + k4 - s - t
    squares = np.array([k1, k2, k3, k4])
    spans = np.array([[4 * k1, s, u, t], [s, 4 * k2, t, u], [u, t, 4 * k3, s], [t, u, s, 4 * k4]])
    gram = (spans - np.add.outer(squares, squares)) / 2
    vectors = np.concatenate([np.eye(4, dtype=int), [[1, 1, 0, 0], [1, 0, 0, 1], [1, 0, 1, 0]]]).astype(object)
    old = np.array([k1, k2, k3, k4, s, t, max(u, Fraction(0))])
    columns = [old]
    for axis, projections in enumerate((vectors @ gram).T):
        along = np.minimum(projections**2 / squares[axis], old)
        columns += [old + (factor - 1) * along for factor in (_STRETCH, 1 / _STRETCH)]
    lengths = np.sqrt(np.array(columns, float).T)
    lengths[:, 0] = [*points.sides[:, 0], *points.diagonals[:, 0]]
    residuals = np.zeros_like(lengths[4:])
    residuals[:, 0] = points.residuals[:, 0]
    return Quadrilaterals(lengths[:4], lengths[4:], residuals)
