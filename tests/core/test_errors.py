"""Bad input names its cause, and what cannot be accurate is refused."""

import math
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq
from support import PAPER

from collider_core import (
    AccuracyError,
    NormalizationError,
    NoSignalError,
    Theory,
    collider_signal,
    fnl,
    shape,
    split_shape,
)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"m2": math.nan, "rho": 1}, "m2 = nan"),
        ({"m2": 1, "rho": math.inf}, "rho = inf"),
        ({"m2": 1, "rho": -1}, "rho = -1.0 .* from 0 to 40"),
        ({"m2": 1, "rho": 41}, "rho = 41.0 .* from 0 to 40"),
        ({"m2": 1, "mu_eff": -2}, "mu_eff = -2.0"),
        ({"m2": 1, "rho": 1, "cs": 0.01}, "cs = 0.01 .* from 0.05 to 1"),
        ({"m2": "1", "rho": 1}, "m2 = '1'"),
        ({"m2": 1, "rho": 1j}, "rho = 1j"),
        ({"m2": True, "rho": 1}, "m2 = True"),
        ({"m2": -5, "rho": 1}, "m_eff² .* from 0.01 to 1700"),
        ({"m2": 1000, "rho": 30}, "m_eff² .* from 0.01 to 1700"),
        ({"m2": 20, "mu_eff": 1}, "rho must be from 0 to 40"),
        ({"m2": 1}, "needs two of"),
        ({"m2": 1, "rho": 1, "mu_eff": 3}, "disagree"),
    ],
)
def test_bad_theories(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Theory(**arguments)


def test_a_theory_is_a_value():
    same = Theory(m2=1.25, rho=math.sqrt(10))
    assert {PAPER, same, pickle.loads(pickle.dumps(PAPER)), Theory(**PAPER.parameters)} == {PAPER}
    assert Theory(m2=1.25, rho=math.sqrt(10), mu_eff=3).m2 == pytest.approx(1.25)
    assert (PAPER.nu_eff, Theory(m2=1, rho=1).nu_eff, Theory(m2=1, rho=1).mu_eff) == (3j, 0.5, None)
    assert Theory(m2=1.25, mu_eff=1e-9) != Theory(m2=1.25, rho=1)
    with pytest.raises(AttributeError):
        PAPER.rho = 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shape(PAPER, "pi4", 1, 1, 1), "'pi4' is unknown.*sigma3"),
        (lambda: shape(PAPER, {}, 1, 1, 1), "empty"),
        (lambda: shape(PAPER, {"sigma3": math.nan}, 1, 1, 1), "coupling of sigma3 = nan"),
        (lambda: shape(PAPER, {"sigma3": 0}, 1, 1, 1), "every coupling is zero"),
        (lambda: shape("paper", "sigma3", 1, 1, 1), "must be a Theory"),
        (lambda: shape(PAPER, "sigma3", 1, 1, [0.5, math.nan]), "k3 = nan"),
        (lambda: shape(PAPER, "sigma3", 1, -1, 1), "k2 = -1"),
        (lambda: shape(PAPER, "sigma3", 1, 1, 0), "k3 = 0"),
        (lambda: shape(PAPER, "sigma3", math.inf, 1, 1), "k1 = inf"),
        (lambda: shape(PAPER, "sigma3", 1, 1, "1"), "k3 = '1'"),
        (lambda: shape(PAPER, "sigma3", 1, 1, 1j), "real number"),
        (lambda: shape(PAPER, "sigma3", 1, [1, 1], [1, 1, 1]), "broadcast"),
        (lambda: shape(PAPER, "sigma3", 0.48, 1, 0.48), r"\(0.48, 1.0, 0.48\) is not a triangle"),
        (lambda: shape(PAPER, "sigma3", 1, 1, 1e-13), "at least 1e-12"),
        (lambda: shape(PAPER, "sigma3", 1, 1, 1, method="exact"), "method = 'exact'"),
        (lambda: shape(PAPER, "sigma3", 1, 1, 1, normalize="no"), "normalize = 'no'"),
        (lambda: shape(PAPER, "sigma3", 1, 1, 1, digits=0), "digits = 0"),
        (lambda: shape(PAPER, "sigma3", 1, 1, 1, digits=20, method="lattice"), "needs the series"),
        (lambda: shape(Theory(m2=1, rho=2, cs=0.5), "sigma3", 1, 1, 1, method="series"), "cs = 1 only"),
        (lambda: split_shape(Theory(m2=1, rho=1), "sigma3", 1, 1, 1), "nu_eff = 0.5 has no split"),
        (lambda: fnl(PAPER, "sigma3", power=0), "power = 0"),
    ],
)
def test_bad_calls(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_momenta_just_outside_a_triangle_are_evaluated():
    sides = 1, [0.491, 0.981, 0.9], [0.491, 1e-6, 0.081]
    for key in ("sigma3", "gradpi2_sigma"):
        np.testing.assert_allclose(shape(PAPER, key, *sides), shape(PAPER, key, *sides, method="series"), rtol=1e-8)


@pytest.mark.parametrize("theory", [Theory(m2=1, rho=0.5), Theory(m2=1.25, mu_eff=0)])
def test_a_light_field_has_no_signal(theory):
    with pytest.raises(NoSignalError, match="light field"):
        collider_signal(theory, "pidot3")


def test_without_mixing_there_is_no_signal_and_no_sigma_shape():
    free = Theory(m2=9, rho=0)
    for method in ("lattice", "series"):
        assert collider_signal(free, "pidot3", method=method).amplitude == 0
        with pytest.raises(NormalizationError, match="rho = 0"):
            shape(free, "sigma3", 1, 1, 0.5, method=method)


def zero_of_the_equilateral_shape(cs):
    return brentq(lambda mu: fnl(Theory(m2=1.25, mu_eff=mu, cs=cs), "pidot_sigma2"), 0.3, 0.9, xtol=1e-14)


@pytest.mark.parametrize("method", ["auto", "lattice", "series"])
def test_a_vanishing_equilateral_shape_cannot_normalise(method):
    theory = Theory(m2=1.25, mu_eff=zero_of_the_equilateral_shape(1))
    with pytest.raises(NormalizationError, match=r"S\(1,1,1\) vanishes"):
        shape(theory, "pidot_sigma2", 1, 1, 0.5, method=method)
    with pytest.raises(NormalizationError, match=r"S\(1,1,1\) vanishes"):
        collider_signal(theory, "pidot_sigma2", method=method)
    assert shape(theory, "pidot_sigma2", 1, 1, 0.5, normalize=False, method=method) != 0


@pytest.mark.parametrize(
    ("theory", "key", "kappa"),
    [
        (Theory(m2=1.25, mu_eff=zero_of_the_equilateral_shape(1) + 1e-6), "pidot_sigma2", 0.5),
        (Theory(m2=2, rho=1e-6), "pidot2_sigma", 1e-12),  # a conformal field's leading squeezed term cancels
    ],
)
def test_auto_goes_to_the_series_where_the_lattice_falls_short(theory, key, kappa):
    with pytest.raises(AccuracyError, match="estimated error"):
        shape(theory, key, 1, 1, kappa, method="lattice")
    assert shape(theory, key, 1, 1, kappa) == pytest.approx(float(shape(theory, key, 1, 1, kappa, digits=15)), rel=1e-9)


def test_near_a_zero_the_series_is_asked_only_for_the_equilateral_value():
    theory, k3 = Theory(m2=1.25, mu_eff=zero_of_the_equilateral_shape(1) + 1e-6), np.linspace(0.1, 0.9, 20_000)
    values = shape(theory, "pidot_sigma2", 1, 1 - k3 / 20, k3)
    assert values[-1] == pytest.approx(float(shape(theory, "pidot_sigma2", 1, 0.955, 0.9, digits=12)), rel=1e-9)


def test_auto_refuses_where_neither_method_can_serve():
    with pytest.raises(AccuracyError, match="only at cs = 1"):
        shape(Theory(m2=2, rho=1e-6, cs=0.5), "pidot2_sigma", 1, 1, 1e-12)
