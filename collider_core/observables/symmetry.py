"""The couplings that non-linearly realised boosts tie to ρ and c_s: a signal with no free parameter.

They are all multiples of u = 2πΔζ c_s^{3/2}/√R, the factor in ζ = −uπ.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from collider_core.methods.linear.closed import closed_forms, require_unit_sound_speed
from collider_core.model.operators import SYMMETRY, Spec, couplings_of
from collider_core.model.precision import fraction
from collider_core.model.request import POWER, Request, checked_power, request
from collider_core.model.spectrum import AnyTheory, Spectrum, field_count
from collider_core.model.theory import Theory, require_theory
from collider_core.model.vertices import FIELD_NAMES

__all__ = ["symmetry_couplings"]

# Bits beyond the digits asked for, since a sum may cancel against these couplings.
_GUARD_BITS = 128


def symmetry_couplings(theory: AnyTheory, power: float = POWER) -> dict[str, float]:
    """The cubic couplings that boosts fix. The interaction "symmetry" stands for them.

        gradpi2_sigma = −pidot2_sigma = ρu,   pidot_gradpi2 = −pidot3 = (1 − c_s²)u/2,   u = 2πΔζ c_s^{3/2}/√R

    Each further field of a Spectrum adds the like, such as gradpi2_chi = −pidot2_chi = ρu/2: its keys lack the paper's
    factor ½. Every field that mixes must have c = 1.

    Args:
        theory: gives ρ, c_s and R.
        power: the measured Δζ².

    Returns:
        The couplings by key, in units of H. Of the four above, two are zero at ρ = 0, and the others at c_s = 1.

    >>> round(symmetry_couplings(Theory(m2=1.25, rho=0, cs=0.5))["pidot_gradpi2"], 8)
    3.817e-05
    """
    if isinstance(theory, Spectrum):
        return _spectrum_couplings(theory, power)
    u = _unit(require_theory(theory), power)
    return _cubic(theory.rho * u, _slowness(theory) * u / 2)


def require_unit_speeds(speeds: Iterable[float]) -> None:
    """Raise a ValueError if "symmetry" is not defined for fields that mix and have these `speeds`."""
    for name, speed in zip(FIELD_NAMES, speeds, strict=False):
        if speed != 1:
            raise ValueError(
                f"interaction = 'symmetry' needs c = 1 for every field that mixes, but {name} has c = {speed!r}: "
                "a slower field brings further couplings, which are not included. Give the couplings yourself"
            )


def _spectrum_couplings(spectrum: Spectrum, power: float) -> dict[str, float]:
    require_unit_speeds(field.c if field.rho else 1 for field in spectrum.fields)
    u = _unit(spectrum, power)
    couplings = _cubic(spectrum.fields[0].rho * u, _slowness(spectrum) * u / 2)
    for name, field in zip(FIELD_NAMES[1:], spectrum.fields[1:], strict=False):
        couplings |= {f"gradpi2_{name}": field.rho * u / 2, f"pidot2_{name}": 0 - field.rho * u / 2}
    return couplings


def symmetry_contact_couplings(theory: Theory, power: float = POWER) -> dict[str, float]:
    """The quartic couplings that come with `symmetry_couplings`: L/a³ ⊃ (1 − c_s²)u² (π̇² − (∂π)²/a²)²/8."""
    size = _unit(theory, power) ** 2 * _slowness(theory) / 8
    return {"pidot4": 0.0 - size, "pidot2_gradpi2": 2 * size, "gradpi4": 0.0 - size}


def _unit(theory: AnyTheory, power: float) -> float:
    return 2 * math.pi * math.sqrt(checked_power(power) * theory.cs**3 / theory.amplification)


def _slowness(theory: AnyTheory) -> float:
    """1 − c_s², with all its digits near c_s = 1."""
    return (1 - theory.cs) * (1 + theory.cs)


def _cubic(mixing: Any, sound: Any) -> dict[str, Any]:
    return {"gradpi2_sigma": mixing, "pidot2_sigma": 0 - mixing, "pidot_gradpi2": sound, "pidot3": 0 - sound}


def _exact_couplings(theory: Theory, power: float, digits: int) -> dict[str, Any]:
    """`symmetry_couplings` as fractions good to `digits` digits, for the series."""
    require_unit_sound_speed(theory)
    with closed_forms(theory, int(digits * math.log2(10)) + _GUARD_BITS) as closed:
        u = 2 * closed.ctx.pi * closed.ctx.sqrt(power / closed.amplification())
        return _cubic(fraction(closed.true_rho * u), 0)


def _substituted(couplings: Mapping[str, Any], fixed: Mapping[str, Any]) -> dict[str, Any]:
    total = {key: couplings[SYMMETRY] * value for key, value in fixed.items()}
    for key, value in couplings.items():
        if key != SYMMETRY:
            total[key] = total.get(key, 0) + value
    return {key: value for key, value in total.items() if value} or total


def expand_symmetry(theory: AnyTheory, couplings: Mapping[str, float], power: float = POWER) -> dict[str, float]:
    """The result of `couplings_of`, with "symmetry" replaced by the cubic couplings of `theory` at `power`.

    They are doubles. For `digits`, give "symmetry" and `power` to the observable itself.
    """
    return _substituted(couplings, symmetry_couplings(theory, power)) if SYMMETRY in couplings else dict(couplings)


def request_for(
    theory: AnyTheory, interaction: Spec, normalize: bool, power: float = POWER, digits: int | None = None
) -> Request:
    """The checked request for any `interaction`, "symmetry" included. `digits` must have been checked."""
    couplings, power = couplings_of(interaction, fields=field_count(theory)), checked_power(power)
    if SYMMETRY in couplings:
        if digits is None:
            couplings = expand_symmetry(theory, couplings, power)
        else:
            exact = {key: fraction(value) for key, value in couplings.items()}
            couplings = _substituted(exact, _exact_couplings(require_theory(theory), power, digits))
    return request(theory, couplings, normalize)
