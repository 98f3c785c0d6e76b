"""A checkpoint keeps finished work, and says truly why it cannot."""

import errno
import json
import sqlite3
from contextlib import closing

import pytest
import xarray as xr

from collider_core import scan
from collider_core.tools.scan import checkpoint, quantities

LINE = {"m2": 4, "rho": [1 + n / 8 for n in range(20)], "quantities": "fnl", "interactions": "pidot3"}


@pytest.fixture(scope="module")
def whole():
    return scan(**LINE)


@pytest.fixture
def half(tmp_path):
    """A checkpoint with 16 of the 20 cells."""
    with pytest.raises(ZeroDivisionError) as raised:
        scan(**LINE, checkpoint=tmp_path / "c", progress=lambda done, _: 1 / (done - 16))
    assert "16 of 20 cells are kept" in raised.value.__notes__[0]
    return tmp_path / "c"


def resumed(path, **arguments):
    """The scan, and how many cells it took from the checkpoint."""
    counts = []
    return scan(**arguments or LINE, checkpoint=path, progress=lambda done, _: counts.append(done)), counts[0]


def execute(path, *statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(*statement)


def test_a_locked_checkpoint_is_not_called_bad(half, whole, monkeypatch):
    monkeypatch.setattr(checkpoint, "_LOCK_SECONDS", 0.01)
    with closing(sqlite3.connect(half)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(ValueError, match="locked; nothing in it is lost") as raised:
            resumed(half)
    assert "remove" not in str(raised.value)
    result, kept = resumed(half)
    assert (result.identical(whole), kept) == (True, 16)


def test_a_read_only_checkpoint_is_not_called_bad(half, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda *_, **__: connect(f"{half.as_uri()}?mode=ro", uri=True))
    with pytest.raises(OSError, match="cannot be written; nothing in it is lost"):
        resumed(half)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks(half, whole, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "lockf", refuse)
    with closing(sqlite3.connect(half)) as other:
        other.execute("BEGIN IMMEDIATE")  # so that any attempt to lock would fail
        result, kept = resumed(half)
    assert (result.identical(whole), kept) == (True, 16)


@pytest.mark.parametrize("error", [MemoryError, OSError])
def test_a_fault_of_the_machine_is_not_a_result(half, whole, monkeypatch, error):
    def fail(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(quantities, "fnl", fail)
        with pytest.raises(error):
            resumed(half)
    xr.testing.assert_identical(resumed(half)[0], whole)


@pytest.mark.parametrize("reason", ["failed with MemoryError()", "outside the domain: cs = 1.0000000000000002"])
def test_cells_that_an_older_release_gave_up_on_are_computed_again(half, whole, reason):
    execute(half, "UPDATE cells SET cell = ? WHERE position = 3", [json.dumps([[[float("nan")], reason]])])
    result, kept = resumed(half)
    assert (result.identical(whole), kept) == (True, 15)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("UPDATE cells SET cell = '[[[1, 2' WHERE position = 3", "damaged"),
        ("UPDATE cells SET position = 99 WHERE position = 3", "damaged"),
        ("DELETE FROM collider_scan", "damaged"),
        ("DROP TABLE collider_scan", "not a scan's checkpoint"),
        ("UPDATE collider_scan SET version = 2", "version 2.*upgrade"),
    ],
)
def test_what_cannot_be_resumed(half, statement, cause):
    execute(half, statement)
    with pytest.raises(ValueError, match=cause):
        resumed(half)
