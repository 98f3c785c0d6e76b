"""A grid of theories, as scans and searches take it: a list of values is an axis, and a number is fixed."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from collider_core.model.checks import real_array
from collider_core.model.theory import checked_parameter

PARAMETERS = ("m2", "rho", "mu_eff", "cs")


def checked_axes(
    job: str, parameters: Mapping[str, ArrayLike | None], most: int
) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    """The axes and the fixed values of a `job`, such as "scan", of at most `most` theories.

    An axis may leave the domain, since each cell answers for itself. A fixed value may not.
    """
    arrays = {name: real_array(name, value) for name, value in parameters.items() if value is not None}
    if (size := math.prod(array.size for array in arrays.values())) > most:
        raise ValueError(f"the {job} has {size:,} cells, and the limit is {most:,}: split it into several")
    axes, fixed = {}, {}
    for name, array in arrays.items():
        if array.ndim == 0:
            checked_parameter(name, parameters[name])  # only its range check is wanted: the value stays as given
            fixed[name] = float(array) + 0.0
        elif array.ndim > 1 or not array.size or len(np.unique(array)) < array.size:
            raise ValueError(f"{name} must be one number, or a flat list of distinct numbers to {job} over")
        else:
            axes[name] = array.copy()
    given = [name for name in PARAMETERS[:3] if name in arrays]
    if len(given) != 2:
        raise ValueError(
            f"a {job} needs exactly two of m2, rho and mu_eff, since they fix the third, "
            f"but got {', '.join(given) or 'none'}"
        )
    if not axes:
        raise ValueError(f"a {job} needs an axis: give several values for at least one of m2, rho, mu_eff and cs")
    return axes, fixed
