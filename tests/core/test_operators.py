"""The operators as data, and exact relations among them."""

import cmath
from dataclasses import replace

import numpy as np
import pytest
from support import KEYS, PAPER, close

from collider_core import (
    INTERACTIONS,
    OPERATORS,
    QUARTIC_OPERATORS,
    Interaction,
    NormalizationError,
    Theory,
    collider_signal,
    fnl,
    shape,
    split_shape,
)
from collider_core.methods.lattice import evaluate, vertex
from collider_core.model.operators import couplings_of, selection
from collider_core.model.vertices import key_of

FURTHER = [key for key in OPERATORS if key not in INTERACTIONS]
SIDES = 1, [1, 0.8, 0.5, 1, 1 - 4e-4], [1, 0.45, 0.5, 1e-3, 1e-3]


def test_the_tables():
    assert (len(INTERACTIONS), len(OPERATORS), len(QUARTIC_OPERATORS)) == (6, 19, 34)
    assert list(OPERATORS)[:6] == KEYS
    everything = {**OPERATORS, **QUARTIC_OPERATORS}
    assert [key for key, entry in everything.items() if not key == entry.key == key_of(entry.legs)] == []
    assert len({entry.label for entry in everything.values()}) == len({e.latex for e in everything.values()}) == 53
    halves = {key: entry.coefficient for key, entry in everything.items() if entry.coefficient != 1}
    assert halves == dict.fromkeys(["pidot_sigma2", "pidot2_sigma", "gradpi2_sigma"], 0.5)


def test_labels_and_units():
    entry = OPERATORS["gradpi_gradsigma_sigmadot"]
    assert (entry.label, entry.term_label, entry.coupling) == ("(∂π·∂σ)σ̇", "c(∂π·∂σ)σ̇/a²", "cH²")
    assert entry.latex == r"(\partial\pi\cdot\partial\sigma)\dot\sigma"
    assert [OPERATORS["sigmadot_sigma2"].coupling, QUARTIC_OPERATORS["gradpi4"].coupling] == ["c", "cH⁴"]


def test_the_six_keep_their_legs_and_factors():
    assert [(entry.legs, entry.factor) for entry in INTERACTIONS.values()] == [
        (("sigma", "sigma", "sigma"), 2),
        (("sigma", "sigma", "pidot"), 1),
        (("pidot", "pidot", "sigma"), 1),
        (("pidot", "pidot", "pidot"), 2),
        (("pi", "pi", "sigma"), 0.5),
        (("pi", "pi", "pidot"), 1),
    ]


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("sigmadot2_pidot", "write it 'pidot_sigmadot2'"),
        ("sigma_gradsigma_gradpi", "write it 'gradpi_gradsigma_sigma'"),
        ("pidot_pidot_sigma", "write it 'pidot2_sigma'"),
        ("Sigma3", "write it 'sigma3'"),
        ("sigma2_pidot2", "is quartic.*'pidot2_sigma2'"),
        ("gradpi_sigma2", "is unknown: use one of sigma3"),
        ("sigma3_x", "is unknown: use one of sigma3"),
        ("", "is unknown: use one of sigma3"),
    ],
)
def test_a_wrong_key_is_told_what_is_right(key, message):
    for interaction in (key, {"sigma3": 1, key: 2}):
        with pytest.raises(ValueError, match=message):
            fnl(PAPER, interaction)


def test_selections():
    assert selection(OPERATORS) == [{key: 1} for key in OPERATORS]
    assert selection({"sigma3": 2, "symmetry": 1}) == [{"sigma3": 2, "symmetry": 1}]
    assert couplings_of({"sigma4": 2, "sigma3": 0}, quartic=True) == {"sigma4": 2}


@pytest.mark.parametrize("method", ["lattice", "series"])
def test_a_users_own_interaction_is_read_by_its_legs_and_factor(method):
    def value(interaction):
        return shape(PAPER, interaction, 1, 0.8, 0.45, normalize=False, method=method)

    changed = replace(INTERACTIONS["sigma3"], legs=("pidot", "pidot", "pidot"), factor=6.0)
    assert value(changed) == pytest.approx(3 * value("pidot3"), rel=1e-10)
    mine = Interaction("mine", "", "", "", "", "", ("gradsigma", "sigmadot", "pi"), 1.0)
    assert value(mine) == value("gradpi_gradsigma_sigmadot")
    assert value({mine: 0.5, "gradpi_gradsigma_sigmadot": 1}) == pytest.approx(1.5 * value(mine), rel=1e-10)


@pytest.mark.parametrize(
    "change",
    [
        {"legs": ("pi", "sigma", "sigma")},
        {"legs": ("pi", "pi", "pi")},
        {"legs": ("sigma", "sigma")},
        {"legs": ("sigma",) * 4},
        {"legs": ("sigma", "sigma", "chi")},
        {"legs": "sigma"},
        {"legs": ()},
        {"factor": float("nan")},
    ],
    ids=str,
)
def test_a_users_own_interaction_is_refused_if_it_is_no_cubic_operator(change):
    with pytest.raises(ValueError, match=r"legs|quartic|factor"):
        fnl(PAPER, replace(INTERACTIONS["sigma3"], **change))


def test_further_operators_are_computed_only_when_asked_for(monkeypatch):
    asked = []
    monkeypatch.setattr(evaluate, "isosceles", lambda *given: asked.append(given[2]) or vertex.isosceles(*given))
    theory = Theory(m2=1.4321, rho=2)
    for key in [*KEYS, "sigmadot3"]:
        fnl(theory, key)
    assert asked == [tuple(KEYS), ("sigmadot3",)]


def seeded_theories(count):
    rng = np.random.default_rng(12)
    for n in range(count):
        m_eff2, rho = np.exp(rng.uniform(np.log([0.02, 0.05]), np.log([200, 12])))
        yield Theory(m2=m_eff2 - rho**2, rho=rho, cs=rng.uniform(0.05, 1) if n % 2 else 1)


def redefinitions(theory):
    """Terms c·O that are what a change of variables adds to the quadratic Lagrangian, or a total derivative."""
    rho, cs2, m2 = theory.rho, theory.cs**2, theory.m2
    return {
        "π → π + σ²": {"pidot_sigmadot_sigma": -2, "gradpi_gradsigma_sigma": 2 * cs2, "sigmadot_sigma2": -2 * rho},
        "σ → σ + σ²": {"sigmadot2_sigma": -2, "gradsigma2_sigma": 2, "sigma3": m2, "pidot_sigma2": -2 * rho},
        "d(a³σ³)/dt": {"sigmadot_sigma2": 3, "sigma3": 3},
    }


def assert_cancel(terms):
    terms = np.array(terms)
    assert (np.abs(terms.sum(0)) < 1e-9 * np.abs(terms).sum(0)).all()


@pytest.mark.parametrize("theory", list(seeded_theories(6)), ids=str)
def test_field_redefinitions_leave_no_bispectrum(theory):
    methods = ("lattice", "series") if theory.cs == 1 else ("lattice",)
    for couplings in redefinitions(theory).values():
        for method in methods:
            options = {"normalize": False, "method": method}
            sides = SIDES if method == "lattice" else (1, 0.8, 0.45)
            assert_cancel([c * shape(theory, key, *sides, **options) for key, c in couplings.items()])
            if theory.mu_eff:
                signals = [(c, collider_signal(theory, key, **options)) for key, c in couplings.items()]
                assert_cancel([c * cmath.rect(one.amplitude, one.phase) for c, one in signals])


@pytest.mark.parametrize(("cs", "method"), [(1, "auto"), (0.3, "auto"), (1, "series")])
def test_a_sum_that_vanishes_identically_is_zero_and_has_no_normalised_shape(cs, method):
    theory = Theory(m2=2, rho=1, cs=cs)
    couplings = redefinitions(theory)["π → π + σ²"]
    assert abs(fnl(theory, couplings, method=method)) < 1e-30
    assert collider_signal(theory, couplings, normalize=False, method=method).amplitude < 1e-30
    with pytest.raises(NormalizationError, match="the terms cancel"):
        shape(theory, couplings, 1, 1, 0.5, method=method)


def test_a_sum_that_nearly_vanishes_keeps_its_digits():
    theory = Theory(m2=2, rho=1)
    couplings = redefinitions(theory)["π → π + σ²"] | {"pidot3": 1e-8}
    assert fnl(theory, couplings) == pytest.approx(1e-8 * fnl(theory, "pidot3"), rel=1e-8)


@pytest.mark.parametrize("key", FURTHER)
def test_the_signal_and_the_split_of_each_further_operator(key):
    kappa = np.geomspace(1e-12, 1e-11, 9)
    background, oscillation = split_shape(PAPER, key, 1, 1, kappa)
    close(background + oscillation, shape(PAPER, key, 1, 1, kappa, method="lattice"), 1e-8)
    close(collider_signal(PAPER, key, method="lattice").asymptote(kappa), oscillation, 1e-8)


def test_three_derivatives_of_a_heavy_field_keep_their_digits():
    """On the ray that the oscillation needs, this integral cancels to a millionth."""
    theory, sides = Theory(m2=900, rho=0.5), (1, [1, 0.5], [1, 0.5])
    lattice, series = (shape(theory, "gradsigma2_sigmadot", *sides, method=name) for name in ("lattice", "series"))
    np.testing.assert_allclose(lattice, series, rtol=1e-10)


def test_a_signal_that_cancels_at_low_sound_speed_is_served():
    theory = Theory(m2=1699, rho=0.04, cs=0.05)
    first, second = (collider_signal(theory, key) for key in ("sigmadot_sigma2", "sigma3"))
    assert (first.amplitude / second.amplitude, first.phase) == pytest.approx((1, second.phase), abs=1e-9)


def test_sigmadot_and_its_gradient_at_a_removable_pole():
    theory, key = Theory(m2=0.25, rho=1), "gradsigma2_sigmadot"  # ν_eff = 1
    close(*(shape(theory, key, 1, 1, [1, 0.1], method=method) for method in ("lattice", "series")), 1e-9)
