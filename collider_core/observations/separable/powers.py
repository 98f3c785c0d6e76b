"""Fitting a shape with power laws Re[w ⟨k₁^a k₂^b k₃^c⟩], where a + b + c = 0 and ⟨⟩ averages over the six orders.

Each is exactly scale invariant. It takes one real product if its exponents are real, two if one of them is, and
three otherwise. Laws are added one at a time from a coarse list, and after each all the exponents are tuned.

No factor grows faster at small k than the local template's 1/k, and a small penalty on the weights keeps them from
cancelling. If ten terms do not reach the default cosine, the fit starts again with factors down to 1/k² and a lower
penalty.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from collider_core.observations.survey import Survey


class FitBounds(NamedTuple):
    """What a fit may use. The real parts of a law add up to zero, so none passes −2 `lowest`."""

    lowest: float  # of the real parts
    ridge: float  # the cost of a weight, against the squared misfit of a shape of length 1


# No factor grows faster at small k than the local template's k⁻¹, and laws cancel by some hundreds at most, as the
# equilateral template's own terms do.
GENTLE = FitBounds(-1.0, 1e-8)
# For a squeezed limit that grows and depends on the angle, (k₁ − k₂)/k₃, which only steeper laws that cancel can make.
STEEP = FitBounds(-2.0, 1e-10)

# How much the misfit of S(1,1,1) counts while laws are chosen, and in the final weights, which make it exact.
_LOOSE_PIN, _TIGHT_PIN = 0.1, 1e4
# The list's real parts and frequencies. A survey spans about 4 in ln κ, which cannot tell closer frequencies apart.
_REAL_PARTS = np.arange(-2, 4.01, 0.25)
_WAVE_PARTS = np.arange(-1, 2.01, 0.5)
_FREQUENCIES = (0.5, 1, 1.5, 2, *range(3, 17))
# Tuning stops after so many steps, or when a step gains less than this share of the misfit.
_STEPS, _SETTLED = 25, 3e-3
# Or when a step so damped, which moves an exponent by 0.01 at most, still gains nothing.
_MOST_DAMPING = 1e4
# Steps of tuning that a candidate gets before one is kept.
_TRIAL_STEPS = 3

_ORDERS = np.array(list(permutations(range(3))))
# The directions in which a law's exponents may move without its needing more real products.
_MOVES = np.array([[1, 0, -1], [0, 1, -1], [1j, -1j, 0], [0, 1j, -1j]])


class PowerLaw(NamedTuple):
    exponents: np.ndarray  # a, b and c; for two products c is real
    products: int


class Sum(NamedTuple):
    laws: list[PowerLaw]
    weights: np.ndarray  # complex
    cosine: float
    amplitude: float  # of the shape, as this sum would estimate it
    cancellation: float  # the sum of the laws' sizes over the size of their sum


class _Metric:
    """A survey's view of power laws: their signals, followed by their values at the equilateral point."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._logs = np.log(survey.sides[1:, : survey.size])  # k₁ = 1

    def _terms(self, exponents: np.ndarray) -> np.ndarray:
        """Shape (law, order, node)."""
        factors = np.exp(exponents[:, :, None, None] * self._logs)
        return factors[:, _ORDERS[:, 1], 0] * factors[:, _ORDERS[:, 2], 1]

    def signals(self, exponents: np.ndarray) -> np.ndarray:
        """Shape (law, part, datum): the parts are those that the weight's real and imaginary parts multiply."""
        values = self._terms(exponents).mean(1)
        parts = np.concatenate([values.real, -values.imag])
        return self.survey.weigh(parts.T).T.reshape(2, len(values), -1).transpose(1, 0, 2)

    def slopes(self, laws: list[PowerLaw], weights: np.ndarray) -> np.ndarray:
        """How the sum's signal changes with each move of each law; shape (datum, move)."""
        terms = self._terms(np.array([law.exponents for law in laws])) * weights[:, None, None]
        rates = _MOVES[:, _ORDERS[:, 1:]] @ self._logs
        changes = [(own * rates[: law.products + 1]).mean(1).real for law, own in zip(laws, terms, strict=True)]
        return self.survey.weigh(np.concatenate(changes).T)


def _listed_laws() -> Iterator[PowerLaw]:
    for a, b in product(_REAL_PARTS, repeat=2):
        if a >= b >= -a - b >= STEEP.lowest:
            yield PowerLaw(np.array([a, b, -a - b], complex), 1)
    for a, b, frequency in product(_WAVE_PARTS, _WAVE_PARTS, _FREQUENCIES):
        real = np.array([a, b, -a - b])
        if real[2] >= GENTLE.lowest and a >= b:
            yield PowerLaw(real + 1j * frequency * np.array([1, -1, 0]), 2)
        if b >= real[2] >= GENTLE.lowest:
            yield PowerLaw(real + 1j * frequency * np.array([1, -0.5, -0.5]), 3)


@lru_cache(maxsize=2)
def _catalogue(survey: Survey) -> tuple[_Metric, list[PowerLaw], np.ndarray]:
    metric, laws = _Metric(survey), list(_listed_laws())
    return metric, laws, metric.signals(np.array([law.exponents for law in laws]))


class _Goal(NamedTuple):
    metric: _Metric
    direction: np.ndarray
    equilateral: float
    freedom: FitBounds


class _Solution:
    """The best weights of some laws. Rows are the data, the equilateral point, and then the cost of each weight."""

    def __init__(self, goal: _Goal, laws: list[PowerLaw], pin: float = _LOOSE_PIN) -> None:
        self.laws = laws
        self.signals = goal.metric.signals(np.array([law.exponents for law in laws]))
        self.sizes = np.linalg.norm(self.signals, axis=(1, 2))
        columns = _pinned(self.signals, pin).reshape(2 * len(laws), -1).T / np.repeat(self.sizes, 2)
        matrix = np.vstack([columns, math.sqrt(goal.freedom.ridge) * np.eye(2 * len(laws))])
        wanted = np.concatenate([goal.direction, [pin * goal.equilateral], np.zeros(2 * len(laws))])
        self.basis, triangle = np.linalg.qr(matrix)
        self.parts = np.linalg.solve(triangle, self.basis.T @ wanted).reshape(-1, 2) / self.sizes[:, None]
        self.left = wanted - self.basis @ (self.basis.T @ wanted)
        self.misfit = float(self.left @ self.left)

    @property
    def weights(self) -> np.ndarray:
        return self.parts @ np.array([1, 1j])


def _pinned(signals: np.ndarray, pin: float) -> np.ndarray:
    """`signals`, with the value at the equilateral point as one more datum."""
    return np.concatenate([signals, np.broadcast_to([[pin], [0]], (len(signals), 2, 1))], axis=2)


def _moved(laws: list[PowerLaw], step: np.ndarray, lowest: float) -> list[PowerLaw]:
    moved, start = [], 0
    for exponents, products in laws:
        exponents = exponents + step[start : start + products + 1] @ _MOVES[: products + 1]
        room = np.maximum(exponents.real - lowest, 0)
        moved.append(PowerLaw(lowest * (1 - 3 * room / room.sum()) + 1j * exponents.imag, products))
        start += products + 1
    return moved


def _tuned(goal: _Goal, solution: _Solution, steps: int) -> _Solution:
    """Levenberg and Marquardt's method on the exponents, with the weights solved for at each step."""
    damping = 1.0  # in units of the misfit
    for _ in range(steps):
        slopes = goal.metric.slopes(solution.laws, solution.weights)
        slopes = np.pad(slopes, ((0, len(solution.left) - len(slopes)), (0, 0)))
        slopes -= solution.basis @ (solution.basis.T @ slopes)
        curvature, gradient = slopes.T @ slopes, slopes.T @ solution.left
        while True:
            step = np.linalg.solve(curvature + damping * solution.misfit * np.eye(len(gradient)), gradient)
            trial = _Solution(goal, _moved(solution.laws, step, goal.freedom.lowest))
            if trial.misfit < solution.misfit:
                break
            if (damping := 8 * damping) > _MOST_DAMPING:
                return solution
        settled = trial.misfit > (1 - _SETTLED) * solution.misfit
        solution, damping = trial, damping / 4
        if settled:
            break
    return solution


def _gains(listed: np.ndarray, basis: np.ndarray, left: np.ndarray, ridge: float) -> np.ndarray:
    """By how much each listed law would lower the misfit, with no exponent tuned."""
    count, _, size = listed.shape
    flat = listed.reshape(-1, size)
    shared = (flat @ basis[:size]).reshape(count, 2, -1)
    gram = np.einsum("lpd,lqd->lpq", listed, listed)
    gram += ridge * np.trace(gram.T)[:, None, None] * np.eye(2) - np.einsum("lpd,lqd->lpq", shared, shared)
    along = (flat @ left[:size]).reshape(count, 2, 1)
    return (along * np.linalg.solve(gram, along)).sum((1, 2))


def sums_for(
    survey: Survey, direction: np.ndarray, equilateral: float, freedom: FitBounds, most_products: int
) -> Iterator[Sum]:
    """Ever longer sums that fit a shape whose signal is `direction`, of length 1, and whose S(1,1,1) is given."""
    metric, laws, signals = _catalogue(survey)
    listed, costs = _pinned(signals, _LOOSE_PIN), np.array([law.products for law in laws])
    allowed = np.array([law.exponents.real.min() >= freedom.lowest for law in laws])
    goal = _Goal(metric, direction, equilateral, freedom)
    chosen: list[PowerLaw] = []
    basis, left = np.zeros((survey.size + 1, 0)), np.append(direction, _LOOSE_PIN * equilateral)
    while room := most_products - sum(law.products for law in chosen):
        gains, misfit = _gains(listed, basis, left, freedom.ridge), float(left @ left)
        # The best law of each cost is tried, and the one that gains most for each of its products is kept.
        trials = []
        for cost in range(1, min(room, 3) + 1):
            law = laws[int(np.where(allowed & (costs == cost), gains, -1).argmax())]
            trials.append(_tuned(goal, _Solution(goal, [*chosen, law]), _TRIAL_STEPS))
        best = min(trials, key=lambda trial: math.log(trial.misfit / misfit) / trial.laws[-1].products)
        best = _tuned(goal, best, _STEPS)
        chosen, basis, left = best.laws, best.basis, best.left
        final = _Solution(goal, chosen, _TIGHT_PIN)
        each = np.einsum("lp,lpd->ld", final.parts, final.signals)
        length = float(np.linalg.norm(each.sum(0))) or math.inf
        cosine = float(each.sum(0) @ direction) / length
        yield Sum(chosen, final.weights, cosine, cosine / length, float(np.linalg.norm(each, axis=1).sum()) / length)
