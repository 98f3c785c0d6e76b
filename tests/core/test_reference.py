"""Both methods against values that neither of them produced."""

import cmath

import numpy as np
import pytest
from support import KEYS, PAPER, reference

from collider_core import OPERATORS, Theory, collider_signal, peak, shape
from collider_core.cli.published import PUBLISHED

SHAPES, SIGNALS = reference("shapes.csv"), reference("signals.csv")
FURTHER = reference("operators.csv")


def cases(table):
    return [
        (theory, method)
        for theory in table
        for method in ("lattice", "series")
        if theory.cs == 1 or method == "lattice"
    ]


@pytest.mark.parametrize(("theory", "method"), cases(SHAPES), ids=str)
def test_shapes(theory, method):
    for key in KEYS:
        k1, k2, k3, expected = np.array(
            [[r["k1"], r["k2"], r["k3"], r["shape"]] for r in SHAPES[theory] if r["interaction"] == key]
        ).T
        np.testing.assert_allclose(shape(theory, key, k1, k2, k3, normalize=False, method=method), expected, rtol=1e-8)
    assert theory.amplification == pytest.approx(SHAPES[theory][0]["amplification"], rel=1e-10)


@pytest.mark.parametrize(("theory", "method"), cases(FURTHER), ids=str)
def test_further_operators(theory, method):
    assert {row["interaction"] for row in FURTHER[theory]} == set(OPERATORS) - set(KEYS)
    for row in FURTHER[theory]:
        value = shape(theory, row["interaction"], row["k1"], row["k2"], row["k3"], normalize=False, method=method)
        assert value == pytest.approx(row["shape"], rel=1e-9, abs=0)


@pytest.mark.parametrize("method", ["lattice", "series"])
@pytest.mark.parametrize(
    ("key", "expected"), [("pidot_sigmadot2", 7.079426304e-3), ("gradpi_gradsigma_sigmadot", -4.363165072e-2)]
)
def test_the_two_vertices_with_sigmadot_of_strongly_mixed_bispectra(key, expected, method):
    """O. Philcox's code, which is good to 1e-9."""
    value = shape(Theory(m2=2.25, rho=2), key, 1, 0.8, 0.6, normalize=False, method=method)
    assert value == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("theory", "method"), cases(SIGNALS), ids=str)
def test_signals(theory, method):
    for row in SIGNALS[theory]:
        signal = collider_signal(theory, row["interaction"], method=method)
        ratio = cmath.rect(signal.amplitude, signal.phase) / cmath.rect(row["amplitude"], row["phase"])
        assert abs(ratio - 1) < 1e-8


@pytest.mark.parametrize("method", ["lattice", "series"])
@pytest.mark.parametrize("entry", PUBLISHED, ids=lambda entry: entry.what)
def test_other_codes_to_their_printed_digits(entry, method):
    assert abs(entry.compute(method=method) - entry.value) <= entry.tolerance


def test_the_papers_pidot3_reaches_four_times_its_equilateral_value():
    assert round(peak(PAPER, "pidot3"), 2) == 4.39
