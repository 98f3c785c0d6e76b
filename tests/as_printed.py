"""The bispectrum assembled exactly as the paper prints it, in double precision: eq:smprefactors and
eq:smJassembled with the Beta series for the hard legs. It checks our assembly, and is the benchmarks' baseline."""

import math
from functools import cache
from itertools import product

import numpy as np

from collider_core import linear, series
from collider_core.methods.series.beta import BetaLeg, beta_sum

# For each of the paper's interactions, its number of π̇ legs and its C_v.
VERTICES = {"sigma3": (0, 4), "pidot_sigma2": (1, 2), "pidot2_sigma": (2, 2), "pidot3": (3, 4)}
CHANNELS = (1, -1)


def isosceles_shapes(theory, kappa, orders=38):
    """S·Δζ at (1, 1, κ) for the paper's four interactions, with the sign that its formulas give."""
    rho, nu = theory.rho, theory.nu_eff
    monomials = {False: [(2, 0, -1)], True: [(3, 0, 1), (3, 2, -1), (2, 1, 2), (1, 0, 2 - theory.m2)]}
    late = dict(
        zip(CHANNELS, np.sqrt(linear.weight(theory, CHANNELS)) * linear.late_time_value(theory, CHANNELS), strict=True)
    )
    legs = {a: BetaLeg(theory, a) for a in CHANNELS}
    first = {a: series.soft_leg_series(theory, a, 1, orders) for a in CHANNELS}
    # Powers of 1/λ* beyond β, for the integer series and the two collider series.
    extra = np.concatenate([np.arange(orders), *(2 * np.arange(orders // 2) - 0.5 - sign * nu for sign in CHANNELS)])
    powers = kappa[:, None] ** extra

    @cache
    def soft(beta):
        """t^(β) summed over the soft leg's channels, from t^(1) by the ratio of Gamma functions in eq:smtcoefs."""
        at_one = sum(
            late[a] * np.concatenate([t.integer, t.plus[: orders // 2], t.minus[: orders // 2]])
            for a in CHANNELS
            for t in [first[-a]]
        )
        return at_one * math.prod((extra + n) / n for n in range(1, beta))

    @cache
    def pair(p, j1, j2):
        return sum(
            late[a] * late[b] * beta_sum(legs[-a], legs[-b], p, 1, 1, j1, j2, 0) for a, b in product(CHANNELS, repeat=2)
        )

    shapes = {}
    for key, (n, factor) in VERTICES.items():
        total = 0
        for turn in range(3):
            dotted = np.roll([leg < n for leg in range(3)], turn).tolist()
            for (m1, j1, c1), (m2, j2, c2), (m3, j3, c3) in product(*(monomials[dot] for dot in dotted)):
                big_n = m1 + m2 + m3 - 3 + n
                t = sum(math.comb(j3, i) * (-1) ** (j3 - i) * soft(big_n - i) for i in range(j3 + 1))
                hard = np.array([pair(complex(np.round(big_n - j3 + x, 12)), *sorted((j1, j2))) for x in extra])
                total += c1 * c2 * c3 * math.gamma(big_n) * kappa ** (m3 - j3 + dotted[2] - 3) * (powers @ (t * hard))
        correlator = factor * (-1) ** n * (1j ** (n - 1) * (1j / rho) ** n * total).imag
        # ζ = −π in units of the power spectrum.
        shapes[key] = -correlator * kappa**2 / (2 * math.pi * theory.amplification**1.5)
    return shapes
