"""Chains of steps Yₙ₊₁ = MₙYₙ + pushₙ as banded systems, with a block for each momentum s of the line.

Y and the pushes have the shape (s, node or step, 4). The momenta enter as their `even_powers`.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from collider_core.methods.lattice.four.steps import Stretch
from collider_core.model.errors import AccuracyError

# SYMPLECTIC·Y is Y[_SWAP]·_SIGNS.
_SWAP, _SIGNS = [2, 3, 0, 1], np.array([1.0, 1, -1, -1])


def _banded(path: Sequence[Stretch], scales: np.ndarray, width: int, diagonal: int) -> np.ndarray:
    """−M along `path` in LAPACK's band storage (transposed); shape (s, node, 4, `width`).

    `scales` multiply the polynomials, and broadcast to (s, order, 4, 4). These are laid out as a band first, so that
    the product with the powers of η writes the band itself.
    """
    count, start = len(scales), 0
    band = np.empty((count, 1 + sum(len(stretch.powers) for stretch in path), 4 * width), path[0].polynomial.dtype)
    band[:, -1] = 0
    laid = np.zeros((count, len(path[0].polynomial), 4 * width), band.dtype)
    # Entry (i, j) of a matrix goes to place `diagonal` + i − j of column j.
    strides = (*laid.strides[:2], laid.itemsize, (width - 1) * laid.itemsize)
    matrices = np.ndarray((*laid.shape[:2], 4, 4), laid.dtype, laid, diagonal * laid.itemsize, strides)
    for stretch in path:
        np.multiply(scales, -stretch.polynomial, out=matrices)
        kind, stop = stretch.powers.dtype, start + len(stretch.powers)
        np.matmul(stretch.powers, laid.view(kind), out=band.view(kind)[:, start:stop])
        start = stop
    return band.reshape(count, -1, 4, width)


class Chain:
    """A `stretch` of steps of size `step` outwards, along which a solution can be marched either way."""

    def __init__(self, stretch: Stretch, momenta: np.ndarray, step: float) -> None:
        self._band, self._step = _banded([stretch], momenta[:, :, None, None], width=8, diagonal=4), step

    def _solved(self, right: np.ndarray, trans: str) -> np.ndarray:
        solve = lapack.ztbtrs if right.dtype == complex else lapack.dtbtrs
        band = self._band.reshape(-1, 8).T
        return solve(band, right.reshape(-1), uplo="L", trans=trans, diag="U", overwrite_b=True)[0].reshape(right.shape)

    def outwards(self, node: int, value: np.ndarray, pushes: np.ndarray) -> np.ndarray:
        """Y from `node`, where it is `value`, to the last."""
        right = np.zeros(self._band.shape[:3], self._band.dtype)
        right[:, node], right[:, node + 1 :] = value, pushes[:, node:]
        return self._solved(right, "N")[:, node:]

    def inwards(self, node: int, value: np.ndarray, pushes: np.ndarray) -> np.ndarray:
        """Y at the nodes below `node`, where it is `value`.

        The steps conserve ω, so SYMPLECTIC·(Yₙ − pushₙ₋₁)/x³ obeys the transposed chain, and no matrix is inverted.
        """
        weights = np.exp(3 * self._step * np.arange(node, -1, -1))[:, None] * _SIGNS
        right = np.zeros(self._band.shape[:3], self._band.dtype)
        right[:, 1 : node + 1] = pushes[:, :node, _SWAP] * -weights[1:]
        right[:, node] += value[:, _SWAP] * _SIGNS
        values = (self._solved(right, "T")[:, :node] * (1 / weights[:-1]))[..., _SWAP]
        values[:, 1:] += pushes[:, : node - 1]
        return values


def between(
    path: Sequence[Stretch],
    momenta: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    pushes: np.ndarray,
    units: np.ndarray,
) -> np.ndarray:
    """Y at every node of `path`, given (π, σ) = `start` at the first and `end`·Y = 0 at the last.

    `end` has the shape (s, 2, 4). `units`, shape (s, 4), are the sizes to which the components must keep their digits.
    """
    units = units[:, None]
    # Two rows fix the start, four make each step, and two fix the end.
    band = _banded(path, momenta[:, :, None, None] * (units[:, :, None] / units[..., None]), width=13, diagonal=9)
    band[:, 1:, :, 5] = band[:, 0, :2, 7] = 1
    end = end * units
    end /= np.abs(end).max(2, keepdims=True)
    for column in range(4):
        band[:, -1, column, 9 - column : 11 - column] = end[:, :, column]
    right = np.zeros((len(band), 4 * band.shape[1]), complex)
    right[:, :2], right[:, 2:-2] = start / units[:, 0, :2], (pushes * (1 / units)).reshape(len(band), -1)
    _, _, solution, info = lapack.zgbsv(5, 2, band.reshape(-1, 13).T, right.reshape(-1), True, True)
    if info:
        raise AccuracyError("the lattice's boundary-value problem for the exchanged line is singular")
    return solution.reshape(len(band), -1, 4) * units
