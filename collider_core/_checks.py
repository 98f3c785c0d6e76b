"""Checks on scalar input, worded alike wherever they are used."""

import math
import numbers

import numpy as np


def real_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high], or a ValueError that names it."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    number = math.nan
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        value = number
    if math.isfinite(number) and low <= number <= high:
        return number + 0.0  # turns −0.0 into 0.0
    allowed = "" if math.isinf(low) and math.isinf(high) else f" from {low:.10g} to {high:.10g}"
    raise ValueError(f"{name} = {value!r} is not allowed: it must be a finite real number{allowed}")


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """`value` as an int in [low, high], or a ValueError that names it."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise ValueError(f"{name} = {value!r} is not allowed: it must be a whole number from {low} to {high}")
