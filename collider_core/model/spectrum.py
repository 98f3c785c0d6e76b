"""Several fields, each with its own mass, mixing and speed, at H = 1:

L/a³ = ½π̇² − ½c_s²(∂π)²/a² + Σₐ [½σ̇ₐ² − ½cₐ²(∂σₐ)²/a² − ½mₐ²σₐ² + ρₐπ̇σₐ]
"""

import math
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from collider_core.model.catalogue import cubic_operators
from collider_core.model.checks import real_number
from collider_core.model.mixing import Mixing, mixing_of, nu_squared
from collider_core.model.theory import DOMAIN, Theory, checked_parameter, derived
from collider_core.model.vertices import FIELD_NAMES, Interaction

__all__ = ["Field", "Spectrum"]

# A mode lighter than this lasts for over 30,000 e-folds, and the shape grows as the inverse of its eigenvalue.
_LIGHTEST = 1e-4


@dataclass(frozen=True)
class Field:
    """One field of a Spectrum: its mass squared `m2`, its mixing `rho` of either sign, and its speed `c`."""

    m2: float
    rho: float
    c: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "m2", checked_parameter("m2", self.m2))
        object.__setattr__(self, "rho", real_number("rho", self.rho, -DOMAIN.rho[1], DOMAIN.rho[1]))
        object.__setattr__(self, "c", checked_parameter("c", self.c))


@dataclass(frozen=True, init=False)
class Spectrum:
    """Up to four `fields`, each mixed with π, whose sound speed is `cs`. Spectra are immutable and hashable.

    An operator's key calls the fields sigma, chi, phi and psi, in their order.

    >>> spectrum = Spectrum([Field(m2=1.25, rho=5), Field(m2=16, rho=1)])
    >>> [round(frequency, 3) for frequency in spectrum.frequencies]
    [3.545, 5.117]
    """

    fields: tuple[Field, ...]
    cs: float = 1.0

    def __init__(self, fields: Iterable[Field], cs: float = 1.0) -> None:
        object.__setattr__(self, "fields", checked_fields("fields", fields, 1, len(FIELD_NAMES)))
        object.__setattr__(self, "cs", checked_parameter("cs", cs))
        _check_masses(self)

    @property
    def eigenvalues(self) -> tuple[float, ...]:
        """Those of the mass matrix M² = diag(m²) + ρρᵀ, lowest first. For one field that is m_eff²."""
        found = mixing(self)
        return tuple(sorted(map(float, found.eigenvalues + found.spectators)))

    @property
    def frequencies(self) -> tuple[float, ...]:
        """√(λ − 9/4) for each of the `eigenvalues` λ above 9/4, lowest first. The others do not oscillate."""
        found = mixing(self)
        squares = map(nu_squared, found.eigenvalues + found.spectators)
        return tuple(sorted(math.sqrt(-nu2) for nu2 in squares if nu2 < 0))

    @property
    def amplification(self) -> float:
        """R: the power spectrum over its value where every ρ is 0."""
        return derived["amplification"](self)

    @property
    def operators(self) -> Mapping[str, Interaction]:
        """Every cubic operator among these fields and π, by its key."""
        return cubic_operators(len(self.fields))


# What most functions take as their `theory`.
AnyTheory = Theory | Spectrum


def checked_fields(name: str, fields: object, fewest: int, most: int) -> tuple[Field, ...]:
    """`fields` as a tuple, or a ValueError that calls it `name`."""
    given = tuple(fields) if isinstance(fields, Iterable) and not isinstance(fields, set | frozenset) else None
    if given is None or not all(isinstance(field, Field) for field in given):
        raise ValueError(
            f"{name} = {reprlib.repr(fields if given is None else given)} is not allowed: "
            "it must be a list of Field, like [Field(m2=16, rho=1)]"
        )
    if not fewest <= len(given) <= most:
        raise ValueError(f"{name} holds {len(given)} fields, but it must hold from {fewest} to {most}")
    return given


@lru_cache(maxsize=256)
def mixing(spectrum: Spectrum) -> Mixing:
    return mixing_of((field.m2, field.rho, field.c) for field in spectrum.fields)


def _check_masses(spectrum: Spectrum) -> None:
    eigenvalues = spectrum.eigenvalues
    lowest, highest = eigenvalues[0], eigenvalues[-1]
    matrix = "the mass matrix diag(m2) + rho rhoᵀ"
    if lowest < _LIGHTEST:
        # Mixing only raises the eigenvalues, so some field's own m² is as low.
        named = zip(FIELD_NAMES, spectrum.fields, strict=False)
        low = [f"{name} (m2 = {field.m2!r}, rho = {field.rho!r})" for name, field in named if field.m2 <= lowest]
        state = "is unstable" if lowest <= 0 else "is too nearly unstable"
        raise ValueError(
            f"{matrix} {state}: its lowest eigenvalue is {lowest:.6g}, and must be at least {_LIGHTEST:g}. "
            f"Raise m2 of {' or of '.join(low)}"
        )
    if highest > DOMAIN.m_eff2[1]:
        raise ValueError(f"{matrix} has the eigenvalue {highest:.10g}, but they must be at most {DOMAIN.m_eff2[1]:g}")


def field_count(theory: object) -> int:
    """How many fields beside π `theory` has, or a ValueError if it is neither a Theory nor a Spectrum."""
    if isinstance(theory, Theory):
        return 1
    if isinstance(theory, Spectrum):
        return len(theory.fields)
    raise ValueError(
        f"theory = {theory!r} is not allowed: it must be a Theory, like Theory(m2=1.25, mu_eff=3), or a Spectrum"
    )


def frequency_scale(theory: AnyTheory) -> float:
    """√(|m²| + Σρ²) for the largest |m²|: no part of a shape varies faster in ln k."""
    if isinstance(theory, Theory):
        return math.sqrt(abs(theory.m2) + theory.rho**2)
    found = mixing(theory)
    return math.sqrt(max(map(abs, found.m2)) + float(sum(found.rho2)))


def highest_frequency(theory: AnyTheory) -> float:
    """The fastest oscillation of a shape, or 0 if it has none. A field that does not mix adds none."""
    if isinstance(theory, Theory):
        return theory.mu_eff or 0.0
    return math.sqrt(max(-nu_squared(mixing(theory).eigenvalues[-1]), 0.0))


def refuse_spectrum(theory: object, what: str, remedy: str = "") -> None:
    """Raise a ValueError if `theory` is a Spectrum, which `what` does not support."""
    if isinstance(theory, Spectrum):
        advice = f": {remedy}" if remedy else ""
        raise ValueError(f"{what} holds for the one field of a Theory, and cannot take a Spectrum{advice}")
