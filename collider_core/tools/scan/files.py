"""Saving and loading a scan, as CSV or netCDF."""

import io
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from collider_core.model.request import checked_power
from collider_core.tools.files import atomically, check_writable, decode, read_rest
from collider_core.tools.scan.dataset import FORMAT, as_scan
from collider_core.tools.scan.rows import format_scan, read_head, read_rows
from collider_core.tools.tables.write import RELEASE, check_version

if TYPE_CHECKING:
    import xarray

SUFFIXES = (".csv", ".nc")
_HDF5 = b"\x89HDF"
_SQLITE = b"SQLite format 3"
# The comments and the header lie within this many bytes, so a wrong file is known without reading on.
_HEAD_BYTES = 1 << 16
# No row is longer, even with a long reason and in UTF-32.
_ROW_BYTES = 4096
# For a file that does not say how many rows it has. Parsing takes ten times its size in memory.
_UNSTATED_BYTES = 500_000_000


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"cannot tell the format of {str(path)!r}: a scan's file must end in {' or '.join(SUFFIXES)}")


def save_scan(result: "xarray.Dataset | xarray.DataArray", path: str | os.PathLike[str]) -> None:
    """Write the scan `result`, or a part of it, to `path` as CSV (.csv) or netCDF-4 (.nc), atomically."""
    path = Path(path)
    check_suffix(path)
    check_writable(path)
    data = format_scan(result).encode() if path.suffix.lower() == ".csv" else _as_netcdf(as_scan(result))
    with atomically(path) as temporary:
        temporary.write_bytes(data)


def _as_netcdf(scan: "xarray.Dataset") -> bytes:
    """Built in memory: HDF5 crashes when a write to disk fails, and needs file locks that clusters may lack."""
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    scan, buffer = scan.assign_attrs(written_by=RELEASE).compute(), io.BytesIO()
    for name in {"reason", "interaction"} & set(scan.variables):
        scan.variables[name].encoding = {"dtype": str}  # beside pandas 3, xarray 2024 cannot tell that they are text
    with h5netcdf.File(buffer, "w") as file:
        scan.dump_to_store(H5NetCDFStore(file, mode="w"))
    return buffer.getvalue()


def load_scan(path: str | os.PathLike[str], *, power: float | None = None) -> "xarray.Dataset":
    """Read the scan at `path`, which `save_scan` wrote in either format.

    A CSV file that pandas or a spreadsheet has saved again is read too. If it has lost its comments, it no
    longer says which Δζ² its f_NL is for: `attrs["power"]` is then NaN, unless `power` gives it. The same holds for a
    lone variable such as `result.fnl`. A CSV file's rows must fill the grid, and without its comments it may have up to
    500 MB. A wrong file is refused from its first 64 kB, whatever its size.
    """
    power = None if power is None else checked_power(power)
    with Path(path).open("rb") as file:
        try:
            head = file.read(_HEAD_BYTES)
            result = _from_netcdf(file) if head.startswith(_HDF5) else _from_csv(head, file)
        except (ValueError, OSError) as error:
            raise ValueError(f"cannot load {str(path)!r} as a scan: {error}") from None
    if power is not None:
        if not (math.isnan(stated := result.attrs["power"]) or stated == power):
            raise ValueError(f"power = {power!r}, but {str(path)!r} was computed with power = {stated!r}")
        result.attrs["power"] = power
    return result


def _from_csv(head: bytes, file: BinaryIO) -> "xarray.Dataset":
    if head.startswith(_SQLITE):
        raise ValueError("it is a database; if it is a checkpoint, run its scan again to finish it")
    rows = read_head(decode(head, whole=False).split("\n")).rows
    limit = _HEAD_BYTES + int(rows) * _ROW_BYTES if rows and rows > 0 else _UNSTATED_BYTES
    return read_rows(decode(head + read_rest(file, limit)).split("\n"))


def _from_netcdf(file: BinaryIO) -> "xarray.Dataset":
    import h5py
    import xarray

    with h5py.File(file, "r") as raw:  # xarray would read the axes of a wrong file before its attributes
        stated = raw.attrs.get("format")
    if check_version([f"format: {stated.decode() if isinstance(stated, bytes) else stated}"]) != "scan":
        raise ValueError(f"it does not say 'format: {FORMAT}'")
    file.seek(0)
    result = xarray.load_dataset(file, engine="h5netcdf")
    result.attrs.pop("written_by", None)  # true of the file, not of the scan
    result.attrs["power"] = float(result.attrs.get("power", math.nan))
    for name in {"reason", "interaction"} & set(result.variables):
        result[name] = result[name].astype(object)
    return result.drop_encoding()
