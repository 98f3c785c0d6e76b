"""The leg g_X(x) = k³ Σₐ πₐ(0) Xₐ*(x) on the lattice: the solution that decays below the real axis and whose
imaginary part, on that axis, is the commutator.

Y = (π, u, P, q), as in `system`. About x = 0 the solutions are xˢ times a series in x²: the frozen mode (s = 0), the
commutator (s = 3, which starts as P = x³/2) and the waves (s = 3/2 ± ν_eff). `Legs` imposes the two conditions so:

1. The imaginary part is summed at small x and marched outwards, the way that it grows.
2. Decay leaves two solutions, so at the pivot it ties the momenta to the fields: (P, q) = M(π, u), with a complex
   matrix M. The imaginary part of that, Im(P, q) = Im M Re(π, u) + Re M Im(π, u), gives Re(π, u).
3. The real part is marched from the pivot. At negative m² it exceeds the imaginary part by the factor R, up to 1e57.
   The pivot lies beyond the instability and the two parts are never added before it, so R costs no digits.
4. g₀ comes from the Wronskian (πP′ − Pπ′ + σσ̇′ − σ̇σ′)/x³ of the real part and the commutator (primed). It is
   constant, and at x = 0 it is g₀/2.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import lapack

from collider_core.methods.lattice.exact import exact_leg, exact_oscillation
from collider_core.methods.lattice.frobenius import COMMUTATOR, FROZEN, SERIES_TERMS, late_series
from collider_core.methods.lattice.grid import HALF_STENCIL, HEAVY, Grid
from collider_core.methods.lattice.transfer import Transfer
from collider_core.model.errors import AccuracyError

# The modes that a vertex of one field can hold, in the order of the legs' first axis. σ and σ̇ are divided by ρ.
FIELDS = ("pi", "sigma", "pidot", "sigmadot")

# c is read off the leg only while its term is at least this fraction of u. A Spectrum promises a digit less of it.
_READABLE = 1e-2
_READABLE_AMONG_SEVERAL = 1e-3
# Marching inwards, rounding excites waves that outgrow the leg as x^{−1/2}. An exact leg restarts this often in ln x.
_RESTART = 1.5
# Powers of x are kept above e to this, and so their products clear of subnormal numbers, which are slow.
_LOG_FLOOR = -200.0

_DEGREE = 2.0 * np.arange(SERIES_TERMS)


class Legs:
    """One theory's leg. `g0` is π at x = 0."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.transfer = grid, Transfer(grid)
        system = grid.system
        # The leg is kept from the node `series_end`, at x = `_x`, to `outer` nodes past the pivot.
        self._x = grid.pivot * math.exp(grid.series_end * grid.step)
        inner, outer = -grid.series_end, grid.window_nodes + HALF_STENCIL
        march = self.transfer.march
        # If every mode oscillates, the late-time series have no poles, and the leg can be written as their sum.
        self._has_series = system.nu2 < 0 and not system.in_field_basis
        self._series = late_series(system, self._x, self._has_series)

        # The commutator grows outwards and the real part inwards, so each is marched the stable way.
        self._commutator = self._series[0].real
        imaginary = march(self._commutator.sum(0), grid.series_end, 1, inner + outer)
        at_pivot, far = self._decaying_solution(imaginary[inner])
        real = np.concatenate([march(at_pivot, 0, -1, inner)[:0:-1], march(at_pivot, 0, 1, outer)])
        self._real = real + 1j * imaginary
        self._ray = np.concatenate([march(far[0], -1j * grid.arc_steps, -1, inner)[:0:-1], far])
        self.g0 = self._frozen_value(real[0], imaginary[0])

    def _decaying_solution(self, imaginary: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The decaying Y whose imaginary part at the pivot is given: its real part there, and Y along the ray.

        Decay ties the momenta to the fields, (P, q) = M (π, u). The imaginary part of that gives Re(π, u).
        """
        at_pivot, on_ray = self.transfer.decaying()
        half = self.grid.system.p
        response, fields, momenta = at_pivot[half:], imaginary[:half], imaginary[half:]
        whole = _solved(response.imag, momenta - response.real @ fields) + 1j * fields
        return (at_pivot @ whole).real, (on_ray.reshape(-1, half) @ whole).reshape(-1, 2 * half)

    def _frozen_value(self, real: np.ndarray, commutator: np.ndarray) -> float:
        """g₀, from the conserved Wronskian of the leg's two parts at the node `series_end`."""
        system = self.grid.system
        crossed = real[: system.p] * commutator[system.p :] - real[system.p :] * commutator[: system.p]
        return 2 * float(crossed[0] + system.solved.norms @ crossed[1:]) / self._x**3

    @cached_property
    def _read_off(self) -> tuple[float, np.ndarray]:
        """b and each c, where the leg's real part is g₀·frozen + b·commutator + Σ 2 Re(c·wave)."""
        sums = self._series.sum(1)
        waves = 2 * sums[2:].conj().T.copy().view(float)  # the coefficients of Re c and Im c, side by side
        solution = _solved(np.concatenate([sums[:2].real.T, waves], axis=1), self._real[0].real)
        return solution[0], solution[2:].view(complex)

    @cached_property
    def oscillations(self) -> np.ndarray:
        """The c of each mode that oscillates, where u → c x^{3/2+iμ} + conjugate."""
        system = self.grid.system
        if self._has_series:
            read, readable = self._read_off[1], _READABLE if system.count == 1 else _READABLE_AMONG_SEVERAL
            if min(map(abs, read.tolist())) * self._x**1.5 >= readable * max(map(abs, self._real[0, system.u].real)):
                return read
        return exact_oscillation(self.grid) if system.frequencies else np.zeros(0, complex)

    @property
    def is_summed(self) -> bool:
        """Whether late times come from the series, and not from marching."""
        return self._has_series and self.grid.system.nu2 <= -(HEAVY**2)

    @cached_property
    def noise(self) -> float:
        """The rounding error of each c in the sampled leg is about that of a number of this size."""
        grid = self.grid
        if grid.system.count == 1 or grid.exact:
            return 0.0
        late, at_pivot = np.abs(self._real[[0, -grid.series_end], grid.system.u])
        # At late times a light mode does not disturb the others.
        light = grid.system.count - len(grid.system.frequencies)
        return max(late[light:].max(initial=0) / self._x**1.5, at_pivot.max() / grid.pivot**1.5)

    def sample(self, first: int, modes: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The first `modes` of `System.projection` from node `first` up, on the real axis and on the ray.

        Each has the shape (mode, node).
        """
        grid = self.grid
        project = grid.system.projection[:, :modes]
        if self.is_summed:
            real, ray = self._summed(first, project)
        else:
            real = self.late_real_axis(first) @ project
            ray = self._marched(self._ray[0], grid.series_end - 1j * grid.arc_steps, grid.series_end - first) @ project
        past_end = np.zeros((HALF_STENCIL, project.shape[1]))  # for the momenta above k₁ in a stencil
        return (
            np.concatenate([real, self._real @ project]).T.copy(),
            np.concatenate([ray, self._ray @ project, past_end]).T.copy(),
        )

    def _log_x(self, first: int) -> np.ndarray:
        """ln x from the node `first` to just below `series_end`, counted from that node."""
        return np.arange(first - self.grid.series_end, 0) * self.grid.step

    def late_real_axis(self, first: int) -> np.ndarray:
        """Y on the real axis from the node `first` to just below `series_end`, marched inwards."""
        log_x = self._log_x(first)
        real = self._marched(self._real[0].real, self.grid.series_end, len(log_x))
        commutator = np.exp(COMMUTATOR * log_x)[:, None] * (_even_powers(log_x) @ self._commutator)
        return real + 1j * commutator

    def _marched(self, value: np.ndarray, start: complex, count: int) -> np.ndarray:
        """Y at the `count` nodes below `start`, where it is `value`, from the lowest up."""
        grid, march = self.grid, self.transfer.march
        if not (grid.exact and grid.system.frequencies):
            return march(value, start, -1, count)[:0:-1]
        stride, pieces = math.ceil(_RESTART / grid.step), []
        for done in range(0, count, stride):
            fresh = exact_leg(grid).at(math.log(grid.pivot) + grid.step * (start - done))
            pieces.append(march(fresh if start.imag else fresh.real, start - done, -1, min(stride, count - done))[1:])
        return np.concatenate(pieces)[::-1]

    def _summed(self, first: int, project: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The leg below `series_end` from the late-time series. On the ray a term xᵖ gains the phase e^{−ip·angle}."""
        grid, log_x, modes = self.grid, self._log_x(first), project.shape[1]
        b, c = self._read_off
        if grid.system.count == 1:
            c = self.oscillations
        elif grid.exact:
            c = exact_oscillation(grid)
        s, waves = grid.system.exponents, c[:, None, None] * self._series[2:]
        smooth = [self.g0 * self._series[1], (b + 1j) * self._commutator]
        terms = np.concatenate([smooth, waves, waves.conj()]) @ project
        # The x² of π̇ = P − ρ·σ cancels where a field has m² = 2, and is the leg's largest part unless it does.
        terms[0, 1, grid.system.p] = smooth[0][1, grid.system.p] * grid.system.conformal_factor
        exponents = np.concatenate([[FROZEN, COMMUTATOR], s, s.conj()])
        phases = np.exp(-1j * grid.angle * np.add.outer(exponents, _DEGREE))
        on_both = np.concatenate([terms, terms * phases[..., None]], axis=2)
        frozen, commutator, *parts = (_even_powers(log_x) @ on_both.view(float)).view(complex)
        cube = np.exp(COMMUTATOR * log_x)[:, None]
        total = frozen + cube * commutator
        for exponent, up, down in zip(s, parts[: len(s)], parts[len(s) :], strict=True):
            wave = np.exp(exponent * log_x)[:, None]
            total += wave * up + wave.conj() * down
        real, ray = total[:, :modes], total[:, modes:]
        real.imag = cube * commutator[:, :modes].imag  # with none of the waves' rounding error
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
    """The legs on `grid`, shared by every call. Their values never change, so threads may share them."""
    return Legs(grid)
