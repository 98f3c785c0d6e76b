"""Forecasts: how well a survey could measure a shape. None of these numbers is a measurement."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from collider_core.model.operators import Spec, couplings_of
from collider_core.model.request import POWER
from collider_core.model.spectrum import AnyTheory, field_count
from collider_core.observables.perturbativity import warn_if_too_large
from collider_core.observables.symmetry import expand_symmetry
from collider_core.observations.margin import Shapes, in_words, margin_of
from collider_core.observations.shapes import Shape, respond, respond_to_theory
from collider_core.observations.standard import TEMPLATES
from collider_core.observations.survey import Survey, as_survey

__all__ = ["Forecast", "forecast", "forecast_theory"]

# A coupling counts as detectable once it gives this signal-to-noise.
DETECTION = 3.0


def forecast(s: Shape, survey: str | Survey = "planck", *, normalize: bool = True, marginalize: Shapes = ()) -> float:
    """The forecast σ(f_NL) of a shape: F^{−1/2}, for the Fisher information F in the CMB's T and E.

    Args:
        s: a name in TEMPLATES, `template(theory, interaction)`, or any function of three momenta k1 ≥ k2 ≥ k3 that
            depends on their ratios alone. It gets arrays, or one triangle at a time if it cannot take them. The tilt is
            added here.
        survey: a key of SURVEYS, or a Survey.
        normalize: whether to divide `s` by S(1,1,1), as the definition of f_NL does. If not, the result is the error
            on the number that multiplies `s` as it is given.
        marginalize: other shapes that would be fitted beside it, such as ("equilateral", "orthogonal").

    Raises:
        ResolutionError: the survey's table does not resolve the shape.
        NormalizationError: the shape is zero, or S(1,1,1) is and `normalize` is set.

    >>> round(forecast("equilateral", "planck"))
    47
    """
    survey = as_survey(survey)
    return 1 / abs(margin_of(survey, marginalize).apart(respond(survey, s)).per_fnl(normalize))


def survey_cosine(first: Shape, second: Shape, survey: str | Survey) -> float:
    """F(S, S′)/√(F(S, S) F(S′, S′)): the correlation between a survey's estimates of two amplitudes."""
    one, other = (respond(as_survey(survey), given).seen().direction for given in (first, second))
    return float(np.clip(one @ other, -1, 1))


@dataclass(frozen=True)
class Forecast:
    """What a survey could see of one interaction. For a sum, "the coupling" is the number that multiplies all of it.

    Where the bispectrum is zero, `snr` is 0, `sigma_coupling` infinite, and what needs a shape NaN.

    Attributes:
        survey: the survey's name.
        fnl: the interaction's own f_NL, at unit coupling.
        sigma_fnl: the error on f_NL. Like `fnl`, it passes through zero where S(1,1,1) does.
        snr: the signal-to-noise at unit coupling. For "symmetry", it is that of the signal that boosts guarantee.
        cosines: with each of TEMPLATES, in the survey's weight, for a positive coupling.
        missed: the share of (S/N)² that the best sum of those three templates leaves out, from 0 to 1.
        marginalized: the names of the shapes that the errors and `snr` allow for. The cosines and `missed` do not.
    """

    survey: str
    fnl: float
    sigma_fnl: float
    snr: float
    cosines: Mapping[str, float]
    missed: float
    marginalized: tuple[str, ...] = ()

    @property
    def sigma_coupling(self) -> float:
        """The error on the coupling."""
        return 1 / self.snr if self.snr else math.inf

    @property
    def detectable_coupling(self) -> float:
        """The smallest coupling that gives a signal-to-noise of 3."""
        return DETECTION * self.sigma_coupling

    def __str__(self) -> str:
        errors = f"σ(f_NL) = {self.sigma_fnl:.3g}, σ(coupling) = {self.sigma_coupling:.3g}"
        return f"forecast for {self.survey}: {errors}{in_words(self.marginalized)}"


@lru_cache(maxsize=8)
def _standard(survey: Survey) -> tuple[np.ndarray, np.ndarray]:
    """The directions of the three standard templates, and an orthonormal basis for them; shapes (3, size)."""
    directions = np.array([respond(survey, name).direction for name in TEMPLATES])
    return directions, np.linalg.qr(directions.T)[0].T


def forecast_theory(
    theory: AnyTheory,
    interaction: Spec,
    survey: str | Survey = "planck",
    *,
    marginalize: Shapes = (),
    power: float = POWER,
) -> Forecast:
    """Everything that a survey could say of one interaction, from one evaluation of its shape. It has no poles.

    Args:
        theory: a Theory or a Spectrum. No frequency of it may pass the survey's `mu_max`.
        interaction: as for `shape`.
        survey: a key of SURVEYS, or a Survey.
        marginalize: as for `forecast`.
        power: the measured Δζ², which turns f_NL into a coupling.
    """
    survey = as_survey(survey)
    response, margin = respond_to_theory(survey, theory, interaction, power), margin_of(survey, marginalize)
    direction, (_, strength, equilateral, per_coupling) = response.direction, margin.apart(response)
    couplings = couplings_of(interaction, fields=field_count(theory))
    warn_if_too_large(theory, expand_symmetry(theory, couplings, power), interaction, False)
    if not (strength and per_coupling):
        return Forecast(survey.name, 0.0, math.nan, 0.0, dict.fromkeys(TEMPLATES, math.nan), math.nan, margin.labels)
    directions, basis = _standard(survey)
    left = direction - (basis @ direction) @ basis
    return Forecast(
        survey.name,
        fnl=per_coupling * equilateral,
        sigma_fnl=abs(equilateral) / strength,
        snr=per_coupling * strength,
        cosines=dict(zip(TEMPLATES, (directions @ direction).tolist(), strict=True)),
        missed=float(left @ left),
        marginalized=margin.labels,
    )
