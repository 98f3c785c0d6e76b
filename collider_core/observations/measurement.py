"""Measurements of the shape: in bins with a covariance, or drawn as mock data."""

import hashlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_array, real_number
from collider_core.model.precision import isolated
from collider_core.model.theory import DOMAIN
from collider_core.model.triangles import TRIANGLE_SLACK
from collider_core.observations.noise import checked_seed, unit_noise
from collider_core.observations.shapes import N_S, Shape, Window, checked_tilt, respond, tilted
from collider_core.observations.survey import Survey, as_survey

__all__ = ["Measurement", "mock_measurement"]

# The matrix of this many bins takes a second to factorise.
MAX_BINS = 2000
# A matrix that was inverted in single precision, or printed to four digits, is symmetric to this much of its diagonal.
_ASYMMETRY = 1e-3
# Below this, an eigenvalue of the correlation matrix cannot be told from zero.
_SINGULAR = 1e-14
# A ratio of momenta that was computed may pass 1 by rounding.
_ROUNDING = 1e-9
# Far beyond physics, and small enough that no square overflows.
_LARGEST = 1e100


def _digest(*arrays: ArrayLike) -> str:
    """Give it input. What is computed from that differs in its last bits with the machine, and with BLAS's threads."""
    return hashlib.sha256(b"".join(np.asarray(array, "<f8").tobytes() for array in arrays)).hexdigest()[:16]


class Bins(Window):
    """The triangles (x, y, 1), and the covariance of a measurement on them, or if `inverse` its inverse."""

    def __init__(self, x: np.ndarray, y: np.ndarray, matrix: ArrayLike, inverse: bool, n_s: float) -> None:
        self.x, self.y, self.n_s = x, y, checked_tilt(n_s)
        self.sides = _sides(x, y, self.n_s)
        self.whitening = _whitening(matrix, len(x), inverse)
        self.digest = _digest(x, y, self.n_s, matrix, inverse)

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


def _whitening(given: ArrayLike, size: int, inverse: bool) -> np.ndarray:
    """The upper triangular W with WᵀW = C⁻¹, which is unique."""
    name = "the inverse covariance" if inverse else "the covariance"
    matrix = _finite(name, given)
    if matrix.shape != (size, size):
        raise ValueError(f"{name} has the shape {matrix.shape}, but {size} bins need {size} × {size}")
    diagonal = np.diag(matrix)
    if (bad := diagonal < 1 / _LARGEST).any():
        raise ValueError(
            f"{name} is not positive definite: its diagonal is {diagonal[bad][0]:.6g} at bin {bad.argmax() + 1}"
        )
    scale = np.sqrt(diagonal)
    correlation = matrix / np.outer(scale, scale)
    asymmetry = np.abs(correlation - correlation.T)
    if asymmetry.max() > _ASYMMETRY:
        row, column = divmod(int(asymmetry.argmax()), size)
        raise ValueError(
            f"{name} is not symmetric: row {row + 1}, column {column + 1} has {matrix[row, column]:.6g}, "
            f"but its mirror has {matrix[column, row]:.6g}"
        )
    correlation = (correlation + correlation.T) / 2
    eigenvalues = np.linalg.eigvalsh(correlation)
    if eigenvalues[0] <= _SINGULAR * eigenvalues[-1]:
        raise ValueError(
            f"{name} is not positive definite: scaled to a unit diagonal, its eigenvalues run from "
            f"{eigenvalues[0]:.3g} to {eigenvalues[-1]:.3g}"
        )
    if inverse:
        return np.linalg.cholesky(correlation).T * scale
    # In reverse order the factor is upper triangular, C = UUᵀ, and W is its inverse.
    return np.linalg.inv(np.linalg.cholesky(correlation[::-1, ::-1])[::-1, ::-1]) / scale


def _finite(name: str, given: ArrayLike) -> np.ndarray:
    if isinstance(given, np.ndarray) and given.dtype.kind == "f" and np.isnan(given).any():
        place = ", column ".join(str(index + 1) for index in np.argwhere(np.isnan(np.atleast_1d(given)))[0])
        raise ValueError(f"{name} has a NaN at {'row' if given.ndim > 1 else 'bin'} {place}: it must be finite")
    return np.array(real_array(name, given, -_LARGEST, _LARGEST))


@dataclass(frozen=True, repr=False)
class Measurement:
    """Data on f_NL·S, from `load_measurement` or `mock_measurement`. It is immutable, hashable and picklable.

    Attributes:
        window: the Survey, or the bins, that it was measured with.
        whitened: the data, as independent numbers of unit variance.
        name: where it came from. A mock's name says nothing of the signal in it.
        mock: whether it was drawn rather than measured.
        digest: sixteen characters that identify the data.
    """

    window: Window = field(compare=False)
    whitened: np.ndarray = field(compare=False)
    name: str = field(compare=False)
    mock: bool
    digest: str

    def __post_init__(self) -> None:
        self.whitened.flags.writeable = False

    @property
    def label(self) -> str:
        """The name to show beside any result. That of mock data says so."""
        return f"mock data ({self.name})" if self.mock else self.name

    def __repr__(self) -> str:
        return f"<Measurement: {self.label}>"


def require_measurement(data: object) -> Measurement:
    if not isinstance(data, Measurement):
        raise ValueError(f"data must come from load_measurement or mock_measurement, but is a {type(data).__name__}")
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
    name: str = "arrays",
    mock: bool = False,
) -> Measurement:
    """The checked measurement d of f_NL·S at the triangles (x, y, 1). `matrix` is its covariance, or the `inverse`."""
    x, y, d = (_finite(*column) for column in (("x", x), ("y", y), ("d", d)))
    if x.ndim != 1 or not x.shape == y.shape == d.shape:
        raise ValueError(f"x, y and d must be flat and of one length, but have shapes {x.shape}, {y.shape}, {d.shape}")
    if not 1 <= len(x) <= MAX_BINS:
        raise ValueError(f"the measurement has {len(x)} bins, but must have from 1 to {MAX_BINS}")
    bins = Bins(x, y, matrix, inverse, n_s)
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
            values += real_number("snr", snr, -_LARGEST, _LARGEST) * response.direction
        else:
            values += real_number("fnl", fnl, -_LARGEST, _LARGEST) * response.per_fnl(normalize) * response.direction
    # The signal is computed, so only its leading bits identify it. The arcsinh keeps any size within single precision.
    digest = _digest(np.arcsinh(values).astype(np.float32), list(window.digest.encode()))
    return Measurement(window, values, f"{source}, seed {seed}", True, digest)
