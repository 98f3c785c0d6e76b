"""The shape of the bispectrum, its amplitude f_NL, and its split into background and oscillation.

⟨ζζζ⟩ = (2π)⁷ δ³(k₁+k₂+k₃) Δζ⁴ S(k₁,k₂,k₃)/(k₁k₂k₃)²
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collider_core.methods.lattice import evaluate as lattice
from collider_core.methods.series import evaluate as series
from collider_core.model.checks import whole_number
from collider_core.model.operators import Spec
from collider_core.model.precision import to_mpmath
from collider_core.model.request import ACCURACY, POWER, checked_power
from collider_core.model.theory import Theory, provide
from collider_core.model.triangles import exact_triangles, triangles
from collider_core.observables.method import check_method, choose
from collider_core.observables.symmetry import request_for

__all__ = ["Split", "fnl", "shape", "split_shape"]

# Nearer than this to ν_eff = 1/2, the two parts of a split would not add up to the shape in double precision.
_CONFORMAL_MARGIN = 1e-6
_MAX_ORDERS = 1000


def shape(
    theory: Theory,
    interaction: Spec,
    k1: ArrayLike,
    k2: ArrayLike,
    k3: ArrayLike,
    *,
    normalize: bool = True,
    method: str = "auto",
    digits: int | None = None,
) -> Any:
    """S(k₁,k₂,k₃)/S(1,1,1), or with `normalize=False` S·Δζ per unit coupling.

    `interaction` is a key of INTERACTIONS, or a mapping from keys to couplings. The momenta broadcast, and
    may come in any order and at any scale. `method` is "auto", "lattice" or "series". The result is a float
    or an array good to 1e-8 of the shape's local envelope; with `digits`, mpmath numbers good to that many.

    >>> round(shape(Theory(m2=1.25, mu_eff=3), "pidot3", 1, 1, 0.3), 6)
    4.375009
    """
    check_method(method, digits)
    asked = request_for(theory, interaction, normalize, digits=digits)
    sides, layout = triangles(k1, k2, k3)

    def on_lattice() -> tuple[np.ndarray, float]:
        solved = lattice.Lattice(asked, sides.smallest)
        return solved.shape(sides), solved.error

    def by_series() -> np.ndarray:
        if method == "auto" and digits is None:
            # Usually only S(1,1,1) is in doubt. Many scalene triangles would take the series minutes.
            raw = lattice.Lattice(asked._replace(normalize=False), sides.smallest)
            if raw.error <= ACCURACY / 2:
                return raw.shape(sides) / series.equilateral(asked)
        return series.parts(asked, sides if digits is None else exact_triangles(k1, k2, k3), digits)[0]

    return _presented(choose(theory, method, digits, on_lattice, by_series), layout, digits)


def fnl(
    theory: Theory,
    interaction: Spec,
    power: float = POWER,
    *,
    method: str = "auto",
    digits: int | None = None,
) -> Any:
    """f_NL = (10/9) S(k,k,k) per unit coupling, where `power` is the measured Δζ².

    >>> round(fnl(Theory(rho=2.305, mu_eff=2.545), "pidot3", power=2.100549e-9), 4)
    74.3753
    """
    power = checked_power(power)
    check_method(method, digits)
    asked = request_for(theory, interaction, False, power, digits)

    def on_lattice() -> tuple[float, float]:
        solved = lattice.Lattice(asked)
        return solved.equilateral, solved.error

    def by_series() -> Any:
        return _presented(series.parts(asked, triangles(1, 1, 1)[0], digits)[0], (), digits)

    value: Any = choose(theory, method, digits, on_lattice, by_series)
    return 10 * value / 9 / (power**0.5 if digits is None else value.context.sqrt(power))


class Split(NamedTuple):
    """The two parts of a shape, which add up to it."""

    background: Any
    oscillation: Any


def split_shape(
    theory: Theory,
    interaction: Spec,
    k1: ArrayLike,
    k2: ArrayLike,
    k3: ArrayLike,
    *,
    normalize: bool = True,
    orders: int | None = None,
    digits: int | None = None,
) -> Split:
    """`shape` as its smooth background and its oscillation, by the series method (`cs` = 1).

    They are the integer series and the two collider series of the softest leg (eq:smtowers). For a light
    field the second part holds the non-analytic powers, which do not oscillate. `orders` stops the soft
    leg's series at that power of its momentum, to show them converge.
    """
    check_method("series", digits)
    asked = request_for(theory, interaction, normalize, digits=digits)
    sides, layout = triangles(k1, k2, k3)
    if orders is not None:
        orders = whole_number("orders", orders, 0, _MAX_ORDERS)
    if abs(theory.nu_eff - 0.5) < _CONFORMAL_MARGIN:
        raise ValueError(
            f"nu_eff = {theory.nu_eff:.10g} has no split: at 1/2 the non-analytic powers are integers too, "
            "and each part diverges while their sum stays finite"
        )
    parts = series.parts(asked, sides if digits is None else exact_triangles(k1, k2, k3), digits, True, orders)
    return Split(*(_presented(part, layout, digits) for part in parts))


def _presented(values: np.ndarray, layout: tuple[int, ...], digits: int | None) -> Any:
    values = values.astype(float, copy=False) if digits is None else to_mpmath(values, digits)
    return values.reshape(layout) if layout else values.item()


def _amplification(theory: Theory) -> float:
    return lattice.amplification(theory) if theory.rho else 1.0


provide("amplification", _amplification)
