"""Fits to Planck's binned shape that L. Pinol published with exact-collider (data/best_fits.csv, CC0)."""

from typing import NamedTuple

from collider_core.model.theory import Theory


class PublishedFit(NamedTuple):
    couplings: dict[str, float]
    theory: Theory
    fnl: float
    sigma: float


PUBLISHED_FITS = (
    PublishedFit({"pidot3": 1}, Theory(rho=2.305, mu_eff=2.545), -121.14, 43.89),
    PublishedFit({"gradpi2_sigma": 1, "pidot2_sigma": -1}, Theory(rho=2.615, mu_eff=1.415), -43.43, 26.55),
    PublishedFit({"sigma3": 1}, Theory(rho=2.325, mu_eff=3.095), -154.23, 57.26),
)
