"""A separable template: S = Σᵢ wᵢ ⟨αᵢ(k₁) βᵢ(k₂) γᵢ(k₃)⟩, averaged over the six orders of the momenta."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_number, whole_number
from collider_core.model.errors import AccuracyError
from collider_core.model.spectrum import AnyTheory
from collider_core.model.triangles import momenta
from collider_core.observations.margin import name_of
from collider_core.observations.separable.powers import GENTLE, STEEP, PowerLaw, Sum, sums_for
from collider_core.observations.shapes import Shape, checked_tilt, respond, theory_of, tilted
from collider_core.observations.survey import Survey, as_survey

__all__ = ["Separable", "separable"]

COSINE = 0.999
# Twice what the default cosine should ever take. The fit gives up there after about ten seconds.
MAX_TERMS = 40
_MOST_TERMS = 200
# Gentle laws get this many terms for each nine of the cosine, before steep ones are tried.
_GENTLE_TERMS = 3.3
# The amplitude may be off by this share of the angle between shape and template: 0.45% at the default cosine.
_AMPLITUDE_SHARE = 0.1

_Factor = Callable[[ArrayLike, int], Any]


@dataclass(frozen=True, eq=False, repr=False)
class Separable:
    """A function of three momenta, from `separable`. Its length is its number of real terms. It is picklable.

    Each factor is k^power cos(frequency ln k + phase). The sum depends on the momenta's ratios alone.

    Attributes:
        weights: one for each term.
        powers: for each term and each of its three factors.
        frequencies: likewise.
        phases: likewise.
        cosine: with the shape, in the survey's weight.
        amplitude: what an estimator with this template would find of the shape itself, which should be 1. At the
            default cosine it is within 0.45% of that.
        cancellation: the sum of the power laws' sizes over the size of their sum. An estimator's own errors grow so.
        survey: the survey's name.
        shape: the shape's name.
        theory: the shape's theory, if it is a theory's template.
    """

    weights: np.ndarray
    powers: np.ndarray
    frequencies: np.ndarray
    phases: np.ndarray
    cosine: float
    amplitude: float
    cancellation: float
    survey: str
    shape: str
    theory: AnyTheory | None

    def __len__(self) -> int:
        return len(self.weights)

    def __call__(self, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike) -> Any:
        """S at any positive momenta, which broadcast. It follows the shape only on triangles that the survey sees."""
        sides = momenta(k1, k2, k3)
        largest = np.maximum(np.maximum(sides[0], sides[1]), sides[2])
        sides, total = [k / largest for k in sides], 0.0
        for term, weight in enumerate(self.weights):
            alpha, beta, gamma = ([self._factor(leg, k, term) for k in sides] for leg in range(3))
            total += weight * sum(alpha[a] * beta[b] * gamma[c] for a, b, c in permutations(range(3))) / 6
        return total

    def _factor(self, leg: int, k: np.ndarray, term: int) -> Any:
        return k ** self.powers[term, leg] * np.cos(self.frequencies[term, leg] * np.log(k) + self.phases[term, leg])

    def _tilted_factor(self, leg: int, n_s: float, k: ArrayLike, term: int) -> Any:
        return self._factor(leg, tilted(np.asarray(k, float), n_s), term)

    def polyspec(self, n_s: float = 0.9649) -> tuple[np.ndarray, _Factor, _Factor, _Factor]:
        """One entry of PolySpec's `neural_inputs`: the weights, and three functions of k in 1/Mpc and a term's index.

        They apply the tilt k^((4 − n_s)/3), which PolySpec leaves to them. Give PolySpec the same `n_s`.
        This follows PolySpec's source at its commit b4d67d8; PolySpec itself has not been run with it.
        """
        alpha, beta, gamma = (partial(self._tilted_factor, leg, checked_tilt(n_s)) for leg in range(3))
        return self.weights.copy(), alpha, beta, gamma

    def __repr__(self) -> str:
        return f"<Separable: {self.shape} in {len(self)} terms, with a cosine of {self.cosine:.6f} for {self.survey}>"


def separable(
    s: Shape, survey: str | Survey = "planck", cosine: float = COSINE, *, max_terms: int = MAX_TERMS
) -> Separable:
    """The shape `s` as a short sum of products, which is equal to it at the equilateral point.

    Args:
        s: the shape, as `forecast` takes it. It is fitted as it is given, and not normalised again.
        survey: a key of SURVEYS, or a Survey, whose weight the fit is made and judged in.
        cosine: what the cosine of the sum with the shape must reach.
        max_terms: how many real terms that may take.

    Raises:
        AccuracyError: the cosine was not reached. The message gives the best that was.

    >>> separable("local").cosine > 0.999
    True
    """
    survey, limit = as_survey(survey), whole_number("max_terms", max_terms, 1, _MOST_TERMS)
    if not 0 < (wanted := real_number("cosine", cosine)) < 1:
        raise ValueError(f"cosine = {wanted!r} is not allowed: it must lie between 0 and 1")
    direction, strength, equilateral, _ = respond(survey, s).seen()
    known, reached = theory_of(s), []
    sums = partial(sums_for, survey, direction, equilateral / strength)
    patience = min(limit, math.ceil(-_GENTLE_TERMS * math.log10(1 - wanted)))
    for found in chain(sums(GENTLE, patience), sums(STEEP, limit)):
        reached.append(found)
        if found.cosine >= wanted and abs(found.amplitude - 1) <= _AMPLITUDE_SHARE * math.sqrt(1 - wanted**2):
            quality = found.cosine, found.amplitude, found.cancellation
            theory = known[0] if known else None
            result = Separable(*_terms(found, strength), *quality, survey.name, name_of(s), theory)
            respond(survey, result)  # which refuses a sum that the survey's table does not resolve
            return result
    best = max(reached, key=lambda one: one.cosine)
    raise AccuracyError(
        f"the separable template does not reach a cosine of {wanted} at the right amplitude in {limit} terms: the best "
        f"has {best.cosine:.15g}, at an amplitude of {best.amplitude:.4f}. Ask for a lower cosine, or allow more terms"
    )


def _terms(found: Sum, scale: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The weights, powers, frequencies and phases of the real terms."""
    rows = [
        (weight, law.exponents.real, law.exponents.imag, phases)
        for law, own in zip(found.laws, found.weights * scale, strict=True)
        for weight, phases in _products(law, own)
    ]
    weights, powers, frequencies, phases = (np.array(column) + 0.0 for column in zip(*rows, strict=True))
    return weights, powers, frequencies, phases


def _products(law: PowerLaw, weight: complex) -> Iterator[tuple[float, np.ndarray]]:
    """The weights and phases with which products of three cosines add up to Re[weight × exp i(x + y + z)]."""
    start = np.array([np.angle(weight), 0, 0])
    if law.products == 1:
        yield weight.real, np.zeros(3)
    elif law.products == 2:  # z = 0, and cos(x + y) = cos x cos y − sin x sin y
        yield abs(weight), start
        yield abs(weight), start + np.array([1, -1, 0]) * math.pi / 2
    else:  # over three phases a third of a turn apart, every cosine of x ± y ± z cancels but this one
        for third in range(3):
            yield 4 / 3 * abs(weight), start + 2 * math.pi * third / 3
