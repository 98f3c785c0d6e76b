"""A scan as a labelled array, and as a CSV or netCDF file."""

import math
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from collider_core.tools.files import atomically, decode
from collider_core.tools.scan.plan import PARAMETERS, QUANTITIES, Plan
from collider_core.tools.tables import text
from collider_core.tools.tables.write import CONVENTIONS, FORMAT_VERSION, check_version, format_table

if TYPE_CHECKING:
    import xarray

SUFFIXES = (".csv", ".nc")
_FORMAT = f"collider-scan {FORMAT_VERSION}"
_HDF5 = b"\x89HDF"
_NOTE = re.compile(r'\s*"?#\s*(\w+):\s*(.*?)[\s,;|"]*$')


def labelled(plan: Plan, values: np.ndarray, reasons: np.ndarray) -> "xarray.Dataset":
    """The dataset of `values` (quantity, interaction, cell) and `reasons` (interaction, cell)."""
    import xarray  # slow to import, and only scans need it

    dims, layout = ("interaction", *plan.axes), (len(plan.interactions), *plan.shape)
    variables = {
        name: (dims, value.reshape(layout), {"long_name": QUANTITIES[name]})
        for name, value in zip(plan.quantities, values, strict=True)
    }
    variables["reason"] = dims, reasons.reshape(layout), {"long_name": "why a cell has no value"}
    coordinates = {"interaction": np.array(list(plan.interactions), object), **plan.axes, **plan.fixed}
    return xarray.Dataset(variables, coordinates, {"format": _FORMAT, "power": plan.power, "conventions": CONVENTIONS})


def _require_scan(result: "xarray.Dataset") -> None:
    if getattr(result, "attrs", {}).get("format") != _FORMAT or "reason" not in getattr(result, "data_vars", ()):
        raise ValueError("result is not a scan: pass what scan() or load_scan() returned")


def format_scan(result: "xarray.Dataset") -> str:
    """A scan as CSV text, with a row for each interaction and cell."""
    _require_scan(result)
    if "interaction" not in result.dims:
        result = result.expand_dims("interaction")
    axes = [name for name in PARAMETERS if name in result.dims]
    quantities = [str(name) for name in result.data_vars if name in QUANTITIES]
    if extra := set(result.data_vars) - {*quantities, "reason"}:
        raise ValueError(f"CSV holds a scan's own quantities, not {', '.join(map(str, extra))}: save it as .nc")
    like = result["reason"].transpose("interaction", *axes)
    names = ["interaction", *(name for name in PARAMETERS if name in result.coords), *quantities, "reason"]
    columns = {name: result[name].broadcast_like(like).transpose(*like.dims).values.ravel() for name in names}
    notes = {"format": _FORMAT, "axes": " ".join(axes), "rows": like.size, "power": result.attrs["power"]}
    return format_table(columns, notes=notes | {name: QUANTITIES[name] for name in quantities})


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"cannot tell the format of {str(path)!r}: a scan's file must end in {' or '.join(SUFFIXES)}")


def save_scan(result: "xarray.Dataset", path: str | os.PathLike[str]) -> None:
    """Write a scan, atomically, as CSV (.csv) or netCDF-4 (.nc)."""
    path = Path(path)
    check_suffix(path)
    _require_scan(result)
    with atomically(path) as temporary:
        if path.suffix.lower() == ".csv":
            temporary.write_text(format_scan(result), encoding="utf-8")
        else:
            result.to_netcdf(temporary, engine="h5netcdf")


def load_scan(path: str | os.PathLike[str]) -> "xarray.Dataset":
    """Read what `save_scan` wrote, in either format."""
    data = Path(path).read_bytes()
    try:
        return _from_netcdf(Path(path)) if data.startswith(_HDF5) else _from_csv(decode(data).split("\n"))
    except (ValueError, OSError) as error:
        raise ValueError(f"cannot load {str(path)!r} as a scan: {error}") from None


def _check_format(lines: list[str]) -> None:
    if check_version(lines) != "scan":
        raise ValueError(f"it does not say 'format: {_FORMAT}'")


def _from_netcdf(path: Path) -> "xarray.Dataset":
    import xarray

    result = xarray.load_dataset(path, engine="h5netcdf")
    _check_format([f"format: {result.attrs.get('format')}"])
    result["reason"] = result["reason"].astype(object)
    result.attrs["power"] = float(result.attrs["power"])
    return result.assign_coords(interaction=result["interaction"].astype(object)).drop_encoding()


def _from_csv(lines: list[str]) -> "xarray.Dataset":
    _check_format(lines[:50])
    notes = {match[1].lower(): match[2] for match in map(_NOTE.match, lines[:50]) if match}
    rows, power = text.number(notes.get("rows", "")), text.number(notes.get("power", ""))
    if "axes" not in notes or not (rows and power and rows > 0 and power > 0):
        raise ValueError("its comment lines must give the axes, rows and power")
    columns, axes = _columns(lines), notes["axes"].split()
    if missing := set(axes) - (set(columns) & set(PARAMETERS)):
        raise ValueError(f"it has no column {', '.join(sorted(missing))}")
    distinct = {name: list(dict.fromkeys(columns[name])) for name in ("interaction", *PARAMETERS) if name in columns}
    fixed = {name: found[0] for name, found in distinct.items() if name in PARAMETERS and name not in axes and found}
    layout = [len(distinct[name]) for name in ("interaction", *axes)]
    count = len(columns["reason"])
    if count != rows:
        raise ValueError(f"it should have {rows:.0f} rows but has {count}; it may be cut short")
    lookups = {name: {value: i for i, value in enumerate(distinct[name])} for name in ("interaction", *axes)}
    position = np.ravel_multi_index([[lookup[x] for x in columns[name]] for name, lookup in lookups.items()], layout)
    if not len(set(position)) == math.prod(layout) == count or any(len(distinct[name]) > 1 for name in fixed):
        raise ValueError("its rows do not form one full grid")
    order, quantities = np.argsort(position), [name for name in columns if name in QUANTITIES]
    plan = Plan(
        {name: distinct[name] for name in axes},
        fixed,
        {label: {} for label in distinct["interaction"]},
        quantities,
        power,
    )
    values = np.array([columns[name] for name in quantities], float).reshape(len(quantities), count)
    return labelled(plan, values[:, order], np.array(columns["reason"], object)[order])


def _columns(lines: list[str]) -> dict[str, list]:
    """The table under its header, with numbers in the columns that hold them."""
    headers = (
        (n, delimiter, found)
        for n, line in enumerate(lines[:50], 1)
        for delimiter in text.DELIMITERS[:-1]
        if {"interaction", "reason", "cs"} <= set(found := text.cells(line.lower(), delimiter))
    )
    start, delimiter, names = next(headers, (0, "", []))
    if not names:
        raise ValueError("it has no header line with the columns interaction, cs and reason")
    columns: dict[str, list] = {name: [] for name in names}
    numbers = []
    for n, line in enumerate(lines[start:], start + 1):
        row = text.cells(line, delimiter)
        if not any(row) or row[0].startswith("#"):
            continue
        if any(row[len(names) :]) or len(row) < len(names):
            raise ValueError(f"line {n} has {len(row)} columns, but the header has {len(names)}")
        for name, cell in zip(names, row, strict=False):
            value: str | float | None = cell
            if name in QUANTITIES or name in PARAMETERS:
                value = text.number(cell)
                if value is None or (name in PARAMETERS and math.isnan(value)):
                    raise ValueError(f"line {n}: {name} = {text.quoted(cell)} is not a finite number")
                numbers.append((n, cell))
            columns[name].append(value)
    text.check_decimal_marks(numbers)
    return columns
