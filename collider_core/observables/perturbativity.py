"""Whether couplings are small enough for the tree level: the non-Gaussian part of ζ is about |S|·Δζ of the whole."""

import inspect
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from collider_core.methods.lattice.evaluate import Lattice
from collider_core.model.operators import QUARTIC_OPERATORS, Spec
from collider_core.model.precision import isolated
from collider_core.model.request import KAPPA_MIN, POWER, Request
from collider_core.model.spectrum import AnyTheory, frequency_scale
from collider_core.model.triangles import Triangles
from collider_core.observables.symmetry import request_for

__all__ = ["Perturbativity", "PerturbativityWarning", "perturbativity"]

# Steps from k₃ = 1 to 1/2 beyond one for each unit of the theory's frequency, and steps in k₂ from isosceles to
# folded. They find the largest value to a few percent.
_STEPS = 12
# Over the domain, no operator was found to exceed its largest isosceles value by more than a quarter of this.
_SCALENE_MARGIN = 200.0

_PACKAGE = "collider_core."
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


class PerturbativityWarning(UserWarning):
    """The couplings given make |S|·Δζ reach 1, so a result at tree level cannot be trusted."""


@dataclass(frozen=True)
class Perturbativity:
    """The `largest` |S|·Δζ, and the `triangle` (1, k₂, k₃) that has it."""

    largest: float
    triangle: tuple[float, float, float]

    @property
    def perturbative(self) -> bool:
        """Whether |S|·Δζ stays below 1. That is needed for the tree level to hold, but does not ensure it."""
        return self.largest < 1

    def __bool__(self) -> bool:
        return self.perturbative


@isolated
def perturbativity(theory: AnyTheory, interaction: Spec, power: float = POWER) -> Perturbativity:
    """The largest |S|·Δζ over all triangles with k_min/k_max ≥ 1e-3, to a few percent.

    Args:
        theory: a Theory or a Spectrum.
        interaction: as for `shape`. A bare key has the coupling 1.
        power: the measured Δζ². Only "symmetry" depends on it.

    Returns:
        That value, where it is, and whether it is `perturbative`. Couplings divided by it are at the limit.

    >>> from collider_core import Theory
    >>> perturbativity(Theory(m2=1.25, mu_eff=3), {"sigma3": 100}).perturbative
    False
    """
    return _largest(request_for(theory, interaction, False, power))


def _largest(asked: Request) -> Perturbativity:
    theory = asked.theory
    # The folded corner k₂ = k₃ = 1/2 is a node, since a peak there is a kink.
    step = math.log(2) / (_STEPS + math.ceil(frequency_scale(theory)))
    k3 = np.append(np.exp(-np.arange(0, -math.log(KAPPA_MIN), step)), KAPPA_MIN)[:, None]
    k2 = 1 - np.linspace(0, 1, _STEPS + 1) * np.minimum(k3, 1 - k3)
    sides = Triangles(*(k.ravel() for k in np.broadcast_arrays(1.0, k2, k3)))
    sizes = np.abs(Lattice(asked, KAPPA_MIN).shape(sides))
    best = sizes.argmax()
    return Perturbativity(float(sizes[best]), (1.0, float(sides.k2[best]), float(sides.k3[best])))


@lru_cache(maxsize=256)
def _too_large(theory: AnyTheory, couplings: tuple[tuple[str, float], ...]) -> bool:
    asked = Request(theory, {key: float(value) for key, value in couplings}, 0, False)
    return _SCALENE_MARGIN * Lattice(asked, KAPPA_MIN).isosceles_bound() >= 1 and not _largest(asked).perturbative


def warn_if_too_large(theory: AnyTheory, couplings: Mapping[str, float], interaction: Spec, normalize: bool) -> None:
    """Warn of a result that scales with `couplings`, which the user gave as `interaction`, if they are too large.

    A key, couplings of ±1 and any normalised result are templates, whose size means nothing: they cost no check.
    """
    if normalize or not isinstance(interaction, Mapping) or all(abs(c) in (0, 1) for c in interaction.values()):
        return
    cubic = {key: value for key, value in couplings.items() if key not in QUARTIC_OPERATORS}
    if cubic and _too_large(theory, tuple(cubic.items())):
        # The text names no number, so that a loop over theories shows it once.
        warn(
            f"the couplings of {' + '.join(cubic)} make |S|·Δζ reach 1, so the tree level cannot be "
            "trusted; perturbativity(theory, couplings) says by how much"
        )


def warn(message: str) -> None:
    """Give a PerturbativityWarning at the line that called this package, unless `collected_warnings` takes it."""
    if (held := _held.get()) is not None:
        held.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PerturbativityWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Collect this thread's PerturbativityWarnings as text. `warnings.catch_warnings` is not safe among threads."""
    messages: list[str] = []
    token = _held.set(messages)
    try:
        yield messages
    finally:
        _held.reset(token)
