"""The three ways to normalise a shape, and shapes and signals in each."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from collider_core import NormalizationError, Signal, Spectrum, Theory, collider_signal, peak, shape
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.spec import Axis
from dashboard.work.later import need, quickly

_T = TypeVar("_T")


@dataclass(frozen=True)
class Norm:
    label: str  # in the sidebar
    words: str  # on an axis
    latex: str
    suffix: str  # of a column in a CSV file
    note: str  # at the head of that file

    def axis(self, column: str, text: str, latex: str, log: bool = False, name: str = "") -> Axis:
        """An axis that says how its quantity is normalised."""
        return Axis(column + self.suffix, text, rf"{latex}\quad({self.latex})", log, f"{name or text}  ({self.words})")

    @property
    def settings(self) -> dict[str, object]:
        return {"normalized": not self.suffix, "normalization": self.note}


NORMS = {
    "equilateral": Norm("S(1,1,1)", "with S(1,1,1) = 1", "S(1,1,1)=1", "", "S over S(equilateral)"),
    "peak": Norm(
        "Peak", "with peak |S| = 1", r"\max|S|=1", "_by_peak", "S over the largest |S| of triangles with k3/k1 >= 0.001"
    ),
    "none": Norm(
        "None",
        "not normalised, times Δζ",
        r"\mathrm{not\ normalised,}\ \times\Delta_\zeta",
        "_not_normalized",
        "none: S Delta_zeta, per unit coupling for a single operator",
    ),
}

# S(1,1,1) this many times below the shape beside it counts as near a pole. At the paper's point π̇³ has 4.4.
NEAR_POLE = 10
_NEARBY = 0.04  # and if it changes sign within this share of m² or ρ
_BESIDE = np.geomspace(0.1, 1, 24)


@lru_cache(maxsize=1024)
def divisor(theory: Theory | Spectrum, choice: Choice, norm: str) -> float:
    """What S·Δζ is divided by."""
    if norm == "none":
        return 1.0
    if norm == "peak":
        size = peak(theory, choice.spec, normalize=False)
    else:
        size = shape(theory, choice.spec, 1, 1, 1, normalize=False)
    if not size:
        raise NormalizationError("the shape is zero")
    return float(size)


def scaled_shape(theory: Theory | Spectrum, choice: Choice, norm: str, *momenta: Any, method: str = "auto") -> Any:
    if norm == "equilateral":
        return shape(theory, choice.spec, *momenta, method=method)
    return shape(theory, choice.spec, *momenta, normalize=False, method=method) / divisor(theory, choice, norm)


def scaled_signal(theory: Theory, choice: Choice, norm: str, method: str = "auto") -> Signal:
    signal = collider_signal(theory, choice.spec, normalize=norm == "equilateral", method=method)
    return replace(signal, amplitude=signal.amplitude / divisor(theory, choice, norm)) if norm == "peak" else signal


def computed(norm: str, function: Callable[..., _T], *args: Any) -> _T:
    """`function(*args)`, which is quick work unless `norm` has it look for peaks."""
    return need(function, *args) if norm == "peak" else quickly(function, *args)


def require_quick(theory: Theory, choice: Choice, method: str) -> None:
    """For `quickly`, before a call that takes no method: raise if the CMB's triangles would need the series."""
    if method == "lattice":
        shape(theory, choice.spec, 1, 1, 1e-4, normalize=False, method=method)


def near_pole(theory: Theory, choice: Choice, norm: str, method: str = "auto") -> bool:
    """Whether dividing by a small S(1,1,1) is what makes this shape large."""
    if norm != "equilateral":
        return False
    values = np.abs(shape(theory, choice.spec, 1, 1, _BESIDE, normalize=False, method=method))
    if values.max() <= NEAR_POLE * values[-1]:
        return False
    # A light field's shape is that steep without any pole, so look for the change of sign itself.
    signs = {np.sign(divisor(theory, choice, norm))} if values[-1] else {-1, 1}
    for m2, rho in ((_NEARBY, 0), (-_NEARBY, 0), (0, _NEARBY), (0, -_NEARBY)):
        with suppress(ValueError):
            beside = Theory(m2=theory.m2 + m2 * (1 + abs(theory.m2)), rho=theory.rho * (1 + rho), cs=theory.cs)
            signs.add(np.sign(shape(beside, choice.spec, 1, 1, 1, normalize=False, method=method)))
    return {-1, 1} <= signs
