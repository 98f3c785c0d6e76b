"""Every timed call is for a theory not seen before, on one core unless it says otherwise.

The last result of each is checked against the other method, or at cs < 1 against another lattice.
"""

import itertools
import statistics
import subprocess
import sys
import time

import as_printed
import numpy as np
import pytest
from support import KEYS, close
from threadpoolctl import threadpool_limits

from collider_core import OPERATORS, Theory, collider_signal, fnl, scan, shape
from collider_core.methods.lattice.evaluate import Lattice
from collider_core.model.triangles import triangles
from collider_core.observables.symmetry import request_for
from dashboard.plots.parts import paths
from dashboard.plots.parts.choices import Choice

pytestmark = pytest.mark.benchmark

KAPPA = np.geomspace(1e-3, 1, 400)
_counter = itertools.count(1)


def fresh(m2=1.25, mu_eff=3, cs=1):
    return Theory(m2=m2 + 1e-7 * next(_counter), mu_eff=mu_eff, cs=cs)


def timed(function, repeats):
    """The median time in seconds after one call to warm up, and the last result."""
    times = []
    with threadpool_limits(1):
        for _ in range(repeats + 1):
            start = time.perf_counter()
            result = function()
            times.append(time.perf_counter() - start)
    return statistics.median(times[1:]), result


def ms(seconds):
    return f"{1e3 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def curves(theory, keys, **options):
    return [shape(theory, key, 1, 1, KAPPA, **options) for key in keys]


def timed_at_new_theories(function, repeats, **where):
    """The median time of `function(theory)`, the last theory, and its result."""

    def call():
        theory = fresh(**where)
        return theory, function(theory)

    seconds, (theory, result) = timed(call, repeats)
    return seconds, theory, result


def timed_curves(keys, repeats, where=None, **options):
    """The median time of the curves of `keys`, once some of their points have been checked."""
    seconds, theory, found = timed_at_new_theories(
        lambda theory: curves(theory, keys, **options), repeats, **where or {}
    )
    kappa = KAPPA[::57]
    for key, values in zip(keys, found, strict=True):
        if theory.cs == 1:
            expected = shape(theory, key, 1, 1, kappa, method="lattice" if options else "series")
        else:
            expected = Lattice(request_for(theory, key, True), kappa[0], variant=1).shape(triangles(1, 1, kappa)[0])
        close(np.array(values[::57], float), expected, 1e-8)
    return seconds


def test_curves_beside_the_series_as_printed(report):
    baseline, theory, printed = timed_at_new_theories(lambda theory: as_printed.isosceles_shapes(theory, KAPPA), 3)
    expected = curves(theory, KEYS[:4])
    error = max(
        np.abs(values / values[-1] - ours).max() for values, ours in zip(printed.values(), expected, strict=True)
    )
    assert error < 1e-3  # the printed series is truncated
    report("Left panel, series as printed (the baseline)", ms(baseline), remark=f"error {error:.0e}")
    for name, aim, repeats, keys, options in (
        ("New theory and six curves of 400 points, lattice", "3 ms", 400, KEYS, {}),
        ("Left panel, series, double precision", "50 ms", 20, KEYS[:4], {"method": "series"}),
        ("Left panel, series, 30 digits", "5 s", 2, KEYS[:4], {"digits": 30}),
    ):
        seconds = timed_curves(keys, repeats, **options)
        report(name, ms(seconds), aim, f"{baseline / seconds:.3g} × baseline's speed")


@pytest.mark.parametrize("where", [{"mu_eff": 30}, {"m2": -1500}, {"mu_eff": 20, "cs": 0.05}], ids=str)
def test_curves_in_hard_corners(report, where):
    seconds = timed_curves(KEYS, 20, where)
    report(f"Six curves at {where}", ms(seconds))


def test_amplitude_curve(report):
    choices = tuple(map(Choice, KEYS))
    seconds, theory, found = timed_at_new_theories(
        lambda theory: paths.profiles(paths.Path("m2", theory.m2, 1, 8), choices, "equilateral"), 7
    )
    profile = found[Choice("pidot3")]
    assert np.isfinite(profile.amplitude).all()
    for mu_eff, amplitude in zip(profile.mu_eff[5::20], profile.amplitude[5::20], strict=True):
        expected = collider_signal(Theory(m2=theory.m2, mu_eff=mu_eff), "pidot3", method="series")
        assert amplitude == pytest.approx(expected.amplitude, rel=1e-8)
    report(f"Amplitude curve: {len(profile.mu_eff)} theories, six interactions", ms(seconds), "250 ms")


@pytest.mark.parametrize("key", ["pidot3", "gradpi2_sigma"])
def test_triangle_map(report, key):
    k3 = np.linspace(0.005, 1, 200)
    k2 = 1 - np.linspace(0, 1, 200)[:, None] * np.minimum(k3, 1 - k3)
    seconds, theory, values = timed_at_new_theories(lambda theory: shape(theory, key, 1, k2, k3), 20)
    close(values[::66, ::66], shape(theory, key, 1, k2[::66, ::66], k3[::66], method="series"), 1e-8)
    report(f"200 × 200 triangles, {key}", ms(seconds), "30 ms")


SCATTERED = """
import time, numpy as np, threadpoolctl
from collider_core import Theory, shape
threadpoolctl.threadpool_limits(1)
rng = np.random.default_rng(0)
k3 = 10 ** rng.uniform(-4, 0, {count})
k2 = 1 - rng.random({count}) * np.minimum(k3, 1 - k3)
start = time.perf_counter()
theory = Theory(m2=1.25, mu_eff=3)
values = shape(theory, "gradpi2_sigma", 1, k2, k3)
seconds = time.perf_counter() - start
print(seconds, next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
assert np.isfinite(values).all()
expected = shape(theory, "gradpi2_sigma", 1, k2[-5:], k3[-5:], method="series")
np.testing.assert_allclose(values[-5:], expected, rtol=1e-8)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("count", [250_000, 1_000_000, 4_000_000])
def test_scattered_triangles(report, count):
    seconds, kilobytes = map(
        float, subprocess.check_output([sys.executable, "-c", SCATTERED.format(count=count)]).split()
    )
    aim = "2 s, 500 MB" if count == 1_000_000 else ""
    report(f"{count:,} scattered triangles", ms(seconds), aim, f"peak of the process {kilobytes / 1e3:.0f} MB")


@pytest.mark.parametrize(
    "plane",
    [{"m2": (0, 10), "rho": (0.1, 10)}, {"rho": (0.1, 40), "mu_eff": (0.1, 40)}],
    ids=["m2-rho", "whole domain"],
)
def test_scan(report, plane):
    axes = {name: np.linspace(*ends, 50) for name, ends in plane.items()}
    seconds, result = timed(lambda: scan(**axes, workers=2), 3)
    assert np.isfinite(result.fnl).all()
    for indices in ((3, 40), (25, 25), (40, 3)):
        cell = {name: axes[name][index] for name, index in zip(axes, indices, strict=True)}
        expected = fnl(Theory(**cell), "pidot3", method="series")
        assert result.fnl.sel(interaction="pidot3", **cell).item() == pytest.approx(expected, rel=1e-8)
    report(f"50 × 50 scan on two cores, {' and '.join(plane)}", ms(seconds), "4 s", f"to {max(max(plane.values()))}")


def test_the_further_operators(report):
    further = [key for key in OPERATORS if key not in KEYS]
    six, seconds = timed_curves(KEYS, 40), timed_curves(further, 40)
    report("New theory and the thirteen further curves", ms(seconds), remark=f"{seconds / six:.2g} × the six")
