"""The symbols, for a student who has had one lecture on inflation."""

import re

GLOSSARY = {
    "π": "The curvature perturbation: the ripple in space that later seeds galaxies and the microwave sky's spots.",
    "σ": "A second, massive field during inflation. Its particles are what the collider looks for.",
    "χ": "On Two particles, one more massive field beside σ. It too mixes with π.",
    "χ²": "How badly a fit misses the data. If the fit and the errors are right, it is near the degrees of freedom.",
    "π̇": "The rate of change of the curvature perturbation π. In an interaction, ∂ is a change across space.",
    "σ̇": "The rate of change of the massive field σ.",
    "m²": "The squared mass of a field, in units of the expansion rate H.",
    "m_eff": "The mass that sets the frequency once the fields mix: m_eff² = m² + ρ².",
    "ρ": "How strongly π and σ turn into each other, in units of H. The mixing is strong when ρ exceeds the mass.",
    "μ_eff": "The frequency of the signal in ln κ: √(m² + ρ² − 9/4). A field too light to have one does not oscillate.",
    "ν_eff": "For a light field, √(9/4 − m² − ρ²). The squeezed shape goes as κ^{½ − ν}, or at 0 as √κ ln κ.",
    "c_s": "The speed at which waves of π travel, as a fraction of the speed of light.",
    "S(1,1,1)": "The shape on the equilateral triangle. Dividing by it makes a pole wherever it passes through zero.",
    "S": "The shape of the bispectrum: how strongly three waves are correlated when their momenta form a triangle.",
    "κ": "The short side of a triangle of momenta over its two long sides: 1 is equilateral, and small is squeezed.",
    "A": "The amplitude of the oscillation: as κ → 0, S tends to A √κ cos(μ_eff ln κ + φ).",
    "φ": "The phase of the oscillation A √κ cos(μ_eff ln κ + φ), in radians.",
    "R": "How many times larger mixing makes the power spectrum, the typical squared size of the ripples.",
    "f_NL": "The size of the bispectrum as surveys quote it: 10/9 of S on the equilateral triangle. "
    "Planck's error on it is about 50 for equilateral shapes.",
    "T": "The shape of the trispectrum: how strongly four waves correlate when their momenta form a quadrilateral.",
    "t_NL": "The size of the trispectrum: T on the regular quadrilateral, whose sides and two diagonals are equal.",
    "S/N": "Signal over noise: how many error bars away from zero a fitted amplitude lies.",
    "Δχ²": "How much worse than the best theory this one fits. Below about 6 the data cannot tell them apart.",
    "Δζ": "The measured size of the curvature's ripples, about 4.6×10⁻⁵.",
    "bispectrum": "The correlation between three waves on the sky. It vanishes unless the fields interact.",
    "pole": "Where S(1,1,1) or t_NL passes through zero, so that what it divides blows up. Nothing physical does.",
}

_SPECIAL = {
    "π": r"(?<![−·{/b\d])π(?![μρ/̇])",  # not the number π
    "σ": r"σ(?![̇(])",  # not an error bar
    "A": r"^A$|(?<!^)(?<![.:] )\bA\b",  # not the article
    "S": r"\bS\b(?!/N)",
    "T": r"\bT\b",
    "R": r"\bR\b",
    "pole": r"\bpole\b",
}
TERM = re.compile("|".join(_SPECIAL.get(term, re.escape(term)) for term in sorted(GLOSSARY, key=len, reverse=True)))
