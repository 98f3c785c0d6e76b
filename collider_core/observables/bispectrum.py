"""The shape of the bispectrum, its amplitude f_NL, and its split into background and oscillation.

⟨ζζζ⟩ = (2π)⁷ δ³(k₁+k₂+k₃) Δζ⁴ S(k₁,k₂,k₃)/(k₁k₂k₃)²
"""

from numbers import Real
from typing import Any, Generic, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from collider_core.methods.lattice import evaluate as lattice
from collider_core.methods.series import evaluate as series
from collider_core.model.checks import whole_number
from collider_core.model.operators import Spec
from collider_core.model.precision import isolated
from collider_core.model.request import ACCURACY, POWER, checked_power
from collider_core.model.spectrum import AnyTheory, refuse_spectrum
from collider_core.model.theory import Theory, provide
from collider_core.model.triangles import triangles
from collider_core.observables.batches import Progress, check_count, series_parts
from collider_core.observables.method import check_method, choose
from collider_core.observables.perturbativity import warn_if_too_large
from collider_core.observables.results import presented
from collider_core.observables.symmetry import request_for

__all__ = ["Split", "fnl", "shape", "split_shape"]

# Nearer than this to ν_eff = 1/2, the two parts of a split would not add up to the shape in double precision.
_CONFORMAL_MARGIN = 1e-6
# Far more orders than any precision sums.
_MAX_ORDERS = 1000

Floats = NDArray[np.float64]
# With `digits`: an mpmath number, or an array of them.
Precise = Real | NDArray[np.object_]
_Values = TypeVar("_Values")


# fmt: off
@overload
def shape(theory: AnyTheory, interaction: Spec, k1: float, k2: float, k3: float, *,
          normalize: bool = ..., power: float = ..., method: str = ..., digits: None = ...,
          progress: Progress | None = ...) -> float: ...
@overload
def shape(theory: AnyTheory, interaction: Spec, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike, *,
          normalize: bool = ..., power: float = ..., method: str = ..., digits: None = ...,
          progress: Progress | None = ...) -> Floats: ...
@overload
def shape(theory: AnyTheory, interaction: Spec, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike, *,
          normalize: bool = ..., power: float = ..., method: str = ..., digits: int,
          progress: Progress | None = ...) -> Precise: ...
# fmt: on
@isolated
def shape(
    theory: AnyTheory,
    interaction: Spec,
    k1: ArrayLike,
    k2: ArrayLike,
    k3: ArrayLike,
    *,
    normalize: bool = True,
    power: float = POWER,
    method: str = "auto",
    digits: int | None = None,
    progress: Progress | None = None,
) -> float | Floats | Precise:
    """S(k₁,k₂,k₃)/S(1,1,1), or with `normalize=False` S·Δζ per unit coupling.

    Args:
        theory: the quadratic theory, a Theory or a Spectrum.
        interaction: a key of OPERATORS or of a Spectrum's `operators`, an Interaction, "symmetry", or a mapping from
            those to couplings in units of H.
        k1, k2, k3: the momenta. They broadcast, and may come in any order and at any scale.
        normalize: whether to divide by S(1,1,1).
        power: the measured Δζ². It affects only "symmetry", which is `symmetry_couplings(theory, power)`.
        method: "auto", "lattice" or "series". A Spectrum has no series, and so no `digits`.
        digits: how many digits to compute, by the series; None for double precision. One call takes up to 100,000
            triangles at 100 digits, and 333,333 at 30 or fewer. Each new ratio k₂/k₁ costs about as much as a thousand
            isosceles triangles.
        progress: called with how many triangles are done and how many there are: first, last, and as the series goes.

    Returns:
        A float, or an array of the momenta's shape, good to 1e-8 of the shape's local envelope. With `digits`,
        mpmath numbers.

    Raises:
        NormalizationError: S(1,1,1) vanishes, and `normalize` is set.
        AccuracyError: the accuracy cannot be reached.

    Warns:
        PerturbativityWarning: `normalize` is off, and couplings other than ±1 make |S|·Δζ reach 1.

    >>> round(shape(Theory(m2=1.25, mu_eff=3), "pidot3", 1, 1, 0.3), 6)
    4.375009
    """
    check_method(theory, method, digits)
    asked = request_for(theory, interaction, normalize, power, digits)
    sides, layout = triangles(k1, k2, k3)
    count = len(sides.k1)
    check_count(count, digits)
    warn_if_too_large(theory, asked.couplings, interaction, asked.normalize)
    if progress:
        progress(0, count)

    def on_lattice() -> tuple[np.ndarray, float]:
        solved = lattice.Lattice(asked, sides.smallest)
        return solved.shape(sides), solved.error

    def by_series() -> np.ndarray:
        if method == "auto" and digits is None:
            # Usually only S(1,1,1) is in doubt. Many scalene triangles would take the series minutes.
            raw = lattice.Lattice(asked._replace(normalize=False), sides.smallest)
            if raw.error <= ACCURACY / 2:
                return raw.shape(sides) / series.equilateral(asked)
        return series_parts(asked, sides, (k1, k2, k3), digits, progress)[0]

    values = presented(choose(theory, method, digits, on_lattice, by_series), layout, digits)
    if progress:
        progress(count, count)
    return values


# fmt: off
@overload
def fnl(theory: AnyTheory, interaction: Spec, power: float = ..., *,
        method: str = ..., digits: None = ...) -> float: ...
@overload
def fnl(theory: AnyTheory, interaction: Spec, power: float = ..., *,
        method: str = ..., digits: int) -> Real: ...
# fmt: on
@isolated
def fnl(
    theory: AnyTheory,
    interaction: Spec,
    power: float = POWER,
    *,
    method: str = "auto",
    digits: int | None = None,
) -> float | Real:
    """f_NL = (10/9) S(k,k,k): per unit coupling for a key, and absolute for couplings or "symmetry".

    Args:
        theory, interaction, method, digits: as for `shape`, whose warning it shares.
        power: the measured Δζ². "symmetry" is `symmetry_couplings(theory, power)`.

    Returns:
        A float, or with `digits` an mpmath number.

    >>> round(fnl(Theory(m2=1.25, mu_eff=3), "symmetry"), 4)
    -1.3876
    >>> round(fnl(Theory(rho=2.305, mu_eff=2.545), "pidot3", power=2.100549e-9), 4)
    74.3753
    """
    power = checked_power(power)
    check_method(theory, method, digits)
    asked = request_for(theory, interaction, False, power, digits)
    warn_if_too_large(theory, asked.couplings, interaction, asked.normalize)

    def on_lattice() -> tuple[float, float]:
        solved = lattice.Lattice(asked)
        return solved.equilateral, solved.error

    def by_series() -> Any:
        return presented(series.parts(asked, triangles(1, 1, 1)[0], digits)[0], (), digits)

    value: Any = choose(theory, method, digits, on_lattice, by_series)
    return 10 * value / 9 / (power**0.5 if digits is None else value.context.sqrt(power))


class Split(NamedTuple, Generic[_Values]):
    """The two parts of a shape, which add up to it."""

    background: _Values
    oscillation: _Values


# fmt: off
@overload
def split_shape(theory: Theory, interaction: Spec, k1: float, k2: float, k3: float, *,
                normalize: bool = ..., power: float = ..., orders: int | None = ...,
                digits: None = ...) -> Split[float]: ...
@overload
def split_shape(theory: Theory, interaction: Spec, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike, *,
                normalize: bool = ..., power: float = ..., orders: int | None = ...,
                digits: None = ...) -> Split[Floats]: ...
@overload
def split_shape(theory: Theory, interaction: Spec, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike, *,
                normalize: bool = ..., power: float = ..., orders: int | None = ...,
                digits: int) -> Split[Precise]: ...
# fmt: on
@isolated
def split_shape(
    theory: Theory,
    interaction: Spec,
    k1: ArrayLike,
    k2: ArrayLike,
    k3: ArrayLike,
    *,
    normalize: bool = True,
    power: float = POWER,
    orders: int | None = None,
    digits: int | None = None,
) -> Split[float] | Split[Floats] | Split[Precise]:
    """`shape` as its smooth background and its oscillation, by the series method (`cs` = 1).

    They are the integer series and the two collider series of the softest leg (eq:smtowers). For a light
    field the second part holds the non-analytic powers, which do not oscillate.

    Args:
        theory, interaction, k1, k2, k3, normalize, power, digits: as for `shape`.
        orders: stops the soft leg's series at this power of its momentum, to show them converge.

    Returns:
        The `background` and the `oscillation`, each like a result of `shape`.
    """
    refuse_spectrum(theory, "split_shape, which needs the paper's series,")
    check_method(theory, "series", digits)
    asked = request_for(theory, interaction, normalize, power, digits)
    sides, layout = triangles(k1, k2, k3)
    check_count(len(sides.k1), digits)
    warn_if_too_large(theory, asked.couplings, interaction, asked.normalize)
    if orders is not None:
        orders = whole_number("orders", orders, 0, _MAX_ORDERS)
    if abs(theory.nu_eff - 0.5) < _CONFORMAL_MARGIN:
        raise ValueError(
            f"nu_eff = {theory.nu_eff:.10g} has no split: at 1/2 the non-analytic powers are integers too, "
            "and each part diverges while their sum stays finite"
        )
    parts = series_parts(asked, sides, (k1, k2, k3), digits, split=True, orders=orders)
    return Split(*(presented(part, layout, digits) for part in parts))


@isolated
def _amplification(theory: AnyTheory) -> float:
    mixed = theory.rho if isinstance(theory, Theory) else any(field.rho for field in theory.fields)
    return lattice.amplification(theory) if mixed else 1.0


provide("amplification", _amplification)
