"""The linear theory against the equations that define it."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import PAPER, close

from collider_core import Theory, linear

THEORIES = [
    PAPER,
    Theory(m2=0.3, rho=0.6),
    Theory(m2=1, rho=1),
    Theory(m2=1.25, rho=1),
    Theory(m2=-20, rho=5),
    Theory(m2=300, rho=12),
]
GENERIC = THEORIES[:2]


@pytest.mark.parametrize("theory", THEORIES, ids=str)
@pytest.mark.parametrize("a", [1, -1])
def test_modes_solve_the_lagrangians_equations(theory, a):
    def motion(t, y):
        pi, sigma, pi_dot, sigma_dot = y
        k2 = math.exp(-2 * t)
        return [
            pi_dot,
            sigma_dot,
            -3 * pi_dot - k2 * pi - theory.rho * (sigma_dot + 3 * sigma),
            -3 * sigma_dot - (k2 + theory.m2) * sigma + theory.rho * pi_dot,
        ]

    # From the early-time series, across the switch to the late-time one, to about horizon crossing.
    times = -np.log([90, 60, 30, 15, 8])
    modes = np.array(linear.mode_functions(theory, a, -np.exp(-times)))
    solved = solve_ivp(motion, times[[0, -1]], modes[:, 0], "DOP853", times, rtol=1e-12, atol=1e-14)
    close(modes, solved.y, 1e-9)


@pytest.mark.parametrize("theory", THEORIES, ids=str)
def test_canonical_commutators(theory):
    z = -np.array([200, 25, 7, 3])
    pi, sigma, pi_dot, sigma_dot = linear.mode_functions(theory, [[1], [-1]], z)
    fields = np.array([pi, sigma, (pi_dot + theory.rho * sigma) / -(z**3), sigma_dot / -(z**3)])
    commutators = 2 * np.einsum("iaz,jaz->zij", fields, fields.conj()).imag
    expected = np.block([[np.zeros((2, 2)), np.eye(2)], [-np.eye(2), np.zeros((2, 2))]])
    np.testing.assert_allclose(commutators, np.broadcast_to(expected, commutators.shape), atol=1e-9)


@pytest.mark.parametrize("theory", THEORIES, ids=str)
def test_late_time_values(theory):
    values = linear.late_time_value(theory, [1, -1])
    assert abs(values[0] / values[1]) == pytest.approx(math.exp(math.pi * theory.rho / 2), rel=1e-12)
    assert 2 * (np.abs(values) ** 2).sum() == pytest.approx(linear.amplification(theory), rel=1e-12)
    assert linear.amplification(theory) == pytest.approx(theory.amplification, rel=1e-10)
    np.testing.assert_allclose(linear.mode_functions(theory, [1, -1], -1e-80).pi, values, rtol=1e-12)


@pytest.mark.parametrize("m2", [0.7, 2, 6])
def test_the_free_field(m2):
    theory, x = Theory(m2=m2, rho=0), np.array([0.01, 1, 5, 60])
    pi, sigma, _, _ = linear.mode_functions(theory, [[1], [-1]], -x)
    nu = theory.nu_eff
    hankel = np.array([complex(mpmath.hankel1(nu, value) * mpmath.exp(0.5j * mpmath.pi * nu)) for value in x])
    np.testing.assert_allclose((np.abs(pi) ** 2).sum(0), (1 + x**2) / 2, rtol=1e-12)
    np.testing.assert_allclose((np.abs(sigma) ** 2).sum(0), math.pi / 4 * x**3 * np.abs(hankel) ** 2, rtol=1e-12)
    np.testing.assert_allclose(linear.weight(theory, [1, -1]), 0.25)
    assert (linear.moment(Theory(m2=m2 + 0.1, rho=0), 1, [0, -1, -2]) == 0).all()


def laplace(theory, a, weight):
    """∫₁^∞ weight(λ) Bₐ(λ) dλ by the trapezoid rule in ln(λ − 1)."""
    shift = np.exp(np.arange(-30, 12, 0.15))
    return 0.15 * (shift * weight(1 + shift) * linear.kernel(theory, a, 1 + shift)).sum()


@pytest.mark.parametrize("theory", GENERIC, ids=str)
def test_the_kernel_is_the_legendre_function_and_has_the_tails(theory):
    s, nu = -0.5j * theory.rho, theory.nu_eff
    expected = complex(mpmath.gamma(1 - 2 * s) * mpmath.legenp(nu - 0.5, 2 * s, 2.5, type=3))
    np.testing.assert_allclose(linear.kernel(theory, [1, -1], 2.5), [expected, expected.conjugate()], rtol=1e-13)
    signs, n = np.array([[1], [-1]]), np.arange(25)
    residues = linear.residue(theory, 1, signs, n)
    assert (residues * 2.5 ** (signs * nu - 0.5 - 2 * n)).sum() == pytest.approx(expected, rel=1e-12)
    np.testing.assert_allclose(residues[:, 0], linear.tail(theory, 1, [1, -1]), rtol=1e-14)


@pytest.mark.parametrize("theory", GENERIC, ids=str)
def test_the_moment_function(theory):
    assert linear.moment(theory, 1, 4.5 + 1j) == pytest.approx(
        laplace(theory, 1, lambda lam: lam ** -(4.5 + 1j)), rel=1e-10
    )
    whole = [0, -1, -2, -5]
    for method in ("closed", "finite-part"):
        np.testing.assert_allclose(
            linear.moment(theory, -1, whole, method), linear.moment(theory, -1, whole, "recursion"), rtol=1e-13
        )
    u = -0.3 + 0.4j  # eq:smrec holds at any u
    below, at, above = linear.moment(theory, 1, [u - 2, u, u + 2])
    left = ((u - 2) * (u - 3) + theory.m_eff2 - 2) * below + u * (u + 1) * above
    assert left == pytest.approx((2 * (u - 1) ** 2 + theory.m2 - 2) * at, rel=1e-12)
    pole = 0.5 + theory.nu_eff - 2
    assert 1e-7 * linear.moment(theory, 1, pole + 1e-7) == pytest.approx(linear.residue(theory, 1, 1, 1), rel=1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: linear.kernel(PAPER, 0, 2), "a = 0"),
        (lambda: linear.kernel(PAPER, 1, 0.5), "lam = 0.5"),
        (lambda: linear.mode_functions(PAPER, 1, 1.0), "z = 1.0"),
        (lambda: linear.residue(PAPER, 1, 1, 0.5), "n = 0.5"),
        (lambda: linear.moment(PAPER, 1, 0.5, "closed"), "needs u = 0"),
        (lambda: linear.moment(PAPER, 1, 0.5 + 3j), "pole"),
        (lambda: linear.tail(Theory(m2=1.25, rho=1), 1, 1), "pole"),
        (lambda: linear.weight(Theory(m2=1, rho=1, cs=0.5), 1), "cs = 1 only"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
