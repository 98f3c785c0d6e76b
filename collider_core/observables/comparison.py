"""Checking one computation against an independent one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

from collider_core.methods.lattice import evaluate as lattice
from collider_core.methods.linear.quantities import amplification
from collider_core.methods.series import evaluate as series
from collider_core.model.operators import INTERACTIONS, Spec, selection
from collider_core.model.precision import isolated
from collider_core.model.request import Request
from collider_core.model.spectrum import AnyTheory, Spectrum, field_count
from collider_core.model.theory import Theory
from collider_core.model.triangles import Triangles
from collider_core.observables.symmetry import request_for

__all__ = ["Comparison", "compare_methods"]

# (k₂, k₃) at k₁ = 1: the isosceles family over the whole domain, then scalene, folded and squeezed scalene.
_SIDES = [(1.0, kappa) for kappa in (1.0, 0.62, 0.3, 0.1, 0.02, 1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-12)]
_SIDES += [(0.8, 0.75), (0.8, 0.45), (0.8, 0.2), (0.5, 0.5), (1 - 4e-9, 1e-8)]
_TRIANGLES = Triangles(np.ones(len(_SIDES)), *np.array(_SIDES, float).T)


@dataclass(frozen=True)
class Comparison:
    """The largest `difference` found between the two `methods`, and `where` it is.

    `estimate` is the lattice's own largest error estimate there. Above 1e-8 the lattice raises AccuracyError.
    """

    difference: float
    where: str
    methods: tuple[str, str]
    estimate: float

    @property
    def digits(self) -> int:
        """How many digits agree."""
        return int(-math.log10(max(self.difference, 1e-16))) if self.difference < 1 else 0


@isolated
def compare_methods(theory: AnyTheory, interactions: Spec | Iterable[Spec] = INTERACTIONS) -> Comparison:
    """Compute R, sixteen triangles and the signal twice, for each of `interactions`.

    A Theory's lattice at `cs` = 1 is compared with the series, any other with a lattice of another step and angle.
    Differences are relative: to the local envelope for shapes, and to A for the complex amplitude A e^{iφ}.

    Args:
        theory: a Theory or a Spectrum.
        interactions: one interaction as for `shape`, several, or a table such as OPERATORS.

    Returns:
        The largest difference, where it is, and the lattice's own estimate of it.
    """
    # Dropping the powers of ρ, as normalising does, keeps a tiny ρ from underflowing.
    chosen = selection(interactions, fields=field_count(theory))
    requests = [request_for(theory, one, True)._replace(normalize=False) for one in chosen]
    requests = [part for asked in requests for part in _comparable(asked)]
    other = amplification(theory) if _has_series(theory) else lattice.amplification(theory, variant=1)
    found = [(abs(lattice.amplification(theory) / other - 1), "R")]
    found += [entry for asked in requests for entry in _differences(asked)]
    difference, where = max(found, key=lambda entry: math.inf if math.isnan(entry[0]) else entry[0])
    solved = [lattice.Lattice(asked, _TRIANGLES.smallest) for asked in requests]
    estimate = max(max([one.error, *(error for _, error in one.signals().values())]) for one in solved)
    methods = "lattice", "series" if _has_series(theory) else "finer lattice"
    return Comparison(float(difference), where, methods, estimate)


def _has_series(theory: AnyTheory) -> TypeGuard[Theory]:
    return isinstance(theory, Theory) and theory.cs == 1


def _comparable(asked: Request) -> list[Request]:
    """The request, or its terms if they cancel: zero has no digits to compare."""
    if lattice.Lattice(asked, _TRIANGLES.smallest).cancelled:
        return [asked._replace(couplings={key: value}) for key, value in asked.couplings.items()]
    return [asked]


def _differences(asked: Request) -> list[tuple[float, str]]:
    theory, name = asked.theory, " + ".join(asked.couplings)
    solved = lattice.Lattice(asked, _TRIANGLES.smallest)
    first = solved.shape(_TRIANGLES)
    if _has_series(theory):
        second = series.parts(asked, _TRIANGLES, None)[0].astype(float)
    else:
        second = lattice.Lattice(asked, _TRIANGLES.smallest, variant=1).shape(_TRIANGLES)
    # The neighbour lies towards the middle of the range of κ, so that it is in the domain too.
    heaviest = Theory(m2=max(theory.eigenvalues[-1], 1), rho=0) if isinstance(theory, Spectrum) else theory
    step = series.neighbour(heaviest) ** np.where(_TRIANGLES.k3 > 1e-6, 1, -1)
    beside = solved.shape(_TRIANGLES._replace(k3=_TRIANGLES.k3 * step))
    relative = np.abs(first - second) / np.abs([second, beside]).max(0, initial=np.finfo(float).tiny)
    found = [(error, f"{name} at (1, {k2:.10g}, {k3:g})") for error, (k2, k3) in zip(relative, _SIDES, strict=True)]
    for frequency, (signal, _) in lattice.Lattice(asked).signals().items():
        if _has_series(theory):
            other = complex(series.signal(asked, None))
        else:
            other = lattice.Lattice(asked, variant=1).signals()[frequency][0]
        which = f" at the frequency {frequency:.6g}" if isinstance(theory, Spectrum) else ""
        found.append((abs(signal - other) / (max(abs(signal), abs(other)) or 1), f"the signal of {name}{which}"))
    return found
