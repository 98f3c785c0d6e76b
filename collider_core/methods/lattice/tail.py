"""The vertex integral below its first node, where several fields make it a sum of slow powers of η.

There one leg is the commutator, whose η³ cancels the measure. The other two are real, and Z = (u, q) moves one node
inwards by a constant matrix E. So the nodes below the first add up to Σₙ EⁿZ ⊗ EⁿZ′, with n from 1.
"""

import math

import numpy as np

from collider_core.methods.lattice.grid import HALF_STENCIL
from collider_core.methods.lattice.legs import Legs

# The sum ends where its slowest term has fallen by e^−this.
_DECAY = 40.0


class Tail:
    """For momenta from HALF_STENCIL − 1 nodes above k₁ to `shifts` nodes below, which are indexed in that order."""

    def __init__(self, legs: Legs, shifts: int) -> None:
        grid, system = legs.grid, legs.grid.system
        massive = np.delete(np.arange(system.size), [0, system.p])
        late = legs.late_real_axis(grid.first - shifts)[shifts + HALF_STENCIL - 1 :: -1]
        self._states = late.real[:, massive]
        weight = grid.step * (grid.pivot * math.exp(grid.first * grid.step)) ** -3
        self._commutators = weight * late.imag @ system.projection

        # Doubling the number of terms takes only products, in which a weak coupling keeps its digits.
        step = legs.transfer.late_step()[np.ix_(massive, massive)]
        total = power = np.kron(step, step)
        for _ in range(math.ceil(math.log2(_DECAY / (grid.late_power * grid.step)))):
            total, power = total + power @ total, power @ power
        rows = system.projection[massive].T
        # Entry (f, g) is the matrix between Z and Z′ for the modes f and g.
        self._sums = (np.kron(rows, rows) @ total).reshape(system.size, system.size, len(massive), len(massive))

    def terms(self, modes: tuple[int, int, int], columns: slice, rows: slice) -> np.ndarray:
        """What each leg adds as the commutator, for `modes` on k₁, k₂ = `columns` and k₃ = `rows`; (3, k₂, k₃)."""
        first, second, soft = modes
        at_k1, at_k2, at_k3 = self._states[HALF_STENCIL - 1], self._states[columns], self._states[rows]
        commutators, sums = self._commutators, self._sums
        return np.array(
            [
                commutators[HALF_STENCIL - 1, first] * (at_k2 @ sums[second, soft] @ at_k3.T),
                np.outer(commutators[columns, second], at_k1 @ sums[first, soft] @ at_k3.T),
                np.outer(at_k1 @ sums[first, second] @ at_k2.T, commutators[rows, soft]),
            ]
        )
