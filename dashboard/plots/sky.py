"""What a triangle in the sky is: three ripples whose momenta close."""

import math

import numpy as np

from dashboard.plots.parts.spec import Axis, Map, Plot, Trace

# In degrees: half the patch's width, the two fine ripples' wavelength, and the length of their arrows.
_HALF, _WAVELENGTH, _ARROW = 10.0, 2.5, 11.0
_CELLS = 200
# An arrow's head, as a share of the long sides, and its half angle in radians.
_HEAD, _SPREAD = 0.07, 0.4


def _arrow(start: complex, end: complex) -> np.ndarray:
    back = _HEAD * _ARROW * (start - end) / abs(start - end)
    return np.array([start, end, np.nan, end + back * np.exp(1j * _SPREAD), end, end + back * np.exp(-1j * _SPREAD)])


def sky_plot(kappa: float) -> Plot:
    """The third side is `kappa` times as long as the other two. Points of the plane are complex numbers."""
    length = math.sqrt(1 - kappa**2 / 4)
    corners = np.array([0.5j * kappa - length / 2, length / 2, -0.5j * kappa - length / 2])
    sides = np.roll(corners, -1) - corners
    centres = _HALF * ((2 * np.arange(_CELLS) + 1) / _CELLS - 1)
    points = centres + 1j * centres[:, None]
    ripples = np.cos(2 * np.pi / _WAVELENGTH * (sides.conjugate() * points[..., None]).real).sum(axis=-1)
    arrows = [_arrow(_ARROW * corner, _ARROW * (corner + side)) for corner, side in zip(corners, sides, strict=True)]
    line = np.concatenate([np.append(arrow, np.nan) for arrow in arrows])
    temperature = Axis("temperature", "temperature", r"\text{temperature}", label="Temperature")
    return Plot(
        "sky",
        "Three ripples in a patch of sky",
        "Each arrow points across the crests of one ripple, and a longer arrow means a finer ripple.",
        Axis("x", "across", r"\text{degrees}", label="Degrees across the sky"),
        Axis("y", "up", r"\text{degrees}", label="Degrees up the sky"),
        (-_HALF, _HALF),
        (-_HALF, _HALF),
        (Trace("their momenta, which close into a triangle", line.real, line.imag, weight=1.2),),
        map=Map(temperature, centres, centres, ripples, ripples, (-3.6, 3.6), {-3: "cold", 3: "hot"}, "diverging"),
        subtitle="an illustration, and no prediction",
        settings={"kappa": kappa, "values": "the sum of three cosines, as an illustration"},
    )
