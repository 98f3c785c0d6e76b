"""Every timed call is for a theory not seen before. Times stand beside that of the shape alone, in the same run."""

import itertools
import statistics
import time

import numpy as np
import pytest
from binned import made_up
from threadpoolctl import threadpool_limits

from collider_core import (
    Bands,
    Plane,
    Theory,
    fit,
    forecast,
    forecast_theory,
    load_measurement,
    mock_measurement,
    search,
    separable,
    shape,
    template,
    template_bank,
)

pytestmark = pytest.mark.benchmark

_nudges = itertools.count(1)


def median_ms(function, rho=3.0, mu_eff=3.0, cs=1.0):
    times = []
    with threadpool_limits(1):
        for _ in range(41):
            theory = Theory(rho=rho + 1e-7 * next(_nudges), mu_eff=mu_eff, cs=cs)
            start = time.perf_counter()
            assert np.isfinite(function(theory))
            times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times[1:])


def test_a_new_theory(report):
    binned, mock = load_measurement(made_up()), mock_measurement("planck")
    baseline = median_ms(lambda theory: shape(theory, "pidot3", 1, 0.99, 0.02))
    report("One scalene triangle of a new theory", f"{baseline:.3g} ms")
    tasks = {
        "forecast": lambda theory: forecast(template(theory, "pidot3")),
        "forecast_theory": lambda theory: forecast_theory(theory, "pidot3").missed,
        "forecast_theory of symmetry": lambda theory: forecast_theory(theory, "symmetry").snr,
        "fit to 171 bins": lambda theory: fit(template(theory, "pidot3"), binned).snr,
        "fit to a survey's mock": lambda theory: fit(template(theory, "pidot3"), mock).snr,
        "fit to 171 bins, as bands": lambda theory: Bands(binned).fit_theory(theory, "pidot3").kept,
    }
    rows = [(name, task, {}) for name, task in tasks.items()]
    for where in ({"rho": 10, "mu_eff": 10}, {"cs": 0.1}, {"rho": 39, "mu_eff": 15}):
        rows.append((f"forecast at {where}", tasks["forecast"], where))
    for name, task, where in rows:
        taken = median_ms(task, **where)
        report(name, f"{taken:.3g} ms", "10 ms", f"{taken / baseline:.1f} × the triangle")


@pytest.mark.parametrize("kind", ["171 bins", "a survey's mock"])
def test_a_search(kind, report):
    axes = {"rho": np.linspace(0.2, 10, 50), "mu_eff": np.linspace(0.2, 10, 50)}
    truth = Theory(rho=axes["rho"][14], mu_eff=axes["mu_eff"][14])
    survey = load_measurement(made_up()) if kind == "171 bins" else "planck"
    data = mock_measurement(survey, template(truth, "pidot3"), snr=1000)
    start = time.perf_counter()
    found = search(data, "pidot3", **axes, draws=1000, workers=2)
    first = time.perf_counter() - start
    assert found.theory == truth
    assert np.isfinite(found.snr).all()
    report(f"50 × 50 search of {kind}, 1,000 draws, two cores", f"{first:.3g} s", "15 s")
    bank = template_bank(Plane(data, "pidot3", **axes), workers=2)
    start = time.perf_counter()
    assert bank.search(data).theory == truth
    again = time.perf_counter() - start
    report("  with the templates at hand", f"{again:.3g} s", "", f"{first / again:.0f} × faster")


def test_a_separable_template(report):
    baseline = median_ms(lambda theory: forecast(template(theory, "pidot3")))
    taken = median_ms(lambda theory: separable(template(theory, "pidot3")).cosine)
    report(
        "A separable template, to a cosine of 0.999", f"{taken:.3g} ms", "2 s", f"{taken / baseline:.0f} × a forecast"
    )
