"""Separable templates of random theories, checked on momenta that their fits did not use. It needs CAMB.

    python tests/separable_sweep.py [THEORIES]

Every template is compared with its shape on Gauss points with a flat weight. Those that do worst there are also
compared in the survey's weight, by the direct sum of survey_check.py, which has its own multipoles and momenta.
"""

import sys
import time

import numpy as np
from survey_check import direct_sum
from threadpoolctl import threadpool_limits

from collider_core import OPERATORS, SURVEYS, Theory, cosine, separable, template
from collider_core.observations.making.sky import Sky, run_camb

KEYS = [*OPERATORS, "symmetry"]
WORST, MULTIPOLES = 10, 256


def random_theory(n):
    """A fifth are light, and a third have cs < 1. Half of the heavy ones owe most of their mass to the mixing."""
    random = np.random.default_rng(n)
    cs = 0.05 ** random.uniform() if n % 3 == 0 else 1
    rho, kind = 0.1 * 120 ** random.uniform(), n // len(KEYS) % 5
    if kind == 0:
        return Theory(rho=rho, m2=random.uniform(0.01, 2.25) - rho**2, cs=cs)
    mu_eff = random.uniform(0, 10)
    return Theory(rho=np.hypot(mu_eff, 1.5) * random.uniform(0.7, 1.3) if kind % 2 else rho, mu_eff=mu_eff, cs=cs)


def direct_cosine(sky, s, t):
    sigmas = direct_sum(sky, SURVEYS["planck"].instrument, [s, t, lambda *k: s(*k) - t(*k)], MULTIPOLES)
    first, second, apart = sigmas**-2
    return (first + second - apart) / (2 * np.sqrt(first * second))


def main(count):
    pairs, rows = [], []
    for n in range(count):
        s, start = template(random_theory(n), KEYS[n % len(KEYS)]), time.process_time()
        t = separable(s)
        rows.append((len(t), time.process_time() - start, t.cosine, cosine(s, t), t.amplitude, t.cancellation))
        pairs.append((s, t))
    names = ("terms", "seconds", "cosine", "flat cosine", "amplitude", "cancellation")
    print(f"{'':14}{'least':>10}{'median':>10}{'most':>10}")
    for name, values in zip(names, np.transpose(rows), strict=True):
        print(f"{name:14}" + "".join(f"{value:10.5g}" for value in np.percentile(values, [0, 50, 100])), flush=True)
    sky = Sky(run_camb(SURVEYS["planck"].instrument.span[1] - 1))
    for n in np.argsort([row[3] for row in rows])[:WORST]:
        print(f"flat {rows[n][3]:.5f}, direct sum {direct_cosine(sky, *pairs[n]):.5f}: {pairs[n][1]}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
