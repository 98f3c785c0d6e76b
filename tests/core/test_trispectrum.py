"""The trispectrum against tables computed from the Lagrangian, and as a function that users call."""

import csv
import math
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import brentq
from support import DATA, PAPER, close
from trispectrum_sweep import compare, draw_quadrilaterals, lengths

from collider_core import AccuracyError, NormalizationError, NoSignalError, Theory
from collider_core.model.operators import OPERATORS, QUARTIC_OPERATORS
from collider_core.observables.collapsed import collapsed_constant, collapsed_signal
from collider_core.observables.symmetry import symmetry_couplings
from collider_core.observables.trispectrum import tnl, trispectrum, trispectrum_channels

GENERAL = (1, 0.9, 0.8, 0.85, 0.7, 1.2)
EVERYTHING = dict(zip([*OPERATORS, *QUARTIC_OPERATORS], np.random.default_rng(0).normal(size=53).tolist(), strict=True))


def table(name):
    with (DATA / name).open() as file:
        for row in csv.DictReader(file):
            terms = [term.partition("=") for term in row.pop("interaction").split(";")]
            row = {key: float(value) for key, value in row.items()}
            theory = Theory(m2=row.pop("m2"), rho=row.pop("rho"), cs=row.pop("cs"))
            yield theory, {key: float(value or 1) for key, _, value in terms}, list(row.values())


def test_the_table_of_trispectra():
    rows = list(table("trispectra.csv"))
    found = [trispectrum(theory, interaction, *row[:6], normalize=False) for theory, interaction, row in rows]
    assert len(rows) == 61
    assert found == pytest.approx([row[6] for *_, row in rows], rel=1e-8, abs=0)


def test_the_table_of_collapsed_signals():
    rows = list(table("collapsed.csv"))
    assert len(rows) == 30
    for theory, interaction, (amplitude, phase) in rows:
        signal = collapsed_signal(theory, interaction, normalize=False)
        assert signal.amplitude == pytest.approx(amplitude, rel=1e-8, abs=0)
        assert (signal.phase, signal.frequency) == pytest.approx((phase, 2 * theory.mu_eff), abs=1e-8)


def test_all_24_orders_of_the_momenta():
    vectors = np.random.default_rng(1).normal(size=(3, 3))
    rows = np.array([lengths(*order[:3]) for order in permutations([*vectors, -vectors.sum(0)])])
    values = trispectrum(Theory(m2=-1, rho=2, cs=0.8), EVERYTHING, *rows.T)
    assert values == pytest.approx(values[0], rel=1e-9)


def test_a_collapsed_diagonal_in_each_channel():
    # These lengths are exact, so that Σk² − s² − t² is u² = 2⁻⁴⁰ after cancelling by twelve digits.
    small, a, b = 2.0**-20, 1.25, 1 - 2.0**-41
    rest = math.sqrt(4 - a**2)
    as_s, as_t = (trispectrum_channels(PAPER, "gradpi2_sigma", 1, 1, 1, 1, *d) for d in ((small, a), (a, small)))
    assert (as_s.s, as_s.t, as_s.u) == pytest.approx((as_t.t, as_t.s, as_t.u), rel=1e-9)
    assert as_s.u == pytest.approx(trispectrum_channels(PAPER, "gradpi2_sigma", 1, 1, 1, 1, rest, 1).s, rel=1e-9)
    u = math.sqrt(25 * (1 - b) * (1 + b))
    as_u = trispectrum_channels(PAPER, "gradpi2_sigma", 2.5, 2.5, 2.5, 2.5, 3 * b, 4 * b)
    assert as_u.u == pytest.approx(trispectrum_channels(PAPER, "gradpi2_sigma", 2.5, 2.5, 2.5, 2.5, u, 3).s, rel=1e-8)


def test_scale_invariance():
    values = trispectrum(PAPER, EVERYTHING, *np.multiply.outer(GENERAL, [1, 3.7e-200, 1e250]))
    assert values == pytest.approx(values[0], rel=1e-10)


def test_channels_add_up_and_broadcast():
    s, t = np.array([[0.6], [0.7]]), np.array([1.0, 1.1, 1.2])
    parts = trispectrum_channels(PAPER, {"pidot3": 1, "pidot4": 2}, *GENERAL[:4], s, t, normalize=False)
    assert {part.shape for part in parts} == {(2, 3)}
    close(sum(parts), trispectrum(PAPER, {"pidot3": 1, "pidot4": 2}, *GENERAL[:4], s, t, False), 1e-14)
    assert parts.contact[1, 2] == pytest.approx(2 * trispectrum(PAPER, "pidot4", *GENERAL, False), rel=1e-12)
    assert (parts.s == parts.s[:, :1]).all()
    assert (parts.t == parts.t[:1]).all()
    assert type(trispectrum(PAPER, "pidot4", *GENERAL)) is float
    assert trispectrum(PAPER, "pidot3", 1, 1, 1, 1, [], 1).shape == (0,)


@pytest.mark.parametrize("theory", [PAPER, Theory(m2=-5, rho=7), Theory(m2=0.5, rho=0.2)], ids=str)
def test_many_diagonals_at_once_are_the_same_as_few(theory):
    s = np.geomspace(0.02, 1.9, 300)
    many = trispectrum(theory, "gradpi2_sigma", 1, 1, 1, 1, s, 0.5)[7::50]
    assert many == pytest.approx(trispectrum(theory, "gradpi2_sigma", 1, 1, 1, 1, s[7::50], 0.5), rel=1e-8)


def test_normalisation_and_tnl():
    assert trispectrum(PAPER, EVERYTHING, *[2.5] * 6) == pytest.approx(1, rel=1e-12)
    raw = trispectrum(PAPER, "sigma3", *GENERAL, normalize=False)
    assert raw / tnl(PAPER, "sigma3", power=1) == pytest.approx(trispectrum(PAPER, "sigma3", *GENERAL), rel=1e-12)
    assert tnl(PAPER, {"sigma3": 3}) * 2.1e-9 == pytest.approx(9 * tnl(PAPER, "sigma3", 1), rel=1e-12)


def test_no_mixing_and_no_coupling_is_too_small():
    weak = trispectrum(Theory(m2=3, rho=1e-6), "sigma3", *GENERAL)
    assert trispectrum(Theory(m2=3, rho=1e-200), {"sigma3": 1e-200}, *GENERAL) == pytest.approx(weak, rel=1e-9)
    free = Theory(m2=3, rho=0)
    assert tnl(free, "pidot2_sigma") == pytest.approx(tnl(Theory(m2=3, rho=1e-6), "pidot2_sigma"), rel=1e-9)
    assert tnl(free, "sigma3") == 0
    assert collapsed_signal(free, "pidot3", normalize=False).amplitude == 0
    with pytest.raises(NormalizationError, match="at rho = 0"):
        trispectrum(free, "sigma3", *GENERAL)
    with pytest.raises(NormalizationError, match="every coupling is zero"):
        collapsed_signal(PAPER, {"sigma3": 0})


def test_the_trispectrum_that_symmetry_fixes():
    assert trispectrum_channels(PAPER, "symmetry", *GENERAL).contact == 0
    slow = Theory(m2=2, rho=2.5, cs=0.5)
    contact = 0.75 * (2 * math.pi) ** 2 * 1e-8 * slow.cs**3 / slow.amplification / 8
    terms = symmetry_couplings(slow, 1e-8) | {"pidot4": -contact, "pidot2_gradpi2": 2 * contact, "gradpi4": -contact}
    assert tnl(slow, "symmetry") == pytest.approx(tnl(slow, terms, 1e-8), rel=1e-10)  # at any power


@pytest.mark.parametrize(
    ("theory", "interaction"),
    [(PAPER, EVERYTHING), (Theory(m2=2.5, rho=0), "pidot2_sigmadot"), (Theory(m2=-2, rho=3, cs=0.4), "symmetry")],
)
def test_the_collapsed_limit(theory, interaction):
    s, signal = np.geomspace(1e-12, 1e-11, 5), collapsed_signal(theory, interaction)
    expected = signal.asymptote(s, collapsed_constant(theory, interaction, 1.3))
    assert trispectrum(theory, interaction, 1, 1, 1, 1, s, 1.3) == pytest.approx(
        expected, abs=1e-6
    )  # the rest is O(√s)
    assert signal.amplitude > 1e-4


def test_a_light_field_grows_in_the_collapsed_limit():
    light = Theory(m2=0.5, rho=0.7)
    nearer, near = trispectrum(light, "sigma3", 1, 1, 1, 1, [1e-11, 1e-10], 1)
    assert math.log10(nearer / near) == pytest.approx(2 * light.nu_eff, abs=1e-4)
    for function, arguments in ((collapsed_signal, ()), (collapsed_constant, (1,))):
        with pytest.raises(NoSignalError, match="light field"):
            function(light, "sigma3", *arguments)


@pytest.mark.parametrize(
    ("theory", "interaction"),
    [
        (Theory(m2=100, rho=0), "pidot2_sigma"),
        (Theory(m2=100, rho=4.8), "sigmadot3"),
        (Theory(m2=-5, rho=12, cs=0.3), "gradsigma2_sigmadot"),
        (Theory(m2=-5, rho=math.sqrt(5.5)), EVERYTHING),
        (Theory(m2=2, rho=1e-7), EVERYTHING),
    ],
)
def test_the_hardest_corners_are_served_and_agree_with_a_third_lattice(theory, interaction):
    points = draw_quadrilaterals(np.random.default_rng(3), 1e-6).at([2, 4, 5, 6])
    for what, difference, _, accepted in compare(theory, interaction, points):
        assert accepted, what
        assert difference < 1e-7, what


def test_a_soft_pair_that_is_collapsed_too_is_served():
    a, b, c = np.array([[1, 0.2, 0], [-0.3, 0.9, 0.2], [0.1, -0.4, 0.8]])
    theory, momenta = Theory(m2=100, rho=12, cs=0.3), lengths(1e-3 * a, 1e-6 * b - 1e-3 * a, c)
    rescaled = trispectrum(theory, "sigmadot2_sigma", *np.multiply.outer(momenta, [1, 3]))
    assert rescaled[0] == pytest.approx(rescaled[1], rel=1e-6)


def test_a_zero_is_served_but_not_divided_by():
    def regular(m2):
        return tnl(Theory(m2=m2, rho=1), {"pidot4": 1, "sigma4": -0.3}, 1)

    theory = Theory(m2=brentq(regular, 0.5, 6, xtol=1e-14), rho=1)
    assert abs(regular(theory.m2)) < 1e-12
    with pytest.raises(NormalizationError, match="cancel"):
        trispectrum(theory, {"pidot4": 1, "sigma4": -0.3}, *GENERAL)
    with pytest.raises(AccuracyError, match="normalize=False"):
        trispectrum(Theory(m2=theory.m2 + 5e-9, rho=1), {"pidot4": 1, "sigma4": -0.3}, *GENERAL)


def test_what_cannot_be_had_is_refused():
    with pytest.raises(AccuracyError, match="estimated error"):
        trispectrum(Theory(m2=400, rho=0), "pidot2_sigma", *lengths(*np.diag([2e-12, 3e-12, 1])), normalize=False)


def test_a_first_pair_of_lattices_that_agrees_by_chance_is_caught():
    """Here rounding is 1e-5 of T. On some machines the first two lattices share it, to within 3e-8."""
    sides = 2.0692596527590397e-12, 6.341241188675775e-12, 0.5544233195777056, 0.5544233195735876
    diagonals = 5.234470579627762e-12, 0.5544233195729114
    with pytest.raises(AccuracyError, match="estimated error"):
        trispectrum(Theory(m2=1700, rho=0), {"pidot_gradpi2": -1.1893092219124421}, *sides, *diagonals, normalize=False)
