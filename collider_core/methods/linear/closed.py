"""The linear theory's closed forms in mpmath, at k = H = 1 and with the sign of σ that the Lagrangian has."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from collider_core.model.errors import AccuracyError
from collider_core.model.precision import context, isolated
from collider_core.model.spectrum import refuse_spectrum
from collider_core.model.theory import Theory, require_theory

CHANNELS = (1, -1)

# The formulas have removable poles at some multiples of 1/6 in ν_eff, of at most this order.
_POLE_SPACING = 6
_POLE_ORDER = 2
# Accuracies, in bits, tried in turn until two agree to double precision.
_PRECISIONS = (112, 160, 256, 512, 1024)


def require_unit_sound_speed(theory: Theory) -> None:
    refuse_spectrum(theory, "the paper's analytic solution")
    if require_theory(theory).cs != 1:
        raise ValueError(
            f"cs = {theory.cs!r} is not allowed here: the paper's analytic solution holds at cs = 1 only "
            "(the lattice method works for any cs)"
        )


class Closed:
    """The closed forms at (ρ, ν_eff), as numbers of the mpmath context `ctx`. `a` is the channel, ±1."""

    def __init__(self, ctx: Any, rho: Any, nu: Any, true_rho: Any, bits: int) -> None:
        self.ctx, self.rho, self.nu, self.true_rho, self.bits = ctx, rho, nu, true_rho, bits
        self.m_eff2 = 2.25 - (nu**2).real
        self.m2 = self.m_eff2 - rho**2
        self._s = {a: ctx.mpc(0, -a * rho / 2) for a in CHANNELS}
        self._known: dict[Any, Any] = {}

    def s(self, a: int) -> Any:
        return self._s[a]

    def gamma(self, z: Any) -> Any:
        """Γ(z). The channels and tails come in conjugate pairs, so most values are needed several times."""
        key = z.real._mpf_, z.imag._mpf_  # far quicker to hash than z
        if key not in self._known:
            self._known[key] = value = self.ctx.gamma(z)
            self._known[key[0], (-z.imag)._mpf_] = value.conjugate()
        return self._known[key]

    def gammas(self, upper: Sequence[Any], lower: Sequence[Any]) -> Any:
        return self.ctx.fprod(map(self.gamma, upper)) / self.ctx.fprod(map(self.gamma, lower))

    def weight(self, a: int) -> Any:
        """eq:weights-w"""
        half = self.ctx.pi * self.rho / 2
        return self.ctx.sinh(half) / (4 * half) * self.ctx.exp(a * half)

    def tail(self, a: int, sign: int) -> Any:
        """eq:tails"""
        nu, s = sign * self.nu, self.s(a)
        return self.gammas([1 - 2 * s, 2 * nu], [0.5 + nu, 0.5 + nu - 2 * s]) * 2 ** (0.5 - nu)

    def first_moment(self, a: int, n: int) -> Any:
        """M_a(−n) for n = 0 or 1: eq:smA0closed and eq:smA1closed"""
        if (a, n) not in self._known:
            value = self._first_moment(a, n)
            self._known[a, n], self._known[-a, n] = value, value.conjugate()
        return self._known[a, n]

    def _first_moment(self, a: int, n: int) -> Any:
        s, ends = self.s(a), [(1.5 - n + nu) / 2 for nu in (self.nu, -self.nu)]
        gammas = self.gammas([1 - 2 * s, *ends], [end - s for end in ends])
        return -s * 2 ** (2 * s + 1) * gammas / (self.m_eff2 - 2 * (1 - n))

    def descend(self, u: Any, value: Any, count: int) -> list[Any]:
        """eq:smrec from `value` at `u` to u − 2, u − 4, …: moments from u = 0 or −1, residues from a tail."""
        values, above = [value], 0
        for _ in range(count - 1):
            below = (2 * (u - 1) ** 2 + self.m2 - 2) * value - u * (u + 1) * above
            above, value = value, below / ((u - 2) * (u - 3) + self.m_eff2 - 2)
            values.append(value)
            u -= 2
        return values

    def moments(self, a: int, count: int) -> list[Any]:
        """M_a(0), M_a(−1), … by the recursion."""
        runs = [self.descend(-n, self.first_moment(a, n), count // 2 + 1) for n in (0, 1)]
        return [runs[n % 2][n // 2] for n in range(count)]

    def residues(self, a: int, sign: int, count: int) -> list[Any]:
        """R_{±,0}, R_{±,1}, … by the recursion."""
        return self.descend(0.5 + sign * self.nu, self.tail(a, sign), count)

    def late_time_value(self, a: int) -> Any:
        """eq:smfrozen"""
        return self.ctx.sqrt(self.weight(a)) * (self.m_eff2 - 2) * self.first_moment(a, 0) / self.rho

    def amplification(self) -> Any:
        """eq:smR"""
        ends = [0.75 + nu / 2 for nu in (self.nu, -self.nu)]
        return abs(self.gammas(ends, [end - self.s(1) for end in ends])) ** 2


def nearest_pole(nu: Any) -> Any:
    """The nearest ν_eff at which the formulas may have a removable pole, in the number type of `nu`."""
    return (0 * nu.real + round(float(nu.real) * _POLE_SPACING)) / _POLE_SPACING


def _exact(theory: Theory, ctx: Any) -> tuple[Any, Any]:
    """(ρ, ν_eff), taking the two parameters that the theory was given by as exact."""
    given = {name: ctx.mpf(value) for name, value in theory.parameters.items()}
    if "mu_eff" not in given:
        return given["rho"], ctx.sqrt(2.25 - given["m2"] - given["rho"] ** 2)
    mu = given["mu_eff"]
    rho = given["rho"] if "rho" in given else ctx.sqrt(max(2.25 - given["m2"] + mu**2, 0))
    return (rho if theory.rho else ctx.zero), 1j * mu


@contextmanager
def closed_forms(theory: Theory, bits: int, nudge: float = 0.0) -> Iterator[Closed]:
    """Closed forms for a result good to `bits` bits, with guard bits for the cancellations that are known.

    At ρ = 0 and at a removable pole the parameters move by so little that half of `bits` still hold.
    `nudge` moves both by that fraction, which gives a second computation its own rounding errors.
    """
    with context(4 * bits + 2200) as ctx:  # enough to hold sums and squares of any doubles
        true_rho, nu = _exact(theory, ctx)
        rho = true_rho or ctx.ldexp(1, -bits)
        pole, shift = nearest_pole(nu), ctx.ldexp(1, -bits // 2)
        if abs(nu - pole) < shift and not nu.imag:
            nu = pole + shift
        small = 2 * max(-ctx.mag(rho), 0) + _POLE_ORDER * max(-ctx.mag(nu - pole), 0)
        # The channels differ by e^{πρ}, and a tail may cancel between them down to e^{−2πμ}.
        ctx.prec = bits + 20 + small + int(math.pi * (theory.rho + 2 * float(nu.imag)) / math.log(2))
        yield Closed(ctx, rho + rho * nudge, nu - nu * nudge, +true_rho, bits)


@isolated
def settled(name: str, theory: Theory, compute: Callable[[Closed], Sequence[Any]]) -> np.ndarray:
    """`compute`'s results as complex doubles, once two precisions agree on them."""
    require_unit_sound_speed(theory)
    pole = ValueError(f"{name} has a pole at these arguments (nu_eff = {theory.nu_eff:.10g})")
    previous = None
    for bits in _PRECISIONS:
        with closed_forms(theory, bits) as closed:
            try:
                values = np.array([complex(value) for value in compute(closed)], complex)
            except (ZeroDivisionError, ValueError):
                raise pole from None
        if not theory.rho:
            values[np.abs(values) < 2.0 ** (-bits // 3)] = 0  # what is left of the step away from ρ = 0
        if not np.isfinite(values).all():
            raise ValueError(f"{name} has a pole or overflows at these arguments")
        if previous is not None:
            if (np.abs(values - previous) <= 1e-14 * np.abs(values)).all():
                return values
            if bits == _PRECISIONS[-1] and (np.abs(values) > 1e10 * np.abs(previous)).any():
                raise pole
        previous = values
    raise AccuracyError(f"{name} does not settle to double precision at {theory}")
