"""The likelihood, in the real Cobaya."""

import math

import cobaya
import numpy as np
import pytest
from binned import made_up
from support import PAPER

from collider_core import fit_theory, fnl, load_measurement, mock_measurement, save_measurement, template

NAME = "collider_core.likelihood.ColliderLikelihood"
BINS = load_measurement(made_up())
ERRORS = {key: fit_theory(PAPER, key, BINS).sigma_coupling for key in ("pidot3", "sigma3")}
TRUTH = {"pidot3": 12 * ERRORS["pidot3"], "sigma3": -4 * ERRORS["sigma3"]}
DATA = mock_measurement(BINS, template(PAPER, TRUTH), fnl(PAPER, TRUTH), seed=1)
FREE = {"prior": {"min": -1000, "max": 1000}}


def model(params, **options):
    return cobaya.get_model({"likelihood": {NAME: {"data": DATA, **options}}, "params": params, "debug": 40})


def test_it_is_minus_half_the_chi2_of_a_fit():
    best = fit_theory(PAPER, "pidot3", DATA, marginalize="local", power=3e-9)
    theory, options = {"m2": 1.25, "mu_eff": FREE}, {"marginalize": ["local"], "power": 3e-9}
    by_coupling = model(theory | {"pidot3": FREE, "fnl": None}, **options)
    by_fnl = model(theory | {"fnl": FREE}, interaction="pidot3", **options)
    value, derived = by_coupling.loglike({"mu_eff": 3, "pidot3": best.coupling})
    assert (value, *derived) == pytest.approx((-best.chi2 / 2, best.fnl))
    assert by_fnl.loglike({"mu_eff": 3, "fnl": best.fnl + best.sigma})[0] == pytest.approx(-(best.chi2 + 1) / 2)
    assert by_coupling.loglike({"mu_eff": 100, "pidot3": 1})[0] == -math.inf


@pytest.mark.parametrize(
    ("params", "options", "cause"),
    [
        ({"m2": 1, "pidot3": FREE}, {}, "exactly two"),
        ({"m2": 1, "rho": FREE}, {}, "either couplings"),
        ({"m2": 1, "rho": 2, "fnl": FREE}, {}, "either couplings"),
        ({"m2": 1, "rho": 2, "pidot3": FREE}, {"interaction": "sigma3"}, "either couplings"),
        ({"m2": 1, "rho": 2, "fnl": FREE}, {"interaction": "sigma4"}, "quartic"),
        ({"m2": 1, "rho": 2, "pidot3": FREE}, {"data": None}, "needs the option data"),
    ],
)
def test_bad_settings(params, options, cause):
    with pytest.raises(ValueError, match=cause):
        model(params, **options)


def test_a_short_chain_in_three_parameters_finds_the_mocks_truth(tmp_path):
    save_measurement(DATA, tmp_path / "mock.csv")
    sigma = fit_theory(PAPER, "pidot3", DATA, marginalize=template(PAPER, "sigma3")).sigma_coupling
    params = {"m2": 1.25, "mu_eff": {"prior": {"min": 2.5, "max": 3.5}, "ref": 3, "proposal": 0.01}}
    params |= {key: FREE | {"ref": TRUTH[key] + 5 * error, "proposal": error} for key, error in ERRORS.items()}
    sampler = {"mcmc": {"max_samples": 120, "seed": 1, "measure_speeds": False, "learn_proposal": False}}
    info = {"likelihood": {NAME: {"data": str(tmp_path / "mock.csv")}}, "params": params, "sampler": sampler}
    chain = cobaya.run(info | {"debug": 40})[1].products()["sample"].data[40:]
    for name, truth in (TRUTH | {"mu_eff": 3}).items():
        mean, spread = np.average(chain[name], weights=chain["weight"]), np.cov(chain[name], aweights=chain["weight"])
        assert abs(mean - truth) < 4 * spread**0.5
    assert 0.5 * sigma < chain["pidot3"].std() < 3 * sigma
