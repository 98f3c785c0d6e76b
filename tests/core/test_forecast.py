"""Forecasts from the shipped tables."""

import csv
import math
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq
from support import DATA, PAPER
from survey_check import PUBLISHED, SHAPES, oscillation

from collider_core import (
    SURVEYS,
    TEMPLATES,
    AccuracyError,
    NormalizationError,
    ResolutionError,
    Theory,
    cosine,
    fnl,
    forecast,
    forecast_theory,
    standard_template,
    symmetry_couplings,
    template,
)
from collider_core.observations.instrument import INSTRUMENTS


def combination(**weights):
    return lambda *k: sum(weight * standard_template(name, *k) for name, weight in weights.items())


@pytest.mark.parametrize("name", SURVEYS)
def test_tables_agree_with_the_direct_sums(name):
    with (DATA / "direct_sums.csv").open() as file:
        direct = {row["shape"]: float(row["sigma"]) for row in csv.DictReader(file) if row["survey"] == name}
    assert {label: forecast(shape, name) for label, shape in SHAPES.items()} == pytest.approx(direct, rel=0.02)


def test_planck_is_near_the_published_errors():
    assert {label: forecast(SHAPES[label]) for label in PUBLISHED} == pytest.approx(PUBLISHED, rel=0.15)


@pytest.mark.parametrize("name", SURVEYS)
def test_shipped_tables_are_small_and_hold_their_stated_assumptions(name):
    survey = SURVEYS[name]
    assert (survey.name, survey.instrument, survey.mu_max) == (name, INSTRUMENTS[name], 15)
    assert len(survey.contents) < 1_000_000
    assert len(pickle.dumps(survey)) < 200
    assert pickle.loads(pickle.dumps(survey)) is survey
    assert forecast("local", survey) >= forecast("local", "cosmic_variance")


def test_fnl_is_defined_at_the_equilateral_point():
    scaled, sigma = combination(local=-4e-200), forecast("local")
    assert type(sigma) is float
    assert forecast(scaled) == pytest.approx(sigma)
    assert forecast(scaled, normalize=False) == pytest.approx(sigma / 4e-200)
    assert forecast(template(PAPER, "pidot3", normalize=False)) == pytest.approx(forecast(template(PAPER, "pidot3")))
    assert forecast(lambda *k: 1.0) == forecast(SHAPES["constant"])
    with pytest.raises(NormalizationError, match="no f_NL"):
        forecast(combination(local=1, equilateral=-1))


def test_a_template_and_a_plain_function_of_it_agree():
    for interaction in ("pidot3", {"sigma3": -2}, "symmetry"):
        shape = template(PAPER, interaction)
        assert forecast(shape) == pytest.approx(forecast(lambda *k, shape=shape: shape(*k)))
        assert cosine(shape, lambda *k, shape=shape: shape(*k), "planck") == pytest.approx(1)


def test_the_cosine_is_that_of_the_fisher_product():
    plus, minus = (forecast(combination(local=1, orthogonal=sign), "ground", normalize=False) ** -2 for sign in (1, -1))
    expected = (plus - minus) / 4 * forecast("local", "ground") * forecast("orthogonal", "ground")
    assert cosine("local", "orthogonal", "ground") == pytest.approx(expected)


def test_a_theorys_forecast_is_made_of_its_parts():
    shape, result = template(PAPER, "sigma3", normalize=False), forecast_theory(PAPER, "sigma3", power=3e-9)
    assert result.fnl == pytest.approx(fnl(PAPER, "sigma3", 3e-9))
    assert result.sigma_fnl == pytest.approx(forecast(shape))
    assert result.sigma_coupling == pytest.approx(result.sigma_fnl / abs(result.fnl))
    assert result.detectable_coupling == pytest.approx(3 * result.sigma_coupling)
    cosines = np.array([cosine(shape, name, "planck") for name in TEMPLATES])
    among = [[cosine(one, other, "planck") for one in TEMPLATES] for other in TEMPLATES]
    assert list(result.cosines.values()) == pytest.approx(cosines)
    assert result.missed == pytest.approx(1 - cosines @ np.linalg.solve(among, cosines))
    assert str(result).startswith("forecast for planck")


def test_the_signal_that_symmetry_guarantees():
    result = forecast_theory(PAPER, "symmetry", power=4e-9)
    assert result == forecast_theory(PAPER, symmetry_couplings(PAPER, 4e-9), power=4e-9)
    assert result.snr == pytest.approx(1.3876 / forecast(template(PAPER, "symmetry")), rel=1e-4)
    nothing = forecast_theory(Theory(m2=4, rho=0), "symmetry")
    assert (nothing.snr, nothing.sigma_coupling) == (0, math.inf)
    assert math.isnan(nothing.missed)


def test_the_error_on_the_coupling_has_no_pole():
    zero = brentq(lambda mu: fnl(Theory(m2=1.25, mu_eff=mu), "pidot_sigma2"), 0.3, 0.9, xtol=1e-14)
    at, beside = (forecast_theory(Theory(m2=1.25, mu_eff=mu), "pidot_sigma2") for mu in (zero, zero + 1e-4))
    assert at.sigma_fnl == 0
    assert (at.sigma_coupling, at.missed) == pytest.approx((beside.sigma_coupling, beside.missed), rel=1e-2)


def test_the_stated_range_is_accepted_and_no_more():
    assert forecast(template(Theory(m2=1.25, mu_eff=15), "pidot3")) > 0
    for phase in np.arange(6) / 2:
        for power in (-1, 0, 0.5):

            def wave(k1, k2, k3, phase=phase, power=power):
                return (k3 / k1) ** power * np.cos(15 * np.log(k3 / k1) + phase)

            assert all(forecast(wave, name) > 0 for name in SURVEYS)
    with pytest.raises(ResolutionError, match=r"mu_eff = 15\.1 .* up to 15"):
        forecast(template(Theory(m2=1.25, mu_eff=15.1), "pidot3"))


@pytest.mark.parametrize("name", SURVEYS)
def test_a_plain_function_of_any_higher_frequency_is_refused(name):
    for mu in np.arange(23, 200, 1.3):
        with pytest.raises(AccuracyError, match="too fast"):
            forecast(oscillation(mu, 0.4), name)
    with pytest.raises(ResolutionError):
        forecast(lambda k1, k2, k3: np.cos(40 * (k1 - k2) / k3), name)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("folded",), "not a shape"),
        ((PAPER,), "use template"),
        (("local", "wmap"), "planck, ground, cosmic_variance"),
        ((lambda k1, k2, k3: 1 / (k1 * k2 * k3) ** 2,), "ratios alone"),
        ((lambda k1, k2, k3: np.cos(3 * np.log(k3)),), "ratios alone"),
        ((lambda k1, k2, k3: np.where(k3 < 0.01, np.nan, 1),), "finite"),
        ((lambda k1, k2, k3: k1[:3],), "one number for each"),
        ((lambda k1, k2, k3: 0 * k1,), "zero on every triangle"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        forecast(*arguments)


@pytest.mark.parametrize(
    "scalar", [lambda *k: math.sqrt(k[2] / k[0]), lambda *k: (min(k) / max(k)) ** 0.5], ids=["math", "min and max"]
)
def test_a_function_that_takes_one_triangle_at_a_time(scalar):
    def arrays(k1, k2, k3):
        return np.sqrt(k3 / k1)

    assert forecast(scalar) == pytest.approx(forecast(arrays), rel=1e-12)
    assert cosine(scalar, "local") == pytest.approx(cosine(arrays, "local"), rel=1e-12)
