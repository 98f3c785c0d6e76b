"""Searches over a plane."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from binned import made_up
from scipy import stats

from collider_core import (
    Plane,
    TemplateBank,
    Theory,
    fit_theory,
    load_measurement,
    mock_measurement,
    search,
    template,
    template_bank,
)
from collider_core.tools import search as running

DATA = load_measurement(made_up())
AXES = {"rho": np.linspace(1, 5, 9), "mu_eff": np.linspace(1, 5, 9)}
FEW = {"rho": np.linspace(1, 3, 6), "mu_eff": np.linspace(1, 3, 5)}
TRUTH = Theory(rho=3, mu_eff=2.5)


@pytest.fixture(scope="module")
def bank():
    return template_bank(Plane(DATA, "pidot3", **AXES))


def test_a_loud_signal_is_found(bank):
    data = mock_measurement(DATA, template(TRUTH, "pidot3"), snr=100, seed=1)
    found = bank.search(data, draws=199)
    assert (found.theory, found.best, found.mock) == (TRUTH, fit_theory(TRUTH, "pidot3", data), True)
    assert (found.exceeded, found.p_value, found.significance) == pytest.approx((0, 0.005, 2.807034))
    assert (found.delta_chi2[4, 3], found.threshold(0.95)) == pytest.approx((0, 5.991465))
    assert "mock" in repr(found)
    assert "none of the 199 draws of noise did as well" in repr(found)
    assert not any(word in repr(found) for word in ("≤", "global p", "σ)"))


def test_the_maps_hold_each_cells_fit(bank):
    found, one = bank.search(DATA, draws=1), fit_theory(Theory(rho=1.5, mu_eff=4), "pidot3", DATA)
    maps = found.snr, found.fnl, found.coupling, found.sigma_coupling
    assert [values[1, 6] for values in maps] == pytest.approx([abs(one.snr), one.fnl, one.coupling, one.sigma_coupling])


def test_the_global_p_value_is_uniform_under_noise(bank):
    # The noise is drawn here, in the bins, by other means than the search's own.
    covariance = made_up()[-1]
    draws = np.random.default_rng(5).normal(size=(300, len(covariance))) @ np.linalg.cholesky(covariance).T
    noises = [type(DATA)(DATA.window, DATA.window.whiten(d), "noise", True, str(n)) for n, d in enumerate(draws)]
    found = [bank.search(data, draws=4000) for data in noises]
    assert stats.kstest([one.p_value for one in found], "uniform").pvalue > 0.01
    assert stats.kstest([2 * stats.norm.sf(abs(one.best.snr)) for one in found], "uniform").pvalue < 1e-10


def test_a_mocks_noise_is_not_among_the_draws(bank):
    found = bank.search(mock_measurement(DATA, seed=0), seed=0)
    assert np.abs(found.noise_peaks - found.snr.max()).min() > 1e-9
    assert len(set(found.noise_peaks)) == 1000


def test_confidence_regions_cover_the_truth():
    # A grid that is fine against the errors, as Wilks' theorem needs.
    plane = Plane(DATA, "pidot3", rho=3, mu_eff=np.linspace(2.475, 2.525, 41))
    fine, signal = template_bank(plane), template(TRUTH, "pidot3")
    found = [fine.search(mock_measurement(DATA, signal, snr=100, seed=seed), draws=1) for seed in range(300)]
    for level in (0.68, 0.95):
        covered = np.mean([one.region(level)[20] for one in found])
        assert abs(covered - level) < 3 * (level * (1 - level) / 300) ** 0.5


def test_any_executor_and_any_order_give_the_same(monkeypatch):
    data, reports = mock_measurement("planck", seed=2), []
    serial = search(data, "sigma3", **FEW, draws=20, progress=lambda *report: reports.append(report))
    assert reports == [(25, 30), (30, 30)]
    plane = pickle.loads(pickle.dumps(Plane("planck", "sigma3", **FEW)))
    by_hand = TemplateBank(plane, map(plane.compute, plane.pieces[::-1])).search(data, draws=20)
    with ThreadPoolExecutor(2) as executor:
        threaded = search(data, "sigma3", **FEW, draws=20, executor=executor)
    monkeypatch.setattr(running, "_SMALL", 0)
    for other in (by_hand, threaded, search(data, "sigma3", **FEW, draws=20, workers=2)):
        np.testing.assert_allclose(other.snr, serial.snr, rtol=1e-9)
        assert (other.theory, other.p_value) == (serial.theory, serial.p_value)


def test_progress_can_stop_a_search():
    def stop(done, total):
        raise InterruptedError

    with ThreadPoolExecutor(1) as executor, pytest.raises(InterruptedError):
        search(DATA, "pidot3", **AXES, executor=executor, progress=stop)


def test_cells_without_a_fit_say_why():
    found = search(mock_measurement("planck"), "sigma3", rho=[0, 2, 50], mu_eff=[2, 16], draws=5)
    assert np.isfinite(found.snr).tolist() == [[False, False], [True, False], [False, False]]
    assert found.region(0.95).sum() == 1
    for cell, cause in (((0, 0), "zero"), ((1, 1), "up to 15"), ((2, 0), "rho = 50")):
        assert cause in found.reason[cell]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rho": [1, 2]}, "exactly two"),
        ({"rho": 1, "mu_eff": 2}, "an axis"),
        ({"rho": [1, 1], "mu_eff": 2}, "distinct"),
        ({"rho": [], "mu_eff": 2}, "distinct"),
        ({"rho": [50, 60], "mu_eff": 2}, "no theory"),
        ({"rho": np.arange(1000), "mu_eff": np.arange(1000)}, "limit"),
        ({**FEW, "draws": 0}, "draws"),
        ({**FEW, "executor": 4}, "executor"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(ValueError, match=cause):
        search(DATA, "pidot3", **options)


def test_a_bank_refuses_other_data_and_missing_pieces(bank):
    with pytest.raises(ValueError, match="another survey"):
        bank.search(mock_measurement("planck"))
    with pytest.raises(ValueError, match="81 of the plane's 81"):
        TemplateBank(bank.plane, [])
