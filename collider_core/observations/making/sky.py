"""The CMB on a flat sky: transfer functions from CAMB's sources, and its spectra.

With D the distance to last scattering, at τ*, and k² = (ℓ/D)² + k_z²,

    Δ_X(ℓ, k_z) = ∫ dτ S_X(k, τ) e^{i k_z (τ* − τ)},    C_ℓ^XY = D⁻² ∫ dk_z/(2π) P(k) Re Δ_X Δ_Y*

Lengths are in Mpc, and temperatures are fractions of the mean. X is T or E, in that order. Here ℓ is the length of a
wavevector on the flat sky. The sphere's multipole l stands for the ring from l to l + 1, which has as many modes, and
its spectra belong to ℓ = l + 1/2.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from collider_core.observations.shapes import N_S

# Planck's 2018 best fit, under CAMB's names. Its pivot is CAMB's default.
COSMOLOGY = {
    "H0": 67.32117,
    "ombh2": 0.0223828,
    "omch2": 0.1201075,
    "mnu": 0.06,
    "tau": 0.05430842,
    "As": 2.100549e-9,
    "ns": N_S,
}
_PIVOT = 0.05

# The thickness of last scattering has erased the modes beyond this k_z.
KZ_MAX = 0.35
# Sound waves make Δ turn by about 150 k_z, so a straight line across this step errs by 2e-4.
_KZ_STEP = 2.5e-4
# And a cubic spline across this step in k by 1e-4. Larger scales get finer steps, down to the first k.
_K_STEP, _K_FIRST = 2.5e-3, 5e-5
# Recombination, in steps short against 1/k. The integrated Sachs-Wolfe tail is tapered away from _TAPER on.
_TIMES = np.arange(150.0, 1001.0, 2.0)
_TAPER = 600.0
# Lensing moves power between multipoles, so CAMB needs spectra at least this far, whatever the survey's range.
_LEAST_MULTIPOLES = 1000


class Sources(NamedTuple):
    """What CAMB gives."""

    version: str
    today: float  # τ₀
    recombination: float  # τ*
    microkelvin: float  # the mean temperature
    k: np.ndarray
    values: np.ndarray  # shape (k, τ, X)
    lensed: np.ndarray  # C_l from l = 0; columns TT, EE, TE
    unlensed: np.ndarray


def run_camb(l_max: int) -> Sources:
    """The sources and spectra for multipoles up to `l_max`."""
    try:
        import camb
    except ImportError as error:
        raise ImportError("making a survey needs CAMB: pip install 'strong-mixing-collider[survey]'") from error

    reach = max(l_max, _LEAST_MULTIPOLES)
    results = camb.get_results(camb.set_params(**COSMOLOGY, lmax=reach, lens_potential_accuracy=1))
    spectra = results.get_cmb_power_spectra(lmax=reach, spectra=("lensed_scalar", "unlensed_scalar"), raw_cl=True)
    today, recombination = results.tau0, results.tau_maxvis
    largest = math.hypot((l_max + 1) / (today - recombination), KZ_MAX) + _K_STEP
    k = np.concatenate([np.geomspace(_K_FIRST, 4 * _K_STEP, 24)[:-1], np.arange(4 * _K_STEP, largest, _K_STEP)])
    values = results.get_time_evolution(k, _TIMES, ["T_source", "E_source"], lAccuracyBoost=2)
    lensed, unlensed = (table[:, [0, 1, 3]] for table in (spectra["lensed_scalar"], spectra["unlensed_scalar"]))
    return Sources(camb.__version__, today, recombination, 1e6 * results.Params.TCMB, k, values, lensed, unlensed)


def primordial_power(k: np.ndarray) -> np.ndarray:
    """P(k) of ζ."""
    return 2 * math.pi**2 * COSMOLOGY["As"] * _PIVOT ** (1 - N_S) * k ** (N_S - 4)


class Sky:
    """Δ_X(ℓ, k_z) at any multipole."""

    def __init__(self, sources: Sources) -> None:
        self.sources, self.distance = sources, sources.today - sources.recombination
        self._kz = np.arange(0, KZ_MAX + _KZ_STEP / 2, _KZ_STEP)
        taper = np.cos(math.pi / 2 * np.clip((_TIMES - _TAPER) / (_TIMES[-1] - _TAPER), 0, 1)) ** 2
        waves = (taper * np.gradient(_TIMES))[:, None] * np.exp(1j * np.outer(sources.recombination - _TIMES, self._kz))
        # CAMB's E source holds the 1/(kχ)² of the spherical projection, which the flat sky does not have.
        polarisation = sources.values[..., 1] * np.outer(sources.k, sources.today - _TIMES) ** 2
        self._spline = CubicSpline(sources.k, np.stack([sources.values[..., 0] @ waves, polarisation @ waves], -1))
        self._centres = np.arange(2, len(sources.lensed)) + 0.5
        self._flattened = self._centres**2 * sources.lensed[2:].T

    def covariance(self, ell: float) -> np.ndarray:
        """CAMB's lensed spectra at `ell`, as a 2×2 matrix."""
        tt, ee, te = (np.interp(ell, self._centres, spectrum) / ell**2 for spectrum in self._flattened)
        return np.array([[tt, te], [te, ee]])

    def transfer(self, ell: float, kz: np.ndarray) -> np.ndarray:
        """Δ_T and Δ_E, along a new first axis."""
        across, knots = ell / self.distance, self._spline.x
        k = np.hypot(across, self._kz)
        piece = np.clip(np.searchsorted(knots, k) - 1, 0, len(knots) - 2)
        a, b, c, d = self._spline.c[:, piece, np.arange(len(k))]
        offset = (k - knots[piece])[:, None]
        line = (((a * offset + b) * offset + c) * offset + d).T
        values = np.array([np.interp(np.abs(kz), self._kz, field, right=0) for field in line])
        values.imag *= np.sign(kz)
        values[1] *= across**2 / (across**2 + kz**2)
        return values

    def spectra(self, ell: float) -> np.ndarray:
        """The unlensed TT, EE and TE that these transfer functions give, to set beside CAMB's own."""
        kz, step = np.linspace(-KZ_MAX, KZ_MAX, 2 * len(self._kz) - 1, retstep=True)
        t, e = self.transfer(ell, kz)
        weight = step / (2 * math.pi * self.distance**2) * primordial_power(np.hypot(ell / self.distance, kz))
        return np.array([t * t.conj(), e * e.conj(), t * e.conj()]).real @ weight
