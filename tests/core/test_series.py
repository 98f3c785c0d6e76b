"""The paper's series: its building blocks against their definitions, and the whole against the lattice."""

import threading
from fractions import Fraction

import as_printed
import mpmath
import numpy as np
import pytest
from support import KEYS, PAPER, close

from collider_core import (
    AccuracyError,
    Theory,
    collider_signal,
    compare_methods,
    fnl,
    linear,
    series,
    shape,
    split_shape,
)
from collider_core.methods.series.assembly import expansion
from collider_core.model.triangles import Triangles

LIGHT = Theory(m2=1.5, rho=0.8)
STEP = 0.2
SHIFT = np.exp(np.arange(-30, 16, STEP))


def measure(theory, a):
    """λ and Bₐ(λ) dλ, for the trapezoid rule in ln(λ − 1)."""
    return 1 + SHIFT, STEP * SHIFT * linear.kernel(theory, a, 1 + SHIFT)


@pytest.mark.parametrize("theory", [PAPER, LIGHT, Theory(m2=1, rho=1)], ids=str)
def test_the_soft_leg_is_its_integral(theory):
    lam, weight = measure(theory, -1)
    points = np.array([2, 3.7, 40])
    expected = (weight / (lam + points[:, None]) ** 4).sum(1)
    np.testing.assert_allclose(series.soft_leg(theory, -1, 4, points), expected, rtol=1e-9)


def test_the_soft_legs_coefficients_are_moments_and_residues():
    found, u = series.soft_leg_series(PAPER, 1, 3, 4), 0.5 - 3j - 6
    assert found.integer[3] == pytest.approx(-10 * linear.moment(PAPER, 1, -3, "closed"), rel=1e-13)
    assert found.minus[3] == pytest.approx(linear.residue(PAPER, 1, -1, 3) * complex(mpmath.beta(3 - u, u)), rel=1e-13)


@pytest.mark.parametrize("theory", [PAPER, LIGHT], ids=str)
@pytest.mark.parametrize(
    ("a1", "a2", "p", "k2", "j1", "j2"),
    [(1, 1, 4, 1, 0, 0), (1, -1, 4.5 - 3j, 0.8, 0, 0), (-1, -1, 7, 0.5, 2, 1), (-1, 1, 8.5 + 3j, 1.3, 2, 2)],
)
def test_hard_legs_by_recurrence_beta_series_and_direct_integration(theory, a1, a2, p, k2, j1, j2):
    (lam1, first), (lam2, second) = measure(theory, a1), measure(theory, a2)
    direct = (first * lam1**j1) @ np.add.outer(lam1, k2 * lam2) ** -complex(p) @ (second * lam2**j2)
    recurrence = series.hard_leg(theory, a1, a2, p, 1, k2, j1, j2)
    assert abs(recurrence / direct - 1) < 1e-8
    assert abs(series.hard_leg_beta(theory, a1, a2, p, 1, k2, j1, j2) / direct - 1) < 1e-5


def test_the_beta_series_refuses_where_it_fails():
    with pytest.raises(AccuracyError, match="use hard_leg"):
        series.hard_leg_beta(Theory(m2=1.25, mu_eff=14), 1, -1, 3)
    with pytest.raises(ValueError, match="converges only"):
        series.hard_leg_beta(Theory(m2=0.5, rho=0.5), 1, 1, 3)


def test_the_assembly_as_printed_is_minus_the_lagrangians_bispectrum():
    kappa = np.array([0.3, 0.05, 1e-3])
    for key, printed in as_printed.isosceles_shapes(PAPER, kappa, orders=14).items():
        close(-printed, shape(PAPER, key, 1, 1, kappa, normalize=False), 1e-4)


@pytest.mark.parametrize(
    ("theory", "keys"),
    [
        (PAPER, KEYS),
        *((Theory(m2=2.25 - nu**2 - 4, rho=2), ["sigma3", "pidot_gradpi2"]) for nu in (0, 1 / 2, 5 / 6, 1, 7 / 6)),
        (Theory(m2=0.01, rho=1e-4), KEYS),
        (Theory(rho=20, mu_eff=2), ["pidot3", "gradpi2_sigma"]),  # R ≈ 10²⁴
        (Theory(m2=1.25, mu_eff=30), ["pidot3"]),
    ],
    ids=str,
)
def test_the_methods_agree(theory, keys):
    found = compare_methods(theory, keys)
    assert found.methods == ("lattice", "series")
    assert found.difference < 1e-8
    assert found.digits >= 8


def test_two_runs_in_double_precision_do_not_agree_by_luck():
    """The gradients' two orders cancel here down to a few units in the last place."""
    arguments = Theory(m2=10, rho=0), "pidot_gradpi2", 1, 1 - 4e-9, 1e-8
    assert shape(*arguments, method="series") == pytest.approx(float(shape(*arguments, digits=20)), rel=1e-10, abs=0)


@pytest.mark.parametrize("theory", [Theory(m2=1.25, mu_eff=1e-40), Theory(m2=2.25 - 0.183**2, rho=0.183)], ids=str)
def test_a_frequency_at_the_rounding_level_is_the_same_to_both_methods(theory):
    assert compare_methods(theory, "pidot2_sigma").difference < 1e-10


def test_thirty_digits_converge_in_precision_and_truncation():
    kappa = [1, Fraction(3, 10), 1e-5]
    for key in ("pidot3", "gradpi2_sigma"):
        thirty, more = (shape(PAPER, key, 1, 1, kappa, normalize=False, digits=digits) for digits in (30, 45))
        assert all(abs(b - a) < 1e-30 * abs(b) for a, b in zip(thirty, more, strict=True))
        close(thirty.astype(float), shape(PAPER, key, 1, 1, np.array(kappa, float), normalize=False), 1e-10)
    # The number of bits fixes every truncation too; the error must fall as they rise.
    sides = Triangles(*np.ones((3, 1)))
    values = [expansion(PAPER, bits).parts({"pidot3": 1}, 0, sides)[:, 0] for bits in (70, 110, 200)]
    assert abs(values[1] - values[2]).max() < 1e-32 < abs(values[0] - values[2]).max() < 1e-20


def test_digits_reach_fnl_and_the_signal():
    with mpmath.workdps(40):
        free = 10 / (9 * mpmath.sqrt(mpmath.mpf(0.25))) / (18 * mpmath.pi)
        assert abs(fnl(Theory(m2=3, rho=0), "pidot3", 0.25, digits=30) / free - 1) < 1e-29
    signal, finer = (collider_signal(PAPER, "sigma3", digits=digits) for digits in (30, 40))
    assert abs(finer.amplitude - signal.amplitude) < 1e-31
    assert abs(finer.phase - signal.phase) < 1e-29


def test_mpmaths_global_precision_is_never_touched():
    seen, stop = set(), threading.Event()

    def watch():
        while not stop.wait(0.001):
            seen.add(mpmath.mp.prec)

    watcher = threading.Thread(target=watch)
    watcher.start()
    shape(Theory(m2=1.5, rho=2), "sigma3", 1, 1, 0.5, digits=25)
    stop.set()
    watcher.join()
    assert seen == {53}


@pytest.mark.parametrize("theory", [PAPER, LIGHT, Theory(m2=1.25, rho=1), Theory(m2=0.25, rho=1)], ids=str)
def test_background_and_oscillation_add_up(theory):
    sides = 1, [1, 0.8, 1], [1, 0.45, 1e-4]
    for key in ("pidot3", "gradpi2_sigma"):
        np.testing.assert_allclose(sum(split_shape(theory, key, *sides)), shape(theory, key, *sides), rtol=1e-8)


def test_the_split_is_into_smooth_and_oscillating():
    kappa = np.geomspace(1e-9, 1e-7, 30)
    background, oscillation = split_shape(PAPER, "pidot3", 1, 1, kappa)
    close(oscillation, collider_signal(PAPER, "pidot3").asymptote(kappa), 1e-8)
    np.testing.assert_allclose(background / kappa, background[0] / kappa[0], rtol=1e-5)


def test_partial_sums_converge():
    whole = shape(PAPER, "sigma3", 1, 1, 1)
    errors = [abs(sum(split_shape(PAPER, "sigma3", 1, 1, 1, orders=n)) - whole) for n in (6, 20, 40)]
    assert errors[0] > 1e3 * errors[1] > 1e6 * errors[2]
