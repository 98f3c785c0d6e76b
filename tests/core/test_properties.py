"""Facts that no table gives."""

import itertools
import math
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import loggamma
from support import KEYS, PAPER, close, interactions, theories, triangles

from collider_core import OPERATORS, Theory, collider_signal, compare_methods, fnl, shape, suppression
from collider_core.methods.lattice import exact, legs
from collider_core.methods.lattice.grid import grid_for


@given(theories, interactions, triangles, st.floats(-200, 200))
def test_order_and_scale_of_the_momenta_do_not_matter(theory, key, sides, exponent):
    orders = np.array(list(itertools.permutations(sides))).T
    values = shape(theory, key, *orders, normalize=False)
    assert (values == values[0]).all()
    rescaled = shape(theory, key, *(orders * 10.0**exponent), normalize=False)
    np.testing.assert_allclose(rescaled, values, rtol=1e-9)


@given(theories, interactions, st.floats(0.3, 0.9))
def test_the_shape_is_smooth_where_two_momenta_swap_roles(theory, key, k3):
    """Symmetry is imposed by sorting, so only a right answer has no kink at k₁ = k₂."""
    step = 1e-6
    middle, beside = shape(theory, key, [1, 1 + step], [1, 1 - step], k3, normalize=False)
    size = np.abs(shape(theory, key, 1, 1, [k3, 0.95 * k3, 1], normalize=False)).max()
    assert abs(beside - middle) < 1e-8 * size


def free_shapes(k1, k2, k3, cs):
    """The single-field shapes, from the elementary time integrals."""
    total, product = k1 + k2 + k3, k1 * k2 * k3
    gradient = sum(
        (a**2 + b**2 - c**2) * c**2 * (1 / total + (a + b) / total**2 + 2 * a * b / total**3)
        for a, b, c in ((k1, k2, k3), (k2, k3, k1), (k3, k1, k2))
    )
    return {
        "pidot3": 3 * product / (2 * math.pi * cs**1.5 * total**3),
        "pidot_gradpi2": -gradient / (8 * math.pi * cs**3.5 * product),
    }


@given(st.floats(0.01, 1700), st.floats(0.05, 1), triangles)
def test_closed_forms_without_mixing(m2, cs, sides):
    theory, expected = Theory(m2=m2, rho=0, cs=cs), free_shapes(*sides, cs)
    assert theory.amplification == 1
    for key in KEYS:
        value = shape(theory, key, *sides, normalize=False)
        if key in expected:
            assert value == pytest.approx(expected[key], rel=1e-8, abs=1e-9 * sides[2])
        else:
            assert value == 0


@pytest.mark.parametrize("m2", [0.5, 2, 2.25, 9])
def test_the_series_without_mixing(m2):
    for key, expected in free_shapes(1, 1, 0.3, 1).items():
        assert shape(Theory(m2=m2, rho=0), key, 1, 1, 0.3, normalize=False, method="series") == pytest.approx(
            expected, rel=1e-9
        )


@given(st.floats(0.3, 100), st.floats(0.05, 1), interactions)
def test_each_sigma_leg_costs_a_power_of_weak_mixing(m2, cs, key):
    small, smaller = (fnl(Theory(m2=m2, rho=rho, cs=cs), key) for rho in (1e-7, 1e-9))
    assert small / smaller == pytest.approx(100 ** OPERATORS[key].rho_power, rel=1e-8)


@pytest.mark.parametrize("method", ["lattice", "series"])
def test_no_mixing_is_too_small_to_normalise(method):
    tiny, small = (shape(Theory(m2=9, rho=rho), "sigma3", 1, 1, 0.1, method=method) for rho in (1e-200, 1e-6))
    assert tiny == pytest.approx(small, rel=1e-9)


@given(theories)
def test_amplification_against_the_closed_form(theory):
    """eq:smR"""
    theory = Theory(m2=theory.m2, rho=theory.rho)
    ends = 0.75 + np.array([0.5, -0.5]) * complex(theory.nu_eff)
    expected = math.exp(2 * (loggamma(ends) - loggamma(ends + 0.5j * theory.rho)).sum().real)
    assert theory.amplification == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("nu", [0, 0.5, 1, 1j])  # the lattice changes its late-time treatment at μ_eff = 1
@pytest.mark.parametrize("cs", [1, 0.3])
@pytest.mark.parametrize("key", KEYS)
def test_continuity_in_the_mass(nu, cs, key):
    m2 = 2.25 - (nu**2).real - 0.8**2
    below, at, above = (
        shape(Theory(m2=m2 + step, rho=0.8, cs=cs), key, 1, [1, 0.8, 1], [1, 0.4, 1e-3], normalize=False)
        for step in (-1e-6, 0, 1e-6)
    )
    np.testing.assert_allclose((below + above) / 2, at, rtol=1e-8)
    close(below, above, 1e-4)


@given(st.floats(0.3, 3), st.floats(1, 12), st.just(1.0) | st.floats(0.3, 1), interactions)
def test_the_squeezed_shape_tends_to_the_signal(mu_eff, rho, cs, key):
    theory, kappa = Theory(rho=rho, mu_eff=mu_eff, cs=cs), np.geomspace(1e-12, 1e-11, 20)
    signal = collider_signal(theory, key, normalize=False)
    assert -math.pi < signal.phase <= math.pi
    difference = (shape(theory, key, 1, 1, kappa, normalize=False) - signal.asymptote(kappa)) / np.sqrt(kappa)
    assert np.abs(difference).max() < 2e-3 * signal.amplitude


def test_a_light_field_squeezes_as_a_power():
    theory = Theory(m2=0.5, rho=0.7)
    first, second = shape(theory, "pidot3", 1, 1, [1e-11, 1e-12])
    assert second / first == pytest.approx(0.1 ** (0.5 - theory.nu_eff), rel=1e-8)


@pytest.mark.filterwarnings("ignore::collider_core.PerturbativityWarning")
@given(theories, triangles)
def test_sums_are_linear(theory, sides):
    couplings = {"gradpi2_sigma": 1, "pidot2_sigma": -1, "sigma3": 0.25}
    terms = np.array([value * shape(theory, key, *sides, normalize=False) for key, value in couplings.items()])
    assert abs(shape(theory, couplings, *sides, normalize=False) - terms.sum()) <= 1e-10 * np.abs(terms).sum()


@settings(max_examples=15)
@given(theories, interactions)
def test_two_lattices_agree(theory, key):
    assert compare_methods(Theory(m2=theory.m2, rho=theory.rho, cs=0.99 * theory.cs + 0.0005), key).difference < 1e-8


@pytest.mark.parametrize(("rho", "mu_eff"), [(0.02, 40), (3, 3), (25, 25), (40, 12)])
def test_the_oscillation_in_long_arithmetic_matches_its_closed_form(rho, mu_eff):
    grid = grid_for(Theory(rho=rho, mu_eff=mu_eff))
    assert abs(exact.exact_leg(grid).oscillations / exact.exact_oscillation(grid) - 1).item() < 1e-10


def test_the_exponent_tends_to_one_at_weak_mixing_and_a_half_at_strong():
    assert suppression(Theory(rho=0.5, mu_eff=40), "sigma3", "rho").exponent == pytest.approx(1, abs=0.03)
    assert suppression(Theory(m2=1.25, mu_eff=39), "sigma3", "m2").exponent == pytest.approx(0.5, abs=0.005)


def test_the_slope_is_that_of_the_prefactor():
    low, middle, high = (suppression(Theory(m2=1.25, mu_eff=mu), "pidot3") for mu in (9.99, 10, 10.01))
    assert middle.slope == pytest.approx(math.log(high.prefactor / low.prefactor) / math.log(10.01 / 9.99), abs=1e-3)


def test_broadcasting():
    assert isinstance(shape(PAPER, "pidot3", 1, 1, 1), float)
    assert shape(PAPER, "pidot3", 1, [[1], [0.9]], [0.2, 0.3, 0.4]).shape == (2, 3)
    for method in ("lattice", "series"):
        assert shape(PAPER, "pidot3", 1, 1, [], method=method).shape == (0,)
        assert shape(PAPER, "pidot3", 2, 2, 2, method=method) == pytest.approx(1, abs=1e-14)


def test_legs_are_solved_once_and_the_cache_is_bounded():
    theory, before = Theory(m2=1.2345, rho=2), legs.solve.cache_info()
    for key in KEYS:
        shape(theory, key, 1, 0.8, 0.3), fnl(theory, key), collider_signal(theory, key)
    assert legs.solve.cache_info().misses == before.misses + 1
    assert before.maxsize is not None


def forget_everything():
    """Empty every cache in the methods."""
    for name, module in list(sys.modules.items()):
        if name.startswith("collider_core.methods"):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def test_threads_get_the_answers_of_one_thread():
    """Both runs start from empty caches, and the threads start together on the same theories.

    In the first round they race to build a theory's objects, and in the second they share them.
    """
    keys = ["pidot2_sigmadot", "pidot_sigmadot2", "gradpi2_sigma", "gradsigma2_sigma"]  # tables of one size
    jobs = [(Theory(m2=m2, rho=2), {}) for m2 in range(-2, 3)] + [(PAPER, {"method": "series"}), (PAPER, {"digits": 3})]

    def work(n, wait=lambda: None):
        values = []
        for (theory, one), k2 in itertools.product(jobs, (0.95 - 0.03 * n, 0.94 - 0.03 * n)):
            wait()
            values.append(shape(theory, keys[n], 1, 1 if "digits" in one else k2, [0.2, 0.5], **one).astype(float))
        return values

    forget_everything()
    alone = [work(n) for n in range(len(keys))]
    forget_everything()
    assert legs.solve.cache_info().currsize == 0
    barrier, interval = threading.Barrier(len(keys), timeout=60), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(len(keys)) as pool:
            together = list(pool.map(work, range(len(keys)), itertools.repeat(barrier.wait)))
    finally:
        sys.setswitchinterval(interval)
    np.testing.assert_allclose(together, alone, rtol=1e-12)
