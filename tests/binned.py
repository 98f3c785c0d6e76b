"""Made-up measurements in the layout of the binned Planck file. Their numbers are not Planck's."""

import struct

import numpy as np

from collider_core import Theory, shape

P = (4 - 0.9660499) / 3
# From data/best_fits.csv of L. Pinol's exact-collider: the couplings, ρ, μ_eff, f_NL and its error. They are written
# here again, and not imported, so that a wrong number in the package fails the tests.
PINOLS_FITS = (
    ({"pidot3": 1}, 2.305, 2.545, -121.14, 43.89),
    ({"gradpi2_sigma": 1, "pidot2_sigma": -1}, 2.615, 1.415, -43.43, 26.55),
    ({"sigma3": 1}, 2.325, 3.095, -154.23, 57.26),
)


def bins():
    """x = q^(i+j) and y = q^j, for the triangles with x ≥ 1e-3."""
    i, j = np.mgrid[:80, :9].reshape(2, -1)
    x, y = 2 ** (-(i + j) / 8), 2 ** (-j / 8)
    inside = (x + y >= 1) & (x >= 1e-3)
    return x[inside], y[inside]


def made_up(seed=0):
    """x, y, d and a covariance with strong correlations."""
    x, y = bins()
    distance = np.hypot(*(np.subtract.outer(side, side) for side in np.log([x, y])))
    covariance = (np.exp(-distance / 0.3) + 0.01 * np.eye(len(x))) * 100**2 / np.sqrt(np.outer(x, x))
    return x, y, np.linalg.cholesky(covariance) @ np.random.default_rng(seed).normal(size=len(x)), covariance


def planck_layout(x, y, d, inverse, version=1):
    return struct.pack("<4sII4x", b"ECBS", version, len(x)) + np.vstack([x, y, d, inverse]).astype("<f8").tobytes()


def like_planck(fits=PINOLS_FITS):
    """A file made up to give the `fits`: its three templates are independent, with those values and errors."""
    x, y = bins()
    templates = np.transpose(
        [shape(Theory(rho=rho, mu_eff=mu_eff), couplings, x**P, y**P, 1) for couplings, rho, mu_eff, _, _ in fits]
    )
    values, errors = np.transpose([(fnl, sigma) for *_, fnl, sigma in fits])
    duals = np.linalg.pinv(templates)
    inverse = duals.T @ np.diag(errors**-2) @ duals
    inverse += 1e-6 * (np.eye(len(x)) - templates @ duals)
    return planck_layout(x, y, templates @ values, inverse)
