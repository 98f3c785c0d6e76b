"""Every timed call is for a theory not seen before, on one core unless it says otherwise."""

import itertools
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import as_printed
import numpy as np
import pytest
from support import KEYS, ROOT, close
from threadpoolctl import threadpool_limits

from collider_core import OPERATORS, Theory, scan, shape
from dashboard.plots import paths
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


def test_curves_beside_the_series_as_printed(report):
    baseline, printed = timed(lambda: as_printed.isosceles_shapes(fresh(), KAPPA), 3)
    expected = curves(fresh(), KEYS[:4])
    error = max(
        np.abs(values / values[-1] - ours).max() for values, ours in zip(printed.values(), expected, strict=True)
    )
    report("Left panel, series as printed (the baseline)", ms(baseline), remark=f"error {error:.0e}")
    for name, aim, repeats, keys, options in (
        ("New theory and six curves of 400 points, lattice", "3 ms", 400, KEYS, {}),
        ("Left panel, series, double precision", "50 ms", 20, KEYS[:4], {"method": "series"}),
        ("Left panel, series, 30 digits", "5 s", 2, KEYS[:4], {"digits": 30}),
    ):
        seconds, values = timed(lambda: curves(fresh(), keys, **options), repeats)  # noqa: B023
        close(np.array(values[:4], float), expected, 1e-3)
        report(name, ms(seconds), aim, f"{baseline / seconds:.3g} × baseline's speed")


@pytest.mark.parametrize("where", [{"mu_eff": 30}, {"m2": -1500}, {"mu_eff": 20, "cs": 0.05}], ids=str)
def test_curves_in_hard_corners(report, where):
    seconds, values = timed(lambda: curves(fresh(**where), KEYS), 20)
    assert np.isfinite(values).all()
    report(f"Six curves at {where}", ms(seconds))


def test_amplitude_curve(report):
    choices = tuple(map(Choice, KEYS))
    seconds, found = timed(lambda: paths.profiles(paths.Path("m2", fresh().m2, 1, 8), choices, "equilateral"), 7)
    profile = found[Choice("pidot3")]
    assert np.isfinite(profile.amplitude).all()
    report(f"Amplitude curve: {len(profile.mu_eff)} theories, six interactions", ms(seconds), "250 ms")


@pytest.mark.parametrize("key", ["pidot3", "gradpi2_sigma"])
def test_triangle_map(report, key):
    k3 = np.linspace(0.005, 1, 200)
    k2 = 1 - np.linspace(0, 1, 200)[:, None] * np.minimum(k3, 1 - k3)
    seconds, values = timed(lambda: shape(fresh(), key, 1, k2, k3), 20)
    assert values.shape == (200, 200)
    report(f"200 × 200 triangles, {key}", ms(seconds), "30 ms")


SCATTERED = """
import time, numpy as np, threadpoolctl
from collider_core import Theory, shape
threadpoolctl.threadpool_limits(1)
rng = np.random.default_rng(0)
k3 = 10 ** rng.uniform(-4, 0, {count})
k2 = 1 - rng.random({count}) * np.minimum(k3, 1 - k3)
start = time.perf_counter()
assert np.isfinite(shape(Theory(m2=1.25, mu_eff=3), "gradpi2_sigma", 1, k2, k3)).all()
seconds = time.perf_counter() - start
print(seconds, next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("count", [250_000, 1_000_000, 4_000_000])
def test_scattered_triangles(report, count):
    seconds, kilobytes = map(
        float, subprocess.check_output([sys.executable, "-c", SCATTERED.format(count=count)]).split()
    )
    assert kilobytes > 0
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
    report(f"50 × 50 scan on two cores, {' and '.join(plane)}", ms(seconds), "4 s", f"to {max(max(plane.values()))}")


# Answers each line of its input, a case and a number, with the processor time of that case at a new theory.
WORKER = """
import sys, time, numpy as np, threadpoolctl
import collider_core
from collider_core import INTERACTIONS, Theory, collider_signal, fnl, shape
threadpoolctl.threadpool_limits(1)
kappa = np.geomspace(1e-3, 1, 400)
k2 = 1 - np.minimum(kappa, 1 - kappa) / 2
cases = {
    "curves": lambda theory, key: shape(theory, key, 1, 1, kappa)[200],
    "scan cell": lambda theory, key: fnl(theory, key) * collider_signal(theory, key).amplitude,
    "scalene": lambda theory, key: shape(theory, key, 1, k2, kappa)[200],
    "series": lambda theory, key: shape(theory, key, 1, 1, kappa, method="series")[200],
}
print(collider_core.__file__, flush=True)
for line in sys.stdin:
    case, m2, mu_eff = line.split(",")
    start = time.process_time()
    theory = Theory(m2=float(m2), mu_eff=float(mu_eff))
    values = [cases[case](theory, key) for key in INTERACTIONS]
    print(time.process_time() - start, *values, flush=True)
"""


@pytest.fixture(scope="module")
def workers(released):
    """One process on the first release's core, and one on this."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        started = []
        for root in (released, ROOT):
            started.append(stack.enter_context(subprocess.Popen([sys.executable, "-c", WORKER], cwd=root, **pipes)))
            assert Path(started[-1].stdout.readline().strip()).resolve().is_relative_to(root.resolve())
        yield started


@pytest.mark.parametrize(
    ("case", "mu_eff", "repeats"),
    [("curves", 3, 300), ("curves", 30, 60), ("scan cell", 3, 300), ("scalene", 3, 60), ("series", 3, 20)],
)
def test_the_six_beside_the_first_release(report, workers, case, mu_eff, repeats):
    def ask(worker, m2):
        print(case, m2, mu_eff, sep=",", file=worker.stdin, flush=True)
        return np.array(worker.stdout.readline().split(), float)

    # The two take turns, so that the machine's load falls on both alike.
    results = np.array([[ask(worker, m2) for worker in workers] for m2 in (fresh().m2 for _ in range(repeats))])
    np.testing.assert_allclose(results[:, 1, 1:], results[:, 0, 1:], rtol=1e-9)
    before, now = np.median(results[:, :, 0], axis=0)
    report(f"The six at mu_eff = {mu_eff}, {case}: time over the release's", f"{now / before:.2f}", "1", ms(now))


def test_the_further_operators(report):
    further = [key for key in OPERATORS if key not in KEYS]
    (six, _), (seconds, values) = (timed(lambda: curves(fresh(), keys), 40) for keys in (KEYS, further))  # noqa: B023
    assert np.isfinite(values).all()
    report("New theory and the thirteen further curves", ms(seconds), remark=f"{seconds / six:.2g} × the six")
