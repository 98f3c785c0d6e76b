"""Units and masks, which `np.asarray` would drop in silence. They are known by their attributes, so that
astropy, pint and unyt need not be installed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

_PLAIN = frozenset({float, int, complex, np.float64, np.float32, np.int64, np.ndarray})
# NumPy's own limit on dimensions. It also ends the search in a list that holds itself.
_MAX_DEPTH = 32
# How files, and so labelled arrays, write an inverse megaparsec.
_LABELS = {"1/Mpc": {"1/mpc", "mpc-1", "mpc^-1", "mpc**-1", "mpc^{-1}", "mpc⁻¹"}}


def _unwrapped(value: Any) -> Any:
    """The array inside an xarray.DataArray, if that is what carries the unit."""
    if hasattr(value, "dims") and hasattr(value, "attrs") and _unit(getattr(value, "data", None)) is not None:
        return value.data
    return value


def _unit(value: Any) -> Any:
    """The unit of `value`, which for a labelled array may be mere text. None if it has no dimension."""
    if type(value) in _PLAIN:
        return None
    for attribute in ("unit", "units"):
        unit = getattr(value, attribute, None)
        if unit is not None and str(unit) not in ("", "1", "dimensionless"):
            return unit
    return None


def _is_masked(value: Any) -> bool:
    mask = getattr(value, "mask", None)
    return isinstance(mask, np.ndarray | np.bool_ | bool) and bool(np.any(mask))


def require_bare(name: str, value: Any, depth: int = 0) -> None:
    """Raise a ValueError that names `value` if it, or anything in it, has a unit or a masked entry."""
    if isinstance(value, np.ndarray) and value.dtype == object and not _is_masked(value):
        value = value.ravel().tolist()
    if type(value) in _PLAIN:
        return
    if isinstance(value, list | tuple):
        if depth < _MAX_DEPTH and not _PLAIN.issuperset(map(type, value)):
            for entry in value:
                require_bare(name, entry, depth + 1)
        return
    if _is_masked(value):
        raise ValueError(
            f"{name} has masked entries, which would be taken for numbers: leave them out, "
            "as .compressed() does, or fill them"
        )
    unit = _unit(_unwrapped(value))
    if unit is not None and not isinstance(unit, str):
        raise ValueError(
            f"{name} {'holds an entry with' if depth else 'has'} the unit {unit}, which would be dropped: "
            "pass plain numbers (only momenta take units, each as one quantity)"
        )


def in_one_unit(momenta: Mapping[str, Any], unit: str | None = None) -> list[Any]:
    """The values of `momenta` without their units, converted to `unit`, or else to the unit of the first.

    A plain number is taken to be in `unit`. Without one, it may not be mixed with quantities.
    """
    if _PLAIN.issuperset(map(type, momenta.values())):  # the usual case, kept quick
        return list(momenta.values())
    given = {name: _unwrapped(value) for name, value in momenta.items()}
    units = {name: found for name, value in given.items() if (found := _unit(value)) is not None}
    plain = [name for name in given if name not in units]
    real = [name for name, found in units.items() if not isinstance(found, str)]
    if unit is None and real and plain:
        raise ValueError(
            f"{real[0]} has the unit {units[real[0]]} but {plain[0]} has none: give units to all the momenta or to none"
        )
    target = unit or next(iter(units.values()), None)
    return [_converted(name, value, units[name], target) if name in units else value for name, value in given.items()]


def _converted(name: str, value: Any, unit: Any, target: Any) -> Any:
    mismatch = ValueError(f"{name} has the unit {unit}, which cannot be converted to {target}")
    if isinstance(unit, str):
        if unit != str(target) and "".join(unit.lower().split()) not in _LABELS.get(str(target), ()):
            raise mismatch
        return value
    if _is_masked(value):
        require_bare(name, value)
    try:
        converted = value.to(target)
    except Exception:  # each library has errors of its own
        raise mismatch from None
    return np.asarray(getattr(converted, "magnitude", converted))
