"""Checks on input, worded alike wherever they are used."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.units import require_bare


def _scalar(name: str, value: Any) -> Any:
    """`value`, taken out of any array without dimensions, such as one cell of a scan."""
    require_bare(name, value)
    return np.asarray(value).item() if getattr(value, "ndim", None) == 0 else value


def _is_real(value: Any) -> bool:
    """True also of a Decimal, and of a SymPy expression such as sqrt(10)."""
    if isinstance(value, numbers.Complex):
        return isinstance(value, numbers.Real) and not isinstance(value, bool)
    return hasattr(value, "__float__") and not hasattr(value, "ndim")


def real_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high], or a ValueError that names it."""
    if type(value) is float and low <= value <= high and math.isfinite(value):  # the usual case, kept quick
        return value + 0.0
    value, number = _scalar(name, value), math.nan
    if _is_real(value):
        try:
            value = number = float(value)
        except OverflowError:
            value = number = math.inf
        except (TypeError, ValueError):  # a symbol that stands for no number
            pass
    if math.isfinite(number) and low <= number <= high:
        return number + 0.0  # turns −0.0 into 0.0
    allowed = "" if math.isinf(low) and math.isinf(high) else f" from {low:.10g} to {high:.10g}"
    raise ValueError(f"{name} = {value!r} is not allowed: it must be a finite real number{allowed}")


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """`value` as an int in [low, high], or a ValueError that names it."""
    value = _scalar(name, value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise ValueError(f"{name} = {value!r} is not allowed: it must be a whole number from {low} to {high}")


def flag(name: str, value: object) -> bool:
    """`value` as True or False, or a ValueError that names it."""
    if not isinstance(value, bool | np.bool_ | int) or value not in (0, 1):
        raise ValueError(f"{name} = {value!r} is not allowed: it must be True or False")
    return bool(value)


def real_array(name: str, value: ArrayLike, above: float = -math.inf, below: float = math.inf) -> np.ndarray:
    """`value` as floats strictly between the bounds, or a ValueError that names the first that is not."""
    array = _array(name, value, float)
    low, high = (array.min(initial=below), array.max(initial=above)) if array.ndim else (float(array),) * 2
    if array.size and not (low > above and high < below):
        bad = array[~((array > above) & (array < below))].flat[0]
        bounds = [f" and {word} {x:g}" for word, x in (("above", above), ("below", below)) if math.isfinite(x)]
        raise ValueError(f"{name} = {float(bad)!r} is not allowed: it must be finite{''.join(bounds)}")
    return array


def complex_array(name: str, value: ArrayLike) -> np.ndarray:
    """`value` as finite complex numbers, or a ValueError that names it."""
    array = _array(name, value, complex)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} = {array[~np.isfinite(array)].flat[0]} is not allowed: it must be finite")
    return array


def _array(name: str, value: ArrayLike, kind: type) -> np.ndarray:
    require_bare(name, value)
    try:
        array = np.asarray(value)
        if value is not None and array.dtype.kind in ("iufOc" if kind is complex else "iufO"):
            return array.astype(kind, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    noun = "number" if kind is complex else "real number"
    raise ValueError(f"{name} = {reprlib.repr(value)} is not allowed: it must be a {noun} or an array of them")


def at_most(what: str, count: int, limit: int) -> None:
    """Refuse, before any work, so many of `what` that they would take too much memory or time."""
    if count > limit:
        raise ValueError(f"{count:,} {what} are too many, since the limit is {limit:,}: ask for fewer at a time")


def one_of(name: str, value: object, allowed: Collection[object]) -> None:
    """Raise a ValueError that lists `allowed`, unless `value` is among them."""
    if not isinstance(value, str | numbers.Real) or value not in allowed:
        raise ValueError(f"{name} = {value!r} is unknown: use one of {', '.join(map(repr, allowed))}")
