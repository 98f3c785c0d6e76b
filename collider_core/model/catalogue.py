"""Every cubic and quartic operator with at most one derivative on each field, and the six that have names."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations_with_replacement
from types import MappingProxyType

from collider_core.model.vertices import FIELD_NAMES, LEGS, Interaction, key_of, unit_factor, words_for

_NAMED = (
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

# Each field in Unicode and in LaTeX.
_LETTERS = {
    "pi": ("π", r"\pi"),
    "sigma": ("σ", r"\sigma"),
    "chi": ("χ", r"\chi"),
    "phi": ("φ", r"\phi"),
    "psi": ("ψ", r"\psi"),
}
# What each derivative makes of them.
_DERIVATIVES = {"": ("{}", "{}"), "time": ("{}\N{COMBINING DOT ABOVE}", r"\dot{}"), "space": ("(∂{})", r"(\partial{})")}
_SUPERSCRIPTS = ("", "", "²", "³", "⁴")


def _symbols(word: str) -> tuple[str, str]:
    """A word of a key in Unicode and in LaTeX."""
    leg = LEGS[word]
    (letter, latex), (form, latex_form) = _LETTERS[leg.field], _DERIVATIVES[leg.derivative]
    return form.format(letter), latex_form.format(latex)


def _operator(legs: tuple[str, ...]) -> Interaction:
    """The term c × (the product of `legs`), with its labels."""
    # The gradients stand side by side, after any π̇.
    words = sorted((word for word in LEGS if word in legs), key=lambda word: (word != "pidot", not LEGS[word].gradient))
    powers = {word: legs.count(word) for word in words}
    label = "".join(_symbols(word)[0] + _SUPERSCRIPTS[n] for word, n in powers.items())
    latex = "".join(_symbols(word)[1] + (f"^{n}" if n > 1 else "") for word, n in powers.items())
    label, latex = label.replace(")(", "·"), latex.replace(")(", r"\cdot")  # two unlike gradients
    term_label, term_latex = f"c{label}", rf"c\,{latex}"
    if gradients := sum(LEGS[word].gradient for word in legs):
        term_label, term_latex = f"c{label}/a{_SUPERSCRIPTS[gradients]}", rf"c\,\frac{{{latex}}}{{a^{gradients}}}"
    # A field and a derivative each have the dimension of H, and the Lagrangian that of H⁴.
    excess = len(legs) + sum(bool(LEGS[word].derivative) for word in legs) - 4
    if excess > 0:
        coupling = f"cH{_SUPERSCRIPTS[excess]}"
    elif excess < 0:
        coupling = "c/H"
    else:
        coupling = "c"
    return Interaction(key_of(legs), label, latex, term_label, term_latex, coupling, legs, unit_factor(legs))


def _operators(order: int, fields: int = 1) -> Iterator[Interaction]:
    """Those with `order` legs among π and `fields` fields: without gradients, and then with one pair."""
    words = words_for(fields)
    gradients = [word for word, leg in words.items() if leg.gradient]
    others = [word for word in words if word not in gradients]
    for count in (0, 2):
        for pair in combinations_with_replacement(gradients, count):
            for rest in combinations_with_replacement(others, order - count):
                yield _operator(pair + rest)


INTERACTIONS: Mapping[str, Interaction] = MappingProxyType({entry.key: entry for entry in _NAMED})
OPERATORS: Mapping[str, Interaction] = MappingProxyType(
    {**INTERACTIONS, **{entry.key: entry for entry in _operators(3) if entry.key not in INTERACTIONS}}
)
QUARTIC_OPERATORS: Mapping[str, Interaction] = MappingProxyType(
    {entry.key: entry for entry in (*_operators(4), _operator(("gradpi",) * 4))}
)


@cache
def cubic_operators(fields: int) -> Mapping[str, Interaction]:
    """The cubic operators among π and the first `fields` fields. Those of fewer fields come first."""
    if fields == 1:
        return OPERATORS
    fewer = cubic_operators(fields - 1)
    return MappingProxyType(
        {**fewer, **{entry.key: entry for entry in _operators(3, fields) if entry.key not in fewer}}
    )


def cubic_operator(key: str) -> Interaction:
    """The cubic operator `key`, whichever fields it holds."""
    return OPERATORS.get(key) or cubic_operators(len(FIELD_NAMES))[key]
