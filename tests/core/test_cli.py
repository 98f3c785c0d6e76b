import csv
import shlex
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import pytest
import xarray as xr
from support import PAPER

from collider_core import Theory, collider_signal, load_scan, read_curves, scan, shape
from collider_core.cli import commands, main

COMMAND = [sys.executable, "-c", "from collider_core.cli import main; raise SystemExit(main())"]


def rows(text):
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def run(capsys, line):
    assert main(shlex.split(line)) == 0
    return rows(capsys.readouterr().out)


def test_shape(capsys, tmp_path):
    assert run(capsys, f"shape --m2 1.25 --mu-eff 3 -o {tmp_path}/s.csv") == []
    curves = read_curves(tmp_path / "s.csv")
    assert (curves.columns["pidot3"] == shape(PAPER, "pidot3", 1, 1, curves.kappa)).all()
    (row,) = run(capsys, "shape --m2 -1e0 --rho 2 --cs .5 --triangle 3 4 5 --raw -i gradpi2_sigma=1,pidot2_sigma=-1")
    expected = shape(Theory(m2=-1, rho=2, cs=0.5), {"gradpi2_sigma": 1, "pidot2_sigma": -1}, 3, 4, 5, normalize=False)
    assert float(row["gradpi2_sigma=1,pidot2_sigma=-1"]) == expected


def test_signal(capsys):
    (row,) = run(capsys, "signal --m2 1.25 --mu-eff 3 -i pidot3 --digits 25")
    assert row["amplitude"] == str(collider_signal(PAPER, "pidot3", digits=25).amplitude)
    assert float(row["amplification"]) == PAPER.amplification


def test_scan_to_standard_output(capsys):
    found = run(capsys, "scan --m2 -5:5:3 --rho 1,3 -i pidot3 -q fnl")
    assert [row["m2"] for row in found] == ["-5.0", "-5.0", "0.0", "0.0", "5.0", "5.0"]
    assert (found[0]["fnl"], found[1]["reason"]) == ("", "")


def test_check_passes_and_fails_on_a_mismatch(capsys, monkeypatch):
    assert {row["status"] for row in run(capsys, "check")} == {"ok"}
    monkeypatch.setattr(commands, "PUBLISHED", [commands.PUBLISHED[0]._replace(value=-74.3753)])
    assert main(["check", "-i", "pidot3"]) == 1
    assert "MISMATCH" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["shape", "signal", "scan", "check"])
def test_the_example_in_each_help_runs(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit):
        main([command, "--help"])
    example = capsys.readouterr().out.split("example:")[1].replace(":50", ":3")
    assert main(shlex.split(example)[1:]) == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required"),
        ("shape --m2 1", "needs two"),
        ("shape --m2 x --rho 1", "--m2"),
        ("shape --m2 nan --rho 1", "m2 = nan"),
        ("shape --m2 1 --rho -1", "rho = -1"),
        ("shape --m2 1 --rho 0 -i sigma3", "--raw"),
        ("shape --m2 1 --rho 1 -i sigma3=x", "not a sum"),
        ("shape --m2 1 --rho 1 --kappa 0:1:5:log", "cannot reach zero"),
        ("shape --m2 1 --mu_eff 1 -o x.png", "writes CSV"),
        ("signal --m2 1 --rho 0.5", "light field"),
        ("signal --m2 4 --rho 1 -o no/such/folder.csv", "folder does not exist"),
        ("scan --m2 1:2 --rho 1", "LOW:HIGH:COUNT"),
        ("scan --m2 1:2:3 --rho 1 -o scan.xlsx", ".csv or .nc"),
        ("scan --m2 1:2:3 --rho 1 --scheduler nonsense://127.0.0.1:1", "cannot reach"),
    ],
)
def test_bad_input_gets_one_line(capsys, line, cause):
    assert main(shlex.split(line)) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


def finished_cells(path):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
        return database.execute("SELECT count(*) FROM cells").fetchone()[0]
    return 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_scan_resumes(tmp_path):
    line = [*COMMAND, *shlex.split("scan --m2 1:5:24 --rho 1:3:24 -i pidot3 -o scan.nc")]
    with subprocess.Popen([*line, "--workers", "1"], cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not finished_cells(tmp_path / "scan.nc.checkpoint"):
            time.sleep(0.01)
        process.send_signal(signal.SIGKILL)
    assert not (tmp_path / "scan.nc").exists()
    assert "resuming with" in subprocess.run(line, cwd=tmp_path, check=True, capture_output=True, text=True).stderr
    result = load_scan(tmp_path / "scan.nc")
    xr.testing.assert_identical(result, scan(m2=result.m2, rho=result.rho, interactions="pidot3", workers=1))
    assert [path.name for path in tmp_path.iterdir()] == ["scan.nc"]
