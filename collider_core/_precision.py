"""Private mpmath contexts: mpmath's global precision is not safe across threads, so it is never touched."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpmath

from collider_core.theory import Theory

_local = threading.local()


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


def exact_parameters(theory: Theory, ctx: Any) -> tuple[Any, Any]:
    """(ρ, ν_eff²) in `ctx`, taking the two parameters that the theory was given by as exact."""
    given = {name: ctx.mpf(value) for name, value in theory._given}
    if "mu_eff" not in given:
        return given["rho"], 2.25 - given["m2"] - given["rho"] ** 2
    mu2 = given["mu_eff"] ** 2
    if "rho" in given:
        return given["rho"], -mu2
    return (ctx.sqrt(max(2.25 - given["m2"] + mu2, 0)) if theory.rho else ctx.zero), -mu2
