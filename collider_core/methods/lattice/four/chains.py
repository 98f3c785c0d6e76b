"""Chains of steps Yₙ₊₁ = MₙYₙ + pushₙ as banded systems. Arrays have the shape (s, node or step, 4, …)."""

import numpy as np
from scipy.linalg import lapack

from collider_core.model.errors import AccuracyError

# SYMPLECTIC·Y is Y[_SWAP]·_SIGNS.
_SWAP, _SIGNS = [2, 3, 0, 1], np.array([1.0, 1, -1, -1])


def _banded(matrices: np.ndarray, width: int, diagonal: int) -> np.ndarray:
    """−`matrices` in LAPACK's band storage (transposed). Each s is a block of its own, with one node more."""
    band = np.zeros((len(matrices), matrices.shape[1] + 1, 4, width), matrices.dtype)
    # Entry (i, j) of a matrix goes to place `diagonal` + i − j of column j.
    strides = (*band.strides[:2], band.itemsize, (width - 1) * band.itemsize)
    np.negative(matrices, out=np.ndarray(matrices.shape, band.dtype, band, diagonal * band.itemsize, strides))
    return band


class Chain:
    """Steps of size `step` outwards, along which a solution can be marched either way."""

    def __init__(self, matrices: np.ndarray, step: float) -> None:
        self._band, self._step = _banded(matrices, width=8, diagonal=4), step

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
        values = (self._solved(right, "T")[:, :node] / weights[:-1])[..., _SWAP]
        values[:, 1:] += pushes[:, : node - 1]
        return values


def between(matrices: np.ndarray, start: np.ndarray, end: np.ndarray, pushes: np.ndarray) -> np.ndarray:
    """Y at every node, given (π, σ) = `start` at the first and `end`·Y = 0 at the last; `end` has shape (s, 2, 4)."""
    # Two rows fix the start, four make each step, and two fix the end.
    band = _banded(matrices, width=13, diagonal=9)
    band[:, 1:, :, 5] = band[:, 0, :2, 7] = 1
    for column in range(4):
        band[:, -1, column, 9 - column : 11 - column] = end[:, :, column]
    right = np.zeros((len(band), 4 * band.shape[1]), complex)
    right[:, :2], right[:, 2:-2] = start, pushes.reshape(len(band), -1)
    _, _, solution, info = lapack.zgbsv(5, 2, band.reshape(-1, 13).T, right.reshape(-1), True, True)
    if info:
        raise AccuracyError("the lattice's boundary-value problem for the exchanged line is singular")
    return solution.reshape(len(band), -1, 4)
