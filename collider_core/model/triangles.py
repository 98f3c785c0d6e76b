"""Momenta, checked and sorted."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_array
from collider_core.model.precision import fraction
from collider_core.model.theory import DOMAIN
from collider_core.model.units import in_one_unit

# Tilted CMB templates ask for momenta just outside the triangle inequality.
TRIANGLE_SLACK = 0.02
# A ratio computed from rescaled momenta may miss the smallest κ by rounding.
SMALLEST_RATIO = DOMAIN.kappa[0] * (1 - 1e-12)

_OPEN = f"is not a triangle: the two shorter sides must add up to the longest, within {TRIANGLE_SLACK:.0%}"
_THIN = f"is too squeezed: k_min/k_max must be at least {DOMAIN.kappa[0]:g}"


class Triangles(NamedTuple):
    """Flat arrays with k1 ≥ k2 ≥ k3."""

    k1: np.ndarray
    k2: np.ndarray
    k3: np.ndarray

    @property
    def smallest(self) -> float:
        """The smallest k3/k1."""
        return float((self.k3 / self.k1).min(initial=1.0))


def momenta(k1: ArrayLike, k2: ArrayLike, k3: ArrayLike, unit: str | None = None) -> list[np.ndarray]:
    """Three positive arrays that broadcast together. Quantities are converted to one unit, or to `unit`."""
    names = ("k1", "k2", "k3")
    bare = in_one_unit(dict(zip(names, (k1, k2, k3), strict=True)), unit)
    a, b, c = (real_array(name, k, above=0.0) for name, k in zip(names, bare, strict=True))
    try:
        np.broadcast(a, b, c)
    except ValueError:
        raise ValueError(
            f"k1, k2 and k3 have shapes {a.shape}, {b.shape} and {c.shape}, which do not broadcast together"
        ) from None
    return [a, b, c]


def triangles(k1: ArrayLike, k2: ArrayLike, k3: ArrayLike) -> tuple[Triangles, tuple[int, ...]]:
    """The sorted triangles and their broadcast shape, or a ValueError that names the first bad one."""
    a, b, c = momenta(k1, k2, k3)
    low, high = np.minimum(a, b), np.maximum(a, b)
    largest = np.maximum(high, c)
    result = Triangles(largest.ravel(), np.maximum(low, np.minimum(high, c)).ravel(), np.minimum(low, c).ravel())
    kappa = result.k3 / result.k1
    for bad, cause in ((result.k2 / result.k1 + kappa < 1 - TRIANGLE_SLACK, _OPEN), (kappa < SMALLEST_RATIO, _THIN)):
        if bad.any():
            sides = tuple(float(np.broadcast_to(k, largest.shape).flat[bad.argmax()]) for k in (a, b, c))
            raise ValueError(f"(k1, k2, k3) = {sides} {cause}")
    return result, largest.shape


def exact_triangles(k1: Any, k2: Any, k3: Any) -> Triangles:
    """Momenta that `triangles` has accepted, as exact fractions."""
    bare = in_one_unit({"k1": k1, "k2": k2, "k3": k3})
    sides = np.broadcast_arrays(*(np.asarray(k).astype(object) for k in bare))
    return Triangles(*np.sort(np.frompyfunc(fraction, 1, 1)(np.array([side.ravel() for side in sides])), axis=0)[::-1])
