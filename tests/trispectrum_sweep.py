"""The trispectrum's accuracy sweep: `python tests/trispectrum_sweep.py [theories] [seed]`.

Half of the theories come from the core domain and half from the whole one. Each result is compared with that of a
lattice that has no part in it, or in its error estimate. Where that differs by more than 1e-9 and m² ≥ −16, a steep
lattice is tried too, and the smaller difference counts. A difference includes the second lattice's error. It is mostly
rounding, so its last digits and the marginal failures depend on the machine.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from collider_core import DOMAIN, AccuracyError, Theory
from collider_core.methods.lattice.four import collapsed
from collider_core.methods.lattice.four.evaluate import parts, parts_on
from collider_core.methods.lattice.four.lattices import Design, is_stable, lattice, lattices
from collider_core.model.operators import OPERATORS, QUARTIC_OPERATORS
from collider_core.model.quadrilaterals import quadrilaterals
from collider_core.observables.fourpoint import ACCURACY, four_point

# m_eff² at ν_eff = 0, 1/2, 1 and 7/6, where series have removable poles.
POLES = (2.25, 2.0, 1.25, 2.25 - 49 / 36)
# Other steps, angles, pivots and extents than those of any lattice behind a result.
SHALLOW, STEEP = Design(0.7, 0.55, 1.06, 31.0, 1e-13), Design(0.6, 1.1, 0.12, 31.0, 1e-13)
# Differences below this are not held against an estimate.
NEGLIGIBLE = 1e-9


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def edge_or(rng, low, high):
    return float(rng.choice([low, high])) if rng.random() < 0.15 else log_uniform(rng, low, high)


def draw_theory(rng, core):
    while True:
        rho = float(rng.choice([0, 1e-7])) if rng.random() < 0.1 else edge_or(rng, 0.05, 12 if core else 40)
        m_eff2 = edge_or(rng, *((0.5, 244) if core else DOMAIN.m_eff2))
        if rng.random() < 0.15:
            m_eff2 = float(rng.choice(POLES))
        elif rng.random() < 0.3:
            m_eff2 = rho**2 + float(rng.choice([-5, 100, rng.uniform(-5, 5)]))
        cs = 1.0 if rng.random() < 0.5 else edge_or(rng, 0.3 if core else 0.05, 1)
        m2 = m_eff2 - rho**2
        if (-5 <= m2 <= 100 and m_eff2 >= 0.5) if core else DOMAIN.m_eff2[0] <= m_eff2 <= DOMAIN.m_eff2[1]:
            return Theory(m2=m2, rho=rho, cs=cs)


def lengths(a, b, c):
    """(k1, k2, k3, k4, s, t) from three momenta."""
    return [float(np.linalg.norm(k)) for k in (a, b, c, a + b + c, a + b, b + c)]


def draw_quadrilaterals(rng, smallest):
    """General, planar, with one soft leg, collapsed, with two soft legs, both at once, and equal-sided."""

    def vector(size=1.0):
        direction = rng.normal(size=3)
        return size * rng.uniform(1, 1.5) * direction / np.linalg.norm(direction)

    def soft():
        return 4 * smallest if rng.random() < 0.6 else log_uniform(rng, 4 * smallest, 0.1)

    hard, small, between = vector(), soft(), vector(log_uniform(rng, 10 * smallest, 0.1))
    rows = [
        lengths(vector(), vector(), vector()),
        lengths(*(vector() * [1, 1, 0] for _ in range(3))),
        lengths(vector(), vector(), vector(soft())),
        lengths(hard, vector(soft()) - hard, vector()),
        lengths(vector(small / 2), vector(1.5 * small), vector()),
        lengths(between, vector(4 * smallest) - between, vector()),
        [1, 1, 1, 1, smallest, rng.uniform(0.1, 1.99)],
    ]
    return quadrilaterals(*np.array(rows).T)[0]


def draw_interactions(rng):
    """One cubic operator, two with their cross terms, or all 53 operators at once; and one quartic operator."""
    cubic, quartic = list(OPERATORS), list(QUARTIC_OPERATORS)
    exchange = [rng.choice(cubic, 1), rng.choice(cubic, 2, replace=False), cubic + quartic][rng.choice([0, 0, 1, 2])]
    return [{str(key): rng.normal() for key in group} for group in (exchange, rng.choice(quartic, 1))]


class Row(NamedTuple):
    what: str
    difference: float  # relative to the local envelope
    estimate: float
    accepted: bool


def compare(theory, interaction, points):
    """T at `points`, the last of which is equal-sided and collapsed, then A and the collapsed constant."""
    asked = four_point(theory, interaction, False, 1.0)
    base, vertices, (_, cheap) = asked.grid, asked.vertices, next(lattices(asked.grid))
    shallow = lattice(base, SHALLOW)
    found = parts(base, vertices, points)
    totals = parts_on((shallow, cheap), vertices, points).values.sum(0)
    for n in np.flatnonzero(found.size):
        value, error, size, accepted = found.values[:, n].sum(), found.error[n], found.size[n], True
        if error > ACCURACY * size:
            try:
                value, error, size = (part.sum() for part in asked.judged(points.at([n])))
            except AccuracyError:
                accepted = False
        difference = abs(value - totals[n])
        # Each kind of lattice has its own weak points, so a result must agree with one of the two.
        if accepted and difference > NEGLIGIBLE * size and is_stable(base):
            steep = parts_on((lattice(base, STEEP), cheap), vertices, points.at([n]))
            difference = min(difference, abs(value - steep.values.sum()))
        yield Row(f"T {n}", difference / size, error / size, accepted)
    if theory.mu_eff and (cubic := vertices.cubic) is not None and found.size[-1]:
        # A Mellin transform needs a ray as shallow as the bispectrum's.
        check = collapsed.oscillation_on(lattice(base, SHALLOW._replace(angle=0.85 * base.angle)), cubic)
        value, error = collapsed.oscillation(base, cubic)
        if value:
            yield Row("A", abs(value - check) / abs(value), error / abs(value), error <= ACCURACY * abs(value))
        size = abs(value) + np.abs(found.values[[0, 2, 3], -1]).sum()
        (value, error), check = collapsed.constant(base, cubic, size), collapsed.constant_on(shallow, cubic, 1e-48)
        size += abs(value)
        yield Row("constant", abs(value - check) / size, error / size, error <= ACCURACY * size)


def summary(results):
    for core, theories in results.items():
        print("core domain:" if core else "whole domain:", len(theories), "theories")
        for kind in ("T", "A", "constant"):
            groups = [own for rows in theories if (own := [row for row in rows if row.what.startswith(kind)])]
            rows = [row for group in groups for row in group]
            worst = [max((row.difference for row in group if row.accepted), default=0) for group in groups] or [0]
            missed = sum(row.accepted and row.difference > max(row.estimate, NEGLIGIBLE) for row in rows)
            print(
                f"  {kind}: {len(rows)} values; a theory's largest difference has the median {np.median(worst):.1e} "
                f"and reaches {max(worst):.1e}; {missed} above both the estimate and {NEGLIGIBLE:g}; "
                f"{sum(not row.accepted for row in rows)} refused, in "
                f"{sum(any(not row.accepted for row in group) for group in groups)} theories",
                flush=True,
            )


def main(count=300, seed=0):
    rng, results = np.random.default_rng(seed), {True: [], False: []}
    for n in range(1, count + 1):
        core = n % 2 == 1
        theory, points = draw_theory(rng, core), draw_quadrilaterals(rng, 1e-6 if core else 2 * DOMAIN.kappa[0])
        results[core].append([])
        for interaction in draw_interactions(rng):
            for row in compare(theory, interaction, points):
                results[core][-1].append(row)
                if not row.accepted or row.difference > max(row.estimate, NEGLIGIBLE):
                    print(n, theory, "+".join(interaction) if len(interaction) < 3 else "all", *row, flush=True)
        if n % 50 == 0 or n == count:
            summary(results)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
