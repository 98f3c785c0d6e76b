"""What a Spectrum is made of, the names of its operators, and what refuses it."""

import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from support import PAPER

from collider_core import (
    OPERATORS,
    Field,
    PerturbativityWarning,
    Spectrum,
    collapsed_signal,
    collider_signal,
    fnl,
    linear,
    perturbativity,
    series,
    shape,
    split_shape,
    suppression,
    tnl,
    trispectrum,
)

PAIR = Spectrum([Field(m2=1.25, rho=5), Field(m2=16, rho=1)])


def test_a_spectrum_is_a_value():
    again = Spectrum((Field(np.float64(1.25), 5), Field(16, 1, c=1)), cs=1)
    assert {PAIR, again, pickle.loads(pickle.dumps(PAIR)), eval(repr(PAIR))} == {PAIR}
    assert replace(PAIR, cs=0.5) == Spectrum(PAIR.fields, 0.5)
    assert replace(PAIR, cs=0.5) != PAIR
    with pytest.raises(FrozenInstanceError):
        PAIR.cs = 0.5
    assert PAIR.eigenvalues == pytest.approx(np.linalg.eigvalsh([[26.25, 5], [5, 17]]), rel=1e-14)
    assert Spectrum([Field(4, 0), Field(9, 0, 0.5)], cs=0.3).amplification == 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Field(m2="heavy", rho=1), "m2 = 'heavy'"),
        (lambda: Field(1, rho=-41), "rho = -41.0 .* from -40 to 40"),
        (lambda: Field(1, 1, c=0), "^c = 0.0 .* from 0.05 to 1"),
        (lambda: Field(1, 1, c=np.nan), "^c = nan"),
        (lambda: Spectrum([]), "holds 0 fields"),
        (lambda: Spectrum([Field(4, 1)] * 5), "holds 5 fields, but it must hold from 1 to 4"),
        (lambda: Spectrum(Field(4, 1)), "list of Field"),
        (lambda: Spectrum([(4, 1)]), "list of Field"),
        (lambda: Spectrum({Field(4, 1), Field(5, 1)}), "list of Field"),  # a set has no order, and so no names
        (lambda: Spectrum([PAPER]), "list of Field"),
        (lambda: Spectrum([Field(4, 1)], cs=2), "cs = 2"),
        (
            lambda: Spectrum([Field(4, 1), Field(-3, 1)]),
            r"is unstable: .* -2.14\d*,.* of chi \(m2 = -3.0, rho = 1.0\)$",
        ),
        (lambda: Spectrum([Field(-1, 9), Field(-1, 9, 0.5)]), "is unstable: .* -1,.* sigma .* chi "),
        (lambda: Spectrum([Field(0, 1), Field(0, 2, 0.5)]), "is unstable: its lowest eigenvalue is 0,"),
        (lambda: Spectrum([Field(4, 1), Field(1e-5, 0)]), "too nearly unstable.* chi "),
        (lambda: Spectrum([Field(4, 30), Field(9, 30)]), "at most 1700"),
    ],
)
def test_bad_spectra_are_refused_with_the_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_every_cubic_operator_has_one_key():
    counts = [len(Spectrum([Field(4 + n, 1) for n in range(count)]).operators) for count in (1, 2, 3, 4)]
    assert counts == [19, 65, 154, 300]
    assert list(PAIR.operators)[:19] == list(OPERATORS)
    assert [key for key, entry in PAIR.operators.items() if entry.coefficient != 1] == [
        "pidot_sigma2",
        "pidot2_sigma",
        "gradpi2_sigma",
    ]
    entry = PAIR.operators["gradsigma_sigma_gradchi"]
    assert (entry.label, entry.latex) == ("(∂σ·∂χ)σ", r"(\partial\sigma\cdot\partial\chi)\sigma")
    own = replace(OPERATORS["sigma3"], legs=("chi", "pidot", "sigma"), factor=6)
    assert fnl(PAIR, own) == pytest.approx(3 * fnl(PAIR, "pidot_sigma_chi"))


@pytest.mark.parametrize(
    ("theory", "key", "message"),
    [
        (PAIR, "pidot2_phi", "missing field .* phi is field 3 .* only sigma, chi$"),
        (PAIR, {"pidot3": 1, "sigma_chi_psi": 0}, "missing field .* psi is field 4"),
        (PAPER, "pidot2_chi", "missing field .* chi is field 2 .* only sigma$"),
        (PAIR, "chi_sigma_pidot", "write it 'pidot_sigma_chi'"),
        (PAIR, "gradchi_chi2", "none or two are gradients"),
        (PAIR, "chi4", "three legs"),
    ],
)
def test_bad_operators_are_refused_with_the_cause(theory, key, message):
    with pytest.raises(ValueError, match=message):
        shape(theory, key, 1, 1, 1)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: shape(PAIR, "pidot3", 1, 1, 1, method="series"), "the paper's series"),
        (lambda: fnl(PAIR, "pidot3", digits=20), "the paper's series"),
        (lambda: split_shape(PAIR, "pidot3", 1, 1, 1), "split_shape"),
        (lambda: linear.kernel(PAIR, 1, 2), "the paper's analytic solution"),
        (lambda: linear.weight(PAIR, 1), "the paper's analytic solution"),
        (lambda: series.soft_leg(PAIR, 1, 2, 2), "the paper's analytic solution"),
        (lambda: trispectrum(PAIR, "pidot3", 1, 1, 1, 1, 1, 1), "the four-point function"),
        (lambda: tnl(PAIR, "pidot2_chi"), "the four-point function"),
        (lambda: collapsed_signal(PAIR, "pidot3"), "the four-point function"),
        (lambda: suppression(PAIR, "pidot3"), "suppression"),
        (lambda: collider_signal(PAIR, "pidot3"), "collider_signal"),
    ],
)
def test_what_cannot_serve_a_spectrum_refuses_by_name(call, name):
    with pytest.raises(ValueError, match=f"^{name}.* cannot take a Spectrum"):
        call()


def test_symmetry_is_refused_for_a_slow_field_that_mixes():
    with pytest.raises(ValueError, match=r"chi has c = 0\.5"):
        fnl(Spectrum([Field(4, 1), Field(9, 1, 0.5)]), "symmetry")
    assert fnl(Spectrum([Field(PAPER.m2, PAPER.rho), Field(9, 0, 0.5)]), "symmetry") == pytest.approx(-1.3876, abs=1e-4)


def test_large_couplings_of_a_further_field_are_warned_of():
    limit = 1 / perturbativity(PAIR, "chi3").largest
    fnl(PAIR, {"chi3": 0.9 * limit})
    with pytest.warns(PerturbativityWarning, match="chi3"):
        fnl(PAIR, {"chi3": 1.1 * limit})
