"""Files are read within limits, and replaced without loss."""

import io
import math
import os
import stat
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from collider_core.files import atomically, read_text
from support import DATA

from collider_core import __version__, format_scan, format_table, load_scan, read_curves, save_scan, scan

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions or sparse files")
suffixes = pytest.mark.parametrize("suffix", [".csv", ".nc"])


@pytest.fixture(scope="module")
def result():
    return scan(m2=[-2, 1, 4], rho=[0, 2], interactions=["sigma3", {"pidot3": 1, "sigma3": -1}], power=2e-9)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_text_in_any_common_encoding(encoding, tmp_path):
    (tmp_path / "tour").write_bytes('title = "Café – 20°"\r\nm2 = 1\r'.encode(encoding))
    assert read_text(tmp_path / "tour", 1000) == 'title = "Café – 20°"\nm2 = 1\n'
    with pytest.raises(ValueError, match="too large"):
        read_text((tmp_path / "tour").read_bytes(), 20)


@posix
@pytest.mark.parametrize(
    "start", [b"", b"a,b\n" * 20_000, (DATA / "scan_v1.csv").read_bytes() + b"\n" * 70_000], ids=len
)
@pytest.mark.parametrize("read", [load_scan, read_curves, lambda path: read_text(path, 10**6)])
def test_a_huge_wrong_file_is_refused_unread(read, start, tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.write(start)
        file.truncate(50 * 10**9)
    with pytest.raises(ValueError, match=r"too large|not text|does not say"):
        read(tmp_path / "huge")


def test_a_huge_foreign_hdf5_file_is_refused_unread(tmp_path):
    with h5py.File(tmp_path / "maps.nc", "w") as file:
        file.create_dataset("map", (10**11,), float, chunks=True)
    with pytest.raises(ValueError, match="does not say"):
        load_scan(tmp_path / "maps.nc")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o750])
def test_overwriting_keeps_permissions_and_links(mode, tmp_path):
    (tmp_path / "old").write_text("old")
    (tmp_path / "old").chmod(mode)
    os.utime(tmp_path / "old", (0, 0))
    (tmp_path / "link").symlink_to("old")
    with atomically(str(tmp_path / "link")) as temporary:
        assert not temporary.stat().st_mode & 0o777 & ~mode
        temporary.write_text("new")
    found = (tmp_path / "old").stat()
    assert (stat.S_IMODE(found.st_mode), (tmp_path / "old").read_text(), found.st_mtime > 0) == (mode, "new", True)
    assert (tmp_path / "link").is_symlink()


def test_a_failed_write_leaves_the_old_file_and_names_it(result, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "scan.nc").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space left.*scan\.nc"):
        save_scan(result, tmp_path / "scan.nc")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"scan.nc": "old"}


def test_every_file_records_the_release(tmp_path):
    scan(m2=[1, 2], rho=2, checkpoint=tmp_path / "checkpoint")
    old = load_scan(DATA / "scan_v1.nc")
    for name in ("scan.csv", "scan.nc"):
        save_scan(old, tmp_path / name)
        xr.testing.assert_identical(load_scan(tmp_path / name), old)
    for data in [format_table({"kappa": [1]}).encode(), *(path.read_bytes() for path in tmp_path.iterdir())]:
        assert f"strong-mixing-collider {__version__}".encode() in data


@suffixes
@pytest.mark.parametrize(
    "part",
    [
        lambda result: result[["fnl"]],
        lambda result: result[["reason"]],
        lambda result: result.drop_vars("amplitude").isel(m2=[2, 0]),
        lambda result: result[["fnl"]].sel(m2=1, rho=2),
    ],
)
def test_a_part_of_a_scan_is_saved(result, part, suffix, tmp_path):
    save_scan(part(result), tmp_path / f"part{suffix}")
    xr.testing.assert_identical(load_scan(tmp_path / f"part{suffix}"), part(result))


@suffixes
def test_one_variable_or_a_filtered_scan_is_saved(result, suffix, tmp_path):
    path = tmp_path / f"part{suffix}"
    save_scan(result.fnl.transpose(), path)
    xr.testing.assert_equal(load_scan(path).fnl.transpose(*result.fnl.dims), result.fnl)
    assert math.isnan(load_scan(path).attrs["power"])
    save_scan(result.where(result.rho > 0), path)
    xr.testing.assert_equal(load_scan(path).sel(rho=2), result.sel(rho=2))
    assert load_scan(path).fnl.sel(rho=0).isnull().all()


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (lambda result: result.isel(interaction=0, drop=True), "needs the coordinate interaction"),
        (lambda result: result.stack(cell=["m2", "rho"]), "not cell"),
        (lambda result: result.isel(m2=[]), "empty"),
        (lambda result: xr.Dataset({"fnl": ("x", [1.0])}), "not a scan"),
    ],
)
def test_what_csv_cannot_hold_is_named(result, part, cause):
    with pytest.raises(ValueError, match=cause):
        format_scan(part(result))


@pytest.mark.parametrize(
    "options", [{}, {"index": False}, {"sep": ";", "decimal": ","}, {"sep": "\t", "na_rep": "NaN"}]
)
def test_a_scan_that_pandas_saved_again(result, options, tmp_path):
    table = pd.read_csv(io.StringIO(format_scan(result)), comment="#")
    table.to_csv(tmp_path / "again.csv", **options)
    loaded = load_scan(tmp_path / "again.csv")
    xr.testing.assert_allclose(loaded, result, rtol=1e-13, atol=0)  # pandas may round the last digit
    assert np.isnan(loaded.attrs["power"])
    assert load_scan(tmp_path / "again.csv", power=2e-9).attrs["power"] == 2e-9
    table.dropna(subset="fnl").to_csv(tmp_path / "again.csv", **options)
    with pytest.raises(ValueError, match="full grid: keep every row"):
        load_scan(tmp_path / "again.csv")


def test_a_stated_power_is_never_relabelled():
    with pytest.raises(ValueError, match=r"computed with power = 2\.1e-09"):
        load_scan(DATA / "scan_v1.csv", power=1e-9)
