"""A measurement as it was uploaded."""

import base64
import os
from dataclasses import dataclass
from pathlib import Path

from collider_core import Measurement, load_measurement
from dashboard.work.later import need


@dataclass(frozen=True)
class Upload:
    """A file's name, and its bytes in base64."""

    name: str
    content: str

    @classmethod
    def of(cls, path: str | os.PathLike[str]) -> "Upload":
        load_measurement(path)  # so that a wrong file is refused before it is copied
        return cls(Path(path).name, base64.b64encode(Path(path).read_bytes()).decode())

    @property
    def data(self) -> Measurement:
        return need(_loaded, self, reason="Reading…")


def _loaded(upload: Upload) -> Measurement:
    return load_measurement(base64.b64decode(upload.content), name=upload.name)
