import itertools
import math
import pickle

import numpy as np
import pytest
from scipy.integrate import dblquad
from support import PAPER

from collider_core import (
    TEMPLATES,
    Theory,
    cmb_best,
    cosine,
    peak,
    shape,
    standard_template,
    template,
    template_cosines,
)


def textbook(name, k1, k2, k3):
    """The templates as sums over permutations."""
    squares = (k1**3 + k2**3 + k3**3) / (k1 * k2 * k3)
    ratios = sum(a / b for a, b in itertools.permutations((k1, k2, k3), 2))
    return {"local": squares / 3, "equilateral": ratios - squares - 2, "orthogonal": 3 * ratios - 3 * squares - 8}[name]


def product(first, second, kappa_min):
    def integrand(k2, k3):
        return textbook(first, 1, k2, k3) * textbook(second, 1, k2, k3)

    return sum(
        dblquad(integrand, *span, lambda k3: max(k3, 1 - k3), 1, epsabs=1e-11)[0]
        for span in ((kappa_min, 0.5), (0.5, 1))
    )


@pytest.mark.parametrize(("first", "second"), list(itertools.combinations(TEMPLATES, 2)))
@pytest.mark.parametrize("kappa_min", [1e-3, 0.05])
def test_cosines_between_the_standard_templates(first, second, kappa_min):
    expected = product(first, second, kappa_min) / math.sqrt(
        product(first, first, kappa_min) * product(second, second, kappa_min)
    )
    assert cosine(first, second, kappa_min=kappa_min) == pytest.approx(expected, abs=1e-8)


def test_the_familiar_pattern_of_cosines():
    assert cosine("local", "local") == pytest.approx(1)
    assert 0.3 < cosine("local", "equilateral") < 0.5
    assert abs(cosine("equilateral", "orthogonal")) < 0.25
    assert template_cosines(Theory(m2=4, rho=0), "pidot_gradpi2")["equilateral"] > 0.99


@pytest.mark.parametrize(
    "theory", [PAPER, Theory(m2=0.1, rho=0.3), Theory(rho=40, mu_eff=18), Theory(m2=1.25, mu_eff=25, cs=0.2)], ids=str
)
def test_the_quick_rule_matches_the_fine_one(theory):
    for name, value in template_cosines(theory, "pidot3").items():
        assert value == pytest.approx(cosine(template(theory, "pidot3"), name), abs=1e-7)


@pytest.mark.parametrize(
    ("theory", "key"), [(PAPER, "pidot3"), (PAPER, "pidot_gradpi2"), (Theory(rho=20, mu_eff=9), "pidot3")], ids=str
)
def test_the_peak_is_the_largest_value(theory, key):
    k3 = np.append(np.geomspace(1e-3, 1, 3000), 0.5)
    dense = np.abs(shape(theory, key, 1, 1 - np.linspace(0, 1, 21)[:, None] * np.minimum(k3, 1 - k3), k3)).max()
    assert dense - 1e-6 * dense <= peak(theory, key) <= dense * 1.001


def test_the_local_shape_through_the_cmb_best_wrapper_is_the_local_bispectrum():
    k = np.array([[0.05, 0.2, 0.01], [0.05, 0.1, 0.0102], [0.05, 0.1, 0.0003]])
    power = 2 * math.pi**2 * 0.36 * 2.100549e-9 * (k / 0.05) ** (0.9649 - 1) / k**3
    expected = 2 * (power * np.roll(power, 1, 0)).sum(0) * k.prod(0) ** 2
    np.testing.assert_allclose(cmb_best("local")(*k), expected, rtol=1e-12)
    np.testing.assert_allclose(cmb_best(lambda *q: 7 * standard_template("local", *q))(*k), expected, rtol=1e-12)


def test_a_theorys_template_has_unit_fnl_takes_folded_triangles_and_pickles():
    function = pickle.loads(pickle.dumps(cmb_best(template(PAPER, "pidot3"))))
    k = np.array([0.002, 0.1])
    np.testing.assert_allclose(function(k, k, k), cmb_best("local")(k, k, k), rtol=1e-12)
    assert np.isfinite(function(2 * k, k, k)).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cosine("local", "flat"), "'flat' is unknown"),
        (lambda: cosine("local", "local", kappa_min=0), "kappa_min = 0"),
        (lambda: cmb_best(PAPER), r"template\(theory, interaction\)"),
        (lambda: cmb_best("local")(0.01, 0.01, 0.2), r"\(0.01, 0.01, 0.2\) is not a triangle"),
        (lambda: cmb_best("local", n_s=2), "n_s = 2"),
        (lambda: template(PAPER, "nothing"), "'nothing' is unknown"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_boundary_cells_of_a_cmb_grid_are_taken_at_the_folded_edge():
    axis = np.linspace(2.08e-4, 0.208, 30)
    k = np.array(np.meshgrid(axis, axis, axis)).reshape(3, -1)
    k = k[:, 2 * k.max(0) - k.sum(0) <= 1.5 * (axis[1] - axis[0])]
    function, far = cmb_best(template(PAPER, "pidot3")), 2 * k.max(0) - k.sum(0) > 0.02 * k.max(0)
    values, (low, middle, _) = function(*k), np.sort(k[:, far], axis=0)
    assert far.any()
    assert np.isfinite(values).all()
    np.testing.assert_allclose(values[far], function(low + middle, middle, low), rtol=1e-7)
    assert np.isfinite(function(0.1, *[np.linspace(0.048, 0.05, 201)] * 2)).all()  # the tilt opens these further


def test_the_tilt_raises_the_frequency():
    kappa = np.geomspace(1e-3, 1, 9)
    tilted = cmb_best(lambda k1, k2, k3: np.cos(3 * np.log(k3 / k1)))(0.1, 0.1, 0.1 * kappa)
    np.testing.assert_allclose(
        tilted / cmb_best(lambda k1, k2, k3: 1)(0.1, 0.1, 0.1 * kappa), np.cos(3 * 1.0117 * np.log(kappa)), atol=1e-9
    )


def test_the_unnormalised_peak_exists_where_the_equilateral_shape_vanishes():
    first, second = (shape(PAPER, key, 1, 1, 1, normalize=False) for key in ("pidot3", "sigma3"))
    assert peak(PAPER, "pidot3", normalize=False) == pytest.approx(abs(first) * peak(PAPER, "pidot3"), rel=1e-9)
    cancelling, k3 = {"pidot3": second, "sigma3": -first}, np.append(np.geomspace(1e-3, 1, 1000), 0.5)
    k2 = 1 - np.linspace(0, 1, 11)[:, None] * np.minimum(k3, 1 - k3)
    dense = np.abs(shape(PAPER, cancelling, 1, k2, k3, normalize=False)).max()
    assert peak(PAPER, cancelling, normalize=False) == pytest.approx(dense, rel=1e-3)
    assert peak(Theory(m2=4, rho=0), "sigma3", normalize=False) == 0
