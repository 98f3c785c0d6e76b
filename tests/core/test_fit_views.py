"""Marginalising, bands and limits, each against plain linear algebra on the bins."""

import pickle

import numpy as np
import pytest
from binned import P, made_up
from scipy import stats
from support import DATA as FOLDER
from support import PAPER

from collider_core import (
    Bands,
    Plane,
    Theory,
    cosine,
    coupling_limits,
    fit,
    fit_theory,
    forecast,
    forecast_theory,
    joint_chance,
    load_measurement,
    mock_measurement,
    perturbativity,
    search,
    standard_template,
    template,
    template_bank,
)

X, Y, D, COVARIANCE = made_up()
DATA = load_measurement((X, Y, D, COVARIANCE))
OTHERS = ("equilateral", "orthogonal")
SIGNAL = template(PAPER, "pidot3")
DESIGN = np.transpose([SIGNAL(X**P, Y**P, 1), *(standard_template(name, X**P, Y**P, 1) for name in OTHERS)])
AXES = {"rho": [2, 3, 4], "mu_eff": [2, 3]}


def least_squares(design, d=D):
    weights = np.linalg.solve(COVARIANCE, design).T
    covariance = np.linalg.inv(weights @ design)
    return covariance @ weights @ d, covariance


def test_marginalising_is_a_joint_fit():
    best, covariance = least_squares(DESIGN)
    left = D - DESIGN @ best
    expected = best[0], covariance[0, 0] ** 0.5, left @ np.linalg.solve(COVARIANCE, left), 168
    for found in (
        fit(SIGNAL, DATA, marginalize=OTHERS),
        fit_theory(PAPER, "pidot3", DATA, marginalize=iter(OTHERS)),
        fit(SIGNAL, DATA, marginalize=["equilateral", lambda *k: 5, "orthogonal"]),  # a constant is their sum
    ):
        assert (found.fnl, found.sigma, found.chi2, found.dof) == pytest.approx(expected)
        assert "marginalised over equilateral and" in str(found)


def test_a_marginalised_forecast():
    expected = forecast(SIGNAL) / (1 - cosine(SIGNAL, "equilateral", "planck") ** 2) ** 0.5
    assert forecast(SIGNAL, marginalize="equilateral") == pytest.approx(expected)
    whole, apart = forecast_theory(PAPER, "pidot3"), forecast_theory(PAPER, "pidot3", marginalize="equilateral")
    assert (apart.sigma_fnl, apart.fnl, apart.missed) == pytest.approx((expected, whole.fnl, whole.missed))
    assert apart.snr == pytest.approx(abs(apart.fnl) / expected)


@pytest.mark.parametrize(
    ("marginalize", "cause"), [(OTHERS, "cannot be told from"), ("flat", "marginalize has"), (3, "marginalize has")]
)
def test_bad_marginalize(marginalize, cause):
    with pytest.raises(ValueError, match=cause):
        fit("orthogonal", DATA, marginalize=marginalize)


def test_a_marginalised_search_is_blind_to_those_shapes_and_its_p_is_uniform():
    bank = template_bank(pickle.loads(pickle.dumps(Plane(DATA, "pidot3", **AXES, marginalize=OTHERS))))
    found = [bank.search(mock_measurement(DATA, "orthogonal", snr=30, seed=seed), draws=2000) for seed in range(100)]
    assert stats.kstest([one.p_value for one in found], "uniform").pvalue > 0.01
    quiet = search(mock_measurement(DATA), "pidot3", **AXES, marginalize=OTHERS, draws=2000)
    np.testing.assert_allclose(quiet.snr, found[0].snr)
    assert quiet.refined == fit_theory(quiet.refined_theory, "pidot3", mock_measurement(DATA), marginalize=OTHERS)
    assert not np.allclose(quiet.noise_peaks, search(DATA, "pidot3", **AXES, draws=2000).noise_peaks)


def test_a_joint_chance_is_that_of_one_search_of_everything():
    parts = [search(DATA, "pidot3", rho=rho, mu_eff=AXES["mu_eff"]) for rho in AXES["rho"]]
    whole = search(DATA, "pidot3", **AXES)
    assert (joint_chance(parts).p_value, str(joint_chance(parts))) == (whole.p_value, whole.chance)
    for others in ([], [whole, search(DATA, "pidot3", **AXES, seed=1)], [whole, 3]):
        with pytest.raises(ValueError, match="same data"):
            joint_chance(others)


def test_bands_are_a_fit_of_hats():
    bands = pickle.loads(pickle.dumps(Bands(DATA)))
    assert bands.kappa.tolist() == [0.001, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1]
    hats = np.transpose([np.interp(np.log(X), np.log(bands.kappa), row) for row in np.eye(8)])
    values, covariance = least_squares(hats)
    np.testing.assert_allclose([bands.values, bands.errors], [values, np.diag(covariance) ** 0.5], rtol=1e-7)
    theory = least_squares(hats, DESIGN[:, 0])[0]
    np.testing.assert_allclose(bands.project(SIGNAL, 3), 3 * theory, rtol=1e-7)
    found = bands.fit_theory(PAPER, "pidot3")
    np.testing.assert_allclose(found.values, found.fit.fnl * theory, rtol=1e-7)
    assert found.kept == pytest.approx(theory @ np.linalg.solve(covariance, theory) * found.fit.sigma**2)
    joint = least_squares(hats, DESIGN @ least_squares(DESIGN)[0])[0]
    np.testing.assert_allclose(bands.fit_theory(PAPER, "pidot3", marginalize=OTHERS).values, joint, rtol=1e-7)


def test_a_surveys_bands_scatter_about_the_projected_truth():
    drawn = [Bands(mock_measurement("planck", SIGNAL, 200, seed), [0.03, 0.12, 0.5, 1]) for seed in range(40)]
    pulls = (np.array([bands.values for bands in drawn]) - drawn[0].project(SIGNAL, 200)) / drawn[0].errors
    assert (np.abs(pulls.mean(0)).max() < 0.5, pulls.std()) == (True, pytest.approx(1, abs=0.2))
    assert Bands(drawn[0].data).project(lambda *k: 1, 7) == pytest.approx(np.full(8, 7))
    assert "correlated by −0." in Bands(drawn[0].data).note


@pytest.mark.parametrize(
    "x", [[0.3], [1, 0.5, 0.2], np.linspace(0.6, 1, 20), np.geomspace(1e-6, 1e-4, 20), [1e-3, *np.linspace(0.5, 1, 9)]]
)
def test_any_bins_get_bands(x):
    ones = np.ones(len(x))
    bands = Bands(load_measurement(x=x, y=ones, d=4 * ones, sigma=ones))
    assert bands.values == pytest.approx(np.full(len(bands.kappa), 4))
    assert len(bands.kappa) >= min(len(x), 3)


@pytest.mark.parametrize(("knots", "cause"), [([1, 0.5], "rising"), ([], "rising"), ([1e-9, 1e-8, 1], "leave that")])
def test_bad_knots(knots, cause):
    with pytest.raises(ValueError, match=cause):
        Bands(DATA, knots)


def test_limits():
    found = coupling_limits(DATA, "pidot3", m2=4, mu_eff=[1, 3, 16], survey="ground")
    theory = Theory(m2=4, mu_eff=3)
    one = fit_theory(theory, "pidot3", DATA)
    below = stats.norm(one.coupling, one.sigma_coupling).cdf
    assert below(found.limit[1]) - below(-found.limit[1]) == pytest.approx(0.95)
    assert found.forecast[1] == pytest.approx(1.959964 * forecast_theory(theory, "pidot3", "ground").sigma_coupling)
    assert perturbativity(theory, {"pidot3": found.tree_level[1]}).largest == pytest.approx(1)
    assert np.isnan([found.limit, found.forecast]).tolist() == [[True, False, False], [True, False, True]]
    assert ("rho" in found.reason[0], found.reason[1], "up to 15" in found.reason[2]) == (True, "", True)
    loud = fit(SIGNAL, mock_measurement(DATA, SIGNAL, snr=-50))
    assert loud.coupling_limit() == pytest.approx(abs(loud.coupling) + 1.644854 * loud.sigma_coupling)


def test_results_that_release_0_2_pickled_still_work():
    old = pickle.loads((FOLDER / "results_v2.pickle").read_bytes())
    again = old["bank"].search(old["data"], draws=20)
    assert (old["data"].kind, len(Bands(old["data"]).kappa)) == ("user", 3)
    assert (again.best.fnl, again.p_value) == pytest.approx((old["search"].best.fnl, old["search"].p_value))
    assert again.refined.chi2 <= again.best.chi2
    assert fit("local", old["data"]).fnl == pytest.approx(old["fit"].fnl)
    assert all("f_NL" in str(old[name]) for name in ("fit", "forecast", "search"))
    assert old["data"] == load_measurement(x=[1, 0.5, 0.1], y=[1, 1, 1], d=[30, -10, 5], sigma=[50, 80, 90])
