"""Fits, and mock data."""

import pickle

import numpy as np
import pytest
from binned import P, made_up
from scipy import stats
from scipy.optimize import brentq
from support import PAPER

from collider_core import (
    NormalizationError,
    Theory,
    cosine,
    fit,
    fit_theory,
    fnl,
    forecast,
    load_measurement,
    mock_measurement,
    shape,
    template,
)
from collider_core.observations.noise import unit_noise

X, Y, D, COVARIANCE = made_up()
DATA = load_measurement((X, Y, D, COVARIANCE))


@pytest.mark.parametrize("interaction", ["pidot3", "sigma3", {"gradpi2_sigma": 1, "pidot2_sigma": -1}, "symmetry"])
def test_a_fit_is_generalised_least_squares(interaction):
    t = shape(PAPER, interaction, X**P, Y**P, 1)
    weights = np.linalg.solve(COVARIANCE, t)
    best, sigma, unit = weights @ D / (weights @ t), (weights @ t) ** -0.5, fnl(PAPER, interaction, 3e-9)
    for result in (
        fit(template(PAPER, interaction), DATA, power=3e-9),
        fit(template(PAPER, interaction, normalize=False), DATA, power=3e-9),
        fit_theory(PAPER, interaction, DATA, power=3e-9),
    ):
        assert (result.fnl, result.sigma, result.snr) == pytest.approx((best, sigma, best / sigma))
        assert (result.coupling, result.sigma_coupling) == pytest.approx((best / unit, sigma / abs(unit)))
        assert not result.mock
    plain = fit(lambda *k: -3 * shape(PAPER, interaction, *k), DATA)
    assert (plain.fnl, plain.snr, plain.coupling) == pytest.approx((best, best / sigma, None))


def test_the_tilt_gives_exact_colliders_template_at_two_bins():
    # From data/bestfit_templates_planck_bins.csv of L. Pinol's exact-collider.
    data = load_measurement(x=[1 / 2, 1 / 16], y=[1 / 2, 1], d=[-0.533785, 1.269422], sigma=[1, 1])
    assert fit(template(Theory(rho=2.305, mu_eff=2.545), "pidot3"), data).fnl == pytest.approx(1, abs=2e-6)


def test_a_fit_has_no_pole_where_the_equilateral_shape_vanishes():
    zero = brentq(lambda mu: fnl(Theory(m2=1.25, mu_eff=mu), "pidot_sigma2"), 0.3, 0.9, xtol=1e-14)
    before, at, after = (fit_theory(Theory(m2=1.25, mu_eff=zero + d), "pidot_sigma2", DATA) for d in (-1e-5, 0, 1e-5))
    assert (at.fnl, at.sigma) == (0, 0)
    assert before.snr == pytest.approx(-after.snr, rel=1e-3)
    assert (abs(at.snr), at.coupling) == pytest.approx((abs(after.snr), before.coupling), rel=1e-3)
    hidden = template(Theory(m2=1.25, mu_eff=zero), "pidot_sigma2", normalize=False)
    assert abs(fit(hidden, mock_measurement("planck", hidden, snr=1000)).snr) == pytest.approx(1000, abs=4)


@pytest.mark.parametrize("survey", ["planck", DATA], ids=["survey", "bins"])
def test_over_many_mocks_the_fit_is_unbiased_and_its_error_is_right(survey):
    fits = [fit("orthogonal", mock_measurement(survey, "orthogonal", 80, seed=seed)) for seed in range(400)]
    pulls = [(result.fnl - 80) / result.sigma for result in fits]
    assert abs(np.mean(pulls)) < 3 / 400**0.5
    assert abs(np.std(pulls) - 1) < 3 / 800**0.5
    assert stats.kstest(pulls, "norm").pvalue > 0.01


def test_a_mock_holds_the_surveys_forecast():
    signal = template(PAPER, "sigma3")
    loud, quiet = (mock_measurement("ground", signal, size, seed=4) for size in (300, 0))
    assert fit(signal, loud).sigma == pytest.approx(forecast(signal, "ground"))
    assert fit(signal, loud).fnl - fit(signal, quiet).fnl == pytest.approx(300)
    leak = 300 / forecast(signal, "ground") * cosine(signal, "local", "ground")
    assert fit("local", loud).snr - fit("local", quiet).snr == pytest.approx(leak)


def test_a_seed_means_the_same_noise_everywhere():
    # Links to puzzles rest on these.
    assert unit_noise(3, "mock", 7) == pytest.approx(
        [-2.271079095526031, -0.7093135208225223, -0.7324675868067526], rel=1e-12
    )
    assert fit("local", mock_measurement("planck", seed=7)).snr == pytest.approx(0.008050700251857, abs=1e-10)


def test_mocks_are_marked_and_can_be_told_apart():
    data = mock_measurement("planck", "local", 5, seed=1)
    copy = pickle.loads(pickle.dumps(data))
    assert (copy, hash(copy), copy.mock) == (data, hash(data), True)
    assert data != mock_measurement("planck", "local", 5, seed=2)
    assert data != mock_measurement("planck", "local", 6, seed=1)
    assert fit("local", data).mock
    assert all("mock" in text for text in (repr(data), data.label, str(fit("local", data)), repr(fit("local", data))))
    assert pickle.loads(pickle.dumps(DATA)) == DATA


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fit("local", "planck"), "load_measurement"),
        (lambda: mock_measurement("planck", "local"), "either fnl or snr"),
        (lambda: mock_measurement("planck", "local", 1, snr=1), "either fnl or snr"),
        (lambda: mock_measurement("planck", fnl=5), "needs a shape"),
        (lambda: mock_measurement("planck", "local", np.nan), "fnl"),
        (lambda: mock_measurement("planck", seed=-1), "seed"),
        (lambda: fit_theory(Theory(m2=1, mu_eff=20), "pidot3", mock_measurement("planck")), "up to 15"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_theory_without_a_bispectrum_cannot_be_fitted():
    with pytest.raises(NormalizationError, match="rho = 0"):
        fit_theory(Theory(m2=4, rho=0), "sigma3", DATA)
