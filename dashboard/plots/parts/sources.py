"""Where a measurement comes from: a user's file, Planck's file in the cache, or a sample that is made up."""

import base64
import os
import random
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from collider_core import (
    Measurement,
    MeasurementSource,
    Theory,
    fetch_measurement,
    load_measurement,
    measurement_source,
    shape,
)
from dashboard.work.later import need

# The shapes that published searches fit beside their own.
STANDARD_MARGIN = ("equilateral", "orthogonal")

_KINDS = {"real": "Planck's real data", "mock": "Mock data", "user": "Your data"}
_SAMPLE_FNL, _SAMPLE_BINS = 150, 40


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


@dataclass(frozen=True)
class Planck:
    """The file in the cache. Only `download_planck` uses the network."""

    @property
    def data(self) -> Measurement:
        return fetch_measurement("planck", download=False)


Source = Upload | Planck


def planck_is_cached() -> bool:
    """It is asked at every refresh, so a file is verified again only if it has changed."""
    source = measurement_source("planck")
    try:
        status = source.path.stat()
    except OSError:
        return False
    return _is_sound(source, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)
def _is_sound(source: MeasurementSource, modified: int, size: int) -> bool:
    return source.cached


def download_planck(request: int) -> str:
    """Each `request` is a task of its own, so that a failed download can be tried again."""
    return fetch_measurement("planck").label


def kind_of(data: Measurement) -> str:
    """The words that begin every title of these data."""
    return _KINDS[data.kind]


def provenance(data: Measurement) -> dict[str, object]:
    """For the head of an exported file."""
    return {"data": data.label, "mock": data.mock} | ({"credit": data.credit} if data.credit else {})


@cache
def sample_file() -> str:
    """Mock data in the layout of a user's table."""
    x, noise = np.geomspace(0.02, 1, _SAMPLE_BINS).round(4), random.Random(0)
    signal, sigma = _SAMPLE_FNL * shape(Theory(m2=1.25, mu_eff=3), "pidot3", 1, 1, x), (100 / np.sqrt(x)).round(1)
    rows = (f"{k},1,{noise.gauss(mean, error):.1f},{error}\n" for k, mean, error in zip(x, signal, sigma, strict=True))
    remark = f"# Made up, with noise, from pidot3 at m2 = 1.25 and mu_eff = 3, whose amplitude is {_SAMPLE_FNL}"
    return f"{remark}\n# mock: true\n# n_s: 1\nx,y,d,sigma\n{''.join(rows)}"
