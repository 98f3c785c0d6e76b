"""Exact statements about the trispectrum, which hold at any mixing."""

import math
from itertools import permutations

import numpy as np
import pytest
from trispectrum_sweep import lengths

from collider_core import Theory, shape
from collider_core.methods.lattice.four.contour import ContourLegs
from collider_core.methods.lattice.four.couplings import Vertices, packed, vertices
from collider_core.methods.lattice.four.evaluate import PREFACTOR, parts_on
from collider_core.methods.lattice.four.lattices import Design, lattice, lattices
from collider_core.methods.lattice.grid import grid_for
from collider_core.methods.lattice.legs import FIELDS
from collider_core.model.operators import OPERATORS, QUARTIC_OPERATORS
from collider_core.model.quadrilaterals import quadrilaterals
from collider_core.observables.collapsed import collapsed_signal
from collider_core.observables.trispectrum import tnl, trispectrum, trispectrum_channels

A, B, C = np.random.default_rng(2).normal(size=(3, 3))
# General, with one soft leg, collapsed, and with two soft legs. For a light field the operators of a redefinition
# cancel within a channel by s^(−2ν), so rounding would outweigh the parts at a much shorter diagonal.
POINTS = np.array(
    [lengths(A, B, C), lengths(A, B, 1e-5 * C), lengths(A, 1e-3 * B - A, C), lengths(A / 300, B / 300, C)]
).T
THEORIES = [
    Theory(m2=1.25, mu_eff=3),
    Theory(m2=0.3, rho=0.5, cs=0.3),
    Theory(m2=1, rho=1),  # ν_eff = 1/2
    Theory(m2=-1.75, rho=2),  # ν_eff = 0
    Theory(m2=0.01, rho=0.01),
    Theory(m2=-300, rho=20, cs=0.7),
]


def shifted_pi(theory):
    """The terms of π → π + σ²."""
    cs2 = theory.cs**2
    cubic = {"pidot_sigmadot_sigma": -2, "gradpi_gradsigma_sigma": 2 * cs2, "sigmadot_sigma2": -2 * theory.rho}
    return cubic | {"sigmadot2_sigma2": -2, "gradsigma2_sigma2": 2 * cs2}


def shifted_sigma(theory):
    """The terms of σ → σ + σ²."""
    cubic = {"sigmadot2_sigma": -2, "gradsigma2_sigma": 2, "sigma3": theory.m2, "pidot_sigma2": -2 * theory.rho}
    return cubic | {"sigmadot2_sigma2": -2, "gradsigma2_sigma2": 2, "sigma4": theory.m2 / 2}


@pytest.mark.parametrize("redefinition", [shifted_pi, shifted_sigma])
@pytest.mark.parametrize("theory", THEORIES, ids=str)
def test_a_field_redefinition_changes_nothing(theory, redefinition):
    points = POINTS if theory.m2 > -100 and theory.m_eff2 > 0.5 else POINTS[:, :1]
    parts = np.array(trispectrum_channels(theory, redefinition(theory), *points, normalize=False))
    assert (abs(parts.sum(0)) < 1e-7 * abs(parts).sum(0)).all()


def test_a_total_derivative_is_exchanged_with_nothing():
    theory, derivative = Theory(m2=2, rho=2, cs=0.6), {"sigmadot_sigma2": 1, "sigma3": 1}
    others = dict(zip(OPERATORS, np.random.default_rng(3).normal(size=19).tolist(), strict=True))
    both = {key: value + derivative.get(key, 0) for key, value in others.items()}
    assert tnl(theory, both) == pytest.approx(tnl(theory, others), rel=1e-9)
    assert abs(tnl(theory, derivative)) < 1e-9 * abs(tnl(theory, "sigma3"))
    assert collapsed_signal(theory, derivative, normalize=False).amplitude == 0
    assert collapsed_signal(theory, shifted_pi(theory), normalize=False).amplitude == 0


def test_the_values_without_mixing():
    assert 4 * math.pi**2 * tnl(Theory(m2=1, rho=0), "pidot3", 1) == pytest.approx(-0.0663870417, abs=1e-10)
    assert 4 * math.pi**2 * tnl(Theory(m2=1, rho=0), "pidot4", 1) == pytest.approx(-9 / 128, abs=1e-10)


@pytest.mark.parametrize("key", OPERATORS)
def test_exchange_with_a_mass_term_is_the_bispectrums_derivative(key):
    # ½σ² is the vertex ½πσ² with a π so soft that it is the constant g₀.
    m2, rho, cs, sides, soft = 3.0, 1.5, 0.7, (1.0, 0.8, 0.6), 1e-12
    pi, sigma = FIELDS.index("pi"), FIELDS.index("sigma")
    mass = np.zeros((4, 4, 4, 4))
    mass[0, sigma, sigma, pi] = mass[0, sigma, pi, sigma] = rho
    own, point = vertices({key: 1.0}, rho), quadrilaterals(*sides, soft, sides[2], sides[0])[0]
    # A bare π ends with a slower power than any operator, so the lattice reaches to later times.
    grid = lattice(grid_for(Theory(m2=m2, rho=rho, cs=cs)), Design(1.0, 0.45, 1.0, 24.0, 1e-21))
    cubic = np.zeros_like(mass)
    cubic[(slice(len(own.cubic.terms)), slice(None), *np.transpose(own.cubic.modes))] = own.cubic.terms
    cubic *= math.exp(own.log_scale / 2)
    plus, minus = (
        parts_on((grid, grid), Vertices(packed(cubic + sign * mass), None, 0), point).values.sum() for sign in (1, -1)
    )

    def g0(m2):
        return Theory(m2=m2, rho=rho, cs=cs).amplification / (2 * cs**3)

    def correlator(m2):
        value = shape(Theory(m2=m2, rho=rho, cs=cs), key, *sides, normalize=False)
        return -value * 4 * math.sqrt(2) * math.pi * g0(m2) ** 1.5 * math.prod(sides)

    slope = np.dot([1, -8, 8, -1], [correlator(m2 + 0.01 * n) for n in (-2, -1, 1, 2)]) / 0.12
    exchange = (plus - minus) / 2 * (math.prod(sides) * soft) ** 0.75 * g0(m2) / PREFACTOR
    assert exchange == pytest.approx(slope, rel=1e-8)


def test_every_contact_term_against_a_plain_sum_over_the_24_assignments():
    theory, vectors = Theory(m2=1, rho=2, cs=0.8), np.array([A, B, C, -A - B - C])
    vectors /= np.linalg.norm(vectors, axis=1).max()
    sizes = np.linalg.norm(vectors, axis=1)
    legs = ContourLegs(next(lattices(grid_for(theory)))[0], 0.1)
    modes = [dict(zip(FIELDS, legs.on_nodes(k / sizes.max()), strict=True)) for k in sizes]
    for key, operator in QUARTIC_OPERATORS.items():
        vertex = 0
        for order in permutations(range(4)):
            term = math.prod(modes[n][leg.mode] for n, leg in zip(order, operator.fields, strict=True))
            gradients = [vectors[n] for n, leg in zip(order, operator.fields, strict=True) if leg.gradient]
            for first, second in zip(gradients[::2], gradients[1::2], strict=True):
                term = term * -(first @ second) * legs.contour.eta2
            vertex += term * theory.rho**operator.rho_power
        expected = 2 * (legs.contour.weights @ vertex).imag * PREFACTOR / sizes.prod() ** 0.75
        assert trispectrum(theory, key, *lengths(*vectors[:3]), False) == pytest.approx(expected, rel=1e-9), key
