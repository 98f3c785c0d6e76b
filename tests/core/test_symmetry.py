"""The couplings that boosts fix, and the limit of the tree level."""

import math
import warnings

import mpmath
import numpy as np
import pytest
from support import PAPER

from collider_core import (
    NormalizationError,
    PerturbativityWarning,
    Theory,
    collapsed_signal,
    collider_signal,
    compare_methods,
    fnl,
    forecast,
    forecast_theory,
    peak,
    perturbativity,
    shape,
    split_shape,
    suppression,
    symmetry_couplings,
    template,
    tnl,
    trispectrum,
)
from collider_core.observables import perturbativity as module

SLOW = Theory(m2=2, rho=2.5, cs=0.5)
BOOST_INVARIANT = {"gradpi2_sigma": 1, "pidot2_sigma": -1}


def test_the_couplings():
    u = 2 * math.pi * 1e-4 * 0.5**1.5 / math.sqrt(SLOW.amplification)
    expected = {"gradpi2_sigma": 2.5 * u, "pidot2_sigma": -2.5 * u, "pidot_gradpi2": 0.375 * u, "pidot3": -0.375 * u}
    assert symmetry_couplings(SLOW, 1e-8) == pytest.approx(expected, rel=1e-14, abs=0)
    with pytest.raises(ValueError, match="power"):
        symmetry_couplings(SLOW, -1)
    with pytest.raises(ValueError, match="theory"):
        symmetry_couplings("paper")


@pytest.mark.parametrize("method", ["lattice", "series"])
@pytest.mark.parametrize("power", [2.1e-9, 1e-4])
def test_fnl_is_absolute_and_the_same_at_any_power(method, power):
    assert fnl(PAPER, "symmetry", power, method=method) == pytest.approx(-1.3876, abs=5e-5)


@pytest.mark.parametrize("cs", [0.05, 0.6])
def test_without_mixing_it_is_single_field_inflation(cs):
    """Senatore, Smith and Zaldarriaga (arXiv:0905.3746) give f_NL for π̇(∂π)², and for π̇³ with c̃₃ = 0."""
    theory, slowness = Theory(m2=3, rho=0, cs=cs), 1 - 1 / cs**2
    gradient = {"pidot_gradpi2": symmetry_couplings(theory)["pidot_gradpi2"]}
    assert fnl(theory, gradient) == pytest.approx(85 / 324 * slowness, rel=1e-9)
    assert fnl(theory, "symmetry") == pytest.approx((85 / 324 + 10 / 243 * 1.5 * cs**2) * slowness, rel=1e-9)


@pytest.mark.parametrize("method", ["lattice", "series"])
def test_a_free_theory_has_no_signal(method):
    free = Theory(m2=3, rho=0)
    assert [repr(value) for value in symmetry_couplings(free).values()] == ["0.0"] * 4
    assert fnl(free, "symmetry", method=method) == 0
    assert collider_signal(free, "symmetry", normalize=False, method=method).amplitude == 0
    with pytest.raises(NormalizationError, match="every coupling is zero"):
        shape(free, "symmetry", 1, 1, 0.5, method=method)


def test_the_name_stands_for_the_couplings_everywhere():
    couplings = symmetry_couplings(SLOW)
    assert shape(SLOW, "symmetry", 1, 0.8, 0.3, normalize=False) == shape(SLOW, couplings, 1, 0.8, 0.3, normalize=False)
    for function, sides in ((shape, (1, 1, 0.3)), (split_shape, (1, 1, 0.3)), (collider_signal, ())):
        named = function(PAPER, "symmetry", *sides, normalize=False, power=1e-6)
        assert named == function(PAPER, symmetry_couplings(PAPER, 1e-6), *sides, normalize=False)
    assert collider_signal(SLOW, "symmetry") == collider_signal(SLOW, couplings)
    assert compare_methods(SLOW, "symmetry").difference < 1e-9
    assert split_shape(PAPER, "symmetry", 1, 1, 0.3) == pytest.approx(split_shape(PAPER, BOOST_INVARIANT, 1, 1, 0.3))
    assert suppression(PAPER, "symmetry").exponent == pytest.approx(suppression(PAPER, BOOST_INVARIANT).exponent)


def test_it_adds_to_other_couplings_at_the_power_given():
    expected = 2 * fnl(SLOW, "symmetry") + 1e-3 * fnl(SLOW, "pidot3", 1e-6)
    assert fnl(SLOW, {"symmetry": 2, "pidot3": 1e-3}, 1e-6) == pytest.approx(expected, rel=1e-10)


def test_its_couplings_have_all_the_digits_asked_for():
    with mpmath.workdps(40):
        ends = [0.75 + sign * 0.5j * mpmath.sqrt(2.75) for sign in (1, -1)]  # eq:smR at m² = 1, ρ = 2
        root_r = abs(mpmath.gammaprod(ends, [end + 1j for end in ends]))
        expected = 4 * mpmath.pi / root_r * fnl(Theory(m2=1, rho=2), BOOST_INVARIANT, 1.0, digits=25)
        assert abs(fnl(Theory(m2=1, rho=2), "symmetry", digits=25) / expected - 1) < 1e-24


@pytest.mark.parametrize(
    ("theory", "key"),
    [(PAPER, "pidot3"), (Theory(m2=0.5, rho=0.3), "sigma3"), (Theory(m2=-50, rho=9), "gradpi_gradsigma_sigmadot")],
    ids=str,
)
def test_the_largest_value_is_found(theory, key):
    found = perturbativity(theory, key)
    assert found.largest == pytest.approx(peak(theory, key) * abs(shape(theory, key, 1, 1, 1, normalize=False)), 0.03)
    assert abs(shape(theory, key, *found.triangle, normalize=False)) == pytest.approx(found.largest)
    below, above = ({key: factor / found.largest} for factor in (0.99, -1.01))
    assert perturbativity(theory, below).perturbative
    assert not perturbativity(theory, above).perturbative
    with warnings.catch_warnings(action="error"):
        fnl(theory, below)
    with pytest.warns(PerturbativityWarning, match="tree level cannot be trusted"):
        fnl(theory, above)


def test_every_result_that_scales_with_the_couplings_warns_its_caller():
    large = {"sigma3": 1e3}
    with pytest.warns(PerturbativityWarning) as caught:
        _ = (
            fnl(PAPER, large),
            shape(PAPER, large, 1, 1, np.array([0.5]), normalize=False),
            split_shape(PAPER, large, 1, 1, 0.5, normalize=False),
            collider_signal(PAPER, large, normalize=False),
            forecast_theory(PAPER, large),
            tnl(PAPER, large | {"sigma4": 2}),
            trispectrum(PAPER, large, 1, 1, 1, 1, 1, 1, normalize=False),
            collapsed_signal(PAPER, large, normalize=False),
        )
    assert [warning.filename for warning in caught] == [__file__] * 8


def test_templates_are_never_checked(monkeypatch):
    theory = Theory(m2=-50, rho=9)
    assert not perturbativity(theory, "sigma3")
    monkeypatch.setattr(module, "_too_large", lambda *_: pytest.fail("a template was checked"))
    for interaction in ("sigma3", "symmetry", {"sigma3": 1, "pidot3": -1, "sigmadot3": 0}):
        fnl(theory, interaction)
    shape(theory, {"sigma3": 1e6}, 1, 1, 0.5)
    forecast_theory(theory, "symmetry")
    trispectrum(PAPER, {"sigma3": 1e6}, 1, 1, 1, 1, 1, 1)


@pytest.mark.filterwarnings("error")
def test_the_forecast_of_a_template_does_not_depend_on_its_size():
    assert forecast(template(PAPER, {"sigma3": 1e6})) == pytest.approx(forecast(template(PAPER, "sigma3")))
