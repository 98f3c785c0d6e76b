"""The kernel and the numbers derived from it, as public functions."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collider_core.methods.linear.closed import Closed, closed_forms, require_unit_sound_speed, settled
from collider_core.model.checks import at_most, complex_array, one_of, real_array
from collider_core.model.precision import context, isolated
from collider_core.model.theory import Theory

# Orders beyond this overflow a double or take minutes.
MAX_ORDER = 400
# Each point takes up to milliseconds and kilobytes in long arithmetic.
_MAX_POINTS = 200_000


def broadcast(*arguments: np.ndarray) -> Sequence[np.ndarray]:
    """The `arguments` broadcast together, if they are few enough for long arithmetic."""
    at_most("points", np.broadcast(*arguments).size, _MAX_POINTS)
    return np.broadcast_arrays(*arguments)


def signs(name: str, value: ArrayLike) -> np.ndarray:
    array = real_array(name, value)
    if not (np.abs(array) == 1).all():
        raise ValueError(f"{name} = {array[np.abs(array) != 1].flat[0]:g} is not allowed: it must be +1 or -1")
    return array.astype(int)


def counts(name: str, value: ArrayLike, largest: int = MAX_ORDER) -> np.ndarray:
    array = real_array(name, value)
    bad = (array != np.round(array)) | (array < 0) | (array > largest)
    if bad.any():
        raise ValueError(
            f"{name} = {array[bad].flat[0]:g} is not allowed: it must be a whole number from 0 to {largest}"
        )
    return array.astype(int)


def vectorised(name: str, theory: Theory, compute: Callable[..., Any], *arguments: np.ndarray) -> Any:
    """`compute(closed, *scalars)` over the broadcast `arguments`, to double precision."""
    arrays = broadcast(*arguments)
    points = list(zip(*(array.ravel().tolist() for array in arrays), strict=True))
    values = settled(name, theory, lambda closed: [compute(closed, *point) for point in points])
    return values.reshape(arrays[0].shape)[()]


@isolated
def kernel(theory: Theory, a: ArrayLike, lam: ArrayLike) -> Any:
    """Bₐ(λ) = Γ(1−2s) P^{2s}_{ν_eff−1/2}(λ) for λ > 1, with s = −i a ρ/2 (eq:kernel)."""
    require_unit_sound_speed(theory)
    channels, lams = broadcast(signs("a", a), real_array("lam", lam, above=1.0))
    with context(64) as ctx:  # mpmath's hyp2f1 raises its own precision as far as it needs
        nu = ctx.mpmathify(theory.nu_eff)

        def value(channel: int, point: float) -> complex:
            s, x = ctx.mpc(0, -channel * theory.rho / 2), ctx.mpf(point)
            return complex(((x + 1) / (x - 1)) ** s * ctx.hyp2f1(0.5 - nu, 0.5 + nu, 1 - 2 * s, (1 - x) / 2))

        return np.vectorize(value, [complex])(channels, lams)[()]


def weight(theory: Theory, a: ArrayLike) -> Any:
    """wₐ = sinh(πρ/2) e^{aπρ/2}/(2πρ), at k = H = 1 (eq:weights-w)."""
    return vectorised("the weight", theory, Closed.weight, signs("a", a)).real


def tail(theory: Theory, a: ArrayLike, sign: ArrayLike) -> Any:
    """D±, with Bₐ → D₊λ^{−1/2+ν_eff} + D₋λ^{−1/2−ν_eff} (eq:tails). It has poles at ν_eff = 0 and 1."""
    return vectorised("the tail", theory, Closed.tail, signs("a", a), signs("sign", sign))


def _terminating(ctx: Any, upper: list[Any], lower: list[Any], last: int) -> Any:
    """A hypergeometric sum at unit argument, up to its term `last`."""
    total = term = ctx.one
    for k in range(last):
        term *= ctx.fprod(x + k for x in upper) / ctx.fprod(x + k for x in lower) / (k + 1)
        total += term
    return total


def _residue(closed: Closed, a: int, sign: int, n: int) -> Any:
    ctx, s, nu = closed.ctx, closed.s(a), sign * closed.nu
    alpha = 0.25 - nu / 2 - s
    series = _terminating(ctx, [alpha, alpha + 0.5, -n], [1 - nu, 1 - n - s], n)
    return closed.tail(a, sign) * ctx.rf(s, n) / ctx.factorial(n) * series


def residue(theory: Theory, a: ArrayLike, sign: ArrayLike, n: ArrayLike) -> Any:
    """R_{±,n}: the coefficient of λ^{−1/2±ν_eff−2n} in Bₐ, and the residue of Mₐ at 1/2 ± ν_eff − 2n (eq:smres)."""
    return vectorised("the residue", theory, _residue, signs("a", a), signs("sign", sign), counts("n", n))


def _moment_by_recursion(closed: Closed, a: int, n: int) -> Any:
    return closed.moments(a, n + 1)[n]


def _moment_closed(closed: Closed, a: int, n: int) -> Any:
    """eq:smMn"""
    ctx, s, (m, parity) = closed.ctx, closed.s(a), divmod(n, 2)
    total = 0
    for sign in (1, -1):
        nu = sign * closed.nu
        alpha, y = 0.25 - nu / 2 - s, -n / 2 - 0.25 - nu / 2
        gammas = ctx.gammaprod([y, 1 - nu], [y + 1 - s, 0.75 - nu / 2 + s - parity / 2, 1.25 + n / 2 - nu / 2])
        series = _terminating(ctx, [-m, alpha + parity / 2, y], [y + 1 - s, -s - m], m)
        total += closed.tail(a, sign) * gammas * series
    return total * ctx.gamma(1 - s) * ctx.gamma(1 + s + m) / 2


def _moment_finite_part(closed: Closed, a: int, u: complex) -> Any:
    """The integral split at λ = 3/2: Taylor series inside, and the residues' powers, continued in u, outside."""
    ctx, s, nu, u = closed.ctx, closed.s(a), closed.nu, closed.ctx.mpmathify(u)
    # Both series converge like 2⁻ⁿ or faster, after a hump that grows with the parameters.
    terms = closed.bits + int(2 * (abs(u) + abs(nu) + closed.rho)) + 20
    gauss, powers = [ctx.one], [2**s, 2**s * (s / 2 - u) / 2]
    for k in range(terms):  # in z = 2(λ − 1): the Gauss function, and (λ + 1)ˢ λ⁻ᵘ
        gauss.append(-gauss[k] * ((k + 0.5) ** 2 - nu**2) / (4 * (k + 1) * (k + 1 - 2 * s)))
        powers.append(((2 * s - 4 * u - 6 * (k + 1)) * powers[k + 1] + (s - u - k) * powers[k]) / (8 * (k + 2)))
    inside = ctx.fsum(ctx.fdot(gauss[: k + 1], powers[k::-1]) / (k + 1 - s) for k in range(terms)) * 2 ** (s - 1)
    outside = ctx.fsum(
        value * ctx.mpf(1.5) ** (pole - u) / (u - pole)
        for sign in (1, -1)
        for n, value in enumerate(closed.residues(a, sign, terms))
        for pole in [0.5 + sign * nu - 2 * n]
    )
    return inside + outside


def moment(theory: Theory, a: ArrayLike, u: ArrayLike, method: str = "auto") -> Any:
    """Mₐ(u) = ∫₁^∞ λ⁻ᵘ Bₐ(λ) dλ, continued to any complex u but its poles 1/2 ± ν_eff − 2n (eq:smMdef).

    `method` is "finite-part" (eq:smMfp, any u), or at u = 0, −1, −2, … also "closed" (eq:smMn) or
    "recursion" (eq:smrec). "auto" takes the recursion where it applies.
    """
    one_of("method", method, ("auto", "finite-part", "closed", "recursion"))
    channels, points = signs("a", a), complex_array("u", u)
    if (np.abs(points) > MAX_ORDER).any():
        raise ValueError(
            f"u = {points.flat[np.abs(points).argmax()]:g} is not allowed: |u| must be at most {MAX_ORDER}"
        )

    def compute(closed: Closed, channel: int, point: complex) -> Any:
        n = round(-point.real)
        if point == -n and n >= 0 and method != "finite-part":
            return (_moment_closed if method == "closed" else _moment_by_recursion)(closed, channel, n)
        return _moment_finite_part(closed, channel, point)

    if method in ("closed", "recursion") and (points != -np.abs(np.round(points.real))).any():
        raise ValueError(f"method = {method!r} needs u = 0, -1, -2, …, but u = {u!r}")
    return vectorised("the moment function", theory, compute, channels, points)


def late_time_value(theory: Theory, a: ArrayLike) -> Any:
    """πₐ(0), at k = H = 1 (eq:smfrozen)."""
    return vectorised("the late-time value", theory, Closed.late_time_value, signs("a", a))


@isolated
def amplification(theory: Theory) -> float:
    """R = 2 Σₐ |πₐ(0)|², in closed form (eq:smR)."""
    require_unit_sound_speed(theory)
    return _amplification(theory)


@lru_cache(maxsize=64)
def _amplification(theory: Theory) -> float:
    with closed_forms(theory, 128) as closed:
        return float(closed.amplification())
