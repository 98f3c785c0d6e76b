"""Computing what can be computed, and saying in a line what cannot."""

from collections.abc import Callable
from typing import TypeVar

from collider_core import AccuracyError, NormalizationError, NoSignalError, Theory
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.words import listed

_T = TypeVar("_T")


def why_zero(theory: Theory, choice: Choice) -> str:
    """Why a shape is zero everywhere, or nothing if it need not be."""
    if choice.key == "sum" and not choice.couplings:
        return "Every coupling is zero"
    return "" if theory.rho else "At ρ = 0 the shape is zero"


def why_not_normalised(theory: Theory, choice: Choice) -> str:
    return why_zero(theory, choice) or "This is a pole: S(1,1,1) changes sign here"


class Attempts:
    """Collects, by cause, the interactions for which a quantity does not exist at `theory`."""

    def __init__(self, theory: Theory, method: str = "auto") -> None:
        self.theory, self._method = theory, method
        self._missing: dict[str, dict[Choice, None]] = {}

    def of(self, compute: Callable[..., _T], choice: Choice, *args: object) -> _T | None:
        """`compute(theory, choice, …)`, or None. If the series could help the lattice, AccuracyError gets through."""
        try:
            return compute(self.theory, choice, *args, method=self._method)
        except NoSignalError:
            return None
        except NormalizationError:
            words = why_not_normalised(self.theory, choice) + " for {}, so it cannot be normalised."
        except AccuracyError:
            if self._method == "lattice" and self.theory.cs == 1:
                raise
            words = "Here {} cancels too strongly for an accuracy of 10⁻⁸."
        self._missing.setdefault(words, {})[choice] = None
        return None

    def notes(self) -> list[str]:
        return [words.format(listed(choices)) for words, choices in self._missing.items()]
