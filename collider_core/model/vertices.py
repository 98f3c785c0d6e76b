"""An operator as data: its legs, each a field with at most one derivative. The methods read this and nothing else."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations
from types import MappingProxyType
from typing import Literal, NamedTuple

# The fields beside π, in their order in a Spectrum. A Theory has the first.
FIELD_NAMES = ("sigma", "chi", "phi", "psi")


class Leg(NamedTuple):
    """One field of an operator, and the derivative on it."""

    field: str  # "pi", or one of FIELD_NAMES
    derivative: Literal["", "time", "space"]

    @property
    def gradient(self) -> bool:
        return self.derivative == "space"

    @property
    def mode(self) -> str:
        """The function of time that it brings, such as "pi" or "sigmadot". A gradient adds only momenta."""
        return f"{self.field}dot" if self.derivative == "time" else self.field


def words_for(count: int) -> dict[str, Leg]:
    """The words of a key for π and `count` fields, in the order in which a key joins them.

    π has a shift symmetry, so it is never bare.
    """
    words = {"pidot": Leg("pi", "time"), "gradpi": Leg("pi", "space")}
    for name in FIELD_NAMES[:count]:
        words |= {f"grad{name}": Leg(name, "space"), f"{name}dot": Leg(name, "time"), name: Leg(name, "")}
    return words


LEGS: Mapping[str, Leg] = MappingProxyType(words_for(len(FIELD_NAMES)))
# `Interaction.legs` may write the gradient of π as "pi", as the six named interactions do.
LEG_NAMES: Mapping[str, Leg] = MappingProxyType({**LEGS, "pi": LEGS["gradpi"]})


class Assignment(NamedTuple):
    """One way to put an operator's legs on the momenta k₁, k₂, …, and its weight in the vertex."""

    legs: tuple[Leg, ...]
    weight: float


@dataclass(frozen=True)
class Interaction:
    """One term of the Lagrangian, L/a³ ⊃ −coupling × `coefficient` × (the product of `legs`).

    A leg is "pidot", "gradpi" (or "pi"), "gradsigma", "sigmadot" or "sigma", or the like for the further fields
    of a Spectrum; gradients are contracted in pairs.
    A cubic vertex is `factor` × (the product of the legs, summed over the three cyclic orders of the momenta and
    averaged with its mirror image), where a pair of gradients brings (k₁² + k₂² − k₃²) η².

    Results depend on `legs` and `factor` alone. The other fields are names. So for a normalisation of your own, replace
    those two in any entry. Legs that are no operator of the tables are refused.

    >>> from dataclasses import replace
    >>> from collider_core import OPERATORS, Theory, fnl
    >>> theory = Theory(m2=2.25, rho=2)
    >>> mine = replace(OPERATORS["sigma3"], legs=("sigmadot", "sigmadot", "sigmadot"), factor=6)
    >>> mine.coefficient, round(fnl(theory, mine) / fnl(theory, "sigmadot3"), 9)
    (3.0, 3.0)
    """

    key: str
    label: str  # the operator in Unicode
    latex: str  # the operator in LaTeX
    term_label: str  # the Lagrangian's term, with its coupling, in Unicode
    term_latex: str  # and in LaTeX
    coupling: str  # the dimensionless coupling that results are divided by
    legs: tuple[str, ...]
    factor: float
    paper_power: int | None = None  # n in the paper's A ∝ μ_eff^n e^{−πμ_eff/2}, where it gives one

    @property
    def fields(self) -> tuple[Leg, ...]:
        """`legs` as data: each one's `field` and `derivative`."""
        return _structure(tuple(self.legs)).fields

    @property
    def rho_power(self) -> int:
        """The shape goes as ρ to this power at weak mixing: one for each leg that is not π."""
        return len(self.field_indices)

    @property
    def field_indices(self) -> tuple[int, ...]:
        """For each leg that is not π, the place of its field in a Spectrum."""
        return _structure(tuple(self.legs)).indices

    @property
    def has_gradients(self) -> bool:
        return _structure(tuple(self.legs)).gradients > 0

    @property
    def coefficient(self) -> float:
        """The number before the product of the fields: ½ for π̇σ², π̇²σ and (∂π)²σ, and 1 for the other keys."""
        return self.factor / unit_factor(self.legs)

    @property
    def assignments(self) -> tuple[Assignment, ...]:
        """The vertex is Σ weight × (each leg's mode, at its momentum) × (−kᵢ·kⱼ η² for a pair of gradients)."""
        return _assignments(self.fields, self.coefficient)


@lru_cache(maxsize=256)
def _assignments(fields: tuple[Leg, ...], coefficient: float) -> tuple[Assignment, ...]:
    return tuple(Assignment(legs, count * coefficient) for legs, count in Counter(permutations(fields)).items())


class _Structure(NamedTuple):
    fields: tuple[Leg, ...]
    indices: tuple[int, ...]
    gradients: int


@lru_cache(maxsize=1024)
def _structure(legs: tuple[str, ...]) -> _Structure:
    fields = tuple(LEG_NAMES[name] for name in legs)
    indices = tuple(FIELD_NAMES.index(leg.field) for leg in fields if leg.field != "pi")
    return _Structure(fields, indices, sum(leg.gradient for leg in fields))


def unit_factor(legs: tuple[str, ...]) -> float:
    """The `factor` of a term whose coefficient is 1.

    Each of the n cyclic orders stands for (n − 1)! assignments, and k₁² + k₂² − k₃² is twice −k₁·k₂.
    """
    return math.factorial(len(legs) - 1) / 2 ** (_structure(tuple(legs)).gradients // 2)


def key_of(legs: tuple[str, ...]) -> str:
    """The key of the operator with these legs: its words in the order of LEGS, each with its power."""
    fields = _structure(tuple(legs)).fields
    powers = {word: fields.count(leg) for word, leg in LEGS.items()}
    return "_".join(f"{word}{power if power > 1 else ''}" for word, power in powers.items() if power)
