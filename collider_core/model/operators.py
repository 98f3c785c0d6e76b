"""The cubic interactions: one table that the methods, the command line and the dashboard all read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from collider_core.model.checks import real_number

__all__ = ["INTERACTIONS", "Interaction"]


@dataclass(frozen=True)
class Interaction:
    """One cubic term, which enters the Lagrangian with a minus sign.

    Its vertex is `factor` × (the product of `legs`, summed over the three cyclic orders of the momenta).
    A leg "pi" is a spatial gradient; a pair of them brings (k₁² + k₂² − k₃²) η².
    """

    key: str
    label: str  # the operator in Unicode
    latex: str  # the operator in LaTeX
    term_label: str  # the Lagrangian's term, with its coupling, in Unicode
    term_latex: str  # and in LaTeX
    coupling: str  # the dimensionless coupling that results are divided by
    legs: tuple[str, str, str]
    factor: float
    paper_power: int | None = None  # n in the paper's A ∝ μ_eff^n e^{−πμ_eff/2}, where it gives one

    @property
    def rho_power(self) -> int:
        """The shape goes as ρ to this power at weak mixing: one for each σ leg."""
        return self.legs.count("sigma")

    @property
    def has_gradients(self) -> bool:
        return "pi" in self.legs


_TABLE = (
    Interaction(
        "sigma3", "σ³", r"\sigma^3", "gσ³", r"g\,\sigma^3",
        "g/H", ("sigma", "sigma", "sigma"), 2.0, 0,
    ),
    Interaction(
        "pidot_sigma2", "π̇σ²", r"\dot\pi\sigma^2", "½απ̇σ²", r"\frac{\alpha}{2}\,\dot\pi\sigma^2",
        "α", ("sigma", "sigma", "pidot"), 1.0, 0,
    ),
    Interaction(
        "pidot2_sigma", "π̇²σ", r"\dot\pi^2\sigma", "π̇²σ/(2Λ₂)", r"\frac{\dot\pi^2\sigma}{2\Lambda_2}",
        "H/Λ₂", ("pidot", "pidot", "sigma"), 1.0, 2,
    ),
    Interaction(
        "pidot3", "π̇³", r"\dot\pi^3", "λ₂π̇³", r"\lambda_2\,\dot\pi^3",
        "λ₂H²", ("pidot", "pidot", "pidot"), 2.0, 3,
    ),
    Interaction(
        "gradpi2_sigma", "(∂π)²σ", r"(\partial\pi)^2\sigma",
        "(∂π)²σ/(2Λ₁a²)", r"\frac{(\partial\pi)^2\sigma}{2\Lambda_1 a^2}",
        "H/Λ₁", ("pi", "pi", "sigma"), 0.5,
    ),
    Interaction(
        "pidot_gradpi2", "π̇(∂π)²", r"\dot\pi(\partial\pi)^2",
        "λ₁π̇(∂π)²/a²", r"\lambda_1\frac{\dot\pi(\partial\pi)^2}{a^2}",
        "λ₁H²", ("pi", "pi", "pidot"), 1.0,
    ),
)  # fmt: skip

INTERACTIONS: Mapping[str, Interaction] = MappingProxyType({entry.key: entry for entry in _TABLE})

# Far beyond physics, and small enough that no shape overflows.
_LARGEST_COUPLING = 1e100

# What the public functions take: one interaction, or a sum of them by couplings.
Spec = str | Interaction | Mapping[str, float]


def couplings_of(interaction: Spec) -> dict[str, float]:
    """The non-zero couplings of `interaction` by key, or a ValueError that names what is wrong."""
    if isinstance(interaction, Interaction):
        interaction = interaction.key
    terms = interaction.items() if isinstance(interaction, Mapping) else [(interaction, 1.0)]
    couplings = {}
    for key, value in terms:
        if not isinstance(key, str) or key not in INTERACTIONS:
            raise ValueError(
                f"interaction = {key!r} is unknown: use one of {', '.join(INTERACTIONS)}, "
                "or a mapping from them to couplings"
            )
        couplings[key] = real_number(f"the coupling of {key}", value, -_LARGEST_COUPLING, _LARGEST_COUPLING)
    if not couplings:
        raise ValueError("interaction = {} is empty: give at least one interaction and its coupling")
    return {key: value for key, value in couplings.items() if value} or couplings


def selection(interactions: Spec | Iterable[Spec]) -> list[dict[str, float]]:
    """The couplings of each of several interactions. One key, or one mapping of couplings, counts as one."""
    single = isinstance(interactions, str | Interaction | Mapping) and interactions is not INTERACTIONS
    entries: list[Any] = list(interactions) if isinstance(interactions, Iterable) and not single else [interactions]
    if not entries:
        raise ValueError(f"interactions = {interactions!r} is empty: name at least one")
    return [couplings_of(entry) for entry in entries]


def label_of(couplings: Mapping[str, float]) -> str:
    """The key of a single interaction, or a sum written as the command line takes it."""
    if list(couplings.values()) == [1]:
        return next(iter(couplings))
    return ",".join(f"{key}={value!r}".removesuffix(".0") for key, value in couplings.items())
