"""A measurement's covariance: whether it can be one, and the matrix that whitens its data."""

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_array, whole_number
from collider_core.observations.rounding import rounding_of

# Far beyond physics, and small enough that no square overflows.
LARGEST = 1e100
# A matrix that was inverted in single precision, or printed to four digits, is symmetric to this much of its diagonal.
_ASYMMETRY = 1e-3
# Below this, an eigenvalue of the correlation matrix cannot be told from zero.
_SINGULAR = 1e-14
# An eigenvalue must stand this many standard deviations above what rounding would make of a zero.
_CLEARANCE = 5.0
_MOST_SIMULATIONS = 10**12


def finite(name: str, given: ArrayLike) -> np.ndarray:
    """A copy of `given` in floats, or a ValueError that says where it is not finite."""
    if isinstance(given, np.ndarray) and given.dtype.kind == "f" and np.isnan(given).any():
        place = ", column ".join(str(index + 1) for index in np.argwhere(np.isnan(np.atleast_1d(given)))[0])
        raise ValueError(f"{name} has a NaN at {'row' if given.ndim > 1 else 'bin'} {place}: it must be finite")
    return np.array(real_array(name, given, -LARGEST, LARGEST))


def checked_simulations(simulations: object, size: int) -> int:
    """The number of simulations that a covariance of `size` bins was estimated from."""
    count = whole_number("simulations", simulations, 1, _MOST_SIMULATIONS)
    if count <= size + 2:
        raise ValueError(
            f"{count} simulations are too few for a covariance of {size} bins, which is then singular or has no "
            f"unbiased inverse: it takes more than {size + 2}. Use more simulations, or fewer bins"
        )
    return count


def hartlap(simulations: int | None, size: int) -> float:
    """What makes the inverse of a sample covariance unbiased (Hartlap, Simon and Schneider 2007)."""
    return 1.0 if simulations is None else (simulations - size - 2) / (simulations - 1)


def whitening(given: ArrayLike, size: int, inverse: bool) -> np.ndarray:
    """The upper triangular W with WᵀW = C⁻¹, which is unique."""
    name = "the inverse covariance" if inverse else "the covariance"
    matrix = finite(name, given)
    if matrix.shape != (size, size):
        raise ValueError(f"{name} has the shape {matrix.shape}, but {size} bins need {size} × {size}")
    diagonal = np.diag(matrix)
    if (bad := diagonal < 1 / LARGEST).any():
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
    error, rounding = rounding_of(matrix)
    _require_definite(name, correlation, error / np.outer(scale, scale), rounding)
    if inverse:
        return np.linalg.cholesky(correlation).T * scale
    # In reverse order the factor is upper triangular, C = UUᵀ, and W is its inverse.
    return np.linalg.inv(np.linalg.cholesky(correlation[::-1, ::-1])[::-1, ::-1]) / scale


def _require_definite(name: str, correlation: np.ndarray, error: np.ndarray, rounding: str) -> None:
    """Refuse a matrix with an eigenvalue that an `error` in each entry could have made out of a zero."""
    eigenvalues = np.linalg.eigvalsh(correlation)
    definite = eigenvalues[0] > _SINGULAR * eigenvalues[-1]
    # No eigenvalue moves by more than the largest sum of a row's errors, which settles most matrices.
    if definite and eigenvalues[0] <= error.sum(1).max():
        vectors = np.abs(np.linalg.eigh(correlation)[1])
        worst = ((error @ vectors) * vectors).sum(0)
        # Errors are uniform, and each is shared with its mirror.
        spread = np.sqrt(2 / 3 * ((error**2 @ vectors**2) * vectors**2).sum(0))
        definite = (eigenvalues > np.minimum(worst, _CLEARANCE * spread)).all()
    if not definite:
        raise ValueError(
            f"{name} is not positive definite, or is singular to within its rounding ({rounding}): scaled to a unit "
            f"diagonal, its eigenvalues run from {eigenvalues[0]:.3g} to {eigenvalues[-1]:.3g}. That happens when it "
            f"comes from too few simulations for its {len(eigenvalues)} bins. Use more simulations, or fewer bins; "
            "if it is sound, give it with all its digits"
        )
