"""Computing what can be computed, and saying in a line what cannot."""

from collections.abc import Callable
from typing import TypeVar

from collider_core import AccuracyError, NormalizationError, NoSignalError, Theory
from dashboard.plots.words import listed

_T = TypeVar("_T")


class Attempts:
    """Collects, by cause, the interactions for which a quantity does not exist at `theory`."""

    def __init__(self, theory: Theory, method: str = "auto") -> None:
        self._theory, self._method = theory, method
        self._missing: dict[type, dict[str, None]] = {}

    def of(self, key: str, compute: Callable[..., _T], *args: object, **options: object) -> _T | None:
        """`compute(theory, key, …)`, or None. If the series could help the lattice, AccuracyError gets through."""
        try:
            return compute(self._theory, key, *args, method=self._method, **options)
        except (AccuracyError, NormalizationError, NoSignalError) as error:
            if isinstance(error, AccuracyError) and self._method == "lattice" and self._theory.cs == 1:
                raise
            self._missing.setdefault(type(error), {})[key] = None
            return None

    def notes(self) -> list[str]:
        notes = []
        if keys := self._missing.get(NormalizationError):
            cause = "S(1,1,1) changes sign here" if self._theory.rho else "At ρ = 0 the shape is zero"
            notes.append(f"{cause} for {listed(keys)}, so it cannot be normalised.")
        if keys := self._missing.get(AccuracyError):
            notes.append(f"The normalised {listed(keys)} cancels too strongly here for an accuracy of 10⁻⁸.")
        return notes
