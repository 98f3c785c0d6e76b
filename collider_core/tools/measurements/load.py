"""Reading a measured shape, in whichever form it comes."""

import os
import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np

from collider_core.model.checks import real_array
from collider_core.observations.measurement import MAX_BINS, Measurement, binned_measurement
from collider_core.observations.shapes import N_S
from collider_core.observations.survey_file import ZIP_MARK, unpack
from collider_core.tools.files import check_size, decode, read_rest
from collider_core.tools.measurements.text import ERRORS, read_table
from collider_core.tools.tables.text import quoted

__all__ = ["load_measurement"]

# Room for the largest covariance in binary, and for a thousand bins as text.
_LIMIT = 40_000_000

# The binned Planck file: this mark, its version, the number of bins, and padding.
_PLANCK_MARK, _PLANCK_HEADER = b"ECBS", struct.Struct("<4sII4x")

_Source = bytes | str | os.PathLike[str] | Mapping[str, Any] | Sequence[Any]


def load_measurement(source: _Source | None = None, *, name: str | None = None, **arrays: Any) -> Measurement:
    """A measurement d of f_NL·S at the triangles (x, y, 1), checked.

    Args:
        source: the path or the bytes of a file: `exact-collider`'s binned Planck shape, the text form that
            docs/forecasts.md describes, or a .npz of the arrays below. Or those arrays as a mapping, or as the
            sequence (x, y, d, covariance). Or a data frame with the columns `x`, `y`, `d` and `sigma`.
        name: what results are labelled with; by default the file's name.
        arrays: in place of `source`: `x`, `y`, `d`, and one of `covariance`, `inverse_covariance` and `sigma` (for
            independent bins). `n_s` sets the tilt that templates get, and `mock=True` marks made-up data.

    >>> load_measurement(x=[1, 0.5], y=[1, 0.5], d=[30, -10], sigma=[50, 80], name="two bins")
    <Measurement: two bins>
    """
    if source is not None and arrays:
        raise ValueError(f"give a source or arrays, but not both: got a source and {', '.join(arrays)}")
    default = "arrays"
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            arrays, default = _read(read_rest(file, _LIMIT)), Path(source).name
    elif isinstance(source, bytes | bytearray | memoryview):
        arrays, default = _read(bytes(source)), "a file"
    elif isinstance(source, Mapping):
        arrays = dict(source)
    elif (columns := getattr(source, "columns", None)) is not None:  # pandas or astropy; other columns are ignored
        arrays = {key: cast(Any, source)[key] for key in ("x", "y", "d", "sigma") if key in columns}
    elif isinstance(source, Sequence) and len(source) == 4:
        arrays = dict(zip(("x", "y", "d", "covariance"), source, strict=True))
    elif source is not None:
        raise ValueError("a measurement comes from a path, a file's bytes, a mapping, or (x, y, d, covariance)")
    return _from_arrays(arrays, " ".join(str(name or default).split()))


def _read(data: bytes) -> dict[str, Any]:
    check_size(len(data), _LIMIT)
    if not data.strip():
        raise ValueError("the file is empty")
    if data.startswith(_PLANCK_MARK) or _PLANCK_MARK.startswith(data):
        return _planck(data)
    if data.startswith(ZIP_MARK):
        return unpack(data)
    try:
        text = decode(data)
    except ValueError as error:
        raise ValueError(
            f"this is not a measurement in a known format: it does not begin with ECBS, as the binned Planck file "
            f"does, and {error}"
        ) from None
    return read_table(text)


def _planck(data: bytes) -> dict[str, Any]:
    if len(data) < _PLANCK_HEADER.size:
        raise ValueError(f"the file is truncated: it has {len(data)} bytes, and its header needs {_PLANCK_HEADER.size}")
    _, version, bins = _PLANCK_HEADER.unpack_from(data)
    if version != 1:
        raise ValueError(f"the file has version {version} of the ECBS layout, but this release reads version 1")
    expected = _PLANCK_HEADER.size + 8 * bins * (3 + bins)
    if len(data) != expected:
        cause = "is truncated" if len(data) < expected else "is too long, with trailing bytes"
        raise ValueError(f"the file {cause}: it has {len(data):,} bytes, but its {bins:,} bins need {expected:,}")
    rows = np.frombuffer(data, "<f8", offset=_PLANCK_HEADER.size).reshape(3 + bins, bins)
    return {"x": rows[0], "y": rows[1], "d": rows[2], "inverse_covariance": rows[3:]}


def _from_arrays(arrays: Mapping[str, Any], name: str) -> Measurement:
    errors = [key for key in ERRORS if key in arrays]
    if len(errors) != 1 or not {"x", "y", "d"} <= set(arrays) <= {"x", "y", "d", "n_s", "mock", *ERRORS}:
        raise ValueError(
            f"a measurement has x, y, d and exactly one of {', '.join(ERRORS)}, and may have n_s and mock, "
            f"but got {quoted(', '.join(map(str, arrays))) if arrays else 'no arrays'}"
        )
    matrix, mock = arrays[errors[0]], np.asarray(arrays.get("mock", False))
    if mock.ndim or mock.dtype.kind not in "bi":
        raise ValueError(f"mock = {arrays['mock']!r} is not allowed: it must be True or False")
    if errors == ["sigma"]:
        sigma = real_array("sigma", matrix, 1e-50, 1e50)
        if sigma.ndim != 1 or sigma.shape != np.shape(arrays["d"]) or sigma.size > MAX_BINS:
            raise ValueError(f"sigma has the shape {sigma.shape}, but needs one error for each bin, up to {MAX_BINS}")
        matrix = np.diag(sigma**2)
    x, y, d = (arrays[key] for key in "xyd")
    inverse, n_s = errors == ["inverse_covariance"], arrays.get("n_s", N_S)
    return binned_measurement(x, y, d, matrix, inverse=inverse, n_s=n_s, name=name, mock=bool(mock))
