"""Which momenta form a quadrilateral, and what is said of those that do not."""

import math
import re

import numpy as np
import pytest
from support import PAPER
from trispectrum_sweep import lengths

from collider_core.model.quadrilaterals import quadrilaterals, with_neighbours
from collider_core.observables.collapsed import collapsed_constant, collapsed_signal
from collider_core.observables.trispectrum import tnl, trispectrum


@pytest.mark.parametrize(
    ("momenta", "message"),
    [
        ((5, 1, 1, 1, 4, 4), "longest side exceeds the sum of the other three"),
        ((1, 1, 2, 2, 2.5, 2), "s > k1 + k2"),
        ((2, 2, 1, 1, 2.5, 2), "s > k3 + k4"),
        ((1, 0.5, 1, 1, 0.4, 1), "s < |k1 − k2|"),
        ((1, 1, 1, 0.5, 0.4, 1), "s < |k3 − k4|"),
        ((1, 1, 1, 1, 1, 2.1), "t > k1 + k4"),
        ((1, 0.5, 1, 1, 1, 0.4), "t < |k2 − k3|"),
        ((1, 1, 1, 1, 1.5, 1.5), "Gram determinant of its momenta is negative, since t is too long"),
        ((1, 1, 1, 1, 1.2, 1.6 + 1e-7), "t is too long"),
        ((1, 0.5, 0.6, 1, 1, 0.101), "t is too short"),
        ((1, 1, 1, 1e-13, 1, 1), "every side must be at least 1e-12"),
        ((1, 1, 1, 1, 1e-13, 1), "the diagonals s and t must be at least 1e-12"),
        ((1, 1, 1, 1, math.sqrt(2), math.sqrt(2)), "the third diagonal"),
        (lengths(*np.diag([1e-10, 1, 1e-10])), "reorder the momenta"),
        ((1, 1, 1, 1, [1, 3], 1), "(k1, k2, k3, k4, s, t) = (1.0, 1.0, 1.0, 1.0, 3.0, 1.0) is not a quadrilateral"),
        ((1, 1, 1, 1, 1e300, 1e-300), "s > k1 + k2"),
        ((1, 1, 1, -1, 1, 1), "k4 = -1.0 is not allowed"),
        ((1, 1, 1, 1, math.nan, 1), "s = nan is not allowed"),
        ((1, 1, 1, 1, 1, "1"), "t = '1' is not allowed"),
        ((1, 1, 1, 1, np.ma.array([1.0, 1.1], mask=[False, True]), 1), "s has masked entries"),
        ((1, 1, 1, 1, [1, 1], [1, 1, 1]), "do not broadcast"),
    ],
)
def test_bad_momenta_are_named(momenta, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        trispectrum(PAPER, "pidot3", *momenta)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tnl(PAPER, "pidot5"), "is unknown"),
        (lambda: tnl(PAPER, "pidot3", power=0), "power = 0"),
        (lambda: tnl("paper", "pidot3"), "must be a Theory"),
        (lambda: trispectrum(PAPER, {}, *[1] * 6), "is empty"),
        (lambda: collapsed_signal(PAPER, "pidot3", normalize="no"), "True or False"),
        (lambda: collapsed_constant(PAPER, "pidot3", 2.5), "t = 2.5 is not allowed"),
    ],
)
def test_other_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("scales", [(1, 1, 1), (1, 1, 1e-6), (1e-9, 1, 1), (1e-6, 1e-6, 1), (1e-6, 1, 1e-6)])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_real_momenta_are_always_accepted(scales, dimensions):
    vectors = np.random.default_rng(4).uniform(0.5, 1, (300, 3, 3)) * np.random.default_rng(5).choice(
        [-1, 1], (300, 3, 3)
    )
    vectors = vectors[..., :dimensions] * np.array(scales)[:, None]
    rows = [lengths(*three) for three in vectors] + [
        lengths(a, 1e-6 * b - a, c) for a, b, c in vectors if scales[0] == 1
    ]
    points, _ = quadrilaterals(*np.array(rows).T, exchange=False)
    u = np.linalg.norm(vectors[:, 0] + vectors[:, 2], axis=1)
    assert points.diagonals[2, :300] / points.sides[0, :300] * np.array(rows)[:300, 0] == pytest.approx(u, abs=1e-7)


def test_a_planar_quadrilateral_may_miss_by_its_printed_digits():
    exact = lengths(*np.array([[1, 0.1], [-0.3, 0.9], [-0.9, -0.2]]))
    printed = [trispectrum(PAPER, "gradpi2_sigma", *exact[:5], exact[5] + miss) for miss in (-4e-10, 0, 4e-10)]
    assert printed == pytest.approx([printed[1]] * 3, rel=1e-7)
    assert printed[0] + printed[2] == pytest.approx(2 * printed[1], rel=1e-10)


def test_a_contact_term_needs_no_diagonal():
    square, nearly = trispectrum(PAPER, "gradpi4", 1, 1, 1, 1, math.sqrt(2), [math.sqrt(2), math.sqrt(2) - 1e-9])
    assert square == pytest.approx(nearly, rel=1e-8)
    assert trispectrum(PAPER, "pidot4", 1, 1, 1, 1, 1e-300, np.array(1.0)) == pytest.approx(1)


def test_neighbours_are_quadrilaterals_of_the_same_kind():
    point, _ = quadrilaterals(*lengths(*np.array([[1, 0.2, 0], [-1, -0.2, 1e-9], [0.3, 0.7, 0.1]])))
    around = with_neighbours(point)
    quadrilaterals(*around.sides, *around.diagonals[:2])
    ratios = np.concatenate([around.sides / point.sides, around.diagonals / point.diagonals])
    assert 0.8 < ratios.min() < 0.85 < 1.2 < ratios.max() < 1.25
