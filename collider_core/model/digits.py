"""Results with many digits: `mpmath.mpf` numbers that keep their precision wherever they go.

A plain `mpmath.mpf` prints and computes at mpmath's global precision, and pickling rounds it to that. These
belong to a context of their own instead, and take its precision along when they are pickled or copied.
"""

from functools import lru_cache
from typing import Any

import mpmath
import numpy as np


def _new_context(bits: int) -> Any:
    ctx = mpmath.MPContext()
    ctx.prec = bits
    for name in ("mpf", "mpc"):
        own = type(name, (getattr(mpmath, name),), {"context": ctx, "__reduce__": _reduce, "__module__": __name__})
        own._ctxdata = [own, *getattr(ctx, name)._ctxdata[1:]]  # type: ignore[attr-defined]
        setattr(ctx, name, own)
        ctx.types.append(own)
    ctx.constant._ctxdata = ctx.mpf._ctxdata
    for name in ("zero", "one", "inf", "ninf", "nan"):
        setattr(ctx, name, ctx.make_mpf(getattr(ctx, name)._mpf_))
    return ctx


# Building a context takes a millisecond, too long for each number of an unpickled array.
_shared_context = lru_cache(maxsize=16)(_new_context)


def _reduce(number: Any) -> tuple[Any, ...]:
    parts = getattr(number, "_mpc_", None) or (number._mpf_,)
    return _restore, (number.context.prec, *(tuple(map(int, part)) for part in parts))


def _restore(bits: int, *parts: tuple[int, int, int, int]) -> Any:
    """Stored pickles name this function: keep its name, its module and its arguments."""
    ctx = _shared_context(bits)
    if ctx.prec != bits:  # a caller has changed it
        _shared_context.cache_clear()
        ctx = _shared_context(bits)
    raw = tuple((sign, mpmath.libmp.MPZ(mantissa), exponent, size) for sign, mantissa, exponent, size in parts)
    return ctx.make_mpf(*raw) if len(raw) == 1 else ctx.make_mpc(raw)


def to_mpmath(values: np.ndarray, digits: int) -> np.ndarray:
    """Real gmpy2 numbers as mpmath numbers, which print and compute with `digits` digits."""
    ctx = _new_context(mpmath.libmp.dps_to_prec(int(digits)))

    def convert(value: Any) -> Any:
        mantissa, exponent = value.as_mantissa_exp()
        return ctx.ldexp(ctx.mpf(int(mantissa)), int(exponent))

    return np.frompyfunc(convert, 1, 1)(values)
