"""Every timed call is for a theory not seen before, on one core, and includes the normalisation and the error check."""

import itertools
import statistics
import time
from functools import partial

import numpy as np
import pytest
from support import close
from threadpoolctl import threadpool_limits
from trispectrum_sweep import SHALLOW, lengths

from collider_core import POWER, Theory, shape
from collider_core.methods.lattice.four.evaluate import parts_on
from collider_core.methods.lattice.four.lattices import lattice, lattices
from collider_core.model.quadrilaterals import quadrilaterals
from collider_core.observables.collapsed import collapsed_constant, collapsed_signal
from collider_core.observables.fourpoint import four_point
from collider_core.observables.trispectrum import tnl, trispectrum

pytestmark = pytest.mark.benchmark

REGULAR = (1, 1, 1, 1, 1, 1)
GENERAL = (1, 0.9, 0.8, 0.85, 0.7, 1.2)
CURVE = np.geomspace(1e-6, 1, 200)
COLLAPSED = (1, 1, 1, 1, CURVE, 1.3)
# Equal-sided quadrilaterals fill the quarter disc s² + t² < 4.
RADIUS, ANGLE = np.meshgrid(np.linspace(0.02, 1.98, 100), np.linspace(0.01, np.pi / 2 - 0.01, 100))
MAP = (1, 1, 1, 1, RADIUS * np.cos(ANGLE), RADIUS * np.sin(ANGLE))

_nudges = itertools.count(1)


def median_ms(function, check, repeats=9, m2=1.25, mu_eff=3, cs=1):
    """The median time of `function(theory)`. The last theory and its result go to `check`."""
    times = []
    with threadpool_limits(1):
        for _ in range(repeats + 1):
            theory = Theory(m2=m2 + 1e-7 * next(_nudges), mu_eff=mu_eff, cs=cs)
            start = time.process_time()
            result = function(theory)
            times.append(time.process_time() - start)
    assert np.isfinite(result).all()
    check(theory, result)
    return 1e3 * statistics.median(times[1:])


def on_another_lattice(theory, key, *momenta):
    """T·Δζ² from the sweep's lattice, which has no part in any result."""
    asked = four_point(theory, key, False, POWER)
    grids = lattice(asked.grid, SHALLOW), next(lattices(asked.grid))[1]
    return asked.scaled(parts_on(grids, asked.vertices, quadrilaterals(*momenta)[0]).values.sum(0))


def check_trispectrum(key, momenta, theory, values):
    """Compare up to five of the normalised `values` with another lattice."""
    *momenta, values = map(np.ravel, np.broadcast_arrays(*momenta, values))
    some = np.unique(np.linspace(0, len(values) - 1, 5).astype(int))
    expected = on_another_lattice(theory, key, *(k[some] for k in momenta)) / on_another_lattice(theory, key, *REGULAR)
    close(values[some], expected, 1e-6)


def trispectrum_ms(key, momenta, repeats=9, **where):
    check = partial(check_trispectrum, key, momenta)
    return median_ms(lambda theory: trispectrum(theory, key, *momenta), check, repeats, **where)


@pytest.mark.parametrize("key", ["pidot3", "symmetry"])
def test_a_new_theory(report, key):
    def check_bispectrum(theory, values):
        close(values, shape(theory, key, 1, 1, CURVE, method="series"), 1e-8)

    def curve_and_asymptote(theory):
        asymptote = collapsed_signal(theory, key).asymptote(CURVE, collapsed_constant(theory, key, 1.3))
        return trispectrum(theory, key, *COLLAPSED), asymptote

    def check_asymptote(theory, result):
        curve, asymptote = result
        check_trispectrum(key, COLLAPSED, theory, curve)
        close(asymptote[:20], curve[:20], np.sqrt(CURVE[20]))  # they differ by O(√s)

    def check_tnl(theory, value):
        close(value * POWER, on_another_lattice(theory, key, *REGULAR), 1e-6)

    def check_amplitude(theory, amplitude):
        # Half a period apart, the constant cancels, and what is left is 2A times a cosine or a sine.
        s = 1e-11 * np.exp(np.arange(4) * np.pi / (4 * theory.mu_eff))
        values = on_another_lattice(theory, key, 1, 1, 1, 1, s, 1.3)
        assert amplitude == pytest.approx(np.hypot(*(values[:2] - values[2:])) / 2, rel=1e-3)

    baseline = median_ms(lambda theory: shape(theory, key, 1, 1, CURVE), check_bispectrum, 30)
    report(f"{key}: a bispectrum's curve", f"{baseline:.3g} ms")
    for name, aim, spent in (
        ("collapsed curve of 200 points", "100 ms", trispectrum_ms(key, COLLAPSED)),
        ("the same with its asymptote", "", median_ms(curve_and_asymptote, check_asymptote)),
        ("100 × 100 equal-sided map", "150 ms", trispectrum_ms(key, MAP)),
        ("one general quadrilateral", "20 ms", trispectrum_ms(key, GENERAL)),
        ("t_NL", "", median_ms(lambda theory: tnl(theory, key), check_tnl)),
        (
            "collapsed amplitude, not normalised",
            "",
            median_ms(lambda theory: collapsed_signal(theory, key, False).amplitude, check_amplitude),
        ),
    ):
        report(f"{key}: {name}", f"{spent:.3g} ms", aim, f"{spent / baseline:.1f} bispectrum curves")


@pytest.mark.parametrize("count", [10, 100])
def test_general_quadrilaterals_cost_alike(report, count):
    rows = np.array([lengths(*three) for three in np.random.default_rng(0).normal(size=(count, 3, 3))])
    spent = trispectrum_ms("pidot3", rows.T, 2)
    report(f"{count} general quadrilaterals, each", f"{spent / count:.3g} ms", "20 ms")


@pytest.mark.parametrize("where", [{"mu_eff": 12}, {"m2": 100, "mu_eff": 10}, {"cs": 0.3}], ids=str)
def test_hard_corners(report, where):
    for name, momenta in (("Collapsed curve", COLLAPSED), ("Equal-sided map", MAP)):
        report(f"{name} at {where}", f"{trispectrum_ms('pidot3', momenta, 3, **where):.3g} ms")
