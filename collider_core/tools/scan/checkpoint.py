"""A scan's finished cells on disk. SQLite commits atomically, so the file survives a kill at any moment."""

import errno
import json
import math
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from collider_core.tools.files import check_writable
from collider_core.tools.scan.plan import Cell, Plan, is_final
from collider_core.tools.tables.write import FORMAT_VERSION, RELEASE

# Another scan holds the lock for milliseconds at a time, so a longer wait than this would be in vain.
_LOCK_SECONDS = 5.0
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)
_LOCK_FAILURES = ("SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK", "SQLITE_IOERR_UNLOCK", "SQLITE_IOERR_CHECKRESERVEDLOCK")

_FOREIGN = "it is not a scan's checkpoint; name another file"
_DAMAGED = "it is damaged; remove it to start again, or name another file"
_LOCKED = "another program has it locked; nothing in it is lost, so try again when that program is done"
_READ_ONLY = "it or its folder cannot be written; nothing in it is lost, so allow writing or resume from a copy"
_FULL = (
    "writing to it failed, as on a full disk or over a quota; nothing in it is lost, so make room or resume "
    "from a copy elsewhere"
)
_CAUSES = {
    "BUSY": _LOCKED,
    "LOCKED": _LOCKED,
    "READONLY": _READ_ONLY,
    "CANTOPEN": _READ_ONLY,
    "PERM": _READ_ONLY,
    "FULL": _FULL,
    "IOERR": _FULL,
    "CORRUPT": _DAMAGED,
    "NOTADB": _FOREIGN,
    "ERROR": _FOREIGN,  # a database without our tables
}


class CheckpointError(OSError, ValueError):
    """A checkpoint cannot be used. The fault may be the argument's or the disk's, and the message says what to do."""


def _has_locks(folder: Path) -> bool:
    """False on a file system without locks, as on many clusters. SQLite would report the file as locked."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _NO_LOCKS
    return True


class Checkpoint:
    """The file at `path`, new or old, which must belong to `plan`."""

    def __init__(self, path: Path, plan: Plan) -> None:
        check_writable(path)
        self._path, self._plan = path, plan
        with self._explained():
            try:
                self._open(locks=_has_locks(path.resolve().parent))
            except sqlite3.Error as error:
                if getattr(error, "sqlite_errorname", None) not in _LOCK_FAILURES:
                    raise
                self._open(locks=False)

    def _refusal(self, cause: str) -> CheckpointError:
        return CheckpointError(f"cannot use the checkpoint {str(self._path)!r}: {cause}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "SQLITE_")
            if name == "SQLITE_READONLY_DBMOVED":
                raise self._refusal("it was moved or removed while the scan ran") from None
            raise self._refusal(_CAUSES.get(name.split("_")[1], str(error))) from None
        except CheckpointError:
            raise
        except (ValueError, TypeError, AttributeError):  # rows that hold something else
            raise self._refusal(_DAMAGED) from None

    def _open(self, locks: bool) -> None:
        name = self._path.absolute() if locks else f"{self._path.absolute().as_uri()}?nolock=1"
        self._database = sqlite3.connect(name, timeout=_LOCK_SECONDS, uri=not locks)
        try:
            self._claim(self._plan.identity)
        except BaseException:
            self.close()
            raise

    def _claim(self, plan: dict[str, object]) -> None:
        """Start a new file, or check that an old one belongs to this scan."""
        with self._database as database:
            database.execute("BEGIN IMMEDIATE")
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.execute("CREATE TABLE collider_scan (version INTEGER, plan TEXT)")
                database.execute("CREATE TABLE cells (position INTEGER PRIMARY KEY, cell TEXT)")
                row = FORMAT_VERSION, json.dumps(plan | {"written_by": RELEASE})
                database.execute("INSERT INTO collider_scan VALUES (?, ?)", row)
            version, stored = database.execute("SELECT version, plan FROM collider_scan").fetchone()
        if version != FORMAT_VERSION:
            raise self._refusal(
                f"it has format version {version}, but this release reads version {FORMAT_VERSION}; upgrade to resume"
            )
        old = json.loads(stored)
        # Compared as text, because the order of axes and interactions decides where a cell belongs.
        if different := [key for key, value in plan.items() if json.dumps(value) != json.dumps(old.get(key))]:
            raise self._refusal(
                f"it belongs to a different scan (they differ in: {', '.join(different)}); name another file, "
                "or delete it if that scan is no longer wanted"
            )

    def finished(self) -> dict[int, Cell]:
        """The stored cells that need not be computed again."""
        plan, cells = self._plan, {}
        total, layout = math.prod(plan.shape), [len(plan.quantities)] * len(plan.interactions)
        with self._explained():
            for index, stored in self._database.execute("SELECT * FROM cells"):
                cell = json.loads(stored)
                if not 0 <= index < total or [len(numbers) for numbers, _ in cell] != layout:
                    raise self._refusal(_DAMAGED)
                if is_final(plan, index, cell):
                    cells[index] = cell
        return cells

    def add(self, cells: dict[int, Cell]) -> None:
        rows = [(index, json.dumps(cell)) for index, cell in cells.items()]
        with self._explained(), self._database as database:
            database.executemany("INSERT OR REPLACE INTO cells VALUES (?, ?)", rows)

    def close(self) -> None:
        self._database.close()
