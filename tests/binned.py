"""Made-up measurements in the layout of the binned Planck file. Their numbers are not Planck's."""

import struct

import numpy as np

from collider_core import shape
from collider_core.observations.published import PUBLISHED_FITS

P = (4 - 0.9660499) / 3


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


def like_planck():
    """A file made up to give the published fits: its three templates are independent, with those values and errors."""
    x, y = bins()
    templates = np.transpose([shape(one.theory, one.couplings, x**P, y**P, 1) for one in PUBLISHED_FITS])
    duals = np.linalg.pinv(templates)
    inverse = duals.T @ np.diag([one.sigma**-2 for one in PUBLISHED_FITS]) @ duals
    inverse += 1e-6 * (np.eye(len(x)) - templates @ duals)
    return planck_layout(x, y, templates @ [one.fnl for one in PUBLISHED_FITS], inverse)
