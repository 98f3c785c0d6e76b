"""A scan's finished cells on disk. SQLite commits atomically, so the file survives a kill at any moment."""

import json
import sqlite3
from dataclasses import asdict
from pathlib import Path

from collider_core.tools.files import check_writable
from collider_core.tools.scan.plan import Cell, Plan
from collider_core.tools.tables.write import FORMAT_VERSION


class Checkpoint:
    def __init__(self, path: Path, plan: Plan) -> None:
        check_writable(path)
        self._database = sqlite3.connect(path)
        try:
            self._claim(asdict(plan))
        except (sqlite3.DatabaseError, ValueError) as error:
            self.close()
            cause = error if isinstance(error, ValueError) else f"it is not a scan's checkpoint ({error})"
            raise ValueError(f"cannot resume from {str(path)!r}: {cause}; remove it, or name another file") from None

    def _claim(self, plan: dict[str, object]) -> None:
        """Start a new file, or check that an old one belongs to this scan."""
        with self._database as database:
            database.execute("BEGIN IMMEDIATE")
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.execute("CREATE TABLE collider_scan (version INTEGER, plan TEXT)")
                database.execute("CREATE TABLE cells (position INTEGER PRIMARY KEY, cell TEXT)")
                database.execute("INSERT INTO collider_scan VALUES (?, ?)", (FORMAT_VERSION, json.dumps(plan)))
            version, stored = database.execute("SELECT version, plan FROM collider_scan").fetchone()
        if version != FORMAT_VERSION:
            raise ValueError(f"it has format version {version}, but this release reads version {FORMAT_VERSION}")
        old = json.loads(stored)
        # Compared as text, because the order of axes and interactions decides where a cell belongs.
        if different := [key for key, value in plan.items() if json.dumps(value) != json.dumps(old.get(key))]:
            raise ValueError(f"it belongs to a different scan (they differ in: {', '.join(different)})")

    def finished(self) -> dict[int, Cell]:
        return {index: json.loads(cell) for index, cell in self._database.execute("SELECT * FROM cells")}

    def add(self, cells: dict[int, Cell]) -> None:
        with self._database as database:
            rows = [(index, json.dumps(cell)) for index, cell in cells.items()]
            database.executemany("INSERT OR REPLACE INTO cells VALUES (?, ?)", rows)

    def close(self) -> None:
        self._database.close()
