"""The best theory off a search's grid, intervals that allow for it, and when the regions may be believed."""

import pickle

import numpy as np
import pytest
from binned import made_up

from collider_core import Plane, Theory, fit_theory, load_measurement, mock_measurement, search, template, template_bank

BINS = load_measurement(made_up())
TRUTH = Theory(m2=4, rho=2.5)
SIGNAL = template(TRUTH, "pidot3")
LOUD = mock_measurement(BINS, SIGNAL, snr=20, seed=1)


@pytest.fixture(scope="module")
def coarse():
    return search(LOUD, "pidot3", m2=np.linspace(0, 9, 8), rho=np.linspace(1, 5, 8), draws=10)


@pytest.fixture(scope="module")
def fine():
    return template_bank(Plane(BINS, "pidot3", rho=np.linspace(2.35, 2.65, 21), mu_eff=np.linspace(2.7, 2.97, 19)))


def test_the_refined_theory_is_the_best_whatever_the_grid(coarse, fine):
    found = fine.search(LOUD, draws=10)
    assert coarse.refined == fit_theory(coarse.refined_theory, "pidot3", LOUD)
    assert coarse.refined.chi2 < min(fit_theory(TRUTH, "pidot3", LOUD).chi2, found.best.chi2, coarse.best.chi2 - 10)
    assert coarse.refined_theory.rho == pytest.approx(found.refined_theory.rho, abs=1e-3)
    assert coarse.fnl_interval() == pytest.approx(found.fnl_interval(), abs=0.01 * found.refined.sigma)
    assert "too coarse" in coarse.region_caveat
    assert all(words in repr(coarse) for words in ("allowing for the theory", "at fixed theory", "too coarse"))


def test_the_interval_is_the_fisher_error_with_the_theory_free(coarse):
    best, step = coarse.refined_theory, 1e-4

    def signal(m2, rho):
        return BINS.window.whiten(template(Theory(m2=best.m2 + m2, rho=best.rho + rho), "pidot3")(*BINS.window.sides))

    slopes = [coarse.refined.fnl * (signal(*move) - signal(0, 0)) / step for move in step * np.eye(2)]
    jacobian = np.array([signal(0, 0), *slopes])
    low, high = coarse.fnl_interval(0.6827)
    assert (high - low) / 2 == pytest.approx(np.linalg.inv(jacobian @ jacobian.T)[0, 0] ** 0.5, rel=0.05)
    assert high - low > 2.2 * coarse.refined.sigma
    low, high = coarse.coupling_interval(0.6827)
    assert low <= coarse.refined.coupling - coarse.refined.sigma_coupling < high


def test_coverage_in_two_dimensions_is_as_the_search_says(fine):
    first = fine.search(LOUD, draws=1)
    cell = np.unravel_index(np.argmax(first.snr), first.snr.shape)
    signal = template(first.theory, "pidot3")
    mocks = [mock_measurement(BINS, signal, first.best.fnl, seed) for seed in range(1000)]
    gains = (np.array([data.whitened for data in mocks]) @ fine._directions.T).reshape(-1, *first.snr.shape) ** 2
    for level in (0.68, 0.95):
        covered = np.mean(gains.max((1, 2)) - gains[:, *cell] <= first.threshold(level))
        assert first.coverage(level) == pytest.approx(covered, abs=3 * (1.5 * level * (1 - level) / 1000) ** 0.5)
        assert covered > level - 0.03
    assert first.cautions == ()


def test_the_caveat_stays_for_a_weak_signal_that_no_draw_matches(fine):
    found = fine.search(mock_measurement(BINS, SIGNAL, snr=5.5, seed=1))
    assert (found.exceeded, found.coverage(0.68)) == (0, None)
    assert "no clear signal" in found.region_caveat


def test_the_caveat_gives_a_coverage_that_falls_short(fine):
    found = fine.search(LOUD, draws=1)
    object.__setattr__(found, "_mock_delta_chi2", np.array([0.0, 3.0]))
    assert "the 68% region holds the truth in 50%" in found.region_caveat


def test_a_best_fit_on_the_edge_is_said_to_be():
    found = search(LOUD, "pidot3", m2=[4], rho=[2.4, 2.2, 2.3], draws=1)
    assert found.refined_theory.rho == pytest.approx(2.4)
    assert any("edge" in sentence for sentence in found.cautions)
    lone = search(LOUD, "pidot3", m2=[4], rho=2.5, draws=1)
    assert lone.fnl_interval(0.682689492) == pytest.approx(lone.best.fnl + lone.best.sigma * np.array([-1, 1]))


def test_a_pickled_search_can_be_refined(fine):
    found = fine.search(LOUD, draws=1)
    assert pickle.loads(pickle.dumps(found)).refined == found.refined
