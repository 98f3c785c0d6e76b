"""Fitting one amplitude to a measurement: with the template t, F = tᵀC⁻¹t, f_NL = tᵀC⁻¹d/F and σ = F^{−1/2}."""

import math
from dataclasses import dataclass

from scipy.special import ndtr, ndtri

from collider_core.model.checks import real_number
from collider_core.model.operators import Spec
from collider_core.model.request import POWER
from collider_core.model.spectrum import AnyTheory
from collider_core.observations.goodness import cautions
from collider_core.observations.margin import Margin, Shapes, in_words, margin_of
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
        marginalized: the names of the shapes that were fitted beside this one.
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
    marginalized: tuple[str, ...] = ()

    @property
    def delta_chi2(self) -> float:
        """How much the signal lowers χ²."""
        return self.snr**2

    def coupling_limit(self, level: float = 0.95) -> float:
        """The size that the coupling stays below with the probability `level`, at this theory and with a flat prior."""
        if self.sigma_coupling is None:
            raise ValueError("only a theory's template has a coupling to limit")
        return self.sigma_coupling * size_limit(self.snr, level)

    @property
    def summary(self) -> str:
        """The result in one line. `str` adds the cautions."""
        parts = [f"fit to {self.data}: f_NL = {self.fnl:.4g} ± {self.sigma:.4g}", f"S/N = {self.snr:.2f}"]
        if self.coupling is not None:
            parts.append(f"coupling = {self.coupling:.4g} ± {self.sigma_coupling:.4g}")
        if not math.isnan(self.chi2):  # release 0.2 pickled none
            parts.append(f"χ² = {self.chi2:.1f} for {self.dof} degree{'' if self.dof == 1 else 's'} of freedom")
        return ", ".join(parts) + in_words(self.marginalized)

    def __str__(self) -> str:
        return "\n".join([self.summary, *self.cautions])


def size_limit(snr: float, level: float) -> float:
    """The L for which a unit Gaussian about `snr` has the share `level` between −L and L."""
    from scipy.optimize import brentq  # slow to import

    centre, level = abs(snr), checked_level(level)
    widest = float(ndtri((1 + level) / 2))  # how far L passes the centre if that is zero; otherwise it is less
    return centre + brentq(lambda past: ndtr(past) - ndtr(-past - 2 * centre) - level, ndtri(level) - 1, widest + 1)


def checked_level(level: object) -> float:
    return real_number("level", level, 1e-6, 1 - 1e-12)


def fit(s: Shape, data: Measurement, *, normalize: bool = True, marginalize: Shapes = (), power: float = POWER) -> Fit:
    """f_NL ± σ of a shape in a measurement, its signal-to-noise, and for a theory's template the coupling.

    Args:
        s: the shape, as `forecast` takes it.
        data: from `fetch_measurement`, `load_measurement` or `mock_measurement`.
        normalize: whether to divide `s` by S(1,1,1), as the definition of f_NL does. If not, `fnl` and `sigma` are
            those of the number that multiplies `s` as it is given.
        marginalize: other shapes to fit beside it with free amplitudes, such as ("equilateral", "orthogonal").
            If `s` is a sum of them, it is refused.
        power: the measured Δζ², which turns f_NL into a coupling.
    """
    window = require_measurement(data).window
    return fitted(respond(window, s, power), data, normalize, margin_of(window, marginalize))


def fit_theory(
    theory: AnyTheory, interaction: Spec, data: Measurement, *, marginalize: Shapes = (), power: float = POWER
) -> Fit:
    """`fit` of the template of `interaction` in `theory` to `data`, which works where S(1,1,1) = 0 too."""
    window = require_measurement(data).window
    return fitted(respond_to_theory(window, theory, interaction, power), data, True, margin_of(window, marginalize))


def fitted(response: Response, data: Measurement, normalize: bool, margin: Margin) -> Fit:
    direction, strength, _, per_coupling = margin.apart(response.seen())
    along, unit = float(direction @ data.whitened), response.fnl_unit(normalize)
    signal = None if per_coupling is None else per_coupling * strength
    left = margin.outside(data.whitened) - along * direction
    chi2, dof = float(left @ left), data.window.size - 1 - len(margin.basis)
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
        marginalized=margin.labels,
    )
