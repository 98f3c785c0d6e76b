"""Compare two lattices of different step and angle at seeded spectra of one to four fields.

    python tests/spectrum_sweep.py [--count 300] [--seed 0] [--wide] [--workers N]

The lattices compute R and fourteen operators: their signals, and their isosceles, scalene and folded shapes down to
κ = 1e-12. That takes a quarter of an hour on one core. --wide draws from most of the domain.

It exits with 1 if a result that is accepted differs by more than its promised accuracy.
"""

import argparse
import math
import statistics
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from collider_core import INTERACTIONS, AccuracyError, Field, Spectrum
from collider_core.methods.lattice.evaluate import Lattice, amplification
from collider_core.model.request import ACCURACY, SIGNALS_ACCURACY
from collider_core.model.triangles import Triangles
from collider_core.observables.symmetry import request_for


class Ranges(NamedTuple):
    rho: float
    m2: tuple[float, float]
    slowest: float


USUAL, WIDE = Ranges(12, (-5, 100), 0.2), Ranges(40, (-300, 1700), 0.05)
PROMISES = {"R": ACCURACY, "shape": ACCURACY, "signal": SIGNALS_ACCURACY}
# Operators drawn for each spectrum, beside the six that have names.
FURTHER = 8
# A shallow table may take a quicker way than a deep one, so both are tried.
DEPTHS = (1e-4, 1e-12)
# The local envelope is the largest value within half an e-fold of κ, which holds this many points.
PER_EFOLD = 21


def random_spectrum(rng, ranges):
    """Edges, light fields and weak mixing are frequent. A third of the further fields are tied to another."""

    def log_uniform(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    def speed():
        return rng.choice([1, 1, ranges.slowest, rng.uniform(ranges.slowest, 1), log_uniform(ranges.slowest, 1)])

    def field(others):
        special = rng.choice([*ranges.m2, 0, 2, 2.25])
        m2 = rng.choice([special, rng.uniform(*ranges.m2), rng.uniform(-5, 10), log_uniform(1e-3, ranges.m2[1])])
        edge = rng.choice([0, 1e-7, ranges.rho])
        rho = rng.choice([rng.uniform(0, ranges.rho), log_uniform(0.01, ranges.rho), edge], p=[0.4, 0.35, 0.25])
        c, tie = speed(), rng.random() if others else 1
        if tie < 0.15:  # an equal mass
            m2 = others[-1].m2
        elif tie < 0.25:  # a nearly equal one
            m2, c = others[-1].m2 + log_uniform(1e-12, 1e-2), rng.choice([c, others[-1].c])
        elif tie < 0.35:  # a nearly equal frequency
            m2, rho = others[0].m2 + others[0].rho ** 2, log_uniform(1e-8, 0.1)
        return Field(np.clip(m2, *ranges.m2), rho * rng.choice([-1, 1]), c)

    count = rng.choice([1, 2, 2, 2, 3, 3, 4, 4])
    while True:
        fields = []
        for _ in range(count):
            fields.append(field(fields))
        try:
            return Spectrum(fields, speed())
        except ValueError:  # unstable, or too heavy
            pass


class Finding(NamedTuple):
    kind: str
    where: str
    difference: float
    estimate: float

    @property
    def accepted(self):
        return self.estimate <= PROMISES[self.kind]


def shape_finding(asked, key, depth):
    """Isosceles, scalene and folded triangles, down to κ = `depth`."""
    k3 = np.geomspace(depth, 1, round(-PER_EFOLD * math.log(depth)))
    k2 = 1 - np.array([[0], [0.5], [1]]) * np.minimum(k3, 1 - k3)
    triangles = Triangles(*(k.ravel() for k in np.broadcast_arrays(1.0, k2, k3)))
    lattices = [Lattice(asked, depth, variant) for variant in (0, 1)]
    first, second = (lattice.shape(triangles).reshape(k2.shape) for lattice in lattices)
    envelope = maximum_filter1d(np.abs(second).max(0), PER_EFOLD, mode="nearest")
    relative = np.abs(first - second).max(0) / np.maximum(envelope, np.finfo(float).tiny)
    return Finding("shape", f"{key} at κ = {k3[relative.argmax()]:.1g}", relative.max(), lattices[0].error)


def findings(spectrum, keys):
    yield Finding("R", "R", abs(amplification(spectrum) / amplification(spectrum, 1) - 1), 0.0)
    for key in keys:
        asked = request_for(spectrum, key, False)
        yield from (shape_finding(asked, key, depth) for depth in DEPTHS)
        first, second = (Lattice(asked, variant=variant).signals() for variant in (0, 1))
        for frequency, (signal, error) in first.items():
            difference = abs(signal - second[frequency][0]) / (abs(signal) or 1)
            yield Finding("signal", f"the signal of {key} at {frequency:.4g}", difference, error)


def examine(job):
    with threadpool_limits(1):
        try:
            return list(findings(*job))
        except AccuracyError:
            return []


def report(spectra, results):
    """Prints the summary, and returns whether every result that is accepted keeps its promise."""
    print(f"{len(spectra)} spectra, of which {sum(not found for found in results)} are refused whole")
    for kind, promise in PROMISES.items():
        of_kind = [[one for one in found if one.kind == kind] for found in results]
        worst = [max(accepted) for found in of_kind if (accepted := [one.difference for one in found if one.accepted])]
        refusals = sum(not all(one.accepted for one in found) for found in of_kind)
        print(f"{kind}: median {statistics.median(worst):.1e}, largest {max(worst):.1e}, promised {promise:g}")
        print(f"  spectra with a refusal: {refusals}")
    kept = True
    for spectrum, found in zip(spectra, results, strict=True):
        notable = [one for one in found if not (one.accepted and one.difference <= PROMISES[one.kind] / 3)]
        if notable or not found:
            print(spectrum)
        for one in notable:
            outcome = "accepted" if one.accepted else "refused"
            print(f"  {one.where}: {one.difference:.0e}, estimated {one.estimate:.0e}, {outcome}")
            kept = kept and not (one.accepted and not one.difference <= PROMISES[one.kind])
    return kept


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--wide", action="store_true", help=f"draw from {WIDE}, and not {USUAL}")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    spectra = [random_spectrum(rng, WIDE if options.wide else USUAL) for _ in range(options.count)]
    jobs = [(one, [*INTERACTIONS, *rng.choice(list(one.operators)[6:], FURTHER, False).tolist()]) for one in spectra]
    with ProcessPoolExecutor(options.workers) as pool:
        results = list(tqdm(pool.map(examine, jobs), total=options.count, disable=None))
    return not report(spectra, results)


if __name__ == "__main__":
    raise SystemExit(main())
