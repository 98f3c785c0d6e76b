"""A sum of operators as tensors over the legs' modes, read from each operator's assignments."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from collider_core.methods.lattice.four.steps import product
from collider_core.methods.lattice.legs import FIELDS
from collider_core.model.operators import OPERATORS, QUARTIC_OPERATORS
from collider_core.model.vertices import Leg

# Which legs of a vertex hold the gradients: none, or one pair, or (of four legs) one of the three pairings.
CUBIC_PAIRS = ((), *combinations(range(3), 2))
# How −kᵢ·kⱼ of each cubic pair changes with s², the line being leg 2.
_DOT_SLOPES = np.array([-0.5, 0.5, 0.5])
PAIRS = tuple(combinations(range(4), 2))
PAIRINGS = tuple(zip(PAIRS[:3], PAIRS[:2:-1], strict=True))


class Cubic(NamedTuple):
    """The cubic vertex with one leg, the line, left open."""

    modes: list[tuple[int, ...]]  # the pairs of external modes that it holds
    terms: np.ndarray  # shape (CUBIC_PAIRS, or the first alone; the line's π σ P Q; `modes`)


def packed(tensor: np.ndarray) -> Cubic | None:
    """A tensor of shape (CUBIC_PAIRS, line, mode, mode) without its zeros, or None if it has nothing else."""
    first, second = np.nonzero(tensor.any((0, 1)))
    terms = tensor[: None if tensor[1:].any() else 1, :, first, second]
    return Cubic(list(zip(first.tolist(), second.tolist(), strict=True)), terms.copy()) if len(first) else None


class Vertices(NamedTuple):
    """The vertices, scaled so that the largest term is of order one. A result must be multiplied by e^`log_scale`."""

    cubic: Cubic | None
    quartic: np.ndarray | None  # shape (no gradients + PAIRS + PAIRINGS, the four external modes)
    log_scale: float


def vertices(couplings: Mapping[str, float], rho: float) -> Vertices:
    """The tensors of `couplings`. They hold the factor ρ that each external σ was divided by."""
    terms = []  # legs, sign, and the logarithm of the size, so that no ρ > 0 and no coupling is too small
    for key, coupling in couplings.items():
        for legs, weight in (OPERATORS.get(key) or QUARTIC_OPERATORS[key]).assignments:
            external = legs if len(legs) == 4 else legs[:2]
            sigmas = sum(leg.field == "sigma" for leg in external)
            if coupling and (rho or not sigmas):
                size = math.log(abs(coupling))
                if sigmas:
                    size += sigmas * math.log(rho)
                terms.append((legs, math.copysign(weight, coupling), size))
    # A cubic vertex enters twice.
    log_scale = max((size * (5 - len(legs)) for legs, _, size in terms), default=0.0)
    cubic, quartic = np.zeros((len(CUBIC_PAIRS), 4, 4, 4)), np.zeros((1 + len(PAIRS) + len(PAIRINGS), 4, 4, 4, 4))
    for legs, weight, size in terms:
        modes, value = [FIELDS.index(leg.mode) for leg in legs], weight * math.exp(size - log_scale / (5 - len(legs)))
        if len(legs) == 3:
            cubic[CUBIC_PAIRS.index(_gradients(legs)), modes[2], modes[0], modes[1]] += value
        elif len(_gradients(legs)) == 4:  # its assignments fall evenly on the pairings
            quartic[-len(PAIRINGS) :, modes[0], modes[1], modes[2], modes[3]] += value / len(PAIRINGS)
        else:
            quartic[(((), *PAIRS).index(_gradients(legs)), *modes)] += value
    cubic[:, 1] -= rho * cubic[:, 2]  # on the line, π̇ = P − ρσ
    return Vertices(packed(cubic), quartic.reshape(-1, 256) if quartic.any() else None, log_scale)


def _gradients(legs: tuple[Leg, ...]) -> tuple[int, ...]:
    return tuple(n for n, leg in enumerate(legs) if leg.gradient)


def minus_dot(a: np.ndarray | float, b: np.ndarray | float, c: np.ndarray | float) -> np.ndarray:
    """−𝐚·𝐛 = (a² + b² − c²)/2 for three momenta that sum to zero, with all its digits when one is soft."""
    longer, shorter = np.maximum(a, b), np.minimum(a, b)
    return ((longer - c) * (longer + c) + shorter**2) / 2


class Source:
    """A cubic vertex with the legs of momenta `a` and `b` on it, as the coefficients D of the line's π, σ, P and Q.

    With gradients it is linear in s². Its first term is its value at s² = `anchor`² + `residual`, and if `sloped`
    its second term is its slope.
    """

    def __init__(
        self, cubic: Cubic, a: float, b: float, unit: float, anchor: float, residual: float, sloped: bool
    ) -> None:
        self._rows, self.has_gradients = cubic.terms[0], len(cubic.terms) > 1
        self._modes = cubic.modes
        if self.has_gradients:
            dots = minus_dot(*np.array([(a, a, b), (b, anchor, anchor), (anchor, b, a)])) + residual * _DOT_SLOPES
            factors = np.array([dots / unit**2, _DOT_SLOPES][: 1 + sloped])
            gradients = (factors @ cubic.terms[1:].reshape(3, -1)).reshape(-1, len(cubic.modes))
            self._rows = np.concatenate([self._rows, gradients])

    def __call__(self, first: np.ndarray, second: np.ndarray, eta2: np.ndarray | None) -> np.ndarray:
        """D from the two legs, shape (mode, …), and for gradients η² at the same points; shape (term, 4, …)."""
        both = np.empty((len(self._modes), *first.shape[1:]), complex)
        for out, (i, j) in zip(both, self._modes, strict=True):
            np.multiply(first[i], second[j], out=out)
        terms = product(self._rows, both.reshape(len(both), first[0].size)).reshape(-1, *first.shape)
        if len(terms) == 1:
            return terms
        terms[1:] *= eta2
        terms[1] += terms[0]
        return terms[1:]
