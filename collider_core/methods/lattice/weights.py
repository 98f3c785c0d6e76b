"""A request's couplings as weights of the lattice's tables, which hold σₐ/ρₐ and speeds in units of the fastest."""

import math
from functools import cache

import gmpy2

from collider_core.methods.lattice.system import fastest_speed
from collider_core.model.catalogue import OPERATORS, cubic_operator
from collider_core.model.request import Request
from collider_core.model.spectrum import Spectrum, mixing
from collider_core.model.vertices import FIELD_NAMES, LEGS, key_of

# Operators that become one and cancel to this fraction of their sizes differ only by the rounding of their couplings.
_CANCELLED = 1e-14

_WORDS = {leg: word for word, leg in LEGS.items()}


def weights_of(request: Request) -> dict[str, float]:
    """The weights by key, where the fields are those that mix. A normalised request's have an arbitrary scale."""
    theory, couplings, rho_power, normalize = request
    if not isinstance(theory, Spectrum):
        return {key: value * theory.rho ** (OPERATORS[key].rho_power - rho_power) for key, value in couplings.items()}
    # In fractions no ρ is too small.
    rho = [gmpy2.mpq(field.rho) for field in theory.fields]
    terms: dict[str, list[gmpy2.mpq]] = {}
    for key, value in couplings.items():
        merged, multiple = _merged(key, mixing(theory).places)
        factors = (rho[index] for index in cubic_operator(key).field_indices)
        terms.setdefault(merged, []).append(math.prod(factors, start=gmpy2.mpq(multiple * value)))
    totals = {key: _sum(parts) for key, parts in terms.items()}
    scale = (max(map(abs, totals.values())) or 1) if normalize else 1
    speed = fastest_speed(theory)
    return {key: float(total / scale) * speed ** -_speed_power(key) for key, total in totals.items()}


def _sum(parts: list[gmpy2.mpq]) -> gmpy2.mpq:
    total = sum(parts)
    return total if abs(total) > _CANCELLED * sum(map(abs, parts)) else gmpy2.mpq(0)


def _speed_power(key: str) -> float:
    """Multiplying every speed by λ divides S·Δζ by λ to this power."""
    return 3.5 if cubic_operator(key).has_gradients else 1.5


@cache
def _merged(key: str, places: tuple[int, ...]) -> tuple[str, float]:
    """The operator that `key` becomes when each field moves to its place, and how many times that operator it is."""
    given, names = cubic_operator(key), {"pi": "pi"}
    names |= {FIELD_NAMES[index]: FIELD_NAMES[place] for index, place in enumerate(places)}
    merged = cubic_operator(key_of(tuple(_WORDS[leg._replace(field=names[leg.field])] for leg in given.fields)))
    return merged.key, given.coefficient / merged.coefficient
