"""A measurement as it was uploaded."""

import base64
from dataclasses import dataclass

from collider_core import Measurement, load_measurement
from dashboard.plots.later import need


@dataclass(frozen=True)
class Upload:
    """A file's name, and its bytes in base64."""

    name: str
    content: str

    @property
    def data(self) -> Measurement:
        return need(_loaded, self, reason="Reading…")


def _loaded(upload: Upload) -> Measurement:
    return load_measurement(base64.b64decode(upload.content), name=upload.name)
