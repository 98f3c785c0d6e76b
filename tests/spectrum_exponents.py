"""Measure the Boltzmann exponent b of each of two frequencies, and print the table of docs/spectra.md.

    python tests/spectrum_exponents.py

Along each path, ln A = −bπμ + n ln μ + constant is fitted to the normalised amplitudes at seven values of t.
"""

import numpy as np

from collider_core import Field, Spectrum, collider_signals

KEYS = ("pidot3", "pidot2_sigma")
STEPS = np.linspace(15, 30, 7)
# The first field has m² = 1.25. Each path gives its ρ, and the second field.
PATHS = {
    "t | 16, 1, 1": lambda t: (t, Field(16, 1)),
    "t | t²/4, 1, 1": lambda t: (t, Field(t**2 / 4, 1)),
    "t | t²/4, t/2, 1": lambda t: (t, Field(t**2 / 4, t / 2)),
    "t/2 | t², 1, 1": lambda t: (t / 2, Field(t**2, 1)),
    "0.3t | t², 0.4t, 1": lambda t: (0.3 * t, Field(t**2, 0.4 * t)),
    "5 | t², 1, 1": lambda t: (5, Field(t**2, 1)),
    "t | t²/4, t/2, 0.5": lambda t: (t, Field(t**2 / 4, t / 2, 0.5)),
}


def exponents(path, key):
    """b of the lower and the higher frequency, or None for one that moves by less than 1."""
    spectra = [Spectrum([Field(1.25, rho), second]) for rho, second in map(path, STEPS)]
    found = []
    for signals in zip(*(collider_signals(spectrum, key) for spectrum in spectra), strict=True):
        mu, amplitude = np.array([(signal.frequency, signal.amplitude) for signal in signals]).T
        terms = np.column_stack([-np.pi * mu, np.log(mu), np.ones_like(mu)])
        found.append(np.linalg.lstsq(terms, np.log(amplitude), rcond=None)[0][0] if np.ptp(mu) > 1 else None)
    return found


if __name__ == "__main__":
    for name, path in PATHS.items():
        by_frequency = zip(*(exponents(path, key) for key in KEYS), strict=True)
        cells = ["stays" if None in pair else ", ".join(f"{b:.2f}" for b in pair) for pair in by_frequency]
        print(f"| {name} | {' | '.join(cells)} |")
