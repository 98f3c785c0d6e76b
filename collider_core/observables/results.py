"""Results in the form that the public functions give them."""

import cmath
import math
from typing import Any

import numpy as np

from collider_core.model.digits import to_mpmath


def presented(values: np.ndarray, layout: tuple[int, ...], digits: int | None = None) -> Any:
    """Flat `values` in the shape `layout` of the momenta: floats, or mpmath numbers if they have `digits`."""
    values = values.astype(float, copy=False) if digits is None else to_mpmath(values, digits)
    return values.reshape(layout) if layout else values.item()


def polar(signal: complex) -> tuple[float, float]:
    """The amplitude, and the phase in (−π, π]. A signal that is zero has the phase 0."""
    amplitude, phase = cmath.polar(signal) if signal else (0.0, 0.0)
    return amplitude, math.pi if phase == -math.pi else phase
