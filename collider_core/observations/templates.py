"""Shapes as templates: cosines with the standard ones, and the callable that CMB-BEST takes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_number
from collider_core.model.operators import SYMMETRY, Spec, couplings_of
from collider_core.model.precision import isolated
from collider_core.model.request import KAPPA_MIN, POWER, checked_power
from collider_core.model.spectrum import AnyTheory, field_count, frequency_scale
from collider_core.model.theory import DOMAIN
from collider_core.model.triangles import TRIANGLE_SLACK, momenta, triangles
from collider_core.model.units import in_one_unit
from collider_core.observables.bispectrum import shape
from collider_core.observables.symmetry import expand_symmetry
from collider_core.observations.forecast import survey_cosine
from collider_core.observations.shapes import checked_tilt, tilted, values_of
from collider_core.observations.standard import TEMPLATES, standard_template
from collider_core.observations.survey import Survey

__all__ = ["TEMPLATES", "cmb_best", "cosine", "peak", "standard_template", "template", "template_cosines"]

_Shape = Callable[[Any, Any, Any], Any]


def template(theory: AnyTheory, interaction: Spec, *, normalize: bool = True, power: float = POWER) -> _Shape:
    """`shape` as a function of the three momenta alone. The arguments are its own; bad ones are refused at once."""
    couplings = couplings_of(interaction, fields=field_count(theory))
    if checked_power(power) != POWER and SYMMETRY in couplings:
        interaction = expand_symmetry(theory, couplings, power)
    function = partial(shape, theory, interaction, normalize=normalize)  # forecasts and fits know it by this form
    function(1, 1, 1)  # a shape that cannot be computed or normalised raises here, not at its first use
    return function


def _function(given: str | _Shape) -> _Shape:
    if callable(given):
        return given
    if isinstance(given, str) and given in TEMPLATES:
        return partial(standard_template, given)
    raise ValueError(
        f"the shape {given!r} is unknown: use one of {', '.join(TEMPLATES)}, a function of three momenta, "
        "or template(theory, interaction)"
    )


@lru_cache(maxsize=16)
def _nodes(kappa_min: float, frequency: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gauss points (k₂, k₃) and weights over all triangles with k₁ = 1, for shapes as fast as κ^{i·frequency}."""

    def gauss(low: float, high: float, count: float) -> tuple[np.ndarray, np.ndarray]:
        x, w = np.polynomial.legendre.leggauss(int(count))
        return low + (high - low) * (x + 1) / 2, w * (high - low) / 2

    # The shortest k₂ has a kink at k₃ = 1/2, so each side of it gets its own rule, in ln k₃.
    edges = np.log([kappa_min, 0.5, 1.0])
    rules = [gauss(low, high, 12 + (high - low) * (4 + 0.6 * frequency)) for low, high in pairwise(edges)]
    log_k3, weight = (np.concatenate(part) for part in zip(*rules, strict=True))
    k3 = np.exp(log_k3)[:, None]
    width, (along, along_weight) = np.minimum(k3, 1 - k3), gauss(0, 1, 10 + frequency / 4)
    return 1 - width * along, k3, weight[:, None] * k3 * width * along_weight


def _cut_off(kappa_min: float) -> float:
    return real_number("kappa_min", kappa_min, DOMAIN.kappa[0], 0.5)


def _frequency(theory: AnyTheory) -> int:
    return 4 * math.ceil(frequency_scale(theory) / 4)


@isolated
def _cosine(first: np.ndarray, second: np.ndarray, weight: np.ndarray) -> float:
    if not (first.any() and second.any()):
        raise ValueError("a shape that is zero everywhere has no cosine")
    first, second = first / np.abs(first).max(), second / np.abs(second).max()
    return float((weight * first * second).sum() / math.sqrt((weight * first**2).sum() * (weight * second**2).sum()))


def cosine(
    first: str | _Shape, second: str | _Shape, survey: str | Survey | None = None, *, kappa_min: float = KAPPA_MIN
) -> float:
    """⟨S, S′⟩/√(⟨S, S⟩⟨S′, S′⟩), where ⟨S, S′⟩ = ∬ S S′ dk₂ dk₃ over triangles with 1 = k₁ ≥ k₂ ≥ k₃ ≥ `kappa_min`.

    Each shape is a name in TEMPLATES or a function of three momenta, such as `template` gives. With `survey`, a key
    of SURVEYS or a Survey, the product is that survey's forecast Fisher matrix, and its multipoles set the cut-off.
    """
    if survey is not None:
        if _cut_off(kappa_min) != KAPPA_MIN:
            raise ValueError("give a survey or kappa_min, but not both: a survey's multipoles set its cut-off")
        return survey_cosine(first, second, survey)
    k2, k3, weight = _nodes(_cut_off(kappa_min), math.ceil(math.sqrt(2) * DOMAIN.rho[1]))
    sides = np.array([np.ones(k2.size), k2.ravel(), np.broadcast_to(k3, k2.shape).ravel()])
    one, other = (values_of(_function(given), sides) for given in (first, second))
    return _cosine(one, other, weight.ravel())


def template_cosines(
    theory: AnyTheory, interaction: Spec, *, normalize: bool = True, power: float = POWER, kappa_min: float = KAPPA_MIN
) -> dict[str, float]:
    """`cosine` of the shape with each of TEMPLATES. Normalising flips the signs where S(1,1,1) < 0.

    `kappa_min` is as for `cosine`, and the other arguments are those of `shape`.
    """
    function = template(theory, interaction, normalize=normalize, power=power)
    k2, k3, weight = _nodes(_cut_off(kappa_min), _frequency(theory))
    values = function(1, k2, k3)
    return {name: _cosine(values, standard_template(name, 1, k2, k3), weight) for name in TEMPLATES}


# A grid is refined about its best point this many times, each by a factor of three, for a value good to 1e-7.
_REFINEMENTS = 6


def peak(
    theory: AnyTheory, interaction: Spec, *, normalize: bool = True, power: float = POWER, kappa_min: float = KAPPA_MIN
) -> float:
    """The largest |S/S(1,1,1)| of `interaction` in `theory`, over all triangles with k_min/k_max ≥ `kappa_min`.

    With `normalize=False` it is the largest |S·Δζ| per unit coupling, which exists where S(1,1,1) = 0 too.
    `power` is the measured Δζ², for the couplings of "symmetry".
    """
    function = template(theory, interaction, normalize=normalize, power=power)
    lowest, fold = math.log(_cut_off(kappa_min)), math.log(0.5)

    def size(log_k3: np.ndarray, along: np.ndarray) -> np.ndarray:
        k3 = np.exp(log_k3)
        return np.abs(function(1, 1 - along * np.minimum(k3, 1 - k3), k3))

    # The folded corner is a node, since a peak there is a kink.
    step, along_step = -fold / (6 + _frequency(theory)), 1 / 6
    log_k3 = np.append(np.arange(0, lowest, -step), lowest)
    along = np.arange(7) * along_step
    values = size(log_k3[:, None], along)
    # Several crests may be nearly as high as the highest on the grid, so each of those is refined.
    ridge = np.pad(values.max(1), 1)
    crests = (ridge[1:-1] >= np.maximum(ridge[:-2], ridge[2:])) & (ridge[1:-1] >= 0.9 * ridge.max())
    log_k3, along = log_k3[crests], along[values.argmax(1)[crests]]
    offsets = np.mgrid[-1:1:7j, -1:1:7j].reshape(2, -1)
    for _ in range(_REFINEMENTS):
        trial = np.clip(log_k3[:, None] + step * offsets[0], lowest, 0)
        trial_along = np.clip(along[:, None] + along_step * offsets[1], 0, 1)
        values = size(trial, trial_along)
        best = np.arange(len(values)), values.argmax(1)
        log_k3, along, step, along_step = trial[best], trial_along[best], step / 3, along_step / 3
    return float(values.max())


# A boundary cell's centre misses the triangle inequality by at most 1.5 cells. In 1/Mpc, this allows for ten
# cells up to k = 0.3; a larger miss is a mistake, and no grid.
_LARGEST_MISS = 0.05


def _shortfall(k: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """By how much the two shorter sides fall short of the longest, and the longest."""
    longest = np.maximum(np.maximum(k[0], k[1]), k[2])
    return 2 * longest - (k[0] + k[1] + k[2]), longest


def _folded(k: list[np.ndarray], n_s: float) -> list[np.ndarray]:
    """`k`, with the longest side cut to the sum of the others wherever it, or its tilt, is too open for a shape."""
    (miss, longest), (tilted_miss, tilted_longest) = _shortfall(k), _shortfall([tilted(side, n_s) for side in k])
    slack = TRIANGLE_SLACK * (1 - 1e-9)  # so that rounding leaves no gap between this and `triangles`
    fold = ((miss > slack * longest) | (tilted_miss > slack * tilted_longest)) & (miss <= _LARGEST_MISS)
    if not fold.any():
        return k
    return [np.where(fold, np.minimum(k[i], k[i - 1] + k[i - 2]), k[i]) for i in range(3)]


@dataclass(frozen=True)
class _CmbBest:
    function: _Shape
    factor: float
    n_s: float

    def __call__(self, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike) -> Any:
        a, b, c = _folded(momenta(k1, k2, k3, "1/Mpc"), self.n_s)
        triangles(a, b, c)  # so that an error names the momenta as they were given
        values = self.function(*(tilted(k, self.n_s) for k in (a, b, c)))
        return self.factor * (a * b * c) ** (2 * (self.n_s - 1) / 3) * values


def cmb_best(function: str | _Shape, *, A_s: float = 2.100549e-9, n_s: float = 0.9649, k_pivot: float = 0.05) -> _Shape:
    """A shape as CMB-BEST's `shape_function`: (k₁k₂k₃)² B_Φ at f_NL = 1, for momenta in 1/Mpc.

        f = 6 δφ² (k₁k₂k₃)^{2(n_s−1)/3} S(q₁,q₂,q₃)/S(1,1,1),  q = k^{(4−n_s)/3},  δφ = 2π²(3/5)² k_pivot^{1−n_s} A_s

    `function` is a name in TEMPLATES or a function of three momenta, such as `template` gives. `A_s` and
    `n_s` are the amplitude and tilt of the power spectrum at `k_pivot`. The tilt multiplies the frequency of a
    collider signal by (4 − n_s)/3, which is 1.2% more by default.

    Momenta with units are converted. The centre of a grid's boundary cell, where it misses the triangle
    inequality by more than 2% before or after the tilt, is taken at the folded edge. A miss of more than 0.05/Mpc is
    too large for any grid, and is refused.
    """
    (k_pivot,) = in_one_unit({"k_pivot": k_pivot}, "1/Mpc")
    n_s, amplitude = checked_tilt(n_s), real_number("A_s", A_s, 1e-100, 1.0)
    delta_phi = 2 * math.pi**2 * 0.6**2 * real_number("k_pivot", k_pivot, 1e-100, 1e100) ** (1 - n_s) * amplitude
    function = _function(function)
    equilateral = float(np.ravel(function(*np.ones((3, 1))))[0])
    if not (equilateral and math.isfinite(equilateral)):
        raise ValueError(f"the shape is {equilateral} at the equilateral point, so it cannot be set to f_NL = 1")
    return _CmbBest(function, 6 * delta_phi**2 / equilateral, n_s)
