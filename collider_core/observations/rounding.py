"""How much of a matrix is rounding, as far as its own numbers show."""

from decimal import Decimal

import numpy as np

# So many of a matrix's distinct numbers are enough to show how it was printed.
_SAMPLE = 500
# A matrix with fewer distinct numbers than this was typed, and its round numbers are meant exactly.
_FEWEST_ROUNDED = 6
# Nobody prints a computed matrix with fewer significant digits.
_FEWEST_DIGITS = 2
# Sums in single precision err by a few times its last bit, on the scale of the diagonal.
_SINGLE = 2.0**-22
_HALF = 2.0**-11


def rounding_of(matrix: np.ndarray) -> tuple[np.ndarray, str]:
    """The most that rounding may have moved each entry of `matrix`, and that rounding in words.

    The numbers alone are asked, so that a file and the arrays read from it are judged alike. A zero is exact.
    """
    sizes, scale = np.abs(matrix), np.sqrt(np.diag(matrix))
    distinct = np.unique(sizes[sizes > 0])
    sample = distinct[np.linspace(0, len(distinct) - 1, min(len(distinct), _SAMPLE)).astype(int)]
    # Fifteen digits, since a parser may miss the last bit.
    printed = [Decimal(f"{value:.14e}").normalize() for value in sample]
    last_places = np.array([number.as_tuple().exponent for number in printed], float)
    found = [(np.zeros_like(sizes), "double precision")]
    if len(distinct) >= _FEWEST_ROUNDED:
        digits = max(_FEWEST_DIGITS, *(len(number.as_tuple().digits) for number in printed))
        leading = np.floor(np.log10(np.where(sizes > 0, sizes, 1)))
        decimals = max(0, -int(last_places.min()))
        found.append((0.5 * 10 ** (leading + 1 - digits), f"{digits} digits"))
        if digits > _FEWEST_DIGITS:
            found.append((np.full_like(sizes, 0.5 * 10.0**-decimals), f"{decimals} decimals"))
        if _could_be(np.float16, sample, 0.0):
            found.append((_HALF * sizes, "half precision"))
    if _could_be(np.float32, sample, 0.5 * 10**last_places + 1e-14 * sample):
        found.append((_SINGLE * np.outer(scale, scale), "single precision"))
    coarsest = max(found, key=lambda entry: (np.diag(entry[0]) / scale**2).max())
    largest = np.maximum.reduce([error for error, _ in found])
    return np.where(sizes > 0, largest, 0.0), coarsest[1]


def _could_be(kind: type, values: np.ndarray, slack: np.ndarray | float) -> bool:
    with np.errstate(over="ignore", under="ignore"):
        return bool((np.abs(values.astype(kind) - values) <= slack).all())
