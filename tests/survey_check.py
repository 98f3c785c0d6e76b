"""Checks the surveys' tables against a direct sum, and Planck's against published errors. It needs CAMB.

    python tests/survey_check.py [--write]

The direct sum shares only the transfer functions and spectra with the tables. It has its own multipoles and its own
nodes in k_z, evaluates every shape at every point, and contracts with C⁻¹ itself. With --write its results replace
tests/data/direct_sums.csv, which the tests read.
"""

import argparse
import csv
import math
import sys
from functools import partial

import numpy as np
from scipy.stats import qmc
from support import DATA
from tqdm import tqdm

from collider_core import SURVEYS, TEMPLATES, Theory, forecast, standard_template, template
from collider_core.observations.making.sky import KZ_MAX, Sky, primordial_power, run_camb
from collider_core.observations.shapes import N_S

BOOST = {"gradpi2_sigma": 1, "pidot2_sigma": -1}


def oscillation(mu, phase):
    """A collider signal with no background to hide it, and 1 at the equilateral point."""

    def function(k1, k2, k3):
        ratios = (2 * k1 / (k2 + k3), 2 * k2 / (k1 + k3), 2 * k3 / (k1 + k2))
        return sum(np.sqrt(r) * np.cos(mu * np.log(r) + phase) for r in ratios) / (3 * math.cos(phase))

    return function


SHAPES = {
    **{name: partial(standard_template, name) for name in TEMPLATES},
    "constant": lambda k1, k2, k3: np.ones_like(k1),
    "pidot3 fit": template(Theory(rho=2.305, mu_eff=2.545), "pidot3"),
    "boost-invariant fit": template(Theory(rho=2.615, mu_eff=1.415), BOOST),
    "sigma3 fit": template(Theory(rho=2.325, mu_eff=3.095), "sigma3"),
    "strong mixing at mu 10": template(Theory(m2=1.25, mu_eff=10), "pidot3"),
    "strong mixing at mu 15": template(Theory(rho=20, mu_eff=15), "sigma3"),
    "light field": template(Theory(m2=0.01, rho=0.2), "sigma3"),
    "cs 0.05": template(Theory(rho=1, mu_eff=2, cs=0.05), "pidot2_sigma"),
    "cs 0.1 at mu 8": template(Theory(rho=6, mu_eff=8, cs=0.1), "gradpi2_sigma"),
    "bare oscillation at mu 5": oscillation(5, 1.0),
    "bare oscillation at mu 10": oscillation(10, 0.0),
    "bare oscillation at mu 15": oscillation(15, -1.0),
}

# Planck 2018 IX (arXiv:1905.05697) for the templates, and L. Pinol's exact-collider for the fits.
PUBLISHED = {
    "local": 5.1,
    "equilateral": 47,
    "orthogonal": 24,
    "pidot3 fit": 43.89,
    "boost-invariant fit": 26.55,
    "sigma3 fit": 57.26,
}


def inverse_covariance(sky, instrument, ell):
    used = [n for n, ends in enumerate((instrument.l_t, instrument.l_e)) if ends and ends[0] <= ell < ends[1] + 1]
    total = sky.covariance(ell) + np.diag(instrument.noise(ell)) / sky.sources.microkelvin**2
    inverse = np.zeros((2, 2))
    inverse[np.ix_(used, used)] = np.linalg.inv(total[np.ix_(used, used)])
    return inverse


def information(sky, instrument, ells, shapes, nodes=36):
    """b C⁻¹C⁻¹C⁻¹ b of each shape, on one triangle of multipoles."""
    across = np.array(ells) / sky.distance
    reach = np.arcsinh(KZ_MAX / across[:2])[:, None]
    x = reach * (np.arange(-nodes, nodes) + 0.5) / nodes
    kz, weights = across[:2, None] * np.sinh(x), across[:2, None] * np.cosh(x) * reach / nodes
    first, second = (grid.ravel() for grid in np.meshgrid(kz[0, nodes:], kz[1], indexing="ij"))
    along = np.array([first, second, -first - second])
    k = np.hypot(across[:, None], along)
    weight = 2 * np.outer(weights[0, nodes:], weights[1]).ravel() * 3.6 * primordial_power(k).prod(0) ** (2 / 3)
    kernel = np.einsum("xp,yp,zp->xyzp", *map(sky.transfer, ells, along)).real * weight
    tilted = np.sort(k, axis=0)[::-1] ** ((4 - N_S) / 3)
    b = kernel @ np.transpose([shape(*tilted) for shape in shapes]) / (2 * math.pi) ** 2 / sky.distance**4
    return np.einsum("xyzs,xa,yb,zc,abcs->s", b, *(inverse_covariance(sky, instrument, ell) for ell in ells), b)


def direct_sum(sky, instrument, shapes, samples, show=iter):
    """σ(f_NL) of each shape."""
    low, high = instrument.span
    total = np.zeros(len(shapes))
    for a, b, c in show(qmc.Sobol(3, seed=1).random(samples)):
        # The longest side is uniform, and the shortest uniform in its cube root. The middle one, between them, is
        # set by the angle between those two.
        long = low + b * (high - low)
        roots = np.cbrt([low, long])
        short = (roots[0] + a * (roots[1] - roots[0])) ** 3
        least, most = math.acos(min(1, long / (2 * short))), math.acos(short / (2 * long))
        middle = math.sqrt(long**2 + short**2 - 2 * long * short * math.cos(least + c * (most - least)))
        volume = (high - low) * 3 * short ** (2 / 3) * (roots[1] - roots[0]) * (most - least) / samples
        area = 6 * 2 * 2 * math.pi * long * short * volume  # d²ℓ d²ℓ′, with the orders and the mirror image
        total += area * information(sky, instrument, (short, middle, long), shapes)
    return (instrument.f_sky / (6 * math.pi) / (2 * math.pi) ** 2 * total) ** -0.5


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--write", action="store_true", help="store the direct sums for the tests")
    parser.add_argument("--samples", type=int, default=8192, help="triangles of multipoles (default: %(default)s)")
    options, rows, passed = parser.parse_args(), [], True
    for name, survey in SURVEYS.items():
        sky = Sky(run_camb(survey.instrument.span[1] - 1))
        show = partial(tqdm, desc=name, disable=None, leave=False)
        sums = direct_sum(sky, survey.instrument, list(SHAPES.values()), options.samples, show)
        for (label, shape), direct in zip(SHAPES.items(), sums, strict=True):
            table = forecast(shape, survey)
            line = f"{name:16}{label:27} forecast {table:8.4g}  direct sum {direct:8.4g} {table / direct - 1:+7.2%}"
            passed &= abs(table / direct - 1) < 0.02
            if name == "planck" and label in PUBLISHED:
                line += f"  published {PUBLISHED[label]:6.4g} {table / PUBLISHED[label] - 1:+6.1%}"
                passed &= abs(table / PUBLISHED[label] - 1) < 0.15
            print(line, flush=True)
            rows.append((name, label, f"{direct:.5g}"))
    if options.write:
        with (DATA / "direct_sums.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([("survey", "shape", "sigma"), *rows])
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
