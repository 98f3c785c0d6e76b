"""Lagrange interpolation between the nodes of a table, whose index HALF_STENCIL − 1 is position 0."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL


def _lagrange_polynomials() -> np.ndarray:
    """Coefficients of tᵏ in each node's weight. They are ratios of integers, and are rounded only once."""
    nodes = np.arange(STENCIL) + 1.0 - HALF_STENCIL
    others = [nodes[nodes != node] for node in nodes]
    return np.array([np.poly(rest)[::-1] / np.prod(node - rest) for node, rest in zip(nodes, others, strict=True)])


_POLYNOMIALS = _lagrange_polynomials().T.copy()
# Points per pass, so that their stencils stay in cache.
_CHUNK = 512
_REMEMBERED = 4096


def _stencils(position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each stencil's first index, and its weights, shape (points, STENCIL)."""
    index = position.astype(np.intp)
    powers = np.empty((STENCIL, len(position)))
    powers[0], step = 1.0, position - index
    for known in (1, 2, 4, 8):
        np.multiply(powers[:known], step, out=powers[known : 2 * known])
        step = step * step
    return index, powers.T @ _POLYNOMIALS


def along_line(table: np.ndarray, position: np.ndarray) -> np.ndarray:
    """A 1-D table at `position` ≥ 0."""
    if len(position) > _REMEMBERED:
        return np.concatenate(
            [_gather(table, *_stencils(part)) for part in np.array_split(position, len(position) // _REMEMBERED + 1)]
        )
    return _gather(table, *_remembered_stencils(position.tobytes()))


@lru_cache(maxsize=8)
def _remembered_stencils(position: bytes) -> tuple[np.ndarray, np.ndarray]:
    """The interactions are usually asked for one after another, at the same points."""
    return _stencils(np.frombuffer(position))


def _gather(table: np.ndarray, index: np.ndarray, weights: np.ndarray) -> np.ndarray:
    windows = np.ndarray((len(table) - STENCIL + 1, STENCIL), float, table, 0, table.strides * 2)
    return np.einsum("ij,ij->i", windows[index], weights)


def on_plane(table: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A 2-D table at the positions (`first`, `second`) ≥ 0."""
    # With each run of STENCIL entries stored in full, a point's whole stencil is one stretch of memory.
    runs = np.ascontiguousarray(sliding_window_view(table, STENCIL, axis=1).transpose(1, 0, 2))
    windows = sliding_window_view(runs.ravel(), STENCIL**2)[::STENCIL]
    result = np.empty(len(first))
    for start in range(0, len(first), _CHUNK):
        part = slice(start, start + _CHUNK)
        (i, across), (j, along) = _stencils(first[part]), _stencils(second[part])
        patches = windows[j * len(table) + i].reshape(-1, STENCIL, STENCIL)
        result[part] = np.einsum("ij,ij->i", (patches @ along[:, :, None])[..., 0], across)
    return result
