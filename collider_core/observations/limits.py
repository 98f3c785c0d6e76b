"""Limits on a coupling against μ_eff, beside a survey's forecast and the coupling at which the tree level fails."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.axes import checked_axes
from collider_core.model.checks import real_array
from collider_core.model.errors import AccuracyError, NormalizationError
from collider_core.model.operators import Spec, couplings_of
from collider_core.model.request import POWER, checked_power
from collider_core.model.theory import Theory
from collider_core.observables.perturbativity import perturbativity
from collider_core.observations.fit import fitted, size_limit
from collider_core.observations.margin import Shapes, listed, margin_of
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.shapes import respond_to_theory
from collider_core.observations.survey import Survey, as_survey

__all__ = ["Limits", "coupling_limits"]

# A quarter of an hour's work.
_MOST_THEORIES = 50_000


@dataclass(frozen=True, eq=False)
class Limits:
    """An array for each quantity, with NaN where it does not exist. Each limit is at fixed theory.

    Attributes:
        mu_eff: the frequencies.
        limit: the data's upper limit on the size of the coupling, as `Fit.coupling_limit` gives it.
        coupling: the best coupling.
        sigma_coupling: its error.
        forecast: the limit that the survey is forecast to set if it finds a coupling of zero. It is no measurement.
        tree_level: the coupling at which |S|·Δζ reaches 1. A limit above it means nothing.
        reason: why an entry is NaN, or "".
        level: the confidence of `limit` and `forecast`.
        data: the measurement's label.
        survey: the survey's name.
        marginalized: the shapes that both were marginalised over.
        cautions: those of the fit with the least χ².
    """

    mu_eff: np.ndarray
    limit: np.ndarray
    coupling: np.ndarray
    sigma_coupling: np.ndarray
    forecast: np.ndarray
    tree_level: np.ndarray
    reason: np.ndarray
    level: float
    data: str
    survey: str
    marginalized: tuple[str, ...]
    cautions: tuple[str, ...]


def coupling_limits(
    data: Measurement,
    interaction: Spec,
    *,
    mu_eff: ArrayLike,
    m2: float | None = None,
    rho: float | None = None,
    cs: float = 1.0,
    survey: str | Survey = "planck",
    level: float = 0.95,
    marginalize: Shapes = (),
    power: float = POWER,
) -> Limits:
    """What `data` allow of the coupling of `interaction`, or for a sum of the number that multiplies it.

    Args:
        data: from `fetch_measurement`, `load_measurement` or `mock_measurement`.
        interaction: a key of OPERATORS, "symmetry", or a mapping from them to couplings.
        mu_eff: a list of frequencies.
        m2, rho, cs: one of the first two, which is held, and the sound speed.
        survey: a key of SURVEYS, or a Survey, for the forecast.
        level: the confidence.
        marginalize, power: as for `fit`.
    """
    window, survey = require_measurement(data).window, as_survey(survey)
    couplings, power, in_sigmas = couplings_of(interaction), checked_power(power), size_limit(0.0, level)
    parameters = {"m2": m2, "rho": rho, "mu_eff": np.atleast_1d(real_array("mu_eff", mu_eff)), "cs": cs}
    axes, fixed = checked_axes("limit", parameters, _MOST_THEORIES)
    if len(axes) > 1:
        raise ValueError("limits run along mu_eff alone: give one number each for m2 or rho, and cs")
    shapes = listed(marginalize)
    margin, of_survey = margin_of(window, shapes), margin_of(survey, shapes)
    table, reasons, fits = np.full((len(axes["mu_eff"]), 5), math.nan), [], []
    for row, frequency in zip(table, axes["mu_eff"].tolist(), strict=True):
        try:
            theory = Theory(mu_eff=frequency, **fixed)
            fits.append(found := fitted(respond_to_theory(window, theory, couplings, power), data, True, margin))
            row[:3] = found.coupling_limit(level), found.coupling, found.sigma_coupling
            row[4] = 1 / perturbativity(theory, couplings, power).largest
            seen = of_survey.apart(respond_to_theory(survey, theory, couplings, power).seen())
            row[3] = in_sigmas / (seen.strength * (seen.per_coupling or math.nan))
        except NormalizationError:
            reasons.append("the bispectrum is zero")
        except (ValueError, AccuracyError) as error:
            reasons.append(str(error))
        else:
            reasons.append("")
    if not fits:
        raise ValueError(f"no theory along mu_eff can be fitted; for the first, {reasons[0]}")
    limit, coupling, sigma, forecast, tree_level = table.T
    labels = float(level), data.label, survey.name, margin.labels, min(fits, key=lambda one: one.chi2).cautions
    return Limits(axes["mu_eff"], limit, coupling, sigma, forecast, tree_level, np.array(reasons, object), *labels)
