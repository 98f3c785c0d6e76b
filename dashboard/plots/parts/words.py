"""Numbers and theories in words."""

import math
import re
from collections.abc import Iterable

from collider_core import Theory

# Advice that names a control, and so is left out of a handout.
TRY_PEAK = " Normalise by the peak to avoid that."
TRY_ALONE = "; choose “Oscillation alone”"

# Two cosines of the same two shapes differ by their weights, so each says which it has.
FLAT_WEIGHT = "These cosines weigh all triangles with k₃/k₁ ≥ 0.001 alike; those on Detect weigh them as a survey does."
SURVEY_WEIGHT = "The cosines weigh each triangle by what the survey can see of it; those on Triangles weigh all alike."

# How our own words mark a subscript, as in μ_eff, and a superscript, as in e^{x}.
LOWERED = re.compile(r"(?<![A-Za-z_.])([μνmftc])_(eff|NL|s)(?![a-z])")
RAISED = re.compile(r"\^\{([^{}]*)\}")

# A light field's two powers look like one once the weaker has fallen behind by this many factors of e.
_POWERS_APART = 2

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 3) -> str:
    """`value` to `digits` significant digits, with a true minus sign and a raised exponent."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    if not rounded or 1e-3 <= abs(rounded) < 1e5:
        grouping = "," if abs(rounded) >= 1e4 else ""
        return f"{rounded:{grouping}.{max(digits, 6)}g}".replace("-", "−").replace(",", "\u202f")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPT)
    factor = f"{float(mantissa):.{digits}g}×".replace("-", "−")
    return (factor.replace("1×", "") if abs(float(mantissa)) == 1 else factor) + power


def spoken(words: str) -> str:
    """Our own words where no markup can go."""
    return RAISED.sub(r"^(\1)", words).replace("_", " ").replace("**", "")


def in_symbols(message: str) -> str:
    """One of the core's messages with the page's symbols and short numbers. What is mere rounding becomes zero."""
    names = {"m_eff² = m2": "m²", "m2": "m²", "rho": "ρ", "mu_eff": "μ_eff", "cs": "c_s"}
    message = re.sub("|".join(rf"\b{name}(?![a-z_])" for name in names), lambda match: names[match[0]], message)
    return re.sub(
        r"(?<= )-?\d+(\.\d+)?(e[+-]\d+)?(?![\d/])", lambda match: number(round(float(match[0]), 10), 4), message
    )


def listed(names: Iterable[object]) -> str:
    *most, last = map(str, names)
    return f"{', '.join(most)} and {last}" if most else last


def with_error(value: float, error: float) -> str:
    """The error to two digits, and the value to the same place."""
    if not 0 < error < math.inf:
        return f"{number(value)} ± {error:g}"
    place = math.floor(math.log10(float(f"{error:.2g}"))) - 1
    if -6 <= place <= 3 and abs(value) < 1e5:
        return " ± ".join(f"{round(x, -place) + 0.0:.{max(-place, 0)}f}" for x in (value, error)).replace("-", "−")
    digits = math.floor(math.log10(abs(value))) - place + 1 if value else 1
    return f"{number(value, min(max(digits, 1), 12))} ± {number(error, 2)}"


def described(theory: Theory, beside: Theory | None = None) -> str:
    """A sound speed of 1 goes unsaid, except `beside` a theory that has another."""
    cs = theory.cs if theory.cs != 1 or (beside and beside.cs != 1) else None
    values = {"m²": theory.m2, "ρ": theory.rho, "μ_eff": theory.mu_eff, "c_s": cs}
    return ", ".join(f"{name} = {number(value)}" for name, value in values.items() if value is not None)


def without_oscillation(theory: Theory, quantity: str, variable: str, decades: int) -> str:
    """How a field with no μ_eff makes `quantity` go, over so many decades of `variable`.

    Its two powers merge into a logarithm at the threshold, and near it they part only over many more decades.
    """
    nu = abs(theory.nu_eff)
    if not nu:
        return (
            f"At the threshold of oscillation, {quantity} follows no power of {variable}, but grows with its logarithm"
        )
    if 2 * nu * decades * math.log(10) < _POWERS_APART:
        return f"Just below the threshold of oscillation, {quantity} follows nearly the logarithm of {variable}"
    return f"This field is too light to oscillate, and {quantity} follows a power of {variable}"


def strongly_mixed(theory: Theory) -> bool:
    return theory.rho > 0 and theory.rho**2 >= theory.m2


def regime(theory: Theory) -> list[str]:
    """The regime, a phrase for each of its traits."""
    if not theory.rho:
        phrases = ["No mixing"]
    else:
        phrases = ["Strong mixing (ρ ≥ m)" if strongly_mixed(theory) else "Weak mixing (ρ < m)"]
    if not theory.mu_eff:
        nu = abs(theory.nu_eff)
        phrases.append(f"light field (ν_eff = {number(nu)})" if nu else "at the threshold of oscillation")
    if theory.m2 < 0:
        phrases.append("transient instability (m² < 0)")
    return phrases
