"""Several fields: independent values, exact identities, and the corners in which rounding would show."""

import cmath
import csv
from dataclasses import replace

import numpy as np
import pytest
from spectrum_exponents import PATHS, exponents
from support import DATA, close

from collider_core import (
    OPERATORS,
    AccuracyError,
    Field,
    NormalizationError,
    Spectrum,
    Theory,
    collider_signal,
    collider_signals,
    compare_methods,
    fnl,
    shape,
    symmetry_couplings,
)

SEEDS = range(4)
# Equilateral, scalene, folded and squeezed, at k₁ = 1.
K2, K3 = np.array([(1, 1), (0.8, 0.45), (0.6, 0.4), (0.99, 0.02), (1, 0.02)]).T


def spectrum_of(*fields, cs=1):
    return Spectrum([Field(*field) for field in fields], cs)


def rows(name):
    with (DATA / name).open() as file:
        for row in csv.DictReader(file):
            fields = (map(float, field.split(":")) for field in row.pop("fields").split(";"))
            key, numbers = row.pop("interaction"), {column: float(value) for column, value in row.items()}
            yield spectrum_of(*fields, cs=numbers["cs"]), key, numbers


def drawn(seed, count):
    """A stable spectrum. Odd seeds have a light field."""
    rng = np.random.default_rng(seed)
    masses = rng.uniform(0.3, 2 if seed % 2 else 30, count)
    fields = zip(masses, rng.uniform(-4, 4, count), rng.uniform(0.4, 1, count), strict=True)
    return spectrum_of(*fields, cs=rng.uniform(0.4, 1))


def raw(theory, interaction):
    return shape(theory, interaction, 1, K2, K3, normalize=False)


def waves(theory, interaction):
    """A e^{iφ} of each frequency, not normalised."""
    return np.array([cmath.rect(one.amplitude, one.phase) for one in collider_signals(theory, interaction, False)])


def test_shapes_match_the_independent_values():
    table = list(rows("spectra.csv"))
    assert len(table) == 40
    for spectrum, key, row in table:
        found = shape(spectrum, key, row["k1"], row["k2"], row["k3"], normalize=False)
        assert found == pytest.approx(row["shape"], rel=1e-9, abs=0)
        assert spectrum.amplification == pytest.approx(row["amplification"], rel=1e-10)


def test_signals_match_the_independent_values():
    expected = {}
    for spectrum, key, row in rows("spectra_signals.csv"):
        expected.setdefault((spectrum, key), []).append((row["frequency"], cmath.rect(row["amplitude"], row["phase"])))
    assert len(expected) == 20
    for (spectrum, key), signals in expected.items():
        frequencies, amplitudes = zip(*signals, strict=True)
        assert spectrum.frequencies == pytest.approx(frequencies, rel=1e-10)
        assert tuple(one.frequency for one in collider_signals(spectrum, key)) == spectrum.frequencies
        np.testing.assert_allclose(waves(spectrum, key), amplitudes, rtol=1e-9)


@pytest.mark.parametrize("theory", [Theory(m2=1.25, rho=3), Theory(m2=-3, rho=2, cs=0.4)], ids=str)
def test_one_field_is_a_theory(theory):
    spectrum = spectrum_of((theory.m2, theory.rho), cs=theory.cs)
    assert spectrum.operators is OPERATORS
    for key in ("pidot3", "gradpi_gradsigma_sigmadot", "symmetry"):
        np.testing.assert_allclose(raw(spectrum, key), raw(theory, key), rtol=1e-11)
        np.testing.assert_allclose(waves(spectrum, key), waves(theory, key), rtol=1e-11)
    assert collider_signals(theory, "pidot3") == ((collider_signal(theory, "pidot3"),) if theory.mu_eff else ())


# A gap keeps the fields apart on the lattice, which would otherwise take them as one.
@pytest.mark.parametrize("gap", [0, 1e-12])
@pytest.mark.parametrize("seed", SEEDS)
def test_fields_of_one_mass_and_speed_are_one_field(seed, gap):
    given = drawn(seed, 4)
    first, rho = given.fields[0], np.array([field.rho for field in given.fields])
    several = spectrum_of(*((first.m2 + n * gap, one, first.c) for n, one in enumerate(rho)), cs=given.cs)
    one = spectrum_of((first.m2, np.linalg.norm(rho), first.c), cs=given.cs)
    sigma, chi, phi, psi = rho / np.linalg.norm(rho)
    for key, same, factor in (
        ("pidot3", "pidot3", 1),
        ("pidot2_chi", "pidot2_sigma", 2 * chi),  # the paper's key has a factor ½
        ("sigma_phi_psi", "sigma3", sigma * phi * psi),
        ("gradsigma_chidot_gradpsi", "gradsigma2_sigmadot", sigma * chi * psi),
    ):
        close(raw(several, key), factor * raw(one, same), 1e-9)
        close(waves(several, key)[-1], factor * waves(one, same)[-1], 1e-9)
    assert several.amplification == pytest.approx(one.amplification, rel=1e-10)


@pytest.mark.parametrize("rho", [0, 1e-200, 1e-9])
@pytest.mark.parametrize("seed", SEEDS[:2])
def test_a_field_that_does_not_mix_changes_nothing(seed, rho):
    two = drawn(seed, 2)
    three = replace(two, fields=[two.fields[0], Field(7, rho, 0.3), two.fields[1]])
    close(raw(three, "pidot_sigma_phi"), raw(two, "pidot_sigma_chi"), 1e-9)
    assert three.amplification == pytest.approx(two.amplification, rel=1e-10)
    own = np.abs(np.subtract(three.frequencies, 4.75**0.5)).argmin()
    np.testing.assert_allclose(np.delete(waves(three, "pidot3"), own), waves(two, "pidot3"), rtol=1e-8)
    assert abs(waves(three, "pidot3")[own]) <= rho**2
    assert np.abs(raw(three, "pidot2_chi")).max() <= 100 * rho
    if rho:  # its own shapes keep their digits, however weakly it mixes
        stronger = replace(two, fields=[two.fields[0], Field(7, 1e-6, 0.3), two.fields[1]])
        close(shape(three, "chi3", 1, K2, K3), shape(stronger, "chi3", 1, K2, K3), 1e-9)
    else:
        with pytest.raises(NormalizationError, match="does not mix"):
            shape(three, "pidot2_chi", 1, 1, 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_scaling_every_speed(seed):
    given, factor = drawn(seed, 2), 0.6
    slower = Spectrum([replace(field, c=factor * field.c) for field in given.fields], factor * given.cs)
    for key, power in (("pidot_sigma_chi", 1.5), ("gradpi_sigma_gradchi", 3.5)):
        close(raw(slower, key), raw(given, key) / factor**power, 1e-9)
        np.testing.assert_allclose(waves(slower, key), waves(given, key) / factor**power, rtol=1e-8)
    assert slower.amplification == pytest.approx(given.amplification, rel=1e-10)


def test_a_field_as_slow_as_pi_is_the_papers_theory_rescaled():
    spectrum, theory = spectrum_of((1.25, 3, 0.5), cs=0.5), Theory(m2=1.25, rho=3)
    expected = shape(theory, "gradpi2_sigma", 1, K2, K3, normalize=False, method="series")
    close(raw(spectrum, "gradpi2_sigma"), expected / 0.5**3.5, 1e-9)


def assert_cancels(spectrum, couplings):
    """Term by term, since a sum that cancels is rounded to zero."""
    terms = np.array([coupling * raw(spectrum, key) for key, coupling in couplings.items()])
    assert (np.abs(terms.sum(0)) <= 1e-9 * np.abs(terms).max(0)).all()
    assert not raw(spectrum, couplings).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_redefinition_of_pi_has_no_bispectrum(seed):
    """π → π + σχ."""
    spectrum = drawn(seed, 2)
    (first, second), cs2 = (field.rho for field in spectrum.fields), spectrum.cs**2
    couplings = {"pidot_sigmadot_chi": 1, "pidot_sigma_chidot": 1}
    couplings |= {"gradpi_gradsigma_chi": -cs2, "gradpi_sigma_gradchi": -cs2}
    couplings |= {"sigmadot_sigma_chi": first, "sigma2_chidot": first}
    couplings |= {"sigmadot_chi2": second, "sigma_chidot_chi": second}
    assert_cancels(spectrum, couplings)


@pytest.mark.parametrize(
    "spectrum",
    [
        drawn(0, 3),
        spectrum_of((0.002, 0.03), (0.05, 0.1, 0.5), (0.3, 0.2)),  # every mode outlasts the lattice
        spectrum_of((0, 0.3), (0.09, 1e-7), (4, 1e-3)),  # the second is in resonance with the first
    ],
    ids=["drawn", "very light", "resonant"],
)
def test_a_total_derivative_has_no_bispectrum(spectrum):
    """d(a³σχφ)/dt."""
    assert_cancels(spectrum, {"sigma_chi_phi": 3, "sigmadot_chi_phi": 1, "sigma_chidot_phi": 1, "sigma_chi_phidot": 1})


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_the_order_of_the_fields_and_the_sign_of_rho_are_names(seed):
    given = drawn(seed, 3)
    sigma, chi, phi = given.fields
    renamed = replace(given, fields=[phi, replace(sigma, rho=-sigma.rho), chi])
    close(raw(renamed, "sigmadot_chi_phi"), -raw(given, "sigma_chi_phidot"), 1e-9)


def test_symmetry_fixes_the_couplings_of_every_field():
    several, one = spectrum_of((1.25, 3), (1.25, -4), cs=0.5), Theory(m2=1.25, rho=5, cs=0.5)
    assert fnl(several, "symmetry") == pytest.approx(fnl(one, "symmetry"), rel=1e-10)
    assert symmetry_couplings(several)["gradpi2_chi"] == pytest.approx(-0.4 * symmetry_couplings(one)["gradpi2_sigma"])


@pytest.mark.parametrize(
    "spectrum",
    [spectrum_of((1.25, 5), (16, 1)), spectrum_of((4, 1, 0.5), (4, 1, 0.7), (4, 2), (4, 0))],
    ids=["beats", "one frequency thrice"],
)
def test_the_signals_add_up_to_the_squeezed_limit(spectrum):
    """What they leave is the background, which goes as κ."""
    kappa = np.geomspace(1e-10, 1e-9, 9)
    signals = collider_signals(spectrum, "sigma3")
    assert len(signals) == len(spectrum.fields)
    oscillation = sum(one.asymptote(kappa) for one in signals)
    whole = shape(spectrum, "sigma3", 1, 1, kappa)
    close(oscillation + kappa * np.mean((whole - oscillation) / kappa), whole, 1e-7)


def test_a_combination_that_does_not_mix_is_silent():
    silent, loud = collider_signals(spectrum_of((4, 3), (4, 4)), "sigma3")
    assert (silent.amplitude, silent.phase, silent.frequency) == (0, 0, 1.75**0.5)
    assert loud.amplitude == pytest.approx(collider_signal(Theory(m2=4, rho=5), "sigma3").amplitude, rel=1e-11)
    assert not raw(spectrum_of((4, 3), (4, 4)), {"pidot2_sigma": 2 * 0.8, "pidot2_chi": -0.6}).any()


def test_an_eigenvalue_of_nine_quarters_does_not_oscillate():
    assert spectrum_of((2.25, 1.1), (2.25, 0.7, 0.5)).frequencies == pytest.approx([1.7**0.5])
    assert collider_signals(spectrum_of((1, 0.5), (0.5, 0.3)), "pidot3") == ()


@pytest.mark.parametrize(
    ("spectrum", "key"),
    [
        (spectrum_of((1.1, 10, 0.6), (1.1, 12), cs=0.8), "pidot3"),  # π̇ holds none of the light mode
        (spectrum_of((0.6, 6), (0.6, 0.3, 0.7), (0.6, 1, 0.5), (30, 1)), "pidot3"),  # or of two
        (spectrum_of((100, 8), (164, 3e-6)), "sigma_chidot2"),  # a weak field in resonance
        (spectrum_of((0.3, 12), (144.3, 0.02)), "pidot_chi2"),  # both waves lie below the rounding error
        (spectrum_of((7.3, -0.5, 0.2), (22, -0.9, 0.2)), "gradchi2_chidot"),  # it needs a steeper ray
        (spectrum_of((-5, 12, 0.2), (100, 12)), "pidot2_sigma"),  # a long instability
        (spectrum_of((0, 0.15), (0.021, 0.01)), "chi3"),  # the modes cancel in χ's commutator
        (spectrum_of((73.3, -12), (73.3, -9.9, 0.9)), "gradpi2_sigmadot"),  # a steeper ray magnifies the noise
    ],
    ids=["equal light masses", "three of them", "resonant", "faint", "slow", "tachyonic", "very light", "heavy"],
)
def test_hard_corners_are_served_and_agree_on_two_lattices(spectrum, key):
    comparison = compare_methods(spectrum, key)
    assert max(comparison.difference, comparison.estimate) < 1e-8
    # A table that stops at κ = 1e-4 may take a quicker way.
    kappa = np.geomspace(1e-4, 2e-4, 7)
    close(shape(spectrum, key, 1, 1, kappa), shape(spectrum, key, 1, 1, [*kappa, 1e-12])[:-1], 1e-8)


def test_a_sum_that_nearly_cancels_is_served():
    """Each term's rounding is harmless alone, but not beside what they leave."""
    spectrum, kappa = spectrum_of((1.25, 7), (16, 1)), np.geomspace(1e-3, 1, 9)
    derivative = {"sigmadot_sigma2": 1, "sigma3": 1}  # which has no bispectrum
    found = shape(spectrum, derivative | {"sigma3": 1.001}, 1, 1, kappa)
    np.testing.assert_allclose(found, shape(spectrum, "sigma3", 1, 1, kappa), rtol=1e-8)


def test_a_heavy_field_with_m2_of_two_keeps_its_digits_when_squeezed():
    """There the x² of π̇ cancels, and its rounding error would outlast the rest."""
    assert compare_methods(Theory(m2=2, rho=22.3, cs=0.9), "pidot3").difference < 1e-8


def test_what_the_lattice_cannot_reach_is_refused():
    with pytest.raises(AccuracyError, match="cancellations"):
        fnl(spectrum_of((0, 0.0116), (1.6e-4, 5e-5)), "pidot_chi2")
    with pytest.raises(AccuracyError, match="only for a Theory"):
        shape(spectrum_of((2, 1e-7), (9, 1e-7)), "pidot2_sigma", 1, 1, 1e-12)
    with pytest.raises(AccuracyError, match="raise its m2 or its speed"):
        fnl(spectrum_of((-100, 12, 0.05)), "pidot3")


def test_the_exponent_is_halved_for_each_frequency_below_the_mixing():
    assert exponents(PATHS["t | t²/4, t/2, 1"], "pidot3") == pytest.approx([0.5, 0.5], abs=0.02)
    assert exponents(PATHS["5 | t², 1, 1"], "pidot3") == [None, pytest.approx(1, abs=0.02)]
