"""A new Spectrum beside a new Theory. They take turns, and are timed by the processor, so the load falls on both."""

import itertools
import statistics
import time

import numpy as np
import pytest
from support import KEYS, close
from threadpoolctl import threadpool_limits

from collider_core import Field, Spectrum, Theory, collider_signal, collider_signals, shape
from collider_core.methods.lattice.evaluate import Lattice
from collider_core.model.triangles import triangles
from collider_core.observables.symmetry import request_for

pytestmark = pytest.mark.benchmark

KAPPA = np.geomspace(1e-3, 1, 400)
REPEATS = 60
_counter = itertools.count(1)


def curves(theory, method="auto"):
    return [shape(theory, key, 1, 1, KAPPA, method=method) for key in KEYS[:4]]


def beside(rho, others, of_theory, of_spectrum):
    """The median times of a Theory and of the Spectrum that adds `others` to it, the last Spectrum, and its result."""
    times = []
    with threadpool_limits(1):
        for _ in range(REPEATS):
            m2, start = 1.25 + 1e-7 * next(_counter), time.process_time()
            theory = Theory(m2=m2, rho=rho)
            baseline = of_theory(theory)
            middle = time.process_time()
            spectrum = Spectrum([Field(m2, rho), *others])
            result = of_spectrum(spectrum)
            times.append((middle - start, time.process_time() - middle))
    close(baseline, of_theory(theory, method="series"), 1e-8)
    return *map(statistics.median, zip(*times, strict=True)), spectrum, result


@pytest.mark.parametrize(
    ("name", "aim", "rho", "others"),
    [
        ("Two fields that beat", "4", 5, [Field(16, 1)]),
        ("Two fields, one slow", "4", 2.2, [Field(6, 1.4, 0.3)]),
        ("Two fields, one light", "4", 0.7, [Field(9, 2)]),
        ("Two fields at strong mixing", "4", 10, [Field(30, 5)]),
        ("Two fields at strong mixing, one light", "4", 10, [Field(1, 5, 0.5)]),
        ("Four fields", "20", 2, [Field(6, 1.5), Field(14, 1, 0.7), Field(25, 2, 0.5)]),
        ("Four fields at strong mixing", "20", 10, [Field(30, 5), Field(60, 8, 0.7), Field(90, 3, 0.5)]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_four_curves(report, name, aim, rho, others):
    one, several, spectrum, values = beside(rho, others, curves, curves)
    for key, found in zip(KEYS, values, strict=False):
        finer = Lattice(request_for(spectrum, key, True), KAPPA[0], variant=1)
        close(found, finer.shape(triangles(1, 1, KAPPA)[0]), 1e-8)
    report(f"{name}: time over a Theory's", f"{several / one:.2f}", aim, f"{1e3 * several:.3g} ms")


def test_signals(report):
    one, two, _, signals = beside(
        5,
        [Field(16, 1)],
        lambda theory, method="auto": collider_signal(theory, "pidot3", method=method).amplitude,
        lambda spectrum: collider_signals(spectrum, "pidot3", normalize=False),
    )
    assert [signal.amplitude for signal in signals] == pytest.approx([1.101042e-3, 9.672508e-4], rel=1e-3)
    report("Signals of two fields: time over a Theory's", f"{two / one:.2f}", remark=f"{1e3 * two:.3g} ms")
