"""Compare two independent computations at seeded theories over the whole domain, for every cubic operator.

    python tests/accuracy_sweep.py [--count 1000] [--seed 0] [--workers N]

It exits with 1 if a result that the lattice returns differs by more than 1e-8, or if anything is refused at cs = 1.
"""

import argparse
import math
import statistics
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from collider_core import (
    DOMAIN,
    OPERATORS,
    AccuracyError,
    Theory,
    collider_signal,
    compare_methods,
    shape,
)

TARGET = 1e-8
# The ends of the domain, and the masses at which the series has removable poles.
SPECIAL_MASSES = [*DOMAIN.m_eff2, *(2.25 - nu**2 for nu in (0, 1 / 2, 5 / 6, 1, 7 / 6))]


def random_theory(rng):
    """A fifth of each parameter's draws are on an edge; the rest are uniform in it or in its logarithm."""

    def draw(edges, low, high):
        kind = rng.random()
        if kind < 0.2:
            return float(rng.choice(edges))
        return rng.uniform(low, high) if kind < 0.5 else math.exp(rng.uniform(math.log(low), math.log(high)))

    rho = draw([0, 1e-7, 40], 1e-2, 40)
    m_eff2 = draw(SPECIAL_MASSES, *DOMAIN.m_eff2)
    if rho > 0.1 and rng.random() < 0.25:  # the paper's regime is a thin strip of the domain
        m_eff2 = rho**2 + rng.uniform(0, 10)
    return Theory(m2=m_eff2 - rho**2, rho=rho, cs=1.0 if rng.random() < 0.5 else draw([0.05], 0.05, 1))


def succeeds(theory, method):
    """Whether `method` gives every normalised shape and signal, down to the smallest κ."""
    try:
        for key, entry in OPERATORS.items():
            if theory.rho or not entry.rho_power:
                shape(theory, key, 1, 1, [1, 1e-6, 1e-12], method=method)
                if theory.mu_eff:
                    collider_signal(theory, key, method=method)
    except AccuracyError:
        return False
    return True


def examine(theory):
    with threadpool_limits(1):
        return theory, compare_methods(theory, OPERATORS), succeeds(theory, "lattice"), succeeds(theory, "auto")


def report(title, results):
    differences = [comparison.difference for _, comparison, _, _ in results]
    theory, worst, _, _ = max(results, key=lambda result: result[1].difference)
    print(f"{title}: {len(results)} theories")
    print(f"  median difference {statistics.median(differences):.1e}")
    print(f"  largest difference {worst.difference:.1e}, for {worst.where}, at {theory}")
    print(f"  above {TARGET:g}: {sum(not difference <= TARGET for difference in differences)}")
    print(f"  largest where the lattice succeeds {max(c.difference for _, c, lattice, _ in results if lattice):.1e}")
    print(f"  above the lattice's own estimate: {sum(c.difference > c.estimate for _, c, _, _ in results)}")
    print(f"  refused by the lattice: {sum(not lattice for _, _, lattice, _ in results)}")
    print(f"  refused by method='auto': {sum(not auto for *_, auto in results)}")
    for theory, comparison, lattice, auto in results:
        if not (comparison.difference <= min(TARGET, comparison.estimate) and lattice):
            if lattice:
                outcome = "computed"
            elif auto:
                outcome = "passed to the series"
            else:
                outcome = "refused"
            print(f"    {theory}, {comparison.where}:")
            print(f"      {comparison.difference:.0e}, estimated {comparison.estimate:.0e}, {outcome}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    with ProcessPoolExecutor(options.workers) as pool:
        theories = [random_theory(rng) for _ in range(options.count)]
        results = list(tqdm(pool.map(examine, theories), total=options.count, disable=None))
    for title, unit in (("cs = 1, lattice against series", True), ("cs < 1, two lattices", False)):
        if chosen := [result for result in results if (result[0].cs == 1) == unit]:
            report(title, chosen)
    return any(
        (lattice and not c.difference <= TARGET) or (theory.cs == 1 and not auto)
        for theory, c, lattice, auto in results
    )


if __name__ == "__main__":
    raise SystemExit(main())
