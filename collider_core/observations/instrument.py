"""What a survey is assumed to be: a patch of sky, a Gaussian beam, white noise and two ranges of multipoles."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from collider_core.model.checks import real_number, whole_number

__all__ = ["Instrument"]

# Beyond this, foregrounds and lensing swamp the primary CMB.
_LARGEST_MULTIPOLE = 5000
# Below this, polarisation comes from reionisation, which has no place on a flat sky at one distance.
_SMALLEST_POLARISED = 30
# The flat sky counts modes by area, which means little in a range narrower than this.
_NARROWEST = 20
# Two degrees, and noise far above the signal: a larger value is a slip of units.
_WIDEST_BEAM, _LOUDEST_NOISE = 120.0, 1e4
# A mode whose beam has cut the signal by e to this power holds nothing, and must not overflow.
_LARGEST_EXPONENT = 200.0
_ARCMINUTE = math.pi / 10_800
# Stands for None where that was not said, and so may be a slip.
_LEFT_OUT: Any = ...


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """The assumptions of a forecast.

    `f_sky` is the fraction of the sky, and `beam` the full width at half maximum in arcminutes. `noise_t` and `noise_e`
    are the white noise in temperature and polarisation, in μK·arcmin; `noise_e` defaults to √2 `noise_t`. `l_t` and
    `l_e` are the first and last multipoles of each, or None for a field that is not used.
    """

    f_sky: float
    beam: float
    noise_t: float
    noise_e: float | None = None
    l_t: tuple[int, int] | None
    l_e: tuple[int, int] | None = _LEFT_OUT

    def __post_init__(self) -> None:
        if self.l_e is _LEFT_OUT:
            self.__dict__["l_e"] = None
            if self.noise_e is not None:
                warnings.warn("noise_e has no effect without l_e: this survey has no polarisation", stacklevel=3)
        noise_t = real_number("noise_t", self.noise_t, 0, _LOUDEST_NOISE)
        noise_e = min(math.sqrt(2) * noise_t, _LOUDEST_NOISE) if self.noise_e is None else self.noise_e
        self.__dict__.update(
            f_sky=real_number("f_sky", self.f_sky, 1e-4, 1),
            beam=real_number("beam", self.beam, 0, _WIDEST_BEAM),
            noise_t=noise_t,
            noise_e=real_number("noise_e", noise_e, 0, _LOUDEST_NOISE),
            l_t=_multipoles("l_t", self.l_t, 2),
            l_e=_multipoles("l_e", self.l_e, _SMALLEST_POLARISED),
        )
        if self.l_t is None and self.l_e is None:
            raise ValueError("l_t and l_e are both None: a survey needs temperature, polarisation or both")

    @property
    def span(self) -> tuple[int, int]:
        """The range of ℓ on the flat sky, where the multipole l is the ring from l to l + 1."""
        ends = [*(self.l_t or ()), *(self.l_e or ())]
        return min(ends), max(ends) + 1

    def noise(self, ell: float) -> np.ndarray:
        """N_ℓ of T and E in μK², with the beam divided out."""
        exponent = (ell * self.beam * _ARCMINUTE) ** 2 / (8 * math.log(2))
        return (_ARCMINUTE * np.array([self.noise_t, self.noise_e])) ** 2 * math.exp(min(exponent, _LARGEST_EXPONENT))

    def __str__(self) -> str:
        fields = [
            f"{name} at ℓ = {ends[0]} to {ends[1]} with " + (f"noise of {noise:.3g} μK′" if noise else "no noise")
            for name, ends, noise in (("T", self.l_t, self.noise_t), ("E", self.l_e, self.noise_e))
            if ends
        ]
        parts = [f"{100 * self.f_sky:.3g}% of the sky"]
        if self.beam > 0:
            parts.append(f"a {self.beam:g}′ beam")
        return ", ".join(parts + fields)


def _multipoles(name: str, ends: object, lowest: int) -> tuple[int, int] | None:
    if ends is None:
        return None
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise ValueError(f"{name} = {ends!r} is not allowed: it must be the first and last multipole, or None")
    first = whole_number(f"the first multipole of {name}", ends[0], lowest, _LARGEST_MULTIPOLE - _NARROWEST)
    return first, whole_number(f"the last multipole of {name}", ends[1], first + _NARROWEST, _LARGEST_MULTIPOLE)


# The surveys that come with the package. These are round figures, and none is fitted to a published error.
INSTRUMENTS: Mapping[str, Instrument] = MappingProxyType(
    {
        "planck": Instrument(f_sky=0.78, beam=6, noise_t=33, noise_e=60, l_t=(2, 2500), l_e=(40, 2000)),
        # The atmosphere hides the large scales of T, but there a satellite's map of the same patch has no noise to
        # speak of either. It has in E, so E starts later.
        "ground": Instrument(f_sky=0.4, beam=1.4, noise_t=10, noise_e=14, l_t=(2, 3000), l_e=(100, 3000)),
        "cosmic_variance": Instrument(f_sky=1, beam=0, noise_t=0, l_t=(2, 3000), l_e=(30, 3000)),
    }
)
