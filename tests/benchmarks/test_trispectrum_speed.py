"""Every timed call is for a theory not seen before, on one core, and includes the normalisation and the error check."""

import itertools
import statistics
import time

import numpy as np
import pytest
from threadpoolctl import threadpool_limits
from trispectrum_sweep import lengths

from collider_core import Theory, shape
from collider_core.observables.collapsed import collapsed_constant, collapsed_signal
from collider_core.observables.trispectrum import tnl, trispectrum

pytestmark = pytest.mark.benchmark

GENERAL = (1, 0.9, 0.8, 0.85, 0.7, 1.2)
CURVE = np.geomspace(1e-6, 1, 200)
# Equal-sided quadrilaterals fill the quarter disc s² + t² < 4.
RADIUS, ANGLE = np.meshgrid(np.linspace(0.02, 1.98, 100), np.linspace(0.01, np.pi / 2 - 0.01, 100))
MAP = RADIUS * np.cos(ANGLE), RADIUS * np.sin(ANGLE)

_nudges = itertools.count(1)


def median_ms(function, repeats=9, m2=1.25, mu_eff=3, cs=1):
    times = []
    with threadpool_limits(1):
        for _ in range(repeats + 1):
            theory = Theory(m2=m2 + 1e-7 * next(_nudges), mu_eff=mu_eff, cs=cs)
            start = time.process_time()
            assert np.isfinite(function(theory)).all()
            times.append(time.process_time() - start)
    return 1e3 * statistics.median(times[1:])


def curve_with_asymptote(theory, key):
    asymptote = collapsed_signal(theory, key).asymptote(CURVE, collapsed_constant(theory, key, 1.3))
    return trispectrum(theory, key, 1, 1, 1, 1, CURVE, 1.3) - asymptote


@pytest.mark.parametrize("key", ["pidot3", "symmetry"])
def test_a_new_theory(report, key):
    baseline = median_ms(lambda theory: shape(theory, key, 1, 1, CURVE), 30)
    report(f"{key}: a bispectrum's curve", f"{baseline:.3g} ms")
    tasks = {
        "collapsed curve of 200 points": (lambda theory: trispectrum(theory, key, 1, 1, 1, 1, CURVE, 1.3), "100 ms"),
        "the same with its asymptote": (lambda theory: curve_with_asymptote(theory, key), ""),
        "100 × 100 equal-sided map": (lambda theory: trispectrum(theory, key, 1, 1, 1, 1, *MAP), "150 ms"),
        "one general quadrilateral": (lambda theory: trispectrum(theory, key, *GENERAL), "20 ms"),
        "t_NL": (lambda theory: tnl(theory, key), ""),
        "collapsed amplitude, not normalised": (lambda theory: collapsed_signal(theory, key, False).amplitude, ""),
    }
    for name, (task, aim) in tasks.items():
        spent = median_ms(task)
        report(f"{key}: {name}", f"{spent:.3g} ms", aim, f"{spent / baseline:.1f} bispectrum curves")


@pytest.mark.parametrize("count", [10, 100])
def test_general_quadrilaterals_cost_alike(report, count):
    rows = np.array([lengths(*three) for three in np.random.default_rng(0).normal(size=(count, 3, 3))])
    spent = median_ms(lambda theory: trispectrum(theory, "pidot3", *rows.T), 2)
    report(f"{count} general quadrilaterals, each", f"{spent / count:.3g} ms", "20 ms")


@pytest.mark.parametrize("where", [{"mu_eff": 12}, {"m2": 100, "mu_eff": 10}, {"cs": 0.3}], ids=str)
def test_hard_corners(report, where):
    for name, momenta in (("Collapsed curve", (CURVE, 1.3)), ("Equal-sided map", MAP)):
        spent = median_ms(lambda theory, at=momenta: trispectrum(theory, "pidot3", 1, 1, 1, 1, *at), 3, **where)
        report(f"{name} at {where}", f"{spent:.3g} ms")
