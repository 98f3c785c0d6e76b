"""The trispectrum's accuracy sweep: `python tests/trispectrum_sweep.py [theories] [seed]`.

Half of the theories come from the core domain and half from the whole one. Each is solved on the lattice that serves
results, and on a lattice that has no part in them or in their error estimate.
"""

import math
import sys
from collections import Counter

import numpy as np

from collider_core import DOMAIN, AccuracyError, Theory
from collider_core.methods.lattice.four import collapsed
from collider_core.methods.lattice.four.evaluate import parts, parts_on
from collider_core.methods.lattice.four.lattices import Design, is_stable, lattice
from collider_core.model.operators import OPERATORS, QUARTIC_OPERATORS
from collider_core.model.quadrilaterals import quadrilaterals
from collider_core.observables.collapsed import collapsed_constant, collapsed_signal
from collider_core.observables.fourpoint import ACCURACY, four_point

# m_eff² at ν_eff = 0, 1/2, 1 and 7/6, where series have removable poles.
POLES = (2.25, 2.0, 1.25, 2.25 - 49 / 36)
# Another step, angle, pivot and extent than those of any lattice behind a result.
THIRD = {True: Design(0.45, 1.2, 0.12, 31.0, 1e-14), False: Design(0.45, 0.7, 1.06, 31.0, 1e-15)}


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
    def vector(size=1.0):
        direction = rng.normal(size=3)
        return size * rng.uniform(1, 1.5) * direction / np.linalg.norm(direction)

    rows = [[1.0] * 6, lengths(vector(), vector(), vector()), lengths(*(vector() * [1, 1, 0] for _ in range(3)))]
    for soft in (log_uniform(rng, 1e-3, 0.3), 4 * smallest):
        hard = vector()
        rows += [
            lengths(vector(), vector(), vector(soft)),  # one soft leg
            lengths(hard, vector(soft) - hard, vector()),  # collapsed
            lengths(vector(2 * soft), vector(5 * soft), vector()),  # two soft legs
        ]
    rows += [[1, 1, 1, 1, smallest, rng.uniform(0.1, 1.9)], [1, 1, 1, 1, 1.99, 0.1]]
    return quadrilaterals(*np.array(rows).T)[0]


def draw_interactions(rng):
    """One cubic operator, two with their cross terms, one quartic operator, and all 53 at once."""
    cubic, quartic = list(OPERATORS), list(QUARTIC_OPERATORS)
    groups = [rng.choice(cubic, 1), rng.choice(cubic, 2, replace=False), rng.choice(quartic, 1), cubic + quartic]
    return [{str(key): rng.normal() for key in group} for group in groups]


def compare(theory, interaction, points):
    """Rows of (what, difference, estimate, whether it is served), relative to the size of the terms."""
    asked = four_point(theory, interaction, False, 1.0)
    third = lattice(asked.grid, THIRD[is_stable(asked.grid)])
    found, other = parts(asked.grid, asked.vertices, points), parts_on((third, third), asked.vertices, points)
    for n in np.flatnonzero(found.size):
        difference = abs(found.values[:, n].sum() - other.values[:, n].sum())
        served = found.error[n] <= ACCURACY * found.size[n] or serves(asked.judged, points.at([n]))
        yield f"T {n}", difference / found.size[n], found.error[n] / found.size[n], served
    if theory.mu_eff and (cubic := asked.vertices.cubic) is not None:
        (value, error), check = collapsed.oscillation(asked.grid, cubic), collapsed.oscillation_on(third, cubic)
        if value:
            served = serves(collapsed_signal, theory, interaction, False)
            yield "A", abs(value - check) / abs(value), error / abs(value), served
        size = abs(value) + np.abs(found.values[[0, 2, 3], -2]).sum()
        (value, error), check = collapsed.constant(asked.grid, cubic, size), collapsed.constant_on(third, cubic, 1e-48)
        size += abs(value)
        served = serves(collapsed_constant, theory, interaction, 2 * points.diagonals[1, -2], False)
        yield "constant", abs(value - check) / size, error / size, served


def serves(function, *arguments):
    try:
        function(*arguments)
    except AccuracyError:
        return False
    return True


def main(count=300, seed=0):
    rng, results = np.random.default_rng(seed), {True: [], False: []}
    for n in range(count):
        core = n % 2 == 0
        theory, points = draw_theory(rng, core), draw_quadrilaterals(rng, 1e-6 if core else DOMAIN.kappa[0])
        rows = []
        for interaction in draw_interactions(rng):
            for what, difference, estimate, served in compare(theory, interaction, points):
                rows.append((what.split()[0], difference, estimate, served))
                if not served or difference > max(estimate, 1e-9):
                    name = "+".join(interaction) if len(interaction) < 3 else "all"
                    verdict = "served" if served else "refused"
                    print(f"{theory} {name} {what}: {difference:.1e}, estimated {estimate:.1e}, {verdict}", flush=True)
        results[core].append(rows)
    for core, theories in results.items():
        print("core domain:" if core else "whole domain:", len(theories), "theories")
        for kind in ("T", "A", "constant"):
            groups = [own for rows in theories if (own := [row[1:] for row in rows if row[0] == kind])]
            served = [(difference, estimate) for rows in groups for difference, estimate, ok in rows if ok]
            worst = [max((difference for difference, _, ok in rows if ok), default=0) for rows in groups]
            refused = Counter(n for n, rows in enumerate(groups) for *_, ok in rows if not ok)
            print(
                f"  {kind}: {sum(map(len, groups))} values; median of a theory's largest difference "
                f"{np.median(worst):.1e}, largest {max(worst):.1e}; above 1e-9 and the estimate "
                f"{sum(difference > max(estimate, 1e-9) for difference, estimate in served)}; "
                f"refused {refused.total()} in {len(refused)} theories"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
