"""Values from other codes and from the paper, which `collider check` compares with both methods."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from collider_core.model.theory import Theory
from collider_core.observables.bispectrum import fnl, shape
from collider_core.observations.published import PUBLISHED_FITS, PublishedFit

__all__ = ["FIT_TOLERANCE", "PAPER", "PUBLISHED", "PUBLISHED_FITS", "Published", "PublishedFit"]


class Published(NamedTuple):
    what: str
    theory: Theory
    compute: Callable[..., float]  # takes `method`
    value: float
    tolerance: float  # half the last printed digit, or the source's own error
    source: str


def _exact_collider(key: str, rho: float, mu_eff: float, value: float, decimals: int) -> Published:
    """A best fit in L. Pinol's exact-collider (data/best_fits.csv, CC0)."""
    theory = Theory(rho=rho, mu_eff=mu_eff)
    compute = partial(fnl, theory, key, 2.100549e-9)
    return Published(f"fnl of {key}", theory, compute, value, 0.5 * 10.0**-decimals, "exact-collider (Pinol)")


PAPER = Theory(m2=1.25, mu_eff=3)

PUBLISHED = (
    _exact_collider("pidot3", 2.305, 2.545, 74.3753, 4),
    _exact_collider("pidot2_sigma", 3.695, 3.025, -54.8177, 4),
    _exact_collider("gradpi2_sigma", 4.000, 2.100, -6286.2, 1),
    _exact_collider("pidot_sigma2", 1.445, 1.835, -2.48631, 5),
    _exact_collider("sigma3", 2.325, 3.095, -2.87973, 5),
    Published(
        "shape of sigma3 at kappa = 0.3",
        PAPER,
        lambda method: shape(PAPER, "sigma3", 1, 1, 0.3, method=method),
        0.57374,
        4e-5,
        "CosmoFlow (Werth, Pinol and Renaux-Petel)",
    ),
)

# Of PUBLISHED_FITS, in units of σ: a few times the last printed digit, for the error of that code's templates.
FIT_TOLERANCE = 1e-3
