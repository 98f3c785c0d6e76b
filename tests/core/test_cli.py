import csv
import io
import re
import shlex
import sys
import time

import pytest
from support import PAPER

from collider_core import (
    INTERACTIONS,
    OPERATORS,
    Theory,
    __version__,
    collider_signal,
    load_scan,
    read_curves,
    scan,
    shape,
    symmetry_couplings,
)
from collider_core.cli import main, output
from collider_core.cli.commands import check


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
    monkeypatch.setattr(check, "PUBLISHED", [check.PUBLISHED[0]._replace(value=-74.3753)])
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
        ("shape --m2 1 --rho 1 --kappa 1e-3:1:4000000 --digits 100", "4,000,000 triangles"),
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


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"collider {__version__}\n"


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp437"])
def test_streams_in_a_narrow_encoding(encoding, monkeypatch, tmp_path):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(shlex.split("scan --m2 1,20 --mu-eff 1 -i pidot3")) == 0
    (tmp_path / "scan.csv").write_bytes(sys.stdout.buffer.getvalue())
    assert load_scan(tmp_path / "scan.csv").identical(scan(m2=[1, 20], mu_eff=1, interactions="pidot3"))
    assert main(shlex.split("signal --m2 20 --mu-eff 1")) == 2
    assert b" - m2 = -16.75" in sys.stderr.buffer.getvalue()


@pytest.mark.parametrize(("error", "cause"), [(MemoryError, "out of memory"), (KeyError, "unexpected KeyError")])
def test_no_failure_has_the_status_of_a_failed_check(error, cause, capsys, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(check, "compare_methods", fail)
    assert main(["check"]) == 3
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_every_operator_is_offered_and_the_default_is_the_six(capsys):
    with pytest.raises(SystemExit):
        main(["shape", "--help"])
    assert {*OPERATORS, "symmetry"} <= set(re.findall(r"\w+", capsys.readouterr().out))
    assert [row["interaction"] for row in run(capsys, "signal --m2 4 --rho 1")] == list(INTERACTIONS)
    (row,) = run(capsys, f"shape --m2 1.25 --mu-eff 3 --kappa 0.3 -i {','.join(OPERATORS)}")
    assert [float(row[key]) for key in OPERATORS] == [shape(PAPER, key, 1, 1, 0.3) for key in OPERATORS]


def test_the_commands_power_reaches_the_couplings_of_symmetry(capsys):
    flags, couplings = "--m2 1.25 --mu-eff 3 -i symmetry --raw --power 1e-6", symmetry_couplings(PAPER, 1e-6)
    (row,) = run(capsys, f"shape {flags} --kappa 0.3")
    assert float(row["symmetry"]) == pytest.approx(shape(PAPER, couplings, 1, 1, 0.3, normalize=False), rel=1e-12)
    for digits in ("", "--digits 12"):
        (row,) = run(capsys, f"signal {flags} {digits}")
        assert float(row["amplitude"]) == pytest.approx(collider_signal(PAPER, couplings, normalize=False).amplitude)
        assert float(row["fnl"]) == pytest.approx(-1.3876, abs=1e-4)


def test_long_work_at_high_precision_shows_progress(capsys, monkeypatch):
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0.001)
    monkeypatch.setattr(output, "_LOG_SECONDS", 0)
    assert main(shlex.split("shape --m2 1.25 --mu-eff 3 -i pidot3 --kappa 1e-3:1:2100:log --digits 12")) == 0
    assert len(set(re.findall(r"(\d+)/2100", capsys.readouterr().err)) - {"0", "2100"}) >= 2


def test_no_bar_shows_before_the_work_has_begun(capsys, monkeypatch):
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0.001)
    monkeypatch.setattr(output, "_LOG_SECONDS", 0)
    with output.progress_bar("value") as advance:
        time.sleep(0.05)
        assert capsys.readouterr().err == ""
        advance(0, 7)
        advance(1, 7)
    assert "1/7" in capsys.readouterr().err
