"""Every timed call is for a theory not seen before. Times stand beside that of the shape alone, in the same run."""

import csv
import itertools
import statistics
import time

import numpy as np
import pytest
from binned import P, made_up
from support import DATA
from threadpoolctl import threadpool_limits

from collider_core import (
    Bands,
    Plane,
    Theory,
    cosine,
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

BEST_FIT = {"rho": 2.305, "mu_eff": 2.545}
with (DATA / "direct_sums.csv").open() as file:
    DIRECT_SUMS = {row["shape"]: float(row["sigma"]) for row in csv.DictReader(file) if row["survey"] == "planck"}


def direct_sum(name):
    """σ(f_NL) of a shape of survey_check.py, from its sum that does not use the survey's table."""
    return pytest.approx(DIRECT_SUMS[name], rel=0.01)


def median_ms(function, rho, mu_eff, cs=1.0):
    """The median time of `function(theory)`, the last theory, and its result."""
    times = []
    with threadpool_limits(1):
        for _ in range(41):
            theory = Theory(rho=rho + 1e-9 * next(_nudges), mu_eff=mu_eff, cs=cs)
            start = time.perf_counter()
            result = function(theory)
            times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times[1:]), theory, result


def least_squares(theory):
    """f_NL and its error from the made-up bins, by the textbook formula."""
    x, y, d, covariance = made_up()
    signal = shape(theory, "pidot3", x**P, y**P, 1)
    weights = np.linalg.solve(covariance, signal)
    return pytest.approx((weights @ d / (weights @ signal), (weights @ signal) ** -0.5), rel=1e-6)


def test_a_new_theory(report):
    binned, mock = load_measurement(made_up()), mock_measurement("planck")
    baseline, theory, value = median_ms(lambda theory: shape(theory, "pidot3", 1, 0.99, 0.02), **BEST_FIT)
    assert value == pytest.approx(shape(theory, "pidot3", 1, 0.99, 0.02, method="series"), rel=1e-8)
    report("One scalene triangle of a new theory", f"{baseline:.3g} ms")

    def measure(name, task, where=BEST_FIT):
        taken, theory, result = median_ms(task, **where)
        report(name, f"{taken:.3g} ms", "10 ms", f"{taken / baseline:.1f} × the triangle")
        return theory, result

    _, sigma = measure("forecast", lambda theory: forecast(template(theory, "pidot3")))
    assert sigma == direct_sum("pidot3 fit")
    _, reach = measure("forecast_theory", lambda theory: forecast_theory(theory, "pidot3"))
    assert reach.sigma_fnl == direct_sum("pidot3 fit")
    where = {"rho": 2.615, "mu_eff": 1.415}
    _, reach = measure("forecast_theory of symmetry", lambda theory: forecast_theory(theory, "symmetry"), where)
    assert reach.sigma_fnl == direct_sum("boost-invariant fit")

    theory, found = measure("fit to 171 bins", lambda theory: fit(template(theory, "pidot3"), binned))
    assert (found.fnl, found.sigma) == least_squares(theory)
    _, found = measure("fit to a survey's mock", lambda theory: fit(template(theory, "pidot3"), mock))
    assert found.sigma == direct_sum("pidot3 fit")
    theory, bands = measure("fit to 171 bins, as bands", lambda theory: Bands(binned).fit_theory(theory, "pidot3"))
    assert (bands.fit.fnl, bands.fit.sigma) == least_squares(theory)

    for name, key, where in (
        ("strong mixing at mu 10", "pidot3", {"rho": 101**0.5, "mu_eff": 10}),
        ("cs 0.1 at mu 8", "gradpi2_sigma", {"rho": 6, "mu_eff": 8, "cs": 0.1}),
        ("strong mixing at mu 15", "sigma3", {"rho": 20, "mu_eff": 15}),
    ):
        _, sigma = measure(f"forecast: {name}", lambda theory, key=key: forecast(template(theory, key)), where)
        assert sigma == direct_sum(name)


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
    baseline, _, _ = median_ms(lambda theory: forecast(template(theory, "pidot3")), 3.0, 3.0)
    taken, theory, found = median_ms(lambda theory: separable(template(theory, "pidot3")), 3.0, 3.0)
    assert cosine(found, template(theory, "pidot3"), "planck") >= 0.999
    assert cosine(found, template(theory, "pidot3")) > 0.998  # with a flat weight, on momenta that the fit did not use
    report(
        "A separable template, to a cosine of 0.999", f"{taken:.3g} ms", "2 s", f"{taken / baseline:.0f} × a forecast"
    )
