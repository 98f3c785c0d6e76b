import dataclasses
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import threadpoolctl
import xarray as xr
from support import DATA

from collider_core import (
    OPERATORS,
    QUANTITIES,
    PerturbativityWarning,
    Theory,
    collider_signal,
    fnl,
    format_scan,
    load_scan,
    peak,
    save_scan,
    scan,
    symmetry_couplings,
    template_cosines,
)
from collider_core.tools.scan import plan as planning
from collider_core.tools.scan import quantities, workers

PLANE = {"m2": np.linspace(-2, 5, 10), "rho": np.linspace(0, 3, 8), "interactions": ["sigma3", "pidot3"]}
# The scan behind tests/data/scan_v1.*
STORED = {
    "m2": [-3, 1, 4],
    "rho": [0, 0.5, 1, 1.5, 2, 3],
    "cs": 0.5,
    "interactions": ["sigma3", {"gradpi2_sigma": 1, "pidot2_sigma": -1}],
}


class Stop(Exception):
    pass


def stop_early(done, _):
    if done:
        raise Stop


@pytest.fixture(scope="module")
def plane():
    return scan(**PLANE, workers=1)


@pytest.fixture
def computed(monkeypatch):
    """The cells that are computed in this process."""
    cells = []
    monkeypatch.setattr(
        workers, "compute", lambda plan, indices: cells.extend(indices) or planning.compute(plan, indices)
    )
    return cells


def test_every_quantity_is_the_single_call():
    result = scan(m2=[1, 2], mu_eff=[2, 3], cs=[0.5, 1], quantities=QUANTITIES, interactions="pidot3", power=2e-9)
    assert result.peak.dims == ("interaction", "m2", "mu_eff", "cs")
    cell, theory = result.sel(interaction="pidot3", m2=2, mu_eff=3, cs=0.5), Theory(m2=2, mu_eff=3, cs=0.5)
    signal = collider_signal(theory, "pidot3")
    expected = [
        signal.amplitude,
        signal.phase,
        fnl(theory, "pidot3", 2e-9),
        theory.amplification,
        peak(theory, "pidot3"),
    ]
    assert [cell[name].item() for name in QUANTITIES] == [*expected, *template_cosines(theory, "pidot3").values()]


def test_cells_without_a_value_are_masked_with_their_reason(plane):
    assert ((plane.reason != "") == (plane.amplitude.isnull() | plane.fnl.isnull())).all()
    cells = plane.sel(interaction="sigma3", rho=0)
    assert "outside the domain" in cells.reason[0].item()
    assert "light field" in cells.reason[4].item()
    assert "vanishes" in cells.reason[-1].item()
    assert cells.fnl[4] == 0


def test_a_cell_that_crashes_does_not_end_the_scan(monkeypatch):
    monkeypatch.setattr(quantities, "fnl", lambda theory, *_: 1 / (theory.rho - 2))
    result = scan(m2=1, rho=[1, 2, 3], quantities="fnl", interactions="pidot3").isel(interaction=0)
    np.testing.assert_array_equal(result.fnl, [-1, np.nan, 1])
    assert "ZeroDivisionError" in result.reason[1].item()


@pytest.fixture
def two_blas_threads():
    with threadpoolctl.threadpool_limits(2):
        yield


def test_processes_and_threads_give_the_same_result_and_blas_is_restored(plane, two_blas_threads):
    threads = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
    xr.testing.assert_identical(scan(**PLANE), plane)
    with ThreadPoolExecutor(3) as executor:
        xr.testing.assert_identical(scan(**PLANE, executor=executor), plane)
    assert [pool["num_threads"] for pool in threadpoolctl.threadpool_info()] == threads


def test_blas_has_one_thread_while_a_cell_is_computed(monkeypatch, two_blas_threads):
    blas = threadpoolctl.ThreadpoolController().select(user_api="blas")
    monkeypatch.setattr(quantities, "fnl", lambda *_: max(pool["num_threads"] for pool in blas.info()))
    job = planning.plan({"m2": 1, "rho": [1]}, "pidot3", "fnl", 1e-9)
    assert planning.compute(job, {0: job.parameters(0)}).cells == {0: [([1], "")]}


def test_an_interrupted_scan_resumes_without_redoing_work(plane, tmp_path, computed):
    with pytest.raises(Stop):
        scan(**PLANE, workers=1, checkpoint=tmp_path / "c", progress=stop_early)
    assert 0 < len(computed) < 80
    xr.testing.assert_identical(scan(**PLANE, workers=1, checkpoint=tmp_path / "c"), plane)
    assert sorted(computed) == list(range(80))


@pytest.mark.parametrize(
    "change",
    [{"cs": 0.9}, {"m2": [1, 2]}, {"quantities": "fnl"}, {"interactions": ["pidot3", "sigma3"]}, {"power": 1e-9}],
)
def test_a_checkpoint_refuses_a_different_scan(tmp_path, change):
    with pytest.raises(Stop):
        scan(**PLANE, workers=1, checkpoint=tmp_path / "c", progress=stop_early)
    with pytest.raises(ValueError, match="different scan"):
        scan(**PLANE | change, checkpoint=tmp_path / "c")


def test_another_file_is_never_used_as_a_checkpoint(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work " * 50)
    with pytest.raises(ValueError, match="not a scan's checkpoint"):
        scan(**PLANE, checkpoint=tmp_path / "thesis.tex")
    assert (tmp_path / "thesis.tex").read_text() == "years of work " * 50


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
def test_files_load_again(plane, tmp_path, suffix):
    save_scan(plane, tmp_path / f"scan{suffix}")
    xr.testing.assert_identical(load_scan(tmp_path / f"scan{suffix}"), plane)
    assert [path.name for path in tmp_path.iterdir()] == [f"scan{suffix}"]
    save_scan(plane.sel(interaction="pidot3", rho=3), tmp_path / f"slice{suffix}")
    np.testing.assert_array_equal(load_scan(tmp_path / f"slice{suffix}").fnl.squeeze(), plane.fnl[1, :, -1])


def test_format_version_1_stays_readable(tmp_path, computed):
    resumed = scan(**STORED, checkpoint=shutil.copy(DATA / "scan_v1.checkpoint", tmp_path))
    assert len(computed) == 2
    for name in ("scan_v1.csv", "scan_v1.nc"):
        xr.testing.assert_allclose(load_scan(DATA / name), resumed, rtol=1e-8, atol=0)


def test_a_csv_that_a_spreadsheet_saved_again_loads(plane, tmp_path):
    head, _, body = format_scan(plane).partition("interaction,")
    body = body.replace(",", ";").replace(".", ",").replace("; which", ", which")
    rows = body.splitlines()
    text = head.replace("\n", ";;;\n") + "interaction;" + "\n".join([rows[0], *rows[1:]])
    (tmp_path / "scan.csv").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    xr.testing.assert_equal(load_scan(tmp_path / "scan.csv").drop_vars("reason"), plane.drop_vars("reason"))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace("collider-scan 1", "collider-scan 2"), "version 2"),
        (lambda text: "".join(text.splitlines(True)[:-3]), "cut short"),
        (lambda text: text[:-12], "columns"),
        (lambda text: text.replace("pidot3,5.0,3.0", "pidot3,5.0,three"), "line .*'three'"),
        (lambda text: text.replace("pidot3,5.0,3.0", "pidot3,5.0,0.0"), "full grid"),
        (lambda text: "a,b\n1,2\n", "does not say"),
    ],
)
def test_damaged_files_are_refused(plane, tmp_path, damage, cause):
    (tmp_path / "scan.csv").write_text(damage(format_scan(plane)), encoding="utf-8")
    with pytest.raises(ValueError, match=cause):
        load_scan(tmp_path / "scan.csv")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"m2": 1, "rho": 1}, "needs an axis"),
        ({"m2": [1, 2]}, "exactly two"),
        ({"m2": [1, 2], "rho": 1, "mu_eff": 2}, "exactly two"),
        ({"m2": [1, np.nan], "rho": 1}, "m2 = nan"),
        ({"m2": [1, 1], "rho": 1}, "distinct"),
        ({"m2": [1, 2], "rho": 50}, "rho = 50"),
        ({"m2": [1, 2], "rho": 1, "quantities": ["size"]}, "'size' is unknown"),
        ({"m2": np.arange(3000), "rho": np.arange(3000)}, "limit"),
    ],
)
def test_bad_scans(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        scan(**arguments)


def test_a_sound_speed_that_misses_its_edges_by_rounding():
    cs = [np.arange(1, 0.049, -0.001)[-1], 1 + 2e-16]
    found, exact = (scan(m2=4, rho=1, cs=axis, interactions="pidot3") for axis in (cs, [0.05, 1]))
    np.testing.assert_array_equal(found.fnl, exact.fnl)


def test_every_operator_and_a_users_own_are_scanned_saved_and_resumed(tmp_path, computed):
    own = dataclasses.replace(OPERATORS["sigmadot3"], key="mine", factor=6.0)
    arguments = {"m2": 4, "rho": [1, 2], "checkpoint": tmp_path / "c"}
    result = scan(**arguments, interactions=[*OPERATORS, own])
    assert result.interaction.values.tolist() == [*OPERATORS, "mine"]
    assert result.fnl.sel(rho=2).values.tolist() == [fnl(Theory(m2=4, rho=2), one) for one in (*OPERATORS, own)]
    assert result.attrs["interactions"] == "mine is sigmadot3=3"
    xr.testing.assert_identical(scan(**arguments, interactions=[*OPERATORS.values(), own]), result)
    assert computed == [0, 1]
    for name in ("scan.csv", "scan.nc"):
        save_scan(result, tmp_path / name)
        xr.testing.assert_identical(load_scan(tmp_path / name), result)
    with pytest.raises(ValueError, match="different scan"):
        scan(**arguments, interactions=[*OPERATORS, dataclasses.replace(own, factor=1.0)])


def test_a_users_interaction_never_takes_a_listed_operators_label():
    own = dataclasses.replace(OPERATORS["sigma3"], factor=1.0)
    assert scan(m2=4, rho=[1], interactions=own).interaction.item() == "sigma3=0.5"
    with pytest.raises(ValueError, match="two different interactions"):
        scan(m2=4, rho=[1], interactions=[dataclasses.replace(own, key="a", factor=x) for x in (1.0, 3.0)])


def test_the_scans_power_reaches_the_couplings_of_symmetry():
    theory, mixed = Theory(m2=4, rho=2, cs=0.5), {"symmetry": 1, "sigma3": 0.01}
    cell = scan(m2=4, rho=[2], cs=0.5, interactions=mixed, quantities=QUANTITIES, power=1e-6).squeeze()
    couplings = symmetry_couplings(theory, 1e-6) | {"sigma3": 0.01}
    expected = {
        "amplitude": collider_signal(theory, couplings).amplitude,
        "fnl": fnl(theory, couplings, 1e-6),
        "peak": peak(theory, couplings),
        "cos_local": template_cosines(theory, couplings)["local"],
    }
    assert {name: cell[name].item() for name in expected} == pytest.approx(expected, rel=1e-12)
    assert cell.amplitude != pytest.approx(collider_signal(theory, mixed).amplitude, rel=1e-2)


@pytest.mark.parametrize("threads", [False, True], ids=["processes", "threads"])
def test_large_couplings_warn_the_caller_once(threads, capfd):
    large = {"m2": np.linspace(1, 3, 9), "rho": np.linspace(1, 3, 8), "interactions": {"sigma3": 1e4}}
    with ThreadPoolExecutor(2) as pool, pytest.warns(PerturbativityWarning, match="couplings of sigma3") as caught:
        result = scan(**large, quantities="fnl", workers=2, executor=pool if threads else None)
    assert [warning.filename for warning in caught] == [__file__]
    assert np.isfinite(result.fnl).all()
    assert capfd.readouterr().err == ""


def test_a_warning_that_is_an_error_spoils_no_cell(tmp_path):
    large = {"m2": [1, 2], "rho": 2, "interactions": {"sigma3": 1e4}, "checkpoint": tmp_path / "kept"}
    with warnings.catch_warnings(action="error"):
        with pytest.raises(PerturbativityWarning):
            scan(**large)
        assert np.isfinite(scan(**large).fnl).all()


@pytest.mark.parametrize(("interaction", "absolute"), [("pidot3", False), ("symmetry", True), ({"pidot3": 0.5}, True)])
def test_fnl_says_where_it_is_not_per_unit_coupling(interaction, absolute, tmp_path):
    result = scan(m2=[1, 2], rho=2, interactions=[interaction], quantities="fnl")
    assert ("absolute" in result.fnl.long_name) == absolute
    assert f"# fnl: {result.fnl.long_name}\n" in format_scan(result.fnl)
    save_scan(result, tmp_path / "scan.csv")
    xr.testing.assert_identical(load_scan(tmp_path / "scan.csv"), result)
