"""Arithmetic at a chosen precision, safe across threads.

Special functions come from mpmath, in contexts of our own: its global precision is never touched. Long
sums run on arrays of doubles, or of gmpy2 numbers, which are ten times faster than mpmath's.
"""

import numbers
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import gmpy2
import mpmath
import numpy as np

DOUBLE = 53

_local = threading.local()

_P = ParamSpec("_P")
_T = TypeVar("_T")


def isolated(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run `function` under gmpy2's and NumPy's default settings, whatever traps or precision its caller has set."""

    @wraps(function)
    def wrapper(*args: _P.args, **keywords: _P.kwargs) -> _T:
        with gmpy2.context(), np.errstate(divide="warn", over="warn", under="ignore", invalid="warn"):
            return function(*args, **keywords)

    return wrapper


@contextmanager
def context(bits: int) -> Iterator[Any]:
    """An mpmath context of `bits` bits that no other computation is using. Its numbers must not outlive it."""
    idle = _local.__dict__.setdefault("idle", [])  # building a context takes a millisecond, so reuse them
    ctx = idle.pop() if idle else mpmath.MPContext()
    ctx.prec = bits
    try:
        yield ctx
    finally:
        idle.append(ctx)


class Arithmetic:
    """Arrays of doubles if `bits` is DOUBLE, else of gmpy2 numbers. Compute with them inside `active()`."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.long = bits > DOUBLE
        self.dtype: Any = object if self.long else complex
        self.exp: Any = np.frompyfunc(gmpy2.exp, 1, 1) if self.long else np.exp
        self.log: Any = np.frompyfunc(gmpy2.log, 1, 1) if self.long else np.log
        self.real: Any = np.frompyfunc(lambda z: z.real, 1, 1) if self.long else np.real

    @contextmanager
    def active(self) -> Iterator[None]:
        """Overflow and poles give non-finite numbers here, which callers take as a call for more bits."""
        with gmpy2.context(precision=self.bits), np.errstate(all="ignore"):
            yield

    def number(self, value: Any) -> Any:
        """An mpmath number in this arithmetic."""
        if hasattr(value, "_mpc_"):
            real, imag = self.number(value.real), self.number(value.imag)
            return gmpy2.mpc(real, imag) if self.long else np.complex128(complex(real, imag))
        if not self.long:
            return np.float64(value)
        sign, mantissa, exponent, _ = value._mpf_
        return gmpy2.mul_2exp(gmpy2.mpfr(-mantissa if sign else mantissa), exponent)

    def array(self, values: Any) -> np.ndarray:
        """mpmath numbers, in nested lists, as an array."""
        return np.frompyfunc(self.number, 1, 1)(np.array(values, object)).astype(self.dtype)

    def exact(self, values: np.ndarray) -> np.ndarray:
        """Doubles, or for long arithmetic also gmpy2 fractions, in this arithmetic."""
        return np.frompyfunc(gmpy2.mpfr, 1, 1)(values) if self.long else values


def fraction(value: Any) -> Any:
    """A float, integer, Fraction or mpmath number as an exact gmpy2 fraction."""
    if hasattr(value, "_mpf_"):
        return gmpy2.mpq(*mpmath.libmp.to_rational(value._mpf_))
    if isinstance(value, numbers.Rational):
        return gmpy2.mpq(int(value.numerator), int(value.denominator))
    return gmpy2.mpq(*value.as_integer_ratio())


def horner(coefficients: np.ndarray, rows: np.ndarray, x: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Σₙ coefficients[n, rows[i]]·x[i]ⁿ over n < terms[i]; shape (points, series)."""
    order = np.argsort(-terms, kind="stable")
    rows, x = rows[order], x[order, None]
    active = np.searchsorted(-terms[order], -np.arange(len(coefficients)))
    total = np.zeros((len(x), coefficients.shape[2]), coefficients.dtype)
    for level, count in zip(coefficients[::-1], active[::-1], strict=True):
        if count:
            total[:count] = total[:count] * x[:count] + level[rows[:count]]
    return total[np.argsort(order)]
