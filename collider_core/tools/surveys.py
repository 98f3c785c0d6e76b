"""A user's own survey, on disk."""

import os
from pathlib import Path

from collider_core.observations.survey import Survey, as_survey
from collider_core.tools.files import atomically, read_rest

__all__ = ["load_survey", "save_survey"]

# Tables are under a megabyte.
_LIMIT = 20_000_000


def save_survey(survey: str | Survey, path: str | os.PathLike[str]) -> None:
    """Write the table of `survey`, a Survey or a key of SURVEYS, to `path`. The file is a NumPy .npz."""
    contents = as_survey(survey).contents
    with atomically(path) as temporary:
        temporary.write_bytes(contents)


def load_survey(source: bytes | str | os.PathLike[str]) -> Survey:
    """The survey in the file at the path `source`, or in a file's bytes. CAMB is not needed."""
    if isinstance(source, bytes | bytearray | memoryview):
        return Survey(bytes(source))
    with Path(source).open("rb") as file:
        return Survey(read_rest(file, _LIMIT))
