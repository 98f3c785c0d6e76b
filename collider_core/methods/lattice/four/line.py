"""The exchanged line: the two solutions U that decay along the ray, normalised so that W = Σ Ū(sη) U(sη′)/s³."""

import math
from itertools import groupby

import numpy as np

from collider_core.methods.lattice.four.chains import Chain, between
from collider_core.methods.lattice.four.stencil import REACH, stencils, windows
from collider_core.methods.lattice.four.steps import LONGEST_STEP, SYMPLECTIC, Steps, Stretch, even_powers
from collider_core.methods.lattice.grid import HALF_STENCIL, STENCIL, Grid

# A diagonal is at most twice the longer of the two sides that it spans.
_LONGEST_LINE = 2.0
# Once the fast mode has decayed by e^−this, nothing comes back from the far end in it, and rounding has hidden it.
_FAST_DECAY = 24.0
# At the very end of the ray, where the integrand is below e⁻³⁰, steps may be too long by this factor.
_OVERSHOOT = 1.45

_FIELDS_VANISH = np.eye(2, 4)


class InternalLine:
    """U for momenta s down to `smallest`. Positions are in nodes of the lattice, and need not be whole."""

    def __init__(self, grid: Grid, smallest: float) -> None:
        self.grid, self.steps = grid, Steps(grid)
        self._below = below = math.ceil(-math.log(smallest) / grid.step) + STENCIL
        above = math.ceil(math.log(_LONGEST_LINE) / grid.step) + 1
        # The ray from the pivot out, as (first node, nodes, steps to a node). The first piece has whole steps.
        self.pieces = _pieces(grid)
        parts = np.repeat([parts for *_, parts in self.pieces], [count for _, count, _ in self.pieces])
        # Which ends of the steps along the arc and the pieces are nodes of the ray.
        self.ray_nodes = grid.arc_steps + np.concatenate([[0], np.cumsum(parts)])
        self._lowest, whole = grid.first - below, self.pieces[0][1]
        self._axis = self.steps.stretch(self._lowest, 1.0, max(whole, above, grid.window_nodes) - self._lowest)
        self._turned = self.steps.on_ray(self._axis)
        self.arc = self.steps.stretch(0, -1j, grid.arc_steps)
        self.far = [self.steps.on_ray(self.steps.stretch(n, 1 / p, count * p)) for n, count, p in self.pieces[1:]]
        # From the real pivot to the far end.
        self.path = [self.arc, self.stretch(True, 0, whole), *self.far]

        twice, ends = even_powers(np.zeros(2)), np.array([_FIELDS_VANISH] * 2)
        modes = between(self.path, twice, np.eye(2), ends, np.zeros((2, self.ray_nodes[-1], 4)), np.ones((2, 4)))
        gram = modes[:, 0].conj() @ SYMPLECTIC @ modes[:, 0].T / (1j * grid.pivot**3)
        modes = np.tensordot(np.linalg.inv(np.linalg.cholesky(gram)).conj(), modes, 1)

        far, undriven = modes[:, self.ray_nodes], np.zeros((2, below + above, 4))
        axis = self.stretch(False, -below, above)
        real = Chain(axis._replace(polynomial=axis.polynomial + 0j), twice, grid.step)
        ray = Chain(self.stretch(True, -below, 0), twice, grid.step)
        self._real = np.concatenate(
            [real.inwards(below, modes[:, 0], undriven), real.outwards(below, modes[:, 0], undriven)], axis=1
        )
        self._ray = np.concatenate([ray.inwards(below, far[:, 0], undriven), far, undriven], axis=1)

    def stretch(self, on_ray: bool, start: int, stop: int) -> Stretch:
        """Whole steps from the node `start` out to `stop`."""
        return (self._turned if on_ray else self._axis).cut(start - self._lowest, stop - self._lowest)

    def on_axis(self, positions: np.ndarray) -> np.ndarray:
        """U on the real axis, by an exact step from the nearest node; shape (position, 2, 4)."""
        grid, nearest = self.grid, np.rint(positions)
        powers = even_powers(math.log(grid.pivot * grid.step) + grid.step * positions)
        matrices = np.einsum("pm,pmij->pji", powers, self.steps.for_line(positions - nearest))
        return self._real[:, nearest.astype(int) + self._below].transpose(1, 0, 2) @ matrices

    def on_ray(self, positions: np.ndarray, amplitudes: np.ndarray, count: int) -> np.ndarray:
        """Σ amplitude × U at `count` nodes outwards from each position; shape (position, node, 4)."""
        below, weights = stencils(positions)
        nodes = np.add.outer(below + self._below + REACH[0], np.arange(count + STENCIL - 1))
        first, second = self._ray[:, nodes]
        mixed = amplitudes[:, 0, None, None] * first + amplitudes[:, 1, None, None] * second
        return np.einsum("pk,pkn->pn", weights, windows(mixed, STENCIL)).view(complex).reshape(-1, count, 4)

    def outgoing(self, positions: np.ndarray) -> np.ndarray:
        """Two rows whose product with Y vanishes if Y decays beyond each position on the ray; shape (position, 2, 4).

        They are ω(U, ·), since the decaying solutions are those whose product with both U vanishes.
        """
        grid = self.grid
        below, weights = stencils(positions)
        modes = np.einsum("pk,apki->pai", weights, self._ray[:, np.add.outer(below + self._below, REACH)])
        rows = modes @ SYMPLECTIC
        hidden = grid.pivot * np.exp(grid.step * positions) * math.sin(grid.angle) > _FAST_DECAY
        rows[hidden, 0] = rows[hidden, np.abs(modes[hidden, :, 0]).argmax(1)]
        rows[hidden, 1] = _FIELDS_VANISH[1]
        rows[positions > grid.last - HALF_STENCIL] = _FIELDS_VANISH
        return rows


def _pieces(grid: Grid) -> list[tuple[int, int, int]]:
    """The ray from the pivot out as (first node, nodes, steps to a node), so that no step is too long."""
    lengths = _LONGEST_LINE * grid.pivot * grid.step * np.exp(grid.step * np.arange(1, grid.last + 1))
    lengths = np.minimum(lengths, lengths[-1] / _OVERSHOOT)
    parts = 2 ** np.ceil(np.log2(np.maximum(lengths / LONGEST_STEP, 1))).astype(int)
    pieces, first = [], 0
    for value, run in groupby(parts.tolist()):
        pieces.append((first, len(list(run)), value))
        first += pieces[-1][1]
    return pieces
