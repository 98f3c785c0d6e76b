"""The Fisher matrix of a survey, as a sum over triangles of multipoles.

    b_XYZ = D⁻⁴ ∬ dk_z dk_z′/(2π)² (18/5) (P₁P₂P₃)^{2/3} S Δ_X Δ_Y Δ_Z,  the three k_z summing to zero
    F = (f_sky/6π) ∬ d²ℓ₁ d²ℓ₂/(2π)² b C⁻¹C⁻¹C⁻¹ b

b is linear in S, and S in its values s at the nodes. So F = sᵀMs, with one matrix M for every shape.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import BSpline
from scipy.stats import qmc

from collider_core.observations.instrument import Instrument
from collider_core.observations.making.sky import KZ_MAX, Sky, primordial_power
from collider_core.observations.nodes import Nodes, coordinates

# Points are uniform in this power of the smallest multipole, between what the local and equilateral shapes ask for.
_SAMPLING_POWER = 0.35
# Nodes on each side of k_z = 0, uniform in asinh(k_z D/ℓ). They give b to four digits.
_KZ_NODES = 50
# Triangles to one update of M, and of the progress bar.
_BATCH = 64
# The information in a range of ln ℓ goes at most as (ℓ × the signal's share of the variance)². Multipoles are left out
# once that has fallen to this much of its peak, or a wide beam would waste most of the points.
_NEGLIGIBLE = 1e-4


def last_useful(sky: Sky, instrument: Instrument) -> int:
    """The ℓ beyond which noise hides the sky, or the end of the instrument's range."""
    ells = np.arange(*instrument.span) + 0.5
    whitenings = (whitening(sky, instrument, ell) for ell in ells)
    share = np.array([np.trace(w @ sky.covariance(ell) @ w.T) for ell, w in zip(ells, whitenings, strict=True)])
    information = (ells * share / share.max()) ** 2
    return math.ceil(ells[information >= _NEGLIGIBLE * information.max()][-1])


def multipole_triangles(sky: Sky, instrument: Instrument, count: int) -> tuple[np.ndarray, np.ndarray]:
    """`count` Sobol points ℓ₁ ≤ ℓ₂ ≤ ℓ₃, with shape (point, 3), and their weights in F. `count` is a power of two."""
    low, high = instrument.span[0], last_useful(sky, instrument)
    a, b, c = (qmc.Sobol(3, scramble=False).random(count) + 0.5 / count).T
    extent = high**_SAMPLING_POWER - low**_SAMPLING_POWER
    first = (low**_SAMPLING_POWER + a * extent) ** (1 / _SAMPLING_POWER)
    second = first + b * (high - first)
    # The angle between ℓ₁ and ℓ₂ runs from where ℓ₃ is the last multipole to where it equals ℓ₂.
    least = np.arccos(np.minimum((high**2 - first**2 - second**2) / (2 * first * second), 1))
    width = np.arccos(-first / (2 * second)) - least
    third = np.sqrt(first**2 + second**2 + 2 * first * second * np.cos(least + c * width))
    volume = extent * first ** (1 - _SAMPLING_POWER) / _SAMPLING_POWER * (high - first) * width / count
    # Six orders of the sides, two signs of the angle, and 2π for the triangle's direction.
    return np.transpose([first, second, third]), instrument.f_sky / math.pi**2 * first * second * volume


def whitening(sky: Sky, instrument: Instrument, ell: float) -> np.ndarray:
    """W with WᵀW = C⁻¹ for lensed spectra and noise, with a row for each field that is measured at `ell`."""
    covariance = sky.covariance(ell) + np.diag(instrument.noise(ell)) / sky.sources.microkelvin**2
    used = np.eye(2)[[bool(ends and ends[0] <= ell < ends[1] + 1) for ends in (instrument.l_t, instrument.l_e)]]
    return np.linalg.solve(np.linalg.cholesky(used @ covariance @ used.T), used)


def projection(sky: Sky, instrument: Instrument, ells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Momenta k, with shape (3, point), and a kernel K, with shape (XYZ, point), such that K·S(k) is the whitened b."""
    across = ells / sky.distance
    lines, weights = [], []
    for side in across[:2]:
        x, step = np.linspace(-1, 1, 2 * _KZ_NODES + 1, retstep=True)
        reach = math.asinh(KZ_MAX / side)
        lines.append(side * np.sinh(reach * x))
        weights.append(side * np.cosh(reach * x) * reach * step)
    # Reversing every k_z conjugates the integrand, so half of the plane gives all of it.
    weights[0][_KZ_NODES + 1 :] *= 2
    first, second = lines[0][_KZ_NODES:, None], lines[1][None]
    along = first, second, -first - second
    one, two, three = (
        np.tensordot(whitening(sky, instrument, ell), sky.transfer(ell, kz), 1)
        for ell, kz in zip(ells, along, strict=True)
    )
    k = [np.hypot(side, kz) for side, kz in zip(across, along, strict=True)]
    measure = np.outer(weights[0][_KZ_NODES:], weights[1]) / (2 * math.pi * sky.distance**2) ** 2
    measure *= 18 / 5 * math.prod(primordial_power(side) ** (2 / 3) for side in k)
    kernel = ((one[:, None] * two)[:, :, None] * three).real * measure
    inside = np.abs(along[2]) <= KZ_MAX
    return np.array(np.broadcast_arrays(*k))[:, inside], kernel.reshape(-1, *inside.shape)[:, inside]


def smallest_ratio(sky: Sky, instrument: Instrument) -> float:
    """The smallest ratio of two momenta in any `projection`."""
    low, high = instrument.span
    return low / math.hypot(high, KZ_MAX * sky.distance)


def fisher_matrix(
    sky: Sky, instrument: Instrument, nodes: Nodes, count: int, progress: Callable[[int, int], object] | None = None
) -> np.ndarray:
    """M from `count` triangles of multipoles."""
    spline, folds = nodes.spline(), len(nodes.fold)
    size = len(nodes.squeeze) * folds

    def rows(triangles: np.ndarray, weights: np.ndarray) -> Iterator[np.ndarray]:
        # Each point touches only a few B-splines, so the sum is made in their basis. It is moved to the nodes' before
        # it is squared, which keeps M positive where a node has next to no weight.
        for ells, weight in zip(triangles, weights, strict=True):
            k, kernel = projection(sky, instrument, ells)
            squeeze, fold = coordinates(k)
            basis = BSpline.design_matrix(squeeze, spline.t, spline.k, extrapolate=True)
            terms = np.einsum("xp,pt->pxt", kernel, nodes.polynomial(fold), order="C")
            summed = spline.c.T @ (basis.T @ terms.reshape(len(fold), len(kernel) * folds))
            yield math.sqrt(weight) * summed.reshape(len(summed), -1, folds).transpose(1, 0, 2).reshape(-1, size)

    triangles, weights = multipole_triangles(sky, instrument, count)
    matrix = np.zeros((size, size))
    for start in range(0, count, _BATCH):
        batch = np.concatenate(list(rows(triangles[start : start + _BATCH], weights[start : start + _BATCH])))
        matrix += batch.T @ batch
        if progress:
            progress(min(start + _BATCH, count), count)
    return matrix
