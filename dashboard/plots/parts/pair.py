"""Two fields: the current theory's σ, and a second one, χ."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from collider_core import Field, Signal, Spectrum, Theory, collider_signals
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import divisor
from dashboard.plots.parts.words import in_symbols, number
from dashboard.work.later import need

_T = TypeVar("_T")

# Between these eigenvalues, and at unit speeds, the core needs no long arithmetic.
_QUICK = (9 / 4, 100)


class Pair(NamedTuple):
    """Unlike a Spectrum it may be unstable, so that the page can hold it and say so."""

    theory: Theory
    chi: Field

    @property
    def spectrum(self) -> Spectrum:
        return self.at(self.theory.rho)

    def at(self, rho: float) -> Spectrum:
        """With another mixing of σ."""
        try:
            return Spectrum([Field(self.theory.m2, rho), self.chi], self.theory.cs)
        except ValueError as error:
            cause = in_symbols(str(error)).replace("sigma", "σ").replace("chi", "χ").replace("rhoᵀ", "ρᵀ")
            raise ValueError(f"These two fields are no theory: {cause}.") from None

    def checked(self) -> "Pair":
        """Itself, or a ValueError if it is no theory."""
        return Pair(self.theory, self.spectrum.fields[1])

    def __str__(self) -> str:
        theory, chi = self
        sigma = f"σ: m² = {number(theory.m2)}, ρ = {number(theory.rho)}"
        speed = "" if chi.c == 1 else f", c = {number(chi.c)}"
        sound = "" if theory.cs == 1 else f"; c_s = {number(theory.cs)}"
        return f"{sigma}; χ: m² = {number(chi.m2)}, ρ = {number(chi.rho)}{speed}{sound}"


def signals(spectrum: Spectrum, choice: Choice, norm: str) -> tuple[Signal, ...]:
    """One for each frequency, lowest first, in the page's normalisation."""
    found = collider_signals(spectrum, choice.spec, normalize=False)
    size = divisor(spectrum, choice, norm)
    turn = 0 if size > 0 else math.pi
    return tuple(
        replace(one, amplitude=one.amplitude / abs(size), phase=math.remainder(one.phase + turn, math.tau))
        for one in found
    )


def in_good_time(pairs: Iterable[Pair], norm: str, function: Callable[..., _T], *args: Any) -> _T:
    """`function(*args)`: in place where that takes milliseconds, and otherwise from a worker."""
    spectra = [pair.spectrum for pair in pairs]
    speeds = [speed for one in spectra for speed in (one.cs, one.fields[1].c)]
    masses = [mass for one in spectra for mass in one.eigenvalues]
    quick = norm != "peak" and min(speeds) == 1 and all(_QUICK[0] < mass < _QUICK[1] for mass in masses)
    return function(*args) if quick else need(function, *args)
