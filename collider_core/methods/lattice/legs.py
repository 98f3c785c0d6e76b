"""The leg g_X(x) = k³ Σₐ πₐ(0) Xₐ*(x) on the lattice: the solution that decays below the real axis and whose
imaginary part, on that axis, is the commutator.

The steps are derived under "The legs" in docs/methods.md. Y = (π, σ/ρ, P, Q/ρ), as in `transfer`.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from collider_core.methods.lattice.frobenius import exact_oscillation, frobenius
from collider_core.methods.lattice.grid import HALF_STENCIL, HEAVY, Grid
from collider_core.methods.lattice.transfer import Transfer
from collider_core.model.errors import AccuracyError

# The modes that a vertex can hold, in the order of the legs' first axis. σ and σ̇ are divided by ρ.
FIELDS = ("pi", "sigma", "pidot", "sigmadot")

# The exponents of the two late-time series that do not depend on the mass.
_FROZEN, _COMMUTATOR = 0.0, 3.0
# Enough terms of the late-time series for rounding error at `Grid.series_end`.
_SERIES_TERMS = 20
# c is read off the leg only while its term is at least this fraction of σ.
_READABLE = 1e-2
# Powers of x are kept above e to this, and so their products clear of subnormal numbers, which are slow.
_LOG_FLOOR = -200.0

_DEGREE = 2.0 * np.arange(_SERIES_TERMS)


class Legs:
    """One theory's leg.

    `g0` is π at x = 0. For a heavy field σ/ρ → c x^`exponent` + conjugate, and `oscillation` is c; for a light
    one it is None.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid, self._transfer = grid, Transfer(grid)
        # From Y to FIELDS: π̇ = P − ρσ and σ̇ = Q.
        self._project = np.array([[1, 0, 0, 0], [0, 1, -grid.rho2, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
        # The leg is kept from the node `series_end`, at x = `_x`, to `outer` nodes past the pivot.
        self._x = grid.pivot * math.exp(grid.series_end * grid.step)
        inner, outer = -grid.series_end, grid.window_nodes + HALF_STENCIL
        march = self._transfer.march

        # The commutator grows outwards and the real part inwards, so each is marched the stable way.
        self._commutator = self._series(_COMMUTATOR)
        imaginary = march(self._commutator.sum(0), grid.series_end, 1, inner + outer)
        at_pivot, far = self._decaying_solution(imaginary[inner])
        real = np.concatenate([march(at_pivot, 0, -1, inner)[:0:-1], march(at_pivot, 0, 1, outer)])
        self._real = real + 1j * imaginary
        self._ray = np.concatenate([march(far[0], -1j * grid.arc_steps, -1, inner)[:0:-1], far])

        self.g0 = self._frozen_value(real[0], imaginary[0])
        self.exponent = complex(1.5, math.sqrt(max(-grid.nu2, 0.0)))
        self.oscillation: complex | None = None
        if grid.nu2 < 0:
            self._read_late_time(real[0])

    def _series(self, exponent: complex) -> np.ndarray:
        """A late-time series' terms at the node `series_end`, shape (terms, 4)."""
        grid = self.grid
        terms = frobenius(exponent, grid.rho2, grid.m_eff2, grid.cs**2, self._x**2, _SERIES_TERMS)
        return np.array(terms) * self._x**exponent

    def _decaying_solution(self, imaginary: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The decaying Y whose imaginary part at the pivot is given: its real part there, and Y along the ray.

        Decay ties the momenta to the fields, (P, Q) = M (π, σ). The imaginary part of that gives Re(π, σ).
        """
        at_pivot, on_ray = self._transfer.decaying()
        response, fields, momenta = at_pivot[2:], imaginary[:2], imaginary[2:]
        whole = _solved(response.imag, momenta - response.real @ fields) + 1j * fields
        return (at_pivot @ whole).real, (on_ray.reshape(-1, 2) @ whole).reshape(-1, 4)

    def _frozen_value(self, real: np.ndarray, commutator: np.ndarray) -> float:
        """g₀, from the conserved Wronskian of the leg's two parts at the node `series_end`."""
        (pi, sigma, p, q), (c_pi, c_sigma, c_p, c_q) = real.tolist(), commutator.tolist()
        return 2 * (pi * c_p - p * c_pi + self.grid.rho2 * (sigma * c_q - q * c_sigma)) / self._x**3

    def _read_late_time(self, value: np.ndarray) -> None:
        """Write the leg's real part as g₀·frozen + b·commutator + 2 Re(c·wave)."""
        frozen, wave = self._series(_FROZEN), self._series(self.exponent)
        basis = np.array([frozen, self._commutator, 2 * wave.real, -2 * wave.imag]).sum(1)
        _, b, real, imaginary = _solved(basis.T, value)
        c = complex(real, imaginary)
        if abs(c) * self._x**1.5 < _READABLE * abs(value[1]):
            c = exact_oscillation(self.grid)
        self.oscillation = c
        self._late = self.g0 * frozen, (b + 1j) * self._commutator, c * wave, (c * wave).conj()

    def oscillations(self) -> np.ndarray:
        """The coefficient of x^`exponent` in each of FIELDS, or zeros. At late times π̇ → −ρσ, and a dot is −θ."""
        s, rho2 = self.exponent, self.grid.rho2
        return (self.oscillation or 0) * np.array([rho2 / s, 1, -rho2, -s])

    def sample(self, first: int, fields: int = len(FIELDS)) -> tuple[np.ndarray, np.ndarray]:
        """The first `fields` of FIELDS from node `first` up, on the real axis and on the ray; shape (field, node)."""
        project = self._project[:, :fields]
        log_x = np.arange(first - self.grid.series_end, 0) * self.grid.step
        late_times = self._marched if self.grid.nu2 > -(HEAVY**2) else self._summed
        real, ray = late_times(log_x, project)
        past_end = np.zeros((HALF_STENCIL, fields))  # for the momenta above k₁ in a stencil
        return (
            np.concatenate([real, self._real @ project]).T.copy(),
            np.concatenate([ray, self._ray @ project, past_end]).T.copy(),
        )

    def _marched(self, log_x: np.ndarray, project: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The leg below `series_end` on both contours, marched inwards; `log_x` is counted from that node."""
        grid, march = self.grid, self._transfer.march
        real = march(self._real[0].real, grid.series_end, -1, len(log_x))[:0:-1]
        commutator = np.exp(_COMMUTATOR * log_x)[:, None] * (_even_powers(log_x) @ self._commutator)
        ray = march(self._ray[0], grid.series_end - 1j * grid.arc_steps, -1, len(log_x))[:0:-1]
        return (real + 1j * commutator) @ project, ray @ project

    def _summed(self, log_x: np.ndarray, project: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same from the four late-time series. On the ray a term xᵖ gains the phase e^{−ip·angle}."""
        s, fields = self.exponent, project.shape[1]
        terms = np.array(self._late) @ project
        phases = np.exp(-1j * self.grid.angle * np.add.outer([_FROZEN, _COMMUTATOR, s, s.conjugate()], _DEGREE))
        on_both = np.concatenate([terms, terms * phases[..., None]], axis=2)
        frozen, commutator, up, down = (_even_powers(log_x) @ on_both.view(float)).view(complex)
        cube, wave = np.exp(_COMMUTATOR * log_x)[:, None], np.exp(s * log_x)[:, None]
        total = frozen + cube * commutator + (wave * up + wave.conj() * down)
        real, ray = total[:, :fields], total[:, fields:]
        real.imag = cube * commutator[:, :fields].imag  # with none of the waves' rounding error
        return real, ray


def _solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A small real system, without the checks that take most of `numpy.linalg.solve`'s time."""
    _, _, solution, info = lapack.dgesv(matrix, right)
    if info:
        raise AccuracyError("the lattice's matching conditions are singular")
    return solution


def _even_powers(log_x: np.ndarray) -> np.ndarray:
    """x²ⁿ for each term of a late-time series; shape (node, term)."""
    return np.exp(np.maximum(np.multiply.outer(log_x, _DEGREE), _LOG_FLOOR))


@lru_cache(maxsize=256)
def solve(grid: Grid) -> Legs:
    """The legs on `grid`, shared by every call. They are never changed once built, so threads may share them."""
    return Legs(grid)
