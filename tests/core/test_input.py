"""Input as other packages hand it over: labelled, masked, with units, rounded, or under the caller's own settings."""

import copy
import dataclasses
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import xarray as xr
from support import DATA, PAPER

from collider_core import (
    Curves,
    Plane,
    Theory,
    cmb_best,
    collider_signal,
    compare_methods,
    cosine,
    fnl,
    linear,
    scan,
    series,
    shape,
    split_shape,
    standard_template,
    template,
)
from collider_core.observables import batches


@pytest.fixture
def u():
    return pytest.importorskip("astropy.units")


def test_a_theory_from_a_scans_own_cell():
    cell = scan(m2=[1, 2], rho=[2, 3], cs=0.5, interactions="pidot3").sel(m2=2, rho=3, interaction="pidot3")
    theory = Theory(m2=cell.m2, rho=cell.rho, cs=cell.cs)
    assert theory == Theory(m2=2, rho=3, cs=0.5)
    assert fnl(theory, "pidot3", xr.DataArray(2.1e-9)) == cell.fnl


@pytest.mark.parametrize(
    "value", [Decimal("1.25"), Fraction(5, 4), mpmath.mpf(1.25), np.float32(1.25), np.ma.array(1.25)]
)
def test_any_kind_of_real_number(value):
    assert Theory(m2=value, mu_eff=3) == PAPER


@pytest.mark.parametrize(
    ("given", "changes", "expected"),
    [
        ({"m2": 1, "mu_eff": 1e-9}, {"cs": 0.5}, {"m2": 1, "mu_eff": 1e-9, "cs": 0.5}),
        ({"m2": 1, "rho": 2, "cs": 0.3}, {}, {"m2": 1, "rho": 2, "cs": 0.3}),
        ({"m2": 1, "rho": 2, "cs": 0.3}, {"rho": 3}, {"m2": 1, "rho": 3, "cs": 0.3}),
        ({"m2": 1, "rho": 2}, {"mu_eff": 3}, {"m2": 1, "mu_eff": 3}),
        ({"m2": 1, "rho": 2}, {"mu_eff": 3, "rho": 2}, {"rho": 2, "mu_eff": 3}),
        ({"m2": 1, "rho": 2}, {"mu_eff": 3, "m2": None}, {"rho": 2, "mu_eff": 3}),
        ({"m2": 1, "mu_eff": 3}, {"m2": 2}, {"m2": 2, "mu_eff": 3}),
        ({"m2": 1, "mu_eff": 3}, {"rho": 2}, {"m2": 1, "rho": 2}),
        ({"rho": 2, "mu_eff": 3}, {"m2": 1}, {"m2": 1, "rho": 2}),
    ],
)
def test_replace(given, changes, expected):
    assert dataclasses.replace(Theory(**given), **changes).parameters == Theory(**expected).parameters


def test_a_theory_is_still_a_plain_dataclass():
    assert list(dataclasses.asdict(PAPER))[:4] == ["m2", "rho", "cs", "m_eff2"]
    with pytest.raises(TypeError, match="mass"):
        dataclasses.replace(PAPER, mass=2)


@pytest.mark.parametrize(
    ("name", "value", "edge"),
    [
        ("cs", np.arange(0.05, 1.01, 0.05)[-1] + 2e-16, 1),
        ("cs", np.cumsum([0.1] * 10)[-1], 1),
        ("cs", np.arange(1, 0.049, -0.001)[-1], 0.05),
        ("cs", np.float32(1) + np.finfo(np.float32).eps, 1),
        ("cs", float(np.float32(1) + np.finfo(np.float32).eps), 1),
        ("rho", 0.3 - 0.1 - 0.2, 0),
        ("rho", 40 + 1e-13, 40),
    ],
)
def test_an_edge_that_is_missed_by_rounding(name, value, edge):
    assert value != edge
    assert getattr(Theory(**{"m2": 4, "rho": 1, name: value}), name) == edge


@pytest.mark.parametrize("change", [{"cs": 1 + 1e-9}, {"cs": 0.05 - 1e-9}, {"rho": -1e-9}, {"cs": 1 + 1e-7}])
def test_more_than_rounding_is_refused(change):
    with pytest.raises(ValueError, match="not allowed"):
        Theory(**{"m2": 4, "rho": 1} | change)


def test_momenta_in_different_units_are_converted(u):
    table = pytest.importorskip("astropy.table")
    sides = 0.1 / u.Mpc, table.Column([1e-4], unit="1/kpc"), [3e-5] / u.kpc
    assert shape(PAPER, "pidot3", *sides) == pytest.approx([shape(PAPER, "pidot3", 1, 1, 0.3)], rel=1e-12)
    assert float(shape(PAPER, "pidot3", *sides, digits=10)[0]) == pytest.approx(4.375009, abs=1e-6)
    assert standard_template("local", *sides) == pytest.approx([standard_template("local", 1, 1, 0.3)], rel=1e-12)
    converted = cmb_best("local", k_pivot=5e-5 / u.kpc)(0.1, *sides[1:])
    np.testing.assert_allclose(converted, cmb_best("local")(0.1, 0.1, [0.03]), rtol=1e-12)


def test_units_that_cannot_be_honoured_are_refused_by_name(u):
    k = [0.1] / u.Mpc
    labelled = [xr.DataArray([0.1], attrs={"units": unit}) for unit in ("1/Mpc", "h/Mpc")]
    for call, cause in [
        (lambda: shape(PAPER, "pidot3", k, k, 0.03), "k1 has the unit 1 / Mpc but k3 has none"),
        (lambda: shape(PAPER, "pidot3", k, k, 1 * u.s), "k3 has the unit s"),
        (lambda: shape(PAPER, "pidot3", 1, 1, [k, k]), "k3 holds an entry with the unit"),
        (lambda: shape(PAPER, "pidot3", labelled[0], *labelled), "k3 has the unit h/Mpc"),
        (lambda: cmb_best("local")(0.1, *labelled), "k3 has the unit h/Mpc"),
        (lambda: Theory(m2=1, rho=2 * u.GeV), "rho has the unit GeV"),
        (lambda: Theory(m2=1, rho=2, cs=0.5 * u.percent), "cs has the unit %"),
        (lambda: scan(m2=[1, 2] * u.GeV**2, rho=1), "m2 has the unit GeV2"),
        (lambda: collider_signal(PAPER, "pidot3").asymptote(k * u.kpc), "kappa has the unit"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


MASKED = np.ma.array([0.3, 0.5], mask=[False, True])


@pytest.mark.parametrize(
    "call",
    [
        lambda: shape(PAPER, "pidot3", 1, 1, MASKED),
        lambda: shape(PAPER, "pidot3", 1, 1, [MASKED, MASKED]),
        lambda: shape(PAPER, "pidot3", 1, 1, list(MASKED)),
        lambda: cmb_best("local")(1, 1, MASKED),
        lambda: cosine("local", lambda k1, k2, k3: np.ma.masked_less(k3, 0.1)),
        lambda: scan(m2=4, rho=MASKED),
        lambda: Theory(m2=4, rho=MASKED[1]),
        lambda: linear.kernel(PAPER, 1, 1 + MASKED),
    ],
)
def test_masked_entries_are_refused_by_name(call):
    with pytest.raises(ValueError, match="has masked entries"):
        call()


def test_a_mask_that_hides_nothing_is_harmless():
    assert shape(PAPER, "pidot3", 1, 1, MASKED[:1]) == shape(PAPER, "pidot3", 1, 1, [0.3])


@pytest.fixture(scope="module")
def long_results():
    signal = collider_signal(PAPER, "pidot3", digits=30)
    values = shape(PAPER, "pidot3", 1, 1, [Fraction(3, 10)], digits=30)
    return [values[0], fnl(PAPER, "pidot3", digits=30), signal.amplitude, signal.phase]


@pytest.mark.parametrize("carry", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_long_results_keep_their_digits(long_results, carry):
    for value in long_results:
        carried = carry(value)
        assert isinstance(value, mpmath.mpf)
        assert isinstance(carried, mpmath.mpf)
        assert (carried, str(carried), carried / 3) == (value, str(value), value / 3)
        assert len(str(carried)) >= 28
        assert (carry(value / 3), carry(value * 1j)) == (value / 3, value * 1j)
    assert mpmath.mp.dps == 15


def test_long_results_reach_another_process(long_results):
    code = "import pickle, sys; print(*pickle.load(sys.stdin.buffer))"
    printed = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(long_results), capture_output=True).stdout
    assert printed.decode().split() == list(map(str, long_results))


@pytest.mark.parametrize(
    "call",
    [
        lambda theory: shape(theory, "pidot3", 1, 1, 0.3, digits=12),
        lambda theory: shape(theory, "sigma3", 1, 1, [1e-12, 0.3]).tolist(),
        lambda theory: fnl(theory, "symmetry", digits=12),
        lambda theory: collider_signal(theory, "pidot3", digits=12),
        lambda theory: collider_signal(theory, "pidot3", method="series"),
        lambda theory: split_shape(theory, "pidot3", 1, 1, 0.3),
        lambda theory: compare_methods(theory, "pidot3").digits > 8,
        lambda theory: theory.amplification,
        lambda theory: linear.mode_functions(theory, 1, -2.0),
        lambda theory: series.hard_leg(theory, 1, -1, 5.0),
    ],
)
def test_the_callers_traps_and_precision_do_not_reach_our_sums(call, request):
    theory = Theory(m2=1, rho=9 + request.node.callspec.indices["call"] / 16)  # one that no cache holds
    traps = dict.fromkeys(("trap_inexact", "trap_underflow", "trap_invalid", "trap_divzero", "trap_erange"), True)
    with gmpy2.context(precision=8, emax=20, **traps), np.errstate(all="raise"), mpmath.workdps(3):
        trapped = call(theory)
        assert (gmpy2.get_context().precision, gmpy2.get_context().inexact) == (8, False)
    assert trapped == call(theory)


@pytest.mark.parametrize(
    "call",
    [
        lambda many: linear.mode_functions(PAPER, 1, -many),
        lambda many: shape(PAPER, "pidot3", 3, 3, many, digits=100),
        lambda many: split_shape(PAPER, "pidot3", 3, 3, many, digits=10),
        lambda many: linear.kernel(PAPER, 1, many),
        lambda many: series.soft_leg(PAPER, 1, 2, many),
        lambda many: series.hard_leg(PAPER, 1, 1, many),
    ],
)
def test_too_many_points_for_long_arithmetic_are_refused_at_once(call):
    with pytest.raises(ValueError, match=r"4,000,000 .* too many"):
        call(np.broadcast_to(3.0, 4_000_000))


def test_many_triangles_go_in_batches_and_tell_their_progress(monkeypatch):
    monkeypatch.setattr(batches, "_LONG_BATCH", (3, 1))
    k2, k3, counts = np.array([[0.9], [1.0]]), np.linspace(0.2, 0.8, 4), []
    values = shape(PAPER, "pidot3", 1, k2, k3, digits=10, progress=lambda *count: counts.append(count))
    np.testing.assert_allclose(values.astype(float), shape(PAPER, "pidot3", 1, k2, k3), rtol=1e-8)
    assert counts == [(done, 8) for done in (0, 3, 4, 7, 8)]
    assert shape(PAPER, "pidot3", 1, 1, [], digits=10).shape == (0,)


def test_a_single_precision_axis_that_misses_the_edges_by_its_own_rounding():
    axis = np.nextafter(np.float32([0.05, 1]), np.float32([0, 2]))
    edges = [Theory(m2=4, rho=1, cs=cs) for cs in (0.05, 1)]
    result = scan(m2=4, rho=1, cs=axis, interactions="pidot3", quantities="fnl")
    assert result.fnl.values[0].tolist() == [fnl(theory, "pidot3") for theory in edges]
    assert [Theory(m2=4, rho=1, cs=cs) for cs in result.cs] == edges
    assert [Plane("planck", "pidot3", m2=4, rho=1, cs=axis).theory(cell) for cell in (0, 1)] == edges
    assert Theory(m2=4, rho=1, cs=1 - 2**-20).cs == 1 - 2**-20  # a double inside the domain is meant as it is


def test_the_first_releases_pickles_open():
    stored = pickle.loads((DATA / "objects_v1.pickle").read_bytes())
    assert stored["theory"] == PAPER
    assert fnl(stored["theory"], stored["interaction"]) == fnl(PAPER, "pidot2_sigma")
    assert stored["signal"].amplitude == pytest.approx(collider_signal(PAPER, "pidot3").amplitude)
    assert stored["template"](0.1, 0.1, 0.03) / cmb_best(template(PAPER, "pidot3"))(0.1, 0.1, 0.03) == 1
    assert (stored["curves"], stored["modes"]) == (Curves, linear.Modes)
    assert {scan, linear.kernel, series.hard_leg, series.hard_leg_beta} < set(stored["functions"])
