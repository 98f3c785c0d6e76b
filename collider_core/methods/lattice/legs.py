"""The leg g_X(x) = k³ Σₐ πₐ(0) Xₐ*(x) on the lattice: the solution that decays below the real axis and whose
imaginary part, on that axis, is the commutator."""

import math
from functools import lru_cache

import numpy as np

from collider_core.methods.lattice.frobenius import exact_oscillation, frobenius
from collider_core.methods.lattice.grid import HALF_STENCIL, HEAVY, Grid
from collider_core.methods.lattice.transfer import Transfer

# The fields that a vertex can hold, in the order of the legs' first axis. σ is divided by ρ.
FIELDS = ("pi", "sigma", "pidot")

# Enough terms of the late-time series for rounding error at `Grid.series_end`.
_SERIES_TERMS = 20
# c is read off the leg only while its term is at least this fraction of σ.
_READABLE = 1e-2

_DEGREE = 2.0 * np.arange(_SERIES_TERMS)


class Legs:
    """One theory's leg. `g0` is π at x = 0, and `oscillation` is c, or None for a light field."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._transfer = transfer = Transfer(grid)
        self._project = np.array([[1, 0, 0], [0, 1, -grid.rho2], [0, 0, 1], [0, 0, 0]])
        inner, outer = -grid.series_end, grid.window_nodes + HALF_STENCIL
        self._x = grid.pivot * math.exp(grid.series_end * grid.step)

        # The commutator grows outwards and the real part inwards, so each is marched the stable way.
        self._commutator = self._series(3.0)
        imaginary = transfer.march(self._commutator.sum(0), grid.series_end, 1, inner + outer)
        start, decaying = transfer.decaying()
        at_pivot = imaginary[inner]
        fields = np.linalg.solve(start[2:].imag, at_pivot[2:] - start[2:].real @ at_pivot[:2]) + 1j * at_pivot[:2]
        value, far = (start @ fields).real, decaying @ fields
        real = np.concatenate([transfer.march(value, 0, -1, inner)[:0:-1], transfer.march(value, 0, 1, outer)])
        self._real = real + 1j * imaginary
        self._ray = np.concatenate([transfer.march(far[0], -1j * grid.arc_steps, -1, inner)[:0:-1], far])

        (pi, sigma, p, q), (c_pi, c_sigma, c_p, c_q) = real[0].tolist(), imaginary[0].tolist()
        self.g0: float = 2 * (pi * c_p - p * c_pi + grid.rho2 * (sigma * c_q - q * c_sigma)) / self._x**3
        self.oscillation: complex | None = None
        if grid.nu2 < 0:
            self._read_late_time(real[0])

    def _series(self, exponent: complex) -> np.ndarray:
        """A late-time series' terms at the node `series_end`, shape (terms, 4)."""
        grid = self.grid
        terms = frobenius(exponent, grid.rho2, grid.m_eff2, grid.cs**2, self._x**2, _SERIES_TERMS)
        return np.array(terms) * self._x**exponent

    def _read_late_time(self, value: np.ndarray) -> None:
        """Write the leg's real part as g₀·frozen + b·commutator + 2 Re(c·wave)."""
        self._exponent = complex(1.5, math.sqrt(-self.grid.nu2))
        frozen, wave = self._series(0.0), self._series(self._exponent)
        basis = np.array([frozen, self._commutator, 2 * wave.real, -2 * wave.imag]).sum(1)
        _, b, real, imaginary = np.linalg.solve(basis.T, value)
        c = complex(real, imaginary)
        if abs(c) * self._x**1.5 < _READABLE * abs(value[1]):
            c = exact_oscillation(self.grid)
        self.oscillation = c
        self._late = self.g0 * frozen, (b + 1j) * self._commutator, c * wave, (c * wave).conj()

    def sample(self, first: int) -> tuple[np.ndarray, np.ndarray]:
        """(π, σ/ρ, π̇) from node `first` up, on the real axis and on the ray, each of shape (3, nodes)."""
        grid = self.grid
        count = grid.series_end - first
        log_x = np.arange(-count, 0) * grid.step
        # The floor keeps the products clear of subnormal numbers, which are slow.
        powers = np.exp(np.maximum(np.multiply.outer(log_x, _DEGREE), -200.0))
        cube = np.exp(3 * log_x)[:, None]
        if grid.nu2 > -(HEAVY**2):
            real = self._transfer.march(self._real[0].real, grid.series_end, -1, count)[:0:-1]
            real = (real + 1j * cube * (powers @ self._commutator)) @ self._project
            ray = self._transfer.march(self._ray[0], grid.series_end - 1j * grid.arc_steps, -1, count)
            ray = ray[:0:-1] @ self._project
        else:
            s = self._exponent
            terms = np.array(self._late) @ self._project
            turn = np.exp(-1j * grid.angle * np.add.outer([0, 3, s, s.conjugate()], _DEGREE))
            terms = np.concatenate([terms, terms * turn[..., None]], axis=2)
            frozen, commutator, up, down = (powers @ terms.view(float)).view(complex)
            wave = np.exp(s * log_x)[:, None]
            both = frozen + cube * commutator + (wave * up + wave.conj() * down)
            real, ray = both[:, :3], both[:, 3:]
            real.imag = cube * commutator[:, :3].imag  # with none of the waves' rounding error
        past_end = np.zeros((HALF_STENCIL, 3))  # for the momenta above k₁ in a stencil
        return (
            np.concatenate([real, self._real @ self._project]).T.copy(),
            np.concatenate([ray, self._ray @ self._project, past_end]).T.copy(),
        )


@lru_cache(maxsize=256)
def solve(grid: Grid) -> Legs:
    """The legs on `grid`, shared by every call. They are never changed once built, so threads may share them."""
    return Legs(grid)
