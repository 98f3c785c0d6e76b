"""One channel's fields as series in Euclidean time p = ix, where the conjugate mode function is
σ* = √w p² ∫ B(λ) e^{−pλ} dλ. With θ = p d/dp and P = ρσ − θπ, the equations of motion are

    θP = 3P − p²π,    (θ² − 3θ + m_eff²)σ = ρP + p²σ.

The recurrences work on any number type.
"""

from typing import Any

import numpy as np

from collider_core.methods.linear.closed import Closed

# The order of the fields along the last axis of every expansion.
PI, P, SIGMA, THETA_SIGMA = range(4)


def late_exponents(closed: Closed) -> list[Any]:
    """The leading powers of p: the integer series' even and odd halves, then the tails D₊ and D₋."""
    return [closed.ctx.mpf(0), closed.ctx.mpf(3), 1.5 - closed.nu, 1.5 + closed.nu]


def late_leading(closed: Closed, a: int) -> list[list[Any]]:
    """(π, P, σ) at each of `late_exponents`, for σ = p² ∫ Bₐ e^{−pλ} dλ."""
    zero, rho, gamma = closed.ctx.zero, closed.rho, closed.gamma
    cubic = -closed.first_moment(a, 1)
    rows = [
        [(closed.m_eff2 - 2) * closed.first_moment(a, 0) / rho, zero, zero],
        [-closed.m2 * cubic / (3 * rho), closed.m_eff2 * cubic / rho, cubic],
    ]
    for sign in (1, -1):
        sigma = closed.tail(a, sign) * gamma(0.5 + sign * closed.nu)
        rows.append([rho * sigma / (1.5 - sign * closed.nu), zero, sigma])
    return rows


def late_series(leading: np.ndarray, exponents: np.ndarray, rho: Any, m_eff2: Any, terms: int) -> np.ndarray:
    """Coefficients of p^{exponent + 2n}, each times (2n)! to keep it in range; shape (n, exponent, field).

    For σ this is eq:smrec, in a first-order form that does not cancel at weak mixing.
    """
    pi, p, sigma = leading.T
    rows = [(pi, p, sigma, exponents * sigma)]
    for n in range(1, terms):
        s, growth = exponents + 2 * n, 2 * n * (2 * n - 1)
        p = growth * pi / (3 - s)
        sigma = (rho * p + growth * sigma) / (s * (s - 3) + m_eff2)
        pi = (rho * sigma - p) / s
        rows.append((pi, p, sigma, s * sigma))
    return np.array(rows).transpose(0, 2, 1)


def early_leading(closed: Closed, a: int) -> Any:
    """The coefficient of e⁻ᵖ p^{1+s} in p² ∫ Bₐ e^{−pλ} dλ, from the kernel's endpoint."""
    return 2 ** closed.s(a) * closed.gamma(1 - closed.s(a))


def early_series(s: Any, rho: Any, m2: Any, terms: int, dtype: Any) -> np.ndarray:
    """Asymptotic coefficients of e⁻ᵖ p^{2+s−n}, with σ starting as e⁻ᵖ p^{1+s}; shape (n, field)."""
    zero = 0 * s
    pi, sigma = rho / (2 * s), 1 + zero
    rows = [(zero, pi, zero, -sigma)]
    for n in range(1, terms):
        r = 1 + s - n
        common = (r + 1) * (r - 2)
        first, second = common * pi - rho * (r - 2) * sigma, (common + m2) * sigma + rho * (r + 1) * pi
        determinant = 4 * n * (n - 2 * s)
        next_pi = (2 * (r - 1) * first + rho * second) / determinant
        next_sigma = (2 * (r - 1) * second - rho * first) / determinant
        rows.append((pi, rho * sigma - (r + 1) * pi + next_pi, sigma, (r + 1) * sigma - next_sigma))
        pi, sigma = next_pi, next_sigma
    return np.array(rows, dtype)
