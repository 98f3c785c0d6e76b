"""Measurements of the shape: in bins with a covariance, or drawn as mock data."""

import hashlib
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_number
from collider_core.model.precision import isolated
from collider_core.model.theory import DOMAIN
from collider_core.model.triangles import TRIANGLE_SLACK
from collider_core.observations.covariance import LARGEST, checked_simulations, finite, hartlap, whitening
from collider_core.observations.noise import checked_seed, unit_noise
from collider_core.observations.shapes import N_S, Shape, Window, checked_tilt, respond, tilted
from collider_core.observations.survey import Survey, as_survey

__all__ = ["Measurement", "mock_measurement"]

# The matrix of this many bins takes a second to factorise.
MAX_BINS = 2000
# A ratio of momenta that was computed may pass 1 by rounding.
_ROUNDING = 1e-9
# Triangles this close, in the logarithm of their sides, are one triangle printed to different digits.
_SAME_TRIANGLE = 1e-5


def _digest(*arrays: ArrayLike) -> str:
    """Give it input. What is computed from that differs in its last bits with the machine, and with BLAS's threads."""
    return hashlib.sha256(b"".join(np.asarray(array, "<f8").tobytes() for array in arrays)).hexdigest()[:16]


class Bins(Window):
    """The triangles (x, y, 1), and the covariance of a measurement on them, or if `inverse` its inverse.

    If that is the sample covariance of so many `simulations`, Hartlap's correction is applied.
    """

    def __init__(
        self, x: np.ndarray, y: np.ndarray, matrix: ArrayLike, inverse: bool, n_s: float, simulations: int | None
    ) -> None:
        self.x, self.y, self.n_s = x, y, checked_tilt(n_s)
        self.sides = _sides(x, y, self.n_s)
        if simulations is not None:
            self.simulations = checked_simulations(simulations, len(x))
        self.whitening = whitening(matrix, len(x), inverse) * math.sqrt(hartlap(self.simulations, len(x)))
        _refuse_repeats(self.sides, np.asarray(matrix))
        self.digest = _digest(x, y, self.n_s, matrix, inverse, self.simulations or [])

    @property
    def size(self) -> int:
        return len(self.x)

    def whiten(self, values: np.ndarray) -> np.ndarray:
        return self.whitening @ values


def _sides(x: np.ndarray, y: np.ndarray, n_s: float) -> np.ndarray:
    short, middle = np.minimum(x, y), np.maximum(x, y)
    sides = tilted(np.array([np.ones(len(x)), middle, short]).clip(0, 1), n_s)
    for bad, cause in (
        ((sides[2] < DOMAIN.kappa[0]) | (middle > 1 + _ROUNDING), "both must be ratios to the longest side, in (0, 1]"),
        (sides[1] + sides[2] < 1 - TRIANGLE_SLACK, "they form no triangle, which needs x + y ≥ 1"),
    ):
        if bad.any():
            index = int(bad.argmax())
            raise ValueError(f"bin {index + 1} has x = {x[index]:.6g} and y = {y[index]:.6g}: {cause}")
    return sides


def _refuse_repeats(sides: np.ndarray, matrix: np.ndarray) -> None:
    """Two bins on one triangle are one table given twice, unless the matrix says how they are related."""
    middle, short = np.log(sides[1:])
    same = np.hypot(np.subtract.outer(middle, middle), np.subtract.outer(short, short)) < _SAME_TRIANGLE
    if len(repeats := np.argwhere(np.tril(same & (matrix == 0), -1))):
        again, first = repeats[0] + 1
        raise ValueError(
            f"bin {again} repeats the triangle of bin {first}, so it would count twice. If the table was appended "
            "twice, remove one copy; average independent measurements of one triangle into one bin"
        )


@dataclass(frozen=True, repr=False)
class Measurement:
    """Data on f_NL·S, from `fetch_measurement`, `load_measurement` or `mock_measurement`.

    It is immutable, hashable and picklable. Measurements with the same numbers are equal, whatever their names.

    Attributes:
        window: the Survey, or the bins, that it was measured with.
        whitened: the data, as independent numbers of unit variance.
        name: where it came from. A mock's name says nothing of the signal in it.
        mock: whether it was drawn rather than measured.
        digest: sixteen characters that identify the data.
        credit: a sentence to show with a published measurement; for any other it is empty.
    """

    window: Window = field(compare=False)
    whitened: np.ndarray = field(compare=False)
    name: str = field(compare=False)
    mock: bool
    digest: str
    credit: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        self.whitened.flags.writeable = False

    @property
    def kind(self) -> str:
        """Which it is: "real" if it is published and was verified, "mock", or "user" for any other."""
        if self.mock:
            return "mock"
        return "real" if self.credit else "user"

    @property
    def label(self) -> str:
        """The name to show beside any result. That of mock data says so."""
        return f"mock data ({self.name})" if self.mock else self.name

    def __repr__(self) -> str:
        return f"<Measurement: {self.label}>"


def require_measurement(data: object) -> Measurement:
    if not isinstance(data, Measurement):
        raise ValueError(
            "data must come from fetch_measurement, load_measurement or mock_measurement, "
            f"but is a {type(data).__name__}"
        )
    return data


def window_of(source: str | Survey | Measurement) -> Window:
    """The survey `source`, or what the measurement `source` was made with."""
    return source.window if isinstance(source, Measurement) else as_survey(source)


@isolated
def binned_measurement(
    x: ArrayLike,
    y: ArrayLike,
    d: ArrayLike,
    matrix: ArrayLike,
    *,
    inverse: bool = False,
    n_s: float = N_S,
    simulations: int | None = None,
    name: str = "arrays",
    mock: bool = False,
) -> Measurement:
    """The checked measurement d of f_NL·S at the triangles (x, y, 1). `matrix` is its covariance, or the `inverse`."""
    x, y, d = (finite(*column) for column in (("x", x), ("y", y), ("d", d)))
    if x.ndim != 1 or y.shape != x.shape or d.shape != x.shape:
        raise ValueError(f"x, y and d must be flat and of one length, but have shapes {x.shape}, {y.shape}, {d.shape}")
    if not 1 <= len(x) <= MAX_BINS:
        raise ValueError(f"the measurement has {len(x)} bins, but must have from 1 to {MAX_BINS}")
    bins = Bins(x, y, matrix, inverse, n_s, simulations)
    return Measurement(bins, bins.whiten(d), name, mock, _digest(d, list(bins.digest.encode()), mock))


def mock_measurement(
    survey: str | Survey | Measurement,
    s: Shape | None = None,
    fnl: float | None = None,
    seed: int = 0,
    *,
    snr: float | None = None,
    normalize: bool = True,
) -> Measurement:
    """Mock data: a signal, and Gaussian noise with the survey's Fisher matrix for its inverse covariance.

    Args:
        survey: a key of SURVEYS, a Survey, or a Measurement whose bins and covariance are to be used.
        s: the shape of the signal, as `forecast` takes it. Without one the data are noise.
        fnl: its amplitude.
        seed: chooses the noise, which is the same on every machine and with every version of NumPy.
        snr: in place of `fnl`, the expected signal-to-noise of `s` as it is given. It works where S(1,1,1) = 0 too.
        normalize: as for `forecast`.
    """
    window, seed = window_of(survey), checked_seed(seed)
    source = f"with the errors of {survey.name}" if isinstance(survey, Measurement) else as_survey(survey).name
    values = unit_noise(window.size, "mock", seed)
    if s is None:
        if real_number("fnl", 0 if fnl is None else fnl) or real_number("snr", 0 if snr is None else snr):
            raise ValueError("a signal needs a shape: give s")
    elif (fnl is None) == (snr is None):
        raise ValueError("a signal needs one amplitude: give either fnl or snr")
    else:
        response = respond(window, s).seen()
        if fnl is None:
            values += real_number("snr", snr, -LARGEST, LARGEST) * response.direction
        else:
            values += real_number("fnl", fnl, -LARGEST, LARGEST) * response.per_fnl(normalize) * response.direction
    # The signal is computed, so only its leading bits identify it. The arcsinh keeps any size within single precision.
    digest = _digest(np.arcsinh(values).astype(np.float32), list(window.digest.encode()))
    return Measurement(window, values, f"{source}, seed {seed}", True, digest)
