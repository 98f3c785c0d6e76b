"""From what a user names (a key, an Interaction, or a sum by couplings) to plain couplings by key."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from collider_core.model.catalogue import INTERACTIONS, OPERATORS, QUARTIC_OPERATORS, cubic_operator, cubic_operators
from collider_core.model.checks import real_number
from collider_core.model.vertices import FIELD_NAMES, LEG_NAMES, LEGS, Interaction, key_of, words_for

__all__ = ["INTERACTIONS", "OPERATORS", "QUARTIC_OPERATORS", "Interaction"]

# Stands for the couplings that boosts fix. They depend on the theory, so it stays a key until one is at hand.
SYMMETRY = "symmetry"

# Far beyond physics, and small enough that no shape overflows.
_LARGEST_COUPLING = 1e100

# What the public functions take: one interaction, or a sum of them by couplings.
Spec = str | Interaction | Mapping[str, float] | Mapping[Interaction, float] | Mapping[str | Interaction, float]


def couplings_of(interaction: Spec, *, quartic: bool = False, fields: int = 1) -> dict[str, float]:
    """The non-zero couplings of `interaction` by key, or a ValueError that names what is wrong.

    The keys are those of the cubic operators among `fields` fields, SYMMETRY, and if `quartic` those of
    QUARTIC_OPERATORS. A user's own Interaction becomes a multiple of the operator with its legs. If every coupling is
    zero, all are kept.
    """
    if type(interaction) is str and interaction in OPERATORS:  # the usual case, kept quick
        return {interaction: 1.0}
    if getattr(interaction, "ndim", None) == 0:  # the label of one cell of a scan
        interaction = interaction.item()  # type: ignore[union-attr]
    terms = interaction.items() if isinstance(interaction, Mapping) else [(interaction, 1.0)]
    couplings: dict[str, float] = {}
    for name, value in terms:
        key, multiple = _as_listed(name, fields) if isinstance(name, Interaction) else (name, 1.0)
        if not isinstance(key, str) or not (
            key in cubic_operators(fields) or key == SYMMETRY or (quartic and key in QUARTIC_OPERATORS)
        ):
            raise ValueError(_why_unknown(key, quartic, fields))
        couplings[key] = _coupling(key, couplings.get(key, 0.0) + multiple * _coupling(key, value))
    if not couplings:
        raise ValueError("interaction = {} is empty: give at least one interaction and its coupling")
    return {key: value for key, value in couplings.items() if value} or couplings


def _coupling(key: str, value: object) -> float:
    return real_number(f"the coupling of {key}", value, -_LARGEST_COUPLING, _LARGEST_COUPLING)


def _as_listed(own: Interaction, fields: int) -> tuple[str, float]:
    """The key of the operator with the legs of `own`, and how many times that operator `own` is."""
    legs, listed = own.legs, None
    if isinstance(legs, tuple | list) and all(isinstance(leg, str) and leg in LEG_NAMES for leg in legs):
        listed = cubic_operators(len(FIELD_NAMES)).get(key_of(legs)) or QUARTIC_OPERATORS.get(key_of(legs))
    if listed is None:
        raise ValueError(
            f"the interaction {own.key!r} has legs = {legs!r}, which cannot be computed: it needs three of "
            f"{', '.join(words_for(fields))} (four for a trispectrum), of which none or two are gradients"
        )
    return listed.key, real_number(f"the factor of {own.key!r}", own.factor) / listed.factor


def _respelled(key: str) -> str:
    """`key` with its words in order and their powers gathered, or "" if it is not made of such words."""
    words = [re.fullmatch(f"({'|'.join(LEGS)})([1-4]?)", word) for word in key.lower().split("_", 4)]
    legs = tuple(match[1] for match in words if match for _ in range(int(match[2] or 1)))
    return key_of(legs) if all(words) else ""


def _why_unknown(key: object, quartic: bool, fields: int) -> str:
    spelling = _respelled(key) if isinstance(key, str) else ""
    order = f"A key joins {', '.join(words_for(fields))} in that order, each with its power"
    if spelling in QUARTIC_OPERATORS and not quartic:
        return (
            f"interaction = {key!r} is quartic, so it has no bispectrum at tree level: "
            f"give {spelling!r} to trispectrum, or use one of {', '.join(OPERATORS)}"
        )
    if spelling in cubic_operators(fields) or spelling in QUARTIC_OPERATORS:
        return f"interaction = {key!r} is unknown: write it {spelling!r}. {order}"
    if spelling in cubic_operators(len(FIELD_NAMES)):
        last = max(cubic_operator(spelling).field_indices)
        return (
            f"interaction = {key!r} has a missing field among its legs: {FIELD_NAMES[last]} is field {last + 1} of "
            f"a Spectrum, and this theory has only {', '.join(FIELD_NAMES[:fields])}"
        )
    if fields > 1:
        return (
            f"interaction = {key!r} is unknown: use a key of the Spectrum's operators, {SYMMETRY}, or a mapping from "
            f"them to couplings. {order}, and holds three legs, of which none or two are gradients"
        )
    known = [*OPERATORS, SYMMETRY, *(["a key of QUARTIC_OPERATORS"] if quartic else [])]
    return f"interaction = {key!r} is unknown: use one of {', '.join(known)}, or a mapping from them to couplings"


def selection(interactions: Spec | Iterable[Spec], *, quartic: bool = False, fields: int = 1) -> list[dict[str, float]]:
    """`couplings_of` each of several interactions.

    One key, or one mapping of couplings, counts as one. A table such as OPERATORS counts as each of its entries.
    """
    entries: list[Any] = [interactions]
    if isinstance(interactions, Mapping):
        if interactions and all(isinstance(entry, Interaction) for entry in interactions.values()):
            entries = list(interactions.values())
    elif isinstance(interactions, Iterable) and not isinstance(interactions, str):
        entries = list(interactions)
    if not entries:
        raise ValueError(f"interactions = {interactions!r} is empty: name at least one")
    return [couplings_of(entry, quartic=quartic, fields=fields) for entry in entries]


def label_of(couplings: Mapping[str, float]) -> str:
    """The key of a single interaction, or a sum written as the command line takes it."""
    if list(couplings.values()) == [1]:
        return next(iter(couplings))
    return ",".join(f"{key}={value!r}".removesuffix(".0") for key, value in couplings.items())
