"""How often a search's regions and intervals hold the truth, with and without `region_caveat`.

    python tests/coverage_sweep.py [SEARCHES]

Each row is so many searches of mock data for the survey `planck`. Their true theories lie between the grid's cells.
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

from collider_core import Plane, Theory, fit_theory, mock_measurement, template, template_bank

# The interaction, the expected S/N, and the ranges of rho and mu_eff. The truths fill the middle half of each.
CASES = (
    ("pidot3", 4, (1, 6), (1, 6)),
    ("pidot3", 8, (1, 6), (1, 6)),
    ("pidot3", 12, (2, 3), (2.3, 3.3)),
    ("pidot3", 30, (2.3, 2.7), (2.6, 3)),
    ("sigma3", 12, (1, 4), (2, 4)),
)
POINTS = 51


def one_search(bank, interaction, snr, ranges, seed):
    """Whether there is a caveat, and whether each region and interval holds the truth."""
    rho, mu_eff = (
        np.interp(np.random.default_rng([seed, n]).uniform(1, 3), [0, 4], ends) for n, ends in enumerate(ranges)
    )
    truth = Theory(rho=rho, mu_eff=mu_eff)
    data = mock_measurement("planck", template(truth, interaction), snr=snr, seed=seed)
    found, exact = bank.search(data, draws=1), fit_theory(truth, interaction, data)
    above, fnl = found.best.delta_chi2 - exact.delta_chi2, snr * exact.sigma
    low, high = found.fnl_interval(0.68)
    regions = [above <= found.threshold(level) for level in (0.68, 0.95)]
    return [bool(found.region_caveat), *regions, low <= fnl <= high, abs(found.best.fnl - fnl) <= found.best.sigma]


def report(name, results):
    for caveat in (1, 0):
        if len(rows := results[results[:, 0] == caveat, 1:]):
            shares = "".join(f"{share:>14.0%}" for share in rows.mean(0))
            print(f"{name:<20}{'yes' if caveat else 'no':>7}{len(rows):>9}{shares}", flush=True)


def main(count):
    print(f"{'':<20} caveat searches    68% region    95% region  68% interval  cell's error")
    everything = []
    for n, (interaction, snr, *ranges) in enumerate(CASES):
        rho, mu_eff = (np.linspace(*ends, POINTS) for ends in ranges)
        bank = template_bank(Plane("planck", interaction, rho=rho, mu_eff=mu_eff), workers=1)
        seeds = range(n * count, (n + 1) * count)
        everything.append(np.array([one_search(bank, interaction, snr, ranges, seed) for seed in seeds]))
        report(f"{interaction}, S/N = {snr}", everything[-1])
    report("all", np.vstack(everything))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
