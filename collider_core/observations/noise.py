"""Seeded Gaussian noise that is the same on every machine.

NumPy does not promise the same stream from one version to the next, so the bits come from the standard SHAKE-256.
"""

import hashlib

import numpy as np
from scipy.special import ndtri

from collider_core.model.checks import whole_number


def checked_seed(seed: object) -> int:
    return whole_number("seed", seed, 0, 2**64 - 1)


def unit_noise(size: int, *label: str | int) -> np.ndarray:
    """`size` independent standard normal numbers. Each `label` gives its own."""
    bits = np.frombuffer(hashlib.shake_256(" ".join(map(str, label)).encode()).digest(8 * size), "<u8")
    return ndtri(((bits >> np.uint64(12)).astype(float) + 0.5) / 2.0**52)  # exact, and never 0 or 1
