"""Published measurements. They are not ours to ship, so each is downloaded once, when it is asked for."""

import io
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from collider_core.model.checks import flag, one_of
from collider_core.model.operators import label_of
from collider_core.observations.fit import fit_theory
from collider_core.observations.measurement import Measurement
from collider_core.observations.published import PUBLISHED_FITS
from collider_core.tools.files import atomically, check_size, read_rest
from collider_core.tools.measurements.load import PLANCK_MARK, load_measurement

__all__ = ["DownloadError", "MeasurementSource", "fetch_measurement", "measurement_source"]

PUBLISHED_MEASUREMENTS = ("planck",)

_FILE = "planck_binned_shape.bin"
_URL = (
    "https://raw.githubusercontent.com/lucaspinolCNRS/exact-collider/"
    f"0bca504879799c32ee9fdbed791178d531d7e388/data/{_FILE}"
)
_LABEL = "Planck PR4 (measured by Philcox, repacked by Pinol)"
_CREDIT = (
    "The binned shape of Planck PR4 was measured by O. H. E. Philcox (arXiv:2603.17004), "
    "and repacked by L. Pinol for exact-collider."
)
# Four times the file's size.
_LIMIT = 1_000_000
# Seconds to wait for the server, and for each next part of its answer.
_TIMEOUT_SECONDS = 20
# In units of σ. Copies of the file differ by rounding, so it is known by its fits and not by a checksum.
_TOLERANCE = 0.01


class DownloadError(OSError, ValueError):
    """A published measurement is not in the cache, and could not be put there. The message says how to do so."""


@dataclass(frozen=True)
class MeasurementSource:
    """Where a published measurement comes from, and where it is kept.

    Attributes:
        label: what results are labelled with.
        credit: a sentence to show with them.
        url: the address that a download would use.
        path: the file in the user's cache.
    """

    label: str
    credit: str
    url: str
    path: Path

    @property
    def cached(self) -> bool:
        """Whether a sound copy is at `path`, so that nothing need be downloaded."""
        try:
            _from_cache(self.path)
        except (OSError, ValueError):
            return False
        return True

    @property
    def instructions(self) -> str:
        """How to fill the cache by hand."""
        return f"Get {self.url} on any machine, and put it at {self.path}"


def measurement_source(name: str = "planck") -> MeasurementSource:
    """The source of the published measurement `name`. This never uses the network.

    The variable COLLIDER_CACHE names the cache's folder, and COLLIDER_PLANCK_URL a mirror.
    """
    import pooch  # slow to import, and most programs never need it

    one_of("name", name, PUBLISHED_MEASUREMENTS)
    folder = os.environ.get("COLLIDER_CACHE") or pooch.os_cache("strong-mixing-collider")
    path = Path(folder).expanduser().absolute() / _FILE
    return MeasurementSource(_LABEL, _CREDIT, os.environ.get("COLLIDER_PLANCK_URL") or _URL, path)


def _to_standard_error(message: str) -> None:
    if sys.stderr is not None:
        print(message, file=sys.stderr, flush=True)


def fetch_measurement(
    name: str = "planck", *, download: bool = True, announce: Callable[[str], object] = _to_standard_error
) -> Measurement:
    """The published measurement `name`, from the user's cache. If it is not there, it is downloaded into it.

    A file is accepted only if it is whole and gives the published fits. A bad download leaves nothing behind.

    Args:
        name: "planck", for O. Philcox's binned shape of Planck PR4, as L. Pinol repacked it.
        download: whether the network may be used.
        announce: is told the source before a download starts. By default that goes to standard error.

    Raises:
        DownloadError: there is no sound copy, and none could be had.
    """
    source, allowed = measurement_source(name), flag("download", download)
    try:
        return _from_cache(source.path)
    except FileNotFoundError:
        cause = f"{source.label} is not in the cache"
    except (OSError, ValueError) as error:
        cause = f"the cached copy of {source.label} cannot be used ({error})"
    if not allowed:
        raise DownloadError(f"{cause}. {source.instructions}")
    announce(f"Downloading {source.url} to {source.path}. {source.credit}")
    try:
        contents = _download(source.url)
        data = _verified(contents)
    except OSError as error:
        raise DownloadError(
            f"{cause}, and the download failed ({_short_reason(error)}). {source.instructions}"
        ) from None
    except ValueError as error:
        raise DownloadError(f"{cause}, and the download was refused: {error}. {source.instructions}") from None
    try:
        source.path.parent.mkdir(parents=True, exist_ok=True)
        with atomically(source.path) as temporary:
            temporary.write_bytes(contents)
    except (OSError, ValueError) as error:
        raise DownloadError(f"the download cannot be kept ({error}): name another folder in COLLIDER_CACHE") from None
    return data


class _Bounded(io.BytesIO):
    def write(self, data: Any) -> int:
        check_size(self.tell() + len(data), _LIMIT)
        return super().write(data)


def _download(url: str) -> bytes:
    """Into memory, so that only a verified file ever reaches the disk."""
    import pooch

    received = _Bounded()
    pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)(url, received, None)  # type: ignore[arg-type]
    return received.getvalue()


def _short_reason(error: OSError) -> str:
    """The server's answer, or the first cause of the failure."""
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    cause: BaseException = error
    while earlier := cause.__cause__ or cause.__context__:
        cause = earlier
    return getattr(cause, "strerror", None) or str(cause)


def _from_cache(path: Path) -> Measurement:
    with path.open("rb") as file:
        return _verified(read_rest(file, _LIMIT))


@lru_cache(maxsize=2)
def _verified(contents: bytes) -> Measurement:
    if not contents.startswith(PLANCK_MARK):
        raise ValueError("it does not begin with ECBS, as the binned Planck file does")
    data = load_measurement(contents, name=_LABEL)
    for published in PUBLISHED_FITS:
        found = fit_theory(published.theory, published.couplings, data)
        if max(abs(found.fnl - published.fnl), abs(found.sigma - published.sigma)) > _TOLERANCE * published.sigma:
            raise ValueError(
                f"it gives f_NL = {found.fnl:.5g} ± {found.sigma:.4g} for {label_of(published.couplings)}, "
                f"and not the published {published.fnl} ± {published.sigma}"
            )
    return replace(data, credit=_CREDIT)
