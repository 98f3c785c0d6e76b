"""Choosing between the two methods."""

from collections.abc import Callable
from typing import TypeVar

from collider_core.model.checks import one_of, whole_number
from collider_core.model.errors import AccuracyError
from collider_core.model.request import ACCURACY
from collider_core.model.spectrum import AnyTheory, Spectrum, refuse_spectrum

METHODS = ("auto", "lattice", "series")
# More digits than this take the series minutes.
MAX_DIGITS = 100

_T = TypeVar("_T")


def check_method(theory: AnyTheory, method: str, digits: int | None) -> None:
    one_of("method", method, METHODS)
    if method == "series" or digits is not None:
        refuse_spectrum(theory, "the paper's series", "leave out method='series' and digits")
    if digits is not None:
        whole_number("digits", digits, 1, MAX_DIGITS)
        if method == "lattice":
            raise ValueError(f"digits = {digits} needs the series method, but method = 'lattice'")


def choose(
    theory: AnyTheory,
    method: str,
    digits: int | None,
    lattice: Callable[[], tuple[_T, float]],
    series: Callable[[], _T],
) -> _T:
    """The lattice's result if it is allowed and its own error estimate is good enough, else the series'.

    `method` and `digits` must have passed `check_method`.
    """
    if method == "series" or digits is not None:
        return series()
    result, error = lattice()
    if error <= ACCURACY:
        return result
    if isinstance(theory, Spectrum):
        raise inaccurate(theory, error, ACCURACY, "and the series holds only for a Theory")
    if method == "auto" and theory.cs == 1:
        return series()
    remedy = "use method='auto'" if theory.cs == 1 else "and the series holds only at cs = 1"
    raise inaccurate(theory, error, ACCURACY, remedy)


def inaccurate(theory: AnyTheory, error: float, allowed: float, remedy: str) -> AccuracyError:
    return AccuracyError(
        f"cancellations leave the lattice an estimated error of {error:.0e} at {theory}, above {allowed:g}; "
        f"{remedy}. If S(1,1,1) is nearly zero, normalize=False avoids dividing by it"
    )
