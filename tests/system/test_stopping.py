"""Real processes that are signalled, killed or over their quota: one line, a true status, and no lost work."""

import multiprocessing
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress

import numpy as np
import psutil
import pytest
import xarray as xr

from collider_core import load_scan, scan
from collider_core.cli import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

# A shell starts background jobs with Ctrl-C ignored, so the command is given it back.
START = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); from collider_core.cli import main"
LONG = "scan --m2 1:5:300 --rho 1:3:300 -o scan.nc"
PLANE = {"m2": np.linspace(1, 5, 12), "rho": np.linspace(1, 3, 12), "interactions": "pidot3"}
PATIENCE = 60


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def running(line, folder, setup="pass", **options):
    """The command, in a process group of its own, which is ended afterwards."""
    command = [sys.executable, "-c", f"{START}; {setup}; raise SystemExit(main())", *line.split()]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def ending(process):
    """The exit status, and what was said apart from the progress bar."""
    lines = process.communicate(timeout=PATIENCE)[1].decode().splitlines()
    print(*lines, sep="\n")  # shown if the test fails
    return process.returncode, [
        line for line in lines if line.strip() and "cell/s" not in line and "s/cell" not in line
    ]


def finished_cells(folder):
    uri = f"{(folder / 'scan.nc.checkpoint').as_uri()}?mode=ro"
    with suppress(sqlite3.Error), closing(sqlite3.connect(uri, uri=True)) as database:
        return database.execute("SELECT count(*) FROM cells").fetchone()[0]
    return 0


def workers_of(process):
    with suppress(psutil.Error):
        return [child for child in psutil.Process(process.pid).children() if "popen_loky" in " ".join(child.cmdline())]


def gone(workers):
    def alive(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() != psutil.STATUS_ZOMBIE

    return wait_for(lambda: not any(map(alive, workers)))


@pytest.mark.parametrize(
    ("stop", "early", "status", "cause"),
    [
        (lambda process, _: os.killpg(process.pid, signal.SIGINT), True, 130, "interrupted"),
        (lambda process, _: os.killpg(process.pid, signal.SIGTERM), False, 143, "stopped by SIGTERM"),
        (lambda _, workers: workers[0].kill(), False, 3, "a worker process died"),
    ],
    ids=["ctrl-c while workers start", "batch system", "killed worker"],
)
def test_a_stopped_scan_says_how_to_resume(tmp_path, stop, early, status, cause):
    with running(f"{LONG} --workers 2", tmp_path) as process:
        wait_for(lambda: workers_of(process) and (early or finished_cells(tmp_path)))
        workers = wait_for(lambda: workers_of(process))
        stop(process, workers)
        found, (line,) = ending(process)
        assert gone(workers)
    assert (found, cause in line, "run the same command to resume" in line) == (status, True, True)
    assert [path.name for path in tmp_path.iterdir()] == ["scan.nc.checkpoint"]


def test_a_killed_scan_leaves_no_workers_and_resumes(tmp_path, monkeypatch, capsys):
    line = "scan --m2 1:5:16 --rho 1:3:16 -i pidot3 -o scan.nc"
    with running(f"{line} --workers 2", tmp_path) as process:
        wait_for(lambda: finished_cells(tmp_path))
        workers = workers_of(process)
        process.kill()
        assert len(workers) == 2
        assert gone(workers)
    monkeypatch.chdir(tmp_path)
    assert main([*line.split(), "--workers", "1"]) == 0
    assert "resuming with" in capsys.readouterr().err
    result = load_scan("scan.nc")
    xr.testing.assert_identical(result, scan(m2=result.m2, rho=result.rho, interactions="pidot3", workers=1))
    assert [path.name for path in tmp_path.iterdir()] == ["scan.nc"]


def test_over_quota_nothing_is_lost(tmp_path, monkeypatch):
    line = "scan --m2 1:5:12 --rho 1:3:12 -i pidot3 --workers 1 -o scan.nc --checkpoint kept"
    quota = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (13000, 13000))"
    monkeypatch.chdir(tmp_path)
    with running(line, tmp_path, quota) as process:
        status, (said,) = ending(process)
    assert (status, "checkpoint 'kept'" in said, "over a quota" in said) == (2, True, True)
    assert main(line.split()) == 0
    with running(line, tmp_path, quota) as process:  # now only the output is left to write
        status, (_, said) = ending(process)
    assert (status, "'scan.nc': File too large" in said, "144 of 144 cells are kept" in said) == (2, True, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kept", "scan.nc"]
    xr.testing.assert_identical(load_scan("scan.nc"), scan(**PLANE, workers=1))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output(tmp_path):
    with open("/dev/full", "wb") as full, running("signal --m2 4 --rho 1", tmp_path, stdout=full) as process:
        assert ending(process) == (2, ["collider: error: cannot use 'standard output': No space left on device"])


def test_a_stopped_scan_leaves_no_thread_behind():
    earlier = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        scan(**PLANE, workers=2, progress=lambda done, _: 1 / (not done))
    assert set(threading.enumerate()) <= earlier


def test_a_scan_inside_a_pools_worker():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        xr.testing.assert_identical(pool.apply(scan, kwds=PLANE), scan(**PLANE, workers=1))


CLUSTER = """
import sys, distributed
local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp", "local_directory": sys.argv[1]}
cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local)
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


def test_dask_scans_that_are_stopped_rerun_and_cut_off(tmp_path, tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    command = [sys.executable, "-c", CLUSTER, tmp_path_factory.mktemp("dask")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as cluster:
        expected, address = scan(**PLANE, workers=1), cluster.stdout.readline().strip()
        with distributed.Client(address, set_as_default=False) as client:
            for _ in range(2):
                with pytest.raises(ZeroDivisionError):
                    scan(**PLANE, executor=client.get_executor(), progress=lambda done, _: 1 / (not done))
                xr.testing.assert_identical(scan(**PLANE, executor=client.get_executor()), expected)
        flags = f"scan --m2 1:5:12 --rho 1:3:12 -i pidot3 --scheduler {address} -o"
        assert main([*flags.split(), str(tmp_path / "small.nc")]) == 0
        xr.testing.assert_identical(load_scan(tmp_path / "small.nc"), expected)

        with running(f"{LONG} -i pidot3 --scheduler {address}", tmp_path) as process:
            wait_for(lambda: finished_cells(tmp_path))
            cluster.kill()
            status, (line,) = ending(process)
    assert (status, "was lost" in line, "run the same command to resume" in line) == (3, True, True)


# The installed command, which gets a Ctrl-C at the moment when `{module}` is imported.
IMPORTING = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, args: event == "import" and args[0] == "{module}" and signal.raise_signal(signal.SIGINT))
from collider_core.cli import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    ("name", "module", "status", "last"),
    [
        ("collider", "numpy", 130, "collider: interrupted"),
        ("collider", "xarray", 130, "run the same command to resume)"),  # by now `main` has taken over
        ("collider.py", "numpy", -signal.SIGINT, "KeyboardInterrupt"),  # a user's own program is left alone
    ],
)
def test_ctrl_c_during_an_import(tmp_path, name, module, status, last):
    (tmp_path / name).write_text(IMPORTING.format(module=module))
    command = [sys.executable, name, "scan", "--m2", "1,2", "--rho", "2", "-o", "scan.nc"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        found, lines = ending(process)
    assert (found, lines[-1].endswith(last), len(lines) == 1) == (status, True, name == "collider")


# Ctrl-C arrives while the main thread draws the bar, and the cleaning up is slow enough for the bar's clock to tick.
DRAWING = """
import threading, time, tqdm
from collider_core.cli import output
output._QUIET_SECONDS = output._LOG_SECONDS = 0.01
def display(*_, **__):
    if threading.current_thread() is threading.main_thread():
        tqdm.tqdm.display = lambda *_, **__: None
        raise KeyboardInterrupt
tqdm.tqdm.display = display
try:
    with output.progress_bar("cell") as advance:
        try:
            for done in range(10**9):
                advance(done, 10**9)
        finally:
            time.sleep(0.2)
except KeyboardInterrupt:
    raise SystemExit(130)
"""


def test_ctrl_c_while_the_bar_is_drawn():
    assert subprocess.run([sys.executable, "-c", DRAWING], timeout=PATIENCE).returncode == 130
