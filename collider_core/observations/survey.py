"""A survey: the table that gives the Fisher information of any shape, and the three that come with the package."""

import hashlib
import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from importlib import resources
from typing import Any

import numpy as np

from collider_core.model.checks import real_number, whole_number
from collider_core.model.errors import AccuracyError
from collider_core.model.spectrum import AnyTheory, highest_frequency
from collider_core.observations.instrument import INSTRUMENTS, Instrument
from collider_core.observations.nodes import momenta
from collider_core.observations.shapes import Window, tilted
from collider_core.observations.survey_file import decode

__all__ = ["SURVEYS", "ResolutionError", "Survey", "make_survey"]

# A shape is refused if what lies between the nodes could move its σ by more than this.
_TOLERANCE = 0.02
# Triangles of multipoles for a new table. With this many, σ has settled to a few parts in a thousand.
SAMPLES = 16_384
_MOST_SAMPLES = 2**20  # two hours
_LONGEST_NAME = 60


class ResolutionError(AccuracyError, ValueError):
    """A shape varies faster than a survey's table can follow."""


class Survey(Window):
    """A survey's table, from `SURVEYS`, `make_survey` or `load_survey`. It is immutable, hashable and picklable.

    Attributes:
        name: what results are labelled with.
        instrument: the assumptions.
        mu_max: the largest μ_eff that the table resolves.
        samples: how many triangles of multipoles were summed.
        digest: sixteen characters that identify the table.
        contents: the bytes of its file.
    """

    def __init__(self, contents: bytes) -> None:
        header, self._nodes, self._scale, self._factor = decode(contents)
        try:
            self.name, self.instrument = _checked_name(header["name"]), Instrument(**header["instrument"])
            self.mu_max = real_number("mu_max", header["mu_max"], 0)
            self.samples = whole_number("samples", header["samples"], 1, _MOST_SAMPLES)
            self._gain = real_number("largest_eigenvalue", header["largest_eigenvalue"], 1)
            self.n_s = real_number("n_s", header["cosmology"]["ns"])
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"the survey's file has a damaged header: {error}") from None
        self.contents, self.digest = contents, hashlib.sha256(contents).hexdigest()[:16]
        self.sides = tilted(np.hstack([momenta(*self._nodes.points()), momenta(*self._nodes.probes())]), self.n_s)
        self.sides.flags.writeable = False

    @property
    def size(self) -> int:
        return len(self._scale)

    def admit(self, theory: AnyTheory) -> None:
        # A μ_eff that was derived from m² and ρ may pass the edge by rounding.
        if (highest := highest_frequency(theory)) > self.mu_max * (1 + 1e-12):
            raise ResolutionError(
                f"the frequency mu_eff = {highest:.6g} is beyond the survey {self.name!r}, "
                f"whose table resolves mu_eff up to {self.mu_max:g}"
            )

    @cached_property
    def _at_probes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The interpolation in u and in t, and weights with which Σ weight × e² bounds the Fisher sum of an error e."""
        nodes = self._nodes
        squeeze, fold = nodes.probes()
        diagonal = (self._scale**2).reshape(len(nodes.squeeze), -1).sum(1)
        weight = self._gain * np.interp(squeeze, nodes.squeeze, diagonal) * (len(nodes.squeeze) - 1) / len(squeeze)
        return nodes.spline()(squeeze), nodes.polynomial(fold), weight

    def weigh(self, values: np.ndarray) -> np.ndarray:
        return self._factor @ (self._scale[:, None] * values[: self.size])

    def whiten(self, values: np.ndarray) -> np.ndarray:
        at_nodes, at_probes = values[: self.size], values[self.size :]
        signal = self._factor @ (self._scale * at_nodes)
        in_squeeze, in_fold, weight = self._at_probes
        missed = ((in_squeeze @ at_nodes.reshape(in_squeeze.shape[1], -1)) * in_fold).sum(1) - at_probes
        if math.sqrt(weight @ missed**2) > _TOLERANCE * np.linalg.norm(signal):
            raise ResolutionError(
                f"the shape varies too fast for the survey {self.name!r} to give it to {_TOLERANCE:.0%}: its table "
                f"resolves smooth shapes, and oscillations with mu_eff up to {self.mu_max:g}"
            )
        return signal

    @property
    def label(self) -> str:
        """The name, the table and the assumptions, to write beside a forecast."""
        rough = f", a rough one of {self.samples} samples" if self.samples < SAMPLES else ""
        return f"{self.name} (table {self.digest}{rough}): {self.instrument}"

    def __reduce__(self) -> tuple[Any, ...]:
        if self.name in SURVEYS and self == SURVEYS[self.name]:
            return _shipped_again, (self.name, self.digest)
        return _unpickled, (self.contents,)

    def __repr__(self) -> str:
        return f"<Survey {self.label}>"


def _checked_name(name: object) -> str:
    if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise ValueError(f"a survey's name must be one line of 1 to {_LONGEST_NAME} characters")
    return name


@cache
def _shipped(name: str) -> Survey:
    return Survey((resources.files("collider_core.observations") / "surveys" / f"{name}.npz").read_bytes())


def _shipped_again(name: str, digest: str) -> Survey:
    if _shipped(name).digest != digest:
        raise ValueError(f"the survey {name!r} was pickled by a release with another table: use the same release")
    return _shipped(name)


# A worker gets the same table with each of its tasks.
_unpickled_tables = lru_cache(maxsize=4)(Survey)


def _unpickled(contents: bytes) -> Survey:
    return _unpickled_tables(contents)


class _Surveys(Mapping[str, Survey]):
    """The surveys that come with the package, each read when it is first used."""

    def __getitem__(self, name: str) -> Survey:
        if name not in self:
            raise KeyError(name)
        return _shipped(name)

    def __contains__(self, name: object) -> bool:
        return name in INSTRUMENTS

    def __iter__(self) -> Iterator[str]:
        return iter(INSTRUMENTS)

    def __len__(self) -> int:
        return len(INSTRUMENTS)

    def __repr__(self) -> str:
        return repr(dict(self))


SURVEYS: Mapping[str, Survey] = _Surveys()


def as_survey(survey: object) -> Survey:
    """`survey`, or the one of that name."""
    if isinstance(survey, Survey):
        return survey
    if isinstance(survey, str) and survey in SURVEYS:
        return SURVEYS[survey]
    raise ValueError(
        f"survey = {survey!r} is unknown: use one of {', '.join(SURVEYS)}, or a Survey from make_survey or load_survey"
    )


def make_survey(
    instrument: Instrument,
    name: str = "custom",
    *,
    samples: int = SAMPLES,
    progress: Callable[[int, int], object] | None = None,
) -> Survey:
    """The survey of an instrument. This needs CAMB (the extra `survey`), and a few minutes of one core.

    Args:
        instrument: the assumptions.
        name: what results are labelled with. The names in SURVEYS are kept for their own instruments.
        samples: how many triangles of multipoles to sum; a power of two. Fewer than the default give a rough table.
        progress: called as `progress(done, total)`. If it raises, the work stops.
    """
    if not isinstance(instrument, Instrument):
        raise ValueError(f"instrument = {instrument!r} is not allowed: it must be an Instrument")
    if INSTRUMENTS.get(_checked_name(name), instrument) != instrument:
        raise ValueError(f"the name {name!r} belongs to a survey with other assumptions: choose another")
    samples = whole_number("samples", samples, 64, _MOST_SAMPLES)
    if samples & (samples - 1):
        raise ValueError(f"samples = {samples} is not allowed: it must be a power of two")
    from collider_core.observations.making.table import make_table  # it brings in much of SciPy

    if progress:
        progress(0, samples)
    return Survey(make_table(instrument, name, samples, progress))
