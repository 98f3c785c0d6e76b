"""Power series about x = 0, in doubles or in long arithmetic."""

import math
from operator import mul
from typing import Any

import gmpy2
import numpy as np

from collider_core.methods.lattice.system import Basis, System
from collider_core.model.precision import DOUBLE

# The exponents of the two series that do not depend on the masses.
FROZEN, COMMUTATOR = 0, 3
# Enough terms for rounding error at a lattice's `series_end`.
SERIES_TERMS = 20


class Frobenius:
    """The solutions x^s Σₙ yₙ x²ⁿ at x² = `x2`, whose number type is used throughout. `modes` must be normal modes."""

    def __init__(self, modes: Basis, cs2: Any, x2: Any) -> None:
        self._one, self._sound = x2 / x2, cs2 * x2
        # Each coefficient is brought to that type once, and not at every term.
        self._drives = [self._one * drive for drive in modes.drives.tolist()]
        rows = zip(modes.sources.tolist(), modes.gradients.tolist(), modes.masses.diagonal().tolist(), strict=True)
        self._rows = [
            (self._one * source, [-x2 * gradient for gradient in gradients], self._one * eigenvalue)
            for source, gradients, eigenvalue in rows
        ]

    def terms(self, exponent: Any, mode: int | None, count: int) -> np.ndarray:
        """The first `count` terms yₙ x²ⁿ of (π, u, P), for s = `exponent`; shape (term, component).

        The solution is that of `mode`, whose u starts as 1, or with None the frozen mode or the commutator.
        """
        s, sound, drives, rows = exponent, self._sound, self._drives, self._rows
        if mode is None and s == COMMUTATOR:
            p, u = self._one / 2, [source / (2 * eigenvalue) for source, _, eigenvalue in rows]
        else:
            zero = 0 * self._one
            p, u = zero, [self._one if n == mode else zero for n in range(len(rows))]
        pi = sum(map(mul, drives, u), -p) / s if s else self._one
        flat = [pi, *u, p]
        for _ in range(count - 1):
            s += 2
            lowered = s - 3
            p, shift = sound * pi / lowered, s * lowered
            u = [
                sum(map(mul, gradients, u), source * p) / (shift + eigenvalue) for source, gradients, eigenvalue in rows
            ]
            pi = sum(map(mul, drives, u), -p) / s
            flat += (pi, *u, p)
        return np.fromiter(flat, complex if isinstance(sound, float) else object).reshape(count, -1)


def with_rates(terms: np.ndarray, exponents: np.ndarray) -> np.ndarray:
    """Y = (π, u, P, q) from `terms` of shape (series, term, component), whose series have the `exponents`."""
    powers = np.add.outer(exponents, 2 * np.arange(terms.shape[1]))
    return np.concatenate([terms, terms[..., 1:-1] * -powers[..., None]], axis=2)


def late_series(system: System, x: float, every: bool) -> np.ndarray:
    """The terms at `x` of the commutator and, if `every`, of the frozen mode and each wave; shape (series, term, Y)."""
    wanted: list[tuple[complex, int | None]] = [(COMMUTATOR, None)]
    if every:
        wanted += [(FROZEN, None), *((s, mode) for mode, s in enumerate(system.exponents.tolist()))]
    if system.in_field_basis:  # the modes cancel in the fields
        with gmpy2.context(precision=2 * DOUBLE + int(math.log2(system.cancellation))):
            modes = system.exact_modes()
            long = Frobenius(modes, system.cs**2, gmpy2.mpfr(x) ** 2).terms(COMMUTATOR, None, SERIES_TERMS)
            long[:, 1:-1] = long[:, 1:-1] @ modes.shapes.T
        terms = long.astype(complex)[None]
    else:
        series = Frobenius(system.modes, system.cs**2, x**2)
        terms = np.array([series.terms(s, mode, SERIES_TERMS) for s, mode in wanted])
    exponents = np.array([s for s, _ in wanted])
    return with_rates(terms, exponents) * (x**exponents)[:, None, None]
