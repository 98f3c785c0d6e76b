"""The trispectrum in scans and on the command line."""

import csv
import shlex

import numpy as np
import pytest
from support import PAPER

from collider_core import Theory, collapsed_signal, load_scan, save_scan, scan, tnl, trispectrum
from collider_core.cli import main


def run(capsys, line):
    assert main(shlex.split(f"trispectrum {line}")) == 0
    return list(csv.DictReader(row for row in capsys.readouterr().out.splitlines() if not row.startswith("#")))


def test_the_command_gives_curves_quadrilaterals_and_channels(capsys):
    rows = run(capsys, "--m2 1.25 --mu-eff 3 -i pidot3,gradpi4 --s 0.01,1 --t 1,1.3")
    assert [(row["s"], row["t"]) for row in rows] == [("0.01", "1.0"), ("1.0", "1.0"), ("0.01", "1.3"), ("1.0", "1.3")]
    for key in ("pidot3", "gradpi4"):
        assert float(rows[2][key]) == pytest.approx(trispectrum(PAPER, key, 1, 1, 1, 1, 0.01, 1.3))
    label = "pidot3=1,pidot4=0.5"
    (row,) = run(capsys, f"--m2 1.25 --mu-eff 3 -i {label} --quadrilateral 1 .9 .8 .85 .7 1.2 --raw --channels")
    assert float(row[label]) == pytest.approx(5.8025424454e-03 - 0.5 * 4.8485033609e-03, rel=1e-6)
    assert sum(float(row[f"{label} {name}"]) for name in ("contact", "s", "t", "u")) == pytest.approx(float(row[label]))


def test_the_command_gives_the_signal_and_names_what_is_wrong(capsys):
    (row,) = run(capsys, "--m2 1.25 --mu-eff 3 -i pidot3 --signal --raw")
    assert (float(row["amplitude"]), row["frequency"]) == (pytest.approx(1.7725977066e-04, rel=1e-6), "6.0")
    assert float(row["tnl"]) == pytest.approx(5.0000750429e-03 / 2.1e-9, rel=1e-6)
    assert run(capsys, "--m2 0.5 --rho 0.7 -i sigma3 --signal")[0]["amplitude"] == ""
    for line, cause in (
        ("--s 1.9", "Gram"),
        ("--signal --t 1", "--t goes with --s"),
        ("-i sigma_pidot3", "pidot3_sigma"),
    ):
        assert main(shlex.split(f"trispectrum --m2 1.25 --mu-eff 3 {line}")) == 2
        assert cause in capsys.readouterr().err


def test_a_scan_gives_tnl_and_the_collapsed_amplitude(tmp_path):
    mixed = {"pidot3": 1, "pidot4": 2}
    result = scan(m2=1.25, rho=[0.5, 3], quantities=["tnl", "collapsed_amplitude"], interactions=["symmetry", mixed])
    for n, interaction in enumerate(["symmetry", mixed]):
        assert result.tnl[n, 1] == pytest.approx(tnl(Theory(m2=1.25, rho=3), interaction))
        expected = collapsed_signal(Theory(m2=1.25, rho=3), interaction).amplitude
        assert result.collapsed_amplitude[n, 1] == pytest.approx(expected)
    assert np.isnan(result.collapsed_amplitude[:, 0]).all()
    assert "light field" in result.reason[0, 0].item()
    save_scan(result, tmp_path / "four.csv")
    assert load_scan(tmp_path / "four.csv").identical(result)
    with pytest.raises(ValueError, match="is quartic"):
        scan(m2=1.25, rho=[2, 3], quantities=["tnl", "fnl"], interactions="pidot4")
