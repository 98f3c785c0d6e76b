"""Reading a measured shape, in whichever form it comes."""

import os
import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from collider_core.model.checks import real_array
from collider_core.observations.measurement import MAX_BINS, Measurement, binned_measurement
from collider_core.observations.survey_file import ZIP_MARK, unpack
from collider_core.tools.files import check_size, decode, read_rest
from collider_core.tools.measurements.columns import ERROR_COLUMN, ERRORS, error_columns
from collider_core.tools.measurements.rows import read_table
from collider_core.tools.measurements.settings import is_metadata, merge, setting_named, settings_in_entries
from collider_core.tools.tables.text import quoted

__all__ = ["load_measurement"]

# Room for the largest matrix as text, at 27 characters to each number: `savetxt` takes 26.
_LIMIT = 110_000_000

# The binned Planck file: this mark, its version, the number n of bins, and padding. Then come x[n], y[n], d[n] and the
# inverse covariance by rows, as little-endian float64.
PLANCK_MARK, _PLANCK_HEADER = b"ECBS", struct.Struct("<4sII4x")

_Source = bytes | str | os.PathLike[str] | Mapping[str, Any] | Sequence[Any]


def load_measurement(source: _Source | None = None, *, name: str | None = None, **arrays: Any) -> Measurement:
    """A measurement d of f_NL·S at the triangles (x, y, 1), checked.

    Args:
        source: the path or the bytes of a file: `exact-collider`'s binned Planck shape, the text form that
            docs/measurements.md describes, or a .npz of the arrays below. Or those arrays as a mapping, or as the
            sequence (x, y, d, covariance). Or a data frame or an astropy table with the text form's columns.
        name: what results are labelled with; by default the file's name.
        arrays: in place of `source`: `x`, `y`, `d`, and one of `covariance`, `inverse_covariance` and `sigma` (for
            independent bins). These settings go with a source too: `n_s` sets the tilt that templates get,
            `mock=True` marks made-up data, and `simulations` says how many the covariance was estimated from, which
            applies Hartlap's correction.

    >>> load_measurement(x=[1, 0.5], y=[1, 0.5], d=[30, -10], sigma=[50, 80], name="two bins")
    <Measurement: two bins>
    """
    given = [key for key in arrays if not setting_named(key)]
    if source is not None and given:
        raise ValueError(f"give a source or arrays, but not both: got a source and {', '.join(given)}")
    if unknown := [key for key in given if key not in ("x", "y", "d", *ERRORS)]:
        raise ValueError(
            f"{', '.join(unknown)} is unknown: a measurement has x, y, d and exactly one of {', '.join(ERRORS)}, "
            "and may have n_s, mock, bins and simulations"
        )
    default = "arrays"
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            (entries, settings), default = _read(read_rest(file, _LIMIT)), Path(source).name
    elif isinstance(source, bytes | bytearray | memoryview):
        (entries, settings), default = _read(bytes(source)), "a file"
    else:
        entries, settings = (arrays, {}) if source is None else _in_memory(source)
    for more in (entries, arrays):
        merge(settings, settings_in_entries(more))
    return _from_arrays(entries, settings, " ".join(str(name or default).split()))


def _in_memory(source: Any) -> tuple[Mapping[Any, Any], dict[str, Any]]:
    """The named arrays of `source`, and the settings in its metadata."""
    if isinstance(source, Mapping):
        return source, {}
    columns = getattr(source, "columns", getattr(getattr(source, "dtype", None), "names", None))
    if columns is not None:  # pandas, astropy, or NumPy's records
        metadata = {key: getattr(source, key, None) for key in ("attrs", "meta")}
        metadata = {key: value for key, value in metadata.items() if isinstance(value, Mapping)}
        return {key: source[key] for key in columns}, settings_in_entries(metadata)
    if isinstance(source, Sequence) and len(source) == 4:
        return dict(zip(("x", "y", "d", "covariance"), source, strict=True)), {}
    raise ValueError("a measurement comes from a path, a file's bytes, a mapping, a table, or (x, y, d, covariance)")


def _is_read(key: str) -> bool:
    """Whether the entry `key` of a .npz is unpacked. Of any other, only the name matters."""
    key = key.strip().lower()
    return key in ("x", "y", "d") or bool(ERROR_COLUMN.fullmatch(key) or setting_named(key) or is_metadata(key))


def _read(data: bytes) -> tuple[Mapping[Any, Any], dict[str, Any]]:
    check_size(len(data), _LIMIT)
    if not data or data.isspace():
        raise ValueError("the file is empty")
    if data.startswith(PLANCK_MARK) or PLANCK_MARK.startswith(data):
        return _planck(data), {}
    if data.startswith(ZIP_MARK):
        return unpack(data, _is_read), {}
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


def _from_arrays(entries: Mapping[Any, Any], settings: dict[str, Any], name: str) -> Measurement:
    """Every way in ends here. Entries with other names are ignored."""
    keys = list(entries)
    names = [str(key).strip().lower() for key in keys]
    if any(names.count(column) != 1 for column in "xyd"):
        raise ValueError(
            f"a measurement has x, y and d once each, and exactly one of {', '.join(ERRORS)}, "
            f"but got {quoted(', '.join(names)) if names else 'no arrays'}"
        )
    x, y, d = (entries[keys[names.index(column)]] for column in "xyd")
    errors, columns = error_columns(names)
    if len(columns) == 1 and names[columns[0]].replace(" ", "_") == errors:
        matrix = entries[keys[columns[0]]]
        if getattr(matrix, "dtype", None) == np.dtype(object):  # a data frame with a row in each cell
            matrix = list(matrix)
    else:
        matrix = np.transpose(real_array(errors, [real_array(names[at], entries[keys[at]]) for at in columns]))
    if errors == "sigma":
        sigma = real_array("sigma", matrix, 1e-50, 1e50)
        sigma = sigma[:, 0] if sigma.shape == (np.size(d), 1) else sigma
        if sigma.ndim != 1 or sigma.shape != np.shape(d) or sigma.size > MAX_BINS:
            raise ValueError(f"sigma has the shape {sigma.shape}, but needs one error for each bin, up to {MAX_BINS}")
        matrix = np.diag(sigma**2)
    if (stated := settings.pop("bins", np.size(d))) != np.size(d):
        cause = "is truncated" if np.size(d) < stated else "has too many rows"
        raise ValueError(f"the measurement {cause}: it has {np.size(d)} bins, but its setting `bins` is {stated}")
    return binned_measurement(x, y, d, matrix, inverse=errors == "inverse_covariance", name=name, **settings)
