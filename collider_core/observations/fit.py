"""Fitting one amplitude to a measurement: with the template t, F = tᵀC⁻¹t, f_NL = tᵀC⁻¹d/F and σ = F^{−1/2}."""

import math
from dataclasses import dataclass

from collider_core.model.operators import Spec
from collider_core.model.request import POWER
from collider_core.model.theory import Theory
from collider_core.observations.goodness import cautions
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.shapes import Response, Shape, respond, respond_to_theory

__all__ = ["Fit", "fit", "fit_theory"]


@dataclass(frozen=True)
class Fit:
    """The best amplitude of one shape.

    Where S(1,1,1) passes through zero, so do `fnl` and `sigma`; the size of `snr` and the coupling are smooth there.

    Attributes:
        fnl: the best f_NL.
        sigma: its error.
        snr: fnl/sigma. It is a significance only if the shape was chosen before seeing the data.
        coupling: the best coupling, or for a sum the number that multiplies it; None unless the shape is a theory's.
        sigma_coupling: its error.
        data: the measurement's label.
        mock: whether the data are mock.
        chi2: the χ² that the fit leaves.
        dof: its degrees of freedom: the number of data, less the amplitudes that were fitted.
        cautions: sentences to show with the result, if χ² or too few simulations put the errors in doubt.
    """

    fnl: float
    sigma: float
    snr: float
    coupling: float | None
    sigma_coupling: float | None
    data: str
    mock: bool
    chi2: float = math.nan
    dof: int = 0
    cautions: tuple[str, ...] = ()

    @property
    def delta_chi2(self) -> float:
        """How much the signal lowers χ²."""
        return self.snr**2

    @property
    def summary(self) -> str:
        """The result in one line. `str` adds the cautions."""
        parts = [f"fit to {self.data}: f_NL = {self.fnl:.4g} ± {self.sigma:.4g}", f"S/N = {self.snr:.2f}"]
        if self.coupling is not None:
            parts.append(f"coupling = {self.coupling:.4g} ± {self.sigma_coupling:.4g}")
        if not math.isnan(self.chi2):  # release 0.2 pickled none
            parts.append(f"χ² = {self.chi2:.1f} for {self.dof} degree{'' if self.dof == 1 else 's'} of freedom")
        return ", ".join(parts)

    def __str__(self) -> str:
        return "\n".join([self.summary, *self.cautions])


def fit(s: Shape, data: Measurement, *, normalize: bool = True, power: float = POWER) -> Fit:
    """f_NL ± σ of a shape in a measurement, its signal-to-noise, and for a theory's template the coupling.

    Args:
        s: the shape, as `forecast` takes it.
        data: from `load_measurement` or `mock_measurement`.
        normalize: whether to divide `s` by S(1,1,1), as the definition of f_NL does. If not, `fnl` and `sigma` are
            those of the number that multiplies `s` as it is given.
        power: the measured Δζ², which turns f_NL into a coupling.
    """
    return _fitted(respond(require_measurement(data).window, s, power), data, normalize)


def fit_theory(theory: Theory, interaction: Spec, data: Measurement, *, power: float = POWER) -> Fit:
    """`fit` of the template of `interaction` in `theory` to `data`, which works where S(1,1,1) = 0 too."""
    return _fitted(respond_to_theory(require_measurement(data).window, theory, interaction, power), data, True)


def _fitted(response: Response, data: Measurement, normalize: bool) -> Fit:
    direction, strength, _, per_coupling = response.seen()
    along, unit = float(direction @ data.whitened), response.fnl_unit(normalize)
    signal = per_coupling and per_coupling * strength
    left = data.whitened - along * direction
    chi2, dof = float(left @ left), data.window.size - 1
    return Fit(
        fnl=along * unit / strength + 0.0,
        sigma=abs(unit) / strength,
        snr=along * math.copysign(1, unit),
        coupling=along / signal if signal else None,
        sigma_coupling=1 / abs(signal) if signal else None,
        data=data.label,
        mock=data.mock,
        chi2=chi2,
        dof=dof,
        cautions=cautions(chi2, dof, data.window),
    )
