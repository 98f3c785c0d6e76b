"""A Spectrum in templates, forecasts, fits, scans, files and the command line."""

import csv
import io
import shlex

import binned
import numpy as np
import pandas as pd
import pytest
from support import PAPER

from collider_core import (
    SURVEYS,
    Field,
    ResolutionError,
    Spectrum,
    Theory,
    collider_signals,
    cosine,
    fit,
    fit_theory,
    fnl,
    forecast,
    forecast_theory,
    format_scan,
    load_measurement,
    load_scan,
    mock_measurement,
    peak,
    read_curves,
    save_scan,
    scan,
    separable,
    shape,
    template,
    template_cosines,
)
from collider_core.cli import main

SECOND = Field(m2=16, rho=1)
PAIR = Spectrum([Field(m2=1.25, rho=5), SECOND])
FLAGS = "--m2 1.25 --rho 5 --field 16,1"
# The paper's theory, as two fields that the lattice keeps apart. χ is 0.8 of its σ.
SPLIT = Spectrum([Field(PAPER.m2, 0.6 * PAPER.rho), Field(PAPER.m2 + 1e-11, 0.8 * PAPER.rho)])


def test_templates_forecasts_and_fits_are_those_of_the_same_physics():
    data = mock_measurement("planck", template(PAIR, "pidot_sigma_chi"), fnl=300, seed=1)
    several, one = template(SPLIT, "chi3"), template(PAPER, "sigma3")
    assert cosine(several, one) == pytest.approx(1, abs=1e-12)
    assert template_cosines(SPLIT, "chi3") == pytest.approx(template_cosines(PAPER, "sigma3"))
    assert peak(SPLIT, "chi3") == pytest.approx(peak(PAPER, "sigma3"))
    assert forecast(several) == pytest.approx(forecast(one))
    assert forecast_theory(SPLIT, "chi3").snr == pytest.approx(0.8**3 * forecast_theory(PAPER, "sigma3").snr)
    assert forecast_theory(SPLIT, "symmetry").snr == pytest.approx(forecast_theory(PAPER, "symmetry").snr)
    assert fit(several, data).fnl == pytest.approx(fit(one, data).fnl)
    assert fit_theory(SPLIT, "chi3", data).coupling == pytest.approx(fit(one, data).coupling / 0.8**3)


def test_a_separable_template_follows_the_beats():
    beats = template(PAIR, "pidot_sigma_chi")
    found = separable(beats, cosine=0.99)
    assert cosine(found, beats, "planck") >= 0.99
    assert (found.theory, found.shape) == (PAIR, f"pidot_sigma_chi in {PAIR}")


def test_a_survey_refuses_a_frequency_that_it_does_not_resolve():
    too_heavy = (SURVEYS["planck"].mu_max + 1) ** 2
    with pytest.raises(ResolutionError, match="beyond the survey"):
        forecast_theory(Spectrum([SECOND, Field(too_heavy, 1)]), "pidot3")
    alone = forecast_theory(Theory(m2=16, rho=1), "pidot3")
    assert forecast_theory(Spectrum([SECOND, Field(too_heavy, 0)]), "pidot3").snr == pytest.approx(alone.snr)


@pytest.fixture(scope="module")
def scanned():
    """The first field is unstable, light and heavy in turn."""
    keys = ["pidot3", "pidot2_chi"]
    return scan(m2=[-24.9, -23, 1.25], rho=5, further=[SECOND], interactions=keys, quantities=["amplitude", "fnl"])


def test_a_scan_varies_the_first_field(scanned):
    assert list(scanned.data_vars) == ["frequency_1", "amplitude_1", "frequency_2", "amplitude_2", "fnl", "reason"]
    unstable, light, heavy = (scanned.sel(interaction="pidot2_chi").isel(m2=n) for n in range(3))
    assert "is unstable" in unstable.reason.item()
    (only,) = collider_signals(Spectrum([Field(-23, 5), SECOND]), "pidot2_chi")
    assert np.isnan(light.amplitude_1)
    assert (light.frequency_2, light.amplitude_2) == (only.frequency, only.amplitude)
    assert [heavy.amplitude_1, heavy.amplitude_2] == [one.amplitude for one in collider_signals(PAIR, "pidot2_chi")]
    assert (heavy.fnl, heavy.m2_chi, heavy.rho_chi, heavy.c_chi) == (fnl(PAIR, "pidot2_chi"), 16, 1, 1)


def test_the_first_fields_speed_is_an_axis():
    result = scan(m2=4, rho=1.5, c=[0.25, 1], interactions="pidot3").sel(interaction="pidot3")
    expected = [collider_signals(Spectrum([Field(4, 1.5, c)]), "pidot3")[0].amplitude for c in (0.25, 1)]
    assert result.amplitude.values.tolist() == expected
    assert result.attrs["format"] == "collider-scan 2"


@pytest.mark.parametrize("name", ["scan.csv", "scan.nc"])
def test_a_stored_scan_keeps_its_fields_under_a_version_of_its_own(scanned, tmp_path, name):
    save_scan(scanned, tmp_path / name)
    assert load_scan(tmp_path / name).identical(scanned)
    save_scan(scanned.fnl, tmp_path / name)  # which has no attributes of the scan
    part = load_scan(tmp_path / name)
    assert (part.attrs["format"], part.m2_chi) == ("collider-scan 2", 16)


def test_the_fields_outlast_a_files_comments(scanned, tmp_path):
    text, path = format_scan(scanned), tmp_path / "scan.csv"
    assert "for each field" in text
    pd.read_csv(io.StringIO(text), comment="#").to_csv(path)
    assert (load_scan(path).attrs["format"], load_scan(path).rho_chi) == ("collider-scan 2", 1)
    path.write_text(text.replace("collider-scan 2", "collider-scan 3"), encoding="utf-8")
    with pytest.raises(ValueError, match="version 3"):
        load_scan(path)


def test_a_checkpoint_belongs_to_its_fields(tmp_path):
    settings = {"m2": [1, 2], "rho": 1, "interactions": "pidot3", "quantities": "fnl", "checkpoint": tmp_path / "kept"}
    first, counts = scan(**settings, further=[SECOND]), []
    assert scan(**settings, further=[SECOND], progress=lambda done, _: counts.append(done)).identical(first)
    assert counts == [2]
    for other in ({}, {"further": [Field(16, 1, 0.5)]}, {"further": [SECOND], "c": 0.5}):
        with pytest.raises(ValueError, match="different scan"):
            scan(**settings, **other)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"further": [SECOND] * 4}, "further holds 4 fields"),
        ({"further": SECOND}, "list of Field"),
        ({"c": 2}, "c = 2"),
        ({"further": [SECOND], "quantities": "tnl"}, "'tnl' holds for one field"),
        ({"further": [SECOND], "interactions": "phi3"}, "phi is field 3"),
        ({"c": [0.5, 1], "interactions": "symmetry"}, "sigma has c = 0.5"),
    ],
)
def test_a_scan_refuses_at_once(settings, message):
    with pytest.raises(ValueError, match=message):
        scan(m2=[1, 2], rho=1, **settings)


def run(capsys, line):
    """The comments and the rows."""
    assert main(shlex.split(line)) == 0
    lines = capsys.readouterr().out.splitlines()
    notes = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    return notes, list(csv.DictReader(line for line in lines if not line.startswith("#")))


def test_the_commands_take_further_fields(capsys, tmp_path):
    notes, rows = run(capsys, f"signal {FLAGS} -i pidot2_chi")
    assert [(float(row["frequency"]), float(row["amplitude"])) for row in rows] == [
        (one.frequency, one.amplitude) for one in collider_signals(PAIR, "pidot2_chi")
    ]
    assert (notes["m2_sigma"], notes["m2_chi"], "mu_eff" in notes) == ("1.25", "16.0", False)
    _, (row,) = run(capsys, f"forecast {FLAGS} -i chi3")
    assert float(row["sigma_fnl"]) == forecast_theory(PAIR, "chi3").sigma_fnl
    path, (x, y, values, covariance) = tmp_path / "data.bin", binned.made_up()
    path.write_bytes(binned.planck_layout(x, y, values, np.linalg.inv(covariance)))
    _, (row,) = run(capsys, f"fit {FLAGS} -i pidot_sigma_chi --data {path}")
    assert float(row["fnl"]) == fit_theory(PAIR, "pidot_sigma_chi", load_measurement(path)).fnl
    _, rows = run(capsys, "scan --m2 1.25 --rho 4,5 --field 16,1 -i chi3 -q fnl")
    assert (float(rows[1]["fnl"]), rows[1]["m2_chi"]) == (fnl(PAIR, "chi3"), "16.0")


def test_the_shape_command_takes_speeds_signs_and_all_operators(capsys, tmp_path):
    path = tmp_path / "shape.csv"
    run(capsys, f"shape --m2 4 --rho 1 --c 0.5 --field -1,-3,0.8 --cs 0.7 -i all --kappa 0.3,1 --raw -o {path}")
    spectrum, curves = Spectrum([Field(4, 1, 0.5), Field(-1, -3, 0.8)], cs=0.7), read_curves(path)
    assert list(curves.columns) == list(spectrum.operators)
    assert curves.columns["chi3"].tolist() == shape(spectrum, "chi3", 1, 1, [0.3, 1], normalize=False).tolist()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("shape --m2 1 --rho 1 --field 16", "is not a field M2,RHO"),
        ("shape --m2 1 --rho 1 --field 16,1,2", "c = 2.0 is not allowed"),
        ("shape --m2 1 --rho 1 --field -3,1", "is unstable"),
        ("shape --m2 1 --rho 1" + " --field 9,1" * 4, "holds 5 fields"),
        (f"shape {FLAGS} -i phi3", "phi is field 3"),
        (f"signal {FLAGS} --digits 20", "the paper's series"),
        ("signal --m2 1 --rho 0.1 --field 1.5,0.1", "is light"),
        ("forecast --field 16,1", "needs two of m2, rho and mu_eff"),
        ("fit --m2 1 --rho 1,2 --field 16,1 --data unread.csv", "a search holds for one field"),
        (f"trispectrum {FLAGS}", "cannot take a spectrum"),
        ("check --m2 1 --rho 1 --c 0.5", "cannot take a spectrum"),
    ],
)
def test_the_commands_refuse_with_the_cause(capsys, line, message):
    assert main(shlex.split(line)) == 2
    assert message in capsys.readouterr().err
