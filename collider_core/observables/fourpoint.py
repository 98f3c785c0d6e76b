"""What the four-point observables share: the checked request, its normalisation, and the verdict on accuracy."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from collider_core.methods.lattice.four.couplings import Vertices, vertices
from collider_core.methods.lattice.four.evaluate import Parts, parts
from collider_core.methods.lattice.grid import Grid, grid_for
from collider_core.model.checks import flag
from collider_core.model.errors import AccuracyError, NormalizationError
from collider_core.model.operators import OPERATORS, SYMMETRY, Spec, couplings_of
from collider_core.model.quadrilaterals import Quadrilaterals, quadrilaterals, with_neighbours
from collider_core.model.request import checked_power
from collider_core.model.spectrum import refuse_spectrum
from collider_core.model.theory import Theory, require_theory
from collider_core.observables.perturbativity import warn_if_too_large
from collider_core.observables.symmetry import expand_symmetry, symmetry_contact_couplings

# The promised accuracy: relative to the trispectrum's local envelope, and relative on the collapsed amplitude.
ACCURACY = 1e-6
# A sum below this fraction of its terms is zero, to the lattice's rounding.
ZERO = 1e-10

REGULAR = quadrilaterals(1, 1, 1, 1, 1, 1)[0]

_Couplings = tuple[tuple[str, float], ...]


class FourPoint(NamedTuple):
    """A theory and its couplings. Results are computed without the scale of `vertices`, and then `scaled`."""

    theory: Theory
    grid: Grid
    couplings: _Couplings
    normalize: bool

    @property
    def vertices(self) -> Vertices:
        return _vertices(self.couplings, self.theory.rho)

    @property
    def has_exchange(self) -> bool:
        return any(key in OPERATORS and value for key, value in self.couplings)

    def judged(self, points: Quadrilaterals) -> Parts:
        """The parts at `points`, with their local envelope as their size; or an AccuracyError."""
        allowed = self._allowed()
        values, error, size = found = parts(self.grid, self.vertices, points)
        doubtful = np.flatnonzero(~(error <= allowed * size))
        if not len(doubtful):
            return found
        size[doubtful] = np.maximum(size[doubtful], self._size_of_terms(points.at(doubtful)))
        # Near a zero, a point's own size says nothing of its envelope. Such points are few, and are taken one by one,
        # the worst first so that a refusal comes soon.
        doubtful = np.flatnonzero(~(error <= allowed * size))
        for index in doubtful[np.argsort(size[doubtful] / error[doubtful])]:
            around = with_neighbours(points.at([index]))
            near = parts(self.grid, self.vertices, around)
            values[:, index], error[index] = near.values[:, 0], near.error[0]
            size[index] = max(size[index], near.size.max())
            lengths = np.append(around.sides[:, 0], around.diagonals[:2, 0]) / around.sides[:, 0].max()
            self.require(error[index], size[index], f"T at (k1, k2, k3, k4, s, t) ∝ {tuple(lengths.tolist())}")
        return found

    def _size_of_terms(self, points: Quadrilaterals) -> np.ndarray:
        """The operators' sizes taken one at a time: the envelope of a sum that cancels, like a total derivative."""
        sizes = (scale * parts(self.grid, alone, points).size for alone, scale in self.terms())
        return sum(sizes, np.zeros(points.sides.shape[1]))

    def terms(self) -> Iterator[tuple[Vertices, float]]:
        """For a sum, the vertices of each operator alone, and their scale over that of the sum."""
        if len(self.couplings) <= 1:
            return
        for term in self.couplings:
            alone = _vertices((term,), self.theory.rho)
            yield alone, math.exp(min(alone.log_scale - self.vertices.log_scale, 0))

    def _allowed(self) -> float:
        """The relative error that is left for a result, after that of its normalisation."""
        return ACCURACY - (_regular(self)[1] if self.normalize else 0.0)

    def require(self, error: float, size: float, what: str) -> None:
        """Raise an AccuracyError that names `what`, unless its `error` is small enough against `size`."""
        if not error <= self._allowed() * size:
            raise AccuracyError(
                f"cancellations leave {what} an estimated error of {error / size if size else math.inf:.1e} "
                f"at {self.theory}, above {self._allowed():.2g}"
            )

    def scaled(self, values: np.ndarray, divisor: float = 1.0) -> np.ndarray:
        """`values` over the regular value, or in their true size over `divisor`."""
        if self.normalize:
            return values / _regular(self)[0] + 0.0
        root = math.exp(self.vertices.log_scale / 2)
        with np.errstate(over="ignore"):
            result = values * root / divisor * root
        if not np.isfinite(result).all():
            raise ValueError("the couplings are too large: the trispectrum exceeds the largest float")
        return result + 0.0

    def regular(self) -> tuple[float, float]:
        """The regular value and its relative error, or an error that says why nothing can be divided by it."""
        found = parts(self.grid, self.vertices, REGULAR, against_sum=True)
        value, error = float(found.values.sum()), found.error.item()
        if abs(value) > ZERO * found.size.item() and error <= ACCURACY / 2 * abs(value):
            return value, error / abs(value)
        keys, near = " + ".join(key for key, _ in self.couplings), with_neighbours(REGULAR)
        envelope = max(parts(self.grid, self.vertices, near).size.max(), self._size_of_terms(REGULAR).item())
        if not abs(value) <= ZERO * envelope:
            raise AccuracyError(
                f"t_NL for {keys} at {self.theory} is known only to {error / abs(value):.0e}, so dividing by it would "
                f"miss {ACCURACY:g}. If it is nearly zero, normalize=False avoids dividing by it"
            )
        if not any(coupling for _, coupling in self.couplings):
            cause = "every coupling is zero"
        elif not envelope and not self.theory.rho:
            cause = "at rho = 0 an external σ does not reach the curvature"
        else:
            cause = "its terms cancel here"
        raise NormalizationError(
            f"t_NL vanishes for {keys} at {self.theory}: {cause}, so there is no normalised trispectrum; "
            "use normalize=False"
        )


_regular = lru_cache(maxsize=256)(FourPoint.regular)


@lru_cache(maxsize=64)
def _vertices(couplings: _Couplings, rho: float) -> Vertices:
    return vertices(dict(couplings), rho)


def four_point(theory: Theory, interaction: Spec, normalize: bool, power: float) -> FourPoint:
    """The checked request. "symmetry" becomes the cubic and quartic couplings that boosts fix at `power`."""
    refuse_spectrum(theory, "the four-point function")
    theory, given, power = require_theory(theory), couplings_of(interaction, quartic=True), checked_power(power)
    normalize = flag("normalize", normalize)
    couplings = expand_symmetry(theory, given, power)
    if SYMMETRY in given:
        for key, value in symmetry_contact_couplings(theory, power).items():
            couplings[key] = couplings.get(key, 0.0) + given[SYMMETRY] * value
    terms = tuple(couplings.items())
    return FourPoint(theory, grid_for(theory), tuple(term for term in terms if term[1]) or terms, normalize)


def four_point_with_warning(theory: Theory, interaction: Spec, normalize: bool, power: float) -> FourPoint:
    """`four_point` for a public function, whose caller is warned of couplings that are too large."""
    asked = four_point(theory, interaction, normalize, power)
    warn_if_too_large(theory, dict(asked.couplings), interaction, asked.normalize)
    return asked
